//! Algorithm 2 of the paper exactly as printed, with its Δ, M and Trunc.
//!
//! It is a reference to compare with: [`mapped_quotient`](crate::mapped_quotient) into balls is
//! the same idea with measured errors in place of the a priori bound M. The paper works over
//! Z\[i\]; [`TruncBinSplit::run_over`] takes any ring with coordinates and a norm.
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

use ring_traits::{Coordinates, Gaussian, Gaussians, Integer, Norm, Ring};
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
pub struct Output<E = Gaussian> {
    numerators: Matrix<E>,
    fraction_bits: u64,
    delta: u64,
    m: Integer,
}

impl<E> Output<E> {
    /// The matrix `2^fraction_bits·P̃`.
    pub fn numerators(&self) -> &Matrix<E> {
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
        // |x + iy| ≤ √2·max(|x|, |y|).
        self.run_with_radius(ring, b_hat, &Integer::from(2), monitor)
    }

    /// The same over any normed ring, commutative or not. Trunc cuts each coordinate, and the norm
    /// of a matrix is the largest sum of the norms in a column.
    ///
    /// ```
    /// use prodtree::paper::TruncBinSplit;
    /// use prodtree::{Matrices, Monitor, elements};
    /// use ring_traits::{Integer, Integers, Ring, Series};
    ///
    /// // Σ (1 + ε)^n/n! = e + e·ε in Z[[ε]]/ε².
    /// let dual = Series::new(Integers, 2);
    /// let ring = Matrices::dense(&dual, 2);
    /// let b_hat = elements(&ring, |n| {
    ///     let rows = [[[1, 1], [0, 0]], [[n + 1, 0], [n + 1, 0]]];
    ///     ring.element(|i, j| dual.element(rows[i][j].map(Integer::from).into()))
    /// });
    /// let output = TruncBinSplit::new(64, 30, 1, 1).run_over(&ring, &b_hat, &Monitor::default())?;
    /// let e = ring.entry(output.numerators(), 1, 0).remove(1);
    /// assert_eq!(e * 1_000_000 >> output.fraction_bits() as usize, Integer::from(2_718_281));
    /// # Ok::<(), prodtree::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if some `d` is a zero divisor or does not commute with every
    /// element.
    ///
    /// # Panics
    /// It may, if the factors are not elements of `ring`.
    pub fn run_over<R: Coordinates + Norm, F: Factors<Product = Matrix<R::Elem>>>(
        &self,
        ring: &Matrices<R>,
        b_hat: &F,
        monitor: &Monitor,
    ) -> Result<Output<R::Elem>, Error> {
        // ‖Σ x_i·e_i‖ ≤ max |x_i|·Σ ‖e_i‖.
        let radius: Integer = basis(ring.base()).map(|e| ring.base().norm(&e)).sum();
        self.run_with_radius(ring, b_hat, &radius.square(), monitor)
    }

    /// The radius bounds the norm of an entry whose coordinates lie in [−1, 1].
    fn run_with_radius<R: Coordinates + Norm, F: Factors<Product = Matrix<R::Elem>>>(
        &self,
        ring: &Matrices<R>,
        b_hat: &F,
        radius_squared: &Integer,
        monitor: &Monitor,
    ) -> Result<Output<R::Elem>, Error> {
        let beta_squared = Integer::from(ring.size()).square() * radius_squared;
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
            trunc_exponent(&beta_squared, &inverse_error)
        };

