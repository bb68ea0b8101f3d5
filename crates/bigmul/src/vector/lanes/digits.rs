//! How rows and factors are stored.

use super::{BITS, MASK, SPARE};
use crate::lanes::Bound;
use crate::vector::simd::{Ifma, Simd};
use rug::Integer;
use rug::integer::IntegerExt64;

/// The zeros before and after the digits of a block, so that a tile may overhang.
pub(super) const PAD: usize = 8;

/// One digit of eight integers.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Digit(pub [u64; 8]);

/// Blocks of eight integers. Each has `PAD` zeros, `len` digits, and at least `PAD` more zeros.
#[derive(Clone, Default)]
pub(super) struct Blocks {
    pub digits: Vec<Digit>,
    pub count: usize,
    pub stride: usize,
    pub len: usize,
}

impl Blocks {
    /// Sets the shape. With the same count, the digits below `len` keep their values.
    #[inline(always)]
    pub fn resize(&mut self, count: usize, len: usize) {
        if count != self.count || len + 2 * PAD > self.stride {
            self.reallocate(count, len);
        }
        if len < self.len {
            (0..count).for_each(|block| self.block_mut(block)[len..].fill(Digit::default()));
        }
        self.len = len;
    }

    #[cold]
    fn reallocate(&mut self, count: usize, len: usize) {
        let stride = len + len / 8 + 2 * PAD + 4;
        let mut digits = vec![Digit::default(); count * stride];
        self.len = if count == self.count { self.len } else { 0 };
        for block in (0..count).take_while(|_| self.len > 0) {
            digits[block * stride + PAD..][..self.len].copy_from_slice(self.block(block));
        }
        (self.digits, self.count, self.stride) = (digits, count, stride);
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &[Digit] {
        &self.digits[block * self.stride + PAD..][..self.len]
    }

    #[inline(always)]
    pub fn block_mut(&mut self, block: usize) -> &mut [Digit] {
        &mut self.digits[block * self.stride + PAD..][..self.len]
    }

    /// The first `width` integers, where digits are signed and may have any size.
    pub fn integers(&self, width: usize) -> Vec<Integer> {
        let integer = |at: usize| {
            let (mut bytes, mut carry) = (Vec::<u8>::with_capacity(6 * self.len), 0);
            for digit in self.block(at / 8) {
                carry += digit.0[at % 8] as i64;
                bytes.extend(&carry.to_le_bytes()[..6]);
                carry >>= BITS;
            }
            let top = Integer::from(carry) << (BITS as usize * self.len);
            top + Integer::from_digits(&bytes, rug::integer::Order::Lsf)
        };
        (0..width).map(integer).collect()
    }
}

/// The 64 bits of the absolute value from this place on.
#[inline(always)]
pub(super) fn bits_at(value: &Integer, place: u64) -> u64 {
    let limb = |at: u64| u128::from(*value.as_limbs().get(at as usize).unwrap_or(&0));
    ((limb(place / 64) | limb(place / 64 + 1) << 64) >> (place % 64)) as u64
}

#[inline(always)]
pub(super) fn digit_count(value: &Integer) -> usize {
    value.significant_bits_64().div_ceil(BITS) as usize
}

/// The top digit is signed, in [-2^51, 2^51). The others are in [0, 2^50).
#[derive(Clone, Default)]
pub struct Row {
    pub(super) blocks: Blocks,
    pub(super) width: usize,
}

impl Row {
    pub(super) fn new(values: &[Integer]) -> Self {
        let (mut blocks, len) = (Blocks::default(), values.iter().map(digit_count).max());
        blocks.resize(values.len().div_ceil(8), len.unwrap_or(0));
        for (at, value) in values
            .iter()
            .enumerate()
            .filter(|(_, value)| !value.is_zero())
        {
            let (digits, mut carry) = (blocks.block_mut(at / 8), 0);
            let (top, sign) = (digits.len() - 1, value.cmp0() as i64);
            for (k, digit) in digits.iter_mut().enumerate() {
                carry += sign * (bits_at(value, k as u64 * BITS) & MASK) as i64;
                digit.0[at % 8] = carry as u64 & if k == top { u64::MAX } else { MASK };
                carry >>= BITS;
            }
        }
        Self {
            blocks,
            width: values.len(),
        }
    }

