//! One solution of an equation, and a path to follow it along.

use midrad::{Complex, Mag};
use rug::Integer;

use super::conditions::{Coordinates, from_behaviour, from_taylor_coefficients};
use super::endpoint::Ending;
use super::formal::from_first_terms;
use super::polynomial::is_polynomial;
use super::{Frame, Monomial, Powers, empty_path, require_side};
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, Vector, add_multiple};
use crate::initial::{Datum, Heading, Initial};
use crate::local::{Atlas, Slot, describe};
use crate::matrices::{MatrixSeries, apply, lowest_power};
use crate::number::Verdict;
use crate::path::{Move, Planner, Start, Vertex, carries, run};
use crate::{Accuracy, Equation, Error, ErrorKind, Number, Result};

const DERIVATIVE_LIMIT: usize = 10_000;
/// Up to this size, inexact values go through one product and not through many, which keeps them tight.
const TIGHT_SIZE: usize = 32;

/// A far value that lacks so many bits gets a note. Past the limits for cancellation and for sheer
/// size it is refused, after a trial that tells a small coefficient of a large solution from none.
const NOTED_BITS: f64 = 1e5;
const CANCELLED_BITS: f64 = 8e6;
const WHOLE_BITS: f64 = 5e8;
const TRIAL_BITS: u64 = 2048;

/// A divergent term that the wanted powers of the parameter lack is sought in so many more.
const FURTHER_POWERS: i64 = 8;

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
    /// The user's coordinates at the start that are proved to be zero, whatever the parameter.
    absent: Vec<bool>,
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
            let given = coordinates(equation, &atlas, &path, last, ctx)?;
            Ok::<_, Error>((given.absent(), in_frame(given, &atlas, &path[0], ctx)?))
        };
        let (absent, mut coordinates) = at_start(last)?;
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
            coordinates = at_start(needed)?.1;
        }
        atlas.set_orders(powers.count)?;
        let journey = Self {
            atlas,
            path,
            ending,
            powers,
            coordinates,
            lowest,
            absent,
        };
        if journey.atlas.irregular_at(&journey.path[0], ctx)?.is_some() {
            let column = journey.coordinates(64, ctx)?;
            require_side(
                &journey.atlas,
                journey.path.iter(),
                |place| !column.row_is_zero(place),
                ctx,
            )?;
        }
        Ok(journey)
    }

    /// A limit at the vertex `at` has been found for the powers of the parameter that are wanted, and
    /// the higher ones may still diverge. This refuses the limit if one of the next does, and
    /// otherwise says in a note how far it is proved.
    pub fn test_higher_powers(&self, equation: &Equation, at: usize, ctx: &Context) -> Result<()> {
        let (point, places) = (&self.path[at], |place: usize| at > 0 || !self.absent[place]);
        if equation.used_parameter().is_none()
            || !self
                .ending
                .may_diverge((&self.atlas, point), &places, ctx)?
        {
            return Ok(());
        }
        let last = self.powers.lowest + self.powers.count as i64 - 1;
        let (further, quiet) = (last.max(0) + FURTHER_POWERS, &Context::new(ctx.options()));
        let longer = Self::with_ending(equation, &self.path, self.ending, (further, true), quiet);
        let trial = longer.and_then(|mut longer| match at {
            0 => {
                let start = Vertex::new(&longer.atlas, point, 64, quiet)?;
                longer.values_at((&start, true), longer.coordinates(64, quiet)?, 64, quiet)
            }
            _ => {
                longer.path.truncate(at + 1);
                longer.attempt(64, quiet).map(|(values, _)| values)
            }
        });
        let tested = match trial {
            Ok(_) => further,
            Err(error) if matches!(error.kind(), ErrorKind::Divergent | ErrorKind::Cancelled) => {
                return Err(error);
            }
            Err(_) => last,
        };
        ctx.note(format!(
            "that the solution has a limit at {} is proved only through the power {tested} of the parameter; the result holds if no higher power diverges",
            describe(point)
        ));
        Ok(())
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
        let (values, is_far) = self.attempt(prec, ctx)?;
        let widest = values.iter().map(Complex::rad).fold(Mag::ZERO, Mag::max);
        let (lost, is_cancelled) = (widest.log2(), values.iter().all(Complex::contains_zero));
        let is_relative = matches!(ctx.options().accuracy, Accuracy::Significant(_));
        if !is_far
            || !widest.is_finite()
            || lost < NOTED_BITS
            || self.is_inexact()
            || is_relative && !is_cancelled
        {
            return Ok(values);
        }
        if is_cancelled && prec < TRIAL_BITS {
            return self.values(TRIAL_BITS, ctx);
        }
        let (cause, limit) = match is_cancelled {
            true => (
                "since large solutions cancel in it; start at the irregular point, and name the solution with --like",
                CANCELLED_BITS,
            ),
            false => (
                "since it is so large; ask for --significant digits",
                WHOLE_BITS,
            ),
        };
        let message = format!("the value needs {lost:.1e} more bits, {cause}");
        if lost > limit {
            return Err(Error::limit(format!(
                "{message} (the limit is {limit:.1e})"
            )));
        }
        ctx.warn(message);
        Ok(values)
    }

    /// The values, and whether Borel sums gave a part of the way.
    fn attempt(&self, prec: u64, ctx: &Context) -> Result<(Vec<Complex>, bool)> {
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
        let is_far = moves.iter().any(|step| matches!(step, Move::Passage(_)));
        Ok((self.values_at((end, false), reached, prec, ctx)?, is_far))
    }

    /// The same from the coordinates at a point, which may be the start.
    pub fn values_at(
        &self,
        (end, is_start): (&Vertex, bool),
        column: MatrixSeries,
        prec: u64,
        ctx: &Context,
    ) -> Result<Vec<Complex>> {
        let irregular = match end.is_special() {
            true => self.atlas.irregular(end.singular, ctx)?,
            false => None,
        };
        let values = |ending: Ending, column: MatrixSeries| match irregular {
            Some(point) => {
                let mut others: Vec<&Number> = self.path.iter().collect();
                if !is_start {
                    others.reverse();
                }
                ending.formal_values(
                    (point, &end.given),
                    (&others[1..], is_start),
                    &column,
                    prec + 16,
                    ctx,
                )
            }
            None => ending.values(&self.atlas, end, column, prec, ctx),
        };
        let spare = end.singular.map(|_| column.clone());
        let values = match (values(self.ending, column), spare) {
            (Err(error), Some(column))
                if error.kind() == ErrorKind::Divergent && self.is_polynomial(ctx)? =>
            {
                values(
                    Ending {
                        regularized: true,
                        ..self.ending
                    },
                    column,
                )?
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
            || self.atlas.irregular_at(&self.path[0], ctx)?.is_some()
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
    let irregular = atlas.irregular_at(start, ctx)?;
    if irregular.is_some() && !is_homogeneous {
        return Err(Error::new(
            ErrorKind::IrregularPoint,
            "an equation with a right side cannot start at an irregular singular point; differentiate it until that side is gone",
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
            let mut behaviours = (like.read)((heading, last))?;
            if let Some(point) = irregular {
                return from_first_terms(point, behaviours.pop().flatten(), (&offset, last), ctx);
            }
            let (chart, parameter) = (
                atlas.chart(start, ctx)?,
                equation.parameter().unwrap_or_default(),
            );
            let text = |slot: Slot| {
                Ok(Monomial::text(
                    &chart.exponent(slot).display(parameter),
                    slot.power,
                    "t",
                ))
            };
            from_behaviour((&chart, &form()), behaviours, (&offset, &text), last, ctx)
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
