//! The worker's side of a task: from a request to its reply.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::request::{self, ReadStep};
use super::run::step_matrices;
use super::units::to_unit;
use crate::context::Context;
use crate::local::Atlas;
use crate::{Error, Options, Result, Task};

type Known = Option<(String, Atlas)>;

/// The last equation, so that a worker finds its singular points once for all its steps.
fn last_equation() -> MutexGuard<'static, Known> {
    static LAST: Mutex<Known> = Mutex::new(None);
    LAST.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Task {
    /// The reply to a task's [`request`](Self::request). Of the options, only the limit on memory,
    /// the monitor and the checkpoint count.
    ///
    /// # Errors
    /// If the text is no request of this release, or the work is past a limit or is cancelled.
    pub fn compute(request: &str, options: impl Into<Options>) -> Result<Vec<u8>> {
        let (options, (equation, step)) = (options.into(), request::split(request)?);
        // An atlas remembers its failures, so it is used again only after a success.
        let known = last_equation().take_if(|(lines, _)| lines == equation);
        let (lines, atlas) = match known {
            Some(known) => known,
            None => {
                let atlas = request::read_atlas(equation, &Context::new(&options))?;
                (equation.to_owned(), atlas)
            }
        };
        let read = ReadStep::new(step, &atlas)?;
        let ctx = Context::new(&options.algorithm(read.algorithm));
        let matrices = step_matrices(&atlas, &read.problem(), &ctx)?;
        *last_equation() = Some((lines, atlas));

        let mut reply = Vec::new();
        let written = to_unit(&matrices).write(&mut reply, &request::key(equation, step));
        written.map_err(|error| Error::limit(format!("cannot write the reply: {error}")))?;
        Ok(reply)
    }
}
