use std::cmp::Ordering;

use midrad::{Complex, Mag, Real, eval_polynomial};
use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use crate::{Point, Random, ends, exact, holds, norm, product, sum};

/// Rounds, operand length and largest precision. The long ones reach `bigmul`.
const SIZES: [(usize, u64, u64); 4] = [
    (3000, 8, 8),
    (2000, 100, 100),
    (1000, 600, 30),
    (60, 14_000, 14_000),
];

fn for_sizes(seed: u64, mut check: impl FnMut(&mut Random, u64, u64)) {
    let mut random = Random::new(seed);
    for (rounds, bits, prec) in SIZES {
        for _ in 0..rounds {
            let prec = 2 + random.below(prec);
            check(&mut random, bits, prec);
        }
    }
}

#[test]
fn real_operations_contain_their_ends() {
    for_sizes(1, |random, bits, prec| {
        let (a, b) = (random.real(bits), random.real(bits));
        let n = random.integer(bits) << random.below(400) as usize;
        let mut shared = [a.clone(), b.clone()];
        Real::div_all(&mut shared, &b, prec);
        for x in ends(&a) {
            assert!(a.round(prec).contains_rational(&x));
            assert!(
                exact(a.abs_lower()) <= x.clone().abs() && x.clone().abs() <= exact(a.abs_upper())
            );
            assert!(a.pow(3, prec).contains_rational(&x.clone().pow(3)));
            assert!(a.mul_integer(&n, prec).contains_rational(&(x.clone() * &n)));
            assert!(n.is_zero() || a.div_integer(&n, prec).contains_rational(&(x.clone() / &n)));
            let (fixed, error) = a.to_fixed(prec as i64);
            assert!(((x.clone() << prec as usize) - fixed).abs() <= exact(error));
            if !x.is_negative() && a.sqrt_nonnegative(prec).is_finite() {
                let [low, high] = ends(&a.sqrt_nonnegative(prec));
                assert!((low.is_negative() || low.square() <= x) && x <= high.square());
            } else {
                assert!(!a.sqrt(prec).is_finite());
            }
            for y in ends(&b) {
                assert!(a.add(&b, prec).contains_rational(&(x.clone() + &y)));
                assert!(a.sub(&b, prec).contains_rational(&(x.clone() - &y)));
                assert!(a.mul(&b, prec).contains_rational(&(x.clone() * &y)));
                if b.contains_zero() {
                    assert!(!a.div(&b, prec).is_finite());
                } else {
                    let quotient = x.clone() / &y;
                    assert!(
                        a.div(&b, prec).contains_rational(&quotient)
                            && shared[0].contains_rational(&quotient)
                    );
                }
            }
        }
    });
}

#[test]
fn comparisons_are_sound() {
    for_sizes(2, |random, bits, _| {
        let (a, b) = (random.real(bits), random.real(bits));
        let ([a_low, a_high], [b_low, b_high]) = (ends(&a), ends(&b));
        assert_eq!(a.contains_zero(), a_low <= 0 && a_high >= 0);
        assert_eq!(a.sign() == Some(Ordering::Greater), a_low > 0);
        assert_eq!(a.cmp_midpoints(&b), a.mid_rational().cmp(&b.mid_rational()));
        assert!(a.overlaps(&b) || a_high < b_low || b_high < a_low);
        assert!(!a.contains(&b) || a_low <= b_low && b_high <= a_high);
        assert!(a.contains(&a));
    });
}

#[test]
fn exact_operands_give_the_precision() {
    for_sizes(3, |random, bits, prec| {
        let (a, b) = (
            random.complex(bits).into_midpoint(),
            random.complex(bits).into_midpoint(),
        );
        let quotient = if b.is_zero() {
            a.clone()
        } else {
            a.div(&b, prec)
        };
        for result in [
            a.add(&b, prec),
            a.mul(&b, prec),
            quotient,
            a.sqrt(prec),
            a.pow(5, prec),
        ] {
            assert!(
                result.rad() <= result.abs_upper().mul_2exp(3 - prec as i64),
                "{a} {b} {prec} {result}"
            );
        }
    });
}

