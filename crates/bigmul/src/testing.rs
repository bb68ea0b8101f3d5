//! Seeded inputs and plain twins for the tests.

use crate::{Kernel, Plan};
use rug::Integer;
use rug::integer::Order;

pub(crate) struct Source(u64);

pub(crate) fn ones(bits: u64) -> Integer {
    (Integer::from(1) << bits as usize) - 1
}

impl Source {
    pub fn new(seed: u64) -> Source {
        Source(seed)
    }

    /// Many small sizes in bits, and ever fewer up to `largest`.
    pub fn sizes(largest: u64) -> impl Iterator<Item = u64> {
        let next = |&size: &u64| Some(size + if size < 8000 { 13 } else { size / 12 });
        std::iter::successors(Some(2), next).take_while(move |&size| size <= largest)
    }

    /// SplitMix64.
    fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        self.word() % bound
    }

    /// Exactly `bits` bits: random, all ones, a power of two, or two long runs.
    pub fn natural(&mut self, bits: u64) -> Integer {
        if bits == 0 {
            return Integer::new();
        }
        let lower = match self.below(6) {
            0 => ones(bits),
            1 => Integer::new(),
            2 => ones(self.below(bits)),
            _ => {
                let words: Vec<_> = (0..bits.div_ceil(64)).map(|_| self.word()).collect();
                Integer::from_digits(&words, Order::Lsf).keep_bits(bits as u32)
            }
        };
        lower | (Integer::from(1) << (bits as usize - 1))
    }

    pub fn signed(&mut self, bits: u64) -> Integer {
        if self.below(2) == 0 {
            self.natural(bits)
        } else {
            -self.natural(bits)
        }
    }

    pub fn signed_up_to(&mut self, bits: u64) -> Integer {
        let bits = self.below(bits + 1);
        self.signed(bits)
    }

    pub fn nonzero_up_to(&mut self, bits: u64) -> Integer {
        let bits = 1 + self.below(bits);
        self.signed(bits)
    }

    /// `sums` sums of up to `terms` terms, over `operands` operands on each side.
    pub fn plan(&mut self, sums: u64, terms: u64, operands: u64) -> Plan {
        let mut plan = Plan::new();
        for _ in 0..sums {
            for _ in 0..self.below(terms + 1) {
                plan.push(
                    self.below(operands) as usize,
                    self.below(operands) as usize,
                    self.below(2) == 0,
                );
            }
            plan.finish_sum();
        }
        plan
    }
}

/// The result of `compute`, which must be the same on every kernel of this processor.
pub(crate) fn on_every_kernel<T: PartialEq>(compute: impl Fn(Kernel) -> T) -> T {
    let result = compute(Kernel::Gmp);
    for kernel in Kernel::supported().filter(|&kernel| kernel != Kernel::Gmp) {
        assert!(compute(kernel) == result, "{kernel} differs from gmp");
    }
    result
}

pub(crate) fn plain_dots(plan: &Plan, left: &[Integer], right: &[Integer]) -> Vec<Integer> {
    let product = |term: &crate::Term| {
        let sign = if term.is_negative() { -1 } else { 1 };
        Integer::from(&left[term.left()] * &right[term.right()]) * sign
    };
    plan.sums()
        .map(|terms| terms.iter().map(product).sum())
        .collect()
}
