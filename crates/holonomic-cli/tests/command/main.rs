//! The command, run as a user runs it.

mod batch;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod pictures;
mod refusals;
mod results;
mod series;

use std::io::Write;
use std::process::{Command, Output, Stdio};

use rug::Float;
use serde_json::Value;

const PREC: u32 = 4000;
const ATAN: &str = "(1+x^2)*y'' + 2*x*y' = 0, y(0)=0, y'(0)=1";
/// The equation of the complete elliptic integrals, singular at 0 and 1.
const ELLIPTIC: &str = "z*(1-z)*Dz^2 + (1-2*z)*Dz - 1/4";

fn holonomic(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_holonomic"));
    command
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

fn run(args: &[&str]) -> Run {
    feed(&mut holonomic(args), b"")
}

fn feed(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap().into()
}

fn text(args: &[&str]) -> String {
    let done = run(args);
    assert_eq!(done.status, Some(0), "{args:?}: {}", done.err);
    done.out
}

fn json(args: &[&str]) -> Value {
    serde_json::from_str(&text(&[args, &["--json"]].concat())).unwrap()
}

fn float(value: impl Into<f64>) -> Float {
    Float::with_val(PREC, value.into())
}

fn pi() -> Float {
    Float::with_val(PREC, rug::float::Constant::Pi)
}

fn decimal(text: &str) -> Float {
    Float::with_val(PREC, Float::parse(text).unwrap())
}

/// The ball contains `re + i·im`, and its radius is at most `limit`.
#[track_caller]
fn assert_encloses(ball: &Value, (re, im): (Float, Float), limit: &str) {
    let [x, y, radius] = ["re", "im", "rad"].map(|key| decimal(ball[key].as_str().unwrap()));
    let distance = (x - re).hypot(&(y - im));
    assert!(distance <= radius, "{ball} is {distance:.3e} away");
    assert!(radius <= decimal(limit), "{ball} is wider than {limit}");
}

#[track_caller]
fn assert_real(ball: &Value, value: Float, limit: &str) {
    assert_encloses(ball, (value, float(0)), limit);
}
