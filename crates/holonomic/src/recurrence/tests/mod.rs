mod coefficients;
mod forcing;
mod residues;
mod sums;

use std::fmt;

use midrad::{Complex, Mag};
use rug::float::Constant;
use rug::{Float, Integer, Rational};

use super::convergence::{Decay, decay};
use super::tail::{TailBound, inverse_norm, limits};
use super::transfer::Transfer;
use super::*;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::hypergeometric::tests::{ALGORITHMS, Random};
use crate::{Accuracy, Equation, ErrorKind, Options, parse_numbers};

fn read(text: &str) -> Recurrence {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn rule(recurrence: &Recurrence) -> rule::Rule {
    recurrence
        .unforced(0, true, &Context::default())
        .unwrap()
        .rule
        .integral()
        .unwrap()
}

fn term(text: &str, index: i64) -> Result<String> {
    Ok(read(text)
        .term(index, Options::default())?
        .value()
        .to_string())
}

fn residue(text: &str, index: i64, modulus: u64) -> Result<String> {
    Ok(read(text)
        .term_mod(index, &modulus.into(), Options::default())?
        .value()
        .to_string())
}

fn refused<T: fmt::Debug>(result: Result<T>, kind: ErrorKind, mention: &str) {
    let error = result.unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(mention),
        "{error:?}"
    );
}

fn scalar(random: &mut Random, complex: bool) -> Scalar {
    let mut part = || Rational::from((random.integer(3), 1 + random.below(2)));
    Scalar::new(part(), if complex { part() } else { Rational::new() })
}

/// A recurrence from a(0) whose leading coefficient is about `lead` times the others, and has no root.
fn recurrence(random: &mut Random, lead: i64, inhomogeneous: bool) -> Recurrence {
    let (order, degree, complex) = (1 + random.below(3), random.below(3), random.below(3) == 0);
    let mut poly = || {
        Poly::from_scalars(
            (0..=degree)
                .map(|_| scalar(random, complex))
                .collect::<Vec<_>>(),
        )
    };
    let mut coefficients: Vec<_> = (0..order).map(|_| poly()).collect();
    coefficients[0] = &coefficients[0] + &Poly::from_scalars([Scalar::new((1, 3), 0)]);
    let right_side = if inhomogeneous { poly() } else { Poly::zero() };
    let top = Poly::from_scalars([
        Scalar::new(1 + random.below(4), i32::from(complex)),
        Scalar::one(),
    ]);
    coefficients.push(top.pow(degree).scale(&Scalar::from(lead)));
    let complex = random.below(3) == 0;
    let values = (0..order as i64)
        .map(|index| (index, Number::from(scalar(random, complex)).into()))
        .collect();
    let (name, variable, cleared) = ("a".into(), "n".into(), Polynomial::one());
    let parts = RecurrenceParts {
        forcing: Vec::new(),
        name,
        variable,
        parameter: None,
        coefficients: coefficients.into_iter().map(Into::into).collect(),
        lowest_shift: 0,
        right_side: right_side.into(),
        cleared,
        holds_from: None,
        values,
    };
    Recurrence::from_parts(parts).unwrap()
}

/// The first terms of such a recurrence, one after another.
fn plain(recurrence: &Recurrence, count: usize) -> Vec<Scalar> {
    let parts = &recurrence.parts;
    let mut terms: Vec<_> = parts
        .values
        .iter()
        .map(|(_, x)| x.number().unwrap().as_scalar().unwrap().clone())
        .collect();
    for n in 0..count - terms.len() {
        let at = |c: &Polynomial| c.as_rational().unwrap().eval(&Scalar::from(n as i64));
        let mut rest = at(&parts.right_side);
        parts
            .coefficients
            .iter()
            .zip(&terms[n..])
            .for_each(|(c, term)| rest -= &(&at(c) * term));
        terms.push(&rest / &at(&parts.coefficients[recurrence.order()]));
    }
    terms
}

fn total(terms: &[Scalar]) -> Scalar {
    terms.iter().fold(Scalar::zero(), |sum, term| &sum + term)
}

fn holds(ball: &Complex, value: &Scalar) -> bool {
    ball.re().contains_rational(&value.re) && ball.im().contains_rational(&value.im)
}

