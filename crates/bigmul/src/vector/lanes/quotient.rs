//! Long division of every lane by one integer, with quotient digits that are never corrected.
//!
//! Let β = 2^48, and let the divisor D have b bits. Before digit j, the remainder is u·2^(b−2)·β^j,
//! and it is in (0.24, 3.64)·D·β^(j+1), so 4 < u < 2^52. The window w is within (0.99, 3.26) below u.
//! With v ≤ 2^(b+50)/D < v + 1.001, the digit q = ⌊w·v/2^52⌋ is then within (0.24, 3.64) below the
//! true quotient, which keeps that range.

use super::digits::{Digit, PAD, Row, bits_at, digit_count};
use super::sum::Sum;
use super::{BITS, MASK, SPARE};
use crate::vector::simd::{Ifma, Simd};
use rug::Integer;
use rug::integer::IntegerExt64;
use std::arch::x86_64::__m512i as V;

/// Each digit of the divisor takes less than 1.25·2^50 from a column, which starts below 2^62.
const MAX_DIGITS: usize = 3000;
/// Divisors of up to this many digits need no allocation.
const FEW_DIGITS: usize = 32;

/// The 102 leading bits.
fn head(divisor: &Integer, bits: u64) -> u128 {
    let from = bits.saturating_sub(102);
    let head = u128::from(bits_at(divisor, from)) | u128::from(bits_at(divisor, from + 64)) << 64;
    head << (from + 102 - bits)
}

/// One less than ⌊columns/2^(48 + shift)⌋ modulo 2^52, which later columns do not change.
#[inline(always)]
fn window(simd: Ifma, columns: &[Digit], shift: u64) -> V {
    let column = |k: usize| &columns[..4][k].0;
    let below = simd.shr_signed(simd.load(column(0)), simd.splat(BITS));
    let low = simd.shr_signed(simd.add(simd.load(column(1)), below), simd.splat(shift));
    let middle = simd.shl(simd.load(column(2)), simd.splat(BITS - shift));
    let high = simd.shl(simd.load(column(3)), simd.splat(2 * BITS - shift));
    simd.add(simd.add(middle, simd.sub(high, simd.splat(1))), low)
}

impl Sum {
    #[inline(always)]
    pub(super) fn divide(&mut self, simd: Ifma, divisor: &Integer, quotient: &mut Row) {
        assert!(divisor.is_positive(), "the divisor must be positive");
        let (bits, length) = (divisor.significant_bits_64(), digit_count(divisor));
        if length > MAX_DIGITS {
            let sums = self.columns.integers(self.width).into_iter();
            *quotient = Row::new(&sums.map(|sum| sum / divisor).collect::<Vec<_>>());
            return self.clear();
        }
        // Each product, even cut, is below 2^54·β^(columns − 2). So |sum| < D·β^digits.
        let count_bits = u64::from(u64::BITS - self.count.leading_zeros());
        let sum_bits = BITS * (self.columns.len.max(2) as u64 - 2) + 54 + count_bits;
        let digits = (sum_bits + 1).saturating_sub(bits).div_ceil(BITS).max(1) as usize;

        let (mut few, mut many) = ([0; FEW_DIGITS], Vec::new());
        let words = few.get_mut(..length).unwrap_or_else(|| {
            many.resize(length, 0);
            &mut many
        });
        for (k, word) in (0..).zip(words.iter_mut()) {
            *word = (bits_at(divisor, k * BITS) & MASK) << SPARE;
        }
        let lowest = words.iter().position(|&word| word != 0).unwrap_or(0);
        // What the digits' products lose below this column is under D/2^10 in all.
        let cut = (bits.saturating_sub(51 + 12 + 11) / BITS) as usize;
        let head = head(divisor, bits);
        let inverse = simd.splat(((1 << 114) / ((head >> 38) + 1)) as u64);
        // −D·β/2^(b−2), rounded down to 52 bits after the point.
        let step = (head + 1).wrapping_neg();
        let (step_whole, step_fraction) =
            (simd.splat((step >> 52) as u64), simd.splat(step as u64));
        // The window of digit 0 starts one column below bit b − 2.
        let (base, shift) = (
            ((bits + BITS - 2) / BITS) as usize + PAD - 2,
            (bits + BITS - 2) % BITS,
        );

        let (count, zero) = (self.columns.count, simd.splat(0));
        self.columns
            .resize(count, self.columns.len.max(digits + length + 1));
        quotient.width = self.width;
        quotient.blocks.resize(count, digits + 1);
        for block in 0..count {
            let stride = self.columns.stride;
            let columns = &mut self.columns.digits[block * stride..][..stride];
            let target = quotient.blocks.block_mut(block);
            // A first digit of −2 makes the remainder positive.
            target[digits] = Digit([-2_i64 as u64; 8]);
            for (column, word) in columns[PAD + digits..].iter_mut().zip(&*words) {
                let sum = simd.add(simd.load(&column.0), simd.splat(word >> (SPARE - 1)));
                simd.store(&mut column.0, sum);
            }
            let mut w = window(simd, &columns[base + digits - 1..], shift);
            for j in (1..digits).rev() {
                let q = simd.add_high(zero, w, inverse);
                simd.store(&mut target[j].0, q);
                // The next window does not wait for the columns to be updated.
                let change = simd.add(
                    simd.add_low(zero, q, step_whole),
                    simd.add_high(zero, q, step_fraction),
                );
                w = simd.add(window(simd, &columns[base + j - 1..], shift), change);

                let first = lowest.max(cut.saturating_sub(j));
                let (touched, rest) = columns[PAD + j + first..].split_at_mut(length - first);
                let mut high = zero;
                for (column, &word) in touched.iter_mut().zip(&words[first..]) {
                    let word = simd.splat(word);
                    let low = simd.shr(simd.add_low(zero, q, word), simd.splat(SPARE));
                    let difference = simd.sub(simd.sub(simd.load(&column.0), high), low);
                    simd.store(&mut column.0, difference);
                    high = simd.add_high(zero, q, word);
                }
                let difference = simd.sub(simd.load(&rest[0].0), high);
                simd.store(&mut rest[0].0, difference);
            }
            // Adding 2 centres the error.
            simd.store(&mut target[0].0, simd.add_high(simd.splat(2), w, inverse));
        }
        quotient.trim(simd);
        self.clear();
    }
}
