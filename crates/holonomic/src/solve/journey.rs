//! One solution of an equation, and a path to follow it along.

use midrad::Complex;
use rug::Integer;

use super::conditions::{Coordinates, from_behaviour, from_taylor_coefficients};
use super::endpoint::Ending;
use super::polynomial::is_polynomial;
use super::{Frame, Powers, empty_path};
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, Vector, add_multiple};
use crate::initial::{Datum, Heading, Initial};
use crate::local::{Atlas, describe};
use crate::matrices::{MatrixSeries, apply, lowest_power};
use crate::number::Verdict;
use crate::path::{Planner, Start, Vertex, carries, run};
use crate::{Equation, Error, ErrorKind, Number, Result};

const DERIVATIVE_LIMIT: usize = 10_000;
/// Up to this size, inexact values go through one product and not through many, which keeps them tight.
const TIGHT_SIZE: usize = 32;

pub(super) struct Journey {
    pub atlas: Atlas,
    /// It starts where the solution is known.
    pub path: Vec<Number>,
    pub ending: Ending,
    /// Those of the values.
    pub powers: Powers,
    /// In the frame in which paths run. They have no power of ε below `lowest`.
    coordinates: Coordinates,
    lowest: i64,
}

impl Journey {
    /// For the values through a power of the parameter. With `everywhere`, they are wanted all along
    /// the path.
    pub fn new(
        equation: &Equation,
        path: &[Number],
        (last, everywhere): (i64, bool),
        ctx: &Context,
    ) -> Result<Self> {
        let options = ctx.options();
        if options.derivatives > DERIVATIVE_LIMIT {
            return Err(Error::limit(format!(
                "the derivatives are past the limit of {DERIVATIVE_LIMIT}"
            )));
        }
        Powers::new(last, last)?;
        let ending = Ending::new(equation, options.derivatives, options.regularized);
        Self::with_ending(equation, path, ending, (last, everywhere), ctx)
    }

    pub fn with_ending(
        equation: &Equation,
        path: &[Number],
        ending: Ending,
        (last, everywhere): (i64, bool),
        ctx: &Context,
    ) -> Result<Self> {
        let (path, mut atlas) = (from_conditions(equation, path)?, equation.atlas(ctx)?);
        let at_start = |last: i64| {
            in_frame(
                coordinates(equation, &atlas, &path, last, ctx)?,
                &atlas,
                &path[0],
                ctx,
            )
        };
        let mut coordinates = at_start(last)?;
        let mut lowest = None;
        for (at, c) in coordinates
            .rows
            .iter()
            .flatten()
            .filter(|_| equation.parameter.is_some())
        {
            let own = c
                .lowest_power()?
                .map(|power| power + coordinates.data[*at].start);
            lowest = lowest.into_iter().chain(own).min();
        }
        let lowest = lowest.unwrap_or(0);
        let mut loss = everywhere
            .then(|| atlas.scaling.iter().copied().min())
            .flatten();
        for point in path
            .iter()
            .skip(if everywhere { 0 } else { path.len() - 1 })
            .filter(|_| atlas.has_parameter)
        {
            match ending.lowest_power(&atlas, &Vertex::new(&atlas, point, 64, ctx)?, ctx) {
                Err(error) if everywhere && error.kind() == ErrorKind::Divergent => {}
                power => loss = loss.into_iter().chain([power?]).min(),
            }
        }
        let powers = Powers::new(lowest + loss.unwrap_or(0), last)?;
        let needed = lowest + powers.count as i64 - 1 - lowest_power(&coordinates.rows)?;
        if needed > last {
            coordinates = at_start(needed)?;
        }
        atlas.set_orders(powers.count)?;
        Ok(Self {
            atlas,
            path,
            ending,
            powers,
            coordinates,
            lowest,
        })
    }

    /// All the given numbers that the values depend on.
    pub fn data(&self) -> impl Iterator<Item = &Number> {
        self.coordinates
            .data
            .iter()
            .flat_map(|datum| &datum.coefficients)
    }

    fn has_exact_coordinates(&self) -> bool {
        self.data().all(Number::is_exact)
    }

    pub fn is_inexact(&self) -> bool {
        !(self.has_exact_coordinates() && is_exact(&self.atlas, &self.path))
    }

