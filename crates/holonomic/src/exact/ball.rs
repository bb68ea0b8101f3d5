//! The maps into balls.

use midrad::{Complex, Real};

use super::{Poly, Scalar};

impl Scalar {
    pub fn to_ball(&self, prec: u64) -> Complex {
        Complex::from_rational(&self.re, &self.im, prec)
    }
}

impl Poly {
    /// The values on a ball, by Horner's rule.
    pub fn eval_ball(&self, point: &Complex, prec: u64) -> Complex {
        let numerators: Vec<Complex> = self.numerators().iter().map(|c| c.clone().into()).collect();
        let value = midrad::eval_polynomial(&numerators, point, prec);
        if *self.denominator() == 1 {
            return value;
        }
        value.div_real(&Real::from(self.denominator().clone()), prec)
    }
}
