//! Division by Newton's method. The bounds are proved in `docs/bounds/multiplication.md`.

use crate::pieces::{LIMB_BITS, bit_len, bit_range, join_pieces, power_of_two, scaled};
use crate::{Kernel, kernel};
use rug::{Complete, Integer};

/// GMP divides if the divisor or the quotient has fewer bits. This must not depend on the kernel,
/// since approximate results would too. Tests lower it to reach deep recursions quickly.
pub(crate) const NEWTON_BITS: i64 = if cfg!(test) { 256 } else { 6000 };
/// The bits that are kept beyond those that matter, wherever a number is cut.
pub(crate) const GUARD: i64 = 8;

/// The quotient `a / b` rounded towards zero, and the remainder, which has the sign of `a`.
///
/// # Panics
///
/// If `b` is zero.
pub fn div_rem(a: &Integer, b: &Integer) -> (Integer, Integer) {
    kernel().div_rem(a, b)
}

/// An integer that differs from `a * 2^shift / b` by less than 2.
///
/// Only as many bits of `a` and `b` are read as the quotient has.
///
/// # Panics
///
/// If `b` is zero.
pub fn div_approx(a: &Integer, b: &Integer, shift: i64) -> Integer {
    kernel().div_approx(a, b, shift)
}

/// The first `bits` bits of `|a|`, or all if there are fewer, and how many were dropped.
fn leading(a: &Integer, bits: i64) -> (Integer, i64) {
    let dropped = (bit_len(a) - bits).max(0);
    (bit_range(a, dropped, bits), dropped)
}

impl Kernel {
    pub(crate) fn div_rem(self, a: &Integer, b: &Integer) -> (Integer, Integer) {
        if self == Kernel::Gmp || bit_len(b).min(bit_len(a) - bit_len(b)) < 2 * NEWTON_BITS {
            return a.div_rem_ref(b).complete();
        }
        let (dividend, divisor) = (a.as_abs(), b.as_abs());
        let mut quotient = self.div_approx(&dividend, &divisor, 0);
        let remainder = self.residual(a.abs_ref().complete(), &quotient, &divisor, bit_len(b) + 1);
        let (correction, remainder) = remainder.div_rem_floor_ref(&divisor).complete();
        quotient += correction;
        (
            if a.is_negative() == b.is_negative() {
                quotient
            } else {
                -quotient
            },
            if a.is_negative() {
                -remainder
            } else {
                remainder
            },
        )
    }

    pub(crate) fn div_approx(self, a: &Integer, b: &Integer, shift: i64) -> Integer {
        assert!(!b.is_zero(), "division by zero");
        // The quotient is below 2^bits.
        let bits = shift.saturating_add(bit_len(a) - bit_len(b) + 1);
        if bits <= 0 || a.is_zero() {
            return Integer::new();
        }
        // Cutting the divisor moves the quotient by less than 2^(1 - GUARD).
        let (divisor, dropped) = leading(b, bits + GUARD);
        let shift = shift - dropped;
        let quotient = if bit_len(&divisor) < NEWTON_BITS {
            scaled(&a.as_abs(), shift) / divisor
        } else {
            self.divide_in_blocks(a, shift, &divisor, bits)
        };
        if a.is_negative() == b.is_negative() {
            quotient
        } else {
            -quotient
        }
    }

    /// `|a| 2^shift / b`, which is below `2^(bits + 1)`, to within 1.1.
    fn divide_in_blocks(self, a: &Integer, shift: i64, b: &Integer, bits: i64) -> Integer {
        let len = bit_len(b);
        let blocks = (bits / len + 1).max(2);
        let block_limbs = bits / blocks / LIMB_BITS + 1;
        let block = block_limbs * LIMB_BITS;
        let reciprocal = self.reciprocal(b, block + GUARD);
        let mut digits = vec![Integer::new(); blocks as usize];
        let mut remainder = bit_range(a, (blocks - 1) * block - shift, len + block + 1);
        for index in (0..blocks).rev() {
            // |remainder| < 2^(block + 1) b, so the digit is within 1 + 2^(3 - GUARD) of the ratio.
            let top = scaled(&remainder, GUARD - len);
            let digit = scaled(&self.mul(&top, &reciprocal), -block - 2 * GUARD);
            if index > 0 {
                drop(top);
                remainder = self.residual(remainder, &digit, b, len + 1) << block as usize;
                remainder += bit_range(a, (index - 1) * block - shift, block);
            }
            digits[index as usize] = digit;
        }
        join_pieces(&mut digits, block_limbs as usize)
    }

    /// `2^bits / β` to within 1.1, where `β` in `[1/2, 1)` is `b` over a power of two.
    fn reciprocal(self, b: &Integer, bits: i64) -> Integer {
        let (b, _) = leading(b, bits + GUARD);
        let len = bit_len(&b);
        if bits < NEWTON_BITS {
            return power_of_two(len + bits) / b;
        }
        // With ε = 1 - βy and |ε| < 2^(1 - half): 1/β - y(1 + ε) = ε²/β < 2^(3 - 2 half).
        let half = bits / 2 + GUARD;
        let y = self.reciprocal(&b, half);
        let error = self.residual(power_of_two(len + half), &b, &y, len + 1);
        let correction = self.mul(&y, &scaled(&error, bits + GUARD - len - half));
        scaled(&y, bits - half) + scaled(&correction, -half - GUARD)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Source, on_every_kernel};

    #[test]
    fn quotients_and_remainders_match_gmp() {
        let mut source = Source::new(5);
        for most in Source::sizes(400_000) {
            let (b, quotient) = (source.nonzero_up_to(most), source.signed_up_to(most));
            let multiple = (&b * &quotient).complete();
            for a in [
                source.signed_up_to(2 * most),
                multiple.clone() - 1,
                multiple,
            ] {
                assert!(
                    on_every_kernel(|kernel| kernel.div_rem(&a, &b))
                        == a.div_rem_ref(&b).complete()
                );
            }
        }
    }

    #[test]
    fn approximate_quotients_keep_their_bound() {
        let mut source = Source::new(6);
        for most in Source::sizes(400_000) {
            let (a, b) = (source.signed_up_to(most), source.nonzero_up_to(most));
            let shift = source.below(4 * most) as i64 - most as i64;
            let quotient = on_every_kernel(|kernel| kernel.div_approx(&a, &b, shift));
            let (a, b) = (scaled(&a, shift.max(0)), scaled(&b, (-shift).max(0)));
            assert!(
                (a - quotient * &b).abs() * 10 < b.abs() * 11,
                "up to {most} bits"
            );
        }
        assert_eq!(
            div_approx(&Integer::from(7), &Integer::from(1 << 20), i64::MIN),
            0
        );
    }

    #[test]
    fn reciprocals_keep_their_bound() {
        let mut source = Source::new(7);
        for most in Source::sizes(100_000) {
            let (b, bits) = (source.nonzero_up_to(most).abs(), source.below(most) as i64);
            let x = on_every_kernel(|kernel| kernel.reciprocal(&b, bits));
            assert!((power_of_two(bit_len(&b) + bits) - x * &b).abs() * 10 < b * 11);
        }
    }
}
