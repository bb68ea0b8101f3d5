//! An equation over a ring, written out as a sparse system over its number field.

use midrad::{Complex, Matrix};
use rug::Integer;

use super::algebra::Algebra;
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Polynomial, Vector, add_multiple};
use crate::local::{Form, Marked, Marking, describe};
use crate::{Answer, Equation, Error, Evaluation, Loop, Number, Options, Result};

/// A matrix over a ring: by row, by column, and by coordinate on the [basis](super::Domain::basis).
pub type Entries = Vec<Vec<Vec<Complex>>>;

/// An equation or a system over a [`Domain`](super::Domain).
///
/// Its solutions have coordinates in the ring, which multiply them from the right. At an ordinary point
/// these are the Taylor coefficients y^(k)/k!, or the components of a system. At a regular singular
/// point they are the coefficients on the monomials that the equation marks modulo the nilpotent part
/// of the ring, so that nothing is divided by a nilpotent element. For a system they are those with the
/// lowest powers of the logarithm: Y = (1 + O(t))·t^A·c has the coordinates c.
///
/// A ring such as the quaternions need not have such coordinates at a singular point. There, use the
/// [`unfolded`](Self::unfolded) system.
#[derive(Clone, Debug)]
pub struct System {
    pub(super) equation: Equation,
    /// The coordinates of 1.
    one: Vector<usize>,
    rank: usize,
}

fn not_a_unit() -> Error {
    Error::invalid("the leading coefficient is no unit of the ring, at any point")
}

impl System {
    /// Σ a_k·y^(k) = 0 is a system in the Y_k = y^(k)/k!, unless the ring is the field itself.
    pub(super) fn scalar(algebra: &Algebra, mut coefficients: Vec<Vector<usize>>) -> Result<Self> {
        let order = coefficients.len() - 1;
        if order == 0 {
            return Err(Error::invalid("the operator has no derivative"));
        }
        let inverse = algebra
            .inverse(&coefficients[order])?
            .ok_or_else(not_a_unit)?;
        if algebra.rank() == 1 {
            let unit = algebra.one().remove(&0).unwrap_or_default();
            let scalar = |a: &mut Vector<usize>| {
                Ok(a.remove(&0).unwrap_or_default().div(&unit)?.in_parameter()[0].clone())
            };
            let form = Form::scalar(
                coefficients.iter_mut().map(scalar).collect::<Result<_>>()?,
                Polynomial::zero(),
            )?;
            return Ok(Self {
                equation: Equation::new(form),
                one: algebra.one(),
                rank: 1,
            });
        }
        let scaled = |a: &Vector<usize>, factor: Scalar| {
            let mut product = Vector::new();
            add_multiple(&mut product, &factor.into(), a);
            product
        };
        let factorial = |k: usize| Integer::from(Integer::factorial(k as u32));
        let shifts = (1..order).map(|k| (k - 1, k, scaled(&algebra.one(), (k as i64).into())));
        let last = coefficients[..order].iter().enumerate().map(|(k, a)| {
            (
                order - 1,
                k,
                scaled(
                    &algebra.mul(&inverse, a),
                    Scalar::new((-factorial(k), factorial(order - 1)), 0),
                ),
            )
        });
        Self::unfolding(algebra, [order, 1], shifts.chain(last))
    }

    pub(super) fn first_order(
        algebra: &Algebra,
        rows: Vec<Vec<Vector<usize>>>,
        denominator: &Vector<usize>,
    ) -> Result<Self> {
        let inverse = &algebra.inverse(denominator)?.ok_or_else(not_a_unit)?;
        let entries = rows.iter().enumerate().flat_map(|(row, entries)| {
            entries
                .iter()
                .enumerate()
                .map(move |(col, a)| (row, col, algebra.mul(inverse, a)))
        });
        Self::unfolding(algebra, [rows.len(); 2], entries)
    }

    /// Each entry becomes the matrix of its product from the left. The first `shown` components are
    /// the user's.
    fn unfolding(
        algebra: &Algebra,
        [size, shown]: [usize; 2],
        entries: impl Iterator<Item = (usize, usize, Vector<usize>)>,
    ) -> Result<Self> {
        let (rank, mut cells) = (algebra.rank(), Vec::new());
        for (row, col, entry) in entries.filter(|entry| !entry.2.is_empty()) {
            for right in 0..rank {
                for (at, c) in algebra.times_basis(&entry, right) {
                    let [above, below] = c.in_parameter();
                    cells.push((row * rank + at, col * rank + right, above, below));
                }
            }
        }
        let mut equation = Equation::new(Form::system(size * rank, cells)?);
        equation.marking = if rank == 1 {
            Marking::Echelon
        } else {
            Marking::Lowest(shown * rank)
        };
        equation.width = rank;
        Ok(Self {
            equation,
            one: algebra.one(),
            rank,
        })
    }

