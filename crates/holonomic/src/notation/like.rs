//! The first terms of a solution: a formula, multiplied out in the local variable t.

use std::cmp::Ordering;
use std::sync::Arc;

use rug::{Integer, Rational};

use super::linear::Evaluator;
use super::tree::{Expr, Id};
use super::vocabulary::Function;
use super::{Mode, Reader, quoted};
use crate::exact::Scalar;
use crate::field::Element;
use crate::initial::{Behaviour, Datum, Deferred, Heading, Initial, Leading};
use crate::number::Verdict;
use crate::number::laurent::{Attempt, Laurent, NoSeries};
use crate::{Equation, Error, Number, Result};

/// The most terms of a formula, and the highest power of a sum.
const MOST_TERMS: usize = 2000;
const MOST_POWER: u32 = 100;
/// The first term of a divisor is sought up to this power of the parameter.
const MOST_SEARCHED: i64 = 254;
/// Constants are expanded at least this far, which mostly shows on which side of the cut they lie.
const FEWEST_POWERS: i64 = 2;
/// The name of the remainder. Alone it stands for `?`.
const REMAINDER: &str = "O";

impl Reader {
    /// Picks the solution of an equation that starts with these terms, at the start of the path.
    ///
    /// The text has one formula in the equation's variable, or one for each component of a system. It
    /// fixes every coefficient below its `O(…)`, or else through its own highest power. A `?` leaves a
    /// component free. If the equation's text names no variable, the formula may use x, z or t.
    ///
    /// ```
    /// use holonomic::{Accuracy, Reader};
    ///
    /// let reader = Reader::default();
    /// let k0 = reader.like(reader.equation("z*Dz^2 + Dz - z")?, "-log(z/2) - euler_gamma")?;
    /// assert!(k0.eval(2.into(), Accuracy::Digits(20))?.to_string().starts_with("[0.11389387274"));
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// Whether exactly one solution fits is found out when the equation is evaluated.
    pub fn like(&self, mut equation: Equation, text: &str) -> Result<Equation> {
        equation.require_no_conditions("first terms (--like)")?;
        let (reader, formulas) = (self.clone(), text.replace('?', REMAINDER));
        let (count, variable) = self.read(&formulas, Mode::Numbers, |parsed| {
            let (tree, items) = (parsed.evaluator.tree, parsed.list()?);
            let names = || {
                let all = items.iter().flat_map(|item| tree.free_names(*item));
                all.filter(|id| !(tree.is_constant(*id) || tree.has_parameter(*id) || tree.source(*id) == REMAINDER))
            };
            let variable = names()
                .map(|id| tree.source(id))
                .find(|name| equation.variable_choices.contains(name))
                .unwrap_or(&equation.variable);
            match names().find(|id| tree.source(*id) != variable) {
                Some(id) => parsed.evaluator.refuse(id, format!(
                    "{} is not the equation's variable, which is {}; if it is a parameter, put in its value",
                    quoted(tree.source(id)),
                    quoted(variable)
                )),
                None => Ok((items.len(), variable.to_owned())),
            }
        })?;
        equation.variable.clone_from(&variable);
        let needed = if equation.is_system() {
            equation.order()
        } else {
            1
        };
        if count != needed {
            let hint = if needed > 1 {
                ", one for each component; write ? to leave one free"
            } else {
                ""
            };
            let plural = if needed > 1 { "s" } else { "" };
            return Err(Error::invalid(format!(
                "the first terms need {needed} formula{plural}, not {count}{hint}"
            )));
        }
        let read = move |(heading, last): (Heading, i64)| {
            let behaviours = reader.read(&formulas, Mode::Numbers, |parsed| {
                let local = Local {
                    evaluator: &parsed.evaluator,
                    variable: &variable,
                    heading: &heading,
                    last,
                };
                parsed
                    .list()?
                    .iter()
                    .map(|item| local.behaviour(*item))
                    .collect()
            });
            behaviours.map_err(Error::unplaced)
        };
        equation.parameter = equation.parameter.or_else(|| self.parameter.clone());
        equation.initial = Initial::Like(Deferred {
            text: text.to_owned(),
            read: Arc::new(read),
        });
        Ok(equation)
    }
}

