//! The principal logarithm.

use std::cmp::Ordering;

use midrad::{Complex, Mag, Real};
use rug::{Integer, Rational};

use super::{constant, exp, mpfr, whole_sum, widened};
use crate::context::Context;
use crate::exact::Scalar;
use crate::hypergeometric::TermRatio;
use crate::{Constant, Result};

/// Fractions up to this length go to the series of artanh and arctan.
const SHORT_BITS: u64 = 32;
/// Above this precision those series are faster than MPFR.
const SERIES_BITS: u64 = 4096;

/// Whether the ball may hold 0, or points on both sides of the negative axis.
pub(crate) fn meets_cut(z: &Complex) -> bool {
    z.contains_zero() || z.im().sign().is_none() && z.re().sign() != Some(Ordering::Greater)
}

/// log `z`, to about 2^-`prec`. It is real if `z` is positive, and indeterminate if `z` holds 0.
pub(crate) fn log(z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    let z = z.round(prec + 16);
    let lower = z.abs_lower();
    if lower.is_zero() {
        return Ok(Complex::indeterminate());
    }
    let value = log_exact(&z.midpoint(), prec + 8, ctx)?;
    // The derivative has modulus 1/|z|.
    let value = widened(value, z.rad() / lower, z.is_real());
    if meets_cut(&z) {
        return Ok(Complex::new(
            value.into_parts().0,
            Real::around_zero(Mag::from_f64(3.15)),
        ));
    }
    Ok(value)
}

/// log `z`, by one series for each part if `z` is a short fraction.
pub(crate) fn log_scalar(z: &Scalar, prec: u64, ctx: &Context) -> Result<Complex> {
    if prec <= SERIES_BITS || z.bits() > SHORT_BITS || z.is_zero() {
        return log(&z.to_ball(prec + 16), prec, ctx);
    }
    let prec = prec + 8;
    let modulus = if z.is_real() {
        log_fraction(z.re.clone().abs(), prec, ctx)?
    } else {
        log_fraction(z.norm(), prec, ctx)?.into_mul_2exp(-1)
    };
    // Turn by eighths until the argument is at most π/8.
    let eighths = (z.to_c64().arg() / std::f64::consts::FRAC_PI_4).round() as i64;
    let turned = z * &Scalar::new(1, -eighths.signum()).pow(eighths.unsigned_abs());
    let rest = inverse_tangent(&(turned.im / turned.re), false, prec, ctx)?;
    let argument = rest.add(
        &multiple(Constant::Pi, eighths, prec, ctx)?.into_mul_2exp(-2),
        prec,
    );
    Ok(Complex::new(modulus, argument))
}

fn multiple(name: Constant, factor: i64, prec: u64, ctx: &Context) -> Result<Real> {
    if factor == 0 {
        return Ok(Real::zero());
    }
    Ok(constant(name, prec, ctx)?.mul_integer(&factor.into(), prec + 40))
}

/// log x = k·log 2 + 2·artanh((y - 1)/(y + 1)) for y = x/2^k.
fn log_fraction(x: Rational, prec: u64, ctx: &Context) -> Result<Real> {
    let twos = x.to_f64().log2().round() as i32;
    let y = x >> twos;
    let series = inverse_tangent(&(Rational::from(&y - 1) / (y + 1)), true, prec, ctx)?;
    Ok(series
        .into_mul_2exp(1)
        .add(&multiple(Constant::Log2, twos.into(), prec, ctx)?, prec + 8))
}

/// artanh or arctan of `t`, for t² ≤ 1/2.
fn inverse_tangent(t: &Rational, hyperbolic: bool, prec: u64, ctx: &Context) -> Result<Real> {
    if t.is_zero() {
        return Ok(Real::zero());
    }
    let end = (prec as f64 / (-2.0 * t.to_f64().abs().log2())) as u64 + 3;
    inverse_tangent_from(t, hyperbolic, end, prec, ctx)
}

/// t·Σ (±t²)^n / (2n+1), from the terms before `end`.
pub(super) fn inverse_tangent_from(
    t: &Rational,
    hyperbolic: bool,
    end: u64,
    prec: u64,
    ctx: &Context,
) -> Result<Real> {
    let p: Integer = Integer::from(t.numer().square_ref()) * if hyperbolic { 1 } else { -1 };
    let q = Integer::from(t.denom().square_ref());
    let terms = TermRatio {
        p: vec![-p.clone(), p << 1],
        q: vec![q.clone(), q << 1],
        shift: 0,
        weights: vec![vec![1.into()]],
    };
    Ok(whole_sum(&terms, end, prec, ctx)?
        .mul_integer(t.numer(), prec)
        .div_integer(t.denom(), prec))
}

