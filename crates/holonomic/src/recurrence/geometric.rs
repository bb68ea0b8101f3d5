//! The rest of a sum whose terms fall at least geometrically, or end.

use std::borrow::Cow;
use std::ops::Range;

use midrad::{Complex, Mag, Real};
use prodtree::{Accumulator, Factors, exact_product};
use rug::Integer;

use super::rule::Rule;
use super::tail::TailBound;
use super::transfer::{Columns, Transfer, limit_steps, matrix_plan};
use crate::checkpoint::{KeyMaker, complexes, parts};
use crate::context::Context;
use crate::exact::Poly;
use crate::hypergeometric::{TermRatio, exact, partial_sums, terms_needed};
use crate::resume::{Keeper, Resumable};
use crate::{Algorithm, Result};

/// Searches for the number of terms stop here, just past the limit on steps.
const FAR: u64 = 1 << 41;

/// Σ a(m) / a(next − 1) from `next` on, for a real rule of order 1 with no right side.
///
/// The terms vanish from `vanishes` on, or obey `tail`, or both.
pub(super) fn first_order(
    rule: &Rule,
    next: i64,
    vanishes: Option<i64>,
    tail: Option<&TailBound>,
    prec: u64,
    ctx: &Context,
) -> Result<Real> {
    let rule = rule.shifted(next);
    let integers = |c: &Poly| c.numerators().iter().map(|c| c.re.clone()).collect();
    let terms = TermRatio {
        p: integers(&-&rule.coefficients[0]),
        q: integers(rule.lead()),
        shift: 0,
        weights: vec![vec![Integer::from(1)]],
    };
    let at_most = vanishes.map_or(FAR, |index| FAR.min((index - next) as u64));
    let (at_least, weight) = tail.map_or((at_most, Mag::ZERO), |tail| {
        ((tail.from - next) as u64, tail.weights[0])
    });
    limit_steps(at_least.min(at_most))?;
    let (end, peak) = terms_needed(
        &terms,
        0..at_most,
        at_least,
        prec as f64 + weight.log2().max(0.0),
    );
    limit_steps(end)?;
    // Terms that grow first may cancel. A few bits for that now save a second attempt.
    let partial = partial_sums(
        &terms,
        0..end,
        prec + (peak as u64).min(prec / 4 + 1024),
        ctx,
    )?;
    let error = match end {
        _ if vanishes == Some(next + end as i64) => Mag::ZERO,
        _ if end >= at_least && tail.is_some() => weight * partial.last.abs_upper(),
        _ => Mag::INFINITY,
    };
    Ok(partial.sums[0].clone().with_error(error))
}

/// The last terms and the sum so far, as balls.
#[derive(Clone)]
struct Running<'a> {
    /// For the layout of a state.
    transfer: &'a Transfer,
    tail: &'a TailBound,
    /// The step from which the tail bound holds.
    bounded_from: u64,
    /// Real balls. Their rows for the sum are zero between chunks.
    state: Vec<Complex>,
    /// The real and imaginary part.
    total: [Real; 2],
    prec: u64,
    /// The error allowed in the total, once the tail bound holds.
    tolerance: Option<Mag>,
    /// The bits that a step adds to a chunk. Without it, chunks are single steps.
    step_bits: Option<u64>,
}

impl<'a> Running<'a> {
    fn new(
        transfer: &'a Transfer,
        tail: &'a TailBound,
        next: i64,
        window: &[Complex],
        prec: u64,
    ) -> Self {
        let state = window
            .iter()
            .cloned()
            .chain([Complex::zero()])
            .map(Complex::into_parts);
        Self {
            transfer,
            tail,
            bounded_from: (tail.from - next) as u64,
            state: transfer
                .flatten(state, Real::is_zero)
                .into_iter()
                .map(Complex::from)
                .collect(),
            total: [Real::zero(), Real::zero()],
            prec,
            tolerance: None,
            step_bits: None,
        }
    }

    /// The tail bound for a window whose entries have these sizes.
    fn tail_of(&self, size: impl Fn(&Complex) -> Mag) -> Mag {
        let bound = |(slot, &weight): (usize, &Mag)| {
            let (re, im) = self.transfer.parts_of(&self.state, slot);
            weight * (size(re) + im.map_or(Mag::ZERO, &size))
        };
        self.tail.weights.iter().enumerate().map(bound).sum()
    }

    /// Widens the total, but not an imaginary part that stays zero.
    fn add_error(&mut self, error: Mag) {
        let parts = if self.transfer.parts_of(&self.state, 0).1.is_some() {
            2
        } else {
            1
        };
        self.total[..parts]
            .iter_mut()
            .for_each(|part| part.add_error(error));
    }

    /// log2 of the tail bound over the tolerance.
    fn bits_to_go(&self) -> f64 {
        self.tolerance.map_or(self.prec as f64, |tolerance| {
            (self.tail_of(Complex::abs_upper) / tolerance).log2()
        })
    }

    fn working_precision(&self) -> u64 {
        self.prec.min(self.bits_to_go() as u64) + 48
    }

