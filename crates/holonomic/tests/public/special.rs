//! Special functions and constants against MPFR.

use holonomic::{Complex, Constant, Real};
use rug::float::Constant as Known;
use rug::{Float, Rational};

use crate::draw::{Draw, repeat};
use crate::{assert_meets, assert_narrow, numbers, solution};

/// The bits by which a reference is better than the accuracy asked for.
pub const EXTRA: u64 = 400;

/// A ball around a float that has lost up to 50 bits.
pub fn reference(value: &Float) -> Complex {
    let ball = Real::from_float(value);
    let size = ball.abs_upper().max(Real::one().abs_upper());
    ball.with_error(size.mul_2exp(50 - i64::from(value.prec())))
        .into()
}

/// An equation, its coordinates at 0, the greatest argument, and the function.
type Function = (&'static str, &'static str, i64, fn(Float) -> Float);

const BESSEL: &str = "z*Dz^2+Dz+z";
const DILOGARITHM: &str = "z*(1+z)*Dz^3+(2+3*z)*Dz^2+Dz";
const FUNCTIONS: [Function; 14] = [
    ("y'=y", "1", 40, Float::exp),
    ("y''+y=0", "0,1", 40, Float::sin),
    ("[[0,1],[-1,0]]", "1,0", 20, Float::cos),
    ("(1+x)*y'=1", "0", 50, Float::ln_1p),
    ("(1+x^2)*y''+2*x*y'=0", "0,1", 50, Float::atan),
    ("(1+x^2)*y''+x*y'=0", "0,1", 9, Float::asinh),
    ("y''+2*x*y'=0", "0,2/sqrt(pi)", 6, Float::erf),
    (
        "y''=x*y",
        "3^(-2/3)/gamma(2/3),-3^(-1/3)/gamma(1/3)",
        9,
        Float::ai,
    ),
    (BESSEL, "0,1", 30, Float::j0),
    (BESSEL, "2/pi,2/pi*(euler_gamma-log(2))", 30, Float::y0),
    (
        "theta^2+z^2-1",
        "-2/pi,(2*euler_gamma-1-2*log(2))/(2*pi)",
        30,
        Float::y1,
    ),
    ("z*Dz^2+(1-z)*Dz", "1,euler_gamma", 20, Float::eint),
    (DILOGARITHM, "0,0,-1", 9, |x| (-x).li2()),
    ("theta^2+z*(theta+1/2)^2", "0,1", 9, |x| {
        let one = Float::with_val(x.prec(), 1);
        (x + 1_u8).sqrt().agm(&one).recip()
    }),
];

pub fn function(draw: &mut Draw) {
    let (text, init, most, function) = draw.pick(&FUNCTIONS);
    if text == DILOGARITHM {
        // MPFR takes minutes over the Bernoulli numbers for a longer one.
        draw.bits = draw.bits.min(8000);
    }
    let prec = (draw.bits + EXTRA) as u32;
    let ratio = Rational::from((draw.int(1, 21 * most), 21));
    let (factor, value) = match draw.int(0, 4) {
        0 => ("pi/4", Float::with_val(prec, Known::Pi) / 4_u8),
        1 => ("sqrt(1/2)", Float::with_val(prec, 0.5).sqrt()),
        2 => ("1/2^70", Float::with_val(prec, 1) >> 70),
        _ => ("1", Float::with_val(prec, 1)),
    };
    let (point, options) = (format!("{ratio}*{factor}"), draw.options());
    let what = format!("{text} from {init} at {point} with {options:?}");
    let found = solution(text, init).eval(numbers(&point).swap_remove(0), options);
    let found = found.unwrap_or_else(|e| panic!("{what}: {e}")).into_value();
    assert_meets(found.value(), &reference(&function(value * ratio)), &what);
    assert_narrow(found.value(), draw.bits, &what);
}

/// Gauss's value of ₂F₁(a, b; c; 1), as the limit at a singular point.
pub fn gauss(draw: &mut Draw) {
    let mut fraction = |most| Rational::from((draw.int(1, most), draw.int(1, 6)));
    let (a, b, excess) = (fraction(9), fraction(9), fraction(12));
    let c = a.clone() + &b + &excess;
    let text = format!("z*(1-z)*y''+({c}-({a}+{b}+1)*z)*y'-({a})*({b})*y=0, y(0)=1");
    let gamma = |x: Rational| Float::with_val((draw.bits + EXTRA) as u32, x).gamma();
    let expected = gamma(c.clone()) * gamma(excess) / gamma(c.clone() - a) / gamma(c - b);
    let found = solution(&text, "").eval(1.into(), draw.options());
    let found = found.unwrap_or_else(|e| panic!("{text}: {e}"));
    assert_meets(found.value().value(), &reference(&expected), &text);
}

pub fn constant(draw: &mut Draw) {
    let bits = draw.bits + draw.int(0, 600) as u64;
    draw.bits = bits;
    let prec = (bits + EXTRA) as u32;
    let (constant, expected) = match draw.int(0, 5) {
        0 => (Constant::Pi, Float::with_val(prec, Known::Pi)),
        1 => (Constant::E, Float::with_val(prec, 1).exp()),
        2 => (Constant::Log2, Float::with_val(prec, Known::Log2)),
        3 => (Constant::Zeta3, Float::with_val(prec, Float::zeta_u(3))),
        4 => (Constant::Catalan, Float::with_val(prec, Known::Catalan)),
        _ => (Constant::EulerGamma, Float::with_val(prec, Known::Euler)),
    };
    let found = constant.eval(draw.options()).unwrap().into_value();
    let what = format!("{constant:?} at {bits} bits");
    assert_meets(&found, &reference(&expected), &what);
    assert_narrow(&found, bits, &what);
}

#[test]
fn special_functions_match_mpfr() {
    repeat(function, 150);
}

#[test]
fn limits_match_gausss_formula() {
    repeat(gauss, 25);
}

#[test]
fn constants_match_mpfr() {
    repeat(constant, 30);
}
