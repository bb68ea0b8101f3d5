//! One job of a batch, from its request to its line of output.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{OnceLock, PoisonError, RwLock};

use holonomic::Monitor;
use serde_json::json;

use super::request::Request;
use crate::args::{Common, Job};
use crate::embedded::run_job;
use crate::failure::{Cause, Failure, Result};
use crate::input::Inputs;
use crate::outcome::Report;
use crate::output::{Digits, json::write_fields};
use crate::stats;

/// What the workers of a batch share.
pub struct Workshop {
    pub workers: usize,
    /// What the jobs may be predicted to need. It is known once the threads have their stacks.
    pub memory: OnceLock<u64>,
    /// The folder of the batch file.
    pub folder: Option<PathBuf>,
    /// Read by jobs that fit in a worker's share of the memory, and written by one that needs more.
    pub turn: RwLock<()>,
}

impl Workshop {
    /// Writes the request's line, and says whether it holds a result.
    pub fn answer(&self, request: Request, out: &mut impl Write) -> io::Result<bool> {
        let result = request.job.and_then(|(job, common)| {
            let done = catch_unwind(AssertUnwindSafe(|| self.schedule(&job, &common)));
            let fault = || Failure::new(Cause::NoAnswer, "an internal error stopped this job");
            Ok((done.map_err(|_| fault())??, common.stats))
        });
        write!(out, r#"{{"id":{},"#, request.id)?;
        match &result {
            Ok(((report, digits), with_stats)) => {
                write_fields(out, &report.outcome, *digits)?;
                if !report.notes.is_empty() {
                    write!(out, r#","notes":{}"#, json!(report.notes))?;
                }
                if *with_stats {
                    let lines = stats::of_work(&report.stats).into_iter();
                    let object: serde_json::Value = lines.collect();
                    write!(out, r#","stats":{object}"#)?;
                }
            }
            Err(failure) => {
                let (message, status) = (json!(failure.message), failure.status());
                write!(out, r#""error":{message},"status":{status}"#)?;
            }
        }
        out.write_all(b"}\n")?;
        out.flush().map(|()| result.is_ok())
    }

    /// Runs the job beside the others if it fits in its share of the memory, and else alone.
    fn schedule(&self, job: &Job, common: &Common) -> Result<(Report, Digits)> {
        let memory = *self.memory.wait();
        let whole = memory.min(common.max_memory.unwrap_or(u64::MAX));
        let share = whole.min(memory / self.workers as u64);
        let beside = self.turn.read().unwrap_or_else(PoisonError::into_inner);
        match self.attempt(job, share) {
            Err(failure) if failure.cause == Cause::Limit && share < whole => {
                drop(beside);
                let _alone = self.turn.write().unwrap_or_else(PoisonError::into_inner);
                self.attempt(job, whole)
            }
            result => result,
        }
    }

    fn attempt(&self, job: &Job, memory: u64) -> Result<(Report, Digits)> {
        let inputs = Inputs::in_batch(memory, self.folder.clone());
        run_job(job, &inputs, &Monitor::default())
    }
}
