//! Conversions between balls and the floats of Rust, `rug` and `num_complex`.

use rug::Float;
use rug::float::Round;

use crate::complex::Complex;
use crate::real::Real;

impl Real {
    /// The midpoint rounded to `prec` bits, or `None` if it is past the exponents of a [`Float`].
    fn mid_float(&self, prec: u32, round: Round) -> Option<Float> {
        let short = self.mantissa().is_zero() || self.top().abs() < 1 << 29;
        // The mantissa alone may be too long for a float's exponent, so it is scaled as a fraction.
        short.then(|| Float::with_val_round(prec, self.mid_rational(), round).0)
    }

    /// The midpoint rounded to `prec` bits. `None` if the ball is unbounded, or the midpoint is
    /// past 2^±2^29.
    ///
    /// # Panics
    /// If `prec` is 0, as [`Float::new`] does.
    pub fn to_float(&self, prec: u32) -> Option<Float> {
        self.mid_float(prec, Round::Nearest)
            .filter(|_| self.is_finite())
    }

    /// Floats of `prec` bits below and above the ball, if [`to_float`](Self::to_float) has a value
    /// for its ends.
    ///
    /// # Panics
    /// If `prec` is 0, as [`Float::new`] does.
    pub fn to_bounds(&self, prec: u32) -> Option<(Float, Float)> {
        let end = |sign: i64, round: Round| {
            let step = |rad| Self::from(rad).mul_integer(&sign.into(), 64);
            let end = self.midpoint().add(&step(self.rad()), u64::from(prec) + 32);
            // The rounding is raised until it can be added exactly.
            let least = end.abs_upper().mul_2exp(-i64::from(prec) - 32);
            let slack = if end.is_exact() {
                end.rad()
            } else {
                end.rad().max(least)
            };
            let end = end.midpoint().add(&step(slack), u64::from(prec) + 192);
            end.mid_float(prec, round).filter(|_| end.is_exact())
        };
        end(-1, Round::Down).zip(end(1, Round::Up))
    }
}

impl Complex {
    /// [`Real::to_float`] of both parts.
    pub fn to_floats(&self, prec: u32) -> Option<num_complex::Complex<Float>> {
        Some(num_complex::Complex::new(
            self.re().to_float(prec)?,
            self.im().to_float(prec)?,
        ))
    }
}

/// Exact, and indeterminate for a float that is not finite.
macro_rules! from_float {
    ($($float:ty => $convert:expr),*) => {$(
        impl From<$float> for Real {
            fn from(x: $float) -> Self {
                $convert(x)
            }
        }

        impl From<$float> for Complex {
            fn from(x: $float) -> Self {
                Real::from(x).into()
            }
        }

        impl From<num_complex::Complex<$float>> for Complex {
            fn from(z: num_complex::Complex<$float>) -> Self {
                Self::new(z.re.into(), z.im.into())
            }
        }
    )*};
}

from_float!(f64 => Real::from_f64, &Float => Real::from_float, Float => |x| Real::from_float(&x));

impl From<num_complex::Complex<Real>> for Complex {
    fn from(z: num_complex::Complex<Real>) -> Self {
        Self::new(z.re, z.im)
    }
}

impl From<Complex> for num_complex::Complex<Real> {
    fn from(z: Complex) -> Self {
        let (re, im) = z.into_parts();
        Self::new(re, im)
    }
}

/// The ball comes back as the error unless it is proved real.
impl TryFrom<Complex> for Real {
    type Error = Complex;
    fn try_from(z: Complex) -> Result<Self, Complex> {
        if z.is_real() {
            Ok(z.into_parts().0)
        } else {
            Err(z)
        }
    }
}
