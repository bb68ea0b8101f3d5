//! The coefficients of a recurrence at one index after another.

use bigmul::{Prepared, ProductSum};
use ring_traits::{Gaussian, Gaussians};
use rug::{Assign, Integer};

use super::relation::{Relation, divided_derivative};

/// A Gaussian integer that is ready to be multiplied.
#[derive(Clone, Default)]
pub(super) struct Factor {
    pub re: Prepared,
    pub im: Prepared,
}

impl Factor {
    pub fn new(value: &Gaussian, sum: &ProductSum) -> Self {
        let mut factor = Self::default();
        factor.assign(value, sum);
        factor
    }

    pub fn assign(&mut self, value: &Gaussian, sum: &ProductSum) {
        sum.prepare(&value.re, &mut self.re);
        sum.prepare(&value.im, &mut self.im);
    }
}

/// A sum of products of Gaussian integers. Parts that are zero cost nothing.
#[derive(Default)]
pub(super) struct FactorSum {
    pub re: ProductSum,
    pub im: ProductSum,
}

impl FactorSum {
    #[inline]
    pub fn add(&mut self, a: &Factor, b: &Factor) {
        self.add_real(&a.re, b);
        if !a.im.is_zero() {
            self.re.sub(&a.im, &b.im);
            self.im.add(&a.im, &b.re);
        }
    }

    #[inline]
    pub fn add_real(&mut self, a: &Prepared, b: &Factor) {
        self.re.add(a, &b.re);
        self.im.add(a, &b.im);
    }

    pub fn take(&mut self, target: &mut Gaussian) {
        self.re.take(&mut target.re);
        self.im.take(&mut target.im);
    }

    pub fn take_factor(&mut self, target: &mut Factor) {
        self.re.take_prepared(&mut target.re);
        self.im.take_prepared(&mut target.im);
    }
}

/// A polynomial in n.
pub(super) struct Polynomial(Vec<Factor>);

impl Polynomial {
    pub fn new(coefficients: &[Gaussian], sum: &ProductSum) -> Self {
        Self(coefficients.iter().map(|c| Factor::new(c, sum)).collect())
    }
}

/// For each polynomial of a relation, its first `logs` coefficients in ε at n + ε.
pub(super) fn expansions(relation: &Relation<Gaussian>, logs: usize) -> Relation<Polynomial> {
    let sum = ProductSum::new();
    relation.map_polys(|_, poly| {
        let order = |order| Polynomial::new(&divided_derivative(&Gaussians, poly, order), &sum);
        (0..logs).map(order).collect()
    })
}

/// The powers of an index.
pub(super) struct Powers {
    powers: Vec<Prepared>,
    scratch: Integer,
}

impl Powers {
    pub fn new(degree: usize) -> Self {
        Self {
            powers: vec![Prepared::default(); degree + 1],
            scratch: Integer::new(),
        }
    }

    pub fn set(&mut self, n: u64, sum: &ProductSum) {
        self.scratch.assign(1);
        for power in &mut self.powers {
            sum.prepare(&self.scratch, power);
            self.scratch *= n;
        }
    }

    /// Adds the value of the polynomial to the sum.
    #[inline]
    pub fn evaluate(&self, poly: &Polynomial, sum: &mut FactorSum) {
        for (power, c) in self.powers.iter().zip(&poly.0) {
            sum.add_real(power, c);
        }
    }
}
