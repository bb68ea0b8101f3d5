//! Decimal input and output. The bounds are proved in `docs/bounds/multiplication.md`.

use crate::division::NEWTON_BITS;
use crate::pieces::{LIMB_BITS, bit_len, keep_low, scaled};
use crate::threads::worth_threads;
use crate::{Kernel, kernel};
use gmp_mpfr_sys::gmp::limb_t;
use rug::Integer;

/// The most digits that are taken from a fraction by repeated multiplication.
const LEAF_DIGITS: usize = if cfg!(test) { 40 } else { 600 };
/// Fractions keep this many bits beyond their last digit.
const GUARD: i64 = 32;
/// How many fractions of a level share the transform of their power of five.
const BATCH: usize = 8;
/// GMP converts integers of fewer bits.
const LEAST_TREE_BITS: i64 = 8 * NEWTON_BITS;
/// The rough cost of a digit, in cycles.
const DIGIT_CYCLES: f64 = 10.0;

/// The decimal digits of `a`, after a minus sign if it is negative.
pub fn to_decimal(a: &Integer) -> String {
    kernel().format_integer(a)
}

/// Reads one or more ASCII digits, after an optional `+` or `-`. Anything else gives `None`.
pub fn from_decimal(digits: &str) -> Option<Integer> {
    kernel().parse_integer(digits)
}

/// Exactly `places` digits `d` of the fraction `a / 2^shift`, found without division.
///
/// They are never too large: `0 <= a / 2^shift - 0.d < 1.000001 * 10^-places`.
///
/// # Panics
///
/// Unless `0 <= a < 2^shift`.
pub fn fraction_digits(a: &Integer, shift: u64, places: u64) -> String {
    kernel().fraction_digits(a, shift, places)
}

/// The bits kept of a fraction with so many digits: `2^bits >= 2^GUARD * 10^digits`.
fn fraction_bits(digits: usize) -> i64 {
    // log2(10) rounded up, so closely that `bits` is never two more than needed.
    (digits as u128 * 3_321_928_094_887_363).div_ceil(10u128.pow(15)) as i64 + GUARD
}

/// A balanced tree over the digits: a node at height `h` has `leaf << h` of them.
struct Tree {
    kernel: Kernel,
    leaf: usize,
    /// `5^(leaf << h)` for each height below the root.
    fives: Vec<Integer>,
}

impl Tree {
    fn new(kernel: Kernel, digits: usize) -> Tree {
        let height = digits.div_ceil(LEAF_DIGITS).next_power_of_two().ilog2();
        let leaf = digits.div_ceil(1 << height).max(1);
        let mut fives: Vec<Integer> = Vec::new();
        for _ in 0..height {
            fives.push(match fives.last() {
                Some(below) => kernel.mul(below, below),
                None => kernel.pow(&Integer::from(5), leaf as u64),
            });
        }
        Tree {
            kernel,
            leaf,
            fives,
        }
    }

    /// Writes the digits of fractions at one height, one after the other.
    fn write(&self, mut fractions: Vec<Integer>, height: usize, out: &mut [u8]) {
        let digits = self.leaf << height;
        if height == 0 {
            for (fraction, out) in fractions.into_iter().zip(out.chunks_mut(digits)) {
                write_leaf(fraction, out);
            }
        } else if fractions.len() > BATCH {
            let later = fractions.split_off(fractions.len() / 2);
            let (out, later_out) = out.split_at_mut(fractions.len() * digits);
            join(
                out.len(),
                || self.write(fractions, height, out),
                || self.write(later, height, later_out),
            );
        } else {
            self.write(self.halve(fractions, height), height - 1, out);
        }
    }

