//! Real balls: representation, conversions and comparisons.

mod arithmetic;
mod division;

pub(crate) use arithmetic::power;

use std::borrow::Cow;
use std::cmp::Ordering;

use rug::integer::IntegerExt64;
use rug::ops::NegAssign;
use rug::{Float, Integer, Rational};

use crate::mag::{MAX_EXPONENT, Mag, scale_f64, split_f64};

/// The interval `mantissa · 2^exponent ± radius`.
///
/// Every operation returns a ball that contains the result for all points of its operands. `prec`
/// is the number of bits kept in the midpoint. `==` compares representations. The operators take a
/// reference on the left, and work at the greater [`precision`](Self::precision) of their operands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Real {
    // Odd, or zero with exponent 0. Zero if the radius is infinite.
    man: Integer,
    exp: i64,
    rad: Mag,
}

/// The bit length of `|n|`.
#[inline]
pub(crate) fn bits(n: &Integer) -> i64 {
    let limbs = n.as_limbs();
    limbs.last().map_or(0, |high| {
        64 * limbs.len() as i64 - i64::from(high.leading_zeros())
    })
}

/// A precision as a signed count that is safe to add to exponents.
#[inline]
pub(crate) fn signed(prec: u64) -> i64 {
    prec.clamp(2, MAX_EXPONENT as u64 / 2) as i64
}

/// `n · 2^shift`, rounded towards zero.
pub(crate) fn shifted(n: &Integer, shift: i64) -> Integer {
    if shift >= 0 {
        return Integer::from(n << shift as usize);
    }
    let mut result = Integer::from(&*n.as_abs() >> shift.unsigned_abs() as usize);
    if n.is_negative() {
        result.neg_assign();
    }
    result
}

impl Real {
    /// Exactly 0.
    pub const fn zero() -> Self {
        Self {
            man: Integer::new(),
            exp: 0,
            rad: Mag::ZERO,
        }
    }

    /// Exactly 1.
    pub fn one() -> Self {
        Self::from(1)
    }

    /// The whole line.
    pub const fn indeterminate() -> Self {
        Self::around_zero(Mag::INFINITY)
    }

    /// The ball `0 ± rad`.
    pub const fn around_zero(rad: Mag) -> Self {
        Self {
            man: Integer::new(),
            exp: 0,
            rad,
        }
    }

    /// Contains `man · 2^exp ± rad`, with at most `prec` bits in its midpoint.
    pub(crate) fn rounded(mut man: Integer, exp: i64, mut rad: Mag, prec: u64) -> Self {
        let length = bits(&man);
        if length == 0 || !rad.is_finite() {
            return Self::around_zero(rad);
        }
        let top = exp.saturating_add(length);
        if top > MAX_EXPONENT || exp < -MAX_EXPONENT {
            return Self::around_zero(rad + Mag::pow2(top));
        }
        let excess = (length - signed(prec)).max(0) as u64;
        if excess == 0 && man.is_odd() {
            return Self { man, exp, rad };
        }
        let negative = man.is_negative();
        man.abs_mut();
        let mut shift = man.find_one_64(0).unwrap_or(0);
        if shift < excess {
            // The dropped bits are worth less than 2^excess units.
            rad += Mag::pow2(exp + excess as i64);
            if !rad.is_finite() {
                return Self::indeterminate();
            }
            shift = man.find_one_64(excess).unwrap_or(excess);
        }
        man >>= shift as usize;
        if shift > 4096 {
            man.shrink_to_fit();
        }
        if negative {
            man.neg_assign();
        }
        Self {
            man,
            exp: exp + shift as i64,
            rad,
        }
    }

    /// `mantissa · 2^exponent`, which is exact between 2^-2^60 and 2^2^60.
    pub fn from_dyadic(mantissa: Integer, exponent: i64) -> Self {
        Self::rounded(mantissa, exponent, Mag::ZERO, u64::MAX)
    }

    /// Exactly `x`; indeterminate unless `x` is finite.
    pub fn from_f64(x: f64) -> Self {
        if !x.is_finite() {
            return Self::indeterminate();
        }
        let (man, exp) = split_f64(x);
        let man = if x < 0.0 { -(man as i64) } else { man as i64 };
        Self::from_dyadic(man.into(), exp)
    }

    /// Exactly `x`; indeterminate unless `x` is finite.
    pub fn from_float(x: &Float) -> Self {
        x.to_integer_exp()
            .map_or_else(Self::indeterminate, |(man, exp)| {
                Self::from_dyadic(man, exp.into())
            })
    }

    /// Contains `x`.
    pub fn from_rational(x: &Rational, prec: u64) -> Self {
        Self::from_ratio(x.numer(), x.denom(), prec)
    }

    /// The midpoint's mantissa: odd, or zero.
    pub fn mantissa(&self) -> &Integer {
        &self.man
    }

