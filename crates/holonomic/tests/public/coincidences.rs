//! Numbers that are equal, or nearly so, without being written alike; and the edges of balls.

use holonomic::{Accuracy, Equation, ErrorKind, Options, Reader, Side};

use crate::{assert_meets, equation, formula, numbers, solution};

const DIGITS: Accuracy = Accuracy::Digits(40);

#[test]
fn an_exponent_that_may_be_an_integer_is_not_taken_for_none() {
    let regularized = |exponent: &str| {
        equation(&format!("z*y' = ({exponent})*y, y(1)=1"))
            .eval(0.into(), Options::from(DIGITS).regularized(true))
    };
    for exponent in ["log(4)-2*log(2)", "[0 +/- 0.001]"] {
        assert_eq!(
            regularized(exponent).unwrap_err().kind(),
            ErrorKind::Undecided
        );
    }
    for (exponent, value) in [
        ("sqrt(8)-2*sqrt(2)", "1"),
        ("log(4)/log(2)", "0"),
        ("-pi", "0"),
    ] {
        assert_meets(
            regularized(exponent).unwrap().value().value(),
            &formula(value, 200),
            exponent,
        );
    }
    let open = equation("z*y' = log(4)/log(2)*y, y(0)=0").eval(1.into(), DIGITS);
    assert_eq!(open.unwrap_err().kind(), ErrorKind::Undecided);
}

#[test]
fn conjugate_points_differ_if_a_coefficient_is_irrational() {
    // The solution is (z − r)^(1/3), which is singular at the last root alone.
    let reader = Reader::default().define("r", "root(x^3-x-1, 1.3)").unwrap();
    let operator = reader.equation("(z^3-z-1)*Dz - (z^2+r*z+r^2-1)/3").unwrap();
    let points = operator.singular_points(DIGITS).unwrap().into_value();
    let first = |at: usize| points[at].exponents()[0].value().to_string();
    assert_eq!([0, 1, 2].map(first), ["0", "0", "1/3"]);
}

#[test]
fn a_near_conjugate_of_a_singular_point_is_ordinary() {
    let root = |sign: char| format!("root(x^2-2*x+1-2/10^100, 1{sign}1e-50)");
    let power = equation(&format!("(z-{})*y' = y/2, y(0)=1", root('+')));
    let found = power.eval(numbers(&root('-')).remove(0), DIGITS).unwrap();
    assert_meets(
        found.value().value(),
        &formula("sqrt(2*sqrt(2)/(10^50+sqrt(2)))", 200),
        "root",
    );
}

#[test]
fn exponents_with_one_transcendental_real_part_have_an_order() {
    // The basis is z^(e − iπ), then z^(e + iπ).
    let euler = solution("(theta-e)^2 + pi^2", "1, 0");
    let found = euler.eval(2.into(), DIGITS).unwrap();
    assert_meets(found.value().value(), &formula("2^(e-i*pi)", 200), "power");
}

#[test]
fn a_detour_does_not_choose_the_side_of_a_moving_point() {
    let around = |pole: &str| {
        let reader = Reader::default().with_parameter("eps")?;
        let logarithm = reader.equation(&format!("(z-({pole}))*y' = 1, y(0)=0"))?;
        logarithm
            .expand(0)
            .eval_along(&numbers("0, 2"), Options::from(DIGITS).detour(Side::Left))
    };
    for pole in ["1+i*eps", "1+i*eps^2"] {
        assert_eq!(around(pole).unwrap_err().kind(), ErrorKind::NoExpansion);
    }
    let sliding = around("1+eps").unwrap().into_value();
    assert_meets(
        sliding.coefficient(0).unwrap().value(),
        &formula("-i*pi", 200),
        "logarithm",
    );
}

#[test]
fn the_parameter_decides_the_side_of_the_cut_in_first_terms() {
    let reader = Reader::default().with_parameter("eps").unwrap();
    for (factor, end, value) in [
        ("1+i*eps", "-1", "-i"),
        ("1-i*eps^3", "-1", "i"),
        ("exp(i*eps)", "-1", "-i"),
        ("-1-i*eps", "-1", "1"),
        ("-1-i*eps", "1", "-i"),
    ] {
        let root = reader
            .like(equation("z*y' = y/2"), &format!("(({factor})*z)^(1/2)"))
            .unwrap();
        let series = root
            .expand(0)
            .eval_along(&numbers(&format!("0, {end}")), DIGITS)
            .unwrap()
            .into_value();
        assert_meets(
            series.coefficient(0).unwrap().value(),
            &formula(value, 200),
            factor,
        );
    }
}

#[test]
fn carried_solutions_cover_inexact_values_and_points() {
    let size = 40;
    let growth =
        Equation::from_entries(size, (0..size).map(|at| (at, at, vec![1], vec![1]))).unwrap();
    for (start, end, edge) in [
        ("[1 +/- 0.01]", "1", "1.01*e"),
        ("1", "[1 +/- 0.01]", "exp(1.01)"),
    ] {
        let growth = growth
            .clone()
            .with_coordinates(vec![numbers(start).remove(0); size])
            .unwrap();
        let found = growth.eval(numbers(end).remove(0), DIGITS).unwrap();
        assert_meets(found.value().value(), &formula(edge, 200), edge);
        assert!(found.value().value().rad().to_f64() < 0.04, "{found}");
    }
}
