//! What the caller asks of a computation.

use std::sync::mpsc::Sender;

use prodtree::Monitor;

use crate::{Checkpoint, Task};

/// How narrow a result must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Accuracy {
    /// A radius of at most 10^-D.
    Digits(u64),
    /// A radius of at most 2^-P.
    Bits(u64),
    /// A radius of at most 10^-D of the value, or of the largest entry of a matrix.
    Significant(u64),
}

impl Default for Accuracy {
    fn default() -> Self {
        Self::Significant(30)
    }
}

/// How each series is summed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Algorithm {
    /// The fastest way that keeps memory linear in the digits.
    #[default]
    Auto,
    /// Term by term.
    Direct,
    /// One exact product tree: Algorithm 1 of the paper.
    Exact,
    /// Exact chunks, accumulated at the working precision: Algorithm 2 of the paper.
    Truncated,
}

/// The traveller's left or right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Side {
    /// The singular point stays on the traveller's right.
    Left,
    /// The singular point stays on the traveller's left.
    Right,
}

/// The settings of a computation. An [`Accuracy`] converts into the defaults at that accuracy.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) accuracy: Accuracy,
    pub(crate) algorithm: Algorithm,
    pub(crate) max_memory: Option<u64>,
    pub(crate) detour: Option<Side>,
    pub(crate) regularized: bool,
    pub(crate) derivatives: usize,
    pub(crate) monitor: Monitor,
    pub(crate) checkpoint: Option<Checkpoint>,
    pub(crate) executor: Option<Sender<Task>>,
    pub(crate) warnings: Option<fn(&str)>,
}

impl From<Accuracy> for Options {
    fn from(accuracy: Accuracy) -> Self {
        Self {
            accuracy,
            ..Self::default()
        }
    }
}

impl Options {
    /// Sets how each series is summed.
    #[must_use]
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// Refuses work predicted to need more bytes. The default is the memory that is free.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Lets a segment that meets a singular point swerve to this side.
    #[must_use]
    pub fn detour(mut self, side: Side) -> Self {
        self.detour = Some(side);
        self
    }

    /// At a singular end, gives the constant term of the expansion instead of the limit.
    #[must_use]
    pub fn regularized(mut self, regularized: bool) -> Self {
        self.regularized = regularized;
        self
    }

    /// Also gives the derivatives up to this order.
    #[must_use]
    pub fn derivatives(mut self, order: usize) -> Self {
        self.derivatives = order;
        self
    }

    /// Keeps finished work there, and goes on from what is there. The result stays the same.
    #[must_use]
    pub fn checkpoint(mut self, checkpoint: Checkpoint) -> Self {
        self.checkpoint = Some(checkpoint);
        self
    }

    /// Sends the steps of each path there as tasks, and waits for them. The result stays the same.
    #[must_use]
    pub fn executor(mut self, tasks: Sender<Task>) -> Self {
        self.executor = Some(tasks);
        self
    }

    /// Lets the command print a note about slow work before that starts. It may come more than once.
    #[doc(hidden)]
    #[must_use]
    pub fn warnings(mut self, tell: fn(&str)) -> Self {
        self.warnings = Some(tell);
        self
    }

    /// Reports progress to this monitor, and stops when it is cancelled.
    #[must_use]
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.monitor = monitor;
        self
    }
}
