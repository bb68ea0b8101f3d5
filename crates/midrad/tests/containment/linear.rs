use bigmul::Plan;
use midrad::{Complex, Mag, Matrix, Real, dots};
use rug::Rational;

use crate::{Point, Random, holds, product, sum};

#[test]
fn dot_products_contain_the_exact_sums() {
    let mut random = Random::new(1);
    for (rounds, bits, prec) in [
        (1500, 10, 3),
        (500, 60, 40),
        (500, 700, 60),
        (60, 9000, 8200),
        (30, 20_000, 8200),
    ] {
        for round in 0..rounds {
            let mut operand = |_| {
                if round % 2 == 0 {
                    random.complex(bits)
                } else {
                    random.complex(bits).into_midpoint()
                }
            };
            let balls: Vec<_> = (0..6).map(&mut operand).collect();
            let points: Vec<_> = balls.iter().map(|z| random.corner(z)).collect();
            let (mut plan, mut expected) = (Plan::new(), Vec::new());
            for _ in 0..3 {
                let (mut total, mut largest) =
                    (Point::new(Rational::new(), Rational::new()), Mag::ZERO);
                for _ in 0..random.below(4) {
                    let (i, j, sign) = (
                        random.below(3) as usize,
                        random.below(3) as usize,
                        2 * random.below(2) as i32 - 1,
                    );
                    if sign > 0 {
                        plan.add(i, j)
                    } else {
                        plan.sub(i, j)
                    }
                    total = sum(
                        total,
                        &product(
                            &product(&points[i], &points[3 + j]),
                            &Point::new(sign.into(), 0.into()),
                        ),
                    );
                    largest = largest.max(balls[i].abs_upper() * balls[3 + j].abs_upper());
                }
                plan.finish_sum();
                expected.push((total, largest));
            }
            for (ball, (total, largest)) in dots(&plan, &balls[..3], &balls[3..], prec)
                .iter()
                .zip(expected)
            {
                assert!(holds(ball, &total));
                assert!(round % 2 == 0 || ball.rad() <= largest.mul_2exp(5 - prec as i64));
            }
        }
    }
}

/// With results that cancel to nothing, the errors of cutting the operands are all that is left.
#[test]
fn cancelling_sums_keep_their_cutting_errors() {
    let mut random = Random::new(2);
    for (bits, prec) in [(20, 2), (900, 10), (12_000, 8200)].repeat(40) {
        let x = Real::from(random.integer(bits));
        let left = [
            x.clone(),
            x.add(&Real::from(random.integer(bits - prec - 10)), u64::MAX),
        ]
        .map(Complex::from);
        let length = [2, bits][random.below(2) as usize];
        let right = [Complex::from(random.integer(length))];
        let mut plan = Plan::new();
        plan.add(0, 0);
        plan.sub(1, 0);
        plan.finish_sum();
        let expected = left[0].sub(&left[1], u64::MAX).mul(&right[0], u64::MAX);
        assert!(dots(&plan, &left, &right, prec)[0].contains(&expected));
    }
}

#[test]
fn solutions_are_tight_however_the_matrix_is_scaled() {
    let mut random = Random::new(3);
    for (size, prec) in [(1, 200), (2, 200), (3, 200), (5, 200), (5, 3000), (30, 200)] {
        for real in [true, false] {
            let scales: Vec<_> = (0..2 * size).map(|_| random.within(2000)).collect();
            let mut entry = |scale| {
                Complex::new(
                    random.within(1 << 20).into(),
                    if real { 0 } else { random.within(1 << 20) }.into(),
                )
                .mul_2exp(scale)
            };
            let matrix = Matrix::from_fn(size, size, |i, j| entry(scales[i] + scales[size + j]));
            let solution = Matrix::from_fn(size, 2, |i, _| entry(-scales[size + i]));
            let found = matrix.solve(&matrix.mul(&solution, prec), prec).unwrap();
            for (ball, value) in found.entries().iter().zip(solution.entries()) {
                assert!(ball.contains(value) && (!real || ball.is_real()));
                assert!(
                    ball.rad() < value.abs_lower().mul_2exp(40 - prec as i64),
                    "{size} {ball}"
                );
            }
            let one = matrix
                .determinant(prec)
                .mul(&matrix.inverse(prec).unwrap().determinant(prec), prec);
            assert!(one.contains(&Complex::one()) && one.rad() < Mag::pow2(-40));
        }
    }
}

#[test]
fn singular_matrices_have_no_inverse() {
    let matrix = Matrix::from_fn(4, 4, |i, j| Complex::from(3 + (4 * i + j) as i64));
    assert!(matrix.inverse(100).is_none());
    assert!(matrix.determinant(100).contains_zero());
    let unsure = Matrix::from_fn(2, 2, |_, _| Real::around_zero(Mag::ONE).into());
    assert!(unsure.determinant(30).contains(&Complex::from(2)));
    let swap = Matrix::from_fn(2, 2, |i, j| i64::from(i != j).into());
    assert_eq!(swap.determinant(30), Complex::from(-1));
}

#[test]
fn cut_operands_are_covered_when_the_products_cancel() {
    let power = |exponent: i64| Real::one().mul_2exp(exponent);
    let [mut left, mut right] = [Plan::new(), Plan::new()];
    for (plan, (i, j)) in [(&mut left, (1, 0)), (&mut right, (0, 1))] {
        plan.add(0, 0);
        plan.sub(i, j);
        plan.finish_sum();
    }
    for (bits, prec) in [(100, 10), (900, 10), (12_000, 8200)] {
        for (depth, y) in (25..45).flat_map(|depth| [(depth, 1), (depth, 7)]) {
            let gap = Real::from(6)
                .mul_2exp(bits - prec - depth)
                .add(&Real::one(), u64::MAX);
            for x in [power(bits).sub(&gap, u64::MAX), power(-100)] {
                let (pair, y) = ([x, power(bits)].map(Complex::from), [Complex::from(y)]);
                let exact = pair[0].sub(&pair[1], u64::MAX).mul(&y[0], u64::MAX);
                assert!(dots(&left, &pair, &y, prec as u64)[0].contains(&exact));
                assert!(dots(&right, &y, &pair, prec as u64)[0].contains(&exact));
            }
        }
    }
}
