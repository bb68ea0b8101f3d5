//! The `holonomic` command: arguments, output, progress and pictures around the library.

mod args;
mod batch;
mod excerpt;
mod failure;
mod guard;
mod help;
mod input;
mod job;
mod outcome;
mod output;
mod plot;
mod progress;
mod quantity;
mod stats;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::time::Instant;

use clap::CommandFactory;
use holonomic::Monitor;

use args::{Cli, Command, Common, Job};
use failure::{Cause, Failure, Result};
use guard::Guard;
use input::Inputs;
use output::Digits;

fn main() -> ExitCode {
    guard::install();
    run().unwrap_or_else(|failure| {
        if failure.cause != Cause::ClosedPipe {
            tell(&format!("error: {}", failure.message));
        }
        ExitCode::from(failure.status())
    })
}

fn run() -> Result<ExitCode> {
    bigmul::requested_kernel().map_err(|error| Failure::wrong_input(error.to_string()))?;
    let Cli { command, common } = match Cli::read(&std::env::args_os().collect::<Vec<_>>()) {
        Ok(cli) => cli,
        Err(usage) => {
            let printed = usage.print();
            if usage.use_stderr() {
                return Ok(ExitCode::from(2));
            }
            return printed
                .map(|()| ExitCode::SUCCESS)
                .map_err(Failure::writing);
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
    Ok(ExitCode::SUCCESS)
}

fn run_job(job: &Job, common: &Common) -> Result<()> {
    let start = Instant::now();
    let guard = Guard::new(common.max_memory)?;
    let threads = guard.threads(common.threads, 0);
    start_threads(threads, true)?;
    guard.confine(threads.unwrap_or(1));
    let monitor = Monitor::default();
    let inputs = Inputs::new(common.max_memory);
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
        .filter(|note| !task.notes.contains(note));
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
