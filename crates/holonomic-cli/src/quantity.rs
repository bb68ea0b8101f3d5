//! Counts and sizes on the command line.

use holonomic::ErrorKind;

/// More threads than this only exhaust the system.
const MAX_THREADS: usize = 1024;

type Parsed<T> = Result<T, String>;

/// A whole number that fits in an `i64`, written as `1000`, `1e3` or `10^3`.
pub fn count(text: &str) -> Parsed<u64> {
    match holonomic::parse_count(text) {
        Ok(count) if i64::try_from(count).is_ok() => Ok(count),
        Err(error) if error.kind() != ErrorKind::Limit => Err(error.to_string()),
        _ => Err(past_limit()),
    }
}

pub fn length(text: &str) -> Parsed<usize> {
    usize::try_from(count(text)?).map_err(|_| past_limit())
}

pub fn positive_length(text: &str) -> Parsed<usize> {
    match length(text)? {
        0 => Err("this must be at least 1".into()),
        length => Ok(length),
    }
}

/// A count with a sign.
pub fn index(text: &str) -> Parsed<i64> {
    match text.trim().strip_prefix(['-', '−']) {
        Some(size) => Ok(-(count(size)? as i64)),
        None => Ok(count(text)? as i64),
    }
}

pub fn threads(text: &str) -> Parsed<usize> {
    match length(text)? {
        0 => Err("at least one thread is needed; leave the option out to use all cores".into()),
        threads @ ..=MAX_THREADS => Ok(threads),
        _ => Err(format!("this is past the limit of {MAX_THREADS} threads")),
    }
}

/// Bytes, with the units of GNU tools: `K` and `KiB` are 1024, and `kB` is 1000.
pub fn bytes(text: &str) -> Parsed<u64> {
    let text = text.trim();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = text[number.len()..].to_ascii_lowercase();
    let factor = match unit.as_bytes() {
        [] | [b'b'] => Some(1.0),
        [prefix] | [prefix, b'i'] | [prefix, b'i', b'b'] => power(1024.0, *prefix),
        [prefix, b'b'] => power(1000.0, *prefix),
        _ => None,
    };
    match factor.zip(number.trim().parse::<f64>().ok()) {
        Some((factor, number)) if number * factor >= 1.0 => Ok((number * factor) as u64),
        _ => Err("write a positive size such as 500M, 1.5G, 8GiB or 2e9".into()),
    }
}

fn power(base: f64, prefix: u8) -> Option<f64> {
    let position = b"kmgtp".iter().position(|&known| known == prefix)?;
    Some(base.powi(position as i32 + 1))
}

fn past_limit() -> String {
    "this is past the limit of 2^63".into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_exact() {
        for text in ["2500", "2_500", "2.5e3", "25E+2", "50^2", " 2500.0 "] {
            assert_eq!(count(text), Ok(2500), "{text}");
        }
        assert_eq!(count("9007199254740993"), Ok(9_007_199_254_740_993));
        assert_eq!(index("-1e3"), Ok(-1000));
        for text in ["", "1.5", "1e-3", "-1", "1,000", "e"] {
            assert!(count(text).is_err(), "{text}");
        }
        for text in ["1e19", "2^63", "1e99999999999", "9^9999"] {
            assert_eq!(count(text), Err(past_limit()), "{text}");
        }
    }

    #[test]
    fn sizes_have_binary_and_decimal_units() {
        assert_eq!(bytes("1.5G"), Ok(3 << 29));
        assert_eq!(bytes("2 MiB"), Ok(2 << 20));
        assert_eq!(bytes("2mb"), Ok(2_000_000));
        assert_eq!(bytes("2e9"), Ok(2_000_000_000));
        assert_eq!(bytes("0.1k"), Ok(102));
        for text in ["0", "G", "3 lots", "1X", "-1G"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
