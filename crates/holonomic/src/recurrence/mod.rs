//! Sequences that obey a linear recurrence with polynomial coefficients: terms, residues and sums.

mod convergence;
mod display;
mod forcing;
mod generating;
mod geometric;
mod hyperterm;
mod leaps;
mod opening;
mod powering;
mod reduced;
mod residue;
mod rewind;
mod rule;
mod samples;
mod sum;
mod tail;
mod taylor;
mod term;
#[cfg(test)]
mod tests;
mod transfer;

use crate::equation::{finite, polynomial};
use crate::field::Polynomial;
use crate::initial::Value;
use crate::{Error, Number, Result};
pub(crate) use hyperterm::{AffineIndex, Hyperterm, power_of};
pub use term::Term;

/// Indices stay below this in size, so that sums of a few of them fit in an `i64`.
const MAX_INDEX: i64 = 1 << 61;

/// A linear recurrence whose coefficients are rational functions, and the given values of its sequence.
///
/// It is made by [`str::parse`] or [`from_coefficients`](Self::from_coefficients), and prints as
/// text that reads back. The sequence starts at its first given index.
/// The recurrence holds wherever all its terms are defined, or where
/// `for n > k` says. Its right side is a sum of hypergeometric terms, such as `3^n/n` or `(n-1)!`.
///
/// ```
/// use holonomic::{Accuracy, Options, Recurrence};
///
/// let terms: Recurrence = "(n+1)*a(n+1) = a(n), a(0) = 1".parse()?;
/// assert_eq!(terms.term(5, Options::default())?.value().to_string(), "1/120");
/// let e = terms.sum(Accuracy::Digits(20))?;
/// assert!(e.value().to_string().starts_with("[2.71828182845904523536"));
/// # Ok::<(), holonomic::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recurrence {
    parts: RecurrenceParts,
    notes: Vec<String>,
}

/// Σ c_k(n) · a(n + lowest_shift + k) = right_side(n) + Σ p_j(n) · h_j(n), and given values.
#[derive(Clone, Debug)]
pub(crate) struct RecurrenceParts {
    pub name: String,
    pub variable: String,
    /// The name of ε, if the text was read with one.
    pub parameter: Option<String>,
    pub coefficients: Vec<Polynomial>,
    pub lowest_shift: i64,
    pub right_side: Polynomial,
    /// The pairs of p_j and h_j.
    pub forcing: Vec<(Polynomial, Hyperterm)>,
    /// The denominator that was multiplied out. Where it vanishes the relation is not asserted.
    pub cleared: Polynomial,
    /// The least n at which the relation is asserted.
    pub holds_from: Option<i64>,
    pub values: Vec<(i64, Value)>,
}

impl Recurrence {
    /// The recurrence Σ c_k(n) · a(n + k) = f(n), from the polynomials c_0, c_1, … and f. Each lists
    /// its coefficients on 1, n, n², and so on. They may be any numbers, though only a sum can be
    /// found unless the c_k are rational or complex rational.
    ///
    /// ```
    /// use holonomic::{Options, Recurrence};
    ///
    /// // (n + 1)·a(n + 1) − (n + 1)·a(n) = 1
    /// let harmonic = Recurrence::from_coefficients([[-1, -1], [1, 1]], [1])?.with_value(1, 1)?;
    /// assert_eq!(harmonic.term(4, Options::default())?.to_string(), "25/12");
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If every c_k is zero.
    pub fn from_coefficients<T: Into<Number>>(
        coefficients: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
        right_side: impl IntoIterator<Item = T>,
    ) -> Result<Self> {
        Self::from_parts(RecurrenceParts {
            name: "a".into(),
            variable: "n".into(),
            parameter: None,
            coefficients: coefficients
                .into_iter()
                .map(polynomial)
                .collect::<Result<_>>()?,
            lowest_shift: 0,
            right_side: polynomial(right_side)?,
            forcing: Vec::new(),
            cleared: Polynomial::one(),
            holds_from: None,
            values: Vec::new(),
        })
    }

