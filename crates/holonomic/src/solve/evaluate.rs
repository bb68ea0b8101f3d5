//! Values and transition matrices along a path.

use std::fmt;

use midrad::{Complex, Matrix};

use super::endpoint::Ending;
use super::journey::{Journey, is_exact};
use super::{Expanded, Frame, Powers, empty_path, guard_bits, require_side};
use crate::accuracy::refine;
use crate::context::Context;
use crate::field::Vector;
use crate::local::Atlas;
use crate::matrices::{MatrixSeries, apply, transposed};
use crate::path::{Planner, Start, carries, run};
use crate::{Answer, Equation, Number, Options, Result};

/// A solution at the end of a path. Over a [ring](crate::generic), each value is a list of balls.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Evaluation<T = Complex> {
    /// The components, and then the derivatives of the first.
    balls: Vec<T>,
    components: usize,
}

impl Evaluation {
    /// The first `shown` components and all derivatives, where `rank` balls make one value.
    pub(crate) fn grouped(mut self, rank: usize, shown: usize) -> Evaluation<Vec<Complex>> {
        self.balls.drain(shown * rank..self.components);
        Evaluation {
            balls: self.balls.chunks(rank).map(<[_]>::to_vec).collect(),
            components: shown,
        }
    }
}

impl<T> Evaluation<T> {
    /// The value; for a system, its first component.
    pub fn value(&self) -> &T {
        &self.balls[0]
    }

    /// The value, without a copy.
    pub fn into_value(mut self) -> T {
        self.balls.swap_remove(0)
    }

    /// All the components of a system, or the value alone.
    pub fn components(&self) -> &[T] {
        &self.balls[..self.components]
    }

    /// The derivatives y′, y″, … of the value, as many as [`Options::derivatives`] asked for.
    pub fn derivatives(&self) -> &[T] {
        &self.balls[self.components..]
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

pub(super) fn values(
    equation: &Equation,
    path: &[Number],
    last: i64,
    ctx: &Context,
) -> Result<Answer<Expanded<Evaluation>>> {
    let journey = Journey::new(equation, path, (last, false), ctx)?;
    let guard = guard_bits(&journey.atlas, &journey.path, ctx)?;
    let mut balls = refine(ctx, guard, journey.is_inexact(), |prec| {
        journey.values(prec, ctx)
    })?
    .into_iter();
    journey.test_higher_powers(equation, journey.path.len() - 1, ctx)?;
    let (components, count) = (journey.atlas.dim(), journey.ending.count(&journey.atlas));
    let terms = (0..journey.powers.count).map(|_| Evaluation {
        balls: balls.by_ref().take(count).collect(),
        components,
    });
    Ok(ctx.answer(Expanded::new(journey.powers.lowest, terms.collect())))
}

pub(super) fn transition(
    equation: &Equation,
    path: &[Number],
    last: i64,
    ctx: &Context,
) -> Result<Answer<Expanded<Matrix>>> {
    equation.require_homogeneous()?;
    Powers::new(last, last)?;
    let (start, mut atlas) = (path.first().ok_or_else(empty_path)?, equation.atlas(ctx)?);
    let (start, end) = (
        Frame::at(&atlas, start, ctx)?,
        Frame::at(&atlas, &path[path.len() - 1], ctx)?,
    );
    let powers = Powers::new(end.lowest_powers()?[0] + start.lowest_powers()?[1], last)?;
    atlas.set_orders(powers.count)?;
    let (atlas, size) = (&atlas, atlas.size());
    require_side(atlas, path.iter(), |_| true, ctx)?;
    require_side(atlas, path.iter().rev(), |_| true, ctx)?;
    let entries = refine_along(atlas, path, ctx, |prec| {
        let matrix = follow(atlas, path, (Start::Identity, false), prec, ctx)?;
        Ok(powers.entries(start.leaving(end.arriving(matrix, prec, ctx)?, prec, ctx)?))
    })?;
    Ok(ctx.answer(Expanded::new(
        powers.lowest,
        MatrixSeries::from_entries([powers.count, size, size], entries).terms,
    )))
}

/// [`refine`] for the entries of a path's matrix.
fn refine_along(
    atlas: &Atlas,
    path: &[Number],
    ctx: &Context,
    compute: impl FnMut(u64) -> Result<Vec<Complex>>,
) -> Result<Vec<Complex>> {
    refine(
        ctx,
        guard_bits(atlas, path, ctx)?,
        !is_exact(atlas, path),
        compute,
    )
}

/// The product of a path's matrix with the start, at a working precision.
fn follow(
    atlas: &Atlas,
    path: &[Number],
    (start, carrying): (Start, bool),
    prec: u64,
    ctx: &Context,
) -> Result<MatrixSeries> {
    let planner = Planner {
        operator: atlas,
        carrying,
        prec,
        ctx,
    };
    let moves = planner.path(&planner.vertices(path)?)?;
    run(atlas, &moves, start, (atlas.size(), carrying), prec, ctx)
}

impl Equation {
    /// What gives the components at `point`, at any working precision.
    pub(crate) fn values_at<'a>(
        &self,
        point: Number,
        ctx: &'a Context,
    ) -> Result<impl Fn(u64) -> Result<Vec<Complex>> + use<'a>> {
        let journey = Journey::with_ending(
            self,
            &[self.start(), point],
            Ending::new(self, 0, false),
            (0, false),
            ctx,
        )?;
        Ok(move |prec| journey.values(prec, ctx))
    }

