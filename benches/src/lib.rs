//! What the benchmarks share: their jobs, and ways to measure them.

mod jobs;
mod process;

use std::time::{Duration, Instant};

use rug::Integer;

pub use jobs::{JOBS, Job, LARGE_JOBS};
pub use process::{Measurement, measure, serve};

/// The result of a benchmark. An error makes it exit with a failure.
pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Sets the threads of all later work, counting this one.
pub fn use_threads(count: usize) -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count);
    Ok(pool.use_current_thread().build_global()?)
}

/// A number of exactly `bits` irregular bits, different for each `seed`.
pub fn operand(bits: u32, seed: usize) -> Integer {
    let base = 2 * seed + 3;
    let mut number = bigmul::pow(&base.into(), (bits / base.ilog2()).into()).keep_bits(bits);
    number.set_bit(bits - 1, true);
    number
}

/// The shortest run of each work. They take turns, at least five times and for half a second.
pub fn best_seconds<const N: usize>(mut works: [&mut dyn FnMut(); N]) -> [f64; N] {
    let (start, mut best, mut runs) = (Instant::now(), [Duration::MAX; N], 0);
    while runs < 5 || start.elapsed() < Duration::from_millis(500) {
        for (work, best) in works.iter_mut().zip(&mut best) {
            let before = Instant::now();
            work();
            *best = before.elapsed().min(*best);
        }
        runs += 1;
    }
    best.map(|time| time.as_secs_f64())
}
