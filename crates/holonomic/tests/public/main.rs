//! The library as its users see it: right values, identities on random problems, and refusals.

mod coefficients;
mod coincidences;
mod decisions;
mod domains;
mod draw;
mod expansions;
mod extremes;
mod first_terms;
mod identities;
mod infinity;
mod irregular;
mod long_points;
mod refusals;
mod rewritten;
mod sequences;
mod small_parameter;
mod soak;
mod special;
mod systems;
mod values;

use holonomic::{Accuracy, Algorithm, Complex, Equation, Matrix, Number, parse_numbers};

const ALGORITHMS: [Algorithm; 4] = [
    Algorithm::Auto,
    Algorithm::Direct,
    Algorithm::Exact,
    Algorithm::Truncated,
];

fn equation(text: &str) -> Equation {
    text.parse().unwrap_or_else(|e| panic!("{text}: {e}"))
}

fn numbers(text: &str) -> Vec<Number> {
    parse_numbers(text).unwrap_or_else(|e| panic!("{text}: {e}"))
}

fn number(text: &str) -> Number {
    text.parse().unwrap_or_else(|e| panic!("{text}: {e}"))
}

/// The equation of ₂F₁(a, b; c; z).
fn gauss(a: &str, b: &str, c: &str) -> String {
    format!("z*(1-z)*Dz^2+({c}-({a}+({b})+1)*z)*Dz-({a})*({b})")
}

fn matrix_text(rows: &[Vec<String>]) -> String {
    let rows: Vec<String> = rows.iter().map(|row| row.join(",")).collect();
    format!("[[{}]]", rows.join("],["))
}

/// The solution with these coordinates; with none, the one that the text picks.
fn solution(text: &str, coordinates: &str) -> Equation {
    match coordinates {
        "" => equation(text),
        _ => equation(text)
            .with_coordinates(numbers(coordinates))
            .unwrap(),
    }
}

/// A formula as a ball, which is found without any differential equation.
fn formula(text: &str, bits: u64) -> Complex {
    let number = numbers(text).swap_remove(0);
    number.eval(Accuracy::Bits(bits)).unwrap().into_value()
}

#[track_caller]
fn assert_meets(found: &Complex, expected: &Complex, what: &str) {
    assert!(
        found.is_finite() && expected.is_finite() && found.overlaps(expected),
        "{what}: {found} misses {expected}"
    );
}

#[track_caller]
fn assert_matrices_meet(found: &Matrix, expected: &Matrix, what: &str) {
    assert_eq!(found.entries().len(), expected.entries().len(), "{what}");
    for (found, expected) in found.entries().iter().zip(expected.entries()) {
        assert_meets(found, expected, what);
    }
}

#[track_caller]
fn assert_narrow(ball: &Complex, bits: u64, what: &str) {
    assert!(
        ball.rad().log2() <= -(bits as f64),
        "{what}: {ball} is wide"
    );
}
