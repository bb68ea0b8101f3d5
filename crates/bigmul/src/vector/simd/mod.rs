//! What a transform needs of an instruction set.
//!
//! Residues are reduced lazily, so each is in one of two ranges, which depend on the kernel.
//! Forward butterflies take and give *wide* residues; inverse ones take and give *narrow* residues.
//! `docs/bounds/multiplication.md` states the ranges and proves that they are kept.

mod avx2;
mod ifma;

pub(super) use avx2::Avx2;
pub(super) use ifma::Ifma;

use super::primes::Prime;
use super::roots::Tables;

/// The lanes of the widest vector. Arrays of this length hold `LANES` vectors, then padding.
pub(super) const MAX_LANES: usize = 8;
/// The bytes from which [`Simd::gather`] reads.
pub(super) const WINDOW: usize = 256;

/// A constant multiplier, with a value derived from it that speeds up reduction.
#[derive(Clone, Copy)]
pub(super) struct Factor<V> {
    value: V,
    companion: V,
}

/// A proof that the processor has an instruction set, and arithmetic in it.
///
/// # Safety
///
/// `Vector` is exactly `LANES` words of 64 bits, and is valid for any bits.
pub(super) unsafe trait Simd: Copy + Send + Sync + 'static {
    type Vector: Copy + Send + Sync;
    type Modulus: Copy;

    const LANES: usize;
    /// Every modular product is also divided by two to this power. Constants make up for it.
    const PRODUCT_SHIFT: u32;
    /// How many products [`Simd::accumulate`] may add between two reductions.
    const SUM_RUN: usize;

    /// Runs `work` with the instructions enabled. Only code inlined into it can use them.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;
    fn tables(self, prime: usize) -> &'static Tables<Self>;

    // Lanes as integers. Shifts by 64 or more give zero.
    fn splat(self, word: u64) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shl(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shr(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shr_signed(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    /// The low 64 bits of the product, for `small < 2^32`.
    fn mul_small(self, small: Self::Vector, b: Self::Vector) -> Self::Vector;

    // Moving words.
    fn load(self, words: &[u64]) -> Self::Vector;
    fn store(self, words: &mut [u64], a: Self::Vector);
    fn transpose(self, block: &mut [Self::Vector; MAX_LANES]);
    /// Lane `l` of result `k` is the `k`-th word from byte `offsets[l]` on.
    fn gather(self, bytes: &[u8; WINDOW], offsets: &[usize]) -> [Self::Vector; 4];

    // Lanes as residues.
    fn modulus(self, prime: Prime) -> Self::Modulus;
    /// The word that stands for a reduced residue.
    fn encode(prime: Prime, residue: u64) -> u64;
    /// Reads integers below `2^51` as residues or as multipliers of [`Simd::wide_dot`].
    fn to_residues(self, integers: Self::Vector) -> Self::Vector;
    fn to_integers(self, residues: Self::Vector) -> Self::Vector;
    /// Prepares reduced residues as multipliers.
    fn factor(self, m: Self::Modulus, reduced: Self::Vector) -> Factor<Self::Vector>;
    /// The reduced product of a reduced residue.
    fn mul_reduced(
        self,
        m: Self::Modulus,
        a: Self::Vector,
        w: Factor<Self::Vector>,
    ) -> Self::Vector;
    /// The product of a narrow residue, in `[0, 2p)`.
    fn mul_positive(
        self,
        m: Self::Modulus,
        a: Self::Vector,
        w: Factor<Self::Vector>,
    ) -> Self::Vector;
    /// `(x + wy, x - wy)`. If `LAZY`, the kernel may let `x` grow.
    fn forward<const LAZY: bool>(
        self,
        m: Self::Modulus,
        x: Self::Vector,
        y: Self::Vector,
        w: Factor<Self::Vector>,
    ) -> (Self::Vector, Self::Vector);
    /// `(x + y, w(x - y))`. If `LAZY`, the kernel may let the sum grow.
    fn inverse<const LAZY: bool>(
        self,
        m: Self::Modulus,
        x: Self::Vector,
        y: Self::Vector,
        w: Factor<Self::Vector>,
    ) -> (Self::Vector, Self::Vector);
    /// Makes a wide residue fit for [`Simd::accumulate`].
    fn settle(self, m: Self::Modulus, a: Self::Vector) -> Self::Vector;
    /// Adds or subtracts a product. A sum starts as `[0, 0]` or as `[0, an earlier total]`.
    fn accumulate<const NEGATIVE: bool>(
        self,
        m: Self::Modulus,
        sum: [Self::Vector; 2],
        a: Self::Vector,
        b: Self::Vector,
    ) -> [Self::Vector; 2];
    /// The narrow residue of a sum.
    fn total(self, m: Self::Modulus, sum: [Self::Vector; 2]) -> Self::Vector;

    // Exact products.
    /// Prepares `digit < 2^width` for [`Simd::wide_dot`], with `width <= 48`.
    fn wide_constant(digit: u64, width: u32) -> u64;
    /// Signed integers `[low, high]` with `low + high * 2^width = Σ values[i] * constants[i]`.
    fn wide_dot<const N: usize>(
        self,
        values: &[Self::Vector; N],
        constants: &[u64],
        width: u32,
    ) -> [Self::Vector; 2];

    /// The aligned vectors inside `words`.
    #[inline(always)]
    fn vectors(words: &mut [u64]) -> &mut [Self::Vector] {
        // SAFETY: by the trait's contract, words and vectors are both valid for any bits.
        unsafe { words.align_to_mut().1 }
    }

    #[inline(always)]
    fn words(vectors: &[Self::Vector]) -> &[u64] {
        // SAFETY: by the trait's contract, each vector is `LANES` words.
        unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len() * Self::LANES) }
    }
}

/// The little-endian bytes of limbs.
pub(super) fn bytes(limbs: &[u64]) -> &[u8] {
    // SAFETY: the same memory is borrowed as bytes, which need no alignment.
    unsafe { std::slice::from_raw_parts(limbs.as_ptr().cast(), size_of_val(limbs)) }
}

/// Asks for a cache line ahead of its use.
#[inline(always)]
pub(super) fn prefetch<T>(address: *const T) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: every x86-64 has the instruction, and it accepts any address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}

/// Defines inlined methods of a token type whose bodies use intrinsics on registers only.
macro_rules! register_methods {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident $(<const $flag:ident: $kind:ty>)? ($this:ident $(, $argument:ident: $type:ty)* $(,)?) $(-> $result:ty)? $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name $(<const $flag: $kind>)? ($this $(, $argument: $type)*) $(-> $result)? {
            // SAFETY: the token exists only if the processor has the instructions.
            unsafe { $body }
        }
    )*};
}
use register_methods;
