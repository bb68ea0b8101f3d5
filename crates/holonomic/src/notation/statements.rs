//! Sorts the statements of a text into the equation, its conditions and its range.

use super::Mode;
use super::forcing::Forcing;
use super::fraction::Fraction;
use super::linear::Evaluator;
use super::operator::OrePolynomial;
use super::tree::{Expr, Holds, Id};
use super::vocabulary::Function;
use crate::initial::Value;
use crate::{Error, Number, Result};

/// A given value of the unknown or of a derivative.
pub(super) struct Condition {
    pub order: usize,
    pub point: Number,
    pub value: Value,
    /// The text that names the value.
    pub place: Id,
}

pub(super) struct Statements {
    pub main: Id,
    pub conditions: Vec<Condition>,
    pub ranges: Vec<Id>,
}

#[derive(Default)]
struct Sorted {
    mains: Vec<Id>,
    conditions: Vec<Condition>,
    ranges: Vec<Id>,
}

impl Evaluator<'_> {
    fn noun(&self) -> &'static str {
        if self.algebra.mode == Mode::Sequence {
            "recurrence"
        } else {
            "equation"
        }
    }

    pub fn statements(&self, items: &[Id]) -> Result<Statements> {
        let mut sorted = Sorted::default();
        items
            .iter()
            .try_for_each(|item| self.sort(*item, &mut sorted))?;
        let Sorted {
            mains,
            conditions,
            ranges,
        } = sorted;
        let noun = self.noun();
        match mains[..] {
            [main] => Ok(Statements {
                main,
                conditions,
                ranges,
            }),
            [] if items.is_empty() => Err(Error::invalid(format!("the {noun} is empty"))),
            [] => Err(Error::invalid(format!(
                "the text has no {noun}; add the {noun} that these values belong to"
            ))),
            [first, second, ..] => {
                self.check_decimal_commas(&mains)?;
                // A stray word or number is likelier at fault than a statement with the unknown.
                let stray = mains
                    .iter()
                    .copied()
                    .find(|id| !self.tree[*id].holds.acts())
                    .unwrap_or(second);
                let kept = if stray == first { second } else { first };
                let hint = if self.algebra.mode == Mode::Sequence {
                    ""
                } else {
                    ", or a system as its matrix"
                };
                self.refuse(stray, format!(
                    "{} stands apart from the {noun} {}; give one {noun}{hint}, and break its lines beside an operator or after a `\\`",
                    self.quote(stray),
                    self.quote(kept)
                ))
            }
        }
    }

    /// Refuses statements that a comma between two digits may have cut apart.
    pub fn check_decimal_commas(&self, statements: &[Id]) -> Result<()> {
        let text = self.tree.text.as_bytes();
        let edges = statements
            .iter()
            .map(|id| self.tree[*id].span())
            .flat_map(|span| [span.start.saturating_sub(2), span.end.saturating_sub(1)]);
        for start in edges {
            if let Some([b'0'..=b'9', b',', b'0'..=b'9']) = text.get(start..start + 3) {
                let message = "a comma separates values; write a decimal with a point, as in 0.5, and no comma between thousands";
                return Err(Error::invalid(message).at(start + 1..start + 2));
            }
        }
        Ok(())
    }

    fn sort(&self, id: Id, sorted: &mut Sorted) -> Result<()> {
        let node = &self.tree[id];
        match &node.expr {
            Expr::List(items)
                if node.holds.any(Holds::RELATION | Holds::VALUE)
                    || node.holds.acts() && self.matrix_of(id).is_none()
                    || items.is_empty() =>
            {
                items.iter().try_for_each(|item| self.sort(*item, sorted))?;
            }
            Expr::Call(Function::Solver, arguments) if !arguments.is_empty() => {
                // The other arguments name the unknown and the variable, or give conditions.
                let further = arguments[1..]
                    .iter()
                    .filter(|id| self.tree[**id].holds.any(Holds::VALUE));
                arguments[..1]
                    .iter()
                    .chain(further)
                    .try_for_each(|item| self.sort(*item, sorted))?;
            }
            Expr::Call(Function::Lambda, arguments) if arguments.len() == 2 => {
                self.sort(arguments[1], sorted)?
            }
            Expr::Call(Function::Holonomic, arguments) => {
                self.holonomic_function(id, arguments, sorted)?
            }
            Expr::Inequality(..) => sorted.ranges.push(id),
            _ if node.holds.any(Holds::VALUE) && !node.holds.any(Holds::UNKNOWN) => {
                self.condition(id, &mut sorted.conditions)?
            }
            _ => sorted.mains.push(id),
        }
        Ok(())
    }

    /// SymPy's `HolonomicFunction(operator, x, x0, [y(x0), y'(x0), …])`.
    fn holonomic_function(&self, id: Id, arguments: &[Id], sorted: &mut Sorted) -> Result<()> {
        let names_variable = |id: &Id| self.tree[*id].holds == Holds::VARIABLE;
        match arguments {
            [operator, variable] | [operator, variable, _] if names_variable(variable) => sorted.mains.push(*operator),
            [operator, variable, point, values]
                if names_variable(variable)
                    && !self.tree[*values].holds.any(Holds::RELATION)
                    && let Expr::List(values) = &self.tree[*values].expr =>
            {
                sorted.mains.push(*operator);
                let point = self.number(*point)?;
                for (order, &place) in values.iter().enumerate() {
                    sorted.conditions.push(Condition { order, point: point.clone(), value: self.value(place)?, place });
                }
            }
            _ => return self.refuse(id, "write HolonomicFunction(OPERATOR, x, x0, [y(x0), y'(x0)]); for a solution given by exponents, pass the operator alone and its coordinates (--init)"),
        }
        Ok(())
    }

    /// `y'(0) = 1`, or `a(0) = a(1) = 1`.
    fn condition(&self, id: Id, conditions: &mut Vec<Condition>) -> Result<()> {
        let example = if self.algebra.mode == Mode::Sequence {
            "a(0) = 1, a(1) = 2"
        } else {
            "y(0) = 1, y'(0) = 2"
        };
        let malformed = || {
            self.refuse(
                id,
                format!(
                    "{} is not a condition; give each value by itself, as in {example}",
                    self.quote(id)
                ),
            )
        };
        let Expr::Equality(sides) = &self.tree[id].expr else {
            return malformed();
        };
        let (places, values): (Vec<Id>, Vec<Id>) = sides
            .iter()
            .partition(|side| self.tree[**side].holds.any(Holds::VALUE));
        let [value] = values[..] else {
            return malformed();
        };
        let value = self.value(value)?;
        for place in places {
            let Some((order, Some(point))) = self.derivative_at(place) else {
                return malformed();
            };
            super::limits::check_order(order).map_err(|error| error.at(self.tree[place].span()))?;
            if self.direction_to_infinity(point)?.is_some() {
                return self.refuse(point, match self.algebra.mode {
                    Mode::Sequence => "a value can only be given at a finite index",
                    _ => "a condition can only be at a finite point; to start at infinity, give the first terms there with --like, and begin --path with inf",
                });
            }
            conditions.push(Condition {
                order: order as usize,
                point: self.number(point)?,
                value: value.clone(),
                place,
            });
        }
        Ok(())
    }

    /// The order of a derivative of the unknown, and the fixed point if it is taken at one.
    fn derivative_at(&self, id: Id) -> Option<(u64, Option<Id>)> {
        let (inner, order) = match &self.tree[self.tree.ungrouped(id)].expr {
            Expr::Unknown => return Some((0, None)),
            Expr::At { function, point } => {
                let (order, None) = self.derivative_at(*function)? else {
                    return None;
                };
                let is_variable = self.tree.source(self.tree.ungrouped(*point)) == self.variable;
                return Some((order, (!is_variable).then_some(*point)));
            }
            Expr::Derivative { of, order } if !self.tree[*of].holds.any(Holds::VALUE) => {
                (*of, *order)
            }
            Expr::Product(factors) => match factors[..] {
                [left, right] if !right.inverse => {
                    (right.id, self.tree.power_of_derivation(left.id)?)
                }
                _ => return None,
            },
            _ => return None,
        };
        self.derivative_at(inner)
            .map(|(below, point)| (below + u64::from(order), point))
    }

    /// The operator L and the right side f of the main statement, L·y = f, in a differential equation.
    pub fn operator_and_right_side(&self, main: Id) -> Result<(OrePolynomial, Fraction)> {
        self.sides(main)
            .map(|(operator, right_side, _)| (operator, right_side))
    }

    /// The operator, and the rational and the hypergeometric part of the right side.
    pub fn sides(&self, main: Id) -> Result<(OrePolynomial, Fraction, Forcing)> {
        let value = match &self.tree[main].expr {
            Expr::Equality(sides) => {
                // Mathematica remembers values by `a[n_] := a[n] = …`.
                let remembers = sides.len() == 3
                    && self.tree.source(sides[0]).replace('_', "") == self.tree.source(sides[1]);
                let [left, right] = sides[usize::from(remembers)..] else {
                    return self.refuse(
                        main,
                        format!(
                            "this {} has more than one `=`; separate statements with commas",
                            self.noun()
                        ),
                    );
                };
                let (mut left, mut right) = (self.linear(left)?, self.linear(right)?);
                if (left.is_coefficient() || left.is_forcing()) && !right.is_coefficient() {
                    std::mem::swap(&mut left, &mut right);
                }
                if left.free.is_none() && !left.is_coefficient() && right.is_coefficient() {
                    return Ok((left.operator, right.operator.take(0), Vec::new()));
                }
                if left.free.is_none() && !left.is_coefficient() && right.is_forcing() {
                    return Ok((left.operator, right.free.unwrap_or_default(), right.forcing));
                }
                self.add(left, right.negated())
                    .map_err(|error| error.at(self.tree[main].span()))?
            }
            _ => self.linear(main)?,
        };
        if value.operator.is_zero() {
            return self.refuse(
                main,
                format!(
                    "the operator is zero, so this is no {}: its terms cancel",
                    self.noun()
                ),
            );
        }
        let mut moved = value.negated();
        moved.operator.negate();
        Ok((
            moved.operator,
            moved.free.unwrap_or_default(),
            moved.forcing,
        ))
    }
}
