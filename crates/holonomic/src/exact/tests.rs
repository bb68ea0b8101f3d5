use quickcheck::{Arbitrary, Gen};
use rug::{Integer, Rational};

use super::{Gaussian, Poly, Scalar, product};

fn integer(source: &mut Gen, words: usize) -> Integer {
    (0..words).fold(Integer::new(), |sum, _| {
        (sum << 63u32) + i64::arbitrary(source)
    })
}

fn scalar(source: &mut Gen, real: bool) -> Scalar {
    let mut part =
        || Rational::from((i16::arbitrary(source), u32::from(u8::arbitrary(source)) + 1));
    Scalar::new(part(), if real { Rational::new() } else { part() })
}

fn poly(source: &mut Gen, degree: usize, real: bool) -> Poly {
    let mut coefficients: Vec<_> = (0..=degree).map(|_| scalar(source, real)).collect();
    if coefficients[degree].is_zero() {
        coefficients[degree] = Scalar::one();
    }
    Poly::from_scalars(coefficients)
}

fn for_seeds(check: impl Fn(&mut Gen, usize, bool)) {
    for seed in 0..120 {
        check(
            &mut Gen::from_size_and_seed(10, seed),
            seed as usize / 2,
            seed % 2 == 0,
        );
    }
}

#[test]
fn kronecker_agrees_with_schoolbook() {
    for_seeds(|source, size, real| {
        let mut list = |len: usize| -> Vec<Gaussian> {
            let words = size % 4;
            (0..len)
                .map(|_| {
                    Gaussian::new(
                        integer(source, words),
                        integer(source, if real { 0 } else { words }),
                    )
                })
                .collect()
        };
        let (a, b) = (list(size + 1), list(size % 7 + 1));
        assert_eq!(product::kronecker(&a, &b), product::schoolbook(&a, &b));
    });
    for bits in 56..66u32 {
        let most = (Integer::from(1) << bits) - 1u32;
        let a = vec![Gaussian::new(most.clone(), most); 15];
        assert_eq!(product::kronecker(&a, &a), product::schoolbook(&a, &a));
    }
}

#[test]
fn evaluation_respects_every_operation() {
    for_seeds(|source, size, real| {
        let (p, q) = (poly(source, size % 25, real), poly(source, size % 23, real));
        let (x, c) = (scalar(source, false), scalar(source, real));
        let plain = (0..30).fold(Scalar::zero(), |sum, k| {
            &sum + &(&p.coefficient(k) * &x.pow(k as u64))
        });
        assert_eq!(p.eval(&x), plain);
        assert_eq!((&p + &q).eval(&x), &plain + &q.eval(&x));
        assert_eq!((&p - &q).eval(&x), &plain - &q.eval(&x));
        assert_eq!((&p * &q).eval(&x), &plain * &q.eval(&x));
        assert_eq!(p.pow(3).eval(&x), plain.pow(3));
        assert_eq!(p.scale(&c).eval(&x), &plain * &c);
        assert_eq!(p.shift(&c).eval(&x), p.eval(&(&x + &c)));
        assert_eq!(p.shift(&x).coefficient(1), p.derivative().eval(&x));
        assert_eq!(p.conj().eval(&x.conj()), plain.conj());
        assert_eq!(p.monic().scale(&p.leading()), p);
        assert_eq!(&p + &-&p, Poly::zero());
    });
}

#[test]
fn a_long_shift_keeps_the_values() {
    let p = Poly::from_integers((0..1100).map(|k| k * k % 17 - 8));
    let (offset, x) = (Scalar::new((1, 2), 0), Scalar::new(2, 1));
    assert_eq!(p.shift(&offset).eval(&x), p.eval(&(&x + &offset)));
}

