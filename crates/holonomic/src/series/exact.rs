//! A recurrence over a ring of algebraic integers, and the map from that ring to balls.

use midrad::{Complex, Mag};
use ring_traits::{Integers, Plan, Ring, TableRing};
use rug::Integer;
use rug::integer::IntegerExt64;

use super::relation::Relation;
use crate::context::Context;
use crate::exact::Poly;
use crate::{Number, Result};

/// Scaling by a larger prime is rarely worth the search.
const SMALL_PRIMES: [u32; 11] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31];

/// The terms are y_n·(numerator/denominator)^n, where the y_n obey the relation.
pub(crate) struct ExactRelation {
    pub ring: TableRing,
    /// Whether the ring is built on Z\[i\] rather than Z.
    pub gaussian: bool,
    /// The roots adjoined to that base, innermost first, with their degrees.
    pub generators: Vec<(Number, usize)>,
    pub relation: Relation<Vec<Integer>>,
    pub numerator: Vec<Integer>,
    pub denominator: Integer,
}

fn bits<'a>(values: impl IntoIterator<Item = &'a Integer>) -> u64 {
    let lengths = values.into_iter().map(Integer::significant_bits_64);
    lengths.max().unwrap_or(0)
}

/// The exponent of `prime` in the gcd of the values, or `None` if all are zero.
fn valuation<'a>(values: impl IntoIterator<Item = &'a Integer>, prime: u32) -> Option<i64> {
    let of = |value: &Integer| match prime {
        2 => value.find_one_64(0).unwrap_or(0),
        _ if !value.is_divisible_u(prime) => 0,
        _ => value.clone().remove_factor_64(&prime.into()).1,
    };
    let mut least = None;
    for value in values.into_iter().filter(|value| !value.is_zero()) {
        least = Some(of(value).min(least.unwrap_or(u64::MAX)));
        if least == Some(0) {
            break;
        }
    }
    least.map(|least| least as i64)
}

/// `value·prime^exponent`, which must be an integer.
fn rescale(value: &Integer, prime: u32, exponent: i64) -> Integer {
    let count = exponent.unsigned_abs();
    match (prime, exponent >= 0) {
        (2, true) => (value << count as usize).into(),
        (2, false) => (value >> count as usize).into(),
        (_, true) => value * Integers.pow(&prime.into(), count),
        (_, false) => value.clone().div_exact(&Integers.pow(&prime.into(), count)),
    }
}

impl ExactRelation {
    /// About the bits that a factor adds to a product, apart from the powers of n.
    pub fn height(&self) -> u64 {
        let per_term = self.relation.entries.iter();
        let per_term =
            per_term.map(|e| bits(e.poly.iter().flatten()).div_ceil(e.lag.max(1) as u64));
        let top = bits(
            self.relation
                .leading
                .iter()
                .flat_map(|poly| &poly[poly.len() - 1]),
        );
        let state = per_term.fold(top, u64::max) + bits(&self.numerator);
        state.max(top + self.denominator.significant_bits_64())
    }

    /// Makes the factors shorter without changing any term.
    pub fn shrink(&mut self) {
        for prime in SMALL_PRIMES {
            self.move_into_ratio(prime);
        }
        let common = (self.numerator.iter()).fold(self.denominator.clone(), |g, c| {
            // A long gcd would cost more than it saves.
            if g.significant_bits_64() > 4096 {
                1.into()
            } else {
                g.gcd(c)
            }
        });
        self.numerator
            .iter_mut()
            .for_each(|c| c.div_exact_mut(&common));
        self.denominator.div_exact_mut(&common);
    }

    /// Replaces y_n by y_n·prime^(e·n), with the least e for which the relation stays integral
    /// once the leading polynomial's share of the prime is divided out.
    fn move_into_ratio(&mut self, prime: u32) {
        let (same_index, earlier): (Vec<_>, Vec<_>) =
            self.relation.entries.iter().partition(|e| e.lag == 0);
        let leading = self
            .relation
            .leading
            .iter()
            .chain(same_index.iter().map(|e| &e.poly));
        let share = valuation(leading.flatten().flatten(), prime).unwrap_or(0);
        let needed = earlier.into_iter().filter_map(|entry| {
            let surplus = valuation(entry.poly.iter().flatten(), prime)? - share;
            Some(-surplus.div_euclid(entry.lag as i64))
        });
        let e = needed.max().unwrap_or(0);
        if (e, share) != (0, 0) {
            self.relation = self.relation.map(|lag, c| {
                let scaled = |c| rescale(c, prime, e * lag as i64 - share);
                c.iter().map(scaled).collect()
            });
        }
        let above = valuation(&self.numerator, prime).unwrap_or(0);
        let below = valuation([&self.denominator], prime).unwrap_or(0);
        let net = above - below - e;
        for c in &mut self.numerator {
            *c = rescale(c, prime, net.max(0) - above);
        }
        self.denominator = rescale(&self.denominator, prime, (-net).max(0) - below);
    }

