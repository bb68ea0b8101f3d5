//! Dense polynomials over Q(i).

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use bigmul::power::by_squaring;
use rug::Integer;
use rug::ops::NegAssign;

use super::gaussian::{self, ZERO};
use super::{Gaussian, Scalar, product};

/// Twice this many coefficients are shifted by halves, which is not quadratic.
const LONG_SHIFT: usize = 512;

/// A polynomial over Q(i): numerators from low to high, the last not zero, over the least
/// positive denominator. So equal polynomials have equal fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Poly {
    numerators: Vec<Gaussian>,
    denominator: Integer,
}

impl Default for Poly {
    fn default() -> Self {
        Self::zero()
    }
}

impl Poly {
    pub fn zero() -> Self {
        Self::from_gaussians(Vec::new())
    }

    pub fn one() -> Self {
        Self::from_integers([1])
    }

    /// `coefficient * x^degree`.
    #[cfg(test)]
    pub fn monomial(coefficient: Scalar, degree: usize) -> Self {
        let (numerator, denominator) = coefficient.to_fraction();
        let mut numerators = vec![ZERO; degree];
        numerators.push(numerator);
        Self::trimmed(numerators, denominator)
    }

    /// The polynomial with these coefficients, from low to high.
    pub fn from_scalars(coefficients: impl AsRef<[Scalar]>) -> Self {
        let coefficients = coefficients.as_ref();
        let mut denominator = Integer::from(1);
        for part in coefficients.iter().flat_map(|c| [&c.re, &c.im]) {
            if !denominator.is_divisible(part.denom()) {
                denominator.lcm_mut(part.denom());
            }
        }
        let numerators = coefficients
            .iter()
            .map(|c| c.numerator_over(&denominator))
            .collect();
        Self::trimmed(numerators, denominator)
    }

    /// The polynomial with these coefficients, from low to high.
    pub fn from_gaussians(coefficients: Vec<Gaussian>) -> Self {
        Self::trimmed(coefficients, Integer::from(1))
    }

    /// The polynomial with these coefficients, from low to high.
    pub fn from_integers<T: Into<Integer>>(coefficients: impl IntoIterator<Item = T>) -> Self {
        Self::from_gaussians(
            coefficients
                .into_iter()
                .map(|c| gaussian::real(c.into()))
                .collect(),
        )
    }

    /// The polynomial with these numerators over a denominator other than zero.
    pub fn from_fraction(mut numerators: Vec<Gaussian>, mut denominator: Integer) -> Self {
        if denominator != 1 {
            let mut common = gaussian::content(denominator.abs_ref().into(), &numerators);
            if denominator.is_negative() {
                common.neg_assign();
            }
            gaussian::divide_all(&mut numerators, &common);
            denominator.div_exact_mut(&common);
        }
        Self::trimmed(numerators, denominator)
    }

    fn trimmed(mut numerators: Vec<Gaussian>, denominator: Integer) -> Self {
        while numerators.last().is_some_and(gaussian::is_zero) {
            numerators.pop();
        }
        Self {
            numerators,
            denominator,
        }
    }

    /// The degree, which zero lacks.
    pub fn degree(&self) -> Option<usize> {
        self.numerators.len().checked_sub(1)
    }

    /// The lowest power that appears, which zero lacks.
    pub fn valuation(&self) -> Option<usize> {
        self.numerators.iter().position(|c| !gaussian::is_zero(c))
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.is_empty()
    }

    /// Whether the polynomial is a scalar, zero included.
    pub fn is_constant(&self) -> bool {
        self.numerators.len() <= 1
    }

    pub fn is_one(&self) -> bool {
        self.denominator == 1 && matches!(&self.numerators[..], [c] if c.re == 1 && c.im.is_zero())
    }

    pub fn is_real(&self) -> bool {
        self.numerators.iter().all(|c| c.im.is_zero())
    }

    /// The coefficient of `x^power`; zero past the degree.
    pub fn coefficient(&self, power: usize) -> Scalar {
        self.numerators.get(power).map_or_else(Scalar::zero, |c| {
            Scalar::from_fraction(c.clone(), &self.denominator)
        })
    }

