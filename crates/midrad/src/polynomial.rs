//! Values of polynomials with ball coefficients.

use bigmul::Plan;
use rug::{Assign, Integer};

use crate::complex::Complex;
use crate::dots::BATCH_BITS;
use crate::mag::Mag;
use crate::real::{Real, signed};

/// The value at `point` of the polynomial with these coefficients, from the constant one up.
///
/// The rounding error is about 2^-`prec` of the largest term. Unlike Horner's rule on rectangles,
/// it loses no bits with each step.
pub fn eval_polynomial(coefficients: &[Complex], point: &Complex, prec: u64) -> Complex {
    let prec = prec.saturating_add(8 + 2 * u64::from(coefficients.len().max(1).ilog2()));
    let polynomial = Polynomial::new(coefficients.iter().map(|a| a.round(prec)).collect());
    let point = point.round(prec);
    let spread = polynomial.slope(point.abs_upper()) * point.rad();
    let real = polynomial.real && point.is_real();
    let mut value = polynomial.eval(&point.into_midpoint(), prec);
    if real {
        value.add_real_error(spread);
    } else {
        value.add_error(spread);
    }
    value
}

/// Coefficients, from the constant one up, with bounds for their moduli and radii.
pub(crate) struct Polynomial {
    pub coefficients: Vec<Complex>,
    pub real: bool,
    sizes: Vec<(Mag, Mag)>,
}

impl Polynomial {
    pub fn new(coefficients: Vec<Complex>) -> Self {
        Self {
            real: coefficients.iter().all(Complex::is_real),
            sizes: coefficients
                .iter()
                .map(|a| (a.abs_upper(), a.rad()))
                .collect(),
            coefficients,
        }
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    pub fn derivative(&self) -> Self {
        let terms = self.coefficients.iter().enumerate().skip(1);
        Self::new(
            terms
                .map(|(k, a)| a.mul_integer(&k.into(), u64::MAX))
                .collect(),
        )
    }

    /// At least `|p(z)|` for `|z| <= radius`.
    pub fn majorant(&self, radius: Mag) -> Mag {
        self.sizes
            .iter()
            .rev()
            .fold(Mag::ZERO, |sum, &(size, _)| sum * radius + size)
    }

    /// At least `|p'(z)|` for `|z| <= radius`.
    pub fn slope(&self, radius: Mag) -> Mag {
        let terms = self.sizes.iter().enumerate().skip(1).rev();
        terms.fold(Mag::ZERO, |sum, (k, &(size, _))| {
            sum * radius + size * Mag::from_u64(k as u64)
        })
    }

    /// The value at an exact point, by Horner's rule in place on integers.
    pub fn eval(&self, point: &Complex, prec: u64) -> Complex {
        let modulus = point.abs_upper();
        if modulus.is_zero() {
            return self
                .coefficients
                .first()
                .map_or_else(Complex::zero, |a| a.round(prec));
        }
        let parts = [point.re(), point.im()];
        let lowest = parts
            .iter()
            .filter(|x| !x.is_zero())
            .map(|x| x.unit_exponent())
            .min();
        let scale = lowest
            .unwrap_or(0)
            .max(modulus.exponent() - signed(prec) - 8);
        let [(x, x_cut), (y, y_cut)] = parts.map(|part| part.to_fixed(-scale));
        let cut = (x_cut + y_cut).mul_2exp(scale);
        let mut horner = Horner::new([x, y], prec);

        // The partial value is horner.value · 2^unit, within `error`, and at most `size`.
        let (mut size, mut error, mut unit) = (Mag::ZERO, Mag::ZERO, 0);
        for (a, &(a_size, a_rad)) in self.coefficients.iter().zip(&self.sizes).rev() {
            let started = !size.is_zero();
            error = error * modulus + size * cut + a_rad;
            size = size * modulus + a_size;
            if !size.is_finite() {
                return Complex::indeterminate();
            }
            if size.is_zero() {
                continue;
            }
            let next = size.exponent() - signed(prec);
            if started {
                horner.multiply(unit + scale - next);
            }
            horner.add(a, next);
            unit = next;
            // Each part is cut twice by under a unit, and 2√2 < 3.
            error += Mag::from_u64(3).mul_2exp(unit);
        }
        let [re, im] = horner
            .value
            .map(|part| Real::rounded(part, unit, error, u64::MAX));
        if self.real && point.is_real() {
            re.into()
        } else {
            Complex::new(re, im)
        }
    }
}

/// A Gaussian integer that is multiplied by a fixed one again and again, without allocation.
struct Horner {
    factor: [Integer; 2],
    value: [Integer; 2],
    scratch: [Integer; 2],
    batch: Option<Plan>,
}

impl Horner {
    fn new(factor: [Integer; 2], prec: u64) -> Self {
        let batch = (prec >= BATCH_BITS).then(|| {
            let mut plan = Plan::new();
            plan.add(0, 0);
            plan.sub(1, 1);
            plan.finish_sum();
            plan.add(0, 1);
            plan.add(1, 0);
            plan.finish_sum();
            plan
        });
        Self {
            factor,
            value: Default::default(),
            scratch: Default::default(),
            batch,
        }
    }

    /// Multiplies the value by the factor and by 2^`shift`.
    fn multiply(&mut self, shift: i64) {
        let ([a, b], [x, y], [re, im]) = (&self.value, &self.factor, &mut self.scratch);
        if let Some(plan) = &self.batch {
            let products = bigmul::dots(plan, &self.value, &self.factor);
            self.scratch
                .iter_mut()
                .zip(products)
                .for_each(|(part, product)| *part = product);
        } else {
            re.assign(a * x);
            *re -= b * y;
            im.assign(a * y);
            *im += b * x;
        }
        for (part, product) in self.value.iter_mut().zip(&self.scratch) {
            part.assign(product << shift as isize);
        }
    }

    /// Adds the midpoint of `a`, in units of 2^`unit`.
    fn add(&mut self, a: &Complex, unit: i64) {
        for (sum, part) in self.value.iter_mut().zip([a.re(), a.im()]) {
            if !part.mantissa().is_zero() {
                self.scratch[0].assign(part.mantissa() << (part.unit_exponent() - unit) as isize);
                *sum += &self.scratch[0];
            }
        }
    }
}