#[test]
fn terms_and_residues_agree_with_plain_iteration() {
    let mut random = Random(1);
    for case in 0..70 {
        let recurrence = recurrence(&mut random, [1, 1, 3][case % 3], case % 2 == 0);
        let index = random.below(if case % 10 == 0 { 900 } else { 200 });
        let expected = &plain(&recurrence, index as usize + 4)[index as usize];
        let reread = read(&recurrence.to_string());
        for algorithm in ALGORITHMS {
            let options = Options::default().algorithm(algorithm);
            let term = reread
                .term(index as i64, options.clone())
                .unwrap()
                .into_value();
            assert_eq!(
                (term.re(), term.im()),
                (&expected.re, &expected.im),
                "{recurrence}"
            );
            for modulus in [1, 7, 100, 101, 1_000_003].map(Integer::from) {
                let found = recurrence
                    .term_mod(index as i64, &modulus, options.clone())
                    .ok();
                let found = found.map(|term| Scalar::new(term.value().re(), term.value().im()));
                assert_eq!(
                    found,
                    residue::reduce(expected, &modulus),
                    "{recurrence} at {index} mod {modulus}"
                );
            }
        }
    }
}

const MOTZKIN: &str = "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2), a(0)=1, a(1)=1";

#[test]
fn residues_survive_denominators_that_are_not_invertible() {
    let exact: Integer = term(MOTZKIN, 4000).unwrap().parse().unwrap();
    for modulus in [2, 1009, 1 << 60, 30_030] {
        assert_eq!(
            residue(MOTZKIN, 4000, modulus).unwrap(),
            Integer::from(&exact % modulus).to_string()
        );
    }
    refused(
        residue("a(n) = a(n-1) + 1/n, a(1)=1", 10, 7),
        ErrorKind::Undetermined,
        "no residue",
    );
    refused(residue(MOTZKIN, 10, 0), ErrorKind::Invalid, "modulus");
}

#[test]
fn constant_coefficients_reach_far_terms() {
    let fibonacci = "a(n+2) = a(n+1) + a(n), a(0)=0, a(1)=1";
    assert_eq!(
        term(fibonacci, 50_000).unwrap(),
        Integer::from(Integer::fibonacci(50_000)).to_string()
    );
    // The period modulo 1000 is 1500.
    assert_eq!(
        residue(fibonacci, 1_500_000_000_000_020, 1000).unwrap(),
        "765"
    );
    assert_eq!(
        term("a(n) = a(n-1) + 2*n - 1, a(0)=0", 1 << 50).unwrap(),
        (1u128 << 100).to_string()
    );
    refused(term(fibonacci, 1 << 55), ErrorKind::Limit, "memory");
    refused(
        term("a(n) = n*a(n-1), a(0)=1", 1 << 50),
        ErrorKind::Limit,
        "memory",
    );
    refused(
        residue("a(n) = n*a(n-1), a(0)=1", 1 << 60, u64::MAX),
        ErrorKind::Limit,
        "limit",
    );
}

