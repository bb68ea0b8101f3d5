//! Keeps the whole process within its memory, whatever the library has predicted.
//!
//! Resident memory is code, stacks and data. The first two are set aside, and the system is told to
//! refuse data past the rest. A refused job starts again on half its threads, or ends with status 2.

use std::env;
use std::ffi::{CString, OsString};
use std::io::{self, IsTerminal, Write};
use std::num::NonZero;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use bigmul::heap::{self, Successor};

use crate::failure::{Cause, Failure, Result};

#[global_allocator]
static ALLOCATOR: heap::Allocator = heap::Allocator;

/// Tells a job that starts again its threads, and the limit on data that it first inherited.
const RESTART: &str = "HOLONOMIC_RESTART";
/// With less room than this, memory is saved at a cost in time.
const TIGHT: u64 = 256 << 20;
/// A thread is started only for each share of this size: a stack, and room to work in.
const THREAD_ROOM: u64 = 16 << 20;
/// A heap of its own is granted to a thread only for each share of the addresses of this size.
const ARENA_ROOM: u64 = 512 << 20;
/// What each stack is expected to grow by.
const STACK_GROWTH: u64 = 256 << 10;
/// Under a limit too small for all the code, this much data is granted if it fits beside the code
/// read so far. A small job reads little more, and [`Guard::output`] checks that.
const LEAST_DATA: u64 = 3 << 20;

static MESSAGE: OnceLock<String> = OnceLock::new();
static SUCCESSOR: OnceLock<Successor> = OnceLock::new();
static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

/// From now on, a refused allocation ends the process with status 2.
pub fn install() {
    heap::on_exhaustion(|| {
        if let Some(successor) = SUCCESSOR.get().filter(|_| !HAS_PRINTED.load(SeqCst)) {
            successor.start();
        }
        let early = "error: the limit on memory is too low to start\n";
        heap::quit(MESSAGE.get().map_or(early, String::as_str), 2)
    });
}

/// The process's memory in bytes, as Linux reports it.
pub struct Usage {
    pub peak: u64,
    resident: u64,
    anonymous: u64,
    addresses: u64,
    data: u64,
    /// All that is mapped from the program and its libraries, resident or not.
    code: u64,
}

impl Usage {
    pub fn now() -> Option<Self> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let field = |label| {
            let line = status.lines().find_map(|line| line.strip_prefix(label))?;
            Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
        };
        let (addresses, data) = (field("VmSize:")?, field("VmData:")?);
        Some(Self {
            peak: field("VmHWM:")?,
            resident: field("VmRSS:")?,
            anonymous: field("RssAnon:")?,
            addresses,
            data,
            code: addresses.saturating_sub(data + field("VmStk:")?),
        })
    }
}

/// The limits of this process.
pub struct Guard {
    /// On resident memory.
    limit: u64,
    /// Whether that is `--max-memory`, rather than what is free.
    is_given: bool,
    data_limit: u64,
    address_limit: u64,
    /// Before any thread has reserved addresses.
    start: Option<Usage>,
    restart_threads: Option<usize>,
}

impl Guard {
    pub fn new(max_memory: Option<u64>) -> Result<Self> {
        let restart = env::var(RESTART).ok().and_then(|text| {
            let (threads, data_limit) = text.split_once(',')?;
            Some((threads.parse().ok()?, data_limit.parse().ok()?))
        });
        if let Some((_, data_limit)) = restart {
            heap::limit_data(data_limit);
        }
        let [data_limit, address_limit] = heap::limits();
        let start = Usage::now();
        // The code is shared, and gives way like any cached file.
        let taken = start.as_ref().map_or(0, |now| now.code + now.anonymous);
        let guard = Self {
            limit: max_memory.unwrap_or_else(|| holonomic::free_memory().saturating_add(taken)),
            is_given: max_memory.is_some(),
            data_limit,
            address_limit,
            start,
            restart_threads: restart.map(|(threads, _)| threads),
        };
        guard.check_peak(guard.start.as_ref())?;
        let wipe_bar = io::stderr().is_terminal().then_some("\r\x1b[K");
        let wipe_bar = wipe_bar.unwrap_or_default();
        let _ = MESSAGE.set(format!("{wipe_bar}error: {}\n", guard.refusal()));
        if guard.room() < TIGHT {
            heap::be_frugal();
        }
        if let Ok(arenas) = u16::try_from(address_limit / ARENA_ROOM) {
            heap::limit_arenas(arenas);
        }
        Ok(guard)
    }

    /// The bytes that the process could take when it started.
    pub fn room(&self) -> u64 {
        let start = self.start.as_ref();
        start.map_or(self.limit, |start| self.room_at(start, 1))
    }

