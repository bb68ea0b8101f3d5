//! Vectors of four or of eight words. Two narrow IFMA products take as long as one wide one.

use crate::vector::simd::{Ifma, Simd};
use std::arch::x86_64::*;

/// A proof that the processor has AVX-512 IFMA, and arithmetic in one width. Masks have a bit for
/// each lane.
///
/// # Safety
///
/// `V` is exactly `LANES` words of 64 bits, and is valid for any bits.
pub unsafe trait Words: Copy + 'static {
    type V: Copy;
    const LANES: usize;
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
    /// Adds the low, or the high, half of the product of the low 52 bits.
    fn add_low(self, sum: Self::V, a: Self::V, b: Self::V) -> Self::V;
    fn add_high(self, sum: Self::V, a: Self::V, b: Self::V) -> Self::V;
    fn permute(self, a: Self::V, lanes: Self::V) -> Self::V;
    fn negative(self, a: Self::V) -> u8;
    /// The lanes in which both have some bit set.
    fn common_bits(self, a: Self::V, b: Self::V) -> u8;
    fn add_where(self, mask: u8, a: Self::V, b: Self::V) -> Self::V;
    fn sub_where(self, mask: u8, a: Self::V, b: Self::V) -> Self::V;
    fn select(self, mask: u8, chosen: Self::V, others: Self::V) -> Self::V;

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
    ($name:ident, $vector:ty, $lanes:literal; $(fn $method:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        #[derive(Clone, Copy)]
        pub struct $name(Ifma);

        // SAFETY: the vector type is so many words, valid for any bits.
        unsafe impl Words for $name {
            type V = $vector;
            const LANES: usize = $lanes;

            fn detect() -> Option<Self> {
                Ifma::new().map(Self)
            }

            #[inline(always)]
            fn enter<R>(self, work: impl FnOnce() -> R) -> R {
                self.0.enter(work)
            }

            $(#[inline(always)]
            fn $method(self, $($argument: $type),*) -> $result {
                // SAFETY: the token exists only if the processor has the instructions.
                unsafe { $body }
            })*
        }
    };
}

type Z = __m512i;
words! {
    Eight, Z, 8;
    fn splat(word: u64) -> Z { _mm512_set1_epi64(word as i64) }
    fn add(a: Z, b: Z) -> Z { _mm512_add_epi64(a, b) }
    fn sub(a: Z, b: Z) -> Z { _mm512_sub_epi64(a, b) }
    fn and(a: Z, b: Z) -> Z { _mm512_and_si512(a, b) }
    fn shl(a: Z, count: u64) -> Z { _mm512_sllv_epi64(a, _mm512_set1_epi64(count as i64)) }
    fn shr_signed(a: Z, count: u64) -> Z { _mm512_srav_epi64(a, _mm512_set1_epi64(count as i64)) }
    fn add_low(sum: Z, a: Z, b: Z) -> Z { _mm512_madd52lo_epu64(sum, a, b) }
    fn add_high(sum: Z, a: Z, b: Z) -> Z { _mm512_madd52hi_epu64(sum, a, b) }
    fn permute(a: Z, lanes: Z) -> Z { _mm512_permutexvar_epi64(lanes, a) }
    fn negative(a: Z) -> u8 { _mm512_movepi64_mask(a) }
    fn common_bits(a: Z, b: Z) -> u8 { _mm512_test_epi64_mask(a, b) }
    fn add_where(mask: u8, a: Z, b: Z) -> Z { _mm512_mask_add_epi64(a, mask, a, b) }
    fn sub_where(mask: u8, a: Z, b: Z) -> Z { _mm512_mask_sub_epi64(a, mask, a, b) }
    fn select(mask: u8, chosen: Z, others: Z) -> Z { _mm512_mask_blend_epi64(mask, others, chosen) }
}

type Y = __m256i;
words! {
    Four, Y, 4;
    fn splat(word: u64) -> Y { _mm256_set1_epi64x(word as i64) }
    fn add(a: Y, b: Y) -> Y { _mm256_add_epi64(a, b) }
    fn sub(a: Y, b: Y) -> Y { _mm256_sub_epi64(a, b) }
    fn and(a: Y, b: Y) -> Y { _mm256_and_si256(a, b) }
    fn shl(a: Y, count: u64) -> Y { _mm256_sllv_epi64(a, _mm256_set1_epi64x(count as i64)) }
    fn shr_signed(a: Y, count: u64) -> Y { _mm256_srav_epi64(a, _mm256_set1_epi64x(count as i64)) }
    fn add_low(sum: Y, a: Y, b: Y) -> Y { _mm256_madd52lo_epu64(sum, a, b) }
    fn add_high(sum: Y, a: Y, b: Y) -> Y { _mm256_madd52hi_epu64(sum, a, b) }
    fn permute(a: Y, lanes: Y) -> Y { _mm256_permutexvar_epi64(lanes, a) }
    fn negative(a: Y) -> u8 { _mm256_movepi64_mask(a) }
    fn common_bits(a: Y, b: Y) -> u8 { _mm256_test_epi64_mask(a, b) }
    fn add_where(mask: u8, a: Y, b: Y) -> Y { _mm256_mask_add_epi64(a, mask, a, b) }
    fn sub_where(mask: u8, a: Y, b: Y) -> Y { _mm256_mask_sub_epi64(a, mask, a, b) }
    fn select(mask: u8, chosen: Y, others: Y) -> Y { _mm256_mask_blend_epi64(mask, others, chosen) }
}
