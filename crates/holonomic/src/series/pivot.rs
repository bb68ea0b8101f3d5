//! Division by the leading coefficient of a recurrence, in fixed point.

use std::borrow::Cow;

use ring_traits::{Gaussian, Gaussians, Ring};
use rug::integer::IntegerExt64;
use rug::{Assign, Integer};

use super::relation::{Relation, divided_derivative};
use super::values::{Factor, FactorSum, Index, Multipliers, Polynomial};

/// Bounds the error of a quotient, in units of the last place.
///
/// A shift and a division by a nonzero integer each cut both parts: 2√2 < 3.
pub(super) const LOCAL_ERROR: u64 = 3;
/// A twist goes into the recurrence if it lengthens a row by no more than this many bits in all.
const CHEAP_TWIST: u64 = 1200;

fn is_real(poly: &[Gaussian]) -> bool {
    poly.iter().all(|c| c.im.is_zero())
}

/// The constant that makes a polynomial real, as there is with rational exponents, unless it is
/// real already.
fn fixed_twist(leading: &[Gaussian]) -> Option<Gaussian> {
    let top = leading.last().filter(|_| !is_real(leading))?;
    let common = top.re.clone().gcd(&top.im);
    let twist = Gaussian::new(
        top.re.clone().div_exact(&common),
        -top.im.clone().div_exact(&common),
    );
    let real = |c: &Gaussian| Gaussians.mul(c, &twist).im.is_zero();
    leading.iter().all(real).then_some(twist)
}

/// A multiple of the relation whose leading polynomial is real, if that saves time.
pub(super) fn straightened(relation: &Relation<Gaussian>) -> Cow<'_, Relation<Gaussian>> {
    let bits = |c: &Gaussian| c.re.significant_bits_64().max(c.im.significant_bits_64());
    let per_row = (relation.entries.len() / relation.dim) as u64;
    match fixed_twist(&relation.leading).filter(|twist| bits(twist) * per_row <= CHEAP_TWIST) {
        Some(twist) => Cow::Owned(relation.map(|_, c| Gaussians.mul(c, &twist))),
        None => Cow::Borrowed(relation),
    }
}

/// Divides by the pivot as (x·twist >> shift)/divisor, with a real divisor.
pub(super) struct Pivot {
    /// The coefficients in ε of the leading polynomial over 2^shift, times the twist if that is fixed.
    polys: Vec<Polynomial>,
    shift: usize,
    /// Whether the twist is the conjugate of each pivot, rather than fixed.
    varies: bool,
    twist: Option<Factor>,
    value: Gaussian,
    divisor: Integer,
    factor: Factor,
    multipliers: Multipliers,
}

impl Pivot {
    pub fn new(leading: &[Gaussian], logs: usize) -> Self {
        let (twist, multipliers) = (fixed_twist(leading), Multipliers::default());
        let twisted = |c: &Gaussian| {
            twist
                .as_ref()
                .map_or_else(|| c.clone(), |twist| Gaussians.mul(c, twist))
        };
        let mut poly: Vec<Gaussian> = leading.iter().map(twisted).collect();
        let parts = poly.iter().flat_map(|c| [&c.re, &c.im]);
        let shift = parts
            .filter_map(|part| part.find_one_64(0))
            .min()
            .unwrap_or(0) as usize;
        poly.iter_mut()
            .flat_map(|c| [&mut c.re, &mut c.im])
            .for_each(|part| *part >>= shift);
        let order =
            |order| Polynomial::new(&divided_derivative(&Gaussians, &poly, order), &multipliers);
        Self {
            polys: (0..logs).map(order).collect(),
            shift,
            varies: !is_real(&poly),
            twist: twist.map(|twist| multipliers.factor(&twist)),
            value: Gaussian::default(),
            divisor: Integer::new(),
            factor: Factor::default(),
            multipliers,
        }
    }

    /// Moves to an index, at which the leading polynomial vanishes to order `free`.
    pub fn set(&mut self, index: &mut Index, free: usize) {
        let Some(poly) = self.polys.get(free) else {
            return;
        };
        index.value(poly, &mut self.value);
        if !self.varies {
            return self.divisor.assign(&self.value.re);
        }
        self.divisor.assign(self.value.re.square_ref());
        self.divisor += &self.value.im * &self.value.im;
        self.value.im *= -1;
        self.multipliers
            .prepare(&self.value, self.twist.get_or_insert_default());
    }

    #[inline(always)]
    pub fn divide(&mut self, sum: FactorSum, quotient: &mut Gaussian) {
        match &self.twist {
            Some(twist) => {
                sum.finish_factor(&mut self.factor);
                let mut twisted = self.multipliers.sum();
                twisted.add(twist, &self.factor);
                twisted.finish(&mut self.value);
            }
            None => sum.finish(&mut self.value),
        }
        for (part, quotient) in [
            (&mut self.value.re, &mut quotient.re),
            (&mut self.value.im, &mut quotient.im),
        ] {
            if part.is_zero() {
                quotient.assign(0);
                continue;
            }
            if self.shift > 0 {
                *part >>= self.shift;
            }
            quotient.assign(&*part / &self.divisor);
        }
    }
}
