//! Evenly spaced values along a path, each continued from the one before.

use midrad::{Complex, Mag};
use rug::Rational;

use super::journey::Journey;
use super::{Expanded, guard_bits};
use crate::accuracy::refine;
use crate::context::Context;
use crate::path::{Start, Vertex, run};
use crate::{Answer, Equation, Error, ErrorKind, Number, Options, Result};

/// The solution at one point of a path.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Sample {
    point: Number,
    position: Complex,
    value: Option<Complex>,
}

impl Sample {
    /// The point, exactly.
    pub fn point(&self) -> &Number {
        &self.point
    }

    /// The point, as a ball.
    pub fn position(&self) -> &Complex {
        &self.position
    }

    /// The value, or `None` at a singular point where there may be none.
    pub fn value(&self) -> Option<&Complex> {
        self.value.as_ref()
    }
}

/// A sample or a vertex, in the order of travel.
struct Station {
    point: Number,
    is_sample: bool,
    /// Its place in the path, if it is a vertex.
    vertex: Option<usize>,
}

impl Equation {
    /// The solution at `count` points that are evenly spaced along a polygon, from its start to its
    /// end. Significant digits refer to the largest value.
    ///
    /// # Errors
    /// If `count` is below 2, and as for [`eval_along`](Self::eval_along).
    pub fn samples(
        &self,
        path: &[Number],
        count: usize,
        options: impl Into<Options>,
    ) -> Result<Answer<Vec<Sample>>> {
        Ok(self.plain()?.samples(path, count, options)?.constant())
    }
}

pub(super) fn samples(
    equation: &Equation,
    path: &[Number],
    count: usize,
    last: i64,
    ctx: &Context,
) -> Result<Answer<Expanded<Vec<Sample>>>> {
    if path
        .iter()
        .any(|point| point.direction_to_infinity().is_some())
    {
        return Err(Error::invalid(
            "samples are evenly spaced, so their path cannot reach infinity",
        ));
    }
    if count < 2 || path.len() < 2 {
        return Err(Error::invalid(
            "samples include both ends of a path, so there are at least 2",
        ));
    }
    let (bits, journey) = (
        ctx.options().accuracy.bits(),
        Journey::new(equation, path, (last, true), ctx)?,
    );
    let powers = journey.powers;
    ctx.require_memory(
        count as f64 * powers.count as f64 * (1500.0 + bits / 2.0),
        "the samples",
    )?;
    let mut stops = stops(path, count, ctx)?;
    if journey.path.len() > path.len() {
        let vertices = stops.iter_mut().filter_map(|stop| stop.vertex.as_mut());
        vertices.for_each(|at| *at += 1);
        stops.insert(
            0,
            Station {
                point: journey.path[0].clone(),
                is_sample: false,
                vertex: Some(0),
            },
        );
    }
    let guard = guard_bits(&journey.atlas, path, ctx)? + 2 * u64::from(count.ilog2());
    let mut present = Vec::new();
    let values = refine(ctx, guard, journey.is_inexact(), |prec| {
        let values = follow(&journey, &stops, prec, ctx)?;
        present = values.iter().map(Option::is_some).collect();
        Ok(values.into_iter().flatten().flatten().collect())
    })?;
    let (mut values, mut terms) = (values.into_iter(), vec![Vec::new(); powers.count]);
    for (stop, present) in stops.into_iter().filter(|stop| stop.is_sample).zip(present) {
        let position = stop.point.ball(bits as u64 + 32, ctx)?;
        let test = |at| journey.test_higher_powers(equation, at, ctx);
        let has_limit = match stop.vertex.filter(|_| present).map(test) {
            Some(Err(error)) if error.kind() == ErrorKind::Divergent => false,
            tested => tested.transpose().map(|_| true)?,
        };
        for samples in &mut terms {
            let value = present
                .then(|| values.next())
                .flatten()
                .filter(|_| has_limit);
            samples.push(Sample {
                point: stop.point.clone(),
                position: position.clone(),
                value,
            });
        }
    }
    Ok(ctx.answer(Expanded::new(powers.lowest, terms)))
}

/// The samples and the vertices. The segments' lengths are rounded, so each point is exact.
fn stops(path: &[Number], count: usize, ctx: &Context) -> Result<Vec<Station>> {
    let length = |pair: &[Number]| Ok(pair[1].sub(&pair[0]).ball(64, ctx)?.abs_upper());
    let lengths: Vec<Mag> = path.windows(2).map(length).collect::<Result<_>>()?;
    let longest = lengths.iter().copied().max().unwrap_or(Mag::ONE);
    // 720720 has many divisors, so lengths in a simple ratio keep it.
    let rounded = |length: &Mag| {
        (((*length / longest).to_f64() * 720_720.0).round() as u128).clamp(1, 720_720)
    };
    let lengths: Vec<u128> = lengths.iter().map(rounded).collect();
    let (total, gaps) = (lengths.iter().sum::<u128>(), count as u128 - 1);

    let vertex = |at: usize, is_sample| Station {
        point: path[at].clone(),
        is_sample,
        vertex: Some(at),
    };
    let mut stops = vec![vertex(0, true)];
    let (mut travelled, mut next) = (0, 1);
    for ((pair, length), end) in path.windows(2).zip(lengths).zip(1..) {
        let span = pair[1].sub(&pair[0]);
        while next * total < (travelled + length) * gaps {
            let fraction = Rational::from((next * total - travelled * gaps, length * gaps));
            stops.push(Station {
                point: pair[0].add(&span.mul(&fraction.into())),
                is_sample: true,
                vertex: None,
            });
            next += 1;
        }
        travelled += length;
        let is_sample = next * total == travelled * gaps;
        next += u128::from(is_sample);
        stops.push(vertex(end, is_sample));
    }
    Ok(stops)
}

/// For each sample that has a value, its coefficient of each power of the parameter.
fn follow(
    journey: &Journey,
    stops: &[Station],
    prec: u64,
    ctx: &Context,
) -> Result<Vec<Option<Vec<Complex>>>> {
    let (operator, planner) = (&journey.atlas, journey.planner(prec, ctx));
    // This refuses a path through a singular point, even one that a sample falls on.
    planner.path(&planner.vertices(&journey.path)?)?;
    let mut vector = journey.coordinates(prec, ctx)?;
    let (mut last, mut values) = (None::<Vertex>, Vec::new());
    ctx.monitor().foresee_stages(stops.len() as u64 - 1);
    for stop in stops {
        if last.is_some() {
            ctx.monitor().begin_stage();
        }
        let vertex = Vertex::new(operator, &stop.point, prec, ctx)?;
        if vertex.singular.is_some() && stop.vertex.is_none() {
            // The detour goes around it.
            values.push(None);
            continue;
        }
        if let Some(last) = last {
            let moves = planner.path(&[last, vertex.clone()])?;
            vector = run(
                operator,
                &moves,
                Start::Columns(vector),
                (operator.size(), planner.carrying),
                prec,
                ctx,
            )?;
        }
        if stop.is_sample {
            values.push(
                match journey.values_at((&vertex, values.is_empty()), vector.clone(), prec, ctx) {
                    Ok(values) => Some(values.into_iter().step_by(operator.dim()).collect()),
                    Err(error) if error.kind() == ErrorKind::Divergent => None,
                    Err(error) => return Err(error),
                },
            );
        }
        last = Some(vertex);
    }
    Ok(values)
}
