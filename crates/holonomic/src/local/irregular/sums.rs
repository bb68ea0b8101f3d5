//! The Taylor coefficients of Borel sums at a place that is deep enough for their series.

use std::f64::consts::FRAC_PI_2;
use std::sync::OnceLock;

use midrad::rings::Balls;
use midrad::{Complex, Mag, Matrix, Real};
use ring_traits::Ring;
use rug::Rational;

use super::forecast::{Plan, Rough, Truncation, power_of_two};
use super::remainder::Remainder;
use super::sector::unit;
use super::{Irregular, Packet};
use crate::context::Context;
use crate::elementary::{constant, exp, log};
use crate::field::{Element, IntegralOrder, Polynomial};
use crate::local::accurate;
use crate::local::split::Split;
use crate::local::terms::exp_series;
use crate::series::{Layout, Partial, Relation, partial_sum, powers};
use crate::{Algorithm, Constant, Number, Result};

/// Derivatives are bounded on a disk whose relative radius is 2^-this over the number of terms.
pub(super) const DISK_BITS: u32 = 6;

/// Trees pay from so many terms on, in a ring of at most this rank, or from this precision on.
const TREE_TERMS: u64 = 24;
const TREE_RANK: usize = 4;
const TREE_BITS: u64 = 6000;

/// An ordinary point near an irregular one, on a sheet of log t.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub point: Number,
    /// The point minus the irregular one; at infinity, the point.
    pub offset: Number,
    pub depth: f64,
    pub angle: f64,
}

/// Each column of Taylor coefficients is that of `series` times the exponential of its `exponents`.
pub(crate) struct Sums {
    pub series: Matrix,
    pub exponents: Vec<Complex>,
}

/// The formal series of one class.
pub(super) struct Series {
    pub past_marks: u64,
    pub remainder: Remainder,
    pub rough: Rough,
    relation: Relation<Element>,
    split: OnceLock<Result<Split>>,
}

fn balls(relation: &Relation<Element>, prec: u64, ctx: &Context) -> Result<Relation<Complex>> {
    let all = relation.coefficients().map(|c| c.ball(prec, ctx));
    let mut all = all.collect::<Result<Vec<_>>>()?.into_iter();
    Ok(relation.map(|_, _| all.next().unwrap_or_else(Complex::indeterminate)))
}

fn ball(value: &Rational, prec: u64) -> Complex {
    Real::from_rational(value, prec).into()
}

impl Series {
    pub fn new(point: &Irregular, a: usize, class: usize, ctx: &Context) -> Result<Self> {
        let (packet, basis) = (&point.packets[a], &point.packets[a].site.basis);
        let exponent = &basis.exponents[basis.classes[class].members[0]].exact;
        let relation = packet.site.relation(&packet.operator, exponent, usize::MAX);
        let others = (0..point.size()).filter(|place| !packet.places.contains(place));
        let gaps = others.map(|place| point.gaps[point.packet_of(place)][a].clone());
        let level = (point.level.clone() / &packet.step).to_f64() as u64;
        Ok(Self {
            past_marks: basis.past_marks(class),
            remainder: Remainder::new(&relation, level, gaps.collect(), ctx)?,
            rough: Rough::new(&balls(&relation, 64, ctx)?),
            relation,
            split: OnceLock::new(),
        })
    }

    pub fn depth(&self) -> u64 {
        self.relation.depth() as u64
    }

    /// The first `end` terms at ξ, which `value` gives as a ball and which may be known exactly.
    fn sum(
        &self,
        (layout, rows, end): (&Layout, usize, u64),
        (value, exact): (impl Fn(u64) -> Result<Complex>, Option<&Element>),
        (prec, cancelled): (u64, u64),
        ctx: &Context,
    ) -> Result<Partial> {
        let rank = exact.and_then(|x| IntegralOrder::rank(self.relation.coefficients().chain([x])));
        let pays = |rank: &usize| match ctx.algorithm() {
            Algorithm::Auto => end >= TREE_TERMS && (*rank <= TREE_RANK || prec >= TREE_BITS),
            algorithm => algorithm != Algorithm::Direct,
        };
        let exact = match (exact, rank.filter(pays)) {
            (Some(ratio), Some(_)) if !self.relation.entries.is_empty() => {
                let split = || Split::new(&self.relation, 1, &Element::zero(), 1);
                let split = self.split.get_or_init(split).as_ref();
                let mut exact = split.map_err(Clone::clone)?.exact(ratio)?;
                exact.shrink();
                Some(exact)
            }
            _ => None,
        };
        // Balls widen along a recurrence by more than its terms grow.
        let (mut work, mut previous) = (prec + cancelled + 32, Mag::INFINITY);
        loop {
            let scales = powers(&Balls::complex(work), &value(work)?, self.relation.depth());
            let folded = balls(&self.relation, work, ctx)?.map(|lag, c| c.mul(&scales[lag], work));
            let sum = partial_sum((&folded, exact.as_ref()), layout, (rows, end), work, ctx)?;
            let first_row = &sum.sums[..layout.lanes.len()];
            let size = (first_row.iter().map(Complex::abs_lower)).fold(Mag::ONE, Mag::max);
            let radius = first_row.iter().map(Complex::rad).sum::<Mag>() / size;
            if radius <= Mag::pow2(-(prec as i64)) || radius.mul_2exp(8) >= previous {
                return Ok(sum);
            }
            previous = radius;
            work += (radius.log2() + prec as f64) as u64 + 32;
        }
    }
}

