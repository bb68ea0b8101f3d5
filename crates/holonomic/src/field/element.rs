//! Arithmetic in the tower.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::{Arc, OnceLock};

use ring_traits::{Ring, Units};
use rug::Integer;

use super::Polynomial;
use super::generator::{Generator, GeneratorKind, Tier};
use crate::exact::Scalar;
use crate::{Error, Number, Result};

/// An inverse modulo a polynomial is as long as all its coefficients together. So above this
/// degree a denominator is kept as it is.
const INVERTED_DEGREE: usize = 12;

/// An element of the tower. `==` compares representations: equal ones have equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Element {
    Scalar(Scalar),
    Over(Arc<Quotient>),
}

/// A rational function of a generator, with coefficients in the lower ones.
#[derive(Debug)]
pub(crate) struct Quotient {
    pub(super) generator: Arc<Generator>,
    pub(super) numerator: Polynomial,
    /// Its value is proved not to be zero.
    pub(super) denominator: Polynomial,
    pub(super) number: OnceLock<Number>,
}

impl Quotient {
    fn key(&self) -> (&Generator, &Polynomial, &Polynomial) {
        (&self.generator, &self.numerator, &self.denominator)
    }
}

impl PartialEq for Quotient {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Quotient {}

impl Hash for Quotient {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Default for Element {
    fn default() -> Self {
        Self::zero()
    }
}

impl<T: Into<Scalar>> From<T> for Element {
    fn from(value: T) -> Self {
        Self::Scalar(value.into())
    }
}

impl Element {
    pub fn zero() -> Self {
        Scalar::zero().into()
    }

    pub fn one() -> Self {
        Scalar::one().into()
    }

    pub(super) fn generated(kind: GeneratorKind) -> Self {
        Self::polynomial_in(&Generator::new(kind), Polynomial::variable())
    }

    pub(super) fn polynomial_in(generator: &Arc<Generator>, polynomial: Polynomial) -> Self {
        let reduced = match generator.modulus() {
            Some(modulus) => polynomial.reduced(modulus),
            None => polynomial,
        };
        Self::as_written(generator, reduced, Polynomial::one())
    }

    pub(super) fn as_written(
        generator: &Arc<Generator>,
        numerator: Polynomial,
        denominator: Polynomial,
    ) -> Self {
        if numerator.is_zero() || numerator.is_constant() && denominator.is_one() {
            return numerator.coefficient(0);
        }
        Self::Over(Arc::new(Quotient {
            generator: generator.clone(),
            numerator,
            denominator,
            number: OnceLock::new(),
        }))
    }

    /// The quotient of two polynomials in the generator; the second's value is not zero.
    pub(super) fn quotient(
        generator: &Arc<Generator>,
        above: Polynomial,
        below: Polynomial,
    ) -> Self {
        if below.is_one() || above.is_zero() {
            return Self::polynomial_in(generator, above);
        }
        let (above, below) = match generator.modulus() {
            Some(modulus) => (above.reduced(modulus), below.reduced(modulus)),
            None => (above, below),
        };
        // A simplification that cannot be decided is left out.
        let simplified = match generator.modulus() {
            Some(modulus) if !below.is_constant() => {
                let is_short =
                    modulus.len() <= INVERTED_DEGREE + 1 || generator.tier == Tier::Branch;
                let inverse = is_short
                    .then(|| below.inverse_modulo(modulus).ok())
                    .flatten();
                inverse.map(|inverse| ((&above * &inverse).reduced(modulus), Polynomial::one()))
            }
            _ => above.lowest_terms(&below).ok(),
        };
        let (above, below) = simplified.unwrap_or((above, below));
        Self::as_written(generator, above, below)
    }

    pub(super) fn top(&self) -> Option<&Arc<Generator>> {
        match self {
            Self::Scalar(_) => None,
            Self::Over(quotient) => Some(&quotient.generator),
        }
    }

    /// The numerator and the denominator in a generator that is not below its own.
    pub(super) fn in_terms_of(&self, generator: &Generator) -> [Cow<'_, Polynomial>; 2] {
        match self {
            Self::Over(own) if *own.generator == *generator => {
                [&own.numerator, &own.denominator].map(Cow::Borrowed)
            }
            _ => [self.clone().into(), Polynomial::one()].map(Cow::Owned),
        }
    }

    pub fn as_scalar(&self) -> Option<&Scalar> {
        match self {
            Self::Scalar(value) => Some(value),
            Self::Over(_) => None,
        }
    }

    pub fn as_integer(&self) -> Option<&Integer> {
        self.as_scalar()?.as_integer()
    }

    /// Whether it is written as zero. [`vanishes`](Self::vanishes) asks about its value.
    pub fn is_zero(&self) -> bool {
        self.as_scalar().is_some_and(Scalar::is_zero)
    }

    /// Whether it is written as 1.
    pub fn is_one(&self) -> bool {
        self.as_scalar().is_some_and(Scalar::is_one)
    }

    /// About the bits that its representation takes.
    pub fn bits(&self) -> u64 {
        match self {
            Self::Scalar(value) => value.bits(),
            Self::Over(own) => own.numerator.bits() + own.denominator.bits(),
        }
    }

