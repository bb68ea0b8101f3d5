//! Plans the moves of a path, one leg between singular vertices at a time.

use midrad::{Mag, Real};
use rug::Rational;

use super::burst::Approach;
use super::leaving::{Departure, PARTS, shares};
use super::ray::Ray;
use super::relax::relaxed;
use super::stiffness::Stiffness;
use super::swerve::swerves;
use super::walk::Walk;
use super::{Centre, Move, Vertex, nearest_on_grid};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Atlas, Branch, Site, accurate};
use crate::{Error, ErrorKind, Number, Result};

/// The greatest ratio at which to go all the way from a centre: for one of the usual cost, and for
/// a much cheaper one.
const ALL_THE_WAY: [f64; 2] = [0.6, 0.8];

/// An end of a leg, with the branch to use there if it is singular and the caller has chosen one.
pub(crate) struct End<'a> {
    pub vertex: &'a Vertex,
    pub branch: Option<Branch>,
}

pub(crate) struct Planner<'a> {
    pub operator: &'a Atlas,
    /// Whether the solutions are carried from point to point, which needs steps that expand at their start.
    pub carrying: bool,
    pub prec: u64,
    pub ctx: &'a Context,
}

/// A singular end of a leg, facing the next corner.
struct Gate<'a> {
    site: &'a Site,
    centre: Centre,
    /// From the singular point to the corner.
    span: Number,
    length: Mag,
    /// The greatest ratio at which the series is not slowed by large entries.
    longest: f64,
}

