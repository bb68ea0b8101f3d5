//! Four or eight words with AVX-512 IFMA. Two narrow products take as long as one wide one.

use super::BITS;
use super::words::{Words, words};
use crate::vector::simd::{Ifma, Simd};
use std::arch::x86_64::*;

/// A multiplier is its digit shifted up by this much, so that IFMA splits a product at a digit.
const SPARE: u64 = 52 - BITS;

type Z = __m512i;
words! {
    Eight(Ifma), Avx512Ifma, Z, 8;
    fn splat(word: u64) -> Z { _mm512_set1_epi64(word as i64) }
    fn add(a: Z, b: Z) -> Z { _mm512_add_epi64(a, b) }
    fn sub(a: Z, b: Z) -> Z { _mm512_sub_epi64(a, b) }
    fn and(a: Z, b: Z) -> Z { _mm512_and_si512(a, b) }
    fn shl(a: Z, count: u64) -> Z { _mm512_sllv_epi64(a, _mm512_set1_epi64(count as i64)) }
    fn shr_signed(a: Z, count: u64) -> Z { _mm512_srav_epi64(a, _mm512_set1_epi64(count as i64)) }
    fn permute(a: Z, lanes: Z) -> Z { _mm512_permutexvar_epi64(lanes, a) }
    fn negative(a: Z) -> u8 { _mm512_movepi64_mask(a) }
    fn common_bits(a: Z, b: Z) -> u8 { _mm512_test_epi64_mask(a, b) }
    fn add_where(mask: u8, a: Z, b: Z) -> Z { _mm512_mask_add_epi64(a, mask, a, b) }
    fn sub_where(mask: u8, a: Z, b: Z) -> Z { _mm512_mask_sub_epi64(a, mask, a, b) }
    fn select(mask: u8, chosen: Z, others: Z) -> Z { _mm512_mask_blend_epi64(mask, others, chosen) }

    fn to_multiplicand(digits: Z) -> Z { digits }
    fn to_digits(multiplicand: Z) -> Z { multiplicand }
    fn to_multipliers(digits: Z) -> Z { _mm512_slli_epi64::<{ SPARE as _ }>(digits) }
    fn to_multiplier(digit: u64) -> u64 { digit << SPARE }
    fn to_digit(multiplier: u64) -> u64 { multiplier >> SPARE }
    fn add_halves(sums: [Z; 2], a: Z, b: Z) -> [Z; 2] {
        [_mm512_madd52lo_epu64(sums[0], a, b), _mm512_madd52hi_epu64(sums[1], a, b)]
    }
    fn settle(sums: [Z; 2], _count: i64) -> [Z; 2] {
        [_mm512_srai_epi64::<{ SPARE as _ }>(sums[0]), sums[1]]
    }
    fn high_product(a: Z, b: Z) -> Z { _mm512_madd52hi_epu64(Self::ZERO, a, b) }
    fn low_product(a: Z, b: Z) -> Z { _mm512_madd52lo_epu64(Self::ZERO, a, b) }
}

type Y = __m256i;
words! {
    Four(Ifma), Avx512Ifma, Y, 4;
    fn splat(word: u64) -> Y { _mm256_set1_epi64x(word as i64) }
    fn add(a: Y, b: Y) -> Y { _mm256_add_epi64(a, b) }
    fn sub(a: Y, b: Y) -> Y { _mm256_sub_epi64(a, b) }
    fn and(a: Y, b: Y) -> Y { _mm256_and_si256(a, b) }
    fn shl(a: Y, count: u64) -> Y { _mm256_sllv_epi64(a, _mm256_set1_epi64x(count as i64)) }
    fn shr_signed(a: Y, count: u64) -> Y { _mm256_srav_epi64(a, _mm256_set1_epi64x(count as i64)) }
    fn permute(a: Y, lanes: Y) -> Y { _mm256_permutexvar_epi64(lanes, a) }
    fn negative(a: Y) -> u8 { _mm256_movepi64_mask(a) }
    fn common_bits(a: Y, b: Y) -> u8 { _mm256_test_epi64_mask(a, b) }
    fn add_where(mask: u8, a: Y, b: Y) -> Y { _mm256_mask_add_epi64(a, mask, a, b) }
    fn sub_where(mask: u8, a: Y, b: Y) -> Y { _mm256_mask_sub_epi64(a, mask, a, b) }
    fn select(mask: u8, chosen: Y, others: Y) -> Y { _mm256_mask_blend_epi64(mask, others, chosen) }

    fn to_multiplicand(digits: Y) -> Y { digits }
    fn to_digits(multiplicand: Y) -> Y { multiplicand }
    fn to_multipliers(digits: Y) -> Y { _mm256_slli_epi64::<{ SPARE as _ }>(digits) }
    fn to_multiplier(digit: u64) -> u64 { digit << SPARE }
    fn to_digit(multiplier: u64) -> u64 { multiplier >> SPARE }
    fn add_halves(sums: [Y; 2], a: Y, b: Y) -> [Y; 2] {
        [_mm256_madd52lo_epu64(sums[0], a, b), _mm256_madd52hi_epu64(sums[1], a, b)]
    }
    fn settle(sums: [Y; 2], _count: i64) -> [Y; 2] {
        [_mm256_srai_epi64::<{ SPARE as _ }>(sums[0]), sums[1]]
    }
    fn high_product(a: Y, b: Y) -> Y { _mm256_madd52hi_epu64(Self::ZERO, a, b) }
    fn low_product(a: Y, b: Y) -> Y { _mm256_madd52lo_epu64(Self::ZERO, a, b) }
}
