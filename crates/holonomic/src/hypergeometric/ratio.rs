//! The ratio of two terms in a row, in the form that makes products cheapest.

use std::ops::Range;

use rug::Integer;

use super::TermRatio;
use super::cancel::Cancellation;
use super::polynomial::{IndexPolynomial, log2};

/// t(n) / t(n-1) = content · p(n) / (q(n) · 2^shift), with nothing constant left to cancel.
pub(super) struct Ratio {
    /// 1, unless it is long enough for its powers to be worth sharing.
    pub content: Integer,
    pub p: IndexPolynomial,
    pub q: IndexPolynomial,
    pub shift: u64,
    pub weights: Vec<IndexPolynomial>,
    pub cancellation: Option<Cancellation>,
}

/// The content and the primitive part. Zero has content 0.
fn split_content(coefficients: &[Integer]) -> (Integer, Vec<Integer>) {
    let content = coefficients
        .iter()
        .fold(Integer::new(), |gcd, c| gcd.gcd(c));
    if content <= 1 {
        return (content, coefficients.to_vec());
    }
    let primitive = coefficients
        .iter()
        .map(|c| c.div_exact_ref(&content).into())
        .collect();
    (content, primitive)
}

fn scaled(coefficients: Vec<Integer>, factor: &Integer) -> Vec<Integer> {
    coefficients.into_iter().map(|c| c * factor).collect()
}

/// The exponent of 2 in `n`; unbounded for zero.
pub(crate) fn twos(n: &Integer) -> u64 {
    let limbs = n.as_limbs();
    let width = 8 * size_of_val(limbs.first().unwrap_or(&0)) as u64;
    let lowest = limbs.iter().position(|&limb| limb != 0);
    lowest.map_or(u64::MAX, |k| {
        k as u64 * width + u64::from(limbs[k].trailing_zeros())
    })
}

impl Ratio {
    /// Prepares for the indices below `end`.
    pub fn new(terms: &TermRatio, end: u64) -> Self {
        let (mut above, p) = split_content(&terms.p);
        let (mut below, q) = split_content(&terms.q);
        let mut shift = terms.shift + twos(&below);
        below >>= twos(&below) as usize;
        let shared_twos = twos(&above).min(shift);
        above >>= shared_twos as usize;
        shift -= shared_twos;
        if below != 1 {
            let common = Integer::from(above.gcd_ref(&below));
            above.div_exact_mut(&common);
            below.div_exact_mut(&common);
        }
        let mut p = IndexPolynomial::new(p, end);
        if above != 1 && log2(&above) < 32.0 + 4.0 * p.bits() as f64 {
            p = IndexPolynomial::new(scaled(p.coefficients().to_vec(), &above), end);
            above = Integer::from(1);
        }
        Self {
            content: above,
            cancellation: None,
            p,
            q: IndexPolynomial::new(scaled(q, &below), end),
            shift,
            weights: terms
                .weights
                .iter()
                .map(|w| IndexPolynomial::new(w.clone(), end))
                .collect(),
        }
    }

    /// Lets trees of about `chunk` terms cancel the primes that p and q share, if that pays.
    pub fn cancel_primes(&mut self, chunk: u64) {
        if self.content == 1 {
            self.cancellation = Cancellation::if_worthwhile(
                &self.p,
                &self.q,
                chunk,
                self.bits(),
                self.weight_bits(),
            );
        }
    }

    /// Every weight is at most 2 to this power in size.
    pub fn weight_bits(&self) -> u64 {
        self.weights
            .iter()
            .map(IndexPolynomial::bits)
            .max()
            .unwrap_or(0)
    }

    /// About the most bits that a term adds to an exact product.
    pub fn bits(&self) -> u64 {
        (self.p.bits() + log2(&self.content) as u64)
            .max(self.q.bits() + self.shift)
            .max(1)
    }

    /// Guesses of log2 |t(n) / t(n-1)|, and of the bits that term `n` adds to an exact product.
    pub fn measure(&self, n: u64) -> (f64, f64) {
        let above = log2(&self.p.value(n)) + log2(&self.content);
        let below = log2(&self.q.value(n)) + self.shift as f64;
        let saving = self.cancellation.as_ref().map_or(0.0, |c| c.saving);
        let bits = above.max(below).max(1.0);
        (above - below, (bits - saving).max(bits / 2.0))
    }

    /// From about here on, the logarithm of the ratio is smooth.
    pub fn smooth_from(&self) -> u64 {
        (2.0 * self.p.root_bound().max(self.q.root_bound())) as u64
    }

    /// A guess of how many bits the weights gain over the range.
    pub fn weight_growth(&self, range: &Range<u64>) -> u64 {
        let growth =
            |w: &IndexPolynomial| w.bits().saturating_sub(log2(&w.value(range.start)) as u64);
        self.weights.iter().map(growth).max().unwrap_or(0)
    }
}
