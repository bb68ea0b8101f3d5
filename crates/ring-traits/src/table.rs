//! Rings given by a multiplication table.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use bigmul::Plan;
use rug::Integer;

use crate::lowered::{Folding, Lowered};
use crate::ring::mul_by_dots;
use crate::{Coordinates, Integers, Ring, RingError, coefficients};

/// The nonzero coordinates of an element, by increasing index.
pub(crate) type Sparse = Vec<(usize, Integer)>;

pub(crate) fn sparse(coordinates: Vec<Integer>) -> Sparse {
    let indexed = coordinates.into_iter().enumerate();
    indexed.filter(|(_, c)| !c.is_zero()).collect()
}

/// A ring of finite rank over Z, given by the products of its basis elements.
///
/// An element lists its coordinates. A whole batch of products costs one call of `bigmul`.
///
/// ```
/// use ring_traits::{Ring, TableRing};
///
/// // The group ring of the cyclic group of order 3.
/// let basis = |k: usize| (0..3).map(|i| u8::from(i == k).into()).collect();
/// let ring = TableRing::new(basis(0), |i, j| basis((i + j) % 3))?;
/// assert_eq!(ring.pow(&vec![1.into(), 1.into(), 0.into()], 4), [5, 5, 6]);
/// # Ok::<(), ring_traits::RingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct TableRing(Arc<Table>);

/// Tables are equal if their basis elements have the same products.
impl PartialEq for TableRing {
    fn eq(&self, other: &Self) -> bool {
        let same = |(i, j)| self.basis_product(i, j) == other.basis_product(i, j);
        self.rank() == other.rank() && pairs(self.rank()).all(same)
    }
}

impl Eq for TableRing {}

#[derive(Debug)]
struct Table {
    one: Vec<Integer>,
    /// Each product that occurs, once.
    products: Vec<Sparse>,
    /// The place in `products` of `e_i·e_j`, at `i·rank + j`.
    places: Vec<usize>,
    folding: Folding,
}

/// Gives each distinct product a place.
#[derive(Default)]
struct Distinct {
    places: HashMap<Sparse, usize>,
    products: Vec<Sparse>,
}

impl Distinct {
    fn place(&mut self, product: Sparse) -> usize {
        *self.places.entry(product).or_insert_with_key(|product| {
            self.products.push(product.clone());
            self.products.len() - 1
        })
    }

    fn into_ring(self, one: Vec<Integer>, places: Vec<usize>) -> TableRing {
        TableRing(Arc::new(Table {
            folding: Folding::new(one.len(), &self.products, &places),
            one,
            products: self.products,
            places,
        }))
    }
}

fn pairs(rank: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rank).flat_map(move |i| (0..rank).map(move |j| (i, j)))
}

fn dense(rank: usize, element: &[(usize, Integer)]) -> Vec<Integer> {
    let mut coordinates = vec![Integer::new(); rank];
    for (index, c) in element {
        coordinates[*index].clone_from(c);
    }
    coordinates
}

fn basis_element(rank: usize, index: usize) -> Vec<Integer> {
    dense(rank, &[(index, Integer::from(1))])
}

impl TableRing {
    /// The ring with unit `one` in which `e_i·e_j` has the coordinates `product(i, j)`.
    ///
    /// # Errors
    /// If lengths differ, `one` is not a unit, or the product is not associative.
    pub fn new(
        one: Vec<Integer>,
        product: impl FnMut(usize, usize) -> Vec<Integer>,
    ) -> Result<Self, RingError> {
        let (rank, mut product, mut well_shaped) = (one.len(), product, !one.is_empty());
        let ring = Self::tabulate(one, |i, j| {
            let mut coordinates = product(i, j);
            well_shaped &= coordinates.len() == rank;
            coordinates.truncate(rank);
            coordinates
        });
        if !well_shaped {
            return Err(RingError::TableShape);
        }
        ring.check()?;
        Ok(ring)
    }

