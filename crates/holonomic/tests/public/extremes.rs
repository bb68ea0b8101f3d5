//! Valid input at the edges: huge, tiny, degenerate or ill-conditioned.

use holonomic::ErrorKind;

use crate::refusals::assert_refused;
use crate::values::{ARCTAN, check, options};
use crate::{numbers, solution};

#[test]
fn huge_and_tiny_scales() {
    check(&[
        ["y'=1e300*y", "1", "0,1e-300", "e"],
        ["y'=1e-300*y", "1", "0,1e300", "e"],
        [
            "(1+x)*y''+y'=0",
            "0,1e300",
            "0,1e-300",
            "1e300*log(1+1e-300)",
        ],
        ["(1+x)*y''+y'=0", "0,1", "0,1e40", "log(1+1e40)"],
        ["[[0,1e300],[1e-300,0]]", "1,1e-300", "0,1", "e"],
    ]);
}

#[test]
fn degenerate_paths_and_solutions() {
    check(&[
        [ARCTAN, "", "0,0,1,1,0,0,1", "pi/4"],
        [ARCTAN, "", "0", "0"],
        [ARCTAN, "", "0,log(6)-log(2)-log(3)", "0"],
        ["y'=y", "0", "0,3", "0"],
        ["y'''=0", "1,2,3", "0,pi", "1+2*pi+3*pi^2"],
        ["[[0,0],[0,0]]", "1,2", "0,pi", "1"],
        ["2*z*Dz-1", "1", "0,0,4", "2"],
    ]);
}

#[test]
fn clustered_points_and_distant_exponents() {
    check(&[
        [
            "(z-1)*(z-1-1e-30)*Dz-1e-30/2",
            "1",
            "0,1+1e-31+i,1+1e-31-i,0",
            "-1",
        ],
        ["z*Dz-10^30", "1", "0,1", "1"],
        [
            "(theta-z)*(theta-z-300)",
            "1,0",
            "0,1/2",
            "exp(1/2)*(1-1/(2^300*gamma(301)))",
        ],
        ["(1-z)*Dz-300", "1", "0,1/2", "2^300"],
        ["y'=1001*x^1000*y", "1", "0,1", "e"],
    ]);
}

#[test]
fn numbers_too_long_to_write_out() {
    check(&[
        ["y'=y", "1", "0,exp(-10^12)", "exp(exp(-10^12))"],
        ["y'=y", "1", "0,exp(-10^12)*[1 +/- 0.1]", "exp(exp(-10^12))"],
        ["y'=exp(-10^12)*y", "1", "0,1", "exp(exp(-10^12))"],
    ]);
    for (text, path) in [
        ("y'=y", "0,exp(10^12)"),
        ("y'=y", "0,exp(10^12)*[1 +/- 0.1]"),
        ("2*x*y'=y", "0,exp(-10^12)"),
        ("y'=exp(10^12)*y", "0,1"),
        ("[[exp(10^12)]]", "0,1"),
        ("x*y'=exp(10^12)*y", "0,2"),
    ] {
        let found = solution(text, "1").eval_along(&numbers(path), options());
        assert_refused(found, ErrorKind::Limit, "limit");
    }
}
