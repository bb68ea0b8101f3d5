//! The exponential, by the bit-burst method.

use midrad::{Complex, Mag, Real};
use rug::{Integer, Rational};

use super::{constant, mpfr, whole_sum, whole_sums, widened};
use crate::context::Context;
use crate::exact::Scalar;
use crate::hypergeometric::TermRatio;
use crate::{Constant, Result};

/// The argument is halved until it is under 2^-this, and the result squared as often.
const REDUCTION_BITS: i64 = 8;

/// e^`z`, to about `prec` bits of its modulus. It is real if `z` is.
pub(crate) fn exp(z: &Complex, prec: u64, ctx: &Context) -> Result<Complex> {
    let work = prec + 8;
    let modulus = exp_real(z.re(), work, ctx)?;
    if z.is_real() {
        return Ok(modulus.into());
    }
    Ok(cis(z.im(), work, ctx)?.mul_real(&modulus, work))
}

/// e^`z`, by a single series if `z` is a short fraction.
pub(crate) fn exp_scalar(z: &Scalar, prec: u64, ctx: &Context) -> Result<Complex> {
    let size = z.to_ball(32).abs_upper().exponent().max(0) as u64;
    if prec <= mpfr::MAX_BITS / 8 || size > 40 || z.bits() > 100 {
        return exp(&z.to_ball(prec + size + 8), prec, ctx);
    }
    let halvings = if size > 0 { size + 2 } else { 0 };
    let work = prec + 2 * halvings + 8;
    let argument = |x: &Rational| Argument {
        numerator: x.numer().clone(),
        denominator: x.denom().clone(),
        shift: halvings,
    };
    let value = argument(&z.im)
        .cis(work, ctx)?
        .mul_real(&argument(&z.re).exp(work, ctx)?, work);
    Ok(value.pow(1 << halvings, work))
}

/// `x` with `prec` bits after the point, or more, and without a midpoint too tiny for MPFR.
fn trimmed(x: &Real, prec: u64) -> Real {
    let x = x.round(prec + x.abs_upper().exponent().max(0) as u64 + 8);
    if x.unit_exponent() < -4 * prec as i64 - 64 {
        Real::around_zero(x.abs_upper())
    } else {
        x
    }
}

fn exp_real(x: &Real, prec: u64, ctx: &Context) -> Result<Real> {
    let size = x.abs_upper();
    if size < Mag::pow2(-(prec as i64)) {
        return Ok(Real::one().with_error(size.exp_m1()));
    }
    if size.exponent() > 58 || x.rad() > Mag::ONE {
        // 0 < e^x <= e^top, and e^top <= 2^top if top is negative.
        let top = x.midpoint().add(&x.rad().into(), 64);
        let bound = match top.sign() {
            Some(std::cmp::Ordering::Less) => {
                Mag::pow2(-(top.abs_lower().to_f64().min(1e18) as i64))
            }
            _ if x.is_finite() => top.abs_upper().exp(),
            _ => Mag::INFINITY,
        };
        return Ok(Real::from(bound).with_error(bound).into_mul_2exp(-1));
    }
    let x = trimmed(x, prec);
    let small = prec <= mpfr::MAX_BITS;
    // MPFR's exponents end near 2^30.
    let halvings = (size.exponent() + if small { -20 } else { REDUCTION_BITS }).max(0);
    let work = prec + halvings as u64 + 8;
    let reduced = x.midpoint().into_mul_2exp(-halvings);
    let mut value = if small {
        mpfr::exp(&reduced, work)
    } else {
        burst(reduced, work, |piece| Ok(piece.exp(work, ctx)?.into()))?
            .into_parts()
            .0
    };
    for _ in 0..halvings {
        value = value.mul(&value, work);
    }
    // |e^x - e^m| <= e^m · (e^|x - m| - 1).
    let error = value.abs_upper() * x.rad().exp_m1();
    Ok(value.with_error(error))
}

