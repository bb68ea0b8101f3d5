//! Big-integer products and batched dot products by vectorised number-theoretic transforms.

mod kernel;
mod plan;

pub use kernel::{Kernel, KernelError, kernel, requested_kernel};
pub use plan::{Plan, Term};

use rug::{Complete, Integer, ops::Pow};
use std::borrow::Borrow;

/// The product `a * b`.
pub fn mul(a: &Integer, b: &Integer) -> Integer {
    (a * b).complete()
}

/// The power `a^e`.
pub fn pow(a: &Integer, e: u64) -> Integer {
    (0..u64::BITS - e.leading_zeros())
        .rev()
        .fold(Integer::from(1), |power, bit| {
            let square = mul(&power, &power);
            if e >> bit & 1 == 1 {
                mul(&square, a)
            } else {
                square
            }
        })
}

/// The sums of `plan` on the given operands.
pub fn dots<A, B>(plan: &Plan, left: &[A], right: &[B]) -> Vec<Integer>
where
    A: Borrow<Integer> + Sync,
    B: Borrow<Integer> + Sync,
{
    let sum = |terms: &[Term]| {
        terms.iter().fold(Integer::new(), |sum, term| {
            let product = left[term.left()].borrow() * right[term.right()].borrow();
            if term.is_negative() {
                sum - product
            } else {
                sum + product
            }
        })
    };
    plan.sums().map(sum).collect()
}

/// The quotient rounded towards zero, and the remainder.
pub fn div_rem(a: &Integer, b: &Integer) -> (Integer, Integer) {
    a.div_rem_ref(b).complete()
}

/// An integer within less than 2 of `a * 2^shift / b`.
pub fn div_approx(a: &Integer, b: &Integer, shift: i64) -> Integer {
    (a << shift as isize).complete() / b
}

/// The floor of the square root.
pub fn sqrt(a: &Integer) -> Integer {
    a.sqrt_ref().complete()
}

/// An integer within less than 2 of `2^shift / sqrt(a)`, for `a > 0`.
pub fn rsqrt_approx(a: &Integer, shift: u64) -> Integer {
    ((Integer::from(1) << (2 * shift) as usize) / a).sqrt()
}

/// The decimal digits, after a minus sign if negative.
pub fn to_decimal(a: &Integer) -> String {
    a.to_string()
}

/// Reads ASCII decimal digits after an optional sign.
pub fn from_decimal(digits: &str) -> Option<Integer> {
    let unsigned = digits.strip_prefix(['+', '-']).unwrap_or(digits);
    unsigned
        .bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(|| digits.parse().ok())?
}

/// For `0 <= a < 2^shift`, exactly `places` digits `d` with `0 <= a / 2^shift - 0.d < 2 * 10^-places`.
pub fn fraction_digits(a: &Integer, shift: u64, places: u64) -> String {
    let unit = Integer::from(10).pow(places as u32);
    let scaled = ((a * &unit).complete() >> shift as usize) + unit;
    scaled.to_string().split_off(1)
}
