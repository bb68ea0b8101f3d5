//! Directions at an irregular point: which are singular, and which have the same Borel sums.
//!
//! With u = exp(−i·level·arg t), the direction is singular for packet a by packet b if μu is negative,
//! where μ is the gap from a to b. So between singular directions the order of the Im(top·u) stays.

use std::cmp::Ordering;
use std::f64::consts::{PI, TAU};

use midrad::Complex;
use num_complex::Complex64;

use super::Irregular;
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Branch, accurate, direction};
use crate::{Error, ErrorKind, Number, Result, Side};

/// The turns of level·arg t that are tried, where a singular direction is in the way.
pub(super) const TILTS: [f64; 9] = [0.0, 0.2, -0.2, 0.45, -0.45, 0.75, -0.75, 1.1, -1.1];

/// A direction of summation, with a side if it is singular.
#[derive(Clone, Debug)]
pub(crate) struct Sector {
    pub angle: f64,
    /// The packets by rising Im(top·u). A quarter turn of u later, the first is the smallest.
    pub order: Vec<usize>,
    /// The pairs [b, a] where the direction is singular for a by b.
    pub singular: Vec<[usize; 2]>,
    /// Whether arg t is proved to be 0.
    pub is_real: bool,
    /// A positive multiple of u.
    unit: Complex,
}

/// The exact number that stands for exp(−i·`phase`).
pub(super) fn unit(phase: f64) -> Complex {
    Complex::from_c64(Complex64::cis(-phase))
}

fn undecided() -> Error {
    Error::new(
        ErrorKind::Undecided,
        "could not decide whether a direction at an irregular point is singular; move the vertex beside it",
    )
}

impl Sector {
    /// Refuses to choose a side that the options leave open, for a pair [b, a] that `matters`.
    pub fn require_side(
        &self,
        point: &Irregular,
        matters: impl Fn([usize; 2]) -> bool,
        ctx: &Context,
    ) -> Result<()> {
        if ctx.options().detour.is_some() || !self.singular.iter().any(|&pair| matters(pair)) {
            return Ok(());
        }
        let message = format!(
            "the path meets the irregular point {} in a singular direction, where the Borel sums on the two sides may differ by a Stokes matrix; choose with --detour left or right",
            point.name()
        );
        Err(Error::new(ErrorKind::SingularPath, message))
    }
}

impl Irregular {
    /// For a positive multiple of u, and the side of the greater or else the smaller angles.
    fn sector(&self, u: &Number, angle: f64, greater: bool, ctx: &Context) -> Result<Sector> {
        let (unit, count) = (u.ball(128, ctx)?, self.packets.len());
        let (mut ranks, mut singular) = (vec![0; count], Vec::new());
        for (b, a) in (0..count).flat_map(|b| (0..b).map(move |a| (b, a))) {
            let turned = self.gaps[b][a].mul(&unit, 128);
            let exactly = || {
                let gap = self.packets[b].top.sub(&self.packets[a].top);
                gap.mul(u).im().real_sign()
            };
            let is_later = match turned.im().sign().or_else(exactly).ok_or_else(undecided)? {
                Ordering::Equal => {
                    let is_smaller = turned.re().sign().ok_or_else(undecided)?.is_lt();
                    singular.push(if is_smaller { [b, a] } else { [a, b] });
                    is_smaller == greater
                }
                sign => sign.is_gt(),
            };
            ranks[if is_later { b } else { a }] += 1;
        }
        let mut order = Vec::from_iter(0..count);
        order.sort_by_key(|&packet| ranks[packet]);
        Ok(Sector {
            angle,
            order,
            singular,
            is_real: angle == 0.0 && unit.is_real(),
            unit,
        })
    }

