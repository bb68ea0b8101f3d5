//! Where the chunks of a truncated sum end, and the precision that each needs.
//!
//! Everything here is a guess in floating point. A bad one costs time or widens the ball.

use std::ops::Range;

use super::ratio::Ratio;

/// A chunk holds about this fraction of the working precision. Joining two chunks of c bits in the
/// tree takes 9 transforms of length 2c, and absorbing one at precision p takes 7 of length c + p,
/// so chunks pay up to 0.8 p.
const CHUNK_FRACTION: f64 = 0.7;
/// Shorter chunks would be all overhead.
pub(super) const MIN_CHUNK_BITS: u64 = 4096;

/// Chunks of one length and one precision, which end where the next stage starts.
#[derive(Hash)]
struct Stage {
    start: u64,
    chunk_len: u64,
    prec: u64,
}

/// The stages of a sum, for a walk from its last term to its first.
#[derive(Hash)]
pub(crate) struct Schedule {
    stages: Vec<Stage>,
    end: u64,
}

/// log2 |t(n)| along the series.
pub(super) struct Heights<'a> {
    ratio: &'a Ratio,
    smooth_from: u64,
    /// The next index.
    pub next: u64,
    /// At the index before the next. It is -∞ once the series has ended.
    pub height: f64,
}

impl<'a> Heights<'a> {
    pub fn new(ratio: &'a Ratio, start: u64) -> Self {
        Self {
            ratio,
            smooth_from: ratio.smooth_from(),
            next: start,
            height: 0.0,
        }
    }

    /// Moves on by at most `limit` terms, by Simpson's rule. Steps are short among the roots.
    pub fn advance(&mut self, limit: u64) {
        let n = self.next;
        let half = (n / if n <= self.smooth_from { 8192 } else { 16 }).min((limit - 1) / 2);
        let slope = |n| self.ratio.measure(n).0;
        self.height += if half == 0 {
            slope(n)
        } else {
            let (ends, middle) = (slope(n) + slope(n + 2 * half), slope(n + half));
            (ends + 4.0 * middle) * half as f64 / 3.0 + ends / 2.0
        };
        self.next += 2 * half + 1;
    }
}

/// Keeps three leading bits, so that the subtrees of different chunks share their lengths.
fn round_length(len: f64) -> u64 {
    let len = (len as u64).max(1);
    let spare = len.ilog2().saturating_sub(2);
    len >> spare << spare
}

impl Schedule {
    /// Chunks of one length and one precision.
    pub(super) fn uniform(range: Range<u64>, chunk_len: u64, prec: u64) -> Self {
        let stage = Stage {
            start: range.start,
            chunk_len,
            prec,
        };
        Self {
            stages: vec![stage],
            end: range.end,
        }
    }

    /// Chunks of O(`prec`) bits, each at `prec` less what its terms have fallen from the largest.
    /// The schedule ends early where a term vanishes.
    pub(super) fn falling(ratio: &Ratio, range: Range<u64>, prec: u64) -> Self {
        let mut heights = Heights::new(ratio, range.start);
        let (mut stages, mut tops) = (Vec::new(), Vec::new());
        // The height at which a weighted term reaches 1.
        let mut peak = -(ratio.weight_bits() as f64);
        while heights.next < range.end && heights.height.is_finite() {
            let (start, left) = (heights.next, range.end - heights.next);
            // The floor keeps the chunks few, should the terms rise again.
            let needed = (prec as f64 - (peak - heights.height)).max(prec as f64 / 16.0);
            let bits = (CHUNK_FRACTION * needed).max(MIN_CHUNK_BITS as f64);
            let len_at = |ahead: f64| bits / ratio.measure(start + (ahead as u64).min(left - 1)).1;
            let chunk_len = round_length(1.07 * len_at(len_at(len_at(0.0) / 2.0) / 2.0));
            let chunks = ((start - range.start) / 64 / chunk_len).max(1);
            let end = start + left.min(chunks * chunk_len);
            heights.advance(1);
            let mut top = heights.height;
            while heights.next < end && heights.height.is_finite() {
                heights.advance(end - heights.next);
                top = top.max(heights.height);
            }
            peak = peak.max(top);
            stages.push(Stage {
                start,
                chunk_len,
                prec,
            });
            tops.push(top);
        }
        let mut later = f64::NEG_INFINITY;
        for (stage, top) in stages.iter_mut().zip(tops).rev() {
            later = later.max(top);
            let fall = (0.999 * (peak - later)) as u64;
            stage.prec = prec.saturating_sub(fall).max(prec.min(64));
        }
        Self {
            stages,
            end: heights.next,
        }
    }

    /// The index after the last term.
    pub fn end(&self) -> u64 {
        self.end
    }

    /// The stage of the term that has `done` terms after it.
    fn stage(&self, done: u64) -> &Stage {
        &self.stages[self
            .stages
            .partition_point(|stage| stage.start < self.end - done)
            - 1]
    }

    /// The length of the chunk that has `done` terms after it.
    pub fn chunk_len(&self, done: u64) -> u64 {
        let stage = self.stage(done);
        stage.chunk_len.min(self.end - done - stage.start)
    }

    /// The precision of the chunk that has `done` terms after it.
    pub fn prec(&self, done: u64) -> u64 {
        self.stage(done).prec
    }
}
