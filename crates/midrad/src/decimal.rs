//! Balls as decimal text that contains them.

mod parse;

use std::fmt;

use rug::Integer;
use rug::integer::IntegerExt64;

pub use parse::ParseBallError;

use crate::complex::Complex;
use crate::mag::Mag;
use crate::real::{Real, bits};

/// Digits computed past the last printed one, to round it.
const EXTRA_DIGITS: usize = 4;

/// Numbers below about 10^-10 are written with an exponent.
const LOWEST_PLAIN: i64 = -10;

/// A complex ball in decimal.
///
/// [`re`](Self::re), [`im`](Self::im) and [`rad`](Self::rad) give a disk that contains the ball.
/// `Display` gives `[a +/- r] + [b +/- s]*i`, without the brackets of an exact part and without a
/// part that is exactly zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    re: Printed,
    im: Printed,
    rad: String,
}

impl Decimal {
    /// The real part of the centre.
    pub fn re(&self) -> &str {
        &self.re.mid
    }

    /// The imaginary part of the centre.
    pub fn im(&self) -> &str {
        &self.im.mid
    }

    /// The radius of the disk, with the rounding of the digits; `inf` if there is no bound.
    pub fn rad(&self) -> &str {
        &self.rad
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { re, im, .. } = self;
        match im.mid.strip_prefix('-') {
            _ if im.is_zero() => write!(f, "{re}"),
            _ if re.is_zero() => write!(f, "{im}*i"),
            Some(size) if im.rad.is_zero() => write!(f, "{re} - {size}*i"),
            _ => write!(f, "{re} + {im}*i"),
        }
    }
}

impl Complex {
    /// The ball rounded to `places` decimals, or to fewer where its radius makes them meaningless.
    ///
    /// Rounding adds at most 0.51·10^-`places` to each part's radius, so a radius of at most 10^-D/4
    /// prints within 10^-D for `places` = D + 1. A negative count rounds before the point. A
    /// number with many zeros at either end gets an exponent. Time and memory follow the digits
    /// from its first to that place.
    ///
    /// ```
    /// use midrad::{Complex, Real};
    ///
    /// let text = Complex::from(Real::from(2).sqrt(100)).to_decimal(6);
    /// assert_eq!((text.re(), text.im(), text.rad()), ("1.414214", "0", "4.4e-7"));
    /// assert_eq!(text.to_string(), "[1.414214 +/- 4.4e-7]");
    /// ```
    pub fn to_decimal(&self, places: i64) -> Decimal {
        let (re, im) = (
            Printed::new(self.re(), places),
            Printed::new(self.im(), places),
        );
        Decimal {
            rad: radius_text(re.rad.hypot(im.rad)),
            re,
            im,
        }
    }
}

impl Mag {
    /// The exponent of the leading decimal digit, or one less. It is 0 for zero and for infinity.
    pub fn decimal_exponent(self) -> i64 {
        // log10(2)·2^64, rounded down.
        const LOG10_2: i128 = 0x4d10_4d42_7de7_fbcc;
        if self.is_zero() || !self.is_finite() {
            return 0;
        }
        let exponent = i128::from(self.exponent() - 1);
        ((exponent * LOG10_2 + exponent.min(0)) >> 64) as i64
    }
}

/// A real ball whose midpoint is decimal text.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Printed {
    mid: String,
    rad: Mag,
}

impl Printed {
    fn is_zero(&self) -> bool {
        self.rad.is_zero() && self.mid == "0"
    }

    fn new(x: &Real, places: i64) -> Self {
        let size = x.mid_upper();
        let lead = size.decimal_exponent();
        let length = bits(x.mantissa());
        let places = if !x.is_exact() {
            // Unless they were asked for, stop long after the digits of the mantissa.
            let asked = if places == i64::MAX {
                length / 3 + 10_000 - lead
            } else {
                places
            };
            asked.min(1 - x.rad().decimal_exponent())
        } else if x.unit_exponent().abs() > length + 256 {
            // All digits would be out of proportion to the mantissa, unless they were asked for.
            if places == i64::MAX {
                length / 3 + 20 - lead
            } else {
                places
            }
        } else if places >= (-x.unit_exponent()).max(0) {
            return Self::exact(x);
        } else {
            places
        };
        let places = places.clamp(-(1 << 60), 1 << 60);
        if size.is_zero() || size <= power_of_ten(-places).abs_lower().mul_2exp(-1) {
            return Self {
                mid: "0".into(),
                rad: x.abs_upper(),
            };
        }
        let (mut mid, error) = if places >= 0 && lead >= LOWEST_PLAIN {
            positional(x, places as usize)
        } else {
            scientific(x, lead, places)
        };
        if x.mantissa().is_negative() {
            mid.insert(0, '-');
        }
        Self {
            mid,
            rad: x.rad() + error,
        }
    }

