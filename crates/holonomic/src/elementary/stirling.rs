//! Gamma, its logarithmic derivatives and zeta, by the Euler–Maclaurin formula.

use std::cmp::Ordering;
use std::ops::Range;

use midrad::{Complex, Mag, Real};
use rug::Integer;

use super::{CircularKind, bernoulli, constant, exp, log, mpfr, widened};
use crate::context::Context;
use crate::{Constant, Error, Result};

/// An argument is moved to the right by at most this much more than the precision asks for.
pub(crate) const MAX_SHIFT: f64 = 2e6;
/// The factors of a rising factorial are multiplied out in blocks of this many.
const BLOCK: u64 = 16;

/// Γ(`z`) to about `prec` bits. It is real if `z` is, and indeterminate if `z` may hold a pole.
pub(crate) fn complex_gamma(z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    if z.abs_upper().exponent() > 56 {
        return Ok(Complex::indeterminate());
    }
    if !z.re().mantissa().is_negative() {
        return right_gamma(z, prec, ctx);
    }
    // Γ(z)·Γ(1 - z) = π / sin πz. Taking out the nearest integer keeps the sine accurate.
    let work = prec + 2 * z.abs_upper().exponent().max(0) as u64 + 16;
    let (whole, pi) = (z.re().nearest_integer(), constant(Constant::Pi, work, ctx)?);
    let angle = z.sub(&whole.clone().into(), work).mul_real(&pi, work);
    let sine = CircularKind::Sin.circular().ball(&angle, work, ctx)?;
    if sine.contains_zero() {
        return Ok(Complex::indeterminate());
    }
    let mirror = right_gamma(&Complex::one().sub(z, work), prec + 4, ctx)?;
    let top = if whole.is_odd() { pi.into_neg() } else { pi };
    Ok(Complex::from(top).div(&sine.mul(&mirror, work), work))
}

/// Γ(`z`) for a midpoint that is not left of the imaginary axis.
fn right_gamma(z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    // Factors are cheaper than the Bernoulli numbers that are not kept.
    let reach = if prec > 4096 { 2 * prec } else { prec / 2 + 8 };
    let size = z.abs_upper().exponent().max(reach.ilog2().into()) as u64;
    let work = prec + 2 * size + 24;
    let z = z.round(work);
    let (centre, shift) = (z.midpoint(), shift_to(&z.midpoint(), reach) as u64);
    // log Γ moves by at most the radius times the largest |ψ|.
    let slope = match z.is_exact() {
        true => Mag::ZERO,
        false => polygamma(0, &z, &1.into(), 16, ctx)?.abs_upper(),
    };
    if !slope.is_finite() {
        return Ok(Complex::indeterminate());
    }
    let w = centre.add(&(shift as i64).into(), work);
    // log Γ(w) = (w - 1/2)·log w - w + log √(2π) + the terms with Bernoulli numbers.
    let half = Complex::one().mul_2exp(-1);
    let main = w
        .sub(&half, work)
        .mul(&log(&w, work, ctx)?, work)
        .sub(&w, work);
    let tolerance = Mag::pow2(-(prec as i64) - 8);
    let rest = bernoulli_terms(0, &w, &Complex::one(), tolerance, ctx)?;
    let turn = constant(Constant::Pi, work, ctx)?.into_mul_2exp(1);
    let far = exp(&main.add(&rest, work), work, ctx)?.mul_real(&turn.sqrt(work), work);
    let mut powers = vec![Complex::one()];
    for k in 0..shift.min(BLOCK) as usize {
        powers.push(powers[k].mul(&centre, work));
    }
    let value = far.div(&rising(&powers, 0..shift, work, ctx)?, work);
    let error = value.abs_upper() * (z.rad() * slope).exp_m1();
    Ok(widened(value, error, z.is_real()))
}

/// About the least whole number that moves `z` right of the imaginary axis and `reach` from 0.
fn shift_to(z: &Complex, reach: u64) -> f64 {
    let (reach, height) = (reach as f64, z.im().abs_lower().to_f64());
    let goal = if height >= reach { 1.0 } else { reach };
    let (centre, radius) = (z.re().to_f64(), z.re().rad().to_f64());
    (goal + 1.01 * radius - centre).ceil().max(0.0)
}

/// The product of z + k over the range, from the first powers of z.
fn rising(powers: &[Complex], range: Range<u64>, prec: u64, ctx: &Context) -> Result<Complex> {
    if range.end - range.start > BLOCK {
        ctx.monitor().check()?;
        let middle = range.start + ((range.end - range.start) / 2).next_multiple_of(BLOCK);
        let left = rising(powers, range.start..middle, prec, ctx)?;
        return Ok(left.mul(&rising(powers, middle..range.end, prec, ctx)?, prec));
    }
    let mut coefficients = vec![Integer::from(1)];
    for k in range {
        let mut lower = Integer::new();
        for c in &mut coefficients {
            lower = std::mem::replace(c, Integer::from(&*c * k) + lower);
        }
        coefficients.push(lower);
    }
    let terms = powers.iter().zip(&coefficients);
    Ok(terms.fold(Complex::zero(), |sum, (power, c)| {
        sum.add(&power.mul_integer(c, prec), prec)
    }))
}

