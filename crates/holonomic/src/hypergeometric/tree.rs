//! Exact sums over a range of terms, as the factors of a product tree.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use bigmul::Plan;
use prodtree::Factors;
use rug::{Assign, Integer};

use super::polynomial::bit_length;
use super::ratio::{Ratio, twos};

/// Leaves of about this many bits are multiplied out term by term.
const LEAF_BITS: u64 = 2048;

/// The terms a ≤ n < b, relative to t(a-1). With D = q · 2^shift,
/// t(b-1) / t(a-1) = content^len · p / D, and Σ w_k(n) t(n) / t(a-1) = sums\[k\] / D.
pub(super) struct TermBlock {
    pub len: u64,
    pub p: Integer,
    pub q: Integer,
    pub shift: u64,
    pub sums: Vec<Integer>,
}

/// The powers of one number. A tree asks for two lengths on each level, many times over.
pub(crate) struct PowerCache {
    base: Arc<Integer>,
    known: Mutex<HashMap<u64, Arc<Integer>>>,
}

impl PowerCache {
    pub fn new(base: Integer) -> Self {
        Self {
            base: Arc::new(base),
            known: Mutex::default(),
        }
    }

    /// The power with an exponent of at least 1.
    pub fn get(&self, exponent: u64) -> Arc<Integer> {
        if exponent == 1 || *self.base == 1 {
            return self.base.clone();
        }
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(power) = known().get(&exponent) {
            return power.clone();
        }
        // No lock is held here: a thread that waits inside a product may be handed this same job.
        let (low, high) = (self.get(exponent / 2), self.get(exponent.div_ceil(2)));
        let power = Arc::new(bigmul::mul(&low, &high));
        known().insert(exponent, power.clone());
        power
    }
}

/// The terms below `end` from the last to the first: factor i is the term `end - 1 - i`.
pub(super) struct Backwards<'a> {
    ratio: &'a Ratio,
    end: u64,
    bits: u64,
    /// How many terms in a row can be summed within one word. It may be none.
    terms_per_word: u64,
    powers: PowerCache,
    /// p, q and each sum as one dot product.
    fused: Plan,
    /// The same with the two halves of each sum apart, for a long shift between them.
    apart: Plan,
}

/// The left operands are the earlier block's p, the same with the content, its q, and its sums.
/// The right ones are the later block's p, q and sums.
fn plan(sums: usize, fused: bool, has_content: bool) -> Plan {
    let mut plan = Plan::new();
    plan.add(0, 0);
    plan.finish_sum();
    plan.add(2, 1);
    plan.finish_sum();
    for k in 0..sums {
        plan.add(3 + k, 1);
        if !fused {
            plan.finish_sum();
        }
        plan.add(usize::from(has_content), 2 + k);
        plan.finish_sum();
    }
    plan
}

fn terms_per_word(ratio: &Ratio) -> u64 {
    let weight = ratio.weight_bits();
    let (p, q) = (ratio.p.bits(), ratio.q.bits());
    if ratio.content != 1 || weight + p > 62 || q > 62 {
        return 0;
    }
    // A sum of g terms is at most g · 2^(weight + p + (g-1)·each), and p and q at most 2^(g·each).
    let each = p.max(q + ratio.shift).max(1);
    let fits =
        |g: &u64| g * each <= 62 && weight + p + (g - 1) * each + u64::from((g - 1).ilog2()) < 62;
    (2..).take_while(fits).last().unwrap_or(1)
}

impl<'a> Backwards<'a> {
    pub fn new(ratio: &'a Ratio, end: u64) -> Self {
        let (sums, has_content) = (ratio.weights.len(), ratio.content != 1);
        Self {
            ratio,
            end,
            bits: ratio.bits(),
            terms_per_word: terms_per_word(ratio),
            powers: PowerCache::new(ratio.content.clone()),
            fused: plan(sums, true, has_content),
            apart: plan(sums, false, has_content),
        }
    }

    /// content^len · p of a block, if that differs from its p.
    pub fn whole_p(&self, block: &TermBlock) -> Option<Arc<Integer>> {
        (self.ratio.content != 1).then(|| {
            let power = self.powers.get(block.len);
            if block.p == 1 {
                power
            } else {
                Arc::new(bigmul::mul(&power, &block.p))
            }
        })
    }

    fn extend_by_words(&self, block: &mut TermBlock, terms: Range<u64>) {
        let Ratio {
            p,
            q,
            shift,
            weights,
            ..
        } = self.ratio;
        let mut sums = vec![0i64; weights.len()];
        for first in terms.clone().step_by(self.terms_per_word as usize) {
            let group = first..terms.end.min(first + self.terms_per_word);
            let (mut above, mut below) = (p.word(first), q.word(first));
            for (sum, w) in sums.iter_mut().zip(weights) {
                *sum = w.word(first) * above;
            }
            for n in first + 1..group.end {
                let q = q.word(n);
                above *= p.word(n);
                below *= q;
                for (sum, w) in sums.iter_mut().zip(weights) {
                    *sum = ((*sum * q) << shift) + w.word(n) * above;
                }
            }
            for (total, &sum) in block.sums.iter_mut().zip(&sums) {
                *total *= below;
                if *shift > 0 {
                    *total <<= (shift * (group.end - first)) as usize;
                }
                *total += &block.p * sum;
            }
            if above != 1 {
                block.p *= above;
            }
            block.q *= below;
        }
    }