    /// The coefficient of the highest power; zero for zero.
    pub fn leading(&self) -> Scalar {
        self.coefficient(self.degree().unwrap_or(0))
    }

    pub fn numerators(&self) -> &[Gaussian] {
        &self.numerators
    }

    pub fn denominator(&self) -> &Integer {
        &self.denominator
    }

    /// The length of the longest real or imaginary part of a numerator.
    pub fn height_bits(&self) -> u64 {
        self.numerators
            .iter()
            .map(gaussian::bits)
            .max()
            .unwrap_or(0)
    }

    pub fn conj(&self) -> Self {
        Self::trimmed(
            self.numerators.iter().map(gaussian::conj).collect(),
            self.denominator.clone(),
        )
    }

    pub fn scale(&self, factor: &Scalar) -> Self {
        let (numerator, denominator) = factor.to_fraction();
        let numerators = self
            .numerators
            .iter()
            .map(|c| gaussian::product(c, &numerator));
        Self::from_fraction(numerators.collect(), denominator * &self.denominator)
    }

    /// The product with `x^power`.
    pub fn mul_power(&self, power: usize) -> Self {
        let mut numerators = vec![ZERO; power];
        numerators.extend_from_slice(&self.numerators);
        Self::trimmed(numerators, self.denominator.clone())
    }

    /// The quotient by `x^power`; lower terms are dropped.
    pub fn div_power(&self, power: usize) -> Self {
        let kept = self.numerators.get(power..).unwrap_or_default();
        Self::from_fraction(kept.to_vec(), self.denominator.clone())
    }

    pub fn pow(&self, exponent: u64) -> Self {
        by_squaring(self, exponent, |a, b| a * b).unwrap_or_else(Self::one)
    }

    pub fn derivative(&self) -> Self {
        let terms = self.numerators.iter().enumerate().skip(1);
        let numerators = terms.map(|(k, c)| Gaussian::new((&c.re * k).into(), (&c.im * k).into()));
        Self::from_fraction(numerators.collect(), self.denominator.clone())
    }

    /// The multiple whose leading coefficient is a positive integer and whose coefficients are
    /// Gaussian integers with no common factor in Z. Zero stays zero.
    pub fn primitive(&self) -> Self {
        let Some(leading) = self.numerators.last() else {
            return Self::zero();
        };
        let mut numerators = if leading.im.is_zero() {
            self.numerators.clone()
        } else {
            let conjugate = gaussian::conj(leading);
            self.numerators
                .iter()
                .map(|c| gaussian::product(c, &conjugate))
                .collect()
        };
        let mut content = gaussian::content(Integer::new(), &numerators);
        if leading.im.is_zero() && leading.re.is_negative() {
            content.neg_assign();
        }
        gaussian::divide_all(&mut numerators, &content);
        Self::from_gaussians(numerators)
    }

    /// The multiple with leading coefficient 1. Zero stays zero.
    pub fn monic(&self) -> Self {
        let mut result = self.primitive();
        if let Some(leading) = result.numerators.last() {
            result.denominator.clone_from(&leading.re);
        }
        result
    }

    pub fn eval(&self, point: &Scalar) -> Scalar {
        if self.is_constant() || point.is_zero() {
            return self.coefficient(0);
        }
        let (numerator, denominator) = point.to_fraction();
        let mut power = Integer::from(1);
        let mut value = ZERO;
        for (k, c) in self.numerators.iter().enumerate().rev() {
            let mut next = c.clone();
            gaussian::scale(&mut next, &power);
            gaussian::add_product(&mut next, &value, &numerator);
            value = next;
            if k > 0 {
                power *= &denominator;
            }
        }
        Scalar::from_fraction(value, &(power * &self.denominator))
    }

