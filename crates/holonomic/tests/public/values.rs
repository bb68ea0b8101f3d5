//! Each feature on a problem whose answer is a formula.

use holonomic::{Accuracy, Complex, Evaluation, Options, PointKind, Side};

use crate::{ALGORITHMS, assert_meets, assert_narrow, equation, formula, numbers, solution};

pub const ARCTAN: &str = "(1+x^2)*y''+2*x*y'=0, y(0)=0, y'(0)=1";
pub const LOG: &str = "x*y''+y'=0, y(1)=0, y'(1)=1";
const BITS: u64 = 100;

pub fn options() -> Options {
    Accuracy::Bits(BITS).into()
}

pub fn eval(text: &str, init: &str, path: &str, options: Options) -> Evaluation {
    let answer = solution(text, init).eval_along(&numbers(path), options);
    answer
        .unwrap_or_else(|e| panic!("{text} along {path}: {e}"))
        .into_value()
}

#[track_caller]
pub fn assert_are<'a>(found: impl IntoIterator<Item = &'a Complex>, expected: &str, what: &str) {
    let (found, expected) = (Vec::from_iter(found), Vec::from_iter(expected.split(';')));
    assert_eq!(found.len(), expected.len(), "{what}");
    for (found, expected) in found.into_iter().zip(expected) {
        assert_meets(found, &formula(expected, 600), what);
        assert_narrow(found, BITS, what);
    }
}

/// Checks rows of an equation, its coordinates, a path and the value, by every algorithm.
#[track_caller]
pub fn check_with(options: &Options, rows: &[[&str; 4]]) {
    for [text, init, path, expected] in rows {
        for algorithm in ALGORITHMS {
            let found = eval(text, init, path, options.clone().algorithm(algorithm));
            assert_are(
                [found.value()],
                expected,
                &format!("{text} along {path} by {algorithm:?}"),
            );
        }
    }
}

#[track_caller]
pub fn check(rows: &[[&str; 4]]) {
    check_with(&options(), rows);
}

#[test]
fn the_path_picks_the_branch() {
    check(&[
        [LOG, "", "1,i,-1", "pi*i"],
        [LOG, "", "1,-i,-1", "-pi*i"],
        [LOG, "", "1,i,-1,-i,1,i,-1,-i,2", "log(2)+4*pi*i"],
        ["2*z*Dz-1", "1", "0,-4", "2*i"],
        ["2*z*Dz-1", "1", "0,-4-i/10^50", "sqrt(-4-i/10^50)"],
        ["2*z*Dz-1", "1", "-4,0,4", "-i"],
        ["theta^3", "1,0,0", "0,-2", "log(-2)^2/2"],
    ]);
}

#[test]
fn detours_pass_on_the_side_asked_for() {
    check_with(&options().detour(Side::Left), &[[LOG, "", "1,-1", "-pi*i"]]);
    check_with(&options().detour(Side::Right), &[[LOG, "", "1,-1", "pi*i"]]);
}

#[test]
fn singular_ends_give_limits() {
    check(&[
        ["z*(1-z)*Dz^3+(2-3*z)*Dz^2-Dz", "0,0,1", "0,1", "pi^2/6"],
        ["(1-x^2)*y''-x*y'=0", "0,1", "0,1", "pi/2"],
        ["(2-x^2)*y''-x*y'=0", "0,1", "0,-sqrt(2)", "-pi/sqrt(2)"],
        ["2*(1-z)*Dz+1", "1", "0,1", "0"],
    ]);
}

#[test]
fn regularized_ends_give_the_constant_term() {
    check_with(
        &options().regularized(true),
        &[
            [ARCTAN, "", "0,i", "pi/4+i*log(2)/2"],
            ["x*y''+y'=0", "0,1/2", "2,0", "-log(2)"],
            ["x*y'=(x-2)*y", "e", "1,0", "1/2"],
        ],
    );
}

