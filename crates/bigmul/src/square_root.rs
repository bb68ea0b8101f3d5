//! Square roots by Newton's method. The bounds are proved in `docs/bounds/multiplication.md`.

use crate::division::{GUARD, NEWTON_BITS};
use crate::pieces::{bit_len, power_of_two, scaled};
use crate::{Kernel, kernel};
use rug::{Complete, Integer};

/// The floor of the square root.
///
/// # Panics
///
/// If `a` is negative.
pub fn sqrt(a: &Integer) -> Integer {
    kernel().sqrt(a)
}

/// An integer that differs from `2^shift / sqrt(a)` by less than 2.
///
/// It is cheapest when `a` is short. Multiplied by `a`, it gives the square root.
///
/// # Panics
///
/// If `a` is not positive.
pub fn rsqrt_approx(a: &Integer, shift: u64) -> Integer {
    kernel().rsqrt_approx(a, shift)
}

/// The `e` for which `a / 4^e` is in `[1/4, 1)`.
fn root_bits(a: &Integer) -> i64 {
    (bit_len(a) + 1) / 2
}

impl Kernel {
    pub(crate) fn sqrt(self, a: &Integer) -> Integer {
        assert!(!a.is_negative(), "square root of a negative number");
        let bits = root_bits(a);
        if self == Kernel::Gmp || bits < 8 * NEWTON_BITS {
            return a.sqrt_ref().complete();
        }
        let half = bits / 2 + GUARD;
        let inverse = self.inverse_root(a, half);
        // Within 3 of the root's first `half` bits.
        let top = scaled(
            &self.mul(&scaled(a, half + GUARD - 2 * bits), &inverse),
            -half - GUARD,
        );
        // One step of Newton's method, on a over 4^(bits - half), comes within 2 of the root.
        let excess = self.residual(scaled(a, 2 * (half - bits)), &top, &top, half + 3);
        let step = scaled(&self.mul(&excess, &inverse), bits - 3 * half - 1);
        let mut root = scaled(&top, bits - half) + step;

        let mut remainder = self.residual(a.clone(), &root, &root, bits + 3);
        while remainder.is_negative() {
            root -= 1;
            remainder += scaled(&root, 1) + 1;
        }
        while remainder > scaled(&root, 1) {
            remainder -= scaled(&root, 1) + 1;
            root += 1;
        }
        root
    }

    pub(crate) fn rsqrt_approx(self, a: &Integer, shift: u64) -> Integer {
        assert!(
            a.is_positive(),
            "inverse square root of a number that is not positive"
        );
        let bits = i64::try_from(shift).expect("a result too long for memory") - root_bits(a);
        // With negative `bits` the true value is at most 1.
        if bits < 0 {
            Integer::new()
        } else {
            self.inverse_root(a, bits)
        }
    }

    /// `2^bits / sqrt(α)` to within 1.1, where `α` in `[1/4, 1)` is `a` over a power of four.
    fn inverse_root(self, a: &Integer, bits: i64) -> Integer {
        let point = (2 * root_bits(a)).min(bits + GUARD);
        let cut = scaled(a, point - 2 * root_bits(a));
        if bits < NEWTON_BITS / 2 {
            return (power_of_two(2 * bits + point) / cut).sqrt();
        }
        // With ε = 1 - αy² and |ε| < 2^(2 - half): |1/sqrt(α) - y(1 + ε/2)| < 2^(4 - 2 half).
        let half = bits / 2 + GUARD;
        let y = self.inverse_root(a, half);
        let square = self.mul(&y, &y);
        let error = self.residual(
            power_of_two(point + 2 * half),
            &cut,
            &square,
            point + half + 2,
        );
        drop((cut, square));
        let correction = self.mul(&y, &scaled(&error, bits + GUARD - point - 2 * half));
        scaled(&y, bits - half) + scaled(&correction, -half - GUARD - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Source, on_every_kernel};

    #[test]
    fn square_roots_match_gmp() {
        let mut source = Source::new(8);
        for most in Source::sizes(300_000) {
            let square = source.nonzero_up_to(most).square();
            for a in [
                source.signed_up_to(2 * most).abs(),
                square.clone() - 1,
                square,
            ] {
                assert!(
                    on_every_kernel(|kernel| kernel.sqrt(&a)) == a.sqrt(),
                    "up to {most} bits"
                );
            }
        }
    }

    #[test]
    fn inverse_roots_keep_their_bound() {
        let mut source = Source::new(9);
        for most in Source::sizes(300_000) {
            for a in [
                source.nonzero_up_to(most).abs(),
                source.nonzero_up_to(14).abs(),
            ] {
                let shift = source.below(2 * most);
                let tenths: Integer = on_every_kernel(|kernel| kernel.rsqrt_approx(&a, shift)) * 10;
                let truth = ((Integer::from(100) << (2 * shift as usize)) / a).sqrt();
                assert!(
                    (-10..=11).contains(&(tenths - truth).to_i32().unwrap()),
                    "up to {most} bits"
                );
            }
        }
    }
}
