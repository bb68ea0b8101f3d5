//! Coefficients that are algebraic, transcendental or inexact, and equations that are built from data.

use holonomic::{Equation, ErrorKind, Number, PointKind, Side};

use crate::refusals::assert_refused;
use crate::values::{assert_are, check, check_with, eval, options};
use crate::{assert_meets, equation, formula, gauss, number, numbers, solution};

#[test]
fn algebraic_coefficients() {
    check(&[
        ["y'=sqrt(5)*y", "1", "0,1+i", "exp(sqrt(5)*(1+i))"],
        ["y''=-2^(1/3)*y", "1,0", "0,pi", "cos(2^(1/6)*pi)"],
        [
            "y'=root(x^5-x-1,1.2)*y+sqrt(2)",
            "0",
            "0,1",
            "sqrt(2)*(exp(root(x^5-x-1,1.2))-1)/root(x^5-x-1,1.2)",
        ],
        [
            "z*Dz-sqrt(2)-sqrt(3)",
            "1",
            "0,-2",
            "(-2)^(sqrt(2)+sqrt(3))",
        ],
        // The conjugate of a singular point is ordinary.
        ["(z-sqrt(2))*Dz-1/2", "1", "0,-sqrt(8)", "sqrt(3)"],
        [
            "(sqrt(2)-z^2)*Dz^2-z*Dz",
            "0,1",
            "0,2^(1/4)",
            "2^(1/4)*pi/2",
        ],
        ["(sqrt(8)-2*sqrt(2))*y''+y'=y", "1", "0,1", "e"],
        // The exponents are equal, though they are not written alike.
        [
            "(theta-1-sqrt(2))*(theta-sqrt(3+sqrt(8)))",
            "1,0",
            "0,2",
            "2^(1+sqrt(2))*log(2)",
        ],
    ]);
}

#[test]
fn transcendental_coefficients() {
    check(&[
        ["y''+pi^2*y=0", "0,pi", "0,1/6", "1/2"],
        ["y'=y+pi*x", "0", "0,1", "pi*(e-2)"],
        ["y'=(log(4)-2*log(2))*y", "1", "0,1", "1"],
        ["(pi+x^2)*y'=1", "0", "0,inf", "sqrt(pi)/2"],
        ["theta^2-pi^2", "1,2", "0,3", "3^(-pi)+2*3^pi"],
        ["theta^2+pi", "0,1", "0,3", "3^(i*sqrt(pi))"],
        [
            "(theta-e)*(theta-pi)*(theta-pi^2)",
            "0,0,1",
            "0,2",
            "2^(pi^2)",
        ],
        ["[[pi/z,1/z],[0,pi/z]]", "1,0", "0,2", "2^pi*log(2)"],
    ]);
    let around = [["(z-pi)*Dz-1/2", "1", "0,4", "-i*sqrt(4/pi-1)"]];
    check_with(&options().detour(Side::Left), &around);
}

#[test]
fn gausss_sum_with_any_parameters() {
    for [a, b, c] in [
        ["sqrt(2)", "sqrt(3)", "5"],
        ["pi", "1/3", "5"],
        ["log(2)", "log(3)", "log(7)"],
        ["pi", "e", "pi+e+2"],
    ] {
        let found = eval(&gauss(a, b, c), "0,1", "0,1", options());
        let sum = format!("gamma({c})*gamma({c}-{a}-{b})/gamma({c}-{a})/gamma({c}-{b})");
        assert_are([found.value()], &sum, c);
    }
}

#[test]
fn inexact_coefficients_are_covered_to_their_edges() {
    // In each formula, `#` is the distance from the middle of a ball to its edge.
    for (text, init, edges) in [
        ("y'=[1 +/- 1e-9]*y", "1", "exp(2+2*#)"),
        // Two balls that look alike are not the same number.
        ("y'=([1 +/- 1e-9]-[1 +/- 1e-9])*y", "1", "exp(4*#)"),
        ("(z-[4 +/- 1e-9])*Dz-1", "1", "1-2/(4+#)"),
        ("theta^2-[0.3 +/- 1e-9]^2", "0,1", "2^(0.3+#)"),
        ("(z^2-[5 +/- 1e-9])*Dz-2*z", "1", "1-4/(5+#)"),
        ("(z^3-[9 +/- 1e-9])*Dz-3*z^2", "1", "1-8/(9+#)"),
        ("theta^2-[2 +/- 1e-9]", "0,1", "2^sqrt(2+#)"),
    ] {
        let found = eval(text, init, "0,2", options());
        for offset in ["1e-9", "(-1e-9)"] {
            let edge = edges.replace('#', offset);
            assert_meets(found.value(), &formula(&edge, 100), text);
        }
        assert!(found.value().rad().to_f64() < 1e-4, "{text}: {found}");
    }
}

