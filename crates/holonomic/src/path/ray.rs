//! The last segment of a path to infinity.
//!
//! It is followed to a point P beyond which it stays at least twice as far out as every singular
//! point, and within 40° of its direction. From a short point within |P|/32 of that, one series in
//! t = 1/z goes the rest of the way, on the branch of that direction.

use midrad::{Mag, Real};

use super::{Centre, Move, Vertex, nearest_on_grid, within_limit};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Atlas, Branch, accurate, direction};
use crate::{Number, Result};

pub(crate) struct Ray {
    /// The vertices that follow the finite end, up to the port.
    pub vertices: Vec<Vertex>,
    pub port: Scalar,
    branch: Branch,
}

impl Ray {
    pub fn new(
        atlas: &Atlas,
        infinity: &Number,
        from: &Vertex,
        prec: u64,
        ctx: &Context,
    ) -> Result<Self> {
        let inverted = atlas.at_infinity(ctx)?;
        inverted.chart(&0.into(), ctx)?;
        let heading = infinity
            .direction_to_infinity()
            .cloned()
            .unwrap_or_else(|| 1.into());
        let (unit, start) = (
            accurate(&heading, 30, ctx)?,
            within_limit(from.given.ball(64, ctx)?)?,
        );
        let far = atlas.extent().mul_2exp(1);
        let is_aligned = (direction(&start) / direction(&unit)).arg().abs() < 0.6
            && from.fuzz.mul_2exp(6) < start.abs_lower();
        let mut vertices = Vec::new();
        let mut end = start.clone();
        if !(is_aligned && start.abs_lower() >= far && !start.contains_zero()) {
            // With s·|C| ≥ max(2|V|, |V| + far), V + s·C is far enough, and within 30° of C.
            let blur = from.fuzz.mul_2exp(7);
            let length = (start.abs_upper() + start.abs_upper().max(far)).max(blur);
            let length = if length.is_zero() { Mag::ONE } else { length } / unit.abs_lower();
            let grid = length.exponent() - 3;
            let steps = nearest_on_grid(&Real::from(length + Mag::pow2(grid)).into(), grid);
            let point = from.given.add(&heading.mul(&steps.into()));
            end = point.ball(64, ctx)?;
            vertices.push(Vertex::new(atlas, &point, prec, ctx)?.towards(infinity));
        }
        let port = nearest_on_grid(&end, end.abs_lower().exponent() - 7);
        if vertices.last().unwrap_or(from).given.as_scalar() != Some(&port) {
            vertices.push(Vertex::ordinary(port.clone().into()));
        }
        Ok(Self {
            vertices,
            port,
            branch: Branch::along(&heading.conj(), &unit.conj())?,
        })
    }

    /// The move from infinity to the port.
    pub fn leaving(self) -> Move {
        Move::Out(Centre::Infinity(self.branch), self.port)
    }
}
