//! Integers kept as digits of 52 bits, and sums of their products in columns.

use super::limbs::assign_twos_complement;
use super::schoolbook::{DIGIT_BITS, DIGIT_MASK, block, blocks, pack};
use super::simd::{Ifma, Simd};
use crate::Kernel;
use rug::{Assign, Integer};
use std::arch::x86_64::__m512i as V;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

/// The most blocks of columns that are summed in registers at once.
const TILE: usize = 4;
/// The zeros before the digits, and at least as many after them, so that a tile may overhang.
const PAD: usize = 8 * TILE;
/// A digit of the shorter factor adds less than `2 * 2^52` to a column, so this many keep it below
/// `2^63 - 2^55`.
const DIGITS_BETWEEN_CARRIES: usize = 1016;

/// If `len` is not zero, `words` is `PAD` zeros, `len` digits, and at least `PAD` zeros.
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

    /// Room for `count` digits, which are followed by zeros.
    #[inline(always)]
    fn room(&mut self, count: usize) -> &mut [u64] {
        if self.words.len() < count + 2 * PAD {
            self.words.resize(count + 2 * PAD, 0);
        }
        let (digits, rest) = self.words[PAD..].split_at_mut(count);
        rest[..PAD].copy_from_slice(&[0; PAD]);
        digits
    }
}

/// A product that waits to be summed: some digits of one factor, times all of the other.
#[derive(Clone, Copy, Debug)]
struct Product {
    short: *const u64,
    short_len: usize,
    long: *const u64,
    long_len: usize,
    /// The column of the first of those digits.
    offset: usize,
}

/// The signed words of a sum `Σ words[k] 2^(52k)`, and room for the products that wait.
pub(crate) struct Columns {
    simd: Ifma,
    words: Vec<u64>,
    /// Read only by the [`Pending`] that wrote them.
    waiting: Box<[MaybeUninit<Product>]>,
}

// SAFETY: the pointers are followed only through a `Pending`, which borrows what they point to.
unsafe impl Send for Columns {}
// SAFETY: as above, and a shared reference gives no `Pending`.
unsafe impl Sync for Columns {}

impl Columns {
    pub fn new(kernel: Kernel) -> Option<Self> {
        Some(Self {
            simd: Ifma::new().filter(|_| kernel == Kernel::Avx512Ifma)?,
            words: Vec::new(),
            waiting: Box::new_uninit_slice(DIGITS_BETWEEN_CARRIES),
        })
    }

    #[inline]
    pub fn convert(&self, value: &Integer, target: &mut Digits) {
        if value.is_zero() {
            target.len = 0;
            return;
        }
        let (simd, limbs) = (self.simd, value.as_limbs());
        let bits = 64 * limbs.len() - limbs[limbs.len() - 1].leading_zeros() as usize;
        simd.enter(
            #[inline(always)]
            || {
                let room = target.room(8 * blocks(limbs.len()));
                for (index, words) in room.chunks_exact_mut(8).enumerate() {
                    simd.store(words, block(simd, limbs, index));
                }
            },
        );
        (target.len, target.negative) = (bits.div_ceil(DIGIT_BITS as usize), value.is_negative());
    }

    #[inline(always)]
    pub fn convert_short(&self, value: i128, target: &mut Digits) {
        let size = value.unsigned_abs();
        if size != 0 {
            let digit = |k: u64| (size >> (k * DIGIT_BITS)) as u64;
            target
                .room(3)
                .copy_from_slice(&[digit(0), digit(1), digit(2)]);
        }
        target.len = (128 - size.leading_zeros() as usize).div_ceil(DIGIT_BITS as usize);
        target.negative = value < 0;
    }

