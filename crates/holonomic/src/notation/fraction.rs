//! Rational functions, as they were written: a factor is cancelled only on request.

use rug::Integer;

use super::limits::Budget;
use super::sparse::{SLOT_BYTES, Sparse};
use crate::Result;
use crate::exact::{Poly, Scalar};
use crate::field::{Element, Polynomial};

#[derive(Clone, Debug, Default)]
pub(super) struct Fraction {
    numerator: Sparse,
    /// Monic and of positive degree.
    denominator: Option<Sparse>,
}

impl From<Scalar> for Fraction {
    fn from(value: Scalar) -> Self {
        Self::new(Sparse::monomial(value, 0), None)
    }
}

impl From<Element> for Fraction {
    fn from(value: Element) -> Self {
        Self::new(Sparse::monomial(value, 0), None)
    }
}

impl From<Sparse> for Fraction {
    fn from(polynomial: Sparse) -> Self {
        Self::new(polynomial, None)
    }
}

impl Fraction {
    fn new(numerator: Sparse, denominator: Option<Sparse>) -> Self {
        let denominator =
            denominator.filter(|denominator| denominator.degree() > 0 && !numerator.is_zero());
        Self {
            numerator,
            denominator,
        }
    }

    /// A power of the variable.
    pub fn variable(power: usize) -> Self {
        Self::new(Sparse::monomial(Scalar::one(), power), None)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_constant(&self) -> bool {
        self.as_polynomial()
            .is_some_and(|polynomial| polynomial.degree() == 0)
    }

    pub fn as_polynomial(&self) -> Option<&Sparse> {
        self.denominator.is_none().then_some(&self.numerator)
    }

    pub fn bytes(&self) -> f64 {
        self.numerator.bytes() + self.denominator.as_ref().map_or(0.0, Sparse::bytes)
    }

    pub fn negate(&mut self) {
        self.numerator.negate();
    }

    pub fn add(self, other: Self, budget: &Budget<'_>) -> Result<Self> {
        let (a, b) = (self.numerator, other.numerator);
        Ok(match (self.denominator, other.denominator) {
            (Some(p), Some(q)) if p != q => {
                let (only_p, only_q) = p.cofactors(&q, budget)?;
                let numerator = a.mul(&only_q, budget)?.add(b.mul(&only_p, budget)?);
                Self::new(numerator, Some(p.mul(&only_q, budget)?))
            }
            (Some(p), None) => Self::new(a.add(b.mul(&p, budget)?), Some(p)),
            (None, Some(q)) => Self::new(a.mul(&q, budget)?.add(b), Some(q)),
            (same, _) => Self::new(a.add(b), same),
        })
    }

    pub fn mul(&self, other: &Self, budget: &Budget<'_>) -> Result<Self> {
        let denominator = match (&self.denominator, &other.denominator) {
            (Some(p), Some(q)) => Some(p.mul(q, budget)?),
            (p, q) => p.as_ref().or(q.as_ref()).cloned(),
        };
        Ok(Self::new(
            self.numerator.mul(&other.numerator, budget)?,
            denominator,
        ))
    }

    pub fn inv(&self, budget: &Budget<'_>) -> Result<Self> {
        let divisor = self.numerator.clone().trimmed()?;
        let scale = Sparse::monomial(divisor.coefficient(divisor.degree()).inv()?, 0);
        let denominator = match divisor.is_rational() {
            true => divisor.mul(&scale, budget)?,
            false => Sparse::from_dense(&divisor.to_dense(budget)?.monic()?),
        };
        let numerator = match &self.denominator {
            Some(numerator) => numerator.mul(&scale, budget)?,
            None => scale,
        };
        Ok(Self::new(numerator, Some(denominator)))
    }

    pub fn pow(&self, exponent: u64, budget: &Budget<'_>) -> Result<Self> {
        let denominator = self
            .denominator
            .as_ref()
            .map(|p| p.pow(exponent, budget))
            .transpose()?;
        Ok(Self::new(
            self.numerator.pow(exponent, budget)?,
            denominator,
        ))
    }

    pub fn derivative(&self, budget: &Budget<'_>) -> Result<Self> {
        let Some(q) = &self.denominator else {
            return Ok(Self::new(self.numerator.derivative(), None));
        };
        // With q = g·r and q' = g·s, (p/q)' = (p' r − p s)/(q r).
        let (mut s, r) = q.derivative().cofactors(q, budget)?;
        s.negate();
        let numerator = self
            .numerator
            .derivative()
            .mul(&r, budget)?
            .add(self.numerator.mul(&s, budget)?);
        Ok(Self::new(numerator, Some(q.mul(&r, budget)?)))
    }

    /// `f(x + offset)`.
    pub fn shift(&self, offset: i64, budget: &Budget<'_>) -> Result<Self> {
        let denominator = self
            .denominator
            .as_ref()
            .map(|p| p.shift(offset, budget))
            .transpose()?;
        Ok(Self::new(
            self.numerator.shift(offset, budget)?,
            denominator,
        ))
    }

    /// In lowest terms.
    pub fn reduced(self, budget: &Budget<'_>) -> Result<Self> {
        let Some(denominator) = &self.denominator else {
            return Ok(self);
        };
        let (numerator, denominator) = self.numerator.cofactors(denominator, budget)?;
        Ok(Self::new(numerator, Some(denominator)))
    }
}

/// The products with the least common denominator, and that denominator. Rational ones are over Z\[i\].
pub(super) fn clear_denominators(
    fractions: &[Fraction],
    budget: &Budget<'_>,
) -> Result<(Vec<Polynomial>, Polynomial)> {
    const WHAT: &str = "these coefficients";
    let mut common = Sparse::monomial(Scalar::one(), 0);
    for denominator in fractions
        .iter()
        .filter_map(|fraction| fraction.denominator.as_ref())
    {
        common = common.mul(&common.cofactors(denominator, budget)?.1, budget)?;
    }
    let slots = fractions
        .iter()
        .filter(|fraction| !fraction.is_zero())
        .map(|fraction| fraction.numerator.degree() + common.degree());
    budget.hold(SLOT_BYTES * slots.sum::<usize>() as f64, WHAT)?;
    let mut polys = Vec::with_capacity(fractions.len() + 1);
    for Fraction {
        numerator,
        denominator,
    } in fractions
    {
        let poly = match denominator {
            _ if common.degree() == 0 => numerator.to_dense(budget)?,
            Some(denominator) => numerator
                .mul(&common.cofactors(denominator, budget)?.0, budget)?
                .to_dense(budget)?,
            None => numerator.mul(&common, budget)?.to_dense(budget)?,
        };
        budget.hold(digit_bytes(&poly, 0), WHAT)?;
        polys.push(poly);
    }
    let mut common = common.to_dense(budget)?;
    let rational = polys
        .iter()
        .chain([&common])
        .filter_map(Polynomial::as_rational);
    let scale = rational
        .map(Poly::denominator)
        .fold(Integer::from(1), Integer::lcm);
    if scale != 1 {
        let extra = scale.significant_digits::<u8>();
        budget.require(
            polys.iter().map(|poly| digit_bytes(poly, extra)).sum(),
            WHAT,
        )?;
        let scale = Element::from(scale);
        polys
            .iter_mut()
            .chain([&mut common])
            .for_each(|poly| *poly = poly.scale(&scale));
    }
    Ok((polys, common))
}

/// The bytes of the numerators' digits, if each that is not zero grew by `extra`.
fn digit_bytes(dense: &Polynomial, extra: usize) -> f64 {
    let Some(poly) = dense.as_rational() else {
        return (dense.bits() / 8) as f64 + (dense.len() * extra) as f64;
    };
    let parts = poly
        .numerators()
        .iter()
        .flat_map(|c| [&c.re, &c.im])
        .filter(|part| !part.is_zero());
    parts
        .map(|part| part.significant_digits::<u8>() + extra)
        .sum::<usize>() as f64
}
