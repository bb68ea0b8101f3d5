//! Rings as values, with batched products that reuse transforms.
//!
//! A [`Ring`] holds its parameters, and its elements are plain data. The operation that matters
//! is [`Ring::dots`], a batch of dot products. Each ring here lowers its batch to one batch over
//! its base, so rings nest freely and a whole matrix product is one call of `bigmul`.
//!
//! | Ring | Type |
//! |---|---|
//! | Z, Z\[i\], Z/m | [`Integers`], [`Gaussians`], [`Modular`] |
//! | R\[α\], R\[x\] | [`NumberField`], [`Polynomials`] |
//! | R\[\[ε\]\]/ε^k | [`Series`], [`FixedSeries`] |
//! | any multiplication table over Z | [`TableRing`] |
//! | any `num-traits` type | [`Numeric`] |
//!
//! Maps are values too ([`RingMap`]). The feature `laws` adds a test suite for new rings and maps.
//!
//! ```
//! use ring_traits::{Integers, NumberField, Ring, Series};
//!
//! // (√2 + ε)^3 = 2√2 + 6ε in Z[√2][[ε]]/ε².
//! let field = NumberField::new(Integers, vec![(-2).into(), 0.into(), 1.into()])?;
//! let ring = Series::new(&field, 2);
//! let x = ring.element(vec![field.generator(), field.one()]);
//! assert_eq!(ring.pow(&x, 3), [[0, 2], [6, 0]]);
//! # Ok::<(), ring_traits::RingError>(())
//! ```

mod coefficients;
mod error;
mod integers;
#[cfg(feature = "laws")]
pub mod laws;
mod lowered;
mod map;
mod modular;
mod number_field;
mod numeric;
mod polynomials;
mod ring;
mod series;
mod table;

pub use bigmul::Plan;
pub use error::RingError;
pub use generic_array::{ArrayLength, GenericArray, typenum};
pub use integers::{Gaussian, Gaussians, Integers};
pub use lowered::Lowered;
pub use map::{AtRoot, Canonical, Coefficientwise, Elem, FnMap, RingMap};
pub use modular::Modular;
pub use number_field::NumberField;
pub use numeric::Numeric;
pub use polynomials::Polynomials;
pub use ring::{Coordinates, Norm, Reciprocals, Ring, Units, plain_dots};
pub use rug::Integer;
pub use series::{FixedSeries, Series};
pub use table::TableRing;