/// A half-plane that holds a disk around a place.
struct HalfPlane {
    unit: Complex,
    /// An upper bound on |ξ| in it, and on the ratio of that to |ξ| at the place.
    radius: Mag,
    ratio: Mag,
    /// An upper bound on |log ξ| − log(radius/|ξ|) in it.
    log: Mag,
}

impl HalfPlane {
    /// For the disk of relative radius `disk` ≤ 1/2, at the place with this log t.
    fn new(
        point: &Irregular,
        truncation: &Truncation,
        (log, disk): (&Complex, Mag),
        ctx: &Context,
    ) -> Result<Option<Self>> {
        let (step, unit) = (
            &point.packets[truncation.packet].step,
            unit(truncation.phase),
        );
        let unit = unit.div_real(&unit.abs(64), 64);
        let (level, kappa) = (ball(&point.level, 128), point.level.clone() / step);
        let s = exp(&log.mul(&level.neg(), 128), 64, ctx)?;
        // On the disk, log t moves by at most twice its relative radius.
        let drift = s.abs_upper() * (level.abs_upper() * disk.mul_2exp(1)).exp_m1();
        let ahead = s.mul(&unit.conj(), 64);
        let edge = ahead.re().abs_lower().sub_down(drift);
        if edge.is_zero() || ahead.re().sign().is_none_or(|sign| sign.is_lt()) {
            return Ok(None);
        }
        let mut radius = power_of_two(-edge.log2() / kappa.to_f64());
        let mut growth = Mag::pow2(-26);
        while radius.pow_down(kappa.to_f64() as u64).mul_down(edge) < Mag::ONE {
            radius *= Mag::ONE + growth;
            growth = growth.mul_2exp(1);
        }
        let own = exp(&log.mul(&ball(step, 128), 128), 64, ctx)?;
        let angle = Mag::from_f64(truncation.phase.abs()) + Mag::from_u64(2);
        Ok(Some(Self {
            unit,
            radius,
            ratio: radius / own.abs_lower(),
            log: Mag::from_u64(radius.exponent().unsigned_abs() + 1) + angle,
        }))
    }

    /// A bound on the remainder of a column after `end` terms, all over the half-plane.
    fn remainder(
        &self,
        series: &Series,
        (sum, layout): (&Partial, &Layout),
        column: usize,
        end: u64,
    ) -> Mag {
        let (first, logs) = (layout.first_lane(column), layout.columns[column].logs);
        let mut residual = Mag::ZERO;
        for (sizes, n) in sum.residual.iter().zip(end..) {
            for (size, k) in sizes[first..][..logs].iter().zip(0..) {
                // |log ξ|^k/k! ≤ (1 + log)^k·radius/|ξ|, which costs one power of the weight.
                residual += *size * self.ratio.pow(n) * (Mag::ONE + self.log).pow(k);
            }
        }
        let perturbation = series.remainder.perturbation(&self.unit, self.radius);
        perturbation.remainder(residual, end - u64::from(logs > 1))
    }
}

/// What all the packets need to know of a place. Series are in h, where the offset is times 1 + h.
struct AtPlace<'a> {
    point: &'a Irregular,
    place: &'a Place,
    ring: ring_traits::Series<Balls>,
    /// log t, and the series of its change.
    log: Complex,
    drift: Vec<Complex>,
    /// t^(1/p), where p is the denominator of the level, if trees can have it.
    root: Option<Element>,
    prec: u64,
    ctx: &'a Context,
}

impl Irregular {
    /// The place at an offset, on the sheet of an angle.
    pub fn place(&self, offset: Number, angle: f64, ctx: &Context) -> Result<Place> {
        Ok(Place {
            point: (self.centre.as_ref()).map_or(offset.clone(), |centre| centre.add(&offset)),
            depth: self.sign() as f64 * accurate(&offset, 30, ctx)?.abs_upper().log2(),
            offset,
            angle,
        })
    }

