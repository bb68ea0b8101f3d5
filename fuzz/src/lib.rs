//! What every fuzz target checks.

use std::fmt::Display;

use holonomic::{Accuracy, Error, ErrorKind, Options, Reader, Result};

/// A small memory limit keeps the work on each input small too.
pub fn options() -> Options {
    Options::from(Accuracy::Significant(5)).max_memory(256 << 10)
}

pub fn reader() -> Reader {
    Reader::new(options())
}

/// A refusal gives a cause, and marks whole characters of the text.
pub fn check_refusal(text: &str, error: &Error) {
    assert!(!error.to_string().is_empty());
    assert!(error.span().is_none_or(|span| text.get(span).is_some()));
}

/// The text is refused, or what is read prints as text that reads back.
pub fn check<T: Display>(text: &str, read: impl Fn(&Reader, &str) -> Result<T>) {
    check_with([&reader(), &reader()], text, read);
}

/// The same, with one reader for the text and another for what is printed. What does not use that
/// reader's parameter prints without regard to its name, so a plain reader may read it instead.
pub fn check_with<T: Display>(
    [first, second]: [&Reader; 2],
    text: &str,
    read: impl Fn(&Reader, &str) -> Result<T>,
) {
    match read(first, text) {
        Err(error) => check_refusal(text, &error),
        Ok(value) => {
            let printed = value.to_string();
            if let Err(error) = read(second, &printed)
                && read(&reader(), &printed).is_err()
            {
                // Expanded text may be too long, and a printed ball is a little wider.
                let excused = error.kind() == ErrorKind::Limit || printed.contains("+/-");
                assert!(excused, "{printed}: {error}");
            }
        }
    }
}
