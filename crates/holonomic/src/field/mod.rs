//! The exact field that an equation's coefficients, singular points and exponents generate.
//!
//! It is a tower over Q(i). Each [`Generator`] is algebraic over the lower ones, or is a constant
//! such as π with no known relation, or is the parameter ε. Every generator has one chosen value,
//! and an [`Element`] stands for its value there. A modulus need not be irreducible: a zero test
//! splits it by a greatest common divisor when it has to.

mod echelon;
mod element;
mod gcd;
mod generator;
mod order;
mod parameter;
mod polynomial;
mod roots;
mod sign;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use echelon::{Echelon, Vector, add_multiple};
pub(crate) use element::{Element, Elements};
use generator::Generator;
pub(crate) use order::IntegralOrder;
pub(crate) use polynomial::Polynomial;