    /// The table of a ring that has coordinates.
    ///
    /// For a number field or series over a base, coordinate `power·base_rank + index` is
    /// coordinate `index` of the coefficient of that power of the generator.
    pub fn of<R: Coordinates + ?Sized>(ring: &R) -> Self {
        ring.table()
    }

    pub(crate) fn by_multiplying<R: Coordinates + ?Sized>(ring: &R) -> Self {
        let basis: Vec<_> = (0..ring.rank())
            .map(|index| ring.combination(basis_element(ring.rank(), index)))
            .collect();
        Self::tabulate(ring.coordinates(&ring.one()), |i, j| {
            ring.coordinates(&ring.mul(&basis[i], &basis[j]))
        })
    }

    fn tabulate(one: Vec<Integer>, mut product: impl FnMut(usize, usize) -> Vec<Integer>) -> Self {
        let mut distinct = Distinct::default();
        let places = pairs(one.len())
            .map(|(i, j)| distinct.place(sparse(product(i, j))))
            .collect();
        distinct.into_ring(one, places)
    }

    /// The table with basis `e_i·x^k`, `k < degree`, for a central generator `x`.
    /// `multiples(c)` lists `c·x^k` in that basis for `k < 2·degree - 1`.
    pub(crate) fn extended(
        &self,
        degree: usize,
        multiples: impl Fn(Vec<Integer>) -> Vec<Sparse>,
    ) -> Self {
        let (rank, mut distinct) = (self.rank(), Distinct::default());
        let by_power: Vec<Vec<usize>> = (self.0.products.iter())
            .map(|product| multiples(dense(rank, product)))
            .map(|powers| powers.into_iter().map(|p| distinct.place(p)).collect())
            .collect();
        let places = pairs(rank * degree)
            .map(|(i, j)| by_power[self.0.places[i % rank * rank + j % rank]][i / rank + j / rank])
            .collect();
        let one = coefficients::resized(&Integers, self.0.one.clone(), rank * degree);
        distinct.into_ring(one, places)
    }

    /// Tests the axioms, which [`of`](Self::of) takes on trust.
    ///
    /// # Errors
    /// If the rank is 0, `one` is not a unit, or the product is not associative.
    pub fn check(&self) -> Result<(), RingError> {
        let rank = self.rank();
        if rank == 0
            || self
                .0
                .products
                .iter()
                .flatten()
                .any(|(index, _)| *index >= rank)
        {
            return Err(RingError::TableShape);
        }
        let one = sparse(self.one());
        let basis: Vec<Sparse> = (0..rank).map(|i| vec![(i, Integer::from(1))]).collect();
        for (i, e) in basis.iter().enumerate() {
            if self.sparse_mul(&one, e) != *e || self.sparse_mul(e, &one) != *e {
                return Err(RingError::NotUnital { index: i });
            }
        }
        for ((i, j), k) in pairs(rank).flat_map(|pair| (0..rank).map(move |k| (pair, k))) {
            if self.sparse_mul(self.basis_product(i, j), &basis[k])
                != self.sparse_mul(&basis[i], self.basis_product(j, k))
            {
                return Err(RingError::NotAssociative { indices: [i, j, k] });
            }
        }
        Ok(())
    }

    fn sparse_mul(&self, a: &[(usize, Integer)], b: &[(usize, Integer)]) -> Sparse {
        let mut product = BTreeMap::new();
        for (i, x) in a {
            for (j, y) in b {
                for (k, c) in self.basis_product(*i, *j) {
                    *product.entry(*k).or_insert_with(Integer::new) += Integer::from(x * y) * c;
                }
            }
        }
        product.into_iter().filter(|(_, c)| !c.is_zero()).collect()
    }

    /// The number of coordinates.
    pub fn rank(&self) -> usize {
        self.0.one.len()
    }

