//! One term of a sequence, exactly.

use std::fmt;

use rug::{Integer, Rational};

use super::opening::{Goal, Opening, PATIENCE, Share, Symbol, scalar};
use super::transfer::Transfer;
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

/// As the text that it prints.
#[cfg(feature = "serde")]
impl serde::Serialize for Term {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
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
    /// term open, a coefficient or a value that the term depends on is outside Q(i), or the term would
    /// not fit in memory.
    pub fn term(&self, index: i64, options: impl Into<Options>) -> Result<Answer<Term>> {
        let ctx = Context::new(&options.into());
        let opening = self.open_towards(index, &ctx)?;
        let term = coefficient(&opening, &opening.shares[0], index, &ctx)?;
        Ok(ctx.answer(Term(term)))
    }

    /// The residue of the term at `index`, with each part in `0..modulus`.
    ///
    /// Time and memory are near the square root of the index, for any modulus. With less memory it
    /// takes longer. Where denominators on the way are not invertible, the work is done modulo a
    /// longer number, which holds the part of their product that is made of the modulus's primes.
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
        let opening = self.open_towards(index, &ctx)?;
        let residue = if *modulus == 1 {
            Some(Scalar::zero())
        } else {
            residue::of_term(&opening, index, modulus, &ctx)?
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

    /// An opening whose first share alone makes the term.
    fn open_towards(&self, index: i64, ctx: &Context) -> Result<Opening<'_>> {
        if index.unsigned_abs() >= MAX_INDEX as u64 {
            return Err(Error::limit("the index is past the limit of 2^61"));
        }
        self.require_no_parameter()?;
        if !self.is_rational() {
            return Err(Error::invalid(
                "an exact term needs a recurrence whose coefficients are rational or complex rational, as are the bases of powers on its right side; only a sum takes other numbers",
            ));
        }
        let opening = Opening::new(self, Goal::Term(index), ctx)?;
        if index >= opening.next && !opening.is_defined(index) {
            return Err(opening.undetermined(index));
        }
        for share in &opening.shares[1..] {
            let is_far = index - opening.next > PATIENCE && !share.is_spent();
            if !is_far && coefficient(&opening, share, index, ctx)?.is_zero() {
                continue;
            }
            return Err(match share.symbol {
                Symbol::Open(open) => opening.undetermined(open),
                Symbol::Given(given, _) => Error::invalid(format!(
                    "an exact term needs rational or complex rational values, and {}({given}) is neither",
                    self.parts.name
                )),
                Symbol::Scale(ref scale) => Error::invalid(format!(
                    "an exact term needs a rational or complex rational right side, and its factor {} is neither",
                    scale.to_number()?
                )),
                Symbol::One => continue,
            });
        }
        Ok(opening)
    }
}

/// The term at `index`, if it takes no long run of steps.
pub(super) fn at_hand(opening: &Opening, share: &Share, index: i64) -> Option<Scalar> {
    if index < opening.next {
        return Some(scalar(&share.goal));
    }
    let (rule, point) = (opening.rational_rule(), Scalar::from(index));
    let source = &share.source() * &rule.right_side.eval(&point);
    let is_sourceless = share.source().is_zero() || rule.right_side.is_zero();
    let is_memoryless = rule.coefficients[0].is_zero();
    (is_memoryless || (is_sourceless && share.is_spent()))
        .then(|| &source / &rule.lead().eval(&point))
}

/// The coefficient of a share's symbol in the term at `index`.
fn coefficient(opening: &Opening, share: &Share, index: i64, ctx: &Context) -> Result<Scalar> {
    if let Some(term) = at_hand(opening, share, index) {
        return Ok(term);
    }
    if let Some(term) = powering::term(opening, share, index, None, ctx)? {
        return Ok(term);
    }
    let count = (index + 1 - opening.next) as u64;
    let transfer = Transfer::new(opening.rational_rule(), opening.next, count, false);
    let state: Vec<_> = share.scalars().chain([share.source()]).collect();
    let state = transfer.run(transfer.columns_of(&state), count, ctx)?;
    Ok(transfer.scalar(&state, transfer.order - 1))
}
