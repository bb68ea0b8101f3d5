//! Division and common factors of polynomials over the tower.
//!
//! Every leading coefficient is tested by its value, so results hold at the generators' values.

use midrad::Complex;

use super::generator::GeneratorKind;
use super::{Element, Polynomial};
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::{Error, Result};

/// A value of ε at which common factors rarely appear by accident.
const PROBE: (i64, i64) = (101, 1_000_003);

impl Polynomial {
    /// Without the leading coefficients whose value is zero.
    pub fn trimmed(&self) -> Result<Self> {
        let Self::General(coefficients) = self else {
            return Ok(self.clone());
        };
        let mut len = coefficients.len();
        let question = || "whether a coefficient is zero".into();
        while len > 0 && coefficients[len - 1].vanishes().decide(question)? {
            len -= 1;
        }
        Ok(self.clone().truncated(len))
    }

    /// The lowest power whose coefficient has a value other than zero.
    pub fn order_at_zero(&self) -> Result<Option<usize>> {
        for power in self.valuation().unwrap_or(0)..self.len() {
            let question = || "whether a coefficient is zero".into();
            if !self.coefficient(power).vanishes().decide(question)? {
                return Ok(Some(power));
            }
        }
        Ok(None)
    }

    /// The multiple with leading coefficient 1. Zero stays zero.
    pub fn monic(&self) -> Result<Self> {
        Ok(match self.trimmed()? {
            Self::Rational(poly) => poly.monic().into(),
            Self::General(mut coefficients) => {
                let inverse = coefficients.pop().unwrap_or_default().inv()?;
                let lower = coefficients.iter().map(|c| c * &inverse);
                Self::new(lower.chain([Element::one()]).collect())
            }
        })
    }

    /// The remainder by a modulus whose leading coefficient is in Q(i).
    pub(super) fn reduced(self, modulus: &Self) -> Self {
        match self.len() < modulus.len() {
            true => self,
            false => self.div_rem(modulus).expect("a scalar has an inverse").1,
        }
    }

    /// The quotient and the remainder.
    pub fn div_rem(&self, divisor: &Self) -> Result<(Self, Self)> {
        if let (Self::Rational(a), Self::Rational(b), false) = (self, divisor, divisor.is_zero()) {
            let (quotient, rest) = a.div_rem(b);
            return Ok((quotient.into(), rest.into()));
        }
        let divisor = divisor.trimmed()?;
        let (inverse, degree) = (divisor.leading().inv()?, divisor.len() - 1);
        let (mut values, divisor) = (self.coefficients().into_owned(), divisor.coefficients());
        for k in (0..values.len().saturating_sub(degree)).rev() {
            let factor = &values[k + degree] * &inverse;
            for (value, c) in values[k..].iter_mut().zip(&divisor[..degree]) {
                if !c.is_zero() && !factor.is_zero() {
                    *value = &*value - &(&factor * c);
                }
            }
            values[k + degree] = factor;
        }
        let quotient = values.split_off(degree.min(values.len()));
        Ok((Self::new(quotient), Self::new(values)))
    }

    /// The quotient by a divisor that is known to leave no remainder.
    pub fn exact_div(&self, divisor: &Self) -> Result<Self> {
        match (self, divisor) {
            _ if divisor.is_one() => Ok(self.clone()),
            (Self::Rational(a), Self::Rational(b)) => Ok(a.exact_div(b).into()),
            _ => Ok(self.div_rem(divisor)?.0),
        }
    }

    /// The monic greatest common divisor. It is zero only for two zeros.
    pub fn gcd(&self, other: &Self) -> Result<Self> {
        if let (Self::Rational(a), Self::Rational(b)) = (self, other) {
            return Ok(a.gcd(b).monic().into());
        }
        // A value of ε that keeps both degrees can only raise that of the gcd.
        if let Some((a, b)) = self.probed().zip(other.probed()) {
            let guess = Self::from(a.gcd(&b).monic());
            let divides = |p: &Self| p.div_rem(&guess).is_ok_and(|(_, rest)| rest.is_zero());
            if guess.is_one() || divides(self) && divides(other) {
                return Ok(guess);
            }
        }
        let (mut a, mut b) = (self.trimmed()?, other.trimmed()?);
        if a.len().min(b.len()) > 2 {
            if a.is_clearly_coprime(&b) {
                return Ok(Self::one());
            }
            let shown = Self::from(Self::rational_factor([&a, &b]).monic());
            if !shown.is_constant() {
                return Ok(&shown * &a.exact_div(&shown)?.gcd(&b.exact_div(&shown)?)?);
            }
        }
        while !b.is_constant() {
            b = b.monic()?;
            (b, a) = (a.div_rem(&b)?.1.trimmed()?, b);
        }
        if b.is_zero() {
            a.monic()
        } else {
            Ok(Self::one())
        }
    }

