//! The recurrence of one class of solutions, with the point of evaluation folded in.

use std::sync::{Mutex, OnceLock, PoisonError};

use midrad::rings::Balls;
use midrad::{Complex, Mag};
use ring_traits::{Gaussian, Gaussians, Ring};
use rug::Integer;

use super::algebra;
use super::exponents::Exponent;
use super::operator::{Operator, accurate};
use super::site::{SHORT_SHIFT, Site};
use super::theta::{Ansatz, relation, shift};
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::series::{ExactRelation, Relation, Shape, Source, powers};
use crate::{Number, Result};

/// Up to this precision, one set of balls serves both the bounds and the sum.
const SHARED_BITS: u64 = 1500;

/// The terms y_n·x^(stride·n) of the series t^exponent·Σ y_n·t^(stride·n), at t = x.
pub(super) struct Expansion<'a> {
    pub operator: &'a Operator,
    pub site: &'a Site,
    pub exponent: &'a Exponent,
    /// The offset x, which is exact and not zero.
    pub offset: &'a Number,
    /// The centre plus the offset, where that is rational.
    pub target: Option<&'a Scalar>,
    /// The precision that the sum will probably ask for.
    expected: u64,
    rational: OnceLock<Option<Relation<Gaussian>>>,
    balls: Mutex<Option<(u64, Relation<Complex>)>>,
}

impl<'a> Expansion<'a> {
    pub fn new(
        (operator, site): (&'a Operator, &'a Site),
        class: usize,
        offset: &'a Number,
        target: Option<&'a Scalar>,
        prec: u64,
    ) -> Self {
        Self {
            operator,
            site,
            exponent: &site.exponents[site.classes[class].members[0]],
            offset,
            target,
            expected: if prec < SHARED_BITS {
                prec + prec / 4 + 256
            } else {
                0
            },
            rational: OnceLock::new(),
            balls: Mutex::new(None),
        }
    }

    pub fn ansatz<'b, T>(&self, exponent: [&'b T; 2]) -> Ansatz<'b, T> {
        Ansatz {
            valuation: self.site.valuation,
            stride: self.site.stride,
            exponent,
        }
    }

    /// The recurrence of the y_n over Z\[i\], in the variable denominator·t, if it is rational.
    pub fn rational(&self) -> Option<&Relation<Gaussian>> {
        let build = || {
            let (numerator, denominator) = self.exponent.value.as_scalar()?.to_fraction();
            let exponent = [&numerator, &Gaussians.integer(&denominator)];
            let shifted = self.site.shifted(self.operator)?;
            Some(relation(
                &Gaussians,
                self.operator,
                shifted,
                &self.ansatz(exponent),
            ))
        };
        self.rational.get_or_init(build).as_ref()
    }

    /// The ratio that goes with [`rational`](Self::rational).
    pub fn rational_ratio(&self) -> Option<Scalar> {
        let scale = Scalar::from(self.site.point.as_scalar()?.denominator());
        Some((self.offset.as_scalar()? * &scale).pow(self.site.stride as u64))
    }

    fn is_rational_within(&self, bits: u64) -> bool {
        let short = self
            .site
            .shift_bits(self.operator)
            .is_some_and(|shift| shift <= bits);
        short && self.exponent.value.as_scalar().is_some()
    }

    /// One attempt, at a working precision.
    fn balls_at(&self, prec: u64, ctx: &Context) -> Result<Relation<Complex>> {
        let (ring, site) = (Balls::complex(prec), self.site);
        let mut offset = accurate(self.offset, prec, ctx)?;
        let rational = self
            .is_rational_within(SHORT_SHIFT)
            .then(|| self.rational())
            .flatten();
        let unfolded = match (rational, site.point.as_scalar()) {
            (Some(rational), Some(point)) => {
                offset = offset.mul_integer(&point.denominator(), prec);
                rational.map(|_, c| Complex::from(c.clone()))
            }
            _ => {
                let (centre, one) = (site.point.ball(prec, ctx)?, Integer::from(1));
                let shifted = match site.shift_bits(self.operator) {
                    // The exact shift knows its zeros, on which the stride rests.
                    Some(..=SHORT_SHIFT) => self.exact_shift_as_balls(&mut offset, prec),
                    _ => shift(&ring, self.operator, &centre, &one, |c| c.clone().into()),
                };
                let exponent = [&self.exponent.value.ball(prec, ctx)?, &Complex::one()];
                relation(&ring, self.operator, &shifted, &self.ansatz(exponent))
            }
        };
        let mut scales = powers(
            &ring,
            &offset.pow(site.stride as u64, prec),
            unfolded.depth(),
        );
        let monic = self.integral_leading().filter(|_| rational.is_none());
        if let Some(monic) = &monic {
            let factor = monic[unfolded.degree()].div(unfolded.top(), prec);
            scales
                .iter_mut()
                .for_each(|scale| *scale = scale.mul(&factor, prec));
        }
        let mut folded = unfolded.map(|lag, c| c.mul(&scales[lag], prec));
        folded.leading = monic.unwrap_or(folded.leading);
        Ok(folded)
    }

    fn exact_shift_as_balls(&self, offset: &mut Complex, prec: u64) -> Vec<Vec<Vec<Complex>>> {
        if let Some(point) = self.site.point.as_scalar() {
            *offset = offset.mul_integer(&point.denominator(), prec);
        }
        let poly = |poly: &Vec<Gaussian>| poly.iter().map(|c| c.clone().into()).collect();
        let blocks = self.site.shifted(self.operator).into_iter().flatten();
        blocks
            .map(|block| block.iter().map(poly).collect())
            .collect()
    }

    /// The leading polynomial with short exact coefficients, if all exponents are rational. It
    /// makes the divisions of the direct sum short.
    fn integral_leading(&self) -> Option<Vec<Complex>> {
        let (own, stride) = (self.exponent.value.as_scalar()?, self.site.stride as i64);
        let mut leading = Poly::one();
        for exponent in &self.site.exponents {
            let factor = Poly::from_scalars([own - exponent.value.as_scalar()?, stride.into()]);
            leading = &leading * &factor.pow(exponent.multiplicity as u64);
        }
        Some(
            leading
                .numerators()
                .iter()
                .map(|c| c.clone().into())
                .collect(),
        )
    }
}

