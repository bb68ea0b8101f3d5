//! Differential operators with polynomial coefficients.

use ring_traits::Ring;

use super::{Recurrence, times_linear, trimmed};
use crate::{Error, Result};

/// The operator `Σ a_k(z)·D^k`, with `D = d/dz`. The coefficients act from the left.
#[derive(Clone, Debug)]
pub struct Operator<R: Ring> {
    pub(super) ring: R,
    pub(super) coefficients: Vec<Vec<R::Elem>>,
}

impl<R: Ring> Operator<R> {
    /// The operator in which `coefficients[k][j]` multiplies `z^j·D^k`.
    ///
    /// # Errors
    /// If every coefficient is zero.
    pub fn new(ring: R, coefficients: Vec<Vec<R::Elem>>) -> Result<Self> {
        let coefficients = trimmed(&ring, coefficients);
        if coefficients.is_empty() {
            return Err(Error::invalid("the operator is zero"));
        }
        Ok(Self { ring, coefficients })
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The polynomials `a_k`, each from its constant term up. The last is not zero.
    pub fn coefficients(&self) -> &[Vec<R::Elem>] {
        &self.coefficients
    }

    /// The highest power of `D`.
    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The relation that says that the coefficient of `z^n` vanishes in the image of `Σ y(n)·z^n`.
    ///
    /// It holds for every integer `n`, with `y(n) = 0` for `n < 0`.
    pub fn to_recurrence(&self) -> Recurrence<R>
    where
        R: Clone,
    {
        let (ring, order) = (&self.ring, self.order());
        let longest = self.coefficients.iter().map(Vec::len).max().unwrap_or(1);
        let shifts = 1 - longest as i64..=order as i64;
        // z^j·D^k sends y(n + s) to (n + s)(n + s - 1)⋯(n + s - k + 1)·y(n + s), with s = k - j.
        let by_shift = shifts.clone().map(|shift| {
            (0..=order).rev().fold(Vec::new(), |higher, k| {
                let mut sum = times_linear(ring, &higher, shift - k as i64);
                let power = usize::try_from(k as i64 - shift).ok();
                if let Some(c) = power.and_then(|j| self.coefficients[k].get(j)) {
                    ring.add_assign(&mut sum[0], c);
                }
                sum
            })
        });
        Recurrence::normalised(ring.clone(), *shifts.start(), by_shift.collect())
    }
}
