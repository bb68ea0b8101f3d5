//! Points, which may be at infinity, and initial values, which may depend on the parameter.

use std::sync::Arc;

use super::linear::Evaluator;
use super::tree::{Expr, Id};
use super::vocabulary::is_infinity;
use super::{Mode, Reader};
use crate::initial::{Datum, Deferred, Value};
use crate::number::laurent::Laurent;
use crate::{Equation, Error, Number, Recurrence, Result};

impl From<Laurent> for Datum {
    fn from(series: Laurent) -> Self {
        Self {
            start: series.start(),
            coefficients: series.coefficients(),
            is_number: false,
        }
    }
}

impl Reader {
    /// Reads coordinates, as [`numbers`](Self::numbers) does, and gives them to an equation as
    /// [`Equation::with_coordinates`] does. They may be any formulas in the parameter that have a
    /// Laurent series, such as `gamma(1+eps)/eps^2`.
    pub fn coordinates(&self, mut equation: Equation, text: &str) -> Result<Equation> {
        equation.parameter = equation.parameter.or_else(|| self.parameter.clone());
        equation.with_values(self.values(text)?)
    }

    /// Reads the values a(0), a(1), and so on, and gives them to a recurrence as
    /// [`Recurrence::with_initial_values`] does. They may be formulas in the parameter.
    pub fn initial_values(&self, recurrence: Recurrence, text: &str) -> Result<Recurrence> {
        recurrence.with_values(self.values(text)?, self.parameter.as_deref())
    }

    pub(crate) fn values(&self, text: &str) -> Result<Vec<Value>> {
        self.read(text, Mode::Numbers, |parsed| {
            parsed
                .list()?
                .iter()
                .map(|item| parsed.evaluator.value(*item))
                .collect()
        })
    }
}

impl Evaluator<'_> {
    pub fn value(&self, id: Id) -> Result<Value> {
        if !self.tree.has_parameter(id) {
            return self.number(id).map(Value::from);
        }
        // Faults are found now, while their place is known.
        self.series(id, 0)?;
        let (reader, text) = (self.reader.clone(), self.tree.source(id).to_owned());
        let formula = format!("({text})");
        let read = move |last: i64| match reader
            .series(&formula, last)
            .map_err(Error::unplaced)?
            .pop()
        {
            Some(series) => Ok(series.into()),
            None => Err(Error::invalid("the formula is empty")),
        };
        Ok(Value::Series(Deferred {
            text,
            read: Arc::new(read),
        }))
    }

    /// A number, or a multiple of `inf`.
    pub fn point(&self, id: Id) -> Result<Number> {
        match self.direction_to_infinity(id)? {
            Some(direction) => {
                Number::infinity(direction).map_err(|error| error.at(self.tree[id].span()))
            }
            None => self.number(id),
        }
    }

    pub fn direction_to_infinity(&self, id: Id) -> Result<Option<Number>> {
        let id = self.tree.ungrouped(id);
        Ok(match &self.tree[id].expr {
            Expr::Name => is_infinity(self.tree.source(id)).then(|| 1.into()),
            Expr::Sum(terms) if let [term] = terms[..] => {
                let direction = self.direction_to_infinity(term.id)?;
                direction.map(|direction| {
                    if term.inverse {
                        direction.neg()
                    } else {
                        direction
                    }
                })
            }
            Expr::Product(factors) => {
                for (at, infinite) in factors
                    .iter()
                    .enumerate()
                    .filter(|(_, factor)| !factor.inverse)
                {
                    let Some(mut direction) = self.direction_to_infinity(infinite.id)? else {
                        continue;
                    };
                    for factor in factors[..at].iter().chain(&factors[at + 1..]) {
                        let value = self.number(factor.id)?;
                        direction = if factor.inverse {
                            direction.div(&value)?
                        } else {
                            direction.mul(&value)
                        };
                    }
                    return Ok(Some(direction));
                }
                None
            }
            _ => None,
        })
    }
}
