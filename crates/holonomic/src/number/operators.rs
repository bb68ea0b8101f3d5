//! The operators, the order and the conversions of numbers.
//!
//! The left operand is a reference. An operator on an owned number would take the place of the
//! method in `x.add(&y)` wherever [`Add`] is imported, and consume `x`.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use midrad::{Complex, Real};
use rug::{Float, Integer, Rational};

use super::Number;
use crate::exact::Scalar;
use crate::{Error, Result};

macro_rules! operator {
    ($trait:ident, $method:ident, $output:ty $(, $assign:ident, $assign_method:ident)?) => {
        impl<T: Into<Number>> $trait<T> for &Number {
            type Output = $output;
            fn $method(self, other: T) -> $output {
                Number::$method(self, &other.into())
            }
        }

        $(impl<T: Into<Number>> $assign<T> for Number {
            fn $assign_method(&mut self, other: T) {
                *self = Number::$method(self, &other.into());
            }
        })?
    };
}

operator!(Add, add, Number, AddAssign, add_assign);
operator!(Sub, sub, Number, SubAssign, sub_assign);
operator!(Mul, mul, Number, MulAssign, mul_assign);
operator!(Div, div, Result<Number>);

impl Neg for &Number {
    type Output = Number;
    fn neg(self) -> Number {
        Number::neg(self)
    }
}

impl<T: Borrow<Number>> Sum<T> for Number {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(0.into(), |sum, term| &sum + term.borrow())
    }
}

impl<T: Borrow<Number>> Product<T> for Number {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.fold(1.into(), |product, factor| &product * factor.borrow())
    }
}

/// `==` holds only if it is proved. As with a NaN, `!=` also holds where nothing could be proved;
/// [`Number::is_zero`] of the difference tells the two cases apart.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        (self - other).vanishes().is_proved()
    }
}

/// The order that is proved. Numbers have none if their difference is not proved real.
impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let difference = self - other;
        difference
            .real_sign()
            .filter(|_| difference.is_real().is_proved())
    }
}

/// Zero.
impl Default for Number {
    fn default() -> Self {
        0.into()
    }
}

impl From<&Number> for Number {
    fn from(number: &Number) -> Self {
        number.clone()
    }
}

/// As [`Number::from_ball`].
impl From<Complex> for Number {
    fn from(ball: Complex) -> Self {
        Self::from_ball(ball)
    }
}

/// As [`Number::from_ball`].
impl From<Real> for Number {
    fn from(ball: Real) -> Self {
        Self::from_ball(ball.into())
    }
}

impl From<num_complex::Complex<Rational>> for Number {
    fn from(z: num_complex::Complex<Rational>) -> Self {
        Scalar::new(z.re, z.im).into()
    }
}

macro_rules! from_float {
    ($($float:ty),*) => {$(
        /// The exact value of a finite float. For 0.1 itself, parse the text.
        impl TryFrom<$float> for Number {
            type Error = Error;
            fn try_from(x: $float) -> Result<Self> {
                let (re, im) = Complex::from(x).into_parts();
                if !(re.is_finite() && im.is_finite()) {
                    return Err(Error::invalid("a number must be finite"));
                }
                Ok(Scalar::new(re.mid_rational(), im.mid_rational()).into())
            }
        }
    )*};
}

from_float!(
    f64,
    Float,
    &Float,
    num_complex::Complex64,
    num_complex::Complex<Float>
);

/// The value, if the formula has folded to a Gaussian fraction.
impl TryFrom<&Number> for num_complex::Complex<Rational> {
    type Error = Error;
    fn try_from(number: &Number) -> Result<Self> {
        let value = number
            .as_scalar()
            .map(|z| Self::new(z.re.clone(), z.im.clone()));
        value.ok_or_else(|| Error::invalid("this number is not known to be a Gaussian fraction"))
    }
}

/// The value, if the formula has folded to a fraction.
impl TryFrom<&Number> for Rational {
    type Error = Error;
    fn try_from(number: &Number) -> Result<Self> {
        let value = number
            .as_scalar()
            .filter(|z| z.is_real())
            .map(|z| z.re.clone());
        value.ok_or_else(|| Error::invalid("this number is not known to be a fraction"))
    }
}

/// The value, if it is proved whole.
impl TryFrom<&Number> for Integer {
    type Error = Error;
    fn try_from(number: &Number) -> Result<Self> {
        let value = number.as_whole_number();
        value.ok_or_else(|| Error::invalid("this number is not known to be whole"))
    }
}
