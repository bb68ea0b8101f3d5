//! MPFR's correctly rounded functions, as balls. Arguments must have exponents of moderate size.

use std::cmp::Ordering;

use midrad::{Mag, Real};
use rug::integer::IntegerExt64;
use rug::{Assign, Float};

/// Up to this precision MPFR is faster than our series.
pub(super) const MAX_BITS: u64 = 8192;

/// The midpoint, exactly.
fn float(x: &Real) -> Float {
    Float::with_val_64(x.mantissa().significant_bits_64().max(2), x.mantissa())
        << x.unit_exponent() as i32
}

/// A result rounded to nearest is within half a unit in its last place.
fn ball((value, rounding): (Float, Ordering)) -> Real {
    let error = match (rounding, value.get_exp()) {
        (Ordering::Equal, _) => Mag::ZERO,
        (_, Some(exponent)) => Mag::pow2(i64::from(exponent) - i64::from(value.prec()) - 1),
        (_, None) => Mag::INFINITY,
    };
    Real::from_float(&value).with_error(error)
}

fn rounded<T>(value: T, prec: u64) -> Real
where
    Float: rug::ops::AssignRound<T, Round = rug::float::Round, Ordering = Ordering>,
{
    ball(Float::with_val_round(
        prec as u32,
        value,
        rug::float::Round::Nearest,
    ))
}

pub(super) fn exp(x: &Real, prec: u64) -> Real {
    rounded(float(x).exp_ref(), prec)
}

pub(super) fn log(x: &Real, prec: u64) -> Real {
    rounded(float(x).ln_ref(), prec)
}

pub(super) fn zeta(n: u32, prec: u64) -> Real {
    rounded(Float::zeta_u(n), prec)
}

pub(super) fn atan2(y: &Real, x: &Real, prec: u64) -> Real {
    rounded(float(y).atan2_ref(&float(x)), prec)
}

pub(super) fn sin_cos(x: &Real, prec: u64) -> (Real, Real) {
    let mut pair = (Float::new(prec as u32), Float::new(prec as u32));
    pair.assign(float(x).sin_cos_ref());
    (
        ball((pair.0, Ordering::Less)),
        ball((pair.1, Ordering::Less)),
    )
}
