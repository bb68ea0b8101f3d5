//! The native module of the Python package. It runs the command's jobs, and gives their results
//! as plain data, from which `python/holonomic` builds its classes.

mod balls;
mod errors;
mod numbers;
mod pool;
mod results;
mod tasks;

use std::ffi::OsString;

use holonomic::{Monitor, Reader};
use holonomic_cli::embedded::{self, Call};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use errors::raise;
use tasks::Dispatch;

/// Runs the job with these arguments. `watch` is told the finished share as the work goes on.
/// With an `exchange`, the steps of paths go through that; see [`Dispatch`].
#[pyfunction]
fn run<'py>(
    arguments: Vec<String>,
    wants_picture: bool,
    watch: &Bound<'py, PyAny>,
    exchange: Option<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let py = watch.py();
    let call = Call::read(arguments).map_err(raise)?;
    let monitor = Monitor::default();
    let (threads, watched) = (call.threads(), monitor.clone());
    let (sender, mut dispatch) = exchange
        .map(|exchange| Dispatch::new(exchange, &call))
        .unzip();
    let work = move || {
        let finished = call.run(&watched, sender)?;
        let picture = wants_picture.then(|| finished.picture()).transpose()?;
        Ok((finished, picture.flatten()))
    };
    let tick = || {
        dispatch.as_mut().map(Dispatch::tick).transpose()?;
        let share = monitor.done() as f64 / monitor.expected().max(1) as f64;
        watch.call1((share.min(1.0),)).map(drop)
    };
    let done = pool::watched(py, threads, work, tick).inspect_err(|_| monitor.cancel())?;
    let (finished, picture) = done.map_err(raise)?;
    let fields = results::fields(py, &finished)?;
    fields.set_item("notes", &finished.report.notes)?;
    fields.set_item("stats", &finished.stats)?;
    fields.set_item("picture", picture)?;
    Ok(fields)
}

/// The order of an equation or a system.
#[pyfunction]
fn equation_order(py: Python<'_>, text: String, definitions: Vec<String>) -> PyResult<usize> {
    let read = move || embedded::parse("equation", &text, &definitions, Reader::equation);
    Ok(pool::run(py, read)?.map_err(raise)?.order())
}

/// The order of a recurrence.
#[pyfunction]
fn recurrence_order(py: Python<'_>, text: String, definitions: Vec<String>) -> PyResult<usize> {
    let read = move || embedded::parse("recurrence", &text, &definitions, Reader::recurrence);
    Ok(pool::run(py, read)?.map_err(raise)?.order())
}

/// The text of a file, in any encoding that the command reads.
#[pyfunction]
fn decode(bytes: &[u8]) -> PyResult<String> {
    holonomic::decode(bytes).map_err(|error| raise(error.into()))
}

/// Gives the process over to the command, and returns its exit status.
#[pyfunction]
fn command(words: Vec<OsString>) -> u8 {
    holonomic_cli::main(&words)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::balls::{
        ball_contains, ball_operation, ball_text, balls_overlap, enclose, matrix_product,
    };
    #[pymodule_export]
    use super::numbers::integer_text;
    #[pymodule_export]
    use super::tasks::compute_step;
    #[pymodule_export]
    use super::{command, decode, equation_order, recurrence_order, run};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