/// The good bits of the worst coefficient, against itself or the top one.
fn good_bits(relation: &Relation<Complex>) -> f64 {
    let top = relation.top().abs_lower();
    let errors = relation
        .coefficients()
        .map(|c| c.rad() / top.max(c.abs_lower()));
    let worst = errors.max().unwrap_or(Mag::ZERO);
    if top.is_zero() { 0.0 } else { -worst.log2() }
}

impl Source for Expansion<'_> {
    fn balls(&self, prec: u64, ctx: &Context) -> Result<Relation<Complex>> {
        let mut cache = self.balls.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, balls)) = cache.as_ref().filter(|(bits, _)| *bits >= prec) {
            return Ok(balls.clone());
        }
        let cheap = self.is_rational_within(SHORT_SHIFT);
        let wanted = if cheap { prec } else { prec.max(self.expected) };
        let mut working = wanted
            + 16
            + if cheap {
                0
            } else {
                3 * self.operator.degree() as u64
            };
        loop {
            let entries = (self.operator.polys().map(|p| p.numerators().len())).sum::<usize>();
            ctx.require_memory(entries as f64 * working as f64 / 2.0, "the recurrence")?;
            let balls = self.balls_at(working, ctx)?;
            let missing = wanted as f64 - good_bits(&balls).max(0.0);
            if missing <= 0.0 || !self.site.point.is_exact() {
                *cache = Some((wanted, balls.clone()));
                return Ok(balls);
            }
            ctx.monitor().check()?;
            working += if missing < wanted as f64 {
                missing as u64 + 32
            } else {
                working
            };
        }
    }

    fn gaussian(&self, bits: u64) -> Option<Relation<Gaussian>> {
        self.shape()
            .folded_bits
            .filter(|&folded| folded <= (2 * bits + 256) as f64)?;
        let (relation, (above, below)) = (self.rational()?, self.rational_ratio()?.to_fraction());
        let depth = relation.depth();
        let above = powers(&Gaussians, &above, depth);
        let below = powers(&ring_traits::Integers, &below, depth);
        let scale = |lag: usize| Gaussians.mul_integer(&above[lag], &below[depth - lag]);
        let mut folded = relation.map_polys(|lag, poly| {
            let scale = scale(lag);
            poly.iter().map(|c| Gaussians.mul(c, &scale)).collect()
        });
        let mut content = Integer::new();
        for c in folded.coefficients() {
            if content != 1 {
                content = content.gcd(&c.re).gcd(&c.im);
            }
        }
        if content != 1 {
            let exactly = |part: &Integer| part.clone().div_exact(&content);
            folded = folded.map(|_, c| Gaussian::new(exactly(&c.re), exactly(&c.im)));
        }
        Some(folded)
    }

    fn exact(&self) -> Result<ExactRelation> {
        algebra::exact_relation(self)
    }

    fn shape(&self) -> Shape {
        let (operator, site) = (self.operator, self.site);
        let degree = operator.degree() as f64;
        let field = site
            .modulus
            .as_ref()
            .filter(|_| site.point.as_scalar().is_none());
        let centre = match field {
            Some(modulus) => modulus.height_bits() as f64 * degree,
            None => site.shift_bits(operator).unwrap_or(0) as f64,
        };
        let offset = self
            .offset
            .as_scalar()
            .or(self.target)
            .map_or(64, Scalar::bits) as f64;
        let height = operator.height_bits() as f64;
        let depth = degree + operator.order().saturating_sub(site.valuation) as f64;
        let gaussian = algebra::is_gaussian(self);
        let real_root = |n: &Number| n.ball(64, &Context::default()).is_ok_and(|b| b.is_real());
        let adjoined =
            field.and_then(Poly::degree).unwrap_or(1) * (self.exponent.definition.len() - 1);
        let rational = field.is_none() && self.exponent.value.as_scalar().is_some();
        Shape {
            rank: adjoined << usize::from(gaussian),
            real: !gaussian
                && (rational || real_root(&site.point) && real_root(&self.exponent.value)),
            folded_bits: rational.then(|| height + centre.max(offset * depth)),
            exact_bits: height + centre + offset * site.stride as f64,
        }
    }
}
