//! Laurent series in a parameter, against those of closed forms.

use holonomic::{
    Accuracy, Complex, ErrorKind, Evaluation, Expanded, Options, Reader, Result, Side,
};

use crate::refusals::assert_refused;
use crate::values::{assert_are, options};
use crate::{ALGORITHMS, assert_meets, assert_narrow, gauss, number, numbers};

const THROUGH: i64 = 3;

fn reader() -> Reader {
    Reader::default().with_parameter("eps").unwrap()
}

/// `start` has coordinates, or the word `like` and first terms, or nothing.
fn eval(text: &str, start: &str, path: &str, options: Options) -> Result<Expanded<Evaluation>> {
    let equation = reader().equation(text)?;
    let solution = match start.strip_prefix("like ") {
        Some(terms) => reader().like(equation, terms)?,
        None if start.is_empty() => equation,
        None => reader().coordinates(equation, start)?,
    };
    let series = solution.expand(THROUGH).eval_along(&numbers(path), options);
    Ok(series?.into_value())
}

/// The numbers of each power are the coefficients of these formulas, which are expanded as the value
/// of a constant solution.
#[track_caller]
fn assert_series<T>(found: &Expanded<T>, entries: impl Fn(&T) -> Vec<Complex>, expected: &str) {
    assert_eq!(found.terms().last().unwrap().0, THROUGH, "{expected}");
    let zero = Complex::zero();
    for (at, formula) in expected.split(';').enumerate() {
        let series = eval("Dz", formula, "0", Accuracy::Bits(300).into()).unwrap();
        for power in -8..=THROUGH {
            let what = format!("{formula} at the power {power}");
            let found = found.coefficient(power).map(&entries);
            let found = found.as_ref().map_or(&zero, |all| &all[at]);
            let coefficient = series.coefficient(power).map_or(&zero, Evaluation::value);
            assert_meets(found, coefficient, &what);
            assert_narrow(found, 100, &what);
        }
    }
}

/// Checks rows of an equation, its start, a path, and the components and derivatives.
#[track_caller]
fn check(options: &Options, rows: &[[&str; 4]]) {
    for [text, start, path, expected] in rows {
        let found = eval(text, start, path, options.clone());
        let found = found.unwrap_or_else(|e| panic!("{text} along {path}: {e}"));
        let all = |y: &Evaluation| [y.components(), y.derivatives()].concat();
        assert_series(&found, all, expected);
    }
}

#[test]
fn coefficients_written_out() {
    for algorithm in ALGORITHMS {
        let options = options().algorithm(algorithm);
        let found = eval("z*Dz-eps", "gamma(1+eps)/eps^2", "1,2", options).unwrap();
        let first = (-2..=0).map(|power| found.coefficient(power).unwrap().value());
        let expected = "1;log(2)-euler_gamma;(log(2)-euler_gamma)^2/2+pi^2/12";
        assert_are(first, expected, "Γ(ε)·2^ε/ε");
    }
}

#[test]
fn between_ordinary_points() {
    check(
        &options(),
        &[
            ["y''+(1+eps)^2*y=0", "1,0", "0,pi", "cos((1+eps)*pi)"],
            ["eps*y'=1, y(0)=0", "", "0,1", "1/eps"],
            [
                "y'=y+x/eps^2, y(0)=gamma(eps)",
                "",
                "0,1",
                "e*gamma(eps)+(e-2)/eps^2",
            ],
            [
                "y'=sqrt(2)*eps*y/(1-pi*eps)",
                "1",
                "0,i",
                "exp(i*sqrt(2)*eps/(1-pi*eps))",
            ],
            // An irregular point that is no vertex does no harm.
            ["z^2*Dz-eps", "1", "1,2", "exp(eps/2)"],
        ],
    );
}

#[test]
fn singular_points_that_move() {
    check(
        &options().detour(Side::Left),
        &[
            [
                "(1-z+3*eps*z)*Dz+1/2",
                "1",
                "0,1/2",
                "((1+3*eps)/2)^(1/(2-6*eps))",
            ],
            ["(1-eps*z)*Dz-1", "1", "0,5", "(1-5*eps)^(-1/eps)"],
            ["(z^2-eps)*Dz-z", "1", "1,2", "sqrt((4-eps)/(1-eps))"],
            ["(z-eps)*Dz-1/2", "1", "-1,1", "-i*sqrt((1-eps)/(1+eps))"],
        ],
    );
}

