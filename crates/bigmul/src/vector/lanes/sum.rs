//! A sum of products, as signed columns that are carried only when they must be.

use super::digits::{Blocks, Factors, PAD, Row};
use super::products::{Product, Shuffle, accumulate};
use super::words::Words;
use super::{BITS, MASK, entered};

/// A product with h digits of its factor adds less than (2h + 8)·2^50 to a column, and this load
/// keeps a column below 2^62.
const MAX_LOAD: usize = 4090;
const MAX_DIGITS: isize = 2000;
/// From so many columns on, wide tiles waste less than they save.
const WIDE_FROM: usize = 32;

/// Σ column_k·2^(48k). The last column holds no product, and only gathers carries.
pub struct Sum<S: Words> {
    pub(super) columns: Blocks<S>,
    pub(super) width: usize,
    /// The products so far, and their load since the last carry.
    pub(super) count: u64,
    load: usize,
    /// Room for the products that are added, and for those that are subtracted.
    waiting: [Vec<Product<S>>; 2],
}

impl<S: Words> Sum<S> {
    pub(super) fn new(width: usize) -> Self {
        let mut columns = Blocks::EMPTY;
        columns.resize(width.div_ceil(S::LANES), 0);
        Self {
            columns,
            width,
            count: 0,
            load: 0,
            waiting: Default::default(),
        }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.columns.resize(self.columns.count, 0);
        (self.count, self.load) = (0, 0);
    }

    #[inline(always)]
    pub(super) fn add<'a>(
        &mut self,
        simd: S,
        shuffle: &Shuffle<S>,
        factors: &Factors<S>,
        terms: impl Iterator<Item = (usize, &'a Row<S>)>,
        tolerance: u64,
    ) {
        assert_eq!(shuffle.blocks(), self.columns.count);
        self.waiting.iter_mut().for_each(Vec::clear);
        for (index, Row { blocks: row, .. }) in terms {
            let (block, lane) = (index / S::LANES, index % S::LANES);
            let extents = &factors.extents[block];
            let (low, high) = (
                S::lanes(&extents.low)[lane] as isize,
                S::lanes(&extents.high)[lane] as isize,
            );
            if high == 0 || row.len == 0 {
                continue;
            }
            assert_eq!(row.count, self.columns.count);
            let words = factors.blocks.block(block).as_ptr().cast::<u64>();
            self.waiting[usize::from(extents.negative >> lane & 1)].push(Product {
                factor: words.wrapping_add(lane),
                low,
                high,
                row: row.digits.as_ptr().wrapping_add(PAD),
                stride: row.stride,
                len: row.len as isize,
            });
        }
        // SAFETY: the products point into `factors` and the rows, which are borrowed for this call.
        // Empty ones were left out, and the counts of blocks were checked.
        unsafe { self.add_waiting(simd, shuffle, tolerance) }
    }

    /// # Safety
    ///
    /// The waiting products must be as [`accumulate`] requires.
    unsafe fn add_waiting(&mut self, simd: S, shuffle: &Shuffle<S>, tolerance: u64) {
        let waiting = std::mem::take(&mut self.waiting);
        let (mut lowest, mut end, mut load, mut digits) = (isize::MAX, 0, 0, 0);
        for product in waiting.iter().flatten() {
            (lowest, end) = (lowest.min(product.low), end.max(product.high + product.len));
            load += 2 * (product.high - product.low).min(product.len) as usize + 8;
            digits += (product.high - product.low) as u64;
        }
        self.count += (waiting[0].len() + waiting[1].len()) as u64;
        // Leaving out the columns below c changes each digit's product by less than 2^(53 + 48c).
        let cut = tolerance.saturating_sub(53 + u64::from(u64::BITS - digits.leading_zeros()));
        let range = [(lowest as usize).max((cut / BITS) as usize), end as usize];
        self.columns
            .resize(self.columns.count, self.columns.len.max(range[1] + 1));
        if load <= MAX_LOAD {
            // SAFETY: the caller vouches for the products.
            unsafe { self.add_within_load(simd, shuffle, [&waiting[0], &waiting[1]], range, load) };
        }
        for sign in (0..2).filter(|_| load > MAX_LOAD) {
            for product in &waiting[sign] {
                for low in (product.low..product.high).step_by(MAX_DIGITS as usize) {
                    let high = product.high.min(low + MAX_DIGITS);
                    let (piece, mut lists) = (
                        [Product {
                            low,
                            high,
                            ..*product
                        }],
                        [&[][..]; 2],
                    );
                    lists[sign] = &piece;
                    let load = 2 * (high - low) as usize + 8;
                    // SAFETY: a piece is some of the digits of such a product, and not none.
                    unsafe { self.add_within_load(simd, shuffle, lists, range, load) };
                }
            }
        }
        self.waiting = waiting;
    }

