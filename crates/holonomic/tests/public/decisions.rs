//! Questions that digits alone cannot settle: equal points, redundant conditions, integer gaps, and
//! terms that are absent at a singular end.

use holonomic::{Accuracy, ErrorKind};

use crate::refusals::assert_refused;
use crate::values::{assert_are, check, eval, options};
use crate::{assert_meets, equation, formula, gauss, numbers, solution};

/// A little above 1, by a cancellation of some 14,000 bits.
const HIDDEN_ONE: &str = "exp(10000)*(exp(exp(-10000))-1)";
const LEGENDRE: &str = "(1-x^2)*y''-2*x*y'+6*y=0";

#[test]
fn points_that_cannot_be_told_apart_are_joined_by_a_step() {
    let found = eval("y'=y, y([0 +/- 0.5])=1", "", "0,1", options());
    for edge in ["exp(1/2)", "exp(3/2)"] {
        assert_meets(found.value(), &formula(edge, 100), "conditions at a ball");
    }
    check(&[
        ["y'=y, y(pi/2)=1", "", "2*pi/4,2", "exp(2-pi/2)"],
        ["y'=y, y(log(4))=4", "", "2*log(2),0", "1"],
    ]);
    let elsewhere = format!("y'=1, y({HIDDEN_ONE})=0");
    let found = eval(&elsewhere, "", "0,3", options());
    assert_are([found.value()], &format!("3-{HIDDEN_ONE}"), &elsewhere);
}

#[test]
fn redundant_conditions_are_refuted_proved_or_noted() {
    let eval = |slope: &str| {
        let text = format!("y'=y, y(0)=log(4), y'(0)={slope}");
        equation(&text).eval(1.into(), options())
    };
    for (slope, notes) in [
        ("log(4)", 0),
        ("2*log(2)", 0),
        ("log(4)+pi-4*atan(1/2)-4*atan(1/3)", 1),
    ] {
        let found = eval(slope).unwrap();
        assert_are([found.value().value()], "e*log(4)", slope);
        assert_eq!(found.notes().len(), notes, "{slope}");
    }
    for slope in [&format!("log(4)+{HIDDEN_ONE}"), "log(4)*exp(exp(-40000))"] {
        assert_refused(eval(slope), ErrorKind::Invalid, "contradict");
    }
}

#[test]
fn a_regularized_derivative_has_the_share_of_the_logarithm() {
    for [text, path, expected] in [
        // These are x·log x, x·log(−x), x²·log x and x·log(x)².
        ["x*y'=y+x, y(1)=0", "1,0", "1;0;0"],
        ["x*y'=y+x, y(-1)=0", "-1,0", "1-pi*i;0;0"],
        ["x*y'=2*y+x^2, y(1)=0", "1,0", "0;3;0"],
        ["x^2*y''-x*y'+y=2*x, y(1)=0, y'(1)=0", "1,0", "0;0;0"],
        ["x*y'=y+x, y(1)=0", "1,inf", "1;0;0"],
    ] {
        let found = eval(text, "", path, options().regularized(true).derivatives(3));
        assert_are([found.value()], "0", text);
        assert_are(found.derivatives(), expected, text);
    }
    let options = options().regularized(true).derivatives(1);
    let found = eval("[[1/z,1],[0,0]]", "0,1", "1,0", options);
    assert_are(found.derivatives(), "1", "x·log x in a system");
}

