//! Sequences that obey a linear recurrence with polynomial coefficients: terms, residues and sums.

mod convergence;
mod forcing;
mod generating;
mod geometric;
mod kernel;
mod powering;
mod relation;
mod residue;
mod steps;
mod sum;
mod tail;
mod taylor;
mod term;
#[cfg(test)]
mod tests;
mod walk;

use std::fmt;

use crate::equation::printable;
use crate::exact::Poly;
use crate::{Error, Number, Result};
pub(crate) use kernel::{Argument, Kernel, power_of};
pub use term::Term;

/// Indices stay below this in size, so that sums of a few of them fit in an `i64`.
const MAX_INDEX: i64 = 1 << 61;

/// A linear recurrence with rational coefficients, and the given values of its sequence.
///
/// It is made by [`str::parse`], and prints as text that reads back. The sequence starts at its
/// first given index. The recurrence holds wherever all its terms are defined, or where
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
    pub coefficients: Vec<Poly>,
    pub lowest_shift: i64,
    pub right_side: Poly,
    /// The pairs of p_j and h_j.
    pub forcing: Vec<(Poly, Kernel)>,
    /// The denominator that was multiplied out. Where it vanishes the relation is not asserted.
    pub cleared: Poly,
    /// The least n at which the relation is asserted.
    pub holds_from: Option<i64>,
    pub values: Vec<(i64, Number)>,
}

impl Recurrence {
    /// Drops zero coefficients at both ends, and sorts the values by index.
    pub(crate) fn new(mut parts: RecurrenceParts) -> Result<Self> {
        let indices = parts.values.iter().map(|(index, _)| *index);
        let mut indices = indices.chain(parts.holds_from).chain([parts.lowest_shift]);
        if indices.any(|index| index.unsigned_abs() >= MAX_INDEX as u64 / 4) {
            return Err(Error::limit("an index is past the limit of 2^59"));
        }
        while parts.coefficients.last().is_some_and(Poly::is_zero) {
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

    /// Gives the values a(0), a(1), and so on.
    ///
    /// # Errors
    ///
    /// If the text gave values at index 0 or later already.
    pub fn with_initial_values(mut self, values: Vec<Number>) -> Result<Self> {
        if self.parts.values.iter().any(|(index, _)| *index >= 0) {
            return Err(Error::invalid(
                "the initial values are given twice, in the recurrence and as a list (--init); keep one of the two",
            ));
        }
        self.parts.values.extend((0..).zip(values));
        Ok(self)
    }
}

impl fmt::Display for Recurrence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = &self.parts;
        let a = &parts.name;
        let n = printable(&parts.variable, a, ["n", "k"], |n, a| {
            let recurrence: Self = format!("({n})*{a}({n}+1) + ({n}^2 + 2*{n})*{a}({n}) = {n}")
                .parse()
                .ok()?;
            Some(recurrence.parts.variable)
        });
        let over = if parts.cleared.is_constant() {
            String::new()
        } else {
            format!("/({})", parts.cleared.display(n))
        };
        for (k, c) in parts.coefficients.iter().enumerate().rev() {
            if c.is_zero() {
                continue;
            }
            let lead = c.leading();
            let negative = lead.is_real() && lead.re < 0;
            f.write_str(match (k == self.order(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            })?;
            let c = if negative { -c } else { c.clone() };
            if c.is_real() && c.valuation() == c.degree() && *c.denominator() == 1 {
                if !c.is_one() {
                    write!(f, "{}*", c.display(n))?;
                }
            } else {
                write!(f, "({})*", c.display(n))?;
            }
            match parts.lowest_shift + k as i64 {
                0 => write!(f, "{a}({n}){over}")?,
                shift => write!(f, "{a}({n}{shift:+}){over}")?,
            }
        }
        let mut terms = Vec::new();
        if !parts.right_side.is_zero() && !over.is_empty() {
            terms.push(format!("({}){over}", parts.right_side.display(n)));
        } else if !parts.right_side.is_zero() || parts.forcing.is_empty() {
            terms.push(parts.right_side.display(n).to_string());
        }
        for (factor, kernel) in &parts.forcing {
            let term = format!("({}){}{over}", factor.display(n), kernel.factors(n));
            terms.push(term.strip_prefix("(1)*").unwrap_or(&term).to_owned());
        }
        write!(f, " = {}", terms.join(" + "))?;
        if let Some(first) = parts.holds_from {
            write!(f, " for {n} >= {first}")?;
        }
        for (index, value) in &parts.values {
            write!(f, ", {a}({index}) = {value}")?;
        }
        Ok(())
    }
}
