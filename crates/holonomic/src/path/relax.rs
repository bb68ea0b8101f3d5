//! Pulls a polygon away from the singular points, towards the homotopic path with the fewest steps.
//!
//! The steps are about as many as ∫ |dz|/(distance to the singular points), so the best path is a
//! geodesic of that metric. Floats propose each move of a corner. It is made only if one disk free
//! of singular points holds the corner before and after, and both its neighbours. That is checked in
//! integers, on a grid.

use midrad::{Complex, Mag, Real};
use num_complex::{Complex as Pair, Complex64};

use super::scalar_of;
use crate::context::Context;
use crate::local::Operator;
use crate::{Number, Result};

type Point = Pair<i64>;

/// The polygon spans about 2^SPAN_BITS cells, and stays within twice that of its start.
const SPAN_BITS: i64 = 26;
const BOX: i64 = 2 << SPAN_BITS;
/// Every corner is at least this many cells from the singular points, so that the few cells by
/// which positions are rounded never decide a side.
const MARGIN: i64 = 1 << 10;
const SWEEPS: usize = 40;
const CORNER_LIMIT: usize = 400;

struct Grid {
    /// Those within 2·BOX of the origin in both parts, to within 2 cells. The others are more
    /// than BOX from any corner.
    singular: Vec<Point>,
}

fn float(point: Point) -> Complex64 {
    Complex64::new(point.re as f64, point.im as f64)
}

fn cell(point: Complex64) -> Point {
    Point::new(point.re.round() as i64, point.im.round() as i64)
}

/// A cheaper polygon with the same ends and the same homotopy class, if one is found.
pub(super) fn relaxed(
    operator: &Operator,
    corners: &[Number],
    ctx: &Context,
) -> Result<Option<Vec<Number>>> {
    if operator.horizon.is_finite() {
        return Ok(None);
    }
    let balls: Vec<Complex> = corners
        .iter()
        .map(|corner| corner.ball(120, ctx))
        .collect::<Result<_>>()?;
    // A real path is cheaper than any other, and proves real values real.
    if operator.singularities.is_empty() || balls.iter().all(Complex::is_real) {
        return Ok(None);
    }
    let origin = balls[0].midpoint();
    let span = balls
        .iter()
        .map(|ball| ball.sub(&origin, 120).abs_upper())
        .max()
        .unwrap_or(Mag::ZERO);
    if span.is_zero() || !span.is_finite() {
        return Ok(None);
    }
    let scale = SPAN_BITS - span.exponent();
    // `None` if the ball is too wide, and `Some(None)` if it is far.
    let place = |ball: &Complex| {
        let offset = ball.sub(&origin, 120).mul_2exp(scale);
        if offset.re().abs_lower().max(offset.im().abs_lower()) > Mag::from_u64(2 * BOX as u64) {
            return Some(None);
        }
        let part = |part: &Real| part.nearest_integer().to_i64();
        let point = Point::new(part(offset.re())?, part(offset.im())?);
        (offset.rad() <= Mag::ONE).then_some(Some(point))
    };
    let singular: Option<Vec<_>> = operator
        .singularities
        .iter()
        .map(|s| place(&s.position))
        .collect();
    let polygon: Option<Vec<Point>> = balls.iter().map(|ball| place(ball).flatten()).collect();
    let (Some(singular), Some(polygon)) = (singular, polygon) else {
        return Ok(None);
    };
    let grid = Grid {
        singular: singular.into_iter().flatten().collect(),
    };
    let Some(better) = grid.improve(&polygon) else {
        return Ok(None);
    };
    let exact = |point: &Point| {
        let offset = Complex::new(point.re.into(), point.im.into()).mul_2exp(-scale);
        Number::from(&scalar_of(&origin) + &scalar_of(&offset))
    };
    let inner = better[1..better.len() - 1].iter().map(exact);
    Ok(Some(
        [corners[0].clone()]
            .into_iter()
            .chain(inner)
            .chain(corners.last().cloned())
            .collect(),
    ))
}

