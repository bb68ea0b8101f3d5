//! How many digits of a ball are printed.
//!
//! The library's radii are at most a quarter of what was asked, and rounding to one place more than
//! was asked adds under a tenth of it. So the printed radius meets the accuracy too.

use holonomic::{Accuracy, Complex, Loop, Sample};
use midrad::{Decimal, Mag};
use rayon::prelude::*;

/// Places printed past those that were asked for.
const EXTRA_PLACES: i64 = 2;
/// Balls with fewer bits than this in all are converted without the thread pool.
const PARALLEL_BITS: u64 = 1 << 19;

#[derive(Clone, Copy)]
pub struct Digits(Accuracy);

impl Digits {
    pub fn new(accuracy: Accuracy) -> Self {
        Self(accuracy)
    }

    /// A ball whose significant digits refer to itself.
    pub fn one(self, ball: &Complex) -> Decimal {
        ball.to_decimal(self.places(ball.abs_lower()))
    }

    /// As [`one`](Self::one), for each ball.
    pub fn each(self, balls: &[Complex]) -> Vec<Decimal> {
        convert(balls, |ball| self.one(ball))
    }

    /// Balls whose significant digits refer to the largest of them.
    pub fn together(self, balls: &[Complex]) -> Vec<Decimal> {
        let places = self.common_places(balls);
        convert(balls, |ball| ball.to_decimal(places))
    }

    /// The position and the value of each sample.
    pub fn samples(self, samples: &[Sample]) -> impl Iterator<Item = (Decimal, Option<Decimal>)> {
        let places = self.common_places(samples.iter().filter_map(Sample::value));
        samples.iter().map(move |sample| {
            let value = sample.value().map(|value| value.to_decimal(places));
            (self.one(sample.position()), value)
        })
    }

    /// A singular point, with more digits if it takes more to tell it from the other loops' points.
    pub fn singularity(self, own: &Loop, loops: &[Loop]) -> Decimal {
        let point = own.singularity();
        let others = loops.iter().filter(|other| !std::ptr::eq(*other, own));
        let gap = others
            .map(|other| other.singularity().sub(point, 32).abs_lower())
            .min();
        let apart = gap.map_or(0, |gap| 3 - gap.decimal_exponent());
        point.to_decimal(self.places(point.abs_lower()).max(apart))
    }

    pub fn common_places<'a>(self, balls: impl IntoIterator<Item = &'a Complex>) -> i64 {
        let largest = balls.into_iter().map(Complex::abs_lower).max();
        self.places(largest.unwrap_or(Mag::ZERO))
    }

    /// The decimal places for a value of at least this size. A ball prints fewer where its radius
    /// makes them meaningless.
    fn places(self, size: Mag) -> i64 {
        let asked = match self.0 {
            Accuracy::Digits(digits) => digits as i64,
            // 0.30103 > log10(2).
            Accuracy::Bits(bits) => (u128::from(bits) * 30_103).div_ceil(100_000) as i64,
            Accuracy::Significant(digits) if !size.is_zero() => {
                (digits as i64 - 1).saturating_sub(size.decimal_exponent())
            }
            _ => i64::MAX,
        };
        asked.saturating_add(EXTRA_PLACES)
    }
}

fn convert(balls: &[Complex], print: impl Fn(&Complex) -> Decimal + Sync) -> Vec<Decimal> {
    let parts = balls.iter().flat_map(|ball| [ball.re(), ball.im()]);
    let limbs: usize = parts.map(|part| part.mantissa().as_limbs().len()).sum();
    if balls.len() > 1 && 64 * limbs as u64 > PARALLEL_BITS {
        balls.par_iter().map(&print).collect()
    } else {
        balls.iter().map(print).collect()
    }
}

#[cfg(test)]
mod tests {
    use holonomic::Real;
    use rug::ops::Pow;
    use rug::{Float, Rational};

    use super::*;

    /// Balls as wide as the library may give them still print within the accuracy.
    #[test]
    fn the_printed_radius_meets_the_accuracy() {
        let power = |base: i32, exponent: i32| Rational::from(base).pow(exponent);
        for seed in 1..400 {
            let size = Rational::from((seed * seed + 7, 97)) * power(10, seed % 41 - 20);
            let count = seed % 23;
            for (accuracy, limit) in [
                (Accuracy::Digits(count as u64), power(10, -count)),
                (Accuracy::Bits(count as u64), power(2, -count)),
                (
                    Accuracy::Significant(count as u64),
                    power(10, -count) * &size,
                ),
            ] {
                let error = Real::from_rational(&limit, 64).abs_lower().mul_2exp(-2);
                let ball = Complex::from(Real::from_rational(&size, 400).with_error(error));
                let printed = Digits::new(accuracy).one(&ball);
                let radius = Float::with_val(200, Float::parse(printed.rad()).unwrap());
                assert!(radius <= limit, "{printed} at {accuracy:?}");
            }
        }
    }
}
