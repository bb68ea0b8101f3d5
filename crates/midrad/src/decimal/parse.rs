//! Reading printed balls back.

use std::str::FromStr;

use super::scale_by_ten;
use crate::complex::Complex;
use crate::mag::Mag;
use crate::real::Real;

/// The text is not a ball.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a decimal number or a ball such as [1.25 +/- 3e-9]")]
#[non_exhaustive]
pub struct ParseBallError;

/// A decimal number, to well past its last digit.
fn number(text: &str) -> Option<Real> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let exponent = exponent
        .parse::<i64>()
        .ok()?
        .checked_sub(fraction.len() as i64)?;
    let prec = (digits.len() as f64 * 3.322) as u64 + 64;
    let size = scale_by_ten(&bigmul::from_decimal(&digits)?.into(), exponent, prec);
    Some(if text.starts_with('-') {
        size.into_neg()
    } else {
        size
    })
}

fn real(text: &str) -> Option<Real> {
    let Some(inner) = text.trim().strip_prefix('[') else {
        return number(text);
    };
    let (mid, rad) = inner.strip_suffix(']')?.split_once("+/-")?;
    let mid = if mid.trim().is_empty() {
        Real::zero()
    } else {
        number(mid)?
    };
    let rad = match rad.trim() {
        "inf" => Mag::INFINITY,
        rad if rad.starts_with('-') => return None,
        rad => number(rad)?.abs_upper(),
    };
    Some(mid.with_error(rad))
}

fn complex(text: &str) -> Option<Complex> {
    let Some(text) = text.trim().strip_suffix("*i") else {
        return real(text).map(Complex::from);
    };
    // The parts meet at the last sign that is outside brackets and outside an exponent.
    let outside = &text[..if text.ends_with(']') {
        text.rfind('[')?
    } else {
        text.len()
    }];
    let joint = outside
        .rmatch_indices(['+', '-'])
        .find(|&(at, _)| !text[..at].ends_with(['e', 'E']));
    let Some((at, sign)) = joint else {
        return Some(Complex::new(Real::zero(), real(text)?));
    };
    let re = if at == 0 {
        Real::zero()
    } else {
        real(&text[..at])?
    };
    let im = real(&text[at + 1..])?;
    Some(Complex::new(
        re,
        if sign == "-" { im.into_neg() } else { im },
    ))
}

/// Reads what `Display` writes, as a ball that contains it.
impl FromStr for Real {
    type Err = ParseBallError;
    fn from_str(text: &str) -> Result<Self, ParseBallError> {
        real(text).ok_or(ParseBallError)
    }
}

/// Reads what `Display` writes, as a ball that contains it.
impl FromStr for Complex {
    type Err = ParseBallError;
    fn from_str(text: &str) -> Result<Self, ParseBallError> {
        complex(text).ok_or(ParseBallError)
    }
}
