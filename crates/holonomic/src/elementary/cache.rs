//! Constants that one computation uses several times.

use std::sync::{Mutex, PoisonError};

use midrad::Real;
use rug::Rational;

use crate::context::Context;
use crate::{Constant, Result};

/// Bits that a cached value has beyond its grid point, so that values derived from it can be cached
/// at the same point.
const GUARD_BITS: u64 = 48;
const CAPACITY: usize = 12;

/// Rounds a precision up to a grid whose points are 64 bits or under 1% apart.
///
/// A value is computed for a grid point and reused only for that point, so it does not depend on
/// what was asked before.
pub(crate) fn on_grid(prec: u64) -> u64 {
    prec.max(1)
        .next_multiple_of(1 << prec.max(1 << 13).ilog2() >> 7)
}

#[derive(Clone, PartialEq)]
pub(super) enum Key {
    Constant(Constant),
    Gamma(Rational),
}

/// The most recent values, each with its grid point.
#[derive(Default)]
pub(crate) struct Cache(Mutex<Vec<(Key, u64, Real)>>);

impl Cache {
    /// The value for the grid point of `prec`. `compute` gets that point and a working precision.
    pub(super) fn get(
        &self,
        key: Key,
        prec: u64,
        compute: impl FnOnce(u64, u64) -> Result<Real>,
    ) -> Result<Real> {
        let point = on_grid(prec);
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, _, value)) = entries()
            .iter()
            .find(|entry| entry.0 == key && entry.1 == point)
        {
            return Ok(value.clone());
        }
        // No lock is held here: a thread that waits in a join may take up a job that asks again.
        let value = compute(point, point + GUARD_BITS)?;
        let mut entries = entries();
        if entries.len() == CAPACITY {
            entries.remove(0);
        }
        entries.push((key, point, value.clone()));
        Ok(value)
    }
}

/// A constant to at least `prec` + 40 bits, computed once for nearby precisions.
pub(crate) fn constant(constant: Constant, prec: u64, ctx: &Context) -> Result<Real> {
    ctx.cache().get(Key::Constant(constant), prec, |_, work| {
        constant.ball(work, ctx)
    })
}
