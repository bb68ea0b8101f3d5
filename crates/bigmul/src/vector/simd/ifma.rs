//! AVX-512 IFMA: Montgomery products with radix `2^52`.
//!
//! Reduced residues are in `[0, p)`, narrow ones in `[0, 2p)` and wide ones in `[0, 4p)`.

use super::{Factor, MAX_LANES, Simd, WINDOW, register_methods};
use crate::Kernel;
use crate::vector::primes::{MAX_PRIMES, PRIME_BITS, Prime};
use crate::vector::roots::Tables;
use std::arch::x86_64::*;
use std::sync::OnceLock;

type V = __m512i;

#[derive(Clone, Copy)]
pub(in crate::vector) struct Ifma(());

#[derive(Clone, Copy)]
pub(in crate::vector) struct Modulus {
    p: V,
    twice: V,
    /// `1/p` modulo `2^52`.
    inverse: V,
    /// `2^50 - p`.
    gap: V,
}

impl Ifma {
    pub fn new() -> Option<Ifma> {
        Kernel::Avx512Ifma.is_supported().then_some(Ifma(()))
    }

    register_methods! {
        /// Adds the low half of the product of the low 52 bits.
        pub fn add_low(self, sum: V, a: V, b: V) -> V { _mm512_madd52lo_epu64(sum, a, b) }
        /// Adds the high half of the product of the low 52 bits.
        pub fn add_high(self, sum: V, a: V, b: V) -> V { _mm512_madd52hi_epu64(sum, a, b) }
        /// The eight lanes from `START` on, of `low` followed by `high`.
        pub fn window<const START: i32>(self, low: V, high: V) -> V { _mm512_alignr_epi64::<START>(high, low) }
        pub fn permute(self, a: V, lanes: V) -> V { _mm512_permutexvar_epi64(lanes, a) }
        fn min(self, a: V, b: V) -> V { _mm512_min_epu64(a, b) }
    }

    /// The first 64 bytes, padded with zeros.
    #[inline(always)]
    pub fn load_padded(self, bytes: &[u8]) -> V {
        let mask = (1u32 << (bytes.len() / 4).min(16)) - 1;
        // SAFETY: the token proves AVX-512, and the mask keeps the load inside the slice.
        unsafe { _mm512_maskz_loadu_epi32(mask as u16, bytes.as_ptr().cast()) }
    }

    /// From wide to narrow.
    #[inline(always)]
    fn narrow(self, m: Modulus, a: V) -> V {
        self.min(a, self.sub(a, m.twice))
    }

    /// `start + (aw - qp) / 2^52`, for the `q` that makes it exact. The quotient is in `(-p, p)`.
    #[inline(always)]
    fn add_product(self, m: Modulus, start: V, a: V, w: Factor<V>) -> V {
        let zero = self.splat(0);
        let q = self.add_low(zero, a, w.companion);
        self.sub(
            self.add_high(start, a, w.value),
            self.add_high(zero, q, m.p),
        )
    }
}

// SAFETY: `__m512i` is eight words, valid for any bits.
unsafe impl Simd for Ifma {
    type Vector = V;
    type Modulus = Modulus;