    pub fn inv(&self) -> Result<Self> {
        if self
            .vanishes()
            .decide(|| "whether a divisor is zero".into())?
        {
            return Err(Error::invalid("division by zero"));
        }
        Ok(match self {
            Self::Scalar(value) => value.inv().unwrap_or_default().into(),
            Self::Over(own) => Self::quotient(
                &own.generator,
                own.denominator.clone(),
                own.numerator.clone(),
            ),
        })
    }

    pub fn div(&self, divisor: &Self) -> Result<Self> {
        Ok(self * &divisor.inv()?)
    }

    pub fn pow(&self, exponent: u64) -> Self {
        match self {
            Self::Scalar(value) => value.pow(exponent).into(),
            Self::Over(_) => Elements.pow(self, exponent),
        }
    }

    /// Monomials in the generators, and the coefficients with which they sum to this element.
    pub fn parts(&self) -> Vec<(Self, Scalar)> {
        let own = match self {
            Self::Scalar(value) if value.is_zero() => return Vec::new(),
            Self::Scalar(value) => return vec![(Self::one(), value.clone())],
            Self::Over(own) => own,
        };
        let mut parts = Vec::new();
        for (power, coefficient) in own.numerator.coefficients().iter().enumerate() {
            for (lower, value) in coefficient.parts() {
                let monomial = Polynomial::from(lower).mul_power(power);
                let monomial = Self::as_written(&own.generator, monomial, own.denominator.clone());
                parts.push((monomial, value));
            }
        }
        parts
    }

    /// The product with an element that lies below the generator of `own`.
    fn scaled(own: &Quotient, factor: &Self) -> Self {
        Self::as_written(
            &own.generator,
            own.numerator.scale(factor),
            own.denominator.clone(),
        )
    }
}

impl Neg for &Element {
    type Output = Element;

    fn neg(self) -> Element {
        match self {
            Element::Scalar(value) => (-value).into(),
            Element::Over(own) => {
                Element::as_written(&own.generator, -&own.numerator, own.denominator.clone())
            }
        }
    }
}

impl Add for &Element {
    type Output = Element;

    fn add(self, other: &Element) -> Element {
        let generator = match (self, other) {
            (Element::Scalar(a), Element::Scalar(b)) => return (a + b).into(),
            (zero, sum) | (sum, zero) if zero.is_zero() => return sum.clone(),
            _ => self.top().max(other.top()).expect("one is not a scalar"),
        };
        let ([a, p], [b, q]) = (self.in_terms_of(generator), other.in_terms_of(generator));
        if p == q {
            return Element::quotient(generator, &*a + &b, p.into_owned());
        }
        // Outside Q(i), a factor that the denominators share is far cheaper to find now than afterwards.
        let is_dear = [&a, &b, &p, &q].iter().any(|x| x.as_rational().is_none())
            && generator.modulus().is_none()
            && p.len().min(q.len()) > 1;
        let cofactors = is_dear.then(|| p.lowest_terms(&q).ok()).flatten();
        let (only_p, only_q) = cofactors.as_ref().map_or((&*p, &*q), |(p, q)| (p, q));
        Element::quotient(generator, &(&*a * only_q) + &(&*b * only_p), &*p * only_q)
    }
}

impl Sub for &Element {
    type Output = Element;

    fn sub(self, other: &Element) -> Element {
        match (self, other) {
            (Element::Scalar(a), Element::Scalar(b)) => (a - b).into(),
            _ => self + &-other,
        }
    }
}

impl Mul for &Element {
    type Output = Element;

    fn mul(self, other: &Element) -> Element {
        match (self, other) {
            (Element::Scalar(a), Element::Scalar(b)) => (a * b).into(),
            (one, product) | (product, one) if one.is_one() => product.clone(),
            (Element::Over(a), Element::Over(b)) if a.generator == b.generator => {
                let below = &a.denominator * &b.denominator;
                Element::quotient(&a.generator, &a.numerator * &b.numerator, below)
            }
            (Element::Over(own), lower) if Some(&own.generator) > lower.top() => {
                Element::scaled(own, lower)
            }
            _ => other * self,
        }
    }
}

/// The tower as a ring. Only what is written as zero counts as zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Elements;

impl Ring for Elements {
    type Elem = Element;

    fn zero(&self) -> Element {
        Element::zero()
    }

    fn one(&self) -> Element {
        Element::one()
    }

    fn is_zero(&self, a: &Element) -> bool {
        a.is_zero()
    }

    fn add_assign(&self, a: &mut Element, b: &Element) {
        match (&mut *a, b) {
            (Element::Scalar(a), Element::Scalar(b)) => *a += b,
            _ => *a = &*a + b,
        }
    }

    fn neg_assign(&self, a: &mut Element) {
        *a = -&*a;
    }

    fn mul(&self, a: &Element, b: &Element) -> Element {
        a * b
    }

    fn integer(&self, n: &Integer) -> Element {
        n.clone().into()
    }
}

impl Units for Elements {
    fn inverse(&self, a: &Element) -> Option<Element> {
        a.inv().ok()
    }
}
