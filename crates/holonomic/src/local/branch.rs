//! The branch of log t along a segment that touches a singular point.

use std::f64::consts::PI;

use midrad::Complex;
use num_complex::Complex64;

use crate::context::Context;
use crate::exact::Scalar;
use crate::{Error, ErrorKind, Number, Result};

/// The principal branch on a ray, continued to the points within 45° of it.
///
/// Near the negative axis it is written log(−t) ± πi, so that it holds on both sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    Principal,
    Above,
    Below,
}

/// A ball's direction as a guess, whatever its size.
pub(crate) fn direction(ball: &Complex) -> Complex64 {
    ball.mul_2exp(-ball.abs_upper().exponent()).to_c64()
}

impl Branch {
    /// The branch on the ray through `offset`, of which `ball` has a few good digits.
    pub fn along(offset: &Number, ball: &Complex) -> Result<Self> {
        if Self::near(ball) == Self::Principal {
            return Ok(Self::Principal);
        }
        match offset.im().real_sign() {
            Some(sign) => Ok(if sign.is_ge() {
                Self::Above
            } else {
                Self::Below
            }),
            None => Err(Error::new(
                ErrorKind::Undecided,
                "could not decide on which side of the branch cut the path leaves a singular point",
            )),
        }
    }

    /// A branch for the ray, where either side of the cut would do.
    pub fn near(ball: &Complex) -> Self {
        let z = direction(ball);
        match z.re < -z.im.abs() / 2.0 {
            false => Self::Principal,
            true if z.im >= -1e-6 => Self::Above,
            true => Self::Below,
        }
    }

    /// The branch of the mirror image.
    pub fn conj(self) -> Self {
        match self {
            Self::Principal => self,
            Self::Above => Self::Below,
            Self::Below => Self::Above,
        }
    }

    fn half_turns(self) -> i64 {
        match self {
            Self::Principal => 0,
            Self::Above => 1,
            Self::Below => -1,
        }
    }

    /// About the argument of the ball on this branch.
    pub fn angle(self, ball: &Complex) -> f64 {
        match self {
            Self::Principal => direction(ball).arg(),
            _ => (-direction(ball)).arg() + self.half_turns() as f64 * PI,
        }
    }

    fn turned(self, t: &Number) -> Number {
        if self == Self::Principal {
            t.clone()
        } else {
            t.neg()
        }
    }

    pub(super) fn log(self, t: &Number, prec: u64, ctx: &Context) -> Result<Complex> {
        let turn = Number::pi().mul(&Scalar::new(0, self.half_turns()).into());
        self.turned(t).log()?.add(&turn).ball(prec, ctx)
    }

    pub(super) fn pow(
        self,
        t: &Number,
        exponent: &Number,
        prec: u64,
        ctx: &Context,
    ) -> Result<Complex> {
        let phase = Number::from(-1).pow(&exponent.mul(&self.half_turns().into()))?;
        let power = self.turned(t).pow(exponent)?;
        super::points::accurate(&power.mul(&phase), prec, ctx)
    }
}
