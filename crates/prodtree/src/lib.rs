//! Exact and truncated product trees over any ring.
//!
//! A tree asks its [`Factors`] for the factor at index `n` and for an associative product,
//! nothing else.
//!
//! | To get | Call |
//! |---|---|
//! | the exact product (Algorithm 1) | [`exact_product`], or [`Extendable`] to go on later |
//! | its image in a bounded ring, in linear space | [`mapped_product`], [`mapped_quotient`] |
//! | many partial products, each modulo its own modulus | [`partial_products`] |
//! | exact chunks for an accumulator of your own | [`truncated_product`] |
//! | Algorithm 2 as printed | [`paper::TruncBinSplit`] |
//!
//! Factors come from [`elements`] or [`fractions`] of a ring, such as [`Matrices`]; from the terms
//! of a series ([`pqt`], [`pqbt`]); or from any closures ([`from_fn`]). The algorithms are those of
//! Marc Mezzarobba, *A Note on the Space Complexity of Fast D-Finite Function Evaluation*, 2012.
//!
//! ```
//! use prodtree::{Matrices, Monitor, elements, exact_product};
//! use ring_traits::Integers;
//!
//! // The continued fraction π = [3; 7, 15, 1, …] as a product of matrices.
//! let ring = Matrices::dense(Integers, 2);
//! let factors = elements(&ring, |n| {
//!     let quotient = [3, 7, 15, 1][n as usize];
//!     ring.element(|i, j| [[quotient, 1], [1, 0]][i][j].into())
//! });
//! let product = exact_product(&factors, 0..4, &Monitor::default())?;
//! assert_eq!([ring.entry(&product, 0, 0), ring.entry(&product, 0, 1)], [355, 113]);
//! # Ok::<(), prodtree::Cancelled>(())
//! ```

mod error;
mod extendable;
mod factors;
mod fixed;
mod hypergeometric;
mod mapped;
mod matrices;
mod monitor;
pub mod paper;
mod pattern;
mod remainders;
mod tree;
mod truncated;

pub use error::Error;
pub use extendable::Extendable;
pub use factors::{FnFactors, Fraction, elements, fractions, from_fn};
pub use fixed::{FixedMatrices, FixedMatrix};
pub use hypergeometric::{Pqbt, Pqt, pqbt, pqt};
pub use mapped::{chunk_len, mapped_product, mapped_quotient};
pub use matrices::{Entrywise, Matrices, Matrix};
pub use monitor::{Cancelled, Monitor};
pub use remainders::partial_products;
pub use tree::{Factors, exact_product};
pub use truncated::{Accumulator, truncated_product};
