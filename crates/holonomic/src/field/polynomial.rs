//! Polynomials over the tower.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use ring_traits::{Polynomials, Ring};

use super::{Element, Elements, Generator};
use crate::exact::{Poly, Scalar};

/// A polynomial in one variable. Over Q(i) it has the faster form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polynomial {
    Rational(Poly),
    /// From low to high. The last is not written as zero, and not all are scalars.
    General(Vec<Element>),
}

impl Default for Polynomial {
    fn default() -> Self {
        Self::zero()
    }
}

impl From<Poly> for Polynomial {
    fn from(poly: Poly) -> Self {
        Self::Rational(poly)
    }
}

impl From<Element> for Polynomial {
    fn from(constant: Element) -> Self {
        Self::new(vec![constant])
    }
}

impl Polynomial {
    /// The polynomial with these coefficients, from low to high.
    pub fn new(mut coefficients: Vec<Element>) -> Self {
        while coefficients.pop_if(|c| c.is_zero()).is_some() {}
        if coefficients.iter().any(|c| c.as_scalar().is_none()) {
            return Self::General(coefficients);
        }
        let scalars = coefficients.into_iter().filter_map(|c| match c {
            Element::Scalar(value) => Some(value),
            Element::Over(_) => None,
        });
        Poly::from_scalars(scalars.collect::<Vec<_>>()).into()
    }

    pub fn zero() -> Self {
        Poly::zero().into()
    }

    pub fn one() -> Self {
        Poly::one().into()
    }

    pub fn variable() -> Self {
        Self::one().mul_power(1)
    }

    /// `x − root`.
    pub fn vanishing_at(root: &Element) -> Self {
        Self::new(vec![-root, Element::one()])
    }

    pub fn as_rational(&self) -> Option<&Poly> {
        match self {
            Self::Rational(poly) => Some(poly),
            Self::General(_) => None,
        }
    }

    /// The number of coefficients as written: the degree plus 1, and 0 for zero.
    pub fn len(&self) -> usize {
        match self {
            Self::Rational(poly) => poly.numerators().len(),
            Self::General(coefficients) => coefficients.len(),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.len() == 0
    }

    pub fn is_constant(&self) -> bool {
        self.len() <= 1
    }

    pub fn is_one(&self) -> bool {
        self.as_rational().is_some_and(Poly::is_one)
    }

    /// The lowest power that is written, which zero lacks.
    pub fn valuation(&self) -> Option<usize> {
        match self {
            Self::Rational(poly) => poly.valuation(),
            Self::General(coefficients) => coefficients.iter().position(|c| !c.is_zero()),
        }
    }

    /// The coefficient of a power; zero past the degree.
    pub fn coefficient(&self, power: usize) -> Element {
        match self {
            Self::Rational(poly) => poly.coefficient(power).into(),
            Self::General(coefficients) => coefficients.get(power).cloned().unwrap_or_default(),
        }
    }

    pub fn coefficients(&self) -> Cow<'_, [Element]> {
        match self {
            Self::Rational(_) => (0..self.len()).map(|k| self.coefficient(k)).collect(),
            Self::General(coefficients) => Cow::Borrowed(coefficients),
        }
    }

    pub fn leading(&self) -> Element {
        self.coefficient(self.len().saturating_sub(1))
    }

    /// The highest generator in any coefficient.
    pub(super) fn top(&self) -> Option<&Arc<Generator>> {
        match self {
            Self::Rational(_) => None,
            Self::General(coefficients) => coefficients.iter().filter_map(Element::top).max(),
        }
    }

    /// About the bits that all its coefficients take.
    pub fn bits(&self) -> u64 {
        match self {
            Self::Rational(poly) => (poly.height_bits() + 64) * self.len() as u64,
            Self::General(coefficients) => coefficients.iter().map(|c| c.bits() + 64).sum(),
        }
    }

    pub fn map(&self, f: impl FnMut(&Element) -> Element) -> Self {
        Self::new(self.coefficients().iter().map(f).collect())
    }

    pub fn scale(&self, factor: &Element) -> Self {
        match (self, factor) {
            _ if factor.is_one() => self.clone(),
            (Self::Rational(poly), Element::Scalar(factor)) => poly.scale(factor).into(),
            _ => self.map(|c| c * factor),
        }
    }

    /// The product with `x^power`.
    pub fn mul_power(&self, power: usize) -> Self {
        match self {
            Self::Rational(poly) => poly.mul_power(power).into(),
            Self::General(own) => Self::General([&vec![Element::zero(); power], &own[..]].concat()),
        }
    }

    /// The quotient by `x^power`; lower terms are dropped.
    pub fn div_power(&self, power: usize) -> Self {
        match self {
            Self::Rational(poly) => poly.div_power(power).into(),
            Self::General(own) => Self::new(own.get(power..).unwrap_or_default().to_vec()),
        }
    }

    /// The remainder modulo `x^len`.
    pub fn truncated(self, len: usize) -> Self {
        match &self {
            _ if self.len() <= len => self,
            Self::Rational(poly) => Poly::from_fraction(
                poly.numerators()[..len].to_vec(),
                poly.denominator().clone(),
            )
            .into(),
            Self::General(own) => Self::new(own[..len].to_vec()),
        }
    }

