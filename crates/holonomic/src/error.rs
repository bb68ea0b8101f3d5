//! Why a call gave no number.

use std::ops::Range;

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong: bad syntax, a missing condition, a contradiction.
    Invalid,
    /// The input is past a stated limit, or would need more memory than allowed.
    Limit,
    /// The path meets a singular point.
    SingularPath,
    /// A vertex of the path is an irregular singular point.
    IrregularPoint,
    /// A sum or a limit diverges, or could not be proved not to.
    Divergent,
    /// The recurrence leaves the term open.
    Undetermined,
    /// An equality between exact numbers could be neither proved nor refuted.
    Undecided,
    /// The result has no Laurent series in the parameter, or none that can be computed along this path.
    NoExpansion,
    /// The caller cancelled the computation.
    Cancelled,
}

/// A refusal, with its cause and, for text, the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    span: Option<Range<usize>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            span: None,
        }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// Marks the place, unless a narrower one is marked already.
    pub(crate) fn at(mut self, span: Range<usize>) -> Self {
        self.span.get_or_insert(span);
        self
    }

    /// Without its place, which is in a text that the caller no longer has.
    pub(crate) fn unplaced(self) -> Self {
        Self { span: None, ..self }
    }

    /// Says what an undecided question was asked for.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        if self.kind == ErrorKind::Undecided {
            self.message = format!("could not decide {subject}: {}", self.message);
        }
        self
    }

    /// Says which equation the message speaks of. The user has not written it, so the advice goes.
    pub(crate) fn within(mut self, subject: &str) -> Self {
        if self.kind != ErrorKind::Cancelled && !self.is_bad_input() {
            let cause = self.message.split("; ").next().unwrap_or_default();
            self.message = format!("in the equation of {subject}, {cause}");
        }
        self
    }

    /// Moves the marked place, if there is one.
    pub(crate) fn map_span(mut self, map: impl FnOnce(Range<usize>) -> Range<usize>) -> Self {
        self.span = self.span.map(map);
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The bytes of the parsed text that are at fault.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// Whether the input is wrong or past a limit, as opposed to valid but without an answer.
    pub fn is_bad_input(&self) -> bool {
        matches!(self.kind, ErrorKind::Invalid | ErrorKind::Limit)
    }
}
