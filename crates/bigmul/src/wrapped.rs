//! Parts of products, for about half the cost of whole ones. Every result here is exact.

use crate::operands::Operands;
use crate::pieces::{LIMB_BITS, bit_len, bit_range, keep_low, power_of_two, scaled};
use crate::{Kernel, Plan, vector};
use rug::Integer;
use std::slice;

/// A number below `2^bits` that is congruent to `|a|` modulo `2^bits - 1`.
fn fold(mut a: Integer, bits: i64) -> Integer {
    a.abs_mut();
    while bit_len(&a) > bits {
        let high = scaled(&a, -bits);
        keep_low(&mut a, bits);
        a += high;
    }
    a
}

fn limbs_for(bits: i64) -> usize {
    (bits / LIMB_BITS + 1) as usize
}

impl Kernel {
    /// `c - ab`, given that it is less than `2^bits` in absolute value.
    pub(crate) fn residual(self, c: Integer, a: &Integer, b: &Integer, bits: i64) -> Integer {
        let limbs = limbs_for((bits + 2).max(bit_len(a)).max(bit_len(b)));
        // With one factor short, the whole product is hardly longer, and can be cut into pieces.
        let saves = 8 * bit_len(a).min(bit_len(b)) > bit_len(a).max(bit_len(b));
        let wrapped = saves.then(|| vector::wrapped_products(self, slice::from_ref(a), b, limbs));
        let Some((limbs, mut products)) = wrapped.flatten() else {
            return c - self.mul(a, b);
        };
        let product = products.swap_remove(0);
        let difference = if a.is_negative() == b.is_negative() {
            c - product
        } else {
            c + product
        };
        // The modulus exceeds 2^(bits + 2), so the residue nearest to zero is the answer.
        let (modulus_bits, negative) = (limbs as i64 * LIMB_BITS, difference.is_negative());
        let mut residue = fold(difference, modulus_bits);
        if bit_len(&residue) == modulus_bits {
            residue = residue + 1 - power_of_two(modulus_bits);
        }
        if negative { -residue } else { residue }
    }

    /// Bits `start..start + len` of each `factor * common`, for numbers that are not negative.
    pub(crate) fn middle_products(
        self,
        factors: &[Integer],
        common: &Integer,
        start: i64,
        len: i64,
    ) -> Vec<Integer> {
        const GUARD: i64 = 64;
        let longest = factors.iter().map(bit_len).max().unwrap_or(0);
        // What wraps around is below 2^(start - GUARD).
        let bits = (start + len)
            .max(longest + bit_len(common) - start + GUARD)
            .max(longest);
        let wrapped = (start >= GUARD)
            .then(|| vector::wrapped_products(self, factors, common, limbs_for(bits)));
        let Some((limbs, products)) = wrapped.flatten() else {
            let mut plan = Plan::new();
            for index in 0..factors.len() {
                plan.add(index, 0);
                plan.finish_sum();
            }
            let products =
                Operands::with(factors, &[common], |operands| self.dots(&plan, operands));
            return products
                .iter()
                .map(|product| bit_range(product, start, len))
                .collect();
        };
        let middle = |(product, factor): (Integer, &Integer)| {
            let folded = fold(product, limbs as i64 * LIMB_BITS);
            // A carry into bit `start` would have left the guard bits all zero.
            let may_have_carried = bit_range(&folded, start - GUARD, GUARD).is_zero();
            bit_range(
                &if may_have_carried {
                    self.mul(factor, common)
                } else {
                    folded
                },
                start,
                len,
            )
        };
        products.into_iter().zip(factors).map(middle).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Source;
    use rug::Complete;

    #[test]
    fn residuals_are_exact() {
        let mut source = Source::new(3);
        for kernel in Kernel::supported() {
            for _ in 0..200 {
                let bits = 20_000 + source.below(100_000);
                let (a, b) = (source.signed(bits), source.signed(bits * 2 / 3));
                let residual = if source.below(2) == 0 {
                    source.signed(bits)
                } else {
                    source.signed_up_to(3)
                };
                let c = (&a * &b).complete() + &residual;
                assert!(
                    kernel.residual(c, &a, &b, bits as i64) == residual,
                    "{kernel}, {bits} bits"
                );
            }
        }
    }

    #[test]
    fn middle_products_are_exact() {
        let mut source = Source::new(4);
        for kernel in Kernel::supported() {
            for _ in 0..100 {
                let bits = 20_000 + source.below(100_000);
                let factors = [
                    source.natural(bits),
                    source.natural(bits),
                    source.natural(bits / 2),
                    Integer::new(),
                ];
                let (common, half) = (source.natural(bits / 2), bits as i64 / 2);
                let expected = factors
                    .each_ref()
                    .map(|factor| bit_range(&(factor * &common).complete(), half, half));
                assert!(
                    kernel.middle_products(&factors, &common, half, half) == expected,
                    "{kernel}, {bits} bits"
                );
            }
        }
    }
}
