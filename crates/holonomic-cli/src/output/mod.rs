//! Results as text and as JSON. Digits go to the writer as they are, never through another copy.

mod compact;
mod digits;
pub mod json;
mod local;
pub mod series;
mod table;
pub mod text;

pub use digits::Digits;