    fn extend_by_integers(&self, block: &mut TermBlock, terms: Range<u64>) {
        let Ratio {
            content,
            p,
            q,
            shift,
            weights,
            ..
        } = self.ratio;
        let (mut value, mut scratch) = (Integer::new(), Integer::new());
        let mut multiply = |target: &mut Integer, factor: &Integer| {
            scratch.assign(&*target * factor);
            std::mem::swap(target, &mut scratch);
        };
        let mut whole_p = (*content != 1).then(|| Integer::from(1));
        for n in terms {
            q.assign(n, &mut value);
            multiply(&mut block.q, &value);
            for sum in &mut block.sums {
                multiply(sum, &value);
                if *shift > 0 {
                    *sum <<= *shift as usize;
                }
            }
            p.assign(n, &mut value);
            multiply(&mut block.p, &value);
            if let Some(whole_p) = &mut whole_p {
                multiply(whole_p, &value);
                multiply(whole_p, content);
            }
            for (sum, w) in block.sums.iter_mut().zip(weights) {
                w.assign(n, &mut value);
                *sum += whole_p.as_ref().unwrap_or(&block.p) * &value;
            }
        }
    }

    /// The block of `first` followed by `second`.
    fn join(&self, mut first: TermBlock, second: TermBlock) -> TermBlock {
        // Zeros shifted into an operand cost nothing while the sum is no longer for it.
        let fused = second.shift <= 64 + bit_length(&second.q);
        if fused && second.shift > 0 {
            for sum in &mut first.sums {
                *sum <<= second.shift as usize;
            }
        }
        let whole_p = self.whole_p(&first);
        let left = [&first.p, whole_p.as_deref().unwrap_or(&first.p), &first.q];
        let left: Vec<_> = left.into_iter().chain(&first.sums).collect();
        let right: Vec<_> = [&second.p, &second.q]
            .into_iter()
            .chain(&second.sums)
            .collect();
        let plan = if fused { &self.fused } else { &self.apart };
        let mut products = bigmul::dots(plan, &left, &right).into_iter();
        let mut next = || products.next().unwrap_or_default();
        (first.p, first.q) = (next(), next());
        for sum in &mut first.sums {
            *sum = next();
            if !fused {
                *sum <<= second.shift as usize;
                *sum += next();
            }
        }
        let longer = first.len.max(second.len);
        first.len += second.len;
        if let Some(cancellation) = &self.ratio.cancellation
            && (longer + 1..=first.len).contains(&cancellation.len)
        {
            let integers = [&mut first.p, &mut first.q]
                .into_iter()
                .chain(&mut first.sums);
            cancellation.divide(first.len, integers.collect());
        }
        first.shift += second.shift;
        first
    }
}

impl Factors for Backwards<'_> {
    type Product = TermBlock;

    fn identity(&self) -> TermBlock {
        self.leaf(0..0)
    }

    fn factor(&self, i: u64) -> TermBlock {
        self.leaf(i..i + 1)
    }

    fn combine(&self, later: TermBlock, earlier: TermBlock) -> TermBlock {
        self.join(later, earlier)
    }

    fn leaf(&self, range: Range<u64>) -> TermBlock {
        let len = range.end - range.start;
        let room = |value: u32| {
            let mut integer =
                Integer::with_capacity((len * self.bits).min(LEAF_BITS) as usize + 192);
            integer.assign(value);
            integer
        };
        let mut block = TermBlock {
            len,
            p: room(1),
            q: room(1),
            shift: self.ratio.shift * len,
            sums: self.ratio.weights.iter().map(|_| room(0)).collect(),
        };
        let terms = self.end - range.end..self.end - range.start;
        if self.terms_per_word > 0 {
            self.extend_by_words(&mut block, terms);
        } else {
            self.extend_by_integers(&mut block, terms);
        }
        let in_q = twos(&block.q);
        block.q >>= in_q as usize;
        block.shift += in_q;
        let common = block
            .sums
            .iter()
            .chain([&block.p])
            .map(twos)
            .fold(block.shift, u64::min);
        if common > 0 {
            block.shift -= common;
            for integer in block.sums.iter_mut().chain([&mut block.p]) {
                *integer >>= common as usize;
            }
        }
        block
    }

    fn leaf_len(&self) -> u64 {
        (LEAF_BITS / self.bits).max(1)
    }

    fn factor_bits(&self, _: u64) -> u64 {
        self.bits
    }
}
