//! Covers a polygon with steps between short dyadic points.
//!
//! Each point of the walk has an anchor on the polygon. A step is accepted only when one disk, proved
//! free of singular points, holds both its ends, both anchors and the corners between them. The
//! step is then homotopic to that part of the polygon. Floats only propose.

use midrad::{Complex, Mag, Real};
use num_complex::Complex64;

use super::{Centre, Move, nearest_on_grid};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Operator, direction};
use crate::{Error, Number, Result};

/// The ratio of convergence to aim at. A step covers log((1 + θ)/(1 − θ)) of the way and costs
/// 1/log(1/θ); the quotient peaks near here, and is flat enough to finish with a longer step.
pub(super) const RATIO: f64 = 0.44;
pub(super) const LAST_RATIO: f64 = 0.56;
/// How far out in the disk the polygon may go.
const CORNER_RATIO: f64 = 0.72;
const STEP_LIMIT: usize = 100_000;

pub(super) struct Walk<'a> {
    pub operator: &'a Operator,
    /// The polygon, as exact points.
    pub corners: &'a [Number],
    /// Near its first corner.
    pub start: Scalar,
    /// Near its last corner: a short point, and one for an expansion that is already placed.
    pub goal: [&'a Scalar; 2],
    /// The greatest ratio at which one expansion at the start should go all the way.
    pub direct_ratio: f64,
    /// Whether the first step should expand at the start, since that is cheap.
    pub cheap_start: bool,
    /// Whether every step must expand at its start.
    pub one_sided: bool,
    pub ctx: &'a Context,
}

/// A place on the polygon: a point of the segment that ends at corner `next`.
#[derive(Clone)]
struct Anchor {
    point: Complex,
    next: usize,
}

impl Walk<'_> {
    /// The moves, and the point that they reach.
    pub fn moves(&self) -> Result<(Vec<Move>, Scalar)> {
        if self.operator.is_entire() {
            let goal = self.goal[1];
            let step = Move::Out(Centre::Ordinary(self.start.clone()), goal.clone());
            return Ok((
                (self.start != *goal).then_some(step).into_iter().collect(),
                goal.clone(),
            ));
        }
        let mut prec = 120;
        while prec < 1 << 18 {
            if let Some(found) = self.attempt(prec)? {
                return Ok(found);
            }
            prec *= 4;
        }
        Err(too_many_steps())
    }

    /// `None` if the polygon's balls at this precision become too wide.
    fn attempt(&self, prec: u64) -> Result<Option<(Vec<Move>, Scalar)>> {
        let corners = self
            .corners
            .iter()
            .map(|corner| corner.ball(prec, self.ctx));
        let corners = corners.collect::<Result<Vec<_>>>()?;
        let mut anchor = Anchor {
            point: corners[0].clone(),
            next: 1,
        };
        let (mut here, mut moves) = (self.start.clone(), Vec::new());
        for count in 0..STEP_LIMIT {
            self.ctx.monitor().check()?;
            let frame = FloatView::new(self.operator, &here, prec, self.ctx)?;
            let blur = corners.get(anchor.next).map_or(Mag::ZERO, Complex::rad);
            if (anchor.point.rad() + frame.origin.rad()).mul_2exp(20) > frame.unit
                || !blur.is_finite()
            {
                return Ok(None);
            }
            let direct_ratio = match count {
                _ if self.one_sided => LAST_RATIO,
                0 => self.direct_ratio,
                _ => 0.15,
            };
            let from_start = self.one_sided || count == 0 && self.cheap_start;
            let end = Anchor {
                point: corners[corners.len() - 1].clone(),
                next: corners.len(),
            };
            for (one_sided, ratio) in [(true, direct_ratio), (false, LAST_RATIO)] {
                let goal = self.goal[usize::from(one_sided)];
                let passed = corners[anchor.next.min(corners.len())..]
                    .iter()
                    .map(|c| frame.place(c));
                let passed: Vec<Complex64> = passed.take(64).collect();
                let promising =
                    frame.allows(frame.place(&goal.to_ball(prec)), &passed, one_sided, ratio);
                let skipped = from_start && !one_sided;
                if promising
                    && !skipped
                    && self.proves([&here, goal], one_sided, [&anchor, &end], &corners, prec)?
                {
                    moves.extend(step(here, goal.clone(), one_sided));
                    return Ok(Some((moves, goal.clone())));
                }
            }

            let one_sided = from_start;
            let mut ratio = if one_sided && !self.one_sided {
                0.52
            } else {
                RATIO
            };
            (here, anchor) = loop {
                let next = frame.farthest(&anchor, &corners, one_sided, ratio, prec);
                // The grid is fine for the new disk, and no coarser than the step is long.
                let room = frame.clearance(frame.place(&next.point)).min(1.0) * ratio / RATIO;
                let grid = (frame.unit.log2() + room.log2() - 1.7).floor() as i64;
                let there = nearest_on_grid(&next.point, grid);
                if self.proves([&here, &there], one_sided, [&anchor, &next], &corners, prec)? {
                    moves.extend(step(here, there.clone(), one_sided));
                    break (there, next);
                }
                ratio *= 0.7;
                if ratio < 0.1 {
                    return Ok(None);
                }
            };
        }
        Err(too_many_steps())
    }

    /// Whether the disk of the step's centre holds all that it must, and the series converges well.
    fn proves(
        &self,
        [from, to]: [&Scalar; 2],
        one_sided: bool,
        [old, new]: [&Anchor; 2],
        corners: &[Complex],
        prec: u64,
    ) -> Result<bool> {
        let centre = if one_sided {
            from.clone()
        } else {
            middle(from, to)
        };
        let (ball, centre) = (centre.to_ball(prec), Number::from(centre));
        if self.operator.locate(&centre, self.ctx)?.is_some() {
            return Ok(false);
        }
        let radius = self.operator.radius(&centre, None, self.ctx)?;
        let distance = |point: &Complex| point.sub(&ball, 60).abs_upper();
        let mut passed = corners[old.next.min(new.next)..new.next]
            .iter()
            .chain([&old.point, &new.point]);
        let ratio = if one_sided { 0.9 } else { 0.7 };
        Ok(
            distance(&to.to_ball(prec)) < radius.mul_down(Mag::from_f64(ratio))
                && passed.all(|point| distance(point) < radius),
        )
    }
}

