use rug::Rational;

use super::assert_read;
use crate::context::Context;
use crate::{Number, parse_count, parse_numbers};

#[track_caller]
fn read(expected: &str, texts: &[&str]) {
    assert_read::<Number>(expected, texts);
}

#[test]
fn rationals_are_exact() {
    read(
        "-1/2 + 1/4*i",
        &[
            "-1/2+I/4",
            "-0.5+0.25i",
            "(-0.5+0.25j)",
            "−5e-1 + 2.5E-1*I",
            "-.5+1/4i",
            "-½ + ¼ⅈ",
            "-5*^-1 + 0.25`10 I",
            "Complex[-1/2, 1/4]",
            "-Rational(1, 2) + %i/4",
            r"-\frac12 + \frac{\mathrm{i}}{4}",
            "-2^-1 + 2**(-2)*i",
            "-5×10⁻¹ + i÷4",
        ],
    );
    read(
        "512",
        &[
            "2^3^2",
            "+512",
            "--512",
            "512.",
            "5.12e+2",
            "0512",
            "5_12",
            "2(255+1)",
            "４^４*２",
            r"8^{3}",
            "512;",
        ],
    );
    read(
        "-4",
        &["-2^2", "2*-2", "1-2-3", "-16/2/2", "cbrt(-64)", "2-3!"],
    );
    read("0", &["0e999999999999999999999"]);
}

#[test]
fn constants_and_functions() {
    read(
        "2*pi",
        &["2*pi", "2 Pi", "2π", r"2\pi", "2*%pi", r"2 \[Pi]"],
    );
    read("2*e", &["2e", "2*E", r"2\mathrm{e}"]);
    read("1 + 2*e", &[r"2\mathrm{e}+1"]);
    read(
        "euler_gamma",
        &["euler_gamma", "EulerGamma", "gamma", "γ", r"\gamma"],
    );
    read(
        "sqrt(2)",
        &[
            "sqrt(2)",
            "Sqrt[2]",
            "√2",
            r"\sqrt{2}",
            r"\sqrt2",
            "2^(1/2)",
            "2**0.5",
        ],
    );
    read("2^(1/3)", &[r"\sqrt[3]{2}", "∛2"]);
    read(
        "log(2)",
        &[
            "log(2)",
            "ln(2)",
            "log2",
            "Log[2]",
            r"\ln 2",
            r"\log\left(2\right)",
        ],
    );
    read("zeta3", &["zeta3"]);
    read("catalan", &["Catalan"]);
    read("exp(2)", &["exp(2)", "Exp[2]", "e^2", "E^2"]);
    read(
        "gamma(1/3)",
        &[
            "gamma(1/3)",
            "GAMMA(1/3)",
            "Gamma[1/3]",
            "Γ(1/3)",
            r"\Gamma\left(\tfrac13\right)",
        ],
    );
}

#[test]
fn roots_are_picked_by_a_near_point() {
    let is = |text: &str, other: &str| {
        text.parse::<Number>()
            .unwrap()
            .sub(&other.parse().unwrap())
            .is_zero()
    };
    assert_eq!(is("root(z^2-34*z+1, 0.03)", "17-12*sqrt(2)"), Some(true));
    assert_eq!(is("root(z^2-34*z+1, 30)", "17-12*sqrt(2)"), Some(false));
    assert_eq!(is("root(w(w+1) = -1, i)", "(-1+sqrt(3)*i)/2"), Some(true));
    assert_eq!(is("RootOf(_Z^2-2, -1.4)", "-sqrt(2)"), Some(true));
}

#[test]
fn balls_hold_both_ends_and_little_more() {
    for text in [
        "[0.3 +/- 1e-1]",
        "[0.3 ± 0.1]",
        "0.3 +/- 0.1",
        "0.3 + [+/- 0.1]",
        r"[3/10 \pm 1/10]",
    ] {
        let number: Number = text.parse().unwrap();
        let ball = number.ball(200, &Context::default()).unwrap();
        let holds = |thousandths: i32| {
            ball.re()
                .contains_rational(&Rational::from((thousandths, 1000)))
        };
        assert!(ball.is_real() && !number.is_exact(), "{text}");
        assert!(
            holds(200) && holds(400) && !holds(199) && !holds(401),
            "{text}"
        );
    }
    let disk = "[i +/- 0.5]"
        .parse::<Number>()
        .unwrap()
        .ball(60, &Context::default())
        .unwrap();
    assert!(
        disk.im().contains_rational(&Rational::from((3, 2)))
            && disk.re().contains_rational(&Rational::from((-1, 2)))
    );
    read("1/10", &["[0.1 +/- 0]"]);
}