#[test]
fn exponents_that_meet_or_come_an_integer_apart() {
    let (close, apart) = ("(theta-z)*(theta-z+2*eps)", "(theta-z)*(theta-z-2-eps)");
    check(
        &options(),
        &[
            [close, "1,0", "0,2", "e^2*2^(-2*eps)"],
            [
                close,
                "like (1-(-z)^(-2*eps))/eps",
                "0,-2",
                "(1-2^(-2*eps))/eps/e^2",
            ],
            [apart, "0,1", "0,2", "e^2*2^(2+eps)"],
            [&gauss("1/2", "eps-3", "eps-3"), "1,0", "0,-3", "1/2"],
            [
                &gauss("eps", "-eps", "1/2"),
                "like 1+O(z)",
                "0,1/4",
                "cos(pi*eps/3)",
            ],
            ["theta^2-2*eps^2", "0,1", "0,2", "2^(sqrt(2)*eps)"],
            ["theta^2+eps^2", "0,1", "0,2", "2^(i*eps)"],
            ["theta^2-2-eps", "0,1", "0,2", "2^sqrt(2+eps)"],
            ["theta^2+1+eps", "0,1", "0,2", "2^(i*sqrt(1+eps))"],
            // Three algebraic exponents in one clan, of which two are conjugate.
            [
                "(theta^2+eps^2+eps^3)*(theta-1)*((theta-2)^2-eps^2/(1+eps))",
                "0,1,0,0,1",
                "0,2",
                "2^(i*eps*sqrt(1+eps))+4*2^(eps/sqrt(1+eps))",
            ],
            ["(theta-eps)^2", "1,0", "0,2", "2^eps*log(2)"],
            ["(z^2-2)*Dz-2*eps*z", "1", "sqrt(2),2", "2^(-eps/2)"],
            ["z*Dz+eps", "like (-z)^(-eps)", "-inf,-2", "2^(-eps)"],
        ],
    );
}

#[test]
fn first_terms_with_a_pole_of_a_higher_order_than_is_wanted() {
    for like in ["z^eps/eps^6", "1/sin(eps)^7*z^eps", "(z*eps^5/eps^5)^eps"] {
        let (start, value) = (format!("like {like}"), like.replace('z', "2"));
        check(&options(), &[["z*Dz-eps", &start, "0,2", &value]]);
    }
}

#[test]
fn singular_ends() {
    check(
        &options(),
        &[
            ["(1-x^2)*y''-x*y'+eps^2*y=0", "1,0", "0,1", "cos(pi*eps/2)"],
            ["(1+x^2)*y'=eps*y", "1", "0,inf", "exp(pi*eps/2)"],
        ],
    );
    // Gauss's sum for the value and for the derivative.
    let sums = "gamma(1-eps)*gamma(1-4*eps)/gamma(1-2*eps)/gamma(1-3*eps);\
        2*eps^2*gamma(1-eps)*gamma(-4*eps)/gamma(1-2*eps)/gamma(1-3*eps)";
    check(
        &options().regularized(true).derivatives(1),
        &[
            [&gauss("eps", "2*eps", "1-eps"), "like 1", "0,1", sums],
            ["z*Dz^2+(1-eps)*Dz", "0,1", "1,0", "-1/eps;0"],
        ],
    );
}

#[test]
fn systems_with_poles_in_the_parameter_and_the_variable() {
    let rows = [["[[0,1/eps],[eps,0]]", "1,0", "0,1", "cosh(1);eps*sinh(1)"]];
    check(&options(), &rows);
    for [text, path, expected] in [
        [
            "[[0,1/eps^3/z],[0,eps/z]]",
            "1,2",
            "1;(2^eps-1)/eps^4;0;2^eps",
        ],
        ["[[0,1/z],[0,eps/z]]", "0,2", "1;2^eps;0;eps*2^eps"],
        ["[[0,1/z],[0,-eps/z]]", "0,2", "2^(-eps);1;-eps*2^(-eps);0"],
        ["[[0,1/z],[0,-eps/z]]", "2,0", "0;-2^eps/eps;1;1/eps"],
        ["[[0,1],[0,(eps-1)/z]]", "0,2", "2^eps/eps;1;2^(eps-1);0"],
        [
            "[[0,1/z^3],[0,(2+eps)/z]]",
            "0,-2",
            "1;(-2)^eps;0;4*eps*(-2)^eps",
        ],
    ] {
        let system = reader().equation(text).unwrap();
        let found = system.expand(THROUGH).transition(&numbers(path), options());
        assert_series(found.unwrap().value(), |m| m.entries().to_vec(), expected);
    }
}

