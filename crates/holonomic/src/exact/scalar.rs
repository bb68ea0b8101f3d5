//! The field Q(i).

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use bigmul::power::by_squaring;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::Gaussian;

/// An element of Q(i).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scalar {
    pub re: Rational,
    pub im: Rational,
}

impl Scalar {
    pub fn new(re: impl Into<Rational>, im: impl Into<Rational>) -> Self {
        Self {
            re: re.into(),
            im: im.into(),
        }
    }

    pub fn zero() -> Self {
        Self::default()
    }

    pub fn one() -> Self {
        Self::from(1)
    }

    /// The imaginary unit.
    pub fn i() -> Self {
        Self::new(0, 1)
    }

    /// `numerator / denominator`, for a denominator other than zero.
    pub fn from_fraction(numerator: Gaussian, denominator: &Integer) -> Self {
        let part = |value: Integer| {
            if *denominator == 1 || value.is_zero() {
                Rational::from(value)
            } else {
                Rational::from((value, denominator))
            }
        };
        Self::new(part(numerator.re), part(numerator.im))
    }

    /// A numerator, and the least positive denominator.
    pub fn to_fraction(&self) -> (Gaussian, Integer) {
        let denominator = self.denominator();
        (self.numerator_over(&denominator), denominator)
    }

    /// The least positive integer whose product with this scalar is in Z\[i\].
    pub fn denominator(&self) -> Integer {
        self.re.denom().lcm_ref(self.im.denom()).into()
    }

    /// The product with a multiple of the denominator.
    pub fn numerator_over(&self, denominator: &Integer) -> Gaussian {
        let part = |value: &Rational| {
            if value.is_zero() || value.denom() == denominator {
                value.numer().clone()
            } else {
                Integer::from(denominator.div_exact_ref(value.denom())) * value.numer()
            }
        };
        Gaussian::new(part(&self.re), part(&self.im))
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.is_real() && self.re == 1
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    pub fn as_integer(&self) -> Option<&Integer> {
        (self.is_real() && self.re.is_integer()).then(|| self.re.numer())
    }

    /// The length of the longest numerator or denominator.
    pub fn bits(&self) -> u64 {
        [
            self.re.numer(),
            self.re.denom(),
            self.im.numer(),
            self.im.denom(),
        ]
        .iter()
        .fold(0, |most, part| {
            most.max(part.significant_digits::<bool>() as u64)
        })
    }

    pub fn conj(&self) -> Self {
        Self::new(&self.re, -&self.im)
    }

    /// The square of the modulus.
    pub fn norm(&self) -> Rational {
        Rational::from(self.re.square_ref()) + Rational::from(self.im.square_ref())
    }

    /// The inverse, which zero lacks.
    pub fn inv(&self) -> Option<Self> {
        if self.is_real() {
            return (!self.is_zero()).then(|| Self::from(Rational::from(self.re.recip_ref())));
        }
        let norm = self.norm();
        Some(Self::new(
            &self.re / &norm,
            -Rational::from(&self.im / &norm),
        ))
    }

    pub fn pow(&self, exponent: u64) -> Self {
        if let (true, Ok(exponent)) = (self.is_real(), u32::try_from(exponent)) {
            return Self::from(Rational::from((&self.re).pow(exponent)));
        }
        by_squaring(self, exponent, |a, b| a * b).unwrap_or_else(Self::one)
    }

    /// A guess of the value.
    pub fn to_c64(&self) -> num_complex::Complex64 {
        num_complex::Complex64::new(self.re.to_f64(), self.im.to_f64())
    }

    /// Writes the value with this name for the imaginary unit.
    pub(super) fn write(&self, f: &mut fmt::Formatter<'_>, unit: &str) -> fmt::Result {
        if self.is_real() {
            return write!(f, "{}", self.re);
        }
        match (self.re.is_zero(), self.im.is_negative()) {
            (true, false) => {}
            (true, true) => f.write_str("-")?,
            (false, false) => write!(f, "{} + ", self.re)?,
            (false, true) => write!(f, "{} - ", self.re)?,
        }
        if *self.im.as_abs() != 1 {
            write!(f, "{}*", *self.im.as_abs())?;
        }
        f.write_str(unit)
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, "i")
    }
}

impl From<Rational> for Scalar {
    fn from(re: Rational) -> Self {
        Self::new(re, Rational::new())
    }
}

impl From<Integer> for Scalar {
    fn from(re: Integer) -> Self {
        Self::from(Rational::from(re))
    }
}

impl From<i64> for Scalar {
    fn from(re: i64) -> Self {
        Self::from(Rational::from(re))
    }
}

impl From<Gaussian> for Scalar {
    fn from(value: Gaussian) -> Self {
        Self::new(value.re, value.im)
    }
}

impl Neg for &Scalar {
    type Output = Scalar;
    fn neg(self) -> Scalar {
        Scalar::new(-&self.re, -&self.im)
    }
}

impl Add for &Scalar {
    type Output = Scalar;
    fn add(self, other: &Scalar) -> Scalar {
        Scalar::new(&self.re + &other.re, &self.im + &other.im)
    }
}

impl Sub for &Scalar {
    type Output = Scalar;
    fn sub(self, other: &Scalar) -> Scalar {
        Scalar::new(&self.re - &other.re, &self.im - &other.im)
    }
}

impl AddAssign<&Scalar> for Scalar {
    fn add_assign(&mut self, other: &Scalar) {
        self.re += &other.re;
        self.im += &other.im;
    }
}

impl SubAssign<&Scalar> for Scalar {
    fn sub_assign(&mut self, other: &Scalar) {
        self.re -= &other.re;
        self.im -= &other.im;
    }
}

impl Mul for &Scalar {
    type Output = Scalar;
    fn mul(self, other: &Scalar) -> Scalar {
        let mut result = Scalar::from(Rational::from(&self.re * &other.re));
        if !self.is_real() {
            result.re -= Rational::from(&self.im * &other.im);
            result.im += Rational::from(&self.im * &other.re);
        }
        if !other.is_real() {
            result.im += Rational::from(&self.re * &other.im);
        }
        result
    }
}

/// Panics on a zero divisor, as integers do; [`Scalar::inv`] does not.
impl Div for &Scalar {
    type Output = Scalar;
    fn div(self, other: &Scalar) -> Scalar {
        Mul::mul(self, &other.inv().expect("the divisor is not zero"))
    }
}
