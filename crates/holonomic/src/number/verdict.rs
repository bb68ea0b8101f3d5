//! The answer to a question about numbers, which may be that nobody knows.

use std::cmp::Ordering;

use super::Number;
use crate::{Error, ErrorKind, Result};

/// Whether a claim holds. It has no `==` and no conversion to `bool`, so that code must name the
/// outcome that it acts on.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub(crate) enum Verdict {
    Proved,
    Refuted,
    Undecided,
}

impl Verdict {
    pub fn is_proved(self) -> bool {
        matches!(self, Self::Proved)
    }

    pub fn is_refuted(self) -> bool {
        matches!(self, Self::Refuted)
    }

    /// The truth of the claim, or an error that says `question` could not be decided.
    pub fn decide(self, question: impl FnOnce() -> String) -> Result<bool> {
        match self {
            Self::Proved => Ok(true),
            Self::Refuted => Ok(false),
            Self::Undecided => Err(Error::new(
                ErrorKind::Undecided,
                format!("could not decide {}", question()),
            )),
        }
    }
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Self::Proved } else { Self::Refuted }
    }
}

impl From<Option<bool>> for Verdict {
    fn from(holds: Option<bool>) -> Self {
        holds.map_or(Self::Undecided, Self::from)
    }
}

impl Number {
    /// Whether the number is zero.
    pub(crate) fn vanishes(&self) -> Verdict {
        self.is_zero().into()
    }

    /// Whether the number is real.
    pub(crate) fn is_real(&self) -> Verdict {
        self.im().vanishes()
    }

    /// The sign of the real part, or an error that says `question` could not be decided.
    pub(crate) fn sign_of_real_part(&self, question: impl FnOnce() -> String) -> Result<Ordering> {
        self.real_sign().ok_or_else(|| {
            let message = format!("could not decide {}", question());
            Error::new(ErrorKind::Undecided, message)
        })
    }
}