#[test]
fn loops_and_samples() {
    let turn = "exp(2*pi*i*eps)";
    for [text, base, expected] in [
        ["z*Dz-eps", "0", turn],
        ["z*Dz-eps", "inf", turn],
        ["(z-eps)*Dz-eps", "1", turn],
        // Two points that meet at ε = 0 share a loop.
        ["(z^2-eps)*Dz-eps*z", "1", turn],
        [
            "[[0,1/z],[0,eps/z]]",
            "1",
            &format!("1;({turn}-1)/eps;0;{turn}"),
        ],
    ] {
        let equation = reader().equation(text).unwrap();
        let loops = equation.expand(THROUGH).monodromy(number(base), options());
        let loops = loops.unwrap().into_value();
        assert!(loops.terms().all(|(_, loops)| loops.len() == 1), "{text}");
        assert_series(&loops, |all| all[0].matrix().entries().to_vec(), expected);
    }
    let power = reader().equation("x*y'=eps*y, y(1)=1/eps").unwrap();
    let samples = power.expand(THROUGH).samples(&numbers("1,3"), 3, options());
    assert_series(
        samples.unwrap().value(),
        |all| all.iter().map(|one| one.value().unwrap().clone()).collect(),
        "1/eps;2^eps/eps;3^eps/eps",
    );
}

#[test]
fn the_parameter_may_have_a_usual_variables_name() {
    let reader = Reader::default().with_parameter("x").unwrap();
    let growth = reader.equation("y'=x*y, y(0)=1").unwrap();
    let series = growth.expand(2).eval_along(&numbers("0,3"), options());
    let series = series.unwrap().into_value();
    assert_are(series.terms().map(|(_, y)| y.value()), "1;3;9/2", "exp(3x)");
}

#[test]
fn what_only_higher_powers_show_is_refused_or_noted() {
    let notes = |text: &str, through, path| {
        let equation = reader().equation(text)?;
        let answer = equation
            .expand(through)
            .eval_along(&numbers(path), options());
        answer.map(|answer| answer.notes().concat())
    };
    let legendre = "(1-x^2)*y''-2*x*y'+6*y=0, y(0)=1, y'(0)=eps";
    for (text, path) in [
        ("(1-z)*y'=eps, y(0)=0", "0,1"),
        ("y'=eps^3/(1+z), y(0)=1", "0,inf"),
        (legendre, "0,1"),
    ] {
        assert_refused(notes(text, 0, path), ErrorKind::Divergent, "--regularized");
    }
    let late = notes("(1-z)*y'=eps^20, y(0)=0", THROUGH, "0,1").unwrap();
    assert!(late.contains("only through the power 11"), "{late}");
    let growth = reader().equation("(1-z)*y'=eps, y(0)=1").unwrap();
    let samples = growth.expand(0).samples(&numbers("0,1"), 3, options());
    let samples = samples.unwrap().into_value();
    let present = samples
        .coefficient(0)
        .unwrap()
        .iter()
        .map(|one| one.value().is_some());
    assert!(present.eq([true, true, false]));

    for through in [-1, 0] {
        for text in ["y'=eps^5*y, y(0)=1, y'(0)=0", "y'=y, y(0)=1, y'(0)=2"] {
            assert_refused(
                notes(text, through, "0,1"),
                ErrorKind::Invalid,
                "contradict",
            );
        }
    }
    let untested = notes("y'=y, y(0)=1, y'(0)=exp(eps^5)", 0, "0,1").unwrap();
    assert!(untested.contains("tested only"), "{untested}");
    for proved in [
        "y''=eps*y', y(0)=1, y'(0)=0, y''(0)=0",
        "(1-z)*y'=-y/2, y(0)=1+eps",
    ] {
        assert_eq!(notes(proved, 0, "0,1").unwrap(), "");
    }
}

