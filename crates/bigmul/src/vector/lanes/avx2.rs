//! Four words with AVX2. Fused products of doubles take the place of IFMA.
//!
//! Between 2^(52+e) and its double, the doubles are the multiples of 2^e, and their bits count
//! them. So adding a constant of that size rounds a product there, and leaves it as an integer.

use super::BITS;
use super::words::{Words, words};
use crate::vector::simd::{Avx2, Simd};
use std::arch::{asm, x86_64::*};

type Y = __m256i;

/// From here to its double, the doubles are the integers.
const INTEGERS: f64 = (1u64 << 52) as f64;
/// The middle of that range, which leaves room for either sign.
const LOW_OFFSET: f64 = 1.5 * INTEGERS;
/// The same for the multiples of 2^48.
const HIGH_OFFSET: f64 = LOW_OFFSET * (1u64 << BITS) as f64;

#[inline(always)]
fn doubles(a: Y) -> __m256d {
    // SAFETY: both types are 32 bytes, valid for any bits.
    unsafe { std::mem::transmute(a) }
}

#[inline(always)]
fn bits(a: __m256d) -> Y {
    // SAFETY: as above.
    unsafe { std::mem::transmute(a) }
}

#[inline(always)]
fn constant(value: f64) -> __m256d {
    // SAFETY: as above.
    unsafe { std::mem::transmute([value; 4]) }
}

/// All ones in the lanes of a mask.
#[inline(always)]
fn spread(mask: u8) -> Y {
    static LANES: [[i64; 4]; 16] = {
        let (mut lanes, mut at) = ([[0; 4]; 16], 0);
        while at < 64 {
            lanes[at / 4][at % 4] = -(((at / 4) >> (at % 4)) as i64 & 1);
            at += 1;
        }
        lanes
    };
    // SAFETY: as above.
    unsafe { std::mem::transmute(LANES[usize::from(mask & 15)]) }
}

