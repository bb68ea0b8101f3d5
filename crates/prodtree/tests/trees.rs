//! The trees against plain loops, and the rings of matrices against the laws.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prodtree::*;
use ring_traits::laws::{self, Laws};
use ring_traits::typenum::U3;
use ring_traits::{Canonical, FnMap, Gaussians, Integer, Integers, Modular, Ring, RingMap};
use ring_traits::{Gaussian, Units};
use rug::Rational;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Matrices that do not commute.
fn scrambled(ring: &Matrices<Integers>, n: u64) -> Matrix<Integer> {
    ring.element(|i, j| Integer::from(n * n + 3 * i as u64) - 7 * n * j as u64)
}

#[test]
fn the_exact_tree_is_the_plain_product() -> Outcome {
    let ring = Matrices::dense(Integers, 3);
    let factors = elements(&ring, |n| scrambled(&ring, n)).with_factor_bits(|_| 1 << 13);
    for range in [0..0, 5..6, 3..5, 2..101] {
        let monitor = Monitor::default();
        let step = |product, n| ring.mul(&scrambled(&ring, n), &product);
        let plain = range.clone().fold(ring.one(), step);
        assert_eq!(exact_product(&factors, range.clone(), &monitor)?, plain);
        assert_eq!(monitor.done(), range.end - range.start);
    }
    Ok(())
}

#[test]
fn the_shape_does_not_depend_on_threads_or_size_guesses() -> Outcome {
    let shape = |threads, bits| {
        let brackets = from_fn(
            String::new(),
            |n| n.to_string(),
            |a, b| format!("({a} {b})"),
        );
        let brackets = brackets.with_factor_bits(move |_| bits);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap()
            .install(|| exact_product(&brackets, 0..77, &Monitor::default()))
    };
    assert_eq!(shape(1, 1)?, shape(3, 1 << 20)?);
    Ok(())
}

#[test]
fn cancelling_stops_a_tree_early() {
    let (monitor, asked) = (Monitor::default(), AtomicU64::new(0));
    let factors = elements(&Integers, |_| {
        if asked.fetch_add(1, Relaxed) == 100 {
            monitor.cancel();
        }
        Integer::from(1)
    });
    assert!(exact_product(&factors, 0..u64::MAX, &monitor).is_err());
    assert!(asked.load(Relaxed) < 1 << 20);
}

#[test]
fn an_extension_asks_only_for_the_new_factors() -> Outcome {
    let (ring, asked, monitor) = (
        Matrices::dense(Integers, 2),
        AtomicU64::new(0),
        Monitor::default(),
    );
    let factors = elements(&ring, |n| {
        asked.fetch_add(1, Relaxed);
        scrambled(&ring, n)
    });
    let mut product = Extendable::new(&factors, 3);
    for end in [10, 7, 10, 50] {
        product.extend_to(end, &monitor)?;
    }
    assert_eq!(asked.load(Relaxed), 47);
    let whole = exact_product(&factors, 3..50, &monitor)?;
    monitor.cancel();
    assert!(product.extend_to(60, &monitor).is_err());
    assert_eq!((product.range(), product.into_product()), (3..50, whole));
    Ok(())
}

#[test]
fn chunks_arrive_in_order_and_clipped() -> Outcome {
    struct Log(Vec<(Range<u64>, u64)>);
    impl Accumulator<u64> for Log {
        fn chunk_len(&self, _: u64) -> u64 {
            [0, 3, u64::MAX][self.0.len()]
        }
        fn absorb(&mut self, range: Range<u64>, chunk: u64) {
            self.0.push((range, chunk));
        }
    }
    let mut log = Log(Vec::new());
    truncated_product(
        &from_fn(0, |n| n, |a, b| a + b),
        1..8,
        &mut log,
        &Monitor::default(),
    )?;
    assert_eq!(log.0, [(1..2, 1), (2..5, 9), (5..8, 18)]);
    Ok(())
}

#[test]
fn a_mapped_product_is_the_image_of_the_exact_one() -> Outcome {
    let (ring, monitor) = (Matrices::dense(Integers, 2), Monitor::default());
    let reduce = Canonical::new(Modular::new(Integer::from(1009 * 1009))?);
    let map = ring.entrywise(&reduce);
    let factors = elements(&ring, |n| scrambled(&ring, n));
    let quotients = fractions(&ring, |n| Fraction::new(scrambled(&ring, n), n));
    let image = map.apply(&exact_product(&factors, 1..90, &monitor)?);
    let inverse = reduce
        .target()
        .inverse(&Integer::factorial(89).into())
        .unwrap();
    for bits in [0, 500, u64::MAX] {
        assert_eq!(
            mapped_product(&factors, 1..90, &map, bits, &monitor)?,
            image
        );
        let quotient = mapped_quotient(&quotients, 1..90, &map, bits, &monitor)?;
        assert_eq!(quotient, map.target().mul_integer(&image, &inverse));
    }
    let refused = mapped_quotient(&quotients, 1000..1020, &map, 64, &monitor);
    assert!(matches!(refused, Err(Error::Denominator { factors, .. }) if factors == (1009..1010)));
    Ok(())
}

