//! Dot products term by term, with GMP.

use crate::operands::Operands;
use crate::threads::collect_ranges;
use crate::{Plan, Term};
use gmp_mpfr_sys::gmp::NUMB_BITS;
use rug::Integer;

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
pub(crate) fn sums(plan: &Plan, operands: Operands<'_>) -> Vec<Integer> {
    let lengths = |terms| nonzero_lengths(terms, operands);
    let cycles = lengths(plan.terms())
        .map(|(short, long)| product_cost(short, long))
        .sum();
    collect_ranges(plan.len(), cycles, |range| {
        let sums = range.map(|index| {
            let terms = plan.sum(index);
            let limbs = lengths(terms).map(|(short, long)| short + long).max();
            sum(terms, limbs.unwrap_or(0), |term| operands.factors(term))
        });
        sums.collect()
    })
}

/// The limbs of the shorter and longer factor of each term that is not zero.
#[inline]
pub(crate) fn nonzero_lengths(
    terms: &[Term],
    operands: Operands<'_>,
) -> impl Iterator<Item = (usize, usize)> {
    terms
        .iter()
        .map(move |&term| operands.lengths(term))
        .filter(|&(short, _)| short > 0)
}

/// One sum, in one allocation if no product has more than `limbs` limbs.
#[inline]
pub(crate) fn sum<'a>(
    terms: &[Term],
    limbs: usize,
    factors: impl Fn(Term) -> [&'a Integer; 2],
) -> Integer {
    let mut sum = Integer::new();
    for &term in terms {
        let [a, b] = factors(term);
        if a.is_zero() || b.is_zero() {
            continue;
        }
        if sum.capacity() == 0 {
            // GMP asks for a limb more than a sum may need.
            sum = Integer::with_capacity((limbs + 2) * NUMB_BITS as usize);
        }
        if term.is_negative() {
            sum -= a * b;
        } else {
            sum += a * b;
        }
    }
    sum
}
