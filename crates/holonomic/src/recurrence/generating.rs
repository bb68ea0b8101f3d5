//! The differential equation of a generating function. By Abel's theorem, a convergent sum is the
//! limit of its solution at 1.

use super::rule::Rule;
use crate::context::Context;
use crate::equation::Equation;
use crate::exact::{Poly, Scalar};
use crate::local::Form;
use crate::{Number, Result};

/// The equation of Σ u(m) z^m, where u starts with `window` and then obeys `rule` from m = r.
/// The leading coefficient of the rule has no integer root from there on.
pub(super) fn equation(rule: &Rule, mut window: Vec<Number>, ctx: &Context) -> Result<Equation> {
    let homogeneous = rule.homogeneous();
    let order = homogeneous.order();
    for m in window.len()..order {
        let point = Scalar::from(m as i64);
        let value = |c: &Poly| Number::from(&c.eval(&point) / &rule.lead().eval(&point));
        let earlier = rule.coefficients.iter().zip(&window[m - rule.order()..]);
        window.push(earlier.fold(value(&rule.right_side), |rest, (c, u)| {
            rest.sub(&value(c).mul(u))
        }));
    }

    // A factor m − j makes the rule hold at m = j < r too, with u = 0 at negative indices.
    let mut factor = Poly::one();
    for j in 0..order {
        let point = Scalar::from(j as i64);
        if homogeneous.coefficients[order - j..]
            .iter()
            .any(|c| !c.eval(&point).is_zero())
        {
            factor = &factor * &Poly::from_integers([-(j as i64), 1]);
        }
    }
    // The term in u(m − k) is z^k · c(θ + k), and c(θ) = Σ Δ^j c(0) / j! · z^j D^j.
    let mut coefficients = Vec::new();
    for (k, c) in homogeneous.coefficients.iter().rev().enumerate() {
        let mut difference = (c * &factor).shift(&Scalar::from(k as i64));
        for j in 0..difference.numerators().len() {
            coefficients.resize(coefficients.len().max(j + 1), Poly::zero());
            coefficients[j] = &coefficients[j] + &Poly::monomial(difference.coefficient(0), k + j);
            let next = &difference.shift(&Scalar::one()) - &difference;
            difference = next.scale(&Scalar::new((1, j + 1), 0));
        }
    }
    let common = coefficients.iter().fold(Poly::zero(), |gcd, c| gcd.gcd(c));
    let coefficients = coefficients
        .iter()
        .map(|c| c.exact_div(&common).into())
        .collect();
    let equation = Equation::new(Form::Scalar {
        coefficients,
        right_side: Poly::zero().into(),
    });
    // The exponents in N are the integer roots of the leading coefficient, so they are below r.
    let coordinate =
        |index: Option<i64>| index.map_or(Number::from(0), |j| window[j as usize].clone());
    let coordinates = equation
        .marked_indices(ctx)?
        .into_iter()
        .map(coordinate)
        .collect();
    equation.with_coordinates(coordinates)
}
