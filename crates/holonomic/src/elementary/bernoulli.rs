//! Bernoulli numbers, each by itself, so that a long run of them takes the memory of one.

use std::sync::OnceLock;

use midrad::{Mag, Real};
use rug::{Integer, Rational};

use super::constant;
use crate::context::Context;
use crate::{Constant, Result};

/// The first ones take 200 kB together, and serve up to about 5,000 bits.
static FIRST: [OnceLock<Rational>; 512] = [const { OnceLock::new() }; 512];

/// B_n, for an even n ≥ 2.
pub(crate) fn bernoulli(n: u32) -> Result<Rational> {
    let slot = FIRST.get(n as usize / 2);
    if let Some(known) = slot.and_then(OnceLock::get) {
        return Ok(known.clone());
    }
    let value = from_zeta(n)?;
    Ok(match slot {
        Some(slot) => slot.get_or_init(|| value).clone(),
        None => value,
    })
}

fn is_prime(p: u32) -> bool {
    (2..=p.isqrt()).all(|d| !p.is_multiple_of(d))
}

/// |B_n| = 2·n!·ζ(n)/(2π)^n, and its denominator is the product of the primes p with p - 1 | n.
fn from_zeta(n: u32) -> Result<Rational> {
    let primes = (2..=n + 1).filter(|&p| n.is_multiple_of(p - 1) && is_prime(p));
    let denominator: Integer = primes.map(Integer::from).product();
    let top = Real::from((Integer::from(Integer::factorial(n)) * &denominator) << 1u32);
    let (n, ctx) = (u64::from(n), Context::default());
    let size = top.abs_upper().log2() - n as f64 * std::f64::consts::TAU.log2();
    let mut bits = size.max(0.0) as u64 + 6;
    loop {
        let work = bits + 2 * u64::from(n.ilog2()) + 16;
        // Euler's product for 1/ζ(n). The primes from p on lower it by at most Σ_{m ≥ p} m^-n.
        let mut inverse = Real::one();
        for p in (2..).filter(|&p| is_prime(p)) {
            let base = Mag::from_u64(p.into());
            let small = Mag::ONE / base.pow_down(n);
            let rest = small * (Mag::ONE + base / Mag::from_u64_down(n - 1));
            if rest <= Mag::pow2(-(bits as i64)) {
                inverse.add_error(rest);
                break;
            }
            let short = work.saturating_add_signed(small.exponent()).max(32);
            let share = inverse.div(&Real::from(i64::from(p)).pow(n, short), short);
            inverse = inverse.sub(&share, work);
        }
        let turn = constant(Constant::Pi, work, &ctx)?.into_mul_2exp(1);
        let numerator = top.div(&turn.pow(n, work).mul(&inverse, work), work);
        if numerator.rad() < Mag::pow2(-1) {
            let sign = if n.is_multiple_of(4) { -1 } else { 1 };
            return Ok((numerator.nearest_integer() * sign, denominator).into());
        }
        bits += 4;
    }
}