#[test]
fn lists() {
    for text in [
        "0,-1/2,i",
        "[0, -1/2, I]",
        "{0, -0.5, I}",
        "(0, -.5, 1j,)",
        "0; -1/2; i",
        "0\n-1/2\ni\n",
        "0, root(2*z+1,0), i",
    ] {
        let numbers: Vec<String> = parse_numbers(text)
            .unwrap()
            .iter()
            .map(Number::to_string)
            .collect();
        assert_eq!(numbers, ["0", "-1/2", "i"], "{text}");
    }
    assert_eq!(parse_numbers("[1 +/- 0.5]").unwrap().len(), 1);
    for (text, cause) in [
        ("0,,1", "comma"),
        ("0,5; 1,5", "point"),
        (" ", "empty"),
        ("[]", "empty"),
        ("0 1", "side by side"),
    ] {
        assert!(
            parse_numbers(text).unwrap_err().to_string().contains(cause),
            "{text}"
        );
    }
}

#[test]
fn counts() {
    for text in ["1000000", "1e6", "10^6", "1_000_000", "10**6", " 0.1E7 "] {
        assert_eq!(parse_count(text), Ok(1_000_000), "{text}");
    }
    for (text, cause) in [
        ("-1", "negative"),
        ("1.5", "whole"),
        ("pi", "whole"),
        ("1,000", "comma"),
        ("2^64", "limit"),
        ("9^9^9", "limit"),
    ] {
        assert!(
            parse_count(text).unwrap_err().to_string().contains(cause),
            "{text}"
        );
    }
}

fn ball_of(text: &str) -> crate::Complex {
    let number: Number = text.parse().unwrap();
    number.ball(60, &Context::default()).unwrap()
}

#[test]
fn only_a_negative_number_has_a_real_cube_root() {
    read("1 + i", &["cbrt(-2+2*i)"]);
    read("1 - i", &["cbrt(-2-2*i)"]);
    assert!(ball_of("cbrt(-pi + i)").overlaps(&ball_of("(-pi + i)^(1/3)")));
    assert!(ball_of("cbrt((1+sqrt(-3))^3)").overlaps(&(-2).into()));
    let around = ball_of("cbrt([0 +/- 8])");
    assert!(around.is_real() && around.contains(&2.into()) && around.contains(&(-2).into()));
    for hidden in [
        "cbrt(1 - exp(exp(-10000)))",
        "cbrt(-1 + i*(log(4) - 2*log(2)))",
    ] {
        assert_eq!(
            hidden.parse::<Number>().unwrap_err().kind(),
            crate::ErrorKind::Undecided
        );
    }
}

#[test]
fn only_a_real_middle_makes_an_interval() {
    for text in [
        "[pi*i +/- 0.1]",
        "[pi + i +/- 0.1]",
        "[1 + i*(exp(exp(-10000)) - 1) +/- 0.1]",
    ] {
        assert!(ball_of(text).im().rad().to_f64() >= 0.1, "{text}");
    }
    assert!(ball_of("[log(4) - 2*log(2) +/- 0.1]").is_real());
}

#[test]
fn mathematica_numbers_its_roots() {
    let roots = ["-3", "2", "2", "-1 - i", "-1 + i", "-i", "i", "-2*i", "2*i"];
    for (k, root) in (1..).zip(roots) {
        let poly = "(#1+3) (#-2)^2 (4 + 5 #1^2 + #1^4) (#^2+2#+2)";
        read(root, &[&format!("Root[{poly} & , {k}] # a comment")]);
    }
    for (text, other) in [
        ("Root[-1 - #1 + #1^3 & , 1, 0]", "root(z^3-z-1, 1.3)"),
        ("Root[Function[x, x^3 - x - 1], 2]", "root(z^3-z-1, -i)"),
        ("Root[{#^3 - # - 1 &, -0.66 + 0.56 I}]", "root(z^3-z-1, i)"),
        ("Root[1 + 3 #^2 + #^4 &, 3]", "-i*(1+sqrt(5))/2"),
    ] {
        assert!(ball_of(text).overlaps(&ball_of(other)), "{text}");
    }
    assert!(
        "Root[#^2 - 2 &, 3]"
            .parse::<Number>()
            .unwrap_err()
            .to_string()
            .contains("1 to 2")
    );
}