/// A constant times a monomial, in which the logarithm has a plain power.
#[derive(Clone)]
struct Summand {
    monomial: Leading,
    series: Laurent,
    /// The constant, if it is a rational function of the parameter.
    exact: Option<Element>,
    is_remainder: bool,
}

type Summands = Vec<Summand>;

/// Multiplies out, with constants that are known through the power `last` of the parameter.
#[derive(Clone, Copy)]
struct Local<'a> {
    evaluator: &'a Evaluator<'a>,
    variable: &'a str,
    heading: &'a Heading,
    last: i64,
}

impl Local<'_> {
    fn behaviour(self, id: Id) -> Result<Option<Behaviour>> {
        if self
            .evaluator
            .tree
            .source(self.evaluator.tree.ungrouped(id))
            == REMAINDER
        {
            return Ok(None);
        }
        // Poles make products lose terms, which a second attempt makes up for.
        let mut working = Self {
            last: self.last.max(FEWEST_POWERS),
            ..self
        };
        loop {
            let all = match working.terms(id) {
                // A divisor may start after the powers that are kept.
                Err(NoSeries::Short(_)) if working.last < MOST_SEARCHED => {
                    working.last = 2 * working.last + 2;
                    continue;
                }
                all => all?,
            };
            let (remainders, terms): (Summands, Summands) =
                all.into_iter().partition(|term| term.is_remainder);
            let lacking = terms
                .iter()
                .map(|term| self.last + 1 - term.series.order())
                .fold(0, i64::max);
            if lacking > 0 {
                working.last += lacking;
                continue;
            }
            let term = |term: Summand| {
                let factorial = Number::from(Integer::from(Integer::factorial(
                    term.monomial.power as u32,
                )));
                let mut datum = Datum::from(term.series);
                datum.is_number = !self.evaluator.tree.has_parameter(id)
                    || term.exact.is_some_and(|c| !c.has_parameter());
                let last = if datum.is_number { 0 } else { self.last };
                datum
                    .coefficients
                    .truncate((last + 1 - datum.start).max(0) as usize);
                datum
                    .coefficients
                    .iter_mut()
                    .for_each(|c| *c = c.mul(&factorial));
                (term.monomial, datum)
            };
            let remainders = remainders.into_iter().map(|term| term.monomial).collect();
            return Ok(Some(Behaviour {
                terms: terms.into_iter().map(term).collect(),
                remainders,
            }));
        }
    }

    fn number(self, value: &Number) -> Summand {
        let monomial = Leading {
            exponential: Vec::new(),
            exponent: Element::zero(),
            power: 0,
        };
        let series = Laurent::constant(value, self.last as usize + 1);
        Summand {
            monomial,
            series,
            exact: Some(Element::from_number(value)),
            is_remainder: false,
        }
    }

    fn power_of_t(self, exponent: Element) -> Summand {
        let mut term = self.number(&1.into());
        term.monomial.exponent = exponent;
        term
    }

    fn unfit<T>(self, id: Id, cause: &str) -> Attempt<T> {
        Err(Error::invalid(format!(
            "{} is not a sum of powers and logarithms of the distance from the start: {cause}",
            self.evaluator.quote(id)
        ))
        .into())
    }

    fn terms(self, id: Id) -> Attempt<Summands> {
        let (evaluator, tree) = (self.evaluator, self.evaluator.tree);
        let id = tree.ungrouped(id);
        evaluator.budget().require(0.0, "this formula")?;
        if !tree
            .names_in(id)
            .any(|name| name == self.variable || name == REMAINDER)
        {
            if !tree.has_parameter(id) {
                return Ok(sum(vec![self.number(&evaluator.number(id)?)])?);
            }
            let exact = evaluator
                .coefficient(id)
                .ok()
                .and_then(|value| Some(value.as_polynomial()?.coefficient(0)));
            return Ok(sum(vec![Summand {
                series: evaluator.series(id, self.last + 1)?,
                exact,
                ..self.number(&1.into())
            }])?);
        }
        match &tree[id].expr {
            Expr::Name if tree.source(id) == REMAINDER => Ok(vec![Summand {
                is_remainder: true,
                ..self.number(&1.into())
            }]),
            Expr::Name if self.heading.start.direction_to_infinity().is_some() => {
                Ok(vec![self.power_of_t((-1).into())])
            }
            Expr::Name => Ok(sum(vec![
                self.number(&self.heading.start),
                self.power_of_t(1.into()),
            ])?),
            Expr::Sum(operands) => {
                let mut all = Vec::new();
                for operand in operands {
                    let sign = self.number(&if operand.inverse { -1 } else { 1 }.into());
                    all.extend(product(&self.terms(operand.id)?, &[sign])?);
                }
                Ok(sum(all)?)
            }
            Expr::Product(factors) => {
                factors
                    .iter()
                    .try_fold(vec![self.number(&1.into())], |left, factor| {
                        let right = self.terms(factor.id)?;
                        match factor.inverse {
                            true => product(
                                &left,
                                &self.power(factor.id, right, &self.number(&(-1).into()))?,
                            ),
                            false => product(&left, &right),
                        }
                    })
            }
            Expr::Power { base, exponent }
                if !tree.names_in(*base).any(|name| name == self.variable) =>
            {
                let logarithm = self.log(id, self.terms(*base)?)?;
                self.exp(id, product(&logarithm, &self.terms(*exponent)?)?)
            }
            Expr::Power { base, exponent } => match &self.terms(*exponent)?[..] {
                [] => Ok(vec![self.number(&1.into())]),
                [exponent] if is_constant(exponent) => self.power(id, self.terms(*base)?, exponent),
                _ => self.unfit(id, "its exponent varies"),
            },
            Expr::Call(function, arguments) if let [x] = arguments[..] => {
                let root = |order: i64| {
                    self.power(
                        id,
                        self.terms(x)?,
                        &self.number(&Rational::from((1, order)).into()),
                    )
                };
                match function {
                    Function::Sqrt => root(2),
                    Function::Cbrt => root(3),
                    Function::Log => self.log(id, self.terms(x)?),
                    Function::Exp => self.exp(id, self.terms(x)?),
                    _ => self.unfit(id, "write out the first terms of this function"),
                }
            }
            _ => self.unfit(id, "write it with sums, products, powers, log and exp"),
        }
    }

    /// The one term c·t^ν of an argument.
    fn single(self, id: Id, terms: Summands) -> Attempt<Summand> {
        match <[Summand; 1]>::try_from(terms) {
            Ok([term]) if term.monomial.power == 0 && !term.is_remainder => Ok(term),
            Err(terms) if terms.is_empty() => self.unfit(id, "it divides by zero, or takes a root or a logarithm of zero"),
            _ => self.unfit(id, "only a multiple of that distance can be a divisor, or have a fractional power or a logarithm; write out the first terms"),
        }
    }

    fn power(self, id: Id, base: Summands, exponent: &Summand) -> Attempt<Summands> {
        let Some(exact) = &exponent.exact else {
            return self.unfit(
                id,
                "its exponent is not a rational function of the parameter",
            );
        };
        let is_plain =
            matches!(&base[..], [term] if term.monomial.power == 0 && !term.is_remainder);
        if let Some(count) = exact
            .as_integer()
            .and_then(Integer::to_u32)
            .filter(|_| !is_plain)
        {
            if count > MOST_POWER {
                let message = format!(
                    "this power of a sum is past the limit of {MOST_POWER}; write out the first terms"
                );
                return Err(Error::limit(message).into());
            }
            return (0..count).try_fold(vec![self.number(&1.into())], |power, _| {
                product(&power, &base)
            });
        }
        let mut term = self.single(id, base)?;
        let turns = if exact.as_integer().is_some() {
            0
        } else {
            self.turns(id, &term)?
        };
        let phase = exponent
            .series
            .mul(&exponent.series.lift(two_pi_i(turns)))?
            .exp()?;
        let (series, value) = match exact.has_parameter() {
            true => (term.series.pow(&exponent.series)?, None),
            false => (
                term.series.pow_constant(&exact.to_number()?)?,
                Some(exact.to_number()?),
            ),
        };
        term.exact = match (&term.exact, value) {
            (Some(c), Some(value)) if !c.has_parameter() => Some(Element::from_number(
                &c.to_number()?
                    .pow(&value)?
                    .mul(&two_pi_i(turns).mul(&value).exp()?),
            )),
            (Some(c), _) => match exact.as_integer().and_then(Integer::to_i16) {
                Some(n) if n < 0 => Some(c.inv()?.pow(n.unsigned_abs().into())),
                n => n.map(|n| c.pow(n as u64)),
            },
            (None, _) => None,
        };
        term.series = series.mul(&phase)?;
        term.monomial.exponent = &term.monomial.exponent * exact;
        term.monomial
            .exponential
            .iter_mut()
            .for_each(|(_, c)| *c = &*c * exact);
        Ok(vec![term])
    }

    /// The k with log(c·t^ν) = log c + ν·log t + 2πi·k, all principal, where the path starts.
    fn turns(self, id: Id, term: &Summand) -> Attempt<i64> {
        let Some(order) = term
            .monomial
            .exponent
            .as_scalar()
            .filter(|order| order.is_real() && term.monomial.exponential.is_empty())
        else {
            return self.unfit(id, "its base is not a rational power");
        };
        let Heading { start, next } = self.heading;
        let next = next.clone().unwrap_or_else(|| start.add(&1.into()));
        // Along a ray from V, arg t only tends to that of 1/C, from the side that V/C is not on.
        let (direction, tilt) = match (start.direction_to_infinity(), next.direction_to_infinity())
        {
            (Some(ray), _) => (ray.conj(), next.mul(&ray.conj()).im().neg()),
            (_, Some(ray)) => (ray.clone(), 0.into()),
            _ => (next.sub(start), 0.into()),
        };
        if order.is_zero() || direction.vanishes().is_proved() {
            return Ok(0);
        }
        let order = Number::from(order.clone());
        let valuation = term.series.valuation()?;
        let constant = Datum::from(term.series.clone()).coefficient(valuation);
        let value = constant.mul(&direction.pow(&order)?);
        let excess = value
            .log()?
            .sub(&constant.log()?)
            .sub(&direction.log()?.mul(&order));
        let ball = excess
            .div(&two_pi_i(1))?
            .ball(64, self.evaluator.budget().context)?;
        let question = || format!("the branch of {}", self.evaluator.quote(id));
        let turns = ball
            .re()
            .nearest_integer()
            .to_i64()
            .filter(|_| ball.rad().exponent() < -2);
        let sign = |x: &Number| x.sign_of_real_part(question);
        // A number on the cut crosses it if its argument rises at all. The parameter moves it most.
        let crosses = |x: &Number, rises: bool| {
            Ok::<_, Error>(rises && sign(&x.im())?.is_eq() && sign(x)?.is_lt())
        };
        let is_near_cut = |x: &Number| {
            x.rough().im().contains_zero() && x.rough().re().sign() != Some(Ordering::Greater)
        };
        let drift = match is_near_cut(&constant) || is_near_cut(&value) {
            true => drift(term, &constant, question)?,
            false => Ordering::Equal,
        };
        let change = i64::from(crosses(&constant, drift.is_gt())?)
            - i64::from(crosses(
                &value,
                drift.then(sign(&tilt.mul(&order))?).is_gt(),
            )?);
        let undecided = || {
            Error::new(
                crate::ErrorKind::Undecided,
                format!("could not decide {}", question()),
            )
        };
        Ok(turns.ok_or_else(undecided)? + change)
    }

    fn log(self, id: Id, argument: Summands) -> Attempt<Summands> {
        let term = self.single(id, argument)?;
        let turns = two_pi_i(self.turns(id, &term)?);
        let constant = match term.exact.as_ref().filter(|c| !c.has_parameter()) {
            Some(c) => self.number(&c.to_number()?.log()?.add(&turns)),
            None => Summand {
                series: term.series.log()?.add(&term.series.lift(turns)),
                exact: None,
                ..self.number(&1.into())
            },
        };
        let mut logarithm = self.number(&term.monomial.exponent.to_number()?);
        logarithm.monomial.power = 1;
        Ok(sum(vec![constant, logarithm])?)
    }

    fn exp(self, id: Id, argument: Summands) -> Attempt<Summands> {
        let mut result = vec![self.number(&1.into())];
        for term in argument {
            let mut factor = self.number(&1.into());
            let order = term
                .monomial
                .exponent
                .as_scalar()
                .filter(|order| order.is_real())
                .map(|order| -order.re.clone());
            match (order, term.monomial.power, term.exact) {
                _ if term.is_remainder || !term.monomial.exponential.is_empty() => {
                    return self.unfit(id, "its argument is not a sum of powers");
                }
                (Some(order), 0, Some(c)) if order.is_zero() && !c.has_parameter() => {
                    factor = self.number(&c.to_number()?.exp()?)
                }
                (Some(order), 0, _) if order.is_zero() => {
                    (factor.series, factor.exact) = (term.series.exp()?, None)
                }
                (Some(order), 1, Some(c)) if order.is_zero() => factor.monomial.exponent = c,
                (Some(order), 0, Some(c)) if order.is_positive() => {
                    factor.monomial.exponential.push((order, c))
                }
                _ => {
                    return self.unfit(
                        id,
                        "write out the first terms of an exponential that has a limit",
                    );
                }
            }
            result = product(&result, &[factor])?;
        }
        Ok(result)
    }
}

