//! Truncated power series.

use std::marker::PhantomData;

use bigmul::Plan;
use generic_array::{ArrayLength, GenericArray, sequence::GenericSequence};
use rug::Integer;

use crate::ring::mul_by_dots;
use crate::{Coordinates, Norm, Reciprocals, Ring, TableRing, Units, coefficients};

/// The ring `R[[ε]]/ε^len`. An element lists its coefficients on 1, ε, ε², ….
///
/// With `len = 0` it is the zero ring. Its norm is the sum of the coefficients' norms.
///
/// ```
/// use ring_traits::{Integers, Ring, Series};
///
/// let series = Series::new(Integers, 3);
/// let one_plus_epsilon = series.element(vec![1.into(), 1.into()]);
/// assert_eq!(series.pow(&one_plus_epsilon, 10), [1, 10, 45]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Series<R> {
    base: R,
    len: usize,
}

impl<R: Ring> Series<R> {
    /// Series with `len` coefficients.
    pub fn new(base: R, len: usize) -> Self {
        Self { base, len }
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        &self.base
    }

    /// The number of coefficients: the least power of ε that is zero.
    pub fn length(&self) -> usize {
        self.len
    }

    /// The variable ε.
    pub fn generator(&self) -> Vec<R::Elem> {
        self.element(vec![self.base.zero(), self.base.one()])
    }

    /// The series with these coefficients, cut or padded with zeros.
    pub fn element(&self, coefficients: Vec<R::Elem>) -> Vec<R::Elem> {
        coefficients::resized(&self.base, coefficients, self.len)
    }
}

impl<R: Ring> Ring for Series<R> {
    type Elem = Vec<R::Elem>;

    fn zero(&self) -> Self::Elem {
        self.element(Vec::new())
    }

    fn one(&self) -> Self::Elem {
        self.element(vec![self.base.one()])
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        coefficients::is_zero(&self.base, &a[..a.len().min(self.len)])
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        coefficients::add_assign(&self.base, a, b);
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        coefficients::neg_assign(&self.base, a);
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        mul_by_dots(self, a, b)
    }

    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        let sums = coefficients::convolve(&self.base, plan, left, right, self.len);
        sums.into_iter().map(|sum| self.element(sum)).collect()
    }

    fn integer(&self, n: &Integer) -> Self::Elem {
        self.element(vec![self.base.integer(n)])
    }

    fn mul_integer(&self, a: &Self::Elem, n: &Integer) -> Self::Elem {
        coefficients::mul_integer(&self.base, a, n)
    }
}

impl<R: Units> Units for Series<R> {
    fn inverse(&self, a: &Self::Elem) -> Option<Self::Elem> {
        let (base, a) = (&self.base, self.element(a.clone()));
        let Some(constant) = a.first() else {
            return Some(a);
        };
        let mut inverse = vec![base.inverse(constant)?];
        for power in 1..self.len {
            let mut sum = base.zero();
            for (x, y) in a[1..=power].iter().zip(inverse.iter().rev()) {
                base.sub_assign(&mut sum, &base.mul(x, y));
            }
            inverse.push(base.mul(&inverse[0], &sum));
        }
        Some(inverse)
    }
}

impl<R: Reciprocals> Reciprocals for Series<R> {
    fn reciprocal(&self, n: &Integer) -> Option<Self::Elem> {
        Some(self.element(vec![self.base.reciprocal(n)?]))
    }
}

impl<R: Coordinates> Coordinates for Series<R> {
    fn rank(&self) -> usize {
        self.len * self.base.rank()
    }

    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        coefficients::coordinates(&self.base, a, self.len)
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem {
        coefficients::combination(&self.base, coordinates, self.len)
    }

    fn table(&self) -> TableRing {
        let base_rank = self.base.rank();
        self.base.table().extended(self.len, |constant| {
            let constant = crate::table::sparse(constant);
            (0..(2 * self.len).saturating_sub(1))
                .map(|power| {
                    (constant.iter().filter(|_| power < self.len))
                        .map(|(index, c)| (power * base_rank + index, c.clone()))
                        .collect()
                })
                .collect()
        })
    }
}

