//! Sparse polynomials, in which `c*z^k` is as cheap for any k. Growth is predicted before it happens.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use bigmul::power::try_by_squaring;
use ring_traits::Ring;
use rug::Integer;

use super::limits::{Budget, check_degree};
use crate::Result;
use crate::exact::{Gaussian, Poly, Scalar};
use crate::field::{Element, Elements, Polynomial};

/// The bytes of a term beside its digits: a share of a node of the map, and four allocations.
const TERM_BYTES: f64 = 200.0;
/// The bytes of a place in a dense polynomial.
pub(super) const SLOT_BYTES: f64 = size_of::<Gaussian>() as f64;
/// A long product takes about this many times its own size while it runs.
const SCRATCH: f64 = 6.0;
const WHAT: &str = "this polynomial";
const GENERAL_POWER: u64 = 1000;

/// The coefficients other than zero, by power.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Sparse(BTreeMap<usize, Element>);

impl Sparse {
    pub fn monomial(coefficient: impl Into<Element>, power: usize) -> Self {
        let mut result = Self::default();
        result.add_term(power, coefficient.into());
        result
    }

    pub fn from_dense(dense: &Polynomial) -> Self {
        let is_written = |&power: &usize| match dense {
            Polynomial::Rational(poly) => poly.numerators()[power] != Gaussian::default(),
            Polynomial::General(coefficients) => !coefficients[power].is_zero(),
        };
        Self(
            (0..dense.len())
                .filter(is_written)
                .map(|power| (power, dense.coefficient(power)))
                .collect(),
        )
    }

    pub fn is_rational(&self) -> bool {
        self.0.values().all(|c| c.as_scalar().is_some())
    }

    pub fn to_dense(&self, budget: &Budget<'_>) -> Result<Polynomial> {
        if !self.is_rational() {
            budget.require(self.bytes() + TERM_BYTES * self.degree() as f64, WHAT)?;
            return Ok(Polynomial::new(
                (0..=self.degree())
                    .map(|power| self.coefficient(power))
                    .collect(),
            ));
        }
        let scalars = || {
            self.0
                .iter()
                .filter_map(|(power, c)| Some((*power, c.as_scalar()?)))
        };
        let mut denominator = Integer::from(1);
        for part in scalars().flat_map(|(_, c)| [c.re.denom(), c.im.denom()]) {
            if !denominator.is_divisible(part) {
                denominator.lcm_mut(part);
                let scaled = self.0.len() * denominator.significant_digits::<u8>();
                budget.require(scaled as f64, WHAT)?;
            }
        }
        budget.require(self.bytes() + SLOT_BYTES * self.degree() as f64, WHAT)?;
        let mut numerators = vec![Gaussian::default(); self.degree() + 1];
        for (power, c) in scalars() {
            numerators[power] = c.numerator_over(&denominator);
        }
        Ok(Poly::from_fraction(numerators, denominator).into())
    }

    /// Without the leading coefficients whose value is zero.
    pub fn trimmed(mut self) -> Result<Self> {
        while let Some(last) = self.0.last_entry()
            && last
                .get()
                .vanishes()
                .decide(|| "whether a divisor is zero".into())?
        {
            last.remove();
        }
        Ok(self)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Zero has degree 0 here.
    pub fn degree(&self) -> usize {
        self.0.last_key_value().map_or(0, |(power, _)| *power)
    }

    pub fn is_monomial(&self) -> bool {
        self.0.len() == 1
    }

    pub fn coefficient(&self, power: usize) -> Element {
        self.0.get(&power).cloned().unwrap_or_default()
    }

    pub fn bytes(&self) -> f64 {
        self.0.values().map(term_bytes).sum()
    }

    pub fn add_term(&mut self, power: usize, coefficient: Element) {
        match self.0.entry(power) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(place) => drop(place.insert(coefficient)),
            Entry::Occupied(mut place) => {
                Elements.add_assign(place.get_mut(), &coefficient);
                if place.get().is_zero() {
                    place.remove();
                }
            }
        }
    }

    pub fn add(mut self, mut other: Self) -> Self {
        if self.0.len() < other.0.len() {
            std::mem::swap(&mut self, &mut other);
        }
        other
            .0
            .into_iter()
            .for_each(|(power, c)| self.add_term(power, c));
        self
    }

    pub fn negate(&mut self) {
        for c in self.0.values_mut() {
            Elements.neg_assign(c);
        }
    }

    pub fn mul(&self, other: &Self, budget: &Budget<'_>) -> Result<Self> {
        let degree = self.degree() + other.degree();
        check_degree(degree as u64)?;
        let (len, other_len) = (self.0.len(), other.0.len());
        if len * other_len > 4 * (degree + 1) && self.is_rational() && other.is_rational() {
            let (a, b) = (self.to_dense(budget)?, other.to_dense(budget)?);
            let bits = (size_bits(&a) + size_bits(&b)) as f64;
            budget.require(
                (degree + 1) as f64 * (TERM_BYTES + SCRATCH * bits / 8.0),
                WHAT,
            )?;
            return Ok(Self::from_dense(&(&a * &b)));
        }
        budget.require(
            self.bytes() * other_len as f64 + other.bytes() * len as f64,
            WHAT,
        )?;
        let mut result = Self::default();
        for (i, a) in &self.0 {
            for (j, b) in &other.0 {
                result.add_term(i + j, if a.is_one() { b.clone() } else { a * b });
            }
        }
        Ok(result)
    }

