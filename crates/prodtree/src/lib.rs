//! Exact and truncated product trees over any ring.

mod monitor;
mod tree;
mod truncated;

pub use monitor::{Cancelled, Monitor};
pub use tree::{Factors, exact_product};
pub use truncated::{Accumulator, truncated_product};
