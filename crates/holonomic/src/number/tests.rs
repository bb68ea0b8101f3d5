use std::cmp::Ordering;

use midrad::{Mag, Real};
use rug::ops::Pow;

use super::*;
use crate::ErrorKind;

fn n(value: i64) -> Number {
    value.into()
}

fn q(numerator: i64, denominator: i64) -> Number {
    Rational::from((numerator, denominator)).into()
}

fn sqrt(value: i64) -> Number {
    n(value).sqrt().unwrap()
}

fn ten(exponent: i32) -> Number {
    Rational::from(10).pow(exponent).into()
}

fn poly(coefficients: &[i64]) -> Poly {
    Poly::from_integers(coefficients.iter().copied())
}

fn ball(x: &Number, prec: u64) -> Complex {
    x.ball(prec, &Context::default()).unwrap()
}

/// Proves `a = b`, and tells them apart once one has moved a little.
#[track_caller]
fn assert_equal(a: &Number, b: &Number) {
    assert_eq!(a.sub(b).is_zero(), Some(true), "{a} and {b}");
    assert_eq!(
        a.sub(b).add(&ten(-400)).real_sign(),
        Some(Ordering::Greater)
    );
}

#[test]
fn rational_results_fold() -> Result<()> {
    let cases = [
        (sqrt(4), "2"),
        (n(8).pow(&q(-2, 3))?, "1/4"),
        (sqrt(-1), "i"),
        (q(-9, 49).sqrt()?, "3/7*i"),
        (
            Number::from(Scalar::new((-3, 25), (-4, 25))).sqrt()?,
            "1/5 - 2/5*i",
        ),
        (n(0).exp()?, "1"),
        (n(1).log()?, "0"),
        (n(5).gamma()?, "24"),
        (n(0).mul(&Number::pi()), "0"),
        (n(0).pow(&n(0))?, "1"),
        (n(0).sqrt()?, "0"),
        (n(1).pow(&Number::pi())?, "1"),
        (Number::i().pow(&ten(30).add(&n(3)))?, "-i"),
        (sqrt(2).mul(&sqrt(2)), "2"),
        (Number::pi().mul(&Number::i()).exp()?, "-1"),
        (Number::pi().add(&q(1, 3)).sub(&Number::pi()), "1/3"),
        (Number::e().log()?, "1"),
    ];
    for (number, text) in cases {
        assert_eq!(
            number.as_scalar().map(Scalar::to_string).as_deref(),
            Some(text)
        );
    }
    Ok(())
}

#[test]
fn undefined_and_huge_numbers_are_refused() -> Result<()> {
    let kind = |result: Result<Number>| result.unwrap_err().kind();
    let zero = sqrt(2).mul(&sqrt(3)).sub(&sqrt(6));
    let around_zero = Number::from_ball(Real::around_zero(Mag::ONE).into());
    for result in [
        n(1).div(&zero),
        n(1).div(&around_zero),
        zero.log(),
        n(0).pow(&n(-1)),
        zero.pow(&q(-1, 2)),
        n(-3).gamma(),
        sqrt(2).mul(&sqrt(8)).neg().gamma(),
    ] {
        assert_eq!(kind(result), ErrorKind::Invalid);
    }
    for result in [
        n(9).pow(&n(9).pow(&n(9))?),
        Number::pi().pow(&ten(18)),
        n(2).pow(&ten(30).mul(&sqrt(2))),
        ten(30).exp(),
        ten(30).neg().exp(),
        ten(30).gamma(),
    ] {
        assert_eq!(kind(result), ErrorKind::Limit);
    }
    let unknown = n(6).log()?.sub(&n(2).log()?).sub(&n(3).log()?);
    assert_eq!(unknown.is_zero(), None);
    assert_eq!(kind(n(1).div(&unknown)), ErrorKind::Undecided);
    assert_eq!(
        kind(unknown.mul(&Number::i()).sub(&n(1)).sqrt()),
        ErrorKind::Undecided
    );
    Ok(())
}

#[test]
fn algebraic_identities_are_proved() -> Result<()> {
    assert_equal(
        &sqrt(2).add(&sqrt(3)),
        &n(5).add(&n(2).mul(&sqrt(6))).sqrt()?,
    );
    let cube_root = |x: Number| x.pow(&q(1, 3));
    let ramanujan = cube_root(q(1, 9))?
        .sub(&cube_root(q(2, 9))?)
        .add(&cube_root(q(4, 9))?);
    assert_equal(&cube_root(cube_root(n(2))?.sub(&n(1)))?, &ramanujan);
    assert_equal(&cube_root(n(-8))?, &n(1).add(&sqrt(-3)));
    let unit = Number::pi().mul(&Number::i()).mul(&q(2, 5)).exp()?;
    assert_equal(&unit.re(), &sqrt(5).sub(&n(1)).div(&n(4))?);
    assert_equal(&unit.conj(), &n(1).div(&unit)?);
    let apery = n(17).sub(&n(12).mul(&sqrt(2)));
    assert_eq!(apery.is_root_of(&poly(&[0, 1, -34, 1])), Some(true));
    assert_eq!(
        apery.add(&ten(-300)).is_root_of(&poly(&[1, -34, 1])),
        Some(false)
    );
    Ok(())
}

