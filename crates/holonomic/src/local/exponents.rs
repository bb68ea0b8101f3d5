//! The roots of an indicial polynomial, with multiplicities, integer gaps and order decided exactly.

use std::cmp::Ordering;

use ring_traits::Ring;
use rug::Integer;

use super::fields::Residues;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::{Error, ErrorKind, Number, Result};

/// A polynomial in θ, from low to high, whose coefficients are residues at the point.
pub(super) type Indicial = Vec<Poly>;

#[derive(Clone)]
pub(crate) struct Exponent {
    pub value: Number,
    pub multiplicity: usize,
    /// Vanishes at the value, and its leading coefficient does not vanish at the point.
    pub(super) definition: Indicial,
}

impl Exponent {
    /// An exponent that is a scalar or a root of a polynomial over Q(i), such as `factor`.
    pub(super) fn constant(value: Number, factor: &Poly, multiplicity: usize) -> Self {
        let linear = value
            .as_scalar()
            .map(|value| Poly::from_scalars([-value, Scalar::one()]));
        let poly = linear
            .as_ref()
            .or(value.defining_polynomial())
            .unwrap_or(factor);
        let coefficient = |k| Poly::constant(poly.coefficient(k));
        Self {
            definition: (0..poly.numerators().len()).map(coefficient).collect(),
            value,
            multiplicity,
        }
    }

    pub fn as_integer(&self) -> Option<&Integer> {
        self.value.as_scalar()?.as_integer()
    }
}

pub(super) fn undecided(what: &str) -> Error {
    let message = format!("could not decide {what} at a singular point");
    Error::new(ErrorKind::Undecided, message)
}

/// Swaps the roles of θ and of the point.
fn transposed(polys: &[Poly]) -> Vec<Poly> {
    let length = polys
        .iter()
        .map(|p| p.numerators().len())
        .max()
        .unwrap_or(0);
    let column = |k| polys.iter().map(|p| p.coefficient(k)).collect::<Vec<_>>();
    (0..length).map(|k| Poly::from_scalars(column(k))).collect()
}

/// The largest factor over Q(i), and the cofactor.
pub(super) fn split(indicial: &[Poly]) -> (Poly, Indicial) {
    let coordinates = transposed(indicial);
    let common = coordinates.iter().fold(Poly::zero(), |gcd, p| gcd.gcd(p));
    let rest: Vec<Poly> = coordinates.iter().map(|p| p.exact_div(&common)).collect();
    (common, transposed(&rest))
}

/// The distinct exponents at `point`.
pub(super) fn exponents(
    ring: &Residues,
    point: &Number,
    indicial: &[Poly],
    ctx: &Context,
) -> Result<Vec<Exponent>> {
    let (common, rest) = split(indicial);
    let mut found = Vec::new();
    for (factor, multiplicity) in common.square_free() {
        let roots = Number::roots_of(&factor)?.into_iter();
        found.extend(roots.map(|root| Exponent::constant(root, &factor, multiplicity)));
    }
    let constants = found.len();
    for (definition, multiplicity) in (Field { ring, point }).square_free(rest)? {
        let values: Vec<Number> = definition.iter().map(|c| point.eval_poly(c)).collect();
        let roots = match &values[..] {
            [constant, slope] => vec![constant.neg().div(slope)?],
            _ => Number::roots_of_numbers(&values)?,
        };
        'roots: for value in roots {
            // With a reducible modulus, the cofactor may still have a root over Q(i).
            for known in &mut found[..constants] {
                if gap(&value, &known.value, ctx)?.is_some_and(|gap| gap == 0) {
                    known.multiplicity += multiplicity;
                    continue 'roots;
                }
            }
            found.push(match gap(&value, &0.into(), ctx)? {
                Some(integer) => Exponent::constant(integer.into(), &common, multiplicity),
                None => Exponent {
                    value,
                    multiplicity,
                    definition: definition.clone(),
                },
            });
        }
    }
    Ok(found)
}

