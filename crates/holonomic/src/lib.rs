//! Proven values of solutions of linear differential equations and recurrences.

mod error;
mod exact;
mod options;

pub use error::{Error, ErrorKind, Result};
pub use options::{Accuracy, Algorithm, Options, Side};
