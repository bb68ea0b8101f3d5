mod definitions;
mod equations;
mod files;
mod limits;
mod manual;
mod numbers;
mod pasted;
mod recurrences;
mod refusals;
mod round_trip;

use std::fmt::Display;
use std::str::FromStr;

use crate::Error;

/// Asserts that every text reads as the value that prints so, and reports all that do not.
#[track_caller]
fn assert_read<T: FromStr<Err = Error> + Display>(expected: &str, texts: &[&str]) {
    let faults: Vec<String> = texts
        .iter()
        .filter_map(|text| match text.parse::<T>() {
            Ok(value) if value.to_string() == expected => None,
            Ok(value) => Some(format!("{text}\n    reads as {value}")),
            Err(error) => Some(format!("{text}\n    is refused: {error}")),
        })
        .collect();
    assert!(
        faults.is_empty(),
        "expected {expected}, but\n{}",
        faults.join("\n")
    );
}
