//! Guesses at the cost of a site's series, to choose between centres.

use midrad::Mag;

use super::operator::Operator;
use super::site::Site;
use crate::exact::{Poly, Scalar};
use crate::series::tree_step_time;

/// What a term costs beside its products with earlier terms, in units of one of those.
const OVERHEAD: f64 = 3.0;
/// From so many bits on, a product with a full-length coefficient costs one more short product.
const LONG_COEFFICIENT: f64 = 1000.0;
/// So low that the series at a high pole goes as far as it can.
const STEEP_WEIGHT: f64 = 0.1;

/// The depth of the recurrence at most points.
fn generic_depth(operator: &Operator) -> usize {
    let blocks = operator.parts.blocks.iter();
    let depths = blocks.flat_map(|block| block.coefficients.iter().rev().enumerate());
    let depths = depths.filter_map(|(below, poly)| Some(poly.degree()? + below));
    depths.max().unwrap_or(0)
}

/// Whether a series at most points may have a recurrence of order one, perhaps with a stride.
pub(crate) fn is_first_order_everywhere(operator: &Operator) -> bool {
    operator.parts.degree() == 0 || generic_depth(operator) == 1
}

/// The guessed nanoseconds of a step of bit burst, which has this length.
pub(crate) fn short_step_time(
    operator: &Operator,
    [from, to]: [&Scalar; 2],
    length: Mag,
    prec: u64,
) -> f64 {
    const SET_UP: f64 = 6e4;
    let (order, degree) = (operator.order() as f64, operator.parts.degree() as f64);
    let terms = prec as f64 / (-length.log2()).max(1.0);
    let term_bits = to.bits() as f64 + degree * from.bits() as f64 + order * terms.log2().max(0.0);
    let integers = match (generic_depth(operator) as f64, degree) {
        (1.0, _) | (_, 0.0) => 0.75 * (1.0 + order) * order,
        (depth, _) => (depth + order) * depth + 1.0,
    };
    let parts = if operator.real && to.is_real() {
        1.0
    } else {
        2.0
    };
    SET_UP + tree_step_time(parts * integers, [terms, term_bits, prec as f64])
}

impl Site {
    /// The cost of a bit of convergence here, over that at most ordinary points.
    pub fn weight(&self, operator: &Operator, prec: u64) -> f64 {
        if self.is_steep(operator) {
            return STEEP_WEIGHT;
        }
        let term = match self.is_first_order(operator) {
            true => 1.0,
            false => {
                let logs = 0.5 + 0.5 * self.basis.logs().min(4) as f64;
                let series = (self.basis.classes.len() as f64 / self.stride as f64).max(1.0);
                (self.depth(operator) as f64 + OVERHEAD) * logs * series
            }
        };
        // The direct sum pays for the length of the coefficients, and a tree for the field.
        let degree = self.centre.modulus().and_then(Poly::degree).unwrap_or(1) as f64;
        let field = match self.is_rational() {
            true => 1.0,
            false => (1.0 + prec as f64 / LONG_COEFFICIENT).min(0.7 * degree.max(2.0).powi(2)),
        };
        term * field / self.stride as f64 / (generic_depth(operator) as f64 + OVERHEAD)
    }

    /// Whether the series is far cheaper than one at another centre.
    pub fn is_cheap(&self, operator: &Operator) -> bool {
        self.is_first_order(operator)
            || self.is_steep(operator)
            || self.is_rational() && (self.depth(operator) as f64 + OVERHEAD) <= self.stride as f64
    }

    /// Whether a system has a high pole here that no scaling of its components removes.
    pub fn has_gauge(&self, operator: &Operator) -> bool {
        (self.frobenius.as_ref()).is_some_and(|own| own.gauge.len() > operator.dim())
    }

    /// Whether that pole is so high that ordinary steps are very dear nearby. Their bounds cannot see
    /// that the large entries cancel.
    fn is_steep(&self, operator: &Operator) -> bool {
        let mut gauge = self.frobenius.iter().flat_map(|own| own.gauge.keys());
        self.has_gauge(operator) && gauge.any(|key| key.2 < -1)
    }

    pub(super) fn is_first_order(&self, operator: &Operator) -> bool {
        self.depth(operator) <= 1
            && self.is_rational()
            && self.basis.logs() <= 2
            && self.frobenius.is_none()
    }

    fn depth(&self, operator: &Operator) -> usize {
        let known = self.known_lags(operator).and_then(Iterator::max);
        known.unwrap_or(generic_depth(operator).saturating_sub(self.valuation)) / self.stride
    }

    fn is_rational(&self) -> bool {
        let exponents = self.basis.exponents.iter().map(|exponent| &exponent.value);
        exponents
            .chain([&self.point])
            .all(|x| x.as_scalar().is_some())
    }
}
