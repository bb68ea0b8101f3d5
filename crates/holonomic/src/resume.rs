//! Truncated products that keep their state between chunks, and go on from it.

use std::borrow::Cow;
use std::ops::Range;
use std::time::Instant;

use midrad::Real;
use prodtree::{Accumulator, Cancelled, Factors, truncated_product};

use crate::checkpoint::{Key, KeyMaker, Unit};
use crate::context::Context;

/// A sum with fewer terms times bits than this is over before a file could be looked for.
const LEAST_WORK: u64 = 1 << 26;

/// An accumulator whose state between two chunks is a list of balls.
pub(crate) trait Resumable {
    /// All that absorbing changes, or nothing if that has failed.
    fn state(&self) -> Option<Vec<Cow<'_, Real>>>;

    /// Takes up what [`state`](Self::state) gave. If that has the wrong length, nothing changes.
    fn restore(&mut self, state: Vec<Real>) -> bool;
}

/// Keeps the latest state of one sum in the context's checkpoint, if it has one.
pub(crate) struct Keeper<'a> {
    ctx: &'a Context,
    key: Option<Key>,
    /// When the state was last written, and its size when it was last looked at.
    since: Instant,
    bytes: u64,
}

impl<'a> Keeper<'a> {
    /// `describe` must cover the factors and all that absorbing them depends on, apart from the
    /// accumulator's state. `work` is about the terms times their bits.
    pub fn new(
        accumulator: &impl Resumable,
        work: u64,
        ctx: &'a Context,
        describe: impl FnOnce() -> KeyMaker,
    ) -> Self {
        let is_kept = ctx.options().checkpoint.is_some() && work >= LEAST_WORK;
        let key = || describe().with(accumulator.state()).key();
        Self {
            ctx,
            key: is_kept.then(key),
            since: Instant::now(),
            bytes: 0,
        }
    }

    /// Restores a kept state, and gives what was left of the range that it was in. The monitor
    /// is told of the factors from `start` on that this saves.
    pub fn resume(&mut self, accumulator: &mut impl Resumable, start: u64) -> Option<Range<u64>> {
        let unit = self.ctx.load(self.key.as_ref()?)?;
        let [next, end] = <[i64; 2]>::try_from(&unit.words[..])
            .ok()?
            .map(|word| word as u64);
        accumulator.restore(unit.into_balls()).then(|| {
            self.ctx.monitor().advance(next.saturating_sub(start));
            next..end
        })
    }

    /// [`truncated_product`], which keeps the state whenever that is worth its time. The end of
    /// the range counts as finished work if `is_last`.
    pub fn product<F: Factors, A: Accumulator<F::Product> + Resumable>(
        &mut self,
        factors: &F,
        range: Range<u64>,
        accumulator: &mut A,
        is_last: bool,
    ) -> Result<(), Cancelled> {
        let (monitor, end) = (self.ctx.monitor(), range.end);
        let mut kept = Kept {
            keeper: self,
            accumulator,
            end,
            is_last,
        };
        truncated_product(factors, range, &mut kept, monitor)
    }

    /// The product over a range that is the whole sum.
    pub fn whole_product<F: Factors, A: Accumulator<F::Product> + Resumable>(
        mut self,
        factors: &F,
        range: Range<u64>,
        accumulator: &mut A,
    ) -> Result<(), Cancelled> {
        let rest = self.resume(accumulator, range.start).unwrap_or(range);
        self.product(factors, rest, accumulator, true)
    }

    fn offer(&mut self, accumulator: &impl Resumable, rest: Range<u64>, is_finished: bool) {
        let (Some(key), Some(checkpoint)) = (&self.key, &self.ctx.options().checkpoint) else {
            return;
        };
        let work = self.since.elapsed();
        if !checkpoint.wants(work, self.bytes, is_finished) {
            return;
        }
        let Some(balls) = accumulator.state() else {
            return;
        };
        let words = vec![rest.start as i64, rest.end as i64];
        let unit = Unit { words, balls };
        self.bytes = unit.bytes();
        if self.ctx.keep(key, &unit, work, is_finished) {
            self.since = Instant::now();
        }
    }
}

struct Kept<'a, 'b, A> {
    keeper: &'a mut Keeper<'b>,
    accumulator: &'a mut A,
    end: u64,
    is_last: bool,
}

impl<P, A: Accumulator<P> + Resumable> Accumulator<P> for Kept<'_, '_, A> {
    fn chunk_len(&self, start: u64) -> u64 {
        self.accumulator.chunk_len(start)
    }

    fn absorb(&mut self, range: Range<u64>, chunk: P) {
        let rest = range.end..self.end;
        self.accumulator.absorb(range, chunk);
        let is_finished = self.is_last && rest.is_empty();
        self.keeper.offer(self.accumulator, rest, is_finished);
    }
}
