//! Products, powers and batches of dot products.

use crate::operands::Operands;
use crate::power::by_squaring;
use crate::{Kernel, Plan, Term, gmp_dots, kernel, vector};
use rug::{Complete, Integer};
use std::borrow::Borrow;
use std::sync::LazyLock;

/// A single product with a factor of fewer limbs does not repay any conversion.
const LEAST_SINGLE_LIMBS: usize = 8;
/// Products of fewer pairs of limbs go straight to GMP: each of many, and all of a few together.
const TINY_TERM_AREA: usize = 25;
const TINY_TOTAL_AREA: usize = 400;

/// The product `a * b`. A square is cheaper, and is detected.
pub fn mul(a: &Integer, b: &Integer) -> Integer {
    kernel().mul(a, b)
}

/// The power `a^e`, with `0^0 = 1`. As in GMP, a result too long for memory aborts.
pub fn pow(a: &Integer, e: u64) -> Integer {
    kernel().pow(a, e)
}

/// The sums of `plan`, whose terms index `left` and `right`.
///
/// Each operand is converted or transformed once, and each sum converted back once, unless that
/// would take more scratch memory than 8 MiB, four times the largest sum, and twice all the sums.
/// Zero, short and very unequal operands are cheap. Long work is shared over rayon's current pool.
///
/// # Panics
///
/// If the plan names an operand that is not there.
pub fn dots<A, B>(plan: &Plan, left: &[A], right: &[B]) -> Vec<Integer>
where
    A: Borrow<Integer> + Sync,
    B: Borrow<Integer> + Sync,
{
    let (left_limbs, right_limbs) = (longest(left), longest(right));
    let area = left_limbs.saturating_mul(right_limbs);
    if area < TINY_TERM_AREA || area.saturating_mul(plan.terms().len()) < TINY_TOTAL_AREA {
        let factors = |term: Term| [left[term.left()].borrow(), right[term.right()].borrow()];
        return plan
            .sums()
            .map(|terms| gmp_dots::sum(terms, left_limbs + right_limbs, factors))
            .collect();
    }
    Operands::with(left, right, |operands| kernel().dots(plan, operands))
}

fn longest<A: Borrow<Integer>>(operands: &[A]) -> usize {
    operands
        .iter()
        .map(|operand| operand.borrow().as_limbs().len())
        .max()
        .unwrap_or(0)
}

impl Kernel {
    pub(crate) fn dots(self, plan: &Plan, operands: Operands<'_>) -> Vec<Integer> {
        if self == Kernel::Gmp {
            gmp_dots::sums(plan, operands)
        } else {
            vector::dots(self, plan, operands)
        }
    }

    pub(crate) fn mul(self, a: &Integer, b: &Integer) -> Integer {
        static SINGLE: LazyLock<Plan> = LazyLock::new(|| {
            let mut plan = Plan::new();
            plan.add(0, 0);
            plan.finish_sum();
            plan
        });
        let (a_limbs, b_limbs) = (a.as_limbs().len(), b.as_limbs().len());
        let shorter = a_limbs.min(b_limbs);
        if shorter < LEAST_SINGLE_LIMBS
            || a_limbs.saturating_mul(b_limbs) < TINY_TOTAL_AREA
            || self == Kernel::Gmp
        {
            return (a * b).complete();
        }
        let b = if std::ptr::eq(a, b) || a == b { a } else { b };
        Operands::with(&[a], &[b], |operands| vector::dots(self, &SINGLE, operands)).swap_remove(0)
    }

    pub(crate) fn pow(self, a: &Integer, e: u64) -> Integer {
        // The factors of two cost only a shift.
        let limbs = a.as_limbs();
        let twos = limbs.iter().position(|&limb| limb != 0).map_or(0, |k| {
            // rug's `find_one` counts in a `u32`.
            k * 8 * size_of_val(&limbs[k]) + limbs[k].trailing_zeros() as usize
        });
        let odd = (a >> twos).complete();
        let power = by_squaring(&odd, e, |a, b| self.mul(a, b)).unwrap_or_else(|| 1.into());
        power << usize::try_from(e.saturating_mul(twos as u64)).unwrap_or(usize::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Source, on_every_kernel, ones, plain_dots};
    use rug::ops::Pow;

    fn check_product(a: &Integer, b: &Integer) {
        assert!(on_every_kernel(|kernel| kernel.mul(a, b)) == (a * b).complete());
    }

    fn check_dots(plan: &Plan, left: &[Integer], right: &[Integer]) {
        let sums = on_every_kernel(|kernel| {
            Operands::with(left, right, |operands| kernel.dots(plan, operands))
        });
        assert!(sums == plain_dots(plan, left, right) && sums == dots(plan, left, right));
    }

    #[test]
    fn every_length_across_the_thresholds() {
        let mut source = Source::new(12);
        for bits in (0..1000).map(|limbs| 64 * limbs) {
            check_product(&ones(bits), &ones(bits));
            check_product(&source.signed(bits + 1), &source.signed(bits));
        }
    }

    #[test]
    fn long_and_unequal_products() {
        let mut source = Source::new(13);
        for bits in Source::sizes(3_000_000) {
            let long = source.signed(bits);
            for short in [bits, bits / 7, bits / 100] {
                check_product(&long, &source.signed_up_to(short));
            }
        }
    }

    #[test]
    fn powers_match_gmp() {
        for (base, e) in [
            (0, 0u32),
            (0, 5),
            (-1, 7),
            (10, 30_001),
            (-24, 9999),
            (7, 0),
        ] {
            let base = Integer::from(base);
            assert!(on_every_kernel(|kernel| kernel.pow(&base, e.into())) == base.pow(e));
        }
        assert_eq!(pow(&Integer::from(-1), u64::MAX), -1);
    }

    #[test]
    fn random_plans_match_plain_sums() {
        let mut source = Source::new(14);
        for bits in Source::sizes(200_000) {
            let plan = source.plan(6, 7, 4);
            let left: Vec<_> = (0..4).map(|_| source.signed_up_to(bits)).collect();
            for right_bits in [bits, bits / 20, (30 * bits).min(400_000)] {
                let right: Vec<_> = (0..4).map(|_| source.signed_up_to(right_bits)).collect();
                check_dots(&plan, &left, &right);
            }
            check_dots(&plan, &left, &left);
        }
    }

    #[test]
    fn long_sums_of_ones_do_not_overflow() {
        for (bits, terms) in [(416, 5000), (4160, 1024), (20_000, 300)] {
            let mut plan = Plan::new();
            for negative in [false, true] {
                (0..terms).for_each(|_| plan.push(0, 0, negative));
                plan.finish_sum();
            }
            check_dots(&plan, &[ones(bits)], &[ones(bits)]);
        }
    }

    #[test]
    fn open_terms_and_empty_sums_add_nothing() {
        let mut plan = Plan::new();
        plan.finish_sum();
        plan.add(0, 0);
        assert_eq!(dots(&plan, &[ones(100_000)], &[ones(100_000)]), [0]);
    }

    #[test]
    fn threads_change_nothing() {
        let mut source = Source::new(15);
        let plan = source.plan(4, 3, 3);
        for (threads, bits) in [(1, 4_000_000), (3, 4_000_000), (3, 300_000)] {
            let operands: Vec<_> = (0..6).map(|i| source.signed(bits + 1000 * i)).collect();
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| check_dots(&plan, &operands[..3], &operands[3..]));
        }
    }
}
