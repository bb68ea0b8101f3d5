//! Elements as Laurent series in the parameter ε.

use midrad::Complex;

use super::generator::{Generator, GeneratorKind, Tier};
use super::{Element, Polynomial};
use crate::context::Context;
use crate::{Error, Result};

/// An algebraic function that is not zero shows a term within this many powers, or is refused.
const LONGEST_SEARCH: usize = 256;
/// The lengths of the series that are looked at before an exact zero test.
const GLANCES: [usize; 3] = [1, 4, 12];

impl Element {
    /// ε.
    pub fn parameter() -> Self {
        Self::generated(GeneratorKind::Parameter)
    }

    /// ε^exponent.
    pub fn parameter_power(exponent: i64) -> Self {
        let power = |exponent: i64| Polynomial::one().mul_power(exponent.max(0) as usize);
        Self::as_written(
            &Generator::new(GeneratorKind::Parameter),
            power(exponent),
            power(-exponent),
        )
    }

    pub fn has_parameter(&self) -> bool {
        self.top().is_some_and(|top| top.tier >= Tier::Parameter)
    }

    /// The numerator and the denominator of a rational function of ε.
    pub fn in_parameter(&self) -> [Polynomial; 2] {
        self.in_terms_of(&Generator::new(GeneratorKind::Parameter))
            .map(|part| part.into_owned())
    }

    /// No lower power of ε appears. `None` if the element is written as zero.
    pub fn lowest_power(&self) -> Result<Option<i64>> {
        let own = match self {
            Self::Over(own) if self.has_parameter() => own,
            _ => return Ok((!self.is_zero()).then_some(0)),
        };
        if own.generator.tier == Tier::Branch {
            return own.numerator.lowest_power();
        }
        let below = own.denominator.order_at_zero()?.unwrap_or(0) as i64;
        let is_written = |power: &usize| !own.numerator.coefficient(*power).vanishes().is_proved();
        Ok((0..own.numerator.len())
            .find(is_written)
            .map(|above| above as i64 - below))
    }

    /// The power of ε in the first term. `None` if the value is zero.
    pub fn valuation(&self) -> Result<Option<i64>> {
        if self
            .vanishes()
            .decide(|| "whether a coefficient is zero".into())?
        {
            return Ok(None);
        }
        let lowest = self.lowest_power()?.unwrap_or(0);
        let mut len = 1;
        while len <= LONGEST_SEARCH {
            if let Some(order) = self.taylor(lowest, len)?.order_at_zero()? {
                return Ok(Some(lowest + order as i64));
            }
            len *= 4;
        }
        Err(Error::limit(format!(
            "a coefficient starts with a power of the parameter past the limit of {LONGEST_SEARCH}"
        )))
    }

    /// The terms in ε^lowest … ε^(lowest + len − 1), divided by ε^lowest.
    pub fn taylor(&self, lowest: i64, len: usize) -> Result<Polynomial> {
        let (first, series) = match self {
            Self::Over(own) if self.has_parameter() => match &own.generator.kind {
                GeneratorKind::Branch { start, modulus } => {
                    if !own.denominator.is_one() {
                        return Err(Error::invalid(
                            "an exponent could not be expanded in the parameter",
                        ));
                    }
                    let first = own.numerator.lowest_power()?.unwrap_or(0);
                    let needed = (lowest + len as i64 - first).max(0) as usize;
                    let root = branch(start, modulus, needed)?;
                    (first, own.numerator.at_series(&root, first, needed)?)
                }
                _ => {
                    let order = own.denominator.order_at_zero()?.unwrap_or(0);
                    let needed = (lowest + (len + order) as i64).max(0) as usize;
                    let inverse = own.denominator.div_power(order).inverse_series(needed)?;
                    (
                        -(order as i64),
                        &own.numerator.clone().truncated(needed) * &inverse,
                    )
                }
            },
            _ => (0, self.clone().into()),
        };
        Ok(match usize::try_from(first - lowest) {
            Ok(gap) if gap >= len => Polynomial::zero(),
            Ok(gap) => series.mul_power(gap).truncated(len),
            Err(_) => series.div_power((lowest - first) as usize).truncated(len),
        })
    }

    /// Whether one of its first terms is proved present. For an algebraic function of ε, that is far
    /// cheaper than an exact zero test.
    pub(super) fn shows_a_term(&self) -> bool {
        let shows = |len| {
            let series = self.taylor(self.lowest_power()?.unwrap_or(0), len)?;
            Ok::<_, Error>(series.vanishes().is_refuted())
        };
        GLANCES.into_iter().any(|len| shows(len).unwrap_or(false))
    }

