//! Integers modulo m.

use bigmul::Plan;
use rug::{Integer, ops::NegAssign};

use crate::{Reciprocals, Ring, RingError, Units};

/// The ring Z/m. Results lie in `0..m`, and any integer is accepted as an operand.
///
/// With `m = p^k` these are the p-adic integers to `k` digits.
///
/// ```
/// use ring_traits::{Modular, Ring, Units};
///
/// let ring = Modular::new(101.into())?;
/// assert_eq!(Some(ring.pow(&2.into(), 99)), ring.inverse(&2.into()));
/// # Ok::<(), ring_traits::RingError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Modular {
    modulus: Integer,
}

impl Modular {
    /// The integers modulo `modulus`.
    ///
    /// # Errors
    /// If the modulus is not positive.
    pub fn new(modulus: Integer) -> Result<Self, RingError> {
        if !modulus.is_positive() {
            return Err(RingError::NonPositiveModulus);
        }
        Ok(Self { modulus })
    }

    /// The modulus.
    pub fn modulus(&self) -> &Integer {
        &self.modulus
    }

    fn reduce(&self, a: &mut Integer) {
        if a.cmp_abs(&self.modulus).is_ge() {
            *a = bigmul::div_rem(a, &self.modulus).1;
        }
        if a.is_negative() {
            *a += &self.modulus;
        }
    }

    fn reduced(&self, mut a: Integer) -> Integer {
        self.reduce(&mut a);
        a
    }
}

impl Ring for Modular {
    type Elem = Integer;

    fn zero(&self) -> Integer {
        Integer::new()
    }

    fn one(&self) -> Integer {
        self.reduced(Integer::from(1))
    }

    fn is_zero(&self, a: &Integer) -> bool {
        a.is_divisible(&self.modulus)
    }

    fn add_assign(&self, a: &mut Integer, b: &Integer) {
        *a += b;
        self.reduce(a);
    }

    fn neg_assign(&self, a: &mut Integer) {
        a.neg_assign();
        self.reduce(a);
    }

    fn mul(&self, a: &Integer, b: &Integer) -> Integer {
        self.reduced(bigmul::mul(a, b))
    }

    fn dots(&self, plan: &Plan, left: &[&Integer], right: &[&Integer]) -> Vec<Integer> {
        let sums = bigmul::dots(plan, left, right);
        sums.into_iter().map(|sum| self.reduced(sum)).collect()
    }

    fn integer(&self, n: &Integer) -> Integer {
        self.reduced(n.clone())
    }
}

impl Units for Modular {
    fn inverse(&self, a: &Integer) -> Option<Integer> {
        self.integer(a).invert(&self.modulus).ok()
    }
}

impl Reciprocals for Modular {
    fn reciprocal(&self, n: &Integer) -> Option<Integer> {
        self.inverse(n)
    }
}
