use midrad::rings::{BallRing, Balls, Embedding, FieldEmbedding, IntoBalls, IntoNormBalls};
use midrad::{Complex, Mag, Real};
use prodtree::{Fraction, Monitor};
use quickcheck::{Arbitrary, Gen};
use ring_traits::{
    Coefficientwise, Coordinates, Integer, Integers, Norm, NumberField, Ring, RingMap, Series,
    TableRing,
};
use rug::Rational;

use super::{Operator, Recurrence};

use crate::{Accuracy, Algorithm, ErrorKind, Options};

const ALGORITHMS: [Algorithm; 3] = [Algorithm::Direct, Algorithm::Exact, Algorithm::Truncated];

fn integers(values: &[i64]) -> Vec<Integer> {
    values.iter().map(|&c| c.into()).collect()
}

fn operator(coefficients: &[&[i64]]) -> Operator<Integers> {
    Operator::new(Integers, coefficients.iter().map(|a| integers(a)).collect()).unwrap()
}

fn ratio(numerator: i64, denominator: i64) -> Fraction<Integer> {
    Fraction::new(numerator.into(), denominator)
}

/// An equation with no singular point in the unit disk, its initial values, and a point there.
fn random_problem(
    seed: u64,
) -> (
    Operator<Integers>,
    Vec<Fraction<Integer>>,
    Fraction<Integer>,
) {
    let mut g = Gen::from_size_and_seed(100, seed);
    let mut small =
        |bound: u8| i64::from(u8::arbitrary(&mut g) % (2 * bound + 1)) - i64::from(bound);
    let (order, len) = ((2 + small(1)) as usize, (2 + small(1)) as usize);
    let mut a: Vec<Vec<_>> = (0..=order)
        .map(|_| (0..len).map(|_| small(4).into()).collect())
        .collect();
    a[order][0] = (9 * (small(1) | 1)).into();
    let initial = (0..order).map(|_| ratio(small(5), 3)).collect();
    (
        Operator::new(Integers, a).unwrap(),
        initial,
        ratio(small(6), 9),
    )
}

/// The terms `y(n)·x^n`, by matching coefficients in the equation itself.
fn plain_terms(
    operator: &Operator<Integers>,
    initial: &[Fraction<Integer>],
    point: &Fraction<Integer>,
    len: usize,
) -> Vec<Rational> {
    let rational = |x: &Fraction<Integer>| Rational::from((&x.numerator, &x.denominator));
    let falling =
        |n: usize, k: usize| (0..k).fold(Integer::from(1), |product, i| product * (n - i));
    let (a, order) = (operator.coefficients(), operator.order());
    let mut y: Vec<_> = initial.iter().map(rational).collect();
    for n in order..len {
        let mut known = Rational::new();
        for (k, a) in a.iter().enumerate() {
            for (j, c) in a.iter().enumerate().take(n - order + 1) {
                let index = n - order - j + k;
                if index < n {
                    known += y[index].clone() * c * falling(index, k);
                }
            }
        }
        y.push(-known / &a[order][0] / falling(n, order));
    }
    let powers = std::iter::successors(Some(Rational::from(1)), |x| Some(x * rational(point)));
    y.into_iter()
        .zip(powers)
        .map(|(y, power)| y * power)
        .collect()
}

#[test]
fn conversions_undo_each_other() {
    // y'' = z·y gives (n + 2)(n + 1)·y(n + 2) = y(n - 1).
    let airy = operator(&[&[0, -1], &[], &[1]]).to_recurrence();
    assert_eq!(airy.lowest_shift(), -1);
    assert_eq!(airy.coefficients(), [&[-1][..], &[], &[], &[2, 3, 1]]);
    for seed in 0..100 {
        let original = random_problem(seed).0;
        assert_eq!(
            original.to_recurrence().to_operator().coefficients(),
            original.coefficients()
        );
    }
    // y(n + 1) = 2·y(n) for every n is (1/z - 2)·y = 0.
    let doubling = Recurrence::new(Integers, 0, vec![integers(&[-2]), integers(&[1])]).unwrap();
    assert_eq!(doubling.to_operator().coefficients(), [[1, -2]]);
    assert!(Recurrence::new(Integers, 0, vec![integers(&[0])]).is_err());
    assert!(Recurrence::new(Integers, i64::MIN, vec![integers(&[1])]).is_err());
    assert!(Operator::new(Integers, vec![integers(&[0])]).is_err());
}