/// Whether the argument of a term's constant rises or falls from that of its `first` coefficient, as
/// the parameter rises from 0.
fn drift(term: &Summand, first: &Number, question: impl Fn() -> String) -> Result<Ordering> {
    if let Some(exact) = &term.exact {
        let Some(power) = exact
            .has_parameter()
            .then(|| exact.valuation())
            .transpose()?
            .flatten()
        else {
            return Ok(Ordering::Equal);
        };
        let ratio = exact.div(&exact.taylor(power, 1)?.coefficient(0))?;
        return (&(&ratio - &ratio.conj()?) * &Scalar::new(0, -1).into()).sign(question);
    }
    if term.series.is_on_an_axis() {
        return Ok(Ordering::Equal);
    }
    for c in term
        .series
        .coefficients()
        .iter()
        .skip_while(|c| c.vanishes().is_proved())
        .skip(1)
    {
        match c.div(first)?.im().sign_of_real_part(&question)? {
            Ordering::Equal => {}
            sign => return Ok(sign),
        }
    }
    Verdict::Undecided.decide(question).map(|_| Ordering::Equal)
}

fn two_pi_i(turns: i64) -> Number {
    Number::pi().mul(&Scalar::new(0, 2 * turns).into())
}

fn is_constant(term: &Summand) -> bool {
    let Leading {
        exponential,
        exponent,
        power,
    } = &term.monomial;
    exponential.is_empty() && exponent.is_zero() && *power == 0 && !term.is_remainder
}

