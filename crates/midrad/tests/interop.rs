//! Operators, order, conversions and `serde`.

use midrad::rug::{Float, Rational};
use midrad::{Complex, Mag, Real};
use num_complex::Complex64;

fn dyadic(mantissa: i64, exponent: i64) -> Real {
    Real::from_dyadic(mantissa.into(), exponent)
}

#[test]
fn operators_keep_the_accuracy_of_their_operands() {
    let root = Real::from(2).sqrt(1000);
    let mut x = Real::one();
    for _ in 0..100 {
        x *= &root;
        x += 3;
        x -= 3.0;
    }
    x /= 1 << 50;
    assert!(x.contains(&Real::one()) && x.rad() < Mag::pow2(-980) && x.precision() < 1100);
    assert!((&Real::one() / 3).contains_rational(&(1, 3).into()));
    assert_eq!((1..=5).product::<Real>(), (1..=15).sum::<Real>());
    let z = Complex::from(Complex64::new(3.0, -4.0));
    assert_eq!(&z * z.conj(), 25.into());
    assert_eq!(&(-&z) + &z, Complex::zero());
    assert!((&dyadic(1, 1 << 50) + 1).contains(&dyadic(1, 1 << 50)));
}

#[test]
fn only_a_proved_order_holds() {
    let ball = |mid: f64| Real::from(mid).with_error(Mag::ONE);
    assert!(ball(0.0) < ball(2.5) && ball(-1.0) > ball(-4.0));
    assert_eq!(ball(0.0).partial_cmp(&ball(2.0)), None);
    assert_eq!(Real::indeterminate().partial_cmp(&ball(2.0)), None);
}

#[test]
fn floats_bound_the_ball() {
    let third = &Real::one() / 3;
    for x in [
        third.clone(),
        third.neg(),
        dyadic(1, 0).with_error(Mag::pow2(-(1 << 40))),
        dyadic(1, -(1 << 40)).with_error(Mag::ONE),
    ] {
        let (low, high) = x.to_bounds(53).unwrap();
        let size = x.abs_upper().to_f64();
        assert!(Float::with_val(53, &high - &low) <= 2.0 * x.rad().to_f64() + 1e-15 * size);
        for end in [low, high] {
            assert!(!x.contains_rational(&end.to_rational().unwrap()) || end.abs() == 1);
        }
    }
    assert_eq!(third.to_float(53).unwrap(), 1.0 / 3.0);
    assert_eq!(Real::from(Float::with_val(9, 0.75)), dyadic(3, -2));
    assert_eq!(dyadic(1, 1 << 40).to_float(53), None);
    assert_eq!(Real::indeterminate().to_bounds(53), None);
    assert!(Real::try_from(Complex::one().mul_i()).is_err());
}

#[test]
fn huge_exponents_are_never_written_out() {
    let (tiny, one) = (dyadic(1, -(1 << 50)), Rational::from(1));
    assert!(tiny.clone().with_error(Mag::ONE).contains_rational(&one));
    assert!(!tiny.neg().with_error(Mag::ONE).contains_rational(&one));
    assert!(
        dyadic(1, 1 << 50)
            .with_error(Mag::pow2(1 << 50))
            .contains_rational(&one)
    );
    assert!(
        !dyadic(1, 1 << 50)
            .with_error(Mag::pow2(1 << 50))
            .contains_rational(&-one)
    );
    assert_eq!(tiny.mid_rational_within(1 << 30), None);
    assert_eq!(dyadic(3, -2).mid_rational_within(8), Some((3, 4).into()));
}

#[cfg(feature = "serde")]
#[test]
fn serde_is_exact() {
    let parts = [
        Real::from(2).sqrt(300).neg(),
        Real::zero(),
        Real::indeterminate(),
        dyadic(-3, 1 << 59).with_error(Mag::pow2(-(1 << 61))),
    ];
    let matrix = midrad::Matrix::from_fn(4, 4, |i, j| {
        Complex::new(parts[i].clone(), parts[j].clone())
    });
    let json = serde_json::to_string(&matrix).unwrap();
    assert_eq!(
        serde_json::from_str::<midrad::Matrix>(&json).unwrap(),
        matrix
    );
    assert!(
        serde_json::from_str::<midrad::Matrix>(&json.replace("\"rows\":4", "\"rows\":5")).is_err()
    );
    assert_eq!(
        serde_json::to_string(&dyadic(-31, -4)).unwrap(),
        r#"{"mid":"-0x1fp-4","rad":"0x0p0"}"#
    );
    assert!(serde_json::from_str::<Real>(r#"{"mid":"0x1p0","rad":"-0x1p0"}"#).is_err());
}