    /// Drops zero coefficients at both ends, and sorts the values by index.
    pub(crate) fn from_parts(mut parts: RecurrenceParts) -> Result<Self> {
        let indices = parts.values.iter().map(|(index, _)| *index);
        indices
            .chain(parts.holds_from)
            .chain([parts.lowest_shift])
            .try_for_each(check_index)?;
        // The degree as written is an upper bound, which will do for all but the leading coefficient.
        for c in parts.coefficients.iter_mut().chain([&mut parts.right_side]) {
            if let Ok(trimmed) = c.trimmed() {
                *c = trimmed;
            }
        }
        while let Some(lead) = parts.coefficients.last()
            && lead.trimmed()?.is_zero()
        {
            parts.coefficients.pop();
        }
        let Some(zeros) = parts.coefficients.iter().position(|c| !c.is_zero()) else {
            return Err(Error::invalid(format!(
                "the terms in {} cancel, so this is not a recurrence",
                parts.name
            )));
        };
        parts.coefficients.drain(..zeros);
        parts.lowest_shift += zeros as i64;
        parts.values.sort_by_key(|(index, _)| *index);
        Ok(Self {
            parts,
            notes: Vec::new(),
        })
    }

    /// What was assumed in deriving it from an equation.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The distance between the lowest and the highest index in the recurrence.
    pub fn order(&self) -> usize {
        self.parts.coefficients.len() - 1
    }

    /// Refuses a recurrence that depends on its parameter.
    fn require_no_parameter(&self) -> Result<()> {
        let parts = &self.parts;
        let factors = parts.forcing.iter().map(|(factor, _)| factor);
        let is_used = parts
            .coefficients
            .iter()
            .chain([&parts.right_side])
            .chain(factors)
            .any(Polynomial::has_parameter)
            || parts
                .forcing
                .iter()
                .any(|(_, hyperterm)| hyperterm.base().has_parameter())
            || parts
                .values
                .iter()
                .any(|(_, value)| value.number().is_err());
        match &parts.parameter {
            Some(name) if is_used => Err(Error::invalid(format!(
                "the sequence depends on the parameter {name}; expand its sum in {name}, or give that a value"
            ))),
            _ => Ok(()),
        }
    }

    /// Whether the coefficients and the ratios of the right side's terms are over Q(i).
    fn is_rational(&self) -> bool {
        self.parts
            .coefficients
            .iter()
            .all(|c| c.as_rational().is_some())
            && self
                .parts
                .forcing
                .iter()
                .all(|(_, hyperterm)| hyperterm.base().as_scalar().is_some())
    }

    /// Gives the values a(0), a(1), and so on.
    ///
    /// # Errors
    ///
    /// If the text gave values at index 0 or later already.
    pub fn with_initial_values(self, values: Vec<Number>) -> Result<Self> {
        values.iter().try_for_each(finite)?;
        self.with_values(values.into_iter().map(Value::from).collect(), None)
    }

    pub(crate) fn with_values(
        mut self,
        values: Vec<Value>,
        parameter: Option<&str>,
    ) -> Result<Self> {
        self.parts.parameter = self.parts.parameter.or(parameter.map(str::to_owned));
        if self.parts.values.iter().any(|(index, _)| *index >= 0) {
            return Err(Error::invalid(
                "the initial values are given twice, in the recurrence and as a list (--init); keep one of the two",
            ));
        }
        self.parts.values.extend((0..).zip(values));
        Ok(self)
    }

    /// Gives the value at one index. One that the recurrence fixes too is checked when it is used.
    ///
    /// # Errors
    ///
    /// If the index is past the limit of 2^59.
    pub fn with_value(mut self, index: i64, value: impl Into<Number>) -> Result<Self> {
        check_index(index)?;
        let value = value.into();
        finite(&value)?;
        let place = self
            .parts
            .values
            .partition_point(|(other, _)| *other <= index);
        self.parts.values.insert(place, (index, value.into()));
        Ok(self)
    }

    /// Asserts the recurrence for n ≥ `first`, as `for n >= first` does in a text.
    ///
    /// # Errors
    ///
    /// If `first` is past the limit of 2^59.
    pub fn holding_from(mut self, first: i64) -> Result<Self> {
        check_index(first)?;
        self.parts.holds_from = Some(first);
        Ok(self)
    }
}

fn check_index(index: i64) -> Result<()> {
    if index.unsigned_abs() >= MAX_INDEX as u64 / 4 {
        return Err(Error::limit("an index is past the limit of 2^59"));
    }
    Ok(())
}
