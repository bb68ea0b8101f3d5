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
    /// A denominator has no inverse in the target ring.
    #[error("the denominator of factors {factors:?} is not a unit in the target ring")]
    #[non_exhaustive]
    Denominator {
        /// The chunk whose denominator it is.
        factors: Range<u64>,
    },
    /// The identity, or a product of matrices of the pattern, breaks the pattern at an entry.
    #[error(
        "the pattern is not kept by products, or by the identity, at row {row}, column {column}"
    )]
    #[non_exhaustive]
    Pattern {
        /// The row of that entry.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// The input of the paper's Algorithm 2 is outside its setting.
    #[error("{reason}")]
    #[non_exhaustive]
    Setting {
        /// The assumption that fails.
        reason: String,
    },
}

impl Error {
    pub(crate) fn setting(reason: &str) -> Self {
        Self::Setting {
            reason: reason.into(),
        }
    }
}
