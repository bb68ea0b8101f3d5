//! A folder that keeps finished work, one unit to a file. docs/long-runs.md gives the format.

mod key;
mod pace;
#[cfg(test)]
mod tests;
mod unit;

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, ErrorKind as IoError};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::{Error, Result};
pub(crate) use key::{Key, KeyMaker};
use pace::Pace;
pub(crate) use unit::{Unit, complexes, parts};

const UNFINISHED: &str = ".holonomic-unfinished";
/// A file that nobody has written to for this long was left by a process that was killed.
const ABANDONED: Duration = Duration::from_secs(600);
/// Work of this length is worth waiting for the disk, so that it outlasts a power cut.
const WORTH_SYNCING: Duration = Duration::from_secs(1);

/// A folder in which long work keeps its finished parts, so that the same call can go on from them.
///
/// Each part is filed under a hash of all that determines it, so any calls may share a folder. A
/// file that is damaged, or that cannot be written, costs only time and a note.
///
/// ```
/// use holonomic::{Accuracy, Checkpoint, Constant, Options};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let options = Options::from(Accuracy::Digits(100_000)).checkpoint(Checkpoint::open(&folder)?);
/// let first = Constant::Pi.eval(options.clone())?;
/// assert_eq!(Constant::Pi.eval(options)?.value(), first.value());
/// # Ok::<(), holonomic::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Checkpoint(Arc<Folder>);

#[derive(Debug)]
struct Folder {
    path: PathBuf,
    pace: Mutex<Pace>,
}

/// What a reader should be told, where a file could not be read or written.
pub(crate) type Mishap = String;

impl Checkpoint {
    /// Makes the folder if it is missing.
    ///
    /// # Errors
    /// If it cannot be made, or may not be written to.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let path = folder.as_ref();
        let open = || {
            let pace = Mutex::new(Pace::new());
            let path = std::path::absolute(path)?;
            fs::create_dir_all(&path)?;
            let checkpoint = Self(Arc::new(Folder { path, pace }));
            checkpoint.remove_abandoned();
            let trial = checkpoint.unfinished_file();
            match File::create(&trial).and_then(|_| fs::remove_file(&trial)) {
                // What a full disk holds can still be read.
                Err(error) if !is_full(&error) => Err(error),
                _ => Ok(checkpoint),
            }
        };
        open().map_err(|error| {
            let folder = path.display();
            Error::invalid(format!("cannot keep a checkpoint in {folder}: {error}"))
        })
    }

    pub(crate) fn has(&self, key: &Key) -> bool {
        self.file(key).exists()
    }

    pub(crate) fn load(&self, key: &Key) -> std::result::Result<Option<Unit<'static>>, Mishap> {
        let path = self.file(key);
        let read = |file: File| {
            let length = file.metadata()?.len();
            Unit::read(BufReader::new(file), length, key)
        };
        match File::open(&path).and_then(read) {
            Ok(unit) => Ok(Some(unit)),
            Err(error) if error.kind() == IoError::NotFound => Ok(None),
            Err(error) => Err(format!(
                "cannot use {}, so its work was done again: {error}",
                path.display()
            )),
        }
    }

    /// Whether so much work is worth a write of so many bytes. Work that `is_finished` will not be
    /// offered again.
    pub(crate) fn wants(&self, work: Duration, bytes: u64, is_finished: bool) -> bool {
        self.pace().allows(work, bytes, is_finished)
    }

    /// The file appears whole or not at all.
    pub(crate) fn save(
        &self,
        key: &Key,
        unit: &Unit,
        work: Duration,
    ) -> std::result::Result<(), Mishap> {
        let (start, unfinished) = (Instant::now(), self.unfinished_file());
        let write = || {
            let mut out = BufWriter::with_capacity(1 << 16, File::create(&unfinished)?);
            unit.write(&mut out, key)?;
            let file = out.into_inner()?;
            if work >= WORTH_SYNCING {
                file.sync_data()?;
            }
            fs::rename(&unfinished, self.file(key))
        };
        let written = write();
        self.pace().record(unit.bytes(), start.elapsed());
        written.map_err(|error| {
            let _ = fs::remove_file(&unfinished);
            let folder = self.0.path.display();
            format!("some of the work could not be kept in {folder}: {error}")
        })
    }

    fn file(&self, key: &Key) -> PathBuf {
        self.0.path.join(format!("{key}.unit"))
    }

    fn unfinished_file(&self) -> PathBuf {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let (process, count) = (std::process::id(), COUNT.fetch_add(1, Relaxed));
        self.0.path.join(format!("{process}-{count}{UNFINISHED}"))
    }

    fn remove_abandoned(&self) {
        for entry in fs::read_dir(&self.0.path).into_iter().flatten().flatten() {
            let idle = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
            if entry.file_name().to_string_lossy().ends_with(UNFINISHED) && idle() > Some(ABANDONED)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    fn pace(&self) -> MutexGuard<'_, Pace> {
        self.0.pace.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_full(error: &io::Error) -> bool {
    matches!(error.kind(), IoError::StorageFull | IoError::QuotaExceeded)
}
