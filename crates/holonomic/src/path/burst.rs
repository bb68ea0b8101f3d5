//! Bit burst: reaching a long or irrational point through ever longer approximations.

use midrad::{Complex, Mag};

use super::{Centre, Move, Vertex, nearest_on_grid, within_limit};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Operator, describe};
use crate::{Error, ErrorKind, Result};
use rug::integer::IntegerExt64;

/// A rational point with no more bits than this, besides those of its scale, is used as it is.
const SHORT_BITS: u64 = 48;
const CLOSEST_BITS: i64 = 1 << 28;
/// The bits of the approximation for a walk, and of the one that a single step may aim at.
const COARSE_BITS: i64 = 4;
const FINE_BITS: i64 = 18;
/// The most by which a step multiplies the length. Factors g make 1/log g as many steps, each with
/// products g times as long, but the trees are then shallower.
const GROWTH: f64 = 4.0;
/// The index lengthens each factor anyway, so a shorter point saves nothing.
const LEAST_BITS: i64 = 8;

/// An ordinary end of a path, with the rational points that stand for it.
pub(super) struct Approach<'a> {
    vertex: &'a Vertex,
    /// 2^scale is at most 1, and at most the distance to any singular point.
    scale: i64,
    pub coarse: Scalar,
    pub fine: Scalar,
}

impl<'a> Approach<'a> {
    pub fn new(operator: &Operator, vertex: &'a Vertex, ctx: &Context) -> Result<Self> {
        let radius = operator.radius(&vertex.point, None, ctx)?;
        if vertex.fuzz * Mag::from_f64(1.02) >= radius {
            let ball = describe(&vertex.given);
            let message = format!("the ball {ball} comes too close to a singular point; narrow it");
            return Err(Error::new(ErrorKind::SingularPath, message));
        }
        let scale = radius.min(Mag::ONE).exponent() - 1;
        if scale < -CLOSEST_BITS {
            return Err(Error::limit(
                "a point of the path is nearer to a singular point than the limit of 2^-(2^28)",
            ));
        }
        let short = |point: &&Scalar| {
            point.denominator().significant_bits_64() <= SHORT_BITS + scale.unsigned_abs()
        };
        let (coarse, fine) = match vertex.point.as_scalar().filter(short) {
            Some(point) => (point.clone(), point.clone()),
            None => {
                let ball = absolute(&vertex.point, FINE_BITS + 8 - scale, ctx)?;
                (
                    nearest_on_grid(&ball, scale - COARSE_BITS),
                    nearest_on_grid(&ball, scale - FINE_BITS),
                )
            }
        };
        Ok(Self {
            vertex,
            scale,
            coarse,
            fine,
        })
    }

    /// The moves from `reached`, the coarse or the fine point, to the end itself.
    ///
    /// All the points lie within 2^(scale − 4) of the end, in one disk without singular points.
    pub fn moves(&self, reached: &Scalar, prec: u64, ctx: &Context) -> Result<Vec<Move>> {
        let vertex = self.vertex;
        let mut near = reached.clone();
        let mut moves = Vec::new();
        let exact = vertex.point.as_scalar();
        let needed =
            (prec as i64).min(self.scale.saturating_sub(vertex.fuzz.exponent()).max(0) + 24);
        let ball = absolute(&vertex.given, needed + 8 - self.scale, ctx)?;
        if exact != Some(reached) {
            let have = if *reached == self.fine {
                FINE_BITS
            } else {
                COARSE_BITS
            };
            let middle = absolute(&vertex.point, needed + 8 - self.scale, ctx)?;
            for bits in schedule(have, needed) {
                let length = |point: &&Scalar| {
                    point.denominator().significant_bits_64() as i64 + self.scale <= 2 * bits
                };
                let next = match exact.filter(length) {
                    Some(point) => point.clone(),
                    None => nearest_on_grid(&middle, self.scale - bits),
                };
                if next != near {
                    moves.push(Move::Out(
                        Centre::Ordinary(std::mem::replace(&mut near, next.clone())),
                        next,
                    ));
                }
            }
        }
        if vertex.given.as_scalar() != Some(&near) {
            let bits =
                (needed - self.scale + 16) as u64 + ball.abs_upper().exponent().max(0) as u64;
            let gap = ball.sub(&near.to_ball(bits), 64);
            moves.push(Move::Settle {
                near,
                point: vertex.given.clone(),
                radius: gap
                    .abs_upper()
                    .max(Mag::pow2(self.scale - prec as i64 - 64)),
                leaving: false,
            });
        }
        Ok(moves)
    }
}

/// A ball with about `bits` bits after the point.
fn absolute(point: &crate::Number, bits: i64, ctx: &Context) -> Result<Complex> {
    let size = within_limit(point.ball(64, ctx)?)?
        .abs_upper()
        .exponent()
        .max(0);
    point.ball((bits + size).max(64) as u64, ctx)
}

/// Rising lengths that end at `needed`, each a constant times the one before.
fn schedule(have: i64, needed: i64) -> impl Iterator<Item = i64> {
    let span = needed as f64 / have.max(LEAST_BITS) as f64;
    let steps = span.log(GROWTH).ceil().max(1.0);
    let length = move |left: u32| (needed as f64 / span.powf(f64::from(left) / steps)) as i64;
    (0..steps as u32).rev().map(length)
}
