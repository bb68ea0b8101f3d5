//! Puts passages in the place of those parts of a polygon that are at or very near an irregular point.
//!
//! Inside its ring (for infinity, outside it) there is no other singular point within a factor of
//! 3/2. So a part of the path that stays there matters only by its ends and by how far it turns.

use std::cmp::Ordering;
use std::f64::consts::PI;

use midrad::{Complex, Mag, Real};

use super::passage::Passage;
use super::ports::Ports;
use super::{Move, Planner, Vertex, nearest_on_grid, within_limit};
use crate::local::{Form, Irregular, Place, Sector, accurate, direction};
use crate::{Error, ErrorKind, Number, Result, Side};

/// A polygon, in runs of vertices with a passage between each two.
#[derive(Default)]
struct Route {
    runs: Vec<Vec<Vertex>>,
    passages: Vec<Passage>,
}

/// Where a segment enters the ring for good, on its way to a deep end.
struct Entry {
    /// The vertices that follow its outer end. The last is the place.
    vertices: Vec<Vertex>,
    place: Place,
}

/// A vertex that is far, with the sector that serves it.
struct Far<'a> {
    point: &'a Irregular,
    place: Place,
    sector: Sector,
}

fn is_infinite(vertex: &Vertex) -> bool {
    vertex.given.direction_to_infinity().is_some()
}

fn offset(point: &Irregular, number: &Number) -> Number {
    (point.centre.as_ref()).map_or(number.clone(), |centre| number.sub(centre))
}

/// A short fraction a little above this size.
fn fraction(size: Mag) -> Number {
    let grid = size.exponent() - 4;
    nearest_on_grid(&Real::from(size + Mag::pow2(grid)).into(), grid).into()
}

impl Route {
    fn extend(&mut self, vertices: impl IntoIterator<Item = Vertex>) {
        if self.runs.len() == self.passages.len() {
            self.runs.push(Vec::new());
        }
        self.runs[self.passages.len()].extend(vertices);
    }
}

impl<'a> Planner<'a> {
    /// The moves from the first vertex to the last.
    pub fn path(&self, vertices: &[Vertex]) -> Result<Vec<Move>> {
        let mut vertices = vertices.to_vec();
        let mut ends = [None, None];
        // A ray gets its finite vertices first, which then are the neighbours of a finite end.
        for (infinite, end) in [(true, 0), (true, 1), (false, 0), (false, 1)] {
            if ends[end].is_none() && vertices.first().is_some_and(|v| is_infinite(v) == infinite) {
                ends[end] = self.departure_from(&mut vertices, end == 0)?;
            }
            vertices.reverse();
        }
        let mut route = Route::default();
        route.extend(vertices.first().cloned());
        let far = |vertex| self.far(vertex);
        let far = match vertices.len() {
            0 | 1 => Vec::new(),
            _ => vertices.iter().map(far).collect::<Result<Vec<_>>>()?,
        };
        for (pair, far) in vertices.windows(2).zip(far.windows(2)) {
            self.segment(&mut route, [&pair[0], &pair[1]], [&far[0], &far[1]])?;
        }
        let [first, last] = ends;
        let passage = |passage| Move::Passage(Box::new(passage));
        let mut moves: Vec<Move> = first.into_iter().map(passage).collect();
        let mut passages = route.passages.into_iter();
        for run in route.runs.iter().filter(|run| !run.is_empty()) {
            moves.extend(self.by_steps(run)?);
            moves.extend(passages.next().map(passage));
        }
        moves.extend(last.map(|last| passage(last.reversed())));
        Ok(moves)
    }