    pub(super) fn integers(&self) -> Vec<Integer> {
        self.blocks.integers(self.width)
    }

    /// Merges the top digit into the next for as long as it is in [-4, 3] in every lane.
    #[inline(always)]
    pub(super) fn trim(&mut self, simd: Ifma) {
        let blocks = &mut self.blocks;
        while blocks.len > 1 {
            let mut large = simd.splat(0);
            for block in 0..blocks.count {
                let top = simd.load(&blocks.block(block)[blocks.len - 1].0);
                large = simd.or(large, simd.add(top, simd.splat(4)));
            }
            if simd.common_bits(large, simd.splat(!7)) != 0 {
                return;
            }
            for block in 0..blocks.count {
                if let [.., next, top] = blocks.block_mut(block) {
                    let raised = simd.shl(simd.load(&top.0), simd.splat(BITS));
                    let merged = simd.add(simd.load(&next.0), raised);
                    simd.store(&mut next.0, merged);
                    *top = Digit::default();
                }
            }
            blocks.len -= 1;
        }
    }

    /// From the top digit and 8 bits of the next. All below those is in [0, 2) of their unit.
    #[inline(always)]
    pub(super) fn bound(&self) -> Bound {
        let (mut mantissa, len) = (0, self.blocks.len as u64);
        for block in 0..self.blocks.count {
            for lane in 0..8 {
                mantissa = mantissa.max(match self.blocks.block(block) {
                    [] => 0,
                    [only] => (only.0[lane] as i64).unsigned_abs(),
                    [.., next, top] => {
                        let head = (top.0[lane] << 8).wrapping_add(next.0[lane] >> (BITS - 8));
                        (head as i64).unsigned_abs() + 2
                    }
                });
            }
        }
        Bound {
            mantissa,
            shift: (len.saturating_sub(1) * BITS).saturating_sub(8),
        }
    }
}

/// Where the nonzero digits of eight factors are, and which factors are negative.
#[derive(Clone, Copy, Default)]
pub(super) struct Extents {
    pub low: Digit,
    /// One past the highest, or 0 for zero.
    pub high: Digit,
    pub negative: u8,
}

/// The digits of absolute values, each below 2^48 and shifted up by `SPARE`.
#[derive(Default)]
pub struct Factors {
    pub(super) blocks: Blocks,
    pub(super) extents: Vec<Extents>,
}

impl Factors {
    pub(super) fn assign(&mut self, values: &[Integer]) {
        let (count, len) = (
            values.len().div_ceil(8),
            values.iter().map(digit_count).max(),
        );
        self.blocks.resize(count, len.unwrap_or(0));
        self.extents.clear();
        self.extents.resize(count, Extents::default());
        for (block, (values, extents)) in values.chunks(8).zip(&mut self.extents).enumerate() {
            let digits = self.blocks.block_mut(block);
            for (lane, value) in values.iter().enumerate() {
                let high = digit_count(value);
                let mut low = high;
                for k in (0..high).rev() {
                    let digit = bits_at(value, k as u64 * BITS) & MASK;
                    digits[k].0[lane] = digit << SPARE;
                    low = if digit == 0 { low } else { k };
                }
                (extents.low.0[lane], extents.high.0[lane]) = (low as u64, high as u64);
                extents.negative |= u8::from(value.is_negative()) << lane;
            }
        }
    }

    pub(super) fn bound(&self, index: usize) -> Bound {
        let (block, lane) = (index / 8, index % 8);
        let high = self.extents[block].high.0[lane];
        let (mantissa, shift) = match &self.blocks.block(block)[..high as usize] {
            [] => (0, 0),
            [only] => (only.0[lane] >> SPARE, 0),
            [.., next, top] => {
                let head = (top.0[lane] << (15 - SPARE)) + (next.0[lane] >> (52 - 15));
                (head + 1, (high - 1) * BITS - 15)
            }
        };
        Bound { mantissa, shift }
    }
}
