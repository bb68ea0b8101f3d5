//! Adjoining a root of a monic polynomial.

use bigmul::Plan;
use rug::Integer;

use crate::ring::mul_by_dots;
use crate::{Coordinates, Reciprocals, Ring, RingError, TableRing, coefficients};

/// The ring `R[α] = R[x]/(modulus)`. An element lists its coefficients on 1, α, α², ….
///
/// Over [`Integers`](crate::Integers) this is the order Z\[α\] of the field Q(α); a fraction is
/// an element and one integer denominator, kept apart. The modulus may be reducible: the ring is
/// then the quotient ring, which has zero divisors, and results hold at every root at once.
/// Over a base that is not commutative, the coefficients of the modulus must be central.
///
/// ```
/// use ring_traits::{Integers, NumberField, Ring};
///
/// // φ² = φ + 1, so the coefficients of φ^n are Fibonacci numbers.
/// let golden = NumberField::new(Integers, vec![(-1).into(), (-1).into(), 1.into()])?;
/// assert_eq!(golden.pow(&golden.generator(), 10), [34, 55]);
/// # Ok::<(), ring_traits::RingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct NumberField<R: Ring> {
    base: R,
    modulus: Vec<R::Elem>,
}

impl<R: Ring> NumberField<R> {
    /// The modulus runs from its constant term up to its leading 1.
    ///
    /// # Errors
    /// If the modulus is constant or not monic.
    pub fn new(base: R, mut modulus: Vec<R::Elem>) -> Result<Self, RingError> {
        while modulus.pop_if(|c| base.is_zero(c)).is_some() {}
        let [_, .., leading] = modulus.as_slice() else {
            return Err(RingError::ConstantModulus);
        };
        if !base.is_zero(&base.sub(leading, &base.one())) {
            return Err(RingError::NotMonic);
        }
        Ok(Self { base, modulus })
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        &self.base
    }

    /// The modulus, from its constant term up to its leading 1.
    pub fn modulus(&self) -> &[R::Elem] {
        &self.modulus
    }

    /// The degree of the modulus.
    pub fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    /// The root α.
    pub fn generator(&self) -> Vec<R::Elem> {
        self.element(vec![self.base.zero(), self.base.one()])
    }

    /// The value at α of the polynomial with these coefficients, of any degree.
    pub fn element(&self, mut coefficients: Vec<R::Elem>) -> Vec<R::Elem> {
        let (base, degree) = (&self.base, self.degree());
        while coefficients.len() > degree
            && let Some(top) = coefficients.pop()
        {
            if base.is_zero(&top) {
                continue;
            }
            let lowest = coefficients.len() - degree;
            for (c, m) in coefficients[lowest..].iter_mut().zip(&self.modulus) {
                if !base.is_zero(m) {
                    base.sub_assign(c, &base.mul(&top, m));
                }
            }
        }
        coefficients::resized(base, coefficients, degree)
    }
}

impl<R: Ring> Ring for NumberField<R> {
    type Elem = Vec<R::Elem>;

    fn zero(&self) -> Self::Elem {
        self.element(Vec::new())
    }

    fn one(&self) -> Self::Elem {
        self.element(vec![self.base.one()])
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        if a.len() > self.degree() {
            return self.is_zero(&self.element(a.clone()));
        }
        coefficients::is_zero(&self.base, a)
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
        let sums = coefficients::convolve(&self.base, plan, left, right, usize::MAX);
        sums.into_iter().map(|sum| self.element(sum)).collect()
    }

    fn integer(&self, n: &Integer) -> Self::Elem {
        self.element(vec![self.base.integer(n)])
    }

    fn mul_integer(&self, a: &Self::Elem, n: &Integer) -> Self::Elem {
        coefficients::mul_integer(&self.base, a, n)
    }
}

impl<R: Reciprocals> Reciprocals for NumberField<R> {
    fn reciprocal(&self, n: &Integer) -> Option<Self::Elem> {
        Some(self.element(vec![self.base.reciprocal(n)?]))
    }
}

impl<R: Coordinates> Coordinates for NumberField<R> {
    fn rank(&self) -> usize {
        self.degree() * self.base.rank()
    }

    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        coefficients::coordinates(&self.base, &self.element(a.clone()), self.degree())
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem {
        coefficients::combination(&self.base, coordinates, self.degree())
    }

    fn table(&self) -> TableRing {
        self.base.table().extended(self.degree(), |constant| {
            let mut power = self.element(vec![self.base.combination(constant)]);
            (1..2 * self.degree())
                .map(|_| {
                    let product = self.coordinates(&power);
                    power.insert(0, self.base.zero());
                    power = self.element(std::mem::take(&mut power));
                    crate::table::sparse(product)
                })
                .collect()
        })
    }
}
