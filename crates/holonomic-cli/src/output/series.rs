//! A Laurent series for a person to read.

use std::io::{Result, Write};

use holonomic::Complex;

use super::Digits;

/// `eps`, `eps^2` or `eps^-1`.
pub fn power_name(parameter: &str, power: i64) -> String {
    match power {
        1 => parameter.to_owned(),
        _ => format!("{parameter}^{power}"),
    }
}

/// One term to a line, after a label that may be empty. Terms that are exactly zero are left out.
pub fn write<'a>(
    out: &mut dyn Write,
    label: &str,
    parameter: &str,
    terms: impl Iterator<Item = (i64, &'a Complex)>,
    digits: Digits,
) -> Result<()> {
    let terms: Vec<_> = terms.collect();
    let places = digits.common_places(terms.iter().map(|(_, ball)| *ball));
    let (first, later) = match label {
        "" => ("  ".to_owned(), "+ ".to_owned()),
        _ => (
            format!("{label} = "),
            format!("{:1$} + ", "", label.chars().count()),
        ),
    };
    let mut start = &first;
    for (power, ball) in terms.iter().filter(|(_, ball)| !ball.is_zero()) {
        let text = ball.to_decimal(places);
        match (power, ball.is_real()) {
            (0, _) => writeln!(out, "{start}{text}")?,
            (_, true) => writeln!(out, "{start}{text}*{}", power_name(parameter, *power))?,
            (_, false) => writeln!(out, "{start}({text})*{}", power_name(parameter, *power))?,
        }
        start = &later;
    }
    let next = terms.last().map_or(0, |(power, _)| power + 1);
    writeln!(out, "{start}O({})", power_name(parameter, next))
}
