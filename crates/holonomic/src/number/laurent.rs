//! Truncated Laurent series in a small real parameter ε > 0, with numbers as coefficients.
//!
//! **From text.** `Reader::with_parameter("eps")` makes a reader, whose `series(text, k)` reads a
//! list of formulas. Inside `notation`, `Evaluator::series(id, k)` expands one subtree. Both give
//! series that are known through the power k, and no further.
//!
//! **By hand.** [`Laurent::through`] calls a closure with a working length, from which
//! [`Laurent::constant`] and [`Laurent::parameter`] make the leaves. It raises that length until poles
//! and cancellation are made up for. The operations are `add`, `sub`, `neg`, `mul`, `div`, `pow`,
//! `pow_constant`, `exp`, `log`, `gamma` and `trigonometric`. Each keeps track of how far its result
//! is known. Those that can fail give a [`NoSeries`], which converts to and from [`Error`]. Where no
//! Laurent series exists, the error's kind is `NoExpansion`.
//!
//! **The result.** [`Laurent::coefficients`] are those of the powers from [`Laurent::start`] to just
//! before [`Laurent::order`]. The first ones may be zeros that could not be proved so.
//! [`Laurent::valuation`] is the proved one. Evaluate coefficients together, by [`Number::balls`],
//! since they share their formulas.
//!
//! **Exactness.** A series is kept as ε^start·R·exp(L). Products, powers and gamma act linearly on L,
//! so what cancels there cancels exactly, at any order. The coefficients of R and L are multiplied
//! out as long as they stay short.

mod dense;
mod form;
mod functions;
#[cfg(test)]
mod tests;

use std::fmt;

use super::{Number, Verdict};
use crate::exact::Scalar;
use crate::{Error, ErrorKind, Result};
use form::AtomPolynomial;

/// The greatest working length.
const MAX_TERMS: usize = 4096;
/// A coefficient other than zero is looked for among this many.
const MAX_SEARCH: usize = 256;
const MAX_POWER: u64 = 1 << 40;

/// ε^start · (Σ factor_k ε^k + O(ε^length of factor)) · exp(Σ exponent_k ε^k).
#[derive(Clone)]
pub(crate) struct Laurent {
    start: i64,
    /// The first has terms.
    factor: Vec<AtomPolynomial>,
    /// Empty for 0, or else it starts with 0 and is as long as the factor.
    exponent: Vec<AtomPolynomial>,
    /// The working length.
    terms: usize,
    /// The axis on which all coefficients lie, the unknown ones too.
    axis: Option<Axis>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Axis {
    Real,
    Imaginary,
}

/// Why an operation gave no series.
#[derive(Debug)]
pub(crate) enum NoSeries {
    /// More terms may help. The error says what was looked for.
    Short(Error),
    Failed(Error),
}

pub(crate) type Attempt<T = Laurent> = std::result::Result<T, NoSeries>;

impl From<Error> for NoSeries {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<NoSeries> for Error {
    fn from((NoSeries::Short(error) | NoSeries::Failed(error)): NoSeries) -> Self {
        error
    }
}

impl NoSeries {
    fn short(question: &str) -> Self {
        let message = format!("could not decide {question}, even from {MAX_SEARCH} terms");
        Self::Short(Error::new(ErrorKind::Undecided, message))
    }

    fn absent(cause: &str) -> Self {
        let message = format!("there is no Laurent series in the parameter, since {cause}");
        Self::Failed(Error::new(ErrorKind::NoExpansion, message))
    }

    /// Marks the place, unless a narrower one is marked already.
    pub fn at(self, span: std::ops::Range<usize>) -> Self {
        match self {
            Self::Short(error) => Self::Short(error.at(span)),
            Self::Failed(error) => Self::Failed(error.at(span)),
        }
    }
}

impl Laurent {
    /// The series through the power `last`. `build` makes it from leaves of the length it is given.
    pub fn through(last: i64, mut build: impl FnMut(usize) -> Attempt) -> Result<Self> {
        // A short first attempt shows how many terms are lost.
        let mut terms = 4;
        loop {
            let lacking = match build(terms) {
                Ok(series) if series.order() > last => return Ok(series.settled(last + 1)),
                Ok(series) => last.abs_diff(series.order()).saturating_add(1),
                Err(NoSeries::Short(_)) if terms < MAX_SEARCH => terms as u64,
                Err(stop) => return Err(stop.into()),
            };
            if lacking > (MAX_TERMS - terms) as u64 {
                return Err(Error::limit(format!(
                    "the expansion is past the limit of {MAX_TERMS} terms"
                )));
            }
            terms += lacking as usize;
        }
    }