    /// A positive multiple of t on the segment to the first of these vertices that is not the point.
    pub fn heading<'a>(
        &self,
        end: &Number,
        vertices: impl IntoIterator<Item = &'a Number>,
    ) -> Option<(Number, &'a Number)> {
        vertices.into_iter().find_map(|vertex| {
            let heading = match (&self.centre, vertex.direction_to_infinity()) {
                (None, None) => end.direction_to_infinity()?.conj(),
                (None, Some(_)) => return None,
                (Some(_), Some(ray)) => ray.clone(),
                (Some(centre), None) => vertex.sub(centre),
            };
            (!heading.vanishes().is_proved()).then_some((heading, vertex))
        })
    }

    /// The sector of a segment with this heading, on the side that the options choose.
    pub fn sector_along(&self, heading: &Number, leaving: bool, ctx: &Context) -> Result<Sector> {
        let mut ball = accurate(heading, 60, ctx)?;
        let mut heading = heading.clone();
        if ball.is_real() {
            let sign: i64 = if direction(&ball).re > 0.0 { 1 } else { -1 };
            (heading, ball) = (sign.into(), sign.into());
        }
        let angle = Branch::along(&heading, &ball)?.angle(&ball);
        let u = heading.pow(&(-self.level.clone()).into())?;
        let greater = (ctx.options().detour != Some(Side::Right)) == leaving;
        let mut sector = self.sector(&u, angle, greater, ctx)?;
        sector.is_real &= ball.is_real();
        Ok(sector)
    }

    /// A sector near an angle, well away from the singular directions if there is room.
    pub fn sector_near(&self, angle: f64, ctx: &Context) -> Result<Sector> {
        let level = self.level.to_f64();
        let room = |tilt: &f64| {
            let gaps = self.gaps.iter().flatten().filter(|gap| !gap.is_zero());
            let sine = |gap| (direction(gap).arg() - level * angle - tilt).sin().abs();
            gaps.map(sine).fold(0.4, f64::min) * (tilt / 2.0).cos()
        };
        let best = TILTS.into_iter().max_by(|a, b| room(a).total_cmp(&room(b)));
        let angle = angle + best.unwrap_or(0.0) / level;
        let u = unit(level * angle);
        let u = Scalar::new(u.re().mid_rational(), u.im().mid_rational());
        let mut sector = self.sector(&u.into(), angle, true, ctx)?;
        sector.is_real = false;
        Ok(sector)
    }

    /// Whether no direction that is singular for packet `a` lies between the sector and this value of
    /// level·arg t.
    pub(super) fn has_same_sum(&self, sector: &Sector, a: usize, phase: f64) -> bool {
        let (other, mut side) = (unit(phase), Ordering::Less);
        let is_ahead = |z: &Complex| z.re().sign() == Some(Ordering::Greater);
        // In less than half a turn, μu meets the real axis only if it changes sides, and does so on
        // the positive half if it starts and ends on the right.
        (phase - self.level.to_f64() * sector.angle).abs() < 3.0
            && sector.order.iter().all(|&b| {
                if b == a {
                    side = Ordering::Greater;
                    return true;
                }
                let [from, to] = [&sector.unit, &other].map(|u| self.gaps[b][a].mul(u, 62));
                to.im().sign() == Some(side) || is_ahead(&from) && is_ahead(&to)
            })
    }

    /// The singular directions by rising angle in (−π, π]: exp(i·arg t), and the sectors just before
    /// and just after it.
    pub fn singular_directions(&self, ctx: &Context) -> Result<Vec<(Number, [Sector; 2])>> {
        let (level, count) = (self.level.to_f64(), self.packets.len());
        let (mut found, mut seen) = (Vec::new(), Vec::new());
        for (b, a) in (0..count).flat_map(|b| (0..count).map(move |a| (b, a))) {
            if a == b || seen.contains(&[b, a]) {
                continue;
            }
            let opposite = self.packets[a].top.sub(&self.packets[b].top);
            let sides = [false, true].map(|side| self.sector(&opposite.conj(), 0.0, side, ctx));
            let [before, after] = sides;
            let sides = [before?, after?];
            seen.extend_from_slice(&sides[0].singular);
            // The logarithm is taken away from its cut.
            let half_turns = i64::from(direction(&self.gaps[a][b]).re < 0.0);
            let turned = opposite.mul(&(1 - 2 * half_turns).into());
            let first = turned.log()?.im();
            let rough = first.ball(64, ctx)?.re().to_f64() + half_turns as f64 * PI;
            let reach = (level / 2.0).ceil() as i64 + 1;
            for turns in -reach..=reach {
                let angle = (rough + turns as f64 * TAU) / level;
                if !self.is_principal(&opposite, angle)? {
                    continue;
                }
                let phase = first.add(&Number::pi().mul(&(half_turns + 2 * turns).into()));
                let exact = phase.div(&self.level.clone().into())?;
                let own = sides.clone().map(|side| Sector {
                    angle,
                    is_real: false,
                    ..side
                });
                let key = exact.ball(1024, ctx)?;
                found.push((key, exact.mul(&Number::i()).exp()?, own));
            }
        }
        found.sort_by(|a, b| a.0.re().cmp_midpoints(b.0.re()));
        // The angles are distinct, and only disjoint balls prove their order.
        if found.windows(2).any(|pair| pair[0].0.overlaps(&pair[1].0)) {
            let message = "two singular directions are too close to be put in order";
            return Err(Error::new(ErrorKind::Undecided, message));
        }
        Ok((found.into_iter().map(|(_, unit, sides)| (unit, sides))).collect())
    }

    /// Whether the angle near `angle` at which `opposite`·u is positive lies in (−π, π].
    fn is_principal(&self, opposite: &Number, angle: f64) -> Result<bool> {
        if (angle.abs() - PI).abs() > 1e-6 {
            return Ok(angle.abs() < PI);
        }
        let sign: i64 = if angle > 0.0 { -1 } else { 1 };
        let u = Number::from(-1).pow(&(self.level.clone() * sign).into())?;
        // At the end of the range, the product has the argument level·(angle − end).
        let is_past = opposite.mul(&u).im().real_sign().ok_or_else(undecided)?;
        Ok(is_past.is_gt() == (angle < 0.0))
    }
}