/// e^(i·`y`), to about 2^-`prec`.
fn cis(y: &Real, prec: u64, ctx: &Context) -> Result<Complex> {
    let size = y.abs_upper();
    if y.rad() >= Mag::ONE {
        return Ok(Complex::zero().with_error(Mag::ONE));
    }
    if size < Mag::pow2(-(prec as i64)) {
        // |cos y - 1| <= y² and |sin y - y| <= |y|³.
        return Ok(Complex::new(
            Real::one().with_error(size.pow(2)),
            y.round(prec).with_error(size.pow(3)),
        ));
    }
    let whole_bits = size.exponent().max(0) as u64;
    if whole_bits > 20 {
        let work = prec + whole_bits + 8;
        ctx.require_memory(2.0 * work as f64, "reducing this angle")?;
        let turn = constant(Constant::Pi, work, ctx)?.into_mul_2exp(1);
        let turns = y.div(&turn, whole_bits + 8).nearest_integer();
        return cis(&y.sub(&turn.mul_integer(&turns, work), work), prec, ctx);
    }
    let y = trimmed(y, prec);
    let value = if y.mantissa().is_zero() {
        Complex::one()
    } else if prec <= mpfr::MAX_BITS {
        let (sin, cos) = mpfr::sin_cos(&y, prec);
        Complex::new(cos, sin)
    } else {
        let halvings = (size.exponent() + REDUCTION_BITS).max(0);
        let work = prec + 2 * halvings as u64 + 24;
        burst(y.midpoint().into_mul_2exp(-halvings), work, |piece| {
            piece.cis(work, ctx)
        })?
        .pow(1 << halvings, work)
    };
    // The derivative has modulus 1.
    Ok(widened(value, y.rad(), false))
}

/// The product of `factor` over pieces of an exact `x`, |x| < 1, whose lengths double.
fn burst(mut x: Real, prec: u64, factor: impl Fn(&Argument) -> Result<Complex>) -> Result<Complex> {
    let mut product = Complex::one();
    while !x.is_zero() {
        let shift = (-2 * x.abs_upper().exponent())
            .max(4 * REDUCTION_BITS)
            .min(-x.unit_exponent());
        let numerator = x.to_fixed(shift).0;
        x = x.sub(&Real::from_dyadic(numerator.clone(), -shift), u64::MAX);
        let piece = Argument {
            numerator,
            denominator: 1.into(),
            shift: shift as u64,
        };
        product = product.mul(&factor(&piece)?, prec + 8);
    }
    Ok(product)
}

/// `numerator / (denominator · 2^shift)`, of modulus at most 1.
pub(super) struct Argument {
    pub numerator: Integer,
    pub denominator: Integer,
    pub shift: u64,
}

impl Argument {
    /// A guess of the first n with |x|^n / n! < 2^-`prec`.
    fn order(&self, prec: u64) -> u64 {
        let gain = self.shift as f64 + Mag::from_integer(&self.denominator).log2()
            - Mag::from_integer(&self.numerator).log2();
        let (mut n, mut bits) = (0, 0.0);
        while bits < prec as f64 + 4.0 {
            n += 1;
            bits += gain + (n as f64).log2();
        }
        n
    }

    fn exp(&self, prec: u64, ctx: &Context) -> Result<Real> {
        if self.numerator.is_zero() {
            return Ok(Real::one());
        }
        self.exp_from(self.order(prec) + 1, prec, ctx)
    }

    /// From the terms before `end`. The ratio of terms is x/n.
    pub fn exp_from(&self, end: u64, prec: u64, ctx: &Context) -> Result<Real> {
        let terms = TermRatio {
            p: vec![self.numerator.clone()],
            q: vec![Integer::new(), self.denominator.clone()],
            shift: self.shift,
            weights: vec![vec![1.into()]],
        };
        whole_sum(&terms, end, prec, ctx)
    }

    fn cis(&self, prec: u64, ctx: &Context) -> Result<Complex> {
        if self.numerator.is_zero() {
            return Ok(Complex::one());
        }
        self.cis_from(self.order(prec).div_ceil(2) + 1, prec, ctx)
    }

    /// With t(n) = (-x²)^n / (2n+1)!, sin x = x·Σ t(n) and cos x = Σ (2n+1)·t(n).
    pub fn cis_from(&self, end: u64, prec: u64, ctx: &Context) -> Result<Complex> {
        let square = Integer::from(self.denominator.square_ref());
        let terms = TermRatio {
            p: vec![-bigmul::mul(&self.numerator, &self.numerator)],
            q: vec![Integer::new(), square.clone(), square << 1],
            shift: 2 * self.shift + 1,
            weights: vec![vec![1.into()], vec![1.into(), 2.into()]],
        };
        let mut sums = whole_sums(&terms, end, prec, ctx)?;
        let sin = sums[0]
            .mul_integer(&self.numerator, prec)
            .div_integer(&self.denominator, prec);
        Ok(Complex::new(
            sums.swap_remove(1),
            sin.into_mul_2exp(-(self.shift as i64)),
        ))
    }
}
