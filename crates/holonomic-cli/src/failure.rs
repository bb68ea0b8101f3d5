//! Why the command ends without a result.

use std::io;
use std::path::Path;

use holonomic::ErrorKind;

/// A message for standard error, and what it means for the exit status.
#[derive(Debug)]
pub struct Failure {
    pub cause: Cause,
    pub message: String,
    /// The library's error, if the failure is one.
    pub source: Option<holonomic::Error>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The input is valid, but has no answer here or the answer cannot be written.
    NoAnswer,
    WrongInput,
    Limit,
    /// Whoever read the output has left, which is no error.
    ClosedPipe,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(cause: Cause, message: impl Into<String>) -> Self {
        Self {
            cause,
            message: message.into(),
            source: None,
        }
    }

    pub fn wrong_input(message: impl Into<String>) -> Self {
        Self::new(Cause::WrongInput, message)
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        Self::wrong_input(format!("cannot read {}: {error}", path.display()))
    }

    pub fn writing(error: io::Error) -> Self {
        let cause = match error.kind() {
            io::ErrorKind::BrokenPipe => Cause::ClosedPipe,
            _ => Cause::NoAnswer,
        };
        Self::new(cause, format!("cannot write the output: {error}"))
    }

    pub fn status(&self) -> u8 {
        match self.cause {
            Cause::ClosedPipe => 0,
            Cause::NoAnswer => 1,
            Cause::WrongInput | Cause::Limit => 2,
        }
    }
}

impl From<holonomic::Error> for Failure {
    fn from(error: holonomic::Error) -> Self {
        let cause = match error.kind() {
            ErrorKind::Limit => Cause::Limit,
            _ if error.is_bad_input() => Cause::WrongInput,
            _ => Cause::NoAnswer,
        };
        Self {
            cause,
            message: error.to_string(),
            source: Some(error),
        }
    }
}