    /// For each fraction, those that give the first and the second half of its digits.
    fn halve(&self, fractions: Vec<Integer>, height: usize) -> Vec<Integer> {
        let digits = self.leaf << (height - 1);
        let (bits, half_bits) = (fraction_bits(2 * digits), fraction_bits(digits));
        // Times 10^digits, the point moves here, and the bits above it only add integers.
        let point = bits - digits as i64;
        let cut = |mut fraction: Integer| {
            let first = scaled(&fraction, half_bits - bits);
            keep_low(&mut fraction, point);
            (first, fraction)
        };
        let (firsts, lows): (Vec<_>, Vec<_>) = fractions.into_iter().map(cut).unzip();
        let seconds = self.kernel.middle_products(
            &lows,
            &self.fives[height - 1],
            point - half_bits,
            half_bits,
        );
        let pair = |(mut first, second): (Integer, Integer)| {
            // Cuts only lower a fraction. Lift the first half away from losing one in its last digit.
            if bit_len(&second) < half_bits {
                first += 1u64 << (GUARD - 2);
            }
            [first, second]
        };
        firsts.into_iter().zip(seconds).flat_map(pair).collect()
    }

    /// The value of ASCII digits, no more than a node at `height` has.
    fn read(&self, digits: &[u8], height: usize) -> Integer {
        if height == 0 {
            let step = |value: Integer, chunk: &[u8]| {
                let word = chunk
                    .iter()
                    .fold(0, |word, digit| 10 * word + u64::from(digit - b'0'));
                value * 10u64.pow(chunk.len() as u32) + word
            };
            return digits
                .chunks(19)
                .fold(Integer::with_capacity(4 * digits.len() + 64), step);
        }
        let low_len = self.leaf << (height - 1);
        let (high, low) = digits.split_at(digits.len().saturating_sub(low_len));
        let (high, low) = join(
            low_len,
            || self.read(high, height - 1),
            || self.read(low, height - 1),
        );
        (self.kernel.mul(&high, &self.fives[height - 1]) << low_len) + low
    }
}

fn join<T: Send>(
    digits: usize,
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T + Send,
) -> (T, T) {
    if worth_threads(DIGIT_CYCLES * digits as f64) {
        rayon::join(first, second)
    } else {
        (first(), second())
    }
}

/// Writes the digits of a fraction, eight or sixteen to a pass over its limbs.
fn write_leaf(fraction: Integer, out: &mut [u8]) {
    const STEP: usize = LIMB_BITS as usize / 4;
    const MOST_LIMBS: usize = (4 * LEAF_DIGITS + GUARD as usize) / LIMB_BITS as usize + 1;
    let bits = fraction_bits(out.len());
    let len = bits / LIMB_BITS + 1;
    let aligned = fraction << (len * LIMB_BITS - bits) as usize;
    let mut limbs = [0; MOST_LIMBS];
    limbs[..aligned.as_limbs().len()].copy_from_slice(aligned.as_limbs());
    for (pass, chunk) in out.chunks_mut(STEP).enumerate() {
        // Each pass uses up more than 13/16 of a limb, so the lowest limbs cease to matter.
        let mut carry = 0;
        for limb in &mut limbs[pass * 13 / 16..len as usize] {
            let product = u128::from(*limb) * 10u128.pow(STEP as u32) + u128::from(carry);
            (*limb, carry) = (product as limb_t, (product >> LIMB_BITS) as u64);
        }
        let mut text = [0; 16];
        text[..8].copy_from_slice(&eight_digits(carry / 100_000_000));
        text[8..].copy_from_slice(&eight_digits(carry % 100_000_000));
        chunk.copy_from_slice(&text[16 - STEP..][..chunk.len()]);
    }
}

/// The ASCII digits of `n < 10^8`, by halving within the lanes of a word.
fn eight_digits(n: u64) -> [u8; 8] {
    let fours = (n / 10_000) | ((n % 10_000) << 32);
    let hundreds = ((fours * 5243) >> 19) & 0x7f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0xf_000f_000f_000f;
    (tens | ((twos - 10 * tens) << 8) | 0x3030_3030_3030_3030).to_le_bytes()
}

impl Kernel {
    pub(crate) fn fraction_digits(self, a: &Integer, shift: u64, places: u64) -> String {
        assert!(
            !a.is_negative() && bit_len(a) as u64 <= shift,
            "the fraction is not in [0, 1)"
        );
        let places = usize::try_from(places).expect("more digits than memory holds");
        let tree = Tree::new(self, places);
        let height = tree.fives.len();
        let mut digits = vec![0; tree.leaf << height];
        let fraction = scaled(
            a,
            fraction_bits(digits.len()).saturating_sub_unsigned(shift),
        );
        tree.write(vec![fraction], height, &mut digits);
        digits.truncate(places);
        String::from_utf8(digits).expect("digits are ASCII")
    }

