//! Differential operators with polynomial coefficients.

use prodtree::Fraction;
use ring_traits::{Coordinates, Integer, Polynomials, Ring};

use super::{Recurrence, times_linear, trimmed};
use crate::{Error, Result};

/// The operator `Σ a_k(z)·D^k`, with `D = d/dz`. The coefficients act from the left.
#[derive(Clone, Debug)]
pub struct Operator<R: Ring> {
    pub(super) ring: R,
    pub(super) coefficients: Vec<Vec<R::Elem>>,
}

impl<R: Ring> Operator<R> {
    /// The operator in which `coefficients[k][j]` multiplies `z^j·D^k`.
    ///
    /// # Errors
    /// If every coefficient is zero.
    pub fn new(ring: R, coefficients: Vec<Vec<R::Elem>>) -> Result<Self> {
        let coefficients = trimmed(&ring, coefficients);
        if coefficients.is_empty() {
            return Err(Error::invalid("the operator is zero"));
        }
        Ok(Self { ring, coefficients })
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The polynomials `a_k`, each from its constant term up. The last is not zero.
    pub fn coefficients(&self) -> &[Vec<R::Elem>] {
        &self.coefficients
    }

    /// The highest power of `D`.
    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The relation that says that the coefficient of `z^n` vanishes in the image of `Σ y(n)·z^n`.
    ///
    /// It holds for every integer `n`, with `y(n) = 0` for `n < 0`.
    pub fn to_recurrence(&self) -> Recurrence<R>
    where
        R: Clone,
    {
        let (ring, order) = (&self.ring, self.order());
        let longest = self.coefficients.iter().map(Vec::len).max().unwrap_or(1);
        let shifts = 1 - longest as i64..=order as i64;
        // z^j·D^k sends y(n + s) to (n + s)(n + s - 1)⋯(n + s - k + 1)·y(n + s), with s = k - j.
        let by_shift = shifts.clone().map(|shift| {
            (0..=order).rev().fold(Vec::new(), |higher, k| {
                let mut sum = times_linear(ring, &higher, shift - k as i64);
                let power = usize::try_from(k as i64 - shift).ok();
                if let Some(c) = power.and_then(|j| self.coefficients[k].get(j)) {
                    ring.add_assign(&mut sum[0], c);
                }
                sum
            })
        });
        Recurrence::normalised(ring.clone(), *shifts.start(), by_shift.collect())
    }
}

impl<R: Coordinates + Clone> Operator<R> {
    /// An operator whose solutions are the `y(centre + z)`, to expand at another point than 0.
    ///
    /// # Errors
    /// If the centre has denominator 0, or does not commute with the whole ring.
    pub fn translated(&self, centre: &Fraction<R::Elem>) -> Result<Self> {
        check_point(&self.ring, centre)?;
        let (ring, polynomials) = (&self.ring, Polynomials::new(&self.ring));
        let variable = vec![centre.numerator.clone(), ring.integer(&centre.denominator)];
        let len = self.coefficients.iter().map(Vec::len).max().unwrap_or(1);
        // With centre = c/q, this is q^(len - 1)·a(c/q + z) = Σ a_j·q^(len - 1 - j)·(c + q·z)^j.
        let translate = |a: &Vec<R::Elem>| {
            a.iter()
                .enumerate()
                .rev()
                .fold(Vec::new(), |higher, (j, c)| {
                    let scale = bigmul::pow(&centre.denominator, (len - 1 - j) as u64);
                    let constant = vec![ring.mul_integer(c, &scale)];
                    polynomials.add(&polynomials.mul(&higher, &variable), &constant)
                })
        };
        Self::new(
            ring.clone(),
            self.coefficients.iter().map(translate).collect(),
        )
    }
}

/// The basis of a ring over Z.
pub(super) fn basis<R: Coordinates>(ring: &R) -> impl Iterator<Item = R::Elem> {
    let unit = |i| (0..ring.rank()).map(|k| Integer::from(i == k)).collect();
    (0..ring.rank()).map(move |i| ring.combination(unit(i)))
}

/// Checks that a fraction can stand for the variable, which is central.
pub(super) fn check_point<R: Coordinates>(ring: &R, point: &Fraction<R::Elem>) -> Result<()> {
    if point.denominator.is_zero() {
        return Err(Error::invalid("the point has denominator 0"));
    }
    let x = &point.numerator;
    if !basis(ring).all(|e| ring.is_zero(&ring.sub(&ring.mul(x, &e), &ring.mul(&e, x)))) {
        return Err(Error::invalid(
            "the point must commute with every element of the ring",
        ));
    }
    Ok(())
}
