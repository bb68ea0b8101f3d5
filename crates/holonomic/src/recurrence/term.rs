//! One term of a sequence, exactly.

use std::fmt;

use rug::{Integer, Rational};

use super::steps::Steps;
use super::walk::{Column, Goal, PATIENCE, Symbol, Walk};
use super::{MAX_INDEX, Recurrence, powering, residue};
use crate::context::Context;
use crate::exact::Scalar;
use crate::{Answer, Error, Options, Result};

/// An exact term of a sequence, in Q(i), or its residue.
///
/// It prints in lowest terms, as `p`, `p/q` or `p/q + r/s*i`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term(Scalar);

impl Term {
    /// The real part.
    pub fn re(&self) -> &Rational {
        &self.0.re
    }

    /// The imaginary part.
    pub fn im(&self) -> &Rational {
        &self.0.im
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.is_real() {
            return self.0.fmt(f);
        }
        f.write_str(&bigmul::to_decimal(self.re().numer()))?;
        if !self.re().is_integer() {
            write!(f, "/{}", bigmul::to_decimal(self.re().denom()))?;
        }
        Ok(())
    }
}

impl Recurrence {
    /// The term at `index`, exactly.
    ///
    /// # Errors
    ///
    /// If the index is before the start, the given values contradict the recurrence or leave the
    /// term open, the term depends on a value outside Q(i), or it would not fit in memory.
    pub fn term(&self, index: i64, options: impl Into<Options>) -> Result<Answer<Term>> {
        let ctx = Context::new(&options.into());
        let walk = self.walk_towards(index, &ctx)?;
        let term = coefficient(&walk, &walk.columns[0], index, &ctx)?;
        Ok(ctx.answer(Term(term)))
    }

    /// The residue of the term at `index`, with each part in `0..modulus`.
    ///
    /// Memory stays small while the denominators on the way are invertible. Where they are not, it
    /// grows with the part of their product that is made of the modulus's primes.
    ///
    /// # Errors
    ///
    /// As for [`term`](Self::term), and if the modulus is not positive, or shares a factor with the
    /// denominator of the term itself.
    pub fn term_mod(
        &self,
        index: i64,
        modulus: &Integer,
        options: impl Into<Options>,
    ) -> Result<Answer<Term>> {
        if *modulus < 1 {
            return Err(Error::invalid("the modulus must be at least 1"));
        }
        let ctx = Context::new(&options.into());
        let walk = self.walk_towards(index, &ctx)?;
        let residue = if *modulus == 1 {
            Some(Scalar::zero())
        } else {
            residue::of_term(&walk, index, modulus, &ctx)?
        };
        let residue = residue.ok_or_else(|| {
            Error::new(
                crate::ErrorKind::Undetermined,
                format!(
                    "{}({index}) has no residue, because its denominator shares a factor with the modulus; ask for the exact term",
                    self.parts.name
                ),
            )
        })?;
        Ok(ctx.answer(Term(residue)))
    }

    /// A walk whose first column alone makes the term.
    fn walk_towards(&self, index: i64, ctx: &Context) -> Result<Walk<'_>> {
        if index.unsigned_abs() >= MAX_INDEX as u64 {
            return Err(Error::limit("the index is past the limit of 2^61"));
        }
        let walk = Walk::new(self, Goal::Term(index), ctx)?;
        if index >= walk.next && !walk.is_defined(index) {
            return Err(walk.undetermined(index));
        }
        for column in &walk.columns[1..] {
            let is_far = index - walk.next > PATIENCE && !column.is_spent();
            if !is_far && coefficient(&walk, column, index, ctx)?.is_zero() {
                continue;
            }
            return Err(match column.symbol {
                Symbol::Open(open) => walk.undetermined(open),
                Symbol::Given(given, _) => Error::invalid(format!(
                    "an exact term needs rational or complex rational values, and {}({given}) is neither",
                    self.parts.name
                )),
                Symbol::Scale(_, ref scale) => Error::invalid(format!(
                    "an exact term needs a rational or complex rational right side, and its factor {scale} is neither"
                )),
                Symbol::One => continue,
            });
        }
        Ok(walk)
    }
}

/// The term at `index`, if it takes no long run of steps.
pub(super) fn at_hand(walk: &Walk, column: &Column, index: i64) -> Option<Scalar> {
    if index < walk.next {
        return Some(column.goal.clone());
    }
    let (relation, point) = (&walk.relation, Scalar::from(index));
    let source = &column.source() * &relation.right_side.eval(&point);
    let is_sourceless = column.source().is_zero() || relation.right_side.is_zero();
    let is_memoryless = relation.coefficients[0].is_zero();
    (is_memoryless || (is_sourceless && column.is_spent()))
        .then(|| &source / &relation.lead().eval(&point))
}

/// The coefficient of a column's symbol in the term at `index`.
fn coefficient(walk: &Walk, column: &Column, index: i64, ctx: &Context) -> Result<Scalar> {
    if let Some(term) = at_hand(walk, column, index) {
        return Ok(term);
    }
    if let Some(term) = powering::term(walk, column, index, None, ctx)? {
        return Ok(term);
    }
    let count = (index + 1 - walk.next) as u64;
    let steps = Steps::new(&walk.relation, walk.next, count, false);
    let state: Vec<_> = column
        .window
        .iter()
        .cloned()
        .chain([column.source()])
        .collect();
    let state = steps.run(steps.columns_of(&state), count, ctx)?;
    Ok(steps.scalar(&state, steps.order - 1))
}