#[test]
fn a_leading_coefficient_of_unknown_degree_serves_near_zero() {
    // `#` is the ball, and in each formula one of its points.
    for (text, path, expected) in [
        ("(#*z+1)*Dz-1", "0,2", "(1+2*#)^(1/#)"),
        ("(#*z+1)*Dz-#", "-3000,3000*i", "(1+3000*i*#)/(1-3000*#)"),
        ("z*(#*z+1)*Dz-1", "0,3", "3/(1+3*#)"),
        // Once around the root near 1.
        ("2*(#*z^2+z-1)*Dz-2*#*z-1", "0,1+i,2,1-i,0", "-1"),
    ] {
        let found = eval(&text.replace('#', "[0 +/- 1e-5]"), "1", path, options());
        for edge in ["1e-5", "(-1e-5)"] {
            assert_meets(
                found.value(),
                &formula(&expected.replace('#', edge), 100),
                text,
            );
        }
        assert!(found.value().is_finite(), "{text}: {found}");
    }
    let open = solution("([0 +/- 0.01]*z+1)*y'=y", "1");
    let near = open.eval_along(&numbers("0,1/10"), options()).unwrap();
    assert!(near.value().value().rad().to_f64() < 0.02, "{near}");
    let refused =
        |error: holonomic::Result<()>| assert_refused(error, ErrorKind::Undecided, "degree");
    for path in ["0,100", "0,inf", "0,200*i,-200,-200*i,200,0"] {
        refused(open.eval_along(&numbers(path), options()).map(drop));
    }
    refused(open.monodromy(0.into(), options()).map(drop));
    refused(open.singular_points(options()).map(drop));
}

#[test]
fn exponents_in_a_constant_are_written_with_it() {
    let points = equation("z^2*Dz^2+z*Dz+z^2-pi^2").singular_points(options());
    let point = &points.unwrap().into_value()[0];
    assert_eq!(point.kind(), PointKind::Regular);
    assert_eq!(point.exponents()[1].value().to_string(), "pi");
}

#[test]
fn loops_with_irrational_exponents() {
    for (text, base, turn) in [
        ("z*Dz-pi", "0", "exp(2*pi^2*i)"),
        ("(z^2-pi)*Dz-z/3", "0", "exp(pi*i/3);exp(pi*i/3)"),
        (
            "(z^2-sqrt(2))*Dz-sqrt(3)*z",
            "2^(1/4)",
            "exp(sqrt(3)*pi*i);exp(sqrt(3)*pi*i)",
        ),
    ] {
        let loops = equation(text).monodromy(number(base), options()).unwrap();
        let found = loops.value().iter().map(|one| &one.matrix()[(0, 0)]);
        assert_are(found, turn, text);
    }
}

#[test]
fn what_cannot_be_decided_is_named() {
    use ErrorKind::{SingularPath, Undecided};
    let (path, gap) = (numbers("0,4"), "theta^2-[1 +/- 1e-20]^2+z");
    let along = |text| equation(text).transition(&path, options());
    assert_refused(along(gap), Undecided, "differ by an integer");
    assert_refused(along("(z-pi)*Dz-1/2"), SingularPath, "passes through");
    assert_refused(along("(z-sqrt(2))*Dz-pi"), SingularPath, "passes through");
    for text in ["[0 +/- 0.5]*y'=y", "(log(4)-2*log(2))*y''+y'=y"] {
        assert_refused(text.parse::<Equation>(), Undecided, "leading coefficient");
    }
}

#[test]
fn equations_from_their_coefficients() {
    // (π + z²)·y′ = √2, whose solution is an arc tangent.
    let built = Equation::from_coefficients([vec![], numbers("pi,0,1")], numbers("sqrt(2)"));
    let (built, end) = (built.unwrap(), number("sqrt(pi)"));
    for one in [equation(&built.to_string()), built] {
        let one = one.with_coordinates(vec![0.into()]).unwrap();
        let found = one.eval(end.clone(), options()).unwrap();
        assert_are([found.value().value()], "sqrt(2*pi)/4", "arctan");
    }
    let constant = Equation::from_coefficients([vec![1, 2], vec![0]], []);
    assert_refused(constant, ErrorKind::Invalid, "order 0");
    let endless = Equation::from_coefficients([numbers("inf"), numbers("1")], []);
    assert_refused(endless, ErrorKind::Invalid, "infinity");
}

#[test]
fn systems_from_their_entries() {
    let entry = |row, col, above, below| (row, col, numbers(above), numbers(below));
    let entries = [entry(0, 1, "1", "0,1"), entry(1, 1, "sqrt(2)", "0,1")];
    let built = Equation::from_entries(2, entries).unwrap();
    let written = solution(&built.to_string(), "0,1");
    for one in [built.with_coordinates(numbers("0,1")).unwrap(), written] {
        let found = one.eval(3.into(), options()).unwrap();
        let expected = "3^sqrt(2);sqrt(2)*3^sqrt(2)";
        assert_are(found.value().components(), expected, "powers");
    }
    type Entry = (usize, usize, Vec<Number>, Vec<Number>);
    let refused = |size, entries: &[Entry], kind, cause| {
        assert_refused(Equation::from_entries(size, entries.to_vec()), kind, cause);
    };
    let one = entry(0, 1, "1", "1");
    refused(0, &[], ErrorKind::Limit, "size");
    refused(2001, &[], ErrorKind::Limit, "2000");
    refused(1, std::slice::from_ref(&one), ErrorKind::Invalid, "outside");
    refused(2, &[one.clone(), one], ErrorKind::Invalid, "twice");
    refused(1, &[entry(0, 0, "1", "0")], ErrorKind::Invalid, "zero");
}