fn too_many_steps() -> Error {
    Error::limit(format!(
        "the path needs more than the limit of {STEP_LIMIT} steps"
    ))
}

pub(super) fn middle(a: &Scalar, b: &Scalar) -> Scalar {
    &(a + b) * &Scalar::new((1, 2), 0)
}

fn step(from: Scalar, to: Scalar, one_sided: bool) -> Option<Move> {
    (from != to).then(|| match one_sided {
        true => Move::Out(Centre::Ordinary(from), to),
        false => Move::Across(from, to),
    })
}

/// Floats around a point, in units of its distance to the nearest singular point.
struct FloatView {
    origin: Complex,
    unit: Mag,
    singular: Vec<Complex64>,
    prec: u64,
}

impl FloatView {
    fn new(operator: &Operator, origin: &Scalar, prec: u64, ctx: &Context) -> Result<Self> {
        let offsets = operator.offsets(&origin.clone().into(), None, ctx)?;
        let mut frame = Self {
            origin: origin.to_ball(prec),
            unit: offsets
                .iter()
                .map(Complex::abs_lower)
                .min()
                .unwrap_or(Mag::ONE),
            singular: Vec::new(),
            prec,
        };
        frame.singular = offsets.iter().map(|offset| frame.scaled(offset)).collect();
        Ok(frame)
    }

    /// Far points are drawn in, since only their direction matters.
    fn scaled(&self, offset: &Complex) -> Complex64 {
        let heading = direction(offset);
        let length = (offset.abs_upper() / self.unit).to_f64().min(1e6);
        if heading.norm() > 0.0 {
            heading * (length / heading.norm())
        } else {
            Complex64::ZERO
        }
    }

    fn place(&self, point: &Complex) -> Complex64 {
        self.scaled(&point.sub(&self.origin, self.prec))
    }

    fn clearance(&self, point: Complex64) -> f64 {
        let squares = self.singular.iter().map(|s| (s - point).norm_sqr());
        squares.fold(f64::INFINITY, f64::min).sqrt()
    }

    fn allows(&self, end: Complex64, passed: &[Complex64], one_sided: bool, ratio: f64) -> bool {
        let centre = if one_sided {
            Complex64::ZERO
        } else {
            end / 2.0
        };
        let radius = self.clearance(centre);
        let inside =
            |corner: &Complex64| (corner - centre).norm() <= CORNER_RATIO.max(ratio) * radius;
        (end - centre).norm() <= ratio * radius && passed.iter().all(inside)
    }

    /// The last place on the polygon that one step can reach.
    fn farthest(
        &self,
        from: &Anchor,
        corners: &[Complex],
        one_sided: bool,
        ratio: f64,
        prec: u64,
    ) -> Anchor {
        let (mut anchor, mut passed) = (from.clone(), Vec::new());
        while let Some(corner) = corners.get(anchor.next) {
            let place = self.place(corner);
            if !self.allows(place, &passed, one_sided, ratio) {
                let span = corner.sub(&anchor.point, prec);
                let (start, heading) = (self.place(&anchor.point), self.scaled(&span));
                let (mut low, mut high) = (0.0, heading.norm().min(4.0));
                for _ in 0..10 {
                    let length = (low + high) / 2.0;
                    match self.allows(
                        start + heading * (length / heading.norm()),
                        &passed,
                        one_sided,
                        ratio,
                    ) {
                        true => low = length,
                        false => high = length,
                    }
                }
                // An exact fraction in [0, 1] keeps the anchor on the segment.
                let fraction = (Mag::from_f64(low) * self.unit / span.abs_upper()).min(Mag::ONE);
                anchor.point = anchor
                    .point
                    .add(&span.mul_real(&Real::from(fraction), prec), prec);
                break;
            }
            passed.push(place);
            anchor = Anchor {
                point: corner.clone(),
                next: anchor.next + 1,
            };
        }
        anchor
    }
}

#[cfg(test)]
mod tests;
