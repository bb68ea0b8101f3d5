//! Proven values of solutions of linear differential equations and recurrences.

mod accuracy;
mod context;
mod error;
mod exact;
mod memory;
mod options;
mod report;

pub use error::{Error, ErrorKind, Result};
pub use options::{Accuracy, Algorithm, Options, Side};
pub use memory::free_memory;
pub use midrad::{Complex, Matrix, Real};
pub use prodtree::Monitor;
pub use report::{Answer, Stats, Step};
