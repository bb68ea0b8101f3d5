//! The algebraic integers that some elements generate, as a multiplication table.
//!
//! The moduli need not be irreducible: evaluation at the chosen roots is a ring map all the same.

use std::collections::BTreeSet;
use std::sync::Arc;

use ring_traits::{Gaussians, Integers, NumberField, Ring, TableRing};
use rug::Integer;

use super::generator::Tier;
use super::{Element, Generator, Polynomial};
use crate::exact::{Poly, Scalar};
use crate::{Error, Number, Result};

/// The generators of some elements, lowest first, each with a multiple that is integral.
pub(crate) struct IntegralOrder {
    levels: Vec<Level>,
}

struct Level {
    generator: Arc<Generator>,
    scale: Integer,
    /// The coordinates of the multiple's monic modulus, without its leading 1.
    modulus: Vec<Vec<Scalar>>,
}

fn collect(element: &Element, found: &mut BTreeSet<Arc<Generator>>) {
    let Element::Over(own) = element else { return };
    let modulus = own
        .generator
        .modulus()
        .filter(|_| found.insert(own.generator.clone()));
    if own.generator.modulus().is_none() {
        found.insert(own.generator.clone());
    }
    for polynomial in [&own.numerator, &own.denominator]
        .into_iter()
        .chain(modulus)
    {
        if let Polynomial::General(coefficients) = polynomial {
            coefficients.iter().for_each(|c| collect(c, found));
        }
    }
}

/// The generators of the elements, or `None` unless all are algebraic.
fn generators<'a>(
    elements: impl IntoIterator<Item = &'a Element>,
) -> Option<BTreeSet<Arc<Generator>>> {
    let mut found = BTreeSet::new();
    elements
        .into_iter()
        .for_each(|element| collect(element, &mut found));
    found
        .iter()
        .all(|g| g.tier == Tier::Algebraic)
        .then_some(found)
}

fn degree(generator: &Generator) -> usize {
    generator.modulus().map_or(1, |modulus| modulus.len() - 1)
}

impl IntegralOrder {
    /// The rank over Z\[i\] of the elements' order, or `None` unless they are algebraic.
    pub fn rank<'a>(elements: impl IntoIterator<Item = &'a Element>) -> Option<usize> {
        Some(
            generators(elements)?
                .iter()
                .fold(1, |rank, g| rank.saturating_mul(degree(g))),
        )
    }

    pub fn new<'a>(elements: impl IntoIterator<Item = &'a Element>) -> Result<Self> {
        let mut order = Self { levels: Vec::new() };
        let found = generators(elements);
        for generator in
            found.ok_or_else(|| Error::invalid("an exact product needs algebraic numbers"))?
        {
            let monic = generator
                .modulus()
                .map_or(Ok(Polynomial::one()), Polynomial::monic)?;
            let lower = (0..monic.len() - 1).map(|k| order.coordinates(&monic.coefficient(k)));
            let mut modulus = lower.collect::<Result<Vec<_>>>()?;
            // With s a common denominator, s·x is a root of the integral s^d·p(x/s).
            let scale = Poly::from_scalars(modulus.concat()).denominator().clone();
            let mut power = Scalar::one();
            for coefficient in modulus.iter_mut().rev() {
                power = &power * &scale.clone().into();
                coefficient.iter_mut().for_each(|c| *c = &*c * &power);
            }
            order.levels.push(Level {
                generator,
                scale,
                modulus,
            });
        }
        Ok(order)
    }

    /// The coordinates over Q(i), on the monomials in the integral generators.
    pub fn coordinates(&self, element: &Element) -> Result<Vec<Scalar>> {
        coordinates(&self.levels, element)
    }

    /// Whether the moduli are real.
    pub fn is_real(&self) -> bool {
        self.levels
            .iter()
            .flat_map(|level| level.modulus.iter().flatten())
            .all(Scalar::is_real)
    }

    /// The values of the integral generators, with their degrees.
    pub fn generators(&self) -> Vec<(Number, usize)> {
        let value = |level: &Level| {
            let value = level.generator.value()?.mul(&level.scale.clone().into());
            Some((value, level.modulus.len()))
        };
        self.levels.iter().filter_map(value).collect()
    }

    /// The table over Z. With `gaussian` it is built on Z\[i\], which it must be unless all is real.
    pub fn table(&self, gaussian: bool) -> Result<TableRing> {
        let mut ring = if gaussian {
            TableRing::of(&Gaussians)
        } else {
            TableRing::of(&Integers)
        };
        for level in &self.levels {
            let lower = level
                .modulus
                .iter()
                .map(|c| Self::integral(c, &1.into(), gaussian));
            let field = NumberField::new(ring.clone(), lower.chain([ring.one()]).collect());
            ring = TableRing::of(&field.map_err(|error| Error::invalid(error.to_string()))?);
        }
        Ok(ring)
    }

    /// The element of the table that is `denominator` times the one with these coordinates.
    pub fn integral(coordinates: &[Scalar], denominator: &Integer, gaussian: bool) -> Vec<Integer> {
        let parts = coordinates
            .iter()
            .map(|c| c.numerator_over(denominator))
            .flat_map(|c| [c.re, c.im]);
        parts.step_by(if gaussian { 1 } else { 2 }).collect()
    }
}

fn coordinates(levels: &[Level], element: &Element) -> Result<Vec<Scalar>> {
    let Some((level, lower)) = levels.split_last() else {
        let scalar = element
            .as_scalar()
            .ok_or_else(|| Error::invalid("a generator is missing"))?;
        return Ok(vec![scalar.clone()]);
    };
    let [above, below] = element.in_terms_of(&level.generator);
    let modulus = level.generator.modulus().cloned().unwrap_or_default();
    let polynomial = match below.is_one() {
        true => above.into_owned(),
        false => &*above * &below.inverse_modulo(&modulus)?,
    };
    let polynomial = polynomial.reduced(&modulus);
    let (mut all, mut power) = (Vec::new(), Scalar::one());
    for k in 0..level.modulus.len() {
        all.extend(
            coordinates(lower, &polynomial.coefficient(k))?
                .iter()
                .map(|c| c / &power),
        );
        power = &power * &level.scale.clone().into();
    }
    Ok(all)
}