        let chunk_bits = exponent(delta - 1);
        let (mut product, mut product_bits) = (ring.one(), 0);
        for q in 0..delta {
            let exact = exact_product(b_hat, chunk(q), monitor)?;
            let truncated = trunc_quotient(ring, &exact, chunk_bits)?;
            let full = ring.mul(&truncated, &product);
            let bits = exponent(delta - q - 1);
            let dropped = chunk_bits + product_bits - bits;
            product = each_coordinate(ring, &full, |x| shift_toward_zero(x, dropped));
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

fn basis<R: Coordinates>(base: &R) -> impl Iterator<Item = R::Elem> {
    let unit = |i| (0..base.rank()).map(move |j| u8::from(i == j).into());
    (0..base.rank()).map(move |i| base.combination(unit(i).collect()))
}

fn each_coordinate<R: Coordinates>(
    ring: &Matrices<R>,
    matrix: &Matrix<R::Elem>,
    f: impl Fn(Integer) -> Integer,
) -> Matrix<R::Elem> {
    ring.element(|i, j| {
        let coordinates = ring.base().coordinates(&ring.entry(matrix, i, j));
        ring.base()
            .combination(coordinates.into_iter().map(&f).collect())
    })
}

fn shift_toward_zero(x: Integer, bits: u64) -> Integer {
    if x.is_negative() {
        -(-x >> bits as usize)
    } else {
        x >> bits as usize
    }
}

/// `⌈lg(β_k / error)⌉`: the least `e` with `4^e ≥ (β_k / error)²`. Over Z\[i\], `β_k = √2·k`.
fn trunc_exponent(beta_squared: &Integer, inverse_error: &Integer) -> u64 {
    let bound = bigmul::mul(inverse_error, inverse_error) * beta_squared - 1u32;
    (bound.significant_digits::<bool>() as u64).div_ceil(2)
}

/// An element `c` and an integer `m ≠ 0` with `d·c = m`, unless `d` is a zero divisor.
///
/// This is the recurrence of Faddeev and LeVerrier for the adjugate of the multiplication by `d`.
fn inverse<R: Coordinates>(base: &R, d: &R::Elem) -> Option<(R::Elem, Integer)> {
    let mut cofactor = base.one();
    for k in 1..=base.rank() {
        let product = base.mul(d, &cofactor);
        let diagonal = |(i, e)| base.coordinates(&base.mul(&product, &e)).swap_remove(i);
        let trace: Integer = basis(base).enumerate().map(diagonal).sum();
        let m = Integer::from(&trace / base.rank() as u64);
        if base.is_zero(&base.sub(&product, &base.integer(&m))) {
            return (!m.is_zero()).then_some((cofactor, m));
        }
        cofactor = base.sub(&product, &base.integer(&(trace / k as u64)));
    }
    None
}

/// The quotient of a matrix by its bottom right entry, as numerators over an integer.
fn over_corner<R: Coordinates>(
    ring: &Matrices<R>,
    matrix: &Matrix<R::Elem>,
) -> Result<(Matrix<R::Elem>, Integer), Error> {
    let empty = Error::setting("the matrices must have at least one row");
    let (base, last) = (ring.base(), ring.size().checked_sub(1).ok_or(empty)?);
    let d = ring.entry(matrix, last, last);
    if base.is_zero(&d) || (0..last).any(|i| !base.is_zero(&ring.entry(matrix, i, last))) {
        let message = "the last column of each factor must be (0, …, 0, d) with d ≠ 0";
        return Err(Error::setting(message));
    }
    let is_central = basis(base).all(|e| {
        let commutator = base.sub(&base.mul(&d, &e), &base.mul(&e, &d));
        base.is_zero(&commutator)
    });
    let (cofactor, m) = inverse(base, &d).filter(|_| is_central).ok_or_else(|| {
        Error::setting("the last entry of each factor must be central, and no zero divisor")
    })?;
    let numerators = ring.element(|i, j| base.mul(&ring.entry(matrix, i, j), &cofactor));
    Ok((numerators, m))
}

/// `2^bits·Trunc(Q̂ / Q̂_{k,k})`.
fn trunc_quotient<R: Coordinates>(
    ring: &Matrices<R>,
    exact: &Matrix<R::Elem>,
    bits: u64,
) -> Result<Matrix<R::Elem>, Error> {
    let (numerators, denominator) = over_corner(ring, exact)?;
    Ok(each_coordinate(ring, &numerators, |x| {
        bigmul::div_rem(&(x << bits as usize), &denominator).0
    }))
}

/// An integer that is at least `‖1‖·Π ‖B(n)‖₁`, and so bounds the chunk, even an empty one.
fn chunk_norm<R: Coordinates + Norm, F: Factors<Product = Matrix<R::Elem>>>(
    ring: &Matrices<R>,
    b_hat: &F,
    range: Range<u64>,
) -> Result<Integer, Error> {
    let (base, unit) = (ring.base(), Integer::from(1) << NORM_BITS);
    // Times 2^NORM_BITS, and rounded up.
    let norm = |a: R::Elem| base.norm(&base.mul_integer(&a, &unit));
    let mut bound = norm(base.one());
    for n in range {
        let (factor, denominator) = over_corner(ring, &b_hat.factor(n))?;
        let column = |j| {
            let norms = (0..ring.size()).map(|i| norm(ring.entry(&factor, i, j)));
            norms.sum::<Integer>()
        };
        bound *= (0..ring.size())
            .map(column)
            .fold(Integer::new(), Integer::max);
        bound = bound.div_ceil(denominator.abs() << NORM_BITS);
    }
    Ok(bound.div_ceil(unit))
}