    /// `x^degree·p(1/x)`, for a degree that is not below its own.
    pub fn reversed(&self, degree: usize) -> Self {
        Self::new((0..=degree).rev().map(|k| self.coefficient(k)).collect())
    }

    pub fn derivative(&self) -> Self {
        match self {
            Self::Rational(poly) => poly.derivative().into(),
            Self::General(own) => Self::new(
                own.iter()
                    .zip(0_i64..)
                    .skip(1)
                    .map(|(c, k)| c * &k.into())
                    .collect(),
            ),
        }
    }

    pub fn eval(&self, point: &Element) -> Element {
        match (self, point) {
            (Self::Rational(poly), Element::Scalar(point)) => poly.eval(point).into(),
            (_, Element::Over(own))
                if self.top() < point.top()
                    && own.denominator.is_one()
                    && own.numerator == Self::variable() =>
            {
                Element::polynomial_in(&own.generator, self.clone())
            }
            _ => Polynomials::new(Elements).evaluate(&self.coefficients(), point),
        }
    }

    /// The first `count` coefficients of `p(point + x)`, as far as the degree goes.
    pub fn taylor(&self, point: &Element, count: usize) -> Vec<Element> {
        let count = count.min(self.len());
        if point.is_zero() {
            return (0..count).map(|k| self.coefficient(k)).collect();
        }
        let mut derivative = Cow::Borrowed(self);
        let coefficient = |order: usize| {
            if order > 0 {
                let next = derivative
                    .derivative()
                    .scale(&Scalar::new((1, order), 0).into());
                derivative = Cow::Owned(next);
            }
            derivative.eval(point)
        };
        (0..count).map(coefficient).collect()
    }

    /// `p(x + offset)`.
    pub fn shift(&self, offset: &Element) -> Self {
        match (self, offset) {
            (Self::Rational(poly), Element::Scalar(offset)) => poly.shift(offset).into(),
            _ => Self::new(self.taylor(offset, usize::MAX)),
        }
    }

    /// Distinct monomials in the generators, each with the polynomial over Q(i) that multiplies it.
    pub fn parts(&self) -> Vec<(Element, Poly)> {
        let coefficients = match self {
            Self::Rational(poly) if poly.is_zero() => return Vec::new(),
            Self::Rational(poly) => return vec![(Element::one(), poly.clone())],
            Self::General(coefficients) => coefficients,
        };
        let mut parts: Vec<(Element, Vec<Scalar>)> = Vec::new();
        for (power, coefficient) in coefficients.iter().enumerate() {
            for (monomial, value) in coefficient.parts() {
                let place = parts.iter().position(|(known, _)| *known == monomial);
                let place = place.unwrap_or_else(|| {
                    parts.push((monomial, Vec::new()));
                    parts.len() - 1
                });
                parts[place].1.resize(power + 1, Scalar::zero());
                parts[place].1[power] += &value;
            }
        }
        let part = |(monomial, scalars)| (monomial, Poly::from_scalars(scalars));
        parts.into_iter().map(part).collect()
    }

    /// The polynomial as text that reads back, with these names for its variable and for ε.
    pub fn display(&self, variable: &str, parameter: &str) -> impl fmt::Display + use<> {
        let Self::General(coefficients) = self else {
            return self
                .as_rational()
                .map(|poly| poly.display(variable).to_string())
                .unwrap_or_default();
        };
        let term = |(power, c): (usize, &Element)| match power {
            0 => format!("({})", c.display(parameter)),
            _ => format!("({})*{variable}^{power}", c.display(parameter)),
        };
        let terms = coefficients
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, c)| !c.is_zero());
        terms.map(term).collect::<Vec<_>>().join(" + ")
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        match self {
            Polynomial::Rational(poly) => (-poly).into(),
            Polynomial::General(_) => self.map(|c| -c),
        }
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        if let (Polynomial::Rational(a), Polynomial::Rational(b)) = (self, other) {
            return (a + b).into();
        }
        let mut sum = self.coefficients().into_owned();
        sum.resize(self.len().max(other.len()), Element::zero());
        for (sum, c) in sum.iter_mut().zip(other.coefficients().iter()) {
            Elements.add_assign(sum, c);
        }
        Polynomial::new(sum)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        match (self, other) {
            (Polynomial::Rational(a), Polynomial::Rational(b)) => (a - b).into(),
            _ => self + &-other,
        }
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: &Polynomial) -> Polynomial {
        match (self, other) {
            (one, product) | (product, one) if one.is_one() => product.clone(),
            (Polynomial::Rational(a), Polynomial::Rational(b)) => (a * b).into(),
            _ => {
                let mut product =
                    vec![Element::zero(); (self.len() + other.len()).saturating_sub(1)];
                let right = other.coefficients();
                for (i, a) in self
                    .coefficients()
                    .iter()
                    .enumerate()
                    .filter(|(_, a)| !a.is_zero())
                {
                    for (sum, b) in product[i..].iter_mut().zip(right.iter()) {
                        Elements.add_assign(sum, &(a * b));
                    }
                }
                Polynomial::new(product)
            }
        }
    }
}
