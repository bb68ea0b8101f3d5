//! One job, run inside another program, which gets the result as data.

use std::ffi::OsString;
use std::sync::mpsc::Sender;
use std::time::Instant;

use holonomic::{Complex, Monitor, Reader, Task};

use crate::args::{Cli, Command, Common, Job};
use crate::failure::{Failure, Result};
use crate::input::Inputs;
use crate::outcome::Report;
use crate::output::Digits;
use crate::{job, plot, stats};

/// A job whose arguments have been read.
pub struct Call {
    job: Box<Job>,
    common: Common,
}

pub struct Finished {
    /// With the notes on the input first.
    pub report: Report,
    /// The text of `--stats`, if it was asked for.
    pub stats: Option<String>,
    digits: Digits,
}

impl Call {
    /// The arguments are those after the program's name.
    pub fn read(arguments: Vec<String>) -> Result<Self> {
        let (job, common) = read_job(arguments)?;
        Ok(Self { job, common })
    }

    /// The caller chooses the pool that the job runs in.
    pub fn threads(&self) -> Option<usize> {
        self.common.threads
    }

    pub fn max_memory(&self) -> Option<u64> {
        self.common.max_memory
    }

    pub fn run(&self, monitor: &Monitor, executor: Option<Sender<Task>>) -> Result<Finished> {
        let start = Instant::now();
        let mut inputs = Inputs::embedded(self.common.max_memory);
        inputs.executor = executor;
        let (report, digits) = run_job(&self.job, &inputs, monitor)?;
        let stats = || stats::report(stats::of_work(&report.stats), start.elapsed());
        Ok(Finished {
            stats: self.common.stats.then(stats),
            report,
            digits,
        })
    }
}

impl Finished {
    /// The decimal places that the command prints for these balls.
    pub fn places<'a>(&self, balls: impl IntoIterator<Item = &'a Complex>) -> i64 {
        self.digits.common_places(balls)
    }

    /// What `--plot` would write, if the result lies in a plane.
    pub fn picture(&self) -> Result<Option<String>> {
        plot::svg(&self.report)
    }
}

/// Parses a text as the command parses its argument `name`, so that an error shows the place.
pub fn parse<T>(
    name: &str,
    text: &str,
    definitions: &[String],
    parser: impl FnOnce(&Reader, &str) -> holonomic::Result<T>,
) -> Result<T> {
    let inputs = Inputs::embedded(None);
    inputs.define(definitions)?;
    inputs.parse(name, text, parser)
}

pub(crate) fn read_job(arguments: Vec<String>) -> Result<(Box<Job>, Common)> {
    let words = std::iter::once("holonomic".to_owned()).chain(arguments);
    match Cli::read(&words.map(OsString::from).collect::<Vec<_>>()) {
        Ok(Cli {
            command: Command::Job(job),
            common,
        }) => Ok((job, common)),
        Err(usage) if usage.use_stderr() => {
            let text = usage.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default();
            let words: Vec<_> = cause
                .trim_start_matches("error: ")
                .split_whitespace()
                .collect();
            Err(Failure::wrong_input(words.join(" ")))
        }
        _ => Err(Failure::wrong_input(
            "a job must compute something: it cannot be a batch, or ask for help or completions",
        )),
    }
}

/// Computes the job, and saves its picture.
pub(crate) fn run_job(job: &Job, inputs: &Inputs, monitor: &Monitor) -> Result<(Report, Digits)> {
    let task = job::prepare(job, inputs, monitor)?;
    let mut report = (task.compute)()?;
    report.notes.retain(|note| !task.notes.contains(note));
    report.notes.splice(..0, task.notes);
    if let Some(file) = task.picture {
        plot::save(file, &report)?;
    }
    Ok((report, Digits::new(task.accuracy)))
}