    /// # Safety
    ///
    /// As for [`accumulate`].
    unsafe fn add_within_load(
        &mut self,
        simd: S,
        shuffle: &Shuffle<S>,
        products: [&[Product<S>]; 2],
        range: [usize; 2],
        load: usize,
    ) {
        if self.load + load > MAX_LOAD {
            entered!(simd, self.carry(simd));
        }
        self.load += load;
        let columns = &mut self.columns;
        // SAFETY: the caller vouches for the products.
        unsafe {
            if range[1].saturating_sub(range[0]) >= WIDE_FROM {
                entered!(
                    simd,
                    accumulate::<S, 8>(simd, columns, shuffle, products, range)
                );
            } else {
                entered!(
                    simd,
                    accumulate::<S, 4>(simd, columns, shuffle, products, range)
                );
            }
        }
    }

    /// Brings all columns but the last into [0, 2^48).
    #[inline(always)]
    fn carry(&mut self, simd: S) {
        for block in 0..self.columns.count {
            let Some((last, columns)) = self.columns.block_mut(block).split_last_mut() else {
                return;
            };
            let mut excess = S::ZERO;
            for column in columns {
                let sum = simd.add(*column, excess);
                (*column, excess) = (simd.and(sum, simd.splat(MASK)), simd.shr_signed(sum, BITS));
            }
            *last = simd.add(*last, excess);
        }
        self.load = 0;
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, simd: S, digits: usize, quotient: &mut Row<S>) {
        let count = self.columns.count;
        self.columns.resize(count, self.columns.len.max(digits + 1));
        self.carry(simd);
        quotient.width = self.width;
        quotient.blocks.resize(count, self.columns.len - digits);
        for block in 0..count {
            let kept = &self.columns.block(block)[digits..];
            quotient.blocks.block_mut(block).copy_from_slice(kept);
        }
        quotient.finish(simd);
        self.clear();
    }

    #[inline(always)]
    pub(super) fn take_factors(&mut self, simd: S, factors: &mut Factors<S>) {
        self.carry(simd);
        factors.reset(self.columns.count, self.columns.len);
        for (block, extents) in factors.extents.iter_mut().enumerate() {
            let (columns, digits) = (
                self.columns.block_mut(block),
                factors.blocks.block_mut(block),
            );
            let negative = simd.negative(*columns.last().unwrap_or(&S::ZERO));
            let ([mut excess, mut low, mut high], mut seen) = ([S::ZERO; 3], 0);
            for (k, (column, target)) in (1..).zip(columns.iter_mut().zip(digits)) {
                let column = std::mem::replace(column, S::ZERO);
                let sum = simd.add(
                    excess,
                    simd.select(negative, simd.sub(S::ZERO, column), column),
                );
                let digit = simd.and(sum, simd.splat(MASK));
                (*target, excess) = (simd.to_multipliers(digit), simd.shr_signed(sum, BITS));
                let nonzero = simd.common_bits(digit, digit);
                seen |= nonzero;
                low = simd.add_where(!seen, low, simd.splat(1));
                high = simd.select(nonzero, simd.splat(k), high);
            }
            (extents.low, extents.high, extents.negative) = (low, high, negative);
        }
        (self.columns.len, self.count) = (0, 0);
    }
}
