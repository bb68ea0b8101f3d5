//! How one series was summed, for those who study the algorithm.

use std::ops::Range;

use std::time::Duration;

use midrad::Mag;
use num_complex::Complex64;

use crate::Algorithm;
use crate::series::Cost;

/// One series of a [`Step`](crate::Step). A step sums one for each class of local exponents.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Summation {
    pub(crate) centre: Complex64,
    pub(crate) algorithm: Algorithm,
    pub(crate) terms: u64,
    pub(crate) chunks: Vec<Chunk>,
    pub(crate) tail: f64,
    pub(crate) rounding: f64,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) timing: Option<(Cost, Duration)>,
}

impl Summation {
    pub(crate) fn new(terms: u64, chunks: Vec<Chunk>, [tail, rounding]: [Mag; 2]) -> Self {
        Self {
            terms,
            chunks,
            tail: tail.log2(),
            rounding: rounding.log2(),
            ..Self::default()
        }
    }

    /// The way in which it was summed, the amounts of work, their guessed nanoseconds and the true
    /// time. This serves the program that fits the cost model, and is not part of the public interface.
    #[doc(hidden)]
    pub fn timing(&self) -> Option<(String, Vec<f64>, f64, Duration)> {
        let (cost, time) = self.timing?;
        Some((
            format!("{:?}", cost.way),
            cost.amounts.to_vec(),
            cost.time(),
            time,
        ))
    }

    /// The centre of its step. A series at infinity is in 1/z, and has the centre 0.
    pub fn centre(&self) -> Complex64 {
        self.centre
    }

    /// The way in which it was summed.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The number of its terms.
    pub fn terms(&self) -> u64 {
        self.terms
    }

    /// The exact products of step matrices, in order. The direct sum has none, and neither has a
    /// series whose terms have a rational ratio, which is summed without matrices.
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    /// The binary logarithm of the bound on the terms that were left out of the value.
    pub fn tail_log2(&self) -> f64 {
        self.tail
    }

    /// The binary logarithm of the bound on the effect of all rounding on the value.
    pub fn rounding_log2(&self) -> f64 {
        self.rounding
    }
}

/// An exact product of consecutive step matrices.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Chunk {
    pub(crate) indices: Range<u64>,
    pub(crate) bits: u64,
    pub(crate) precision: u64,
}

impl Chunk {
    /// The indices of its terms.
    pub fn indices(&self) -> Range<u64> {
        self.indices.clone()
    }

    /// The length of its longest integer.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    /// The bits at which it was applied to the last terms.
    pub fn precision(&self) -> u64 {
        self.precision
    }
}
