mod special;

use midrad::{Complex, Mag, Real};
use rug::float::Constant::Pi;
use rug::ops::Pow;
use rug::{Float, Rational};

use super::exp::Argument;
use super::*;
use crate::exact::Scalar;

/// Precisions on both sides of each change of method.
const PRECISIONS: [u64; 5] = [4, 53, 900, 5000, mpfr::MAX_BITS + 100];

fn float(x: &Rational, prec: u64) -> Float {
    Float::with_val(prec as u32 + 300, x)
}

#[track_caller]
fn assert_holds(ball: &Complex, (re, im): (Float, Float)) {
    let value = Complex::new(Real::from_float(&re), Real::from_float(&im));
    assert!(
        ball.is_finite() && ball.contains(&value),
        "{ball:.30} misses {value:.30}"
    );
}

fn reference_exp(re: Float, im: Float) -> (Float, Float) {
    let modulus = re.exp();
    let (sin, cos) = im.sin_cos(modulus.clone());
    (cos * &modulus, sin * &modulus)
}

fn reference_log(z: &Scalar, prec: u64) -> (Float, Float) {
    (
        float(&z.norm(), prec).ln() / 2,
        float(&z.im, prec).atan2(&float(&z.re, prec)),
    )
}

fn samples() -> Vec<Scalar> {
    let long: Rational = Rational::from((7, 5)).pow(60) / 1_000_000_000;
    vec![
        Scalar::new((1, 3), 0),
        Scalar::new((-355, 8), 0),
        Scalar::new(0, (-2, 7)),
        Scalar::new((-5, 4), (1, 1024)),
        Scalar::new(-300, -5_000_001),
        Scalar::new(long.clone(), 0),
        Scalar::new(-long.clone(), long >> 70),
    ]
}

#[test]
fn values_match_mpfr_and_are_narrow() -> Result<()> {
    let ctx = Context::default();
    for (z, prec) in samples()
        .iter()
        .flat_map(|z| PRECISIONS.map(|prec| (z, prec)))
    {
        let ball = z.to_ball(prec + 40);
        let check = |value: Complex, expected: &(Float, Float), floor: Mag| {
            assert_holds(&value, expected.clone());
            assert_eq!(value.is_real(), expected.1.is_zero());
            assert!(
                value.rad() <= value.abs_upper().max(floor).mul_2exp(-(prec as i64)),
                "{z} at {prec}"
            );
        };
        let expected = reference_exp(float(&z.re, prec), float(&z.im, prec));
        check(exp(&ball, prec, &ctx)?, &expected, Mag::ZERO);
        check(exp_scalar(z, prec, &ctx)?, &expected, Mag::ZERO);
        let expected = reference_log(z, prec);
        check(log(&ball, prec, &ctx)?, &expected, Mag::ONE);
        check(log_scalar(z, prec, &ctx)?, &expected, Mag::ONE);
        let exponent = Rational::from((-5, 7));
        let expected = reference_exp(expected.0 * &exponent, expected.1 * &exponent);
        check(
            pow_rational(&ball, &exponent, prec, &ctx)?,
            &expected,
            Mag::ZERO,
        );
    }
    Ok(())
}

#[test]
fn wide_balls_contain_their_corners() -> Result<()> {
    let ctx = Context::default();
    for z in samples() {
        for (log_rad, real) in [-12, -2, 1]
            .into_iter()
            .flat_map(|log_rad| [(log_rad, true), (log_rad, false)])
        {
            let centre = z.to_ball(20).into_midpoint();
            let ball = widened(centre.clone(), Mag::pow2(log_rad), real);
            for (a, b) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
                let step = |sign: i32| Rational::from(sign) << log_rad as i32;
                let corner = Scalar::new(
                    centre.re().mid_rational() + step(a),
                    centre.im().mid_rational() + step(if real { 0 } else { b }),
                );
                assert_holds(
                    &exp(&ball, 60, &ctx)?,
                    reference_exp(float(&corner.re, 60), float(&corner.im, 60)),
                );
                let (modulus, argument) = reference_log(&corner, 60);
                if !ball.contains_zero() {
                    assert_holds(&log(&ball, 60, &ctx)?, (modulus.clone(), argument.clone()));
                }
                assert_holds(
                    &root(&ball, 3, 60, &ctx)?,
                    reference_exp(modulus / 3, argument / 3),
                );
            }
        }
    }
    Ok(())
}

#[test]
fn differences_below_the_precision_are_covered() -> Result<()> {
    let ctx = Context::default();
    let tiny = Rational::from(1) >> 70_u32;
    for z in [Scalar::new(tiny.clone(), 0), Scalar::new(0, tiny.clone())] {
        assert_holds(
            &exp(&z.to_ball(9), 20, &ctx)?,
            reference_exp(float(&z.re, 20), float(&z.im, 20)),
        );
    }
    let z = Scalar::new(1, tiny);
    assert_holds(&log(&z.to_ball(9), 20, &ctx)?, reference_log(&z, 20));
    Ok(())
}

