//! Short dyadic points near given ones.

use midrad::{Complex, Real};

use crate::exact::Scalar;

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
