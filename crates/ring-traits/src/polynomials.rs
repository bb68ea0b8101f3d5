//! Polynomials in one central variable.

use bigmul::Plan;
use rug::Integer;

use crate::ring::mul_by_dots;
use crate::{Ring, coefficients};

/// The ring `R[x]`. An element lists its coefficients on 1, x, x², …, without trailing zeros.
///
/// ```
/// use ring_traits::{Integers, Polynomials, Ring};
///
/// let ring = Polynomials::new(Integers);
/// let cube = ring.pow(&ring.add(&ring.generator(), &ring.one()), 3);
/// assert_eq!(cube, [1, 3, 3, 1]);
/// assert_eq!(ring.evaluate(&cube, &9.into()), 1000);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Polynomials<R> {
    base: R,
}

impl<R: Ring> Polynomials<R> {
    /// Polynomials over `base`.
    pub fn new(base: R) -> Self {
        Self { base }
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        &self.base
    }

    /// The variable x.
    pub fn generator(&self) -> Vec<R::Elem> {
        self.element(vec![self.base.zero(), self.base.one()])
    }

    /// The polynomial with these coefficients.
    pub fn element(&self, mut coefficients: Vec<R::Elem>) -> Vec<R::Elem> {
        while coefficients.pop_if(|c| self.base.is_zero(c)).is_some() {}
        coefficients
    }

    /// The value `Σ a_k·point^k`.
    pub fn evaluate(&self, a: &[R::Elem], point: &R::Elem) -> R::Elem {
        let Some((leading, lower)) = a.split_last() else {
            return self.base.zero();
        };
        lower.iter().rev().fold(leading.clone(), |value, c| {
            let mut value = self.base.mul(&value, point);
            self.base.add_assign(&mut value, c);
            value
        })
    }
}

impl<R: Ring> Ring for Polynomials<R> {
    type Elem = Vec<R::Elem>;

    fn zero(&self) -> Self::Elem {
        Vec::new()
    }

    fn one(&self) -> Self::Elem {
        self.element(vec![self.base.one()])
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        coefficients::is_zero(&self.base, a)
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        coefficients::add_assign(&self.base, a, b);
        *a = self.element(std::mem::take(a));
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        coefficients::neg_assign(&self.base, a);
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        mul_by_dots(self, a, b)
    }

    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        let sums = coefficients::convolve(&self.base, plan, left, right, usize::MAX);
        sums.into_iter().map(|sum| self.element(sum)).collect()
    }

    fn integer(&self, n: &Integer) -> Self::Elem {
        self.element(vec![self.base.integer(n)])
    }

    fn mul_integer(&self, a: &Self::Elem, n: &Integer) -> Self::Elem {
        self.element(coefficients::mul_integer(&self.base, a, n))
    }
}
