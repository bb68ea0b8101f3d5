//! Balls as rings, and the maps that enclose exact rings in them.
//!
//! | Exact ring | [`Embedding`] | Enclosures |
//! |---|---|---|
//! | Z, Z\[i\] | [`IntoBalls`] | [`Complex`] |
//! | Q(α), with a chosen root | [`FieldEmbedding`] | [`Complex`] |
//! | series over these | [`Coefficientwise`] | one [`Complex`] for each coefficient |
//! | any ring with coordinates and a norm | [`IntoNormBalls`] | [`NormBall`] |
//!
//! ```
//! use midrad::rings::FieldEmbedding;
//! use midrad::{Mag, rings::IntoBalls};
//! use ring_traits::{Integers, NumberField, Ring, RingMap};
//!
//! // (1 - √2)^100 is tiny, though its coordinates have 38 digits.
//! let field = NumberField::new(Integers, vec![(-2).into(), 0.into(), 1.into()])?;
//! let power = field.pow(&vec![1.into(), (-1).into()], 100);
//! let embedding = FieldEmbedding::new(field, IntoBalls::integers(64), 1.4)?;
//! assert!(embedding.apply(&power).abs_upper() < Mag::pow2(-64));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod field;
mod normed;

pub use field::{EmbeddingError, FieldEmbedding};
pub use normed::{IntoNormBalls, NormBall, NormBalls};

use ring_traits::{
    Coefficientwise, Gaussians, Integer, Integers, Plan, Reciprocals, Ring, RingMap, Series, Units,
};

use crate::{Complex, Mag, Real};

/// A ring whose elements are balls in a complete normed algebra, where `‖a·b‖ ≤ ‖a‖·‖b‖`.
///
/// Each operation returns a ball that holds the exact result for all points of its operands.
pub trait BallRing: Reciprocals {
    /// An upper bound on the norm of every point of `a`.
    fn abs_upper(&self, a: &Self::Elem) -> Mag;

    /// An upper bound on the distance from the midpoint to every point of `a`.
    fn rad(&self, a: &Self::Elem) -> Mag;

    /// The midpoint, as a ball of radius 0.
    fn midpoint(&self, a: &Self::Elem) -> Self::Elem;

    /// Widens `a` to hold all that is within `error` of its points.
    fn add_error(&self, a: &mut Self::Elem, error: Mag);
}

/// A ring map into balls that can be made as precise as needed.
pub trait Embedding: RingMap<Target: BallRing> + Sized {
    /// The same map, with radii of about `2^-prec·max(1, ‖image‖)` and a target of that precision.
    #[must_use]
    fn with_precision(&self, prec: u64) -> Self;
}

/// The real or the complex numbers, as balls of a given precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Balls {
    prec: u64,
    real: bool,
}

impl Balls {
    /// The complex numbers.
    pub fn complex(prec: u64) -> Self {
        Self { prec, real: false }
    }

    /// The real numbers: [`add_error`](BallRing::add_error) leaves a real ball real.
    pub fn real(prec: u64) -> Self {
        Self { prec, real: true }
    }

    /// The bits kept in a midpoint.
    pub fn precision(&self) -> u64 {
        self.prec
    }
}

impl Ring for Balls {
    type Elem = Complex;

    fn zero(&self) -> Complex {
        Complex::zero()
    }

    fn one(&self) -> Complex {
        Complex::one()
    }

    fn is_zero(&self, a: &Complex) -> bool {
        a.is_zero()
    }

    fn add_assign(&self, a: &mut Complex, b: &Complex) {
        *a = a.add(b, self.prec);
    }

    fn neg_assign(&self, a: &mut Complex) {
        *a = a.neg();
    }

    fn mul(&self, a: &Complex, b: &Complex) -> Complex {
        a.mul(b, self.prec)
    }

    fn dots(&self, plan: &Plan, left: &[&Complex], right: &[&Complex]) -> Vec<Complex> {
        crate::dots(plan, left, right, self.prec)
    }

    fn integer(&self, n: &Integer) -> Complex {
        Complex::from(n.clone()).into_rounded(self.prec)
    }
}

impl Units for Balls {
    fn inverse(&self, a: &Complex) -> Option<Complex> {
        Some(a.inv(self.prec)).filter(Complex::is_finite)
    }
}

impl Reciprocals for Balls {
    fn reciprocal(&self, n: &Integer) -> Option<Complex> {
        (!n.is_zero()).then(|| Real::one().div_integer(n, self.prec).into())
    }
}

impl BallRing for Balls {
    fn abs_upper(&self, a: &Complex) -> Mag {
        a.abs_upper()
    }

    fn rad(&self, a: &Complex) -> Mag {
        a.rad()
    }

    fn midpoint(&self, a: &Complex) -> Complex {
        a.midpoint()
    }

    fn add_error(&self, a: &mut Complex, error: Mag) {
        if self.real && a.is_real() {
            a.add_real_error(error);
        } else {
            a.add_error(error);
        }
    }
}

/// The norm of a series is the sum of the norms of its coefficients.
impl<B: BallRing> BallRing for Series<B> {
    fn abs_upper(&self, a: &Self::Elem) -> Mag {
        a.iter().map(|c| self.base().abs_upper(c)).sum()
    }

    fn rad(&self, a: &Self::Elem) -> Mag {
        a.iter().map(|c| self.base().rad(c)).sum()
    }

    fn midpoint(&self, a: &Self::Elem) -> Self::Elem {
        a.iter().map(|c| self.base().midpoint(c)).collect()
    }

    fn add_error(&self, a: &mut Self::Elem, error: Mag) {
        *a = self.element(std::mem::take(a));
        a.iter_mut().for_each(|c| self.base().add_error(c, error));
    }
}

impl<E: Embedding<Source: Clone, Target: Clone>> Embedding for Coefficientwise<E> {
    fn with_precision(&self, prec: u64) -> Self {
        Self::new(self.base().with_precision(prec), self.source().length())
    }
}

/// The map from Z or Z\[i\] into balls.
#[derive(Clone, Copy, Debug)]
pub struct IntoBalls<R> {
    source: R,
    target: Balls,
}

impl IntoBalls<Integers> {
    /// From Z into real balls.
    pub fn integers(prec: u64) -> Self {
        let (source, target) = (Integers, Balls::real(prec));
        Self { source, target }
    }
}

impl IntoBalls<Gaussians> {
    /// From Z\[i\] into complex balls.
    pub fn gaussians(prec: u64) -> Self {
        let (source, target) = (Gaussians, Balls::complex(prec));
        Self { source, target }
    }
}

impl<R: Ring<Elem: Into<Complex>>> RingMap for IntoBalls<R> {
    type Source = R;
    type Target = Balls;

    fn source(&self) -> &R {
        &self.source
    }

    fn target(&self) -> &Balls {
        &self.target
    }

    fn apply(&self, a: &R::Elem) -> Complex {
        a.clone().into().into_rounded(self.target.prec)
    }
}

impl<R: Ring<Elem: Into<Complex>> + Clone> Embedding for IntoBalls<R> {
    fn with_precision(&self, prec: u64) -> Self {
        Self {
            source: self.source.clone(),
            target: Balls {
                prec,
                ..self.target
            },
        }
    }
}