/// The logarithm of an exact point other than 0.
fn log_exact(z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    let twos = z.re().abs_upper().max(z.im().abs_upper()).exponent();
    if twos.abs() > 1 << 16 {
        // A part that would underflow keeps its sign, which decides the branch. It moves by at most
        // 2^LEAST at a modulus of at least 1/4, so the logarithm moves by under 2^(LEAST + 4).
        const LEAST: i64 = -(1 << 59);
        let lost = |x: &Real| !x.is_zero() && x.abs_upper().exponent() - twos < LEAST;
        let scaled = |x: &Real| match lost(x) {
            true => Real::from_dyadic(x.mantissa().signum_ref().into(), LEAST),
            false => x.mul_2exp(-twos),
        };
        let mut value = log_exact(&Complex::new(scaled(z.re()), scaled(z.im())), prec, ctx)?;
        if lost(z.re()) || lost(z.im()) {
            value.add_error(Mag::pow2(LEAST + 4));
        }
        let scale = multiple(Constant::Log2, twos, prec + 32, ctx)?;
        return Ok(value.add(&scale.into(), prec + 64));
    }
    if z.is_real() && z.re().mantissa().is_negative() {
        let modulus = log_exact(&z.neg(), prec, ctx)?.into_parts().0;
        return Ok(Complex::new(modulus, constant(Constant::Pi, prec, ctx)?));
    }
    let short = |x: &Real| {
        x.mantissa().significant_digits::<bool>() as u64 + x.unit_exponent().unsigned_abs()
            < SHORT_BITS
    };
    if prec > SERIES_BITS && short(z.re()) && short(z.im()) {
        return log_scalar(
            &Scalar::new(z.re().mid_rational(), z.im().mid_rational()),
            prec,
            ctx,
        );
    }
    if prec > mpfr::MAX_BITS {
        let guess = log_exact(&z.round(prec / 8).into_midpoint(), prec / 8, ctx)?;
        // The guess must be within a turn of the principal value. Rounding keeps each part's sign.
        return corrected(z, guess.into_midpoint(), 4, prec + 24, ctx);
    }
    let work = prec + 20;
    if z.is_real() {
        return Ok(mpfr::log(z.re(), work).into());
    }
    let norm = z.norm_sqr(work);
    let modulus = mpfr::log(&norm, work)
        .with_error(norm.rad() / norm.abs_lower())
        .into_mul_2exp(-1);
    // A part too small for MPFR is raised to 2^-2^20, which turns z by under 2^(-2^19).
    let floor = -(1 << 20);
    let tiny = |x: &Real| !x.is_zero() && x.abs_upper().exponent() < floor;
    let raise = |x: &Real| {
        if tiny(x) {
            Real::from_dyadic(x.mantissa().signum_ref().into(), floor)
        } else {
            x.clone()
        }
    };
    let argument = mpfr::atan2(&raise(z.im()), &raise(z.re()), work);
    let turn = if tiny(z.re()) || tiny(z.im()) {
        Mag::pow2(floor / 2)
    } else {
        Mag::ZERO
    };
    Ok(Complex::new(modulus, argument.with_error(turn)))
}

/// log z = guess + 2·artanh t, with t = (z - e^guess)/(z + e^guess), from `terms` terms.
pub(super) fn corrected(
    z: &Complex,
    guess: Complex,
    terms: u64,
    prec: u64,
    ctx: &Context,
) -> Result<Complex> {
    let near = exp(&guess, prec, ctx)?;
    let t = z.sub(&near, prec).div(&z.add(&near, prec), prec);
    drop(near);
    let size = t.abs_upper();
    let gain = (-size.exponent()).clamp(0, prec as i64) as u64;
    let left = |order: u64| prec.saturating_sub(order * gain).max(64);
    let square = t.mul(&t, left(3));
    let (mut power, mut sum) = (t.clone(), t);
    for order in (1..terms).map(|k| 2 * k + 1) {
        power = power.mul(&square, left(order));
        sum = sum.add(&power.div(&Complex::from(order as i64), left(order)), prec);
    }
    let order = 2 * terms + 1;
    let tail = size.pow(order) / Mag::from_u64_down(order).mul_down(Mag::ONE.sub_down(size * size));
    Ok(guess.add(&widened(sum, tail, z.is_real()).mul_2exp(1), prec))
}
