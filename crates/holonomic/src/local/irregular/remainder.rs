//! Bounds the difference between a Borel sum and the first terms of its series.
//!
//! Let κ be the level in ξ, s = ξ^−κ, and δ = ξ^κ·θ = −κ·d/ds. On a half-plane Re(s/u) ≥ R, where
//! |ξ| ≤ X, functions have the norm sup |f|·(Re(s/u)/R)^(ν/κ). There θ has a right inverse of norm
//! at most 1/ν, and δ + κμ one of norm at most 1/(κg), where g is the distance from μu to the
//! negative reals. The operator is χ(δ)·θ^m plus a perturbation, where χ is a multiple of the product
//! of the δ + κμ over the gaps μ to the other factors.

use std::collections::BTreeMap;

use midrad::{Complex, Mag};

use crate::context::Context;
use crate::field::{Element, Polynomial};
use crate::series::Relation;
use crate::{Error, Result};

const BITS: u64 = 128;

pub(super) struct Remainder {
    pub level: u64,
    /// The order m of the indicial polynomial.
    order: usize,
    /// The terms c·ξ^i·θ^k with k < m, as (i, k, |c|).
    low: Vec<(u64, usize, Mag)>,
    /// The terms c·ξ^i·(δ + κμ_1)⋯(δ + κμ_j)·θ^m with i > 0, as (i, j, |c|).
    high: Vec<(u64, usize, Mag)>,
    /// A lower bound on the leading coefficient of χ.
    top: Mag,
    gaps: Vec<Complex>,
}

/// The norms of the perturbation on one half-plane.
pub(super) struct Perturbation {
    /// That of the right inverse of χ(δ).
    inverse: Mag,
    /// A polynomial in 1/ν that bounds the perturbation times the right inverse of χ(δ)·θ^m.
    norm: Vec<Mag>,
}

/// The coefficients of a polynomial on 1, x − n_0, (x − n_0)·(x − n_1), and so on.
fn newton_form(mut poly: Vec<Complex>, node: impl Fn(usize) -> Complex) -> Vec<Complex> {
    for j in 0..poly.len().saturating_sub(1) {
        let node = node(j);
        for i in (j..poly.len() - 1).rev() {
            poly[i] = poly[i].add(&poly[i + 1].mul(&node, BITS), BITS);
        }
    }
    poly
}

/// A lower bound on the distance from a number to the negative reals.
fn clearance(z: &Complex) -> Mag {
    let ahead = match z.re().sign() {
        Some(std::cmp::Ordering::Greater) => z.re().abs_lower(),
        _ => Mag::ZERO,
    };
    z.im().abs_lower().hypot_down(ahead)
}

impl Remainder {
    /// For the operator of a recurrence. Each gap is listed once for each solution with that factor.
    pub fn new(
        relation: &Relation<Element>,
        level: u64,
        gaps: Vec<Complex>,
        ctx: &Context,
    ) -> Result<Self> {
        let order = relation.degree() - gaps.len();
        let (mut low, mut by_power) = (Vec::new(), BTreeMap::new());
        let entries = relation.entries.iter().map(|e| (e.lag as u64, &e.poly));
        for (lag, poly) in entries.chain([(0, &relation.leading[0])]) {
            let poly = Polynomial::new(poly.clone()).shift(&(lag as i64).into());
            let balls = poly.coefficients().into_owned().into_iter();
            let mut balls = (balls.map(|c| c.ball(BITS, ctx))).collect::<Result<Vec<_>>>()?;
            let rest = balls.split_off(order.min(balls.len()));
            low.extend((balls.iter().enumerate()).map(|(k, c)| (lag, k, c.abs_upper())));
            // δ^j = ξ^(jκ)·θ·(θ + κ)⋯(θ + (j − 1)κ).
            let rest = newton_form(rest, |j| (-(j as i64) * level as i64).into());
            for (j, c) in rest.into_iter().enumerate() {
                let power = lag.checked_sub(j as u64 * level);
                let power = power.ok_or_else(|| Error::invalid("a term lies above the level"))?;
                let poly = by_power.entry(power);
                poly.or_insert_with(|| vec![Complex::zero(); gaps.len() + 1])[j] = c;
            }
        }
        let top = by_power.remove(&0);
        let node = |j: usize| gaps[j].mul(&(-(level as i64)).into(), BITS);
        let high = by_power.into_iter().flat_map(|(power, poly)| {
            let terms = newton_form(poly, node).into_iter().enumerate();
            terms.map(move |(j, c)| (power, j, c.abs_upper()))
        });
        Ok(Self {
            level,
            order,
            low,
            high: high.collect(),
            top: top.map_or(Mag::ZERO, |poly| poly[gaps.len()].abs_lower()),
            gaps,
        })
    }

