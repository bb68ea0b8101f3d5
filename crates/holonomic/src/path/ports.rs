//! Borel sums at a place where their series do not reach the accuracy.
//!
//! They are taken at deeper places, the ports, and continued from there by ordinary steps. That is
//! stable only for a solution that is the smallest at its port. But a port gives each solution up to
//! the smaller ones, and two ports on opposite sides of the sector order the solutions in opposite
//! ways. Together they fix all the sums.

use std::f64::consts::{FRAC_PI_2, LOG2_E};

use midrad::{Complex, Mag, Matrix};
use num_complex::Complex64;

use super::{Planner, Start, Vertex, nearest_on_grid, run};
use crate::context::Context;
use crate::elementary::exp;
use crate::exact::Scalar;
use crate::local::{Atlas, Irregular, Place, Plan, Sector, Sums};
use crate::{Error, Result};

/// Ports are tried where the factors are larger by this ratio each time.
const DEEPENING: f64 = 1.12;

/// The most bits of a factor at a port, beyond a multiple of the precision.
const MOST_BITS: f64 = 4e6;

/// The turn of arg t between two corners of an arc.
const ARC_STEP: f64 = 0.4;

/// The steps are taken again with more bits at most so often.
const ATTEMPTS: usize = 9;

/// The work at one irregular point, for `prec` bits.
#[derive(Clone, Copy)]
pub(crate) struct Ports<'a> {
    pub atlas: &'a Atlas,
    pub point: &'a Irregular,
    pub prec: u64,
    pub ctx: &'a Context,
}

struct Port {
    place: Place,
    /// The Taylor coefficients of the sums there.
    sums: Matrix,
}

/// Continued sums as a product. All the error of their series is in `inner`, so `outer` can be
/// inverted at the precision of the steps, however nearly parallel the sums have become.
struct Continued {
    outer: Matrix,
    inner: Matrix,
}

fn unknown(rows: usize, cols: usize) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| Complex::indeterminate())
}

fn middle(matrix: &Matrix) -> Matrix {
    matrix.map(Complex::midpoint)
}

/// The largest radius in a column, relative to the largest entry there.
fn blur(matrix: &Matrix) -> Mag {
    let column = |col: usize| {
        let entries = || (0..matrix.rows()).map(|row| &matrix[(row, col)]);
        let size = entries().map(Complex::abs_lower).fold(Mag::ZERO, Mag::max);
        match size.is_zero() {
            true => Mag::INFINITY,
            false => entries().map(Complex::rad).sum::<Mag>() / size,
        }
    };
    (0..matrix.cols()).map(column).fold(Mag::ZERO, Mag::max)
}

/// An exponential factor, which may be too small for a ball but not too large.
pub(super) fn factor(exponent: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    let real = exponent.re();
    if real.abs_lower().exponent() > 58 && real.sign().is_some_and(|sign| sign.is_gt()) {
        return Err(Error::limit(
            "an exponential factor on this path is past the limit of exp(2^58) in size; name a solution that lacks it with --like, and start at the irregular point",
        ));
    }
    exp(exponent, prec, ctx)
}

/// The Taylor coefficients of the sums, with their exponential factors.
pub(super) fn multiplied(sums: &Sums, prec: u64, ctx: &Context) -> Result<Matrix> {
    let factors = sums.exponents.iter().map(|q| factor(q, prec, ctx));
    let (factors, series) = (factors.collect::<Result<Vec<_>>>()?, &sums.series);
    Ok(Matrix::from_fn(series.rows(), series.cols(), |row, col| {
        series[(row, col)].mul(&factors[col], prec)
    }))
}

