//! A ring of coefficients, with the values that its algebraic generators have.

use midrad::Complex;
use num_complex::Complex64;
use prodtree::Fraction;
use ring_traits::Coordinates;

use super::Operator;
use super::algebra::{Algebra, nearest};
use super::system::System;
use crate::context::Context;
use crate::field::{Element, Vector, add_multiple};
use crate::{Error, Number, Result};

/// A ring in which equations are solved.
///
/// Any ring with [`Coordinates`] is one, commutative or not, and no norm has to be stated. A result
/// is a ball for each of its coordinates. Where the ring contains a number field,
/// [`embedded`](Self::embedded) gives the generator its value, and fewer coordinates remain.
#[derive(Clone, Debug)]
pub struct Domain<R> {
    pub(super) ring: R,
    pub(super) algebra: Algebra,
}

impl<R: Coordinates> Domain<R> {
    /// The ring with complex coordinates.
    ///
    /// # Errors
    /// If its product is not associative, or its 1 is no unit.
    pub fn new(ring: R) -> Result<Self> {
        Ok(Self {
            algebra: Algebra::new(&ring)?,
            ring,
        })
    }

    /// Lets an element stand for the root of its minimal polynomial that is nearest to a point. For a
    /// tower of fields, call this once for each generator.
    ///
    /// The singular points of the conjugate equations then play no part. Of the ring's basis, the
    /// earliest elements that stay independent remain: 1, ε, ε², … for series over a number field.
    ///
    /// # Errors
    /// If the element does not commute with the whole ring, or no simple root is nearest.
    pub fn embedded(mut self, generator: &R::Elem, near: impl Into<Complex64>) -> Result<Self> {
        let (generator, ctx) = (self.image(generator), &Context::default());
        if !self.algebra.is_central(&generator) {
            return Err(Error::invalid(
                "a generator must commute with every element of the ring",
            ));
        }
        let values = self.algebra.eigenvalues(&generator, ctx)?;
        let (value, 1) = &values[nearest(&values, &Complex::from_c64(near.into()), 128, ctx)?]
        else {
            return Err(Error::invalid(
                "this root of the generator's minimal polynomial is not simple, so it cannot be isolated",
            ));
        };
        self.algebra = self.algebra.embedded(&generator, value)?;
        Ok(self)
    }

    /// The ring.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The elements of the ring's basis, by their places in it, on which results have their coordinates.
    pub fn basis(&self) -> &[usize] {
        &self.algebra.basis
    }

    /// The coordinates of a fraction on that [`basis`](Self::basis), as initial values take them.
    ///
    /// # Errors
    /// If its denominator is 0.
    pub fn coordinates(&self, value: &Fraction<R::Elem>) -> Result<Vec<Number>> {
        let image = self.fraction(value)?;
        (0..self.algebra.rank())
            .map(|at| image.get(&at).map_or(Ok(0.into()), Element::to_number))
            .collect()
    }

    /// The equation that says that this operator annuls y.
    ///
    /// # Errors
    /// If the operator has no derivative, or its leading coefficient is no unit at any point.
    pub fn equation(&self, operator: &Operator<R>) -> Result<System> {
        self.require_same_ring(operator.ring())?;
        System::scalar(
            &self.algebra,
            operator
                .coefficients()
                .iter()
                .map(|a| self.function(a))
                .collect(),
        )
    }

    /// The system `denominator`·Y′ = `numerators`·Y, for a square matrix by rows. Each polynomial lists
    /// its coefficients on 1, z, z², and so on. They act from the left.
    ///
    /// # Errors
    /// If the matrix is empty or not square, or the denominator is no unit at any point.
    pub fn system(
        &self,
        numerators: &[Vec<Vec<R::Elem>>],
        denominator: &[R::Elem],
    ) -> Result<System> {
        if numerators.iter().any(|row| row.len() != numerators.len()) {
            return Err(Error::invalid("the matrix of a system must be square"));
        }
        let rows = numerators
            .iter()
            .map(|row| row.iter().map(|a| self.function(a)).collect());
        System::first_order(&self.algebra, rows.collect(), &self.function(denominator))
    }

    pub(super) fn require_same_ring(&self, other: &R) -> Result<()> {
        let probe = |ring: &R| {
            let element = ring.combination(
                (1..=ring.rank())
                    .map(|k| ring_traits::Integer::from(k).square() + 1)
                    .collect(),
            );
            ring.coordinates(&ring.mul(&element, &element))
        };
        match probe(other) == probe(&self.ring) {
            true => Ok(()),
            false => Err(Error::invalid(
                "the coefficients are of another ring than the domain's",
            )),
        }
    }

    pub(super) fn image(&self, a: &R::Elem) -> Vector<usize> {
        self.algebra.image(&self.ring.coordinates(a), &1.into())
    }

    pub(super) fn fraction(&self, value: &Fraction<R::Elem>) -> Result<Vector<usize>> {
        if value.denominator.is_zero() {
            return Err(Error::invalid("a value has denominator 0"));
        }
        Ok(self
            .algebra
            .image(&self.ring.coordinates(&value.numerator), &value.denominator))
    }

    /// A polynomial, whose variable takes the place that the parameter has elsewhere.
    fn function(&self, coefficients: &[R::Elem]) -> Vector<usize> {
        let mut function = Vector::new();
        for (c, power) in coefficients.iter().zip(0..) {
            add_multiple(
                &mut function,
                &Element::parameter_power(power),
                &self.image(c),
            );
        }
        function
    }
}