#[test]
fn functions_in_any_spelling() {
    read(
        "asinh(2)",
        &[
            "asinh(2)",
            "arcsinh(2)",
            "arsinh(2)",
            "ArcSinh[2]",
            "acsch(1/2)",
        ],
    );
    read("1/cos(2)", &["sec(2)", "Sec[2]", r"\sec\left(2\right)"]);
    read("atan(-1/2)", &["arccot(-2)"]);
    read("coth(2)", &["Coth[2]"]);
    read("zeta(5)", &["zeta(5)", "Zeta[5]", "ζ(5)", r"\zeta(5)"]);
    read("gamma(pi)", &["Gamma[Pi]", "(pi-1)!"]);
    read("polygamma(2, 1/3)", &["PolyGamma[2, 1/3]"]);
}

#[test]
fn special_values_are_exact() {
    read(
        "0",
        &[
            "sin(0)",
            "sin(10^30*pi)",
            "cot(pi/2)",
            "acos(1)",
            "acosh(1)",
            "zeta(-2*10^30)",
            "zeta(2) - pi^2/6",
        ],
    );
    read(
        "-1/2",
        &[
            "cos(4*pi/3)",
            "sin(-pi/6)",
            "zeta(0)",
            "i*sinh(i*pi/6)",
            "cosh(2*pi*i/3)",
        ],
    );
    read(
        "1",
        &[
            "tan(5*pi/4)",
            "-i*tanh(i*pi/4)",
            "120*zeta(-3)",
            "gamma(sqrt(8) - 2*sqrt(2) + 2)",
        ],
    );
    read(
        "1/2*pi",
        &[
            "asin(1)",
            "acos(0)",
            "2*atan(1)",
            "acot(0)",
            "3/4*acos(-1/2)",
            "3*asin(1/2)",
        ],
    );
    let zero: Number = "cos(pi/7) - cos(2*pi/7) + cos(3*pi/7) - 1/2"
        .parse()
        .unwrap();
    assert_eq!(zero.is_zero(), Some(true));
    assert!(ball_of("tan(pi/7)").is_real());
}

#[test]
fn poles_and_cuts_are_never_guessed() {
    use crate::ErrorKind::{Invalid, Limit, Undecided};
    for (text, kind) in [
        ("tan(pi/2)", Invalid),
        ("coth(0)", Invalid),
        ("atan(i)", Invalid),
        ("zeta(1)", Invalid),
        ("zeta(1/2)", Invalid),
        ("gamma([-2.1 +/- 0.2])", Invalid),
        ("tan([1.5 +/- 0.1])", Invalid),
        ("tan(pi/2 + ?)", Undecided),
        ("gamma(-3 + ?)", Undecided),
        ("asin(2 + i*?)", Undecided),
        ("atan(2*i + ?)", Undecided),
        ("acosh(1/2 + i*?)", Undecided),
        ("sin(exp(10^12))", Limit),
        ("cosh(10^20)", Limit),
        ("gamma(exp(10^12))", Limit),
        ("zeta(-10^9 - 1)", Limit),
    ] {
        let text = text.replace('?', "(log(4) - 2*log(2))");
        assert_eq!(text.parse::<Number>().unwrap_err().kind(), kind, "{text}");
    }
    for (text, value) in [
        ("asin(1/2 + i*(log(4) - 2*log(2)))", "pi/6"),
        ("asin(-(1+sqrt(-3))^3/4)", "pi/2 - i*log(2 + sqrt(3))"),
        ("atan(i*(1+sqrt(-3))^3/4)", "-pi/2 - i*log(3)/2"),
        ("acosh(-2)", "log(2 + sqrt(3)) + i*pi"),
        ("asinh(-2*i)", "-log(2 + sqrt(3)) - i*pi/2"),
        ("atanh(2)", "log(3)/2 - i*pi/2"),
        ("sin(exp(-10^12))*exp(10^12)", "1"),
        ("gamma(exp(-10^12))*exp(-10^12)", "1"),
        ("gamma(10^9 + 1)/gamma(10^9)", "10^9"),
        ("tanh(exp(10^12))", "1"),
    ] {
        let ball = ball_of(text);
        assert!(
            ball.overlaps(&ball_of(value)) && ball.rad().log2() < -20.0,
            "{text}"
        );
    }
}

#[test]
fn names_of_functions_still_serve_as_variables() {
    for (text, order) in [
        ("y'' = zeta(1 - zeta)*y + zeta", 2),
        ("sec'(t) = sec(t)", 1),
        ("Dzeta - zeta", 1),
    ] {
        assert_eq!(text.parse::<crate::Equation>().unwrap().order(), order);
    }
    let equation = |text: &str| text.parse::<crate::Equation>().unwrap().to_string();
    assert_eq!(equation("y' = zeta(-1)*y"), equation("y' = -y/12"));
    assert!("zeta(n+1) = n*zeta(n)".parse::<crate::Recurrence>().is_ok());
}
