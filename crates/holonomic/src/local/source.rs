//! The recurrence of one class of solutions, with the point of evaluation folded in.

use std::sync::{Mutex, OnceLock, PoisonError};

use midrad::rings::Balls;
use midrad::{Complex, Mag};
use ring_traits::{Gaussian, Gaussians, Ring};

use super::exponents::Exponent;
use super::operator::Operator;
use super::points::accurate;
use super::site::{SHORT_SHIFT, Site};
use super::split::{Split, constant_balls};
use super::theta::{Ansatz, entries, map_polys, shift};
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::field::{Element, IntegralOrder};
use crate::series::{ExactRelation, Relation, Shape, Source, Unfolded, powers};
use crate::{Error, Number, Result};

/// Up to this precision, one set of balls serves both the bounds and the sum.
const SHARED_BITS: u64 = 1500;

/// The terms y_n·x^(stride·n) of the series t^exponent·Σ y_n·t^(stride·n), at t = x.
pub(super) struct ClassSeries<'a> {
    pub operator: &'a Operator,
    pub site: &'a Site,
    pub exponent: &'a Exponent,
    /// The offset x, which is exact and not zero.
    pub offset: &'a Number,
    /// The centre plus the offset, where that is rational.
    target: Option<&'a Scalar>,
    /// The precision that the sum will probably ask for.
    expected: u64,
    split: OnceLock<Result<Split>>,
    shape: OnceLock<Shape>,
    balls: Mutex<Option<(u64, Relation<Complex>)>>,
}

impl<'a> ClassSeries<'a> {
    pub fn new(
        (operator, site): (&'a Operator, &'a Site),
        exponent: &'a Exponent,
        offset: &'a Number,
        target: Option<&'a Scalar>,
        prec: u64,
    ) -> Self {
        Self {
            operator,
            site,
            exponent,
            offset,
            target,
            expected: if prec < SHARED_BITS {
                prec + prec / 4 + 256
            } else {
                0
            },
            split: OnceLock::new(),
            shape: OnceLock::new(),
            balls: Mutex::new(None),
        }
    }

    /// The expansion with a recurrence that is not read off the operator.
    pub fn with(self, split: Split) -> Self {
        Self {
            split: OnceLock::from(Ok(split)),
            ..self
        }
    }

