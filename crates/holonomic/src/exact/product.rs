//! Products of coefficient lists.

use rug::Integer;
use rug::integer::Order;

use super::Gaussian;
use super::gaussian::{self, ZERO};

/// Kronecker's substitution wins once each coefficient of the result sums this many products.
const KRONECKER_THRESHOLD: usize = 8;

pub(super) fn multiply(a: &[Gaussian], b: &[Gaussian]) -> Vec<Gaussian> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let terms = |values: &[Gaussian]| values.iter().filter(|c| !gaussian::is_zero(c)).count();
    if terms(a) * terms(b) <= KRONECKER_THRESHOLD * (a.len() + b.len()) {
        schoolbook(a, b)
    } else {
        kronecker(a, b)
    }
}

pub(super) fn schoolbook(a: &[Gaussian], b: &[Gaussian]) -> Vec<Gaussian> {
    let mut result = vec![ZERO; a.len() + b.len() - 1];
    let support: Vec<usize> = (0..b.len())
        .filter(|&j| !gaussian::is_zero(&b[j]))
        .collect();
    for (i, left) in a.iter().enumerate().filter(|(_, c)| !gaussian::is_zero(c)) {
        for &j in &support {
            gaussian::add_product(&mut result[i + j], left, &b[j]);
        }
    }
    result
}

/// Evaluates both at a power of two so large that the product's coefficients do not overlap.
pub(super) fn kronecker(a: &[Gaussian], b: &[Gaussian]) -> Vec<Gaussian> {
    let height = |values: &[Gaussian]| values.iter().map(gaussian::bits).max().unwrap_or(0);
    // A part of a coefficient sums 2 min(len) products, and one more bit holds its sign.
    let bits = height(a) + height(b) + u64::from(a.len().min(b.len()).ilog2()) + 3;
    let limbs = bits.div_ceil(64) as usize;
    let evaluate = |values: &[Gaussian]| {
        (
            pack(values.iter().map(|c| &c.re), limbs),
            pack(values.iter().map(|c| &c.im), limbs),
        )
    };
    let ((a_re, a_im), (b_re, b_im)) = (evaluate(a), evaluate(b));
    let re = bigmul::mul(&a_re, &b_re) - bigmul::mul(&a_im, &b_im);
    let im = bigmul::mul(&a_re, &b_im) + bigmul::mul(&a_im, &b_re);
    let len = a.len() + b.len() - 1;
    let parts = unpack(&re, limbs, len)
        .into_iter()
        .zip(unpack(&im, limbs, len));
    parts.map(|(re, im)| Gaussian::new(re, im)).collect()
}

fn pack<'a>(values: impl ExactSizeIterator<Item = &'a Integer>, limbs: usize) -> Integer {
    let total = values.len() * limbs;
    let mut by_sign = [Vec::<u64>::new(), Vec::new()];
    for (k, value) in values.enumerate().filter(|(_, value)| !value.is_zero()) {
        let digits = &mut by_sign[usize::from(value.is_negative())];
        digits.resize(total, 0);
        value.write_digits(&mut digits[k * limbs..][..limbs], Order::Lsf);
    }
    let [positive, negative] = by_sign.map(|digits| Integer::from_digits(&digits, Order::Lsf));
    positive - negative
}

/// The balanced digits in base 2^(64 limbs).
fn unpack(packed: &Integer, limbs: usize, len: usize) -> Vec<Integer> {
    let digits = packed.to_digits::<u64>(Order::Lsf);
    let base = Integer::from(1) << (64 * limbs);
    let mut slots = digits.chunks(limbs);
    let mut carry = false;
    let next = |_| {
        let slot = slots.next().unwrap_or_default();
        let mut value = Integer::from_digits(slot, Order::Lsf) + u32::from(carry);
        carry = slot.get(limbs - 1).is_some_and(|top| top >> 63 == 1);
        if carry {
            value -= &base;
        }
        if packed.is_negative() { -value } else { value }
    };
    (0..len).map(next).collect()
}