#[test]
fn given_values_start_bridge_and_pin_a_sequence() {
    for (text, index, value) in [
        ("a(n) = 2*a(n-1), a(-3)=1", -1, "4"),
        ("a(n) = 2*a(n-1), a(0)=1, a(4)=16", 2, "4"),
        ("a(n) = 2*a(n-1) for n > 1, a(0)=1, a(1)=3", 5, "48"),
        (
            "a(n) = 2*a(n-1) for n > 1000000000, a(0)=1, a(1000000000)=3",
            1_000_000_002,
            "12",
        ),
        ("(n-3)*a(n) = n*a(n-1), a(0)=0, a(3)=1", 20, "1140"),
        ("(n-3)*a(n) = n*a(n-1), a(0)=0, a(4)=4", 3, "1"),
        ("(n-3)*a(n) = n*a(n-1), a(0)=0", 2, "0"),
        ("a(n) = a(n-1)/(n-3), a(2)=1, a(3)=6", 5, "3"),
        ("a(n+2) = a(n+1) + a(n), a(0)=0, a(5)=5", 10, "55"),
        ("a(n+2) = 3*a(n), a(0)=1, a(1)=pi", 4, "9"),
        (
            "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2) for n > 0, a(0)=1",
            5,
            "21",
        ),
        ("(n+1)*a(n) = n^2", 1 << 20, "1099511627776/1048577"),
    ] {
        assert_eq!(term(text, index).as_deref(), Ok(value), "{text}");
        assert_eq!(
            term(&read(text).to_string(), index).as_deref(),
            Ok(value),
            "{}",
            read(text)
        );
    }
    for (text, kind, mention) in [
        (
            "(n-3)*a(n) = n*a(n-1), a(0)=0",
            ErrorKind::Undetermined,
            "a(3)",
        ),
        (
            "(n-3)*a(n) = n*a(n-1), a(0)=1",
            ErrorKind::Undetermined,
            "a(3)",
        ),
        (
            "(n-3)*a(n) = n*a(n-1), a(0)=1, a(3)=1",
            ErrorKind::Invalid,
            "a(3)",
        ),
        (
            "a(n) = a(n-1)/(n-3), a(0)=1",
            ErrorKind::Undetermined,
            "a(3)",
        ),
        (
            "a(n) = a(n-1) + a(n-2), a(0)=1",
            ErrorKind::Undetermined,
            "a(1)",
        ),
        (
            "a(n) = a(n-1) + a(n-2) for n > 0, a(0)=1",
            ErrorKind::Undetermined,
            "a(1)",
        ),
        (
            "a(n) = 2*a(n-1) for n > 30, a(0)=1",
            ErrorKind::Undetermined,
            "a(20)",
        ),
        (
            "a(n) = 2*a(n-1), a(0)=1, a(30)=3",
            ErrorKind::Invalid,
            "a(30)",
        ),
        ("a(n) = 2*a(n-1), a(21)=1", ErrorKind::Invalid, "index"),
        ("a(n) = 2*a(n-1), a(0)=pi", ErrorKind::Invalid, "a(0)"),
        ("a(n) = 2*a(n-1)", ErrorKind::Invalid, "initial values"),
    ] {
        refused(term(text, 20), kind, mention);
    }
}

fn check_sum(text: &str, expected: Float) {
    for algorithm in ALGORITHMS {
        let answer = read(text).sum(Options::from(Accuracy::Digits(50)).algorithm(algorithm));
        let ball = answer
            .unwrap_or_else(|error| panic!("{text}: {error}"))
            .into_value();
        let error = Mag::pow2(i64::from(expected.get_exp().unwrap_or(0)) - 1900);
        assert!(
            holds(
                &ball.clone().with_error(error),
                &expected.to_rational().unwrap().into()
            ),
            "{text}: {ball}"
        );
        assert!(ball.rad() < Mag::pow2(-166) && ball.is_real(), "{text}");
    }
}

fn float(n: i32) -> Float {
    Float::with_val(2000, n)
}

#[test]
fn a_sequence_may_start_past_a_root_of_its_leading_coefficient() {
    let catalan = Integer::from(100).binomial(50) / 51_u8;
    let found = term("(n-2)*a(n) = (4*n-14)*a(n-1), a(3)=1", 53);
    assert_eq!(found, Ok(catalan.to_string()));
}