    fn ansatz<'b, T>(&self, exponent: [&'b T; 2]) -> Ansatz<'b, T> {
        Ansatz {
            valuation: self.site.valuation,
            stride: self.site.stride,
            exponent,
        }
    }

    /// The recurrence of the y_n. At a rational point with a rational exponent it is made on integers.
    fn split(&self) -> Result<&Split> {
        let (operator, site) = (self.operator, self.site);
        let rational = || {
            let (numerator, denominator) = self.exponent.exact.as_scalar()?.to_fraction();
            let exponent = [&numerator, &Gaussians.integer(&denominator)];
            Some(Ok(Split {
                entries: entries(&Gaussians, site.shifted(operator)?, &self.ansatz(exponent)),
                groups: operator.groups.clone(),
                orders: operator.orders(),
                constants: operator.parts.constants.clone(),
                scale: site.point.as_scalar()?.denominator(),
            }))
        };
        let general = || {
            let relation = site.relation(operator, &self.exponent.exact, usize::MAX);
            Split::new(&relation, operator.orders(), &site.centre, site.stride)
        };
        if self.split.get().is_none() {
            let _ = self.split.set(rational().unwrap_or_else(general));
        }
        self.split
            .get_or_init(general)
            .as_ref()
            .map_err(Error::clone)
    }

    /// The ratio that goes with the split recurrence.
    fn ratio(&self) -> Result<Element> {
        let offset = match self.target {
            Some(target) => &Element::from(target.clone()) - &self.site.centre,
            None => Element::from_number(self.offset),
        };
        Ok((&offset * &self.split()?.scale.clone().into()).pow(self.site.stride as u64))
    }

    /// Whether the split recurrence is there, or costs no more than one of balls.
    fn is_split_cheap(&self) -> bool {
        let short = self
            .site
            .shift_bits(self.operator)
            .is_some_and(|shift| shift <= SHORT_SHIFT);
        self.site.frobenius.is_some() || short && self.exponent.exact.as_scalar().is_some()
    }

    /// One attempt, at a working precision.
    fn balls_at(&self, prec: u64, ctx: &Context) -> Result<Relation<Complex>> {
        let (ring, site, parts) = (Balls::complex(prec), self.site, &self.operator.parts);
        let mut offset = accurate(self.offset, prec, ctx)?;
        let unfolded = if self.is_split_cheap() {
            offset = offset.mul_integer(&self.split()?.scale, prec);
            self.split()?.balls(prec, ctx)?
        } else {
            let exact = site
                .shift_bits(self.operator)
                .filter(|&bits| bits <= SHORT_SHIFT);
            let shifted =
                match exact.and_then(|_| site.point.as_scalar().zip(site.shifted(self.operator))) {
                    // The exact shift knows its zeros, on which the stride rests.
                    Some((point, shifted)) => {
                        offset = offset.mul_integer(&point.denominator(), prec);
                        map_polys(shifted, |_, _, poly| {
                            poly.iter().map(|c| c.clone().into()).collect()
                        })
                    }
                    None => shift(parts, &site.point.ball(prec, ctx)?, prec),
                };
            let exponent = [&self.exponent.value.ball(prec, ctx)?, &Complex::one()];
            let constants = constant_balls(&parts.constants, prec, ctx)?;
            let entries = entries(&ring, &shifted, &self.ansatz(exponent))
                .into_iter()
                .map(|(constant, entry)| match constant {
                    0 => entry,
                    _ => entry.with(
                        entry
                            .poly
                            .iter()
                            .map(|c| c.mul(&constants[constant], prec))
                            .collect(),
                    ),
                });
            Relation::new(&ring, &self.operator.groups, parts.orders, entries)
        };
        let mut scales = powers(
            &ring,
            &offset.pow(site.stride as u64, prec),
            unfolded.depth(),
        );
        let is_short = self.is_split_cheap() && parts.constants.len() == 1;
        let monic = self
            .integral_leading()
            .filter(|_| !is_short && unfolded.is_uniform());
        if let Some(monic) = &monic {
            let factor = monic[unfolded.degree()].div(unfolded.top(0), prec);
            scales
                .iter_mut()
                .for_each(|scale| *scale = scale.mul(&factor, prec));
        }
        let mut folded = unfolded.map(|lag, c| c.mul(&scales[lag], prec));
        folded.leading = monic.map_or(folded.leading, |monic| vec![monic]);
        Ok(folded)
    }

    /// The leading polynomial with short exact coefficients, if all exponents are rational. It
    /// makes the divisions of the direct sum short.
    fn integral_leading(&self) -> Option<Vec<Complex>> {
        let (own, stride) = (self.exponent.exact.as_scalar()?, self.site.stride as i64);
        let mut leading = self.site.frobenius.is_none().then(Poly::one)?;
        for exponent in &self.site.basis.exponents {
            let factor = Poly::from_scalars([own - exponent.exact.as_scalar()?, stride.into()]);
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

    fn measured_shape(&self) -> Shape {
        let (operator, site) = (self.operator, self.site);
        let own = self
            .split
            .get()
            .and_then(|split| split.as_ref().ok())
            .filter(|_| site.frobenius.is_some());
        let constants = own.map_or(&operator.parts.constants, |split| &split.constants);
        let degree = operator.parts.degree() as f64;
        let offset = self
            .offset
            .as_scalar()
            .or(self.target)
            .map_or(64, Scalar::bits) as f64;
        let (height, centre, depth) = match own {
            Some(split) => (split.height_bits(), 0.0, split.depth() as f64),
            None => (
                operator.parts.height_bits(),
                match site.centre.modulus() {
                    Some(modulus) => modulus.height_bits() as f64 * degree,
                    None => site
                        .shift_bits(operator)
                        .map_or(site.centre.bits() as f64 * degree, |bits| bits as f64),
                },
                degree + operator.order().saturating_sub(site.valuation) as f64,
            ),
        };
        let exponent = own.is_none().then_some(&self.exponent.exact);
        let all = || constants.iter().chain([&site.centre]).chain(exponent);
        let is_real = operator.parts.polys().all(Poly::is_real)
            && self.target.is_none_or(Scalar::is_real)
            && all().all(|c| {
                c.as_scalar()
                    .map_or(c.modulus().is_none_or(Poly::is_real), Scalar::is_real)
            });
        let rank = IntegralOrder::rank(all());
        Shape {
            rank: rank.map(|rank| rank.saturating_mul(if is_real { 1 } else { 2 })),
            folded_bits: (rank == Some(1)).then(|| height as f64 + centre.max(offset * depth)),
            exact_bits: height as f64 + centre + offset * site.stride as f64,
        }
    }
}

/// The good bits of the worst coefficient, against itself or the top one of its row.
fn good_bits(relation: &Relation<Complex>) -> f64 {
    let mut worst = Mag::ZERO;
    relation.map_polys(|group, _, poly| {
        let top = relation.top(group).abs_lower();
        let errors = poly.iter().map(|c| {
            if top.is_zero() {
                Mag::ONE
            } else {
                c.rad() / top.max(c.abs_lower())
            }
        });
        worst = errors.fold(worst, Mag::max);
        Vec::<()>::new()
    });
    -worst.log2()
}

impl Source for ClassSeries<'_> {
    fn balls(&self, prec: u64, ctx: &Context) -> Result<Relation<Complex>> {
        let mut cache = self.balls.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, balls)) = cache.as_ref().filter(|(bits, _)| *bits >= prec) {
            return Ok(balls.clone());
        }
        let (cheap, parts) = (self.is_split_cheap(), &self.operator.parts);
        let wanted = if cheap { prec } else { prec.max(self.expected) };
        let mut working = wanted + 16 + if cheap { 0 } else { 3 * parts.degree() as u64 };
        loop {
            let entries = parts.polys().map(|p| p.numerators().len()).sum::<usize>();
            ctx.require_memory(entries as f64 * working as f64 / 2.0, "the recurrence")?;
            let balls = self.balls_at(working, ctx)?;
            let missing = wanted as f64 - good_bits(&balls).max(0.0);
            if missing <= 0.0 || !self.site.point.is_exact() || !self.operator.is_exact() {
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
        self.split().ok()?.folded(self.ratio().ok()?.as_scalar()?)
    }

    fn exact(&self) -> Result<ExactRelation> {
        self.split()?.exact(&self.ratio()?)
    }

    fn unfolded(&self) -> Option<Unfolded> {
        self.shape().folded_bits?;
        let split = self.split().ok()?;
        Some(Unfolded {
            relation: split.folded(&Scalar::one())?,
            offset: self.offset.mul(&split.scale.clone().into()),
            stride: self.site.stride as u64,
        })
    }

    fn centre(&self) -> num_complex::Complex64 {
        self.site.point.rough().to_c64()
    }

    fn shape(&self) -> Shape {
        *self.shape.get_or_init(|| self.measured_shape())
    }
}