    /// Whether it is written with a root that is a series in ε.
    pub fn has_branch(&self) -> bool {
        self.top().is_some_and(|top| top.tier == Tier::Branch)
    }

    /// The sum of its terms below ε^end.
    pub fn terms_below(&self, end: i64) -> Result<Self> {
        let lowest = self.lowest_power()?.unwrap_or(0).min(end);
        let series = self.taylor(lowest, (end - lowest) as usize)?;
        Ok(&series.eval(&Self::parameter()) * &Self::parameter_power(lowest))
    }

    /// The coefficient of ε^0.
    pub fn at_zero(&self) -> Result<Self> {
        match self.has_parameter() {
            true => Ok(self.taylor(0, 1)?.coefficient(0)),
            false => Ok(self.clone()),
        }
    }

    /// [`taylor`](Self::taylor), as `len` balls.
    pub fn balls(&self, lowest: i64, len: usize, prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        if (lowest, len, self.has_parameter()) == (0, 1, false) {
            return Ok(vec![self.ball(prec, ctx)?]);
        }
        let series = self.taylor(lowest, len)?;
        (0..len)
            .map(|power| series.coefficient(power).ball(prec, ctx))
            .collect()
    }
}

/// The first `len` terms of the root of `modulus` that starts with its simple root `start`.
fn branch(start: &Element, modulus: &Polynomial, len: usize) -> Result<Polynomial> {
    let (mut root, mut known, slope) = (Polynomial::from(start.clone()), 1, modulus.derivative());
    while known < len {
        known = len.min(2 * known);
        let inverse = slope.at_series(&root, 0, known)?.inverse_series(known)?;
        root = &root - &(&modulus.at_series(&root, 0, known)? * &inverse).truncated(known);
    }
    Ok(root)
}

impl Polynomial {
    pub fn has_parameter(&self) -> bool {
        self.top().is_some_and(|top| top.tier >= Tier::Parameter)
    }

    /// No lower power of ε appears in a coefficient.
    pub fn lowest_power(&self) -> Result<Option<i64>> {
        if !self.has_parameter() {
            return Ok((!self.is_zero()).then_some(0));
        }
        let powers: Result<Vec<_>> = self
            .coefficients()
            .iter()
            .map(Element::lowest_power)
            .collect();
        Ok(powers?.into_iter().flatten().min())
    }

    /// The coefficients of ε^lowest … ε^(lowest + len − 1). Final zeros may be left out.
    pub fn by_parameter(&self, lowest: i64, len: usize) -> Result<Vec<Self>> {
        if lowest == 0 && !self.has_parameter() {
            return Ok(vec![self.clone()]);
        }
        let series = |c: &Element| c.taylor(lowest, len);
        let series: Vec<Self> = self
            .coefficients()
            .iter()
            .map(series)
            .collect::<Result<_>>()?;
        let longest = series.iter().map(Self::len).max().unwrap_or(0);
        let of = |power| Self::new(series.iter().map(|c| c.coefficient(power)).collect());
        Ok((0..longest).map(of).collect())
    }

    /// The coefficient of ε^0.
    pub fn at_zero(&self) -> Result<Self> {
        Ok(self.by_parameter(0, 1)?.pop().unwrap_or_default())
    }

    /// The multiple whose coefficients are coprime polynomials in ε, and that is monic without ε.
    pub fn primitive(&self) -> Result<Self> {
        let monic = self.monic()?;
        let mut common = Self::one();
        for c in monic.coefficients().iter().filter(|c| c.has_parameter()) {
            common = common.lcm(&c.in_parameter()[1])?;
        }
        Ok(monic.scale(&common.eval(&Element::parameter())))
    }

    /// The value at a series in ε, as [`Element::taylor`] gives it. No coefficient starts lower.
    fn at_series(&self, point: &Self, lowest: i64, len: usize) -> Result<Self> {
        self.coefficients()
            .iter()
            .try_rfold(Self::zero(), |sum, c| {
                Ok(&(&sum * point).truncated(len) + &c.taylor(lowest, len)?)
            })
    }

    /// The inverse modulo `x^len`, by Newton's iteration.
    pub fn inverse_series(&self, len: usize) -> Result<Self> {
        let (mut inverse, mut known) = (Self::from(self.coefficient(0).inv()?), 1);
        while known < len && !self.is_constant() {
            known = len.min(2 * known);
            let excess =
                &(&self.clone().truncated(known) * &inverse).truncated(known) - &Self::one();
            inverse = &inverse - &(&inverse * &excess).truncated(known);
        }
        Ok(inverse)
    }
}
