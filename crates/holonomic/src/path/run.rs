//! Computes the moves of a path, and multiplies them.

use midrad::{Complex, Mag, Real};
use rayon::prelude::*;
use rug::Integer;

use super::request::StepProblem;
use super::shortcut::shortened;
use super::stiffness::Stiffness;
use super::units::{Matrices, Units};
use super::walk::middle;
use super::{Centre, Move};
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::Vector;
use crate::local::{Atlas, Branch, Operator, Request, Site, neighbourhood};
use crate::matrices::{MatrixSeries, apply};
use crate::report::Step;
use crate::{ErrorKind, Number, Result};

/// Moves are computed side by side while their matrices take fewer bytes than this.
const BATCH_BYTES: u64 = 16 << 20;
/// Less work than this, in rough word operations, is not worth starting threads for.
const PARALLEL_WORK: f64 = 2e5;
/// Carrying takes twice the steps, and no second thread. It pays if it sums this many times fewer
/// solutions, unless the precision for each of those is so high that trees make the whole matrix anyway.
const CARRYING_GAIN: usize = 4;
const CARRYING_BITS: u64 = 4000;
/// The precision of derivatives that only widen a result.
const ROUGH_BITS: u64 = 128;

/// What the moves are applied to.
pub(crate) enum Start {
    Identity,
    Columns(MatrixSeries),
}

/// Whether so many solutions are best carried from point to point, without the matrices of the steps.
pub(crate) fn carries(operator: &Operator, columns: usize, prec: u64) -> bool {
    let gain = operator.size() / columns;
    operator.is_system() && gain >= CARRYING_GAIN && prec < CARRYING_BITS * (gain * gain) as u64
}

/// The matrix of a move is `forward` times the inverse of `backward`; one that is missing is 1.
struct Factor {
    forward: Option<MatrixSeries>,
    backward: Option<MatrixSeries>,
}

impl Factor {
    fn apply(self, state: Option<MatrixSeries>, prec: u64) -> Option<MatrixSeries> {
        let state = match (self.backward, state) {
            (Some(backward), Some(state)) => Some(backward.solve(&state, prec)),
            (backward, state) => state.or_else(|| Some(backward?.inverse(prec))),
        };
        match (self.forward, state) {
            (Some(forward), Some(state)) => Some(forward.mul(&state, prec)),
            (forward, state) => forward.or(state),
        }
    }
}

/// The product of the moves with the start. Rows past `rows` may be left out. With `carrying` the
/// moves were planned for it.
pub(crate) fn run(
    atlas: &Atlas,
    moves: &[Move],
    start: Start,
    (rows, carrying): (usize, bool),
    prec: u64,
    ctx: &Context,
) -> Result<MatrixSeries> {
    let size = atlas.size();
    // Each product of balls may widen them by the size of the matrix.
    let prec =
        prec + moves.len() as u64 * u64::from(1 + size.ilog2().min(if carrying { 5 } else { 64 }));
    // A first move that leaves its centre need not follow the solutions that are not there.
    let all: Vec<usize> = (0..size).collect();
    let mut columns = all.clone();
    let mut state = match (start, moves.first()) {
        (Start::Identity, _) => None,
        (Start::Columns(start), Some(step))
            if step.leaves_centre()
                && !(carrying && is_carried(step) || start.entries().all(Complex::is_zero)) =>
        {
            columns.retain(|&at| !start.row_is_zero(at));
            Some(start.with_rows(&columns))
        }
        (Start::Columns(start), _) => Some(start),
    };
    let shorter = shortened(atlas, moves, (&columns, rows), prec, ctx)?;
    let moves = shorter.as_deref().unwrap_or(moves);
    ctx.record_steps(moves.iter().filter_map(|step| picture(atlas, step)));
    let is_series = |step: &&Move| !matches!(step, Move::Settle { .. } | Move::Passage(_));
    ctx.monitor()
        .foresee(moves.iter().filter(is_series).count() as u64);

    // Before the last move, the rows that are not wanted may matter only times its tiny radius.
    let rough = match moves {
        [.., Move::Out(..), Move::Settle { radius, .. }] if shorter.is_some() && rows < size => {
            let bits = prec.saturating_add_signed(radius.exponent()) + ROUGH_BITS;
            (4 * bits < prec).then_some((moves.len() - 2, bits))
        }
        _ => None,
    };
    let last = rough.map_or(moves.len().saturating_sub(1), |(at, _)| at);
    let problem = |at: usize| StepProblem {
        step: &moves[at],
        columns: if at == 0 { &columns } else { &all },
        rows: if at >= last { rows } else { size },
        prec,
    };
    let units = Units::new(atlas, ctx);
    if carrying && ctx.options().executor.is_some() {
        ctx.note("the solution of this system is carried from each step to the next, so the executor could not share those steps".into());
    }
    let is_own = |at: usize| carrying && is_carried(&moves[at]);
    let handed_out: Vec<_> = (0..moves.len())
        .map(|at| {
            (!is_own(at))
                .then(|| units.hand_out(&problem(at)))
                .flatten()
        })
        .collect();
    let compute = |at: usize| {
        let problem = &problem(at);
        let received = handed_out[at]
            .as_ref()
            .map(|pending| units.receive(pending));
        let [mut forward, backward] = match received.transpose()?.flatten() {
            Some(matrices) => matrices,
            None => units.kept(problem, None, || step_matrices(atlas, problem, ctx))?,
        };
        if let Some((_, bits)) = rough.filter(|_| at == last) {
            let whole = factor(atlas, problem.step, problem.columns, size, bits, ctx)?;
            forward = forward.zip(whole.forward).map(|(top, whole)| {
                MatrixSeries::from_fn(whole.shape(), |order, row, col| {
                    let better = if row < rows { &top } else { &whole };
                    better.terms[order][(row, col)].clone()
                })
            });
        }
        Ok(Factor { forward, backward })
    };
    let work =
        (size * atlas.orders() * (atlas.parts.degree() + 1)) as f64 * (prec as f64).powf(1.5);
    let parallel =
        !carrying && moves.len() > 1 && work > PARALLEL_WORK && rayon::current_num_threads() > 1;
    let affordable = BATCH_BYTES / ((size * size * atlas.orders()) as u64 * (64 + prec / 4));
    let batch = if parallel {
        affordable.max(2) as usize
    } else {
        1
    };
    for (first, batch) in (0..).step_by(batch).zip(moves.chunks(batch)) {
        let factors: Vec<Result<Factor>> = match (batch, &state) {
            ([step], Some(values)) if carrying && is_carried(step) => {
                let carried = || Ok([Some(carry(atlas, step, values, prec, ctx)?), None]);
                [state, _] = units.kept(&problem(first), Some(values), carried)?;
                continue;
            }
            ([_], _) => vec![compute(first)],
            _ => ((first..first + batch.len()).into_par_iter().with_max_len(1))
                .map(compute)
                .collect(),
        };
        for factor in factors {
            state = factor?.apply(state, prec + 16);
        }
    }
    Ok(state.unwrap_or_else(|| MatrixSeries::identity(atlas.orders(), size)))
}

