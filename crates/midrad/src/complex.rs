//! Complex balls.

use std::cmp::Ordering;
use std::slice;

use bigmul::Plan;
use rug::{Integer, Rational};

use crate::dots::{BATCH_BITS, dots};
use crate::mag::Mag;
use crate::real::{Real, bits, power};

/// A rectangle: a real ball for each part.
///
/// A part that is exactly zero costs nothing and stays zero where it should, so results of real
/// operands are proved real. `==` compares representations. The operators are as for [`Real`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Complex {
    re: Real,
    im: Real,
}

impl Complex {
    /// `re + im·i`.
    pub const fn new(re: Real, im: Real) -> Self {
        Self { re, im }
    }

    /// Exactly 0.
    pub const fn zero() -> Self {
        Self::new(Real::zero(), Real::zero())
    }

    /// Exactly 1.
    pub fn one() -> Self {
        Self::from(1)
    }

    /// The whole plane.
    pub const fn indeterminate() -> Self {
        Self::new(Real::indeterminate(), Real::indeterminate())
    }

    /// Contains `re + im·i`.
    pub fn from_rational(re: &Rational, im: &Rational, prec: u64) -> Self {
        Self::new(Real::from_rational(re, prec), Real::from_rational(im, prec))
    }

    /// Exactly `z`; indeterminate unless `z` is finite.
    pub fn from_c64(z: num_complex::Complex64) -> Self {
        Self::new(Real::from_f64(z.re), Real::from_f64(z.im))
    }

    /// About the midpoint: a guess, not a bound.
    pub fn to_c64(&self) -> num_complex::Complex64 {
        num_complex::Complex64::new(self.re.to_f64(), self.im.to_f64())
    }

    /// The real part.
    pub fn re(&self) -> &Real {
        &self.re
    }

    /// The imaginary part.
    pub fn im(&self) -> &Real {
        &self.im
    }

    /// The real and the imaginary part.
    pub fn into_parts(self) -> (Real, Real) {
        (self.re, self.im)
    }

    fn map(&self, f: impl Fn(&Real) -> Real) -> Self {
        Self::new(f(&self.re), f(&self.im))
    }

    /// Whether the imaginary part is exactly 0.
    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    /// Whether the ball is exactly 0.
    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    /// Whether the radius is 0.
    pub fn is_exact(&self) -> bool {
        self.re.is_exact() && self.im.is_exact()
    }

    /// Whether the radius is finite.
    pub fn is_finite(&self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    /// Whether 0 is in the ball.
    pub fn contains_zero(&self) -> bool {
        self.re.contains_zero() && self.im.contains_zero()
    }

    /// False only if the balls are proved disjoint.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.re.overlaps(&other.re) && self.im.overlaps(&other.im)
    }

    /// True only if `other` is proved to lie in `self`.
    pub fn contains(&self, other: &Self) -> bool {
        self.re.contains(&other.re) && self.im.contains(&other.im)
    }

    /// The radius of a disk around the midpoint that covers the ball.
    pub fn rad(&self) -> Mag {
        self.re.rad().hypot(self.im.rad())
    }

    /// At least `|z|` for every `z` in the ball.
    pub fn abs_upper(&self) -> Mag {
        self.re.abs_upper().hypot(self.im.abs_upper())
    }

    /// At most `|z|` for every `z` in the ball.
    pub fn abs_lower(&self) -> Mag {
        self.re.abs_lower().hypot_down(self.im.abs_lower())
    }

    /// The midpoint, as an exact ball.
    #[must_use]
    pub fn midpoint(&self) -> Self {
        self.map(Real::midpoint)
    }

    /// The midpoint, without a copy.
    #[must_use]
    pub fn into_midpoint(self) -> Self {
        Self::new(self.re.into_midpoint(), self.im.into_midpoint())
    }

    /// Widens both parts.
    pub fn add_error(&mut self, error: Mag) {
        self.re.add_error(error);
        self.im.add_error(error);
    }

    /// Widens the real part alone.
    pub fn add_real_error(&mut self, error: Mag) {
        self.re.add_error(error);
    }