    fn exact(x: &Real) -> Self {
        let places = (-x.unit_exponent()).max(0) as usize;
        let scaled = bigmul::mul(x.mantissa(), &bigmul::pow(&5.into(), places as u64)).abs();
        let mut mid = bigmul::to_decimal(&(scaled << x.unit_exponent().max(0) as usize));
        if places > 0 {
            mid.insert_str(0, &"0".repeat((places + 1).saturating_sub(mid.len())));
            mid.insert(mid.len() - places, '.');
        }
        if x.mantissa().is_negative() {
            mid.insert(0, '-');
        }
        Self {
            mid,
            rad: Mag::ZERO,
        }
    }
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.rad.is_zero() {
            return f.write_str(&self.mid);
        }
        write!(f, "[{} +/- {}]", self.mid, radius_text(self.rad))
    }
}

/// `x` · 10^`exponent`.
fn scale_by_ten(x: &Real, exponent: i64, prec: u64) -> Real {
    let power = Real::from(5).pow(exponent.unsigned_abs(), prec);
    let scaled = if exponent < 0 {
        x.div(&power, prec)
    } else {
        x.mul(&power, prec)
    };
    scaled.into_mul_2exp(exponent)
}

fn power_of_ten(exponent: i64) -> Real {
    scale_by_ten(&Real::one(), exponent, 48)
}

/// The modulus of the midpoint with `places` decimals, and a bound for the error.
fn positional(x: &Real, places: usize) -> (String, Mag) {
    let size = x.mantissa().as_abs();
    let shift = (-x.unit_exponent()).max(0) as u64;
    let whole = Integer::from(&*size << x.unit_exponent() as isize);
    let fraction = Integer::from(size.keep_bits_64_ref(shift));
    let computed = places + EXTRA_DIGITS;
    let mut text = if fraction.is_zero() {
        "0".repeat(computed)
    } else {
        bigmul::fraction_digits(&fraction, shift, computed as u64)
    };
    drop(fraction);
    let extra = text.drain(places..).fold(0, |value, digit| {
        10 * value + (u64::from(digit) - u64::from('0'))
    });
    let point = if places > 0 { "." } else { "" };
    text.insert_str(0, &(bigmul::to_decimal(&whole) + point));
    let unit = 10u64.pow(EXTRA_DIGITS as u32);
    if 2 * extra >= unit {
        increment(&mut text);
    }
    // The computed digits are within 2 of their last place.
    let error =
        Mag::from_u64(extra.min(unit - extra) + 2) * power_of_ten(-(computed as i64)).abs_upper();
    (text, if shift == 0 { Mag::ZERO } else { error })
}

/// Adds one to the last digit.
fn increment(text: &mut String) {
    let nines = text.split_off(text.trim_end_matches(['9', '.']).len());
    let digit = text.pop().map_or(b'0', |digit| digit as u8);
    text.push(char::from(digit + 1));
    text.extend(nines.chars().map(|c| if c == '9' { '0' } else { c }));
}

/// Like [`positional`], with an exponent, for a midpoint of about 10^`lead`.
fn scientific(x: &Real, lead: i64, places: i64) -> (String, Mag) {
    let exponent = lead.max(-places);
    let places = (places + exponent) as usize;
    let prec = (places as f64 * 3.322) as u64 + 64;
    let scaled = scale_by_ten(&x.midpoint(), -exponent, prec);
    let (mut text, error) = positional(&scaled, places);
    let whole = text.find('.').unwrap_or(text.len());
    text.retain(|c| c != '.');
    let zeros = text
        .bytes()
        .take_while(|&digit| digit == b'0')
        .count()
        .min(text.len() - 1);
    text.drain(..zeros);
    if text.len() > 1 {
        text.insert(1, '.');
    }
    text += &format!("e{}", exponent + whole as i64 - 1 - zeros as i64);
    (
        text,
        (error + scaled.rad()) * power_of_ten(exponent).abs_upper(),
    )
}

/// At least `rad`, with two digits.
fn radius_text(rad: Mag) -> String {
    if rad.is_zero() || !rad.is_finite() {
        return if rad.is_zero() { "0" } else { "inf" }.into();
    }
    let mut exponent = rad.decimal_exponent();
    let scaled = scale_by_ten(&rad.into(), 1 - exponent, 48).abs_upper();
    if !scaled.is_finite() {
        return "inf".into();
    }
    // A magnitude of moderate size is a float exactly.
    let mut tenths = scaled.to_f64().ceil() as u64;
    while tenths >= 100 {
        (tenths, exponent) = (tenths.div_ceil(10), exponent + 1);
    }
    match (tenths / 10, tenths % 10) {
        (digit, 0) => format!("{digit}e{exponent}"),
        (digit, tenth) => format!("{digit}.{tenth}e{exponent}"),
    }
}

fn requested_places(f: &fmt::Formatter<'_>) -> i64 {
    f.precision().map_or(i64::MAX, |places| places as i64)
}

/// `[mid +/- rad]` with the digits that the radius leaves meaningful, or at most as many decimals as
/// `{:.N}` says. An exact number has no brackets.
impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printed::new(self, requested_places(f)).fmt(f)
    }
}

/// As [`Decimal`] does, with the digits that [`Real`] would print.
impl fmt::Display for Complex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_decimal(requested_places(f)).fmt(f)
    }
}
