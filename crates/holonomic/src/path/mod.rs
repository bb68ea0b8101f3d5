//! Analytic continuation: from the user's polygon to series steps, and their product.
//!
//! Each change to the path stays inside a disk that is proved free of singular points, so the steps
//! wind around them exactly as the polygon does.

mod burst;
mod far;
mod grid;
mod leaving;
mod leg;
mod passage;
mod ports;
mod ray;
mod relax;
mod request;
mod run;
mod shortcut;
mod stiffness;
mod swerve;
#[cfg(test)]
pub(crate) mod tests;
mod units;
mod walk;
mod worker;

use midrad::Mag;

pub(crate) use grid::{nearest_on_grid, scalar_of, within_limit};
pub(crate) use leg::{End, Planner};
use passage::Passage;
pub(crate) use ports::Ports;
pub(crate) use ray::Ray;
pub(crate) use run::{Start, carries, run};

use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Branch, Operator};
use crate::{Error, Number, Result};

/// The middle of an inexact point is cut this many bits below the working precision.
const FINEST_BITS: i64 = 1 << 20;

/// A centre of expansion.
#[derive(Clone, Debug)]
pub(crate) enum Centre {
    Ordinary(Scalar),
    /// A regular singular point, by its index.
    Singular(usize, Branch),
    /// The point t = 1/z = 0.
    Infinity(Branch),
}

/// One factor of a transition matrix.
#[derive(Clone, Debug)]
pub(crate) enum Move {
    /// From a centre to a point in its disk.
    Out(Centre, Scalar),
    /// From a point to a centre whose disk holds it.
    In(Centre, Scalar),
    /// Between two points, by one expansion at their middle.
    Across(Scalar, Scalar),
    /// By the Borel sums at an irregular point.
    Passage(Box<Passage>),
    /// Between a rational point and the true point, which is within `radius` of it.
    Settle {
        near: Scalar,
        point: Number,
        radius: Mag,
        leaving: bool,
    },
}

impl Move {
    /// Whether it can leave out some of the solutions at its start.
    fn leaves_centre(&self) -> bool {
        match self {
            Self::Passage(passage) => passage.from.is_none(),
            step => matches!(step, Self::Out(..)),
        }
    }

    fn reversed(self) -> Self {
        match self {
            Self::Out(centre, point) => Self::In(centre, point),
            Self::In(centre, point) => Self::Out(centre, point),
            Self::Across(from, to) => Self::Across(to, from),
            Self::Passage(passage) => Self::Passage(Box::new(passage.reversed())),
            Self::Settle {
                near,
                point,
                radius,
                leaving,
            } => Self::Settle {
                near,
                point,
                radius,
                leaving: !leaving,
            },
        }
    }
}

/// A corner of a polygon.
#[derive(Clone)]
pub(crate) struct Vertex {
    /// As the user gave it.
    pub given: Number,
    /// The same, or the middle of an inexact point.
    pub point: Number,
    /// The distance from `point` within which an inexact point lies.
    pub fuzz: Mag,
    pub singular: Option<usize>,
    /// What a message calls it: the user's vertex, to or from which it may only be on the way.
    pub name: Number,
}

impl Vertex {
    pub fn new(operator: &Operator, given: &Number, prec: u64, ctx: &Context) -> Result<Self> {
        operator.require_within_horizon(given, ctx)?;
        if given.direction_to_infinity().is_some() {
            return Ok(Self::ordinary(given.clone()));
        }
        if let Some(index) = operator.locate(given, ctx)? {
            return Ok(Self::singular(operator, index));
        }
        if given.is_exact() {
            return Ok(Self::ordinary(given.clone()));
        }
        let ball = given.ball(prec + 64, ctx)?;
        if !ball.is_finite() {
            return Err(Error::invalid(format!("the ball {given} is unbounded")));
        }
        // A middle far inside the radius would only make a long fraction, or one past all limits.
        let unit =
            (ball.rad().exponent() - 64).max(ball.abs_upper().exponent() - prec as i64 - 128);
        let middle = nearest_on_grid(
            &within_limit(ball.clone())?,
            unit.max(-(prec as i64) - FINEST_BITS),
        );
        let fuzz = ball
            .sub(&middle.to_ball(prec + 256), prec + 256)
            .abs_upper();
        Ok(Self {
            point: middle.into(),
            fuzz,
            ..Self::ordinary(given.clone())
        })
    }

    /// The same point, as a stop on the user's segment to or from `end`.
    fn towards(self, end: &Number) -> Self {
        let name = end.clone();
        Self { name, ..self }
    }

    /// Whether the point is singular or at infinity, so that coordinates there are no plain values.
    pub fn is_special(&self) -> bool {
        self.singular.is_some() || self.given.direction_to_infinity().is_some()
    }

    /// An exact point that is known not to be singular.
    pub fn ordinary(point: Number) -> Self {
        Self {
            given: point.clone(),
            name: point.clone(),
            point,
            fuzz: Mag::ZERO,
            singular: None,
        }
    }

    pub fn singular(operator: &Operator, index: usize) -> Self {
        Self {
            singular: Some(index),
            ..Self::ordinary(operator.singularities[index].point.clone())
        }
    }
}
