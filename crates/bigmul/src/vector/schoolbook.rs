//! Quadratic products on digits of 52 bits, eight by eight, with each operand converted once.

use super::limbs::from_twos_complement;
use super::scratch::with_scratch;
use super::simd::{Ifma, Simd, bytes};
use crate::operands::Operands;
use crate::{Plan, Term};
use rug::Integer;
use std::arch::x86_64::__m512i as V;
use std::ops::Range;

const DIGIT_BITS: u64 = 52;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;
/// A block of the shorter factor adds less than `16 * 2^52` to a column, so this many keep it
/// below `2^63 - 2^55`.
const BLOCKS_BETWEEN_CARRIES: usize = 127;
/// The longest that the shorter factor of a product may be.
pub(super) const MAX_LIMBS: usize = BLOCKS_BETWEEN_CARRIES * 13 / 2;

/// The blocks of eight digits in so many limbs.
#[inline(always)]
pub(super) fn blocks(limbs: usize) -> usize {
    (2 * limbs).div_ceil(13)
}

/// The digits `8 * index..` of a number. They have stray bits on top, which the products ignore.
#[inline(always)]
fn block(simd: Ifma, limbs: &[u64], index: usize) -> V {
    let lanes = simd.load(&[0, 0, 1, 2, 3, 4, 4, 5]);
    let down = simd.load(&[0, 52, 40, 28, 16, 4, 56, 44]);
    let (next_lanes, up) = (
        simd.add(lanes, simd.splat(1)),
        simd.sub(simd.splat(64), down),
    );
    let words = simd.load_padded(&bytes(limbs)[52 * index..]);
    simd.or(
        simd.shr(simd.permute(words, lanes), down),
        simd.shl(simd.permute(words, next_lanes), up),
    )
}

/// The sums of `plan` in `range`.
pub(super) fn sums(
    simd: Ifma,
    plan: &Plan,
    range: Range<usize>,
    operands: Operands<'_>,
) -> Vec<Integer> {
    let (mut total, mut longest) = (0, 0);
    for index in 0..operands.len() {
        let len = blocks(operands.limbs(index).len());
        (total, longest) = (total + len, longest.max(len));
    }
    let (table_len, column_blocks) = (operands.len().next_multiple_of(8), 2 * longest + 1);
    with_scratch(table_len + 8 * (column_blocks + total), |scratch| {
        simd.enter(
            #[inline(always)]
            || {
                let (starts, scratch) = scratch.split_at_mut(table_len);
                let (columns, blocks) = Ifma::vectors(scratch).split_at_mut(column_blocks);
                starts.fill(u64::MAX);
                let mut digits = Digits {
                    starts,
                    blocks,
                    used: 0,
                };
                let mut sums = Vec::with_capacity(range.len());
                for index in range {
                    sums.push(sum(simd, plan.sum(index), operands, &mut digits, columns));
                }
                sums
            },
        )
    })
}

/// The operands converted so far.
struct Digits<'a> {
    starts: &'a mut [u64],
    blocks: &'a mut [V],
    used: usize,
}

impl Digits<'_> {
    /// Where the blocks of an operand are.
    #[inline(always)]
    fn of(&mut self, simd: Ifma, index: usize, limbs: &[u64]) -> Range<usize> {
        let len = blocks(limbs.len());
        if self.starts[index] == u64::MAX {
            self.starts[index] = self.used as u64;
            for (i, target) in self.blocks[self.used..][..len].iter_mut().enumerate() {
                *target = block(simd, limbs, i);
            }
            self.used += len;
        }
        let start = self.starts[index] as usize;
        start..start + len
    }
}

#[inline(always)]
fn sum(
    simd: Ifma,
    terms: &[Term],
    operands: Operands<'_>,
    digits: &mut Digits<'_>,
    columns: &mut [V],
) -> Integer {
    let (mut used, mut product_blocks, mut limbs, mut load) = (0, 0, 0, 0);
    for &term in terms {
        let [i, j] = operands.indices(term);
        let (a, b) = (operands.limbs(i), operands.limbs(j));
        if a.is_empty() || b.is_empty() {
            continue;
        }
        limbs = limbs.max(a.len() + b.len() + 1);
        let (a, b) = (digits.of(simd, i, a), digits.of(simd, j, b));
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        if load + short.len() > BLOCKS_BETWEEN_CARRIES {
            if used == product_blocks {
                columns[used] = simd.splat(0);
                used += 1;
            }
            carry(simd, &mut columns[..used]);
            load = 0;
        }
        load += short.len();
        product_blocks = product_blocks.max(short.len() + long.len());
        let negative = operands.is_negative(term);
        used = add_product(
            simd,
            &digits.blocks[short],
            &digits.blocks[long],
            negative,
            columns,
            used,
        );
    }
    if limbs == 0 {
        return Integer::new();
    }
    from_twos_complement(
        limbs,
        2,
        #[inline(always)]
        |limbs| pack(Ifma::words(&columns[..used]), limbs),
    )
}

