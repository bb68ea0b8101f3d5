//! Dot products term by term, with GMP.

use crate::operands::Operands;
use crate::threads::collect_ranges;
use crate::{Plan, Term};
use gmp_mpfr_sys::gmp::NUMB_BITS;
use rug::{Assign, Integer};

/// A guess of the cycles that GMP takes to add a product, by the limbs of its factors.
#[inline]
pub(crate) fn product_cost(short: usize, long: usize) -> f64 {
    let per_limb = if short <= 25 {
        1.0 + 1.7 * short as f64
    } else {
        8.7 * (short as f64).sqrt()
    };
    50.0 + per_limb.min(1000.0) * long as f64
}

/// The sums of a plan, on several threads if that pays.
pub(crate) fn sums(plan: &Plan, operands: &impl Operands) -> Vec<Integer> {
    let lengths = plan.terms().iter().map(|&term| operands.lengths(term));
    let cycles = lengths
        .map(|(short, long)| {
            if short > 0 {
                product_cost(short, long)
            } else {
                0.0
            }
        })
        .sum();
    collect_ranges(plan.len(), cycles, |range| {
        range.map(|index| sum(plan.sum(index), operands)).collect()
    })
}

#[inline]
pub(crate) fn sum(terms: &[Term], operands: &impl Operands) -> Integer {
    let lengths = terms.iter().map(|&term| operands.lengths(term));
    let Some(limbs) = lengths
        .filter(|lengths| lengths.0 > 0)
        .map(|(short, long)| short + long)
        .max()
    else {
        return Integer::new();
    };
    // One allocation: GMP asks for a limb more than a sum may need.
    let mut sum = Integer::with_capacity((limbs + 2) * NUMB_BITS as usize);
    for &term in terms {
        let (a, b) = operands.factors(term);
        if term.is_negative() {
            sum -= a * b;
        } else if sum.is_zero() {
            sum.assign(a * b);
        } else {
            sum += a * b;
        }
    }
    sum
}