/// Units and near misses come as close to the separation bound as numbers can.
#[test]
fn tiny_numbers_obey_the_separation_bound() -> Result<()> {
    let cubic = Number::roots_of(&poly(&[-1, -1, 0, 1]))?;
    let nested = Number::roots_of_numbers(&[n(1), ten(40).mul(&sqrt(2)), n(1)])?;
    let big = Rational::from(Integer::from(10).pow(40));
    let near = |order: u32| Number::from(big.clone().pow(order) + 1u32).pow(&q(1, order.into()));
    let cases = [
        near(2)?.sub(&ten(40)),
        near(5)?.sub(&ten(40)),
        sqrt(2).sub(&n(1)).pow(&n(300))?,
        n(1).div(&sqrt(2).add(&ten(40)))?,
        cubic[0].pow(&n(900))?.re(),
        cubic[0].eval_poly(&Poly::monomial(Scalar::new((1, 1 << 30), 0), 900)),
        nested[1].clone(),
        Number::root_near(
            &Poly::from_scalars([1.into(), big.into(), 0.into(), 1.into()]),
            &n(0),
        )?,
    ];
    for number in cases {
        let steps = number.steps(Number::algebraic_parts);
        let bits = separation::separation_bits(&steps).unwrap();
        assert!(
            ball(&number, 2000).abs_lower() >= Mag::pow2(-(bits as i64)),
            "{number}"
        );
        assert_eq!(number.is_zero(), Some(false));
    }
    Ok(())
}

#[test]
fn the_branch_on_the_negative_axis_is_exact() -> Result<()> {
    let unit = n(-1).pow(&q(1, 3))?;
    let minus_one = unit.mul(&unit).mul(&unit);
    assert!(!minus_one.rough().is_real() && ball(&minus_one, 100).is_real());
    assert_equal(&minus_one.sqrt()?, &Number::i());
    assert!(ball(&minus_one.log()?.im(), 100).overlaps(&ball(&Number::pi(), 100)));
    let below = minus_one.sub(&ten(-100).mul(&Number::i()));
    assert_eq!(below.log()?.im().real_sign(), Some(Ordering::Less));
    Ok(())
}

#[test]
fn small_factors_are_split_off() -> Result<()> {
    let gaussian = Poly::from_scalars([Scalar::new(2, -1), Scalar::from(1_000_003)]);
    let factors = [
        poly(&[0, 1]),
        poly(&[-3, 7]),
        poly(&[1, 0, 4]),
        poly(&[1, -34, 1]),
        poly(&[5, 3, 11]),
        poly(&[-1, -1, 0, 0, 0, 7]),
    ];
    for (first, scalars) in [(Poly::one(), 4), (gaussian, 5)] {
        let product = factors
            .iter()
            .fold(first, |product, factor| &product * factor);
        let roots = Number::roots_of(&product)?;
        let of_degree = |degree| {
            roots
                .iter()
                .filter(|root| root.defining_polynomial().and_then(Poly::degree) == degree)
                .count()
        };
        assert_eq!([None, Some(2), Some(5)].map(of_degree), [scalars, 4, 5]);
        assert!(
            roots
                .iter()
                .all(|root| root.is_root_of(&product) == Some(true))
        );
    }
    Ok(())
}

#[test]
fn roots_know_their_factors_and_conjugates() -> Result<()> {
    let (first, second) = (poly(&[-2, 0, 0, 1]), poly(&[-1, -1, 0, 1]));
    let roots = Number::roots_of(&(&first * &second))?;
    assert_eq!(
        roots
            .iter()
            .filter(|root| root.is_root_of(&first) == Some(true))
            .count(),
        3
    );
    assert_equal(
        &roots
            .iter()
            .fold(n(0), |sum, root| sum.add(&root.mul(root))),
        &n(2),
    );
    let wide = Poly::from_integers((0..=50).map(|k| k * k % 17 + 1));
    let roots = Number::roots_of(&wide)?;
    for pair in roots.chunks(2) {
        assert!(
            pair[0]
                .sub(&pair[1])
                .re()
                .as_scalar()
                .is_some_and(Scalar::is_zero)
        );
        assert_eq!(pair[0].im().add(&pair[1].im()).is_zero(), Some(true));
    }
    Ok(())
}

#[test]
fn roots_of_algebraic_coefficients() -> Result<()> {
    let roots =
        Number::roots_of_numbers(&[n(0), sqrt(6), sqrt(2).add(&sqrt(3)).neg(), n(1), n(0)])?;
    for (root, value) in roots.iter().zip([n(0), sqrt(2), sqrt(3)]) {
        assert_equal(root, &value);
        assert!(root.rough().is_real());
    }
    Ok(())
}