    /// Divides a relation over Z by the common factor of its polynomials. That factor divides the
    /// leading polynomial, so the result holds wherever that does not vanish.
    pub fn without_common_factor(&self) -> Option<Relation<Vec<Integer>>> {
        if self.ring.rank() > 1 || self.height() > 4096 || !self.relation.is_uniform() {
            return None;
        }
        let poly = |coefficients: &[Vec<Integer>]| {
            Poly::from_integers(coefficients.iter().map(|c| c[0].clone()))
        };
        let mut common = poly(&self.relation.leading[0]);
        for entry in &self.relation.entries {
            common = common.gcd(&poly(&entry.poly));
            if common.is_constant() {
                return None;
            }
        }
        let common = common.primitive();
        let length = self.relation.leading[0].len() - common.degree()?;
        // By Gauss's lemma the quotients by a primitive polynomial are integral.
        Some(self.relation.map_polys(|_, _, coefficients| {
            let quotient = poly(coefficients).exact_div(&common);
            let mut quotient: Vec<_> = (quotient.numerators().iter())
                .map(|c| vec![c.re.clone()])
                .collect();
            quotient.resize(length, vec![Integer::new()]);
            quotient
        }))
    }

    /// Maps elements, given by their coordinates in a row, to balls. Where the ring has
    /// generators, the error is about 2^-prec of the largest coordinate times the basis.
    pub fn embed(
        &self,
        coordinates: Vec<Integer>,
        prec: u64,
        ctx: &Context,
    ) -> Result<Vec<Complex>> {
        let mut parts = coordinates.into_iter();
        let over_base: Vec<Complex> = std::iter::from_fn(|| {
            let re = parts.next()?;
            let im = if self.gaussian {
                parts.next()?
            } else {
                Integer::new()
            };
            Some(Complex::new(re.into(), im.into()))
        })
        .collect();
        if self.generators.is_empty() {
            return Ok(over_base);
        }
        let basis = self.basis(prec, ctx)?;
        let mut plan = Plan::new();
        for at in 0..over_base.len() {
            plan.add(at, at % basis.len());
            if (at + 1).is_multiple_of(basis.len()) {
                plan.finish_sum();
            }
        }
        Ok(midrad::dots(&plan, &over_base, &basis, prec))
    }

    fn basis(&self, prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        let mut basis = vec![Complex::one()];
        for (generator, degree) in &self.generators {
            let (root, inner) = (generator.ball(prec, ctx)?, basis.len());
            for at in 0..inner * (degree - 1) {
                basis.push(basis[at].mul(&root, prec));
            }
        }
        Ok(basis)
    }

    /// The precision at which [`embed`](Self::embed) maps these coordinates to within about
    /// 2^-prec of the element `unit`, which is not zero. Coordinates grow like the largest
    /// conjugate, so they may cancel.
    pub fn embedding_precision(
        &self,
        coordinates: &[Integer],
        unit: &[Integer],
        prec: u64,
        ctx: &Context,
    ) -> Result<u64> {
        if self.generators.is_empty() {
            return Ok(prec);
        }
        let basis = self.basis(64, ctx)?;
        let largest = basis
            .iter()
            .map(Complex::abs_upper)
            .max()
            .unwrap_or(Mag::ONE);
        let top = bits(coordinates) as i64 + largest.exponent();
        let mut trial = 128;
        loop {
            let size = self.embed(unit.to_vec(), trial, ctx)?[0].abs_lower();
            if !size.is_zero() {
                return Ok(prec + (top - size.exponent()).max(0) as u64 + 16);
            }
            // A nonzero algebraic integer is at least the inverse product of its conjugates.
            if trial > top.max(64) as u64 * 4 * self.ring.rank() as u64 {
                return Ok(prec + trial);
            }
            trial *= 4;
        }
    }

    /// The relation as balls of about `prec` good bits.
    pub fn balls(&self, prec: u64, ctx: &Context) -> Result<Relation<Complex>> {
        let flat: Vec<Integer> = self.relation.coefficients().flatten().cloned().collect();
        let raised = self.embedding_precision(&flat, self.relation.top(0), prec, ctx)?;
        let mut images = self.embed(flat, raised, ctx)?.into_iter();
        Ok(self
            .relation
            .map(|_, _| images.next().unwrap_or_else(Complex::indeterminate)))
    }

    pub fn ratio(&self, prec: u64, ctx: &Context) -> Result<Complex> {
        let raised = self.embedding_precision(&self.numerator, &self.numerator, prec, ctx)?;
        let numerator = &self.embed(self.numerator.clone(), raised, ctx)?[0];
        Ok(numerator.div(&self.denominator.clone().into(), prec))
    }
}
