//! Multiplies the right side of a recurrence by the inverse of its leading coefficient.

use bigmul::lanes::{Lanes, length};
use rug::{Assign, Integer};

use super::pivot::Pivot;

/// Bounds the error of a computed coefficient, in units of the last place.
///
/// In each part the division errs by under 1.8, and the two sums before it by under 1/16 each.
/// And √2·(1.8 + 1/8) < 3.
pub(super) const LOCAL_ERROR: u64 = 3;

/// The bits of a count, so that it is below 2 to that power.
pub(super) fn count_bits(count: usize) -> u64 {
    u64::from(count.ilog2()) + 1
}

pub(super) struct Solver<L: Lanes> {
    lanes: L,
    parts: usize,

    /// The right side, and then its product with the numerators.
    pub sum: L::Sum,
    right_side: L::Row,
    numerators: Vec<Integer>,
    factors: L::Factors,
}

impl<L: Lanes> Solver<L> {
    pub fn new(lanes: L, parts: usize, width: usize) -> Self {
        Self {
            lanes,
            parts,
            sum: lanes.sum(width),
            right_side: Default::default(),
            numerators: Vec::new(),
            factors: Default::default(),
        }
    }

    /// The greatest e ≥ 0 for which an error of 2^(e+1) in the right side moves the term by under
    /// 1/16. At 0 the right side must be exact.
    pub fn allowed_error(pivot: &Pivot) -> u64 {
        let Pivot {
            numerators,
            denominator,
            ..
        } = pivot;
        let parts = numerators.iter().flat_map(|c| [&c.re, &c.im]);
        let longest = parts.map(length).max();
        let norm_bits = longest.map_or(0, |bits| bits + count_bits(2 * numerators.len()));
        length(denominator).saturating_sub(norm_bits + 6)
    }

    /// `views` multiply by 1 and by i for each power of η, and `allowed` is the error above.
    pub fn divide(&mut self, pivot: &Pivot, views: &[L::Shuffle], allowed: u64, term: &mut L::Row) {
        let lanes = self.lanes;
        if !pivot.numerators.is_empty() {
            let views = &views[..pivot.numerators.len() * self.parts];
            let shift = lanes.shift(&mut self.sum, allowed, &mut self.right_side);
            self.numerators.resize_with(views.len(), Integer::new);
            for (c, parts) in pivot
                .numerators
                .iter()
                .zip(self.numerators.chunks_mut(self.parts))
            {
                for (target, part) in parts.iter_mut().zip([&c.re, &c.im]) {
                    target.assign(part << shift as usize);
                }
            }
            lanes.set_factors(&mut self.factors, &self.numerators);
            let tolerance = length(&pivot.denominator).saturating_sub(5 + count_bits(views.len()));
            for (view, shuffle) in views.iter().enumerate() {
                let term = std::iter::once((view, &self.right_side));
                lanes.add(&mut self.sum, shuffle, &self.factors, term, tolerance);
            }
        }
        lanes.divide(&mut self.sum, &pivot.denominator, term);
    }
}
