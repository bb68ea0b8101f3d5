//! Balls in `serde`. Each number is a hexadecimal float such as `-0x1fp-4`, so it comes back exactly.

use rug::Integer;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Complex, Mag, Matrix, Real};

fn text(mantissa: &Integer, exponent: i64) -> String {
    format!("{mantissa:#x}p{exponent}")
}

fn dyadic<E: serde::de::Error>(text: &str) -> Result<(Integer, i64), E> {
    let parts = || {
        let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
        let (digits, exponent) = size.strip_prefix("0x")?.split_once('p')?;
        let digits = Some(digits).filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
        Some((
            Integer::from_str_radix(digits, 16).ok()? * sign,
            exponent.parse().ok()?,
        ))
    };
    parts().ok_or_else(|| E::custom("expected a hexadecimal float such as -0x1fp-4"))
}

impl Serialize for Mag {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !self.is_finite() {
            return serializer.serialize_str("inf");
        }
        let (mantissa, exponent) = self.to_dyadic();
        serializer.serialize_str(&text(&mantissa.into(), exponent))
    }
}

/// A longer mantissa is rounded up.
impl<'de> Deserialize<'de> for Mag {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)?.as_str() {
            "inf" => Ok(Self::INFINITY),
            text if text.starts_with('-') => Err(D::Error::custom("a radius cannot be negative")),
            text => {
                dyadic(text).map(|(mantissa, exponent)| Self::of_dyadic(&mantissa, exponent, true))
            }
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Real")]
struct Interval {
    mid: String,
    rad: Mag,
}

impl Serialize for Real {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mid, rad) = (text(self.mantissa(), self.unit_exponent()), self.rad());
        Interval { mid, rad }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Real {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Interval { mid, rad } = Interval::deserialize(deserializer)?;
        dyadic(&mid)
            .map(|(mantissa, exponent)| Self::from_dyadic(mantissa, exponent).with_error(rad))
    }
}

#[derive(Deserialize)]
#[serde(rename = "Matrix")]
struct Entries {
    rows: usize,
    cols: usize,
    entries: Vec<Complex>,
}

impl<'de> Deserialize<'de> for Matrix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Entries {
            rows,
            cols,
            entries,
        } = Entries::deserialize(deserializer)?;
        if rows.checked_mul(cols) != Some(entries.len()) {
            return Err(D::Error::custom("the entries must fill the matrix"));
        }
        Ok(Self::from_entries(rows, cols, entries))
    }
}