#[test]
fn rational_exponents_at_points_of_high_degree_are_exact() {
    // The solution is √(z^20 − z − 1)·(z^21 − 2).
    let product = equation("y'=((20*z^19-1)/(2*(z^20-z-1))+21*z^20/(z^21-2))*y");
    let points = product.singular_points(Accuracy::Digits(5)).unwrap();
    let exponents = points.value().iter().map(|point| &point.exponents()[0]);
    let exponents: Vec<_> = exponents.map(|one| one.value().to_string()).collect();
    let count = |text: &str| exponents.iter().filter(|one| *one == text).count();
    assert_eq!([count("1/2"), count("1"), exponents.len()], [20, 21, 41]);

    // Here y′ is a rational function with simple zeros and poles.
    let integral = equation("((1e20*z^12-z-1e20-1)/(1e20*z^27+z^2-2e20-1)*y')'=0");
    let points = integral.singular_points(Accuracy::Digits(5)).unwrap();
    let highest = points.value().iter().map(|point| {
        let last = point.exponents().last().unwrap();
        (last.value().to_string(), last.multiplicity())
    });
    let (poles, zeros): (Vec<_>, Vec<_>) = highest.partition(|(_, count)| *count == 2);
    assert_eq!(poles, vec![("0".to_owned(), 2); 12]);
    assert_eq!(zeros, vec![("2".to_owned(), 1); 27]);
}

#[test]
fn a_large_gap_costs_nothing_where_it_is_not_needed() {
    for c in ["5001", "1e8"] {
        // ₁F₁(1; c; 1/10), whose terms fall by more than four digits each.
        let series = (0..20).rfold("[1 +/- 1]".to_owned(), |rest, n| {
            format!("1+({rest})/10/({c}+{n})")
        });
        let kummer = format!("z*y''+({c}-z)*y'-y=0");
        for one in [
            equation(&format!("{kummer}, y(0)=1")),
            solution(&kummer, "0,1"),
        ] {
            let found = one.eval_along(&numbers("0,1/10"), options()).unwrap();
            assert_are([found.value().value()], &series, c);
            assert!(found.stats().terms() < 100, "{:?}", found.stats());
        }
    }
}

#[test]
fn polynomial_solutions_have_a_value_at_singular_ends() {
    let at = |conditions: &str| format!("{LEGENDRE}, {conditions}");
    let system = "[[0,1],[-6/(1-z^2),2*z/(1-z^2)]]";
    check(&[
        [LEGENDRE, "-1/2,0", "0,1", "1"],
        [LEGENDRE, "-pi/2,0", "0,-1", "pi"],
        [LEGENDRE, "5/2,3*sqrt(2)", "sqrt(2),1", "1"],
        [&at("y(1)=1"), "", "1,-1", "1"],
        ["(1-x^2)*y''-2*x*y'=2-6*x^2", "0,0", "0,1", "1"],
        [
            &gauss("-2", "pi", "3/2"),
            "0,1",
            "0,1",
            "(3/2-pi)*(5/2-pi)*4/15",
        ],
        [system, "-1/2,0", "0,1", "1"],
        ["[[0,1/(z-1)],[0,0]]", "2,0", "0,1", "2"],
    ]);
    let found = eval(LEGENDRE, "-1/3,1", "1/3,-1", options().derivatives(3));
    assert_are(found.derivatives(), "-3;3;0", "Legendre");
    for (text, init, path) in [
        (LEGENDRE, "-1/2,1e-500", "0,1"),
        (LEGENDRE, "-1/2,0", "0,2*i,inf"),
        (system, "-1/2,1e-500", "0,1"),
        // The first 300 terms are those of a constant.
        ("[[0,z^300/(z-1)],[0,0]]", "0,1", "0,1"),
    ] {
        let found = solution(text, init).eval_along(&numbers(path), options());
        assert_refused(found, ErrorKind::Divergent, "--regularized");
    }
}

#[test]
fn a_ball_as_the_end_widens_every_derivative() {
    let matrix = equation("Dz^2 - 1").transition(&numbers("0, [1 +/- 1e-3]"), options());
    let matrix = matrix.unwrap().into_value();
    for end in ["0.999", "1.001"] {
        assert_meets(&matrix[(1, 0)], &formula(&format!("sinh({end})"), 99), end);
    }
}

#[test]
fn a_ball_in_the_right_side_alone_widens_the_result() {
    let found = equation("y' = [1 +/- 1e-4]*x, y(0)=0").eval(2.into(), options());
    let found = found.unwrap().into_value();
    for end in ["1.9998", "2.0002"] {
        assert_meets(found.value(), &formula(end, 99), end);
    }
}
