//! Operators Σ c_k X^k, where X is the derivation or the shift and the c_k are rational functions.

use std::collections::BTreeMap;

use rug::Integer;

use super::Mode;
use super::fraction::Fraction;
use super::limits::{Budget, check_order};
use crate::exact::Scalar;
use crate::{Error, Result};

/// Shifts stay below this, so that their sums cannot overflow.
const MAX_SHIFT: u64 = 1 << 58;

/// The coefficients other than zero, by power of X. Only shifts have negative powers.
#[derive(Clone, Debug, Default)]
pub(super) struct OrePolynomial(BTreeMap<i64, Fraction>);

impl From<Fraction> for OrePolynomial {
    fn from(coefficient: Fraction) -> Self {
        Self::term(coefficient, 0)
    }
}

impl OrePolynomial {
    pub fn term(coefficient: Fraction, power: i64) -> Self {
        Self(
            (!coefficient.is_zero())
                .then_some((power, coefficient))
                .into_iter()
                .collect(),
        )
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The lowest and the highest power; zeros for zero.
    pub fn powers(&self) -> (i64, i64) {
        let mut powers = self.0.keys().copied();
        let lowest = powers.next().unwrap_or(0);
        (lowest, powers.next_back().unwrap_or(lowest))
    }

    /// Whether X is absent.
    pub fn is_coefficient(&self) -> bool {
        self.powers() == (0, 0)
    }

    pub fn has_constant_coefficients(&self) -> bool {
        self.0.values().all(Fraction::is_constant)
    }

    /// Removes the coefficient of a power.
    pub fn take(&mut self, power: i64) -> Fraction {
        self.0.remove(&power).unwrap_or_default()
    }

    pub fn bytes(&self) -> f64 {
        self.0.values().map(Fraction::bytes).sum()
    }

    pub fn negate(&mut self) {
        self.0.values_mut().for_each(Fraction::negate);
    }
}

/// The arithmetic of operators, by the rule that the mode gives X.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic<'a> {
    pub mode: Mode,
    pub budget: &'a Budget<'a>,
}

impl Arithmetic<'_> {
    fn check_powers(self, lowest: i64, highest: i64) -> Result<()> {
        if self.mode != Mode::Sequence {
            return check_order(highest.unsigned_abs());
        }
        check_order(highest.abs_diff(lowest))?;
        if lowest.unsigned_abs().max(highest.unsigned_abs()) > MAX_SHIFT {
            return Err(Error::limit("this shift is past the limit of 2^58"));
        }
        Ok(())
    }

    /// X^power.
    pub fn generator(self, power: i64) -> Result<OrePolynomial> {
        self.check_powers(power, power)?;
        Ok(OrePolynomial::term(Scalar::one().into(), power))
    }

    fn add_term(self, sum: &mut OrePolynomial, power: i64, term: Fraction) -> Result<()> {
        let total = match sum.0.remove(&power) {
            Some(earlier) => earlier.add(term, self.budget)?,
            None => term,
        };
        if !total.is_zero() {
            sum.0.insert(power, total);
        }
        Ok(())
    }

    pub fn add(self, mut sum: OrePolynomial, other: OrePolynomial) -> Result<OrePolynomial> {
        for (power, term) in other.0 {
            self.add_term(&mut sum, power, term)?;
        }
        let (lowest, highest) = sum.powers();
        self.check_powers(lowest, highest)?;
        Ok(sum)
    }

    /// `left` after `right`.
    pub fn compose(self, left: &OrePolynomial, right: &OrePolynomial) -> Result<OrePolynomial> {
        let (a, b) = (left.powers(), right.powers());
        self.check_powers(a.0 + b.0, a.1 + b.1)?;
        let mut result = OrePolynomial::default();
        let mut bytes = 0.0;
        let mut add = |power: i64, term: Fraction| {
            let size = |result: &OrePolynomial| result.0.get(&power).map_or(0.0, Fraction::bytes);
            bytes -= size(&result);
            self.add_term(&mut result, power, term)?;
            bytes += size(&result);
            self.budget.require(bytes, "this operator")
        };
        for (j, b) in &right.0 {
            if self.mode == Mode::Sequence {
                for (i, a) in &left.0 {
                    add(
                        i + j,
                        if *i == 0 {
                            a.mul(b, self.budget)?
                        } else {
                            a.mul(&b.shift(*i, self.budget)?, self.budget)?
                        },
                    )?;
                }
                continue;
            }
            for (i, a) in &left.0 {
                add(i + j, a.mul(b, self.budget)?)?;
            }
            // Leibniz: D^i b = Σ_m C(i, m) b^(m) D^(i−m).
            let mut derivative: Option<Fraction> = None;
            for m in 1..=a.1 {
                let next = derivative.as_ref().unwrap_or(b).derivative(self.budget)?;
                if next.is_zero() {
                    break;
                }
                for (i, a) in left.0.range(m..) {
                    let binomial =
                        Fraction::from(Scalar::from(Integer::from(*i).binomial(m as u32)));
                    add(
                        i - m + j,
                        binomial.mul(a, self.budget)?.mul(&next, self.budget)?,
                    )?;
                }
                derivative = Some(next);
            }
        }
        Ok(result)
    }

    /// The image of a rational function.
    pub fn apply(self, operator: &OrePolynomial, function: Fraction) -> Result<Fraction> {
        let product = self.compose(operator, &function.into())?;
        // Every shift leaves 1 alone, and every derivative but the 0-th kills it.
        let mut kept = product
            .0
            .into_iter()
            .filter(|(power, _)| *power == 0 || self.mode == Mode::Sequence);
        kept.try_fold(Fraction::default(), |sum, (_, term)| {
            sum.add(term, self.budget)
        })
    }

    /// The inverse of a coefficient, or of one times a shift.
    pub fn inv(self, mut operator: OrePolynomial) -> Result<OrePolynomial> {
        let (lowest, highest) = operator.powers();
        if lowest != highest || lowest != 0 && self.mode != Mode::Sequence {
            return Err(Error::invalid(
                "an operator cannot be a denominator or have a negative power",
            ));
        }
        let inverse = operator.take(lowest).inv(self.budget)?;
        Ok(OrePolynomial::term(
            inverse.shift(-lowest, self.budget)?,
            -lowest,
        ))
    }

    pub fn pow(self, mut base: OrePolynomial, exponent: u64) -> Result<OrePolynomial> {
        let (lowest, highest) = base.powers();
        let times = |power: i64| power.saturating_mul(i64::try_from(exponent).unwrap_or(i64::MAX));
        self.check_powers(times(lowest), times(highest))?;
        if base.is_coefficient() || lowest == highest && base.has_constant_coefficients() {
            return Ok(OrePolynomial::term(
                base.take(lowest).pow(exponent, self.budget)?,
                times(lowest),
            ));
        }
        check_order(exponent)?;
        // With the short factor on the left, Leibniz's rule has few terms.
        (0..exponent).try_fold(self.generator(0)?, |power, _| self.compose(&base, &power))
    }
}
