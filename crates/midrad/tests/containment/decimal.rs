use midrad::{Complex, Mag, Real};
use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::{Point, Random, ends, holds, norm};

fn rational(text: &str) -> Rational {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let scale = Rational::from(10).pow(exponent.parse::<i32>().unwrap() - fraction.len() as i32);
    scale * [whole, fraction].concat().parse::<Integer>().unwrap()
}

#[test]
fn printed_disks_contain_the_ball() {
    let mut random = Random::new(1);
    for bits in [6, 60, 300].repeat(2000) {
        let ball = random.complex(bits).mul_2exp(random.within(60));
        let text = ball.to_decimal(random.within(40) + 10);
        let corner = random.corner(&ball);
        let offset = Point::new(
            rational(text.re()) - &corner.re,
            rational(text.im()) - &corner.im,
        );
        assert!(
            norm(&offset) <= rational(text.rad()).square(),
            "{ball:?} {text}"
        );
        for line in [text.to_string(), ball.to_string()] {
            assert!(holds(&line.parse().unwrap(), &corner), "{line}");
        }
        let line = ball.re().to_string();
        if let Some((mid, rad)) = line.trim_matches(['[', ']']).split_once(" +/- ") {
            assert!(
                ends(ball.re())
                    .into_iter()
                    .all(|end| (end - rational(mid)).abs() <= rational(rad))
            );
        }
    }
}

#[test]
fn a_quarter_of_the_tolerance_leaves_room_for_printing() {
    let mut random = Random::new(2);
    for digits in (0..200_i32).chain([5000]) {
        let tolerance = Rational::from(10).pow(-digits);
        let rad =
            Real::from_rational(&(tolerance.clone() * Rational::from((10, 57))), 64).abs_lower();
        let ball = Complex::new(random.real(20_000), random.real(20))
            .into_midpoint()
            .with_error(rad);
        assert!(rational(ball.to_decimal(i64::from(digits) + 1).rad()) <= tolerance);
    }
}

#[test]
fn text_has_the_expected_form() {
    let third = Real::from(3).inv(100);
    let show = |z: Complex, places| z.to_decimal(places).to_string();
    assert_eq!(show(third.neg().into(), 4), "[-0.3333 +/- 3.4e-5]");
    assert_eq!(
        show(Complex::new(Real::zero(), third.clone()), 2),
        "[0.33 +/- 3.4e-3]*i"
    );
    assert_eq!(
        show(Complex::new(Real::from_f64(0.375), (-20).into()), 9),
        "0.375 - 20*i"
    );
    assert_eq!(show(Complex::zero(), 5), "0");
    assert_eq!(
        show(Real::from_f64(99.9996).into(), 3),
        "[100.000 +/- 4.1e-4]"
    );
    assert_eq!(
        show(third.mul_2exp(-100).into(), 33),
        "[2.63e-31 +/- 4.7e-35]"
    );
    assert_eq!(
        show(third.mul_2exp(100).into(), -27),
        "[4.23e29 +/- 4.6e26]"
    );
    assert_eq!(Real::indeterminate().to_string(), "[0 +/- inf]");
    for bad in [
        "",
        "[1",
        "1e",
        "[1 +/- -1]",
        "1 + *i",
        "é*i",
        "]*i",
        "1e99999999999999999999",
    ] {
        assert!(bad.parse::<Complex>().is_err(), "{bad}");
    }
}

#[test]
fn the_cost_does_not_follow_the_exponent() {
    assert!(
        Real::one()
            .with_error(Mag::pow2(-(1 << 50)))
            .to_string()
            .len()
            < 11_000
    );
    for exponent in [1 << 58, -(1 << 58)] {
        for ball in [
            Real::from(3).inv(60).mul_2exp(exponent),
            Real::one().mul_2exp(exponent),
        ] {
            let text = ball.to_string();
            let back: Real = text.parse().unwrap();
            assert!(text.len() < 90 && back.contains(&ball), "{text}");
            assert!(back.rad() < ball.abs_lower() * Mag::pow2(-50));
        }
    }
}

#[test]
fn digits_far_below_the_last_place_are_in_the_radius() {
    for (whole, places) in [(1, 5), (1_000_000_000_000, -10)] {
        let x = Real::from(whole).add(&Real::one().mul_2exp(-200), u64::MAX);
        assert_ne!(Complex::from(x).to_decimal(places).rad(), "0");
    }
}
