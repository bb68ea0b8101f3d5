//! The exact recurrence of an expansion, over the ring that its centre and exponent generate.
//!
//! The moduli need not be irreducible: evaluation at the chosen roots is a ring map all the same,
//! and nothing is inverted before it.

use ring_traits::{Gaussian, Gaussians, Integers, NumberField, Ring, TableRing};
use rug::Integer;

use super::source::Expansion;
use super::theta::{relation, shift};
use crate::exact::{Poly, Scalar};
use crate::series::{ExactRelation, powers};
use crate::{Error, Number, Result};

/// Whether any of the exact data is not real.
pub(super) fn is_gaussian(expansion: &Expansion) -> bool {
    let site = expansion.site;
    let mut scalars = site.point.as_scalar().into_iter().chain(expansion.target);
    let mut polys = site.modulus.iter().chain(&expansion.exponent.definition);
    !(expansion.operator.real && scalars.all(Scalar::is_real) && polys.all(Poly::is_real))
}

/// Z or Z\[i\], with the roots adjoined so far.
struct Tower {
    ring: TableRing,
    gaussian: bool,
    generators: Vec<(Number, usize)>,
}

impl Tower {
    /// The element with these coefficients on the powers of the first generator.
    fn element(&self, coefficients: &[Gaussian]) -> Vec<Integer> {
        let parts = coefficients.iter().flat_map(|c| [&c.re, &c.im]);
        self.lifted(
            parts
                .step_by(if self.gaussian { 1 } else { 2 })
                .cloned()
                .collect(),
        )
    }

    /// An element of an earlier ring of the tower, in the present one.
    fn lifted(&self, mut coordinates: Vec<Integer>) -> Vec<Integer> {
        coordinates.resize(self.ring.rank(), Integer::new());
        coordinates
    }

    /// Writes a root of `poly` as a numerator over the leading coefficient c, and returns the
    /// numerator. That is a root of the monic c^(d−1)·poly(x/c), and has the value `numerator`.
    fn adjoin(&mut self, poly: &[Vec<Integer>], numerator: Number) -> Result<Vec<Integer>> {
        let (ring, degree) = (&self.ring, poly.len() - 1);
        if degree == 1 {
            return Ok(ring.neg(&poly[0]));
        }
        let scales = powers(ring, &poly[degree], degree - 1);
        let lower = poly
            .iter()
            .zip(scales.iter().rev())
            .map(|(c, scale)| ring.mul(c, scale));
        let field = NumberField::new(ring.clone(), lower.chain([ring.one()]).collect())
            .map_err(|error| Error::invalid(error.to_string()))?;
        let generator = field.generator().concat();
        self.ring = TableRing::of(&field);
        self.generators.push((numerator, degree));
        Ok(generator)
    }
}

pub(super) fn exact_relation(expansion: &Expansion) -> Result<ExactRelation> {
    let gaussian = is_gaussian(expansion);
    let mut tower = Tower {
        ring: if gaussian {
            TableRing::of(&Gaussians)
        } else {
            TableRing::of(&Integers)
        },
        gaussian,
        generators: Vec::new(),
    };
    let (relation, numerator, denominator) =
        match (expansion.rational(), expansion.rational_ratio()) {
            (Some(relation), Some(ratio)) => {
                let (numerator, denominator) = ratio.to_fraction();
                let element = |c: &Gaussian| tower.element(std::slice::from_ref(c));
                (
                    relation.map(|_, c| element(c)),
                    element(&numerator),
                    denominator,
                )
            }
            _ => {
                let (operator, site) = (expansion.operator, expansion.site);
                let (Some(modulus), Some(target)) = (&site.modulus, expansion.target) else {
                    return Err(Error::invalid("an exact series needs an algebraic centre"));
                };
                let scale = &modulus.numerators()[modulus.numerators().len() - 1].re;
                let poly: Vec<_> = modulus
                    .numerators()
                    .chunks(1)
                    .map(|c| tower.element(c))
                    .collect();
                let centre = tower.adjoin(&poly, site.point.mul(&scale.clone().into()))?;

                let definition = integral_in_generator(&expansion.exponent.definition, scale);
                let poly: Vec<_> = definition
                    .iter()
                    .map(|c| tower.element(c.numerators()))
                    .collect();
                let generator = site.point.mul(&scale.clone().into());
                let leading = generator.eval_poly(&definition[definition.len() - 1]);
                let exponent = tower.adjoin(&poly, expansion.exponent.value.mul(&leading))?;
                let (centre, below) = (
                    tower.lifted(centre),
                    tower.lifted(poly[poly.len() - 1].clone()),
                );

                let ring = &tower.ring;
                let embed = |c: &Gaussian| tower.element(std::slice::from_ref(c));
                let shifted = shift(ring, operator, &centre, scale, embed);
                let relation = relation(
                    ring,
                    operator,
                    &shifted,
                    &expansion.ansatz([&exponent, &below]),
                );
                // scale·(target − centre), over the target's denominator.
                let (above, denominator) = target.to_fraction();
                let offset = ring.sub(
                    &ring.mul_integer(&embed(&above), scale),
                    &ring.mul_integer(&centre, &denominator),
                );
                let stride = site.stride as u64;
                (
                    relation,
                    ring.pow(&offset, stride),
                    Integers.pow(&denominator, stride),
                )
            }
        };
    Ok(ExactRelation {
        ring: tower.ring,
        gaussian,
        generators: tower.generators,
        relation,
        numerator,
        denominator,
    })
}

/// Residues at a point, as polynomials in `scale`·point, times one factor that makes all integral.
fn integral_in_generator(residues: &[Poly], scale: &Integer) -> Vec<Poly> {
    let inverse = Scalar::new((Integer::from(1), scale.clone()), 0);
    let substituted = |poly: &Poly| {
        let coefficient = |k: usize| &poly.coefficient(k) * &inverse.pow(k as u64);
        Poly::from_scalars(
            (0..poly.numerators().len())
                .map(coefficient)
                .collect::<Vec<_>>(),
        )
    };
    let polys: Vec<Poly> = residues.iter().map(substituted).collect();
    let common = polys
        .iter()
        .fold(Integer::from(1), |lcm, p| lcm.lcm(p.denominator()));
    let common = Scalar::from(common);
    polys.iter().map(|poly| poly.scale(&common)).collect()
}