impl Ports<'_> {
    /// The packets that have one of these coordinates.
    pub(super) fn packets(&self, columns: &[usize]) -> Vec<usize> {
        let mut packets: Vec<usize> = columns.iter().map(|&at| self.point.packet_of(at)).collect();
        packets.dedup();
        packets
    }

    /// A place near this one whose offset is the `power` of a point with about so many `bits`.
    fn rounded(&self, (depth, angle): (f64, f64), power: u64, bits: i64) -> Result<Place> {
        let scale = self.point.sign() as f64 / power as f64;
        let size = depth * scale;
        let root = Complex64::from_polar((size - size.floor()).exp2(), angle * scale);
        let short = nearest_on_grid(&Complex::from_c64(root), -bits);
        let angle = angle + (short.to_c64() / root).arg() / scale;
        let root = short.to_ball(bits as u64 + 8).mul_2exp(size.floor() as i64);
        let root = Scalar::new(root.re().mid_rational(), root.im().mid_rational());
        self.point.place(root.pow(power).into(), angle, self.ctx)
    }

    /// A short place on the ring.
    pub(super) fn on_ring(&self, angle: f64) -> Result<Place> {
        self.rounded((self.point.ring as f64, angle), 1, 3)
    }

    /// The first port at an angle where the series suffice. An error in packet a along packet b, for
    /// each of the pairs [a, b], grows on the way out by as much as a exceeds b.
    fn port(
        &self,
        (angle, sector): (f64, Option<&Sector>),
        columns: &[usize],
        pairs: &[[usize; 2]],
    ) -> Result<Port> {
        let (point, packets, bits) = (self.point, self.packets(columns), self.prec as f64);
        let ([least, most], level) = (point.gap_range(&packets), point.level.to_f64());
        // Rounding turns level·arg t by a small part of the ratio of the gaps.
        let fine = (most - least).clamp(0.0, 36.0) + point.level.numer().to_f64().log2();
        let power = point.level.denom().to_f64() as u64;
        let mut depth = point.first_depth(&packets, bits);
        let (place, plan): (Place, Plan) = loop {
            self.ctx.monitor().check()?;
            let extra = point.height(depth) - point.height(point.ring as f64);
            if extra.is_nan() || extra * LOG2_E > MOST_BITS + 64.0 * bits {
                return Err(Error::limit(format!(
                    "the series at {} give this accuracy only where the exponential factors are past the limit of 2^(4·10^6) in size; some of them are nearly equal, or share a large term",
                    point.name()
                )));
            }
            let place = self.rounded((depth, angle), power, fine as i64 + 4)?;
            let at = (place.depth, place.angle);
            let excess = pairs.iter().map(|&pair| point.excess(pair, at.0, at.1));
            if let Some(plan) = point.plan(&packets, sector, at, bits + excess.fold(0.0, f64::max))
            {
                break (place, plan);
            }
            depth -= DEEPENING.log2() / level;
        };
        let excess = (pairs.iter()).map(|&pair| point.excess(pair, place.depth, place.angle));
        let prec = self.prec + excess.fold(0.0, f64::max) as u64;
        let sums = point.sums(&place, &plan, columns, prec, self.ctx)?;
        Ok(Port {
            sums: multiplied(&sums, prec + 32, self.ctx)?,
            place,
        })
    }

    /// The transition from a port to a place: straight out, and then around the point.
    fn transition(&self, port: &Place, to: &Place, prec: u64) -> Result<Matrix> {
        let (atlas, turn) = (self.atlas, to.angle - port.angle);
        let is_entire = atlas.is_entire();
        let mut vertices = vec![Vertex::ordinary(port.point.clone())];
        let count = (turn.abs() / ARC_STEP).round() as usize;
        for corner in (0..count).filter(|_| !is_entire) {
            let angle = port.angle + turn * corner as f64 / count as f64;
            vertices.push(Vertex::ordinary(
                self.rounded((to.depth, angle), 1, 5)?.point,
            ));
        }
        vertices.push(Vertex::new(atlas, &to.point, prec, self.ctx)?);
        // A single step is cheaper from the end where the solutions vary slowly.
        if is_entire {
            vertices.reverse();
        }
        let planner = Planner {
            operator: atlas,
            carrying: false,
            prec,
            ctx: self.ctx,
        };
        let (moves, wanted) = (planner.finite_path(&vertices)?, (atlas.size(), false));
        let product = run(atlas, &moves, Start::Identity, wanted, prec, self.ctx)?;
        let mut product = match is_entire {
            true => product.inverse(prec),
            false => product,
        };
        Ok(product.terms.swap_remove(0))
    }

    /// Takes the steps with enough bits for what cancels in them, in `combine`, and in `finish`. The
    /// first gets the transitions from the ports and the sums there.
    fn continued(
        &self,
        (ports, to): (&[Port], &Place),
        combine: impl Fn(&[Matrix], &[Matrix], u64) -> Option<Vec<Continued>>,
        finish: impl Fn(&[Continued], u64) -> Option<Matrix>,
    ) -> Result<Option<Matrix>> {
        let depths = ports.iter().map(|port| port.place.depth);
        let height = self.point.height(depths.fold(to.depth, f64::min)) * LOG2_E;
        // These multiples of the height are what the first attempt mostly needs.
        let heights = match (ports.len(), self.point.packets.len()) {
            (1, _) => 2.0,
            (_, 2) => 3.0,
            _ => 5.0,
        };
        let mut guard = (heights * height) as u64 + 64;
        let sums: Vec<Matrix> = ports.iter().map(|port| port.sums.clone()).collect();
        let are_told_apart = |sums: &Matrix| {
            blur(sums) < Mag::ONE
                && (sums.rows() > sums.cols() || sums.inverse(self.prec + 64).is_some())
        };
        let is_sharp = self.atlas.is_exact() && to.point.is_exact();
        let attempts = match sums.iter().all(are_told_apart) {
            false => 0,
            true if is_sharp => ATTEMPTS,
            true => 2,
        };
        let (mut result, mut previous) = (None, f64::INFINITY);
        for _ in 0..attempts {
            let prec = self.prec + guard;
            let transitions = (ports.iter()).map(|port| self.transition(&port.place, to, prec));
            let transitions = transitions.collect::<Result<Vec<_>>>()?;
            result = combine(&transitions, &sums, prec).and_then(|own| finish(&own, prec));
            let missing =
                result.as_ref().map_or(Mag::INFINITY, blur).log2() + self.prec as f64 - 16.0;
            // What more bits here do not narrow is the error of the series at the ports.
            if missing <= 0.0 || missing.is_finite() && missing > previous - 8.0 {
                break;
            }
            previous = missing;
            guard += if missing.is_finite() {
                missing as u64 + 32
            } else {
                guard.max(self.prec)
            };
        }
        Ok(result)
    }

    /// Subtracts from the columns of each packet combinations of those of earlier packets, until the
    /// square on top is lower triangular by blocks. Returns the rows below it, or else the square.
    fn eliminated(&self, squares: &[&Matrix], order: &[usize], prec: u64) -> Option<Matrix> {
        let size = self.point.size();
        let entries = squares.iter().flat_map(|square| square.entries()).cloned();
        let mut all = Matrix::from_entries(squares.len() * size, size, entries.collect());
        let places = |packet: &usize| self.point.packets[*packet].places.clone();
        for (done, packet) in order[..order.len() - 1].iter().enumerate() {
            let own = Vec::from_iter(places(packet));
            let later: Vec<usize> = order[done + 1..].iter().flat_map(places).collect();
            let block = |rows: &[usize], cols: &[usize]| {
                Matrix::from_fn(rows.len(), cols.len(), |i, j| {
                    all[(rows[i], cols[j])].clone()
                })
            };
            let factors = block(&own, &own).solve(&block(&own, &later), prec)?;
            let removed = block(&Vec::from_iter(0..all.rows()), &own).mul(&factors, prec);
            for (row, j) in (0..all.rows()).flat_map(|row| (0..later.len()).map(move |j| (row, j)))
            {
                all[(row, later[j])] = match own.contains(&row) {
                    true => Complex::zero(),
                    false => all[(row, later[j])].sub(&removed[(row, j)], prec),
                };
            }
        }
        let last = all
            .into_entries()
            .split_off((squares.len() - 1) * size * size);
        Some(Matrix::from_entries(size, size, last))
    }

    /// The matrix C = T_0·Y_0·U_0 = T_1·Y_1·U_1, where U_0 is upper and U_1 is lower triangular by
    /// blocks in this order, and both have identities on the diagonal.
    fn intersection(
        &self,
        (transitions, sums): (&[Matrix], &[Matrix]),
        order: &[usize],
        prec: u64,
    ) -> Option<Continued> {
        let meet = |first: &Matrix, second: &Matrix| {
            self.eliminated(&[&second.solve(first, prec)?, first], order, prec)
        };
        let rough = |side: usize| transitions[side].mul(&middle(&sums[side]), prec);
        let guess = middle(&meet(&rough(0), &rough(1))?);
        // In the basis of the guess, the errors of the sums are small, or lie along earlier packets.
        let reversed: Vec<usize> = order.iter().rev().copied().collect();
        let flag = |side: usize, order: &[usize]| {
            let coordinates = guess.solve(&transitions[side], prec)?;
            self.eliminated(&[&coordinates.mul(&sums[side], prec)], order, prec)
        };
        let inner = meet(&flag(0, order)?, &flag(1, &reversed)?)?;
        Some(Continued {
            outer: guess,
            inner,
        })
    }

    /// What `finish` makes of all the sums at a place, for each of some sectors that share their angle.
    fn by_two_ports(
        &self,
        sectors: &[&Sector],
        to: &Place,
        finish: impl Fn(&[Continued], u64) -> Option<Matrix>,
    ) -> Result<Option<Matrix>> {
        let (size, quarter) = (self.point.size(), FRAC_PI_2 / self.point.level.to_f64());
        let mut pairs = Vec::new();
        for order in sectors.iter().map(|sector| &sector.order) {
            for (at, &a) in order.iter().enumerate() {
                pairs.extend(order[at + 1..].iter().map(|&b| [a, b]));
            }
        }
        let opposite: Vec<_> = pairs.iter().map(|&[a, b]| [b, a]).collect();
        let (all, angle) = (Vec::from_iter(0..size), sectors[0].angle);
        let capped = self.capped(0.35)?;
        let ports = [
            capped.port((angle + quarter, None), &all, &pairs)?,
            capped.port((angle - quarter, None), &all, &opposite)?,
        ];
        let combine = |transitions: &[Matrix], sums: &[Matrix], prec| {
            let each =
                |sector: &&Sector| self.intersection((transitions, sums), &sector.order, prec);
            sectors.iter().map(each).collect()
        };
        self.continued((&ports, to), combine, finish)
    }

    /// With no more bits than a share of those of the coefficients. Deeper ports would only lose more
    /// of an inexact one on the way out.
    fn capped(&self, share: f64) -> Result<Self> {
        let mut blur = Mag::ZERO;
        let polynomials = self
            .atlas
            .blocks
            .iter()
            .flat_map(|block| &block.coefficients);
        for polynomial in polynomials.filter(|polynomial| !polynomial.is_exact()) {
            for c in polynomial.coefficients().iter().filter(|c| !c.is_exact()) {
                let ball = c.ball(4 * self.prec, self.ctx)?;
                blur = blur.max(ball.rad() / ball.abs_upper().max(Mag::ONE));
            }
        }
        let prec = self.prec.min((-blur.log2() * share).max(16.0) as u64);
        Ok(Self { prec, ..*self })
    }

    /// The matrix Y₊⁻¹·Y₋ for the two sides of a singular direction.
    pub fn change(&self, [before, after]: [&Sector; 2]) -> Result<Matrix> {
        let (size, base) = (self.point.size(), self.on_ring(before.angle)?);
        let change = self.by_two_ports(&[before, after], &base, |sums, prec| {
            let between = sums[1].outer.solve(&sums[0].outer, prec)?;
            sums[1]
                .inner
                .solve(&between.mul(&sums[0].inner, prec), prec)
        })?;
        Ok(change.unwrap_or_else(|| unknown(size, size)))
    }

    /// The Taylor coefficients at a place of these sums of a sector, or the inverse of those of all.
    pub(super) fn sums(
        &self,
        sector: &Sector,
        to: &Place,
        columns: &[usize],
        inverted: bool,
    ) -> Result<Matrix> {
        let (point, packets) = (self.point, self.packets(columns));
        let others = |&a: &usize| (0..point.packets.len()).map(move |b| [a, b]);
        let pairs: Vec<_> = packets.iter().flat_map(others).collect();
        // The rows of an inverse are the ones that must each be narrow.
        let transposed = |m: Matrix| Matrix::from_fn(m.cols(), m.rows(), |i, j| m[(j, i)].clone());
        let finish = |sums: &[Continued], prec| {
            let Continued { outer, inner } = &sums[0];
            if inverted {
                return inner.solve(&outer.inverse(prec)?, prec).map(transposed);
            }
            let all = outer.mul(inner, prec);
            let wanted = |col: usize| {
                if all.cols() == columns.len() {
                    col
                } else {
                    columns[col]
                }
            };
            Some(Matrix::from_fn(all.rows(), columns.len(), |row, col| {
                all[(row, wanted(col))].clone()
            }))
        };
        // One port will do if these packets are hardly larger there than any other.
        let depth = point.first_depth(&packets, self.prec as f64);
        let gap = (point.gap_range(&packets)[0] - point.level.to_f64() * depth).exp2();
        let is_small = |&pair: &[usize; 2]| point.excess(pair, depth, sector.angle) <= 0.3 * gap;
        let sums = if pairs.iter().all(is_small) {
            let port = self
                .capped(0.6)?
                .port((sector.angle, Some(sector)), columns, &pairs)?;
            let combine = |transitions: &[Matrix], sums: &[Matrix], _| {
                Some(vec![Continued {
                    outer: transitions[0].clone(),
                    inner: sums[0].clone(),
                }])
            };
            self.continued((&[port], to), combine, finish)?
        } else {
            self.by_two_ports(&[sector], to, finish)?
        };
        let sums = sums.unwrap_or_else(|| unknown(point.size(), columns.len()));
        let sums = if inverted { transposed(sums) } else { sums };
        Ok(sums.map(|entry| entry.round(self.prec + 64)))
    }
}