    /// The power of two that the [`mantissa`](Self::mantissa) is multiplied by.
    pub fn unit_exponent(&self) -> i64 {
        self.exp
    }

    /// The radius.
    pub fn rad(&self) -> Mag {
        self.rad
    }

    /// The mantissa, the exponent and the radius.
    pub fn into_parts(self) -> (Integer, i64, Mag) {
        (self.man, self.exp, self.rad)
    }

    /// The midpoint, as an exact ball.
    #[must_use]
    pub fn midpoint(&self) -> Self {
        self.clone().into_midpoint()
    }

    /// The midpoint, without a copy.
    #[must_use]
    pub fn into_midpoint(mut self) -> Self {
        self.rad = Mag::ZERO;
        self
    }

    /// The midpoint as a fraction, which is as long as the exponent is large.
    pub fn mid_rational(&self) -> Rational {
        Rational::from(&self.man) << self.exp as isize
    }

    /// The midpoint as a fraction, unless that is more than `bits` bits longer than the mantissa.
    #[doc(hidden)]
    pub fn mid_rational_within(&self, bits: u64) -> Option<Rational> {
        (self.exp.unsigned_abs() <= bits).then(|| self.mid_rational())
    }

    /// About the midpoint: a guess, not a bound.
    pub fn to_f64(&self) -> f64 {
        self.to_scaled_f64(0)
    }

    /// About the midpoint times 2^`scale`.
    pub(crate) fn to_scaled_f64(&self, scale: i64) -> f64 {
        let (head, skipped) = match self.man.as_limbs() {
            [] => (0.0, 0),
            [only] => (*only as f64, 0),
            [rest @ .., low, high] => (
                scale_f64(*high as f64, 64) + *low as f64,
                64 * rest.len() as i64,
            ),
        };
        let value = scale_f64(head, self.exp + skipped + scale);
        if self.man.is_negative() {
            -value
        } else {
            value
        }
    }

    /// An integer `n` and an error `e` with `|x · 2^frac_bits - n| ≤ e` for every `x` in the ball.
    pub fn to_fixed(&self, frac_bits: i64) -> (Integer, Mag) {
        let shift = self.exp.saturating_add(frac_bits);
        let error = self.rad.mul_2exp(frac_bits);
        if self.man.is_zero() {
            return (Integer::new(), error);
        }
        let cut = if shift < 0 {
            Mag::ONE.min(self.mid_upper().mul_2exp(frac_bits))
        } else {
            Mag::ZERO
        };
        (shifted(&self.man, shift), error + cut)
    }

    /// The integer nearest to the midpoint.
    pub fn nearest_integer(&self) -> Integer {
        (Integer::from(&self.man << (self.exp + 1) as isize) + 1u32) >> 1u32
    }

    /// Widens the ball.
    pub fn add_error(&mut self, error: Mag) {
        self.rad += error;
        if !self.rad.is_finite() {
            *self = Self::indeterminate();
        }
    }

    /// The ball, widened.
    #[must_use]
    pub fn with_error(mut self, error: Mag) -> Self {
        self.add_error(error);
        self
    }

    /// An enclosure whose midpoint has at most `prec` bits.
    #[must_use]
    pub fn round(&self, prec: u64) -> Self {
        let head = self.head(signed(prec));
        Self::rounded(head.man.into_owned(), head.exp, head.rad, prec)
    }

    /// Like [`round`](Self::round), without a copy.
    #[must_use]
    pub fn into_rounded(self, prec: u64) -> Self {
        Self::rounded(self.man, self.exp, self.rad, prec)
    }

    /// The `e` with 2^(e-1) ≤ |midpoint| < 2^e, for a non-zero midpoint.
    #[inline]
    pub(crate) fn top(&self) -> i64 {
        self.exp + bits(&self.man)
    }

