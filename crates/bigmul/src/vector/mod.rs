//! The vector kernels of x86-64, and the choice among their methods.

#![expect(unsafe_code, reason = "intrinsics, and limbs shared with GMP")]

mod batch;
mod butterflies;
mod class;
mod combine;
mod convolve;
mod cost;
pub(crate) mod lanes;
mod limbs;
mod primes;
mod roots;
mod schoolbook;
mod scratch;
mod shape;
mod simd;
mod split;
#[cfg(test)]
mod tests;

use crate::gmp_dots::{self, nonzero_lengths, product_cost};
use crate::operands::Operands;
use crate::pieces::add_to;
use crate::threads::{collect_ranges, worth_threads};
use crate::{Kernel, Plan};
use batch::Batch;
use class::{Class, LongSum, budget_words};
use cost::Work;
use rug::Integer;
use shape::Shape;
use simd::{Avx2, Ifma};

fn run(kernel: Kernel, batch: &Batch<'_>, parallel: bool) -> Vec<Integer> {
    const CHECKED: &str = "only a supported kernel is chosen";
    match kernel {
        Kernel::Avx512Ifma => batch.run(Ifma::new().expect(CHECKED), parallel),
        _ => batch.run(Avx2::new().expect(CHECKED), parallel),
    }
}

/// The sums of a plan, each by the method that seems cheapest.
pub(crate) fn dots(kernel: Kernel, plan: &Plan, operands: Operands<'_>) -> Vec<Integer> {
    let least = cost::least_transformed_limbs(kernel);
    let long_terms = nonzero_lengths(plan.terms(), operands).filter(|&(short, _)| short >= least);
    if long_terms.map(|(short, long)| short + long).sum::<usize>() < cost::least_total_limbs(kernel)
    {
        return untransformed(kernel, plan, operands);
    }
    let is_long = |&term: &_| operands.lengths(term).0 >= least;
    let long_plan;
    let long = if plan.terms().iter().all(is_long) {
        plan
    } else {
        long_plan = plan.filter(|_, term| is_long(&term));
        &long_plan
    };
    let mut sums: Vec<_> = (long.sums().enumerate())
        .filter_map(|(index, terms)| {
            let lengths = terms.iter().map(|&term| operands.lengths(term));
            Some(LongSum {
                index,
                terms,
                limbs: lengths.map(|(short, long)| short + long).max()?,
            })
        })
        .collect();
    sums.sort_by_key(|sum| std::cmp::Reverse(sum.limbs));
    let budget_words = budget_words(sums[0].limbs, sums.iter().map(|sum| sum.limbs).sum());
    // The more terms there are to share transforms, the more padding is worth it.
    let least_tenths = if long.terms().len() < 3 * sums.len() {
        7
    } else {
        4
    };

    let mut results = vec![Integer::new(); plan.len()];
    let mut transformed = vec![false; plan.len()];
    let mut terms_left = plan.terms().len();
    let mut rest = &sums[..];
    while let Some(largest) = rest.first() {
        let sums;
        (sums, rest) = rest
            .split_at(rest.partition_point(|sum| 10 * sum.limbs >= least_tenths * largest.limbs));
        let class = Class {
            kernel,
            sums,
            operands,
            budget_words,
        };
        if let Some(layout) = class.layout() {
            class.run(layout, &mut results);
            for sum in sums {
                transformed[sum.index] = true;
                terms_left -= sum.terms.len();
            }
        }
    }
    if terms_left == plan.terms().len() {
        return untransformed(kernel, plan, operands);
    }
    if terms_left > 0 {
        let others = plan.filter(|index, term| !(transformed[index] && is_long(&term)));
        for (result, other) in results
            .iter_mut()
            .zip(untransformed(kernel, &others, operands))
        {
            add_to(result, other);
        }
    }
    results
}

/// The sums by the vector schoolbook or by GMP, whichever is cheaper.
fn untransformed(kernel: Kernel, plan: &Plan, operands: Operands<'_>) -> Vec<Integer> {
    if kernel == Kernel::Avx512Ifma {
        let (mut by_gmp, mut by_schoolbook) = (0.0, 60.0);
        for terms in plan.sums() {
            let mut limbs = 0;
            for (short, long) in nonzero_lengths(terms, operands) {
                by_gmp += product_cost(short, long);
                by_schoolbook += cost::schoolbook_term(short, long);
                limbs = limbs.max(short + long);
            }
            by_schoolbook += cost::schoolbook_sum(limbs);
        }
        if by_schoolbook < by_gmp
            && let Some(simd) = Ifma::new()
        {
            return collect_ranges(plan.len(), by_schoolbook, |range| {
                schoolbook::sums(simd, plan, range, operands)
            });
        }
    }
    gmp_dots::sums(plan, operands)
}

/// A number `n >= limbs` and the products `|factor * common|` modulo `2^(64n) - 1`, not reduced,
/// if that is cheaper than whole products.
pub(crate) fn wrapped_products(
    kernel: Kernel,
    factors: &[Integer],
    common: &Integer,
    limbs: usize,
) -> Option<(usize, Vec<Integer>)> {
    let longest = factors.iter().map(|factor| factor.as_limbs().len()).max()?;
    let common = common.as_limbs();
    let (short, long) = (longest.min(common.len()), longest.max(common.len()));
    if kernel == Kernel::Gmp || long > limbs || short < cost::least_transformed_limbs(kernel) {
        return None;
    }
    let count = factors.len();
    let work = Work {
        operands: count + 1,
        terms: count,
        sums: count,
    };
    let shapes =
        Shape::holding(limbs, 1).map(|shape| (shape, cost::transforms(kernel, shape, work)));
    let (shape, cost) = shapes.min_by(|a, b| a.1.total_cmp(&b.1))?;
    if cost > count as f64 * cost::untransformed(kernel, short, long) {
        return None;
    }
    let batches = shape
        .scratch_words(count + 1, count)
        .div_ceil(budget_words(2 * limbs, count * limbs));
    let products = factors.chunks(count.div_ceil(batches)).flat_map(|factors| {
        let mut plan = Plan::new();
        for index in 0..factors.len() {
            plan.add(index, factors.len());
            plan.finish_sum();
        }
        let operands = factors
            .iter()
            .map(Integer::as_limbs)
            .chain([common])
            .collect();
        run(
            kernel,
            &Batch {
                shape,
                operands,
                plan,
            },
            worth_threads(cost),
        )
    });
    Some((shape.limbs(), products.collect()))
}
