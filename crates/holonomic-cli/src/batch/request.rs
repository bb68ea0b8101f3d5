//! One line of a batch, read as a job.

use std::collections::HashMap;

use serde_json::value::RawValue;

use super::entries::JobText;
use crate::args::{Common, Job};
use crate::embedded::read_job;
use crate::failure::{Failure, Result};

const SHAPE: &str = r#"write one job on each line, as in {"id": 1, "args": ["const", "pi"]}"#;

pub struct Request {
    /// JSON, as it was written, so that a long number keeps its digits.
    pub id: String,
    pub job: Result<(Box<Job>, Common)>,
}

impl Request {
    pub fn read((text, number): JobText) -> Self {
        let refused = |cause: String| Self {
            id: "null".into(),
            job: Err(Failure::wrong_input(format!("line {number}: {cause}"))),
        };
        let text = match text {
            Ok(text) => text,
            Err(cause) => return refused(cause),
        };
        match serde_json::from_str::<HashMap<String, &RawValue>>(&text) {
            Ok(fields) => Self {
                id: fields.get("id").map_or("null", |id| id.get()).into(),
                job: arguments(fields.get("args").copied(), number).and_then(read_job),
            },
            Err(error) => {
                let cause = error.to_string().replace(" at line 1 column", " at column");
                refused(format!("this is not a JSON object ({cause}); {SHAPE}"))
            }
        }
    }
}

/// Numbers count as the text that they are written with, so that 0.1 stays exact.
fn arguments(list: Option<&RawValue>, number: u64) -> Result<Vec<String>> {
    let argument = |item: &RawValue| match item.get().as_bytes() {
        [b'-' | b'0'..=b'9', ..] => Some(item.get().to_owned()),
        _ => serde_json::from_str(item.get()).ok(),
    };
    list.and_then(|list| serde_json::from_str::<Vec<&RawValue>>(list.get()).ok())
        .and_then(|items| items.into_iter().map(argument).collect::<Option<Vec<_>>>())
        .filter(|arguments| !arguments.is_empty())
        .ok_or_else(|| {
            Failure::wrong_input(format!(
                "line {number}: `args` must be a list of strings; {SHAPE}"
            ))
        })
}
