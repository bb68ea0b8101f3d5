//! Equations and recurrences over any ring.
//!
//! A [`Domain`] is a ring with [`Coordinates`](ring_traits::Coordinates), in which the generators of
//! number fields have been given their values. Its equations go through the same engine as any other,
//! along any path and through regular singular points.
//!
//! ```
//! use holonomic::generic::{Domain, Operator};
//! use holonomic::{Accuracy, parse_numbers};
//! use ring_traits::{Integers, NumberField, Ring, Series};
//!
//! // z·y′ = (√5 + ε)·y, from the singular point 0 to 2, is 2^√5·(1 + ε·log 2 + …).
//! let field = NumberField::new(Integers, vec![(-5).into(), 0.into(), 1.into()])?;
//! let ring = Series::new(field.clone(), 3);
//! let domain = Domain::new(ring.clone())?.embedded(&ring.element(vec![field.generator()]), 2.2)?;
//! let exponent = ring.element(vec![field.generator(), field.one()]);
//! let operator = Operator::new(ring.clone(), vec![vec![ring.neg(&exponent)], vec![ring.zero(), ring.one()]])?;
//! let matrix = domain.equation(&operator)?.transition(&parse_numbers("0, 2")?, Accuracy::Digits(1000))?;
//! assert_eq!(matrix.value()[0][0][1].to_decimal(6).re(), "3.265495");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algebra;
mod domain;
mod operator;
mod recurrence;
mod sequence;
mod sum;
mod support;
mod system;
#[cfg(test)]
mod tests;

pub use domain::Domain;
pub use operator::Operator;
pub use prodtree::Fraction;
pub use recurrence::Recurrence;
pub use system::{Entries, System};

use ring_traits::{Integer, Polynomials, Ring};

/// The polynomial `a(x)·(x + constant)`.
fn times_linear<R: Ring>(ring: &R, a: &[R::Elem], constant: i64) -> Vec<R::Elem> {
    let constant = Integer::from(constant);
    let mut product = vec![ring.zero()];
    product.extend_from_slice(a);
    for (sum, c) in product.iter_mut().zip(a) {
        ring.add_assign(sum, &ring.mul_integer(c, &constant));
    }
    product
}

/// The polynomials without their trailing zeros, and the list without its own.
fn trimmed<R: Ring>(ring: &R, polynomials: Vec<Vec<R::Elem>>) -> Vec<Vec<R::Elem>> {
    let inner = Polynomials::new(ring);
    let each = polynomials.into_iter().map(|a| inner.element(a)).collect();
    Polynomials::new(inner).element(each)
}

/// The polynomial `a(x + constant)`.
fn shifted<R: Ring>(ring: &R, a: &[R::Elem], constant: i64) -> Vec<R::Elem> {
    a.iter().rev().fold(Vec::new(), |higher, c| {
        let mut sum = times_linear(ring, &higher, constant);
        ring.add_assign(&mut sum[0], c);
        sum
    })
}
