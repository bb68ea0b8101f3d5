//! Operations that may be undefined or too large: quotients, powers, exp and log.

use std::cmp::Ordering;

use midrad::{Complex, Mag, Real};
use rug::{Integer, Rational};

use super::node::Kind;
use super::{Number, Verdict};
use crate::context::Context;
use crate::elementary::{self, meets_cut};
use crate::exact::Scalar;
use crate::{Constant, Error, ErrorKind, Result};

/// A power or an exponential may be as large as 2^2^this, and as small as its inverse.
pub(super) const MAX_LOG_LOG: i64 = 48;
/// The imaginary part of the argument of exp may be as large as 2^this.
pub(super) const MAX_ANGLE_BITS: i64 = 1 << 20;
/// The longest exact power: 30 million digits, which take under a second.
const MAX_EXACT_BITS: f64 = 1e8;

pub(super) fn too_large(what: &str) -> Error {
    Error::limit(format!(
        "{what} is too large or too small, past the limit on the size of numbers"
    ))
}

pub(super) fn unknown_branch(cut: &str) -> Error {
    let message = format!("the branch is unknown, since the argument cannot be told from {cut}");
    Error::new(ErrorKind::Undecided, message)
}

impl Number {
    /// The quotient.
    ///
    /// # Errors
    ///
    /// If `other` is zero, or cannot be told from zero.
    pub fn div(&self, other: &Self) -> Result<Self> {
        other.require_nonzero("division by")?;
        if let Some(inverse) = other.as_scalar().and_then(Scalar::inv) {
            return Ok(self.scaled(&inverse));
        }
        let ((a, x), (b, y)) = (self.factored(), other.factored());
        if x.same(y) {
            return Ok((&a / &b).into());
        }
        let (a, x) = x
            .as_scalar()
            .map_or_else(|| (a, x.clone()), |value| (value.clone(), 1.into()));
        Ok(Self::operation(Kind::Div, vec![x, y.clone()]).scaled(&(&a / &b)))
    }

    /// The number, unless its last operation made data far longer than any power may be. Formulas
    /// that share their parts can double that length at each step.
    pub(crate) fn within_limit(self) -> Result<Self> {
        if self.own_bits() as f64 > 2.0 * MAX_EXACT_BITS {
            return Err(too_large("this number"));
        }
        Ok(self)
    }

    fn require_nonzero(&self, action: &str) -> Result<()> {
        match self.is_zero() {
            Some(false) => Ok(()),
            Some(true) => Err(Error::invalid(format!("{action} zero"))),
            None if self.is_exact() => Err(Error::new(
                ErrorKind::Undecided,
                format!("{action} a number that cannot be told from zero"),
            )),
            None => Err(Error::invalid(format!(
                "{action} a ball that contains zero"
            ))),
        }
    }

    /// The same number, in a form whose narrow enclosures do not straddle the negative axis.
    fn beside_cut(&self) -> Result<Self> {
        if !meets_cut(self.rough()) || !self.is_exact() {
            return Ok(self.clone());
        }
        if self.is_proved_real() {
            return Ok(self.as_real());
        }
        if self.im().is_zero().is_none() && self.real_sign() != Some(Ordering::Greater) {
            return Err(unknown_branch("a negative number or zero"));
        }
        Ok(self.clone())
    }

    /// An enclosure that shows the size of the number.
    pub(super) fn gauge(&self) -> Result<Complex> {
        self.ball(24, &Context::default())
    }

    /// The principal square root.
    ///
    /// # Errors
    ///
    /// As for [`pow`](Self::pow).
    pub fn sqrt(&self) -> Result<Self> {
        self.pow(&Rational::from((1, 2)).into())
    }

    /// The cube root: the real one of a negative number, and else the principal one.
    pub(crate) fn cbrt(&self) -> Result<Self> {
        let third = Rational::from((1, 3)).into();
        match (self.real_sign(), self.is_real()) {
            (Some(Ordering::Greater | Ordering::Equal), _) | (_, Verdict::Refuted) => {
                self.pow(&third)
            }
            (Some(Ordering::Less), Verdict::Proved) => Ok(self.neg().pow(&third)?.neg()),
            _ if self.is_exact() => Err(unknown_branch("a negative number or zero")),
            (_, real) => {
                // Every cube root of every point has at most this modulus.
                let size = Real::from(self.gauge()?.abs_upper()).into();
                let radius = elementary::root(&size, 3, 32, &Context::default())?.abs_upper();
                let height = if real.is_proved() { Mag::ZERO } else { radius };
                let [re, im] = [radius, height].map(Real::around_zero);
                Ok(Self::from_ball(Complex::new(re, im)))
            }
        }
    }

    /// The principal power, with argument +π on the negative axis. 0^0 is 1.
    ///
    /// # Errors
    ///
    /// If it is undefined or too large, or if its branch cannot be decided.
    pub fn pow(&self, exponent: &Self) -> Result<Self> {
        self.pow_within(exponent, &Context::default())
    }

