//! How rows and factors are stored.

use super::words::Words;
use super::{BITS, MASK, entered};
use crate::lanes::{Bound, bits_at, length};
use rug::Integer;

/// The zeros before and after the digits of a block, so that a tile may overhang.
pub(super) const PAD: usize = 8;

/// Blocks of one vector of integers. Each has `PAD` zeros, `len` digits, and `PAD` or more zeros.
#[derive(Clone)]
pub(super) struct Blocks<S: Words> {
    pub digits: Vec<S::V>,
    pub count: usize,
    pub stride: usize,
    pub len: usize,
}

impl<S: Words> Blocks<S> {
    pub const EMPTY: Self = Self {
        digits: Vec::new(),
        count: 0,
        stride: 0,
        len: 0,
    };

    /// Sets the shape. With the same count, the digits below `len` keep their values.
    #[inline(always)]
    pub fn resize(&mut self, count: usize, len: usize) {
        if count != self.count || len + 2 * PAD > self.stride {
            self.reallocate(count, len);
        }
        if len < self.len {
            (0..count).for_each(|block| self.block_mut(block)[len..].fill(S::ZERO));
        }
        self.len = len;
    }

    #[cold]
    fn reallocate(&mut self, count: usize, len: usize) {
        let stride = len + len / 8 + 2 * PAD + 4;
        let mut digits = vec![S::ZERO; count * stride];
        self.len = if count == self.count { self.len } else { 0 };
        for block in (0..count).take_while(|_| self.len > 0) {
            digits[block * stride + PAD..][..self.len].copy_from_slice(self.block(block));
        }
        (self.digits, self.count, self.stride) = (digits, count, stride);
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &[S::V] {
        &self.digits[block * self.stride + PAD..][..self.len]
    }

    #[inline(always)]
    pub fn block_mut(&mut self, block: usize) -> &mut [S::V] {
        &mut self.digits[block * self.stride + PAD..][..self.len]
    }

    #[inline(always)]
    fn change_digits(&mut self, change: impl Fn(S::V) -> S::V) {
        for block in 0..self.count {
            for digit in self.block_mut(block) {
                *digit = change(*digit);
            }
        }
    }

    /// The first `width` integers, where digits are signed and may have any size.
    pub fn integers(&self, width: usize) -> Vec<Integer> {
        let integer = |at: usize| {
            let (mut limbs, mut carry) = (vec![0; self.len * 3 / 4 + 2], 0);
            for (k, digit) in self.block(at / S::LANES).iter().enumerate() {
                carry += S::lanes(digit)[at % S::LANES] as i64;
                let placed = u128::from(carry as u64 & MASK) << (k as u64 * BITS % 64);
                limbs[k * 3 / 4] |= placed as u64;
                limbs[k * 3 / 4 + 1] |= (placed >> 64) as u64;
                carry >>= BITS;
            }
            let top = Integer::from(carry) << (BITS as usize * self.len);
            top + Integer::from_digits(&limbs, rug::integer::Order::Lsf)
        };
        (0..width).map(integer).collect()
    }
}

#[inline(always)]
pub(super) fn digit_count(value: &Integer) -> usize {
    length(value).div_ceil(BITS) as usize
}

/// Digit k of the absolute value.
#[inline(always)]
pub(super) fn digit(limbs: &[u64], k: usize) -> u64 {
    bits_at(limbs, k as u64 * BITS) & MASK
}

/// The top digit is signed, in [-2^51, 2^51). The others are in [0, 2^50). All are stored as
/// multiplicands.
#[derive(Clone)]
pub struct Row<S: Words> {
    pub(super) blocks: Blocks<S>,
    pub(super) width: usize,
}

impl<S: Words> Default for Row<S> {
    fn default() -> Self {
        Self {
            blocks: Blocks::EMPTY,
            width: 0,
        }
    }
}

impl<S: Words> Row<S> {
    pub(super) fn new(simd: S, values: &[Integer]) -> Self {
        let (mut blocks, len) = (Blocks::EMPTY, values.iter().map(digit_count).max());
        blocks.resize(values.len().div_ceil(S::LANES), len.unwrap_or(0));
        for (at, value) in values
            .iter()
            .enumerate()
            .filter(|(_, value)| !value.is_zero())
        {
            let (digits, mut carry) = (blocks.block_mut(at / S::LANES), 0);
            let (top, sign, limbs) = (digits.len() - 1, value.cmp0() as i64, value.as_limbs());
            for (k, target) in digits.iter_mut().enumerate() {
                carry += sign * digit(limbs, k) as i64;
                S::lanes_mut(target)[at % S::LANES] =
                    carry as u64 & if k == top { u64::MAX } else { MASK };
                carry >>= BITS;
            }
        }
        entered!(
            simd,
            blocks.change_digits(
                #[inline(always)]
                |digit| simd.to_multiplicand(digit)
            )
        );
        Self {
            blocks,
            width: values.len(),
        }
    }

