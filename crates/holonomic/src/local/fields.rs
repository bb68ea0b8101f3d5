//! Exact values at a point, as rings.

use ring_traits::{Ring, Units};
use rug::Integer;

use crate::Number;
use crate::exact::{Poly, Scalar};

/// Q(i)\[z\] modulo a square-free polynomial that vanishes at the point. An element that is zero
/// here is zero at the point; the converse needs the modulus to be irreducible.
pub(super) struct Residues<'a>(pub &'a Poly);

impl Residues<'_> {
    pub fn reduce(&self, poly: &Poly) -> Poly {
        match poly.degree() < self.0.degree() {
            true => poly.clone(),
            false => poly.div_rem(self.0).1,
        }
    }
}

impl Ring for Residues<'_> {
    type Elem = Poly;

    fn zero(&self) -> Poly {
        Poly::zero()
    }

    fn one(&self) -> Poly {
        Poly::one()
    }

    fn is_zero(&self, a: &Poly) -> bool {
        a.is_zero()
    }

    fn add_assign(&self, a: &mut Poly, b: &Poly) {
        *a = &*a + b;
    }

    fn neg_assign(&self, a: &mut Poly) {
        *a = -&*a;
    }

    fn mul(&self, a: &Poly, b: &Poly) -> Poly {
        self.reduce(&(a * b))
    }

    fn integer(&self, n: &Integer) -> Poly {
        Poly::constant(n.clone().into())
    }
}

impl Units for Residues<'_> {
    /// Only constants are inverted.
    fn inverse(&self, a: &Poly) -> Option<Poly> {
        let inverse = a.is_constant().then(|| a.leading().inv());
        inverse.flatten().map(Poly::constant)
    }
}

/// Exact numbers. Only a rational zero counts as zero.
pub(super) struct Numbers;

impl Ring for Numbers {
    type Elem = Number;

    fn zero(&self) -> Number {
        0.into()
    }

    fn one(&self) -> Number {
        1.into()
    }

    fn is_zero(&self, a: &Number) -> bool {
        a.as_scalar().is_some_and(Scalar::is_zero)
    }

    fn add_assign(&self, a: &mut Number, b: &Number) {
        *a = a.add(b);
    }

    fn neg_assign(&self, a: &mut Number) {
        *a = a.neg();
    }

    fn mul(&self, a: &Number, b: &Number) -> Number {
        a.mul(b)
    }

    fn integer(&self, n: &Integer) -> Number {
        n.clone().into()
    }
}

impl Units for Numbers {
    fn inverse(&self, a: &Number) -> Option<Number> {
        self.one().div(a).ok()
    }
}
