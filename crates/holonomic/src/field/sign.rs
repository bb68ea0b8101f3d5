//! Conjugates and signs. The parameter is real, positive and as small as need be.

use std::cmp::Ordering;

use super::generator::GeneratorKind;
use super::{Element, Polynomial};
use crate::{Error, ErrorKind, Result};

/// A longer element is worth sealing.
const SEALED_BITS: u64 = 2048;

impl Element {
    pub fn conj(&self) -> Result<Self> {
        let own = match self {
            Self::Scalar(value) => return Ok(value.conj().into()),
            Self::Over(own) => own,
        };
        let point = match &own.generator.kind {
            GeneratorKind::Root { value, .. } | GeneratorKind::Constant(value)
                if !value.rough().is_real() =>
            {
                Self::from_number(&value.conj())
            }
            GeneratorKind::Branch { .. } => {
                let message = "could not decide the size of an algebraic function of the parameter";
                return Err(Error::new(ErrorKind::Undecided, message));
            }
            _ => Self::polynomial_in(&own.generator, Polynomial::variable()),
        };
        own.numerator
            .conj()?
            .eval(&point)
            .div(&own.denominator.conj()?.eval(&point))
    }

    /// The sign of a real element, which is that of its first term in ε.
    pub fn sign(&self, question: impl FnOnce() -> String) -> Result<Ordering> {
        let power = if self.has_parameter() {
            self.valuation()?
        } else {
            Some(0)
        };
        let Some(power) = power else {
            return Ok(Ordering::Equal);
        };
        self.taylor(power, 1)?
            .coefficient(0)
            .to_number()?
            .sign_of_real_part(question)
    }

    /// The same value as one new constant, if it is long and free of the parameter. That keeps a
    /// computation short, and hides the relations between its results.
    pub fn sealed(self) -> Result<Self> {
        if self.as_scalar().is_some() || self.has_parameter() || self.bits() <= SEALED_BITS {
            return Ok(self);
        }
        let number = self.to_number()?;
        Ok(match number.as_scalar() {
            Some(value) => value.clone().into(),
            None => Self::generated(GeneratorKind::Constant(number)),
        })
    }
}

impl Polynomial {
    /// Whether the coefficients are real as they are written.
    pub fn is_real(&self) -> bool {
        self.conj().is_ok_and(|conjugate| conjugate == *self)
    }

    pub fn conj(&self) -> Result<Self> {
        Ok(match self {
            Self::Rational(poly) => poly.conj().into(),
            Self::General(own) => Self::new(own.iter().map(Element::conj).collect::<Result<_>>()?),
        })
    }
}
