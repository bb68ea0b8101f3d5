use std::str::FromStr;

use crate::{Equation, Error, ErrorKind, Number, Recurrence};

/// Each case is a text, words of the message, and the marked place.
#[track_caller]
fn assert_refused<T: FromStr<Err = Error> + std::fmt::Display>(cases: &[(&str, &str, &str)]) {
    let mut faults = Vec::new();
    for (text, cause, place) in cases {
        match text.parse::<T>() {
            Ok(value) => faults.push(format!("{text}\n    reads as {value}")),
            Err(error) => {
                let marked = error.span().map_or("", |span| &text[span]);
                if error.kind() != ErrorKind::Invalid
                    || !error.to_string().contains(cause)
                    || marked != *place
                {
                    faults.push(format!("{text}\n    at `{marked}`: {error}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn bad_syntax() {
    assert_refused::<Equation>(&[
        ("", "empty", ""),
        (" # only a comment\n", "empty", ""),
        ("(1+z*Dz - 1", "`)`", "("),
        ("Dz - [1)", "`]`", "["),
        ("Dz - 1)", "closes no", ")"),
        ("Dz -", "must follow `-`", "-"),
        ("Dz * * z", "out of place", "*"),
        ("Dz - 1 000", "side by side", "1 000"),
        ("Dz - 1.2.3", "side by side", "1.2.3"),
        ("θ² − z € 1", "U+20AC", "€"),
        ("Dz - 1½", "`½`", "½"),
        ("Dz + z + ...", "in full", "..."),
        ("y' = x.y", "`*`", "."),
        ("y' = y (* open", "never closed", "("),
    ]);
}

#[test]
fn equations_of_another_kind() {
    assert_refused::<Equation>(&[
        ("0", "zero", "0"),
        ("Dz - Dz", "zero", "Dz - Dz"),
        ("z^2 + 1", "order 0", "z^2 + 1"),
        ("y(x) = x", "order 0", "y(x) = x"),
        ("y' = y^2, y(0)=1", "linear", "y^2"),
        ("y′ = y²", "linear", "y²"),
        ("y*y' = 1", "linear", "y*y'"),
        ("y' = 1/y", "linear", "y"),
        ("y'' + sin(y) = 0", "linear", "sin(y)"),
        ("y' = sin(x)*y", "`sin`", "sin(x)"),
        ("y' = BesselJ(0,x)*y", "`BesselJ`", "BesselJ(0,x)"),
        ("y' = e^x*y", "rational", "e^x"),
        ("y' = x^(1/2)*y", "rational", "x^(1/2)"),
        ("y' = k*x*y", "`k` is a free parameter", "k"),
        ("y' = kxy", "`k`", "k"),
        ("x*Dz - 1", "second variable", "x"),
        ("Dx + Dz", "second variable", "z"),
        ("y'(t) = y(x)", "`x`", "x"),
        ("y' = u, u' = -y", "matrix", "u"),
        ("y'(x) = y(x-1)", "argument", "y(x-1)"),
        ("y' + Dx = 0", "acts on nothing", "y' + Dx"),
        ("1/Dx + 1", "denominator", "Dx"),
        ("Dx - 1/(x-x)", "zero", "x-x"),
        ("[[1,2],[3]]", "square", "[3]"),
        ("[[1,Dx],[3,4]]", "rational function", "Dx"),
    ]);
}

#[test]
fn ambiguous_text() {
    assert_refused::<Equation>(&[
        ("y' = y, y(0)=0,5", "point", ","),
        ("y' = 0,5*y", "point", ","),
        ("y' = (0,5)*y", "decimal comma", "(0,5)"),
        ("y' = y, y(0,5)=1", "decimal comma", "(0,5)"),
        ("y' = y/x(1-x)", "ambiguous", "y/x(1-x)"),
        ("y'' + y = 0, y(0)=0, y(1)=1", "point", "y(1)"),
        ("y' = y, y(0)=0, y(0)=1", "twice", "y(0)"),
        ("y'' = y, y(0)+y'(0)=1", "by itself", "y(0)+y'(0)=1"),
        ("y' = y y(0) = 1", "more than one `=`", "y' = y y(0) = 1"),
        ("y' = y, y(0)=c", "`c` is not a number", "c"),
        ("y(0) = 1", "no equation", ""),
        ("x*Dx^2\n2*Dx", "stands apart", "2*Dx"),
    ]);
    assert_refused::<Number>(&[
        ("0,5", "comma", ","),
        ("1, 2", "comma", "2"),
        ("1/2pi", "ambiguous", "1/2pi"),
        ("1/0", "zero", "1/0"),
        ("", "empty", ""),
        ("log2(8)", "`log2`", "log2(8)"),
        ("erf(1)", "`erf`", "erf(1)"),
        ("log(8,2)", "one argument", "log(8,2)"),
        ("root(8,3)", "polynomial", "8"),
        ("(1 ± sqrt(5))/2", "radius", "sqrt(5)"),
        ("[1 +/- -1]", "radius", "-1"),
    ]);
}

#[test]
fn recurrences_of_another_kind() {
    assert_refused::<Recurrence>(&[
        ("", "empty", ""),
        ("n + 1", "no recurrence", "n + 1"),
        ("a(n) = a(n)", "zero", "a(n) = a(n)"),
        ("a(n) = a(n-1)*a(n-2)", "linear", "a(n-1)*a(n-2)"),
        ("a(n) = a(a(n-1))", "linear", "a(a(n-1))"),
        ("a(2n) = a(n)", "index", "a(2n)"),
        ("a(n) = (-1)^n*a(n-1)", "rational", "(-1)^n"),
        ("a(n) = n!*a(n-1)", "rational", "n!"),
        ("a(n) = a(n-1) + n^n", "hypergeometric", "n^n"),
        ("a(n) = a(n-1) + 2^(n^2)", "not linear", "2^(n^2)"),
        ("a(n) = a(n-1) + 2^(pi*n)", "rational", "2^(pi*n)"),
        ("a(n) = a(n-1) + (n/2)!", "whole steps", "(n/2)!"),
        (
            "a(n) = a(n-1) + 1/(2^n + 1)",
            "divided by this sum",
            "2^n + 1",
        ),
        ("a(n) = a(n-1) + b(n)", "`b`", "b"),
        ("a(n) = a(n-1) + a(0)", "inside a formula", "a(0)"),
        ("a(n) = a(n-1)/2n", "ambiguous", "a(n-1)/2n"),
        ("a(n) = a(n-1), a(1/2) = 1", "whole", "a(1/2)"),
        ("a(n) = a(n-1) for n < 9", "range", "n < 9"),
        ("a(n+1) = a", "index", "a"),
    ]);
}
