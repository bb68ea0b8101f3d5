//! An irregular singular point of one level: its formal solutions, and their Borel sums nearby.
//!
//! `docs/bounds/irregular.md` has the proofs. A *depth* is log2 |t| and an *angle* is arg t, followed
//! continuously. Both are floats, which choose branches and amounts of work.

mod factors;
mod forecast;
mod remainder;
mod sector;
mod sums;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::ops::Range;

use midrad::{Complex, Mag};
use rug::Rational;

pub(crate) use factors::Exponential;
use factors::{Factor, Structure, Theta};
pub(crate) use forecast::Plan;
pub(crate) use sector::Sector;
use sums::Series;
pub(crate) use sums::{Place, Sums};

use super::{Chart, Form, Operator, Site, Slot, accurate, describe, direction};
use crate::context::Context;
use crate::field::Element;
use crate::{Error, ErrorKind, Number, Result};

/// Places on the ring become fractions, so they must be of a size that can be written down.
const FARTHEST_RING: u64 = 1 << 24;

pub(crate) struct Irregular {
    /// Its place among the singular points, and the point. Infinity has neither.
    pub index: Option<usize>,
    pub centre: Option<Number>,
    /// The degree in 1/t in which the factors differ. If there is only one, this is its step.
    pub level: Rational,
    /// In the order of the coordinates: by the real and then the imaginary part of `top`.
    pub packets: Vec<Packet>,
    /// A depth at most half as far out as the other singular points, and where no factor is small.
    pub ring: i64,
    /// At `[b][a]`, the `top` of packet b minus that of packet a.
    gaps: Vec<Vec<Complex>>,
}

/// The formal solutions with one exponential factor.
pub(crate) struct Packet {
    pub exponential: Exponential,
    /// Their series are in ξ = t^step, and the level is a whole multiple of it.
    pub step: Rational,
    /// Their places among the coordinates.
    pub places: Range<usize>,
    /// The coefficient of the factor on t^−level.
    top: Number,
    /// For each term c·t^−s of the factor: s, log2 |c| and arg c.
    rough: Vec<[f64; 3]>,
    /// The operator in ξ, with the factor taken out.
    theta: Theta,
    operator: Operator,
    site: Site,
    /// By class.
    series: Vec<Series>,
}

impl Packet {
    fn new(factor: Factor, level: &Rational, first: usize, ctx: &Context) -> Result<Self> {
        let stride = factor.operator.stride(level.numer()).max(1.into());
        let theta = (factor.operator).rescaled(&Rational::from((1, stride.clone())));
        let operator = Operator::without_points(theta.form())?;
        let site = Site::formal(&operator, ctx)?;
        let rough = |(order, c): &(Rational, Element)| {
            let ball = accurate(&c.to_number()?, 50, ctx)?;
            Ok([
                order.to_f64(),
                ball.abs_upper().log2(),
                direction(&ball).arg(),
            ])
        };
        Ok(Self {
            rough: (factor.exponential.iter().map(rough)).collect::<Result<_>>()?,
            exponential: factor.exponential,
            step: Rational::from((stride, level.denom().clone())),
            places: first..first + site.basis.marked.len(),
            top: factor.top.to_number()?,
            theta,
            operator,
            site,
            series: Vec::new(),
        })
    }

    /// The formal series, in the variable ξ and with its logarithm.
    pub fn chart(&self) -> Chart<'_> {
        Chart::of(&self.operator, &self.site)
    }

    /// The exponent of t in a monomial of the chart.
    pub fn exponent(&self, slot: Slot) -> Element {
        &self.site.exponent(slot) * &self.step_power(1)
    }

    /// A power of the step, which is the ratio of log ξ to log t.
    pub fn step_power(&self, power: i64) -> Element {
        let step = self.step.clone();
        factors::element(&if power < 0 { step.recip() } else { step }).pow(power.unsigned_abs())
    }

    /// The same series in t itself. This is for the factor 1, whose operator has no root of t.
    pub fn in_local_variable(&self, ctx: &Context) -> Result<(Operator, Site)> {
        let operator = Operator::without_points(self.theta.rescaled(&self.step).form())?;
        let site = Site::formal(&operator, ctx)?;
        Ok((operator, site))
    }

    /// Whether the solution in a place is its own mirror image.
    pub fn is_real(&self, place: usize, ctx: &Context) -> bool {
        let exponent = self.exponent(self.site.slot(place - self.places.start));
        let coefficients = self.exponential.iter().map(|(_, c)| c);
        let mut all = coefficients.chain([&exponent]);
        all.all(|c| c.ball(64, ctx).is_ok_and(|ball| ball.is_real()))
    }

    /// About Re Q.
    fn real_part(&self, depth: f64, angle: f64) -> f64 {
        let term = |[s, size, arg]: &[f64; 3]| (size - s * depth).exp2() * (arg - s * angle).cos();
        self.rough.iter().map(term).sum()
    }
}

