//! Differential operators and recurrences over any ring, and proven sums of their series.
//!
//! ```
//! use holonomic::Accuracy;
//! use holonomic::generic::Operator;
//! use midrad::rings::{FieldEmbedding, IntoBalls};
//! use prodtree::Fraction;
//! use ring_traits::{Integers, NumberField, Ring};
//!
//! // y' = √5·y with y(0) = 1, at 1/2.
//! let field = NumberField::new(Integers, vec![(-5).into(), 0.into(), 1.into()])?;
//! let coefficients = vec![vec![field.neg(&field.generator())], vec![field.one()]];
//! let operator = Operator::new(field.clone(), coefficients)?;
//! let embedding = FieldEmbedding::new(field.clone(), IntoBalls::integers(64), 2.2)?;
//! let (initial, point) = ([Fraction::new(field.one(), 1)], Fraction::new(field.one(), 2));
//! let answer = operator.sum(&initial, &point, &embedding, Accuracy::Digits(1000))?;
//! assert_eq!(answer.value().to_decimal(8).re(), "3.05883458");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod operator;
mod recurrence;
mod steps;
mod sum;
mod tail;
#[cfg(test)]
mod tests;

pub use operator::Operator;
pub use prodtree::Fraction;
pub use recurrence::Recurrence;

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
