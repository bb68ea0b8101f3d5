//! Non-negative magnitudes with directed rounding.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign};

use bigmul::power::by_squaring;
use rug::{Integer, Rational};

/// The largest binary exponent of a magnitude or a midpoint. Sums of a few fit an `i64`.
pub(crate) const MAX_EXPONENT: i64 = 1 << 60;

/// A non-negative number with 32 significant bits and a wide exponent, or infinity.
///
/// The operators and the methods round up, except those whose names end in `down`. Zero times
/// infinity is zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mag {
    // The value is man * 2^(top - 32), with 2^31 <= man < 2^32. The derived order needs `top` first.
    top: i64,
    man: u64,
}

const HALF: u64 = 1 << 31;
const UP: bool = true;
const DOWN: bool = false;

impl Mag {
    /// Zero.
    pub const ZERO: Self = Self {
        top: -3 * MAX_EXPONENT,
        man: 0,
    };
    /// One.
    pub const ONE: Self = Self { top: 1, man: HALF };
    /// No bound.
    pub const INFINITY: Self = Self {
        top: 3 * MAX_EXPONENT,
        man: HALF,
    };

    /// Rounds `man * 2^exp`.
    #[inline]
    fn rounded(man: u64, exp: i64, up: bool) -> Self {
        if man == 0 {
            return Self::ZERO;
        }
        let zeros = man.leading_zeros();
        let full = man << zeros;
        let man = (full >> 32) + u64::from(up && full as u32 != 0);
        let carry = man >> 32;
        let top = exp.saturating_add(64 - i64::from(zeros) + carry as i64);
        if top.unsigned_abs() > MAX_EXPONENT as u64 {
            return Self::saturated(top > 0, up);
        }
        Self {
            top,
            man: man >> carry,
        }
    }

    #[cold]
    fn saturated(huge: bool, up: bool) -> Self {
        match (huge, up) {
            (true, UP) => Self::INFINITY,
            (true, DOWN) => Self {
                top: MAX_EXPONENT,
                man: HALF,
            },
            (false, UP) => Self {
                top: -MAX_EXPONENT,
                man: HALF,
            },
            (false, DOWN) => Self::ZERO,
        }
    }

    /// Rounds `|n| * 2^exp`.
    #[inline]
    pub(crate) fn of_dyadic(n: &Integer, exp: i64, up: bool) -> Self {
        match n.as_limbs() {
            [] => Self::ZERO,
            [only] => Self::rounded(*only, exp, up),
            [rest @ .., low, high] => {
                let zeros = high.leading_zeros();
                let both = ((u128::from(*high) << 64) | u128::from(*low)) << zeros;
                let sticky = up && (both as u64 != 0 || rest.iter().any(|&limb| limb != 0));
                let skipped = 64 * (rest.len() as i64 + 1) - i64::from(zeros);
                Self::rounded(
                    (both >> 64) as u64 | u64::from(sticky),
                    exp.saturating_add(skipped),
                    up,
                )
            }
        }
    }

    /// At least `n`.
    #[inline]
    pub fn from_u64(n: u64) -> Self {
        Self::rounded(n, 0, UP)
    }

    /// At most `n`.
    #[inline]
    pub fn from_u64_down(n: u64) -> Self {
        Self::rounded(n, 0, DOWN)
    }

    /// At least `|x|`; infinity for a NaN.
    #[inline]
    pub fn from_f64(x: f64) -> Self {
        if !x.is_finite() {
            return Self::INFINITY;
        }
        let (man, exp) = split_f64(x);
        Self::rounded(man, exp, UP)
    }

    /// 2^`exp`.
    #[inline]
    pub fn pow2(exp: i64) -> Self {
        Self::rounded(1, exp, UP)
    }

    /// At least `|n|`.
    #[inline]
    pub fn from_integer(n: &Integer) -> Self {
        Self::of_dyadic(n, 0, UP)
    }

    /// At most `|n|`.
    #[inline]
    pub fn from_integer_down(n: &Integer) -> Self {
        Self::of_dyadic(n, 0, DOWN)
    }

