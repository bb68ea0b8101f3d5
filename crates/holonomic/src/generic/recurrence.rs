//! Recurrences with polynomial coefficients.

use ring_traits::{Integer, Ring};

use super::{Operator, trimmed};
use crate::{Error, Result};

/// A shift becomes a degree of the operator, so it is held to a size that fits in memory.
const MAX_SHIFT: u64 = 1 << 20;

/// The relation `Σ c_k(n)·y(n + lowest_shift + k) = 0`. The coefficients act from the left.
#[derive(Clone, Debug)]
pub struct Recurrence<R: Ring> {
    ring: R,
    lowest_shift: i64,
    coefficients: Vec<Vec<R::Elem>>,
}

impl<R: Ring> Recurrence<R> {
    /// The relation in which `coefficients[k][j]` multiplies `n^j·y(n + lowest_shift + k)`.
    ///
    /// # Errors
    /// If every coefficient is zero, or the shift is beyond ±2^20.
    pub fn new(ring: R, lowest_shift: i64, coefficients: Vec<Vec<R::Elem>>) -> Result<Self> {
        if lowest_shift.unsigned_abs() > MAX_SHIFT {
            let message = format!("the shift {lowest_shift} is beyond the limit of ±{MAX_SHIFT}");
            return Err(Error::limit(message));
        }
        let recurrence = Self::normalised(ring, lowest_shift, coefficients);
        if recurrence.coefficients.is_empty() {
            return Err(Error::invalid("the recurrence is zero"));
        }
        Ok(recurrence)
    }

    pub(super) fn normalised(ring: R, lowest_shift: i64, coefficients: Vec<Vec<R::Elem>>) -> Self {
        let mut coefficients = trimmed(&ring, coefficients);
        let zeros = coefficients.iter().take_while(|c| c.is_empty()).count();
        coefficients.drain(..zeros);
        Self {
            ring,
            lowest_shift: lowest_shift + zeros as i64,
            coefficients,
        }
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The shift of the first coefficient.
    pub fn lowest_shift(&self) -> i64 {
        self.lowest_shift
    }

    /// The polynomials `c_k`, each from its constant term up. The first and last are not zero.
    pub fn coefficients(&self) -> &[Vec<R::Elem>] {
        &self.coefficients
    }

    /// An operator that annihilates `Σ y(n)·z^n` if the relation holds for every integer `n`.
    ///
    /// It undoes [`Operator::to_recurrence`]. Where negative powers of `z` would appear, the
    /// operator is multiplied by the least power that clears them.
    pub fn to_operator(&self) -> Operator<R>
    where
        R: Clone,
    {
        let ring = &self.ring;
        // The term g·(n + s)(n + s - 1)⋯(n + s - k + 1)·y(n + s) comes from g·z^(k - s)·D^k.
        let mut terms = Vec::new();
        for (shift, c) in (self.lowest_shift..).zip(&self.coefficients) {
            let mut quotient = c.clone();
            for k in 0..c.len() {
                let g = divide_by_linear(ring, &mut quotient, k as i64 - shift);
                if !ring.is_zero(&g) {
                    terms.push((k, k as i64 - shift, g));
                }
            }
        }
        let lowest = terms.iter().fold(0, |lowest, term| lowest.min(term.1));
        let len = self.coefficients.iter().map(Vec::len).max().unwrap_or(0);
        let mut coefficients = vec![Vec::new(); len];
        for (k, power, g) in terms {
            let (a, j) = (&mut coefficients[k], (power - lowest) as usize);
            a.resize_with(a.len().max(j + 1), || ring.zero());
            a[j] = g;
        }
        Operator {
            ring: ring.clone(),
            coefficients,
        }
    }
}

/// Divides a nonzero polynomial by `x - root` in place, and returns the remainder.
fn divide_by_linear<R: Ring>(ring: &R, a: &mut Vec<R::Elem>, root: i64) -> R::Elem {
    let root = Integer::from(root);
    for j in (1..a.len()).rev() {
        let carried = ring.mul_integer(&a[j], &root);
        ring.add_assign(&mut a[j - 1], &carried);
    }
    a.remove(0)
}
