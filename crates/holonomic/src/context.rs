//! The state that one computation shares between its parts.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use prodtree::{Cancelled, Monitor};

use crate::cache::Cache;
use crate::checkpoint::{Key, Unit};
use crate::memory::{describe, free_memory};
use crate::report::{Answer, Stats, Step};
use crate::{Algorithm, Error, ErrorKind, Options, Result};

/// Needs under this many bytes are granted without asking the system.
const ALWAYS_FREE: f64 = 16e6;

/// The options of a computation, and its notes and statistics so far.
#[derive(Default)]
pub(crate) struct Context {
    options: Options,
    free: OnceLock<u64>,
    log: Mutex<Log>,
    cache: Cache,
}

#[derive(Default)]
struct Log {
    notes: Vec<String>,
    stats: Stats,
}

impl Context {
    pub(crate) fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            ..Self::default()
        }
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    pub(crate) fn algorithm(&self) -> Algorithm {
        self.options.algorithm
    }

    pub(crate) fn cache(&self) -> &Cache {
        &self.cache
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.options.monitor
    }

    /// Refuses `what`, a noun phrase, if its predicted bytes pass the limit.
    pub(crate) fn require_memory(&self, bytes: f64, what: &str) -> Result<()> {
        let limit = match self.options.max_memory {
            Some(limit) => limit,
            None if bytes < ALWAYS_FREE => return Ok(()),
            None => *self.free.get_or_init(free_memory),
        };
        if bytes <= limit as f64 {
            return Ok(());
        }
        Err(Error::limit(format!(
            "{what} would need {} of memory, past the limit of {}; ask for less, or raise --max-memory",
            describe(bytes),
            describe(limit as f64)
        )))
    }

    pub(crate) fn note(&self, note: String) {
        let notes = &mut self.log().notes;
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// A note about slow work, which should not wait until that is done.
    pub(crate) fn warn(&self, note: String) {
        if let Some(tell) = self.options.warnings {
            tell(&note);
        }
        self.note(note);
    }

    /// The work that the checkpoint holds under this key.
    pub(crate) fn load(&self, key: &Key) -> Option<Unit<'static>> {
        let loaded = self.options.checkpoint.as_ref()?.load(key);
        loaded.map_err(|mishap| self.note(mishap)).ok()?
    }

    /// Writes a unit to the checkpoint if the `work` that it took is worth that, and says if so.
    pub(crate) fn keep(&self, key: &Key, unit: &Unit, work: Duration, is_finished: bool) -> bool {
        let checkpoint = self.options.checkpoint.as_ref();
        let Some(checkpoint) = checkpoint.filter(|c| c.wants(work, unit.bytes(), is_finished))
        else {
            return false;
        };
        if let Err(mishap) = checkpoint.save(key, unit, work) {
            self.note(mishap);
        }
        true
    }

    pub(crate) fn record_series(&self, algorithm: Algorithm, terms: u64, prec: u64) {
        let stats = &mut self.log().stats;
        stats.terms += terms;
        stats.precision = stats.precision.max(prec);
        if !stats.algorithms.contains(&algorithm) {
            stats.algorithms.push(algorithm);
            // Threads finish in any order.
            stats.algorithms.sort_by_key(|&algorithm| algorithm as u8);
        }
    }

    pub(crate) fn record_attempt(&self, prec: u64) {
        let stats = &mut self.log().stats;
        stats.attempts += 1;
        stats.precision = stats.precision.max(prec);
        stats.steps.clear();
        stats.summations.clear();
    }

    pub(crate) fn record_summation(&self, summation: crate::Summation) {
        self.log().stats.summations.push(summation);
    }

    pub(crate) fn record_steps(&self, steps: impl IntoIterator<Item = Step>) {
        self.log().stats.steps.extend(steps);
    }

    /// Lets the steps of a first attempt stand for a later one, which redid only some of them.
    pub(crate) fn keep_first_steps(&self, first: &mut Option<Vec<Step>>) {
        let steps = &mut self.log().stats.steps;
        *steps = first.get_or_insert_with(|| steps.clone()).clone();
    }

    pub(crate) fn answer<T>(&self, value: T) -> Answer<T> {
        let Log { notes, stats } = std::mem::take(&mut *self.log());
        Answer {
            value,
            notes,
            stats,
        }
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::new(ErrorKind::Cancelled, "the computation was cancelled")
    }
}
