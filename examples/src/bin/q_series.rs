//! Factors that are not rational in n: both sides of the Rogers–Ramanujan identity at q = 1/2.
//!
//! Σ q^(n²)/((1 - q)⋯(1 - q^n)) = Π 1/(1 - q^n), the product over n = ±1 modulo 5.

use holonomic_examples::{BITS, DIGITS, Outcome};
use midrad::{Mag, Real, rings::IntoBalls};
use prodtree::{Fraction, Monitor, exact_product, fractions, mapped_quotient, pqt};
use ring_traits::{Integer, Integers};

fn power_of_two(n: u64) -> Integer {
    Integer::from(1) << n as usize
}

fn main() -> Outcome {
    let (bits, monitor) = (u64::from(BITS), Monitor::default());

    // Term n is term n - 1 over 2^(n-1)·(2^n - 1). Those from N on add up to less than 2^(2-N²).
    let terms = pqt(&Integers, |n| {
        let ratio = power_of_two(n - 1) * (power_of_two(n) - 1);
        [1.into(), ratio, 1.into()]
    });
    let end = bits.isqrt() + 2;
    let partial = exact_product(&terms, 1..end, &monitor)?;
    let tail = Mag::pow2(2 - (end * end) as i64);
    let sum = Real::from_ratio(&(partial.t + &partial.q), &partial.q, bits).with_error(tail);

    // The exact product would have millions of bits; the truncated tree holds a few thousand.
    let factors = fractions(&Integers, |n| match n % 5 {
        1 | 4 => Fraction::new(power_of_two(n), power_of_two(n) - 1),
        _ => Fraction::new(1.into(), 1),
    });
    let (factors, balls) = (factors.with_factor_bits(|n| n), IntoBalls::integers(bits));
    let mut product = mapped_quotient(&factors, 1..bits, &balls, 4 * bits, &monitor)?;
    // The factors from N on multiply it by less than 1 + 2^(2-N).
    product.add_real_error(product.abs_upper().mul_2exp(2 - bits as i64));

    let difference = product.re().sub(&sum, bits);
    let tolerance = Mag::ONE.div_down(Mag::from_u64(10).pow(DIGITS));
    if !difference.contains_zero() || difference.rad() > tolerance {
        return Err(format!("the two sides differ by {difference}").into());
    }
    println!(
        "sum = product = {}, checked to {DIGITS} digits",
        product.to_decimal(40)
    );
    Ok(())
}
