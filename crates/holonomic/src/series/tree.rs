//! The sum by product trees: exact chunks, applied to vectors of balls.
//!
//! The exact tree is the case of one long chunk. In the truncated tree a chunk has about as many
//! bits as the precision, and that precision falls with the terms.

mod resume;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Range;

use super::chunk::{BallChunk, add_term, chunk_len};
use super::exact::ExactRelation;
use super::majorant::TERM_LIMIT;
use super::plain::{next_term, seeds};
use super::steps::{Product, Steps};
use super::{Job, Sums, too_many_terms};
use crate::context::Context;
use crate::{Algorithm, Chunk, Error, Result, Summation};
use midrad::rings::Balls;
use midrad::{Complex, Mag};
use prodtree::{Accumulator, truncated_product};

/// Up to so many terms are summed without chunks, if each factor is as long as half the precision.
const FEW_TERMS: u64 = 8;

pub(super) fn sum(
    job: &Job,
    mut exact: ExactRelation,
    algorithm: Algorithm,
    ctx: &Context,
) -> Result<Sums> {
    let (layout, rows) = (&job.problem.layout, job.problem.rows);
    let is_few = job.forecast.terms <= FEW_TERMS && 2 * exact.height() > job.problem.prec;
    if is_few && algorithm != Algorithm::Exact {
        return term_by_term(State::new(job, &exact, None, algorithm, ctx)?);
    }
    // A mark needs the whole leading polynomial; the tree, which avoids the marks, does not.
    let reduced = exact.without_common_factor();
    let whole = reduced.map(|reduced| std::mem::replace(&mut exact.relation, reduced));
    let steps = Steps::new(&exact, layout.logs(), rows);
    if let Some(whole) = whole {
        exact.relation = whole;
    }

    let mut state = State::new(job, &exact, Some(&steps), algorithm, ctx)?;
    let mut n = state.cross_marks()?;
    let mut keeper = state.keeper(n);
    let mut resumed = keeper.resume(&mut state, n);
    while let Some(range) = resumed.take().or_else(|| Some(n..state.next_end(n)?)) {
        if range.end >= TERM_LIMIT {
            return Err(too_many_terms());
        }
        n = range.end;
        keeper.product(&steps, range, &mut state, false)?;
        state.failure.take().map_or(Ok(()), Err)?;
    }
    ctx.record_series(algorithm, n, state.cap);
    Ok(state.finish(n))
}

/// The last step of a bit burst. Its step matrices would hold many copies of the long point.
fn term_by_term(mut state: State) -> Result<Sums> {
    let mut n = state.cross_marks()?;
    while state.next_end(n).is_some() {
        state.advance(n..n + 1)?;
        n += 1;
    }
    state.ctx.record_series(Algorithm::Truncated, n, state.cap);
    Ok(state.finish(n))
}

struct State<'a> {
    job: &'a Job<'a>,
    exact: &'a ExactRelation,
    /// Without them, the terms are computed one by one.
    steps: Option<&'a Steps>,
    ctx: &'a Context,
    truncated: bool,
    /// The highest relative precision.
    cap: u64,
    /// Row i is u_(n−1−i)·ratio^i.
    terms: VecDeque<Vec<Complex>>,
    /// A lower bound on the modulus of the ratio.
    ratio: Mag,
    sums: Vec<Complex>,
    /// For each column and row, the effect of the radii that were dropped from the terms.
    dropped: Vec<Vec<Mag>>,
    /// The largest term or sum so far, and at least 1. The accuracy is relative to it.
    scale: Mag,
    chunks: Vec<Chunk>,
    failure: Option<Error>,
}

impl<'a> State<'a> {
    fn new(
        job: &'a Job,
        exact: &'a ExactRelation,
        steps: Option<&'a Steps>,
        algorithm: Algorithm,
        ctx: &'a Context,
    ) -> Result<Self> {
        let (layout, rows) = (&job.problem.layout, job.problem.rows);
        let overshoot = |n: u64| job.majorant.tail(n, rows.count).worst().exponent();
        let guard = overshoot(job.settled).max(overshoot(job.forecast.terms));
        Ok(Self {
            job,
            exact,
            steps,
            ctx,
            truncated: algorithm != Algorithm::Exact,
            cap: job.problem.prec + guard.clamp(0, 1 << 20) as u64 + 32,
            terms: vec![vec![Complex::zero(); job.width()]; exact.relation.depth()].into(),
            ratio: exact.ratio(64, ctx)?.abs_lower(),
            sums: vec![Complex::zero(); rows.total() * job.width()],
            dropped: vec![vec![Mag::ZERO; rows.count]; layout.columns.len()],
            scale: Mag::ONE,
            chunks: Vec::new(),
            failure: None,
        })
    }