    /// log t, to about 2^-`prec`.
    fn log(&self, place: &Place, prec: u64, ctx: &Context) -> Result<Complex> {
        let prec = prec + (place.depth.abs() + place.angle.abs() + 2.0).log2() as u64 + 8;
        let quarters = (place.angle * self.sign() as f64 / FRAC_PI_2).round() as i64;
        let offset = accurate(&place.offset, prec, ctx)?;
        let turned = (0..(-quarters).rem_euclid(4)).fold(offset, |z, _| z.mul_i());
        let mut value = log(&turned, prec, ctx)?;
        if quarters != 0 {
            let turn = constant(Constant::Pi, prec, ctx)?.mul_integer(&quarters.into(), prec);
            value = value.add(&Complex::from(turn.mul_2exp(-1)).mul_i(), prec);
        }
        Ok(if self.sign() < 0 { value.neg() } else { value })
    }

    /// The root t^(1/p) on the sheet of this logarithm.
    fn root(&self, place: &Place, log: &Complex, ctx: &Context) -> Result<Option<Element>> {
        let (p, offset) = (self.level.denom(), Element::from_number(&place.offset));
        if IntegralOrder::rank([&offset]).is_none() || *p > 1 && offset.as_scalar().is_none() {
            return Ok(None);
        }
        let t = if self.sign() < 0 {
            offset.inv()?
        } else {
            offset
        };
        if *p == 1 {
            return Ok(Some(t));
        }
        let value = exp(&log.div(&p.clone().into(), 128), 64, ctx)?;
        let polynomial = &Polynomial::one().mul_power(p.to_f64() as usize) - &t.into();
        let mut roots = Vec::new();
        for root in polynomial.simple_roots(ctx)? {
            if root.ball(64, ctx)?.overlaps(&value) {
                roots.push(root);
            }
        }
        Ok(roots.pop().filter(|_| roots.is_empty()))
    }

    /// The sums for these coordinates, whose packets the plan must have, to about `prec` bits.
    pub fn sums(
        &self,
        place: &Place,
        plan: &Plan,
        columns: &[usize],
        prec: u64,
        ctx: &Context,
    ) -> Result<Sums> {
        let (size, work) = (self.size(), prec + 32);
        let terms = self.packets.iter().flat_map(|packet| &packet.rough);
        let whole = (terms.map(|[s, size, _]| size - s * place.depth)).fold(0.0, f64::max);
        ctx.require_memory(
            (size * columns.len()) as f64 * (work as f64 + whole) / 2.0,
            "the Borel sums",
        )?;
        let log = self.log(place, work + whole as u64, ctx)?;
        let drift = |j: i64| match j {
            0 => Complex::zero(),
            _ => ball(&Rational::from((self.sign() * (j % 2 * 2 - 1), j)), work),
        };
        let counts = plan.0.iter().flat_map(|own| &own.terms);
        let is_short = counts.clone().all(|terms| terms.0 < TREE_TERMS);
        let here = AtPlace {
            point: self,
            place,
            ring: ring_traits::Series::new(Balls::complex(work), size),
            root: match is_short && ctx.algorithm() == Algorithm::Auto {
                true => None,
                false => self.root(place, &log, ctx)?,
            },
            log,
            drift: (0..size as i64).map(drift).collect(),
            prec: work,
            ctx,
        };
        let mut sums = Sums {
            series: Matrix::from_fn(size, columns.len(), |_, _| Complex::indeterminate()),
            exponents: vec![Complex::indeterminate(); columns.len()],
        };
        let inverse = accurate(&place.offset, work, ctx)?.inv(work);
        let scales = powers(&Balls::complex(work), &inverse, size - 1);
        for truncation in &plan.0 {
            let packet = &self.packets[truncation.packet];
            let (exponent, factor) = here.factor(packet, work + whole as u64)?;
            for class in 0..packet.series.len() {
                let own = |at: usize| columns[at].checked_sub(packet.places.start);
                let marked = |at| Some((at, *packet.site.basis.marked.get(own(at)?)?));
                let wanted = (0..columns.len()).filter_map(marked);
                let (places, marked): (Vec<_>, Vec<_>) = wanted
                    .filter(|(_, marked)| marked.class == class)
                    .map(|(at, marked)| (at, marked.column))
                    .unzip();
                let jets = here.class(truncation, class, &marked)?;
                for (at, jet) in places.into_iter().zip(jets) {
                    for (row, c) in here.ring.mul(&jet, &factor).iter().enumerate() {
                        sums.series[(row, at)] = c.mul(&scales[row], work);
                    }
                    sums.exponents[at] = exponent.clone();
                }
            }
        }
        Ok(sums)
    }
}