/// Adds or subtracts a product. Columns from `used` on are taken as zero; returns the new `used`.
#[inline(always)]
fn add_product(
    simd: Ifma,
    short: &[V],
    long: &[V],
    negative: bool,
    columns: &mut [V],
    used: usize,
) -> usize {
    let zero = simd.splat(0);
    let mut high_before = zero;
    let short = Ifma::words(short).as_chunks::<8>().0;
    for (index, column) in columns[..short.len() + long.len()].iter_mut().enumerate() {
        let (mut low, mut high) = ([zero; 4], [zero; 4]);
        let first = index.saturating_sub(long.len());
        let mut upper = *long.get(index - first).unwrap_or(&zero);
        for (offset, a) in short[first..short.len().min(index + 1)].iter().enumerate() {
            let lower = *long
                .get((index - first - offset).wrapping_sub(1))
                .unwrap_or(&zero);
            let shifted = [
                upper,
                simd.window::<7>(lower, upper),
                simd.window::<6>(lower, upper),
                simd.window::<5>(lower, upper),
                simd.window::<4>(lower, upper),
                simd.window::<3>(lower, upper),
                simd.window::<2>(lower, upper),
                simd.window::<1>(lower, upper),
            ];
            for k in 0..8 {
                low[k % 4] = simd.add_low(low[k % 4], shifted[k], simd.splat(a[k]));
                high[k % 4] = simd.add_high(high[k % 4], shifted[k], simd.splat(a[k]));
            }
            upper = lower;
        }
        let low = simd.add(simd.add(low[0], low[1]), simd.add(low[2], low[3]));
        let high = simd.add(simd.add(high[0], high[1]), simd.add(high[2], high[3]));
        let product = simd.add(low, simd.window::<7>(high_before, high));
        let before = if index < used { *column } else { zero };
        *column = if negative {
            simd.sub(before, product)
        } else {
            simd.add(before, product)
        };
        high_before = high;
    }
    used.max(short.len() + long.len())
}

/// Moves each column's excess into the next. The last block only gathers, so it must hold no product.
#[inline(always)]
fn carry(simd: Ifma, columns: &mut [V]) {
    let mut before = simd.splat(0);
    let Some((last, columns)) = columns.split_last_mut() else {
        return;
    };
    for column in columns {
        let excess = simd.shr_signed(*column, simd.splat(DIGIT_BITS));
        *column = simd.add(
            simd.and(*column, simd.splat(DIGIT_MASK)),
            simd.window::<7>(before, excess),
        );
        before = excess;
    }
    *last = simd.add(*last, simd.window::<7>(before, simd.splat(0)));
}

/// Writes `Σ columns[k] 2^(52k)` in two's complement to all of `limbs` but the last two.
#[inline(always)]
fn pack(columns: &[u64], limbs: &mut [u64]) {
    // SAFETY: the same memory is borrowed as bytes, and any bytes are valid limbs.
    let bytes: &mut [u8] = unsafe { limbs.align_to_mut().1 };
    let (pairs, mut carry) = (columns.as_chunks::<2>().0, 0);
    for index in 0..(bytes.len() - 16).div_ceil(13) {
        let [low, high] = *pairs.get(index).unwrap_or(&[0, 0]);
        let low = low as i64 + carry;
        let high = high as i64 + (low >> DIGIT_BITS);
        carry = high >> DIGIT_BITS;
        let out = &mut bytes[13 * index..][..16];
        out[..8].copy_from_slice(
            &(low as u64 & DIGIT_MASK | (high as u64) << DIGIT_BITS).to_le_bytes(),
        );
        out[8..].copy_from_slice(&(high >> 12).to_le_bytes());
    }
}