    pub(crate) fn format_integer(self, a: &Integer) -> String {
        if self == Kernel::Gmp || bit_len(a) < LEAST_TREE_BITS {
            return a.to_string();
        }
        // log10(2) < 0.30103. The fraction (|a| + 1/2) / 10^places is far from a change of digits.
        let places = (bit_len(a) as u64 * 30_103).div_ceil(100_000);
        let bits = fraction_bits(places as usize);
        let odd = scaled(&a.as_abs(), 1) + 1;
        let fraction = self.div_approx(
            &odd,
            &self.pow(&Integer::from(5), places),
            bits - places as i64 - 1,
        );
        drop(odd);
        let mut digits = self.fraction_digits(&fraction, bits as u64, places);
        let zeros = digits.bytes().take_while(|&digit| digit == b'0').count();
        digits.replace_range(..zeros, if a.is_negative() { "-" } else { "" });
        digits
    }

    pub(crate) fn parse_integer(self, text: &str) -> Option<Integer> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text).as_bytes();
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return None;
        }

        let tree = Tree::new(self, digits.len());
        let magnitude = tree.read(digits, tree.fives.len());
        Some(if text.starts_with('-') {
            -magnitude
        } else {
            magnitude
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Source, on_every_kernel};
    use rug::ops::Pow;

    /// Digits with long runs of zeros and nines, across which a cut could borrow.
    fn runs(source: &mut Source, len: u64) -> Integer {
        let mut text = String::from("0");
        while (text.len() as u64) < len {
            let digit = ["0", "9", "0", "9", "5", "1"][source.below(6) as usize];
            text += &digit.repeat(1 + source.below(len / 3 + 1) as usize);
        }
        text.parse().unwrap()
    }

    #[test]
    fn integers_match_gmp_and_read_back() {
        let mut source = Source::new(10);
        for most in Source::sizes(300_000) {
            for a in [source.signed_up_to(most), runs(&mut source, most / 4)] {
                let text = on_every_kernel(|kernel| kernel.format_integer(&a));
                assert!(text == a.to_string(), "up to {most} bits");
                assert!(on_every_kernel(|kernel| kernel.parse_integer(&text)) == Some(a));
            }
        }
    }

    #[test]
    fn fractions_keep_their_bound() {
        let mut source = Source::new(11);
        for most in Source::sizes(300_000) {
            let (shift, places) = (source.below(most), source.below(most / 2));
            let unit = Integer::from(10).pow(places as u32);
            let near_runs = ((runs(&mut source, places) % &unit) << shift as usize) / &unit;
            for a in [
                source.natural(shift),
                source.signed_up_to(shift).abs(),
                near_runs,
            ] {
                let digits = on_every_kernel(|kernel| kernel.fraction_digits(&a, shift, places));
                assert_eq!(digits.len() as u64, places);
                let value: Integer = format!("0{digits}").parse().unwrap();
                let error = a * &unit - (value << shift as usize);
                assert!(
                    error >= 0 && error * 1_000_000 < Integer::from(1_000_001) << shift as usize
                );
            }
        }
    }

    #[test]
    fn only_plain_digits_are_read() {
        for text in ["", "-", "+-1", "1_0", " 1", "1 ", "1.0", "1e3", "٣"] {
            assert_eq!(from_decimal(text), None, "{text:?}");
        }
        assert_eq!(from_decimal("+007"), Some(Integer::from(7)));
        assert_eq!(
            from_decimal(&format!("-{}7", "0".repeat(5000))),
            Some(Integer::from(-7))
        );
    }

    #[test]
    fn every_group_of_four_digits_is_written() {
        for n in (0..10_000).map(|four| four * 10_000 + 9999 - four) {
            assert_eq!(eight_digits(n), format!("{n:08}").as_bytes());
        }
    }
}
