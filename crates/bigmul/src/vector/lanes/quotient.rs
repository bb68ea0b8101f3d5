//! Long division of every lane by one integer, with quotient digits that are never corrected.
//!
//! Let β = 2^48, and let the divisor D have b bits. Before digit j, the remainder is u·2^(b−2)·β^j,
//! and it is in (0.24, 3.64)·D·β^(j+1), so 4 < u < 2^52. The window w is within (0.99, 3.26) below u.
//! With v ≤ 2^(b+50)/D < v + 1.001, the digit q = ⌊w·v/2^52⌋ is then within (0.24, 3.64) below the
//! true quotient, which keeps that range.

use super::BITS;
use super::digits::{PAD, Row, digit, digit_count};
use super::sum::Sum;
use super::words::Words;
use crate::lanes::{bits_at, length};
use rug::Integer;

/// Each digit of the divisor takes less than 1.25·2^50 from a column. It starts below 2^62, and
/// must stay below 2^63.
const MAX_DIGITS: usize = 3000;
/// Divisors of up to this many digits need no allocation.
const FEW_DIGITS: usize = 16;

struct Divisor<'a, S: Words> {
    simd: S,
    /// The digits from the lowest that is not zero, as multipliers, and those below them.
    words: &'a [u64],
    zeros: usize,
    /// The place of bit b − 2 in the top digit, from −1 to 46.
    place: i64,
    /// What the digits' products lose below this column is under D/2^10 in all.
    cut: usize,
    /// The v above.
    inverse: S::V,
    /// −D·β/2^(b−2), rounded down to 52 bits after the point, and its whole part modulo 2^52.
    step: [S::V; 2],
}

impl<'a, S: Words> Divisor<'a, S> {
    #[inline(always)]
    fn new(simd: S, divisor: &Integer, words: &'a mut [u64]) -> Self {
        let (bits, limbs) = (length(divisor), divisor.as_limbs());
        for (k, word) in words.iter_mut().enumerate() {
            *word = simd.to_multiplier(digit(limbs, k));
        }
        let zeros = words.iter().position(|&word| word != 0).unwrap_or(0);
        let from = bits.saturating_sub(102);
        let head = u128::from(bits_at(limbs, from)) | u128::from(bits_at(limbs, from + 64)) << 64;
        let head = head << (from + 102 - bits);
        let step = (head + 1).wrapping_neg();
        Self {
            simd,
            words: &words[zeros..],
            zeros,
            place: ((bits - 1) % BITS) as i64 - 1,
            cut: (bits.saturating_sub(51 + 12 + 11) / BITS) as usize,
            inverse: simd.splat(((1 << 114) / ((head >> 38) + 1)) as u64),
            step: [simd.splat(step as u64), simd.splat((step >> 52) as u64)],
        }
    }

    /// One less than ⌊columns/2^(48 + place)⌋, modulo 2^52, which higher columns do not change.
    #[inline(always)]
    fn window(&self, columns: &[S::V]) -> S::V {
        let simd = self.simd;
        let (down, up) = (self.place.max(0) as u64, (-self.place).max(0) as u64);
        let low = simd.add(
            simd.shl(columns[1], up),
            simd.shr_signed(columns[0], BITS - up),
        );
        let middle = simd.shl(columns[2], BITS + up - down);
        let high = simd.shl(columns[3], 2 * BITS + up - down);
        simd.add(
            simd.add(middle, simd.sub(high, simd.splat(1))),
            simd.shr_signed(low, down),
        )
    }

    /// The digit for a window, and the next window from columns that it has not been taken from.
    #[inline(always)]
    fn advance(&self, w: &mut S::V, columns: &[S::V]) -> S::V {
        let simd = self.simd;
        let q = simd.high_product(*w, self.inverse);
        let change = simd.add(
            simd.high_product(q, self.step[0]),
            simd.low_product(q, self.step[1]),
        );
        *w = simd.add(self.window(columns), change);
        q
    }

    /// Takes q times these digits from the columns, of which there is one more.
    #[inline(always)]
    fn subtract(&self, q: S::V, words: &[u64], columns: &mut [S::V]) {
        let (simd, mut high) = (self.simd, S::ZERO);
        let q = simd.to_multiplicand(q);
        for (column, &word) in columns.iter_mut().zip(words) {
            let halves = simd.settle(simd.add_halves([S::ZERO; 2], q, simd.splat(word)), 1);
            *column = simd.sub(simd.sub(*column, high), halves[0]);
            high = halves[1];
        }
        columns[words.len()] = simd.sub(columns[words.len()], high);
    }

