use midrad::Mag;
use rug::ops::Pow;
use rug::{Float, Rational};

use crate::{Random, exact};

#[track_caller]
fn assert_brackets(down: Mag, value: Rational, up: Mag) {
    assert!(
        exact(down) <= value && value <= exact(up),
        "{down:?} {value} {up:?}"
    );
    assert!(
        up <= down + down.mul_2exp(-24),
        "{down:?} and {up:?} are far apart"
    );
}

#[test]
fn operations_round_outwards() {
    let mut random = Random::new(1);
    for round in 0..10_000 {
        let reach = [2, 40][round % 2];
        let (a, b) = (random.mag(reach), random.mag(reach));
        let (x, y) = (exact(a), exact(b));
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_brackets(a.add_down(b), x.clone() + &y, a + b);
        assert_brackets(a.mul_down(b), x.clone() * &y, a * b);
        assert_brackets(a.pow_down(7), x.clone().pow(7), a.pow(7));
        assert!(exact(a.sub_down(b)) <= (x.clone() - &y).max(Rational::new()));
        assert_eq!(a.sub_down(b).is_zero(), a <= b);
        if !b.is_zero() {
            assert_brackets(a.div_down(b), x.clone() / &y, a / b);
        }
        assert!(exact(a.sqrt_down()).square() <= x && x <= exact(a.sqrt()).square());
        let norm = x.square() + y.square();
        assert!(exact(a.hypot_down(b)).square() <= norm && norm <= exact(a.hypot(b)).square());
        let bits = random.below(300);
        let n = random.integer(bits);
        assert_brackets(
            Mag::from_integer_down(&n),
            n.clone().abs().into(),
            Mag::from_integer(&n),
        );
        assert!(exact(Mag::from_f64(n.to_f64())) >= n.to_f64().abs());
    }
}

#[test]
fn exponentials_are_upper_bounds() {
    let mut random = Random::new(2);
    for _ in 0..2000 {
        let a = random.mag(12).mul_2exp(-4);
        let value = Float::with_val(200, exact(a)).exp();
        assert!(exact(a.exp()) >= value && exact(a.exp()) <= value.clone() * 1.01);
        assert!(exact(a.exp_m1()) >= value - 1);
    }
}

#[test]
fn extremes_saturate() {
    let (huge, tiny) = (Mag::pow2(1 << 59), Mag::pow2(-(1 << 59)));
    assert_eq!(huge.pow(4), Mag::INFINITY);
    assert!(huge.pow_down(4).is_finite() && huge.pow_down(4) > huge);
    assert!(!tiny.pow(4).is_zero() && tiny.pow_down(4).is_zero());
    assert_eq!(Mag::pow2(i64::MAX), Mag::INFINITY);
    assert!(!Mag::pow2(i64::MIN).is_zero());
    assert_eq!(Mag::ZERO * Mag::INFINITY, Mag::ZERO);
    assert_eq!(Mag::ZERO / Mag::ZERO, Mag::INFINITY);
    assert_eq!(Mag::ONE.sub_down(Mag::INFINITY), Mag::ZERO);
    assert_eq!(Mag::from_f64(f64::NAN), Mag::INFINITY);
    assert_eq!(Mag::INFINITY.mul_2exp(i64::MIN), Mag::INFINITY);
}
