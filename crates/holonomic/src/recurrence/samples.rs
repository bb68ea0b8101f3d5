//! Values of a polynomial at consecutive integers modulo m, and more of them from those.
//!
//! Let V list the first L values of a polynomial of degree under L, and W the following ones. The
//! L-th differences vanish, so (V + x^L·W)·(1 − x)^L has no term from x^L on. That gives W by two
//! products and no division, so any modulus will do.

use std::ops::Range;

use rug::Integer;
use rug::integer::Order;
use rug::ops::RemRoundingAssign;

use crate::hypergeometric::bit_length;

/// Residues, each in as many words as the modulus has.
pub(super) struct Samples<'a> {
    modulus: &'a Integer,
    width: usize,
    words: Vec<u64>,
}

impl<'a> Samples<'a> {
    pub fn with_capacity(modulus: &'a Integer, capacity: usize) -> Self {
        let width = modulus.significant_digits::<u64>();
        Self {
            modulus,
            width,
            words: Vec::with_capacity(capacity * width),
        }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    /// Reduces `value` in place, and appends it.
    pub fn push(&mut self, value: &mut Integer) {
        value.rem_euc_assign(self.modulus);
        let start = self.words.len();
        self.words.resize(start + self.width, 0);
        value.write_digits(&mut self.words[start..], Order::Lsf);
    }

    pub fn load(&self, index: usize, value: &mut Integer) {
        value.assign_digits(&self.words[index * self.width..][..self.width], Order::Lsf);
    }

    /// Forgets all but the last `count`.
    pub fn keep_last(&mut self, count: usize) {
        self.words.drain(..self.words.len() - count * self.width);
    }

    /// The value at 2^`slot` of the polynomial with these coefficients.
    fn packed(&self, slot: usize) -> Integer {
        let mut words = vec![0; (self.len() * slot).div_ceil(64) + self.width + 1];
        for (k, residue) in self.words.chunks(self.width).enumerate() {
            for (place, &word) in (k * slot / 64..).zip(residue) {
                let shifted = u128::from(word) << (k * slot % 64);
                words[place] |= shifted as u64;
                words[place + 1] |= (shifted >> 64) as u64;
            }
        }
        Integer::from_digits(&words, Order::Lsf)
    }

    /// Appends these digits of `packed` in base 2^`slot`.
    fn push_digits(&mut self, packed: Integer, slot: usize, digits: Range<usize>) {
        let words = packed.to_digits::<u64>(Order::Lsf);
        drop(packed);
        let word = |place: usize| u128::from(words.get(place).copied().unwrap_or(0));
        let (mut digit, mut value) = (vec![0; slot.div_ceil(64)], Integer::new());
        self.words.reserve_exact(digits.len() * self.width);
        for start in digits.map(|k| k * slot) {
            for (place, part) in (start / 64..).zip(&mut digit) {
                *part = ((word(place + 1) << 64 | word(place)) >> (start % 64)) as u64;
            }
            digit[(slot - 1) / 64] &= u64::MAX >> (63 - (slot - 1) % 64);
            value.assign_digits(&digit, Order::Lsf);
            self.push(&mut value);
        }
    }
}

/// What it takes to follow `known` values with `more`.
pub(super) struct Extrapolation {
    known: usize,
    more: usize,
    /// The bits of a coefficient of a product.
    slot: usize,
    /// −(1 − x)^known and (1 − x)^−known, packed.
    differences: Integer,
    sums: Integer,
}

impl Extrapolation {
    pub fn new(modulus: &Integer, known: usize, more: usize) -> Self {
        // A coefficient of either product is a sum of at most `known` products of residues.
        let slot = 2 * bit_length(modulus) as usize + known.ilog2() as usize + 1;
        let series = |sign, power, count| binomial_series(modulus, sign, power, count).packed(slot);
        let (differences, sums) = rayon::join(
            || series(-1, known as i64, known + 1),
            || series(1, -(known as i64), more),
        );
        Self {
            known,
            more,
            slot,
            differences,
            sums,
        }
    }

    /// Appends the next values of the polynomial whose `known` values these are.
    pub fn extend(&self, values: &mut Samples<'_>) {
        let (known, width, slot) = (self.known, values.width, self.slot);
        if values.words[width..] == values.words[..(known - 1) * width] {
            (0..self.more).for_each(|_| values.words.extend_from_within(..width));
            return;
        }
        let mut carried = Samples::with_capacity(values.modulus, known);
        let product = bigmul::mul(&values.packed(slot), &self.differences);
        carried.push_digits(product, slot, known..2 * known);
        let product = bigmul::mul(&carried.packed(slot), &self.sums);
        values.push_digits(product, slot, 0..self.more);
    }
}

/// The first `count` coefficients of sign · (1 − x)^power, of which none is zero over Z.
///
/// The coefficient of x^k is the one before times (k − 1 − power)/k. Its part that is made of the
/// primes of the modulus is short, and is kept exactly. The rest of k is a unit.
fn binomial_series(modulus: &Integer, sign: i32, power: i64, count: usize) -> Samples<'_> {
    let largest = power.unsigned_abs() + count as u64;
    let primes = small_primes_of(modulus, largest);
    let split = |n: i64| {
        let mut unit = n;
        for prime in &primes {
            while unit % prime == 0 {
                unit /= prime;
            }
        }
        (n / unit, unit)
    };
    // Starting from the inverse of all units, one inversion is enough.
    let mut later_units = Samples::with_capacity(modulus, count);
    let mut product = Integer::from(1);
    for k in (0..count as i64).rev() {
        later_units.push(&mut product);
        product *= split(k.max(1)).1;
    }
    let mut unit = product
        .invert(modulus)
        .expect("a product of units is a unit")
        * sign;
    let mut series = Samples::with_capacity(modulus, count);
    let (mut shared, mut value) = (Integer::from(1), Integer::new());
    for k in 0..count as i64 {
        if k > 0 {
            let (part, rest) = split(k - 1 - power);
            shared *= part;
            shared /= split(k).0;
            unit *= rest;
            unit %= modulus;
        }
        later_units.load(count - 1 - k as usize, &mut value);
        value *= &unit;
        value *= &shared;
        series.push(&mut value);
    }
    series
}

/// The primes up to `largest` that divide `n`.
fn small_primes_of(n: &Integer, largest: u64) -> Vec<i64> {
    let (mut rest, mut primes, mut candidate) = (n.clone(), Vec::new(), Integer::from(2));
    while candidate <= largest && rest != 1 {
        if rest.is_divisible(&candidate) {
            rest.remove_factor_mut(&candidate);
            primes.push(candidate.to_i64_wrapping());
        }
        candidate += 1;
    }
    primes
}