    /// The whole sum, once the tail bound holds.
    fn finish(mut self) -> Complex {
        self.add_error(self.tail_of(Complex::abs_upper));
        let [re, im] = self.total;
        Complex::new(re, im)
    }

    /// The size that the error is measured against: that of the terms and the sum.
    fn largest(&self) -> Mag {
        let sizes = self
            .state
            .iter()
            .map(Complex::abs_upper)
            .chain(self.total.iter().map(Real::abs_upper));
        sizes.fold(Mag::ZERO, Mag::max)
    }
}

impl Resumable for Running<'_> {
    fn state(&self) -> Option<Vec<Cow<'_, Real>>> {
        Some(
            parts(&self.state)
                .chain(self.total.iter().map(Cow::Borrowed))
                .collect(),
        )
    }

    fn restore(&mut self, mut state: Vec<Real>) -> bool {
        let fits = state.len() == 2 * self.state.len() + 2;
        if fits {
            self.total
                .swap_with_slice(&mut state[2 * self.state.len()..]);
            self.state = complexes(state).take(self.state.len()).collect();
        }
        fits
    }
}

impl Accumulator<Columns> for Running<'_> {
    fn chunk_len(&self, _: u64) -> u64 {
        let bits = (self.working_precision().max(self.prec / 16) / 2).max(1024);
        self.step_bits.map_or(1, |step| bits / step)
    }

    fn absorb(&mut self, range: Range<u64>, chunk: Columns) {
        let (transfer, prec) = (self.transfer, self.working_precision());
        let plan = matrix_plan(transfer.rows, self.state.len() / transfer.rows, |k| {
            chunk.entries[k].is_zero()
        });
        let matrix: Vec<_> = chunk.entries.into_iter().map(exact).collect();
        self.state = midrad::dots(&plan, &matrix, &self.state, prec);
        Complex::div_all(&mut self.state, &exact(chunk.denominator), prec);

        let sum_rows = self
            .state
            .chunks_mut(transfer.rows)
            .flat_map(|column| &mut column[transfer.order * transfer.parts..]);
        for (total, sum) in self.total.iter_mut().zip(sum_rows) {
            *total = total.add(std::mem::replace(sum, Complex::zero()).re(), self.prec + 48);
        }
        if range.end >= self.bounded_from {
            // The error in the window starts a solution too, so the tail bound covers all that it
            // adds to the sum. Radii pushed through the recurrence would grow at every step.
            self.add_error(self.tail_of(Complex::rad));
            self.state = std::mem::take(&mut self.state)
                .into_iter()
                .map(Complex::into_midpoint)
                .collect();
        }
    }
}

/// Σ a(m) from `next` on, where `window` holds the r terms before, for any homogeneous rule.
pub(super) fn any_order(
    rule: &Rule,
    next: i64,
    window: &[Complex],
    tail: &TailBound,
    prec: u64,
    ctx: &Context,
) -> Result<Complex> {
    let layout = Transfer::new(rule, next, 0, true);
    let algorithm = match ctx.algorithm() {
        Algorithm::Exact => Algorithm::Exact,
        _ if layout.is_direct(prec, ctx) => Algorithm::Direct,
        _ => Algorithm::Truncated,
    };
    let start = Running::new(&layout, tail, next, window, prec);
    let (mut running, mut product) = (start.clone(), None);
    let (mut done, mut leg, mut before) = (0, start.bounded_from.max(8), f64::NAN);
    loop {
        let range = done..done + leg;
        done = range.end;
        limit_steps(done)?;
        let transfer = Transfer::new(rule, next, done, true);
        ctx.monitor().expect(leg);
        let tolerance = running.tolerance;
        if algorithm == Algorithm::Exact {
            transfer.require_memory(
                done as f64 * transfer.bits as f64,
                "the exact product tree",
                ctx,
            )?;
            let earlier = product.take().unwrap_or_else(|| transfer.identity());
            let whole = product
                .insert(transfer.apply(&exact_product(&transfer, range, ctx.monitor())?, &earlier));
            running = start.clone();
            running.absorb(0..done, whole.clone());
        } else {
            transfer.require_memory(2.0 * prec as f64, "the sum", ctx)?;
            running.step_bits = (algorithm == Algorithm::Truncated).then_some(transfer.bits);
            let keeper = Keeper::new(&running, leg.saturating_mul(prec), ctx, || {
                let settings = (prec, tolerance, running.bounded_from, running.step_bits);
                KeyMaker::new("geometric sum 1").with((&transfer, tail, &range, settings))
            });
            keeper.whole_product(&transfer, range, &mut running)?;
        }
        running.tolerance = tolerance.or_else(|| Some(running.largest().mul_2exp(-(prec as i64))));
        let to_go = running.bits_to_go();
        if to_go <= 0.0 || !to_go.is_finite() {
            ctx.record_series(algorithm, done, prec);
            return Ok(running.finish());
        }
        // Go on at the rate of the last leg, but not so far that a change of rate would waste much.
        let rate = (before - to_go) / leg as f64;
        leg = if rate > 0.0 {
            ((to_go / rate) as u64).saturating_add(4).min(3 * done)
        } else {
            done
        };
        before = to_go;
    }
}
