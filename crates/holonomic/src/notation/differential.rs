//! From statements to a differential equation or system.

use super::fraction::{Fraction, clear_denominators};
use super::limits::MAX_ORDER;
use super::linear::Evaluator;
use super::quoted;
use super::roles::Roles;
use super::statements::Condition;
use super::tree::{Expr, Holds, Id};
use super::vocabulary::USUAL_VARIABLES;
use crate::equation::{Equation, derivative_name};
use crate::initial::{Initial, Value};
use crate::local::{Form, Row, SIZE_LIMIT};
use crate::{Error, Result};

impl Evaluator<'_> {
    pub fn equation(
        &self,
        items: &[Id],
        roles: Roles<'_>,
        mut notes: Vec<String>,
    ) -> Result<Equation> {
        let statements = self.statements(items)?;
        if let Some(range) = statements.ranges.first() {
            return self.refuse(
                *range,
                "an equation has no range; leave this out, and give the path instead",
            );
        }
        let main = statements.main;
        let form = match self.matrix_of(main) {
            Some(_) if !statements.conditions.is_empty() => {
                return self.refuse(
                    statements.conditions[0].place,
                    "a system takes no conditions; give Y at the start as coordinates (--init)",
                );
            }
            Some(matrix) => self.system(matrix),
            None => self.scalar(main, &mut notes),
        };
        let form = form.map_err(|error| error.at(self.tree[main].span()))?;
        let x = self.variable;
        if let Some(product) = self.reversed.get() {
            notes.push(format!(
                "in {} the operator acts on the factor to its right, as in D*{x} = {x}*D + 1; if the factors were meant to commute, put the coefficient first",
                self.quote(product)
            ));
        }
        if roles.guessed && !USUAL_VARIABLES.contains(&x) {
            notes.push(format!(
                "{} is read as the variable; if it is a parameter, put in its value",
                quoted(x)
            ));
        }
        if x != "j" && self.tree.names_in(main).any(|name| name == "j") {
            notes.push(
                "`j` is read as the imaginary unit; if it is a parameter, put in its value"
                    .to_owned(),
            );
        }
        let function = roles.unknown.unwrap_or(if x == "y" { "f" } else { "y" });
        let initial = self.initial(statements.conditions, function)?;
        notes.extend(self.budget().context.answer(()).notes);
        let is_choice = |name: &&str| roles.is_default && roles.unknown != Some(name);
        Ok(Equation {
            variable: x.to_owned(),
            variable_choices: USUAL_VARIABLES.into_iter().filter(is_choice).collect(),
            parameter: self.tree.parameter.map(str::to_owned),
            initial,
            notes,
            ..Equation::new(form)
        })
    }

    fn scalar(&self, main: Id, notes: &mut Vec<String>) -> Result<Form> {
        let (mut operator, right_side) = self.operator_and_right_side(main)?;
        let order = operator.powers().1;
        if order == 0 {
            let x = self.variable;
            return Err(Error::invalid(format!(
                "this equation has order 0: it holds no derivative; write one as y' or D{x}"
            )));
        }
        if !right_side.is_zero() && !self.tree[main].holds.any(Holds::UNKNOWN) {
            notes.push("the side without an operator is read as a right side, L*y = f; if it multiplies y, subtract it from the operator".to_owned());
        }
        let fractions = (0..=order)
            .map(|power| operator.take(power))
            .chain([right_side]);
        let fractions: Vec<Fraction> = fractions
            .map(|fraction| fraction.reduced(self.budget()))
            .collect::<Result<_>>()?;
        let (mut coefficients, _) = clear_denominators(&fractions, self.budget())?;
        let right_side = coefficients.pop().unwrap_or_default();
        Form::scalar(coefficients, right_side)
    }

    /// The rows of `[[…], …]`, alone or in `Y' = [[…], …]*Y`.
    pub fn matrix_of(&self, main: Id) -> Option<&[Id]> {
        let tree = self.tree;
        let is_unknown = |id: Id| match tree[id].expr {
            Expr::At { function, point } => {
                matches!(tree[function].expr, Expr::Unknown)
                    && tree.source(tree.ungrouped(point)) == self.variable
            }
            ref expr => matches!(expr, Expr::Unknown),
        };
        let is_slope = |id: Id| {
            let id = if let Expr::At { function, .. } = tree[id].expr {
                function
            } else {
                id
            };
            matches!(tree[id].expr, Expr::Derivative { of, order: 1 } if is_unknown(of))
        };
        let mut matrix = main;
        if let Expr::Equality(sides) = &tree[main].expr
            && let [left, right] = sides[..]
            && let Expr::Product(factors) = &tree[right].expr
            && let [first, second] = factors[..]
            && is_slope(left)
            && is_unknown(second.id)
            && !second.inverse
        {
            matrix = first.id;
        }
        while let Expr::Call(_, arguments) = &tree[matrix].expr
            && let [argument] = arguments[..]
            && tree.ungrouped(matrix) != matrix
        {
            matrix = argument;
        }
        match &tree[matrix].expr {
            Expr::List(rows)
                if rows
                    .first()
                    .is_some_and(|row| matches!(tree[*row].expr, Expr::List(_))) =>
            {
                Some(rows)
            }
            _ => None,
        }
    }

    fn system(&self, rows: &[Id]) -> Result<Form> {
        let size = rows.len();
        let too_large = |what: &str| {
            Error::limit(format!(
                "the order {size} is past the limit of {MAX_ORDER}, or of {SIZE_LIMIT} for a system {what}"
            ))
        };
        if size > SIZE_LIMIT {
            return Err(too_large("that is sparse"));
        }
        let (mut system, mut count) = (Vec::new(), 0);
        for &row in rows {
            let items = match &self.tree[row].expr {
                Expr::List(items) if items.len() == size => items,
                _ => return self.refuse(row, format!("the matrix must be square, so each row needs as many entries as there are rows, {size}; commas separate entries, so write decimals with a point")),
            };
            let (mut columns, mut entries) = (Vec::new(), Vec::new());
            for (col, &item) in items
                .iter()
                .enumerate()
                .filter(|(_, item)| self.tree.count(**item) != Some(0))
            {
                let entry = self.coefficient(item)?.reduced(self.budget())?;
                if !entry.is_zero() {
                    columns.push(col);
                    entries.push(entry);
                }
            }
            count += entries.len() as u64;
            if count > MAX_ORDER * MAX_ORDER {
                return Err(too_large(&format!(
                    "with at most {} entries other than zero",
                    MAX_ORDER * MAX_ORDER
                )));
            }
            let (numerators, denominator) = clear_denominators(&entries, self.budget())?;
            system.push(Row {
                denominator,
                numerators: columns.into_iter().zip(numerators).collect(),
            });
        }
        Ok(Form::System(system))
    }

    fn initial(&self, mut conditions: Vec<Condition>, function: &str) -> Result<Initial> {
        let Some(Condition {
            point,
            place: first,
            ..
        }) = conditions.first()
        else {
            return Ok(Initial::None);
        };
        let (point, first) = (point.clone(), *first);
        for other in &conditions[1..] {
            let (own, first) = (self.quote(other.place), self.quote(first));
            let alike = other.point.is_written_like(&point);
            let question = || {
                format!(
                    "whether {own} is at the same point as {first}; write that point in one way"
                )
            };
            let located = |error: Error| error.at(self.tree[other.place].span());
            if !alike
                && !other
                    .point
                    .sub(&point)
                    .vanishes()
                    .decide(question)
                    .map_err(located)?
            {
                return self.refuse(other.place, format!("{own} is not at the same point as {first}; give all conditions at one point"));
            }
        }
        conditions.sort_by_key(|condition| condition.order);
        for given in conditions.chunk_by(|a, b| a.order == b.order) {
            for again in &given[1..] {
                let name = || format!("{}({point})", derivative_name(function, again.order));
                let claim = || format!("the repeated condition on {}", name());
                // Formulas in the parameter are compared when the conditions are solved.
                let (Value::Number(first), Value::Number(second)) = (&given[0].value, &again.value)
                else {
                    continue;
                };
                let residual = second.sub(first);
                if !second.is_written_like(first)
                    && !residual.admits(self.budget().context, claim)?
                {
                    return self.refuse(
                        again.place,
                        format!(
                            "{} is given twice, with values that contradict each other; keep one",
                            name()
                        ),
                    );
                }
            }
        }
        conditions
            .dedup_by(|a, b| a.order == b.order && a.value.number().and(b.value.number()).is_ok());
        let derivatives = conditions
            .into_iter()
            .map(|condition| (condition.order, condition.value))
            .collect();
        Ok(Initial::Conditions {
            point,
            derivatives,
            function: function.to_owned(),
        })
    }
}
