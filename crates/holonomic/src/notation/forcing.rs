//! Hypergeometric terms on the right side of a recurrence: powers, factorials and their kin.

use bigmul::power::try_by_squaring;
use rug::Integer;

use super::fraction::Fraction;
use super::limits::check_degree;
use super::linear::{Evaluator, Linear};
use super::operator::OrePolynomial;
use super::tree::{Expr, Holds, Id};
use super::vocabulary::Function;
use crate::exact::Scalar;
use crate::field::Element;
use crate::recurrence::{AffineIndex, Hyperterm, power_of};
use crate::{Error, Number, Result};

/// Each term raises the order and the degree of the recurrence that is solved in the end.
const MAX_TERMS: usize = 32;
/// The largest k in (k·n)!.
const MAX_SLOPE: u64 = 1000;

/// Rational functions, none zero, times hyperterms, none 1.
pub(super) type Forcing = Vec<(Fraction, Hyperterm)>;

impl Linear {
    /// The summands of a function of the index.
    fn into_terms(mut self) -> Forcing {
        let rational = self.free.unwrap_or_else(|| self.operator.take(0));
        if !rational.is_zero() {
            self.forcing
                .push((rational, Hyperterm::geometric(Element::one())));
        }
        self.forcing
    }

    /// Whether it is a function of the index that is not known to be rational.
    pub fn is_forcing(&self) -> bool {
        self.operator.is_zero() && !self.forcing.is_empty()
    }
}