/// Adds the halves of a product, each with the bits of its offset. As |ab| < 2^99, only the first
/// fused product rounds.
///
/// Given intrinsics, the compiler delays the additions of a tile and runs out of registers.
#[target_feature(enable = "avx2,fma")]
#[inline]
fn split_into([mut low, mut high]: [Y; 2], a: Y, b: Y) -> [Y; 2] {
    // SAFETY: these instructions are enabled, and touch only the registers named.
    unsafe {
        asm!(
            "vmovapd {half}, {high_offset}",
            "vfmadd231pd {half}, {a}, {b}",
            "vpaddq {high}, {high}, {half}",
            "vsubpd {half}, {both_offsets}, {half}",
            "vfmadd231pd {half}, {a}, {b}",
            "vpaddq {low}, {low}, {half}",
            low = inout(ymm_reg) low,
            high = inout(ymm_reg) high,
            half = out(ymm_reg) _,
            a = in(ymm_reg) a,
            b = in(ymm_reg) b,
            high_offset = in(ymm_reg) constant(HIGH_OFFSET),
            both_offsets = in(ymm_reg) constant(HIGH_OFFSET + LOW_OFFSET),
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    [low, high]
}

words! {
    FourDoubles(Avx2), Avx2, Y, 4;
    fn splat(word: u64) -> Y { _mm256_set1_epi64x(word as i64) }
    fn add(a: Y, b: Y) -> Y { _mm256_add_epi64(a, b) }
    fn sub(a: Y, b: Y) -> Y { _mm256_sub_epi64(a, b) }
    fn and(a: Y, b: Y) -> Y { _mm256_and_si256(a, b) }
    fn shl(a: Y, count: u64) -> Y { _mm256_sllv_epi64(a, _mm256_set1_epi64x(count as i64)) }
    fn shr_signed(a: Y, count: u64) -> Y {
        // Adding 2^63 makes it unsigned.
        let (count, top) = (_mm256_set1_epi64x(count as i64), _mm256_set1_epi64x(i64::MIN));
        let shifted = _mm256_srlv_epi64(_mm256_xor_si256(a, top), count);
        _mm256_sub_epi64(shifted, _mm256_srlv_epi64(top, count))
    }
    fn permute(a: Y, lanes: Y) -> Y {
        // Lane k is the half words 2k and 2k + 1.
        let even = _mm256_shuffle_epi32::<0b1010_0000>(_mm256_add_epi64(lanes, lanes));
        _mm256_permutevar8x32_epi32(a, _mm256_or_si256(even, _mm256_set1_epi64x(1 << 32)))
    }
    fn negative(a: Y) -> u8 { _mm256_movemask_pd(doubles(a)) as u8 }
    fn common_bits(a: Y, b: Y) -> u8 {
        let none = _mm256_cmpeq_epi64(_mm256_and_si256(a, b), Self::ZERO);
        _mm256_movemask_pd(doubles(none)) as u8 ^ 15
    }
    fn add_where(mask: u8, a: Y, b: Y) -> Y { _mm256_add_epi64(a, _mm256_and_si256(b, spread(mask))) }
    fn sub_where(mask: u8, a: Y, b: Y) -> Y { _mm256_sub_epi64(a, _mm256_and_si256(b, spread(mask))) }
    fn select(mask: u8, chosen: Y, others: Y) -> Y { _mm256_blendv_epi8(others, chosen, spread(mask)) }

    fn to_multiplicand(digits: Y) -> Y {
        let offset = constant(LOW_OFFSET);
        bits(_mm256_sub_pd(doubles(_mm256_add_epi64(digits, bits(offset))), offset))
    }
    fn to_digits(multiplicand: Y) -> Y {
        let offset = constant(LOW_OFFSET);
        _mm256_sub_epi64(bits(_mm256_add_pd(doubles(multiplicand), offset)), bits(offset))
    }
    fn to_multipliers(digits: Y) -> Y {
        let offset = constant(INTEGERS);
        bits(_mm256_sub_pd(doubles(_mm256_or_si256(digits, bits(offset))), offset))
    }
    fn to_multiplier(digit: u64) -> u64 { (digit as i64 as f64).to_bits() }
    fn to_digit(multiplier: u64) -> u64 { f64::from_bits(multiplier) as i64 as u64 }
    fn add_halves(sums: [Y; 2], a: Y, b: Y) -> [Y; 2] { split_into(sums, a, b) }
    fn settle(sums: [Y; 2], count: i64) -> [Y; 2] {
        let low = _mm256_set1_epi64x(count.wrapping_mul(LOW_OFFSET.to_bits() as i64));
        let high = _mm256_set1_epi64x(count.wrapping_mul(HIGH_OFFSET.to_bits() as i64));
        [_mm256_sub_epi64(sums[0], low), _mm256_sub_epi64(sums[1], high)]
    }
    fn high_product(a: Y, b: Y) -> Y {
        let (offset, mask) = (constant(INTEGERS), _mm256_set1_epi64x((1 << 52) - 1));
        let a = _mm256_or_pd(doubles(_mm256_and_si256(a, mask)), offset);
        let b = _mm256_or_pd(doubles(_mm256_and_si256(b, mask)), offset);
        let fraction = _mm256_fmsub_pd(b, constant(1.0 / INTEGERS), constant(1.0));
        // With x = ab/2^52 and the offset of a, the product is x + b. The sum is 2^52 + x − 1/2, which
        // rounds to 2^52 plus an integer in [x − 1, x], unless x < 1/2.
        let rest = _mm256_sub_pd(constant(INTEGERS - 0.5), _mm256_sub_pd(b, offset));
        let sum = _mm256_fmadd_pd(a, fraction, rest);
        _mm256_sub_epi64(bits(_mm256_max_pd(sum, offset)), bits(offset))
    }
    fn low_product(a: Y, b: Y) -> Y {
        let first = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), b);
        let second = _mm256_mul_epu32(a, _mm256_srli_epi64::<32>(b));
        let middle = _mm256_slli_epi64::<32>(_mm256_add_epi64(first, second));
        _mm256_add_epi64(_mm256_mul_epu32(a, b), middle)
    }
}
