//! The adapter for types that implement the operators of `num-traits`.

use std::marker::PhantomData;
use std::ops::Neg;

use num_traits::{One, Zero};

use crate::Ring;

/// The ring of any type that has `Zero`, `One`, `+`, `*` and negation.
///
/// ```
/// use ring_traits::{Numeric, Ring};
/// use rug::Rational;
///
/// let rationals = Numeric::<Rational>::new();
/// assert_eq!(rationals.pow(&Rational::from((2, 3)), 3), Rational::from((8, 27)));
/// ```
#[derive(Debug)]
pub struct Numeric<T>(PhantomData<fn() -> T>);

impl<T> Numeric<T> {
    /// The ring whose elements are the values of `T`.
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T> Default for Numeric<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Numeric<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Numeric<T> {}

impl<T: Zero + One + Neg<Output = T> + Clone + Send + Sync> Ring for Numeric<T> {
    type Elem = T;

    fn zero(&self) -> T {
        T::zero()
    }

    fn one(&self) -> T {
        T::one()
    }

    fn is_zero(&self, a: &T) -> bool {
        a.is_zero()
    }

    fn add_assign(&self, a: &mut T, b: &T) {
        *a = std::mem::replace(a, T::zero()) + b.clone();
    }

    fn neg_assign(&self, a: &mut T) {
        *a = -std::mem::replace(a, T::zero());
    }

    fn mul(&self, a: &T, b: &T) -> T {
        a.clone() * b.clone()
    }
}
