//! Guesses of running time, in cycles. They choose between methods, and never affect a result.

use super::schoolbook::{self, blocks};
use super::shape::Shape;
use crate::Kernel;
use crate::gmp_dots::product_cost;

/// The work in a batch of transforms.
#[derive(Clone, Copy)]
pub(super) struct Work {
    pub operands: usize,
    pub terms: usize,
    pub sums: usize,
}

/// A term with a factor shorter than this is not worth transforming, however often it is reused.
pub(super) fn least_transformed_limbs(kernel: Kernel) -> usize {
    if kernel == Kernel::Avx512Ifma { 48 } else { 16 }
}

/// If all products together have fewer limbs, even weighing transforms does not pay.
pub(super) fn least_total_limbs(kernel: Kernel) -> usize {
    if kernel == Kernel::Avx512Ifma {
        560
    } else {
        320
    }
}

pub(super) fn transforms(kernel: Kernel, shape: Shape, work: Work) -> f64 {
    let (len, primes) = (shape.len() as f64, shape.primes as f64);
    let digits = shape.primes.div_ceil(2) as f64;
    let (level, split, combine, product) = match kernel {
        Kernel::Avx512Ifma => (0.2, 0.3, 0.6, 0.18),
        _ => (0.39, 0.55, 2.0, 0.8),
    };
    let transform = level * f64::from(shape.log_len);
    let operand = 150.0 + len * (transform + split * digits);
    let sum = 200.0 + len * (transform + combine * (digits + 1.0));
    let term = len * product;
    2500.0
        + primes
            * (200.0
                + work.operands as f64 * operand
                + work.sums as f64 * sum
                + work.terms as f64 * term)
}

/// One schoolbook term, without conversions.
#[inline]
pub(super) fn schoolbook_term(short: usize, long: usize) -> f64 {
    if short > schoolbook::MAX_LIMBS {
        return f64::INFINITY;
    }
    let (short, long) = (blocks(short), blocks(long));
    (30 + 9 * short * (long + 1) + 5 * (short + long)) as f64
}

/// The conversions around a schoolbook sum of so many limbs.
#[inline]
pub(super) fn schoolbook_sum(limbs: usize) -> f64 {
    (30 + 4 * limbs) as f64
}

/// One term by the better method that needs no transform.
pub(super) fn untransformed(kernel: Kernel, short: usize, long: usize) -> f64 {
    let gmp = product_cost(short, long);
    if kernel == Kernel::Avx512Ifma {
        gmp.min(schoolbook_term(short, long) + schoolbook_sum(short + long))
    } else {
        gmp
    }
}
