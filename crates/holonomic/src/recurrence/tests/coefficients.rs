//! Sums with coefficients outside Q(i), and their expansions in a parameter.

use super::*;
use crate::{Expanded, Reader};

fn sum(text: &str) -> Result<Complex> {
    Ok(read(text).sum(Accuracy::Digits(40))?.into_value())
}

fn reader() -> Reader {
    Reader::default().with_parameter("eps").unwrap()
}

fn expansion(text: &str, through: i64) -> Result<Expanded<Complex>> {
    Ok(reader()
        .recurrence(text)?
        .expand_sum(through, Accuracy::Digits(40))?
        .into_value())
}

#[test]
fn sums_match_closed_forms() {
    for (text, value) in [
        ("(n+1)*a(n+1) = pi*a(n), a(0)=1", "exp(pi)"),
        (
            "(n-2)*a(n+1) = (n-3+sqrt(2))*a(n)/e, a(3)=pi",
            "pi*(1-1/e)^(-sqrt(2))",
        ),
        (
            "(n+1)*(n+sqrt(5))*a(n+1) = (n+sqrt(2))*(n+1/3)*a(n), a(0)=1",
            "gamma(sqrt(5))*gamma(sqrt(5)-sqrt(2)-1/3)/gamma(sqrt(5)-sqrt(2))/gamma(sqrt(5)-1/3)",
        ),
        ("(n+1)*a(n+1) = (pi-n)*a(n), a(0)=1", "2^pi"),
        (
            "(n+1)*a(n+1) = (1+i)/sqrt(2)*n*a(n), a(1)=(1+i)/sqrt(2)",
            "-log(1-(1+i)/sqrt(2))",
        ),
        (
            "a(n+2) = a(n+1)/pi + a(n)/e, a(0)=0, a(1)=1",
            "1/(1-1/pi-1/e)",
        ),
        // Legendre's polynomials, whose characteristic roots are on the unit circle.
        (
            "(n+1)*a(n+1) = (2*n+1)*a(n)/pi - n*a(n-1), a(0)=1, a(1)=1/pi",
            "1/sqrt(2-2/pi)",
        ),
        ("a(n) = a(n-1)/sqrt(2) + e/n!, a(0)=e", "e^2/(1-1/sqrt(2))"),
        ("a(n) = pi^n/n! + sqrt(3)^(-n)", "exp(pi) + 1/(1-1/sqrt(3))"),
        ("a(n) = 1/((n+sqrt(2))*(n+1+sqrt(2)))", "1/sqrt(2)"),
        (
            "a(n) = pi/n^2 + sqrt(2)/n^3 for n > 0",
            "pi^3/6 + sqrt(2)*zeta(3)",
        ),
        ("a(n) = 1/(n^2+pi^2)", "(1 + pi^2/tanh(pi^2))/(2*pi^2)"),
        (
            "(n+1)*(n+pi)*(n+e)*(n+sqrt(2))*(n+sqrt(3))*a(n+1) = (n+pi)*(n+e)*(n+sqrt(2))*(n+sqrt(3))*log(2)*a(n), a(0)=1",
            "2",
        ),
        // These end, and would diverge otherwise.
        ("(n+1)*a(n+1) = (200-n)*pi*a(n), a(0)=1", "(1+pi)^200"),
        (
            "a(n+1) = (sqrt(8)/sqrt(2)-n)*(n+e)*a(n), a(0)=1",
            "1 + 2*e + 2*e*(1+e)",
        ),
        ("(n-9)*a(n+1) = (n-1)*pi*a(n), a(0)=1", "1 + pi/9"),
        ("(sqrt(8)-2*sqrt(2))*a(n+2) + 2*a(n+1) = a(n), a(0)=1", "2"),
    ] {
        let ball = sum(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let expected = value
            .parse::<Number>()
            .unwrap()
            .eval(Accuracy::Digits(60))
            .unwrap()
            .into_value();
        assert!(
            ball.overlaps(&expected) && ball.rad() < Mag::pow2(-132),
            "{text}: {ball}"
        );
        assert_eq!(ball.is_real(), expected.is_real(), "{text}");
        assert!(
            sum(&read(text).to_string()).unwrap().overlaps(&expected),
            "{}",
            read(text)
        );
    }
}

#[test]
fn an_inexact_coefficient_gives_a_ball_for_all_its_values() {
    let ball = sum("a(n+1) = [0.5 +/- 1e-10]*a(n), a(0)=1").unwrap();
    for ratio in [4_999_999_999_i64, 5_000_000_001] {
        assert!(holds(
            &ball,
            &Scalar::new((10_000_000_000_i64, 10_000_000_000 - ratio), 0)
        ));
    }
    assert!(ball.rad() < Mag::pow2(-20));
}

#[test]
fn expansions_match_those_of_closed_forms() {
    for (text, formula) in [
        (
            "(n+1)*a(n+1) = (n+eps)*a(n)/2, a(0)=gamma(eps)",
            "gamma(eps)*2^eps",
        ),
        (
            "(n+1)*(n+1+3*eps)*a(n+1) = (n+eps)*(n-2*eps)*a(n), a(0)=1",
            "gamma(1+3*eps)*gamma(1+4*eps)/gamma(1+2*eps)/gamma(1+5*eps)",
        ),
        // It converges for ε > 0, and not at 0.
        (
            "(n+1)*(n+1+eps)*a(n+1) = (n+1/2)^2*a(n), a(0)=1",
            "gamma(1+eps)*gamma(eps)/gamma(1/2+eps)^2",
        ),
        (
            "(1+eps)*a(n+1) = -a(n), a(5)=1/eps^2",
            "(1+eps)/(2+eps)/eps^2",
        ),
        (
            "a(n+2) = eps*a(n+1) + a(n)/pi, a(0)=1/eps, a(1)=1",
            "1/eps/(1-eps-1/pi)",
        ),
        ("a(n) = 1/((n+eps)*(n+1+eps))", "1/eps"),
        ("a(n) = a(n-1)/2 + (1+eps*n)/3^n, a(0)=1", "3 + 3/2*eps"),
        ("a(n) = eps^(n-2)/n!", "exp(eps)/eps^2"),
        ("a(n+1) = a(n)/3, a(0)=exp(eps)", "3/2*exp(eps)"),
        ("a(n+1) = a(n)/3, a(0)=2", "3"),
        ("(n+1)*eps*a(n+1) = (5-n)*a(n), a(0)=1", "(1+1/eps)^5"),
        (
            "(n+1)*(1+eps)*a(n+1) = (30-n)*(pi+sqrt(2)*eps)*a(n), a(0)=1",
            "(1+(pi+sqrt(2)*eps)/(1+eps))^30",
        ),
    ] {
        let expected = reader().values(formula).unwrap()[0].through(3).unwrap();
        for through in [3, -1] {
            let series = expansion(text, through).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(series.terms().last().map(|(power, _)| power), Some(through));
            for power in -8..=through {
                let ball = series
                    .coefficient(power)
                    .cloned()
                    .unwrap_or_else(Complex::zero);
                assert!(ball.is_real(), "{text}");
                let expected = expected
                    .coefficient(power)
                    .ball(200, &Context::default())
                    .unwrap();
                assert!(
                    ball.overlaps(&expected) && ball.rad() < Mag::pow2(-132),
                    "{text} at {power}: {ball}"
                );
            }
        }
    }
}

#[test]
fn sums_without_an_answer_are_refused() {
    for text in [
        "a(n+1) = -pi/3*a(n), a(0)=1",
        "a(n+1) = (1+i)/sqrt(2)*a(n), a(0)=1",
        "(n+1)*a(n+1) = (n+sqrt(2)-1)*a(n), a(0)=1",
        "a(n+1) = n*a(n)/pi, a(1)=1",
        "a(n+1) = -(1+eps)*a(n), a(0)=1",
        "eps*a(n+1) = a(n), a(0)=1",
        "(n+1)*(n+1-eps)*a(n+1) = (n+1/2)^2*a(n), a(0)=1",
        "a(n) = a(n-1)/pi + eps/n, a(0)=1",
    ] {
        refused(expansion(text, 2), ErrorKind::Divergent, "diverge");
    }
    for (text, kind, mention) in [
        (
            "(n-sqrt(18)/sqrt(2))*a(n) = a(n-1), a(0)=0",
            ErrorKind::Undetermined,
            "a(3)",
        ),
        (
            "(n-log(8)/log(2))*a(n) = a(n-1), a(0)=1",
            ErrorKind::Undecided,
            "vanishes at some index",
        ),
        (
            "a(n+1) = eps*a(n), a(0)=1, a(2)=eps^3",
            ErrorKind::Invalid,
            "contradict",
        ),
        (
            "(n+1)*eps*a(n+1) = a(n), a(0)=1",
            ErrorKind::NoExpansion,
            "generating function",
        ),
        (
            "a(n+1) = (10^6-n)*pi*a(n), a(0)=1",
            ErrorKind::Limit,
            "exact terms",
        ),
    ] {
        refused(expansion(text, 2), kind, mention);
    }
    let series = reader().recurrence("a(n+1) = eps*a(n), a(0)=1").unwrap();
    refused(
        series.sum(Options::default()),
        ErrorKind::Invalid,
        "parameter",
    );
    refused(
        series.term(2, Options::default()),
        ErrorKind::Invalid,
        "parameter",
    );
    refused(
        series.expand_sum(i64::MAX, Options::default()),
        ErrorKind::Limit,
        "powers",
    );
}
