//! Proven values of solutions of linear differential equations and recurrences.

mod accuracy;
mod constants;
mod context;
mod elementary;
mod equation;
mod error;
mod exact;
pub mod generic;
mod hypergeometric;
mod local;
mod memory;
mod notation;
mod number;
mod options;
mod path;
mod recurrence;
mod report;
mod series;
mod solve;

pub use constants::Constant;
pub use equation::Equation;
pub use error::{Error, ErrorKind, Result};
pub use memory::free_memory;
pub use midrad::{Complex, Matrix, Real};
pub use notation::{Reader, decode, parse_count, parse_numbers};
pub use number::Number;
pub use options::{Accuracy, Algorithm, Options, Side};
pub use prodtree::Monitor;
pub use recurrence::{Recurrence, Term};
pub use report::{Answer, Stats, Step};
pub use solve::{
    Evaluation, Exponent, LocalSolution, LocalTerm, Loop, Monomial, PointKind, Sample,
    SingularPoint,
};