    /// Whether this is zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.man == 0
    }

    /// Whether this is not infinity.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.top <= MAX_EXPONENT
    }

    /// The `e` with 2^(e-1) ≤ `self` < 2^e. For zero it is below all others, and for infinity above.
    #[inline]
    pub fn exponent(self) -> i64 {
        self.top
    }

    /// The exact value of a finite magnitude, as a mantissa and an exponent.
    pub(crate) fn to_dyadic(self) -> (u64, i64) {
        (self.man, if self.is_zero() { 0 } else { self.top - 32 })
    }

    /// The exact value. `None` if it is infinite or its exponent is past ±2^31.
    pub fn to_rational(self) -> Option<Rational> {
        let (man, exp) = self.to_dyadic();
        Some(Rational::from(man) << i32::try_from(exp).ok()?)
    }

    #[inline]
    fn sum(self, other: Self, up: bool) -> Self {
        let (big, small) = if self.top >= other.top {
            (self, other)
        } else {
            (other, self)
        };
        if small.is_zero() || !big.is_finite() {
            return big;
        }
        Self::rounded(
            (big.man << 31) + small.aligned(big.top, up),
            big.top - 63,
            up,
        )
    }

    /// A non-zero `self` in units of 2^(top - 63), for `top >= self.top`.
    #[inline]
    fn aligned(self, top: i64, up: bool) -> u64 {
        let gap = (top - self.top).min(63);
        let wide = self.man << 31;
        if up {
            ((wide - 1) >> gap) + 1
        } else {
            wide >> gap
        }
    }

    #[inline]
    fn product(self, other: Self, up: bool) -> Self {
        if !(self.is_finite() && other.is_finite()) {
            let zero = self.is_zero() || other.is_zero();
            return if zero { Self::ZERO } else { Self::INFINITY };
        }
        Self::rounded(self.man * other.man, self.top + other.top - 64, up)
    }

    #[inline]
    fn quotient(self, other: Self, up: bool) -> Self {
        if other.is_zero() || !self.is_finite() {
            let undefined = self.is_zero() || !other.is_finite();
            return if undefined && !up {
                Self::ZERO
            } else {
                Self::INFINITY
            };
        }
        if !other.is_finite() {
            return Self::ZERO;
        }
        let wide = self.man << 32;
        let man = if up {
            wide.div_ceil(other.man)
        } else {
            wide / other.man
        };
        Self::rounded(man, self.top - other.top - 32, up)
    }

    fn root(self, up: bool) -> Self {
        if self.is_zero() || !self.is_finite() {
            return self;
        }
        let shift = 32 - (self.top & 1);
        let wide = self.man << shift;
        let floor = wide.isqrt();
        let man = floor + u64::from(up && floor * floor != wide);
        Self::rounded(man, (self.top - 32 - shift) / 2, up)
    }

    fn power(self, n: u64, up: bool) -> Self {
        by_squaring(&self, n, |&a, &b| a.product(b, up)).unwrap_or(Self::ONE)
    }

    /// At most the sum.
    #[inline]
    #[must_use]
    pub fn add_down(self, other: Self) -> Self {
        self.sum(other, DOWN)
    }

    /// At most the difference, or zero if that is negative.
    #[inline]
    #[must_use]
    pub fn sub_down(self, other: Self) -> Self {
        if self <= other {
            Self::ZERO
        } else if other.is_zero() || !self.is_finite() {
            self
        } else {
            Self::rounded(
                (self.man << 31) - other.aligned(self.top, UP),
                self.top - 63,
                DOWN,
            )
        }
    }

    /// At most the product.
    #[inline]
    #[must_use]
    pub fn mul_down(self, other: Self) -> Self {
        self.product(other, DOWN)
    }

    /// At most the quotient.
    #[inline]
    #[must_use]
    pub fn div_down(self, other: Self) -> Self {
        self.quotient(other, DOWN)
    }

    /// `self` · 2^`exp`, exact within the exponent range.
    #[inline]
    #[must_use]
    pub fn mul_2exp(self, exp: i64) -> Self {
        if !self.is_finite() {
            return self;
        }
        Self::rounded(self.man, exp.saturating_add(self.top - 32), UP)
    }

    /// At least the square root.
    #[must_use]
    pub fn sqrt(self) -> Self {
        self.root(UP)
    }

    /// At most the square root.
    #[must_use]
    pub fn sqrt_down(self) -> Self {
        self.root(DOWN)
    }

    #[inline]
    fn length(self, other: Self, up: bool) -> Self {
        if self.is_zero() || other.is_zero() {
            return self.max(other);
        }
        self.product(self, up)
            .sum(other.product(other, up), up)
            .root(up)
    }

    /// At least √(`self`² + `other`²).
    #[inline]
    #[must_use]
    pub fn hypot(self, other: Self) -> Self {
        self.length(other, UP)
    }

    /// At most √(`self`² + `other`²).
    #[inline]
    #[must_use]
    pub fn hypot_down(self, other: Self) -> Self {
        self.length(other, DOWN)
    }

    /// At least the `n`-th power.
    #[must_use]
    pub fn pow(self, n: u64) -> Self {
        self.power(n, UP)
    }

    /// At most the `n`-th power.
    #[must_use]
    pub fn pow_down(self, n: u64) -> Self {
        self.power(n, DOWN)
    }

    /// At least e^`self`.
    #[must_use]
    pub fn exp(self) -> Self {
        if self.top > 60 {
            return Self::INFINITY;
        }
        // e^x = (e^y)^(2^k) with y < 2^-6, and e^y <= 1 + y + y²/2 + y³/4 there.
        let halvings = (self.top + 6).max(0);
        let y = self.mul_2exp(-halvings);
        let square = y * y;
        let start = Self::ONE + (y + (square.mul_2exp(-1) + (square * y).mul_2exp(-2)));
        (0..halvings).fold(start, |power, _| power * power)
    }

    /// At least e^`self` - 1, also for tiny arguments.
    #[must_use]
    pub fn exp_m1(self) -> Self {
        // e^x - 1 <= x e^x by the mean value theorem.
        self.min(Self::ONE) * self.exp()
    }

    /// About the binary logarithm: a guess, not a bound.
    pub fn log2(self) -> f64 {
        if self.is_finite() {
            (self.man as f64).log2() + (self.top - 32) as f64
        } else {
            f64::INFINITY
        }
    }

    /// About the value: a guess, not a bound.
    pub fn to_f64(self) -> f64 {
        scale_f64(self.man as f64, self.top - 32)
    }
}

