//! Partial sums of series whose terms obey a first-order recurrence over Z.
//!
//! Constants, sums and every first-order step of an equation come here.

mod cancel;
mod direct;
mod horner;
mod polynomial;
mod ratio;
mod rectangular;
mod schedule;
#[cfg(test)]
pub(crate) mod tests;
mod tree;

use std::ops::Range;

use midrad::Real;
use rug::Integer;

use crate::context::Context;
use crate::{Algorithm, Result};
pub(crate) use horner::{exact, scale};
pub(crate) use polynomial::{IndexPolynomial, bit_length, log2};
use ratio::Ratio;
pub(crate) use ratio::twos;
pub(crate) use rectangular::{power_count, sums_at};
pub(crate) use schedule::Schedule;
use schedule::{Heights, MIN_CHUNK_BITS};
pub(crate) use tree::PowerCache;

/// The precision of the last term, which only enters bounds.
const LAST_BITS: u64 = 100;
/// Up to this precision and this many terms, summing term by term is as fast as one leaf of a tree.
const DIRECT_BITS: u64 = 128;
const DIRECT_TERMS: u64 = 32;
/// Peak bytes for each bit of an exact product, and for each bit of the working precision.
const BYTES_PER_BIT: f64 = 1.0;

/// t(n) = t(n-1) · p(n) / (q(n) · 2^shift), where the term before the range is 1.
///
/// Polynomials run from low to high, and q has no zero in the range.
#[derive(Clone, Debug)]
pub(crate) struct TermRatio {
    pub p: Vec<Integer>,
    pub q: Vec<Integer>,
    pub shift: u64,
    pub weights: Vec<Vec<Integer>>,
}

pub(crate) struct Partial {
    /// Σ w_k(n) t(n) over the range, with an error of about 2^-prec · max(1, largest term).
    pub sums: Vec<Real>,
    /// The last term of the range, to at least 30 bits.
    pub last: Real,
}

/// A [`Partial`] before its divisions, for callers that can merge them with their own.
pub(crate) struct Fractions {
    pub numerators: Vec<Real>,
    /// Exact, and not zero.
    pub denominator: Real,
    pub last: Real,
}

/// The weighted sums over `range`, by the context's algorithm.
pub(crate) fn partial_sums(
    terms: &TermRatio,
    range: Range<u64>,
    prec: u64,
    ctx: &Context,
) -> Result<Partial> {
    let len = range.end.saturating_sub(range.start);
    let Fractions {
        numerators,
        denominator,
        last,
    } = partial_fractions(terms, range, prec, ctx)?;
    let mut sums = numerators;
    Real::div_all(
        &mut sums,
        &denominator,
        prec + 8 + u64::from(len.max(1).ilog2()),
    );
    Ok(Partial { sums, last })
}

/// [`partial_sums`] over a common denominator.
pub(crate) fn partial_fractions(
    terms: &TermRatio,
    range: Range<u64>,
    prec: u64,
    ctx: &Context,
) -> Result<Fractions> {
    if range.is_empty() {
        return Ok(Fractions {
            numerators: vec![Real::zero(); terms.weights.len()],
            denominator: Real::one(),
            last: Real::one(),
        });
    }
    let mut ratio = Ratio::new(terms, range.end);
    let algorithm = match ctx.algorithm() {
        Algorithm::Auto if prec <= DIRECT_BITS && range.end - range.start <= DIRECT_TERMS => {
            Algorithm::Direct
        }
        Algorithm::Auto => Algorithm::Truncated,
        forced => forced,
    };
    ctx.record_series(algorithm, range.end - range.start, prec);
    if algorithm == Algorithm::Direct {
        return Ok(direct::sum(&ratio, range, prec, ctx.monitor())?);
    }
    if algorithm == Algorithm::Truncated {
        ratio.cancel_primes((range.end - range.start).min(prec / 2 / ratio.bits()));
    }
    let schedule = schedule(&ratio, range.clone(), prec, algorithm, ctx)?;
    Ok(horner::sum(&ratio, range.start, &schedule, ctx)?)
}

/// The chunks for a range of these terms, for sums that bring their own tree.
pub(crate) fn schedule_for(
    terms: &TermRatio,
    range: Range<u64>,
    prec: u64,
    ctx: &Context,
) -> Result<Schedule> {
    schedule(
        &Ratio::new(terms, range.end),
        range,
        prec,
        ctx.algorithm(),
        ctx,
    )
}

fn schedule(
    ratio: &Ratio,
    range: Range<u64>,
    prec: u64,
    algorithm: Algorithm,
    ctx: &Context,
) -> Result<Schedule> {
    let len = range.end - range.start;
    let exact_bits = len.saturating_mul(ratio.bits());
    let bytes = |bits: u64| BYTES_PER_BIT * bits as f64 * (1 + ratio.weights.len()) as f64;
    let prec = prec + 12 + 2 * u64::from(len.ilog2());
    if algorithm == Algorithm::Exact || exact_bits <= 2 * MIN_CHUNK_BITS {
        ctx.require_memory(bytes(exact_bits), "the exact product tree")?;
        return Ok(Schedule::uniform(range, len, prec));
    }
    ctx.require_memory(bytes(prec), "the sum of the series")?;
    let prec = prec + ratio.weight_growth(&range);
    Ok(Schedule::falling(ratio, range, prec))
}

/// A guess of where a range must end for its last term to be under 2^-`bits`, and of log2 of the
/// largest term on the way. It looks no further than the end of `within`.
pub(crate) fn terms_needed(
    terms: &TermRatio,
    within: Range<u64>,
    at_least: u64,
    bits: f64,
) -> (u64, f64) {
    let ratio = Ratio::new(terms, within.end);
    let mut heights = Heights::new(&ratio, within.start);
    let mut peak = 0.0_f64;
    while heights.next < within.end && heights.height.is_finite() {
        let to_go = if heights.next < at_least {
            at_least - heights.next
        } else if heights.height > -bits {
            ((heights.height + bits) / ratio.measure(heights.next).0.abs() / 2.0) as u64
        } else {
            break;
        };
        heights.advance(to_go.clamp(1, within.end - heights.next));
        peak = peak.max(heights.height);
    }
    (heights.next, peak)
}