/// Adds the terms that have the same monomial, and drops those that are proved zero.
fn sum(terms: Summands) -> Result<Summands> {
    let mut sums: Summands = Vec::new();
    'terms: for term in terms {
        for sum in sums
            .iter_mut()
            .filter(|sum| sum.is_remainder == term.is_remainder)
        {
            if sum.monomial.equals(&term.monomial)? {
                if !term.is_remainder {
                    sum.series = sum.series.add(&term.series);
                    sum.exact = sum.exact.as_ref().zip(term.exact).map(|(a, b)| a + &b);
                }
                continue 'terms;
            }
        }
        sums.push(term);
    }
    sums.retain(|term| {
        !term
            .exact
            .as_ref()
            .is_some_and(|c| c.vanishes().is_proved())
    });
    Ok(sums)
}

fn product(left: &[Summand], right: &[Summand]) -> Attempt<Summands> {
    if left.len() * right.len() > MOST_TERMS {
        return Err(Error::limit(format!(
            "multiplied out, this formula is past the limit of {MOST_TERMS} terms"
        ))
        .into());
    }
    let mut terms = Vec::new();
    for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
        terms.push(Summand {
            monomial: a.monomial.times(&b.monomial),
            series: a.series.mul(&b.series)?,
            exact: a.exact.as_ref().zip(b.exact.as_ref()).map(|(a, b)| a * b),
            is_remainder: a.is_remainder || b.is_remainder,
        });
    }
    Ok(
        if left.len().min(right.len()) == 1 && terms.iter().all(|term| !term.is_remainder) {
            terms
        } else {
            sum(terms)?
        },
    )
}