#[test]
fn the_nearest_root_must_be_unique() -> Result<()> {
    let squared = poly(&[-2, 0, 1]).pow(2);
    assert_equal(
        &Number::root_near(&squared, &ten(-200).neg())?,
        &sqrt(2).neg(),
    );
    for (poly, near) in [
        (squared, Number::i()),
        (poly(&[1, 1, 1]), Number::pi()),
        (poly(&[3]), n(0)),
    ] {
        assert_eq!(
            Number::root_near(&poly, &near).unwrap_err().kind(),
            ErrorKind::Invalid
        );
    }
    Ok(())
}

#[test]
fn balls_are_narrow_and_do_not_depend_on_history() -> Result<()> {
    let build = || {
        let root = Number::root_near(&poly(&[-1, -1, 0, 1]), &n(1))?;
        let cancelling = ten(-30).exp()?.sub(&n(1));
        cancelling.mul(&root.log()?).div(&q(2, 3).gamma()?)
    };
    let (fresh, used) = (build()?, build()?);
    let precise = ball(&used, 3000);
    for prec in [40, 64, 500] {
        let value = ball(&fresh, prec);
        assert_eq!(value, ball(&used, prec));
        assert!(value.overlaps(&precise) && value.is_real());
        assert!(value.rad() <= value.abs_upper().mul_2exp(1 - prec as i64));
    }
    Ok(())
}

#[test]
fn balls_stand_for_all_their_points() -> Result<()> {
    let input = || Number::from_ball(Real::from(4).with_error(Mag::ONE).into());
    let (x, y) = (input(), input());
    assert_eq!(
        (x.sub(&x).is_zero(), x.sub(&y).is_zero()),
        (Some(true), None)
    );
    let root = x.sqrt()?;
    assert!(
        !root.is_exact()
            && [3, 5]
                .iter()
                .all(|&end| ball(&root, 200).contains(&ball(&sqrt(end), 99)))
    );
    Ok(())
}

#[test]
fn printed_balls_read_back() -> Result<()> {
    for text in [
        "pi",
        "-exp(-100)",
        "exp(100 - i)",
        "i*log(3)",
        "1/4 - 3*i",
        "1/2 - i*sqrt(2)",
        "[1 +/- 0.25]*(1+i)",
    ] {
        let value = ball(&text.parse()?, 80);
        assert!(
            ball(&value.to_string().parse()?, 200).contains(&value),
            "{value}"
        );
    }
    Ok(())
}

#[test]
fn deep_formulas_do_not_overflow_the_stack() -> Result<()> {
    let terms = [sqrt(2), Number::pi()];
    let build = || (0..100_000).fold(n(0), |sum, k| sum.add(&terms[k % 2]));
    let sum = build();
    assert!(ball(&sum, 100).overlaps(&ball(&terms[0].add(&terms[1]).mul(&n(50_000)), 100)));
    assert_eq!(sum.sub(&build()).is_zero(), Some(true));
    assert_eq!(sum.to_string().matches("pi").count(), 50_000);
    let nested = (0..1000).try_fold(n(0), |x, _| x.add(&n(2)).sqrt())?;
    assert_eq!(nested.sub(&n(2)).real_sign(), Some(Ordering::Less));
    Ok(())
}

#[test]
fn formulas_print_with_the_brackets_they_need() -> Result<()> {
    let sum = Number::pi().sub(&sqrt(2));
    let cases = [
        (n(17).sub(&n(12).mul(&sqrt(2))), "17 - 12*sqrt(2)"),
        (q(1, 3).div(&sum.pow(&n(2))?)?, "1/3*1/(pi - sqrt(2))^2"),
        (Number::e().sub(&sum), "e - (pi - sqrt(2))"),
        (q(-1, 2).pow(&q(1, 3))?, "(-1/2)^(1/3)"),
        (
            Number::root_near(&poly(&[1, 1, 1]), &Number::i())?,
            "root(x^2 + x + 1, -0.5000 + 0.8660*i)",
        ),
    ];
    for (number, text) in cases {
        assert_eq!(number.to_string(), text);
        assert_eq!(text.parse::<Number>()?.sub(&number).is_zero(), Some(true));
    }
    Ok(())
}

#[test]
fn operators_order_and_conversions() -> Result<()> {
    let mut x = &sqrt(8) - sqrt(2);
    x *= &sqrt(2);
    x += Rational::from((1, 2));
    assert_eq!(x, Number::try_from(2.5)?);
    assert_eq!(Integer::try_from(&(&x * 2))?, 5);
    assert_eq!((1..=4).map(|k| q(1, k)).sum::<Number>(), q(25, 12));
    assert_eq!(
        Rational::try_from(&[q(2, 3), n(6)].iter().product::<Number>())?,
        4
    );
    assert!((&x / 0).is_err() && Number::try_from(f64::NAN).is_err());
    assert!(-&x < sqrt(2) && sqrt(2) <= (&sqrt(8) / 2)?);
    let hidden = &n(4).log()? - &n(2).log()? * 2;
    for unordered in [hidden, &Number::i() + 1, Real::around_zero(Mag::ONE).into()] {
        assert_eq!(unordered.partial_cmp(&n(0)), None);
        assert_ne!(unordered, n(0));
    }
    Ok(())
}
