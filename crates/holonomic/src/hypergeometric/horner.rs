//! The truncated sum: Horner's rule over exact chunks, from the last, on an unreduced fraction.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use bigmul::Plan;
use midrad::{Complex, Real};
use prodtree::{Accumulator, Cancelled};
use rug::Integer;

use super::ratio::Ratio;
use super::schedule::Schedule;
use super::tree::{Backwards, TermBlock};
use super::{Fractions, LAST_BITS};
use crate::checkpoint::{KeyMaker, complexes, parts};
use crate::context::Context;
use crate::resume::{Keeper, Resumable};

/// The sums from the current chunk on, relative to the term before it.
struct Horner<'a> {
    factors: &'a Backwards<'a>,
    schedule: &'a Schedule,
    /// The denominator, which is exact, then the numerators. Empty before the first chunk.
    state: Vec<Complex>,
    /// The last term, less the powers of the content.
    last: Real,
    plan: Plan,
}

pub(crate) fn exact(integer: Integer) -> Complex {
    Real::from_dyadic(integer, 0).into()
}

pub(crate) fn scale(ball: Complex, exponent: i64) -> Real {
    ball.into_parts().0.into_mul_2exp(exponent)
}

/// Makes the denominator exact. Its error would otherwise outlast the low precision it arose at.
pub(super) fn settle_denominator(denominator: Real, numerators: &mut [Complex]) -> Real {
    // U/V = U'/v for the midpoint v of V, where |U' - U| = |U|·|v - V|/|V|.
    let relative = denominator.rad() / denominator.abs_lower();
    for numerator in numerators.iter_mut().filter(|_| !relative.is_zero()) {
        numerator.add_real_error(numerator.abs_upper() * relative);
    }
    denominator.into_midpoint()
}

impl Accumulator<TermBlock> for Horner<'_> {
    fn chunk_len(&self, done: u64) -> u64 {
        self.schedule.chunk_len(done)
    }

    /// (T + P·U/V) / (Q·2^shift) = (T·V + P·U) / (Q·V·2^shift).
    fn absorb(&mut self, range: Range<u64>, mut block: TermBlock) {
        let (prec, shift) = (self.schedule.prec(range.start), block.shift as i64);
        let whole_p = (!self.state.is_empty())
            .then(|| self.factors.whole_p(&block))
            .flatten();
        let (p, q) = (exact(std::mem::take(&mut block.p)), exact(block.q));
        let ratio = p
            .re()
            .round(LAST_BITS)
            .div(&q.re().round(LAST_BITS), LAST_BITS);
        self.last = self.last.mul(&ratio, LAST_BITS).mul_2exp(-shift);

        let chunk = [q].into_iter().chain(block.sums.into_iter().map(exact));
        self.state = if self.state.is_empty() {
            chunk.map(|ball| ball.into_rounded(prec)).collect()
        } else {
            let p = whole_p.map_or(p, |whole| exact(Arc::unwrap_or_clone(whole)));
            let chunk: Vec<_> = chunk.chain([p]).collect();
            midrad::dots(&self.plan, &chunk, &self.state, prec)
        };
        let denominator = scale(self.state.remove(0), shift);
        let denominator = settle_denominator(denominator, &mut self.state);
        self.state.insert(0, denominator.into());
    }
}

impl Resumable for Horner<'_> {
    fn state(&self) -> Option<Vec<Cow<'_, Real>>> {
        Some(
            parts(&self.state)
                .chain([Cow::Borrowed(&self.last)])
                .collect(),
        )
    }

    fn restore(&mut self, mut state: Vec<Real>) -> bool {
        let fits = state.len() == 2 * self.plan.len() + 1;
        if let Some(last) = state.pop().filter(|_| fits) {
            (self.state, self.last) = (complexes(state).collect(), last);
        }
        fits
    }
}

/// The sums from `start` to the schedule's end, which lies past it.
pub(super) fn sum(
    ratio: &Ratio,
    start: u64,
    schedule: &Schedule,
    ctx: &Context,
) -> Result<Fractions, Cancelled> {
    let (len, count) = (schedule.end() - start, ratio.weights.len());
    let mut plan = Plan::new();
    for k in 0..=count {
        plan.add(k, 0);
        if k > 0 {
            plan.add(count + 1, k);
        }
        plan.finish_sum();
    }
    let factors = Backwards::new(ratio, schedule.end());
    let mut horner = Horner {
        factors: &factors,
        schedule,
        state: Vec::new(),
        last: Real::one(),
        plan,
    };
    ctx.monitor().expect(len);
    let work = len.saturating_mul(schedule.prec(len - 1));
    let keeper = Keeper::new(&horner, work, ctx, || {
        let terms = (
            &ratio.content,
            &ratio.p,
            &ratio.q,
            ratio.shift,
            &ratio.weights,
        );
        KeyMaker::new("first-order sums 1").with((terms, start, schedule))
    });
    keeper.whole_product(&factors, 0..len, &mut horner)?;

    let content = Real::from(ratio.content.clone())
        .into_rounded(LAST_BITS)
        .pow(len, LAST_BITS);
    let mut numerators: Vec<_> = horner
        .state
        .into_iter()
        .map(|ball| ball.into_parts().0)
        .collect();
    let denominator = numerators.remove(0);
    Ok(Fractions {
        numerators,
        denominator,
        last: horner.last.mul(&content, LAST_BITS),
    })
}
