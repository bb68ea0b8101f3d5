//! Rings as values, with batched products that reuse transforms.

mod coefficients;
mod error;
mod integers;
mod lowered;
mod number_field;
mod ring;
mod series;
mod table;

pub use bigmul::Plan;
pub use error::RingError;
pub use generic_array::typenum;
pub use integers::{Gaussian, Gaussians, Integers};
pub use lowered::Lowered;
pub use number_field::NumberField;
pub use ring::{Coordinates, Norm, Ring, Units, plain_dots};
pub use rug::Integer;
pub use series::{FixedSeries, Series};
pub use table::TableRing;