#[test]
fn each_algorithm_encloses_the_plain_sum() {
    for seed in 0..40 {
        let (operator, initial, point) = random_problem(seed);
        let plain: Rational = plain_terms(&operator, &initial, &point, 400).iter().sum();
        let plain = Real::from_rational(&plain, 400).with_error(Mag::pow2(-180));
        for algorithm in ALGORITHMS {
            let options = Options::from(Accuracy::Bits(60)).algorithm(algorithm);
            let answer = operator
                .sum(&initial, &point, &IntoBalls::integers(2), options)
                .unwrap();
            let value = answer.value();
            assert!(
                value.is_real() && value.re().overlaps(&plain) && value.rad() <= Mag::pow2(-60)
            );
            assert_eq!(answer.stats().algorithms(), [algorithm]);
        }
    }
}

#[test]
fn accuracy_survives_cancellation() {
    let exp = |x, accuracy| {
        let embedding = IntoBalls::integers(64);
        operator(&[&[-1], &[1]])
            .sum(&[ratio(1, 1)], &ratio(x, 1), &embedding, accuracy)
            .unwrap()
    };
    let (small, large) = (
        exp(-300, Accuracy::Significant(20)),
        exp(300, Accuracy::Digits(5)),
    );
    let one = small.value().mul(large.value(), 1000);
    assert!(one.contains(&Complex::one()) && one.rad() < Mag::pow2(-66));
    assert!(large.value().rad() < Mag::pow2(-17));
}

#[test]
fn a_conjugate_outside_the_disk_does_no_harm() {
    // 1/(1 - z) at 1/φ is φ + 1, though it diverges at the conjugate -φ.
    let field = NumberField::new(Integers, integers(&[-1, -1, 1])).unwrap();
    let (one, minus_one) = (field.one(), field.neg(&field.one()));
    let geometric = Operator::new(
        field.clone(),
        vec![vec![minus_one.clone()], vec![one.clone(), minus_one]],
    )
    .unwrap();
    let (initial, point) = (
        [Fraction::new(one, 1)],
        Fraction::new(integers(&[-1, 1]), 1),
    );
    let embedding =
        |near: f64| FieldEmbedding::new(field.clone(), IntoBalls::integers(4000), near).unwrap();
    let sum = |near| geometric.sum(&initial, &point, &embedding(near), Accuracy::Bits(3000));
    assert!(
        sum(1.6)
            .unwrap()
            .value()
            .contains(&embedding(1.6).apply(&integers(&[1, 1])))
    );
    // At the conjugate it is continued past its disk, to 1/(1 + φ) = 2 - φ.
    assert!(
        sum(-0.6)
            .unwrap()
            .value()
            .overlaps(&embedding(1.6).apply(&integers(&[2, -1])))
    );
}

#[test]
fn a_conjugates_singular_point_may_lie_on_the_segment() {
    // (α − z)·y′ = y has y = α/(α − z). The conjugates of α = 3 + √8 are on both sides of 1, and those
    // of α³ − 5α² + 9α − 2 = 0 are 0.26 and a complex pair.
    for (modulus, near) in [
        (&[1, -6, 1][..], (5.8, 0.0)),
        (&[-2, 9, -5, 1], (2.4, 1.5)),
        (&[-2, 9, -5, 1], (2.4, -1.5)),
    ] {
        let field = NumberField::new(Integers, integers(modulus)).unwrap();
        let (one, alpha) = (Fraction::new(field.one(), 1), field.generator());
        let minus_one = field.neg(&field.one());
        let a = vec![vec![minus_one.clone()], vec![alpha.clone(), minus_one]];
        let operator = Operator::new(field.clone(), a).unwrap();
        let sum = |(re, im)| {
            let near = num_complex::Complex64::new(re, im);
            let embedding = FieldEmbedding::new(field.clone(), IntoBalls::integers(300), near);
            let embedding = Foreign::new(embedding.unwrap());
            let sum = operator.sum(
                std::slice::from_ref(&one),
                &one,
                &embedding,
                Accuracy::Bits(200),
            );
            sum.map(|sum| (sum.into_value(), embedding.apply(&alpha)))
        };
        let (found, alpha) = sum(near).unwrap();
        let expected = alpha.div(&alpha.sub(&Complex::one(), 300), 300);
        assert!(found.overlaps(&expected) && found.rad() <= Mag::pow2(-200));
        assert_eq!(sum((0.2, 0.0)).unwrap_err().kind(), ErrorKind::Divergent);
    }
}

/// An embedding into a ball ring of a user's, which shows nothing but what the traits require.
struct Foreign<E: Embedding>(E, Opaque);

struct Opaque(Balls);

impl<E: Embedding<Target = Balls>> Foreign<E> {
    fn new(embedding: E) -> Self {
        let target = Opaque(*embedding.target());
        Self(embedding, target)
    }
}

impl<E: Embedding<Target = Balls>> RingMap for Foreign<E> {
    type Source = E::Source;
    type Target = Opaque;

