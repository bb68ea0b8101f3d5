//! Proven values of solutions of linear differential equations and recurrences with polynomial
//! coefficients, to any accuracy, in memory linear in the digits.
//!
//! ```
//! use holonomic::{Accuracy, Equation};
//!
//! let airy: Equation = "y'' = x*y, y(0)=1, y'(0)=0".parse()?;
//! let answer = airy.eval("1/3".parse()?, Accuracy::Digits(1000))?;
//! assert_eq!(answer.value().value().to_decimal(12).re(), "1.006180464217");
//! # Ok::<(), holonomic::Error>(())
//! ```
//!
//! | To get | Start from |
//! |---|---|
//! | values, transition matrices, monodromy, local bases | [`Equation`] |
//! | exact terms, residues and sums | [`Recurrence`] |
//! | π, e, log 2, ζ(3), Catalan's and Euler's constants | [`Constant`] |
//! | points and initial values, exact or computable | [`Number`] |
//! | series with coefficients in another ring | [`generic`] |
//!
//! Each call takes an [`Accuracy`] or [`Options`]. It returns an [`Answer`] whose balls contain the
//! true values and, with exact inputs, are as narrow as asked; or else an [`Error`] that says why
//! not. Long work runs on rayon's current pool, and no result depends on the number of threads.

mod accuracy;
mod cache;
mod checkpoint;
mod constants;
mod context;
mod elementary;
mod equation;
mod error;
mod exact;
mod executor;
mod field;
pub mod generic;
mod hypergeometric;
mod initial;
mod local;
mod matrices;
mod memory;
mod notation;
mod number;
mod options;
mod path;
mod recurrence;
mod report;
mod resume;
mod series;
mod solve;
mod summation;

pub use checkpoint::Checkpoint;
pub use constants::Constant;
pub use equation::Equation;
pub use error::{Error, ErrorKind, Result};
pub use executor::Task;
pub use memory::free_memory;
pub use midrad::{Complex, Decimal, Mag, Matrix, ParseBallError, Real};
pub use notation::{Reader, decode, parse_count, parse_numbers};
pub use number::Number;
pub use options::{Accuracy, Algorithm, Options, Side};
pub use prodtree::Monitor;
pub use recurrence::{Recurrence, Term};
pub use report::{Answer, Stats, Step};
pub use rug::{Integer, Rational};
pub use solve::{
    Evaluation, Expanded, Expansion, Exponent, LocalSolution, LocalTerm, Loop, Monomial, PointKind,
    Sample, SingularPoint, Stokes,
};
pub use summation::{Chunk, Summation};