#[test]
fn derivatives_go_past_the_order() {
    let found = eval(ARCTAN, "", "0,1", options().derivatives(4));
    assert_are(found.derivatives(), "1/2;-1/2;1/2;0", "arctan");
    let found = eval("x*y'=(x+1)*y", "e", "1,0", options().derivatives(3));
    assert_are(
        found.derivatives(),
        "1;2;3",
        "x·exp(x) at its singular point",
    );
}

#[test]
fn right_sides_and_conditions() {
    check(&[
        ["y'=y+x, y(0)=0", "", "0,1", "e-2"],
        ["y'=(x-1)/(x+1), y(0)=0", "", "0,3", "3-4*log(2)"],
        ["y''+y=1", "0,0", "0,pi", "2"],
        ["x*y'+y=x^2", "", "0,3", "3"],
        ["y'''=y', y(0)=1, y'(0)=0, y''(0)=1", "", "0,1", "(e+1/e)/2"],
        ["y'=y, y(pi)=1", "", "pi,0", "exp(-pi)"],
        ["x*y''+2*y'+x*y=0, y(0)=1", "", "0,pi/2", "2/pi"],
    ]);
}

#[test]
fn systems_give_every_component() {
    let found = eval("[[0,1],[-1,0]]", "0,1", "0,pi/6", options().derivatives(2));
    assert_are(found.components(), "1/2;sqrt(3)/2", "sine");
    assert_are(found.derivatives(), "sqrt(3)/2;-1/2", "sine");
    let found = eval(
        "[[0,1],[-10^12,0]]",
        "0,10^6",
        "0,pi/6e6",
        options().derivatives(2),
    );
    assert_are(found.components(), "1/2;sqrt(3)*10^6/2", "fast sine");
    assert_are(found.derivatives(), "sqrt(3)*10^6/2;-10^12/2", "fast sine");
    check(&[["[[0,1/z],[0,0]]", "0,1", "1,i,-2", "log(-2)"]]);
}

#[test]
fn strides_with_logarithms() {
    // The solutions are exp(z^3)·log(z)^k/k!.
    let text = "(theta-3*z^3)^3";
    check(&[
        [text, "1,0,0", "0,2/3", "exp(8/27)*log(2/3)^2/2"],
        [text, "0,1,0", "0,-1", "pi*i/e"],
    ]);
}

#[test]
fn algebraic_exponents_at_algebraic_points() {
    // The solution is (z − √2)^(1/√8)·(z + √2)^(−1/√8).
    check(&[
        [
            "(z^2-2)*Dz-1",
            "1",
            "sqrt(2),2",
            "((2-sqrt(2))*sqrt(8)/(2+sqrt(2)))^(1/sqrt(8))",
        ],
        ["theta^2-2", "0,1", "0,3", "3^sqrt(2)"],
    ]);
}

#[test]
fn inexact_inputs_are_covered_to_their_edges() {
    let rows = [
        ["y'=y", "1", "0,[1 +/- 0.5]", "exp(1/2);exp(3/2)"],
        ["y'=y", "1", "[0 +/- 0.5],1", "exp(1/2);exp(3/2)"],
        ["y'=y", "[1 +/- 0.5]", "0,1", "e/2;3*e/2"],
        ["y'=0", "2*[1.0000000006 +/- 1]", "0,1", "12e-10;4"],
        ["(1-x)*y'=y", "1", "0,[0 +/- 0.9]", "10/19;10"],
        ["(1-x)*y'=y", "1", "[0 +/- 0.4],-1", "0.3;0.7"],
        ["y'=y", "1", "0,[0 +/- 0.5]*i", "exp(i/2);exp(-i/2)"],
        ["2*z*Dz-1", "1", "0,[-4 +/- 1]", "sqrt(-3);sqrt(-5)"],
    ];
    for [text, init, path, edges] in rows {
        let answer = solution(text, init)
            .eval_along(&numbers(path), options())
            .unwrap();
        let found = answer.value().value();
        for edge in edges.split(';') {
            assert_meets(found, &formula(edge, 300), path);
        }
        assert!(found.rad().to_f64() < 20.0, "{path}: {found}");
        assert!(answer.notes()[0].contains("inexact"));
    }
}