#[test]
fn complex_operations_contain_their_corners() {
    for_sizes(4, |random, bits, prec| {
        let (a, b) = (random.complex(bits), random.complex(bits));
        let (x, y) = (random.corner(&a), random.corner(&b));
        assert!(holds(&a.mul(&b, prec), &product(&x, &y)));
        assert!(holds(&a.pow(3, prec), &product(&product(&x, &x), &x)));
        assert!(
            exact(a.abs_lower()).square() <= norm(&x) && norm(&x) <= exact(a.abs_upper()).square()
        );
        if norm(&y) != 0 {
            let inverse = Point::new(y.re.clone() / norm(&y), -y.im.clone() / norm(&y));
            assert!(holds(&a.div(&b, prec), &product(&x, &inverse)));
        }
        let float = |x: &Rational| Float::with_val(12 * bits as u32 + 900, x);
        let modulus = float(&norm(&x)).sqrt();
        assert!(
            a.abs(prec)
                .contains_rational(&modulus.to_rational().unwrap())
        );
        let part = |twice_square: Float| (twice_square / 2u32).sqrt().to_rational().unwrap();
        let (re, im) = (part(modulus.clone() + &x.re), part(modulus - &x.re));
        assert!(
            holds(
                &a.sqrt(prec),
                &Point::new(re, if x.im < 0 { -im } else { im })
            ),
            "{a} {prec}"
        );
    });
}

#[test]
fn polynomial_values_contain_their_corners() {
    for_sizes(5, |random, bits, prec| {
        let coefficients: Vec<_> = (0..random.below(5)).map(|_| random.complex(bits)).collect();
        let point = random.complex(bits);
        let x = random.corner(&point);
        let zero = Point::new(Rational::new(), Rational::new());
        let value = coefficients
            .iter()
            .rev()
            .fold(zero, |value, a| sum(product(&value, &x), &random.corner(a)));
        assert!(holds(&eval_polynomial(&coefficients, &point, prec), &value));
    });
}

#[test]
fn exact_results_stay_exact() {
    for prec in [30, 100_000] {
        let (six, three) = (Complex::from(6), Complex::from(3));
        assert_eq!(six.div(&three, prec), Complex::from(2));
        assert_eq!(Complex::from(-9).sqrt(prec), three.mul_i());
        assert_eq!(six.mul_i().mul(&three.mul_i(), prec), Complex::from(-18));
        assert!(
            Complex::zero()
                .mul(&Complex::indeterminate(), prec)
                .is_zero()
        );
    }
    let long = Real::from(Integer::from(3).pow(9000));
    assert_eq!(long.div(&long, 20_000), Real::one());
}

#[test]
fn distant_exponents_are_cheap_and_never_wrap() {
    let (huge, tiny) = (
        Real::from(3).mul_2exp(1 << 59),
        Real::from(3).mul_2exp(-(1 << 59)),
    );
    let total = huge.add(&tiny, 64);
    assert!(total.mantissa() == &3 && !total.is_exact());
    assert!(!huge.pow(5, 64).is_finite() && !huge.mul_2exp(i64::MAX).is_finite());
    for small in [
        tiny.pow(5, 64),
        tiny.mul_2exp(i64::MIN),
        tiny.div(&huge.mul_2exp(1 << 58), 64),
    ] {
        assert!(small.contains_zero() && !small.is_zero() && small.rad() < Mag::pow2(-(1 << 59)));
    }
}

#[test]
fn a_long_quotient_just_above_one_is_contained() {
    let below = Integer::from(3).pow(2700);
    let above = below.clone() + 2;
    assert!(Real::from_ratio(&above, &below, 4200).contains_rational(&(above, below).into()));
}

#[test]
fn midpoints_are_ordered_even_beside_unbounded_balls() {
    let balls = [Real::from(-1), Real::indeterminate(), Real::one()];
    assert!(
        balls
            .windows(2)
            .all(|pair| pair[0].cmp_midpoints(&pair[1]).is_lt())
    );
}