    /// [`pow`](Self::pow) under the memory limit of `ctx`.
    pub(crate) fn pow_within(&self, exponent: &Self, ctx: &Context) -> Result<Self> {
        if self.0.kind == Kind::Constant(Constant::E) {
            return exponent.exp();
        }
        let rational = exponent.as_scalar().filter(|y| y.is_real()).map(|y| &y.re);
        if let Some(integer) = rational.filter(|y| y.is_integer()) {
            return self.integer_power(integer.numer(), ctx);
        }
        if self.is_zero() == Some(true) {
            return match exponent.real_sign() {
                Some(Ordering::Greater) => Ok(0.into()),
                _ if exponent.is_zero() == Some(true) => Ok(1.into()),
                None if exponent.is_exact() => Err(Error::new(
                    ErrorKind::Undecided,
                    "could not decide whether this exponent of zero has a positive real part",
                )),
                _ => Err(Error::invalid(
                    "division by zero: a power of zero needs an exponent with a positive real part",
                )),
            };
        }
        match rational.and_then(|y| Some((y.numer(), y.denom().to_u32()?))) {
            Some((power, order)) => self
                .beside_cut()?
                .radical(order.into(), ctx)?
                .integer_power(power, ctx),
            None => self.log()?.mul(exponent).exp(),
        }
    }

    fn integer_power(&self, exponent: &Integer, ctx: &Context) -> Result<Self> {
        if exponent.is_negative() {
            return Self::from(1).div(&self.integer_power(&exponent.as_neg(), ctx)?);
        }
        let count = exponent.to_u64();
        if let Some(x) = self.as_scalar() {
            if x.is_zero() || x.bits() == 1 && x.norm() == 1 {
                let reduced = if exponent.is_zero() {
                    0
                } else {
                    4 + exponent.mod_u(4)
                };
                return Ok(x.pow(reduced.into()).into());
            }
            let (numerator, denominator) = x.to_fraction();
            let height = Complex::from(numerator).abs_upper() * Mag::from_integer(&denominator);
            let bits = height.log2() * exponent.to_f64();
            let count = count
                .filter(|_| bits <= MAX_EXACT_BITS)
                .ok_or_else(|| too_large("the power"))?;
            ctx.require_memory(bits, "the power")?;
            return Ok(x.pow(count).into());
        }
        let size = self.gauge()?;
        let bits = [size.abs_upper(), size.abs_lower()]
            .iter()
            .filter(|x| !x.is_zero())
            .map(|x| x.exponent().unsigned_abs())
            .max();
        let fits = |count: &u64| count.saturating_mul(bits.unwrap_or(0).max(1)) <= 1 << MAX_LOG_LOG;
        Ok(self.power(count.filter(fits).ok_or_else(|| too_large("the power"))?))
    }

    fn radical(&self, order: u64, ctx: &Context) -> Result<Self> {
        if let Some(x) = self
            .as_scalar()
            .filter(|x| order <= 4 * x.bits() || x.is_one())
        {
            // A root in Q(i) times the denominator of x is a Gaussian integer.
            let (denominator, prec) = (x.denominator(), 3 * x.bits() + 96);
            let root = elementary::root(&x.to_ball(prec), order, prec, ctx)?;
            if let Some(numerator) = gaussian_inside(&root.mul_integer(&denominator, prec)) {
                let candidate = Scalar::from_fraction(numerator, &denominator);
                if candidate.pow(order) == *x {
                    return Ok(candidate.into());
                }
            }
        }
        Ok(Self::operation(Kind::Radical(order), vec![self.clone()]))
    }

    /// The exponential.
    ///
    /// # Errors
    ///
    /// If it is too large or too small.
    pub fn exp(&self) -> Result<Self> {
        let (factor, x) = self.factored();
        match &x.0.kind {
            Kind::Scalar(value) if value.is_one() => return Ok(Self::e()),
            Kind::Log if factor.is_one() => return Ok(x.0.operands[0].clone()),
            // Roots of unity stay algebraic.
            Kind::Constant(Constant::Pi)
                if factor.re.is_zero() && *factor.im.denom() <= u32::MAX =>
            {
                let turns = factor.im.numer() % Integer::from(factor.im.denom() * 2u32);
                return Self::from(-1).pow(&Rational::from((turns, factor.im.denom())).into());
            }
            _ => {}
        }
        if self.re().gauge()?.abs_upper().exponent() > MAX_LOG_LOG
            || self.gauge()?.abs_upper().exponent() > MAX_ANGLE_BITS
        {
            return Err(too_large("the exponential"));
        }
        Ok(Self::operation(Kind::Exp, vec![self.clone()]))
    }

    /// The principal logarithm, with imaginary part +π on the negative axis.
    ///
    /// # Errors
    ///
    /// If the number is zero, or if that or the branch cannot be decided.
    pub fn log(&self) -> Result<Self> {
        self.require_nonzero("the logarithm of")?;
        Ok(match &self.0.kind {
            Kind::Constant(Constant::E) => 1.into(),
            Kind::Exp if self.0.operands[0].rough().is_real() => self.0.operands[0].clone(),
            Kind::Scalar(x) if *x == Scalar::from(-1) => Self::pi().scaled(&Scalar::i()),
            _ => Self::operation(Kind::Log, vec![self.beside_cut()?]),
        })
    }
}

/// The Gaussian integer nearest to the midpoint, if the ball may contain it.
pub(super) fn gaussian_inside(ball: &Complex) -> Option<crate::exact::Gaussian> {
    let inside = |x: &Real| Some(x.nearest_integer()).filter(|n| x.overlaps(&n.clone().into()));
    Some(crate::exact::Gaussian::new(
        inside(ball.re())?,
        inside(ball.im())?,
    ))
}