    pub fn pow(&self, exponent: u64, budget: &Budget<'_>) -> Result<Self> {
        let degree = exponent.saturating_mul(self.degree() as u64);
        check_degree(degree)?;
        if self.0.len() <= 1 {
            let mut c = self.coefficient(self.degree());
            if !c.is_one() {
                match c.as_scalar() {
                    Some(scalar) => require_power(scalar, exponent as f64, budget)?,
                    None => require_general_power(c.bits(), exponent, budget)?,
                }
                c = c.pow(exponent);
            }
            return Ok(Self::monomial(c, degree as usize));
        }
        if !self.is_rational() {
            require_general_power(8 * self.bytes() as u64, exponent, budget)?;
        }
        // A power has at most one term for each way to share the exponent among the terms.
        let terms =
            (degree as f64 + 1.0).min((exponent as f64 + 1.0).powf(self.0.len() as f64 - 1.0));
        let bits = exponent as f64
            * (size_bits(&self.to_dense(budget)?) as f64 + (self.0.len() as f64).log2() - 1.0);
        budget.require(terms * (TERM_BYTES + SCRATCH * bits / 8.0), WHAT)?;
        let power = try_by_squaring(self, exponent, |a, b| a.mul(b, budget))?;
        Ok(power.unwrap_or_else(|| Self::monomial(Scalar::one(), 0)))
    }

    pub fn derivative(&self) -> Self {
        let terms = self
            .0
            .range(1..)
            .map(|(power, c)| (power - 1, c * &(*power as i64).into()));
        Self(terms.collect())
    }

    /// `p(x + offset)`.
    pub fn shift(&self, offset: i64, budget: &Budget<'_>) -> Result<Self> {
        if offset == 0 || self.degree() == 0 {
            return Ok(self.clone());
        }
        let poly = self.to_dense(budget)?;
        let bits = size_bits(&poly) as f64
            + self.degree() as f64 * (offset.unsigned_abs() as f64 + 1.0).log2();
        budget.require(
            self.degree() as f64 * (TERM_BYTES + SCRATCH * bits / 8.0),
            WHAT,
        )?;
        Ok(Self::from_dense(&poly.shift(&offset.into())))
    }

    /// Both divided by their monic greatest common divisor. Both are monic, or `other` is.
    pub fn cofactors(&self, other: &Self, budget: &Budget<'_>) -> Result<(Self, Self)> {
        if self.is_monomial() || other.is_monomial() {
            let common = [self, other]
                .iter()
                .filter_map(|p| p.0.keys().next())
                .min()
                .copied()
                .unwrap_or(0);
            let lowered = |p: &Self| {
                Self(
                    p.0.iter()
                        .map(|(power, c)| (power - common, c.clone()))
                        .collect(),
                )
            };
            return Ok((lowered(self), lowered(other)));
        }
        let (a, b) = (self.to_dense(budget)?, other.to_dense(budget)?);
        // A common factor that cannot be decided stays.
        let Some(common) = a.gcd(&b).ok().filter(|common| !common.is_constant()) else {
            return Ok((self.clone(), other.clone()));
        };
        Ok((
            Self::from_dense(&a.exact_div(&common)?),
            Self::from_dense(&b.exact_div(&common)?),
        ))
    }
}

pub(super) fn term_bytes(coefficient: &Element) -> f64 {
    TERM_BYTES + coefficient.bits() as f64 / 8.0
}

fn size_bits(dense: &Polynomial) -> u64 {
    match dense {
        Polynomial::Rational(poly) => {
            poly.height_bits() + poly.denominator().significant_digits::<bool>() as u64 - 1
        }
        Polynomial::General(coefficients) => {
            coefficients.iter().map(Element::bits).max().unwrap_or(0)
        }
    }
}

/// Refuses a power of something with irrational constants or the parameter, if it is too high. Both
/// the number of its terms and their length grow with the exponent.
fn require_general_power(bits: u64, exponent: u64, budget: &Budget<'_>) -> Result<()> {
    if exponent > GENERAL_POWER {
        return Err(crate::Error::limit(format!(
            "a power of the parameter or of an irrational coefficient is past the limit of {GENERAL_POWER}"
        )));
    }
    budget.require(
        SCRATCH * bits as f64 * (exponent as f64).powi(2) / 64.0,
        WHAT,
    )
}

/// Refuses `base^exponent` if it would not fit.
pub(super) fn require_power(base: &Scalar, exponent: f64, budget: &Budget<'_>) -> Result<()> {
    let (numerator, denominator) = base.to_fraction();
    let log2 = |n: &Integer| {
        let (mantissa, exponent) = n.to_f64_exp();
        (mantissa.abs().log2() + f64::from(exponent)).max(0.0)
    };
    let bits = log2(&(numerator.re.abs() + numerator.im.abs())) + log2(&denominator);
    let parts = if base.is_real() { 1.0 } else { 2.0 };
    if bits == 0.0 {
        return Ok(());
    }
    // GMP counts an integer's bits in 32 bits here and there.
    if bits * exponent >= f64::from(u32::MAX) {
        return Err(crate::Error::limit(
            "this power is past the limit of 2^32 bits of memory for one number",
        ));
    }
    budget.require(SCRATCH * parts * bits * exponent / 8.0, "this number")
}