#[test]
fn division_leaves_a_lower_remainder() {
    for_seeds(|source, size, real| {
        let (p, q) = (poly(source, size % 13, real), poly(source, size % 5, real));
        let (quotient, remainder) = p.div_rem(&q);
        assert!(remainder.degree() < q.degree());
        assert_eq!(&(&quotient * &q) + &remainder, p);
        assert_eq!(p.checked_div(&q).is_some(), remainder.is_zero());
        assert_eq!((&p * &q).exact_div(&q), p);
    });
}

#[test]
fn the_modular_gcd_agrees_with_euclid() {
    for_seeds(|source, size, real| {
        let common = poly(source, size % 4, real).pow(2);
        let mut p = &common * &poly(source, size % 5, real).mul_power(size % 2);
        let mut q = &common * &poly(source, size % 7, real).mul_power(size % 3);
        let fast = p.gcd(&q);
        while !q.is_zero() {
            (p, q) = (q.clone(), p.div_rem(&q).1);
        }
        assert_eq!(fast, p.primitive());
    });
}

#[test]
fn unlucky_primes_do_not_change_the_gcd() {
    let [first, second, third] =
        [0, 1, 2].map(|k| Integer::from(super::modular::Field::nth(k).prime));
    let linear = |c: Integer| Poly::from_integers([c, Integer::from(1)]);
    let common = Poly::from_integers([Integer::from(5), third]);
    let p = &common * &linear(Integer::from(1));
    let q = &common * &linear(first * second + 1);
    assert_eq!(p.gcd(&q), common);
}

#[test]
fn square_free_factors_come_by_multiplicity() {
    let (a, b) = (
        Poly::from_integers([1, 0, 3]),
        Poly::from_scalars([Scalar::i(), Scalar::one()]),
    );
    let p = (&a * &b.pow(4)).scale(&Scalar::new(3, 7));
    assert_eq!(p.square_free(), [(a.clone(), 1), (b.clone(), 4)]);
    assert_eq!(
        p.mul_power(4).square_free(),
        [(a.clone(), 1), (b.mul_power(1), 4)]
    );
    assert_eq!(
        p.mul_power(2).square_free(),
        [(a, 1), (Poly::from_integers([0, 1]), 2), (b, 4)]
    );
    assert_eq!(Poly::one().square_free(), []);
}

#[test]
fn integer_roots_are_exactly_those_put_in() {
    for_seeds(|source, size, real| {
        let mut roots: Vec<Integer> = (0..size % 6).map(|k| integer(source, k % 3) + k).collect();
        let mut p = &Poly::from_integers([3, 2]) * &Poly::from_integers([-2, 0, 1]);
        if !real {
            p = &p * &Poly::from_scalars([Scalar::new(-7, 1), Scalar::one()]);
        }
        for (k, root) in roots.iter().enumerate() {
            p = &p * &Poly::from_integers([-root.clone(), Integer::from(1)]).pow(1 + k as u64 % 2);
        }
        roots.sort();
        roots.dedup();
        assert_eq!(p.integer_roots(), roots);
    });
    let falling = (-100..100).fold(Poly::one(), |p, k| &p * &Poly::from_integers([-k, 1]));
    assert_eq!(falling.integer_roots(), (-100..100).collect::<Vec<i32>>());
}

#[test]
fn text_is_plain() {
    let p = Poly::from_scalars([
        Scalar::new((-1, 2), 0),
        Scalar::new(1, -2),
        Scalar::new(0, -1),
        Scalar::from(-1),
    ]);
    assert_eq!(
        p.display("z").to_string(),
        "-z^3 - i*z^2 + (1 - 2*i)*z - 1/2"
    );
}

#[test]
fn ball_values_contain_exact_values() {
    for_seeds(|source, size, real| {
        let (p, x) = (poly(source, size % 9, real), scalar(source, real));
        let prec = 2 + size as u64;
        let (ball, exact) = (p.eval_ball(&x.to_ball(prec), prec), p.eval(&x));
        assert!(ball.re().contains_rational(&exact.re) && ball.im().contains_rational(&exact.im));
        assert!(ball.is_real() || !real);
    });
}
