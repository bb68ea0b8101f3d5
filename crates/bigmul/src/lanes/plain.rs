//! Rows as lists of GMP's integers.

use super::{Bound, Lanes, Sources, bits_at, length};
use rug::{Assign, Integer};

/// From so many limbs in both factors on, a product repays the way through [`crate::mul`].
const LONG_LIMBS: usize = 16;

/// One integer at a time, on any processor. All is exact, but for the floor of a quotient.
#[derive(Clone, Copy, Debug)]
pub struct Plain;

fn bound(value: &Integer) -> Bound {
    let shift = length(value).saturating_sub(32);
    Bound {
        mantissa: bits_at(value.as_limbs(), shift) + u64::from(shift > 0),
        shift,
    }
}

/// Stores `finish` of each place, and leaves the sum zero.
fn drain(sum: &mut [Integer], target: &mut Vec<Integer>, finish: impl Fn(&Integer, &mut Integer)) {
    target.resize_with(sum.len(), Integer::new);
    for (total, target) in sum.iter_mut().zip(target) {
        finish(total, target);
        total.assign(0);
    }
}

impl Lanes for Plain {
    type Row = Vec<Integer>;
    type Factors = Vec<Integer>;
    type Shuffle = Box<Sources>;
    type Sum = Vec<Integer>;

    fn row(self, values: &[Integer]) -> Self::Row {
        values.to_vec()
    }

    fn integers(self, row: &Self::Row) -> Vec<Integer> {
        row.clone()
    }

    fn row_bound(self, row: &Self::Row) -> Bound {
        let largest = row.iter().max_by(|a, b| a.cmp_abs(b));
        largest.map(bound).unwrap_or_default()
    }

    fn set_factors(self, factors: &mut Self::Factors, values: &[Integer]) {
        values.clone_into(factors);
    }

    fn factor_bound(self, factors: &Self::Factors, index: usize) -> Bound {
        bound(&factors[index])
    }

    fn shuffle(self, sources: &Sources) -> Self::Shuffle {
        sources.into()
    }

    fn sum(self, width: usize) -> Self::Sum {
        vec![Integer::new(); width]
    }

    fn add<'a>(
        self,
        sum: &mut Self::Sum,
        shuffle: &Self::Shuffle,
        factors: &Self::Factors,
        terms: impl Iterator<Item = (usize, &'a Self::Row)>,
        _: u64,
    ) {
        let terms = terms.map(|(index, row)| (&factors[index], row));
        for (factor, row) in terms.filter(|(factor, row)| !factor.is_zero() && !row.is_empty()) {
            for (total, source) in sum.iter_mut().zip(shuffle) {
                let Some((from, negative)) = *source else {
                    continue;
                };
                let value = &row[from];
                match (
                    factor.as_limbs().len().min(value.as_limbs().len()),
                    negative,
                ) {
                    (..LONG_LIMBS, false) => *total += factor * value,
                    (..LONG_LIMBS, true) => *total -= factor * value,
                    (_, false) => *total += crate::mul(factor, value),
                    (_, true) => *total -= crate::mul(factor, value),
                }
            }
        }
    }

    fn divide(self, sum: &mut Self::Sum, divisor: &Integer, quotient: &mut Self::Row) {
        drain(sum, quotient, |total, target| {
            target.assign(total / divisor)
        });
    }

    fn shift(self, sum: &mut Self::Sum, most: u64, quotient: &mut Self::Row) -> u64 {
        drain(sum, quotient, |total, target| {
            target.assign(total >> most as usize)
        });
        most
    }

    fn take_factors(self, sum: &mut Self::Sum, factors: &mut Self::Factors) {
        drain(sum, factors, |total, target| target.assign(total));
    }
}
