use midrad::{Complex, Mag};

use super::Laurent;
use crate::context::Context;
use crate::{ErrorKind, Number, Reader, Result};

fn series(text: &str, last: i64) -> Result<Laurent> {
    let series = Reader::default()
        .with_parameter("eps")?
        .series(text, last)?
        .remove(0);
    assert_eq!(series.order(), last + 1, "{text}");
    Ok(series)
}

/// Asserts that the series sums to the formula's value at ε = 2^-`bits`, up to what was cut off.
/// The coefficients grow by at most `growth` bits from one to the next.
#[track_caller]
fn assert_sums(text: &str, last: i64, bits: i64, growth: i64) {
    let (ctx, prec) = (Context::default(), (bits * (last + 8)) as u64);
    let series = series(text, last).unwrap_or_else(|error| panic!("{text}: {error}"));
    let balls = Number::balls(&series.coefficients(), prec, &ctx).unwrap();
    let terms = (series.start()..).zip(balls);
    let sum = terms.fold(Complex::zero(), |sum, (k, c)| {
        sum.add(&c.mul_2exp(-bits * k), 2 * prec)
    });
    let reader = Reader::default()
        .define("eps", &format!("2^-{bits}"))
        .unwrap();
    let value = reader.number(text).unwrap().ball(2 * prec, &ctx).unwrap();
    let error = sum.sub(&value, 64).abs_upper();
    assert!(
        error < Mag::pow2((growth - bits) * (last + 1)),
        "{text}: {error:?}"
    );
}

#[test]
fn series_sum_to_their_formulas() {
    for text in [
        "exp(euler_gamma*eps)*gamma(1+eps)/eps^2",
        "gamma(1-eps)^2*gamma(1+eps)/gamma(2-2*eps)",
        "4^eps*gamma(1/2+eps)",
        "gamma(-3+eps+eps^2) + gamma(-5/2-eps)",
        "gamma(1/3+2*eps)*gamma(pi+i+sin(eps))",
        "gamma(-2000+eps)*2000!*eps",
        "gamma(2000+eps)/1999!",
        "(gamma(1+eps) - exp(-euler_gamma*eps))^-1",
        "(1+eps)^(pi/eps) + (pi+eps)^(e-eps)",
        "(1+sqrt(2)+eps)^-100 + 1/(root(z^3-z-1, 1)+pi*eps)",
        "sqrt(eps^2+eps^3) + cbrt(-8*eps^3+eps^4) + (-1+i*eps)^(1/3) + (-1-i*eps^9)^eps",
        "log(-2-i*eps) + log(-2+eps) + sqrt(-4-i*eps^2)",
        "sin(1+eps)*cosh(eps^2-i) + tan(pi/2+eps) + coth(eps) + sec(pi/7+eps)",
        "asin(1/3+eps) + acos(i*eps) + atan(2+eps) + asinh(eps) + acosh(2-eps) + atanh(eps)",
        "asin(2+eps) + asin(2+i*eps) + acos(-3-i*eps) + acosh(eps) + acosh(-i*eps) + asin(1-eps^2)",
        "atan(1/eps) + acot(-eps) + atanh(2+eps) + atan(2*i-eps) + asinh(2*i+i*eps)",
        "re(exp(i*eps)/(1+i+eps)) + im(log(i+eps)) + conj(i*eps)",
        "1/(1 + eps^20 - 1)*eps^19",
    ] {
        assert_sums(text, 12, 80, 4);
    }
}

#[test]
fn a_hundred_orders_are_within_reach() {
    for text in [
        "exp(euler_gamma*eps)*gamma(1+eps)/eps^2",
        "gamma(1-eps)^2*gamma(1+eps)/gamma(2-2*eps) + 4^eps*gamma(1/2+eps)",
        "1/(gamma(1/3+eps) + exp(pi*eps))",
    ] {
        assert_sums(text, 100, 10, 2);
    }
}