    /// On a half-plane in the direction `unit`, which has modulus 1, where |ξ| ≤ `radius`.
    pub fn perturbation(&self, unit: &Complex, radius: Mag) -> Perturbation {
        // The first j factors cancel against the right inverse of χ(δ), and leave `rest[j]`.
        let mut rest = vec![Mag::ONE / self.top; self.gaps.len() + 1];
        for (j, gap) in self.gaps.iter().enumerate().rev() {
            let rate = clearance(&gap.mul(unit, 62)).mul_down(Mag::from_u64_down(self.level));
            rest[j] = rest[j + 1] / rate;
        }
        let mut norm = vec![Mag::ZERO; self.order + 1];
        for &(power, j, size) in &self.high {
            norm[0] += size * radius.pow(power) * rest[j];
        }
        for &(power, k, size) in &self.low {
            norm[self.order - k] += size * radius.pow(power) * rest[0];
        }
        Perturbation {
            inverse: rest[0],
            norm,
        }
    }
}

impl Perturbation {
    /// The ratio of the Neumann series for the weight ν.
    pub fn ratio(&self, weight: u64) -> Mag {
        let weight = Mag::from_u64_down(weight);
        let terms = self.norm.iter().rev();
        terms.fold(Mag::ZERO, |sum, &c| sum / weight + c)
    }

    /// A bound on the norm of the remainder, from one on the norm of the residual.
    pub fn remainder(&self, residual: Mag, weight: u64) -> Mag {
        let slack = Mag::ONE.sub_down(self.ratio(weight));
        if slack.is_zero() || !self.inverse.is_finite() {
            return Mag::INFINITY;
        }
        let integrals = Mag::from_u64_down(weight).pow_down(self.norm.len() as u64 - 1);
        residual * self.inverse / integrals / slack
    }
}

#[cfg(test)]
mod tests {
    use super::{Complex, Mag, Remainder};

    fn operator(order: usize, low: Vec<(u64, usize, Mag)>, gaps: Vec<Complex>) -> Remainder {
        Remainder {
            level: 1,
            order,
            low,
            high: Vec::new(),
            top: Mag::ONE,
            gaps,
        }
    }

    #[test]
    fn a_gap_near_the_negative_axis_makes_the_inverse_large() {
        // δ + μ takes e^(−s) to (1 + μ)·e^(−s), which is 1/8 of it in modulus.
        let gap = Complex::new((-8).into(), 1.into()).mul_2exp(-3);
        let found = operator(0, Vec::new(), vec![gap]).perturbation(&Complex::one(), Mag::ONE);
        assert!((8.0..8.1).contains(&found.inverse.to_f64()));
    }

    #[test]
    fn the_terms_of_lower_order_are_counted() {
        // θf − 2ξ·f = ξ² has the solution ξ²·Σ (2ξ)^k/(k + 2)!, which is (e − 2)·ξ² at ξ = 1/2.
        let operator = operator(1, vec![(1, 0, Mag::pow2(1))], Vec::new());
        let found = operator.perturbation(&Complex::one(), Mag::pow2(-1));
        let bound = found.remainder(Mag::ONE, 2).to_f64();
        assert!((std::f64::consts::E - 2.0..1.01).contains(&bound));
    }
}
