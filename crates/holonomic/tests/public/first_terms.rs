//! Solutions that are picked by their first terms.

use holonomic::{Answer, ErrorKind, Evaluation, Reader, Result, Side};

use crate::refusals::assert_refused;
use crate::values::{assert_are, options};
use crate::{assert_meets, formula, gauss, numbers};

/// The solutions are exp(z)·log(z) and exp(z).
const LOGARITHMIC: &str = "(theta-z)^2";
/// The solutions are cos(z)/√z and sin(z)/√z.
const BESSEL: &str = "z^2*Dz^2+z*Dz+z^2-1/4";

fn eval(text: &str, like: &str, path: &str) -> Result<Answer<Evaluation>> {
    let reader = Reader::default();
    let solution = reader.like(reader.equation(text)?, like)?;
    solution.eval_along(&numbers(path), options().detour(Side::Left))
}

/// Checks rows of an equation, its first terms, a path and the components.
#[track_caller]
fn check(rows: &[[&str; 4]]) {
    for [text, like, path, expected] in rows {
        let what = format!("{text} like {like} along {path}");
        let found = eval(text, like, path).unwrap_or_else(|e| panic!("{what}: {e}"));
        assert_are(found.value().components(), expected, &what);
    }
}

#[test]
fn at_ordinary_points() {
    check(&[
        ["Dz^2+1", "z", "0,1", "sin(1)"],
        ["Dz^2+1", "1+O(z^2)", "0,1", "cos(1)"],
        ["Dz^2+1", "1-z^2/2+z^4/24+O(z^6)", "0,1", "cos(1)"],
        ["Dz^2+1", "O(z^2)", "0,1", "0"],
        ["Dz^2+1", "z-pi", "pi,1", "-sin(1)"],
        ["Dz^2+1", "z", "1,2", "cos(1)+sin(1)"],
        ["y'=y+1", "1+2*x", "0,1", "2*e-1"],
    ]);
}

#[test]
fn at_singular_points() {
    check(&[
        [LOGARITHMIC, "1", "0,2", "e^2"],
        [LOGARITHMIC, "-log(z/3)-1", "0,2", "-e^2*(log(2/3)+1)"],
        [BESSEL, "sqrt(z)", "0,2", "sin(2)/sqrt(2)"],
        [BESSEL, "1/sqrt(z)+O(z)", "0,2", "cos(2)/sqrt(2)"],
        ["x*y'=y+x", "x*log(x)", "0,2", "2*log(2)"],
        ["(z^2+1)*Dz-z", "sqrt(2)*sqrt(1+i*z)", "i,0", "1"],
        [
            "(z^2-2)*Dz-z",
            "8^(1/4)*sqrt(z-sqrt(2))",
            "sqrt(2),2",
            "sqrt(2)",
        ],
        [&gauss("1/2", "2", "2"), "1", "0,-3", "1/2"],
    ]);
}

#[test]
fn with_any_exponents() {
    for nu in ["sqrt(2)", "i", "pi", "sqrt(pi)", "log(2)", "i*pi", "e+1/pi"] {
        let (text, like) = (format!("(theta-z)^2-({nu})^2"), format!("(z/2)^({nu})"));
        let like = like + if nu.starts_with('i') { "+O(z)" } else { "" };
        check(&[[&text, &like, "0,3", &format!("e^3*(3/2)^({nu})")]]);
    }
    let reader = Reader::default().define("nu", "[0.3 +/- 1e-20]").unwrap();
    let equation = reader.equation("(theta-z)^2-nu^2").unwrap();
    let found = reader.like(equation, "z^nu").unwrap();
    let found = found.eval(2.into(), options()).unwrap().into_value();
    assert_meets(found.value(), &formula("e^2*2^(0.3+1e-20)", 100), "a ball");
    assert!(found.value().rad().to_f64() < 1e-10, "{found}");
}

#[test]
fn branches_are_principal_where_the_path_starts() {
    let (root, log) = ("2*z*Dz-1", "z*Dz^2+Dz");
    check(&[
        [log, "log(-z)", "0,-2", "log(2)"],
        [log, "log(-z)", "0,2", "log(-2)"],
        [log, "log(z^2)", "0,-2", "log(4)"],
        [log, "log(1/z)", "0,-2", "log(-1/2)"],
        [log, "log(i*z)", "0,-1+i", "log(-1-i)"],
        [root, "sqrt(-z)", "0,4", "2*i"],
        ["z*Dz-1", "sqrt(z^2)", "0,-4", "4"],
        [root, "sqrt(z)", "-inf,-4", "2*i"],
        [root, "sqrt(z)", "-inf,-4-i", "sqrt(-4-i)"],
        [log, "log(-z)", "inf,4+i", "log(-4-i)"],
        [log, "log(-z)", "inf,4-i", "log(-4+i)"],
        // The detour comes after the start.
        [root, "sqrt(z)", "inf,-4", "-2*i"],
    ]);
}

#[test]
fn for_systems() {
    let jordan = "[[1,1/z],[0,1]]";
    check(&[
        [jordan, "log(z/3), ?", "0,2", "e^2*log(2/3);e^2"],
        [jordan, "log(z)+z*log(z), 1+O(z)", "0,2", "e^2*log(2);e^2"],
        [jordan, "1, 0", "0,2", "e^2;0"],
        ["[[0,1],[-1,0]]", "?, 1+O(x^2)", "0,1", "sin(1);cos(1)"],
        ["[[0,1/z],[0,-1/(2*z)]]", "z^(-1/2), ?", "inf,4", "1/2;-1/4"],
    ]);
}

#[test]
fn a_term_that_cannot_be_checked_gets_a_note() {
    let proved = eval("Dz-1", "1+z", "0,1").unwrap();
    assert!(proved.notes().is_empty());
    let unproved = eval("Dz-1", "1+(sin(1)^2+cos(1)^2)*z", "0,1").unwrap();
    assert_are([unproved.value().value()], "e", "a true term");
    assert_eq!(unproved.notes().len(), 1);
}

#[test]
fn terms_that_pick_no_solution_or_several() {
    for (text, like, cause) in [
        ("Dz^2+1", "1", "the coefficient on t is missing"),
        ("Dz^2+1", "0", "the coefficient on t is missing"),
        (BESSEL, "1/sqrt(z)", "on t^(1/2) is missing"),
        ("[[1,1/z],[0,1]]", "?, 1", "is missing"),
        ("Dz^2+1", "1+O(z^3)", "no solution"),
        ("Dz^2+1", "sqrt(z)", "no solution"),
        (LOGARITHMIC, "log(z)^2", "no solution"),
        ("Dz-1", "1+z*exp(exp(-10000))", "no solution"),
        ("[[1,1/z],[0,1]]", "log(z), 2", "no solution"),
        ("[[1,1/z],[0,1]]", "1", "2 formulas"),
        ("Dz^2+1", "sin(z)", "write out the first terms"),
        ("Dz^2+1", "x", "variable"),
        ("y'=y, y(0)=1", "1", "twice"),
    ] {
        assert_refused(eval(text, like, "0,1"), ErrorKind::Invalid, cause);
    }
}

#[test]
fn a_high_power_of_a_sum_is_refused_before_it_is_multiplied_out() {
    let refusal = eval("Dz-1", "(5-z)^660", "1,2");
    assert_refused(refusal, ErrorKind::Limit, "power of a sum");
}
