//! Over Z/7^k: the 7-adic logarithm -Σ (1 - a)^n/n, for a = 1 modulo 7.

use holonomic_examples::Outcome;
use prodtree::{Error, Fraction, Matrices, Monitor, fractions, mapped_quotient};
use ring_traits::{Canonical, Integer, Integers, Modular, Ring, RingMap};

const P: u32 = 7;
const DIGITS: u32 = 2000;
/// No index n up to `DIGITS + SPARE` has more factors 7, and later terms are 0 modulo 7^DIGITS.
const SPARE: u32 = 3;

fn power(exponent: u32) -> Integer {
    Integer::u_pow_u(P, exponent).into()
}

/// The sum is taken times 7^SPARE, so that only units are left to divide by.
fn log(a: i32, reduce: &Canonical<Modular>) -> Result<Integer, Error> {
    let x = 1 - a;
    let matrices = Matrices::dense(Integers, 2);
    // Factor n takes (x^n, sum) to (x^(n+1), sum - 7^SPARE·x^n/n).
    let factors = fractions(&matrices, |n| {
        let (unit, valuation) = Integer::from(n).remove_factor(&P.into());
        let rows = [
            [unit.clone() * x, 0.into()],
            [-power(SPARE - valuation), unit.clone()],
        ];
        Fraction::new(matrices.element(|i, j| rows[i][j].clone()), unit)
    });
    let (map, terms) = (matrices.entrywise(reduce), 1..u64::from(DIGITS + SPARE + 1));
    let product = mapped_quotient(&factors, terms, &map, 1 << 14, &Monitor::default())?;
    let scaled = reduce
        .target()
        .mul(&map.target().entry(&product, 1, 0), &x.into());
    Ok(scaled / power(SPARE))
}

fn main() -> Outcome {
    let reduce = Canonical::new(Modular::new(power(DIGITS + SPARE))?);
    let (log_8, log_15) = (log(8, &reduce)?, log(15, &reduce)?);
    let last_digits = (log_8.clone() % power(40)).to_string_radix(P as i32);
    println!("log 8 = …{last_digits:0>40} in base {P}");

    // log(1 + 7) = 7 modulo 49, and the logarithm turns products into sums.
    let starts_right = log_8.clone() % power(2) == P;
    if !starts_right || !(log_8 + log_15).is_congruent(&log(120, &reduce)?, &power(DIGITS)) {
        return Err("log 8 + log 15 is not log 120".into());
    }
    println!("log 8 + log 15 = log 120, checked to {DIGITS} digits");
    Ok(())
}
