//! The `holonomic` command: arguments, output, progress and pictures around the library.
//!
//! This crate is a library only so that the Python package can hold the command and run its jobs.
//! That is not a stable interface: programs use the crate `holonomic`.

mod args;
mod batch;
#[doc(hidden)]
pub mod embedded;
mod excerpt;
#[doc(hidden)]
pub mod failure;
mod guard;
mod help;
mod input;
mod job;
#[doc(hidden)]
pub mod outcome;
mod output;
mod plot;
mod progress;
mod quantity;
mod stats;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use clap::CommandFactory;
use holonomic::Monitor;

use args::{Cli, Command, Common, Job};
use failure::{Cause, Failure, Result};
use guard::Guard;
use input::Inputs;
use output::Digits;

/// Runs the command on these words, the program's name first, and gives its exit status. It takes
/// over the process, by setting its limits and its pool of threads.
#[doc(hidden)]
pub fn main(words: &[OsString]) -> u8 {
    guard::install();
    run(words).unwrap_or_else(|failure| {
        if failure.cause != Cause::ClosedPipe {
            tell(&format!("error: {}", failure.message));
        }
        failure.status()
    })
}

fn run(words: &[OsString]) -> Result<u8> {
    bigmul::requested_kernel().map_err(|error| Failure::wrong_input(error.to_string()))?;
    let Cli { command, common } = match Cli::read(words) {
        Ok(cli) => cli,
        Err(usage) => {
            let printed = usage.print();
            if usage.use_stderr() {
                return Ok(2);
            }
            return printed.map(|()| 0).map_err(Failure::writing);
        }
    };
    match command {
        Command::Job(job) => run_job(&job, &common)?,
        Command::Batch { file } => batch::run(file, &common)?,
        Command::Completions { shell } => {
            // The generator panics on a failed write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "holonomic", &mut script);
            io::stdout().write_all(&script).map_err(Failure::writing)?;
        }
    }
    Ok(0)
}

fn run_job(job: &Job, common: &Common) -> Result<()> {
    let start = Instant::now();
    let guard = Guard::new(common.max_memory)?;
    let threads = guard.threads(common.threads, 0);
    start_threads(threads, true)?;
    guard.confine(threads.unwrap_or(1));
    let monitor = Monitor::default();
    let mut inputs = Inputs::new(common.max_memory);
    inputs.warnings = Some(warn);
    let task = job::prepare(job, &inputs, &monitor)?;
    if !guard.is_restart() {
        for note in &task.notes {
            tell(&format!("note: {note}"));
        }
    }
    // Reading nested text may have deepened the stack.
    guard.confine(threads.unwrap_or(1));
    if inputs.can_be_read_again() {
        guard.allow_restart(threads);
    }
    let report = progress::watching(&monitor, task.compute)?;

    // A picture that cannot be saved must not cost the result, nor a closed pipe the picture.
    let drawn = task
        .picture
        .map_or(Ok(()), |file| plot::save(file, &report));
    let digits = Digits::new(task.accuracy);
    let notes = report
        .notes
        .iter()
        .filter(|note| !task.notes.contains(note) && !warnings().contains(note));
    let notes = notes.map(|note| format!("note: {note}")).collect();
    let mut out = BufWriter::with_capacity(1 << 16, guard.output(notes)?);
    let written = if common.json {
        output::json::write_object(&mut out, &report.outcome, digits)
    } else {
        output::text::write(&mut out, &report.outcome, digits)
    };
    let written = written.and_then(|()| out.flush());
    drawn?;
    written.map_err(Failure::writing)?;
    if common.stats {
        tell(&stats::report(
            stats::of_work(&report.stats),
            start.elapsed(),
        ));
    }
    Ok(())
}

/// Without a count, the pool starts by itself when big work first needs it.
/// The notes that were printed while the job ran.
fn warnings() -> MutexGuard<'static, Vec<String>> {
    static TOLD: Mutex<Vec<String>> = Mutex::new(Vec::new());
    TOLD.lock().unwrap_or_else(PoisonError::into_inner)
}

fn warn(note: &str) {
    let mut told = warnings();
    if !told.iter().any(|earlier| earlier == note) {
        // A progress bar may stand on this line.
        let wipe = if io::stderr().is_terminal() {
            "\r\x1b[K"
        } else {
            ""
        };
        tell(&format!("{wipe}note: {note}"));
        told.push(note.to_owned());
    }
}

fn start_threads(threads: Option<usize>, include_this_one: bool) -> Result<()> {
    let Some(threads) = threads else {
        return Ok(());
    };
    let mut pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    if include_this_one {
        pool = pool.use_current_thread();
    }
    pool.build_global().map_err(|error| {
        let message = format!("cannot start {threads} threads: {error}; lower --threads");
        Failure::new(Cause::Limit, message)
    })
}

/// Writes a line to standard error. If that is closed, nobody is left to tell.
fn tell(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
