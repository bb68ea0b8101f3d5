//! The trigonometric and hyperbolic functions of numbers: exact values, poles and cuts.

use std::cmp::Ordering;

use rug::{Integer, Rational};

use super::functions::{MAX_ANGLE_BITS, MAX_LOG_LOG, too_large, unknown_branch};
use super::node::Kind;
use super::{Number, Verdict};
use crate::elementary::{CircularKind, Trigonometric};
use crate::exact::Scalar;
use crate::{Constant, Error, ErrorKind, Result};

/// Functions of π·p/q are kept as algebraic numbers for q up to this.
const MAX_DENOMINATOR: u32 = 1 << 16;

macro_rules! functions {
    ($($name:ident, $shape:ident, $family:ident, $what:literal;)*) => {
        /// Branches are principal. On a cut the value is the one that the formula with `log` and
        /// `sqrt` gives: `asin(2)` and `atanh(2)` are below the real axis, and both are odd.
        impl Number {$(
            #[doc = concat!("The ", $what, ".")]
            ///
            /// # Errors
            ///
            /// If it is infinite or too large, or if that or its branch cannot be decided.
            pub fn $name(&self) -> Result<Self> {
                self.trigonometric(CircularKind::$shape.$family())
            }
        )*}
    };
}

functions! {
    sin, Sin, circular, "sine";
    cos, Cos, circular, "cosine";
    tan, Tan, circular, "tangent";
    asin, Asin, circular, "inverse sine";
    acos, Acos, circular, "inverse cosine";
    atan, Atan, circular, "inverse tangent";
    sinh, Sin, hyperbolic, "hyperbolic sine";
    cosh, Cos, hyperbolic, "hyperbolic cosine";
    tanh, Tan, hyperbolic, "hyperbolic tangent";
    asinh, Asin, hyperbolic, "inverse hyperbolic sine";
    acosh, Acos, hyperbolic, "inverse hyperbolic cosine";
    atanh, Atan, hyperbolic, "inverse hyperbolic tangent";
}

impl Number {
    pub(crate) fn trigonometric(&self, function: Trigonometric) -> Result<Self> {
        if function.shape.is_inverse() {
            return self.inverse_function(function);
        }
        // The argument of the circular counterpart.
        let unit = if function.hyperbolic {
            Scalar::i()
        } else {
            Scalar::one()
        };
        let angle = self.scaled(&unit);
        let of = |shape| self.trigonometric(Trigonometric { shape, ..function });
        let (top, bottom) = match function.shape {
            CircularKind::Tan => (CircularKind::Sin, Some(CircularKind::Cos)),
            CircularKind::Cot => (CircularKind::Cos, Some(CircularKind::Sin)),
            shape => (shape, None),
        };
        if let Some(turns) = angle.half_turns() {
            return match (top, bottom) {
                (_, Some(bottom)) => of(top)?.div(&of(bottom)?.away_from_zero(function)?),
                (CircularKind::Cos, _) => cos_pi(&turns),
                _ => Ok(cos_pi(&(turns - Rational::from((1, 2))))?.scaled(&unit.conj())),
            };
        }
        let size = |part: Self| Ok::<_, Error>(part.gauge()?.abs_upper().exponent());
        if size(angle.re())? > MAX_ANGLE_BITS || bottom.is_none() && size(angle.im())? > MAX_LOG_LOG
        {
            return Err(too_large(&format!("the argument of {function}")));
        }
        let value = Self::operation(Kind::Trigonometric(function), vec![self.clone()]);
        if let Some(bottom) = bottom.filter(|_| !value.rough().is_finite()) {
            of(bottom)?.away_from_zero(function)?;
        }
        Ok(value)
    }

    /// The secant or the cosecant for the cosine or the sine. For an inverse function it is the
    /// value at one over the number, so that acot is odd, except for acot(0) = π/2.
    pub(crate) fn reciprocal(&self, function: Trigonometric) -> Result<Self> {
        let one = Self::from(1);
        if !function.shape.is_inverse() {
            return one.div(&self.trigonometric(function)?);
        }
        if function.shape == CircularKind::Atan && self.vanishes().is_proved() {
            let unit = if function.hyperbolic { Self::i() } else { one };
            return unit.mul(&Self::pi()).div(&2.into());
        }
        one.div(self)?.trigonometric(function)
    }

