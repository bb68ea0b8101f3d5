//! The trigonometric and hyperbolic functions and their inverses, from exp and log.
//!
//! Each is built from real and imaginary parts, so a part that is exactly zero stays so.

use std::cmp::Ordering;
use std::fmt;

use midrad::{Complex, Mag, Real};

use super::{constant, exp, log};
use crate::context::Context;
use crate::{Constant, Result};

/// A function of the circle, or with `hyperbolic` its counterpart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Trigonometric {
    pub shape: CircularKind,
    pub hyperbolic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CircularKind {
    Sin,
    Cos,
    Tan,
    Cot,
    Asin,
    Acos,
    Atan,
}

impl CircularKind {
    pub const fn circular(self) -> Trigonometric {
        Trigonometric {
            shape: self,
            hyperbolic: false,
        }
    }

    pub const fn hyperbolic(self) -> Trigonometric {
        Trigonometric {
            shape: self,
            hyperbolic: true,
        }
    }

    pub fn is_inverse(self) -> bool {
        matches!(self, Self::Asin | Self::Acos | Self::Atan)
    }
}

impl fmt::Display for Trigonometric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = ["sin", "cos", "tan", "cot", "asin", "acos", "atan"][self.shape as usize];
        write!(f, "{name}{}", if self.hyperbolic { "h" } else { "" })
    }
}

impl Trigonometric {
    #[cfg(any(test, feature = "serde"))]
    pub fn all() -> impl Iterator<Item = Self> {
        use CircularKind::*;
        let shapes = [Sin, Cos, Tan, Cot, Asin, Acos, Atan].into_iter();
        shapes.flat_map(|shape| [shape.circular(), shape.hyperbolic()])
    }

    /// The principal value, to about `prec` bits of its modulus except near a zero other than 0.
    pub fn ball(self, z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
        if !z.is_finite() {
            return Ok(Complex::indeterminate());
        }
        let work = prec + 8;
        if !self.hyperbolic {
            return circular(self.shape, z, work, ctx);
        }
        if self.shape == CircularKind::Acos {
            let root = |shift: i64| z.add(&shift.into(), work).sqrt(work);
            return log(&z.add(&root(1).mul(&root(-1), work), work), work, ctx);
        }
        let value = circular(self.shape, &z.mul_i(), work, ctx)?;
        Ok(match self.shape {
            CircularKind::Cos => value,
            CircularKind::Cot => value.mul_i(),
            _ => value.mul_i().neg(),
        })
    }
}

fn circular(shape: CircularKind, z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    match shape {
        CircularKind::Sin | CircularKind::Cos => {
            let (sin, cos) = sin_cos(z.re(), prec, ctx)?;
            let (sinh, cosh) = sinh_cosh(z.im(), prec, ctx)?;
            Ok(match shape {
                CircularKind::Sin => Complex::new(sin.mul(&cosh, prec), cos.mul(&sinh, prec)),
                _ => Complex::new(cos.mul(&cosh, prec), sin.mul(&sinh, prec).into_neg()),
            })
        }
        CircularKind::Tan => tangent(z, false, prec, ctx),
        CircularKind::Cot => tangent(z, true, prec, ctx),
        CircularKind::Asin => odd(z, prec, |z, work| asin(z, work, ctx)),
        CircularKind::Acos => {
            let right = constant(Constant::Pi, prec, ctx)?.into_mul_2exp(-1);
            Ok(Complex::from(right).sub(&circular(CircularKind::Asin, z, prec, ctx)?, prec))
        }
        CircularKind::Atan => odd(z, prec, |z, work| atan(z, work, ctx)),
    }
}

/// An odd function z + a₃z³ + … with real |a_k| ≤ 1/2, to `prec` bits of its value. `function`
/// has an absolute error, and gets an argument whose midpoint is below the real axis or positive.
fn odd(
    z: &Complex,
    prec: u64,
    function: impl Fn(&Complex, u64) -> Result<Complex>,
) -> Result<Complex> {
    let size = z.abs_upper();
    let lost = (-size.exponent()).max(0) as u64;
    if lost > prec {
        // The other terms add up to at most |z|³/(2 - 2|z|²). Both axes map to themselves.
        let part = |x: &Real| match x.is_zero() {
            true => Real::zero(),
            false => x.round(prec).with_error(size.pow(3)),
        };
        return Ok(Complex::new(part(z.re()), part(z.im())));
    }
    let side = |x: &Real| x.mantissa().cmp0();
    if side(z.im()).reverse().then(side(z.re())).is_lt() {
        return Ok(function(&z.neg(), prec + lost)?.neg());
    }
    function(z, prec + lost)
}