    /// The number of coordinates of a solution, each an element of the ring.
    pub fn order(&self) -> usize {
        self.equation.order() / self.rank
    }

    /// The same problem with numbers for coefficients, and the conventions of any other system.
    ///
    /// Component `k·rank + j` is coordinate j of y^(k)/k!, or of the k-th component of a system. If the
    /// ring is a number field, an equation stays an equation.
    pub fn unfolded(&self) -> Equation {
        Equation::new(self.equation.form.clone())
    }

    /// The solution with these coordinates at the start of a polygon, at its end. Each is an element of
    /// the ring, as [`Domain::coordinates`](super::Domain::coordinates) gives it or with any numbers.
    ///
    /// # Errors
    /// As for [`Equation::eval_along`], or if the start has no coordinates in the ring.
    pub fn eval_along(
        &self,
        initial: &[Vec<Number>],
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Evaluation<Vec<Complex>>>> {
        let options = options.into();
        self.require_coordinates(path.first(), &options)?;
        let answer = self.with_values(initial)?.eval_along(path, options)?;
        Ok(answer.map(|evaluation| evaluation.grouped(self.rank, self.shown())))
    }

    /// The matrix that takes coordinates at the start of a polygon to coordinates at its end.
    ///
    /// # Errors
    /// As for [`Equation::transition`], or if an end has no coordinates in the ring.
    pub fn transition(
        &self,
        path: &[Number],
        options: impl Into<Options>,
    ) -> Result<Answer<Entries>> {
        let options = options.into();
        self.require_coordinates(path.first().into_iter().chain(path.last()), &options)?;
        let answer = self.equation.transition_of(path, &self.units(), options)?;
        Ok(answer.map(|matrix| self.folded(&matrix)))
    }

    /// A loop from `base` around each singular point, as [`Equation::monodromy`] gives them.
    ///
    /// # Errors
    /// As for that, or if the base has no coordinates in the ring.
    pub fn monodromy(
        &self,
        base: Number,
        options: impl Into<Options>,
    ) -> Result<Answer<Vec<Loop<Entries>>>> {
        let options = options.into();
        self.require_coordinates([&base], &options)?;
        let answer = self.equation.monodromy_of(base, &self.units(), options)?;
        Ok(answer.map(|loops| {
            loops
                .into_iter()
                .map(|own| own.map(|matrix| self.folded(&matrix)))
                .collect()
        }))
    }

    pub(super) fn with_values(&self, initial: &[Vec<Number>]) -> Result<Equation> {
        if initial.len() != self.order() || initial.iter().any(|value| value.len() != self.rank) {
            let (order, rank) = (self.order(), self.rank);
            return Err(Error::invalid(format!(
                "the initial values must be {order} elements of the ring, each with {rank} coordinates"
            )));
        }
        self.equation.clone().with_coordinates(initial.concat())
    }

    /// The user's components, each an element of the ring.
    fn shown(&self) -> usize {
        match self.equation.marking {
            Marking::Lowest(shown) => shown / self.rank,
            Marking::Echelon if self.equation.is_system() => self.order(),
            Marking::Echelon => 1,
        }
    }

    /// The columns of the identity matrix over the ring. The others follow by products from the right.
    fn units(&self) -> Vec<Vector<usize>> {
        let unit = |col: usize| {
            self.one
                .iter()
                .map(|(at, c)| (col * self.rank + at, c.clone()))
                .collect()
        };
        (0..self.order()).map(unit).collect()
    }

    fn folded(&self, columns: &Matrix) -> Entries {
        let entry = |row: usize, col| {
            (0..self.rank)
                .map(|at| columns[(row * self.rank + at, col)].clone())
                .collect()
        };
        (0..self.order())
            .map(|row| (0..self.order()).map(|col| entry(row, col)).collect())
            .collect()
    }

    /// Refuses a singular point unless each monomial that is marked there is marked in a whole element.
    fn require_coordinates<'a>(
        &self,
        points: impl IntoIterator<Item = &'a Number>,
        options: &Options,
    ) -> Result<()> {
        if self.rank == 1 {
            return Ok(());
        }
        let ctx = &Context::new(options);
        let atlas = self.equation.atlas(ctx)?;
        for point in points {
            let chart = atlas.chart(point, ctx)?;
            let is_element = |marks: &[Marked]| {
                let same = |(at, marked): (usize, &Marked)| {
                    (marked.exponent, marked.power, marked.component)
                        == (
                            marks[0].exponent,
                            marks[0].power,
                            marks[0].component / self.rank * self.rank + at,
                        )
                };
                marks.iter().enumerate().all(same)
            };
            if !chart.basis.marked.chunks(self.rank).all(is_element) {
                return Err(Error::invalid(format!(
                    "at the singular point {} the exponents are not numbers plus nilpotent elements, so solutions have no coordinates in the ring; the unfolded system has a basis there",
                    describe(point)
                )));
            }
        }
        Ok(())
    }
}
