//! The value of a tree as a Laurent series in the parameter.

use std::collections::HashMap;

use super::linear::Evaluator;
use super::tree::{Expr, Id};
use super::vocabulary::Function;
use super::{Mode, Reader};
use crate::number::laurent::{Attempt, Laurent};
use crate::{Error, Number, Result};

/// What an operation holds, for each square of the working length.
const BYTES_PER_PAIR: f64 = 64.0;

impl Reader {
    /// Reads at least one formula in the parameter, as [`Reader::numbers`] reads numbers. Each
    /// series is known through the power `last`.
    pub(crate) fn series(&self, text: &str, last: i64) -> Result<Vec<Laurent>> {
        self.read(text, Mode::Numbers, |parsed| {
            let items = parsed.list()?.iter();
            items
                .map(|item| parsed.evaluator.series(*item, last))
                .collect()
        })
    }
}

impl Evaluator<'_> {
    /// The series of a subtree through the power `last`.
    pub fn series(&self, id: Id, last: i64) -> Result<Laurent> {
        Laurent::through(last, |terms| {
            let mut expansion = SeriesReader {
                evaluator: self,
                terms,
                formulas: HashMap::new(),
            };
            expansion.series(id)
        })
        .map_err(|error| error.at(self.tree[id].span()))
    }
}

/// One attempt, at one working length.
struct SeriesReader<'a> {
    evaluator: &'a Evaluator<'a>,
    terms: usize,
    /// The values of what is in brackets, which defined names share.
    formulas: HashMap<Id, Laurent>,
}

impl SeriesReader<'_> {
    fn series(&mut self, outer: Id) -> Attempt {
        let tree = self.evaluator.tree;
        let id = tree.ungrouped(outer);
        if let Some(known) = self.formulas.get(&id) {
            return Ok(known.clone());
        }
        let value = self
            .unlocated(id)
            .map_err(|stop| stop.at(tree[id].span()))?;
        if id != outer {
            self.formulas.insert(id, value.clone());
        }
        Ok(value)
    }

    fn unlocated(&mut self, id: Id) -> Attempt {
        let (evaluator, tree) = (self.evaluator, self.evaluator.tree);
        if !tree.has_parameter(id) {
            return Ok(Laurent::constant(&evaluator.number(id)?, self.terms));
        }
        let bytes = BYTES_PER_PAIR * (self.terms as f64).powi(2);
        evaluator.budget().require(bytes, "this expansion")?;
        match &tree[id].expr {
            Expr::Name => Ok(Laurent::parameter(self.terms)),
            Expr::Sum(terms) => {
                let mut sum: Option<Laurent> = None;
                for term in terms {
                    let value = self.series(term.id)?;
                    let value = if term.inverse { value.neg() } else { value };
                    sum = Some(sum.map_or_else(|| value.clone(), |sum| sum.add(&value)));
                }
                Ok(sum.expect("sums are not empty"))
            }
            Expr::Product(factors) => {
                let mut product = Laurent::constant(&1.into(), self.terms);
                for factor in factors {
                    // A constant divisor is told from zero as a number, which words the error best.
                    product = match (factor.inverse, tree.has_parameter(factor.id)) {
                        (false, _) => product.mul(&self.series(factor.id)?),
                        (true, true) => product.div(&self.series(factor.id)?),
                        (true, false) => {
                            let inverse = Number::from(1).div(&evaluator.number(factor.id)?)?;
                            product.mul(&product.lift(inverse))
                        }
                    }
                    .map_err(|stop| stop.at(tree[factor.id].span()))?;
                }
                Ok(product)
            }
            Expr::Power { base, exponent } if tree.has_parameter(*exponent) => {
                self.series(*base)?.pow(&self.series(*exponent)?)
            }
            Expr::Power { base, exponent } => self
                .series(*base)?
                .pow_constant(&evaluator.number(*exponent)?),
            Expr::Call(function, arguments) if let [x] = arguments[..] => {
                let x = self.series(x)?;
                call(*function, &x).unwrap_or_else(|| Err(self.unavailable(id).into()))
            }
            _ => Err(self.unavailable(id).into()),
        }
    }

    fn unavailable(&self, id: Id) -> Error {
        Error::invalid(format!(
            "{} cannot be expanded: the parameter may stand in sums, products, powers, exp, log, gamma, and trigonometric and hyperbolic functions",
            self.evaluator.quote(id)
        ))
    }
}

fn call(function: Function, x: &Laurent) -> Option<Attempt> {
    let one = x.lift(1);
    Some(match function {
        Function::Sqrt => x.sqrt(),
        Function::Cbrt => x.cbrt(),
        Function::Exp => x.exp(),
        Function::Log => x.log(),
        Function::Gamma => x.gamma(),
        Function::Factorial => x.add(&one).gamma(),
        Function::Trigonometric(function) => x.trigonometric(function),
        Function::Reciprocal(function) if function.shape.is_inverse() => {
            one.div(x).and_then(|x| x.trigonometric(function))
        }
        Function::Reciprocal(function) => x.trigonometric(function).and_then(|x| one.div(&x)),
        Function::RealPart => Ok(x.part(false)),
        Function::ImaginaryPart => Ok(x.part(true)),
        Function::Conjugate => {
            let im = x.part(true).mul(&x.lift(Number::i()));
            im.map(|im| x.part(false).sub(&im))
        }
        _ => return None,
    })
}
