//! Computes the moves of a path, and multiplies them.

use midrad::{Complex, Mag, Matrix};
use rayon::prelude::*;

use super::walk::middle;
use super::{Centre, Move};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Branch, Operator, Request, Site, neighbourhood};
use crate::report::Step;
use crate::{ErrorKind, Number, Result};

/// Moves are computed side by side while their matrices take fewer bytes than this.
const BATCH_BYTES: u64 = 16 << 20;
/// Less work than this, in rough word operations, is not worth starting threads for.
const PARALLEL_WORK: f64 = 2e5;

/// What the moves are applied to.
pub(crate) enum Start {
    Identity,
    Vector(Vec<Complex>),
}

/// The product of the moves with the start. Rows past `rows` may be left out.
pub(crate) fn run(
    operator: &Operator,
    moves: &[Move],
    start: Start,
    rows: usize,
    prec: u64,
    ctx: &Context,
) -> Result<Matrix> {
    let size = operator.size();
    // Each product of balls may widen them by the size of the matrix.
    let prec = prec + moves.len() as u64 * u64::from(1 + size.ilog2());
    ctx.require_memory(
        (size * size) as f64 * (64.0 + prec as f64 / 2.0),
        "the transition matrix",
    )?;
    ctx.record_steps(moves.iter().filter_map(|step| picture(operator, step)));
    let is_series = |step: &&Move| !matches!(step, Move::Settle { .. });
    let series = moves.iter().filter(is_series).count();
    ctx.monitor().foresee(series as u64);

    // A first move that leaves its centre need not follow the solutions that are not there.
    let mut columns: Vec<usize> = (0..size).collect();
    let mut state = match start {
        Start::Identity => None,
        Start::Vector(mut vector) => {
            if matches!(moves.first(), Some(Move::Out(..))) && !vector.iter().all(Complex::is_zero)
            {
                columns.retain(|&at| !vector[at].is_zero());
                vector.retain(|value| !value.is_zero());
            }
            Some(Matrix::from_entries(vector.len(), 1, vector))
        }
    };
    let all: Vec<usize> = (0..size).collect();
    let compute = |(at, step): (usize, &Move)| {
        let columns = if at == 0 { &columns } else { &all };
        let rows = if at + 1 == moves.len() { rows } else { size };
        Ok(operator.unbalanced(matrix(operator, step, columns, rows, prec, ctx)?, columns))
    };

    let work = (size * (operator.degree() + 1)) as f64 * (prec as f64).powf(1.5);
    let parallel = moves.len() > 1 && work > PARALLEL_WORK && rayon::current_num_threads() > 1;
    let affordable = BATCH_BYTES / ((size * size) as u64 * (64 + prec / 4));
    let batch = if parallel {
        affordable.max(2) as usize
    } else {
        1
    };
    for (first, batch) in (0..).step_by(batch).zip(moves.chunks(batch)) {
        let matrices: Vec<Result<Matrix>> = match batch {
            [step] => vec![compute((first, step))],
            _ => (batch.par_iter().enumerate().with_max_len(1))
                .map(|(at, step)| compute((first + at, step)))
                .collect(),
        };
        for matrix in matrices {
            let matrix = matrix?;
            state = Some(match state {
                Some(state) => matrix.mul(&state, prec + 16),
                None => matrix,
            });
        }
    }
    Ok(state.unwrap_or_else(|| Matrix::identity(size)))
}

/// The inverse, or a matrix that says nothing, which makes the caller raise the precision.
pub(crate) fn inverse(matrix: &Matrix, prec: u64) -> Matrix {
    let unknown = || matrix.map(|_| Complex::indeterminate());
    matrix.inverse(prec).unwrap_or_else(unknown)
}

fn matrix(
    operator: &Operator,
    step: &Move,
    columns: &[usize],
    rows: usize,
    prec: u64,
    ctx: &Context,
) -> Result<Matrix> {
    let jets = |centre: &Centre, target: &Scalar, rows: usize, mirrored: bool| {
        let mut request = Request {
            target,
            branch: Branch::Principal,
            columns,
            rows: rows.div_ceil(operator.dim),
            mirrored,
            prec,
        };
        match centre {
            Centre::Singular(index, branch) => {
                request.branch = *branch;
                operator
                    .vertex_site(*index, ctx)?
                    .jets(operator, &request, ctx)
            }
            Centre::Ordinary(point) => {
                let point = Number::from(point.clone());
                let radius = operator.radius(&point, None, ctx)?;
                Site::ordinary(operator, point, radius, !mirrored, ctx)?
                    .jets(operator, &request, ctx)
            }
        }
    };
    let size = operator.size();
    match step {
        Move::Out(centre, target) => Ok(jets(centre, target, rows, false)?.swap_remove(0)),
        Move::In(centre, source) => Ok(inverse(&jets(centre, source, size, false)?[0], prec + 32)),
        Move::Across(from, to) => {
            let sides = jets(&Centre::Ordinary(middle(from, to)), to, size, true)?;
            Ok(sides[0].mul(&inverse(&sides[1], prec + 32), prec + 32))
        }
        Move::Settle {
            near,
            point,
            radius,
            leaving,
        } => settle(operator, near, point, *radius, *leaving, ctx),
    }
}

fn settle(
    operator: &Operator,
    near: &Scalar,
    point: &Number,
    radius: Mag,
    leaving: bool,
    ctx: &Context,
) -> Result<Matrix> {
    let real = near.is_real() && point.ball(64, ctx)?.is_real();
    let near = Number::from(near.clone());
    let reach = operator.radius(&near, None, ctx)?;
    let around = |centre: &Number| neighbourhood(operator, centre, [radius, reach], real, ctx);
    let matrix = match leaving {
        // A wide ball as the centre may hide the distance to the singular points, and a wide
        // matrix may have no inverse. One of the two ways mostly works.
        true => around(point).or_else(|_| Ok(inverse(&around(&near)?, 192))),
        false => around(&near),
    };
    match matrix {
        // The solutions vary too fast for this radius, which shrinks as the precision rises.
        Err(error) if error.kind() == ErrorKind::Limit && point.is_exact() => {
            let size = operator.size();
            Ok(Matrix::from_fn(size, size, |_, _| Complex::indeterminate()))
        }
        matrix => matrix,
    }
}

fn picture(operator: &Operator, step: &Move) -> Option<Step> {
    let place = |centre: &Centre| match centre {
        Centre::Ordinary(point) => point.to_c64(),
        Centre::Singular(index, _) => operator.singularities[*index].position.to_c64(),
    };
    let [start, centre, end] = match step {
        Move::Out(centre, point) => [place(centre), place(centre), point.to_c64()],
        Move::In(centre, point) => [point.to_c64(), place(centre), place(centre)],
        Move::Across(from, to) => [
            from.to_c64(),
            (from.to_c64() + to.to_c64()) / 2.0,
            to.to_c64(),
        ],
        Move::Settle { .. } => return None,
    };
    Some(Step { start, centre, end })
}