#[test]
fn the_recurrence_of_an_equation_reads_back_and_gives_its_taylor_coefficients() {
    let text = |equation: &str| {
        equation
            .parse::<Equation>()
            .unwrap()
            .recurrence()
            .map(|r| r.to_string())
    };
    for (equation, index, value) in [
        ("y'' = x*y, y(0)=1, y'(0)=0", 6, "1/180"),
        ("(1+x^2)*y'' + 2*x*y' = 0, y(0)=0, y'(0)=1", 7, "-1/7"),
        ("x*y'' + y' + x*y = 0, y(0)=1", 4, "1/64"),
        ("y' - y = x^2, y(0)=0", 5, "1/60"),
        ("y' = 1/(1-x), y(0)=0", 9, "1/9"),
        ("x*y'' + y = 0, y'(0)=1", 3, "1/12"),
        ("x^2*y' + y = x, y(0)=0", 5, "24"),
        ("y''' = 0, y(0)=1, y'(0)=2, y''(0)=6", 2, "3"),
    ] {
        assert_eq!(
            term(&text(equation).unwrap(), index).as_deref(),
            Ok(value),
            "{equation}"
        );
    }
    let airy = read(&text("Dz^2 - z").unwrap())
        .with_initial_values(parse_numbers("1, 0").unwrap())
        .unwrap();
    assert_eq!(
        airy.term(5, Options::default())
            .unwrap()
            .value()
            .to_string(),
        "0"
    );
    refused(text("x*y' = y, y(0)=1"), ErrorKind::Invalid, "a(0)");

    let bessel = |init| {
        "z*Dz^2 + Dz + z"
            .parse::<Equation>()?
            .with_coordinates(parse_numbers(init)?)?
            .recurrence()
    };
    assert_eq!(
        term(&bessel("0, 1").unwrap().to_string(), 2).unwrap(),
        "-1/4"
    );
    refused(bessel("1, 0"), ErrorKind::Invalid, "power series");
}

#[test]
fn undecided_conditions_are_tested_far_and_noted() {
    let hidden = "exp(10000)*(exp(exp(-10000))-1)";
    for text in [
        format!("a(n) = a(n-1)/2, a(0)=2, a(1)=1+{hidden}"),
        format!("a(n) = a(n-1)/2, a(0)=2, a(0)=2+{hidden}"),
    ] {
        refused(
            read(&text).sum(Options::default()),
            ErrorKind::Invalid,
            "a(",
        );
    }
    for text in [
        "a(n) = a(n-1)/2, a(0)=pi, a(1)=2*atan(1/2)+2*atan(1/3)",
        "a(n) = a(n-1)/2, a(0)=pi, a(0)=4*atan(1/2)+4*atan(1/3)",
    ] {
        let answer = read(text).sum(Options::default()).unwrap();
        assert!(answer.notes()[0].contains("neither proved nor refuted"));
        assert!(answer.to_string().starts_with("[6.2831853"));
    }
    let derived = |text: &str| text.parse::<Equation>()?.recurrence();
    let contradiction = derived(&format!("x*y' = y, y(0)={hidden}, y'(0)=1"));
    refused(contradiction, ErrorKind::Invalid, "contradict");
    let unproved = derived("x*y' = y, y(0)=pi-4*atan(1/2)-4*atan(1/3), y'(0)=1").unwrap();
    assert_eq!(unproved.notes().len(), 1);
}

#[test]
fn exact_terms_stay_within_the_limit_however_much_memory_there_is() {
    for text in [
        "a(n) = 2*a(n-1), a(0)=1",
        "a(n) = a(n-1)/2, a(0)=1",
        "a(n) = n*a(n-1), a(0)=1",
    ] {
        let term = read(text).term(1 << 38, Options::default().max_memory(u64::MAX));
        refused(term, ErrorKind::Limit, "2^36 bits");
    }
}

#[test]
fn a_recurrence_from_data_is_that_of_its_text() -> Result<()> {
    let built = Recurrence::from_coefficients([vec![], vec![-2, -4], vec![2, 1]], [0, 3])?;
    let built = built.with_value(2, 7)?.with_value(1, 1)?.holding_from(1)?;
    let text = "(n+2)*a(n+2) = (4*n+2)*a(n+1) + 3*n for n >= 1, a(1)=1, a(2)=7";
    assert_eq!(built.to_string(), read(text).to_string());
    assert_eq!(built.term(3, Options::default())?.to_string(), "15");
    refused(built.with_value(i64::MIN, 0), ErrorKind::Limit, "index");
    refused(
        Recurrence::from_coefficients([[0]], []),
        ErrorKind::Invalid,
        "not a recurrence",
    );
    let geometric = Recurrence::from_coefficients([[Number::from(-1)], [Number::pi()]], [])?
        .with_value(0, 1)?;
    assert!(
        geometric
            .sum(Options::default())?
            .to_string()
            .starts_with("[1.46694220692")
    );
    refused(
        geometric.term(3, Options::default()),
        ErrorKind::Invalid,
        "only a sum",
    );
    Ok(())
}
