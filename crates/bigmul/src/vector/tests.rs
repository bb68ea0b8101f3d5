//! Each method at its limits, whatever the cost model would choose.

use super::primes::{MAX_LOG_LEN, MAX_PRIMES, PRIMES};
use super::*;

use crate::testing::{Source, ones, plain_dots};

fn vector_kernels() -> impl Iterator<Item = Kernel> {
    Kernel::supported().filter(|&kernel| kernel != Kernel::Gmp)
}

fn shapes(log_lens: impl Iterator<Item = u32>, terms: usize) -> impl Iterator<Item = Shape> {
    log_lens.flat_map(move |log_len| {
        (2..=MAX_PRIMES).filter_map(move |primes| Shape::new(primes, log_len, terms))
    })
}

/// Compares a batch with plain sums: exactly, or modulo the shape's modulus if it `wraps`.
fn check_batch(shape: Shape, plan: &Plan, operands: &[Integer], wraps: bool) {
    let expected = plain_dots(plan, operands, operands);
    let batch = Batch {
        shape,
        operands: operands.iter().map(Integer::as_limbs).collect(),
        plan: plan.clone(),
    };
    let modulus = if wraps {
        ones(64 * shape.limbs() as u64)
    } else {
        Integer::new()
    };
    for kernel in vector_kernels() {
        for parallel in [false, true] {
            for (sum, expected) in run(kernel, &batch, parallel).iter().zip(&expected) {
                assert!(
                    sum.is_congruent(expected, &modulus),
                    "{kernel}, {shape:?}, parallel: {parallel}"
                );
            }
        }
    }
}

#[test]
fn every_shape_multiplies() {
    let mut source = Source::new(16);
    for shape in shapes(6..=15, 3) {
        let half = 32 * shape.limbs() as u64 / 64 * 64;
        let operands = [
            source.natural(half),
            source.natural(half),
            source.natural(half / 9),
        ];
        check_batch(shape, &source.plan(4, 3, 3), &operands, false);
    }
}

#[test]
fn the_largest_coefficients_fit_the_primes() {
    for (log_lens, terms) in [(6..=14, 1), (6..=12, 2), (6..=9, 256)] {
        let mut plan = Plan::new();
        for negative in [false, true] {
            (0..terms).for_each(|_| plan.push(0, 0, negative));
            plan.finish_sum();
        }
        for shape in shapes(log_lens, terms) {
            // Every coefficient of this cyclic square is as large as can be. Less one, since a
            // multiple of the modulus would hide an error common to all coefficients.
            check_batch(shape, &plan, &[ones(64 * shape.limbs() as u64) - 1], true);
        }
    }
}

#[test]
fn no_shape_exceeds_the_capacity_of_its_primes() {
    for terms in [1, 2, 3, 1000, 1 << 20, 1 << 40] {
        for shape in shapes(6..=MAX_LOG_LEN + 1, terms) {
            let product: Integer = PRIMES[..shape.primes]
                .iter()
                .map(|prime| Integer::from(prime.value))
                .product();
            let largest = (ones(shape.bits.into()).square() * terms) << shape.log_len;
            assert!(
                largest * 100 < product * 26 && shape.log_len <= MAX_LOG_LEN,
                "{shape:?}"
            );
        }
    }
    // The longest integer of GMP has a shape, and what no shape holds is left to GMP.
    assert!(Shape::holding(1 << 31, 1 << 16).next().is_some());
    assert_eq!(Shape::holding(1 << 34, 1).next(), None);
}

#[test]
fn any_budget_gives_the_same_sums() {
    let mut source = Source::new(17);
    let plan = source.plan(5, 6, 4);
    for right_bits in [90_000, 1_500_000] {
        let left: Vec<_> = (0..4).map(|_| source.signed(70_000)).collect();
        let right: Vec<_> = (0..4).map(|i| source.signed(right_bits >> i)).collect();
        let expected = plain_dots(&plan, &left, &right);
        let limbs = left[0].as_limbs().len() + right[0].as_limbs().len();
        let sums: Vec<_> = plan
            .sums()
            .enumerate()
            .map(|(index, terms)| LongSum {
                index,
                terms,
                limbs,
            })
            .collect();
        for kernel in vector_kernels() {
            for budget_words in [1, 20_000, 100_000, 1 << 30] {
                let mut results = vec![Integer::new(); plan.len()];
                Operands::with(&left, &right, |operands| {
                    let class = Class {
                        kernel,
                        sums: &sums,
                        operands,
                        budget_words,
                    };
                    class.run(class.layout().unwrap(), &mut results);
                });
                assert!(results == expected, "{kernel}, {budget_words} words");
            }
        }
    }
}

#[test]
fn the_schoolbook_holds_its_longest_factors() {
    let Some(simd) = Ifma::new() else { return };
    let mut source = Source::new(18);
    for limbs in (0..40).chain([schoolbook::MAX_LIMBS / 2, schoolbook::MAX_LIMBS]) {
        let bits = 64 * limbs as u64;
        let left = [ones(bits), source.signed(bits), source.signed_up_to(bits)];
        let right = [
            ones(bits),
            source.signed(3 * bits),
            source.signed_up_to(bits),
        ];
        let plan = source.plan(8, 20, 3);
        let sums = Operands::with(&left, &right, |operands| {
            schoolbook::sums(simd, &plan, 0..plan.len(), operands)
        });
        assert!(sums == plain_dots(&plan, &left, &right), "{limbs} limbs");
    }
}
