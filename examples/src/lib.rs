//! What the examples share. Run one with `cargo run --release -p holonomic-examples --bin ln2`.

use midrad::{Complex, Mag, Real};
use rug::Float;

/// The result of an example. An error makes it exit with a failure.
pub type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The digits that most examples compute.
pub const DIGITS: u64 = 1000;

/// A precision that holds [`DIGITS`] digits with room to spare.
pub const BITS: u32 = 3500;

/// Prints the first digits of `ball`, and fails unless it is `expected` to `digits` digits.
///
/// `expected` is a real and an imaginary part that MPFR computed by other means.
pub fn check(name: &str, ball: &Complex, expected: [Float; 2], digits: u64) -> Outcome {
    let tolerance = Mag::ONE.div_down(Mag::from_u64(10).pow(digits));
    let [re, im] = expected.map(|x| Real::from_float(&x).with_error(tolerance.mul_2exp(-32)));
    if ball.rad() > tolerance || !ball.overlaps(&Complex::new(re, im)) {
        return Err(format!("{name} = {ball} fails its identity").into());
    }
    println!(
        "{name} = {}, checked to {digits} digits",
        ball.to_decimal(40)
    );
    Ok(())
}

/// [`check`] for a real value.
pub fn check_real(name: &str, ball: &Complex, expected: Float, digits: u64) -> Outcome {
    check(name, ball, [expected, Float::new(1)], digits)
}

/// A number of [`BITS`] bits, for MPFR.
pub fn float<T>(value: T) -> Float
where
    Float: rug::Assign<T>,
{
    Float::with_val(BITS, value)
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/your-own-ring.md")]
struct YourOwnRing;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Library;
