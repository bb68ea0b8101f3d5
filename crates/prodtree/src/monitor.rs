//! Progress and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The computation was stopped through its [`Monitor`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the computation was cancelled")]
#[non_exhaustive]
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
    /// The calls of `expect` so far, and those that are foreseen.
    parts: AtomicU64,
    foreseen: AtomicU64,
    /// The stages that are foreseen, those of them that have begun, and the work before the first.
    stages: AtomicU64,
    begun: AtomicU64,
    before_stages: AtomicU64,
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
        saturating_add(&self.0.parts, 1);
        // With none foreseen the update declines, which is as it should be.
        let foreseen = &self.0.foreseen;
        let _ = foreseen.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1));
    }

    /// Announces that [`expect`](Self::expect) will be called this many more times. Until it is,
    /// each of those parts is taken to be as large as the average part so far.
    ///
    /// ```
    /// let monitor = prodtree::Monitor::default();
    /// monitor.foresee(3);
    /// monitor.expect(10);
    /// assert_eq!(monitor.expected(), 30);
    /// monitor.expect(20);
    /// monitor.expect(1);
    /// assert_eq!(monitor.expected(), 31);
    /// ```
    #[doc(hidden)]
    pub fn foresee(&self, parts: u64) {
        saturating_add(&self.0.foreseen, parts);
    }

    /// Announces so many stages, each of which announces its own work once it has begun. Until
    /// then it is taken to be as large as the average stage so far.
    ///
    /// ```
    /// let monitor = prodtree::Monitor::default();
    /// monitor.expect(5);
    /// monitor.foresee_stages(3);
    /// monitor.begin_stage();
    /// monitor.expect(10);
    /// assert_eq!(monitor.expected(), 35);
    /// monitor.begin_stage();
    /// monitor.expect(2);
    /// assert_eq!(monitor.expected(), 23);
    /// ```
    #[doc(hidden)]
    pub fn foresee_stages(&self, stages: u64) {
        self.0.begun.store(0, Relaxed);
        self.0.stages.store(stages, Relaxed);
        self.0.before_stages.store(self.expected(), Relaxed);
    }

    /// Starts one of the stages that are foreseen.
    #[doc(hidden)]
    pub fn begin_stage(&self) {
        saturating_add(&self.0.begun, 1);
    }

    /// Records finished work.
    pub fn advance(&self, units: u64) {
        saturating_add(&self.0.done, units);
    }

    /// The work finished so far.
    pub fn done(&self) -> u64 {
        self.0.done.load(Relaxed)
    }

    /// The work announced so far, with a guess for the work that is foreseen.
    pub fn expected(&self) -> u64 {
        let known = self.0.expected.load(Relaxed);
        let average = known / self.0.parts.load(Relaxed).max(1);
        let parts = known.saturating_add(average.saturating_mul(self.0.foreseen.load(Relaxed)));
        let begun = self.0.begun.load(Relaxed);
        let staged = parts.saturating_sub(self.0.before_stages.load(Relaxed));
        let left = self.0.stages.load(Relaxed).saturating_sub(begun);
        parts.saturating_add(staged.checked_div(begun).unwrap_or(0).saturating_mul(left))
    }
}
