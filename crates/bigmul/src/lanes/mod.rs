//! Linear combinations of rows of integers, as a recurrence in fixed point makes at each term.
//!
//! This serves the crate `holonomic` of the same version. It is not part of the public interface.

mod plain;
#[cfg(test)]
mod tests;

use rug::Integer;

pub use crate::vector::lanes::{Fused, Narrow, Wide};
pub use plain::Plain;

/// For each place of a result, the place that it reads and whether it negates it.
pub type Sources = [Option<(usize, bool)>];

/// The number `mantissa · 2^shift`, as an upper bound on absolute values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bound {
    /// The leading bits.
    pub mantissa: u64,
    /// Their place.
    pub shift: u64,
}

/// The bits of the absolute value, without a call into GMP.
#[inline(always)]
pub fn length(value: &Integer) -> u64 {
    let limbs = value.as_limbs();
    let spare = limbs.last().map_or(0, |top| top.leading_zeros());
    64 * limbs.len() as u64 - u64::from(spare)
}

/// The 64 bits from this place on.
#[inline(always)]
pub(crate) fn bits_at(limbs: &[u64], place: u64) -> u64 {
    let limb = |at: u64| u128::from(*limbs.get(at as usize).unwrap_or(&0));
    ((limb(place / 64) | limb(place / 64 + 1) << 64) >> (place % 64)) as u64
}

/// A way to compute on rows. All rows that enter a sum must have its width, or be the default.
pub trait Lanes: Copy {
    /// Integers side by side. The default is zero, at any width.
    type Row: Clone + Default;
    /// Integers that multiply whole rows.
    type Factors: Default;
    /// Prepared [`Sources`].
    type Shuffle;
    /// A row that is being added up. The calls that read it leave it zero.
    type Sum;

    /// The row of these integers.
    fn row(self, values: &[Integer]) -> Self::Row;
    /// The integers of a row.
    fn integers(self, row: &Self::Row) -> Vec<Integer>;
    /// Bounds the integers of a row.
    fn row_bound(self, row: &Self::Row) -> Bound;
    /// Makes these the factors.
    fn set_factors(self, factors: &mut Self::Factors, values: &[Integer]);
    /// Bounds one factor.
    fn factor_bound(self, factors: &Self::Factors, index: usize) -> Bound;
    /// Prepares a rearrangement.
    fn shuffle(self, sources: &Sources) -> Self::Shuffle;
    /// A sum that is zero.
    fn sum(self, width: usize) -> Self::Sum;

    /// Adds the shuffle of Σ `factors[index]·row`. Each place is off by less than 2^`tolerance`,
    /// so it is exact if that is 0.
    fn add<'a>(
        self,
        sum: &mut Self::Sum,
        shuffle: &Self::Shuffle,
        factors: &Self::Factors,
        terms: impl Iterator<Item = (usize, &'a Self::Row)>,
        tolerance: u64,
    ) where
        Self::Row: 'a;

    /// Stores the quotient by a positive integer, each place to within 1.8.
    fn divide(self, sum: &mut Self::Sum, divisor: &Integer, quotient: &mut Self::Row);
    /// Stores ⌊sum/2^s⌋, for an s ≤ `most` that it returns.
    fn shift(self, sum: &mut Self::Sum, most: u64, quotient: &mut Self::Row) -> u64;
    /// Makes the places of the sum the factors.
    fn take_factors(self, sum: &mut Self::Sum, factors: &mut Self::Factors);
}
