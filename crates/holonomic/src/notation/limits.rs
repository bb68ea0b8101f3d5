//! The stated limits, and the memory that a reading holds.

use std::cell::Cell;

use crate::context::Context;
use crate::{Error, Result};

pub(super) const MAX_ORDER: u64 = 500;
pub(super) const MAX_DEGREE: u64 = 100_000;
pub(super) const MAX_NESTING: usize = 1_000;
const MAX_TEXT: usize = 1 << 30;

pub(super) fn check_order(order: u64) -> Result<()> {
    check("order", order, MAX_ORDER)
}

pub(super) fn check_degree(degree: u64) -> Result<()> {
    check("degree", degree, MAX_DEGREE)
}

fn check(what: &str, size: u64, limit: u64) -> Result<()> {
    match size {
        _ if size <= limit => Ok(()),
        // Sizes saturate, so this one is not the user's.
        _ if size >= u64::from(u32::MAX) => Err(Error::limit(format!(
            "the {what} is past the limit of {limit}"
        ))),
        _ => Err(Error::limit(format!(
            "the {what} {size} is past the limit of {limit}"
        ))),
    }
}

pub(super) fn check_length(bytes: usize) -> Result<()> {
    if bytes > MAX_TEXT {
        return Err(Error::limit("the text is past the limit of 1 GiB"));
    }
    Ok(())
}

pub(super) fn too_deep() -> Error {
    Error::limit(format!(
        "the nesting is deeper than the limit of {MAX_NESTING}"
    ))
}

/// The bytes that live values hold, so that many fair-sized ones cannot add up past the limit.
pub(super) struct Budget<'a> {
    pub context: &'a Context,
    held: Cell<f64>,
}

impl<'a> Budget<'a> {
    pub fn new(context: &'a Context, held: f64) -> Self {
        Self {
            context,
            held: Cell::new(held),
        }
    }

    /// Refuses `what` unless it fits beside what is held.
    pub fn require(&self, bytes: f64, what: &str) -> Result<()> {
        self.context.monitor().check()?;
        self.context.require_memory(self.held.get() + bytes, what)
    }

    pub fn hold(&self, bytes: f64, what: &str) -> Result<()> {
        self.require(bytes, what)?;
        self.held.set(self.held.get() + bytes);
        Ok(())
    }

    /// Runs a computation, and then holds its result in place of all that it held.
    pub fn scope<T>(
        &self,
        compute: impl FnOnce() -> Result<T>,
        bytes: impl FnOnce(&T) -> f64,
    ) -> Result<T> {
        let before = self.held.get();
        let value = compute()?;
        self.held.set(before);
        self.hold(bytes(&value), "this expression")?;
        Ok(value)
    }
}