    fn source(&self) -> &E::Source {
        self.0.source()
    }

    fn target(&self) -> &Opaque {
        &self.1
    }

    fn apply(&self, a: &ring_traits::Elem<E::Source>) -> Complex {
        self.0.apply(a)
    }
}

impl<E: Embedding<Target = Balls>> Embedding for Foreign<E> {
    fn with_precision(&self, prec: u64) -> Self {
        Self::new(self.0.with_precision(prec))
    }
}

impl Ring for Opaque {
    type Elem = Complex;

    fn zero(&self) -> Complex {
        self.0.zero()
    }

    fn one(&self) -> Complex {
        self.0.one()
    }

    fn is_zero(&self, a: &Complex) -> bool {
        self.0.is_zero(a)
    }

    fn add_assign(&self, a: &mut Complex, b: &Complex) {
        self.0.add_assign(a, b);
    }

    fn neg_assign(&self, a: &mut Complex) {
        self.0.neg_assign(a);
    }

    fn mul(&self, a: &Complex, b: &Complex) -> Complex {
        self.0.mul(a, b)
    }
}

impl ring_traits::Reciprocals for Opaque {
    fn reciprocal(&self, n: &Integer) -> Option<Complex> {
        self.0.reciprocal(n)
    }
}

impl BallRing for Opaque {
    fn abs_upper(&self, a: &Complex) -> Mag {
        a.abs_upper()
    }

    fn rad(&self, a: &Complex) -> Mag {
        a.rad()
    }

    fn midpoint(&self, a: &Complex) -> Complex {
        a.midpoint()
    }

    fn add_error(&self, a: &mut Complex, error: Mag) {
        a.add_error(error);
    }
}

#[test]
fn a_leading_coefficient_that_is_a_series_is_inverted() {
    // (2 + ε - z)·y' = y has y = (2 + ε)/(2 + ε - z), which at 1 is 2 - ε + ε² - ….
    let ring = Series::new(Integers, 3);
    let a = vec![
        vec![integers(&[-1])],
        vec![integers(&[2, 1]), integers(&[-1])],
    ];
    let one = Fraction::new(ring.one(), 1);
    let embedding = Coefficientwise::new(IntoBalls::integers(64), 3);
    let sum = Operator::new(ring, a).unwrap().sum(
        std::slice::from_ref(&one),
        &one,
        &embedding,
        Accuracy::Bits(200),
    );
    let sum = sum.unwrap().into_value();
    assert!(
        sum.iter()
            .zip([2, -1, 1])
            .all(|(ball, c)| ball.contains(&c.into()))
    );
    assert!(embedding.target().rad(&sum) < Mag::pow2(-200));
}

/// 2×2 matrices, normed by the sum of the moduli of their entries.
#[derive(Clone, Debug)]
struct Square(TableRing);

impl Square {
    fn new() -> Self {
        let matrices = prodtree::Matrices::dense(Integers, 2);
        let unit = |k| matrices.element(|i, j| Integer::from(2 * i + j == k));
        let flat = |a| (0..4).map(|k| matrices.entry(&a, k / 2, k % 2)).collect();
        Self(
            TableRing::new(flat(matrices.one()), |i, j| {
                flat(matrices.mul(&unit(i), &unit(j)))
            })
            .unwrap(),
        )
    }
}

impl Ring for Square {
    type Elem = Vec<Integer>;

    fn zero(&self) -> Self::Elem {
        self.0.zero()
    }

    fn one(&self) -> Self::Elem {
        self.0.one()
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        self.0.is_zero(a)
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        self.0.add_assign(a, b);
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        self.0.neg_assign(a);
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.0.mul(a, b)
    }
}

impl Coordinates for Square {
    fn rank(&self) -> usize {
        4
    }

    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        a.clone()
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem {
        coordinates
    }
}

impl Norm for Square {
    fn norm(&self, a: &Self::Elem) -> Integer {
        a.iter().map(|c| c.clone().abs()).sum()
    }
}

