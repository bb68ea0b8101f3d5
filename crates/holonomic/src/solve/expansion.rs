//! Results as Laurent series in a parameter.

use midrad::Matrix;

use super::{Evaluation, Loop, Sample};
use crate::{Answer, Equation, Number, Options, Result};

/// The first terms of a Laurent series in the parameter.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Expanded<T> {
    lowest: i64,
    terms: Vec<T>,
}

impl<T> Expanded<T> {
    pub(crate) fn new(lowest: i64, terms: Vec<T>) -> Self {
        Self { lowest, terms }
    }

    /// The powers, rising, with their coefficients. All lower powers have the coefficient zero, and
    /// so may the first of these.
    pub fn terms(&self) -> impl Iterator<Item = (i64, &T)> {
        (self.lowest..).zip(&self.terms)
    }

    /// The same, without a copy.
    pub fn into_terms(self) -> impl Iterator<Item = (i64, T)> {
        (self.lowest..).zip(self.terms)
    }

    /// The coefficient of a power, if it is among the [`terms`](Self::terms).
    pub fn coefficient(&self, power: i64) -> Option<&T> {
        self.terms
            .get(usize::try_from(power.checked_sub(self.lowest)?).ok()?)
    }
}

impl<T> Answer<Expanded<T>> {
    /// The one term of a result without a parameter.
    pub(crate) fn constant(self) -> Answer<T> {
        self.map(|mut series| series.terms.swap_remove(0))
    }
}

/// An equation whose results are wanted as series in its parameter, through some power.
///
/// For each small real ε > 0 the equation has a result, and these are the Laurent series of that at
/// ε = 0. An absolute accuracy holds for each coefficient, and a relative one refers to the largest.
///
/// ```
/// use holonomic::{Accuracy, Reader};
///
/// // (1 − z)^ε at 1/2 is 1 − ε·log 2 + ….
/// let reader = Reader::default().with_parameter("eps")?;
/// let power = reader.equation("(1-z)*y' + eps*y = 0, y(0) = 1")?;
/// let series = power.expand(3).eval_along(&reader.numbers("0, 1/2")?, Accuracy::Digits(20))?;
/// assert!(series.value().coefficient(1).unwrap().to_string().starts_with("[-0.69314718"));
/// # Ok::<(), holonomic::Error>(())
/// ```
///
/// Each method fails as that of [`Equation`] does. It fails with
/// [`NoExpansion`](crate::ErrorKind::NoExpansion) if the equation degenerates at ε = 0, a singular
/// point moves onto a vertex, or the exponents at a vertex are not power series.
#[derive(Clone, Copy, Debug)]
pub struct Expansion<'a> {
    pub(super) equation: &'a Equation,
    pub(super) last: i64,
}

impl Equation {
    /// The equation with its results as Laurent series in the parameter, up to and including this
    /// power. [`Reader::with_parameter`](crate::Reader::with_parameter) names the parameter.
    pub fn expand(&self, through: i64) -> Expansion<'_> {
        Expansion {
            equation: self,
            last: through,
        }
    }

    /// An equation without a parameter has one term.
    pub(super) fn plain(&self) -> Result<Expansion<'_>> {
        self.require_no_parameter().map(|()| self.expand(0))
    }
}

impl Expansion<'_> {
    /// The series of [`Equation::eval_along`].
    pub fn eval_along(
        &self,
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Expanded<Evaluation>>> {
        super::evaluate::values(
            self.equation,
            path,
            self.last,
            &self.equation.context(options),
        )
    }

    /// The series of [`Equation::transition`].
    pub fn transition(
        &self,
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Expanded<Matrix>>> {
        super::evaluate::transition(
            self.equation,
            path,
            self.last,
            &self.equation.context(options),
        )
    }

    /// The series of [`Equation::monodromy`]. The loops and their points are those at ε = 0.
    pub fn monodromy(
        &self,
        base: Number,
        options: impl Into<Options>,
    ) -> Result<Answer<Expanded<Vec<Loop>>>> {
        super::monodromy::loops(
            self.equation,
            base,
            None,
            self.last,
            &self.equation.context(options),
        )
    }

    /// The series of [`Equation::samples`].
    pub fn samples(
        &self,
        path: &[Number],
        count: usize,
        options: impl Into<Options>,
    ) -> Result<Answer<Expanded<Vec<Sample>>>> {
        let ctx = self.equation.context(options.into().derivatives(0));
        super::samples::samples(self.equation, path, count, self.last, &ctx)
    }
}