    fn advance(&mut self, range: Range<u64>) -> Result<()> {
        if self.terms.iter().flatten().all(Complex::is_zero) {
            return Ok(());
        }
        let monitor = self.ctx.monitor();
        let Some(steps) = self.steps else {
            for n in range {
                self.cross(n, None)?;
                if n + 1 >= self.job.settled {
                    self.drop_radii(n + 1);
                }
                monitor.advance(1);
                monitor.check()?;
            }
            return Ok(());
        };
        truncated_product(steps, range, self, monitor)?;
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Sums the terms up to the last mark, and returns the next index.
    fn cross_marks(&mut self) -> Result<u64> {
        let mut given = self.job.problem.given(self.cap)?.into_iter();
        let mut n = 0;
        for mark in &self.job.problem.layout.marks {
            self.advance(n..mark.index)?;
            self.cross(mark.index, given.next())?;
            n = mark.index + 1;
        }
        Ok(n)
    }

    /// Adds one term in balls. At a mark there is no other way, since the step matrix has no denominator.
    fn cross(&mut self, n: u64, given: Option<Vec<Complex>>) -> Result<()> {
        let (layout, rows) = (&self.job.problem.layout, self.job.problem.rows);
        let prec = self.precision(n);
        let ring = Balls::complex(prec);
        let nothing_yet = self.terms.iter().flatten().all(Complex::is_zero);
        if !nothing_yet {
            let ratio = self.exact.ratio(prec, self.ctx)?;
            for value in self.terms.iter_mut().flatten() {
                *value = value.mul(&ratio, prec);
            }
        }
        let term = if let Some(term) = given {
            term
        } else if nothing_yet || layout.multiplicity(n) >= layout.logs() {
            seeds(&ring, self.exact.relation.components(), layout, n)
        } else {
            let relation = self.exact.balls(prec, self.ctx)?;
            next_term(&ring, &relation, layout, n, &self.terms)
                .unwrap_or_else(|| vec![Complex::indeterminate(); self.job.width()])
        };
        let sums = &mut self.sums[rows.first_of(n) * term.len()..];
        add_term(&mut sums[..rows.count * term.len()], &term, n, self.cap);
        self.terms.pop_back();
        self.terms.push_front(term);
        Ok(())
    }

    /// For one column, a measure of each of the last terms, latest first.
    fn sizes(&self, column: usize, measure: fn(&Complex) -> Mag) -> Vec<Mag> {
        let lanes = &self.job.problem.layout.lanes;
        let size = |(i, term): (usize, &Vec<Complex>)| {
            let values = term.iter().zip(lanes.iter().cycle());
            let values = values.filter(|(_, lane)| lane.column == column);
            let largest = values.map(|(value, _)| measure(value)).max();
            largest.unwrap_or(Mag::ZERO) / self.ratio.pow_down(i as u64)
        };
        self.terms.iter().enumerate().map(size).collect()
    }

    /// The bits by which the tail from `n` on is too large. Before the majorant has settled, the
    /// last terms stand in for it.
    fn missing_bits(&self, n: u64) -> f64 {
        let (job, problem) = (self.job, self.job.problem);
        let tail = job.majorant.tail(n, problem.rows.count);
        let missing = |(column, spec): (usize, &super::Column)| {
            let sizes = self.sizes(column, Complex::abs_upper);
            let size = match n >= job.settled {
                true => tail.bound(sizes, problem.rows.count - 1),
                false => sizes[0].max(sizes.into_iter().sum::<Mag>().min(self.scale)),
            };
            let allowed = self.scale.log2() + spec.index as f64 * problem.slack;
            size.log2() - allowed + job.absolute_bits() as f64
        };
        let columns = problem.layout.columns.iter().enumerate();
        columns.map(missing).fold(f64::NEG_INFINITY, f64::max)
    }

    /// How far to go before looking at the tail again, or `None` if it is small enough.
    fn next_end(&self, n: u64) -> Option<u64> {
        let job = self.job;
        let values = || self.terms.iter().flatten();
        if values().all(Complex::is_zero) || !values().all(Complex::is_finite) {
            return None;
        }
        let missing = self.missing_bits(n);
        if n >= job.settled && missing <= 0.0 {
            return None;
        }
        let margin = 4.0 + (job.problem.rows.count as f64) * (job.forecast.terms as f64).log2();
        let end = job.growth.forecast(n, job.settled, missing + margin).terms;
        let end = end.max(n + 1);
        Some(end.min(n.saturating_add(self.chunk_len(n).saturating_mul(4))))
    }

    /// The relative precision that the terms before `n` need.
    fn precision(&self, n: u64) -> u64 {
        if n < self.job.settled {
            return self.cap;
        }
        let guard = self.cap - self.job.problem.prec;
        (self.missing_bits(n).max(0.0) as u64)
            .saturating_add(guard + 16)
            .min(self.cap)
    }

    fn apply(&mut self, range: Range<u64>, chunk: Product) -> Result<()> {
        let prec = self.precision(range.start);
        let lengths = chunk.coordinates.iter().map(bigmul::lanes::length);
        self.chunks.push(Chunk {
            indices: range.clone(),
            bits: lengths.max().unwrap_or(0),
            precision: prec,
        });
        let imbalance = (self.ratio.log2().abs() * self.terms.len() as f64) as u64;
        let series = (self.exact, &self.job.problem.layout);
        let chunk = BallChunk::new(chunk, series, [prec, imbalance], self.ctx)?;
        let needed = match range.start >= self.job.settled {
            true => prec,
            false => {
                self.job.absolute_bits() + self.cap - self.job.problem.prec
                    + self.sizes_above_scale()
            }
        };
        let state_prec = match range.end >= self.job.settled {
            true => (needed + imbalance + 32)
                .saturating_sub(chunk.fall())
                .clamp(self.cap.min(64), self.cap),
            false => self.cap,
        };

        let [terms, sums] = chunk.apply(self.terms.drain(..).flatten().collect(), state_prec);
        for (sum, added) in self.sums.iter_mut().zip(sums) {
            *sum = sum.add(&added, self.cap);
        }
        let (depth, mut terms) = (terms.len() / self.job.width(), terms.into_iter());
        self.terms = (0..depth)
            .map(|_| terms.by_ref().take(self.job.width()).collect())
            .collect();
        let first_row = self.sums[..self.job.width()].iter().chain(&self.terms[0]);
        self.scale = first_row.map(Complex::abs_lower).fold(self.scale, Mag::max);
        if range.end >= self.job.settled {
            self.drop_radii(range.end);
        }
        Ok(())
    }

    /// The bits by which the last terms exceed the scale.
    fn sizes_above_scale(&self) -> u64 {
        let largest = self.terms.iter().flatten().map(Complex::abs_upper).max();
        (largest.unwrap_or(Mag::ZERO).log2() - self.scale.log2()).max(0.0) as u64
    }

    /// Goes on from the midpoints. The difference is a solution whose last terms are within the
    /// radii, so the tail bound covers all that it will ever add. Radii that were carried along
    /// would instead grow with each chunk.
    fn drop_radii(&mut self, n: u64) {
        let tail = self.job.majorant.tail(n, self.job.problem.rows.count);
        for column in 0..self.dropped.len() {
            let radii = self.sizes(column, Complex::rad);
            for (row, dropped) in self.dropped[column].iter_mut().enumerate() {
                *dropped += tail.bound(radii.iter().copied(), row);
            }
        }
        for value in self.terms.iter_mut().flatten() {
            *value = std::mem::replace(value, Complex::zero()).into_midpoint();
        }
    }

    fn finish(mut self, n: u64) -> Sums {
        let job = self.job;
        let tail = job.majorant.tail(n, job.problem.rows.count);
        let radii = self.sums[..job.width()].iter().map(Complex::rad);
        let dropped = self.dropped.iter().map(|rows| rows[0]);
        let rounding = radii.fold(Mag::ZERO, Mag::max) + dropped.fold(Mag::ZERO, Mag::max);
        let mut left_out = Mag::ZERO;
        for column in 0..self.dropped.len() {
            let sizes = self.sizes(column, Complex::abs_upper);
            left_out = left_out.max(tail.bound(sizes.iter().copied(), 0));
            for (row, error) in self.dropped[column].iter_mut().enumerate() {
                *error += tail.bound(sizes.iter().copied(), row);
            }
        }
        let summation = Summation::new(n, self.chunks, [left_out, rounding]);
        Sums::new(
            job,
            self.sums,
            job.real,
            self.cap,
            summation,
            |row, column| self.dropped[column][row],
        )
    }
}

impl Accumulator<Product> for State<'_> {
    fn chunk_len(&self, start: u64) -> u64 {
        let Some(steps) = self.steps.filter(|_| self.truncated) else {
            return u64::MAX;
        };
        let len = chunk_len(steps, start, self.precision(start).max(self.cap / 4));
        // A last chunk a little longer than the others saves applying a short one.
        let left = self.job.forecast.terms.saturating_sub(start);
        if len >= 8 && left > len && left <= len + len / 4 {
            len + len / 4 + 1
        } else {
            len
        }
    }

    fn absorb(&mut self, range: Range<u64>, chunk: Product) {
        if self.failure.is_none() {
            self.failure = self.apply(range, chunk).err();
        }
    }
}
