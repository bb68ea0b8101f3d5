//! The accumulating remainder tree against plain loops.

use prodtree::*;
use quickcheck::{Gen, QuickCheck};
use ring_traits::{Integer, Integers, Polynomials, Ring};
use rug::ops::RemRounding;

#[test]
fn partial_products_of_matrices_are_the_plain_ones() {
    fn property(start: u8, targets: Vec<(u8, u32)>) -> bool {
        let ring = Matrices::dense(Integers, 2);
        let factor =
            |n: u64| ring.element(|i, j| Integer::from(n * n + 3 * i as u64) - 7 * n * j as u64);
        let reduce =
            |a: &Matrix<Integer>, m: &Integer| ring.element(|i, j| ring.entry(a, i, j).rem_euc(m));
        // The ends are in any order, may repeat, and may lie before the start.
        let targets: Vec<_> = targets
            .iter()
            .map(|&(end, m)| (u64::from(end % 64), Integer::from(m) + 1))
            .collect();
        let start = u64::from(start % 8);
        let plain = targets.iter().map(|(end, modulus)| {
            let step = |product, n| ring.mul(&factor(n), &product);
            reduce(&(start..*end).fold(ring.one(), step), modulus)
        });
        let monitor = Monitor::default();
        let found = partial_products(
            &elements(&ring, factor),
            start,
            &Integers,
            &targets,
            reduce,
            &monitor,
        );
        let last = targets.iter().map(|(end, _)| *end).fold(start, u64::max);
        found == Ok(plain.collect()) && monitor.done() == last - start
    }
    let seeded = Gen::from_size_and_seed(40, 1);
    QuickCheck::new()
        .rng(seeded)
        .quickcheck(property as fn(_, _) -> _);
}

#[test]
fn moduli_may_be_polynomials() -> Result<(), Cancelled> {
    let ring = Polynomials::new(Integers);
    let linear = |c: i64| ring.element(vec![c.into(), 1.into()]);
    let reduce = |a: &Vec<Integer>, monic: &Vec<Integer>| {
        let mut rest = a.clone();
        while let Some(shift) = rest.len().checked_sub(monic.len()) {
            let top = rest[rest.len() - 1].clone();
            rest[shift..]
                .iter_mut()
                .zip(monic)
                .for_each(|(r, c)| *r -= c * &top);
            rest = ring.element(rest);
        }
        rest
    };
    // x (x + 1) ⋯ (x + n − 1) at x = n + 1 is (2n)!/n!.
    let factors = elements(&ring, |n| linear(n as i64));
    let targets: Vec<_> = (0..20).map(|n| (n as u64, linear(-n - 1))).collect();
    let values = partial_products(&factors, 0, &ring, &targets, reduce, &Monitor::default())?;
    let factorial = |n| Integer::from(Integer::factorial(n));
    let expected: Vec<_> = (0..20)
        .map(|n| vec![factorial(2 * n) / factorial(n)])
        .collect();
    assert_eq!(values, expected);
    Ok(())
}

#[test]
fn a_cancelled_tree_stops() {
    let (factors, monitor) = (elements(&Integers, Integer::from), Monitor::default());
    let reduce = |a: &Integer, m: &Integer| {
        monitor.cancel();
        a.clone() % m
    };
    let targets = [(5, 7.into()), (u64::MAX, 11.into())];
    let result = partial_products(&factors, 1, &Integers, &targets, reduce, &monitor);
    assert!(result.is_err());
}
