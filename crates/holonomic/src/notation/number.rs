//! The value of a tree as a number.

use midrad::{Complex, Mag, Real};
use rug::{Integer, Rational};

use super::linear::Evaluator;
use super::sparse::require_power;
use super::tree::{Expr, Id, fold_balanced};
use super::vocabulary::{self, ConstantName, Function};
use super::{Mode, quoted};
use crate::exact::{Poly, Scalar};
use crate::{Error, Number, Result};

const AVAILABLE: &str = "a number is made of digits, i, pi, e, euler_gamma, sqrt, exp, log, trigonometric and hyperbolic functions, gamma, zeta and root";

/// Every root of a polynomial is isolated, and takes about this much meanwhile.
const ROOT_BYTES: f64 = 2048.0;

impl Evaluator<'_> {
    pub fn number(&self, id: Id) -> Result<Number> {
        let id = self.tree.ungrouped(id);
        let located = |error: Error| error.at(self.tree[id].span());
        let value = self.unlocated_number(id).map_err(located)?;
        // Sums and products are no longer than their parts, which a symbolic number keeps alive.
        if let (Expr::Literal | Expr::Power { .. } | Expr::Call(..), Some(value)) =
            (&self.tree[id].expr, value.as_scalar())
        {
            self.budget()
                .hold(value.bits() as f64 / 8.0, "this number")
                .map_err(located)?;
        }
        Ok(value)
    }

    fn unlocated_number(&self, id: Id) -> Result<Number> {
        match &self.tree[id].expr {
            Expr::Literal => Ok(self.literal(id)?.into()),
            Expr::Name => match vocabulary::constant(self.tree.source(id))
                .filter(|_| self.tree.is_constant(id))
            {
                Some(ConstantName::I) => Ok(Number::i()),
                Some(ConstantName::Named(constant)) => Ok(constant.into()),
                None => Err(Error::invalid(format!(
                    "{} is not a number; put in the value of this parameter: {AVAILABLE}",
                    self.quote(id)
                ))),
            },
            Expr::Sum(terms) => fold_balanced(
                terms,
                &|term| {
                    self.number(term.id)
                        .map(|value| if term.inverse { value.neg() } else { value })
                },
                &|a, b| Ok(a.add(&b)),
            ),
            Expr::Product(factors) => {
                let product = |inverse: bool| {
                    let ids: Vec<Id> = factors
                        .iter()
                        .filter(|factor| factor.inverse == inverse)
                        .map(|factor| factor.id)
                        .collect();
                    (!ids.is_empty())
                        .then(|| fold_balanced(&ids, &|id| self.number(*id), &|a, b| Ok(a.mul(&b))))
                        .transpose()
                };
                let top = product(false)?.unwrap_or_else(|| Number::from(1));
                product(true)?.map_or_else(|| Ok(top.clone()), |bottom| top.div(&bottom))
            }
            Expr::Power { base, exponent } => self
                .number(*base)?
                .pow_within(&self.number(*exponent)?, self.budget().context),
            Expr::Call(function, arguments) => self.call(id, *function, arguments),
            Expr::Ball { middle, radius } => self.ball(*middle, *radius),
            Expr::List(items) if items.is_empty() => {
                Err(Error::invalid("these brackets are empty"))
            }
            Expr::List(_) => Err(Error::invalid(
                "one number is needed here, not a list; if this comma is a decimal comma, write a point",
            )),
            _ => Err(Error::invalid(format!(
                "{} is not a number; if it is a statement of its own, set it apart with a comma",
                self.quote(id)
            ))),
        }
    }

    /// The exact value of digits with a point and an exponent.
    pub fn literal(&self, id: Id) -> Result<Scalar> {
        let text = self.tree.source(id);
        if let Ok(small) = text.parse::<i64>() {
            return Ok(small.into());
        }
        self.budget()
            .require(4.0 * text.len() as f64, "this number")?;
        let text = text.replace('_', "");
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        let mantissa =
            bigmul::from_decimal(&[whole, decimals].concat()).expect("the lexer saw digits");
        if mantissa.is_zero() {
            return Ok(Scalar::zero());
        }
        let exponent = exponent
            .parse()
            .unwrap_or(i64::MAX)
            .saturating_sub(decimals.len() as i64);
        require_power(
            &Scalar::from(10),
            exponent.unsigned_abs() as f64,
            self.budget(),
        )?;
        let power = bigmul::pow(&Integer::from(10), exponent.unsigned_abs());
        Ok(if exponent < 0 {
            Rational::from((mantissa, power)).into()
        } else {
            bigmul::mul(&mantissa, &power).into()
        })
    }

    fn call(&self, id: Id, function: Function, arguments: &[Id]) -> Result<Number> {
        match (function, arguments) {
            (Function::Sqrt, &[x]) => self.number(x)?.sqrt(),
            (Function::Defined(index), _) => Ok(self.tree.value(index).clone()),
            (Function::Cbrt, &[x]) => self.number(x)?.cbrt(),
            (Function::Exp, &[x]) => self.number(x)?.exp(),
            (Function::Log, &[x]) => self.number(x)?.log(),
            (Function::Conjugate, &[x]) => Ok(self.number(x)?.conj()),
            (Function::RealPart, &[x]) => Ok(self.number(x)?.re()),
            (Function::ImaginaryPart, &[x]) => Ok(self.number(x)?.im()),
            (Function::Trigonometric(function), &[x]) => self.number(x)?.trigonometric(function),
            (Function::Reciprocal(function), &[x]) => self.number(x)?.reciprocal(function),
            (Function::Zeta, &[x]) => self.number(x)?.zeta(),
            (Function::Polygamma, &[x]) => self.number(x)?.polygamma(0),
            (Function::Polygamma, &[k, x]) if let Some(k) = self.tree.count(k) => {
                self.number(x)?.polygamma(k)
            }
            (Function::Gamma, &[x]) => self.number(x)?.gamma(),
            (Function::Factorial, &[x]) => self.number(x)?.add(&Number::from(1)).gamma(),
            (Function::Complex, &[re, im]) => {
                Ok(self.number(re)?.add(&self.number(im)?.mul(&Number::i())))
            }
            (Function::Root, &[polynomial, near]) => {
                Number::root_near(&self.polynomial(polynomial)?, &self.number(near)?)
            }
            (Function::IndexedRoot, _) => self.indexed_root(arguments),
            (Function::Root, _) => Err(Error::invalid(
                "a root takes a polynomial and a number near the root, as in root(z^3-z-1, 1.32)",
            )),
            (
                Function::Sqrt
                | Function::Cbrt
                | Function::Exp
                | Function::Log
                | Function::Trigonometric(_)
                | Function::Reciprocal(_)
                | Function::Zeta
                | Function::Gamma
                | Function::Factorial,
                _,
            ) => Err(Error::invalid(
                "this function takes one argument; if this comma is a decimal comma, write a point",
            )),
            _ => {
                let name = self.callee(id).map_or_else(|| self.quote(id), quoted);
                Err(Error::invalid(format!(
                    "{name} is not available in this form: {AVAILABLE}"
                )))
            }
        }
    }

    /// `Root[f, k]`, `Root[f, k, method]` or `Root[{f, near}]`.
    fn indexed_root(&self, arguments: &[Id]) -> Result<Number> {
        let polynomial = |f: Id| match &self.tree[f].expr {
            Expr::Call(Function::Lambda, parts) if parts.len() == 2 => self.polynomial(parts[1]),
            _ => self.polynomial(f),
        };
        match *arguments {
            [f, index] | [f, index, _] if let Some(index) = self.tree.count(index) => {
                Number::indexed_root(&polynomial(f)?, index as usize)
            }
            [pair]
                if let Expr::List(pair) = &self.tree[pair].expr
                    && let [f, near] = pair[..] =>
            {
                Number::root_near(&polynomial(f)?, &self.number(near)?)
            }
            _ => Err(Error::invalid(
                "Root takes a polynomial and the number of a root, as in Root[#^3 - # - 1 &, 1]",
            )),
        }
    }

    /// The polynomial of a root, in a variable of its own.
    fn polynomial(&self, polynomial: Id) -> Result<Poly> {
        let variable = self
            .tree
            .names_in(polynomial)
            .find(|name| vocabulary::constant(name).is_none() && self.tree.parameter != Some(name));
        let hint = "the first argument of root must be a polynomial, as in root(z^3-z-1, 1.32)";
        let Some(variable) = variable else {
            return self.refuse(polynomial, hint);
        };
        let own = Evaluator::new(
            self.tree,
            self.budget(),
            self.reader,
            Mode::Numbers,
            variable,
        );
        let mut value = own.linear_relation(polynomial)?;
        let is_coefficient = value.is_coefficient();
        match value.operator.take(0).as_polynomial() {
            Some(sparse) if is_coefficient && sparse.degree() > 0 => {
                self.budget()
                    .require(ROOT_BYTES * sparse.degree() as f64, "isolating these roots")?;
                let rational = sparse.to_dense(self.budget())?.as_rational().cloned();
                rational.map_or_else(|| self.refuse(polynomial, "the polynomial of a root must have rational or complex rational coefficients"), Ok)
            }
            _ => self.refuse(polynomial, hint),
        }
    }

    /// A real middle gives an interval, and any other a square that holds the disk.
    fn ball(&self, middle: Option<Id>, radius: Id) -> Result<Number> {
        let middle = middle.map_or_else(|| Ok(Number::from(0)), |middle| self.number(middle))?;
        let size = self.number(radius)?;
        let Some(size) = size
            .as_scalar()
            .filter(|size| size.is_real() && !size.re.is_negative())
        else {
            return self.refuse(radius, "the radius of a ball must be a rational that is not negative; to choose a sign, write + or -");
        };
        if size.is_zero() {
            return Ok(middle);
        }
        let error = Real::around_zero(
            Mag::from_integer(size.re.numer()) / Mag::from_integer_down(size.re.denom()),
        );
        // The square holds the interval too, so it also serves where that stays undecided.
        let is_real = middle.is_real().is_proved();
        let im = if is_real { Real::zero() } else { error.clone() };
        Ok(middle.add(&Number::from_ball(Complex::new(error, im))))
    }
}