impl Planner<'_> {
    pub fn vertices(&self, path: &[Number]) -> Result<Vec<Vertex>> {
        let vertex = |point| Vertex::new(self.operator, point, self.prec, self.ctx);
        path.iter().map(vertex).collect()
    }

    /// The moves from the first vertex to the last, by convergent series alone.
    pub(super) fn by_steps(&self, vertices: &[Vertex]) -> Result<Vec<Move>> {
        let is_infinite = |vertex: &Vertex| vertex.given.direction_to_infinity().is_some();
        let (first, last) = (
            vertices.first().filter(|v| is_infinite(v)),
            vertices.last().filter(|v| is_infinite(v)),
        );
        if vertices.len() == 1 {
            return self.finite_path(vertices);
        }
        let finite =
            &vertices[usize::from(first.is_some())..vertices.len() - usize::from(last.is_some())];
        if finite.is_empty() || finite.iter().any(is_infinite) {
            return Err(Error::invalid(
                "infinity can only be the first or the last vertex, and needs a finite one beside it",
            ));
        }
        let ray = |end: &Vertex, neighbour| {
            Ray::new(self.operator, &end.given, neighbour, self.prec, self.ctx)
        };
        let leaving = first.map(|end| ray(end, &finite[0])).transpose()?;
        let arriving = last
            .map(|end| ray(end, &finite[finite.len() - 1]))
            .transpose()?;
        let before = leaving.iter().flat_map(|ray| ray.vertices.iter().rev());
        let all: Vec<Vertex> = before
            .chain(finite)
            .chain(arriving.iter().flat_map(|ray| &ray.vertices))
            .cloned()
            .collect();
        let (leaving, arriving) = (
            leaving.map(Ray::leaving),
            arriving.map(|ray| ray.leaving().reversed()),
        );
        Ok(leaving
            .into_iter()
            .chain(self.finite_path(&all)?)
            .chain(arriving)
            .collect())
    }

    pub(super) fn finite_path(&self, vertices: &[Vertex]) -> Result<Vec<Move>> {
        for index in vertices.iter().filter_map(|vertex| vertex.singular) {
            self.operator.vertex_site(index, self.ctx)?;
        }
        let (mut moves, mut first) = (Vec::new(), 0);
        for last in 1..vertices.len() {
            if vertices[last].singular.is_some() || last + 1 == vertices.len() {
                let end = |at: usize| End {
                    vertex: &vertices[at],
                    branch: None,
                };
                moves.extend(self.leg(end(first), &vertices[first + 1..last], end(last))?);
                first = last;
            }
        }
        Ok(moves)
    }

    /// The moves along a polygon whose inner vertices are ordinary.
    pub fn leg(&self, from: End, inner: &[Vertex], to: End) -> Result<Vec<Move>> {
        let (operator, ctx) = (self.operator, self.ctx);
        if inner.is_empty()
            && from.vertex.singular.is_some()
            && from.vertex.singular == to.vertex.singular
        {
            return Ok(Vec::new());
        }
        let vertices: Vec<&Vertex> = [from.vertex]
            .into_iter()
            .chain(inner)
            .chain([to.vertex])
            .collect();
        let mut corners = vec![from.vertex.point.clone()];
        for pair in vertices.windows(2) {
            corners.extend(swerves(operator, pair[0], pair[1], ctx)?);
            corners.push(pair[1].point.clone());
        }
        let last = corners.len() - 1;
        let stiffness = &Stiffness::new(operator, self.prec, ctx)?;
        let leaving = self.gate(&from, vertices[1], &corners[1], stiffness)?;
        let arriving = self.gate(
            &to,
            vertices[vertices.len() - 2],
            &corners[last - 1],
            stiffness,
        )?;
        let approach = |end: &End<'_>| -> bool { end.vertex.singular.is_none() };
        let start = approach(&from)
            .then(|| Approach::new(operator, from.vertex, ctx))
            .transpose()?;
        let goal = approach(&to)
            .then(|| Approach::new(operator, to.vertex, ctx))
            .transpose()?;

        let mut parts = None;
        if last == 1 {
            let direct = match ((&leaving, &start), (&arriving, &goal)) {
                ((Some(a), _), (Some(b), _)) => {
                    parts = shares([a, b].map(|gate| self.departure(gate)), self.prec);
                    self.meeting([a, b], parts)?
                }
                ((Some(gate), _), (_, Some(goal))) => self.all_the_way(gate, goal)?,
                ((_, Some(start)), (Some(gate), _)) => self.all_the_way(gate, start)?.map(reversed),
                _ => None,
            };
            if let Some(moves) = direct {
                return Ok(moves);
            }
        }

        // The moves at each end, pointing away from the walk, and the points where it meets them.
        let mut end = |gate: &Option<Gate>, approach: &Option<Approach>, at: usize| -> Result<_> {
            match (gate, approach) {
                (Some(gate), _) => {
                    let (anchor, port) = self.port(gate, parts.map(|parts| parts[at]))?;
                    corners[at] = anchor;
                    Ok([port.clone(), port])
                }
                (_, Some(approach)) => Ok([approach.coarse.clone(), approach.fine.clone()]),
                _ => Err(Error::invalid("a leg has an end of no kind")),
            }
        };
        let ([first, _], [coarse, fine]) =
            (end(&leaving, &start, 0)?, end(&arriving, &goal, last)?);
        let corners = relaxed(operator, &corners, ctx)?.unwrap_or(corners);
        let cheap_start = leaving.is_none() && self.is_cheap(&first)?;
        let walk = Walk {
            operator,
            corners: &corners,
            start: first.clone(),
            goal: [&coarse, &fine],
            direct_ratio: if leaving.is_some() {
                0.15
            } else if cheap_start {
                ALL_THE_WAY[1]
            } else {
                0.4
            },
            cheap_start,
            one_sided: self.carrying,
            ctx,
        };
        let (middle, reached) = walk.moves()?;
        let outward = |gate: Option<Gate>, approach: Option<Approach>, point: Scalar| match (
            gate, approach,
        ) {
            (Some(gate), _) => Ok(vec![Move::In(gate.centre, point)]),
            (_, approach) => approach.map_or(Ok(Vec::new()), |a| a.moves(&point, self.prec, ctx)),
        };
        let (before, after) = (
            outward(leaving, start, first)?,
            outward(arriving, goal, reached)?,
        );
        let is_relieved =
            |step: &Move| Ok(!self.carrying && stiffness.relief(operator, step, ctx)?.is_some());
        Ok([
            reversed(before),
            stiffness.shortened(middle, is_relieved)?,
            after,
        ]
        .concat())
    }

    fn gate(
        &self,
        end: &End,
        neighbour: &Vertex,
        corner: &Number,
        stiffness: &Stiffness,
    ) -> Result<Option<Gate<'_>>> {
        let Some(index) = end.vertex.singular else {
            return Ok(None);
        };
        let span = corner.sub(&end.vertex.point);
        let ball = accurate(&span, 30, self.ctx)?;
        let branch = match end.branch {
            Some(branch) => branch,
            None => Branch::along(&neighbour.given.sub(&end.vertex.point), &ball)?,
        };
        // The rays to an inexact neighbour must all be near enough to share the branch.
        if !neighbour.fuzz.is_zero()
            && !neighbour
                .given
                .sub(&end.vertex.point)
                .ball(64, self.ctx)?
                .is_real()
        {
            let distance = accurate(&neighbour.point.sub(&end.vertex.point), 30, self.ctx)?;
            if neighbour.fuzz.mul_2exp(1) > distance.abs_lower() {
                let message = "an inexact point is too close to a singular vertex; narrow the ball";
                return Err(Error::new(ErrorKind::SingularPath, message));
            }
        }
        let site = self.operator.vertex_site(index, self.ctx)?;
        Ok(Some(Gate {
            site,
            centre: Centre::Singular(index, branch),
            span,
            length: ball.abs_upper(),
            longest: stiffness.longest_ratio(self.operator, index, self.ctx)?,
        }))
    }

    fn is_cheap(&self, point: &Scalar) -> Result<bool> {
        if !point.is_zero() || self.operator.singularities.is_empty() {
            return Ok(false);
        }
        let site = Site::ordinary(self.operator, 0.into(), Mag::ONE, true, self.ctx)?;
        Ok(site.is_cheap(self.operator))
    }

    /// One step from a singular point to an ordinary end, if that is near enough.
    fn all_the_way(&self, gate: &Gate, end: &Approach) -> Result<Option<Vec<Move>>> {
        let departure = self.departure(gate);
        let ratio = ALL_THE_WAY[usize::from(departure.cheap)].min(1.5 * departure.ratio(self.prec));
        if gate.length > gate.site.radius.mul_down(Mag::from_f64(ratio)) {
            return Ok(None);
        }
        // The fine point is within 2^-17 of the end, relative to its distance from the gate.
        let step = Move::Out(gate.centre.clone(), end.fine.clone());
        Ok(Some(
            [vec![step], end.moves(&end.fine, self.prec, self.ctx)?].concat(),
        ))
    }

    /// Two steps that meet between two singular points, if their parts cover the segment.
    fn meeting(&self, [a, b]: [&Gate; 2], parts: Option<[u32; 2]>) -> Result<Option<Vec<Move>>> {
        let Some([share, _]) = parts.filter(|[j, k]| j + k == PARTS) else {
            return Ok(None);
        };
        let (_, port) = self.port(a, Some(share))?;
        Ok(Some(vec![
            Move::Out(a.centre.clone(), port.clone()),
            Move::In(b.centre.clone(), port),
        ]))
    }

    fn departure(&self, gate: &Gate) -> Departure {
        Departure {
            weight: gate.site.weight(self.operator, self.prec),
            cheap: gate.site.is_cheap(self.operator),
            reach: (gate.site.radius / gate.length).to_f64(),
            longest: gate.longest,
        }
    }

    /// Where to leave a singular point: on the segment, and a short point near there.
    fn port(&self, gate: &Gate, share: Option<u32>) -> Result<(Number, Scalar)> {
        if let Some(share) = share {
            return self.port_at(gate, Rational::from((share, PARTS)));
        }
        let ratio = self.departure(gate).ratio(self.prec);
        let fraction =
            (gate.site.radius.mul_down(Mag::from_f64(ratio * 1.001)) / gate.length).min(Mag::ONE);
        let short = nearest_on_grid(&Real::from(fraction).into(), fraction.exponent() - 3);
        self.port_at(gate, short.re)
    }

    /// The port is nearer to its anchor than 1/8 of the distance from there to any singular point.
    /// So it is on the same branch, and in every disk of convergence with the anchor, whose
    /// ratio is at most 0.8 (as 0.8 + 0.2/8 < 1 towards the nearest point, and 0.8·9/8 < 1 always).
    fn port_at(&self, gate: &Gate, fraction: Rational) -> Result<(Number, Scalar)> {
        let anchor = gate.site.point.add(&gate.span.mul(&fraction.into()));
        let room = self.operator.radius(&anchor, None, self.ctx)?;
        let grid = room.exponent() - 4;
        let size = anchor.ball(64, self.ctx)?.abs_upper().exponent().max(0);
        let rounded = nearest_on_grid(
            &anchor.ball((size - grid).max(0) as u64 + 40, self.ctx)?,
            grid,
        );
        // At a rational centre, a short fraction of the way is shorter still than a dyadic point.
        let length = |point: &Scalar| {
            let offset = gate.site.point.as_scalar().map(|centre| point - centre);
            point.bits() + offset.map_or(0, |offset| offset.bits())
        };
        let port = anchor
            .as_scalar()
            .filter(|exact| length(exact) <= length(&rounded))
            .cloned();
        Ok((anchor, port.unwrap_or(rounded)))
    }
}

fn reversed(moves: Vec<Move>) -> Vec<Move> {
    moves.into_iter().rev().map(Move::reversed).collect()
}
