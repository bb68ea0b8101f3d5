//! Constants that one computation uses several times.

use midrad::Real;
use rug::Rational;

use crate::context::Context;
use crate::{Constant, Result};

#[derive(Clone, PartialEq)]
pub(super) enum CacheKey {
    Constant(Constant),
    Gamma(Rational),
}

/// A constant to at least `prec` + 40 bits, computed once for nearby precisions.
pub(crate) fn constant(constant: Constant, prec: u64, ctx: &Context) -> Result<Real> {
    ctx.cache()
        .get(CacheKey::Constant(constant), prec, |_, work| {
            constant.ball(work, ctx)
        })
}
