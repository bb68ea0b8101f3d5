//! Why a product was not computed.

use std::ops::Range;

use crate::Cancelled;

/// Why a product was not computed, or a ring of matrices not built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The monitor was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// The denominator of these factors has no inverse in the target ring.
    #[error("the denominator of factors {0:?} is not a unit in the target ring")]
    Denominator(Range<u64>),
    /// The identity, or a product of matrices of the pattern, breaks the pattern at this entry.
    #[error("the pattern is not kept by products, or by the identity, at row {0}, column {1}")]
    Pattern(usize, usize),
    /// The input of the paper's Algorithm 2 is outside its setting.
    #[error("{0}")]
    Setting(&'static str),
}
