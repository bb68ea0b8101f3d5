//! Exact and computable complex numbers.

mod algebra;
mod display;
mod evaluate;
mod family;
mod functions;
mod infinity;
pub(crate) mod laurent;
mod node;
mod operators;
mod roots;
mod separation;
#[cfg(feature = "serde")]
mod serialize;
mod special;
#[cfg(test)]
mod tests;
mod trigonometric;
mod verdict;
mod view;
mod zero;

use std::sync::Arc;

use midrad::Complex;
use rug::{Integer, Rational};

use crate::accuracy::refine;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::{Answer, Constant, Options, Result};
use node::{Kind, Node};
pub(crate) use verdict::Verdict;
pub(crate) use view::View;

/// A complex number, kept as a formula and computed to any accuracy on demand.
///
/// Rational and algebraic numbers stay exact, so their equality is decided. A number made from a
/// ball stands for every point of it. Clones share their formula. The operators take a reference on
/// the left, and `/` gives a [`Result`].
///
/// ```
/// use holonomic::{Accuracy, Number};
///
/// let root = Number::from(2).sqrt()?;
/// assert_eq!(&root * &root, Number::from(2));
/// assert!(root < (&Number::pi() / 2)?);
/// assert_eq!(format!("{:.5}", root.eval(Accuracy::Digits(20))?.value()), "[1.41421 +/- 3.6e-6]");
/// # Ok::<(), holonomic::Error>(())
/// ```
#[derive(Clone)]
pub struct Number(Arc<Node>);

impl Number {
    /// An inexact number, known only to lie in `ball`.
    pub fn from_ball(ball: Complex) -> Self {
        Self::new(Kind::Ball, Vec::new(), ball)
    }

    /// π.
    pub fn pi() -> Self {
        Constant::Pi.into()
    }

    /// The base of the natural logarithm.
    pub fn e() -> Self {
        Constant::E.into()
    }

    /// Euler's constant γ.
    pub fn euler_gamma() -> Self {
        Constant::EulerGamma.into()
    }

    /// The imaginary unit.
    pub fn i() -> Self {
        Scalar::i().into()
    }

    /// Whether no ball is among the inputs.
    pub fn is_exact(&self) -> bool {
        self.0.exact
    }

    /// A ball that contains the number, as narrow as asked if the number is exact.
    ///
    /// # Errors
    ///
    /// If the accuracy would need more memory than allowed, or the work is cancelled.
    pub fn eval(&self, options: impl Into<Options>) -> Result<Answer<Complex>> {
        let ctx = Context::new(&options.into());
        let mut balls = refine(&ctx, 0, !self.is_exact(), |prec| {
            Ok(vec![self.ball(prec, &ctx)?])
        })?;
        Ok(ctx.answer(balls.remove(0)))
    }

    /// The real and the imaginary part, if the formula has folded to an element of Q(i).
    pub fn as_rationals(&self) -> Option<(&Rational, &Rational)> {
        self.as_scalar().map(|value| (&value.re, &value.im))
    }

    /// The value, if the formula has folded to an element of Q(i).
    pub(crate) fn as_scalar(&self) -> Option<&Scalar> {
        match &self.0.kind {
            Kind::Scalar(value) => Some(value),
            _ => None,
        }
    }

    /// For a number made as a root of a polynomial over Q(i), a primitive square-free factor of
    /// that polynomial which it annuls. It need not be irreducible.
    pub(crate) fn defining_polynomial(&self) -> Option<&Poly> {
        match &self.0.kind {
            Kind::Root(family, _) => family.polynomial(),
            _ => None,
        }
    }

    /// An enclosure that costs nothing. It mostly has 40 bits or more, but may be wide.
    pub(crate) fn rough(&self) -> &Complex {
        &self.0.rough
    }
}

impl From<Scalar> for Number {
    fn from(value: Scalar) -> Self {
        Self::operation(Kind::Scalar(value), Vec::new())
    }
}

impl From<Constant> for Number {
    fn from(constant: Constant) -> Self {
        match constant {
            Constant::Log2 => Self::operation(Kind::Log, vec![2.into()]),
            _ => Self::operation(Kind::Constant(constant), Vec::new()),
        }
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Scalar::from(value).into()
    }
}

impl From<Integer> for Number {
    fn from(value: Integer) -> Self {
        Scalar::from(value).into()
    }
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Self {
        Scalar::from(value).into()
    }
}