    fn ports(&self, point: &'a Irregular) -> Ports<'a> {
        Ports {
            atlas: self.operator,
            point,
            prec: self.prec,
            ctx: self.ctx,
        }
    }

    /// If the first vertex is irregular, the passage from it. The vertices then start at its end.
    fn departure_from(&self, vertices: &mut Vec<Vertex>, leaving: bool) -> Result<Option<Passage>> {
        let (end, ctx) = (vertices[0].clone(), self.ctx);
        let point = match end.is_special() {
            true => self.operator.irregular(end.singular, ctx)?,
            false => None,
        };
        let Some(point) = point else { return Ok(None) };
        let is_own = |vertex: &Vertex| end.singular.is_some() && vertex.singular == end.singular;
        let next = 1 + vertices[1..].iter().take_while(|v| is_own(v)).count();
        if next == vertices.len() {
            vertices.clear();
            return Ok(None);
        }
        let neighbour = vertices[next].clone();
        let Some((heading, _)) = point.heading(&end.given, [&neighbour.given]) else {
            return Ok(None);
        };
        let sector = point.sector_along(&heading, leaving, ctx)?;
        let along = end.given.direction_to_infinity().unwrap_or(&heading);
        let is_far = (self.far(&neighbour)?).is_some_and(|far| far.point.index == point.index);
        let deep = (along, sector.angle);
        let entry = self.entry(point, (&neighbour, is_far), (&end, deep), None)?;
        let entry = entry.ok_or_else(|| {
            let message =
                "an inexact point is too wide, beside an irregular vertex; narrow the ball";
            Error::new(ErrorKind::SingularPath, message)
        })?;
        vertices.splice(..next, entry.vertices.into_iter().rev());
        Ok(Some(Passage {
            point: point.index,
            sector,
            from: None,
            to: Some(entry.place),
        }))
    }

    /// Whether the leading terms of the coefficients let a solution vary by much more than the
    /// precision between 0 and a point. This spares most paths the analysis of infinity.
    fn varies_fast(&self, size: Mag) -> Result<bool> {
        let Form::Scalar { coefficients, .. } = &self.operator.form else {
            return Ok(false);
        };
        let order = coefficients.len() - 1;
        let excess = |k: usize| coefficients[k].len() as f64 - k as f64;
        let top = |k: usize| {
            let ball = coefficients[k].leading().ball(64, self.ctx)?;
            Ok::<_, Error>(ball.abs_upper().log2() + excess(k) * size.log2())
        };
        for k in (0..order).filter(|&k| !coefficients[k].is_zero() && excess(k) > excess(order)) {
            if (top(k)? - top(order)?) / (order - k) as f64 > (self.prec as f64).log2() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The irregular point from which a vertex is best reached, if there is one.
    fn far(&self, vertex: &Vertex) -> Result<Option<Far<'a>>> {
        let (atlas, ctx) = (self.operator, self.ctx);
        if vertex.is_special() || !atlas.has_formal_sums() {
            return Ok(None);
        }
        let ball = vertex.given.ball(64, ctx)?;
        let mut candidates = Vec::new();
        if ball.abs_lower() > atlas.extent().mul_2exp(2) && self.varies_fast(ball.abs_upper())? {
            candidates.push(None);
        }
        let distance = |at: &usize| atlas.singularities[*at].position.sub(&ball, 64).abs_upper();
        if let Some(at) = (0..atlas.singularities.len()).min_by_key(distance)
            && let own = &atlas.singularities[at]
            && own.multiplicity > 1
            && distance(&at).mul_2exp(2) < atlas.radius(&own.point, Some(at), ctx)?
        {
            candidates.push(Some(at));
        }
        for index in candidates {
            let found = || {
                let Some(point) = atlas.irregular(index, ctx)? else {
                    return Ok(None);
                };
                let offset = offset(point, &vertex.given);
                let ball = within_limit(accurate(&offset, 60, ctx)?)?;
                let angle = point.sign() as f64 * direction(&ball).arg();
                let place = point.place(offset, angle, ctx)?;
                let is_sharp = ball.rad().mul_2exp(10) < ball.abs_lower();
                let sector = self.ports(point).far_sector(&place)?.filter(|_| is_sharp);
                Ok::<_, Error>(sector.map(|sector| Far {
                    point,
                    place,
                    sector,
                }))
            };
            // Ordinary steps serve where the point has several levels, or cannot be analysed.
            match found() {
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                Ok(Some(far)) => return Ok(Some(far)),
                _ => {}
            }
        }
        Ok(None)
    }

    /// The turn of the offset along a segment, or `None` if it is not known on which side of the
    /// point that passes. `travel` says whether the traveller goes the same way.
    fn turn(&self, [from, to]: [&Number; 2], travel: Option<bool>) -> Result<Option<f64>> {
        let rough = |offset| Ok::<_, Error>(direction(&accurate(offset, 60, self.ctx)?));
        let turn = (rough(to)? / rough(from)?).arg();
        if turn.abs() < 2.5 {
            return Ok(Some(turn));
        }
        let is_positive = match to.mul(&from.conj()).im().real_sign() {
            Some(Ordering::Equal) => (travel.zip(self.ctx.options().detour))
                .map(|(forwards, side)| (side == Side::Right) == forwards),
            sign => sign.map(Ordering::is_gt),
        };
        Ok(
            is_positive.map(|is_positive| match is_positive == (turn > 0.0) {
                true => turn,
                false => turn - 2.0 * PI * turn.signum(),
            }),
        )
    }

    /// The point of the segment from `outer` to `deep` after which it stays in the ring, or `None` if
    /// all of it does. `along` is the direction of a ray among the two.
    fn crossing(
        &self,
        point: &Irregular,
        [outer, deep]: [&Vertex; 2],
        along: &Number,
    ) -> Result<Option<Number>> {
        let (ctx, ring) = (self.ctx, Mag::pow2(point.sign() * point.ring));
        if point.centre.is_some() {
            let span = match is_infinite(outer) {
                true => along.clone(),
                false => outer.given.sub(&deep.given),
            };
            let distance = || accurate(&offset(point, &outer.given), 30, ctx);
            if !is_infinite(outer) && distance()?.abs_upper() <= ring * Mag::from_f64(1.25) {
                return Ok(None);
            }
            let share = ring * Mag::from_f64(0.6) / accurate(&span, 30, ctx)?.abs_upper();
            return Ok(Some(deep.given.add(&span.mul(&fraction(share)))));
        }
        let span = match is_infinite(deep) {
            true => along.clone(),
            false => deep.given.sub(&outer.given),
        };
        let size = within_limit(outer.given.ball(64, ctx)?)?.abs_upper();
        let prec = 64 + (size / ring).exponent().max(0) as u64;
        let (start, unit) = (outer.given.ball(prec, ctx)?, accurate(&span, prec, ctx)?);
        // The line is nearest to 0 at start − Re(place)·span, and |Im(place)·span| away from it.
        let (place, length) = (start.div(&unit, prec), unit.abs_lower());
        let inner = ring * Mag::from_f64(0.8);
        let beyond = place.re().add(&Real::one(), prec).sign() == Some(Ordering::Less);
        let misses = place.re().sign().is_some_and(Ordering::is_ge)
            || place.im().abs_lower().mul_down(length) >= inner
            || beyond && !is_infinite(deep);
        if start.abs_lower() >= inner && misses {
            return Ok(None);
        }
        let reach = ring.max((place.rad() * unit.abs_upper()).mul_2exp(7)) / length;
        let grid = reach.exponent() - 4;
        let share = Real::from(reach + Mag::pow2(grid)).sub(place.re(), prec);
        let share = nearest_on_grid(&Complex::from(share), grid);
        Ok(Some(outer.given.add(&span.mul(&share.into()))))
    }

    /// Where the segment from `outer` to `deep` enters the ring. `along` is the offset of the deep
    /// end or the direction of it, with its angle. An outer end that is far is a place as it is.
    fn entry(
        &self,
        point: &Irregular,
        (outer, is_far): (&Vertex, bool),
        (deep, (along, angle)): (&Vertex, (&Number, f64)),
        travel: Option<bool>,
    ) -> Result<Option<Entry>> {
        let (ctx, sign) = (self.ctx, point.sign() as f64);
        let crossing = self.crossing(point, [outer, deep], along)?;
        let mut vertices = Vec::new();
        if let Some(crossing) = &crossing {
            let vertex = Vertex::new(self.operator, crossing, self.prec, ctx)?;
            vertices.push(vertex.towards(&deep.name));
        }
        let last = vertices.last().unwrap_or(outer).given.clone();
        let own = offset(point, &last);
        let ball = accurate(&own, 60, ctx)?;
        let Some(turn) = self.turn([along, &own], travel)? else {
            return Ok(None);
        };
        let mut place = point.place(own, angle + sign * turn, ctx)?;
        if is_far && crossing.is_none() {
            return Ok(Some(Entry { vertices, place }));
        }
        if ball.rad().mul_2exp(4) > ball.abs_lower() {
            return Ok(None);
        }
        let grid = ball.abs_lower().exponent() - 6;
        let size = last.ball(64, ctx)?.abs_upper().exponent();
        let short = nearest_on_grid(&last.ball((size - grid).max(0) as u64 + 40, ctx)?, grid);
        if last
            .as_scalar()
            .is_none_or(|own| own.bits() > short.bits() + 8)
        {
            let short = Number::from(short);
            let moved = offset(point, &short);
            let turn = (direction(&accurate(&moved, 60, ctx)?) / direction(&ball)).arg();
            place = point.place(moved, place.angle + sign * turn, ctx)?;
            place.point = short.clone();
            vertices.push(Vertex::ordinary(short));
        } else {
            place.point = last;
        }
        Ok(Some(Entry { vertices, place }))
    }

    /// Adds a segment to a route that has reached its start.
    fn segment(&self, route: &mut Route, ends: [&Vertex; 2], far: [&Option<Far>; 2]) -> Result<()> {
        let [mut from, to] = ends.map(Vertex::clone);
        let mut far = far.map(|far| far.as_ref().filter(|_| !ends.into_iter().any(is_infinite)));
        for own in &mut far {
            if let Some(Far { point, place, .. }) = own {
                let length = to.given.sub(&from.given).ball(64, self.ctx)?.abs_lower();
                let share = (length.log2() - point.sign() as f64 * place.depth).exp2();
                let is_long = point.height(place.depth) * share >= self.ports(point).far_height();
                *own = own.filter(|_| is_long && share > 0.0);
            }
        }
        let is_shared = matches!(far, [Some(a), Some(b)] if a.point.index == b.point.index);
        let entry = |far: &Far, outer: &Vertex, deep: &Vertex, is_far, forwards| {
            let deep = (deep, (&far.place.offset, far.place.angle));
            self.entry(far.point, (outer, is_far), deep, Some(forwards))
        };
        let passage = |far: &Far, place| Passage {
            point: far.point.index,
            sector: far.sector.clone(),
            from: Some(far.place.clone()),
            to: Some(place),
        };
        if let Some(own) = far[0]
            && let Some(Entry { vertices, place }) = entry(own, &to, &from, is_shared, true)?
        {
            route.passages.push(passage(own, place));
            let Some(first) = vertices.first().cloned() else {
                route.extend([to]);
                return Ok(());
            };
            route.extend(vertices.into_iter().rev());
            from = first;
        }
        if let Some(own) = far[1]
            && let Some(Entry { vertices, place }) = entry(own, &from, &to, false, false)?
        {
            route.extend(vertices);
            route.passages.push(passage(own, place).reversed());
        }
        route.extend([to]);
        Ok(())
    }
}
