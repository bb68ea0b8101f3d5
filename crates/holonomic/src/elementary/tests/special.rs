//! Trigonometric functions, gamma and zeta: against MPFR on the real axis, and against MPFR's
//! values of the parts or by identities elsewhere.

use super::*;
use crate::Constant;
use crate::elementary::stirling::{bernoulli_terms, hurwitz};

const SHAPES: [CircularKind; 7] = [
    CircularKind::Sin,
    CircularKind::Cos,
    CircularKind::Tan,
    CircularKind::Cot,
    CircularKind::Asin,
    CircularKind::Acos,
    CircularKind::Atan,
];

fn dyadic(mantissa: i64, exponent: i64) -> Real {
    Real::from_dyadic(mantissa.into(), exponent)
}

/// Exact numbers of both signs, from tiny to huge.
fn reals(largest: i64) -> Vec<Real> {
    let sizes = [
        (3, -100_000),
        (5, -100),
        (7, -40),
        (5, -4),
        (1023, -10),
        (1025, -10),
        (11, -2),
        (401, -2),
        (12_345_679, -1),
        (3, 3000),
    ];
    let sizes = sizes.map(|(mantissa, exponent)| dyadic(mantissa, exponent));
    let sizes = sizes.iter().filter(|x| x.abs_upper().exponent() <= largest);
    sizes.flat_map(|x| [x.clone(), x.neg()]).collect()
}

/// A grid over the plane, with both axes.
fn plane(largest: i64) -> Vec<Complex> {
    let mut parts = reals(largest);
    parts.push(Real::zero());
    let pairs = parts
        .iter()
        .flat_map(|x| parts.iter().map(|y| Complex::new(x.clone(), y.clone())));
    pairs.filter(|z| !z.is_zero()).collect()
}

#[track_caller]
fn assert_close(ball: &Complex, other: &Complex, bits: u64, what: impl std::fmt::Display) {
    let allowed = other.abs_lower().mul_2exp(-(bits as i64));
    assert!(
        ball.overlaps(other) && ball.rad().max(other.rad()) <= allowed,
        "{what}: {ball:.30} against {other:.30}"
    );
}

/// MPFR's value, which is right to 300 more bits.
fn reference(x: &Real, prec: u64, function: impl Fn(Float) -> Float) -> Complex {
    let value = Real::from_float(&function(float(&x.mid_rational(), prec)));
    let error = value.abs_upper().mul_2exp(-(prec as i64) - 299);
    value.with_error(error).into()
}

#[test]
fn real_trigonometric_values_match_mpfr() -> Result<()> {
    type Real1 = fn(Float) -> Float;
    let circular: [Real1; 7] = [
        Float::sin,
        Float::cos,
        Float::tan,
        Float::cot,
        Float::asin,
        Float::acos,
        Float::atan,
    ];
    let hyperbolic: [Real1; 7] = [
        Float::sinh,
        Float::cosh,
        Float::tanh,
        Float::coth,
        Float::asinh,
        Float::acosh,
        Float::atanh,
    ];
    let ctx = Context::default();
    for (k, shape) in SHAPES.into_iter().enumerate() {
        for (function, mpfr) in [
            (shape.circular(), circular[k]),
            (shape.hyperbolic(), hyperbolic[k]),
        ] {
            for (x, prec) in reals(4000)
                .iter()
                .flat_map(|x| [53, 900, 8300].map(|prec| (x, prec)))
            {
                let expected = reference(x, prec, mpfr);
                if expected.is_finite() {
                    let ball = function.ball(&x.clone().into(), prec, &ctx)?;
                    assert!(ball.is_real(), "{function}({x:.9})");
                    assert_close(&ball, &expected, prec - 10, function);
                }
            }
        }
    }
    Ok(())
}

