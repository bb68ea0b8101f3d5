//! The differential equation of a generating function. By Abel's theorem, a convergent sum is the
//! limit of its solution at 1.

use super::rule::Rule;
use crate::context::Context;
use crate::equation::Equation;
use crate::exact::Scalar;
use crate::field::{Element, Polynomial, Vector, add_multiple};
use crate::initial::Value;
use crate::local::Form;
use crate::{Number, Result};

/// The equation of Σ u(m) z^m, where u starts with `window` and then obeys `rule` from m = r.
/// The leading coefficient of the rule has no integer root from there on.
pub(super) fn equation(
    rule: &Rule<Polynomial>,
    window: &[Value],
    parameter: Option<String>,
    ctx: &Context,
) -> Result<Equation> {
    let homogeneous = rule.homogeneous();
    let order = homogeneous.order();
    // The first terms are combinations of the window's, and of 1.
    let data = [window, &[Number::from(1).into()]].concat();
    let unit = |at: usize| Vector::from([(at, Element::one())]);
    let mut terms: Vec<_> = (0..window.len()).map(unit).collect();
    for m in window.len()..order {
        let point = Element::from(m as i64);
        let inverse = rule.lead().eval(&point).inv()?;
        let mut term = Vector::new();
        add_multiple(
            &mut term,
            &(&rule.right_side.eval(&point) * &inverse),
            &unit(window.len()),
        );
        for (c, earlier) in rule.coefficients.iter().zip(&terms[m - rule.order()..]) {
            add_multiple(&mut term, &-&(&c.eval(&point) * &inverse), earlier);
        }
        terms.push(term);
    }
    // A factor m − j makes the rule hold at m = j < r too, with u = 0 at negative indices.
    let mut factor = Polynomial::one();
    for j in 0..order {
        let point = Element::from(j as i64);
        if homogeneous.coefficients[order - j..]
            .iter()
            .any(|c| !c.eval(&point).is_zero())
        {
            factor = &factor * &Polynomial::vanishing_at(&point);
        }
    }
    // The term in u(m − k) is z^k · c(θ + k), and c(θ) = Σ Δ^j c(0) / j! · z^j D^j.
    let mut coefficients = Vec::new();
    for (k, c) in homogeneous.coefficients.iter().rev().enumerate() {
        let mut difference = (c * &factor).shift(&(k as i64).into());
        for j in 0..difference.len() {
            coefficients.resize(coefficients.len().max(j + 1), Polynomial::zero());
            coefficients[j] =
                &coefficients[j] + &Polynomial::from(difference.coefficient(0)).mul_power(k + j);
            let next = &difference.shift(&Element::one()) - &difference;
            difference = next.scale(&Scalar::new((1, j + 1), 0).into());
        }
    }
    let equation = Equation {
        parameter,
        ..Equation::new(Form::scalar(coefficients, Polynomial::zero())?.without_common_factor())
    };
    // The exponents in N are the integer roots of the leading coefficient, so they are below r.
    let coordinate = |index: Option<i64>| {
        let term = index.into_iter().flat_map(|j| &terms[j as usize]);
        Value::combination(term.map(|(&at, c)| (c.clone(), data[at].clone())))
    };
    let coordinates = equation
        .marked_indices(ctx)?
        .into_iter()
        .map(coordinate)
        .collect::<Result<_>>()?;
    equation.with_values(coordinates)
}
