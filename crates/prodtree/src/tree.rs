//! The exact product tree: Algorithm 1 of the paper.

use std::ops::Range;

use crate::{Cancelled, Monitor};

/// A subtree with fewer bits takes about a millisecond: too little to share or to interrupt.
const SMALL_SUBTREE_BITS: u64 = 1 << 17;

/// A sequence of factors with an associative product.
pub trait Factors: Sync {
    /// A factor, or a product of consecutive factors.
    type Product: Send;

    /// The empty product.
    fn identity(&self) -> Self::Product;

    /// The factor at index `n`.
    fn factor(&self, n: u64) -> Self::Product;

    /// The product `later·earlier`. It owns its operands, so that it can free them early.
    fn combine(&self, later: Self::Product, earlier: Self::Product) -> Self::Product;

    /// The product over a range of at most [`leaf_len`](Self::leaf_len) factors.
    fn leaf(&self, range: Range<u64>) -> Self::Product {
        range
            .map(|n| self.factor(n))
            .reduce(|earlier, later| self.combine(later, earlier))
            .unwrap_or_else(|| self.identity())
    }

    /// The longest range that goes to [`leaf`](Self::leaf) instead of being split.
    fn leaf_len(&self) -> u64 {
        1
    }

    /// A guess at the bits that factor `n` adds to a product. It steers the use of threads and
    /// the length of chunks, never an exact result.
    fn factor_bits(&self, _n: u64) -> u64 {
        64
    }
}

/// The product `factor(end - 1) ⋯ factor(start)`, by a balanced tree.
///
/// Large subtrees run on rayon's pool. The shape of the tree does not depend on the threads.
///
/// # Errors
/// If the monitor is cancelled.
pub fn exact_product<F: Factors + ?Sized>(
    factors: &F,
    range: Range<u64>,
    monitor: &Monitor,
) -> Result<F::Product, Cancelled> {
    monitor.check()?;
    if range.is_empty() {
        return Ok(factors.identity());
    }
    let (len, leaf_len) = (range.end - range.start, factors.leaf_len().max(1));
    let (earlier, later) = halves(&range);
    let bits = len.saturating_mul(factors.factor_bits(later.start).max(1));
    if len <= leaf_len || bits < SMALL_SUBTREE_BITS {
        let product = small_product(factors, range, leaf_len);
        monitor.advance(len);
        return Ok(product);
    }
    let earlier = || exact_product(factors, earlier, monitor);
    let later = || exact_product(factors, later, monitor);
    let (earlier, later) = if rayon::current_num_threads() > 1 {
        rayon::join(earlier, later)
    } else {
        (earlier(), later())
    };
    monitor.check()?;
    Ok(factors.combine(later?, earlier?))
}

fn halves(range: &Range<u64>) -> (Range<u64>, Range<u64>) {
    let middle = range.start.midpoint(range.end);
    (range.start..middle, middle..range.end)
}

fn small_product<F: Factors + ?Sized>(factors: &F, range: Range<u64>, leaf_len: u64) -> F::Product {
    if range.end - range.start <= leaf_len {
        return factors.leaf(range);
    }
    let (earlier, later) = halves(&range);
    let earlier = small_product(factors, earlier, leaf_len);
    factors.combine(small_product(factors, later, leaf_len), earlier)
}