impl<R: Norm> Norm for Series<R> {
    fn norm(&self, a: &Self::Elem) -> Integer {
        a.iter().take(self.len).map(|c| self.base.norm(c)).sum()
    }
}

/// The ring `R[[ε]]/ε^N` with `N` fixed at compile time, whose elements are arrays.
///
/// ```
/// use ring_traits::{FixedSeries, Integers, Ring, typenum::U2};
///
/// // Dual numbers differentiate: 3^4 and 4·3^3.
/// let dual = FixedSeries::<_, U2>::new(Integers);
/// let x = dual.element([3.into(), 1.into()]);
/// assert_eq!(dual.pow(&x, 4).as_slice(), [81, 108]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct FixedSeries<R, N> {
    series: Series<R>,
    len: PhantomData<fn() -> N>,
}

impl<R: Ring, N: ArrayLength> FixedSeries<R, N> {
    /// Series over `base`.
    pub fn new(base: R) -> Self {
        Self {
            series: Series::new(base, N::USIZE),
            len: PhantomData,
        }
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        &self.series.base
    }

    /// The variable ε.
    pub fn generator(&self) -> GenericArray<R::Elem, N> {
        self.element([self.base().zero(), self.base().one()])
    }

    /// The series with these coefficients, cut or padded with zeros.
    pub fn element(
        &self,
        coefficients: impl IntoIterator<Item = R::Elem>,
    ) -> GenericArray<R::Elem, N> {
        let mut rest = coefficients.into_iter().fuse();
        GenericArray::generate(|_| rest.next().unwrap_or_else(|| self.base().zero()))
    }
}

impl<R: Ring, N: ArrayLength> Ring for FixedSeries<R, N> {
    type Elem = GenericArray<R::Elem, N>;

    fn zero(&self) -> Self::Elem {
        self.element([])
    }

    fn one(&self) -> Self::Elem {
        self.element([self.base().one()])
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        coefficients::is_zero(self.base(), a)
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        for (x, y) in a.iter_mut().zip(b) {
            self.base().add_assign(x, y);
        }
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        coefficients::neg_assign(self.base(), a);
    }

    /// Coefficient by coefficient, so that it allocates nothing of its own.
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let base = self.base();
        GenericArray::generate(|power| {
            let mut sum = base.mul(&a[0], &b[power]);
            for i in 1..=power {
                base.add_assign(&mut sum, &base.mul(&a[i], &b[power - i]));
            }
            sum
        })
    }

    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        let sums = coefficients::convolve(self.base(), plan, left, right, N::USIZE);
        sums.into_iter().map(|sum| self.element(sum)).collect()
    }

    fn integer(&self, n: &Integer) -> Self::Elem {
        self.element([self.base().integer(n)])
    }

    fn mul_integer(&self, a: &Self::Elem, n: &Integer) -> Self::Elem {
        self.element(a.iter().map(|c| self.base().mul_integer(c, n)))
    }
}

impl<R: Units, N: ArrayLength> Units for FixedSeries<R, N> {
    fn inverse(&self, a: &Self::Elem) -> Option<Self::Elem> {
        Some(self.element(self.series.inverse(&a.to_vec())?))
    }
}

impl<R: Reciprocals, N: ArrayLength> Reciprocals for FixedSeries<R, N> {
    fn reciprocal(&self, n: &Integer) -> Option<Self::Elem> {
        Some(self.element([self.base().reciprocal(n)?]))
    }
}

impl<R: Coordinates, N: ArrayLength> Coordinates for FixedSeries<R, N> {
    fn rank(&self) -> usize {
        self.series.rank()
    }

    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        coefficients::coordinates(self.base(), a, N::USIZE)
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem {
        self.element(self.series.combination(coordinates))
    }

    fn table(&self) -> TableRing {
        self.series.table()
    }
}

impl<R: Norm, N: ArrayLength> Norm for FixedSeries<R, N> {
    fn norm(&self, a: &Self::Elem) -> Integer {
        a.iter().map(|c| self.base().norm(c)).sum()
    }
}
