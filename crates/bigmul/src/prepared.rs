//! Sums of products of short integers that are each used many times, as in a recurrence.

use crate::vector::digits::{Columns, Digits, Pending};
use crate::{Kernel, kernel};
use rug::{Assign, Integer};
use std::fmt;

/// An integer in the form that a [`Multiplier`] multiplies fastest. The default is zero.
#[derive(Clone, Debug, Default)]
pub struct Prepared {
    /// One of the two is in use, by the kernel.
    digits: Digits,
    plain: Integer,
}

impl Prepared {
    /// Whether this is zero.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.digits.is_zero() && self.plain.is_zero()
    }
}

/// Makes sums of products, with no allocation once it has its size. Its products are quadratic, so
/// it suits factors of up to some thousands of bits, times factors of any length.
///
/// ```
/// use bigmul::{Multiplier, Prepared};
/// use rug::Integer;
///
/// let mut multiplier = Multiplier::new();
/// let (mut a, mut result) = (Prepared::default(), Integer::new());
/// multiplier.prepare(&Integer::from(-7), &mut a);
/// let mut sum = multiplier.sum();
/// sum.add(&a, &a);
/// sum.add(&a, &a);
/// sum.finish(&mut result);
/// assert_eq!(result, 98);
/// ```
pub struct Multiplier {
    columns: Option<Columns>,
    plain: Integer,
}

impl fmt::Debug for Multiplier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Multiplier").finish_non_exhaustive()
    }
}

impl Default for Multiplier {
    fn default() -> Self {
        Self::new()
    }
}

impl Multiplier {
    /// A multiplier on the kernel of this process.
    pub fn new() -> Self {
        Self::on(kernel())
    }

    fn on(kernel: Kernel) -> Self {
        Self {
            columns: Columns::new(kernel),
            plain: Integer::new(),
        }
    }

    /// Stores `value` in `target`.
    #[inline(always)]
    pub fn prepare(&self, value: &Integer, target: &mut Prepared) {
        match &self.columns {
            Some(columns) => columns.convert(value, &mut target.digits),
            None => target.plain.assign(value),
        }
    }

    /// Stores a short `value` in `target`.
    #[inline(always)]
    pub fn prepare_i128(&self, value: i128, target: &mut Prepared) {
        match &self.columns {
            Some(columns) => columns.convert_short(value, &mut target.digits),
            None => target.plain.assign(value),
        }
    }

    /// Starts a sum at zero.
    #[inline(always)]
    pub fn sum<'a>(&mut self) -> ProductSum<'_, 'a> {
        ProductSum(match &mut self.columns {
            Some(columns) => Way::Vector(columns.start()),
            None => {
                self.plain.assign(0);
                Way::Plain(&mut self.plain)
            }
        })
    }
}

/// A sum of products in progress, whose factors live for `'a`.
pub struct ProductSum<'m, 'a>(Way<'m, 'a>);

enum Way<'m, 'a> {
    Vector(Pending<'m, 'a>),
    Plain(&'m mut Integer),
}

impl fmt::Debug for ProductSum<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProductSum").finish_non_exhaustive()
    }
}

impl<'a> ProductSum<'_, 'a> {
    /// Adds `a * b`.
    #[inline(always)]
    pub fn add(&mut self, a: &'a Prepared, b: &'a Prepared) {
        match &mut self.0 {
            Way::Vector(pending) => pending.add(&a.digits, &b.digits, false),
            Way::Plain(sum) => **sum += &a.plain * &b.plain,
        }
    }

    /// Subtracts `a * b`.
    #[inline(always)]
    pub fn sub(&mut self, a: &'a Prepared, b: &'a Prepared) {
        match &mut self.0 {
            Way::Vector(pending) => pending.add(&a.digits, &b.digits, true),
            Way::Plain(sum) => **sum -= &a.plain * &b.plain,
        }
    }

    /// Stores the sum in `target`.
    #[inline(always)]
    pub fn finish(self, target: &mut Integer) {
        match self.0 {
            Way::Vector(pending) => pending.finish(target),
            Way::Plain(sum) => std::mem::swap(sum, target),
        }
    }

    /// Like [`finish`](Self::finish), for a sum that is to be a factor.
    #[inline(always)]
    pub fn finish_prepared(self, target: &mut Prepared) {
        match self.0 {
            Way::Vector(pending) => pending.finish_digits(&mut target.digits),
            Way::Plain(sum) => std::mem::swap(sum, &mut target.plain),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Source, ones};

    /// Checks the sum itself, and the sum as a factor of one more product.
    fn check(terms: &[(Integer, Integer, bool)]) {
        let signed = |(a, b, negative): &(Integer, Integer, bool)| {
            Integer::from(a * b) * if *negative { -1 } else { 1 }
        };
        let expected: Integer = terms.iter().map(signed).sum();
        for kernel in Kernel::supported() {
            let mut multiplier = Multiplier::on(kernel);
            let prepare = |value: &Integer| {
                let mut prepared = Prepared::default();
                // A longer value first, whose digits must not show through.
                multiplier.prepare(&ones(4000), &mut prepared);
                match value.to_i128() {
                    Some(short) if value.is_odd() => multiplier.prepare_i128(short, &mut prepared),
                    _ => multiplier.prepare(value, &mut prepared),
                }
                prepared
            };
            let factors: Vec<_> = terms
                .iter()
                .map(|(a, b, sign)| (prepare(a), prepare(b), *sign))
                .collect();
            let (one, mut factor) = (prepare(&Integer::from(1)), prepare(&ones(5000)));
            let mut result = Integer::from(5);
            for as_factor in [false, true] {
                let mut sum = multiplier.sum();
                for (a, b, negative) in &factors {
                    if *negative {
                        sum.sub(a, b)
                    } else {
                        sum.add(a, b)
                    }
                }
                if as_factor {
                    sum.finish_prepared(&mut factor);
                    assert_eq!(factor.is_zero(), expected == 0);
                    let mut sum = multiplier.sum();
                    sum.add(&factor, &one);
                    sum.finish(&mut result);
                } else {
                    sum.finish(&mut result);
                }
                assert_eq!(result, expected, "{kernel}");
            }
        }
    }

    #[test]
    fn random_sums_match_gmp() {
        let mut source = Source::new(11);
        for round in 0..600 {
            let bits = [60, 500, 3000][round % 3];
            let terms: Vec<_> = (0..source.below(12))
                .map(|_| {
                    (
                        source.signed_up_to(bits),
                        source.signed_up_to(900),
                        source.below(2) == 0,
                    )
                })
                .collect();
            check(&terms);
        }
    }

    #[test]
    fn all_ones_fill_the_columns_without_overflow() {
        for (bits, count) in [(52, 5000), (416, 700), (417, 700), (120_000, 3)] {
            for negative in [false, true] {
                check(&vec![(ones(bits), ones(bits + 52), negative); count]);
            }
        }
    }

    #[test]
    fn sums_cancel_to_zero_and_to_powers_of_two() {
        let power = |bits: u32| Integer::from(1) << bits;
        for bits in [0, 51, 52, 104, 415, 416, 832] {
            check(&[
                (ones(900), power(bits), false),
                (power(bits), ones(900), true),
            ]);
            check(&[(power(bits), power(0), true)]);
        }
    }
}
