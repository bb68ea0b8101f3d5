//! When to use rayon's pool.

use rayon::prelude::*;
use std::ops::Range;

/// Work of fewer cycles does not repay waking a thread, let alone starting the pool.
const LEAST_SHARED_CYCLES: f64 = 5e5;

/// Whether to share out work of about so many cycles. Small work never touches the pool.
#[inline]
pub(crate) fn worth_threads(cycles: f64) -> bool {
    cycles >= LEAST_SHARED_CYCLES && rayon::current_num_threads() > 1
}

/// `work(0..len)`, done in parts on several threads if that pays.
#[inline]
pub(crate) fn collect_ranges<T: Send>(
    len: usize,
    cycles: f64,
    work: impl Fn(Range<usize>) -> Vec<T> + Sync,
) -> Vec<T> {
    if len < 2 || !worth_threads(cycles) {
        return work(0..len);
    }
    let parts = len.min(2 * rayon::current_num_threads());
    (0..parts)
        .into_par_iter()
        .flat_map_iter(|part| work(part * len / parts..(part + 1) * len / parts))
        .collect()
}
