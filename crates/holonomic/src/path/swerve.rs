//! Takes a segment around the singular points that it passes closely, on the side where it passes.
//!
//! Let σ be such a point, F its foot on the segment, and R at most 2/5 of its distance to the ends
//! and to the other singular points, with |σ − F| < R/2. The chord from F − R to F + R is replaced
//! by the two other sides of a triangle with apex F ± iR, on the side away from σ. That triangle
//! does not hold σ, and lies within 3R/2 of it, so it holds no singular point.

use std::cmp::Ordering;

use midrad::{Complex, Mag, Real};
use rug::Rational;

use super::Vertex;
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Operator, accurate, describe};
use crate::{Error, ErrorKind, Number, Result, Side};

/// The pieces in which the region swept by a segment with inexact ends is checked.
const PIECES: u64 = 64;

/// The corners to put between `from` and `to`.
pub(super) fn swerves(
    operator: &Operator,
    from: &Vertex,
    to: &Vertex,
    ctx: &Context,
) -> Result<Vec<Number>> {
    let span = to.point.sub(&from.point);
    let others = || (0..operator.singularities.len()).filter(|&i| Some(i) != from.singular);
    let offsets = operator.offsets(&from.point, from.singular, ctx)?;
    let nearest = offsets
        .iter()
        .map(Complex::abs_lower)
        .min()
        .unwrap_or(Mag::INFINITY);
    let mut rough = span.ball(64, ctx)?;
    let fuzz = from.fuzz.max(to.fuzz);
    // This covers ends that cannot be told apart, whose segment has no direction.
    if rough.abs_upper() + fuzz < nearest.mul_2exp(-1) {
        return Ok(Vec::new());
    }
    if !span.as_scalar().is_some_and(Scalar::is_zero) && span.is_zero() != Some(true) {
        rough = accurate(&span, 60, ctx)?;
    }

    let mut detours = Vec::new();
    for (index, offset) in others()
        .zip(&offsets)
        .filter(|(i, _)| Some(*i) != to.singular)
    {
        let point = &operator.singularities[index].point;
        if !fuzz.is_zero() {
            check_swept(point, from, to, ctx)?;
        }
        let place = offset.div(&rough, 60);
        let (along, across) = (place.re().to_f64(), place.im().to_f64());
        if rough.is_zero() || !(-0.01..1.01).contains(&along) || across.abs() > 0.2 {
            continue;
        }
        let to_end = accurate(&point.sub(&to.point), 30, ctx)?.abs_lower();
        let room = offset
            .abs_lower()
            .min(to_end)
            .min(operator.radius(point, Some(index), ctx)?);
        // Lengths from here on are relative to the segment.
        let radius = room.div_down(rough.abs_upper() * Mag::from_f64(2.5));
        let prec = 40 + radius.exponent().unsigned_abs();
        let place =
            accurate(&point.sub(&from.point), prec, ctx)?.div(&accurate(&span, prec, ctx)?, prec);
        let foot = place.re().mid_rational();
        if foot <= 0
            || foot >= 1
            || place.im().abs_upper() + place.rad() >= radius.mul_down(Mag::from_f64(0.4))
        {
            continue;
        }
        let side = side((operator, index), &place, from, to, ctx)?;
        detours.push((foot, Real::from(radius).mid_rational(), side));
    }
    detours.sort_by(|a, b| a.0.cmp(&b.0));

    let corner = |along: Rational, across: Rational| {
        from.point
            .add(&span.mul(&Scalar::new(along, across).into()))
    };
    let corners = detours.into_iter().flat_map(|(foot, radius, side)| {
        let apex = if side == Side::Left {
            radius.clone()
        } else {
            -radius.clone()
        };
        [
            corner(foot.clone() - &radius, Rational::new()),
            corner(foot.clone(), apex),
            corner(foot + radius, Rational::new()),
        ]
    });
    Ok(corners.collect())
}

/// Positive if `point` is to the left of the line.
fn leftness(point: &Number, from: &Number, to: &Number) -> Number {
    point.sub(from).mul(&to.sub(from).conj()).im()
}