    /// The ball with both parts widened.
    #[must_use]
    pub fn with_error(mut self, error: Mag) -> Self {
        self.add_error(error);
        self
    }

    /// An enclosure whose parts have at most `prec` bits.
    #[must_use]
    pub fn round(&self, prec: u64) -> Self {
        self.map(|x| x.round(prec))
    }

    /// Like [`round`](Self::round), without a copy.
    #[must_use]
    pub fn into_rounded(self, prec: u64) -> Self {
        Self::new(self.re.into_rounded(prec), self.im.into_rounded(prec))
    }

    /// `-self`, exactly.
    #[must_use]
    pub fn neg(&self) -> Self {
        self.map(Real::neg)
    }

    /// The conjugate, exactly.
    #[must_use]
    pub fn conj(&self) -> Self {
        Self::new(self.re.clone(), self.im.neg())
    }

    /// `self` · i, exactly.
    #[must_use]
    pub fn mul_i(&self) -> Self {
        Self::new(self.im.neg(), self.re.clone())
    }

    /// `self` · 2^`exp`, exactly.
    #[must_use]
    pub fn mul_2exp(&self, exp: i64) -> Self {
        self.map(|x| x.mul_2exp(exp))
    }

    /// The sum.
    #[must_use]
    pub fn add(&self, other: &Self, prec: u64) -> Self {
        Self::new(self.re.add(&other.re, prec), self.im.add(&other.im, prec))
    }

    /// The difference.
    #[must_use]
    pub fn sub(&self, other: &Self, prec: u64) -> Self {
        Self::new(self.re.sub(&other.re, prec), self.im.sub(&other.im, prec))
    }

    /// The product with an integer.
    #[must_use]
    pub fn mul_integer(&self, n: &Integer, prec: u64) -> Self {
        self.map(|x| x.mul_integer(n, prec))
    }

    /// The product with a real ball.
    #[must_use]
    pub fn mul_real(&self, factor: &Real, prec: u64) -> Self {
        self.map(|x| x.mul(factor, prec))
    }

    /// The length of the longer mantissa.
    pub(crate) fn length(&self) -> u64 {
        bits(self.re.mantissa()).max(bits(self.im.mantissa())) as u64
    }

    /// The product.
    #[must_use]
    pub fn mul(&self, other: &Self, prec: u64) -> Self {
        if other.is_real() {
            return self.mul_real(&other.re, prec);
        }
        if self.is_real() {
            return other.mul_real(&self.re, prec);
        }
        if prec.min(self.length()).min(other.length()) >= BATCH_BITS {
            let mut plan = Plan::new();
            plan.add(0, 0);
            plan.finish_sum();
            return dots(&plan, slice::from_ref(self), slice::from_ref(other), prec).swap_remove(0);
        }
        // Short products stay whole, so that cancellation between them costs no accuracy.
        let work = prec.saturating_add(prec.min(BATCH_BITS));
        let product = |x: &Real, y: &Real| x.mul(y, work);
        Self::new(
            product(&self.re, &other.re).sub(&product(&self.im, &other.im), prec),
            product(&self.re, &other.im).add(&product(&self.im, &other.re), prec),
        )
    }

    /// The square of the modulus.
    pub fn norm_sqr(&self, prec: u64) -> Real {
        let square = |x: &Real| x.mul(x, prec.saturating_add(2));
        square(&self.re).add(&square(&self.im), prec)
    }

    /// The modulus.
    pub fn abs(&self, prec: u64) -> Real {
        if self.is_real() {
            return self.re.round(prec).abs();
        }
        // The modulus moves no more than its argument.
        self.midpoint()
            .norm_sqr(prec.saturating_add(2))
            .sqrt_nonnegative(prec)
            .with_error(self.rad())
    }

    /// The quotient; indeterminate if `other` contains 0.
    #[must_use]
    pub fn div(&self, other: &Self, prec: u64) -> Self {
        let mut result = self.round(prec.saturating_add(8));
        Self::div_all(slice::from_mut(&mut result), other, prec);
        result
    }

