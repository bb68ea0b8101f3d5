//! Products of factors with rows, summed in registers a tile of columns at a time.

use super::digits::{Blocks, PAD};
use super::words::Words;
use crate::lanes::Sources;

/// The lanes that one block gives to another.
#[derive(Clone, Copy)]
struct Route<S: Words> {
    target: usize,
    lanes: S::V,
    added: u8,
    subtracted: u8,
}

/// Where the lanes of each block go.
pub struct Shuffle<S: Words> {
    routes: Vec<Vec<Route<S>>>,
    is_identity: bool,
}

impl<S: Words> Shuffle<S> {
    pub(super) fn new(sources: &Sources) -> Self {
        let mut blocks: Vec<Vec<Route<S>>> = vec![Vec::new(); sources.len().div_ceil(S::LANES)];
        for (to, source) in sources.iter().enumerate() {
            let Some((from, negative)) = *source else {
                continue;
            };
            let (routes, target, lane) =
                (&mut blocks[from / S::LANES], to / S::LANES, to % S::LANES);
            let mut route = routes
                .pop_if(|route| route.target == target)
                .unwrap_or(Route {
                    target,
                    lanes: S::ZERO,
                    added: 0,
                    subtracted: 0,
                });
            S::lanes_mut(&mut route.lanes)[lane] = (from % S::LANES) as u64;
            route.added |= u8::from(!negative) << lane;
            route.subtracted |= u8::from(negative) << lane;
            routes.push(route);
        }
        Self {
            routes: blocks,
            is_identity: (0..)
                .zip(sources)
                .all(|(to, &source)| source == Some((to, false))),
        }
    }

    pub(super) fn blocks(&self) -> usize {
        self.routes.len()
    }
}

/// The digits `low..high` of a factor, times a row.
#[derive(Clone, Copy)]
pub(super) struct Product<S: Words> {
    /// Digit k is k vectors on.
    pub factor: *const u64,
    pub low: isize,
    pub high: isize,
    /// The first digit of the first block.
    pub row: *const S::V,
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
pub(super) unsafe fn accumulate<S: Words, const TILE: usize>(
    simd: S,
    columns: &mut Blocks<S>,
    shuffle: &Shuffle<S>,
    [added, subtracted]: [&[Product<S>]; 2],
    [start, end]: [usize; 2],
) {
    const { assert!(TILE <= PAD) };
    let (stride, columns) = (columns.stride, &mut columns.digits[..]);
    for (block, routes) in shuffle
        .routes
        .iter()
        .enumerate()
        .filter(|(_, routes)| !routes.is_empty())
    {
        let (mut high_before, mut first) = (S::ZERO, start);
        while first < end {
            let (mut halves, mut count) = ([[S::ZERO; 2]; TILE], 0);
            if !subtracted.is_empty() {
                // SAFETY: the caller vouches for the products.
                count -=
                    unsafe { add_to_tile(simd, &mut halves, subtracted, block, first as isize) };
                for [low, high] in &mut halves {
                    (*low, *high) = (simd.sub(S::ZERO, *low), simd.sub(S::ZERO, *high));
                }
            }
            // SAFETY: as above.
            count += unsafe { add_to_tile(simd, &mut halves, added, block, first as isize) };
            let mut totals = [S::ZERO; TILE];
            for i in 0..TILE {
                let [low, high] = simd.settle(halves[i], count);
                totals[i] = simd.add(low, high_before);
                high_before = high;
            }
            // Past `end` the totals are zero, so the padding stays zero.
            for &route in routes {
                let tile = &mut columns[route.target * stride + PAD + first..][..TILE];
                if shuffle.is_identity {
                    for i in 0..TILE {
                        tile[i] = simd.add_where(route.added, tile[i], totals[i]);
                    }
                    continue;
                }
                for i in 0..TILE {
                    let moved = simd.permute(totals[i], route.lanes);
                    let sum = simd.add_where(route.added, tile[i], moved);
                    tile[i] = simd.sub_where(route.subtracted, sum, moved);
                }
            }
            first += TILE;
        }
    }
}

/// Adds the two halves of the digits' products, for the columns from `first` on. Returns how many
/// products each column got.
///
/// # Safety
///
/// As for [`accumulate`], and `block` is one of the rows'.
#[inline(always)]
unsafe fn add_to_tile<S: Words, const TILE: usize>(
    simd: S,
    halves: &mut [[S::V; 2]; TILE],
    products: &[Product<S>],
    block: usize,
    first: isize,
) -> i64 {
    let mut count = 0;
    for product in products {
        let &Product { low, high, len, .. } = product;
        // SAFETY: every k is in `low..high`. Every place is above -TILE and below `len + TILE`, so
        // within the row's padding.
        let (digit, row) = unsafe {
            let start = product.row.add(block * product.stride);
            (
                |k: isize| *product.factor.offset(S::LANES as isize * k),
                move |place: isize| *start.offset(place),
            )
        };
        // From this k on, the digits of the row reach the tile.
        let lowest = first + 1 - len;
        for k in low.max(lowest)..high.min(first + TILE as isize) {
            let digit = simd.splat(digit(k));
            for i in 0..TILE {
                // AVX2 has few registers, so a high half joins the next column at once.
                let joins = usize::from(!S::IS_IFMA && i + 1 < TILE);
                let sums = [halves[i][0], halves[i + joins][1 - joins]];
                [halves[i][0], halves[i + joins][1 - joins]] =
                    simd.add_halves(sums, row(first - k + i as isize), digit);
            }
            count += 1;
        }
        // IFMA reads a negative top digit as 2^52 more, which adds the factor to the high half.
        if S::IS_IFMA && lowest < high && lowest + TILE as isize > low {
            let negative = simd.negative(row(len - 1));
            for (k, [_, half]) in (lowest..).zip(halves.iter_mut()) {
                if (k.wrapping_sub(low) as usize) < (high - low) as usize {
                    *half = simd.sub_where(negative, *half, simd.splat(digit(k)));
                }
            }
        }
    }
    count
}
