//! When to write, so that writing takes a small share of the time on any disk.

use std::time::{Duration, Instant};

/// Work is kept once it has taken this many times as long as writing it will.
const WORK_PER_WRITE: f64 = 50.0;
/// Shorter work, if it is finished, may use this share of the run's time and these seconds.
const SPARE_SHARE: f64 = 0.01;
const SPARE_SECONDS: f64 = 0.005;
/// Unfinished work is written no more often than this.
const LEAST_INTERVAL: Duration = Duration::from_millis(50);
/// The time of a shorter write is mostly that of making a file.
const LONG_WRITE: u64 = 1 << 20;

#[derive(Debug)]
pub(super) struct Pace {
    start: Instant,
    /// The seconds that all writes took.
    spent: f64,
    /// The seconds for a file and for a byte, following the latest writes.
    per_file: f64,
    per_byte: f64,
    /// A test has everything written, until so many writes are used up.
    #[cfg(test)]
    pub writes_left: Option<u64>,
}

impl Pace {
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            spent: 0.0,
            per_file: 2e-4,
            per_byte: 2e-9,
            #[cfg(test)]
            writes_left: None,
        }
    }

    pub fn allows(&self, work: Duration, bytes: u64, is_finished: bool) -> bool {
        #[cfg(test)]
        if let Some(left) = self.writes_left {
            return left > 0;
        }
        let cost = self.per_file + self.per_byte * bytes as f64;
        let pays = work.as_secs_f64() >= WORK_PER_WRITE * cost;
        let spare = || SPARE_SECONDS + SPARE_SHARE * self.start.elapsed().as_secs_f64();
        match is_finished {
            true => pays || self.spent + cost <= spare(),
            false => pays && work >= LEAST_INTERVAL,
        }
    }

    pub fn record(&mut self, bytes: u64, time: Duration) {
        #[cfg(test)]
        self.writes_left
            .iter_mut()
            .for_each(|left| *left = left.saturating_sub(1));
        let seconds = time.as_secs_f64();
        self.spent += seconds;
        let (guess, measured) = match bytes < LONG_WRITE {
            true => (&mut self.per_file, seconds),
            false => (&mut self.per_byte, seconds / bytes as f64),
        };
        *guess += (measured - *guess) / 4.0;
    }
}
