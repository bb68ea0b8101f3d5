//! Values and transition matrices along a path.

use std::fmt;

use midrad::{Complex, Matrix};
use rug::Integer;

use super::endpoint::{Ending, values_at_end};
use super::guard_bits;
use crate::accuracy::refine;
use crate::context::Context;
use crate::equation::{Form, Initial};
use crate::local::{Operator, coordinates_from_conditions, describe};
use crate::path::{Planner, Start, run};
use crate::{Answer, Equation, Error, Number, Options, Result};

const DERIVATIVE_LIMIT: usize = 10_000;

/// A solution at the end of a path.
#[derive(Clone, Debug)]
pub struct Evaluation {
    /// The components, and then the derivatives of the first.
    balls: Vec<Complex>,
    components: usize,
}

impl Evaluation {
    /// The value; for a system, its first component.
    pub fn value(&self) -> &Complex {
        &self.balls[0]
    }

    /// The value, without a copy.
    pub fn into_value(mut self) -> Complex {
        self.balls.swap_remove(0)
    }

    /// All the components of a system, or the value alone.
    pub fn components(&self) -> &[Complex] {
        &self.balls[..self.components]
    }

    /// The derivatives y′, y″, … of the value, as many as [`Options::derivatives`] asked for.
    pub fn derivatives(&self) -> &[Complex] {
        &self.balls[self.components..]
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

/// One solution of an equation, and a path to follow it along.
pub(super) struct Journey<'a> {
    pub operator: Operator,
    pub path: &'a [Number],
    pub ending: Ending,
    coordinates: Vec<Number>,
}

impl<'a> Journey<'a> {
    pub fn new(equation: &Equation, path: &'a [Number], ctx: &Context) -> Result<Self> {
        let start = path.first().ok_or_else(empty_path)?;
        if ctx.options().derivatives > DERIVATIVE_LIMIT {
            return Err(Error::limit(format!(
                "the derivatives are past the limit of {DERIVATIVE_LIMIT}"
            )));
        }
        let operator = Operator::new(&equation.form, ctx)?;
        let solve = |given: &[(usize, Number)]| {
            coordinates_from_conditions(
                (&operator, &equation.form),
                start,
                given,
                equation.function(),
                ctx,
            )
        };
        let homogeneous =
            !matches!(&equation.form, Form::Scalar { right_side, .. } if !right_side.is_zero());
        let coordinates = match &equation.initial {
            Initial::None if !homogeneous && operator.locate(start, ctx)?.is_some() => solve(&[])?,
            Initial::None => {
                return Err(Error::invalid(format!(
                    "the initial values are missing: give {} with --init, or conditions such as {}(0) = 1",
                    equation.order(),
                    equation.function()
                )));
            }
            Initial::Coordinates(values) if homogeneous => values.clone(),
            Initial::Coordinates(values) => {
                solve(&values.iter().cloned().enumerate().collect::<Vec<_>>())?
            }
            Initial::Conditions {
                point, derivatives, ..
            } => {
                if point.sub(start).is_zero() == Some(false) {
                    return Err(Error::invalid(format!(
                        "the path starts at {}, but the conditions are at the point {}",
                        describe(start),
                        describe(point)
                    )));
                }
                let coefficient = |(order, value): &(usize, Number)| {
                    Ok((
                        *order,
                        value.div(&Integer::from(Integer::factorial(*order as u32)).into())?,
                    ))
                };
                solve(
                    &derivatives
                        .iter()
                        .map(coefficient)
                        .collect::<Result<Vec<_>>>()?,
                )?
            }
        };
        Ok(Self {
            operator,
            path,
            ending: Ending {
                highest: ctx.options().derivatives,
                regularized: ctx.options().regularized,
            },
            coordinates,
        })
    }

    pub fn is_inexact(&self) -> bool {
        !self
            .path
            .iter()
            .chain(&self.coordinates)
            .all(Number::is_exact)
    }

    pub fn coordinates(&self, prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        self.coordinates
            .iter()
            .map(|value| value.ball(prec + 16, ctx))
            .collect()
    }

    /// The components and the derivatives at the end, at a working precision.
    pub fn values(&self, prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        let operator = &self.operator;
        let planner = Planner {
            operator,
            prec,
            ctx,
        };
        let vertices = planner.vertices(self.path)?;
        let moves = planner.path(&vertices)?;
        let end = &vertices[vertices.len() - 1];
        let rows = match end.singular {
            None => ((self.ending.highest + 1) * operator.dim).min(operator.size()),
            Some(_) => operator.size(),
        };
        let vector = self.coordinates(prec, ctx)?;
        // Radii that go through one product, not through many, stay tight.
        let reached = if self.coordinates.iter().all(Number::is_exact) {
            run(operator, &moves, Start::Vector(vector), rows, prec, ctx)?
        } else {
            let matrix = run(operator, &moves, Start::Identity, rows, prec, ctx)?;
            matrix.mul(&Matrix::from_entries(vector.len(), 1, vector), prec + 16)
        };
        values_at_end(
            operator,
            end,
            self.ending,
            reached.into_entries(),
            prec,
            ctx,
        )
    }
}

pub(super) fn empty_path() -> Error {
    Error::invalid("the path is empty; it needs a start")
}

impl Equation {
    /// The constant term of the solution's expansion at `point`, at a working precision.
    pub(crate) fn constant_term(&self, point: Number, prec: u64, ctx: &Context) -> Result<Complex> {
        let path = [self.start(), point];
        let mut journey = Journey::new(self, &path, ctx)?;
        journey.ending = Ending {
            highest: 0,
            regularized: true,
        };
        let guard = guard_bits(&journey.operator, &path, ctx)?;
        Ok(journey.values(prec + guard, ctx)?.swap_remove(0))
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
    /// If the initial values do not pick one solution, a segment meets a singular point, a vertex
    /// is an irregular one, the solution may diverge at the end, or the work is past a limit.
    pub fn eval_along(
        &self,
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Evaluation>> {
        let ctx = self.context(options);
        let journey = Journey::new(self, path, &ctx)?;
        let guard = guard_bits(&journey.operator, path, &ctx)?;
        let balls = refine(&ctx, guard, journey.is_inexact(), |prec| {
            journey.values(prec, &ctx)
        })?;
        Ok(ctx.answer(Evaluation {
            balls,
            components: journey.operator.dim,
        }))
    }

    /// The matrix that takes coordinates at the start of a polygon to coordinates at its end.
    ///
    /// # Errors
    /// If the equation has a right side, a segment meets a singular point, a vertex is an
    /// irregular one, or the work is past a limit.
    pub fn transition(
        &self,
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Matrix>> {
        self.require_homogeneous()?;
        path.first().ok_or_else(empty_path)?;
        let ctx = &self.context(options);
        let operator = &Operator::new(&self.form, ctx)?;
        let (size, inexact) = (operator.size(), !path.iter().all(Number::is_exact));
        let entries = refine(ctx, guard_bits(operator, path, ctx)?, inexact, |prec| {
            let planner = Planner {
                operator,
                prec,
                ctx,
            };
            let moves = planner.path(&planner.vertices(path)?)?;
            Ok(run(operator, &moves, Start::Identity, size, prec, ctx)?.into_entries())
        })?;
        Ok(ctx.answer(Matrix::from_entries(size, size, entries)))
    }
}
