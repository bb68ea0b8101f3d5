//! Square matrices whose size is fixed at compile time.

use std::marker::PhantomData;
use std::sync::Arc;

use generic_array::{ArrayLength, GenericArray, sequence::GenericSequence};
use ring_traits::{Integer, Plan, Reciprocals, Ring};

use crate::pattern::Pattern;

/// An element of [`FixedMatrices`]: an array of rows.
pub type FixedMatrix<E, N> = GenericArray<GenericArray<E, N>, N>;

/// The ring of `N`×`N` matrices, whose elements are arrays.
///
/// ```
/// use prodtree::FixedMatrices;
/// use ring_traits::{Integers, Ring, typenum::U2};
///
/// let ring = FixedMatrices::<_, U2>::new(Integers);
/// let fibonacci = ring.element(|row, column| u8::from(row + column < 2).into());
/// assert_eq!(ring.pow(&fibonacci, 10)[0][1], 55);
/// ```
#[derive(Clone, Debug)]
pub struct FixedMatrices<R, N> {
    base: R,
    pattern: Arc<Pattern>,
    size: PhantomData<fn() -> N>,
}

impl<R: Ring, N: ArrayLength> FixedMatrices<R, N> {
    /// Matrices over `base`.
    pub fn new(base: R) -> Self {
        Self {
            base,
            pattern: Arc::new(Pattern::dense(N::USIZE)),
            size: PhantomData,
        }
    }

    /// The ring of the entries.
    pub fn base(&self) -> &R {
        &self.base
    }

    /// The matrix with entries `entry(row, column)`, asked row by row.
    pub fn element(
        &self,
        mut entry: impl FnMut(usize, usize) -> R::Elem,
    ) -> FixedMatrix<R::Elem, N> {
        GenericArray::generate(|row| GenericArray::generate(|column| entry(row, column)))
    }

    fn next_matrix(&self, entries: &mut impl Iterator<Item = R::Elem>) -> FixedMatrix<R::Elem, N> {
        self.element(|_, _| {
            entries
                .next()
                .expect("`dots` returns one element for each sum")
        })
    }

    fn diagonal(&self, c: &R::Elem) -> FixedMatrix<R::Elem, N> {
        let mut matrix = self.zero();
        (0..N::USIZE).for_each(|k| matrix[k][k] = c.clone());
        matrix
    }
}

fn entries<'a, E, N: ArrayLength>(matrices: &[&'a FixedMatrix<E, N>]) -> Vec<&'a E> {
    matrices.iter().flat_map(|a| a.iter().flatten()).collect()
}

impl<R: Ring, N: ArrayLength> Ring for FixedMatrices<R, N> {
    type Elem = FixedMatrix<R::Elem, N>;

    fn zero(&self) -> Self::Elem {
        self.element(|_, _| self.base.zero())
    }

    fn one(&self) -> Self::Elem {
        self.diagonal(&self.base.one())
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        a.iter().flatten().all(|c| self.base.is_zero(c))
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        for (x, y) in a.iter_mut().flatten().zip(b.iter().flatten()) {
            self.base.add_assign(x, y);
        }
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        a.iter_mut().flatten().for_each(|c| self.base.neg_assign(c));
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let product = self.pattern.mul(&self.base, &entries(&[a]), &entries(&[b]));
        self.next_matrix(&mut product.into_iter())
    }

    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        let (left, right) = (entries(left), entries(right));
        let mut sums = self
            .base
            .dots(&self.pattern.lower(plan), &left, &right)
            .into_iter();
        (0..plan.len())
            .map(|_| self.next_matrix(&mut sums))
            .collect()
    }

    fn integer(&self, n: &Integer) -> Self::Elem {
        self.diagonal(&self.base.integer(n))
    }
}

impl<R: Reciprocals, N: ArrayLength> Reciprocals for FixedMatrices<R, N> {
    fn reciprocal(&self, n: &Integer) -> Option<Self::Elem> {
        Some(self.diagonal(&self.base.reciprocal(n)?))
    }
}
