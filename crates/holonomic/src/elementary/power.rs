//! Principal roots and rational powers, by Newton's method.

use midrad::{Complex, Mag};
use rug::Rational;
use rug::integer::IntegerExt64;

use super::{exp, log, meets_cut, widened};
use crate::Result;
use crate::context::Context;

/// Newton's method starts from exp and log at about this precision.
const START_BITS: u64 = 400;

/// `z`^`exponent`, to about `prec` bits.
pub(crate) fn pow_rational(
    z: &Complex,
    exponent: &Rational,
    prec: u64,
    ctx: &Context,
) -> Result<Complex> {
    let work = prec + exponent.numer().significant_bits_64() + 8;
    let (Some(power), Some(order)) = (
        exponent.numer().as_abs().to_u64(),
        exponent.denom().to_u64(),
    ) else {
        let product = log(z, work, ctx)?.mul_integer(exponent.numer(), work + 64);
        return exp(
            &product.div(&exponent.denom().clone().into(), work + 64),
            prec,
            ctx,
        );
    };
    let value = root(z, order, work, ctx)?.pow(power, work);
    Ok(if exponent.is_negative() {
        value.inv(prec + 4)
    } else {
        value
    })
}

/// The principal root of this order, which is at least 1.
pub(crate) fn root(z: &Complex, order: u64, prec: u64, ctx: &Context) -> Result<Complex> {
    if order == 1 || z.is_zero() {
        return Ok(z.round(prec));
    }
    if order == 2 {
        return Ok(z.sqrt(prec));
    }
    if !z.is_finite() {
        return Ok(Complex::indeterminate());
    }
    if meets_cut(z) || z.abs_lower() <= z.rad() {
        let largest = root(&midrad::Real::from(z.abs_upper()).into(), order, 32, ctx)?;
        return Ok(Complex::zero().with_error(largest.abs_upper()));
    }
    let work = prec + 2 * u64::from(order.ilog2()) + 16;
    let z = z.round(work);
    let (centre, lower) = (z.midpoint(), z.abs_lower());
    let value = if work <= START_BITS {
        by_logarithm(&centre, order, false, work, ctx)?
    } else {
        let guess = inverse_root(&centre, order, half(work, order), ctx)?.into_midpoint();
        let power = guess.pow(order - 1, work).mul(&centre, work);
        let residue = Complex::one().sub(&power.mul(&guess, work), work);
        binomial_step(power, &residue, order - 1, order, work)
    };
    // The logarithm of the root moves by at most rad / (order · |z|).
    let error = value.abs_upper() * (z.rad() / lower / Mag::from_u64_down(order)).exp_m1();
    let real = value.is_real() && z.is_real();
    Ok(widened(value, error, real))
}

/// The precision from which one step of Newton's method reaches `prec`.
fn half(prec: u64, order: u64) -> u64 {
    prec / 2 + 2 * u64::from(order.ilog2()) + 16
}

fn by_logarithm(
    z: &Complex,
    order: u64,
    inverse: bool,
    prec: u64,
    ctx: &Context,
) -> Result<Complex> {
    let share = log(z, prec, ctx)?.div(&rug::Integer::from(order).into(), prec + 64);
    exp(&if inverse { share.neg() } else { share }, prec, ctx)
}

/// z^(-1/order) for an exact `z`.
fn inverse_root(z: &Complex, order: u64, prec: u64, ctx: &Context) -> Result<Complex> {
    if prec <= START_BITS {
        return by_logarithm(z, order, true, prec, ctx);
    }
    let guess = inverse_root(z, order, half(prec, order), ctx)?.into_midpoint();
    let residue = Complex::one().sub(&guess.pow(order, prec).mul(z, prec), prec);
    Ok(binomial_step(guess, &residue, 1, order, prec))
}

/// `value` · (1 - `residue`)^(-a/b) for a ≤ b. The binomial coefficients lie between 0 and 1.
pub(super) fn binomial_step(
    value: Complex,
    residue: &Complex,
    a: u64,
    b: u64,
    prec: u64,
) -> Complex {
    let size = residue.abs_upper();
    let short = prec.saturating_add_signed(size.exponent().min(0)).max(64) + 8;
    let linear = residue
        .mul_integer(&a.into(), short)
        .div(&rug::Integer::from(b).into(), short);
    let change = widened(
        linear,
        size * size / Mag::ONE.sub_down(size),
        residue.is_real(),
    );
    value.add(&value.mul(&change, short), prec)
}
