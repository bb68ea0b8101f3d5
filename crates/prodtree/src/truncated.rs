//! The truncated product tree: exact chunks, absorbed one at a time.

use std::ops::Range;

use crate::{Cancelled, Factors, Monitor, exact_product};

/// A state of bounded size that takes in exact products of consecutive chunks.
pub trait Accumulator<P> {
    /// How many factors the chunk that begins at `start` should have. It is asked after the
    /// previous chunk is absorbed, and the answer is clipped to at least 1 and to the range.
    fn chunk_len(&self, start: u64) -> u64;

    /// Takes in the product of the factors in `range`.
    fn absorb(&mut self, range: Range<u64>, chunk: P);
}

/// Feeds the factors in `range` to the accumulator, in chunks and in order.
///
/// Only one chunk exists at a time, so memory is that of a chunk and of the accumulator.
///
/// # Errors
/// If the monitor is cancelled.
pub fn truncated_product<F, A>(
    factors: &F,
    range: Range<u64>,
    accumulator: &mut A,
    monitor: &Monitor,
) -> Result<(), Cancelled>
where
    F: Factors + ?Sized,
    A: Accumulator<F::Product> + ?Sized,
{
    let mut start = range.start;
    while start < range.end {
        let end = start + accumulator.chunk_len(start).clamp(1, range.end - start);
        let chunk = exact_product(factors, start..end, monitor)?;
        monitor.check()?;
        accumulator.absorb(start..end, chunk);
        start = end;
    }
    Ok(())
}