    /// The product of the transition matrix with exact columns. There is no parameter.
    pub(crate) fn transition_of(
        &self,
        path: &[Number],
        columns: &[Vector<usize>],
        options: Options,
    ) -> Result<Answer<Matrix>> {
        let ctx = &self.context(options);
        let (atlas, size) = (&self.atlas(ctx)?, self.order());
        path.first().ok_or_else(empty_path)?;
        let (rows, count) = (transposed(columns, size), columns.len());
        let entries = refine_along(atlas, path, ctx, |prec| {
            let start = apply(&rows, &MatrixSeries::identity(1, count), prec + 16, ctx)?;
            let start = (Start::Columns(start), carries(atlas, count, prec));
            Ok(follow(atlas, path, start, prec, ctx)?.into_entries())
        })?;
        Ok(ctx.answer(Matrix::from_entries(size, columns.len(), entries)))
    }

    /// The solution at `point`, continued along the segment from its [`start`](Self::start).
    ///
    /// ```
    /// use holonomic::{Accuracy, Equation};
    ///
    /// let exp: Equation = "y' = y, y(0) = 1".parse()?;
    /// let e = exp.eval("1".parse()?, Accuracy::Digits(20))?;
    /// assert!(e.to_string().starts_with("[2.71828182845904523536"));
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval_along`](Self::eval_along).
    pub fn eval(&self, point: Number, options: impl Into<Options>) -> Result<Answer<Evaluation>> {
        self.eval_along(&[self.start(), point], options)
    }

    /// The solution at the end of a polygon. At a singular end this is the limit.
    ///
    /// # Errors
    /// If the initial values do not pick one solution, a segment meets a singular point, an inner
    /// vertex is an irregular one, an irregular end has several levels or needs a side, the solution may diverge at the end, or the work is past a limit.
    pub fn eval_along(
        &self,
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Evaluation>> {
        Ok(self.plain()?.eval_along(path, options)?.constant())
    }

    /// The matrix that takes coordinates at the start of a polygon to coordinates at its end.
    ///
    /// # Errors
    /// If the equation has a right side, a segment meets a singular point, an inner vertex is an
    /// irregular one, an irregular end has several levels or needs a side, or the work is past a limit.
    pub fn transition(
        &self,
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Matrix>> {
        Ok(self.plain()?.transition(path, options)?.constant())
    }
}
