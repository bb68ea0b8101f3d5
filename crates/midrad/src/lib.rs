//! Real and complex balls, and certified roots of polynomials.
//!
//! A ball is a midpoint and a radius. Every operation returns a ball that contains the exact result
//! for all points of its operands.
//!
//! A precision is in bits. Sums and products stay exact at `u64::MAX`. Nothing here limits memory: a
//! quotient or root at such a precision, or the integer part of 2^2^50, aborts as any failed
//! allocation does. Exponents reach ±2^60, and past that a ball widens. The target must have 64 bits.
//!
//! ```
//! use midrad::{Mag, Real};
//!
//! let root = Real::from(2).sqrt(100);
//! let square = root.mul(&root, 100);
//! assert!(square.contains(&Real::from(2)));
//! assert!(square.rad() < Mag::pow2(-95));
//! assert!(&root + 1 < &square * 1.25);
//! ```
//!
//! With the feature `serde`, magnitudes, balls and matrices are written and read back exactly.

mod complex;
mod convert;
mod decimal;
mod dots;
mod mag;
mod matrix;
mod operators;
mod polynomial;
mod real;
pub mod rings;
mod roots;
#[cfg(feature = "serde")]
mod serialize;

pub use bigmul::Plan;
pub use complex::Complex;
pub use decimal::{Decimal, ParseBallError};
pub use dots::dots;
pub use mag::Mag;
pub use matrix::Matrix;
pub use polynomial::eval_polynomial;
pub use real::Real;
pub use roots::{RootError, isolate_roots, refine_root};
pub use rug;
