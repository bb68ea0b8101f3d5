//! Products of factors with rows, summed in registers a tile of columns at a time.

use super::SPARE;
use super::digits::{Blocks, Digit, PAD};
use crate::lanes::Sources;
use crate::vector::simd::{Ifma, Simd};
use std::arch::x86_64::__m512i as V;

/// The lanes that one block gives to another.
struct Route {
    target: usize,
    lanes: Digit,
    added: u8,
    subtracted: u8,
}

/// For each block, where its lanes go.
pub struct Shuffle(Vec<Vec<Route>>);

impl Shuffle {
    pub(super) fn new(sources: &Sources) -> Self {
        let mut blocks: Vec<Vec<Route>> = sources.chunks(8).map(|_| Vec::new()).collect();
        for (to, source) in sources.iter().enumerate() {
            let Some((from, negative)) = *source else {
                continue;
            };
            let routes = &mut blocks[from / 8];
            let known = routes.pop_if(|route| route.target == to / 8);
            let mut route = known.unwrap_or(Route {
                target: to / 8,
                lanes: Digit::default(),
                added: 0,
                subtracted: 0,
            });
            route.lanes.0[to % 8] = from as u64 % 8;
            route.added |= u8::from(!negative) << (to % 8);
            route.subtracted |= u8::from(negative) << (to % 8);
            routes.push(route);
        }
        Self(blocks)
    }

    pub(super) fn blocks(&self) -> usize {
        self.0.len()
    }
}

/// The digits `low..high` of a factor, times a row.
#[derive(Clone, Copy)]
pub(super) struct Product {
    /// Digit k is 8k words on.
    pub factor: *const u64,
    pub low: isize,
    pub high: isize,
    /// The first digit of the first block.
    pub row: *const Digit,
    pub stride: usize,
    pub len: isize,
}

/// Adds the shuffle of the first products less the second to the columns from `start` to `end`.
///
/// # Safety
///
/// Each product must point into live factors with `low < high`, and into a live row with `len > 0`
/// and as many blocks as the shuffle.
#[inline(always)]
pub(super) unsafe fn accumulate<const TILE: usize>(
    simd: Ifma,
    columns: &mut Blocks,
    shuffle: &Shuffle,
    [added, subtracted]: [&[Product]; 2],
    [start, end]: [usize; 2],
) {
    const { assert!(TILE <= PAD) };
    let zero = simd.splat(0);
    for (block, routes) in shuffle
        .0
        .iter()
        .enumerate()
        .filter(|(_, routes)| !routes.is_empty())
    {
        let mut high_before = zero;
        for first in (start..end).step_by(TILE) {
            let mut tile = Tile {
                low: [zero; TILE],
                high: [zero; TILE],
                signs: [zero; TILE],
            };
            if !subtracted.is_empty() {
                // SAFETY: the caller vouches for the products.
                unsafe { tile.add(simd, subtracted, block, first as isize) };
                for i in 0..TILE {
                    tile.low[i] = simd.sub(zero, tile.low[i]);
                    tile.high[i] = simd.sub(zero, tile.high[i]);
                    tile.signs[i] = simd.sub(zero, tile.signs[i]);
                }
            }
            // SAFETY: as above.
            unsafe { tile.add(simd, added, block, first as isize) };
            let mut totals = [zero; TILE];
            for (i, total) in totals.iter_mut().enumerate() {
                let low = simd.shr_signed(tile.low[i], simd.splat(SPARE));
                *total = simd.sub(simd.add(low, high_before), tile.signs[i]);
                high_before = tile.high[i];
            }
            // Past `end` the totals are zero, so the padding stays zero.
            for route in routes {
                let at = route.target * columns.stride + PAD + first;
                let lanes = simd.load(&route.lanes.0);
                for (column, &total) in columns.digits[at..at + TILE].iter_mut().zip(&totals) {
                    let moved = simd.permute(total, lanes);
                    let sum = simd.add_where(route.added, simd.load(&column.0), moved);
                    simd.store(&mut column.0, simd.sub_where(route.subtracted, sum, moved));
                }
            }
        }
    }
}

/// The halves of the digits' products, and what negative rows take back from them.
struct Tile<const TILE: usize> {
    low: [V; TILE],
    high: [V; TILE],
    signs: [V; TILE],
}

impl<const TILE: usize> Tile<TILE> {
    /// # Safety
    ///
    /// As for [`accumulate`], and `block` is one of the rows'.
    #[inline(always)]
    unsafe fn add(&mut self, simd: Ifma, products: &[Product], block: usize, first: isize) {
        for product in products {
            let &Product { low, high, len, .. } = product;
            // SAFETY: every k is in `low..high`. Every place is above -TILE and below
            // `len + TILE`, so within the row's padding.
            let (digit, row) = unsafe {
                let start = product.row.add(block * product.stride);
                (
                    |k: isize| *product.factor.offset(8 * k),
                    move |place: isize| &(*start.offset(place)).0,
                )
            };
            let lowest = first - len;
            for k in low.max(lowest + 1)..high.min(first + TILE as isize) {
                let digit = simd.splat(digit(k));
                for i in 0..TILE {
                    let value = simd.load(row(first - k + i as isize));
                    self.low[i] = simd.add_low(self.low[i], value, digit);
                    self.high[i] = simd.add_high(self.high[i], value, digit);
                }
            }
            // IFMA reads a negative top digit as 2^52 more, which is 2^SPARE in the next place.
            if lowest < high && lowest + TILE as isize > low {
                let negative = simd.negative(simd.load(row(len - 1)));
                for i in 0..TILE {
                    let k = lowest + i as isize;
                    let inside = k.max(low).min(high - 1);
                    let word = if k == inside { digit(inside) } else { 0 };
                    self.signs[i] = simd.add_where(negative, self.signs[i], simd.splat(word));
                }
            }
        }
    }
}
