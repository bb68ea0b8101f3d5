//! Exact points as balls and as text.

use midrad::Complex;

use crate::context::Context;
use crate::{Error, ErrorKind, Number, Result};

pub(super) fn is_accurate(ball: &Complex, bits: u64) -> bool {
    !ball.contains_zero() && ball.rad().mul_2exp(bits as i64) <= ball.abs_lower()
}

/// A ball with `bits` good bits of a number other than zero. An inexact one may have only a few.
pub(crate) fn accurate(number: &Number, bits: u64, ctx: &Context) -> Result<Complex> {
    let mut extra = 16;
    while extra < 1 << if number.is_exact() { 24 } else { 16 } {
        let ball = number.ball(bits + extra, ctx)?;
        if is_accurate(&ball, if number.is_exact() { bits } else { 4 }) {
            return Ok(ball.into_rounded(bits + 16));
        }
        extra *= 4;
    }
    let message = match number.is_exact() {
        true => "two points of the problem are too close to be told apart",
        false => "a ball is too wide for its distance to another point of the problem; narrow it",
    };
    Err(Error::new(ErrorKind::Undecided, message))
}

/// A number for a message: as it is written if that is short, and else rounded.
pub(crate) fn describe(number: &Number) -> String {
    let text = number.to_string();
    if text.len() <= 60 {
        return text;
    }
    match number.ball(64, &Context::default()) {
        Ok(ball) if ball.is_real() => format!("≈ {:.12e}", ball.re().to_f64()),
        Ok(ball) => format!(
            "≈ {:.12e}{:+.12e}*i",
            ball.re().to_f64(),
            ball.im().to_f64()
        ),
        Err(_) => "a point".into(),
    }
}
