//! The recurrence of a series at an ordinary point, as the paper's step matrices.

use midrad::rings::Embedding;
use prodtree::{Factors, Fraction, Matrices, Matrix};
use ring_traits::{Coordinates, Elem, Integer, Polynomials, Reciprocals, Ring, RingMap};
use rug::Rational;

use super::operator::{basis, check_point};
use super::{Operator, shifted};
use crate::context::Context;
use crate::{Error, Result};

/// The relation `d·n(n - 1)⋯(n - r + 1)·y(n) + Σ_{j=1..s} b_j(n)·y(n - j) = 0`, at a point `x`.
///
/// Factor `n` takes the state `(y(n - 1)·x^(n-1), …, y(n - s)·x^(n-1), Σ_{k<n-1} y(k)·x^k)` from
/// `n` to `n + 1`.
pub(super) struct Steps<'a, R: Ring> {
    pub ring: &'a R,
    pub order: usize,
    /// The integer `d`.
    pub leading: Integer,
    /// The polynomials `b_0, …, b_s`, with `s ≥ 1`.
    pub coefficients: Vec<Vec<R::Elem>>,
    pub point: &'a Fraction<R::Elem>,
    pub matrices: Matrices<&'a R>,
    /// The bits of a factor, apart from those that come from `n`.
    height: u64,
}

impl<'a, R: Coordinates + Clone> Steps<'a, R> {
    pub fn new(
        operator: &'a Operator<R>,
        point: &'a Fraction<R::Elem>,
        ctx: &Context,
    ) -> Result<Self> {
        let (ring, order) = (operator.ring(), operator.order());
        check_point(ring, point)?;
        let inverse = inverse(ring, &operator.coefficients()[order][0]).ok_or_else(|| {
            Error::invalid(
                "0 is not an ordinary point: the leading coefficient has no inverse there",
            )
        })?;
        let degree = operator
            .coefficients()
            .iter()
            .map(Vec::len)
            .max()
            .unwrap_or(0);
        let products = ((degree + order) as f64).powi(3) * (ring.rank() as f64).powi(2);
        ctx.require_memory(64.0 * products, "the step matrix of this operator")?;

        let recurrence = operator.to_recurrence();
        let normalised = |c: &Vec<R::Elem>| -> Vec<R::Elem> {
            let b = shifted(ring, c, -(order as i64));
            b.iter().map(|c| ring.mul(&inverse.numerator, c)).collect()
        };
        let mut coefficients: Vec<_> = recurrence
            .coefficients()
            .iter()
            .rev()
            .map(normalised)
            .collect();
        coefficients.resize(coefficients.len().max(2), Vec::new());

        let size = coefficients.len();
        let label = |i, j| (j + 1 < size || i == j).then_some(i * size + j);
        let matrices = Matrices::structured(ring, size, label);
        let bits = |a: &R::Elem| ring.coordinates(a).iter().map(bit_len).max().unwrap_or(0);
        let longest = coefficients.iter().flatten().map(bits).max().unwrap_or(0);
        Ok(Self {
            ring,
            order,
            leading: inverse.denominator,
            point,
            matrices: matrices.expect("block triangular matrices form a ring"),
            height: longest + bits(&point.numerator).max(bit_len(&point.denominator)),
            coefficients,
        })
    }
}

impl<R: Ring> Steps<'_, R> {
    /// The number `s` of earlier terms that the relation uses.
    pub fn depth(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The value `b_j(n)`.
    pub fn coefficient(&self, j: usize, n: u64) -> R::Elem {
        Polynomials::new(self.ring).evaluate(&self.coefficients[j], &self.ring.integer(&n.into()))
    }

    /// The exact product `a·x^power`.
    pub fn times_point(
        &self,
        a: &R::Elem,
        denominator: &Integer,
        power: usize,
    ) -> Fraction<R::Elem> {
        let (x, power) = (self.point, power as u64);
        let numerator = self.ring.mul(a, &self.ring.pow(&x.numerator, power));
        Fraction::new(numerator, bigmul::pow(&x.denominator, power) * denominator)
    }

    /// The state at `n = r`, from `y(0), …, y(r - 1)`.
    pub fn first_state<E: Embedding<Source = R>>(
        &self,
        initial: &[Fraction<R::Elem>],
        embedding: &E,
    ) -> Vec<Elem<E::Target>> {
        let (balls, last) = (embedding.target(), self.order - 1);
        let term = |k: usize, power| {
            let y = &initial[k];
            enclose(
                embedding,
                &self.times_point(&y.numerator, &y.denominator, power),
            )
        };
        let recent = |back| {
            last.checked_sub(back)
                .map_or_else(|| balls.zero(), |k| term(k, last))
        };
        let sum = (0..last).fold(balls.zero(), |sum, k| balls.add(&sum, &term(k, k)));
        (0..self.depth()).map(recent).chain([sum]).collect()
    }

    /// The state after the factors whose product is `chunk`.
    pub fn advance<E: Embedding<Source = R>>(
        &self,
        state: &[Elem<E::Target>],
        chunk: &Fraction<Matrix<R::Elem>>,
        embedding: &E,
    ) -> Vec<Elem<E::Target>> {
        let (balls, entrywise) = (embedding.target(), self.matrices.entrywise(embedding));
        let scaled = entrywise
            .target()
            .mul_column(&entrywise.apply(&chunk.numerator), state);
        let reciprocal = reciprocal(balls, &chunk.denominator);
        scaled.iter().map(|a| balls.mul(a, &reciprocal)).collect()
    }
}