#[test]
fn coefficients_need_not_commute() {
    // (a + b·z)·y' + b·y = 0 keeps (a + b·z)·y constant.
    let ring = Square::new();
    let (a, b, start) = (
        integers(&[5, 1, -2, 4]),
        integers(&[1, 2, 0, -1]),
        integers(&[1, 2, 3, 5]),
    );
    let operator = Operator::new(
        ring.clone(),
        vec![vec![b.clone()], vec![a.clone(), b.clone()]],
    )
    .unwrap();
    let (initial, embedding) = (
        [Fraction::new(start.clone(), 1)],
        IntoNormBalls::new(ring.clone(), 400),
    );
    let balls = embedding.target();
    for algorithm in ALGORITHMS {
        let options = Options::from(Accuracy::Bits(150)).algorithm(algorithm);
        let y = operator
            .sum(&initial, &Fraction::new(ring.one(), 1), &embedding, options)
            .unwrap();
        let constant = balls.mul(&embedding.apply(&ring.add(&a, &b)), y.value());
        let error = balls.sub(&constant, &embedding.apply(&ring.mul(&a, &start)));
        assert!(balls.abs_upper(&balls.midpoint(&error)) <= error.rad());
        assert!(y.value().rad() <= Mag::pow2(-150));
    }
    let refused = operator.sum(
        &initial,
        &Fraction::new(b, 9),
        &embedding.with_precision(9),
        Accuracy::Bits(9),
    );
    assert!(refused.unwrap_err().to_string().contains("commute"));
}

#[test]
fn a_norm_ball_keeps_the_radius_of_a_value_far_below_the_accuracy() {
    let ring = Square::new();
    let (one, embedding) = (
        Fraction::new(ring.one(), 1),
        IntoNormBalls::new(ring.clone(), 600),
    );
    let exp = |rate: i64, bits| {
        let coefficients = vec![vec![integers(&[-rate, 0, 0, -rate])], vec![ring.one()]];
        let operator = Operator::new(ring.clone(), coefficients).unwrap();
        let sum = operator.sum(
            std::slice::from_ref(&one),
            &one,
            &embedding,
            Accuracy::Bits(bits),
        );
        sum.unwrap().into_value()
    };
    let balls = embedding.target();
    for rate in [20, 60, 150] {
        let error = balls.sub(&balls.mul(&exp(-rate, 5), &exp(rate, 300)), &balls.one());
        assert!(balls.abs_upper(&balls.midpoint(&error)) <= error.rad());
    }
}

#[test]
fn an_operator_is_expanded_at_another_point() {
    // z²·y'' = 6·y has the solution z³; at 2/3 + 1/3 it is 1.
    let moved = operator(&[&[-6], &[], &[0, 0, 1]])
        .translated(&ratio(2, 3))
        .unwrap();
    let embedding = IntoBalls::integers(64);
    let sum = moved.sum(
        &[ratio(8, 27), ratio(4, 3)],
        &ratio(1, 3),
        &embedding,
        Accuracy::Bits(50),
    );
    assert!(sum.unwrap().value().contains(&Complex::one()));
}

#[test]
fn bad_problems_are_refused() {
    let refusal = |a: &[&[i64]], initial: &[Fraction<Integer>], point, options: Options| {
        operator(a)
            .sum(initial, &point, &IntoBalls::integers(64), options)
            .unwrap_err()
            .kind()
    };
    let (one, usual) = ([ratio(1, 1)], Options::default);
    let (pole, exp): (&[&[i64]], &[&[i64]]) = (&[&[-1], &[1, -1]], &[&[-1], &[1]]);
    assert_eq!(
        refusal(pole, &one, ratio(3, 2), usual()),
        ErrorKind::Divergent
    );

    assert_eq!(
        refusal(pole, &one, ratio(1, 0), usual()),
        ErrorKind::Invalid
    );
    assert_eq!(refusal(pole, &[], ratio(1, 2), usual()), ErrorKind::Invalid);
    assert_eq!(
        refusal(pole, &[ratio(1, 0)], ratio(1, 2), usual()),
        ErrorKind::Invalid
    );
    assert_eq!(
        refusal(&[&[1]], &[], ratio(1, 2), usual()),
        ErrorKind::Invalid
    );
    assert_eq!(
        refusal(&[&[1], &[0, 1]], &one, ratio(1, 2), usual()),
        ErrorKind::Invalid
    );
    assert_eq!(
        refusal(exp, &one, ratio(1 << 40, 1), Accuracy::Digits(10).into()),
        ErrorKind::Limit
    );
    let tight = Options::from(Accuracy::Bits(10_000))
        .algorithm(Algorithm::Exact)
        .max_memory(10_000);
    assert_eq!(refusal(pole, &one, ratio(1, 2), tight), ErrorKind::Limit);
    let monitor = Monitor::default();
    monitor.cancel();
    assert_eq!(
        refusal(exp, &one, ratio(1, 2), usual().monitor(monitor)),
        ErrorKind::Cancelled
    );

    let ring = Series::new(Integers, 2);
    let one = Fraction::new(ring.one(), 1);
    let constant = Operator::new(ring, vec![vec![], vec![ring.one()]]).unwrap();
    let other = Coefficientwise::new(IntoBalls::integers(64), 3);
    assert!(
        constant
            .sum(std::slice::from_ref(&one), &one, &other, usual())
            .is_err()
    );
}