    #[inline(always)]
    pub fn start<'a>(&mut self) -> Pending<'_, 'a> {
        Pending {
            columns: self,
            counts: Counts::default(),
            factors: PhantomData,
        }
    }

    /// Brings the words below 2^52, but for the one at `last`, which takes the sign. The sum is
    /// first negated if `flip` is all ones.
    #[inline(always)]
    fn carry(&mut self, last: usize, flip: i64) {
        let mut excess = 0;
        let (columns, last) = self.words.split_at_mut(last);
        for column in columns {
            let sum = ((*column as i64 ^ flip) - flip) + excess;
            (*column, excess) = (sum as u64 & DIGIT_MASK, sum >> DIGIT_BITS);
        }
        last[0] = (((last[0] as i64 ^ flip) - flip) + excess) as u64;
    }

    /// Sums the waiting products into the words, and returns how many words count. One past the
    /// products takes the carries of fewer than 2^51 of them, and the sign.
    fn flush(&mut self, counts: Counts) -> usize {
        let (simd, count) = (self.simd, (counts.longest + 1).next_multiple_of(8));
        if self.words.len() < count {
            self.words.resize(count, 0);
        }
        let waiting = [
            &self.waiting[..counts.added],
            &self.waiting[DIGITS_BETWEEN_CARRIES - counts.subtracted..],
        ];
        simd.enter(
            #[inline(always)]
            || {
                let mut high_before = simd.splat(0);
                for start in (0..count).step_by(PAD) {
                    let words = &mut self.words[start..count.min(start + PAD)];
                    let tile = Tile {
                        simd,
                        waiting,
                        start,
                        used: counts.used,
                    };
                    match words.len() / 8 {
                        1 => tile.sum::<1>(words, &mut high_before),
                        2 => tile.sum::<2>(words, &mut high_before),
                        3 => tile.sum::<3>(words, &mut high_before),
                        _ => tile.sum::<TILE>(words, &mut high_before),
                    }
                }
            },
        );
        count
    }

    /// Each product has a short digit, so the two ends of the list never meet.
    #[inline(always)]
    fn push(&mut self, counts: &mut Counts, product: Product, negative: bool) {
        let at = if negative {
            DIGITS_BETWEEN_CARRIES - 1 - counts.subtracted
        } else {
            counts.added
        };
        self.waiting[at].write(product);
        counts.subtracted += usize::from(negative);
        counts.added += usize::from(!negative);
    }

    #[cold]
    fn push_in_pieces(&mut self, mut counts: Counts, product: Product, negative: bool) -> Counts {
        for offset in (0..product.short_len).step_by(DIGITS_BETWEEN_CARRIES) {
            counts = Counts {
                used: self.flush(counts),
                longest: counts.longest,
                load: (product.short_len - offset).min(DIGITS_BETWEEN_CARRIES),
                ..Counts::default()
            };
            self.carry(counts.longest, 0);
            let piece = Product {
                short: product.short.wrapping_add(offset),
                short_len: counts.load,
                offset,
                ..product
            };
            self.push(&mut counts, piece, negative);
        }
        counts
    }

    fn finish(&mut self, counts: Counts, target: &mut Integer) {
        let used = self.flush(counts);
        let limbs = ((counts.longest + 1) * DIGIT_BITS as usize).div_ceil(64);
        assign_twos_complement(target, limbs, 2, |limbs| pack(&self.words[..used], limbs));
    }

    fn finish_digits(&mut self, counts: Counts, target: &mut Digits) {
        self.flush(counts);
        self.carry(counts.longest, 0);
        target.negative = (self.words[counts.longest] as i64) < 0;
        if target.negative {
            self.carry(counts.longest, -1);
        }
        let digits = &self.words[..=counts.longest];
        target.room(digits.len()).copy_from_slice(digits);
        target.len = digits
            .iter()
            .rposition(|&digit| digit != 0)
            .map_or(0, |top| top + 1);
    }
}

/// The state of a sum. It is passed by value, so that it stays in registers.
#[derive(Clone, Copy, Default)]
struct Counts {
    /// The products that wait, at the front of the list and at its back.
    added: usize,
    subtracted: usize,
    /// Their short digits.
    load: usize,
    /// The digits that bound all the products, and the words that hold the earlier ones.
    longest: usize,
    used: usize,
}