    pub fn coordinates(&self, prec: u64, ctx: &Context) -> Result<MatrixSeries> {
        let Coordinates { rows, data } = &self.coordinates;
        let first = data.iter().map(|datum| datum.start).min().unwrap_or(0);
        let len = self.powers.count + (self.lowest - first - lowest_power(rows)?).max(0) as usize;
        let balls = data
            .iter()
            .map(|datum| datum.balls(first, len, prec + 16, ctx))
            .collect::<Result<Vec<_>>>()?;
        let mut balls: Vec<_> = balls.into_iter().map(Vec::into_iter).collect();
        let column = MatrixSeries::from_fn([len, data.len(), 1], |_, row, _| {
            balls[row].next().unwrap_or_else(Complex::zero)
        });
        let mut column = MatrixSeries {
            lowest: first,
            ..column
        };
        let is_unit = |(at, row): (usize, &Vector<usize>)| {
            row.len() == 1 && row.get(&at).is_some_and(Element::is_one)
        };
        if rows.len() != data.len() || !rows.iter().enumerate().all(is_unit) {
            column = apply(rows, &column, prec + 16, ctx)?;
        }
        Ok(column.window(self.lowest, self.powers.count))
    }

    pub fn planner<'a>(&'a self, prec: u64, ctx: &'a Context) -> Planner<'a> {
        let is_tight = self.has_exact_coordinates() || self.atlas.size() > TIGHT_SIZE;
        Planner {
            operator: &self.atlas,
            carrying: is_tight && carries(&self.atlas, 1, prec),
            prec,
            ctx,
        }
    }

    /// The components and the derivatives at the end, power by power, at a working precision.
    pub fn values(&self, prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        let (atlas, planner) = (&self.atlas, self.planner(prec, ctx));
        let vertices = planner.vertices(&self.path)?;
        let (moves, end) = (planner.path(&vertices)?, &vertices[vertices.len() - 1]);
        let (column, wanted) = (
            self.coordinates(prec, ctx)?,
            (self.ending.rows(atlas, end), planner.carrying),
        );
        let reached = match planner.carrying || self.has_exact_coordinates() {
            true => run(atlas, &moves, Start::Columns(column), wanted, prec, ctx)?,
            false => {
                run(atlas, &moves, Start::Identity, wanted, prec, ctx)?.mul(&column, prec + 16)
            }
        };
        self.values_at(end, reached, prec, ctx)
    }

    /// The same from the coordinates at a point.
    pub fn values_at(
        &self,
        end: &Vertex,
        column: MatrixSeries,
        prec: u64,
        ctx: &Context,
    ) -> Result<Vec<Complex>> {
        let spare = end.singular.map(|_| column.clone());
        let values = match (
            self.ending.values(&self.atlas, end, column, prec, ctx),
            spare,
        ) {
            (Err(error), Some(column))
                if error.kind() == ErrorKind::Divergent && self.is_polynomial(ctx)? =>
            {
                Ending {
                    regularized: true,
                    ..self.ending
                }
                .values(&self.atlas, end, column, prec, ctx)?
            }
            (values, _) => values?,
        };
        Ok(self.powers.entries(values))
    }

    fn is_polynomial(&self, ctx: &Context) -> Result<bool> {
        let Coordinates { rows, data } = &self.coordinates;
        if self.atlas.has_parameter
            || self.powers.count > 1
            || self.lowest != 0
            || self.path[0].direction_to_infinity().is_some()
        {
            return Ok(false);
        }
        let term =
            |(at, c): (&usize, &Element)| c * &Element::from_number(&data[*at].coefficient(0));
        let sum = |row: &Vector<usize>| {
            row.iter()
                .map(term)
                .fold(Element::zero(), |sum, term| &sum + &term)
        };
        is_polynomial(
            &self.atlas.chart(&self.path[0], ctx)?,
            &rows.iter().map(sum).collect::<Vec<_>>(),
            ctx,
        )
    }
}

/// Whether no ball is among the coefficients and the points.
pub(super) fn is_exact(atlas: &Atlas, path: &[Number]) -> bool {
    atlas.is_exact()
        && path
            .iter()
            .all(|point| point.is_exact() || point.direction_to_infinity().is_some())
}