/// `a − b`, if that is an integer.
pub(super) fn gap(a: &Number, b: &Number, ctx: &Context) -> Result<Option<Integer>> {
    let difference = a.sub(b);
    if let Some(scalar) = difference.as_scalar() {
        return Ok(scalar.as_integer().cloned());
    }
    let size = difference.ball(64, ctx)?.abs_upper().exponent().max(0) as u64;
    let ball = difference.ball(64 + size, ctx)?;
    if ball.rad().exponent() > -2 {
        return Err(undecided("whether two exponents differ by an integer"));
    }
    let nearest = ball.re().nearest_integer();
    match difference.sub(&nearest.clone().into()).is_zero() {
        Some(equal) => Ok(equal.then_some(nearest)),
        None => Err(undecided("whether two exponents differ by an integer")),
    }
}

/// The order of the marked monomials: Re λ rising, k falling, |Im λ| falling, negative Im λ first.
pub(super) fn compare(
    (a, a_power): (&Number, usize),
    (b, b_power): (&Number, usize),
) -> Result<Ordering> {
    let sign = |x: Number| {
        x.real_sign()
            .ok_or_else(|| undecided("the order of two exponents"))
    };
    let order = sign(a.re().sub(&b.re()))?.then(b_power.cmp(&a_power));
    if order.is_ne() {
        return Ok(order);
    }
    // |Im b|² − |Im a|² = (Im b − Im a)·(Im b + Im a).
    let rising = sign(a.im().sub(&b.im()))?;
    Ok(match sign(a.im().add(&b.im()))? {
        Ordering::Greater => rising.reverse(),
        _ => rising,
    })
}

/// Polynomials over the field of the point. Results are right up to a nonzero constant, so that no
/// residue has to be inverted.
struct Field<'a> {
    ring: &'a Residues<'a>,
    point: &'a Number,
}

impl Field<'_> {
    fn trimmed(&self, mut poly: Indicial) -> Result<Indicial> {
        while let Some(last) = poly.last() {
            let vanishes = last.is_zero()
                || (self.point.is_root_of(last)).ok_or_else(|| undecided("a multiplicity"))?;
            if !vanishes {
                break;
            }
            poly.pop();
        }
        Ok(poly)
    }

    /// The pseudo-quotient and the pseudo-remainder.
    fn divide(&self, dividend: &[Poly], divisor: &[Poly]) -> Result<(Indicial, Indicial)> {
        let (ring, degree) = (self.ring, divisor.len() - 1);
        let (mut quotient, mut rest) = (Vec::new(), dividend.to_vec());
        while let Some(top) = (rest.len() > degree).then(|| rest.pop()).flatten() {
            for c in rest.iter_mut().chain(&mut quotient) {
                *c = ring.mul(c, &divisor[degree]);
            }
            let start = rest.len() - degree;
            for (c, d) in rest[start..].iter_mut().zip(divisor) {
                ring.sub_assign(c, &ring.mul(&top, d));
            }
            quotient.insert(0, top);
        }
        Ok((quotient, self.trimmed(rest)?))
    }

    /// The gcd with the derivative: each root with its multiplicity lowered by one.
    fn repeated_part(&self, poly: &[Poly]) -> Result<Indicial> {
        let derivative = poly.iter().enumerate().skip(1);
        let derivative = derivative.map(|(k, c)| c.scale(&(k as i64).into()));
        let (mut a, mut b): (Indicial, Indicial) = (poly.to_vec(), derivative.collect());
        while !b.is_empty() {
            let rest = self.divide(&a, &b)?.1;
            (a, b) = (b, rest);
        }
        Ok(a)
    }

    /// Square-free coprime factors of positive degree, with their multiplicities.
    fn square_free(&self, mut poly: Indicial) -> Result<Vec<(Indicial, usize)>> {
        // Entry m has, once each, the roots whose multiplicity is above m.
        let mut layers = Vec::new();
        while poly.len() > 1 {
            let repeated = self.repeated_part(&poly)?;
            layers.push(match repeated.len() {
                1 => poly,
                _ => self.divide(&poly, &repeated)?.0,
            });
            poly = repeated;
        }
        let mut factors = Vec::new();
        for (m, layer) in layers.iter().enumerate() {
            let factor = match layers.get(m + 1) {
                Some(next) => self.divide(layer, next)?.0,
                None => layer.clone(),
            };
            if factor.len() > 1 {
                factors.push((factor, m + 1));
            }
        }
        Ok(factors)
    }
}
