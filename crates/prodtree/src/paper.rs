//! Algorithm 2 of the paper exactly as printed, with its Δ, M and Trunc.
//!
//! It is a reference to compare with: [`mapped_quotient`](crate::mapped_quotient) into balls is
//! the same idea with measured errors in place of the a priori bound M.
//!
//! ```
//! use prodtree::paper::TruncBinSplit;
//! use prodtree::{Matrices, Monitor, elements};
//! use ring_traits::{Gaussians, Integer, Ring};
//!
//! // (1/n!, Σ_{k<n} 1/k!) is multiplied by B(n) = [[1/(n+1), 0], [1, 1]].
//! let ring = Matrices::dense(Gaussians, 2);
//! let b_hat = elements(&ring, |n| {
//!     ring.element(|i, j| Gaussians.integer(&[[1, 0], [n + 1, n + 1]][i][j].into()))
//! });
//! let output = TruncBinSplit::new(64, 30, 1, 1).run(&ring, &b_hat, &Monitor::default())?;
//! let e = ring.entry(output.numerators(), 1, 0).re;
//! assert_eq!(e * 1_000_000 >> output.fraction_bits() as usize, Integer::from(2_718_281));
//! # Ok::<(), prodtree::Error>(())
//! ```

use std::ops::Range;

use ring_traits::{Gaussian, Gaussians, Integer, Norm, Ring};
use rug::ops::DivRounding;

use crate::{Error, Factors, Matrices, Matrix, Monitor, exact_product};

/// The fraction bits of the upper bounds from which M is made.
const NORM_BITS: u32 = 64;

/// The input of Algorithm 2, after its step 2 has chosen N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TruncBinSplit {
    p: u32,
    terms: u32,
    height: u32,
    order: u32,
}

/// The result P̃ of Algorithm 2, with `‖P̃ - P(0, N)‖₁ ≤ 2^-p`.
#[derive(Clone, Debug)]
pub struct Output {
    numerators: Matrix<Gaussian>,
    fraction_bits: u64,
    delta: u64,
    m: Integer,
}

impl Output {
    /// The matrix `2^fraction_bits·P̃`.
    pub fn numerators(&self) -> &Matrix<Gaussian> {
        &self.numerators
    }

    /// The exponent of the denominator of P̃.
    pub fn fraction_bits(&self) -> u64 {
        self.fraction_bits
    }

    /// The number Δ of chunks.
    pub fn delta(&self) -> u64 {
        self.delta
    }

    /// The bound M on the norm of a chunk, plus `2^-p`.
    pub fn m(&self) -> &Integer {
        &self.m
    }
}

impl TruncBinSplit {
    /// The paper's `p`, `N`, `h` (the bit size of the equation and the point) and `r`.
    pub fn new(p: u32, terms: u32, height: u32, order: u32) -> Self {
        Self {
            p,
            terms,
            height,
            order,
        }
    }

    /// Runs the algorithm on the matrices B̂(n), where B(n) is B̂(n) over its bottom right entry.
    ///
    /// # Errors
    /// If `p` is 0, if the last column of some B̂(n) is not `(0, …, 0, d)` with `d ≠ 0`, if Δ
    /// would exceed 2^20, or if the monitor is cancelled.
    ///
    /// # Panics
    /// It may, if the factors are not elements of `ring`.
    pub fn run<F: Factors<Product = Matrix<Gaussian>>>(
        &self,
        ring: &Matrices<Gaussians>,
        b_hat: &F,
        monitor: &Monitor,
    ) -> Result<Output, Error> {
        let delta = self.delta()?;
        let boundary = |q: u64| q * u64::from(self.terms) / delta;
        let chunk = |q: u64| boundary(q)..boundary(q + 1);

        // Step 4. As ε = 2^-p < 1, adding 1 covers it.
        let mut m = Integer::new();
        for q in 0..delta {
            monitor.check()?;
            m = m.max(chunk_norm(ring, b_hat, chunk(q))? + 1u32);
        }
        // The exponent e of Trunc(·, ε / (2Δ·M^power)).
        let exponent = |power| {
            let inverse_error = (bigmul::pow(&m, power) * (2 * delta)) << self.p;
            trunc_exponent(ring.size(), &inverse_error)
        };

        let chunk_bits = exponent(delta - 1);
        let (mut product, mut product_bits) = (ring.one(), 0);
        for q in 0..delta {
            let exact = exact_product(b_hat, chunk(q), monitor)?;
            let truncated = trunc_quotient(ring, &exact, chunk_bits);
            let full = ring.mul(&truncated, &product);
            let bits = exponent(delta - q - 1);
            let dropped = chunk_bits + product_bits - bits;
            product = ring.element(|i, j| {
                each_part(ring.entry(&full, i, j), |x| shift_toward_zero(x, dropped))
            });
            product_bits = bits;
        }
        Ok(Output {
            numerators: product,
            fraction_bits: product_bits,
            delta,
            m,
        })
    }