#[test]
fn what_is_rational_stays_so() -> Result<()> {
    for (text, rational) in [
        ("gamma(3+eps)/gamma(eps)", "eps*(1+eps)*(2+eps)"),
        ("gamma(pi+1+eps)/gamma(pi+eps) - pi", "eps"),
        ("gamma(1+eps)*gamma(1-eps)*sin(pi*eps)/pi", "eps"),
        (
            "4^eps*gamma(1/2+eps)*gamma(1+eps)/gamma(1+2*eps)/sqrt(pi)",
            "1",
        ),
        ("gamma(1+eps) - eps*gamma(eps)", "0"),
        ("4^(1/2+eps)/2^(2*eps)", "2"),
        ("(1+sqrt(2)+eps)^-3*(1+sqrt(2)+eps)^3", "1"),
        ("sqrt(4+eps)^2/(1-eps)", "(4+eps)/(1-eps)"),
        ("tan(atan(eps)) + exp(log(1+eps))", "1+2*eps"),
    ] {
        let [left, right] = [text, rational].map(|text| format!("{:?}", series(text, 40).unwrap()));
        assert_eq!(left, right, "{text}");
    }
    let text = "gamma(1+eps) - 1 + euler_gamma*eps - (euler_gamma^2/2 + pi^2/12)*eps^2";
    assert_eq!(series(text, 5)?.start(), 3);
    let first = series("exp(euler_gamma*eps)*gamma(1+eps)/eps^2", 1)?;
    assert_eq!(
        format!("{first:?}"),
        "{-2: 1, -1: 0, 0: 1/12*pi^2, 1: -1/3*zeta3}"
    );
    assert_eq!(first.valuation()?, -2);
    assert_eq!(series("eps^7", 2)?.coefficients().len(), 0);
    Ok(())
}

#[test]
fn a_formula_without_a_series_is_refused_in_place() {
    use ErrorKind::{Invalid, Limit, NoExpansion, Undecided};
    for (text, kind, place) in [
        ("1 + log(eps)", NoExpansion, "log(eps)"),
        ("sqrt(eps)", NoExpansion, "sqrt(eps)"),
        ("2*exp(1/eps)", NoExpansion, "exp(1/eps)"),
        ("eps^eps", NoExpansion, "eps^eps"),
        ("gamma(1/eps)", NoExpansion, "gamma(1/eps)"),
        ("atanh(1-eps)", NoExpansion, "atanh(1-eps)"),
        (
            "1/(eps + sin(1)^2 + cos(1)^2 - 1)",
            Undecided,
            "eps + sin(1)^2 + cos(1)^2 - 1",
        ),
        ("1/(eps - eps)", Undecided, "eps - eps"),
        ("log(-1 - i*eps^1000)", Undecided, "log(-1 - i*eps^1000)"),
        ("eps/0", Invalid, "eps/0"),
        ("zeta(2+eps)", Invalid, "zeta(2+eps)"),
        ("eps + x", Invalid, "x"),
        ("eps^-1e6 + 1", Limit, "eps^-1e6 + 1"),
    ] {
        let error = series(text, 3).unwrap_err();
        assert_eq!(
            (error.kind(), &text[error.span().unwrap()]),
            (kind, place),
            "{error}"
        );
    }
}

#[test]
fn definitions_and_balls_may_take_part() -> Result<()> {
    let reader = Reader::default()
        .define("d", "4 - 2*e")?
        .define("b", "[2 +/- 1e-9]")?;
    let list = reader.with_parameter("e")?.series("d/e, 1/(b + d)", 1)?;
    assert_eq!(format!("{:?}", list[0]), "{-1: 4, 0: -2, 1: 0}");
    let slope = list[1].coefficients()[1].ball(60, &Context::default())?;
    assert!(slope.re().contains_rational(&(1, 18).into()) && slope.rad().log2() < -30.0);
    Ok(())
}
