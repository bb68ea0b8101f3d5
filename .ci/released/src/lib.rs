//! Uses every public item of the release at commit fdf05c7. See docs/testing.md.

#![allow(warnings, clippy::all)]

#[rustfmt::skip]
mod uses;
