//! The direct sum: term by term in fixed point, with the rounding errors bounded as a whole.

use bigmul::lanes::{Fused, Lanes, Narrow, Plain, Wide};
use midrad::{Complex, Mag, Real};

use super::fixed::FixedSum;
use super::folded::{Folded, fixed};
use super::rounding::Rounding;
use super::solver::LOCAL_ERROR;
use super::{Job, Sums};
use crate::context::Context;
use crate::{Algorithm, Result, Summation};

/// Terms between two reports of progress.
const REPORT_EVERY: u64 = 64;

pub(super) fn sum(job: &Job, ctx: &Context) -> Result<Sums> {
    match (job.vector_lanes(), Narrow::new(), Wide::new(), Fused::new()) {
        (4, Some(narrow), ..) => sum_on(narrow, job, ctx),
        (8, _, Some(wide), _) => sum_on(wide, job, ctx),
        (4, .., Some(fused)) => sum_on(fused, job, ctx),
        _ => sum_on(Plain, job, ctx),
    }
}

fn sum_on(lanes: impl Lanes, job: &Job, ctx: &Context) -> Result<Sums> {
    let (problem, majorant) = (job.problem, &job.majorant);
    let (rows, expected) = (problem.rows, job.forecast.terms);
    let exact = problem
        .source
        .gaussian(job.absolute_bits())
        .map(Folded::exact);
    let analyse = |folded: &Folded| {
        let lengths = [job.settled, expected];
        Rounding::new(
            lanes,
            folded,
            majorant,
            &problem.layout,
            rows.count,
            lengths,
            ctx.monitor(),
        )
    };
    let rounding = match &exact {
        Some(folded) => analyse(folded)?,
        None => analyse(&Folded::rounded(&job.balls, job.ball_bits))?,
    };

    // The last terms must be able to show that the tail is small, above the noise of rounding.
    let noise = rounding.bound(majorant, expected.max(rounding.switch), rows.count - 1);
    let tail = majorant.tail(expected, rows.count).worst().max(Mag::ONE);
    let guard = noise.max(tail * majorant.noise(expected).mul_2exp(4));
    if !guard.is_finite() {
        return Ok(Sums::indeterminate(job));
    }
    let guard_bits = guard.exponent().max(0) as u64 + 4;
    let bits = job.absolute_bits() + guard_bits;
    ctx.require_memory(job.direct_bytes(bits), "the direct sum")?;
    let folded = match exact {
        Some(folded) => folded,
        None => {
            let count = (job.balls.coefficients().count() as f64).log2();
            let extra = job.forecast.peak + rounding.pivot_ratio.log2().max(0.0) + count;
            let bits = bits + extra as u64 + 8;
            Folded::rounded(&problem.source.balls(bits + 32, ctx)?, bits)
        }
    };

    let negligible = (guard_bits as i64 - tail.exponent()).max(0) as u64;
    let stop = Stop {
        least: job.settled.max(rounding.switch),
        negligible,
        noise: guard_bits + 2,
    };
    let (sums, terms) = run(lanes, job, &folded, &rounding, bits, stop, ctx)?;
    ctx.record_series(Algorithm::Direct, terms, bits);
    Ok(sums)
}

/// When to stop adding terms. Any choice gives a true enclosure.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub least: u64,
    /// Terms of this many bits leave a tail that is small enough.
    pub negligible: u64,
    /// Terms of this many bits may be noise that never falls.
    pub noise: u64,
}

/// The enclosures at `bits` bits after the point, and the number of terms.
pub(super) fn run(
    lanes: impl Lanes,
    job: &Job,
    folded: &Folded,
    rounding: &Rounding,
    bits: u64,
    stop: Stop,
    ctx: &Context,
) -> Result<(Sums, u64)> {
    let (problem, majorant) = (job.problem, &job.majorant);
    let depth = folded.relation.depth() as u64;
    let mut given_error = Mag::ZERO;
    let mut round = |term: Vec<Complex>| {
        term.iter()
            .map(|c| fixed(c, bits as i64, &mut given_error))
            .collect()
    };
    let given = problem
        .given(bits + 4)?
        .into_iter()
        .map(&mut round)
        .collect();
    let mut fixed = FixedSum::new(
        lanes,
        &folded.relation,
        &problem.layout,
        problem.rows,
        given,
        bits,
    );
    let (mut largest, mut quiet, mut noisy) = (Mag::ONE, 0, 0);
    // Σ |u_n|·Z^n, which only rounded coefficients need.
    let (mut norm, mut power, is_rounded) =
        (Mag::ZERO, Mag::ONE, !folded.relative_error().is_zero());
    // Inexact coefficients make noise in proportion to the terms, which falls with them.
    while fixed.n < stop.least || (quiet < depth && noisy < depth + job.forecast.terms) {
        let size = fixed.advance();
        let length = size.exponent().max(0) as u64;
        largest = largest.max(size);
        if is_rounded {
            (norm, power) = (norm + size * power, power * majorant.radius());
        }
        quiet = if length <= stop.negligible {
            quiet + 1
        } else {
            0
        };
        noisy = if length <= stop.noise { noisy + 1 } else { 0 };
        if fixed.n.is_multiple_of(REPORT_EVERY) {
            ctx.monitor().advance(REPORT_EVERY);
            ctx.monitor().check()?;
        }
        if fixed.n
            > stop
                .least
                .saturating_add(job.forecast.terms)
                .saturating_mul(64)
        {
            break;
        }
    }
    let terms = fixed.n;
    ctx.monitor().advance(terms % REPORT_EVERY);

    let [delta, steady] =
        [largest, Mag::ZERO].map(|size| local_error(folded, rounding, size).max(given_error));
    let kappa = folded.relative_error() * rounding.pivot_ratio;
    let tail = majorant.tail(terms, problem.rows.count);
    let sizes = fixed.last_sizes();
    let errors: Vec<[Mag; 2]> = (0..problem.rows.count)
        .map(|row| {
            let (unit, falling) = (
                rounding.bound(majorant, terms, row),
                rounding.in_proportion(majorant, largest, norm, row),
            );
            let rounded = (delta * unit).min(steady * unit + kappa * falling);
            [tail.bound(sizes.iter().copied(), row), rounded].map(|e| e.mul_2exp(-(bits as i64)))
        })
        .collect();

    let ball = |part| Real::from_dyadic(part, -(bits as i64));
    let values = fixed.into_sums().into_iter();
    let values = values.map(|sum| Complex::new(ball(sum.re), ball(sum.im)));
    let prec = largest.exponent() as u64 + 64 * problem.rows.count as u64;
    let summation = Summation::new(terms, Vec::new(), errors[0]);
    let error = |row: usize, _| errors[row][0] + errors[row][1];
    let sums = Sums::new(job, values.collect(), job.real, prec, summation, error);
    Ok((sums, terms))
}

/// With κ ≥ (errors of a row's coefficients)/|true pivot|, and every |term| ≤ U, a computed
/// coefficient is within δ = 3·(1 + κ) + κ·U of what the true recurrence gives.
pub(super) fn local_error(folded: &Folded, rounding: &Rounding, largest: Mag) -> Mag {
    let kappa = folded.relative_error() * rounding.pivot_ratio;
    let local = Mag::from_u64(LOCAL_ERROR);
    local + kappa * (local + largest)
}
