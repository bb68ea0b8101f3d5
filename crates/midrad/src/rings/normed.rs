//! Balls in any ring that has coordinates and a norm.

use std::sync::Arc;

use ring_traits::{Coordinates, Integer, Norm, Reciprocals, Ring, RingMap, TableRing};

use super::{BallRing, Embedding};
use crate::{Mag, Real};

/// [`Norm`] rounds up to an integer, so it is asked about elements scaled to this many bits.
const NORM_BITS: i64 = 64;

/// All the elements with real coordinates that are within a radius of a midpoint, in the norm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NormBall {
    midpoint: Vec<Real>,
    radius: Mag,
}

impl NormBall {
    /// The exact coordinates of the midpoint.
    pub fn midpoint(&self) -> &[Real] {
        &self.midpoint
    }

    /// The radius. It bounds the error of each coordinate if the norm bounds the coordinates.
    pub fn rad(&self) -> Mag {
        self.radius
    }
}

/// The ring `R` with real coordinates, as balls of a given precision.
#[derive(Clone, Debug)]
pub struct NormBalls<R> {
    ring: R,
    table: TableRing,
    /// Upper bounds on the norms of the basis elements.
    weights: Arc<[Mag]>,
    prec: u64,
}

impl<R: Coordinates + Norm> NormBalls<R> {
    /// The ball that holds every element with coordinates in these balls, and what is within
    /// `radius` of them: `‖Σ x_i·e_i‖ ≤ Σ |x_i|·‖e_i‖`.
    fn ball(&self, coordinates: Vec<Real>, radius: Mag) -> NormBall {
        let weighted = coordinates.iter().zip(&*self.weights);
        NormBall {
            radius: radius + weighted.map(|(x, &weight)| x.rad() * weight).sum::<Mag>(),
            midpoint: coordinates.into_iter().map(Real::into_midpoint).collect(),
        }
    }

    fn enclose(&self, a: &R::Elem) -> NormBall {
        let exact = self.ring.coordinates(a).into_iter().map(Real::from);
        self.ball(
            exact.map(|x| x.into_rounded(self.prec)).collect(),
            Mag::ZERO,
        )
    }

    fn midpoint_norm(&self, a: &NormBall) -> Mag {
        let largest = a.midpoint.iter().map(Real::abs_upper).max();
        let Some(largest) = largest.filter(|largest| !largest.is_zero()) else {
            return Mag::ZERO;
        };
        let scale = NORM_BITS - largest.exponent();
        let mut cut = Mag::ZERO;
        let coordinates = a.midpoint.iter().zip(&*self.weights).map(|(x, &weight)| {
            let (n, error) = x.to_fixed(scale);
            cut += error * weight;
            n
        });
        let norm = self
            .ring
            .norm(&self.ring.combination(coordinates.collect()));
        (Mag::from_integer(&norm) + cut).mul_2exp(-scale)
    }
}

impl<R: Coordinates + Norm> Ring for NormBalls<R> {
    type Elem = NormBall;

    fn zero(&self) -> NormBall {
        self.ball(vec![Real::zero(); self.table.rank()], Mag::ZERO)
    }

    fn one(&self) -> NormBall {
        self.enclose(&self.ring.one())
    }

    fn is_zero(&self, a: &NormBall) -> bool {
        a.radius.is_zero() && a.midpoint.iter().all(Real::is_zero)
    }

    fn add_assign(&self, a: &mut NormBall, b: &NormBall) {
        let sums = a
            .midpoint
            .iter()
            .zip(&b.midpoint)
            .map(|(x, y)| x.add(y, self.prec));
        *a = self.ball(sums.collect(), a.radius + b.radius);
    }

    fn neg_assign(&self, a: &mut NormBall) {
        a.midpoint.iter_mut().for_each(|x| *x = x.neg());
    }

    fn mul(&self, a: &NormBall, b: &NormBall) -> NormBall {
        let mut coordinates = vec![Real::zero(); self.table.rank()];
        for (i, x) in a.midpoint.iter().enumerate() {
            for (j, y) in b.midpoint.iter().enumerate() {
                let basis_product = self.table.basis_product(i, j);
                if basis_product.is_empty() {
                    continue;
                }
                let product = x.mul(y, self.prec);
                for (k, c) in basis_product {
                    let term = product.mul_integer(c, self.prec);
                    coordinates[*k] = coordinates[*k].add(&term, self.prec);
                }
            }
        }
        // ‖(a + δ)(b + η) - a·b‖ ≤ (‖a‖ + ‖δ‖)·‖η‖ + ‖δ‖·‖b‖
        let radius = self.abs_upper(a) * b.radius + a.radius * self.midpoint_norm(b);
        self.ball(coordinates, radius)
    }

    fn integer(&self, n: &Integer) -> NormBall {
        self.enclose(&self.ring.integer(n))
    }
}

impl<R: Coordinates + Norm> Reciprocals for NormBalls<R> {
    fn reciprocal(&self, n: &Integer) -> Option<NormBall> {
        let one = self.table.one();
        let coordinates = one.iter().map(|c| Real::from_ratio(c, n, self.prec));
        (!n.is_zero()).then(|| self.ball(coordinates.collect(), Mag::ZERO))
    }
}

impl<R: Coordinates + Norm> BallRing for NormBalls<R> {
    fn abs_upper(&self, a: &NormBall) -> Mag {
        self.midpoint_norm(a) + a.radius
    }

    fn rad(&self, a: &NormBall) -> Mag {
        a.radius
    }

    fn midpoint(&self, a: &NormBall) -> NormBall {
        self.ball(a.midpoint.clone(), Mag::ZERO)
    }

    fn add_error(&self, a: &mut NormBall, error: Mag) {
        a.radius += error;
    }
}

/// The map from a ring with coordinates and a norm into its [`NormBalls`].
#[derive(Clone, Debug)]
pub struct IntoNormBalls<R> {
    target: NormBalls<R>,
}

impl<R: Coordinates + Norm> IntoNormBalls<R> {
    /// The map that keeps `prec` bits of each coordinate.
    pub fn new(ring: R, prec: u64) -> Self {
        let weight = |index| {
            let mut scaled = vec![Integer::new(); ring.rank()];
            scaled[index] = Integer::from(1) << NORM_BITS as u32;
            Mag::from_integer(&ring.norm(&ring.combination(scaled))).mul_2exp(-NORM_BITS)
        };
        let target = NormBalls {
            weights: (0..ring.rank()).map(weight).collect(),
            table: ring.table(),
            ring,
            prec,
        };
        Self { target }
    }
}

impl<R: Coordinates + Norm> RingMap for IntoNormBalls<R> {
    type Source = R;
    type Target = NormBalls<R>;

    fn source(&self) -> &R {
        &self.target.ring
    }

    fn target(&self) -> &NormBalls<R> {
        &self.target
    }

    fn apply(&self, a: &R::Elem) -> NormBall {
        self.target.enclose(a)
    }
}

impl<R: Coordinates + Norm + Clone> Embedding for IntoNormBalls<R> {
    fn with_precision(&self, prec: u64) -> Self {
        let target = NormBalls {
            prec,
            ..self.target.clone()
        };
        Self { target }
    }
}