    /// The number, which is zero where `function` is infinite, if it is proved not to be.
    fn away_from_zero(self, function: Trigonometric) -> Result<Self> {
        match self.vanishes() {
            Verdict::Refuted => Ok(self),
            Verdict::Proved => Err(Error::invalid(format!("{function} is infinite here"))),
            Verdict::Undecided if self.is_exact() => Err(Error::new(
                ErrorKind::Undecided,
                format!("the argument cannot be told from a point where {function} is infinite"),
            )),
            Verdict::Undecided => Err(Error::invalid(format!(
                "the ball may hold a point where {function} is infinite"
            ))),
        }
    }

    /// The q, if the formula is π·q for a fraction with a short denominator.
    fn half_turns(&self) -> Option<Rational> {
        let (factor, x) = self.factored();
        let fits = factor.is_real() && *factor.re.denom() <= MAX_DENOMINATOR;
        (fits && x.0.kind == Kind::Constant(Constant::Pi)).then_some(factor.re)
    }

    fn inverse_function(&self, function: Trigonometric) -> Result<Self> {
        let Trigonometric { shape, hyperbolic } = function;
        // This times the argument has its cuts on the real axis, from ±1 outwards or from 1 down.
        let turned = (shape == CircularKind::Atan) != hyperbolic && shape != CircularKind::Acos;
        let unit = if turned { Scalar::i() } else { Scalar::one() };
        let x = self.scaled(&unit);
        let [over, under] = [-1, 1].map(|end| x.add(&end.into()));
        if shape == CircularKind::Atan {
            over.clone().away_from_zero(function)?;
            under.clone().away_from_zero(function)?;
        }
        if let Some(turns) = self.as_scalar().and_then(|z| special_angle(function, z)) {
            return Ok(Self::pi().scaled(&turns));
        }
        let is = |gap: &Self, side| gap.real_sign() == Some(side);
        let argument = match x.rough().im().sign() {
            Some(_) => self.clone(),
            None => match x.is_real() {
                Verdict::Proved => x.as_real().scaled(&unit.conj()),
                Verdict::Refuted => self.clone(),
                Verdict::Undecided => {
                    let off_cut = match function == CircularKind::Acos.hyperbolic() {
                        true => is(&over, Ordering::Greater),
                        false => is(&over, Ordering::Less) && is(&under, Ordering::Greater),
                    };
                    if self.is_exact() && !off_cut {
                        return Err(unknown_branch(&format!("a point on the cut of {function}")));
                    }
                    self.clone()
                }
            },
        };
        Ok(Self::operation(
            Kind::Trigonometric(function),
            vec![argument],
        ))
    }
}

/// The value over π, at the points of Q where an inverse circular function is a fraction of π.
fn special_angle(function: Trigonometric, z: &Scalar) -> Option<Scalar> {
    if function.hyperbolic || !z.is_real() {
        return None;
    }
    let twice = Rational::from(&z.re * 2);
    let twelfths = match (
        function.shape,
        twice.numer().to_i32().filter(|_| twice.is_integer())?,
    ) {
        (CircularKind::Atan, n @ (-2 | 2)) => 3 * n.signum(),
        (CircularKind::Asin, n @ -2..=2) => n * (n.abs() + 1),
        (CircularKind::Acos, n @ -2..=2) => 6 - n * (n.abs() + 1),
        _ => return None,
    };
    Some(Scalar::new((twelfths, 12), 0))
}

/// cos(π·`turns`), in radicals.
fn cos_pi(turns: &Rational) -> Result<Number> {
    let (period, q) = (Integer::from(turns.denom() * 2), turns.denom());
    let p = turns.numer().clone().modulo(&period);
    let p = Integer::from(&period - &p).min(p);
    if Integer::from(&p * 2) > *q {
        return Ok(cos_pi(&(q - p, q).into())?.neg());
    }
    let twice = match q.to_u8() {
        Some(1) => 2.into(),
        Some(2) => 0.into(),
        Some(3) => 1.into(),
        Some(4) => Number::from(2).sqrt()?,
        Some(6) => Number::from(3).sqrt()?,
        _ => {
            let root = Number::from(-1).pow(&Rational::from((p, q)).into())?;
            root.add(&Number::from(1).div(&root)?).as_real()
        }
    };
    Ok(twice.scaled(&Scalar::new((1, 2), 0)))
}