/// ψ⁽ᵏ⁾(`top`/`bottom`), to about `prec` bits of its largest term. An exact fraction is faster.
pub(crate) fn polygamma(
    k: u32,
    top: &Complex,
    bottom: &Integer,
    prec: u64,
    ctx: &Context,
) -> Result<Complex> {
    let sum = hurwitz(u64::from(k) + 1, top, bottom, prec, ctx)?;
    let sign = if k.is_multiple_of(2) { -1 } else { 1 };
    Ok(sum.mul_integer(&(Integer::from(Integer::factorial(k)) * sign), prec + 8))
}

/// ζ(s, a) = Σ (a + n)^-s for a = `top`/`bottom`, and -ψ(a) for s = 1.
pub(super) fn hurwitz(
    s: u64,
    top: &Complex,
    bottom: &Integer,
    prec: u64,
    ctx: &Context,
) -> Result<Complex> {
    let work = prec + 2 * u64::from((prec + s).ilog2()) + 24;
    let unit = Real::from(bottom.clone());
    let a = top.div_real(&unit, work);
    let reach = (prec + s) / 2 + 8;
    let shift = shift_to(&a, reach);
    if !a.is_finite() || shift > reach as f64 + MAX_SHIFT {
        return Ok(Complex::indeterminate());
    }
    let first = Mag::ONE.div_down(a.abs_upper().pow(s));
    let scale = if s == 1 { Mag::ONE } else { first };
    let tolerance = scale.mul_2exp(-(prec as i64) - 8);
    let (scaled_one, step) = (Complex::from(unit.pow(s, work)), Complex::from(unit));
    let (mut sum, mut point) = (Complex::zero(), top.clone());
    for n in 0..shift as i64 {
        ctx.monitor().check()?;
        let term = scaled_one.div(&point.pow(s, work), work);
        if !term.is_finite() {
            return Ok(Complex::indeterminate());
        }
        // Right of the imaginary axis, the terms from w^-s on add up to at most |w|^-s·(1 + π|w|/2).
        let rest = term.abs_upper() * (Mag::ONE + a.add(&n.into(), 32).abs_upper().mul_2exp(1));
        if s > 1 && rest <= tolerance && point.re().sign() == Some(Ordering::Greater) {
            return Ok(widened(sum, rest, a.is_real()));
        }
        sum = sum.add(&term, work);
        point = point.add(&step, work);
    }
    let w = a.add(&(shift as i64).into(), work);
    let power = w.pow(s, work).inv(work);
    let integral = match s {
        1 => log(&w, work, ctx)?.neg(),
        _ => power.mul(&w, work).div(&(s as i64 - 1).into(), work),
    };
    let rest = bernoulli_terms(s, &w, &power, tolerance, ctx)?;
    let parts = [integral, power.mul_2exp(-1), rest];
    Ok(parts.iter().fold(sum, |sum, part| sum.add(part, work)))
}

/// Σ B_2k/(2k)! · s(s+1)…(s+2k-2) · w^(1-s-2k) with its remainder, given `power` = w^-s. For log Γ,
/// s is 0 and the factor s is left out. It is indeterminate unless Re w > 0.
pub(super) fn bernoulli_terms(
    s: u64,
    w: &Complex,
    power: &Complex,
    tolerance: Mag,
    ctx: &Context,
) -> Result<Complex> {
    if w.re().sign() != Some(Ordering::Greater) || !power.is_finite() {
        return Ok(Complex::indeterminate());
    }
    // No term is larger than the power, and each needs only its bits above the tolerance.
    let bits = |size: Mag| (size.exponent() - tolerance.exponent()).clamp(0, 1 << 36) as u64 + 48;
    let scale = tolerance.max(power.abs_lower());
    let prec = bits(scale);
    let inverse = w.inv(prec);
    let square = inverse.mul(&inverse, prec);
    let first = power
        .mul(&inverse, prec)
        .mul_integer(&s.max(1).into(), prec);
    let (mut factor, mut sum) = (first.mul_2exp(-1), Complex::zero());
    let (mut previous, mut work) = (Mag::INFINITY, prec);
    for k in 1_u64.. {
        ctx.monitor().check()?;
        let number = Real::from_rational(&bernoulli(2 * k as u32)?, work);
        let term = factor.mul_real(&number, work);
        sum = sum.add(&term, prec);
        // The remainder is at most |term|·(s + 2k - 1)·π/2.
        let remainder = term.abs_upper() * Mag::from_u64(2 * (s + 2 * k));
        if remainder <= tolerance || remainder >= previous {
            sum = widened(sum, remainder, w.is_real());
            break;
        }
        (previous, work) = (remainder, prec.min(bits(term.abs_upper())));
        let over = Integer::from(s + 2 * k - 1) * (s + 2 * k);
        let under = Integer::from(2 * k + 1) * (2 * k + 2);
        factor = factor.mul(&square, work).mul_integer(&over, work);
        factor = factor.div_real(&under.into(), work);
    }
    Ok(sum)
}

/// ζ(`n`) for n ≥ 2, to about `prec` bits.
pub(crate) fn zeta(n: u64, prec: u64, ctx: &Context) -> Result<Real> {
    if n > prec + 8 {
        // ζ(n) - 1 ≤ 2^-n + ∫₂^∞ t^-n dt ≤ 2^(1-n).
        return Ok(Real::one().with_error(Mag::pow2(1 - n.min(1 << 60) as i64)));
    }
    // MPFR sums in about twice as many bits, and counts them in 32.
    if prec >= 1 << 30 {
        return Err(Error::limit("zeta is past its limit of 2^30 bits"));
    }
    ctx.require_memory(4.0 * prec as f64, "this value of zeta")?;
    Ok(mpfr::zeta(n as u32, prec + 4))
}
