//! Exact arithmetic over Q(i): scalars and dense polynomials.

mod ball;
mod division;
mod gaussian;
mod gcd;
mod integer_roots;
mod modular;
mod poly;
mod product;
mod scalar;
#[cfg(test)]
mod tests;

pub(crate) use gaussian::{Gaussian, add_product};
pub(crate) use poly::Poly;
pub(crate) use scalar::Scalar;