impl Grid {
    /// A lower bound on the distance to the singular points.
    fn clearance(&self, point: Point) -> i64 {
        let squares = self.singular.iter().map(|s| (s - point).norm_sqr());
        squares.fold(BOX * BOX, i64::min).isqrt() - 4
    }

    /// Whether the points lie in the free disk around `centre`, within `tenths` of its radius.
    fn holds(&self, centre: Point, points: &[Point], tenths: i64) -> bool {
        let clearance = self.clearance(centre);
        let radius = clearance * tenths / 10;
        clearance >= MARGIN
            && points
                .iter()
                .all(|point| (point - centre).norm_sqr() <= radius * radius)
    }

    fn length(&self, polygon: &[Point]) -> f64 {
        let piece = |pair: &[Point]| {
            float(pair[1] - pair[0]).norm() / self.clearance((pair[0] + pair[1]) / 2) as f64
        };
        polygon.windows(2).map(piece).sum()
    }

    /// The same polygon, up to a cell for each halving, with each side in the disk of its start.
    fn subdivided(&self, polygon: &[Point]) -> Option<Vec<Point>> {
        let mut done = vec![polygon[0]];
        let mut ahead: Vec<Point> = polygon[1..].iter().rev().copied().collect();
        while let (Some(&here), Some(&next)) = (done.last(), ahead.last()) {
            if self.holds(here, &[next], 5) {
                done.extend(ahead.pop());
            } else if done.len() + ahead.len() > CORNER_LIMIT {
                return None;
            } else {
                ahead.push((here + next) / 2);
            }
        }
        Some(done)
    }

    /// Where a corner would be on a geodesic between its neighbours. Such a curve bends around the
    /// singular points with the normal derivative of log(distance) as its curvature.
    fn proposal(&self, [before, here, after]: [Point; 3]) -> Point {
        let (mut away, mut total) = (Complex64::ZERO, 0.0);
        for offset in self.singular.iter().map(|s| float(here - s)) {
            let weight = offset.norm_sqr().powi(-3);
            away += offset * (weight / offset.norm_sqr());
            total += weight;
        }
        let chord = float(after - before);
        let normal = chord * Complex64::I / chord.norm().max(1.0);
        let bend =
            (away * normal.conj()).re / total.max(f64::MIN_POSITIVE) * chord.norm_sqr() / 8.0;
        // Overshooting speeds up the spread of a change along the polygon.
        let shift = (float(before + after) / 2.0 - float(here)) * normal.conj();
        cell(
            float(here)
                + normal * (1.5 * (shift.re + bend))
                + normal * Complex64::I * (0.3 * shift.im),
        )
    }

    /// Where the middle corner should be, or `None` if it is not needed.
    fn improved(&self, [before, here, after]: [Point; 3]) -> Option<Point> {
        if !self.holds(here, &[before, after], 8) {
            return Some(here);
        }
        if self.holds(before, &[after], 4) {
            return None;
        }
        let moved = self.proposal([before, here, after]);
        let in_box = moved.re.abs().max(moved.im.abs()) < BOX;
        Some(if in_box && self.holds(here, &[moved], 6) {
            moved
        } else {
            here
        })
    }

    fn improve(&self, polygon: &[Point]) -> Option<Vec<Point>> {
        let mut polygon = self.subdivided(polygon)?;
        let original = self.length(&polygon);
        for _ in (0..SWEEPS).take_while(|_| original > 1.5) {
            let mut at = 1;
            while at + 1 < polygon.len() {
                if let Some(corner) = self.improved([polygon[at - 1], polygon[at], polygon[at + 1]])
                {
                    polygon[at] = corner;
                    at += 1;
                } else {
                    polygon.remove(at);
                }
            }
            polygon = self.subdivided(&polygon)?;
        }
        (self.length(&polygon) < 0.93 * original).then_some(polygon)
    }
}

#[cfg(test)]
mod tests;