    /// The quotient by a real ball; indeterminate if that contains 0.
    #[must_use]
    pub fn div_real(&self, divisor: &Real, prec: u64) -> Self {
        let mut result = self.round(prec.saturating_add(8));
        Real::div_all([&mut result.re, &mut result.im], divisor, prec);
        result
    }

    /// The reciprocal; indeterminate if the ball contains 0.
    #[must_use]
    pub fn inv(&self, prec: u64) -> Self {
        Self::one().div(self, prec)
    }

    /// Divides each value in place. A long divisor is inverted once for all.
    pub fn div_all(values: &mut [Self], divisor: &Self, prec: u64) {
        fn parts(values: &mut [Complex]) -> impl Iterator<Item = &mut Real> {
            values.iter_mut().flat_map(|z| [&mut z.re, &mut z.im])
        }
        if divisor.is_real() {
            return Real::div_all(parts(values), &divisor.re, prec);
        }
        if divisor.re.is_zero() {
            values.iter_mut().for_each(|z| *z = z.mul_i());
            return Real::div_all(parts(values), &divisor.im.neg(), prec);
        }
        let lower = divisor.abs_lower();
        if lower.is_zero() {
            return values.fill(Self::indeterminate());
        }
        let work = prec.saturating_add(8);
        let conjugate = divisor.conj().into_midpoint();
        values.iter_mut().for_each(|z| *z = z.mul(&conjugate, work));
        Real::div_all(parts(values), &conjugate.norm_sqr(work), prec);
        // |x/y - x/m| = |x/m| · |y - m| / |y| for the divisor's midpoint m.
        let spread = divisor.rad() / lower;
        values
            .iter_mut()
            .for_each(|z| z.add_error(z.abs_upper() * spread));
    }

    /// The `n`-th power.
    #[must_use]
    pub fn pow(&self, n: u64, prec: u64) -> Self {
        power(self, n, prec, Self::mul)
            .unwrap_or_else(Self::one)
            .into_rounded(prec)
    }

    /// The principal square root. On the negative axis it has a positive imaginary part.
    #[must_use]
    pub fn sqrt(&self, prec: u64) -> Self {
        match (self.re.sign(), self.im.sign()) {
            (Some(Ordering::Less), Some(Ordering::Equal)) => {
                return Self::new(Real::zero(), self.re.neg().sqrt_nonnegative(prec));
            }
            (Some(_), Some(Ordering::Equal)) => return self.re.sqrt_nonnegative(prec).into(),
            _ => {}
        }
        // The root is ±(large + small·i) or ±(small + large·i), whichever avoids cancellation.
        let work = prec.saturating_add(8);
        let large = self
            .abs(work)
            .add(&self.re.abs(), work)
            .into_mul_2exp(-1)
            .sqrt_nonnegative(work);
        let small = self.im.div(&large, work).into_mul_2exp(-1);
        if !small.is_finite() {
            return Self::zero().with_error(self.abs_upper().sqrt());
        }
        let root = match (self.re.mantissa().is_negative(), self.im.sign()) {
            (false, _) => Self::new(large, small),
            (true, Some(Ordering::Less)) => Self::new(small.into_neg(), large.into_neg()),
            (true, Some(_)) => Self::new(small, large),
            (true, None) => Self::new(
                Real::around_zero(small.abs_upper()),
                Real::around_zero(large.abs_upper()),
            ),
        };
        root.into_rounded(prec)
    }
}

impl From<Real> for Complex {
    fn from(re: Real) -> Self {
        Self::new(re, Real::zero())
    }
}

impl From<Integer> for Complex {
    fn from(n: Integer) -> Self {
        Real::from(n).into()
    }
}

impl From<i64> for Complex {
    fn from(n: i64) -> Self {
        Real::from(n).into()
    }
}

impl From<num_complex::Complex<Integer>> for Complex {
    fn from(z: num_complex::Complex<Integer>) -> Self {
        Self::new(z.re.into(), z.im.into())
    }
}