    /// Step 3: `Δ = ⌈N/p·(h + r·lg N)⌉`. Any Δ ≥ 1 gives the same guarantee.
    fn delta(&self) -> Result<u64, Error> {
        if self.p == 0 {
            return Err(Error::setting("the precision p must be at least 1"));
        }
        let [p, n, h, r] = [self.p, self.terms, self.height, self.order].map(f64::from);
        let delta = (n / p * (h + r * n.max(1.0).log2())).ceil() as u64;
        if delta > 1 << 20 {
            return Err(Error::setting(
                "N and h are so large beside p that Δ exceeds 2^20",
            ));
        }
        Ok(delta.max(1))
    }
}

fn each_part(z: Gaussian, f: impl Fn(Integer) -> Integer) -> Gaussian {
    Gaussian::new(f(z.re), f(z.im))
}

fn shift_toward_zero(x: Integer, bits: u64) -> Integer {
    if x.is_negative() {
        -(-x >> bits as usize)
    } else {
        x >> bits as usize
    }
}

/// `⌈lg(β_k / error)⌉` with `β_k = √2·k`: the least `e` with `4^e ≥ 2·(k / error)²`.
fn trunc_exponent(size: usize, inverse_error: &Integer) -> u64 {
    let bound = bigmul::mul(inverse_error, inverse_error) * (2 * size * size) - 1u32;
    (bound.significant_digits::<bool>() as u64).div_ceil(2)
}

/// `2^bits·Trunc(Q̂ / Q̂_{k,k})`.
fn trunc_quotient(
    ring: &Matrices<Gaussians>,
    exact: &Matrix<Gaussian>,
    bits: u64,
) -> Matrix<Gaussian> {
    let corner = ring.entry(exact, ring.size() - 1, ring.size() - 1);
    let conjugate = Gaussian::new(corner.re.clone(), -corner.im.clone());
    let denominator = Gaussians.mul(&corner, &conjugate).re;
    ring.element(|i, j| {
        let numerator = Gaussians.mul(&ring.entry(exact, i, j), &conjugate);
        each_part(numerator, |x| {
            bigmul::div_rem(&(x << bits as usize), &denominator).0
        })
    })
}

/// An integer above `Π ‖B(n)‖₁`, and so above the norm of the chunk.
fn chunk_norm<F: Factors<Product = Matrix<Gaussian>>>(
    ring: &Matrices<Gaussians>,
    b_hat: &F,
    range: Range<u64>,
) -> Result<Integer, Error> {
    let empty = Error::setting("the matrices must have at least one row");
    let last = ring.size().checked_sub(1).ok_or(empty)?;
    let unit = Integer::from(1) << NORM_BITS;
    let mut bound = unit.clone();
    for n in range {
        let factor = b_hat.factor(n);
        // The moduli, times 2^NORM_BITS, rounded up.
        let modulus =
            |i, j| Gaussians.norm(&Gaussians.mul_integer(&ring.entry(&factor, i, j), &unit));
        let column = |j| (0..=last).map(|i| modulus(i, j)).sum::<Integer>();
        let corner = modulus(last, last);
        if corner.is_zero() || column(last) != corner {
            let message = "the last column of each factor must be (0, …, 0, d) with d ≠ 0";
            return Err(Error::setting(message));
        }
        bound *= (0..=last).map(column).fold(Integer::new(), Integer::max);
        bound = bound.div_ceil(corner - 1u32);
    }
    Ok(bound.div_ceil(unit))
}
