//! Quotients of real balls.

use rug::Integer;

use super::arithmetic::GUARD;
use super::{Head, Real, bits, shifted, signed};
use crate::mag::Mag;

/// Up to this length of divisor or quotient, GMP's division takes linear time.
const SHORT_BITS: i64 = 4096;

impl Real {
    fn quotient(a: &Head<'_>, b: &Head<'_>, prec: u64) -> Self {
        let mid_lower = Mag::of_dyadic(&b.man, b.exp, false);
        let lower = mid_lower.sub_down(b.rad);
        if lower.is_zero() {
            return Self::indeterminate();
        }
        // |x/y - m/n| <= (r + |m/n|·s) / (|n| - s) for |x - m| <= r and |y - n| <= s.
        let rad = (a.rad + a.mid_upper() / mid_lower * b.rad) / lower;
        if a.man.is_zero() {
            return Self::around_zero(rad);
        }
        let (length, gap) = (signed(prec), bits(&a.man) - bits(&b.man));
        let short = bits(&b.man) <= SHORT_BITS;
        let worth_testing =
            length > SHORT_BITS && gap >= 0 && (gap <= SHORT_BITS || short && 2 * gap < length);
        if worth_testing && a.man.is_divisible(&b.man) {
            return Self::rounded(a.man.div_exact_ref(&b.man).into(), a.exp - b.exp, rad, prec);
        }
        let shift = length + 3 - gap;
        if !short && length > SHORT_BITS {
            let exp = a.exp - b.exp - shift;
            let man = bigmul::div_approx(&a.man, &b.man, shift);
            return Self::rounded(man, exp, rad + Mag::pow2(exp + 1), prec);
        }
        let shift = shift.max(0);
        let exp = a.exp - b.exp - shift;
        let (man, rest) = shifted(&a.man, shift).div_rem(Integer::from(&*b.man));
        let cut = if rest.is_zero() {
            Mag::ZERO
        } else {
            Mag::pow2(exp)
        };
        Self::rounded(man, exp, rad + cut, prec)
    }

    /// Contains `numerator / denominator`; indeterminate if the denominator is 0.
    pub fn from_ratio(numerator: &Integer, denominator: &Integer, prec: u64) -> Self {
        let length = signed(prec) + GUARD;
        Self::quotient(
            &Head::from_integer(numerator, length),
            &Head::from_integer(denominator, length),
            prec,
        )
    }

    /// The quotient; indeterminate if `other` contains 0.
    #[must_use]
    pub fn div(&self, other: &Self, prec: u64) -> Self {
        let length = signed(prec) + GUARD;
        Self::quotient(&self.head(length), &other.head(length), prec)
    }

    /// The quotient by an integer; indeterminate if that is 0.
    #[must_use]
    pub fn div_integer(&self, n: &Integer, prec: u64) -> Self {
        let length = signed(prec) + GUARD;
        Self::quotient(&self.head(length), &Head::from_integer(n, length), prec)
    }

    /// The reciprocal; indeterminate if the ball contains 0.
    #[must_use]
    pub fn inv(&self, prec: u64) -> Self {
        Self::one().div(self, prec)
    }

    /// Divides each value in place. A long divisor is inverted once for all.
    pub fn div_all<'a>(values: impl IntoIterator<Item = &'a mut Self>, divisor: &Self, prec: u64) {
        let defined = !divisor.abs_lower().is_zero();
        let values: Vec<_> = values
            .into_iter()
            .filter(|x| !(defined && x.is_zero()))
            .collect();
        let long = bits(&divisor.man).min(signed(prec)) > SHORT_BITS;
        let inverse =
            (defined && long && values.len() > 1).then(|| divisor.inv(prec.saturating_add(4)));
        for value in values {
            *value = match &inverse {
                Some(inverse) => value.mul(inverse, prec),
                None => value.div(divisor, prec),
            };
        }
    }
}
