//! The point at infinity, as the end of a ray.

use midrad::Complex;

use super::Number;
use super::node::Kind;
use crate::{Error, Result};

impl Number {
    /// The point at infinity in the direction of a number, as `i*inf` is in that of `i`.
    ///
    /// It can be the first or the last vertex of a path. To arithmetic it is a ball without bounds.
    ///
    /// # Errors
    ///
    /// If the direction is inexact, is zero or cannot be told from zero.
    pub fn infinity(direction: Self) -> Result<Self> {
        if !direction.is_exact()
            || direction
                .vanishes()
                .decide(|| "whether a direction is zero".into())?
        {
            return Err(Error::invalid(
                "the direction of infinity must be an exact number other than zero",
            ));
        }
        Ok(Self::new(
            Kind::Ball,
            vec![direction],
            Complex::indeterminate(),
        ))
    }

    /// The direction, if this is the point at [`infinity`](Self::infinity).
    pub fn direction_to_infinity(&self) -> Option<&Self> {
        self.0
            .operands
            .first()
            .filter(|_| self.0.kind == Kind::Ball)
    }
}