/// `|x|` = mantissa · 2^exponent, for a finite `x`.
pub(crate) fn split_f64(x: f64) -> (u64, i64) {
    let fraction = x.to_bits() & ((1 << 52) - 1);
    match (x.to_bits() >> 52 & 0x7ff) as i64 {
        0 => (fraction, -1074),
        biased => (fraction | 1 << 52, biased - 1075),
    }
}

/// `x` · 2^`exp`, for an `x` of moderate size.
pub(crate) fn scale_f64(x: f64, exp: i64) -> f64 {
    let exp = exp.clamp(-2000, 2000);
    let power = |e: i64| f64::from_bits(((e + 1023) as u64) << 52);
    x * power(exp / 2) * power(exp - exp / 2)
}

impl Default for Mag {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Debug for Mag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() || !self.is_finite() || self.top.abs() < 1000 {
            write!(f, "{:e}", self.to_f64())
        } else {
            write!(f, "{}*2^{}", self.man, self.top - 32)
        }
    }
}

impl Add for Mag {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        self.sum(other, UP)
    }
}

impl Mul for Mag {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        self.product(other, UP)
    }
}

impl Div for Mag {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        self.quotient(other, UP)
    }
}

impl AddAssign for Mag {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = self.sum(other, UP);
    }
}

impl MulAssign for Mag {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        *self = self.product(other, UP);
    }
}

impl std::iter::Sum for Mag {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
