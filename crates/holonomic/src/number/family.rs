//! The roots of one square-free polynomial.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use midrad::{Complex, RootError, isolate_roots, refine_root};

use super::Number;
use crate::context::Context;
use crate::exact::Poly;
use crate::{Error, ErrorKind, Result};

/// The work of isolating roots grows with the square of the degree, or faster.
const MAX_DEGREE: usize = 5000;

pub(super) enum Coefficients {
    /// A primitive polynomial.
    Exact(Poly),
    /// From the constant one up. The first and the last are not zero.
    Numbers(Vec<Number>),
}

impl Coefficients {
    fn balls(&self, prec: u64) -> Vec<Complex> {
        match self {
            Self::Exact(poly) => poly.numerators().iter().map(|c| c.clone().into()).collect(),
            Self::Numbers(numbers) => {
                let ctx = Context::default();
                numbers
                    .iter()
                    .map(|c| {
                        c.ball(prec, &ctx)
                            .unwrap_or_else(|_| Complex::indeterminate())
                    })
                    .collect()
            }
        }
    }
}

/// A polynomial and a ball for each root. Equal polynomials list their roots in the same order.
pub(super) struct RootFamily {
    coefficients: Coefficients,
    pub balls: Vec<Complex>,
    /// For a real polynomial, the index of each root's conjugate.
    mirrors: Option<Vec<usize>>,
    hash: u64,
}

impl From<RootError> for Error {
    fn from(error: RootError) -> Self {
        Self::new(ErrorKind::Undecided, error.to_string())
    }
}

impl RootFamily {
    pub fn new(coefficients: Coefficients) -> Result<Arc<Self>> {
        let mut hasher = DefaultHasher::new();
        let length = match &coefficients {
            Coefficients::Exact(poly) => poly.numerators().len(),
            Coefficients::Numbers(numbers) => numbers.len(),
        };
        if length > MAX_DEGREE + 1 {
            let degree = length - 1;
            return Err(Error::limit(format!(
                "finding the roots of a polynomial of degree {degree} is past the limit of {MAX_DEGREE}"
            )));
        }
        let balls = isolate_roots(&|prec| coefficients.balls(prec))?;
        balls.hash(&mut hasher);
        let real = match &coefficients {
            Coefficients::Exact(poly) => poly.is_real(),
            Coefficients::Numbers(numbers) => numbers.iter().all(|c| c.rough().is_real()),
        };
        let mirror = |ball: &Complex| {
            let image = ball.conj();
            balls.iter().position(|other| *other == image)
        };
        let mirrors = if real {
            balls.iter().map(mirror).collect()
        } else {
            None
        };
        Ok(Arc::new(Self {
            coefficients,
            balls,
            mirrors,
            hash: hasher.finish(),
        }))
    }

    pub fn polynomial(&self) -> Option<&Poly> {
        match &self.coefficients {
            Coefficients::Exact(poly) => Some(poly),
            Coefficients::Numbers(_) => None,
        }
    }

    /// The coefficients, unless the polynomial is over Q(i).
    pub fn numbers(&self) -> &[Number] {
        match &self.coefficients {
            Coefficients::Exact(_) => &[],
            Coefficients::Numbers(numbers) => numbers,
        }
    }

    pub fn degree(&self) -> usize {
        self.balls.len()
    }

    pub fn is_real(&self) -> bool {
        self.mirrors.is_some()
    }

    /// The index of the conjugate root of a real polynomial.
    pub fn mirror(&self, index: usize) -> usize {
        self.mirrors
            .as_ref()
            .map_or(index, |mirrors| mirrors[index])
    }

    pub fn refine(&self, index: usize, prec: u64) -> Result<Complex> {
        Ok(refine_root(
            &|prec| self.coefficients.balls(prec),
            &self.balls[index],
            prec,
        )?)
    }
}

impl PartialEq for RootFamily {
    fn eq(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.numbers(), other.numbers());
        std::ptr::eq(self, other)
            || self.balls == other.balls
                && self.polynomial() == other.polynomial()
                && ours.iter().zip(theirs).all(|(a, b)| a.same(b))
    }
}

impl Hash for RootFamily {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}