/// The path from the point of the conditions. Two points that cannot be told apart are joined by a step.
fn from_conditions(equation: &Equation, path: &[Number]) -> Result<Vec<Number>> {
    let start = path.first().ok_or_else(empty_path)?;
    let Initial::Conditions { point, .. } = &equation.initial else {
        return Ok(path.to_vec());
    };
    let is_finite = start.direction_to_infinity().is_none();
    match if is_finite {
        point.sub(start).vanishes()
    } else {
        Verdict::Refuted
    } {
        Verdict::Proved => Ok(path.to_vec()),
        Verdict::Undecided => Ok([std::slice::from_ref(point), path].concat()),
        Verdict::Refuted => Err(Error::invalid(format!(
            "the path starts at {}, but the conditions are at the point {}",
            describe(start),
            describe(point)
        ))),
    }
}

/// The user's coordinates at the start, with data that are known through a power of the parameter.
fn coordinates(
    equation: &Equation,
    atlas: &Atlas,
    path: &[Number],
    last: i64,
    ctx: &Context,
) -> Result<Coordinates> {
    let (start, is_homogeneous) = (&path[0], equation.form.is_homogeneous());
    let is_infinite = start.direction_to_infinity().is_some();
    if is_infinite && !is_homogeneous {
        return Err(Error::invalid(
            "an equation with a right side cannot start at infinity; differentiate it until that side is gone",
        ));
    }
    let form = || {
        if is_homogeneous {
            equation.form.clone()
        } else {
            equation.form.without_common_factor()
        }
    };
    let solve = |given| {
        from_taylor_coefficients(
            (&atlas.chart(start, ctx)?, &form()),
            given,
            equation.function(),
            last,
            ctx,
        )
    };
    match &equation.initial {
        Initial::None if !is_homogeneous && atlas.locate(start, ctx)?.is_some() => {
            solve(Vec::new())
        }
        Initial::None => Err(Error::invalid(format!(
            "the initial values are missing: give {} with --init, or conditions such as {}(0) = 1",
            equation.order(),
            equation.function()
        ))),
        Initial::Coordinates(values) => {
            let data = values
                .iter()
                .map(|value| value.through(last))
                .collect::<Result<Vec<Datum>>>()?;
            match is_homogeneous {
                true => Ok(data.into()),
                false => solve(
                    data.into_iter()
                        .enumerate()
                        .map(|(order, datum)| (order, Element::one(), datum))
                        .collect(),
                ),
            }
        }
        Initial::Conditions { derivatives, .. } => {
            let inverse_factorial = |order: usize| {
                Scalar::new((1, Integer::from(Integer::factorial(order as u32))), 0).into()
            };
            let given = derivatives.iter().map(|(order, value)| {
                Ok((*order, inverse_factorial(*order), value.through(last)?))
            });
            solve(given.collect::<Result<_>>()?)
        }
        Initial::Like(like) => {
            let heading = Heading {
                start: start.clone(),
                next: path.get(1).cloned(),
            };
            let variable = equation.variable();
            let offset = match start.as_scalar() {
                _ if is_infinite => format!("1/{variable}"),
                Some(start) if start.is_zero() => variable.to_owned(),
                _ => format!("{variable} - ({})", describe(start)),
            };
            let names = (offset.as_str(), equation.parameter().unwrap_or_default());
            from_behaviour(
                (&atlas.chart(start, ctx)?, &form()),
                (like.read)((heading, last))?,
                names,
                last,
                ctx,
            )
        }
    }
}

/// The same coordinates in the frame in which paths run.
fn in_frame(
    coordinates: Coordinates,
    atlas: &Atlas,
    start: &Number,
    ctx: &Context,
) -> Result<Coordinates> {
    let Frame(Some([_, from_user])) = Frame::at(atlas, start, ctx)? else {
        return Ok(coordinates);
    };
    let combined = |row: &Vector<usize>| {
        let mut sum = Vector::new();
        row.iter()
            .for_each(|(&at, c)| add_multiple(&mut sum, c, &coordinates.rows[at]));
        sum
    };
    Ok(Coordinates {
        rows: from_user.iter().map(combined).collect(),
        data: coordinates.data,
    })
}
