//! Progress and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The computation was stopped through its [`Monitor`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the computation was cancelled")]
pub struct Cancelled;

/// A handle to watch and stop a computation. Clones share their state, across threads too.
///
/// The trees [`advance`](Self::advance) it by one unit for each factor. Whoever starts them says
/// how many to [`expect`](Self::expect).
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    cancelled: AtomicBool,
    done: AtomicU64,
    expected: AtomicU64,
}

fn saturating_add(counter: &AtomicU64, units: u64) {
    // The closure never declines, so the update cannot fail.
    let _ = counter.fetch_update(Relaxed, Relaxed, |n| Some(n.saturating_add(units)));
}

impl Monitor {
    /// Asks the computation to stop at its next check.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Fails once [`cancel`](Self::cancel) has been called.
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.0.cancelled.load(Relaxed) {
            Err(Cancelled)
        } else {
            Ok(())
        }
    }

    /// Announces more work.
    pub fn expect(&self, units: u64) {
        saturating_add(&self.0.expected, units);
    }

    /// Records finished work.
    pub fn advance(&self, units: u64) {
        saturating_add(&self.0.done, units);
    }

    /// The work finished so far.
    pub fn done(&self) -> u64 {
        self.0.done.load(Relaxed)
    }

    /// The work announced so far.
    pub fn expected(&self) -> u64 {
        self.0.expected.load(Relaxed)
    }
}
