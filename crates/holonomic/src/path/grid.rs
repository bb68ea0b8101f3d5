//! Short dyadic points near given ones.

use midrad::{Complex, Real};

use crate::exact::Scalar;
use crate::{Error, Result};

/// Points become fractions, so they must be of a size that can be written down.
const MOST_BITS: i64 = 1 << 28;

/// Refuses a point that is too large to be a fraction.
pub(crate) fn within_limit(ball: Complex) -> Result<Complex> {
    match ball.abs_upper().exponent() > MOST_BITS {
        true => Err(Error::limit(
            "a point of the path is past the limit of 2^(2^28) in size",
        )),
        false => Ok(ball),
    }
}

/// The midpoint of a ball.
pub(crate) fn scalar_of(ball: &Complex) -> Scalar {
    Scalar::new(ball.re().mid_rational(), ball.im().mid_rational())
}

/// The multiple of 2^`exponent` nearest to the midpoint, in each part. Real points stay real.
pub(crate) fn nearest_on_grid(ball: &Complex, exponent: i64) -> Scalar {
    let round =
        |part: &Real| Real::from_dyadic(part.mul_2exp(-exponent).nearest_integer(), exponent);
    scalar_of(&Complex::new(round(ball.re()), round(ball.im())))
}
