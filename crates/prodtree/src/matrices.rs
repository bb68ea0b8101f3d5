//! Dense and structured square matrices, as a ring.

use std::sync::Arc;

use ring_traits::{Coordinates, Elem, Integer, Plan, Reciprocals, Ring, RingMap};

use crate::Error;
use crate::pattern::Pattern;

/// An element of [`Matrices`]. It means something only to the ring that made it, which reads it
/// by [`entry`](Matrices::entry). A ring of another size or pattern may panic on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix<E> {
    slots: Vec<E>,
}

/// The ring of square matrices over a base ring. A product is one batch over the base.
///
/// ```
/// use prodtree::Matrices;
/// use ring_traits::{Integers, Ring};
///
/// let ring = Matrices::dense(Integers, 2);
/// let fibonacci = ring.element(|row, column| u8::from(row + column < 2).into());
/// assert_eq!(ring.entry(&ring.pow(&fibonacci, 10), 0, 1), 55);
/// ```
#[derive(Clone, Debug)]
pub struct Matrices<R> {
    base: R,
    pattern: Arc<Pattern>,
}

impl<R: Ring> Matrices<R> {
    /// All matrices of this size.
    pub fn dense(base: R, size: usize) -> Self {
        let pattern = Arc::new(Pattern::dense(size));
        Self { base, pattern }
    }

    /// The matrices that are zero where `label(row, column)` is `None`, and equal where the
    /// labels are. Zeros cost nothing, and equal entries are stored and computed once.
    ///
    /// ```
    /// use prodtree::Matrices;
    /// use ring_traits::Integers;
    ///
    /// let lower_triangular = |row, column| (column <= row).then_some(3 * row + column);
    /// assert!(Matrices::structured(Integers, 3, lower_triangular).is_ok());
    /// let tridiagonal = |row: usize, column| (row.abs_diff(column) < 2).then_some(3 * row + column);
    /// assert!(Matrices::structured(Integers, 3, tridiagonal).is_err());
    /// ```
    ///
    /// # Errors
    /// If the identity, or a product of two such matrices, need not be such a matrix.
    pub fn structured(
        base: R,
        size: usize,
        label: impl Fn(usize, usize) -> Option<usize>,
    ) -> Result<Self, Error> {
        let pattern = Arc::new(Pattern::labelled(size, label));
        pattern.check_closed()?;
        Ok(Self { base, pattern })
    }

    /// The ring of the entries.
    pub fn base(&self) -> &R {
        &self.base
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.pattern.size()
    }

    /// The matrix with entries `entry(row, column)`. It asks for no zero of the pattern, and for
    /// the first of equal entries only.
    pub fn element(&self, mut entry: impl FnMut(usize, usize) -> R::Elem) -> Matrix<R::Elem> {
        let entries = self.pattern.entries().iter();
        Matrix {
            slots: entries.map(|&(row, column)| entry(row, column)).collect(),
        }
    }

    /// One entry of a matrix.
    ///
    /// # Panics
    /// If the entry is outside the matrix.
    pub fn entry(&self, a: &Matrix<R::Elem>, row: usize, column: usize) -> R::Elem {
        let slot = self.pattern.slot(row, column);
        slot.map_or_else(|| self.base.zero(), |slot| a.slots[slot].clone())
    }

    /// The product of a matrix and a column.
    ///
    /// # Panics
    /// If the column does not have one entry for each row.
    pub fn mul_column(&self, a: &Matrix<R::Elem>, column: &[R::Elem]) -> Vec<R::Elem> {
        assert_eq!(column.len(), self.size(), "the column has the wrong length");
        let mut plan = Plan::new();
        for row in 0..self.size() {
            for k in 0..self.size() {
                if let Some(slot) = self.pattern.slot(row, k) {
                    plan.add(slot, k);
                }
            }
            plan.finish_sum();
        }
        self.base.dots(&plan, &slots(&[a]), &Vec::from_iter(column))
    }

