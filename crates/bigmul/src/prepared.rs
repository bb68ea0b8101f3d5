//! Sums of products of short integers that are each used many times, as in a recurrence.

use crate::vector::digits::{Columns, Digits};
use crate::{Kernel, kernel};
use rug::{Assign, Integer};

/// An integer in the form that a [`ProductSum`] multiplies fastest. The default is zero.
#[derive(Clone, Debug, Default)]
pub struct Prepared {
    /// One of the two is in use, by the kernel.
    digits: Digits,
    plain: Integer,
}

impl Prepared {
    /// Whether this is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.digits.is_zero() && self.plain.is_zero()
    }
}

/// A sum of products that allocates nothing once it has its size. Its products are quadratic, so
/// it suits factors of up to some thousands of bits, times factors of any length.
///
/// ```
/// use bigmul::{Prepared, ProductSum};
/// use rug::Integer;
///
/// let mut sum = ProductSum::new();
/// let (mut a, mut result) = (Prepared::default(), Integer::new());
/// sum.prepare(&Integer::from(-7), &mut a);
/// sum.add(&a, &a);
/// sum.add(&a, &a);
/// sum.take(&mut result);
/// assert_eq!(result, 98);
/// ```
#[derive(Debug)]
pub struct ProductSum {
    columns: Option<Columns>,
    plain: Integer,
}

impl Default for ProductSum {
    fn default() -> Self {
        Self::new()
    }
}

impl ProductSum {
    /// The empty sum.
    pub fn new() -> Self {
        Self::on(kernel())
    }

    fn on(kernel: Kernel) -> Self {
        Self {
            columns: Columns::new(kernel),
            plain: Integer::new(),
        }
    }

    /// Stores `value` in `target`. The sum is not touched.
    #[inline]
    pub fn prepare(&self, value: &Integer, target: &mut Prepared) {
        match &self.columns {
            Some(columns) => columns.convert(value, &mut target.digits),
            None => target.plain.assign(value),
        }
    }

    /// Adds `a * b`.
    #[inline]
    pub fn add(&mut self, a: &Prepared, b: &Prepared) {
        match &mut self.columns {
            Some(columns) => columns.add(&a.digits, &b.digits, false),
            None => self.plain += &a.plain * &b.plain,
        }
    }

    /// Subtracts `a * b`.
    #[inline]
    pub fn sub(&mut self, a: &Prepared, b: &Prepared) {
        match &mut self.columns {
            Some(columns) => columns.add(&a.digits, &b.digits, true),
            None => self.plain -= &a.plain * &b.plain,
        }
    }

    /// Moves the sum to `target`, and starts again from zero.
    #[inline]
    pub fn take(&mut self, target: &mut Integer) {
        match &mut self.columns {
            Some(columns) => columns.take(target),
            None => self.take_plain(target),
        }
    }

    /// Like [`take`](Self::take), for a sum that is to be a factor.
    #[inline]
    pub fn take_prepared(&mut self, target: &mut Prepared) {
        match &mut self.columns {
            Some(columns) => columns.take_digits(&mut target.digits),
            None => self.take_plain(&mut target.plain),
        }
    }

    fn take_plain(&mut self, target: &mut Integer) {
        std::mem::swap(&mut self.plain, target);
        self.plain.assign(0);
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
            let mut sum = ProductSum::on(kernel);
            let [mut x, mut y] = [Prepared::default(), Prepared::default()];
            let mut result = Integer::from(5);
            for as_factor in [false, true] {
                for (a, b, negative) in terms {
                    sum.prepare(a, &mut x);
                    sum.prepare(b, &mut y);
                    if *negative {
                        sum.sub(&x, &y)
                    } else {
                        sum.add(&x, &y)
                    }
                }
                if as_factor {
                    sum.take_prepared(&mut x);
                    assert_eq!(x.is_zero(), expected == 0);
                    sum.prepare(&Integer::from(1), &mut y);
                    sum.add(&x, &y);
                }
                sum.take(&mut result);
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