    /// The nonzero coordinates of `e_i·e_j`, by increasing index.
    ///
    /// # Panics
    /// If `i` or `j` is not below the rank.
    pub fn basis_product(&self, i: usize, j: usize) -> &[(usize, Integer)] {
        assert!(i.max(j) < self.rank(), "no such basis element");
        &self.0.products[self.0.places[i * self.rank() + j]]
    }

    /// Turns a plan over this ring into one over the integers, to be run many times.
    pub fn lower(&self, plan: &Plan) -> Lowered {
        self.0.folding.lower(plan)
    }

    /// [`Ring::dots`] for the ring that this table came from. Calling it from that ring's own
    /// `dots` gives it the speed of the built-in rings. That ring's `mul` must not call its `dots`,
    /// since the table is made with `mul`.
    ///
    /// # Panics
    /// If the plan names an operand that is not there, or the ring has another rank.
    pub fn dots_of<R: Coordinates + ?Sized>(
        &self,
        ring: &R,
        plan: &Plan,
        left: &[&R::Elem],
        right: &[&R::Elem],
    ) -> Vec<R::Elem> {
        assert_eq!(ring.rank(), self.rank(), "the table is of another ring");
        let flat = |operands: &[&R::Elem]| -> Vec<Integer> {
            operands.iter().flat_map(|a| ring.coordinates(a)).collect()
        };
        let sums = self.lower(plan).run(&flat(left), &flat(right));
        let elements = self.split(sums, plan.len());
        elements.map(|c| ring.combination(c)).collect()
    }

    fn split(&self, flat: Vec<Integer>, count: usize) -> impl Iterator<Item = Vec<Integer>> {
        let mut rest = flat.into_iter();
        (0..count).map(move |_| rest.by_ref().take(self.rank()).collect())
    }
}

impl Ring for TableRing {
    type Elem = Vec<Integer>;

    fn zero(&self) -> Vec<Integer> {
        vec![Integer::new(); self.rank()]
    }

    fn one(&self) -> Vec<Integer> {
        self.0.one.clone()
    }

    fn is_zero(&self, a: &Vec<Integer>) -> bool {
        a.iter().take(self.rank()).all(Integer::is_zero)
    }

    fn add_assign(&self, a: &mut Vec<Integer>, b: &Vec<Integer>) {
        coefficients::add_assign(&Integers, a, b);
    }

    fn neg_assign(&self, a: &mut Vec<Integer>) {
        coefficients::neg_assign(&Integers, a);
    }

    fn mul(&self, a: &Vec<Integer>, b: &Vec<Integer>) -> Vec<Integer> {
        mul_by_dots(self, a, b)
    }

    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        fn flat<'a>(operands: &[&'a Vec<Integer>], rank: usize) -> Vec<&'a Integer> {
            static ZERO: Integer = Integer::ZERO;
            let padded = |a: &&'a Vec<Integer>| a.iter().chain(std::iter::repeat(&ZERO)).take(rank);
            operands.iter().flat_map(padded).collect()
        }
        let (left, right) = (flat(left, self.rank()), flat(right, self.rank()));
        let sums = self.lower(plan).run(&left, &right);
        self.split(sums, plan.len()).collect()
    }

    fn integer(&self, n: &Integer) -> Vec<Integer> {
        self.mul_integer(&self.0.one, n)
    }

    fn mul_integer(&self, a: &Vec<Integer>, n: &Integer) -> Vec<Integer> {
        coefficients::mul_integer(&Integers, a, n)
    }
}

impl Coordinates for TableRing {
    fn rank(&self) -> usize {
        self.rank()
    }

    fn coordinates(&self, a: &Vec<Integer>) -> Vec<Integer> {
        self.combination(a.clone())
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Vec<Integer> {
        coefficients::resized(&Integers, coordinates, self.rank())
    }

    fn table(&self) -> TableRing {
        self.clone()
    }
}
