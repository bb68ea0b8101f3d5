//! Sums, products, powers and square roots of real balls.

use bigmul::power::by_squaring;
use rug::ops::NegAssign;
use rug::{Assign, Integer};

use super::{Head, Real, bits, shifted, signed};
use crate::mag::Mag;

/// Bits kept in an operand beyond the precision of the result.
pub(super) const GUARD: i64 = 16;

impl Real {
    /// `-self`, exactly.
    #[must_use]
    pub fn neg(&self) -> Self {
        self.clone().into_neg()
    }

    /// `-self`, without a copy.
    #[must_use]
    pub fn into_neg(mut self) -> Self {
        self.man.neg_assign();
        self
    }

    /// Contains `|x|` for every `x` in the ball.
    #[must_use]
    pub fn abs(&self) -> Self {
        let mut result = self.clone();
        result.man.abs_mut();
        result
    }

    /// `self` · 2^`exp`, which is exact between 2^-2^60 and 2^2^60.
    #[must_use]
    pub fn mul_2exp(&self, exp: i64) -> Self {
        self.clone().into_mul_2exp(exp)
    }

    /// Like [`mul_2exp`](Self::mul_2exp), without a copy.
    #[must_use]
    pub fn into_mul_2exp(self, exp: i64) -> Self {
        Self::rounded(
            self.man,
            self.exp.saturating_add(exp),
            self.rad.mul_2exp(exp),
            u64::MAX,
        )
    }

    /// The sum.
    #[must_use]
    pub fn add(&self, other: &Self, prec: u64) -> Self {
        self.signed_sum(other, false, prec)
    }

    /// The difference.
    #[must_use]
    pub fn sub(&self, other: &Self, prec: u64) -> Self {
        self.signed_sum(other, true, prec)
    }

    fn signed_sum(&self, other: &Self, subtract: bool, prec: u64) -> Self {
        let floor = match (self.man.is_zero(), other.man.is_zero()) {
            (false, false) if (self.top() - other.top()).abs() > 1 => {
                self.top().max(other.top()) - signed(prec) - GUARD
            }
            // Leading bits may cancel, so all bits count; the cost follows the operands' lengths.
            (false, false) => self.exp.min(other.exp),
            (_, true) => return self.round(prec).with_error(other.rad),
            (true, _) if subtract => return other.round(prec).into_neg().with_error(self.rad),
            (true, _) => return other.round(prec).with_error(self.rad),
        };
        for (small, big, negate) in [(other, self, false), (self, other, subtract)] {
            if small.top() < floor {
                let result = big.round(prec).with_error(small.abs_upper());
                return if negate { result.into_neg() } else { result };
            }
        }
        let (a, b) = (
            self.head(self.top() - floor),
            other.head(other.top() - floor),
        );
        let swapped = a.exp < b.exp;
        let (high, low) = if swapped { (&b, &a) } else { (&a, &b) };
        let gap = high.exp - low.exp;
        let room = (bits(&high.man) + gap).max(bits(&low.man)) + 128;
        let mut sum = Integer::with_capacity(room as usize);
        sum.assign(&*high.man << gap as usize);
        if subtract {
            sum -= &*low.man;
            if swapped {
                sum.neg_assign();
            }
        } else {
            sum += &*low.man;
        }
        Self::rounded(sum, low.exp, a.rad + b.rad, prec)
    }

    fn product(a: Head<'_>, b: Head<'_>, prec: u64) -> Self {
        let (exp, rad) = (a.exp + b.exp, a.product_error(&b));
        let man = bigmul::mul(&a.man, &b.man);
        drop((a, b));
        Self::rounded(man, exp, rad, prec)
    }

    /// The product.
    #[must_use]
    pub fn mul(&self, other: &Self, prec: u64) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        let length = signed(prec) + GUARD;
        Self::product(self.head(length), other.head(length), prec)
    }

    /// The product with an integer.
    #[must_use]
    pub fn mul_integer(&self, n: &Integer, prec: u64) -> Self {
        if self.is_zero() {
            return Self::zero();
        }
        let length = signed(prec) + GUARD;
        Self::product(self.head(length), Head::from_integer(n, length), prec)
    }

    /// The `n`-th power.
    #[must_use]
    pub fn pow(&self, n: u64, prec: u64) -> Self {
        power(self, n, prec, Self::mul)
            .unwrap_or_else(Self::one)
            .into_rounded(prec)
    }

    /// The square root; indeterminate if the ball holds a negative number.
    #[must_use]
    pub fn sqrt(&self, prec: u64) -> Self {
        if self.man.is_negative() || Mag::of_dyadic(&self.man, self.exp, false) < self.rad {
            return Self::indeterminate();
        }
        self.sqrt_nonnegative(prec)
    }

    /// Contains the square roots of the points of the ball that are not negative.
    #[must_use]
    pub fn sqrt_nonnegative(&self, prec: u64) -> Self {
        if self.man.is_negative() || self.contains_zero() {
            let half = self.abs_upper().sqrt().mul_2exp(-1);
            return Self::from(half).with_error(half);
        }
        // |√x - √m| = |x - m| / (√x + √m).
        let mid_lower = Mag::of_dyadic(&self.man, self.exp, false);
        let rad = self.rad / self.abs_lower().sqrt_down().add_down(mid_lower.sqrt_down());
        if self.exp % 2 == 0 && self.man.is_perfect_square() {
            return Self::rounded(bigmul::sqrt(&self.man), self.exp / 2, rad, prec);
        }
        let mut shift = 2 * (signed(prec) + 2) - bits(&self.man);
        shift += (self.exp - shift) & 1;
        let exp = (self.exp - shift) / 2;
        // floor(√floor(y)) = floor(√y), so the error is below one unit even if bits were cut.
        let root = bigmul::sqrt(&shifted(&self.man, shift));
        Self::rounded(root, exp, rad + Mag::pow2(exp), prec)
    }
}

/// `base^n` by repeated squaring with guard bits, or `None` for `n = 0`.
pub(crate) fn power<T: Clone>(
    base: &T,
    n: u64,
    prec: u64,
    mul: impl Fn(&T, &T, u64) -> T,
) -> Option<T> {
    let length = n.checked_ilog2()?;
    let work = prec.saturating_add(2 * u64::from(length) + 4);
    by_squaring(base, n, |a, b| mul(a, b, work))
}