    const LANES: usize = 8;
    const PRODUCT_SHIFT: u32 = 52;
    const SUM_RUN: usize = 64;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512ifma")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the token exists only if the processor has these features.
        unsafe { enabled(work) }
    }

    fn tables(self, prime: usize) -> &'static Tables<Self> {
        static TABLES: [OnceLock<Tables<Ifma>>; MAX_PRIMES] =
            [const { OnceLock::new() }; MAX_PRIMES];
        TABLES[prime].get_or_init(|| Tables::new(self, prime))
    }

    register_methods! {
        fn splat(self, word: u64) -> V { _mm512_set1_epi64(word as i64) }
        fn add(self, a: V, b: V) -> V { _mm512_add_epi64(a, b) }
        fn sub(self, a: V, b: V) -> V { _mm512_sub_epi64(a, b) }
        fn and(self, a: V, b: V) -> V { _mm512_and_si512(a, b) }
        fn or(self, a: V, b: V) -> V { _mm512_or_si512(a, b) }
        fn shl(self, a: V, counts: V) -> V { _mm512_sllv_epi64(a, counts) }
        fn shr(self, a: V, counts: V) -> V { _mm512_srlv_epi64(a, counts) }
        fn shr_signed(self, a: V, counts: V) -> V { _mm512_srav_epi64(a, counts) }
        fn mul_small(self, small: V, b: V) -> V { _mm512_mullo_epi64(small, b) }

        fn transpose(self, block: &mut [V; MAX_LANES]) {
            let mut pairs = *block;
            for i in [0, 2, 4, 6] {
                pairs[i] = _mm512_unpacklo_epi64(block[i], block[i + 1]);
                pairs[i + 1] = _mm512_unpackhi_epi64(block[i], block[i + 1]);
            }
            let mut quads = pairs;
            for i in [0, 1, 4, 5] {
                quads[i] = _mm512_shuffle_i64x2::<0x88>(pairs[i], pairs[i + 2]);
                quads[i + 2] = _mm512_shuffle_i64x2::<0xdd>(pairs[i], pairs[i + 2]);
            }
            for i in 0..4 {
                block[i] = _mm512_shuffle_i64x2::<0x88>(quads[i], quads[i + 4]);
                block[i + 4] = _mm512_shuffle_i64x2::<0xdd>(quads[i], quads[i + 4]);
            }
        }
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> V {
        // SAFETY: the token proves AVX-512, and the slice has eight words.
        unsafe { _mm512_loadu_si512(words[..8].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], a: V) {
        // SAFETY: the token proves AVX-512, and the slice has eight words.
        unsafe { _mm512_storeu_si512(words[..8].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn gather(self, bytes: &[u8; WINDOW], offsets: &[usize]) -> [V; 4] {
        let at = |lane: usize| bytes[offsets[lane].min(WINDOW - 32)..].as_ptr().cast();
        let mut rows = [self.splat(0); 4];
        // SAFETY: the token proves AVX-512, and 32 bytes of the window follow each pointer.
        unsafe {
            for (row, lane) in [(0, 0), (1, 1), (2, 4), (3, 5)] {
                let low = _mm512_castsi256_si512(_mm256_loadu_si256(at(lane)));
                rows[row] = _mm512_inserti64x4::<1>(low, _mm256_loadu_si256(at(lane + 2)));
            }
            let [a, b, c, d] = rows;
            let even = (_mm512_unpacklo_epi64(a, b), _mm512_unpacklo_epi64(c, d));
            let odd = (_mm512_unpackhi_epi64(a, b), _mm512_unpackhi_epi64(c, d));
            [
                _mm512_shuffle_i64x2::<0x88>(even.0, even.1),
                _mm512_shuffle_i64x2::<0x88>(odd.0, odd.1),
                _mm512_shuffle_i64x2::<0xdd>(even.0, even.1),
                _mm512_shuffle_i64x2::<0xdd>(odd.0, odd.1),
            ]
        }
    }

    #[inline(always)]
    fn modulus(self, prime: Prime) -> Modulus {
        let p = prime.value;
        Modulus {
            p: self.splat(p),
            twice: self.splat(2 * p),
            // p(2 - p) = 1 - (p - 1)^2, and 2^64 divides (p - 1)^2.
            inverse: self.splat(2u64.wrapping_sub(p)),
            gap: self.splat((1 << PRIME_BITS) - p),
        }
    }

    fn encode(_: Prime, residue: u64) -> u64 {
        residue
    }

    #[inline(always)]
    fn to_residues(self, integers: V) -> V {
        integers
    }

    #[inline(always)]
    fn to_integers(self, residues: V) -> V {
        residues
    }

    #[inline(always)]
    fn factor(self, m: Modulus, reduced: V) -> Factor<V> {
        Factor {
            value: reduced,
            companion: self.add_low(self.splat(0), reduced, m.inverse),
        }
    }

    #[inline(always)]
    fn mul_reduced(self, m: Modulus, a: V, w: Factor<V>) -> V {
        let signed = self.add_product(m, self.splat(0), a, w);
        self.min(signed, self.add(signed, m.p))
    }

    #[inline(always)]
    fn mul_positive(self, m: Modulus, a: V, w: Factor<V>) -> V {
        self.add_product(m, m.p, a, w)
    }

    #[inline(always)]
    fn forward<const LAZY: bool>(self, m: Modulus, x: V, y: V, w: Factor<V>) -> (V, V) {
        let middle = self.add(self.narrow(m, x), m.p);
        let product = self.add_product(m, self.splat(0), y, w);
        (self.add(middle, product), self.sub(middle, product))
    }

    #[inline(always)]
    fn inverse<const LAZY: bool>(self, m: Modulus, x: V, y: V, w: Factor<V>) -> (V, V) {
        let difference = self.sub(self.add(x, m.twice), y);
        (
            self.narrow(m, self.add(x, y)),
            self.mul_positive(m, difference, w),
        )
    }

    #[inline(always)]
    fn settle(self, _: Modulus, a: V) -> V {
        a
    }

    #[inline(always)]
    fn accumulate<const NEGATIVE: bool>(self, m: Modulus, sum: [V; 2], a: V, b: V) -> [V; 2] {
        let a = if NEGATIVE {
            self.sub(self.add(m.twice, m.twice), a)
        } else {
            a
        };
        [self.add_low(sum[0], a, b), self.add_high(sum[1], a, b)]
    }

    #[inline(always)]
    fn total(self, m: Modulus, sum: [V; 2]) -> V {
        let ([low, high], zero) = (sum, self.splat(0));
        let q = self.add_low(zero, low, m.inverse);
        let high = self.add(self.add(high, m.p), self.shr(low, self.splat(52)));
        let value = self.sub(high, self.add_high(zero, q, m.p));
        // value < 2^59 and 2^50 ≡ gap < 2^40, so this is below 2^50 + 2^49 < 2p.
        let excess = self.shr(value, self.splat(PRIME_BITS.into()));
        self.add_low(
            self.and(value, self.splat((1 << PRIME_BITS) - 1)),
            excess,
            m.gap,
        )
    }

    fn wide_constant(digit: u64, width: u32) -> u64 {
        digit << (52 - width)
    }

    #[inline(always)]
    fn wide_dot<const N: usize>(self, values: &[V; N], constants: &[u64], width: u32) -> [V; 2] {
        let [mut low, mut high] = [self.splat(0); 2];
        for i in 0..N {
            low = self.add_low(low, values[i], self.splat(constants[i]));
            high = self.add_high(high, values[i], self.splat(constants[i]));
        }
        [self.shr(low, self.splat((52 - width).into())), high]
    }
}