    fn room_at(&self, now: &Usage, threads: usize) -> u64 {
        let code = self.start.as_ref().map_or(0, |start| start.code);
        let left = |used| {
            self.limit
                .saturating_sub(used + STACK_GROWTH * threads as u64)
        };
        let resident = left(code + now.anonymous).max(left(now.resident).min(LEAST_DATA));
        // The main stack takes addresses as it grows, and cannot be refused them cleanly.
        let addresses = (self.address_limit).saturating_sub(now.addresses + 4 * STACK_GROWTH);
        let data = self.data_limit.saturating_sub(now.data);
        resident.min(addresses).min(data)
    }

    /// How many of the threads that were asked for there is room for, if each has `stack` bytes
    /// beyond the usual. Nothing stands for all cores, started when they are needed.
    pub fn threads(&self, asked: Option<usize>, stack: u64) -> Option<usize> {
        let asked = self.restart_threads.or(asked);
        let fit = (self.room() / (THREAD_ROOM + stack)).max(1) as usize;
        // Few machines have so many cores, and counting them takes time.
        if asked.is_none() && fit >= 512 {
            return None;
        }
        let threads = asked.unwrap_or_else(cores);
        (asked.is_some() || self.room() < TIGHT || fit < threads).then_some(threads.min(fit))
    }

    /// Sets the limit, once so many threads have their stacks. Returns the bytes left.
    pub fn confine(&self, threads: usize) -> u64 {
        // With this much room, what was taken since the start is within the slack.
        let roomy = !self.is_given && self.room() >= TIGHT;
        let now = (!roomy).then(Usage::now).flatten();
        let Some(now) = now.as_ref().or(self.start.as_ref()) else {
            return self.limit;
        };
        let room = self.room_at(now, threads);
        heap::limit_data(now.data.saturating_add(room).min(self.data_limit));
        room
    }

    pub fn is_restart(&self) -> bool {
        self.restart_threads.is_some()
    }

    /// Lets the command start again on half of these threads, if it runs out of memory.
    pub fn allow_restart(&self, threads: Option<usize>) {
        // The threads' share of a job is too small a part of so much memory to matter.
        let Some(threads) = threads.or_else(|| (self.room() < 32 * TIGHT).then(cores)) else {
            return;
        };
        let string = |text: OsString| CString::new(text.into_encoded_bytes()).ok();
        let successor = || {
            let kept = env::vars_os().filter(|(name, _)| name != RESTART);
            let restart = format!("{},{}", threads / 2, self.data_limit);
            let variables = kept.chain([(RESTART.into(), restart.into())]);
            let environment = variables.map(|(name, value)| [name, value].join("=".as_ref()));
            Some(Successor::new(
                string(env::current_exe().ok()?.into())?,
                env::args_os().map(string).collect::<Option<_>>()?,
                environment.map(string).collect::<Option<_>>()?,
            ))
        };
        if let Some(successor) = (threads > 1).then(successor).flatten() {
            let _ = SUCCESSOR.set(successor);
        }
    }

    /// Standard output, for a job's result and the notes that go before it.
    pub fn output(&self, notes: Vec<String>) -> Result<GuardedStdout> {
        self.check_peak(self.is_given.then(Usage::now).flatten().as_ref())?;
        Ok(GuardedStdout {
            stdout: io::stdout().lock(),
            notes,
        })
    }

    fn check_peak(&self, usage: Option<&Usage>) -> Result<()> {
        if usage.is_some_and(|usage| usage.peak > self.limit) {
            return Err(Failure::new(Cause::Limit, self.refusal()));
        }
        Ok(())
    }

    fn refusal(&self) -> String {
        let ulimit = self.data_limit.min(self.address_limit);
        let (bytes, way_out) = if ulimit < self.limit || (!self.is_given && ulimit != u64::MAX) {
            (ulimit, "raise ulimit")
        } else if self.is_given {
            (self.limit, "raise --max-memory")
        } else {
            (self.limit, "free some memory")
        };
        format!(
            "the process would need memory past the limit of {:.1} MB; ask for less, or {way_out}",
            bytes as f64 / 1e6
        )
    }
}

/// Standard output. Once it is written to, the job cannot start again.
pub struct GuardedStdout {
    stdout: io::StdoutLock<'static>,
    /// Held back until then, so that they are told once.
    notes: Vec<String>,
}

impl Write for GuardedStdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        HAS_PRINTED.store(true, SeqCst);
        self.notes.drain(..).for_each(|note| crate::tell(&note));
        self.stdout.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stdout.flush()
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}