/// A sum in progress, whose factors live for `'a`.
pub(crate) struct Pending<'s, 'a> {
    columns: &'s mut Columns,
    counts: Counts,
    factors: PhantomData<std::cell::Cell<&'a Digits>>,
}

impl<'a> Pending<'_, 'a> {
    #[inline(always)]
    pub fn add(&mut self, a: &'a Digits, b: &'a Digits, negative: bool) {
        if a.len == 0 || b.len == 0 {
            return;
        }
        let (short, long) = if a.len <= b.len { (a, b) } else { (b, a) };
        let negative = negative ^ a.negative ^ b.negative;
        let product = Product {
            short: short.words.as_ptr().wrapping_add(PAD),
            short_len: short.len,
            long: long.words.as_ptr().wrapping_add(PAD),
            long_len: long.len,
            offset: 0,
        };
        self.counts.longest = self.counts.longest.max(a.len + b.len);
        self.counts.load += short.len;
        if self.counts.load <= DIGITS_BETWEEN_CARRIES {
            self.columns.push(&mut self.counts, product, negative);
        } else {
            self.counts = self.columns.push_in_pieces(self.counts, product, negative);
        }
    }

    #[inline(always)]
    pub fn finish(self, target: &mut Integer) {
        if self.counts.longest != 0 {
            self.columns.finish(self.counts, target);
        } else if !target.is_zero() {
            target.assign(0);
        }
    }

    #[inline(always)]
    pub fn finish_digits(self, target: &mut Digits) {
        target.len = 0;
        if self.counts.longest != 0 {
            self.columns.finish_digits(self.counts, target);
        }
    }
}

/// Some blocks of columns, from `start` on.
struct Tile<'a> {
    simd: Ifma,
    waiting: [&'a [MaybeUninit<Product>]; 2],
    start: usize,
    used: usize,
}

impl Tile<'_> {
    #[inline(always)]
    fn sum<const N: usize>(&self, words: &mut [u64], high_before: &mut V) {
        let simd = self.simd;
        let (added, subtracted) = (
            self.halves::<N>(self.waiting[0]),
            self.halves::<N>(self.waiting[1]),
        );
        for (k, words) in (0..N).zip(words.chunks_exact_mut(8)) {
            let high = simd.sub(added[1][k], subtracted[1][k]);
            let mut sum = simd.sub(added[0][k], subtracted[0][k]);
            sum = simd.add(sum, simd.window::<7>(*high_before, high));
            if self.start + 8 * k < self.used {
                sum = simd.add(sum, simd.load(words));
            }
            simd.store(words, sum);
            *high_before = high;
        }
    }

    /// The sums of the low and of the high halves of the digits' products.
    #[inline(always)]
    fn halves<const N: usize>(&self, products: &[MaybeUninit<Product>]) -> [[V; N]; 2] {
        let simd = self.simd;
        let [mut low, mut high] = [[simd.splat(0); N]; 2];
        for product in products {
            // SAFETY: the counts cover only the places that this sum wrote.
            let product = unsafe { product.assume_init_ref() };
            // Digit k meets the digits of the longer factor from `start - k` on.
            let start = self.start as isize - product.offset as isize;
            let first = (start + 1 - product.long_len as isize).max(0);
            for k in first..(start + 8 * N as isize).min(product.short_len as isize) {
                // SAFETY: the `Pending` that pushed the product borrows its factors. k is below
                // `short_len`, and -8N < start - k < `long_len`, so the window is within the padding.
                let (digit, window) = unsafe {
                    let window = std::slice::from_raw_parts(product.long.offset(start - k), 8 * N);
                    (simd.splat(*product.short.offset(k)), window)
                };
                for block in 0..N {
                    let window = simd.load(&window[8 * block..]);
                    low[block] = simd.add_low(low[block], window, digit);
                    high[block] = simd.add_high(high[block], window, digit);
                }
            }
        }
        [low, high]
    }
}
