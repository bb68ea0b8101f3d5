//! Many jobs from lines of JSON, or from one array.
//!
//! One thread reads, the workers compute, and the calling thread prints in order. Every queue
//! between them is bounded, so neither a long input nor a slow job lets anything pile up.

mod entries;
mod lines;
mod request;
mod worker;

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::thread;
use std::time::Instant;

use crate::args::Common;
use crate::failure::{Cause, Failure, Result};
use crate::guard::{Guard, cores};
use crate::input::MAX_TEXT;
use crate::{start_threads, stats, tell};
use entries::JobCutter;
use lines::Lines;
use request::Request;
use worker::Workshop;

/// How many jobs each worker may be ahead of the output.
const LOOKAHEAD: usize = 64;
/// A line waits for its turn in at most `PIECES` pieces of this size; a longer one stalls its worker.
const PIECE_BYTES: usize = 1 << 14;
const PIECES: usize = 4;
/// As much as the main thread has, so that a job may nest as deeply here as on its own.
const STACK_BYTES: usize = 8 << 20;
const READER_STACK_BYTES: usize = 1 << 20;
/// A job may take this many times what was predicted. Running out would end the whole batch, so
/// that much is kept free.
const OVERRUN: f64 = 1.5;

enum Piece {
    Bytes(Vec<u8>),
    End { succeeded: bool },
}

/// Carries one job's line to the printing thread.
struct Outlet(SyncSender<Piece>);

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        let sent = self.0.send(Piece::Bytes(piece.to_vec()));
        sent.map(|()| piece.len())
            .or(Err(io::ErrorKind::BrokenPipe.into()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn run(file: Option<PathBuf>, common: &Common) -> Result<()> {
    let start = Instant::now();
    let file = file.filter(|file| file != Path::new("-"));
    let guard = Guard::new(common.max_memory)?;
    let threads = guard.threads(common.threads, STACK_BYTES as u64);
    start_threads(threads, false)?;
    let workers = threads.unwrap_or_else(cores);
    let workshop = Arc::new(Workshop {
        workers,
        memory: OnceLock::new(),
        folder: file.as_deref().and_then(Path::parent).map(Path::to_owned),
        turn: RwLock::new(()),
    });

    let (assign, assigned) = sync_channel(0);
    let assigned = Arc::new(Mutex::new(assigned));
    for _ in 0..workshop.workers {
        let (workshop, assigned) = (workshop.clone(), assigned.clone());
        spawn(STACK_BYTES, move || work(&workshop, &assigned))?;
    }
    let (announce, announced) = sync_channel(LOOKAHEAD * workshop.workers);
    let shared = workshop.clone();
    let reader = spawn(READER_STACK_BYTES, move || {
        let max_line = MAX_TEXT.min(*shared.memory.wait()) as usize;
        let read = match &file {
            Some(path) => File::open(path)
                .and_then(|file| read(BufReader::new(file), max_line, &assign, &announce)),
            None => read(io::stdin().lock(), max_line, &assign, &announce),
        };
        let name = file.unwrap_or_else(|| "standard input".into());
        read.map_err(|error| Failure::reading(&name, &error))
    })?;

    let room = guard.confine(2 * workers + 2);
    let _ = workshop.memory.set((room as f64 / OVERRUN) as u64);

    let (jobs, failed) = print(announced).map_err(Failure::writing)?;
    let fault = |_| Failure::new(Cause::NoAnswer, "an internal error stopped the batch");
    reader.join().map_err(fault)??;
    if common.stats {
        tell(&stats::report(
            vec![("jobs", jobs.to_string())],
            start.elapsed(),
        ));
    }
    if jobs == 0 {
        tell("note: the batch holds no job");
    }
    if failed == 0 {
        return Ok(());
    }
    let message = format!("{failed} of {jobs} jobs failed; see `error` in their lines");
    Err(Failure::new(Cause::NoAnswer, message))
}

fn spawn<T: Send + 'static>(
    stack: usize,
    body: impl FnOnce() -> T + Send + 'static,
) -> Result<thread::JoinHandle<T>> {
    let thread = thread::Builder::new().stack_size(stack).spawn(body);
    thread.map_err(|error| {
        let message = format!("cannot start a thread: {error}; lower --threads");
        Failure::new(Cause::Limit, message)
    })
}

fn read(
    source: impl BufRead,
    max_line: usize,
    assign: &SyncSender<(Request, Outlet)>,
    announce: &SyncSender<Receiver<Piece>>,
) -> io::Result<()> {
    let mut lines = Lines::new(source, max_line)?;
    let mut entries = JobCutter::default();
    let submit = |entry| {
        let (outlet, pieces) = sync_channel(PIECES);
        announce.send(pieces).is_ok() && assign.send((Request::read(entry), Outlet(outlet))).is_ok()
    };
    while let Some(line) = lines.next_line()? {
        if !entries.feed(&line).into_iter().all(submit) {
            return Ok(());
        }
        if entries.pending() > max_line {
            let message = format!("a job is past the limit of {max_line} bytes");
            return Err(io::Error::other(message));
        }
    }
    entries.finish().map(submit);
    Ok(())
}

fn work(workshop: &Workshop, assigned: &Mutex<Receiver<(Request, Outlet)>>) {
    let next = || {
        assigned
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .recv()
    };
    while let Ok((request, outlet)) = next() {
        let mut out = BufWriter::with_capacity(PIECE_BYTES, outlet);
        // A failed write means that the printing thread has ended, and has said why.
        if let Ok(succeeded) = workshop.answer(request, &mut out) {
            let _ = out.get_ref().0.send(Piece::End { succeeded });
        }
    }
}

/// The counts of jobs and of failures.
fn print(announced: Receiver<Receiver<Piece>>) -> io::Result<(u64, u64)> {
    let mut out = io::stdout().lock();
    let (mut jobs, mut successes) = (0, 0);
    for pieces in announced {
        for piece in pieces {
            match piece {
                Piece::Bytes(bytes) => out.write_all(&bytes)?,
                Piece::End { succeeded } => successes += u64::from(succeeded),
            }
        }
        out.flush()?;
        jobs += 1;
    }
    Ok((jobs, jobs - successes))
}