/// The forward and the backward matrix of a step, computed here.
pub(super) fn step_matrices(
    atlas: &Atlas,
    problem: &StepProblem,
    ctx: &Context,
) -> Result<Matrices> {
    let &StepProblem {
        step,
        columns,
        rows,
        prec,
    } = problem;
    if let Some((relief, [from, to])) =
        Stiffness::new(atlas, prec, ctx)?.relief(atlas, step, ctx)?
    {
        let (all, prec): (Vec<usize>, _) = ((0..atlas.size()).collect(), prec + 32);
        let start = relief.gauge(from, prec, ctx)?.inverse(prec);
        let start = start.transposed().with_rows(columns).transposed();
        let end = factor(&relief.atlas, step, &all, all.len(), prec, ctx)?.apply(Some(start), prec);
        let gauge = relief.gauge(to, prec, ctx)?;
        return Ok([end.map(|end| gauge.mul(&end, prec)), None]);
    }
    let factor = factor(atlas, step, columns, rows, prec, ctx)?;
    // The product of two series is not worth making, if all it meets is a few columns.
    Ok(match atlas.orders() {
        1 => [factor.apply(None, prec + 32), None],
        _ => [factor.forward, factor.backward],
    })
}

fn is_carried(step: &Move) -> bool {
    matches!(
        step,
        Move::Out(Centre::Ordinary(_), _) | Move::In(Centre::Ordinary(_), _) | Move::Settle { .. }
    )
}

pub(super) fn ordinary_site(
    operator: &Atlas,
    point: &Scalar,
    strided: bool,
    ctx: &Context,
) -> Result<Site> {
    let point = Number::from(point.clone());
    let radius = operator.radius(&point, None, ctx)?;
    Site::ordinary(operator, point, radius, strided, ctx)
}

/// Only the short steps of a bit burst go into an ordinary centre, so either end can be the centre.
fn carry(
    atlas: &Atlas,
    step: &Move,
    values: &MatrixSeries,
    prec: u64,
    ctx: &Context,
) -> Result<MatrixSeries> {
    let carried = match step {
        Move::Out(Centre::Ordinary(from), to) | Move::In(Centre::Ordinary(to), from) => {
            ordinary_site(atlas, from, true, ctx)?.carry(atlas, values, to, prec, ctx)?
        }
        Move::Settle {
            near,
            point,
            radius,
            ..
        } => {
            let real = near.is_real() && point.ball(64, ctx)?.is_real();
            let radius = Number::from(Real::from(*radius).mid_rational());
            ordinary_site(atlas, near, false, ctx)?.blur(atlas, values, &radius, real, ctx)?
        }
        _ => values.map(|matrix| matrix.map(|_| Complex::indeterminate())),
    };
    Ok(MatrixSeries {
        lowest: values.lowest,
        ..carried
    })
}

