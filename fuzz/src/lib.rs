//! What every fuzz target checks.

use std::fmt::Display;

use holonomic::{ErrorKind, Options, Reader, Result};

/// A small memory limit keeps the work on each input small too.
pub fn reader() -> Reader {
    Reader::new(Options::default().max_memory(256 << 10))
}

/// A refusal marks whole characters of the text, and what is read prints as text that reads back.
pub fn check<T: Display>(text: &str, read: impl Fn(&Reader, &str) -> Result<T>) {
    match read(&reader(), text) {
        Err(error) => {
            assert!(!error.to_string().is_empty());
            assert!(error.span().is_none_or(|span| text.get(span).is_some()));
        }
        Ok(value) => {
            let printed = value.to_string();
            if let Err(error) = read(&reader(), &printed) {
                // Expanded text may be too long, and a printed ball is a little wider.
                let excused = error.kind() == ErrorKind::Limit || printed.contains("+/-");
                assert!(excused, "{printed}: {error}");
            }
        }
    }
}