/// The side to which the path must swerve.
fn side(
    (operator, index): (&Operator, usize),
    place: &Complex,
    from: &Vertex,
    to: &Vertex,
    ctx: &Context,
) -> Result<Side> {
    let point = &operator.singularities[index].point;
    let is_real = [from, to].iter().all(|end| end.given.rough().is_real());
    let sign = place
        .im()
        .sign()
        .or_else(|| leftness(point, &from.point, &to.point).real_sign());
    let refuse = |relation: &str, way_out: &str| {
        let (from, to, point) = (describe(&from.name), describe(&to.name), describe(point));
        let message = format!(
            "the segment from {from} to {to} {relation} the singular point {point}; {way_out}"
        );
        Error::new(ErrorKind::SingularPath, message)
    };
    match sign {
        Some(Ordering::Greater) => Ok(Side::Right),
        Some(Ordering::Less) => Ok(Side::Left),
        // For ε > 0 the segment may pass on either side, whatever the detour says.
        Some(Ordering::Equal)
            if ctx.options().detour.is_some() && !operator.stays(index, is_real) =>
        {
            Err(Error::new(
                ErrorKind::NoExpansion,
                format!(
                    "a singular point moves onto the path at {} as the parameter tends to 0; go around it with --path",
                    describe(point)
                ),
            ))
        }
        Some(Ordering::Equal) => ctx.options().detour.ok_or_else(|| {
            refuse(
                "passes through",
                "go around it with --path, or with --detour left or right",
            )
        }),
        None => Err(refuse(
            "passes through, or cannot be told from passing through,",
            "go around it with --path",
        )),
    }
}

/// Refuses unless all the segments between the two balls pass `point` in the same way.
///
/// They sweep the disks with centre (1 − τ)·from + τ·to and radius (1 − τ)·fuzz₀ + τ·fuzz₁.
fn check_swept(point: &Number, from: &Vertex, to: &Vertex, ctx: &Context) -> Result<()> {
    let prec = 64
        + from
            .fuzz
            .max(to.fuzz)
            .exponent()
            .unsigned_abs()
            .min(1 << 16);
    let offset = point.sub(&from.point).ball(prec, ctx)?;
    let span = to.point.sub(&from.point).ball(prec, ctx)?;
    let fuzz = from.fuzz.max(to.fuzz);
    let place = offset.div(&span, prec);
    if place.im().abs_lower().mul_down(span.abs_lower()) > fuzz {
        return Ok(());
    }
    let outside = |end: &Vertex| -> Result<bool> {
        Ok(!point.sub(&end.given).ball(prec, ctx)?.contains_zero())
    };
    // On a line that all the segments share, only the ends are in doubt.
    let on_the_line = leftness(point, &from.given, &to.given)
        .ball(prec, ctx)?
        .is_zero();
    if on_the_line && outside(from)? && outside(to)? {
        return Ok(());
    }
    // The foot is beyond an end, or each piece's disk misses the point.
    let beyond = |end: &Vertex, distance: Real| -> Result<bool> {
        let far = point.sub(&end.point).ball(prec, ctx)?.abs_lower() > fuzz;
        Ok(far && distance.sign() == Some(Ordering::Greater))
    };
    if beyond(from, place.re().neg())? || beyond(to, place.re().sub(&Real::one(), prec))? {
        return Ok(());
    }
    let half = span.abs_upper() / Mag::from_u64(2 * PIECES);
    let misses = |k: u64| {
        let middle = span.mul_real(
            &Real::from_ratio(&(2 * k + 1).into(), &(2 * PIECES).into(), prec),
            prec,
        );
        let radius = from.fuzz * Mag::from_u64(PIECES - k) + to.fuzz * Mag::from_u64(k + 1);
        offset.sub(&middle, prec).abs_lower() > half + radius / Mag::from_u64(PIECES)
    };
    if (0..PIECES).all(misses) {
        return Ok(());
    }
    let message = format!(
        "the path to or from an inexact point may meet the singular point {}; narrow the ball, or move the path",
        describe(point)
    );
    Err(Error::new(ErrorKind::SingularPath, message))
}