fn factor(
    atlas: &Atlas,
    step: &Move,
    columns: &[usize],
    rows: usize,
    prec: u64,
    ctx: &Context,
) -> Result<Factor> {
    let size = atlas.size();
    ctx.require_memory(
        (size * columns.len() * atlas.orders()) as f64 * (64.0 + prec as f64 / 2.0),
        "the transition matrix",
    )?;
    let jets = |centre: &Centre, target: &Scalar, rows: usize, mirrored: bool| {
        let request = Request {
            target,
            branch: Branch::Principal,
            columns,
            rows: rows.div_ceil(atlas.dim()),
            mirrored,
            prec,
        };
        match *centre {
            Centre::Singular(index, branch) => {
                atlas
                    .vertex_site(index, ctx)?
                    .jets(atlas, &Request { branch, ..request }, ctx)
            }
            Centre::Ordinary(ref point) => {
                ordinary_site(atlas, point, !mirrored, ctx)?.jets(atlas, &request, ctx)
            }
            Centre::Infinity(branch) => Ok(vec![jets_from_infinity(
                atlas,
                &Request { branch, ..request },
                ctx,
            )?]),
        }
    };
    let (forward, backward) = match step {
        Move::Out(centre, target) => (jets(centre, target, rows, false)?.pop(), None),
        Move::In(centre, source) => (None, jets(centre, source, size, false)?.pop()),
        Move::Passage(passage) => (
            Some(passage.matrix(atlas, columns, prec, ctx)?.into()),
            None,
        ),
        Move::Across(from, to) => {
            let mut sides = jets(&Centre::Ordinary(middle(from, to)), to, size, true)?.into_iter();
            (sides.next(), sides.next())
        }
        Move::Settle {
            near,
            point,
            radius,
            leaving,
        } => (
            Some(settle(atlas, near, point, *radius, *leaving, ctx)?),
            None,
        ),
    };
    Ok(Factor { forward, backward })
}

/// At z = P + h, the offset of t is s = −h/(P·(P + h)), and \[h^j\] s^k = (−1)^j·C(j − 1, k − 1)/P^(j+k).
fn jets_from_infinity(atlas: &Atlas, request: &Request, ctx: &Context) -> Result<MatrixSeries> {
    let (inverted, target) = (
        atlas.at_infinity(ctx)?,
        &request.target.inv().unwrap_or_default(),
    );
    let request = Request { target, ..*request };
    let mut jets = match inverted.singularities.is_empty() {
        true => {
            ordinary_site(inverted, &Scalar::zero(), true, ctx)?.jets(inverted, &request, ctx)?
        }
        false => inverted
            .vertex_site(0, ctx)?
            .jets(inverted, &request, ctx)?,
    };
    if request.rows == 1 {
        return Ok(jets.swap_remove(0));
    }
    let entry = |j: usize, k: usize| {
        let binomial: Integer =
            Integer::from(j - 1).binomial(k as u32 - 1) * if j.is_multiple_of(2) { 1 } else { -1 };
        (k, (&target.pow((j + k) as u64) * &binomial.into()).into())
    };
    let mut rows: Vec<Vector<usize>> = (0..request.rows)
        .map(|j| (1..=j).map(|k| entry(j, k)).collect())
        .collect();
    rows[0].insert(0, 1.into());
    apply(&rows, &jets[0], request.prec + 32, ctx)
}

fn settle(
    operator: &Atlas,
    near: &Scalar,
    point: &Number,
    radius: Mag,
    leaving: bool,
    ctx: &Context,
) -> Result<MatrixSeries> {
    let real = near.is_real() && point.ball(64, ctx)?.is_real();
    let near = Number::from(near.clone());
    let reach = operator.radius(&near, None, ctx)?;
    let around = |centre: &Number| neighbourhood(operator, centre, [radius, reach], real, ctx);
    let matrix = match leaving {
        // A wide ball as the centre may hide the distance to the singular points, and a wide
        // matrix may have no inverse. One of the two ways mostly works.
        true => around(point).or_else(|_| Ok(around(&near)?.inverse(192))),
        false => around(&near),
    };
    match matrix {
        // The solutions vary too fast for this radius, which shrinks as the precision rises.
        Err(error) if error.kind() == ErrorKind::Limit && point.is_exact() => Ok(
            MatrixSeries::from_entries([operator.orders(), operator.size(), operator.size()], []),
        ),
        matrix => matrix,
    }
}

fn picture(operator: &Operator, step: &Move) -> Option<Step> {
    let place = |centre: &Centre| match centre {
        Centre::Ordinary(point) => Some(point.to_c64()),
        Centre::Singular(index, _) => Some(operator.singularities[*index].position.to_c64()),
        Centre::Infinity(_) => None,
    };
    let [start, centre, end] = match step {
        Move::Out(centre, point) => [place(centre)?, place(centre)?, point.to_c64()],
        Move::In(centre, point) => [point.to_c64(), place(centre)?, place(centre)?],
        Move::Across(from, to) => [
            from.to_c64(),
            (from.to_c64() + to.to_c64()) / 2.0,
            to.to_c64(),
        ],
        Move::Settle { .. } | Move::Passage(_) => return None,
    };
    Some(Step { start, centre, end })
}
