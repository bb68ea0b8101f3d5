//! The operators and the order of balls.
//!
//! The left operand is a reference. An operator on an owned ball would take the place of the method
//! in `x.add(&y, prec)` wherever [`Add`] is imported.

use std::cmp::Ordering;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use rug::Integer;

use crate::complex::Complex;
use crate::real::{Real, bits};

const LEAST_BITS: u64 = 128;
/// Kept below the radius, so that rounding hardly widens a ball.
const GUARD_BITS: i64 = 32;

impl Real {
    /// The precision that the operators keep: the bits of the midpoint down to a little below the
    /// radius, or all of them if the ball is exact, and at least 128.
    pub fn precision(&self) -> u64 {
        let length = bits(self.mantissa());
        let known = match self.is_exact() || length == 0 {
            true => length,
            // A short midpoint with a tiny radius does not ask for endless bits.
            false => (self.top() - self.rad().exponent() + GUARD_BITS).min(length + (1 << 16)),
        };
        (known.max(0) as u64).max(LEAST_BITS)
    }
}

impl Complex {
    /// The greater [`Real::precision`] of the parts.
    pub fn precision(&self) -> u64 {
        self.re().precision().max(self.im().precision())
    }
}

macro_rules! operator {
    ($ball:ty, $trait:ident, $method:ident, $assign:ident, $assign_method:ident, [$($other:ty),*]) => {
        impl $trait<&$ball> for &$ball {
            type Output = $ball;
            fn $method(self, other: &$ball) -> $ball {
                <$ball>::$method(self, other, self.precision().max(other.precision()))
            }
        }

        impl $assign<&$ball> for $ball {
            fn $assign_method(&mut self, other: &$ball) {
                *self = $trait::$method(&*self, other);
            }
        }

        $(impl $trait<$other> for &$ball {
            type Output = $ball;
            fn $method(self, other: $other) -> $ball {
                $trait::$method(self, &<$ball>::from(other))
            }
        }

        impl $assign<$other> for $ball {
            fn $assign_method(&mut self, other: $other) {
                *self = $trait::$method(&*self, other);
            }
        })*
    };
}

macro_rules! operators {
    ($ball:ty, $others:tt) => {
        operator!($ball, Add, add, AddAssign, add_assign, $others);
        operator!($ball, Sub, sub, SubAssign, sub_assign, $others);
        operator!($ball, Mul, mul, MulAssign, mul_assign, $others);
        operator!($ball, Div, div, DivAssign, div_assign, $others);

        impl Neg for &$ball {
            type Output = $ball;
            fn neg(self) -> $ball {
                <$ball>::neg(self)
            }
        }

        impl<T> Sum<T> for $ball
        where
            $ball: AddAssign<T>,
        {
            fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
                let mut sum = Self::zero();
                terms.for_each(|term| sum += term);
                sum
            }
        }

        impl<T> Product<T> for $ball
        where
            $ball: MulAssign<T>,
        {
            fn product<I: Iterator<Item = T>>(factors: I) -> Self {
                let mut product = Self::one();
                factors.for_each(|factor| product *= factor);
                product
            }
        }
    };
}

operators!(Real, [Real, i64, f64, Integer]);
operators!(
    Complex,
    [Complex, Real, i64, f64, Integer, num_complex::Complex64]
);

/// `x < y` holds only if it is proved for all points of both. Balls that overlap have no order,
/// unless they are the same ball, which `==` finds equal.
impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self == other {
            return Some(Ordering::Equal);
        }
        (!self.overlaps(other)).then(|| self.cmp_midpoints(other))
    }
}