fn sin_cos(x: &Real, prec: u64, ctx: &Context) -> Result<(Real, Real)> {
    // Below 2^-prec the exponential keeps the sine's relative accuracy by itself.
    let lost = (-x.abs_upper().exponent()).max(0) as u64;
    let work = if lost > prec + 16 { prec } else { prec + lost };
    let (cos, sin) = exp(&Complex::new(Real::zero(), x.clone()), work, ctx)?.into_parts();
    Ok((sin, cos))
}

fn sinh_cosh(y: &Real, prec: u64, ctx: &Context) -> Result<(Real, Real)> {
    let size = y.abs_upper();
    let lost = (-size.exponent()).max(0) as u64;
    if lost > prec {
        // |sinh y - y| ≤ |y|³ and |cosh y - 1| ≤ y².
        let sinh = y.round(prec).with_error(size.pow(3));
        return Ok((sinh, Real::one().with_error(size.pow(2))));
    }
    let work = prec + lost;
    let real_exp = |y: Real| exp(&y.into(), work, ctx).map(|value| value.into_parts().0);
    let up = real_exp(y.clone())?;
    let down = if y.rad() < Mag::pow2(-16) && !up.contains_zero() {
        up.inv(work)
    } else {
        real_exp(y.neg())?
    };
    Ok((
        up.sub(&down, work).into_mul_2exp(-1),
        up.add(&down, work).into_mul_2exp(-1),
    ))
}

/// tan z = (sin x cos x + i sinh y cosh y) / (cos² x + sinh² y). The cotangent has the conjugate
/// numerator, and sin x for cos x below.
fn tangent(z: &Complex, cotangent: bool, prec: u64, ctx: &Context) -> Result<Complex> {
    let height = z.im().abs_lower();
    if height > Mag::from_u64(prec) {
        // Both are within 2q/(1 - q) ≤ 4q of ±i, for q = e^(-2|y|) ≤ 4^-|y|.
        let distance = Mag::pow2(2 - 2 * height.to_f64().min(1e17) as i64);
        let above = z.im().sign() == Some(Ordering::Greater);
        let unit = Real::from(if above == cotangent { -1 } else { 1 });
        let width = if z.re().is_zero() {
            Mag::ZERO
        } else {
            distance
        };
        return Ok(Complex::new(
            Real::around_zero(width),
            unit.with_error(distance),
        ));
    }
    let (sin, cos) = sin_cos(z.re(), prec, ctx)?;
    let (sinh, cosh) = sinh_cosh(z.im(), prec, ctx)?;
    let divisor = if cotangent { &sin } else { &cos };
    if z.is_real() {
        return Ok(if cotangent { &cos } else { &sin }
            .div(divisor, prec)
            .into());
    }
    let divisor = divisor.pow(2, prec).add(&sinh.pow(2, prec), prec);
    let numerator = Complex::new(sin.mul(&cos, prec), sinh.mul(&cosh, prec));
    let value = numerator.div_real(&divisor, prec);
    Ok(if cotangent { value.conj() } else { value })
}

/// -i·log(iz + √(1 - z²)).
fn asin(z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    let cosine = Complex::one().sub(&z.mul(z, prec), prec).sqrt(prec);
    let (height, angle) = log(&z.mul_i().add(&cosine, prec), prec, ctx)?.into_parts();
    if z.is_real() && cosine.is_real() {
        return Ok(angle.into());
    }
    Ok(Complex::new(angle, height.into_neg()))
}

/// i/2·(log(1 - iz) - log(1 + iz)).
fn atan(z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    let turned = z.mul_i();
    let plus = log(&Complex::one().add(&turned, prec), prec, ctx)?;
    if z.is_real() {
        return Ok(plus.into_parts().1.into());
    }
    let minus = log(&Complex::one().sub(&turned, prec), prec, ctx)?;
    Ok(minus.sub(&plus, prec).mul_i().mul_2exp(-1))
}
