//! Values that one computation uses several times.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

use midrad::Real;

use crate::Result;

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

/// A key, a grid point and their value. Keys of different types differ.
type Cached = (Box<dyn Any + Send>, u64, Real);

/// The most recent values.
#[derive(Default)]
pub(crate) struct Cache(Mutex<Vec<Cached>>);

impl Cache {
    /// The value for the grid point of `prec`. `compute` gets that point and a working precision.
    pub(crate) fn get<K: Any + Send + PartialEq>(
        &self,
        key: K,
        prec: u64,
        compute: impl FnOnce(u64, u64) -> Result<Real>,
    ) -> Result<Real> {
        let point = on_grid(prec);
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, _, value)) = entries()
            .iter()
            .find(|entry| entry.0.downcast_ref() == Some(&key) && entry.1 == point)
        {
            return Ok(value.clone());
        }
        // No lock is held here: a thread that waits in a join may take up a job that asks again.
        let value = compute(point, point + GUARD_BITS)?;
        let mut entries = entries();
        if entries.len() == CAPACITY {
            entries.remove(0);
        }
        entries.push((Box::new(key), point, value.clone()));
        Ok(value)
    }
}
