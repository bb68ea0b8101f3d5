//! Guesses whether the series reach an accuracy at a place, on which half-plane, and with how many
//! terms. The bound that is proved afterwards does not rest on these guesses.

use std::collections::VecDeque;

use midrad::{Complex, Mag};
use num_complex::Complex64;

use super::sector::{TILTS, unit};
use super::sums::{DISK_BITS, Series};
use super::{Irregular, Sector};
use crate::series::Relation;

/// The greatest ratio of the Neumann series that a plan counts on.
const RATIO: f64 = 0.75;

/// The latest index from which the bound on the remainder may start to hold.
const LATEST_START: u64 = 1 << 24;

/// For some packets, how their series are summed.
pub(crate) struct Plan(pub(super) Vec<Truncation>);

pub(super) struct Truncation {
    pub packet: usize,
    /// The middle of the half-plane, as level·arg t.
    pub phase: f64,
    /// By class: the number of terms, and the bits by which the largest exceeds the first.
    pub terms: Vec<(u64, u64)>,
}

/// A recurrence in floats, for the terms divided by the powers of 2^`scale`.
pub(super) struct Rough {
    leading: Vec<Complex64>,
    entries: Vec<(usize, Vec<Complex64>)>,
    scale: i64,
}

impl Rough {
    pub fn new(relation: &Relation<Complex>) -> Self {
        let size = |poly: &[Complex]| {
            let largest = poly.iter().map(Complex::abs_upper).max();
            largest.unwrap_or(Mag::ONE).exponent()
        };
        let entries = relation.entries.iter();
        let entries = entries.filter(|e| !e.poly.iter().all(Complex::is_zero));
        let top = size(&relation.leading[0]);
        let growth = entries
            .clone()
            .map(|e| (size(&e.poly) - top) / e.lag as i64);
        let scale = growth.max().unwrap_or(0);
        let floats = |poly: &[Complex], lag: usize| {
            let float = |c: &Complex| c.mul_2exp(-top - scale * lag as i64).to_c64();
            poly.iter().map(float).collect()
        };
        Self {
            leading: floats(&relation.leading[0], 0),
            entries: entries.map(|e| (e.lag, floats(&e.poly, e.lag))).collect(),
            scale,
        }
    }

    /// log2 of the largest of the last terms before each index from `start` on, at log2 |ξ| = `depth`.
    fn sizes(&self, start: u64, depth: f64) -> impl Iterator<Item = (u64, f64)> {
        let lags = self.entries.iter().map(|entry| entry.0);
        let mut terms = VecDeque::from(vec![Complex64::ONE; lags.max().unwrap_or(1)]);
        let mut sizes = VecDeque::from(vec![0.0; terms.len()]);
        let mut unit = 0.0;
        (start..).map(move |n| {
            // Off the integers no term vanishes by chance, which one with a logarithm would not.
            let at = Complex64::new(n as f64, 1e-3);
            let value = |poly: &[Complex64]| {
                let coefficients = poly.iter().rev();
                coefficients.fold(Complex64::ZERO, |sum, c| sum * at + c)
            };
            let products = self.entries.iter();
            let sum: Complex64 = (products.map(|(lag, poly)| value(poly) * terms[lag - 1])).sum();
            let term = -sum.fdiv(value(&self.leading));
            unit += depth + self.scale as f64;
            terms.pop_back();
            terms.push_front(term);
            sizes.pop_back();
            sizes.push_front(term.l1_norm().log2() + unit);
            let largest = terms.iter().map(|c| c.l1_norm()).fold(1e-300, f64::max);
            terms.iter_mut().for_each(|c| *c /= largest);
            unit += largest.log2();
            (n + 1, sizes.iter().copied().fold(f64::MIN, f64::max))
        })
    }
}

/// At least 2^`bits`, and close to it.
pub(super) fn power_of_two(bits: f64) -> Mag {
    Mag::from_f64((bits - bits.floor()).exp2()).mul_2exp(bits.floor() as i64)
}

impl Series {
    /// The terms for `bits` bits in `rows` Taylor coefficients, on a half-plane where log2 |ξ| is at
    /// most `depth`. Past the index `turn` the terms grow for good.
    fn truncation(
        &self,
        (phase, depth): (f64, f64),
        (bits, rows): (f64, usize),
        turn: f64,
    ) -> Option<(u64, u64)> {
        let perturbation = (self.remainder).perturbation(&unit(phase), power_of_two(depth));
        let mut least = self.past_marks + 1;
        while perturbation.ratio(least - 1) > Mag::from_f64(RATIO) {
            least += least.div_ceil(8);
            if least > LATEST_START || (least - self.past_marks) as f64 > 2.0 * turn + 64.0 {
                return None;
            }
        }
        let patience = (8.0 * least as f64 + 64.0 * bits) * self.remainder.level as f64;
        let last = (least as f64 + 1.5 * turn).min(patience) as u64 + 4 * self.depth() + 16;
        let mut largest = 0.0_f64;
        for (n, size) in self.rough.sizes(self.past_marks, depth) {
            largest = largest.max(size);
            let margin = (rows - 1) as f64 * f64::from(n.ilog2() + DISK_BITS);
            if n >= least && size + margin + 4.0 < -bits {
                return Some((n, largest.min(1e9) as u64));
            }
            if n > last {
                break;
            }
        }
        None
    }
}

impl Irregular {
    /// A way to sum these packets to about `bits` bits, if their series get that far. The sums are
    /// those of a sector, or else of any directions whose level·arg t is within 1.1 of the place's.
    pub fn plan(
        &self,
        packets: &[usize],
        sector: Option<&Sector>,
        (depth, angle): (f64, f64),
        bits: f64,
    ) -> Option<Plan> {
        let level = self.level.to_f64();
        let own = sector.map(|sector| level * (sector.angle - angle));
        let truncation = |a: usize, tilt: f64| {
            let (packet, phase) = (&self.packets[a], level * angle + tilt);
            let depth = depth - tilt.cos().log2() / level;
            let turn =
                level / packet.step.to_f64() * (self.gap_range(&[a])[0] - level * depth).exp2();
            let place = (phase, depth * packet.step.to_f64());
            let terms = |series: &Series| series.truncation(place, (bits, self.size()), turn);
            if sector.is_some_and(|sector| !self.has_same_sum(sector, a, phase)) {
                return None;
            }
            Some(Truncation {
                packet: a,
                phase,
                terms: packet.series.iter().map(terms).collect::<Option<_>>()?,
            })
        };
        let first = |&a: &usize| {
            let mut tilts = TILTS.into_iter().chain(own.filter(|tilt| tilt.abs() < 1.3));
            tilts.find_map(|tilt| truncation(a, tilt))
        };
        Some(Plan(packets.iter().map(first).collect::<Option<_>>()?))
    }

    /// The least depth at which the series of these packets can be hoped to give `bits` bits.
    pub fn first_depth(&self, packets: &[usize], bits: f64) -> f64 {
        let needed = (bits * std::f64::consts::LN_2).log2();
        let depth = (self.gap_range(packets)[0] - needed) / self.level.to_f64();
        depth.min(self.ring as f64)
    }
}