    /// Finds the digits from the last down to 1, for a divisor of `M` words. The `N` columns that
    /// they touch stay in registers. `columns` ends with those of the last digit.
    #[inline(always)]
    fn short<const M: usize, const N: usize>(
        &self,
        w: &mut S::V,
        columns: &[S::V],
        digits: &mut [S::V],
    ) {
        let words: [u64; M] = std::array::from_fn(|k| self.words[k]);
        let (lower, top) = columns.split_at(columns.len() - N);
        let mut live: [S::V; N] = std::array::from_fn(|k| top[k]);
        for (digit, &next) in digits.iter_mut().rev().zip(lower.iter().rev()) {
            *digit = self.advance(w, &live[N - 4..]);
            self.subtract(*digit, &words, &mut live[N - 1 - M..]);
            live = std::array::from_fn(|k| if k == 0 { next } else { live[k - 1] });
        }
    }

    /// The same for any divisor, in place.
    #[inline(always)]
    fn long(&self, w: &mut S::V, columns: &mut [S::V], digits: &mut [S::V]) {
        let length = self.zeros + self.words.len();
        for (below, digit) in digits.iter_mut().enumerate().rev() {
            let (j, end) = (below + 1, PAD + below + length + 2);
            *digit = self.advance(w, &columns[end - 4..end]);
            let words = &self.words[self.cut.saturating_sub(j + self.zeros)..];
            self.subtract(*digit, words, &mut columns[end - 1 - words.len()..end]);
        }
    }
}

impl<S: Words> Sum<S> {
    #[inline(always)]
    pub(super) fn divide(&mut self, simd: S, value: &Integer, quotient: &mut Row<S>) {
        assert!(value.is_positive(), "the divisor must be positive");
        let len = digit_count(value);
        if len > MAX_DIGITS {
            let sums = self.columns.integers(self.width).into_iter();
            *quotient = Row::new(simd, &sums.map(|sum| sum / value).collect::<Vec<_>>());
            return self.clear();
        }
        // Each product, even cut, is below 2^54·β^(columns − 2). So |sum| < D·β^digits.
        let count_bits = u64::from(u64::BITS - self.count.leading_zeros());
        let sum_bits = BITS * (self.columns.len.max(2) as u64 - 2) + 54 + count_bits;
        let digits = (sum_bits + 1)
            .saturating_sub(length(value))
            .div_ceil(BITS)
            .max(1) as usize;

        let (mut few, mut many) = ([0; FEW_DIGITS], Vec::new());
        let words = few.get_mut(..len).unwrap_or_else(|| {
            many.resize(len, 0);
            &mut many
        });
        let divisor = Divisor::new(simd, value, words);
        let count = self.columns.count;
        self.columns
            .resize(count, self.columns.len.max(digits + len + 1));
        quotient.width = self.width;
        quotient.blocks.resize(count, digits + 1);
        for block in 0..count {
            let columns = &mut self.columns.digits[block * self.columns.stride..];
            let (target, end) = (quotient.blocks.block_mut(block), PAD + digits + len);
            // A first digit of −2 makes the remainder positive.
            target[digits] = simd.splat(-2_i64 as u64);
            for (column, word) in columns[end - divisor.words.len()..]
                .iter_mut()
                .zip(divisor.words)
            {
                *column = simd.add(*column, simd.splat(2 * simd.to_digit(*word)));
            }
            let mut w = divisor.window(&columns[end - 3..=end]);
            let (columns, inner) = (&mut columns[..end], &mut target[1..digits]);
            match divisor.words.len() {
                1 => divisor.short::<1, 4>(&mut w, columns, inner),
                2 => divisor.short::<2, 4>(&mut w, columns, inner),
                3 => divisor.short::<3, 4>(&mut w, columns, inner),
                4 => divisor.short::<4, 5>(&mut w, columns, inner),
                5 => divisor.short::<5, 6>(&mut w, columns, inner),
                _ => divisor.long(&mut w, columns, inner),
            }
            // Adding 2 centres the error.
            target[0] = simd.add(simd.splat(2), simd.high_product(w, divisor.inverse));
        }
        quotient.finish(simd);
        self.clear();
    }
}
