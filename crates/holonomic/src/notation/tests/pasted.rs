//! Formulas with what other systems and the OEIS put around them.

use super::assert_read;
use crate::{Equation, Recurrence};

#[test]
fn recurrences() {
    let plain = "(n+2)*a(n+1) - (4*n+2)*a(n), a(0)=1";
    let texts = [
        "f := gfun:-rectoproc({@, a(0)=1}, a(n), remember):",
        "gfun:-rectoproc({@, a(0)=1}, a(n))",
        "with(gfun): f := rectoproc({@, a(0)=1}, a(n));",
        "D-finite with recurrence @ = 0 [Author], a(0)=1. - A. Author, Jan 01 2001",
        "a(0)=1, @ = 0 (Author, 1989).",
        "a(0)=1, @ = 0. [A. B. Author-Writer]",
        "a(0)=1, @ = 0 (conjectured). - _A. Author_, Jan 01 2001",
        "a(0)=1, @ = 0 (see the first link)",
        "Recurrence (of order 1): @ = 0, a(0)=1.",
        "Conjectured to be D-finite with recurrence +@ = 0, a(0)=1.",
        "The sequence satisfies the 2-term recurrence relation @ = 0, with a(0) = 1.",
        "a(n) satisfies the recurrence @ = 0, a(0) = 1",
        "a(0) = 1, recurrence: @ = 0",
        "recurrence := {@, a(0)=1}",
        "{(2 + n)*S[n] + (-2 - 4*n)}, a[0] == 1",
        "(2 + n) Delta[n] - 3 n == 0, a[0] == 1",
    ]
    .map(|text| text.replace('@', "(n+2)*a(n+1) - (4*n+2)*a(n)"));
    let expected = plain.parse::<Recurrence>().unwrap().to_string();
    assert_read::<Recurrence>(&expected, &texts.each_ref().map(String::as_str));
    for (text, plain) in [
        (
            "Recurrence (for n>3): a(n) = n*a(n-1)",
            "a(n) = n*a(n-1), n>3",
        ),
        ("{S[n]^2 - S[n] - 1}", "Sn^2 - Sn - 1"),
        ("S[n+1] == n*S[n]", "S(n+1) = n*S(n)"),
        ("S[n] == 1/n^2", "S(n) = 1/n^2"),
    ] {
        assert_read::<Recurrence>(&plain.parse::<Recurrence>().unwrap().to_string(), &[text]);
    }
    for lost in [
        "a(n) = a(n-1) (Lambda)",
        "a(n) = a(n-1) (n - Mass)",
        "a(n) = a(n-1) (Mass-1)",
        "a(n) = a(n-1) + (Mass)",
    ] {
        assert!(lost.parse::<Recurrence>().is_err(), "{lost}");
    }
}

#[test]
fn equations() {
    let expected = "y'' = x*y, y(0)=1, y'(0)=0".parse::<Equation>().unwrap();
    let texts = [
        "DESol({diff(diff(_Y(x),x),x)-x*_Y(x)},{_Y(x)},{_Y(0) = 1, D(_Y)(0) = 0})",
        "G.f. y=A(x) satisfies: 0 = y'' - x*y, y(0)=1, y'(0)=0.",
        "E.g.f. A(x) satisfies the differential equation A''(x) = x*A(x) with A(0)=1 and A'(0)=0.",
        "The o.g.f. y satisfies the linear ODE y'' = x*y, y(0)=1, y'(0)=0",
        "dsolve(Eq(y(x).diff(x, 2), x*y(x)), y(x), ics={y(0): 1, y(x).diff(x).subs(x, 0): 0})",
        "dsolve(y(x).diff(x, 2) - x*y(x), ics={y(0): 1, diff(y(x), x).subs(x, 0): 0})",
        "DifferentialRoot[Function[{y, x}, {y''[x] == x y[x] && y[0] == 1 && y'[0] == 0}]]",
        "{Der[x]^2 - x}, y[0] == 1, y'[0] == 0",
    ];
    for text in texts {
        let equation = text
            .parse::<Equation>()
            .unwrap_or_else(|error| panic!("{text}: {error}"));
        let plain = equation.to_string().replace("_Y", "y").replace('A', "y");
        assert_eq!(plain, expected.to_string(), "{text}");
    }
    assert_read::<Equation>(
        &"theta^2 - x".parse::<Equation>().unwrap().to_string(),
        &["{Euler[x]^2 - x}"],
    );
}

#[test]
fn a_repeated_condition_is_tested() {
    let notes = |text: &str| {
        text.parse::<Equation>()
            .map(|equation| equation.notes().len())
    };
    assert_eq!(notes("y'=y, y(0)=pi, y(0)=pi"), Ok(0));
    assert_eq!(notes("y''=y, y([0 +/- 1])=1, y'([0 +/- 1])=1"), Ok(0));
    assert_eq!(notes("y'=y, y(0)=pi, y(0)=4*atan(1/2)+4*atan(1/3)"), Ok(1));
    assert_eq!(
        notes("y'=y, y(0)=0, y(0)=exp(10^12)*(pi-4*atan(1/2)-4*atan(1/3))"),
        Ok(1)
    );
    for hidden in ["1+exp(10000)*(exp(exp(-10000))-1)", "exp(exp(-45000))"] {
        let error = notes(&format!("y'=y, y(0)=1, y(0)={hidden}")).unwrap_err();
        assert!(error.to_string().contains("contradict"), "{hidden}");
    }
    let error = notes("y''=y, y(0)=1, y'(exp(exp(-10000))-1)=1").unwrap_err();
    assert_eq!(error.kind(), crate::ErrorKind::Undecided);
}
