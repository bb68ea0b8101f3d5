//! Work runs on threads of our own, while the caller waits without the GIL and listens for Ctrl-C.
//!
//! Rayon's global pool is never started: a forked child would inherit it without its threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::exception;

const TICK: Duration = Duration::from_millis(20);
/// As much as the command's main thread has, so that text may nest as deeply.
const STACK_BYTES: usize = 8 << 20;

/// A pool serves one call at a time, so that a short call never waits behind a long one.
struct Pool {
    process: u32,
    threads: Option<usize>,
    pool: ThreadPool,
}

/// Locked only under the GIL, and so never during a fork.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

fn idle(_: Python<'_>) -> MutexGuard<'static, Vec<Pool>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take(py: Python<'_>, threads: Option<usize>) -> PyResult<Pool> {
    let (mut idle, process) = (idle(py), std::process::id());
    let fits = |pool: &Pool| pool.process == process && pool.threads == threads;
    if let Some(at) = idle.iter().rposition(fits) {
        return Ok(idle.swap_remove(at));
    }
    drop(idle);
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let pool = builder.stack_size(STACK_BYTES).build().map_err(|error| {
        let message = format!("cannot start the threads: {error}; lower --threads");
        exception("LimitError", &message, None)
    })?;
    Ok(Pool {
        process,
        threads,
        pool,
    })
}

pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    watched(py, None, work, || Ok(()))
}

/// Calls `tick` while it waits. If that or a signal's handler raises, the work is left to end alone.
pub fn watched<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce() -> T + Send + 'static,
    mut tick: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let pool = take(py, threads)?;
    let (sender, mut receiver) = channel();
    pool.pool.spawn(move || {
        if let Ok(done) = catch_unwind(AssertUnwindSafe(work)) {
            let _ = sender.send(done);
        }
    });
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Ok(done) => {
                idle(py).push(pool);
                return Ok(done);
            }
            Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| tick())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(exception(
                    "Error",
                    "an internal error stopped the work",
                    None,
                ));
            }
        }
    }
}
