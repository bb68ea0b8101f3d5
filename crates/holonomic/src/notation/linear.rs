//! The value of a tree as a linear form: an operator, perhaps applied to the unknown.

use std::cell::Cell;

use rug::Integer;

use super::forcing::Forcing;
use super::fraction::Fraction;
use super::lexer::OperatorSymbol;
use super::limits::{Budget, MAX_DEGREE};
use super::operator::{Arithmetic, OrePolynomial};
use super::sparse::{Sparse, term_bytes};
use super::tree::{Expr, Holds, Id, Operand, SyntaxTree, fold_balanced};
use super::vocabulary::{self, Function};
use super::{Mode, Reader, quoted};
use crate::exact::Scalar;
use crate::field::Element;
use crate::{Error, Result};

/// L alone, or L·y + f.
#[derive(Clone)]
pub(super) struct Linear {
    pub operator: OrePolynomial,
    /// The f, if L is applied to the unknown.
    pub free: Option<Fraction>,
    /// Further terms of f, in a recurrence. With them there is an f, though L may be zero.
    pub forcing: Forcing,
}

impl From<OrePolynomial> for Linear {
    fn from(operator: OrePolynomial) -> Self {
        Self {
            operator,
            free: None,
            forcing: Vec::new(),
        }
    }
}

impl From<Fraction> for Linear {
    fn from(coefficient: Fraction) -> Self {
        OrePolynomial::from(coefficient).into()
    }
}

impl Linear {
    pub fn is_coefficient(&self) -> bool {
        self.free.is_none() && self.operator.is_coefficient()
    }

    fn bytes(&self) -> f64 {
        let factors = self.forcing.iter().map(|(factor, _)| factor);
        self.operator.bytes() + factors.chain(&self.free).map(Fraction::bytes).sum::<f64>()
    }

    pub fn negated(mut self) -> Self {
        self.operator.negate();
        self.free.iter_mut().for_each(Fraction::negate);
        self.forcing
            .iter_mut()
            .for_each(|(factor, _)| factor.negate());
        self
    }
}

