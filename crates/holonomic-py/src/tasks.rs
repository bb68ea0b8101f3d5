//! The steps of a job on their way to a Python executor and back.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, Sender, channel};

use holonomic::{Monitor, Options, Task};
use holonomic_cli::embedded::Call;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::raise;
use crate::pool;

/// Only the thread that made the call talks to Python, through the two methods of an exchange:
/// `submit(number, request, threads, max_memory)`, and `replies()`, which lists the number and the
/// reply of each task that has ended. A reply of `None` leaves the step to the job itself.
pub struct Dispatch<'py> {
    exchange: Bound<'py, PyAny>,
    limits: (usize, Option<u64>),
    new: Receiver<Task>,
    away: HashMap<u64, Task>,
    count: u64,
}

impl<'py> Dispatch<'py> {
    pub fn new(exchange: Bound<'py, PyAny>, call: &Call) -> (Sender<Task>, Self) {
        let (sender, new) = channel();
        let dispatch = Self {
            exchange,
            // An executor gives each task one slot, which is mostly one core.
            limits: (call.threads().unwrap_or(1), call.max_memory()),
            new,
            away: HashMap::new(),
            count: 0,
        };
        (sender, dispatch)
    }

    pub fn tick(&mut self) -> PyResult<()> {
        let (py, (threads, max_memory)) = (self.exchange.py(), self.limits);
        for task in self.new.try_iter() {
            let arguments = (self.count, task.request(), threads, max_memory);
            self.exchange.call_method1("submit", arguments)?;
            self.away.insert(self.count, task);
            self.count += 1;
        }
        let replies = self.exchange.call_method0("replies")?;
        for (number, reply) in replies.extract::<Vec<(u64, Option<PyBackedBytes>)>>()? {
            if let Some((task, reply)) = self.away.remove(&number).zip(reply) {
                py.detach(|| task.finish(&reply));
            }
        }
        Ok(())
    }
}

/// What a worker runs.
#[pyfunction]
pub fn compute_step(
    py: Python<'_>,
    request: String,
    threads: usize,
    max_memory: Option<u64>,
) -> PyResult<Bound<'_, PyBytes>> {
    let monitor = Monitor::default();
    let options = Options::default().monitor(monitor.clone());
    let options = max_memory.into_iter().fold(options, Options::max_memory);
    let work = move || Task::compute(&request, options);
    let reply =
        pool::watched(py, Some(threads), work, || Ok(())).inspect_err(|_| monitor.cancel())?;
    Ok(PyBytes::new(
        py,
        &reply.map_err(|error| raise(error.into()))?,
    ))
}