#[test]
fn exponents_past_the_range_of_mpfr() -> Result<()> {
    let ctx = Context::default();
    for x in [1 << 40, -(1 << 40)].map(Complex::from) {
        let back = log(&exp(&x, 100, &ctx)?, 100, &ctx)?;
        assert!(back.contains(&x) && back.rad() < Mag::pow2(-90));
    }
    let tiny = Real::one().mul_2exp(-(1 << 40));
    let near_axis = log(&Complex::new((-1).into(), tiny.neg()), 60, &ctx)?;
    assert!(
        near_axis
            .im()
            .contains(&Real::from_float(&-Float::with_val(200, Pi)))
    );
    assert!(exp(&Complex::from(tiny.with_error(Mag::pow2(-9))), 60, &ctx)?.rad() < Mag::pow2(-8));
    assert!(!exp(&Complex::one().mul_2exp(100), 60, &ctx)?.is_finite());
    let small = exp(&Complex::from(-1).mul_2exp(100), 60, &ctx)?;
    assert!(small.contains_zero() && !small.is_zero() && small.rad() < Mag::pow2(-(1 << 50)));
    Ok(())
}

#[test]
fn tails_of_short_sums_are_covered() -> Result<()> {
    let ctx = Context::default();
    let real = |x: Float| (x, Float::new(2));
    for (end, x) in
        (2..6).flat_map(|end| [(1, 1), (-1, 1), (2, 3)].map(|x| (end, Rational::from(x))))
    {
        let argument = Argument {
            numerator: x.numer().clone(),
            denominator: x.denom().clone(),
            shift: 0,
        };
        assert_holds(
            &argument.exp_from(end, 99, &ctx)?.into(),
            real(float(&x, 99).exp()),
        );
        assert_holds(
            &argument.cis_from(end, 99, &ctx)?,
            (float(&x, 99).cos(), float(&x, 99).sin()),
        );
        let t = x * Rational::from((7, 10));
        assert_holds(
            &log::inverse_tangent_from(&t, true, end, 99, &ctx)?.into(),
            real(float(&t, 99).atanh()),
        );
        assert_holds(
            &log::inverse_tangent_from(&t, false, end, 99, &ctx)?.into(),
            real(float(&t, 99).atan()),
        );
        assert_holds(
            &log::corrected(&3.into(), Complex::one(), end - 1, 99, &ctx)?,
            real(Float::with_val(300, 3).ln()),
        );
        let step = power::binomial_step(
            Complex::one(),
            &Complex::from_rational(&t, &0.into(), 99),
            99,
            100,
            99,
        );
        assert_holds(
            &step,
            real((1u32 - float(&t, 99)).pow(Float::with_val(300, -99) / 100u32)),
        );
        let a = t.abs();
        for terms in [2 * end, 100] {
            assert_holds(
                &gamma::incomplete(&a, end, terms, 99, &ctx)?.into(),
                real(float(&a, 99).gamma()),
            );
        }
    }
    Ok(())
}

#[test]
fn gamma_matches_mpfr() -> Result<()> {
    let ctx = Context::default();
    for denominator in [1, 2, 3, 4, 5, 6, 1_000_003] {
        for (numerator, prec) in [1, 2, 3, 5, -1, -17, 601]
            .into_iter()
            .flat_map(|n| [(n, 10), (n, 700)])
        {
            let x = Rational::from((numerator, denominator));
            let value = gamma(&x, prec, &ctx)?;
            if x.is_integer() && x <= 0 {
                assert!(!value.is_finite());
                continue;
            }
            assert!(value.rad() <= value.abs_lower().mul_2exp(-(prec as i64)));
            assert_holds(
                &value.into(),
                (
                    Float::with_val(prec as u32 + 3000 * u32::from(x.is_integer()) + 300, &x)
                        .gamma(),
                    Float::new(2),
                ),
            );
        }
    }
    Ok(())
}

#[test]
fn fast_gamma_series_match_the_plain_one() -> Result<()> {
    let ctx = Context::default();
    for a in [(1, 3), (3, 4), (5, 6)].map(Rational::from) {
        let plain = gamma::incomplete(&a, 21_000, 58_000, 30_000, &ctx)?;
        assert!(plain.rad() < Mag::pow2(-29_900) && plain.overlaps(&gamma(&a, 30_000, &ctx)?));
    }
    Ok(())
}

#[test]
fn nearby_precisions_share_their_series() -> Result<()> {
    let terms = |requests: &[(i32, u64)]| {
        let ctx = Context::default();
        for &(numerator, prec) in requests {
            gamma(&Rational::from((numerator, 3)), prec, &ctx)?;
        }
        Ok::<_, crate::Error>(ctx.answer(()).stats().terms)
    };
    assert_eq!(
        terms(&[(1, 9001), (2, 9003), (7, 9002)])?,
        terms(&[(1, 9001)])?
    );
    assert!(
        (10_000..1_000_000)
            .step_by(997)
            .all(|prec| (prec..prec + prec / 100).contains(&on_grid(prec)))
    );
    Ok(())
}

#[test]
fn tiny_parts_keep_their_effect_and_their_side_of_the_cut() {
    let (ctx, power) = (Context::default(), |exponent| {
        Real::one().mul_2exp(exponent)
    });
    let tiny = power(-(1 << 40));
    let wide = exp(&tiny.clone().with_error(Mag::pow2(-9)).into(), 60, &ctx).unwrap();
    assert!(wide.re().contains(&Real::from_f64(1.0 + 1.0 / 512.0)));
    let near_one = log(&Complex::new(Real::one(), tiny.clone()), 60, &ctx).unwrap();
    assert!(near_one.im().contains(&tiny));
    let below_the_cut = Complex::new(power(70_000), power(30_000 - (1 << 60))).neg();
    assert!(log(&below_the_cut, 60, &ctx).unwrap().im().to_f64() < -3.0);
}