    pub(super) fn integers(&self, simd: S) -> Vec<Integer> {
        let mut blocks = self.blocks.clone();
        entered!(
            simd,
            blocks.change_digits(
                #[inline(always)]
                |digit| simd.to_digits(digit)
            )
        );
        blocks.integers(self.width)
    }

    /// Makes a row of blocks that were just filled with plain digits.
    #[inline(always)]
    pub(super) fn finish(&mut self, simd: S) {
        self.trim(simd);
        self.blocks.change_digits(
            #[inline(always)]
            |digit| simd.to_multiplicand(digit),
        );
    }

    /// Merges the top digit into the next for as long as it is in [-4, 3] in every lane.
    #[inline(always)]
    fn trim(&mut self, simd: S) {
        let blocks = &mut self.blocks;
        while blocks.len > 1 {
            for block in 0..blocks.count {
                let top = blocks.block(block)[blocks.len - 1];
                if simd.common_bits(simd.add(top, simd.splat(4)), simd.splat(!7)) != 0 {
                    return;
                }
            }
            for block in 0..blocks.count {
                if let [.., next, top] = blocks.block_mut(block) {
                    (*next, *top) = (simd.add(*next, simd.shl(*top, BITS)), S::ZERO);
                }
            }
            blocks.len -= 1;
        }
    }

    /// From the top digit and 8 bits of the next. All below those is in [0, 2) of their unit.
    #[inline(always)]
    pub(super) fn bound(&self, simd: S) -> Bound {
        let (mut mantissa, len) = (0, self.blocks.len as u64);
        for block in 0..self.blocks.count {
            let (heads, rest) = match *self.blocks.block(block) {
                [] => (S::ZERO, 0),
                [only] => (simd.to_digits(only), 0),
                [.., next, top] => {
                    let next = simd.shr_signed(simd.to_digits(next), BITS - 8);
                    (simd.add(simd.shl(simd.to_digits(top), 8), next), 2)
                }
            };
            for &head in S::lanes(&heads) {
                mantissa = mantissa.max((head as i64).unsigned_abs() + rest);
            }
        }
        Bound {
            mantissa,
            shift: (len.saturating_sub(1) * BITS).saturating_sub(8),
        }
    }
}

/// Where the nonzero digits of a block of factors are, and which factors are negative.
#[derive(Clone, Copy)]
pub(super) struct Extents<S: Words> {
    pub low: S::V,
    /// One past the highest, or 0 for zero.
    pub high: S::V,
    pub negative: u8,
}

/// The digits of absolute values, stored as multipliers.
pub struct Factors<S: Words> {
    pub(super) blocks: Blocks<S>,
    pub(super) extents: Vec<Extents<S>>,
}

impl<S: Words> Default for Factors<S> {
    fn default() -> Self {
        Self {
            blocks: Blocks::EMPTY,
            extents: Vec::new(),
        }
    }
}

impl<S: Words> Factors<S> {
    /// Room for so many blocks of so many digits, all of them zero.
    #[inline(always)]
    pub(super) fn reset(&mut self, count: usize, len: usize) {
        let zero = Extents {
            low: S::ZERO,
            high: S::ZERO,
            negative: 0,
        };
        self.blocks.resize(count, len);
        self.extents.clear();
        self.extents.resize(count, zero);
    }

    pub(super) fn assign(&mut self, simd: S, values: &[Integer]) {
        let limbs = values.iter().map(|value| value.as_limbs().len()).max();
        self.reset(
            values.len().div_ceil(S::LANES),
            (4 * limbs.unwrap_or(0)).div_ceil(3),
        );
        for (block, (values, extents)) in values.chunks(S::LANES).zip(&mut self.extents).enumerate()
        {
            let digits = self.blocks.block_mut(block);
            for (lane, value) in values.iter().enumerate() {
                let (high, limbs) = (digit_count(value), value.as_limbs());
                let mut low = high;
                for (k, target) in digits[..high].iter_mut().enumerate().rev() {
                    let digit = digit(limbs, k);
                    S::lanes_mut(target)[lane] = simd.to_multiplier(digit);
                    low = if digit == 0 { low } else { k };
                }
                S::lanes_mut(&mut extents.low)[lane] = low as u64;
                S::lanes_mut(&mut extents.high)[lane] = high as u64;
                extents.negative |= u8::from(value.is_negative()) << lane;
            }
        }
    }

    pub(super) fn bound(&self, simd: S, index: usize) -> Bound {
        let (block, lane) = (index / S::LANES, index % S::LANES);
        let word = |digit: &S::V| simd.to_digit(S::lanes(digit)[lane]);
        let high = S::lanes(&self.extents[block].high)[lane];
        let (mantissa, shift) = match &self.blocks.block(block)[..high as usize] {
            [] => (0, 0),
            [only] => (word(only), 0),
            [.., next, top] => {
                let head = (word(top) << 15) + (word(next) >> (BITS - 15));
                (head + 1, (high - 1) * BITS - 15)
            }
        };
        Bound { mantissa, shift }
    }
}