    /// The series cut before the power `order` and multiplied out, with its algebraic zeros as such.
    fn settled(mut self, order: i64) -> Self {
        self.start = self.start.min(order);
        self.factor.truncate((order - self.start) as usize);
        let mut factor = self.expanded();
        for c in &mut factor {
            let number = c.number();
            if number.0.algebraic && number.0.size < 1 << 12 && number.vanishes().is_proved() {
                *c = AtomPolynomial::default();
            }
        }
        self.with(self.start, factor, Vec::new(), self.axis)
    }

    /// A series of the same working length.
    fn with(
        &self,
        start: i64,
        mut factor: Vec<AtomPolynomial>,
        mut exponent: Vec<AtomPolynomial>,
        axis: Option<Axis>,
    ) -> Self {
        let zeros = factor.iter().take_while(|c| c.is_empty()).count();
        factor.drain(..zeros);
        exponent.truncate(factor.len());
        if exponent.iter().all(AtomPolynomial::is_empty) {
            exponent.clear();
        }
        Self {
            start: start + zeros as i64,
            factor,
            exponent,
            terms: self.terms,
            axis,
        }
    }

    /// A number, known to `terms` ≥ 1 terms.
    pub fn constant(value: &Number, terms: usize) -> Self {
        let axis = match value.rough() {
            rough if rough.is_real() => Some(Axis::Real),
            rough if rough.re().is_zero() => Some(Axis::Imaginary),
            _ => value.is_real().is_proved().then_some(Axis::Real),
        };
        let mut factor = vec![AtomPolynomial::default(); terms];
        factor[0] = value.into();
        let unit = Self::parameter(terms);
        unit.with(0, factor, Vec::new(), axis)
    }

    /// ε, known to `terms` ≥ 1 terms.
    pub fn parameter(terms: usize) -> Self {
        let mut factor = vec![AtomPolynomial::default(); terms];
        factor[0] = 1.into();
        Self {
            start: 1,
            factor,
            exponent: Vec::new(),
            terms,
            axis: Some(Axis::Real),
        }
    }

    /// A number, at the working length of this series.
    pub fn lift(&self, value: impl Into<Number>) -> Self {
        Self::constant(&value.into(), self.terms)
    }

    /// All lower powers have the coefficient 0.
    pub fn start(&self) -> i64 {
        self.start
    }

    /// Whether all coefficients are real, or all imaginary, the unknown ones too.
    pub fn is_on_an_axis(&self) -> bool {
        self.axis.is_some()
    }

    /// The first power whose coefficient is unknown.
    pub fn order(&self) -> i64 {
        self.start + self.factor.len() as i64
    }

    /// The first power whose coefficient is not zero.
    pub fn valuation(&self) -> Attempt<i64> {
        Ok(self.normalised()?.start)
    }

    /// The coefficients of the powers from the start to just before the order.
    pub fn coefficients(&self) -> Vec<Number> {
        self.expanded().iter().map(AtomPolynomial::number).collect()
    }

    fn expanded(&self) -> Vec<AtomPolynomial> {
        match self.exponent.get(..self.factor.len()) {
            Some(exponent @ [_, ..]) => dense::mul(&self.factor, &dense::exp(exponent)),
            _ => self.factor.clone(),
        }
    }

    fn exponent_at(&self, k: usize) -> AtomPolynomial {
        self.exponent.get(k).cloned().unwrap_or_default()
    }

    /// The series without the leading coefficients that are zero, among those before `end`.
    fn stripped(&self, end: i64) -> Result<Self> {
        let mut factor = self.factor.clone();
        for (power, c) in (self.start..end).zip(&mut factor) {
            let question =
                || format!("whether the coefficient of the power {power} of the parameter is zero");
            if !c.number().vanishes().decide(question)? {
                break;
            }
            *c = AtomPolynomial::default();
        }
        Ok(self.with(self.start, factor, self.exponent.clone(), self.axis))
    }

