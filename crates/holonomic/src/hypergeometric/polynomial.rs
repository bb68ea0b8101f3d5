//! Integer polynomials, prepared for evaluation at many indices without allocation.

use rug::integer::Order;
use rug::{Assign, Integer};

/// Values of up to this many words are computed on the stack.
const MAX_WIDTH: usize = 8;

/// A polynomial over Z, for arguments from 0 up to a limit.
#[derive(Clone, Debug, Hash)]
pub(crate) struct IndexPolynomial {
    /// From low to high, without leading zeros.
    coefficients: Vec<Integer>,
    /// Every value is at most 2^`bits` in size.
    bits: u64,
    /// The coefficients from high to low, in two's complement of `width()` words. Horner's rule may
    /// wrap around on the way, because only its result has to fit.
    words: Vec<u64>,
}

impl IndexPolynomial {
    pub fn new(mut coefficients: Vec<Integer>, limit: u64) -> Self {
        while coefficients.last().is_some_and(Integer::is_zero) {
            coefficients.pop();
        }
        let mut bound = Integer::new();
        for c in coefficients.iter().rev() {
            bound *= limit.max(1);
            bound += &*c.as_abs();
        }
        let bits = if bound <= 1 {
            0
        } else {
            bit_length(&(bound - 1u32))
        };
        let mut this = Self {
            coefficients,
            bits,
            words: Vec::new(),
        };
        let width = this.width();
        if width <= MAX_WIDTH {
            this.words = vec![0; width * this.coefficients.len()];
            for (words, c) in this
                .words
                .chunks_mut(width)
                .zip(this.coefficients.iter().rev())
            {
                c.write_digits(words, Order::Lsf);
                if c.is_negative() {
                    negate(words);
                }
            }
        }
        this
    }

    fn width(&self) -> usize {
        (self.bits + 2).div_ceil(64) as usize
    }

    pub fn coefficients(&self) -> &[Integer] {
        &self.coefficients
    }

    /// Every value is at most 2^bits in size.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    /// The value, if [`bits`](Self::bits) is at most 62.
    #[inline]
    pub fn word(&self, n: u64) -> i64 {
        debug_assert_eq!(self.width(), 1);
        let horner = |value: u64, &c| value.wrapping_mul(n).wrapping_add(c);
        self.words.iter().fold(0, horner) as i64
    }

    pub fn value(&self, n: u64) -> Integer {
        let mut value = Integer::new();
        self.assign(n, &mut value);
        value
    }

    pub fn assign(&self, n: u64, value: &mut Integer) {
        match self.width() {
            1 => value.assign(self.word(n)),
            2 => self.assign_wide::<2>(n, value),
            3 => self.assign_wide::<3>(n, value),
            4 => self.assign_wide::<4>(n, value),
            5 => self.assign_wide::<5>(n, value),
            6 => self.assign_wide::<6>(n, value),
            7 => self.assign_wide::<7>(n, value),
            MAX_WIDTH => self.assign_wide::<MAX_WIDTH>(n, value),
            _ => {
                value.assign(0);
                for c in self.coefficients.iter().rev() {
                    *value *= n;
                    *value += c;
                }
            }
        }
    }

    fn assign_wide<const WIDTH: usize>(&self, n: u64, value: &mut Integer) {
        let mut words = [0u64; WIDTH];
        for c in self.words.as_chunks::<WIDTH>().0 {
            let mut carry = 0;
            for (word, &c) in words.iter_mut().zip(c) {
                let wide = u128::from(*word) * u128::from(n) + u128::from(c) + carry;
                (*word, carry) = (wide as u64, wide >> 64);
            }
        }
        let negative = (words[WIDTH - 1] as i64) < 0;
        if negative {
            negate(&mut words);
        }
        value.assign_digits(&words, Order::Lsf);
        if negative {
            rug::ops::NegAssign::neg_assign(value);
        }
    }

    /// A guess of a bound on the moduli of the roots, after Fujiwara.
    pub fn root_bound(&self) -> f64 {
        let mut descending = self.coefficients.iter().rev().map(log2);
        let lead = descending.next().unwrap_or(0.0);
        let roots = descending
            .zip(1u32..)
            .map(|(c, k)| ((c - lead) / f64::from(k)).exp2());
        2.0 * roots.fold(0.0, f64::max)
    }
}

fn negate(words: &mut [u64]) {
    let mut carry = true;
    for word in words {
        (*word, carry) = (!*word).overflowing_add(u64::from(carry));
    }
}

/// The length of |n|, which may pass the `u32` that rug counts in.
pub(crate) fn bit_length(n: &Integer) -> u64 {
    n.significant_digits::<bool>() as u64
}

/// A guess of log2 |n|.
pub(crate) fn log2(n: &Integer) -> f64 {
    midrad::Mag::from_integer(n).log2()
}