#[test]
fn complex_trigonometric_values_are_quotients_of_exponentials() -> Result<()> {
    let (ctx, work) = (Context::default(), 600);
    // Nearer to 0 the difference cancels, and farther out the reference overflows.
    for z in plane(24).iter().filter(|z| z.abs_upper().exponent() > -300) {
        let exponential = |z: &Complex| {
            let (re, im) = reference_exp(
                float(&z.re().mid_rational(), work),
                float(&z.im().mid_rational(), work),
            );
            let value = Complex::new(Real::from_float(&re), Real::from_float(&im));
            let error = value.abs_upper().mul_2exp(-(work as i64));
            value.with_error(error)
        };
        let (up, down) = (exponential(z), exponential(&z.neg()));
        let (sinh, cosh) = (
            up.sub(&down, work).mul_2exp(-1),
            up.add(&down, work).mul_2exp(-1),
        );
        let expected = [
            sinh.clone(),
            cosh.clone(),
            sinh.div(&cosh, work),
            cosh.div(&sinh, work),
        ];
        for (shape, expected) in SHAPES.into_iter().zip(expected) {
            assert_close(&shape.hyperbolic().ball(z, 100, &ctx)?, &expected, 90, z);
            // f(iz) is i·g(z), g(z), i·g(z) and -i·g(z).
            let turned = match shape {
                CircularKind::Cos => expected,
                CircularKind::Cot => expected.mul_i().neg(),
                _ => expected.mul_i(),
            };
            assert_close(
                &shape.circular().ball(&z.mul_i(), 100, &ctx)?,
                &turned,
                90,
                z,
            );
        }
    }
    Ok(())
}

#[test]
fn inverse_functions_invert_on_the_principal_branch() -> Result<()> {
    let ctx = Context::default();
    let pairs = [
        (CircularKind::Asin, CircularKind::Sin),
        (CircularKind::Acos, CircularKind::Cos),
        (CircularKind::Atan, CircularKind::Tan),
    ];
    for (z, (inverse, shape)) in plane(4000).iter().flat_map(|z| pairs.map(|pair| (z, pair))) {
        for family in [CircularKind::circular, CircularKind::hyperbolic] {
            let (function, size) = (family(inverse), z.abs_upper().exponent());
            // The tangent loses the bits of a large value, and the cosine those of a small one.
            let prec = 100 + size.unsigned_abs().min(3100);
            let w = function.ball(z, prec, &ctx)?;
            let back = family(shape).ball(&w, prec, &ctx)?;
            if size > -3100 || inverse != CircularKind::Acos {
                assert_close(&back, z, 60, format!("{function}({z:.9})"));
            }
            let w = w.to_c64();
            let angle = if function.hyperbolic { w.im } else { w.re };
            let turns = angle / std::f64::consts::PI;
            let in_range = match (inverse, function.hyperbolic) {
                (CircularKind::Acos, false) => (-1e-15..=1.0).contains(&turns),
                (CircularKind::Acos, true) => w.re >= -1e-15 && turns.abs() <= 1.0,
                _ => turns.abs() <= 0.5,
            };
            assert!(in_range, "{function}({z:.9}) = {w}");
        }
    }
    Ok(())
}

#[test]
fn a_cut_belongs_to_the_side_that_reaches_it_counterclockwise() -> Result<()> {
    let ctx = Context::default();
    for x in reals(4000) {
        for z in [Complex::from(x.clone()), Complex::from(x).mul_i()] {
            for shape in [CircularKind::Asin, CircularKind::Acos, CircularKind::Atan] {
                for function in [shape.circular(), shape.hyperbolic()] {
                    // acosh turns around 1, and takes its whole cut from above.
                    let step = match function == CircularKind::Acos.hyperbolic() && z.is_real() {
                        true => Complex::one().mul_i(),
                        false => z.mul_i().neg(),
                    };
                    let beside = z.add(&step.mul_2exp(-200), 400);
                    let near = function
                        .ball(&beside, 100, &ctx)?
                        .with_error(Mag::pow2(-90));
                    assert!(
                        near.overlaps(&function.ball(&z, 100, &ctx)?),
                        "{function}({z:.9})"
                    );
                }
            }
        }
    }
    Ok(())
}