impl<R: Ring> Factors for Steps<'_, R> {
    type Product = Fraction<Matrix<R::Elem>>;

    fn identity(&self) -> Self::Product {
        Fraction::new(self.matrices.one(), 1)
    }

    fn factor(&self, n: u64) -> Self::Product {
        let (ring, x, last) = (self.ring, self.point, self.depth());
        let b0 = (0..self.order as u64).fold(self.leading.clone(), |b0, k| b0 * (n - k));
        let denominator = bigmul::mul(&b0, &x.denominator);
        let matrix = self.matrices.element(|i, j| match i {
            0 => ring.neg(&ring.mul(&self.coefficient(j + 1, n), &x.numerator)),
            _ if i == last && (j == 0 || j == last) => ring.integer(&denominator),
            _ if i < last && i == j + 1 => ring.mul_integer(&x.numerator, &b0),
            _ => ring.zero(),
        });
        Fraction::new(matrix, denominator)
    }

    fn combine(&self, later: Self::Product, earlier: Self::Product) -> Self::Product {
        let denominator = bigmul::mul(&later.denominator, &earlier.denominator);
        Fraction::new(
            self.matrices.mul(&later.numerator, &earlier.numerator),
            denominator,
        )
    }

    fn factor_bits(&self, n: u64) -> u64 {
        self.height + self.order as u64 * u64::from(n.max(2).ilog2())
    }
}

fn bit_len(n: &Integer) -> u64 {
    n.significant_digits::<bool>() as u64
}

fn reciprocal<B: Reciprocals>(balls: &B, denominator: &Integer) -> B::Elem {
    balls
        .reciprocal(denominator)
        .expect("a ring of balls inverts every integer but 0")
}

/// The ball of a fraction whose denominator is not 0.
pub(super) fn enclose<E: Embedding>(
    embedding: &E,
    a: &Fraction<Elem<E::Source>>,
) -> Elem<E::Target> {
    let balls = embedding.target();
    balls.mul(
        &embedding.apply(&a.numerator),
        &reciprocal(balls, &a.denominator),
    )
}

/// The inverse of `a` with rational coordinates: the solution of `Σ c_i·(e_i·a) = 1`.
fn inverse<R: Coordinates>(ring: &R, a: &R::Elem) -> Option<Fraction<R::Elem>> {
    let rank = ring.rank();
    let mut rows = vec![Vec::new(); rank];
    for column in basis(ring).map(|e| ring.mul(&e, a)).chain([ring.one()]) {
        for (row, c) in rows.iter_mut().zip(ring.coordinates(&column)) {
            row.push(Rational::from(c));
        }
    }
    for k in 0..rank {
        let pivot = (k..rank).find(|&i| !rows[i][k].is_zero())?;
        rows.swap(k, pivot);
        let pivot: Vec<_> = rows[k].iter().map(|c| c.clone() / &rows[k][k]).collect();
        for row in rows.iter_mut().filter(|row| !row[k].is_zero()) {
            let scale = row[k].clone();
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(c, p)| *c -= scale.clone() * p);
        }
        rows[k] = pivot;
    }
    let solution = rows.iter().map(|row| &row[rank]);
    let denominator = solution
        .clone()
        .fold(Integer::from(1), |d, c| d.lcm(c.denom()));
    let coordinates = solution.map(|c| denominator.clone() / c.denom() * c.numer());
    Some(Fraction::new(
        ring.combination(coordinates.collect()),
        denominator,
    ))
}
