//! Euclidean division, on integers.

use rug::Integer;
use rug::ops::NegAssign;

use super::Poly;
use super::gaussian::{self, ZERO};

impl Poly {
    /// The quotient and the remainder. Panics on a zero divisor, as integers do.
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        self.divide(divisor, false)
            .expect("only an exact division gives up")
    }

    /// The quotient by a divisor that is known to leave no remainder.
    pub fn exact_div(&self, divisor: &Self) -> Self {
        self.checked_div(divisor).expect("the division is exact")
    }

    /// The quotient, if no remainder is left.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        let (quotient, remainder) = self.divide(divisor, true)?;
        remainder.is_zero().then_some(quotient)
    }

    /// With `exact`, may give up as soon as a remainder is certain.
    fn divide(&self, divisor: &Self, exact: bool) -> Option<(Self, Self)> {
        let degree = divisor.degree().expect("the divisor is not zero");
        let Some(steps) = self.numerators().len().checked_sub(degree) else {
            return Some((Self::zero(), self.clone()));
        };
        let primitive = divisor.primitive();
        let (leading, lower) = primitive.numerators().split_last()?;
        let leading = &leading.re;
        let support: Vec<usize> = (0..degree)
            .filter(|&j| !gaussian::is_zero(&lower[j]))
            .collect();
        // The remainder shrinks in place, and the quotient takes the places that it leaves.
        let mut values = self.numerators().to_vec();
        let mut denominator = self.denominator().clone();
        for k in (0..steps).rev() {
            let common = gaussian::content(leading.clone(), &values[k + degree..][..1]);
            if common != *leading {
                // By Gauss's lemma, the exact quotient by a primitive polynomial is integral.
                if exact && primitive.is_real() {
                    return None;
                }
                let missing = Integer::from(leading.div_exact_ref(&common));
                values.iter_mut().for_each(|c| gaussian::scale(c, &missing));
                denominator *= missing;
            }
            gaussian::divide_all(&mut values[k + degree..][..1], leading);
            let mut factor = std::mem::replace(&mut values[k + degree], ZERO);
            if gaussian::is_zero(&factor) {
                continue;
            }
            values[k + degree] = factor.clone();
            factor.re.neg_assign();
            factor.im.neg_assign();
            for &j in &support {
                gaussian::add_product(&mut values[k + j], &factor, &lower[j]);
            }
        }
        let mut quotient = Self::from_fraction(values.split_off(degree), denominator.clone());
        if primitive != *divisor {
            quotient = quotient.scale(&(&primitive.leading() / &divisor.leading()));
        }
        Some((quotient, Self::from_fraction(values, denominator)))
    }
}
