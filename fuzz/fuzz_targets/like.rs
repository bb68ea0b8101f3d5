//! The first character picks a problem, and the rest is the first terms of its solution.
#![no_main]

use holonomic::{Result, parse_numbers};
use holonomic_fuzz::{check_refusal, options, reader};

const PROBLEMS: [(&str, &str); 8] = [
    ("Dz^2 + 1", "0, 1/8"),
    ("z*Dz^2 + Dz - z", "0, -1/8"),
    ("3*(1-z)*Dz + 1", "1, 1/2"),
    ("[[0, 1/z], [0, 0]]", "0, i"),
    ("z^2*Dz^2 + z*Dz - 1/4", "-inf, -1"),
    ("z^2*Dz - 1", "0, 1"),
    ("z*Dz^2 + (1+eps)*Dz", "0, 1"),
    ("[[0, 0], [1/z, -eps/z]]", "0, -1"),
];

fn evaluate((equation, path): (&str, &str), text: &str) -> Result<()> {
    let expands = equation.contains("eps");
    let reader = match expands {
        true => reader().with_parameter("eps").unwrap(),
        false => reader(),
    };
    let path = parse_numbers(path).unwrap();
    let solution = reader.like(reader.equation(equation).unwrap(), text)?;
    match expands {
        true => solution.expand(1).eval_along(&path, options()).map(drop),
        false => solution.eval_along(&path, options()).map(drop),
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut chars = text.chars();
    if let Some(first) = chars.next()
        && let Err(error) = evaluate(PROBLEMS[first as usize % PROBLEMS.len()], chars.as_str())
    {
        check_refusal(chars.as_str(), &error);
    }
});
