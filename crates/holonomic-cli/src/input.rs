//! From an argument to its meaning: text given in place, in `@FILE`, or on standard input.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use holonomic::{Options, Reader, Task};

use crate::excerpt;
use crate::failure::{Cause, Failure, Result};

/// The most bytes of any text.
pub const MAX_TEXT: u64 = 1 << 30;

/// Files shorter than this are read without asking the system what is free.
const ALWAYS_FREE: u64 = 1 << 22;
/// A file is held as bytes, as text, and as text with its line ends made alike.
const COPIES: u64 = 3;

/// Reads the arguments of one job.
pub struct Inputs {
    max_memory: Option<u64>,
    /// Where a file is looked for if the current folder lacks it.
    folder: Option<PathBuf>,
    stdin_is_free: Cell<bool>,
    has_read_a_pipe: Cell<bool>,
    /// Where a program that holds the job wants its steps sent.
    pub executor: Option<Sender<Task>>,
    /// What prints a note about slow work at once, if the job runs alone.
    pub warnings: Option<fn(&str)>,
    /// The reader with the job's definitions.
    reader: RefCell<Option<Reader>>,
}

impl Inputs {
    pub fn new(max_memory: Option<u64>) -> Self {
        Self {
            max_memory,
            folder: None,
            stdin_is_free: Cell::new(true),
            has_read_a_pipe: Cell::new(false),
            executor: None,
            warnings: None,
            reader: RefCell::new(None),
        }
    }

    pub fn in_batch(max_memory: u64, folder: Option<PathBuf>) -> Self {
        Self {
            max_memory: Some(max_memory),
            folder,
            stdin_is_free: Cell::new(false),
            has_read_a_pipe: Cell::new(false),
            executor: None,
            warnings: None,
            reader: RefCell::new(None),
        }
    }

    /// For a job inside another program, whose standard input is its own.
    pub fn embedded(max_memory: Option<u64>) -> Self {
        let inputs = Self::new(max_memory);
        inputs.stdin_is_free.set(false);
        inputs
    }

    /// Whether a new process would find the same texts.
    pub fn can_be_read_again(&self) -> bool {
        self.stdin_is_free.get() && !self.has_read_a_pipe.get()
    }

    /// These options under the job's limit on memory.
    pub fn limited(&self, options: Options) -> Options {
        match self.max_memory {
            Some(bytes) => options.max_memory(bytes),
            None => options,
        }
    }

    /// Makes a name the parameter of all that is parsed from now on.
    pub fn name_parameter(&self, name: &str) -> Result<()> {
        let reader = self.parse("--expand", name, |reader, name| {
            reader.clone().with_parameter(name)
        })?;
        self.reader.replace(Some(reader));
        Ok(())
    }

    /// Lets each `NAME=FORMULA` hold in all that is parsed from now on.
    pub fn define(&self, definitions: &[String]) -> Result<()> {
        for definition in definitions {
            let Some((name, formula)) = definition.split_once('=') else {
                return Err(Failure::wrong_input(
                    "--let takes NAME=FORMULA, as in --let d=4-2*eps",
                ));
            };
            let place = format!("--let {}", name.trim().escape_debug());
            let define = |reader: &Reader, text: &str| reader.clone().define(name, text);
            let reader = self.parse(&place, formula, define)?;
            self.reader.replace(Some(reader));
        }
        Ok(())
    }

    /// Parses the argument called `name`. An error shows the text, with its place marked.
    pub fn parse<T>(
        &self,
        name: &str,
        argument: &str,
        parser: impl FnOnce(&Reader, &str) -> holonomic::Result<T>,
    ) -> Result<T> {
        let (file, text) = if let Some(file) = argument.strip_prefix('@') {
            (Some(file), self.read_file(Path::new(file))?.into())
        } else if argument == "-" {
            (Some("standard input"), self.read_stdin()?.into())
        } else {
            (None, Cow::Borrowed(argument))
        };
        let plain = Reader::new(self.limited(Options::default()));
        parser(self.reader.borrow().as_ref().unwrap_or(&plain), &text).map_err(|error| {
            let origin = file.unwrap_or(name);
            let place = match error.span() {
                Some(span) => excerpt::mark(origin, file.is_some(), &text, span),
                None => format!(" --> {origin}"),
            };
            let mut failure = Failure::from(error);
            failure.message += &format!("\n{place}");
            if file.is_none() && Path::new(argument).is_file() {
                failure.message += &format!("\nto read the file of that name, write @{argument}");
            }
            failure
        })
    }

    fn read_file(&self, name: &Path) -> Result<String> {
        let beside = self.folder.as_ref().map(|folder| folder.join(name));
        let path = beside.filter(|beside| !name.exists() && beside.exists());
        let opened = File::open(path.as_deref().unwrap_or(name));
        let file = opened.map_err(|error| Failure::reading(name, &error))?;
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file());
        if metadata.is_none() {
            self.has_read_a_pipe.set(true);
        }
        let length = metadata.map_or(0, |metadata| metadata.len());
        self.read(name, file, length)
    }

    fn read_stdin(&self) -> Result<String> {
        if !self.stdin_is_free.replace(false) {
            return Err(Failure::wrong_input(
                "standard input (-) can be read only once, and not by a job of a batch; use @FILE",
            ));
        }
        self.read(Path::new("standard input"), io::stdin().lock(), 0)
    }

    /// `length` is what the source is known to hold at least.
    fn read(&self, name: &Path, mut source: impl Read, length: u64) -> Result<String> {
        let mut bytes = Vec::new();
        let mut length = length;
        loop {
            self.require_room(name, length)?;
            let wanted = length.saturating_sub(bytes.len() as u64) + ALWAYS_FREE;
            let read = source.by_ref().take(wanted).read_to_end(&mut bytes);
            let read = read.map_err(|error| Failure::reading(name, &error))?;
            length = bytes.len() as u64;
            if (read as u64) < wanted {
                break;
            }
        }
        self.require_room(name, length)?;
        holonomic::decode(&bytes).map_err(|error| {
            let mut failure = Failure::from(error);
            failure.message += &format!("\n --> {}", name.display());
            failure
        })
    }

    fn require_room(&self, name: &Path, length: u64) -> Result<()> {
        let free = || (length > ALWAYS_FREE).then(holonomic::free_memory);
        let limit = if length > MAX_TEXT {
            "the limit of 1 GiB of text"
        } else if (self.max_memory.or_else(free)).is_some_and(|memory| COPIES * length > memory) {
            "the limit on memory; raise --max-memory"
        } else {
            return Ok(());
        };
        let message = format!("reading {} would go past {limit}", name.display());
        Err(Failure::new(Cause::Limit, message))
    }
}
