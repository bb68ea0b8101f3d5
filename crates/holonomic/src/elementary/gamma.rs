//! The gamma function of a rational.

use midrad::{Complex, Real};
use rug::{Integer, Rational};

use super::cache::CacheKey;
use super::{constant, exp_scalar, pow_rational, root, whole_sum};
use crate::context::Context;
use crate::exact::Scalar;
use crate::hypergeometric::TermRatio;
use crate::{Constant, Result};

/// Γ(`x`) to about `prec` bits, at a cost that grows with |x|. It is indeterminate at a pole.
pub(crate) fn gamma(x: &Rational, prec: u64, ctx: &Context) -> Result<Real> {
    let steps = Integer::from(x.ceil_ref()) - 1u32;
    let base = Rational::from(x - &steps);
    let Some(count) = steps.as_abs().to_u64() else {
        return Ok(Real::indeterminate());
    };
    let value = in_unit_interval(&base, prec, ctx)?;
    let work = prec + 2 * u64::from(count.max(1).ilog2()) + 16;
    // Γ(a + n) = Γ(a) · a(a+1)…(a+n-1).
    let lowest = if steps.is_negative() { x } else { &base };
    let rising = rising_numerator(lowest, 0..count, work);
    let scale = Real::from(x.denom().clone()).pow(count, work);
    let (over, under) = if steps.is_negative() {
        (scale, rising)
    } else {
        (rising, scale)
    };
    Ok(value.mul(&over, work).div(&under, work))
}

/// The product of the numerators of `a + k`.
fn rising_numerator(a: &Rational, range: std::ops::Range<u64>, prec: u64) -> Real {
    if range.end - range.start <= 8 {
        return range
            .map(|k| Integer::from(a.denom() * k) + a.numer())
            .product::<Integer>()
            .into();
    }
    let middle = range.start.midpoint(range.end);
    rising_numerator(a, range.start..middle, prec)
        .mul(&rising_numerator(a, middle..range.end, prec), prec)
}

/// Γ(`a`) for 0 < a ≤ 1.
fn in_unit_interval(a: &Rational, prec: u64, ctx: &Context) -> Result<Real> {
    ctx.cache()
        .get(CacheKey::Gamma(a.clone()), prec, |point, work| {
            let pi = || constant(Constant::Pi, point, ctx);
            let other = |numerator: u32, denominator: u32| {
                in_unit_interval(&(numerator, denominator).into(), point, ctx)
            };
            let radical =
                |x: Real, order| root(&x.into(), order, work, ctx).map(|z| z.into_parts().0);
            let fraction = |numerator: u32, denominator: u32| {
                Real::from_ratio(&numerator.into(), &denominator.into(), work)
            };
            Ok(match (a.numer().to_u8(), a.denom().to_u8()) {
                (_, Some(1)) => Real::one(),
                (_, Some(2)) => pi()?.sqrt(work),
                // Γ(1/3)³ = (72/5)^(1/4) · π² · F(-9/64000), by Clausen's identity from Brown's series.
                (Some(1), Some(3)) => {
                    let factor = fraction(72, 5)
                        .sqrt(work)
                        .sqrt(work)
                        .mul(&pi()?.pow(2, work), work);
                    radical(
                        eisenstein_root(-1, 125, 13, work, ctx)?.mul(&factor, work),
                        3,
                    )?
                }
                // Γ(1/4)² = (1024/33)^(1/4) · π^(3/2) · F(8/1331), from E₄(2i) = 11/16 · E₄(i).
                (Some(1), Some(4)) => {
                    let pi = pi()?;
                    let factor = fraction(1024, 33)
                        .sqrt(work)
                        .mul(&pi, work)
                        .sqrt(work)
                        .mul(&pi, work);
                    eisenstein_root(1, 11_979, 1, work, ctx)?
                        .mul(&factor, work)
                        .sqrt(work)
                }
                // Γ(1/6) = 2^(-1/3) · √(3/π) · Γ(1/3)², by duplication.
                (Some(1), Some(6)) => {
                    let factor = Real::from(3)
                        .div(&pi()?, work)
                        .sqrt(work)
                        .mul(&radical(fraction(1, 2), 3)?, work);
                    other(1, 3)?.pow(2, work).mul(&factor, work)
                }
                // Γ(1 - 1/n) · Γ(1/n) = π / sin(π/n).
                (_, Some(n @ (3 | 4 | 6))) => {
                    let four_sine_squared = Real::from(match n {
                        3 => 3,
                        4 => 2,
                        _ => 1,
                    });
                    let divisor = four_sine_squared.sqrt(work).mul(&other(1, n.into())?, work);
                    pi()?.into_mul_2exp(1).div(&divisor, work)
                }
                _ => {
                    let cut = (work as f64 * std::f64::consts::LN_2) as u64 + 4;
                    incomplete(
                        a,
                        cut,
                        (cut as f64 * std::f64::consts::E) as u64 + 2,
                        work,
                        ctx,
                    )?
                }
            })
        })
}

/// F(z) = ₂F₁(1/12, 5/12; 1; z) for z/144 = sign / (odd · 2^shift). At z = 1728/j it is E₄^(1/4).
fn eisenstein_root(sign: i32, odd: u32, shift: u64, prec: u64, ctx: &Context) -> Result<Real> {
    let terms = TermRatio {
        // (12n - 11)(12n - 7), so each term is at most |z| times the one before.
        p: [77, -216, 144].map(|c| Integer::from(sign * c)).to_vec(),
        q: [0, 0, odd].map(Integer::from).to_vec(),
        shift,
        weights: vec![vec![1.into()]],
    };
    let gain = shift as f64 + (f64::from(odd) / 144.0).log2();
    whole_sum(&terms, (prec as f64 / gain) as u64 + 3, prec, ctx)
}

/// Γ(a) = N^a e^-N / a · Σ N^n / ((a+1)…(a+n)) + Γ(a, N), for N = `cut` ≥ 1, from the terms before
/// `end` ≥ 2N. The integral Γ(a, N) of t^(a-1) e^-t from N on is at most e^-N, since a ≤ 1.
pub(super) fn incomplete(
    a: &Rational,
    cut: u64,
    end: u64,
    prec: u64,
    ctx: &Context,
) -> Result<Real> {
    let terms = TermRatio {
        p: vec![Integer::from(a.denom() * cut)],
        q: vec![a.numer().clone(), a.denom().clone()],
        shift: 0,
        weights: vec![vec![1.into()]],
    };
    let sum = whole_sum(&terms, end, prec, ctx)?
        .mul_integer(a.denom(), prec)
        .div_integer(a.numer(), prec);
    let decay = exp_scalar(&Scalar::from(-Integer::from(cut)), prec, ctx)?;
    let growth = pow_rational(&Complex::from(Integer::from(cut)), a, prec, ctx)?;
    Ok(sum
        .mul(growth.mul(&decay, prec).re(), prec)
        .with_error(decay.abs_upper()))
}
