//! Each kind of ring against the same problem, written out by its definition as a system over Q(i).

use holonomic::generic::{Domain, Fraction, Operator, Recurrence};
use holonomic::{Accuracy, Algorithm, Equation, ErrorKind, Number, Options, parse_numbers};
use midrad::Complex;
use prodtree::Matrices;
use quickcheck::{Arbitrary, Gen};
use ring_traits::{Coordinates, Gaussians, Integer, Integers, NumberField, Ring, Series};

use crate::formula;

const DIGITS: u64 = 40;

fn field() -> NumberField<Integers> {
    NumberField::new(Integers, vec![(-1).into(), (-1).into(), 1.into()]).unwrap()
}

fn assert_agree(ours: &Complex, theirs: &Complex, seed: u64) {
    let narrow = ours.rad().log2() < -130.0 && theirs.rad().log2() < -100.0;
    assert!(
        narrow && ours.overlaps(theirs),
        "seed {seed}: {ours} against {theirs}"
    );
}

/// z·(z - 2)·y′ = (a + b·z)·y. The plain twin takes its matrices from the ring's own products.
/// `project` takes the twin's coordinates to the domain's.
fn compare<R: Coordinates + Clone>(
    domain: &Domain<R>,
    project: impl Fn(&[Complex]) -> Vec<Complex>,
) {
    let (ring, rank) = (domain.ring(), domain.ring().rank());
    let paths = [
        "1, 1 + i, 3",
        "1, -i, -1, i, 1",
        "1, 1 + i*pi/5",
        "-1, 2*i, 4 - i, 1",
    ];
    let algorithms = [Algorithm::Auto, Algorithm::Exact, Algorithm::Truncated];
    for seed in 0..6 {
        let mut g = Gen::from_size_and_seed(100, seed);
        let mut small = || Integer::from(u8::arbitrary(&mut g) % 5) - 2;
        let [a, b, start] =
            [(); 3].map(|()| ring.combination((0..rank).map(|_| small()).collect()));
        let unit =
            |j: usize| ring.combination((0..rank).map(|k| u8::from(k == j).into()).collect());
        let entry = |i: usize, j: usize| {
            let [a, b] = [&a, &b].map(|x| ring.coordinates(&ring.mul(x, &unit(j))).swap_remove(i));
            format!("(({a}) + ({b})*z)/(z*(z - 2))")
        };
        let row = |i| {
            (0..rank)
                .map(|j| entry(i, j))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let text = (0..rank).map(row).collect::<Vec<_>>().join("], [");
        let twin: Equation = format!("[[{text}]]").parse().unwrap();
        let twin = twin.with_coordinates(
            ring.coordinates(&start)
                .into_iter()
                .map(Number::from)
                .collect(),
        );
        let path = parse_numbers(paths[seed as usize % 4]).unwrap();
        let expected = twin
            .unwrap()
            .eval_along(&path, Accuracy::Digits(DIGITS))
            .unwrap();

        let leading = [0, -2, 1].map(|c| ring.integer(&c.into())).to_vec();
        let operator = Operator::new(
            ring.clone(),
            vec![vec![ring.neg(&a), ring.neg(&b)], leading],
        );
        let system = domain.equation(&operator.unwrap()).unwrap();
        let initial = domain.coordinates(&Fraction::new(start, 1)).unwrap();
        let options =
            Options::from(Accuracy::Digits(DIGITS)).algorithm(algorithms[seed as usize % 3]);
        let ours = system.eval_along(&[initial], &path, options).unwrap();
        let expected = project(expected.value().components());
        assert_eq!(ours.value().value().len(), expected.len());
        for (ours, theirs) in ours.value().value().iter().zip(&expected) {
            assert_agree(ours, theirs, seed);
        }
    }
}

/// Takes each pair of coordinates on 1 and a generator to its value.
fn at(generator: &str) -> impl Fn(&[Complex]) -> Vec<Complex> {
    let value = formula(generator, 400);
    move |all| {
        all.chunks(2)
            .map(|c| c[0].add(&c[1].mul(&value, 400), 400))
            .collect()
    }
}

#[test]
fn fields_agree_with_their_systems() {
    let (field, i) = (field(), Gaussians.combination(vec![0.into(), 1.into()]));
    let minus_i = -num_complex::Complex64::I;
    compare(
        &Domain::new(Gaussians)
            .unwrap()
            .embedded(&i, minus_i)
            .unwrap(),
        at("-i"),
    );
    let domain = Domain::new(field.clone()).unwrap();
    compare(&domain, <[_]>::to_vec);
    compare(
        &domain.embedded(&field.generator(), -0.6).unwrap(),
        at("(1 - sqrt(5))/2"),
    );
}

#[test]
fn series_and_towers_agree_with_their_systems() {
    compare(
        &Domain::new(Series::new(Integers, 4)).unwrap(),
        <[_]>::to_vec,
    );
    let ring = Series::new(field(), 3);
    let generator = ring.element(vec![field().generator()]);
    compare(
        &Domain::new(ring)
            .unwrap()
            .embedded(&generator, 1.6)
            .unwrap(),
        at("(1 + sqrt(5))/2"),
    );

    let modulus = [-2, 0, 1].map(|c| field().integer(&c.into())).to_vec();
    let tower = NumberField::new(field(), modulus).unwrap();
    let inner = tower.combination([0, 1, 0, 0].map(Integer::from).to_vec());
    let domain = Domain::new(tower.clone())
        .unwrap()
        .embedded(&inner, 1.6)
        .unwrap();
    let domain = domain.embedded(&tower.generator(), 1.4).unwrap();
    compare(&domain, |all| at("sqrt(2)")(&at("(1 + sqrt(5))/2")(all)));
}

#[test]
fn matrices_agree_with_their_systems() {
    compare(
        &Domain::new(Matrices::dense(Integers, 2)).unwrap(),
        <[_]>::to_vec,
    );
}

#[test]
fn a_ring_has_derivatives_and_singular_points() {
    // z·y′ = (2 + ε)·y has the solution z^(2 + ε), with the derivative (2 + ε)·z^(1 + ε).
    let ring = Series::new(Integers, 2);
    let minus_exponent = ring.element(vec![(-2).into(), (-1).into()]);
    let operator = Operator::new(
        ring,
        vec![vec![minus_exponent], vec![ring.zero(), ring.one()]],
    );
    let system = Domain::new(ring)
        .unwrap()
        .equation(&operator.unwrap())
        .unwrap();
    let options = Options::from(Accuracy::Digits(DIGITS)).derivatives(1);
    let y = system.eval_along(
        &[parse_numbers("1, 0").unwrap()],
        &[0.into(), 3.into()],
        options,
    );
    let y = y.unwrap().into_value();
    let all = [y.value().clone(), y.derivatives().concat()].concat();
    let expected = ["9", "9*log(3)", "6", "3 + 6*log(3)"];
    assert_eq!(all.len(), expected.len());
    for (ours, theirs) in all.iter().zip(expected) {
        assert_agree(ours, &formula(theirs, 200), 0);
    }
}

#[test]
fn matrices_have_the_basis_of_their_system_at_a_singular_point() {
    // z·y′ = A·y with the eigenvalues 1 and 2.
    let ring = Matrices::dense(Integers, 2);
    let minus_a = ring.element(|i, j| [[-1, -1], [0, -2]][i][j].into());
    let operator = Operator::new(
        ring.clone(),
        vec![vec![minus_a], vec![ring.zero(), ring.one()]],
    );
    let system = Domain::new(ring)
        .unwrap()
        .equation(&operator.unwrap())
        .unwrap();
    let path = [0.into(), 2.into()];
    let refusal = system
        .transition(&path, Accuracy::Digits(DIGITS))
        .unwrap_err();
    assert!(refusal.to_string().contains("unfolded"), "{refusal}");
    let matrix = system
        .unfolded()
        .transition(&path, Accuracy::Digits(DIGITS))
        .unwrap();
    assert_agree(&matrix.value()[(0, 0)], &2.into(), 0);
}

#[test]
fn a_recurrence_over_a_ring_has_terms_and_a_sum() {
    // (n + 1)·y(n + 1) = (1 + ε)·y(n) has the terms (1 + ε)^n/n! and the sum e·(1 + ε + ε²/2).
    let ring = Series::new(Integers, 3);
    let minus_x = ring.element(vec![(-1).into(), (-1).into()]);
    let recurrence = Recurrence::new(ring, 0, vec![vec![minus_x], vec![ring.one(); 2]]).unwrap();
    let initial = [Fraction::new(ring.one(), 1)];
    let term = recurrence
        .term(&initial, 5, Accuracy::Digits(1))
        .unwrap()
        .into_value();
    let scaled = |c: &Integer| Integer::from(c * 120) / &term.denominator;
    assert_eq!(
        ring.coordinates(&term.numerator)
            .iter()
            .map(scaled)
            .collect::<Vec<_>>(),
        [1, 5, 10]
    );
    let domain = Domain::new(ring).unwrap();
    let sum = domain
        .sum(&recurrence, &initial, Accuracy::Digits(DIGITS))
        .unwrap()
        .into_value();
    let expected = ["exp(1)", "exp(1)", "exp(1)/2"];
    assert_eq!(sum.len(), expected.len());
    for (ours, theirs) in sum.iter().zip(expected) {
        assert_agree(ours, &formula(theirs, 200), 0);
    }
}

/// The only product of a and b that is not zero is a·b = 1. So (a·b)·a is not a·(b·a).
#[derive(Clone, Copy, Debug)]
struct Skewed;

impl Ring for Skewed {
    type Elem = Vec<Integer>;
    fn zero(&self) -> Self::Elem {
        vec![Integer::ZERO; 3]
    }
    fn one(&self) -> Self::Elem {
        vec![1.into(), 0.into(), 0.into()]
    }
    fn is_zero(&self, a: &Self::Elem) -> bool {
        a.iter().all(Integer::is_zero)
    }
    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        a.iter_mut().zip(b).for_each(|(x, y)| *x += y);
    }
    fn neg_assign(&self, a: &mut Self::Elem) {
        a.iter_mut().for_each(|x| *x *= -1);
    }
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let m = |i: usize, j: usize| Integer::from(&a[i] * &b[j]);
        vec![m(0, 0) + m(1, 2), m(0, 1) + m(1, 0), m(0, 2) + m(2, 0)]
    }
}

impl Coordinates for Skewed {
    fn rank(&self) -> usize {
        3
    }
    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        a.clone()
    }
    fn combination(&self, a: Vec<Integer>) -> Self::Elem {
        a
    }
}

#[test]
fn bad_rings_and_equations_are_refused() {
    let says = |error: holonomic::Error, words: &str| {
        assert_eq!(error.kind(), ErrorKind::Invalid);
        assert!(error.to_string().contains(words), "{error}");
    };
    says(Domain::new(Skewed).unwrap_err(), "not a ring");
    let ring = Series::new(Integers, 2);
    let (domain, epsilon) = (
        Domain::new(ring).unwrap(),
        ring.element(vec![0.into(), 1.into()]),
    );
    let operator = Operator::new(ring, vec![vec![ring.one()], vec![epsilon.clone()]]).unwrap();
    says(domain.equation(&operator).unwrap_err(), "no unit");
    says(
        domain.embedded(&epsilon, 0.0).unwrap_err(),
        "cannot be isolated",
    );
}