    /// The series with a first coefficient that is not zero.
    fn normalised(&self) -> Attempt {
        let series = self.stripped(i64::MAX)?;
        if series.factor.is_empty() {
            return Err(NoSeries::short("whether this series is zero"));
        }
        Ok(series)
    }

    pub fn neg(&self) -> Self {
        let factor = self.factor.iter().map(|c| c.scaled(&Scalar::from(-1)));
        self.with(
            self.start,
            factor.collect(),
            self.exponent.clone(),
            self.axis,
        )
    }

    pub fn add(&self, other: &Self) -> Self {
        let (low, high) = if self.start <= other.start {
            (self, other)
        } else {
            (other, self)
        };
        let order = low.order().min(high.order());
        let [length, overlap] = [low, high].map(|x| (order - x.start).max(0) as usize);
        let shared = (0..overlap).all(|k| low.exponent_at(k).same(&high.exponent_at(k)));
        let (mut sum, addend, exponent) = match shared {
            true => (
                low.factor.clone(),
                high.factor.clone(),
                low.exponent.clone(),
            ),
            false => (low.expanded(), high.expanded(), Vec::new()),
        };
        sum.truncate(length);
        for (c, addend) in sum[length - overlap..].iter_mut().zip(&addend) {
            *c = c.add(addend);
        }
        self.with(
            low.start,
            sum,
            exponent,
            self.axis.filter(|_| self.axis == other.axis),
        )
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    pub fn mul(&self, other: &Self) -> Attempt {
        let factor = dense::mul(&self.factor, &other.factor);
        self.combined(other, factor, 1)
    }

    pub fn div(&self, divisor: &Self) -> Attempt {
        let divisor = divisor.normalised()?;
        self.combined(&divisor, dense::div(&self.factor, &divisor.factor), -1)
    }

    /// `self` times `other`^`sign`, given that for the factors.
    fn combined(&self, other: &Self, factor: Vec<AtomPolynomial>, sign: i64) -> Attempt {
        let theirs = |k| other.exponent_at(k).scaled(&sign.into());
        let exponent = (0..factor.len())
            .map(|k| self.exponent_at(k).add(&theirs(k)))
            .collect();
        let axes = self.axis.zip(other.axis);
        let axis = axes.map(|(a, b)| if a == b { Axis::Real } else { Axis::Imaginary });
        let start = checked_power(Some(self.start + sign * other.start))?;
        Ok(self.with(start, factor, exponent, axis))
    }

    /// The real part, or with `imaginary` the imaginary one.
    pub fn part(&self, imaginary: bool) -> Self {
        let part = |c: Number| AtomPolynomial::from(&if imaginary { c.im() } else { c.re() });
        let factor = self.coefficients().into_iter().map(part).collect();
        self.with(self.start, factor, Vec::new(), Some(Axis::Real))
    }

    /// Whether the series is on the negative axis at ε = 0, and below it for small ε > 0. Its first
    /// coefficient is not zero.
    fn leaves_cut_downwards(&self) -> Attempt<bool> {
        let first = self.factor[0].number();
        let beside = first.real_sign().is_some_and(|sign| sign.is_ge());
        // Where it is undecided whether the first is real, its logarithm covers both sides or fails.
        if self.axis == Some(Axis::Real) || beside || !matches!(first.is_real(), Verdict::Proved) {
            return Ok(false);
        }
        const QUESTION: &str = "on which side of the negative axis this series lies";
        if first.sign_of_real_part(|| QUESTION.into())?.is_lt() {
            for c in self.coefficients() {
                let side = c.im().sign_of_real_part(|| QUESTION.into())?;
                if side.is_ne() {
                    return Ok(side.is_lt());
                }
            }
        }
        Err(NoSeries::short(QUESTION))
    }
}

fn checked_power(power: Option<i64>) -> Result<i64> {
    power
        .filter(|power| power.unsigned_abs() <= MAX_POWER)
        .ok_or_else(|| Error::limit("this power of the parameter is past the limit of 2^40"))
}

/// The coefficients by their powers.
impl fmt::Debug for Laurent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries((self.start..).zip(self.coefficients()))
            .finish()
    }
}