    /// `p(x + offset)`.
    pub fn shift(&self, offset: &Scalar) -> Self {
        if self.is_constant() || offset.is_zero() {
            return self.clone();
        }
        let half = self.numerators.len() / 2;
        if half >= LONG_SHIFT {
            let low =
                Self::from_fraction(self.numerators[..half].to_vec(), self.denominator.clone());
            let power = Self::from_scalars([offset.clone(), Scalar::one()]).pow(half as u64);
            return &low.shift(offset) + &(&power * &self.div_power(half).shift(offset));
        }
        // With offset = g/d and q(x) = d^n p(x/d), which is integral, p(x + g/d) = q(d x + g)/d^n.
        let (numerator, denominator) = offset.to_fraction();
        let mut values = self.numerators.clone();
        scale_by_powers(values.iter_mut().rev(), &denominator);
        let degree = values.len() - 1;
        for done in 0..degree {
            for k in (done..degree).rev() {
                let (low, high) = values.split_at_mut(k + 1);
                gaussian::add_product(&mut low[k], &high[0], &numerator);
            }
        }
        let power = scale_by_powers(values.iter_mut(), &denominator);
        Self::from_fraction(values, power * &self.denominator)
    }

    /// The polynomial as text that reads back, highest power first.
    pub fn display<'a>(&'a self, variable: &'a str) -> impl fmt::Display + 'a {
        Displayed {
            poly: self,
            variable,
        }
    }

    fn add_signed(&self, other: &Self, negative: bool) -> Self {
        let mut numerators = self.numerators.clone();
        numerators.resize(numerators.len().max(other.numerators.len()), ZERO);
        let denominator = Integer::from(self.denominator.lcm_ref(&other.denominator));
        if denominator != self.denominator {
            let factor = denominator.div_exact_ref(&self.denominator).into();
            numerators
                .iter_mut()
                .for_each(|c| gaussian::scale(c, &factor));
        }
        let mut factor = gaussian::real(denominator.div_exact_ref(&other.denominator).into());
        if negative {
            factor.re.neg_assign();
        }
        for (sum, c) in numerators.iter_mut().zip(&other.numerators) {
            gaussian::add_product(sum, c, &factor);
        }
        Self::from_fraction(numerators, denominator)
    }
}

/// Multiplies the k-th value by `base^k`, and returns the last power used.
fn scale_by_powers<'a>(values: impl Iterator<Item = &'a mut Gaussian>, base: &Integer) -> Integer {
    let mut power = Integer::from(1);
    if *base != 1 {
        for value in values.skip(1) {
            power *= base;
            gaussian::scale(value, &power);
        }
    }
    power
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        let mut result = self.clone();
        for c in &mut result.numerators {
            c.re.neg_assign();
            c.im.neg_assign();
        }
        result
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        self.add_signed(other, false)
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        self.add_signed(other, true)
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        Poly::from_fraction(
            product::multiply(&self.numerators, &other.numerators),
            (&self.denominator * &other.denominator).into(),
        )
    }
}

struct Displayed<'a> {
    poly: &'a Poly,
    variable: &'a str,
}

impl fmt::Display for Displayed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.poly.is_zero() {
            return f.write_str("0");
        }
        let unit = if self.variable == "i" { "I" } else { "i" };
        for (power, numerator) in self.poly.numerators.iter().enumerate().rev() {
            if gaussian::is_zero(numerator) {
                continue;
            }
            let mut c = self.poly.coefficient(power);
            let two_parts = !c.re.is_zero() && !c.is_real();
            let negative = !two_parts && (c.re.is_negative() || c.im.is_negative());
            if negative {
                c = -&c;
            }
            f.write_str(match (Some(power) == self.poly.degree(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            })?;
            if power == 0 || !c.is_one() {
                f.write_str(if two_parts { "(" } else { "" })?;
                c.write(f, unit)?;
                f.write_str(if two_parts { ")" } else { "" })?;
                f.write_str(if power > 0 { "*" } else { "" })?;
            }
            match power {
                0 => {}
                1 => f.write_str(self.variable)?,
                _ => write!(f, "{}^{power}", self.variable)?,
            }
        }
        Ok(())
    }
}