impl AtPlace<'_> {
    /// t^exponent at the place.
    fn power(&self, exponent: &Complex, prec: u64) -> Result<Complex> {
        exp(&self.log.mul(exponent, prec + 64), prec, self.ctx)
    }

    /// The series by which t^exponent is multiplied.
    fn binomial(&self, exponent: &Complex) -> Vec<Complex> {
        exp_series(exponent, &self.drift, self.prec)
    }

    fn scaled(&self, series: &[Complex], factor: &Complex) -> Vec<Complex> {
        series.iter().map(|c| c.mul(factor, self.prec)).collect()
    }

    /// Q at the place, and the series by which exp(Q) is multiplied.
    fn factor(&self, packet: &Packet, prec: u64) -> Result<(Complex, Vec<Complex>)> {
        let (mut value, mut change) = (Complex::zero(), self.ring.zero());
        for (order, c) in &packet.exponential {
            let order = ball(order, prec + 64).neg();
            let term = self
                .power(&order, prec)?
                .mul(&c.ball(prec, self.ctx)?, prec);
            (self.ring).add_assign(&mut change, &self.scaled(&self.binomial(&order), &term));
            value = value.add(&term, prec);
        }
        Ok((value, exp_series(&Complex::one(), &change, self.prec)))
    }

    /// The series of these columns of a class, without the exponential factor.
    fn class(
        &self,
        truncation: &Truncation,
        class: usize,
        columns: &[usize],
    ) -> Result<Vec<Vec<Complex>>> {
        if columns.is_empty() {
            return Ok(Vec::new());
        }
        let (ring, prec, ctx) = (&self.ring, self.prec, self.ctx);
        let (point, packet) = (self.point, &self.point.packets[truncation.packet]);
        let (series, own) = (&packet.series[class], &packet.site.basis.classes[class]);
        let (end, cancelled) = truncation.terms[class];
        let columns = columns.iter().map(|&column| own.columns[column]);
        let layout = Layout::new(own.marks.clone(), columns.collect());
        let stride = (packet.step.clone() * point.level.denom()).to_f64() as u64;
        let exact = self.root.as_ref().map(|root| root.pow(stride));
        let value = |prec: u64| match &exact {
            Some(exact) => accurate(&exact.to_number()?, prec, ctx),
            None => {
                let log = point.log(self.place, prec + 8, ctx)?;
                let step = ball(&packet.step, prec + 64);
                exp(&log.mul(&step, prec + 64), prec, ctx)
            }
        };
        let shape = (&layout, ring.length(), end);
        let sum = series.sum(shape, (value, exact.as_ref()), (prec, cancelled), ctx)?;
        let turns = end as f64 * packet.step.to_f64() + point.level.to_f64() + 1.0;
        let disk = Mag::pow2(-i64::from((turns as u64).ilog2() + DISK_BITS));
        let half_plane = HalfPlane::new(point, truncation, (&self.log, disk), ctx)?;

        // Σ u_n·(1 + ε)^n = Σ_j S_j·ε^j, where S_j = Σ C(n, j)·u_n and ξ is times 1 + ε.
        let step = ball(&packet.step, prec + 64);
        let mut excess = self.binomial(&step);
        excess[0] = Complex::zero();
        let mut log = self.scaled(&self.drift, &step);
        log[0] = self.log.mul(&step, prec);
        let first = &packet.site.basis.exponents[own.members[0]].exact;
        let exponent = |index: u64| {
            (&(first + &(index as i64).into()) * &packet.step_power(1)).ball(prec + 64, ctx)
        };
        let growth = self.binomial(&exponent(0)?);
        let mut jets = Vec::new();
        for (column, spec) in layout.columns.iter().enumerate() {
            let mut jet = ring.zero();
            for k in (0..spec.logs).rev() {
                let mut lane = ring.zero();
                for row in sum.sums.chunks(layout.lanes.len()).rev() {
                    lane = ring.mul(&lane, &excess);
                    lane[0] = row[layout.first_lane(column) + k].clone();
                }
                let share = ball(&Rational::from((1, k + 1)), prec);
                jet = ring.add(&self.scaled(&ring.mul(&jet, &log), &share), &lane);
            }
            let remainder = half_plane.as_ref().map_or(Mag::INFINITY, |half_plane| {
                half_plane.remainder(series, (&sum, &layout), column, end)
            });
            // Cauchy's inequality on the disk.
            for (c, j) in jet.iter_mut().zip(0..) {
                c.add_error(remainder / disk.pow_down(j));
            }
            let marked = packet.step_power(-(spec.power as i64)).ball(prec, ctx)?;
            let scale = self.power(&exponent(spec.index)?, prec)?.mul(&marked, prec);
            jets.push(self.scaled(&ring.mul(&jet, &growth), &scale));
        }
        Ok(jets)
    }
}
