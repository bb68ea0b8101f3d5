//! What picks one solution of an equation.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use midrad::Complex;
use rug::Rational;

use crate::context::Context;
use crate::field::{Element, Vector, add_multiple};
use crate::{Error, Number, Result};

#[derive(Clone, Debug)]
pub(crate) enum Initial {
    None,
    /// The coefficients on the marked monomials, at the start of the path.
    Coordinates(Vec<Value>),
    /// Derivatives at one point, by rising orders. They may be too few or too many.
    Conditions {
        point: Number,
        derivatives: Vec<(usize, Value)>,
        function: String,
    },
    /// The first terms at the start of the path.
    Like(Deferred<(Heading, i64), Vec<Option<Behaviour>>>),
}

/// A text whose meaning depends on what is known only later.
#[derive(Clone)]
pub(crate) struct Deferred<A, T> {
    pub text: String,
    pub read: Arc<dyn Fn(A) -> Result<T> + Send + Sync>,
}

impl<A, T> fmt::Debug for Deferred<A, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A number, or a formula in the parameter that can be expanded through any power.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(Number),
    Series(Deferred<i64, Datum>),
}

/// The first terms of a Laurent series in the parameter. A number has one.
#[derive(Clone, Debug)]
pub(crate) struct Datum {
    pub start: i64,
    /// Through the power that was asked for. Final zeros may be left out.
    pub coefficients: Vec<Number>,
    /// Whether it is free of the parameter, and so is known whole.
    pub is_number: bool,
}

/// Where a path starts, and which way it goes.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub start: Number,
    /// The next vertex, if there is one.
    pub next: Option<Number>,
}

/// The first terms of one component, in the local variable t.
#[derive(Clone, Debug)]
pub(crate) struct Behaviour {
    pub terms: Vec<(Leading, Datum)>,
    /// The monomials in its O(…).
    pub remainders: Vec<Leading>,
}

/// The monomial exp(Σ c·t^−s)·t^exponent·log(t)^power/power!.
#[derive(Clone, Debug)]
pub(crate) struct Leading {
    /// Each s > 0 with its c.
    pub exponential: Vec<(Rational, Element)>,
    pub exponent: Element,
    pub power: usize,
}

impl Leading {
    /// The product, apart from the factorials.
    pub fn times(&self, other: &Self) -> Self {
        let mut exponential = Vector::new();
        for (order, c) in self.exponential.iter().chain(&other.exponential) {
            add_multiple(&mut exponential, &Element::one(), [(order, c)]);
        }
        let exponential = exponential
            .into_iter()
            .filter(|(_, c)| !c.vanishes().is_proved())
            .collect();
        Self {
            exponential,
            exponent: &self.exponent + &other.exponent,
            power: self.power + other.power,
        }
    }

    pub fn equals(&self, other: &Self) -> Result<bool> {
        let equal = |a: &Element, b: &Element| {
            (a - b)
                .vanishes()
                .decide(|| "whether two exponents are equal".into())
        };
        let mut is_same =
            self.power == other.power && self.exponential.len() == other.exponential.len();
        for (a, b) in self.exponential.iter().zip(&other.exponential) {
            is_same = is_same && a.0 == b.0 && equal(&a.1, &b.1)?;
        }
        Ok(is_same && equal(&self.exponent, &other.exponent)?)
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        Self::Number(number)
    }
}

impl From<Number> for Datum {
    fn from(number: Number) -> Self {
        Self {
            start: 0,
            coefficients: vec![number],
            is_number: true,
        }
    }
}

/// A relation between formulas in the parameter is tested through this power.
const TESTED_POWER: i64 = 16;

impl Value {
    /// The sum of these multiples.
    pub fn combination(terms: impl IntoIterator<Item = (Element, Self)>) -> Result<Self> {
        let terms: Vec<_> = terms.into_iter().filter(|(c, _)| !c.is_zero()).collect();
        if terms
            .iter()
            .all(|(c, value)| !c.has_parameter() && value.number().is_ok())
        {
            let add = |sum: Number, (c, value): &(Element, Self)| {
                Ok(sum.add(&c.to_number()?.mul(value.number()?)))
            };
            return terms.iter().try_fold(0.into(), add).map(Self::Number);
        }
        let text = "a combination of the given values".to_owned();
        let read = Arc::new(move |last| Datum::combination(&terms, last));
        Ok(Self::Series(Deferred { text, read }))
    }

    /// Whether a redundant condition holds, given this as its residual. See [`Number::admits`].
    pub fn admits(&self, ctx: &Context, condition: impl Fn() -> String) -> Result<bool> {
        for c in self.through(TESTED_POWER)?.coefficients {
            if !c.admits(ctx, &condition)? {
                return Ok(false);
            }
        }
        if let Self::Series(_) = self {
            ctx.note(format!("{} was tested only through the power {TESTED_POWER} of the parameter; the result holds if a solution fits", condition()));
        }
        Ok(true)
    }

    /// Whether it is a number that is proved to be zero.
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Number(number) if number.vanishes().is_proved())
    }

    pub fn through(&self, last: i64) -> Result<Datum> {
        match self {
            Self::Number(number) => Ok(number.clone().into()),
            Self::Series(formula) => (formula.read)(last),
        }
    }

    pub fn number(&self) -> Result<&Number> {
        match self {
            Self::Number(number) => Ok(number),
            Self::Series(formula) => Err(Error::invalid(format!(
                "`{}` depends on the parameter, but a number is needed here",
                formula.text
            ))),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Series(formula) => f.write_str(&formula.text),
        }
    }
}

impl Datum {
    /// The sum of these multiples, through the power `last`.
    fn combination(terms: &[(Element, Value)], last: i64) -> Result<Self> {
        let mut sums: BTreeMap<i64, Number> = BTreeMap::new();
        for (c, value) in terms {
            let Some(lowest) = c.lowest_power()? else {
                continue;
            };
            let datum = value.through(last - lowest)?;
            let first = lowest + datum.start;
            let series = c.taylor(lowest, (last + 1 - first).max(0) as usize)?;
            for (c, power) in series.coefficients().iter().zip(first..) {
                let c = c.to_number()?;
                for (value, power) in datum.coefficients.iter().zip(power..=last) {
                    let sum = sums.entry(power).or_insert_with(|| 0.into());
                    *sum = sum.add(&value.mul(&c));
                }
            }
        }
        let start = sums.keys().next().copied().unwrap_or(last + 1);
        let coefficients = (start..=last)
            .map(|power| sums.remove(&power).unwrap_or_else(|| 0.into()))
            .collect();
        Ok(Self {
            start,
            coefficients,
            is_number: false,
        })
    }

    pub fn coefficient(&self, power: i64) -> Number {
        let known = usize::try_from(power - self.start)
            .ok()
            .and_then(|at| self.coefficients.get(at));
        known.cloned().unwrap_or_else(|| 0.into())
    }

    /// The coefficients of `len` powers from `lowest` on.
    pub fn balls(&self, lowest: i64, len: usize, prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        match len {
            1 => Ok(vec![self.coefficient(lowest).ball(prec, ctx)?]),
            _ => Number::balls(
                &(lowest..)
                    .take(len)
                    .map(|power| self.coefficient(power))
                    .collect::<Vec<_>>(),
                prec,
                ctx,
            ),
        }
    }
}
