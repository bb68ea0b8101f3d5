//! Deciding whether a number is zero, and its sign.

use std::cmp::Ordering;

use midrad::{Complex, Mag};

use super::evaluate::ROUGH_BITS;
use super::node::{Instruction, Kind};
use super::separation::separation_bits;
use super::{Number, Verdict};
use crate::Result;
use crate::context::Context;
use crate::elementary::on_grid;
use crate::exact::Poly;

/// The precision times the number of products that a test may spend: about a second.
const EFFORT: u64 = 1 << 27;
/// Without a usable separation bound, the search ends this far past the length of the inputs.
const SEARCH_BITS: u64 = 4096;

/// A redundant condition is tested to this many bits.
const CONDITION_BITS: u64 = 1 << 16;

/// About the number of products that evaluating a step takes.
fn cost(step: &Instruction<'_>) -> u64 {
    match &step.number.0.kind {
        Kind::Root(family, _) => 8 * family.degree() as u64,
        Kind::Polynomial(poly) => 2 * poly.numerators().len() as u64,
        Kind::Power(n) | Kind::Radical(n) => 4 * u64::from(n.ilog2()),
        Kind::ComplexGamma | Kind::Polygamma(_) => 4000,
        Kind::Dot => step.inputs.len() as u64,
        Kind::Ball => 2,
        kind if kind.is_transcendental() => 100,
        _ => 2,
    }
}

impl Number {
    /// The length of the exact data in the last operation of the formula.
    pub(super) fn own_bits(&self) -> u64 {
        match &self.0.kind {
            Kind::Scalar(value) => value.bits(),
            Kind::Affine(map) => map.0.bits().max(map.1.bits()),
            Kind::Polynomial(poly) => poly.height_bits(),
            Kind::Root(family, _) => family.polynomial().map_or(0, Poly::height_bits),
            _ => 0,
        }
    }

    /// Whether the number is zero, or `None` if that could be neither proved nor refuted.
    ///
    /// Algebraic numbers are decided, unless that would take more than about a second. Others are
    /// told from zero to a few thousand bits.
    pub fn is_zero(&self) -> Option<bool> {
        if let Kind::Polynomial(poly) = &self.0.kind
            && self.rough().contains_zero()
            && self.0.operands[0].defining_polynomial().is_some()
        {
            return self.0.operands[0].is_root_of(poly);
        }
        self.decisive_ball().map(|ball| ball.is_zero())
    }

    /// Whether a redundant condition holds, given this as its residual. If that stays open, the
    /// condition stands, and a note that starts with `condition` says so.
    pub(crate) fn admits(&self, ctx: &Context, condition: impl FnOnce() -> String) -> Result<bool> {
        if self.is_exact() && self.rough().contains_zero() && self.cancels() {
            return Ok(true);
        }
        let refuted = match self.vanishes() {
            Verdict::Proved => return Ok(true),
            Verdict::Refuted => true,
            Verdict::Undecided => {
                // Large terms that cancel cost bits, which are made up for within reason.
                let lost = self
                    .rough()
                    .rad()
                    .exponent()
                    .saturating_add(ROUGH_BITS as i64);
                let extra = lost.clamp(0, 3 * CONDITION_BITS as i64) as u64;
                let prec = on_grid(CONDITION_BITS + extra + 64);
                !self.enclosure(prec, ctx)?.contains_zero()
            }
        };
        if !refuted {
            ctx.note(format!(
                "{} could be neither proved nor refuted; the result holds if a solution fits",
                condition()
            ));
        }
        Ok(!refuted)
    }

    /// The sign of the real part, or `None` if it could not be decided.
    pub(crate) fn real_sign(&self) -> Option<Ordering> {
        self.rough()
            .re()
            .sign()
            .or_else(|| self.re().decisive_ball()?.re().sign())
    }

    /// Whether `poly` vanishes here, or `None` if that could not be decided.
    pub(crate) fn is_root_of(&self, poly: &Poly) -> Option<bool> {
        let value = self.eval_poly(poly);
        let Some(defining) = self
            .defining_polynomial()
            .filter(|_| value.rough().contains_zero() && value.as_scalar().is_none())
        else {
            return value.decisive_ball().map(|ball| ball.is_zero());
        };
        let common = defining.gcd(poly);
        if common.is_constant() || common.degree() == defining.degree() {
            return Some(!common.is_constant());
        }
        // The root is simple, so exactly one of the two factors vanishes at it.
        let factors = [
            self.eval_poly(&defining.exact_div(&common)),
            self.eval_poly(&common),
        ];
        let ctx = Context::default();
        for prec in (7..24).map(|log| 1 << log) {
            for (factor, answer) in factors.iter().zip([true, false]) {
                if !factor.enclosure(prec, &ctx).ok()?.contains_zero() {
                    return Some(answer);
                }
            }
        }
        None
    }

    /// An enclosure that is exactly zero or does not hold zero.
    fn decisive_ball(&self) -> Option<Complex> {
        let decisive = |ball: &Complex| ball.is_zero() || !ball.contains_zero();
        if decisive(self.rough()) {
            return Some(self.rough().clone());
        }
        let ctx = Context::default();
        let mut prec = 128;
        let mut ball = self.enclosure(prec, &ctx).ok()?;
        if decisive(&ball) {
            return Some(ball);
        }
        let steps = self.steps(Self::algebraic_parts);
        let affordable = (EFFORT / (16 + steps.iter().map(cost).sum::<u64>())).max(512);
        let bound = separation_bits(&steps)
            .filter(|&bits| bits < affordable)
            .map(|bits| Mag::pow2(-(bits as i64)));
        let search = SEARCH_BITS + 4 * steps.iter().map(|step| step.number.own_bits()).max()?;
        let limit = if bound.is_some() {
            affordable
        } else {
            search.min(affordable)
        };
        while !decisive(&ball) {
            let lacking = match bound {
                Some(bound) if ball.abs_upper() < bound => return Some(Complex::zero()),
                Some(bound) => (ball.abs_upper() / bound).exponent().max(0) as u64 + 32,
                None => u64::MAX,
            };
            if prec >= limit {
                return None;
            }
            prec = on_grid((prec + lacking.min(3 * prec)).min(limit));
            ball = self.enclosure(prec, &ctx).ok()?;
        }
        Some(ball)
    }
}
