//! Elementary functions of balls, gamma and zeta.
//!
//! At low precision MPFR gives the values at the midpoints; above that, our own series do.
//! Logarithms and powers are principal, with argument +π on the negative axis.

mod bernoulli;
mod cache;
mod exp;
mod gamma;
mod log;
mod mpfr;
mod power;
mod stirling;
#[cfg(test)]
mod tests;
mod trigonometric;

pub(crate) use crate::cache::on_grid;
pub(crate) use bernoulli::bernoulli;
pub(crate) use cache::constant;
pub(crate) use exp::{exp, exp_scalar};
pub(crate) use gamma::gamma;
pub(crate) use log::{log, log_scalar, meets_cut};
pub(crate) use power::{pow_rational, root};
pub(crate) use stirling::{MAX_SHIFT, complex_gamma, polygamma, zeta};
pub(crate) use trigonometric::{CircularKind, Trigonometric};

use midrad::{Complex, Mag, Real};

use crate::Result;
use crate::context::Context;
use crate::hypergeometric::{TermRatio, partial_sums};

/// Widens a value by `error`; only its real part, if the true value is known to be real.
fn widened(mut value: Complex, error: Mag, real: bool) -> Complex {
    if real {
        value.add_real_error(error);
    } else {
        value.add_error(error);
    }
    value
}

/// Σ w(n)·t(n) over all n ≥ 0 with t(0) = 1, for each weight, from the terms before `end` ≥ 2.
///
/// The weights have no negative coefficient, and from `end` on each weighted term is at most half
/// the one before, so the terms left out add up to at most the last one.
fn whole_sums(terms: &TermRatio, end: u64, prec: u64, ctx: &Context) -> Result<Vec<Real>> {
    let partial = partial_sums(terms, 1..end, prec, ctx)?;
    let sums = partial.sums.into_iter().zip(&terms.weights);
    let whole = sums.map(|(sum, weight)| {
        let last_weight = weight.iter().rev().fold(Mag::ZERO, |w, c| {
            w * Mag::from_u64(end - 1) + Mag::from_integer(c)
        });
        sum.add(&weight[0].clone().into(), prec)
            .with_error(partial.last.abs_upper() * last_weight)
    });
    Ok(whole.collect())
}

/// [`whole_sums`] for a single weight.
fn whole_sum(terms: &TermRatio, end: u64, prec: u64, ctx: &Context) -> Result<Real> {
    Ok(whole_sums(terms, end, prec, ctx)?.swap_remove(0))
}