#[test]
fn real_gamma_digamma_and_zeta_match_mpfr() -> Result<()> {
    let ctx = Context::default();
    for (x, prec) in reals(24)
        .iter()
        .flat_map(|x| [4, 53, 900].map(|prec| (x, prec)))
    {
        let z = Complex::from(x.clone());
        let ball = complex_gamma(&z, prec, &ctx)?;
        assert!(ball.is_real());
        if x.abs_upper().exponent() > -1000 {
            assert_close(&ball, &reference(x, prec, Float::gamma), prec, x);
        }
        if x.abs_upper().exponent().abs() < 20 {
            let ball = polygamma(0, &z, &1.into(), prec + 8, &ctx)?;
            assert_close(&ball, &reference(x, prec, Float::digamma), prec, x);
        }
    }
    for prec in [53, 900, 4200] {
        let third = Rational::from((-7, 3));
        let ball = complex_gamma(&Scalar::from(third.clone()).to_ball(prec + 16), prec, &ctx)?;
        assert_close(&ball, &gamma(&third, prec + 8, &ctx)?.into(), prec, prec);
        for s in [2, 5, 40, 101, 7000] {
            for [ours, theirs] in [[prec, prec + 300], [prec + 300, prec]] {
                let ball = hurwitz(s, &3.into(), &3.into(), ours, &ctx)?;
                assert_close(&ball, &zeta(s, theirs, &ctx)?.into(), prec, s);
            }
        }
    }
    assert_eq!(
        [2, 4, 12].map(|n| bernoulli(n).unwrap().to_string()),
        ["1/6", "-1/30", "-691/2730"]
    );
    Ok(())
}

#[test]
fn complex_gamma_and_polygamma_duplicate() -> Result<()> {
    let (ctx, prec) = (Context::default(), 200);
    let half = Complex::one().mul_2exp(-1);
    let root = constant(Constant::Pi, prec, &ctx)?.sqrt(prec);
    let log2 = constant(Constant::Log2, prec + 64, &ctx)?;
    // The grid has halves of integers only beyond 2^20, and they would meet poles.
    let is_pole = |z: &Complex| z.im().abs_upper().exponent() < -300 && z.re().to_f64() < -1e6;
    for z in plane(24).iter().filter(|z| !is_pole(z)) {
        let points = [z.clone(), z.add(&half, 600), z.mul_2exp(1)];
        let [a, b, c] = points
            .each_ref()
            .map(|z| complex_gamma(z, prec, &ctx).unwrap());
        let exponent = Complex::one().sub(&points[2], 600).mul_real(&log2, 600);
        let right = exp(&exponent, prec, &ctx)?
            .mul_real(&root, prec)
            .mul(&c, prec);
        assert_close(&a.mul(&b, prec), &right, prec - 10, z);
        for k in [1, 6].into_iter().filter(|_| z.re().to_f64() > -10.0) {
            let [a, b, c] = points
                .each_ref()
                .map(|z| polygamma(k, z, &1.into(), prec, &ctx).unwrap());
            assert_close(
                &a.add(&b, prec),
                &c.mul_2exp(i64::from(k) + 1),
                prec - 40,
                z,
            );
        }
    }
    // |Γ(1 + iy)|² = πy / sinh πy.
    for y in reals(24) {
        let ball = complex_gamma(&Complex::new(Real::one(), y.clone()), prec, &ctx)?;
        let expected = reference(&y, prec + 64, |y| {
            let angle = Float::with_val(y.prec() + 64, Pi) * y;
            angle.clone() / angle.sinh()
        });
        assert_close(&ball.norm_sqr(prec).into(), &expected, prec - 10, y);
    }
    Ok(())
}

#[test]
fn wide_balls_hold_the_values_at_their_corners() -> Result<()> {
    let ctx = Context::default();
    let functions: Vec<_> = Trigonometric::all().map(Some).chain([None]).collect();
    for (z, function) in plane(3)
        .iter()
        .flat_map(|z| functions.iter().map(move |f| (z, f)))
    {
        let value = |z: &Complex| match function {
            Some(function) => function.ball(z, 40, &ctx),
            None => complex_gamma(z, 40, &ctx),
        };
        let ball = value(&z.clone().with_error(Mag::pow2(-5)))?;
        for (re, im) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let corner = z.add(&Complex::new(dyadic(re, -5), dyadic(im, -5)), 400);
            assert!(ball.overlaps(&value(&corner)?), "{function:?} at {z:.9}");
        }
    }
    Ok(())
}

#[test]
fn the_remainder_of_euler_maclaurin_is_counted() -> Result<()> {
    let (ctx, w) = (Context::default(), Complex::from(2));
    // ζ(2, 2) = ζ(2) - 1 = 1/2 + 1/8 + the terms, which never get below 10^-5.
    let terms = bernoulli_terms(2, &w, &Complex::one().mul_2exp(-2), Mag::pow2(-99), &ctx)?;
    let expected = zeta(2, 99, &ctx)?.sub(&dyadic(13, -3), 99);
    assert!(terms.re().contains(&expected) && terms.rad() < Mag::pow2(-8));
    Ok(())
}
