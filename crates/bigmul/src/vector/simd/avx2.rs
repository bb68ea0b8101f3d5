//! AVX2 with FMA: residues are signed integers held exactly in doubles.
//!
//! In absolute value, reduced residues are at most `0.501 p`, narrow ones `1.01 p` and wide ones
//! `2.3 p`. The product of `a` by a reduced factor is at most `0.5 p + 0.13 |a|`.

use super::{Factor, MAX_LANES, Simd, WINDOW, register_methods};
use crate::Kernel;
use crate::vector::primes::{MAX_PRIMES, Prime};
use crate::vector::roots::Tables;
use std::arch::x86_64::*;
use std::sync::OnceLock;

type V = __m256d;

/// Between this and its double, the doubles are the integers.
const INTEGERS: f64 = (1u64 << 52) as f64;

#[derive(Clone, Copy)]
pub(in crate::vector) struct Avx2(());

#[derive(Clone, Copy)]
pub(in crate::vector) struct Modulus {
    p: V,
    inverse: V,
}

impl Avx2 {
    pub fn new() -> Option<Avx2> {
        Kernel::Avx2.is_supported().then_some(Avx2(()))
    }

    register_methods! {
        fn bits(self, a: V) -> __m256i { _mm256_castpd_si256(a) }
        fn with_bits(self, a: __m256i) -> V { _mm256_castsi256_pd(a) }

        /// The integer nearest to `ab`, for `|ab| < 2^51`.
        fn round_product(self, a: V, b: V) -> V {
            let offset = _mm256_set1_pd(1.5 * INTEGERS);
            _mm256_sub_pd(_mm256_fmadd_pd(a, b, offset), offset)
        }

        fn reduce(self, m: Modulus, a: V) -> V {
            _mm256_fnmadd_pd(self.round_product(a, m.inverse), m.p, a)
        }

        /// `aw - qp` exactly, for `q` near `aw/p` and `|a| <= 3.9 p`.
        fn product(self, m: Modulus, a: V, w: Factor<V>) -> V {
            let high = _mm256_mul_pd(a, w.value);
            let low = _mm256_fmsub_pd(a, w.value, high);
            _mm256_add_pd(_mm256_fnmadd_pd(self.round_product(a, w.companion), m.p, high), low)
        }
    }
}

// SAFETY: `__m256d` is four words, valid for any bits.
unsafe impl Simd for Avx2 {
    type Vector = V;
    type Modulus = Modulus;