    /// Whether Euclid's algorithm on balls, at one value of ε, proves that there is no common root.
    /// Exact remainders in several constants grow exponentially.
    fn is_clearly_coprime(&self, other: &Self) -> bool {
        let (prec, point) = (
            64 + 16 * (self.len() + other.len()) as u64,
            Element::from(Scalar::new(PROBE, 0)),
        );
        let ball = |c: &Element| {
            let value = match c {
                Element::Over(own) if matches!(own.generator.kind, GeneratorKind::Parameter) => own
                    .numerator
                    .eval(&point)
                    .div(&own.denominator.eval(&point))
                    .ok()?,
                _ => c.clone(),
            };
            value.ball(prec, &Context::default()).ok()
        };
        let balls = |p: &Self| {
            let balls = p
                .coefficients()
                .iter()
                .map(ball)
                .collect::<Option<Vec<Complex>>>()?;
            (!balls.last()?.contains_zero()).then_some(balls)
        };
        let Some((mut a, mut b)) = balls(self).zip(balls(other)) else {
            return false;
        };
        while let Some(leading) = b.last().filter(|leading| !leading.contains_zero()) {
            if b.len() == 1 {
                return true;
            }
            while let Some(top) = (a.len() >= b.len()).then(|| a.pop()).flatten() {
                let factor = top.div(leading, prec);
                for (value, c) in a.iter_mut().rev().zip(b.iter().rev().skip(1)) {
                    *value = value.sub(&factor.mul(c, prec), prec);
                }
            }
            while a.pop_if(|c| c.is_zero()).is_some() {}
            (a, b) = (b, a);
        }
        false
    }

    /// The polynomial at one value of ε, if its coefficients are in Q(i)(ε) and its degree stays.
    fn probed(&self) -> Option<Poly> {
        let Self::General(coefficients) = self else {
            return self.as_rational().cloned();
        };
        let point = Scalar::new(PROBE, 0);
        let value = |c: &Element| match c {
            Element::Scalar(value) => Some(value.clone()),
            Element::Over(own) if matches!(own.generator.kind, GeneratorKind::Parameter) => {
                let below = own.denominator.as_rational()?.eval(&point).inv()?;
                Some(&own.numerator.as_rational()?.eval(&point) * &below)
            }
            Element::Over(_) => None,
        };
        let values = coefficients.iter().map(value).collect::<Option<Vec<_>>>()?;
        Some(Poly::from_scalars(values)).filter(|poly| poly.numerators().len() == self.len())
    }

    /// The monic least common multiple.
    pub fn lcm(&self, other: &Self) -> Result<Self> {
        match self == other {
            true => self.monic(),
            false => (self * &other.exact_div(&self.gcd(other)?)?).monic(),
        }
    }

    /// The coprime numerator and monic denominator of `self/below`.
    pub fn lowest_terms(&self, below: &Self) -> Result<(Self, Self)> {
        let common = if below.is_constant() {
            Self::one()
        } else {
            self.gcd(below)?
        };
        let below = below.exact_div(&common)?.trimmed()?;
        let above = self.exact_div(&common)?.scale(&below.leading().inv()?);
        Ok((above, below.monic()?))
    }

    /// A polynomial whose product with this one is 1 at each root of the square-free modulus that
    /// is not a root of this one.
    pub(super) fn inverse_modulo(&self, modulus: &Self) -> Result<Self> {
        // Each remainder is its cofactor times `self`, modulo the modulus.
        let mut earlier = (modulus.clone(), Self::zero());
        let mut later = (self.trimmed()?, Self::one());
        while !later.0.is_zero() {
            later = (later.0.monic()?, later.1.scale(&later.0.leading().inv()?));
            let (quotient, rest) = earlier.0.div_rem(&later.0)?;
            let cofactor = &earlier.1 - &(&quotient * &later.1);
            earlier = std::mem::replace(&mut later, (rest.trimmed()?, cofactor));
        }
        match earlier.0.len() {
            1 => Ok(earlier.1),
            len if len < modulus.len() => self.inverse_modulo(&modulus.exact_div(&earlier.0)?),
            _ => Err(Error::invalid("division by zero")),
        }
    }

    /// The square-free coprime factors of positive degree, by rising multiplicity.
    pub fn square_free(&self) -> Result<Vec<(Self, usize)>> {
        let mut rest = match self.trimmed()? {
            Self::Rational(poly) => {
                return Ok(poly
                    .square_free()
                    .into_iter()
                    .map(|(p, m)| (p.into(), m))
                    .collect());
            }
            linear if linear.len() == 2 => return Ok(vec![(linear, 1)]),
            general => general,
        };
        // Yun's algorithm.
        let (mut factors, mut slope, mut multiplicity) = (Vec::new(), rest.derivative(), 0);
        while !rest.is_constant() {
            let factor = rest.gcd(&slope)?;
            (rest, slope) = (rest.exact_div(&factor)?, slope.exact_div(&factor)?);
            if multiplicity > 0 && !factor.is_constant() {
                factors.push((factor, multiplicity));
            }
            slope = &slope - &rest.derivative();
            multiplicity += 1;
        }
        Ok(factors)
    }

    /// The largest common factor over Q(i) that the representations show.
    pub fn rational_factor<'a>(polynomials: impl IntoIterator<Item = &'a Self>) -> Poly {
        let mut common = Poly::zero();
        for (_, part) in polynomials.into_iter().flat_map(Self::parts) {
            common = common.gcd(&part);
            if common.is_one() {
                break;
            }
        }
        common
    }

    /// A factor over Q(i), the largest that the representation shows, and the cofactor.
    pub fn split_rational(&self) -> Result<(Poly, Self)> {
        let common = Self::rational_factor([self]);
        let rest = self.exact_div(&common.clone().into())?;
        Ok((common, rest))
    }
}