#[test]
fn first_terms_name_the_variable_if_the_equation_does_not() {
    for name in ["x", "z", "t"] {
        let like = format!("like {name}^eps*log({name})");
        check(
            &options(),
            &[["(theta-eps)^2", &like, "0,2", "2^eps*log(2)"]],
        );
    }
    for (text, like) in [
        ("theta^2", "like log(z)+x"),
        ("theta^2", "like a"),
        ("x'=x", "like 1+x"),
        ("Dz-1", "like 1+x"),
    ] {
        let refusal = eval(text, like, "0,1", options());
        assert_refused(refusal, ErrorKind::Invalid, "not the equation's variable");
    }
}

#[test]
fn problems_without_a_series() {
    use ErrorKind::{Divergent, Invalid, IrregularPoint, Limit, NoExpansion, SingularPath};
    for (text, start, path, kind, cause) in [
        ("eps*y'=y", "1", "0,1", NoExpansion, "Laurent series"),
        ("[[0,1/eps],[1,0]]", "1,0", "0,1", NoExpansion, "no scaling"),
        ("y'=y", "sqrt(eps)", "0,1", NoExpansion, "Laurent series"),
        ("y'=y", "log(eps)", "0,1", NoExpansion, "Laurent series"),
        ("y'=y", "exp(1/eps)", "0,1", NoExpansion, "Laurent series"),
        (
            "(z-i*eps)*Dz-1/2",
            "1",
            "-1,1",
            SingularPath,
            "passes through",
        ),
        ("z*(z+eps)*Dz-z", "1", "0,1", NoExpansion, "moves onto"),
        (
            "[[0,1/(z+eps)],[0,0]]",
            "0,1",
            "0,1",
            NoExpansion,
            "moves onto",
        ),
        (
            "(1-eps*z)*(1+z^2)*Dz-1",
            "1",
            "0,inf",
            NoExpansion,
            "moves onto",
        ),
        (
            "theta^2-eps-z",
            "1,0",
            "0,1",
            NoExpansion,
            "not power series",
        ),
        (
            "[[0,1/z],[eps/z,0]]",
            "1,0",
            "0,1",
            NoExpansion,
            "not power series",
        ),
        ("z^2*Dz-eps", "1", "0,1", IrregularPoint, "irregular"),
        ("z*Dz-1-eps", "1", "1,0", Divergent, "--regularized"),
        ("y'=exp(eps)*y", "1", "0,1", Invalid, "rational function"),
        (
            "theta^2-eps^2-z",
            "like log(z)",
            "0,1",
            Invalid,
            "no solution",
        ),
    ] {
        assert_refused(eval(text, start, path, options()), kind, cause);
    }
    let (growth, path) = (reader().equation("y'=eps*y").unwrap(), numbers("0,1"));
    let endless = growth.expand(1_000_000_000).transition(&path, options());
    assert_refused(endless, Limit, "limit");
    assert_refused(growth.transition(&path, options()), Invalid, "eps");
}

#[test]
fn a_parameter_with_the_unknowns_usual_name_prints_apart_from_it() {
    let reader = |name| Reader::default().with_parameter(name).unwrap();
    let printed = |text: &str| reader("y").equation(text).unwrap().to_string();
    assert_eq!(printed(&printed("Dz - y")), printed("Dz - y"));
    let printed = |text: &str| reader("a").recurrence(text).unwrap().to_string();
    assert_eq!(printed(&printed("Sn - a")), printed("Sn - a"));
}

#[test]
fn a_parameter_with_a_constants_name_prints_apart_from_that_constant() {
    for (name, constant) in [("e", "exp(1)"), ("i", "sqrt(-1)"), ("pi", "Pi")] {
        let reader = Reader::default().with_parameter(name).unwrap();
        let text = format!("y' = {name}*{constant}*y, y(0) = {constant}");
        let printed = reader.equation(&text).unwrap().to_string();
        let again = reader.equation(&printed).unwrap();
        let series = again.expand(1).eval_along(&numbers("0,1"), options());
        let series = series.unwrap();
        let values = series.value().terms().map(|(_, y)| y.value());
        assert_are(values, &format!("{constant};{constant}^2"), &printed);

        let printed = |text: &str| reader.recurrence(text).unwrap().to_string();
        let once = printed(&format!("a(n+1) = ({name} - {constant})*a(n)"));
        assert_eq!(printed(&once), once);
    }
}
