//! The size of a transform: its length, its primes, and the bits in a coefficient.

use super::primes::{MAX_LOG_LEN, MAX_PRIMES, PRIME_BITS};

/// One transposed block of the widest vectors.
const MIN_LOG_LEN: u32 = 6;
/// The widest digit that [`super::simd::Simd::wide_dot`] takes.
const MAX_DIGIT_BITS: u32 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub primes: usize,
    pub log_len: u32,
    pub bits: u32,
}

impl Shape {
    /// The shape with the widest coefficients for which the primes hold a sum of `terms` products.
    pub fn new(primes: usize, log_len: u32, terms: usize) -> Option<Shape> {
        // terms * len * 2^(2 bits) <= 2^(50 primes - 2)
        let growth = log_len + terms.next_power_of_two().ilog2() + 2;
        let widest = (PRIME_BITS * primes as u32).checked_sub(growth)? / 2;
        // A coefficient is a whole number of digits, and an eighth of a row a whole number of limbs.
        let digits = primes.div_ceil(2) as u32;
        let alignment = 1 << 9u32.saturating_sub(log_len);
        let step = if digits == 3 {
            3 * alignment
        } else {
            digits.max(alignment)
        };
        let bits = widest.min(digits * MAX_DIGIT_BITS) / step * step;
        // Two coefficients' worth of digits must hold the product of all primes but one.
        let valid =
            log_len <= MAX_LOG_LEN && bits >= 32 && 2 * bits >= PRIME_BITS * (primes as u32 - 1);
        valid.then_some(Shape {
            primes,
            log_len,
            bits,
        })
    }

    /// For each number of primes, the shortest shape that holds `limbs` limbs.
    pub fn holding(limbs: usize, terms: usize) -> impl Iterator<Item = Shape> {
        (2..=MAX_PRIMES).filter_map(move |primes| {
            let least_len = (limbs * 128).div_ceil(PRIME_BITS as usize * primes);
            let first = least_len.next_power_of_two().ilog2().max(MIN_LOG_LEN);
            (first..first + 2)
                .filter_map(|log_len| Shape::new(primes, log_len, terms))
                .find(|shape| shape.limbs() >= limbs)
        })
    }

    pub fn len(self) -> usize {
        1 << self.log_len
    }

    /// The limbs that a row stands for: products wrap around modulo `2^(64 limbs) - 1`.
    pub fn limbs(self) -> usize {
        self.len() / 64 * self.bits as usize
    }

    /// The distance between rows in words. The padding spreads them over the cache's sets.
    pub fn stride(self) -> usize {
        self.len() + 40
    }

    /// The scratch words of a batch: the sums for all primes, and the other operands for one.
    pub fn scratch_words(self, operands: usize, sums: usize) -> usize {
        (self.primes * sums + operands.saturating_sub(sums)) * self.stride()
    }
}
