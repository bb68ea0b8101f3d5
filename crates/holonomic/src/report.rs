//! A result together with what is known of the work behind it.

use std::fmt;

use num_complex::Complex64;

use crate::{Algorithm, Summation};

/// A result, with notes for its reader and statistics.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Answer<T> {
    pub(crate) value: T,
    pub(crate) notes: Vec<String>,
    pub(crate) stats: Stats,
}

impl<T> Answer<T> {
    /// The result.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// The result, without its notes.
    pub fn into_value(self) -> T {
        self.value
    }

    /// Another result of the same work.
    pub(crate) fn map<U>(self, f: impl FnOnce(T) -> U) -> Answer<U> {
        Answer {
            value: f(self.value),
            notes: self.notes,
            stats: self.stats,
        }
    }

    /// What a reader should know, such as why a ball is wider than asked.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The work that was done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

impl<T: fmt::Display> fmt::Display for Answer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

/// The work behind a result.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Stats {
    pub(crate) steps: Vec<Step>,
    pub(crate) summations: Vec<Summation>,
    pub(crate) terms: u64,
    pub(crate) algorithms: Vec<Algorithm>,
    pub(crate) precision: u64,
    pub(crate) attempts: u32,
}

impl Stats {
    /// The steps of the analytic continuation.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The series of those steps, with their chunks and error terms, in the order in which they ended.
    pub fn summations(&self) -> &[Summation] {
        &self.summations
    }

    /// The terms summed, over all series and attempts.
    pub fn terms(&self) -> u64 {
        self.terms
    }

    /// The ways of summing that were used. `Auto` is never among them.
    pub fn algorithms(&self) -> &[Algorithm] {
        &self.algorithms
    }

    /// The highest working precision, in bits.
    pub fn working_precision(&self) -> u64 {
        self.precision
    }

    /// How often the computation ran before its result was narrow enough.
    pub fn attempts(&self) -> u32 {
        self.attempts
    }
}

/// One series step of a continuation, rounded for pictures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Step {
    pub(crate) start: Complex64,
    pub(crate) centre: Complex64,
    pub(crate) end: Complex64,
}

impl Step {
    /// Where the step starts.
    pub fn start(&self) -> Complex64 {
        self.start
    }

    /// Where the solutions are expanded: the start, the end or the middle.
    pub fn centre(&self) -> Complex64 {
        self.centre
    }

    /// Where the step ends.
    pub fn end(&self) -> Complex64 {
        self.end
    }
}