    /// The map that applies `base` to each entry of these matrices.
    pub fn entrywise<'a, M>(&'a self, base: &'a M) -> Entrywise<'a, R, M>
    where
        M: RingMap<Source: Ring<Elem = R::Elem>>,
    {
        let target = Matrices {
            base: base.target(),
            pattern: Arc::clone(&self.pattern),
        };
        Entrywise {
            base,
            source: self,
            target,
        }
    }

    fn scalar(&self, c: &R::Elem) -> Matrix<R::Elem> {
        self.element(|row, column| {
            if row == column {
                c.clone()
            } else {
                self.base.zero()
            }
        })
    }
}

fn slots<'a, E>(matrices: &[&'a Matrix<E>]) -> Vec<&'a E> {
    let mut all = Vec::with_capacity(matrices.iter().map(|a| a.slots.len()).sum());
    matrices.iter().for_each(|a| all.extend(&a.slots));
    all
}

impl<R: Ring> Ring for Matrices<R> {
    type Elem = Matrix<R::Elem>;

    fn zero(&self) -> Self::Elem {
        self.element(|_, _| self.base.zero())
    }

    fn one(&self) -> Self::Elem {
        self.scalar(&self.base.one())
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        a.slots.iter().all(|c| self.base.is_zero(c))
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        assert_eq!(
            a.slots.len(),
            b.slots.len(),
            "the matrices are of different rings"
        );
        for (x, y) in a.slots.iter_mut().zip(&b.slots) {
            self.base.add_assign(x, y);
        }
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        a.slots.iter_mut().for_each(|c| self.base.neg_assign(c));
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let slots = self.pattern.mul(&self.base, &slots(&[a]), &slots(&[b]));
        Matrix { slots }
    }

    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        let lowered = self.pattern.lower(plan);
        let mut sums = self
            .base
            .dots(&lowered, &slots(left), &slots(right))
            .into_iter();
        let len = self.pattern.entries().len();
        let next_matrix = |_| Matrix {
            slots: sums.by_ref().take(len).collect(),
        };
        (0..plan.len()).map(next_matrix).collect()
    }

    fn integer(&self, n: &Integer) -> Self::Elem {
        self.scalar(&self.base.integer(n))
    }
}

/// The coordinates of the entries follow each other by rows. Of equal entries only the first counts.
impl<R: Coordinates> Coordinates for Matrices<R> {
    fn rank(&self) -> usize {
        self.pattern.entries().len() * self.base.rank()
    }

    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        a.slots
            .iter()
            .flat_map(|c| self.base.coordinates(c))
            .collect()
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem {
        let mut rest = coordinates.into_iter();
        self.element(|_, _| {
            self.base
                .combination(rest.by_ref().take(self.base.rank()).collect())
        })
    }
}

impl<R: Reciprocals> Reciprocals for Matrices<R> {
    fn reciprocal(&self, n: &Integer) -> Option<Self::Elem> {
        Some(self.scalar(&self.base.reciprocal(n)?))
    }
}

/// A ring map applied to each entry of a matrix; see [`Matrices::entrywise`].
pub struct Entrywise<'a, R, M: RingMap> {
    base: &'a M,
    source: &'a Matrices<R>,
    target: Matrices<&'a M::Target>,
}

impl<'a, R: Ring, M: RingMap<Source: Ring<Elem = R::Elem>>> RingMap for Entrywise<'a, R, M> {
    type Source = Matrices<R>;
    type Target = Matrices<&'a M::Target>;

    fn source(&self) -> &Self::Source {
        self.source
    }

    fn target(&self) -> &Self::Target {
        &self.target
    }

    fn apply(&self, a: &Matrix<R::Elem>) -> Matrix<Elem<M::Target>> {
        Matrix {
            slots: a.slots.iter().map(|c| self.base.apply(c)).collect(),
        }
    }
}