/// Gives trees their values.
pub(super) struct Evaluator<'a> {
    pub tree: &'a SyntaxTree<'a>,
    pub algebra: Arithmetic<'a>,
    pub variable: &'a str,
    /// What reads a formula in the parameter again, through the power that is needed.
    pub reader: &'a Reader,
    /// The first product like `D*t`, which some systems print for t·D.
    pub reversed: Cell<Option<Id>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        tree: &'a SyntaxTree<'a>,
        budget: &'a Budget<'a>,
        reader: &'a Reader,
        mode: Mode,
        variable: &'a str,
    ) -> Self {
        Self {
            tree,
            reader,
            algebra: Arithmetic { mode, budget },
            variable,
            reversed: Cell::new(None),
        }
    }

    pub fn budget(&self) -> &'a Budget<'a> {
        self.algebra.budget
    }

    pub fn quote(&self, id: Id) -> String {
        quoted(self.tree.source(id))
    }

    pub fn refuse<T>(&self, id: Id, message: impl Into<String>) -> Result<T> {
        Err(Error::invalid(message).at(self.tree[id].span()))
    }

    pub fn linear(&self, id: Id) -> Result<Linear> {
        let id = self.tree.ungrouped(id);
        self.budget()
            .scope(|| self.unscoped(id), Linear::bytes)
            .map_err(|error| error.at(self.tree[id].span()))
    }

    /// The value of a tree that holds neither an operator nor the unknown.
    pub fn coefficient(&self, id: Id) -> Result<Fraction> {
        let mut value = self.linear(id)?;
        if !value.is_coefficient() {
            return self.refuse(
                id,
                format!(
                    "{} must be a rational function of {}",
                    self.quote(id),
                    quoted(self.variable)
                ),
            );
        }
        Ok(value.operator.take(0))
    }

    /// The value of a formula, or the difference between the two sides of an equality.
    pub fn linear_relation(&self, id: Id) -> Result<Linear> {
        match &self.tree[id].expr {
            Expr::Equality(sides) if sides.len() == 2 => {
                self.add(self.linear(sides[0])?, self.linear(sides[1])?.negated())
            }
            _ => self.linear(id),
        }
    }

    fn unscoped(&self, id: Id) -> Result<Linear> {
        let node = &self.tree[id];
        let algebra = self.algebra;
        match &node.expr {
            Expr::Name if self.tree.source(id) == self.variable => Ok(Fraction::variable(1).into()),
            Expr::Name if self.tree.has_parameter(id) => {
                Ok(Fraction::from(Element::parameter()).into())
            }
            Expr::Name if vocabulary::constant(self.tree.source(id)).is_none() => {
                Err(Error::invalid(format!(
                    "{} is a free parameter or a second variable beside {}; put in its value",
                    self.quote(id),
                    quoted(self.variable)
                )))
            }
            Expr::Literal => Ok(Fraction::from(self.literal(id)?).into()),
            Expr::Unknown if algebra.mode == Mode::Sequence => {
                let name = self.tree.source(id);
                Err(Error::invalid(format!(
                    "{} needs an index, as in {name}({})",
                    self.quote(id),
                    self.variable
                )))
            }
            Expr::Unknown => self.unknown(0),
            Expr::Operator(OperatorSymbol::Euler, _) => {
                Ok(OrePolynomial::term(Fraction::variable(1), 1).into())
            }
            Expr::Operator(_, power) => Ok(algebra.generator(i64::from(*power))?.into()),
            Expr::Sum(terms) => self.sum(terms),
            Expr::Product(factors) => self.product(id, factors),
            Expr::Power { base, exponent } => self.power(id, *base, *exponent),
            Expr::Derivative { of, order } => self.derivative(*of, *order),
            Expr::At { function, point } => self.at(id, *function, *point),
            Expr::List(_) => Err(Error::invalid(
                "a list cannot be part of a formula; if this comma is a decimal comma, write a point",
            )),
            Expr::Equality(_) | Expr::Inequality(..) => Err(Error::invalid(
                "a relation cannot be part of a formula; set it apart with a comma",
            )),
            Expr::Call(..) if node.holds.any(Holds::UNKNOWN) => Err(nonlinear()),
            Expr::Call(..)
                if algebra.mode == Mode::Sequence
                    && let Some(value) = self.factorial_call(id)? =>
            {
                Ok(value)
            }
            Expr::Name | Expr::Call(..) | Expr::Ball { .. } => self.constant(id),
        }
    }

    fn unknown(&self, power: i64) -> Result<Linear> {
        Ok(Linear {
            operator: self.algebra.generator(power)?,
            free: Some(Fraction::default()),
            forcing: Vec::new(),
        })
    }

    /// A coefficient that only the evaluator of numbers can read, like `i` or `sqrt(-4)`.
    fn constant(&self, id: Id) -> Result<Linear> {
        let node = &self.tree[id];
        if self.tree.has_parameter(id) {
            return Err(Error::invalid(format!(
                "{} is not a rational function of the parameter, as a coefficient must be",
                self.quote(id)
            )));
        }
        let readable = node.holds == Holds::NOTHING
            && !matches!(node.expr, Expr::Call(Function::Unsupported, _));
        if readable {
            return Ok(self.constant_term(&self.number(id)?));
        }
        self.not_rational(id, readable)
    }

    fn not_rational(&self, id: Id, readable: bool) -> Result<Linear> {
        let what = match self.tree[id].expr {
            Expr::Call(..) if !readable && let Some(name) = self.callee(id) => {
                format!("{} is not allowed here", quoted(name))
            }
            _ => format!("{} is not rational", self.quote(id)),
        };
        Err(Error::invalid(format!(
            "{what}: a coefficient must be a polynomial or rational function of {}",
            quoted(self.variable)
        )))
    }

    /// The name that a call starts with.
    pub fn callee(&self, id: Id) -> Option<&'a str> {
        let name = self
            .tree
            .source(id)
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()?;
        (name.len() > 1 && name.starts_with(char::is_alphabetic)).then_some(name)
    }

    pub fn add(&self, a: Linear, b: Linear) -> Result<Linear> {
        let (applied, mut other) = if a.free.is_some() { (a, b) } else { (b, a) };
        let Some(free) = applied.free else {
            return Ok(self.algebra.add(other.operator, applied.operator)?.into());
        };
        let other_free = match other.free {
            Some(free) => free,
            None if other.is_coefficient() => other.operator.take(0),
            None => return Err(mixed()),
        };
        let free = Some(free.add(other_free, self.budget())?);
        let mut forcing = applied.forcing;
        for term in other.forcing {
            self.add_term(&mut forcing, term)?;
        }
        Ok(Linear {
            operator: self.algebra.add(applied.operator, other.operator)?,
            free,
            forcing,
        })
    }

    fn mul(&self, a: Linear, b: Linear) -> Result<Linear> {
        let is_function = |x: &Linear| x.is_forcing() || x.is_coefficient();
        if (a.is_forcing() || b.is_forcing()) && is_function(&a) && is_function(&b) {
            return self.mul_terms(a, b);
        }
        let (left, right) = match (&a.free, &b.free) {
            (Some(_), Some(_)) => return Err(nonlinear()),
            (Some(_), None) if !b.is_coefficient() => return Err(mixed()),
            (Some(_), None) => (b, a),
            (None, _) => (a, b),
        };
        Ok(Linear {
            operator: self.algebra.compose(&left.operator, &right.operator)?,
            free: right
                .free
                .map(|free| self.algebra.apply(&left.operator, free))
                .transpose()?,
            forcing: self.apply_to_terms(&left.operator, &right.forcing)?,
        })
    }

    fn inv(&self, value: Linear) -> Result<Linear> {
        if value.is_forcing() {
            return self.inv_term(value);
        }
        if value.free.is_some() {
            return Err(nonlinear());
        }
        Ok(self.algebra.inv(value.operator)?.into())
    }

    fn sum(&self, terms: &[Operand]) -> Result<Linear> {
        // Most terms of a large operator are plain `c*z^k`, which need no arithmetic.
        let (mut plain, mut others) = (Sparse::default(), Vec::new());
        for term in terms {
            let Some((literal, power)) = self.plain_term(term.id) else {
                others.push(term);
                continue;
            };
            let c = Element::from(self.literal(literal)?);
            self.budget().hold(term_bytes(&c), "this polynomial")?;
            plain.add_term(power, if term.inverse { -&c } else { c });
        }
        let plain = Linear::from(Fraction::from(plain));
        if others.is_empty() {
            return Ok(plain);
        }
        let signed = |term: &&Operand| {
            self.linear(term.id)
                .map(|value| if term.inverse { value.negated() } else { value })
        };
        let others = fold_balanced(&others, &signed, &|a, b| self.add(a, b))?;
        let sum = self.add(plain, others)?;
        // Where hypergeometric terms cancel, a coefficient is left.
        let acts = terms.iter().any(|term| self.tree[term.id].holds.acts());
        Ok(match sum.free {
            Some(free) if !acts && sum.forcing.is_empty() => free.into(),
            _ => sum,
        })
    }

    /// The literal c and the k of `c*z^k`, if k is within the limit.
    fn plain_term(&self, id: Id) -> Option<(Id, usize)> {
        let tree = self.tree;
        let Expr::Product(factors) = &tree[id].expr else {
            return None;
        };
        let [
            c @ Operand { inverse: false, .. },
            power @ Operand { inverse: false, .. },
        ] = factors[..]
        else {
            return None;
        };
        let (base, k) = match tree[power.id].expr {
            Expr::Power { base, exponent } => (base, tree.count(exponent)?),
            _ => (power.id, 1),
        };
        let is_variable =
            matches!(tree[base].expr, Expr::Name) && tree.source(base) == self.variable;
        (is_variable && matches!(tree[c.id].expr, Expr::Literal) && u64::from(k) <= MAX_DEGREE)
            .then_some((c.id, k as usize))
    }

    fn product(&self, id: Id, factors: &[Operand]) -> Result<Linear> {
        let acts = |factor: &Operand| self.tree[factor.id].holds.acts();
        let factor = |factor: &Operand| {
            let value = self.linear(factor.id)?;
            if factor.inverse {
                self.inv(value)
                    .map_err(|error| error.at(self.tree[factor.id].span()))
            } else {
                Ok(value)
            }
        };
        // From left to right, since `D(y)*x` is not `D(y*x)`; but coefficients may group.
        let mut runs = factors.chunk_by(|a, b| !acts(a) && !acts(b)).peekable();
        let mut product: Option<Linear> = None;
        while let Some(run) = runs.next() {
            let value = fold_balanced(run, &factor, &|a, b| self.mul(a, b))?;
            if value.is_forcing() && self.tree[id].holds.acts() {
                let culprit = run.iter().find(|x| factor(x).is_ok_and(|x| x.is_forcing()));
                let culprit = culprit.map_or(id, |culprit| culprit.id);
                let refusal = self.not_rational(culprit, true);
                return refusal.map_err(|error| error.at(self.tree[culprit].span()));
            }
            product = Some(match product {
                None => value,
                Some(left) => {
                    let moves =
                        left.free.is_none() && !left.is_coefficient() && value.is_coefficient();
                    if moves && runs.peek().is_none() && !value.operator.has_constant_coefficients()
                    {
                        self.reversed.set(self.reversed.get().or(Some(id)));
                    }
                    self.mul(left, value)?
                }
            });
        }
        Ok(product.expect("products are not empty"))
    }

    fn power(&self, id: Id, base: Id, exponent: Id) -> Result<Linear> {
        if self.tree[exponent].holds.any(Holds::UNKNOWN) {
            return Err(nonlinear());
        }
        let integer = match self.tree.count(exponent) {
            Some(count) => Some(Integer::from(count)),
            None if self.tree[exponent].holds != Holds::NOTHING
                || self.tree.has_parameter(exponent) =>
            {
                None
            }
            None => self
                .number(exponent)?
                .as_scalar()
                .and_then(Scalar::as_integer)
                .cloned(),
        };
        if self.tree[base].holds.any(Holds::UNKNOWN) {
            return if integer.is_some_and(|integer| integer == 1) {
                self.linear(base)
            } else {
                Err(nonlinear())
            };
        }
        let Some(integer) = integer else {
            if self.algebra.mode == Mode::Sequence && self.tree[exponent].holds == Holds::VARIABLE {
                return self.geometric(id, base, exponent);
            }
            return self.constant(id);
        };
        let Some(size) = integer.as_abs().to_u64() else {
            return Err(Error::limit("this exponent is past the limit of 2^64"));
        };
        let mut value = self.linear(base)?;
        if integer.is_negative() {
            value = self.inv(value)?;
        }
        if value.is_forcing() {
            return self.pow_terms(value, size);
        }
        Ok(self.algebra.pow(value.operator, size)?.into())
    }

    fn derivative(&self, of: Id, order: u32) -> Result<Linear> {
        if self.algebra.mode == Mode::Sequence {
            return Err(Error::invalid(
                "a recurrence has no derivatives; write its terms like a(n+1)",
            ));
        }
        let operator = self.algebra.generator(i64::from(order))?;
        let mut value = self.linear(of)?;
        match value.free {
            Some(_) => self.mul(operator.into(), value),
            None if value.is_coefficient() => Ok(self
                .algebra
                .apply(&operator, value.operator.take(0))?
                .into()),
            None => Err(Error::invalid(
                "an operator has no derivative; multiply by D instead",
            )),
        }
    }

    fn at(&self, id: Id, function: Id, point: Id) -> Result<Linear> {
        let (term, variable) = (self.quote(id), self.variable);
        if self.tree[id].holds == Holds::VALUE {
            // A second variable is the likelier fault.
            if matches!(self.tree[point].expr, Expr::Name) {
                self.linear(point)?;
            }
            return Err(Error::invalid(format!(
                "the value {term} stands inside a formula; give it as a condition of its own, after a comma"
            )));
        }
        if self.tree[point].holds.any(Holds::UNKNOWN) {
            return Err(nonlinear());
        }
        let argument = self.coefficient(point)?;
        let offset = argument
            .as_polynomial()
            .filter(|p| p.degree() == 1 && p.coefficient(1).is_one())
            .map(|p| p.coefficient(0));
        match (
            self.algebra.mode,
            offset.as_ref().and_then(Element::as_integer),
        ) {
            (Mode::Sequence, Some(shift)) if matches!(self.tree[function].expr, Expr::Unknown) => {
                self.unknown(shift.to_i64().unwrap_or(i64::MAX))
            }
            (Mode::Sequence, _) => Err(Error::invalid(format!(
                "the index in {term} must be {variable} plus or minus a whole number"
            ))),
            (_, Some(shift)) if shift.is_zero() => self.linear(function),
            _ => Err(Error::invalid(format!(
                "the argument in {term} must be {variable} alone; for a product, write `*`"
            ))),
        }
    }
}

fn nonlinear() -> Error {
    Error::invalid(
        "this is not linear in the unknown; only linear equations and recurrences can be solved",
    )
}

fn mixed() -> Error {
    Error::invalid(
        "an operator here acts on nothing, while other terms hold the unknown; put the unknown after every operator, or leave it out everywhere",
    )
}
