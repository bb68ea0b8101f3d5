//! From statements to a recurrence.

use super::fraction::{Fraction, clear_denominators};
use super::lexer::Comparison;
use super::linear::Evaluator;
use super::roles::Roles;
use super::tree::{Expr, Holds, Id};
use crate::exact::Scalar;

use crate::recurrence::{Recurrence, RecurrenceParts};
use crate::{Error, Number, Result};

impl Evaluator<'_> {
    pub fn recurrence(&self, items: &[Id], roles: Roles<'_>) -> Result<Recurrence> {
        let statements = self.statements(items)?;
        let (main, n) = (statements.main, self.variable);
        let (mut operator, right_side, forcing) = self.sides(main)?;
        let (factors, hyperterms): (Vec<_>, Vec<_>) = forcing.into_iter().unzip();
        if !self.tree[main].holds.acts() {
            return self.refuse(
                main,
                format!("this is no recurrence: it holds no term like a({n}+1) and no shift S{n}"),
            );
        }
        let (lowest_shift, highest) = operator.powers();
        // Factors are not cancelled: where a written denominator vanishes, nothing is asserted.
        let fractions: Vec<Fraction> = (lowest_shift..=highest)
            .map(|power| operator.take(power))
            .chain([right_side])
            .chain(factors)
            .collect();
        let located = |error: Error| error.at(self.tree[main].span());
        let (mut coefficients, cleared) =
            clear_denominators(&fractions, self.budget()).map_err(located)?;
        let factors = coefficients.split_off(coefficients.len() - hyperterms.len());
        let right_side = coefficients.pop().unwrap_or_default();
        let starts = statements
            .ranges
            .iter()
            .map(|range| self.range_start(*range))
            .collect::<Result<Vec<_>>>()?;
        let values = statements
            .conditions
            .into_iter()
            .map(|condition| match condition.order {
                0 => Ok((
                    self.index(&condition.point, condition.place)?,
                    condition.value,
                )),
                _ => self.refuse(
                    condition.place,
                    "a sequence has no derivatives; give its values like a(1) = 2",
                ),
            });
        Recurrence::from_parts(RecurrenceParts {
            name: roles
                .unknown
                .unwrap_or(if n == "a" { "u" } else { "a" })
                .to_owned(),
            variable: n.to_owned(),
            parameter: self.tree.parameter.map(str::to_owned),
            coefficients,
            lowest_shift,
            right_side,
            forcing: factors.into_iter().zip(hyperterms).collect(),
            cleared,
            holds_from: starts.into_iter().max(),
            values: values.collect::<Result<_>>()?,
        })
    }

    fn index(&self, value: &Number, place: Id) -> Result<i64> {
        let Some(index) = value.as_scalar().and_then(Scalar::as_integer) else {
            return self.refuse(place, "an index must be a whole number");
        };
        index.to_i64().ok_or_else(|| {
            Error::limit("this index is past the limit of 2^59").at(self.tree[place].span())
        })
    }

    /// The least index that `n > k` or `k <= n` allows.
    fn range_start(&self, range: Id) -> Result<i64> {
        let is_variable = |id: Id| {
            matches!(self.tree[id].expr, Expr::Name) && self.tree[id].holds == Holds::VARIABLE
        };
        let (bound, sign) = match self.tree[range].expr {
            Expr::Inequality(n, sign @ (Comparison::Greater | Comparison::AtLeast), bound)
                if is_variable(n) =>
            {
                (bound, sign)
            }
            Expr::Inequality(bound, sign @ (Comparison::Less | Comparison::AtMost), n)
                if is_variable(n) =>
            {
                (bound, sign)
            }
            _ => {
                let n = self.variable;
                return self.refuse(range, format!("a range must have the form {n} > k or {n} >= k; give the values before it one by one, like a(0) = 1"));
            }
        };
        let strict = matches!(sign, Comparison::Greater | Comparison::Less);
        Ok(self
            .index(&self.number(bound)?, bound)?
            .saturating_add(i64::from(strict)))
    }
}