#[test]
fn samples_are_evenly_spaced_and_skip_poles() {
    let samples =
        solution("(1-x)*y'=y", "1").samples(&numbers("0,2"), 5, options().detour(Side::Left));
    let samples = samples.unwrap().into_value();
    assert_are(
        samples.iter().map(|s| s.position()),
        "0;1/2;1;3/2;2",
        "points",
    );
    assert_are(
        samples.iter().filter_map(|s| s.value()),
        "1;2;-2;-1",
        "values",
    );
    assert!(samples[2].value().is_none());
}

#[test]
fn the_local_basis_of_bessels_equation() {
    let basis = equation("z*Dz^2+Dz+z")
        .local_basis(&0.into(), 3, options())
        .unwrap();
    let terms = basis.value()[0].terms();
    let names: Vec<String> = terms
        .iter()
        .map(|t| t.monomial().display("z").to_string())
        .collect();
    assert_eq!(names, ["log(z)", "z^2*log(z)", "z^2"]);
    assert_are(terms.iter().map(|t| t.coefficient()), "1;-1/4;1/4", "Y0");
    assert_are(
        basis.value()[1].terms().iter().map(|t| t.coefficient()),
        "1;-1/4",
        "J0",
    );
}

#[test]
fn singular_points_have_kinds_and_exponents() {
    let text = "Dz - 2/z - 1/(3*(z-1)) - 1/(z-2)^2";
    let points = equation(text)
        .singular_points(options())
        .unwrap()
        .into_value();
    let kinds: Vec<PointKind> = points.iter().map(|point| point.kind()).collect();
    assert_eq!(
        kinds,
        [
            PointKind::Apparent,
            PointKind::Regular,
            PointKind::Irregular
        ]
    );
    assert_are(points.iter().map(|point| point.position()), "0;1;2", text);
    assert_are(
        points.iter().flat_map(|p| p.exponents()).map(|e| e.ball()),
        "2;1/3",
        text,
    );
}

#[test]
fn monodromy_of_known_functions() {
    for (text, base, expected) in [
        ("x*y''+y'=0", "1", "1;2*pi*i;0;1"),
        ("x*y''+y'=0", "0", "1;0;2*pi*i;1"),
        ("z^2*Dz-z/3-1", "1", "exp(2*pi*i/3)"),
        (ARCTAN, "0", "1;-pi;0;1;1;pi;0;1"),
    ] {
        let loops = equation(text).monodromy(numbers(base).swap_remove(0), options());
        let loops = loops.unwrap().into_value();
        assert_are(
            loops.iter().flat_map(|one| one.matrix().entries()),
            expected,
            text,
        );
    }
}

#[test]
fn statistics_show_the_chunks_and_errors_of_each_series() {
    let options =
        holonomic::Options::from(Accuracy::Bits(20_000)).algorithm(holonomic::Algorithm::Truncated);
    let answer = solution("y'' = y + z*y", "1, 0")
        .eval(1.into(), options)
        .unwrap();
    let [series] = answer.stats().summations() else {
        panic!("an entire function takes one series");
    };
    let chunks = series.chunks();
    assert!(chunks.len() > 1 && chunks.iter().all(|chunk| chunk.bits() < 60_000));
    assert!(
        chunks
            .windows(2)
            .all(|pair| pair[0].indices().end == pair[1].indices().start)
    );
    assert_eq!(chunks[chunks.len() - 1].indices().end, series.terms());
    assert!(chunks[chunks.len() - 1].precision() < chunks[0].precision());
    for error in [series.tail_log2(), series.rounding_log2()] {
        assert!((-30_000.0..-20_000.0).contains(&error), "{error}");
    }
}