    /// The ball with its midpoint cut to about `length` bits, if that saves work.
    #[inline]
    pub(crate) fn head(&self, length: i64) -> Head<'_> {
        Head::new(&self.man, self.exp, self.rad, length)
    }

    #[inline]
    pub(crate) fn mid_upper(&self) -> Mag {
        Mag::of_dyadic(&self.man, self.exp, true)
    }

    /// At least `|x|` for every `x` in the ball.
    #[inline]
    pub fn abs_upper(&self) -> Mag {
        self.mid_upper() + self.rad
    }

    /// At most `|x|` for every `x` in the ball.
    #[inline]
    pub fn abs_lower(&self) -> Mag {
        Mag::of_dyadic(&self.man, self.exp, false).sub_down(self.rad)
    }

    /// Whether the ball is exactly 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.man.is_zero() && self.rad.is_zero()
    }

    /// Whether the radius is 0.
    pub fn is_exact(&self) -> bool {
        self.rad.is_zero()
    }

    /// Whether the radius is finite.
    pub fn is_finite(&self) -> bool {
        self.rad.is_finite()
    }

    /// Whether 0 is in the ball.
    pub fn contains_zero(&self) -> bool {
        // Exact: rounding up cannot pass a radius that is itself representable.
        self.mid_upper() <= self.rad
    }

    /// The sign, if all points of the ball share it.
    pub fn sign(&self) -> Option<Ordering> {
        (self.is_zero() || !self.contains_zero()).then(|| self.man.cmp0())
    }

    /// A narrow ball around the difference of the midpoints.
    fn mid_distance(&self, other: &Self) -> Self {
        let prec = bits(&self.man).max(bits(&other.man)) as u64 + 128;
        self.midpoint().sub(&other.midpoint(), prec)
    }

    /// The order of the midpoints.
    pub fn cmp_midpoints(&self, other: &Self) -> Ordering {
        // An unbounded ball has the midpoint 0.
        if !(self.is_finite() && other.is_finite()) {
            return self.man.cmp0().cmp(&other.man.cmp0());
        }
        // Rounding towards zero keeps the sign of a difference.
        self.sub(other, 2).man.cmp0()
    }

    /// False only if the balls are proved disjoint.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.mid_distance(other).abs_lower() <= self.rad + other.rad
    }

    /// True only if `other` is proved to lie in `self`.
    pub fn contains(&self, other: &Self) -> bool {
        !self.is_finite() || self.mid_distance(other).abs_upper() + other.rad <= self.rad
    }

    /// Whether `x` is in the ball, decided exactly.
    pub fn contains_rational(&self, x: &Rational) -> bool {
        let scaled = |value: Self| value.mul_integer(x.denom(), u64::MAX);
        let (mid, rad) = (scaled(self.midpoint()), scaled(self.rad.into()));
        let point = Self::from(x.numer().clone());
        let reaches = |a: &Self, b: &Self| Self::sign_of_sum([a, &b.neg(), &rad]).is_ge();
        !self.is_finite() || reaches(&mid, &point) && reaches(&point, &mid)
    }

    /// The sign of the sum of three midpoints, however far apart their exponents are.
    fn sign_of_sum(mut terms: [&Self; 3]) -> Ordering {
        terms.sort_by_key(|x| (!x.man.is_zero(), x.top()));
        let [small, middle, large] = terms;
        // The sum of the larger two is exact, unless the largest alone decides.
        let sum = large.add(middle, (bits(&large.man) + bits(&middle.man)) as u64 + 64);
        sum.cmp_midpoints(&small.neg())
    }
}

/// The leading bits of a ball, borrowed where little would be cut.
pub(crate) struct Head<'a> {
    pub man: Cow<'a, Integer>,
    pub exp: i64,
    pub rad: Mag,
}

impl<'a> Head<'a> {
    #[inline]
    fn new(man: &'a Integer, exp: i64, rad: Mag, length: i64) -> Self {
        let excess = bits(man) - length;
        if excess <= 192 + length / 64 {
            return Self {
                man: Cow::Borrowed(man),
                exp,
                rad,
            };
        }
        let exact = man.find_one_64(0) >= Some(excess as u64);
        Self {
            man: Cow::Owned(shifted(man, -excess)),
            exp: exp + excess,
            rad: if exact {
                rad
            } else {
                rad + Mag::pow2(exp + excess)
            },
        }
    }

    /// The leading bits of an integer, without a long run of trailing zeros.
    #[inline]
    fn from_integer(n: &'a Integer, length: i64) -> Self {
        let zeros = n.find_one_64(0).unwrap_or(0) as i64;
        Self::new(n, 0, Mag::ZERO, length.min(bits(n) - zeros))
    }

    #[inline]
    fn mid_upper(&self) -> Mag {
        Mag::of_dyadic(&self.man, self.exp, true)
    }

    /// Bounds `|xy - mid·other.mid|` by `|mid|·s + r·|other.mid| + r·s`, for radii `r` and `s`.
    #[inline]
    pub fn product_error(&self, other: &Head<'_>) -> Mag {
        let mut error = Mag::ZERO;
        if !other.rad.is_zero() {
            error = (self.mid_upper() + self.rad) * other.rad;
        }
        if !self.rad.is_zero() {
            error += self.rad * other.mid_upper();
        }
        error
    }
}

impl From<Integer> for Real {
    fn from(n: Integer) -> Self {
        Self::from_dyadic(n, 0)
    }
}

impl From<i64> for Real {
    fn from(n: i64) -> Self {
        Integer::from(n).into()
    }
}

impl From<Mag> for Real {
    fn from(x: Mag) -> Self {
        if !x.is_finite() {
            return Self::indeterminate();
        }
        let (man, exp) = x.to_dyadic();
        Self::from_dyadic(man.into(), exp)
    }
}