impl Irregular {
    /// At a singular point, or else at infinity; `None` if that is not irregular. The other singular
    /// points have |t| ≥ `reach`.
    pub(super) fn new(
        operator: &Operator,
        index: Option<usize>,
        reach: Mag,
        ctx: &Context,
    ) -> Result<Option<Self>> {
        let Form::Scalar { coefficients, .. } = &operator.form else {
            return Ok(None);
        };
        let singularity = index.map(|index| &operator.singularities[index]);
        let centre = singularity.map(|own| own.point.clone());
        let theta = Theta::new(coefficients, singularity.map(|own| &own.exact));
        let (level, factors) = match theta.structure(ctx)? {
            Structure::Regular => return Ok(None),
            Structure::OneLevel(level, factors) => (level, factors),
            Structure::SeveralLevels => {
                let message = format!(
                    "{} is an irregular singular point of several levels: its exponential factors differ in more than one degree; start or end a little away from it",
                    name(centre.as_ref())
                );
                return Err(Error::new(ErrorKind::IrregularPoint, message));
            }
        };
        let mut packets: Vec<Packet> = Vec::new();
        for factor in sorted(factors)? {
            let first = packets.last().map_or(0, |packet| packet.places.end);
            packets.push(Packet::new(factor, &level, first, ctx)?);
        }
        let gap = |b: usize, a: usize| match a == b {
            true => Ok(Complex::zero()),
            false => accurate(&packets[b].top.sub(&packets[a].top), 100, ctx),
        };
        let row = |b: usize| (0..packets.len()).map(|a| gap(b, a)).collect();
        let terms = packets.iter().flat_map(|packet| &packet.rough);
        let scale = (terms.map(|[s, size, _]| size / s)).fold(f64::NEG_INFINITY, f64::max);
        let mut point = Self {
            index,
            centre,
            level: match level.is_zero() {
                true => packets[0].step.clone(),
                false => level,
            },
            ring: (scale.min(reach.log2() - 1.0) + 1e-6).floor() as i64,
            gaps: (0..packets.len()).map(row).collect::<Result<_>>()?,
            packets,
        };
        if point.ring.unsigned_abs() > FARTHEST_RING {
            return Err(Error::limit(format!(
                "the scale of the solutions at {} is past the limits of 2^(±2^24)",
                point.name()
            )));
        }
        for a in 0..point.packets.len() {
            let classes = 0..point.packets[a].site.basis.classes.len();
            let series = classes.map(|class| Series::new(&point, a, class, ctx));
            point.packets[a].series = series.collect::<Result<_>>()?;
        }
        Ok(Some(point))
    }

    /// The point, for a message.
    pub fn name(&self) -> String {
        name(self.centre.as_ref())
    }

    /// t is this power of the offset from the point, or of z.
    pub fn sign(&self) -> i64 {
        if self.centre.is_some() { 1 } else { -1 }
    }

    /// The number of formal solutions.
    pub fn size(&self) -> usize {
        self.packets.last().map_or(0, |packet| packet.places.end)
    }

    /// The packet that has a place.
    pub fn packet_of(&self, place: usize) -> usize {
        self.packets
            .partition_point(|packet| packet.places.end <= place)
    }

    /// About the largest |Q| at a depth.
    pub fn height(&self, depth: f64) -> f64 {
        let term = |[s, size, _]: &[f64; 3]| (size - s * depth).exp2();
        let own = |packet: &Packet| packet.rough.iter().map(term).sum();
        self.packets.iter().map(own).fold(0.0, f64::max)
    }

    /// About the bits by which the factor of packet `a` exceeds that of packet `b`.
    pub fn excess(&self, [a, b]: [usize; 2], depth: f64, angle: f64) -> f64 {
        let [a, b] = [a, b].map(|at| self.packets[at].real_part(depth, angle));
        (a - b) * std::f64::consts::LOG2_E
    }

    /// log2 of the least and of the greatest gap from one of these packets to another packet.
    pub fn gap_range(&self, packets: &[usize]) -> [f64; 2] {
        let gaps = packets.iter().flat_map(|&a| &self.gaps[a]);
        let sizes = (gaps.filter(|gap| !gap.is_zero())).map(|gap| gap.abs_upper().log2());
        sizes.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], size| {
            [least.min(size), most.max(size)]
        })
    }
}

fn name(centre: Option<&Number>) -> String {
    centre.map_or_else(|| "infinity".into(), describe)
}

fn sorted(factors: Vec<Factor>) -> Result<Vec<Factor>> {
    let mut sorted: Vec<Factor> = Vec::new();
    for factor in factors {
        let mut at = 0;
        for other in &sorted {
            let gap = (&factor.top - &other.top).to_number()?;
            let question = || "the order of two exponential factors".into();
            let order = match gap.sign_of_real_part(question)? {
                Ordering::Equal => gap.im().sign_of_real_part(question)?,
                order => order,
            };
            at += usize::from(order.is_gt());
        }
        sorted.insert(at, factor);
    }
    Ok(sorted)
}
