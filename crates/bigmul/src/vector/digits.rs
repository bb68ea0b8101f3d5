//! Integers kept as digits of 52 bits, and sums of their products in columns.

use super::limbs::assign_twos_complement;
use super::schoolbook::{DIGIT_BITS, DIGIT_MASK, block, blocks, pack};
use super::simd::{Ifma, Simd};
use crate::Kernel;
use rug::Integer;

/// The zeros before the digits, and at least as many after them, so that windows may overhang.
const PAD: usize = 8;
/// A digit of the shorter factor adds less than `2 * 2^52` to a column, so this many keep it below
/// `2^63 - 2^55`.
const DIGITS_BETWEEN_CARRIES: usize = 1016;

#[derive(Clone, Debug, Default)]
pub(crate) struct Digits {
    words: Vec<u64>,
    len: usize,
    negative: bool,
}

impl Digits {
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.len == 0
    }

    /// Room for `count` digits, a multiple of eight, which are followed by zeros.
    #[inline(always)]
    fn room(&mut self, count: usize) -> &mut [u64] {
        if self.words.len() < count + 2 * PAD {
            self.words.resize(count + 2 * PAD, 0);
        }
        let (digits, rest) = self.words[PAD..].split_at_mut(count);
        rest[..PAD].fill(0);
        digits
    }
}

/// The sum `Σ words[k] 2^(52k)` of signed words. Those from `used` on are zero.
pub(crate) struct Columns {
    simd: Ifma,
    words: Vec<u64>,
    used: usize,
    /// The digits that bound the sum's products, and that have been added since the last carry.
    longest: usize,
    load: usize,
}

impl std::fmt::Debug for Columns {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.words[..self.used].fmt(f)
    }
}

impl Columns {
    pub fn new(kernel: Kernel) -> Option<Self> {
        Some(Self {
            simd: Ifma::new().filter(|_| kernel == Kernel::Avx512Ifma)?,
            words: Vec::new(),
            used: 0,
            longest: 0,
            load: 0,
        })
    }

    #[inline]
    pub fn convert(&self, value: &Integer, target: &mut Digits) {
        let (simd, limbs) = (self.simd, value.as_limbs());
        let Some(top) = limbs.last() else {
            target.len = 0;
            return;
        };
        target.len =
            (64 * limbs.len() - top.leading_zeros() as usize).div_ceil(DIGIT_BITS as usize);
        target.negative = value.is_negative();
        simd.enter(
            #[inline(always)]
            || {
                let room = target.room(8 * blocks(limbs.len()));
                for (index, words) in room.chunks_exact_mut(8).enumerate() {
                    simd.store(words, block(simd, limbs, index));
                }
            },
        );
    }

    #[inline]
    pub fn add(&mut self, a: &Digits, b: &Digits, negative: bool) {
        if a.len != 0 && b.len != 0 {
            let (short, long) = if a.len <= b.len { (a, b) } else { (b, a) };
            let negative = negative ^ a.negative ^ b.negative;
            self.simd.enter(
                #[inline(always)]
                || self.add_product(short, long, negative),
            );
        }
    }

    #[inline(always)]
    fn add_product(&mut self, short: &Digits, long: &Digits, negative: bool) {
        if short.len + long.len > self.longest {
            self.longest = short.len + long.len;
            // One more digit takes the carries of fewer than 2^51 products, and the sign.
            self.used = (self.longest + 1).next_multiple_of(8);
            if self.words.len() < self.used {
                self.words.resize(self.used, 0);
            }
        }
        let (simd, zero) = (self.simd, self.simd.splat(0));
        let sign = simd.splat(u64::from(negative).wrapping_neg());
        let padded = &long.words[..long.len + 2 * PAD - 1];
        let pieces = short.words[PAD..PAD + short.len].chunks(DIGITS_BETWEEN_CARRIES);
        for (piece, short) in pieces.enumerate() {
            if self.load + short.len() > DIGITS_BETWEEN_CARRIES {
                self.carry();
            }
            self.load += short.len();
            let span = (short.len() + long.len).next_multiple_of(8);
            let columns = &mut self.words[piece * DIGITS_BETWEEN_CARRIES..][..span];
            let mut high_before = zero;
            for (start, column) in (0usize..).step_by(8).zip(columns.chunks_exact_mut(8)) {
                let (mut low, mut high) = (zero, zero);
                // Digit k meets the eight digits of the longer factor from `start - k` on.
                let (first, end) = (
                    (start + 1).saturating_sub(long.len),
                    short.len().min(start + 8),
                );
                if first < end {
                    let windows = padded[PAD + start + 1 - end..PAD + start + 8 - first].windows(8);
                    for (window, &digit) in windows.zip(short[first..end].iter().rev()) {
                        let (window, digit) = (simd.load(window), simd.splat(digit));
                        low = simd.add_low(low, window, digit);
                        high = simd.add_high(high, window, digit);
                    }
                }
                let product = simd.add(low, simd.window::<7>(high_before, high));
                let flipped = simd.and(simd.add(product, product), sign);
                simd.store(
                    column,
                    simd.add(simd.load(column), simd.sub(product, flipped)),
                );
                high_before = high;
            }
        }
    }

    /// Brings every column below 2^52, but for the last, which holds no product and takes the sign.
    #[inline(always)]
    fn carry(&mut self) {
        let mut excess = 0;
        let (last, columns) = self.words[..=self.longest]
            .split_last_mut()
            .expect("not empty");
        for column in columns {
            let sum = *column as i64 + excess;
            (*column, excess) = (sum as u64 & DIGIT_MASK, sum >> DIGIT_BITS);
        }
        *last = last.wrapping_add(excess as u64);
        self.load = 0;
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.words[..self.used].fill(0);
        (self.used, self.longest, self.load) = (0, 0, 0);
    }

    pub fn take(&mut self, target: &mut Integer) {
        let limbs = ((self.longest + 1) * DIGIT_BITS as usize).div_ceil(64);
        assign_twos_complement(target, limbs, 2, |limbs| {
            pack(&self.words[..self.used], limbs)
        });
        self.clear();
    }

    pub fn take_digits(&mut self, target: &mut Digits) {
        target.len = 0;
        if self.used == 0 {
            return;
        }
        self.carry();
        target.negative = (self.words[self.longest] as i64) < 0;
        if target.negative {
            self.words[..=self.longest]
                .iter_mut()
                .for_each(|word| *word = word.wrapping_neg());
            self.carry();
        }
        let digits = &self.words[..self.used];
        target.room(self.used).copy_from_slice(digits);
        target.len = digits[..=self.longest]
            .iter()
            .rposition(|&digit| digit != 0)
            .map_or(0, |top| top + 1);
        self.clear();
    }
}
