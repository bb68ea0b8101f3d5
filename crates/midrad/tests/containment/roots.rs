use midrad::{Complex, Mag, Real, RootError, eval_polynomial, isolate_roots, refine_root};
use rug::Integer;
use rug::ops::Pow;

use crate::Random;

const EXACT: u64 = u64::MAX;

fn with_roots(roots: &[Complex]) -> Vec<Complex> {
    roots.iter().fold(vec![Complex::one()], |low, root| {
        let mut product = [vec![Complex::zero()], low.clone()].concat();
        for (c, term) in product.iter_mut().zip(&low) {
            *c = c.sub(&term.mul(root, EXACT), EXACT);
        }
        product
    })
}

/// Checks the balls of a polynomial whose exact roots are known, before and after refinement.
#[track_caller]
fn assert_isolates(roots: &[Complex]) {
    let coefficients = with_roots(roots);
    assert!(coefficients.iter().all(Complex::is_exact));
    let source = |_| coefficients.clone();
    let balls = isolate_roots(&source).unwrap();
    assert_eq!(balls.len(), roots.len());
    for root in roots {
        let [ball] = balls
            .iter()
            .filter(|ball| ball.contains(root))
            .collect::<Vec<_>>()[..]
        else {
            panic!("{root} is not in exactly one ball");
        };
        assert_eq!(
            ball.is_real(),
            root.is_real() && (root.is_zero() || coefficients.iter().all(Complex::is_real))
        );
        let mut narrow = ball.clone();
        for prec in [60, 700, 1500] {
            narrow = refine_root(&source, &narrow, prec).unwrap();
            assert!(
                narrow.contains(root) && narrow.rad() <= root.abs_upper().mul_2exp(-(prec as i64))
            );
        }
    }
    for (k, ball) in balls.iter().enumerate() {
        assert!(!balls[..k].iter().any(|other| other.overlaps(ball)));
    }
}

#[test]
fn random_roots_of_all_sizes() {
    let mut random = Random::new(1);
    for round in 0..150 {
        let mut roots: Vec<Complex> = Vec::new();
        for _ in 0..=random.below(7) {
            let mut root = random
                .complex(70)
                .into_midpoint()
                .mul_2exp(random.within([0, 30, 900][round % 3]));
            if let Some(last) = roots.last().filter(|_| random.below(3) == 0) {
                root = last.add(&root.mul_2exp(-(random.below(300) as i64)), EXACT);
            }
            for root in if round % 2 == 0 {
                vec![root.conj(), root]
            } else {
                vec![root]
            } {
                if !roots.contains(&root) {
                    roots.push(root);
                }
            }
        }
        assert_isolates(&roots);
    }
}

#[test]
fn wilkinson() {
    assert_isolates(&(0..60).map(Complex::from).collect::<Vec<_>>());
}

#[test]
fn nested_clusters() {
    let near = |a: i64, b: i64, c: i64| {
        let offset = Complex::new(b.into(), Real::from(c).mul_2exp(-1000)).mul_2exp(-333);
        Complex::from(a).add(&offset, EXACT)
    };
    assert_isolates(&[
        near(1, 0, 0),
        near(1, 1, 0),
        near(1, 2, 1),
        near(1, 2, -1),
        near(1, 7, 0),
        near(3, 0, 0),
        near(3, 1, 0),
    ]);
}

#[test]
fn mignotte() {
    // x^50 - 2(ax - 1)² has two real roots about a^-26 apart.
    let a = Integer::from(10).pow(20);
    let mut coefficients = vec![Complex::zero(); 51];
    coefficients[..3]
        .clone_from_slice(&[Integer::from(-2), a.clone() * 4, a.square() * -2].map(Complex::from));
    coefficients[50] = Complex::one();
    let roots = isolate_roots(&|_| coefficients.clone()).unwrap();
    let real: Vec<_> = roots.iter().filter(|root| root.is_real()).collect();
    assert_eq!((roots.len(), real.len()), (50, 4));
    assert!(real[1].sub(real[2], 30).abs_upper() < Mag::pow2(-1700) && !real[1].overlaps(real[2]));
}

#[test]
fn high_degree_with_huge_coefficients() {
    let mut random = Random::new(2);
    let coefficients: Vec<Complex> = (0..=300)
        .map(|_| random.below(3000) + 1)
        .collect::<Vec<_>>()
        .into_iter()
        .map(|bits| (random.integer(bits) | 1u32).into())
        .collect();
    let roots = isolate_roots(&|_| coefficients.clone()).unwrap();
    assert_eq!(roots.len(), 300);
    assert!(roots.iter().all(|root| roots.contains(&root.conj())
        && eval_polynomial(&coefficients, root, 100).contains_zero()));
}

#[test]
fn computed_coefficients_and_high_precision() {
    let source = |prec| {
        vec![
            Complex::from(2).sqrt(prec).neg(),
            Complex::zero(),
            Complex::zero(),
            Complex::one(),
        ]
    };
    for root in isolate_roots(&source).unwrap() {
        let power = refine_root(&source, &root, 40_000).unwrap().pow(6, 40_000);
        assert!(power.contains(&Complex::from(2)) && power.rad() < Mag::pow2(-39_990));
    }
}

#[test]
fn bad_polynomials_are_errors() {
    let repeated = with_roots(&[3, 3, 3, 5, 5, 7].map(Complex::from));
    assert_eq!(
        isolate_roots(&|_| repeated.clone()),
        Err(RootError::NotSeparated)
    );
    assert_eq!(
        isolate_roots(&|_| [0, 0, 1].map(Complex::from).to_vec()),
        Err(RootError::NotSeparated)
    );
    assert_eq!(isolate_roots(&|_| Vec::new()), Err(RootError::Degenerate));
    assert_eq!(
        isolate_roots(&|_| [1, 0].map(Complex::from).to_vec()),
        Err(RootError::Degenerate)
    );
    assert_eq!(isolate_roots(&|_| vec![Complex::one()]), Ok(Vec::new()));
    let square = |_| [-2, 0, 1].map(Complex::from).to_vec();
    let empty = Complex::from(2).with_error(Mag::pow2(-4));
    assert_eq!(
        refine_root(&square, &empty, 100),
        Err(RootError::NotRefined)
    );
}

#[test]
fn roots_of_lines_cover_inexact_coefficients_and_rounding() {
    let unsure = Real::one().with_error(Mag::pow2(-40));
    let roots = isolate_roots(&|_| vec![unsure.neg().into(), Complex::one()]).unwrap();
    assert!(roots[0].re().contains(&unsure));
    let line = |_| [-1, 3].map(Complex::from).to_vec();
    let third = refine_root(&line, &isolate_roots(&line).unwrap()[0], 200).unwrap();
    assert!(third.re().contains_rational(&(1, 3).into()));
}
