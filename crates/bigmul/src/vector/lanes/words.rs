//! What rows need of an instruction set.

use crate::Kernel;

/// A proof that the processor has a kernel's instructions, and arithmetic in one width. Masks have
/// a bit for each lane.
///
/// # Safety
///
/// `V` is exactly `LANES` words of 64 bits, and is valid for any bits.
pub unsafe trait Words: Copy + 'static {
    type V: Copy;
    const LANES: usize;
    const KERNEL: Kernel;
    /// IFMA reads a negative digit as 2^52 more, and scales its low halves, so that they cannot
    /// share a sum with high ones.
    const IS_IFMA: bool = matches!(Self::KERNEL, Kernel::Avx512Ifma);
    // SAFETY: by the trait's contract, zero bits are a vector.
    const ZERO: Self::V = unsafe { std::mem::zeroed() };

    fn detect() -> Option<Self>;
    /// Runs `work` with the instructions enabled. Only code inlined into it can use them.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;

    fn splat(self, word: u64) -> Self::V;
    fn add(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub(self, a: Self::V, b: Self::V) -> Self::V;
    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    /// Shifts by 64 or more give zero.
    fn shl(self, a: Self::V, count: u64) -> Self::V;
    fn shr_signed(self, a: Self::V, count: u64) -> Self::V;
    fn permute(self, a: Self::V, lanes: Self::V) -> Self::V;
    fn negative(self, a: Self::V) -> u8;
    /// The lanes in which both have some bit set.
    fn common_bits(self, a: Self::V, b: Self::V) -> u8;
    fn add_where(self, mask: u8, a: Self::V, b: Self::V) -> Self::V;
    fn sub_where(self, mask: u8, a: Self::V, b: Self::V) -> Self::V;
    fn select(self, mask: u8, chosen: Self::V, others: Self::V) -> Self::V;

    /// Digits in [−2^51, 2^51), in the form that products take. Zero keeps its bits.
    fn to_multiplicand(self, digits: Self::V) -> Self::V;
    fn to_digits(self, multiplicand: Self::V) -> Self::V;
    /// The same for the digits of factors, which are in [0, 2^48), and for a single one.
    fn to_multipliers(self, digits: Self::V) -> Self::V;
    fn to_multiplier(self, digit: u64) -> u64;
    fn to_digit(self, multiplier: u64) -> u64;
    /// Splits a product as low + 2^48·high, with |low| < 2^48, and adds each half to its sum.
    fn add_halves(self, sums: [Self::V; 2], multiplicand: Self::V, digit: Self::V) -> [Self::V; 2];
    /// The values of sums to which `count` more products were added than subtracted.
    fn settle(self, sums: [Self::V; 2], count: i64) -> [Self::V; 2];
    /// At most 1 below a·b/2^52, and not above it. This reads the low 52 bits of each.
    fn high_product(self, a: Self::V, b: Self::V) -> Self::V;
    /// a·b modulo 2^52, with any higher bits.
    fn low_product(self, a: Self::V, b: Self::V) -> Self::V;

    #[inline(always)]
    fn lanes(vector: &Self::V) -> &[u64] {
        // SAFETY: by the trait's contract, the vector is `LANES` words.
        unsafe { std::slice::from_raw_parts(std::ptr::from_ref(vector).cast(), Self::LANES) }
    }

    #[inline(always)]
    fn lanes_mut(vector: &mut Self::V) -> &mut [u64] {
        // SAFETY: as above, and it is valid for any bits.
        unsafe { std::slice::from_raw_parts_mut(std::ptr::from_mut(vector).cast(), Self::LANES) }
    }
}

macro_rules! words {
    ($name:ident($token:ident), $kernel:ident, $vector:ty, $lanes:literal; $(fn $method:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        #[derive(Clone, Copy)]
        pub struct $name($token);

        // SAFETY: the vector type is so many words, valid for any bits.
        unsafe impl Words for $name {
            type V = $vector;
            const LANES: usize = $lanes;
            const KERNEL: crate::Kernel = crate::Kernel::$kernel;

            fn detect() -> Option<Self> {
                $token::new().map(Self)
            }

            #[inline(always)]
            fn enter<R>(self, work: impl FnOnce() -> R) -> R {
                self.0.enter(work)
            }

            $(#[inline(always)]
            #[allow(unused_unsafe, reason = "some methods only call others")]
            fn $method(self, $($argument: $type),*) -> $result {
                // SAFETY: the token exists only if the processor has the instructions.
                unsafe { $body }
            })*
        }
    };
}
pub(super) use words;

#[cfg(test)]
mod tests {
    use super::super::{Eight, Four, FourDoubles};
    use super::*;

    /// The ends of the ranges, and values whose products are ties.
    fn edges(bits: u32) -> [u64; 9] {
        let (end, half) = (1 << bits, 1 << (bits - 1));
        [0, 1, 2, 3, 1 << 26, half - 1, half, half + 1, end - 1]
    }

    fn check<S: Words>() {
        let Some(simd) = S::detect() else { return };
        let first = |vector: S::V| S::lanes(&vector)[0];
        for (a, b) in edges(52)
            .into_iter()
            .flat_map(|a| edges(52).map(|b| (a, b)))
        {
            let (x, y) = (simd.splat(a | 0xabc << 52), simd.splat(b | 0xdef << 52));
            let product = u128::from(a) * u128::from(b);
            let high = u128::from(first(simd.high_product(x, y))) << 52;
            assert!(high <= product && product <= high + (1 << 52), "{a} {b}");
            assert_eq!(first(simd.low_product(x, y)) << 12, (product as u64) << 12);
        }
        for (a, b) in edges(52)
            .into_iter()
            .flat_map(|a| edges(48).map(|b| (a, b)))
        {
            let signed = (a << 12) as i64 >> 12;
            let x = simd.to_multiplicand(simd.splat(signed as u64));
            let y = simd.to_multiplier(b);
            assert_eq!(first(simd.to_multipliers(simd.splat(b))), y);
            assert_eq!(
                (first(simd.to_digits(x)), simd.to_digit(y)),
                (signed as u64, b)
            );
            let halves = simd.settle(simd.add_halves([S::ZERO; 2], x, simd.splat(y)), 1);
            let [low, high] = halves.map(|half| i128::from(first(half) as i64));
            let read = if S::IS_IFMA { a as i64 } else { signed };
            assert_eq!(low + (high << 48), i128::from(read) * i128::from(b));
            assert!(low.abs() < 1 << 48);
        }
    }

    #[test]
    fn products_match_plain_integers_at_the_edges() {
        check::<FourDoubles>();
        check::<Four>();
        check::<Eight>();
    }
}