impl Evaluator<'_> {
    /// Adds a term to those of its kind.
    pub fn add_term(
        &self,
        sum: &mut Forcing,
        (mut factor, hyperterm): (Fraction, Hyperterm),
    ) -> Result<()> {
        check_degree(hyperterm.degree())?;
        let text = hyperterm.factors("n", "ε");
        let like = sum
            .iter()
            .position(|(_, old)| hyperterm.is_exact() && old.factors("n", "ε") == text);
        if let Some(place) = like {
            factor = sum.remove(place).0.add(factor, self.budget())?;
        }
        if !factor.is_zero() {
            sum.push((factor, hyperterm));
        }
        if sum.len() > MAX_TERMS {
            return Err(Error::limit(format!(
                "the right side is past the limit of {MAX_TERMS} hypergeometric terms"
            )));
        }
        Ok(())
    }

    fn sum_of(&self, mut terms: Forcing) -> Linear {
        let rational = terms.iter().position(|(_, hyperterm)| hyperterm.is_one());
        let rational = rational
            .map(|place| terms.remove(place).0)
            .unwrap_or_default();
        if terms.is_empty() {
            return rational.into();
        }
        Linear {
            operator: OrePolynomial::default(),
            free: Some(rational),
            forcing: terms,
        }
    }

    fn term(&self, factor: Scalar, hyperterm: Hyperterm) -> Linear {
        self.sum_of(vec![(factor.into(), hyperterm)])
    }

    pub fn constant_term(&self, value: &Number) -> Linear {
        Fraction::from(Element::from_number(value)).into()
    }

    /// The product of two functions of the index.
    pub fn mul_terms(&self, a: Linear, b: Linear) -> Result<Linear> {
        let (a, b, mut product) = (a.into_terms(), b.into_terms(), Vec::new());
        for (p, g) in &a {
            for (q, h) in &b {
                self.budget()
                    .require((g.base().bits() + h.base().bits()) as f64, "this number")?;
                self.add_term(&mut product, (p.mul(q, self.budget())?, g.mul(h)))?;
            }
        }
        Ok(self.sum_of(product))
    }

    pub fn inv_term(&self, value: Linear) -> Result<Linear> {
        match <[_; 1]>::try_from(value.into_terms()) {
            Ok([(factor, hyperterm)]) => {
                Ok(self.sum_of(vec![(factor.inv(self.budget())?, hyperterm.inv()?)]))
            }
            Err(terms) if terms.is_empty() => Err(Error::invalid("division by zero")),
            Err(_) => Err(Error::invalid(
                "a right side cannot be divided by this sum; it must be a sum of hypergeometric terms, like 3^n/n!",
            )),
        }
    }

    pub fn pow_terms(&self, value: Linear, exponent: u64) -> Result<Linear> {
        check_degree(exponent)?;
        let power = try_by_squaring(&value, exponent, |a, b| {
            self.mul_terms(a.clone(), b.clone())
        })?;
        Ok(power.unwrap_or_else(|| Fraction::from(Scalar::one()).into()))
    }

    /// The image of terms under an operator in the shift.
    pub fn apply_to_terms(&self, operator: &OrePolynomial, terms: &Forcing) -> Result<Forcing> {
        let mut image = Vec::new();
        for (factor, hyperterm) in terms {
            let mut product = self.algebra.compose(operator, &factor.clone().into())?;
            let (lowest, highest) = product.powers();
            for shift in lowest..=highest {
                let scale = power_of(hyperterm.base(), shift, self.budget().context)?;
                let factor = product.take(shift).mul(&scale.into(), self.budget())?;
                self.add_term(&mut image, (factor, hyperterm.clone().shifted(shift)))?;
            }
        }
        Ok(image)
    }

    fn not_hypergeometric<T>(&self, id: Id, cause: &str) -> Result<T> {
        let (term, n) = (self.quote(id), self.variable);
        self.refuse(id, format!(
            "{term} is neither a rational function of {n} nor a hypergeometric term, like 3^{n} or (2*{n})!: {cause}"
        ))
    }

    /// The slope and the offset of a part of `id`.
    fn line(&self, id: Id, part: Id) -> Result<(Scalar, Scalar)> {
        match self.coefficient(part)?.as_polynomial() {
            Some(line) if line.degree() <= 1 && line.is_rational() => Ok([1, 0]
                .map(|power| {
                    line.coefficient(power)
                        .as_scalar()
                        .cloned()
                        .unwrap_or_default()
                })
                .into()),
            _ => self.not_hypergeometric(
                id,
                &format!(
                    "{} is not linear with rational or complex rational coefficients",
                    self.quote(part)
                ),
            ),
        }
    }

    fn argument(&self, id: Id, part: Id) -> Result<AffineIndex> {
        let (slope, offset) = self.line(id, part)?;
        let Some(slope) = slope.as_integer() else {
            let cause = format!("{} does not move in whole steps", self.quote(part));
            return self.not_hypergeometric(id, &cause);
        };
        match slope
            .to_i64()
            .filter(|slope| slope.unsigned_abs() <= MAX_SLOPE)
        {
            Some(slope) => Ok(AffineIndex { slope, offset }),
            None => Err(Error::limit(format!(
                "this multiple of the index is past the limit of {MAX_SLOPE}"
            ))),
        }
    }

    /// A power whose exponent holds the index.
    pub fn geometric(&self, id: Id, base: Id, exponent: Id) -> Result<Linear> {
        if self.tree[base].holds != Holds::NOTHING {
            return self.not_hypergeometric(id, "both its base and its exponent vary");
        }
        if self.tree.has_parameter(base) {
            let base = self
                .coefficient(base)?
                .as_polynomial()
                .map(|constant| constant.coefficient(0))
                .unwrap_or_default();
            let x = self.argument(id, exponent)?;
            let Some(offset) = x
                .offset
                .as_integer()
                .and_then(Integer::to_i64)
                .filter(|_| base.vanishes().is_refuted())
            else {
                return self.not_hypergeometric(
                    id,
                    "it needs a whole exponent, and a base that is not zero",
                );
            };
            let power = |exponent| power_of(&base, exponent, self.budget().context);
            return Ok(self.sum_of(vec![(
                power(offset)?.into(),
                Hyperterm::geometric(power(x.slope)?),
            )]));
        }
        let (base, (slope, offset)) = (self.number(base)?, self.line(id, exponent)?);
        if base.as_scalar().is_some_and(Scalar::is_zero) && offset.as_integer().is_some() {
            // 0^x = x!/(−x)! for a whole x.
            let x = self.argument(id, exponent)?;
            let below = self.gamma(&AffineIndex::constant(Scalar::one()).plus(-1, &x))?;
            return self.mul_terms(self.gamma(&x.moved(1))?, self.inv_term(below)?);
        }
        let power = |exponent: Scalar| base.pow_within(&exponent.into(), self.budget().context);
        let ratio = Element::from_number(&power(slope)?);
        if !ratio.vanishes().is_refuted() {
            return self.not_hypergeometric(id, "the ratio of its neighbours may be zero");
        }
        let geometric = self.term(Scalar::one(), Hyperterm::geometric(ratio));
        self.mul_terms(self.constant_term(&power(offset)?), geometric)
    }

    /// Γ(x) is Γ(f) times a rising factorial from f, where 0 < Re f ≤ 1. So Γ(f) can cancel.
    fn gamma(&self, x: &AffineIndex) -> Result<Linear> {
        let whole = Scalar::from(x.offset.re.clone().ceil() - 1u32);
        let first = AffineIndex::constant(&x.offset - &whole);
        let constant = if first.offset == Scalar::new((1, 2), 0) {
            Number::pi().sqrt()?
        } else {
            Number::from(first.offset.clone()).gamma()?
        };
        self.mul_terms(
            self.constant_term(&constant),
            self.rising(&first, &x.plus(-1, &first))?,
        )
    }

    fn rising(&self, first: &AffineIndex, count: &AffineIndex) -> Result<Linear> {
        let Some(whole) = count.offset.as_integer() else {
            let below = self.inv_term(self.gamma(first)?)?;
            return self.mul_terms(self.gamma(&first.plus(1, count))?, below);
        };
        // A few factors are a polynomial, which may be a coefficient too.
        let Some(few) = whole
            .to_u64()
            .filter(|&few| count.slope == 0 && few <= MAX_SLOPE)
        else {
            return Ok(self.term(
                Scalar::one(),
                Hyperterm::rising(first.clone(), count.clone()),
            ));
        };
        let slope = Fraction::variable(1).mul(&Scalar::from(first.slope).into(), self.budget())?;
        let mut product = Fraction::from(Scalar::one());
        for k in 0..few {
            let offset = &first.offset + &Scalar::from(Integer::from(k));
            product = product.mul(
                &slope.clone().add(offset.into(), self.budget())?,
                self.budget(),
            )?;
        }
        Ok(product.into())
    }

    /// The value of a call of the factorial, Γ, a binomial coefficient or a rising factorial.
    pub fn factorial_call(&self, id: Id) -> Result<Option<Linear>> {
        let Expr::Call(function, arguments) = &self.tree[id].expr else {
            return Ok(None);
        };
        if self.tree[id].holds == Holds::NOTHING {
            let is_scalar = |id: &Id| self.number(*id).is_ok_and(|x| x.as_scalar().is_some());
            if !arguments.iter().all(is_scalar) || is_scalar(&id) {
                return Ok(None);
            }
        }
        let name = self.callee(id).unwrap_or_default().to_ascii_lowercase();
        let argument = |part: Id| self.argument(id, part);
        Ok(Some(match (function, name.as_str(), &arguments[..]) {
            (Function::Gamma, _, &[x]) => self.gamma(&argument(x)?)?,
            (Function::Factorial, _, &[x]) => self.gamma(&argument(x)?.moved(1))?,
            (_, "binomial" | "binom", &[top, count]) => {
                let (top, count) = (argument(top)?, argument(count)?);
                let falling = self.rising(&top.plus(-1, &count).moved(1), &count)?;
                self.mul_terms(falling, self.inv_term(self.gamma(&count.moved(1))?)?)?
            }
            (_, "pochhammer" | "risingfactorial" | "rising_factorial" | "rf", &[first, count]) => {
                self.rising(&argument(first)?, &argument(count)?)?
            }
            _ => return Ok(None),
        }))
    }
}
