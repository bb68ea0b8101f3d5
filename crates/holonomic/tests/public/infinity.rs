//! Infinity as an ordinary or a regular singular point.

use holonomic::{ErrorKind, Side};

use crate::refusals::assert_refused;
use crate::values::{ARCTAN, LOG, assert_are, check, check_with, eval, options};
use crate::{equation, gauss, number, numbers, solution};

const ARSINH: &str = "(1+x^2)*y''+x*y'=0, y(0)=0, y'(0)=1";

#[test]
fn limits_depend_on_the_ray() {
    check(&[
        [ARCTAN, "", "0,inf", "pi/2"],
        [ARCTAN, "", "0,-oo", "-pi/2"],
        [ARCTAN, "", "0,1e-5,i*∞", "pi/2"],
        [ARCTAN, "", "0,-1+2*i,(1+i)*infinity", "-pi/2"],
        [ARCTAN, "", "0,-1e5,inf", "pi/2"],
        ["(1+x^4)*y'=1", "0", "0,inf", "pi/sqrt(8)"],
        ["x*y'=-y", "3", "1,inf", "0"],
        [
            "[[0,1/(2+z^3)],[0,0]]",
            "0,1",
            "0,inf",
            "pi*2^(1/3)/sqrt(27)",
        ],
    ]);
    for (side, limit) in [(Side::Left, "-pi/2"), (Side::Right, "pi/2")] {
        check_with(&options().detour(side), &[[ARCTAN, "", "0,i*inf", limit]]);
    }
    let found = eval(ARCTAN, "", "0,inf", options().derivatives(2));
    assert_are(found.derivatives(), "0;0", "arctan");
}

#[test]
fn coordinates_are_those_in_the_inverse_variable() {
    check(&[
        ["(1+z^2)*Dz^2+2*z*Dz", "pi/2,-1", "inf,1", "pi/4"],
        ["(1+z^2)*Dz^2+2*z*Dz", "0,-1", "-inf,0,inf", "pi"],
        ["Dz^2", "2,3", "inf,5", "13"],
        // The argument of t = 1/z tends to π, from either side.
        ["2*z*Dz+1", "1", "-inf,-4", "i/2"],
        ["2*z*Dz+1", "1", "-inf,-4+i", "-1/sqrt(-4+i)"],
        ["2*z*Dz+1", "1", "(-4+i)*inf,-4+i", "1/sqrt(-4+i)"],
        ["z*Dz^2+Dz", "1,0", "i*inf,2*i", "log(-i/2)"],
    ]);
}

#[test]
fn regularized_limits() {
    check_with(
        &options().regularized(true),
        &[
            [ARSINH, "", "0,inf", "log(2)"],
            [ARSINH, "", "0,-inf", "-log(2)-pi*i"],
            ["y'=x, y(1)=0", "", "1,inf", "-1/2"],
        ],
    );
}

#[test]
fn kummers_connection_from_zero() {
    let text = gauss("1/3", "3/4", "7/5");
    let matrix = equation(&text).transition(&numbers("0,-inf"), options());
    let matrix = matrix.unwrap().into_value();
    // There (−z)^(−a) is t^a·exp(−πia).
    let part = |a, b| format!("gamma(7/5)*gamma({b}-{a})/gamma({b})/gamma(7/5-{a})/(-1)^({a})");
    let expected = [part("1/3", "3/4"), part("3/4", "1/3")].join(";");
    assert_are([&matrix[(0, 1)], &matrix[(1, 1)]], &expected, &text);
}

#[test]
fn the_local_basis_and_loops_there() {
    let infinity = number("inf");
    let basis = equation("(z-1)*Dz+1/2").local_basis(&infinity, 3, options());
    let basis = basis.unwrap().into_value();
    assert_eq!(basis[0].leading().display("t").to_string(), "t^(1/2)");
    let coefficients = basis[0].terms().iter().map(|term| term.coefficient());
    assert_are(coefficients, "1;1/2;3/8", "1/√(z − 1)");

    let loops = equation("z*Dz^2+Dz").monodromy(infinity, options());
    let loops = loops.unwrap().into_value();
    assert_are(loops[0].matrix().entries(), "1;0;-2*pi*i;1", "log t");
}

#[test]
fn rays_without_a_value() {
    use ErrorKind::{Divergent, Invalid, SingularPath};
    for (text, path, kind, cause) in [
        (ARSINH, "0,inf", Divergent, "--regularized"),
        ("y''=0, y(1)=3, y'(1)=1", "1,inf", Divergent, "diverges"),
        (ARCTAN, "0,i*inf", SingularPath, "passes through"),
        (LOG, "1,inf,2", Invalid, "first or the last"),
    ] {
        let found = solution(text, "").eval_along(&numbers(path), options());
        assert_refused(found, kind, cause);
    }
    let samples = equation(ARCTAN).samples(&numbers("0,inf"), 3, options());
    assert_refused(samples, Invalid, "infinity");
    assert_refused(holonomic::parse_numbers("0*inf"), Invalid, "direction");
}