    const LANES: usize = 4;
    const PRODUCT_SHIFT: u32 = 0;
    const SUM_RUN: usize = 12;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the token exists only if the processor has these features.
        unsafe { enabled(work) }
    }

    fn tables(self, prime: usize) -> &'static Tables<Self> {
        static TABLES: [OnceLock<Tables<Avx2>>; MAX_PRIMES] =
            [const { OnceLock::new() }; MAX_PRIMES];
        TABLES[prime].get_or_init(|| Tables::new(self, prime))
    }

    register_methods! {
        fn splat(self, word: u64) -> V { _mm256_set1_pd(f64::from_bits(word)) }
        fn add(self, a: V, b: V) -> V { self.with_bits(_mm256_add_epi64(self.bits(a), self.bits(b))) }
        fn sub(self, a: V, b: V) -> V { self.with_bits(_mm256_sub_epi64(self.bits(a), self.bits(b))) }
        fn and(self, a: V, b: V) -> V { _mm256_and_pd(a, b) }
        fn or(self, a: V, b: V) -> V { _mm256_or_pd(a, b) }
        fn shl(self, a: V, counts: V) -> V { self.with_bits(_mm256_sllv_epi64(self.bits(a), self.bits(counts))) }
        fn shr(self, a: V, counts: V) -> V { self.with_bits(_mm256_srlv_epi64(self.bits(a), self.bits(counts))) }

        fn shr_signed(self, a: V, counts: V) -> V {
            let sign = self.splat(1 << 63);
            self.sub(self.shr(_mm256_xor_pd(a, sign), counts), self.shr(sign, counts))
        }

        fn mul_small(self, small: V, b: V) -> V {
            let (small, b) = (self.bits(small), self.bits(b));
            let high = _mm256_slli_epi64::<32>(_mm256_mul_epu32(small, _mm256_srli_epi64::<32>(b)));
            self.with_bits(_mm256_add_epi64(_mm256_mul_epu32(small, b), high))
        }

        fn transpose(self, block: &mut [V; MAX_LANES]) {
            let [a, b, c, d, ..] = *block;
            let even = (_mm256_unpacklo_pd(a, b), _mm256_unpacklo_pd(c, d));
            let odd = (_mm256_unpackhi_pd(a, b), _mm256_unpackhi_pd(c, d));
            block[0] = _mm256_permute2f128_pd::<0x20>(even.0, even.1);
            block[1] = _mm256_permute2f128_pd::<0x20>(odd.0, odd.1);
            block[2] = _mm256_permute2f128_pd::<0x31>(even.0, even.1);
            block[3] = _mm256_permute2f128_pd::<0x31>(odd.0, odd.1);
        }

        fn modulus(self, prime: Prime) -> Modulus {
            let p = prime.value as f64;
            Modulus { p: _mm256_set1_pd(p), inverse: _mm256_set1_pd(1.0 / p) }
        }

        fn to_residues(self, integers: V) -> V {
            let offset = _mm256_set1_pd(INTEGERS);
            _mm256_sub_pd(self.or(integers, offset), offset)
        }

        fn to_integers(self, residues: V) -> V {
            let offset = _mm256_set1_pd(INTEGERS);
            _mm256_xor_pd(_mm256_add_pd(residues, offset), offset)
        }

        fn factor(self, m: Modulus, reduced: V) -> Factor<V> {
            Factor { value: reduced, companion: _mm256_mul_pd(reduced, m.inverse) }
        }

        fn mul_positive(self, m: Modulus, a: V, w: Factor<V>) -> V {
            _mm256_add_pd(self.product(m, a, w), m.p)
        }

        fn forward<const LAZY: bool>(self, m: Modulus, x: V, y: V, w: Factor<V>) -> (V, V) {
            let x = if LAZY { x } else { self.reduce(m, x) };
            let product = self.product(m, y, w);
            (_mm256_add_pd(x, product), _mm256_sub_pd(x, product))
        }

        fn inverse<const LAZY: bool>(self, m: Modulus, x: V, y: V, w: Factor<V>) -> (V, V) {
            let sum = _mm256_add_pd(x, y);
            (if LAZY { sum } else { self.reduce(m, sum) }, self.product(m, _mm256_sub_pd(x, y), w))
        }

        fn accumulate<const NEGATIVE: bool>(self, m: Modulus, sum: [V; 2], a: V, b: V) -> [V; 2] {
            let product = self.product(m, a, self.factor(m, b));
            [sum[0], if NEGATIVE { _mm256_sub_pd(sum[1], product) } else { _mm256_add_pd(sum[1], product) }]
        }

        fn wide_dot<const N: usize>(self, values: &[V; N], constants: &[u64], width: u32) -> [V; 2] {
            // Adding 2^(52 + width) rounds a product to a multiple of 2^width, left in the low bits.
            let offset_bits = u64::from(1023 + 52 + width) << 52;
            let (offset, low_offset) = (self.splat(offset_bits), _mm256_set1_pd(1.5 * INTEGERS));
            let mut low = low_offset;
            let mut high = self.splat(offset_bits.wrapping_mul(N as u64).wrapping_neg());
            for i in 0..N {
                let constant = self.splat(constants[i]);
                let rounded = _mm256_fmadd_pd(values[i], constant, offset);
                let error = _mm256_fmadd_pd(values[i], constant, _mm256_sub_pd(offset, rounded));
                (low, high) = (_mm256_add_pd(low, error), self.add(high, rounded));
            }
            [self.sub(low, low_offset), high]
        }
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> V {
        // SAFETY: the token proves AVX2, and the slice has four words.
        unsafe { _mm256_loadu_pd(words[..4].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], a: V) {
        // SAFETY: the token proves AVX2, and the slice has four words.
        unsafe { _mm256_storeu_pd(words[..4].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn gather(self, bytes: &[u8; WINDOW], offsets: &[usize]) -> [V; 4] {
        let mut rows = [self.splat(0); MAX_LANES];
        for lane in 0..4 {
            let start = bytes[offsets[lane].min(WINDOW - 32)..].as_ptr();
            // SAFETY: the token proves AVX2, and 32 bytes of the window follow the pointer.
            rows[lane] = self.with_bits(unsafe { _mm256_loadu_si256(start.cast()) });
        }
        self.transpose(&mut rows);
        [rows[0], rows[1], rows[2], rows[3]]
    }

    fn encode(prime: Prime, residue: u64) -> u64 {
        let excess = if residue > prime.value / 2 {
            prime.value
        } else {
            0
        };
        ((residue as i64 - excess as i64) as f64).to_bits()
    }

    #[inline(always)]
    fn mul_reduced(self, m: Modulus, a: V, w: Factor<V>) -> V {
        self.reduce(m, self.product(m, a, w))
    }

    #[inline(always)]
    fn settle(self, m: Modulus, a: V) -> V {
        self.reduce(m, a)
    }

    #[inline(always)]
    fn total(self, m: Modulus, sum: [V; 2]) -> V {
        self.reduce(m, sum[1])
    }

    fn wide_constant(digit: u64, _: u32) -> u64 {
        (digit as f64).to_bits()
    }
}