#[test]
fn chunks_stay_short_when_factors_grow() -> Outcome {
    let (longest, modular) = (AtomicU64::new(0), Modular::new(1_000_003.into())?);
    let map = FnMap::new(Integers, &modular, |a| {
        longest.fetch_max(a.significant_bits().into(), Relaxed);
        modular.integer(a)
    });
    let factors =
        elements(&Integers, |n| (Integer::from(1) << n as u32) - 1).with_factor_bits(|n| n);
    mapped_product(&factors, 1..1000, &map, 5000, &Monitor::default())?;
    assert!((4000..=5000).contains(&longest.load(Relaxed)));
    Ok(())
}

#[test]
fn hypergeometric_forms_give_the_partial_sums() -> Outcome {
    let term = |n: u64| {
        [
            2 * n as i64 - 7,
            3 * n as i64 + 1,
            5 - n as i64,
            n as i64 + 2,
        ]
        .map(Integer::from)
    };
    let (mut ratio, mut without_b, mut with_b) =
        (Rational::from(1), Rational::new(), Rational::new());
    for [p, q, a, b] in (0..37).map(term) {
        ratio *= Rational::from((p, q));
        without_b += ratio.clone() * &a;
        with_b += ratio.clone() * a / b;
    }
    let sum = exact_product(&pqbt(&Integers, term), 0..37, &Monitor::default())?;
    assert_eq!(Rational::from((sum.t, sum.b * &sum.q)), with_b);
    assert_eq!(Rational::from((sum.p, sum.q)), ratio);
    let terms = pqt(&Integers, |n| {
        let [p, q, a, _] = term(n);
        [p, q, a]
    });
    let sum = exact_product(&terms, 0..37, &Monitor::default())?;
    assert_eq!(Rational::from((sum.t, sum.q)), without_b);
    Ok(())
}

#[test]
fn matrices_obey_the_laws() -> Outcome {
    let gaussian = |g: &mut laws::Gen| Gaussian::new(laws::integer(g), laws::integer(g));
    let dense = Matrices::dense(Gaussians, 3);
    Laws::sampling(&dense, |g| dense.element(|_, _| gaussian(g)))
        .effort(30, 8)
        .check()?;
    let fixed = FixedMatrices::<_, U3>::new(Integers);
    Laws::sampling(&fixed, |g| fixed.element(|_, _| laws::integer(g)))
        .effort(30, 8)
        .check()?;
    let toeplitz = Matrices::structured(Integers, 4, |i, j| i.checked_sub(j))?;
    Ok(Laws::sampling(&toeplitz, |g| toeplitz.element(|_, _| laws::integer(g))).check()?)
}

#[test]
fn structured_and_fixed_matrices_multiply_as_dense_ones() -> Outcome {
    // Two sums under one term, which share their denominator.
    let label = |i: usize, j: usize| {
        [
            [Some(0), None, None],
            [Some(1), Some(9), None],
            [Some(2), None, Some(9)],
        ][i][j]
    };
    let (ring, dense) = (
        Matrices::structured(Integers, 3, label)?,
        Matrices::dense(Integers, 3),
    );
    let fixed = FixedMatrices::<_, U3>::new(Integers);
    let widen = |a: &Matrix<Integer>| dense.element(|i, j| ring.entry(a, i, j));
    let fix = |a: &Matrix<Integer>| fixed.element(|i, j| ring.entry(a, i, j));
    let (a, b) = (scrambled(&ring, 4), scrambled(&ring, 9));
    let product = ring.mul(&a, &b);
    assert_eq!(widen(&product), dense.mul(&widen(&a), &widen(&b)));
    assert_eq!(fix(&product), fixed.mul(&fix(&a), &fix(&b)));
    let first_column = |a| Vec::from_iter((0..3).map(|i| ring.entry(a, i, 0)));
    assert_eq!(
        ring.mul_column(&a, &first_column(&b)),
        first_column(&product)
    );

    let refusal = |label: fn(usize, usize) -> _| match Matrices::structured(Integers, 2, label) {
        Err(Error::Pattern { row, column, .. }) => Some((row, column)),
        _ => None,
    };
    assert_eq!(refusal(|_, _| Some(0)), Some((0, 1)));
    assert_eq!(refusal(|i, j| (i < j).then_some(0)), Some((0, 0)));
    assert_eq!(refusal(|i, j| Some(i + j)), Some((1, 0)));
    Ok(())
}
