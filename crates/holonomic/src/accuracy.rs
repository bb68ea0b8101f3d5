//! Accuracy as a guarantee: the working precision rises until the balls are narrow enough.

use midrad::{Complex, Mag};

use crate::context::Context;
use crate::{Accuracy, Error, ErrorKind, Result};

/// Results are this many bits narrower than asked, which leaves room for rounding to decimal.
const PRINTING_BITS: i64 = 2;
/// The least memory, in bytes for each bit of precision, that any computation takes.
const BYTES_PER_BIT: f64 = 2.0;
/// A value is taken for zero at no lower precision than this.
const ZERO_BITS: u64 = 1 << 13;
/// Attempts in a row that may fail to narrow the result, with exact and with inexact inputs. Each
/// doubles the precision while a matrix cannot be inverted.
const PATIENCE: [u32; 2] = [14, 6];

struct Shortfall {
    /// The greatest radius.
    radius: Mag,
    /// Significant digits are wanted, and all the balls hold zero.
    around_zero: bool,
    /// The bits that are missing, if that can be told.
    bits: Option<f64>,
}

impl Accuracy {
    /// The bits asked for, absolute or relative.
    pub(crate) fn bits(self) -> f64 {
        match self {
            Self::Bits(bits) => bits as f64,
            Self::Digits(digits) | Self::Significant(digits) => {
                digits as f64 * std::f64::consts::LOG2_10
            }
        }
    }

    /// About the bits by which the balls are too wide, if that can be told. It is 0 only if they are not.
    pub(crate) fn missing(self, balls: &[Complex]) -> Option<u64> {
        self.shortfall(balls).map_or(Some(0), |shortfall| {
            shortfall.bits.map(|bits| bits as u64 + 1)
        })
    }

    /// How the balls fail to be as narrow as asked, if they do.
    fn shortfall(self, balls: &[Complex]) -> Option<Shortfall> {
        let radius = balls.iter().map(Complex::rad).max().unwrap_or(Mag::ZERO);
        let tolerance = self.tolerance(balls);
        (radius > tolerance).then(|| Shortfall {
            radius,
            around_zero: tolerance.is_zero(),
            bits: (radius.is_finite() && !tolerance.is_zero())
                .then(|| radius.log2() - tolerance.log2() + 1.0),
        })
    }

    /// A lower bound on the radius that the balls may have.
    fn tolerance(self, balls: &[Complex]) -> Mag {
        let decimal = |digits: u64| Mag::ONE.div_down(Mag::from_u64(10).pow(digits));
        let asked = match self {
            Self::Bits(bits) => Mag::pow2(-(bits as i64)),
            Self::Digits(digits) => decimal(digits),
            Self::Significant(digits) => {
                let largest = balls.iter().map(Complex::abs_lower).max();
                decimal(digits).mul_down(largest.unwrap_or(Mag::ZERO))
            }
        };
        asked.mul_2exp(-PRINTING_BITS)
    }
}

/// Calls `compute` at rising precisions until its balls are as narrow as the options ask.
///
/// With `inexact` inputs it stops, with a note, once more precision no longer helps.
pub(crate) fn refine(
    ctx: &Context,
    guard_bits: u64,
    inexact: bool,
    compute: impl FnMut(u64) -> Result<Vec<Complex>>,
) -> Result<Vec<Complex>> {
    refine_groups(ctx, guard_bits, inexact, usize::MAX, compute)
}

/// [`refine`], where significant digits refer to the largest of each `group` balls in a row.
pub(crate) fn refine_groups(
    ctx: &Context,
    guard_bits: u64,
    inexact: bool,
    group: usize,
    mut compute: impl FnMut(u64) -> Result<Vec<Complex>>,
) -> Result<Vec<Complex>> {
    let accuracy = ctx.options().accuracy;
    let asked = accuracy.bits().ceil();
    let mut wanted = asked + guard_bits as f64 + 16.0;
    let mut previous = Mag::INFINITY;
    let mut stalls = 0;
    loop {
        ctx.require_memory(wanted * BYTES_PER_BIT, "this accuracy")?;
        if wanted >= 2f64.powi(36) {
            return Err(Error::limit(
                "the working precision is past the limit of 2^36 bits",
            ));
        }
        let prec = wanted as u64;
        ctx.record_attempt(prec);
        let balls = compute(prec)?;

        let mut widest = Mag::ZERO;
        let mut missing = 0.0_f64;
        let mut around_zero = false;
        for shortfall in balls
            .chunks(group)
            .filter_map(|own| accuracy.shortfall(own))
        {
            widest = widest.max(shortfall.radius);
            around_zero |= shortfall.around_zero;
            missing = missing.max(shortfall.bits.unwrap_or(0.0));
        }
        if widest.is_zero() {
            return Ok(balls);
        }

        let narrowed = widest.is_finite() && widest.mul_2exp(1) < previous;
        if inexact && widest.is_finite() && !narrowed {
            ctx.note("the inexact input makes the result wider than asked".into());
            return Ok(balls);
        }
        // A radius under 2^(-3 prec / 4) shows that cancellation took a small part of the precision.
        let searched = prec >= ZERO_BITS.max(4 * asked as u64) && widest.log2() < -0.75 * wanted;
        if around_zero && missing == 0.0 && searched {
            ctx.note(
                "the value cannot be told from zero; ask for --digits to narrow the ball".into(),
            );
            return Ok(balls);
        }
        stalls = if narrowed { 0 } else { stalls + 1 };
        if stalls > PATIENCE[usize::from(inexact)] {
            let cause = if inexact {
                "the inexact input is too wide; narrow it".into()
            } else {
                format!("the result does not narrow, even at {prec} bits")
            };
            return Err(Error::new(ErrorKind::Undecided, cause));
        }
        previous = widest;
        wanted += if around_zero || !widest.is_finite() {
            let lost = if widest.is_finite() {
                widest.log2()
            } else {
                0.0
            };
            wanted.max(lost).max(missing)
        } else {
            (missing * 1.03).ceil() + 24.0
        };
    }
}
