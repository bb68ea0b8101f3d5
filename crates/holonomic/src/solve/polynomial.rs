//! Proves that a solution is a polynomial, and so has a value at every singular point.

use rug::Integer;

use crate::Result;
use crate::context::Context;
use crate::field::{Element, Polynomial, Vector, add_multiple};
use crate::local::{Chart, Form, Wanted};

/// Exact terms are quadratic in their number.
const DEGREE_LIMIT: usize = 20_000;
/// For a system, the degree that is tried times the size.
const SYSTEM_COEFFICIENTS: usize = 200;

/// The degrees that a polynomial solution may have. With s the largest deg a_k − k, the operator sends
/// z^n to P(n)·z^(n+s) and lower terms, so they are among the roots of P.
fn degrees(coefficients: &[Polynomial]) -> Result<Vec<Integer>> {
    let excess = |(k, c): (usize, &Polynomial)| (!c.is_zero()).then(|| c.len() as i64 - k as i64);
    let highest = coefficients.iter().enumerate().filter_map(excess).max();
    let (mut sum, mut falling) = (Polynomial::zero(), Polynomial::one());
    for (k, c) in coefficients.iter().enumerate() {
        if excess((k, c)) == highest {
            sum = &sum + &falling.scale(&c.leading());
        }
        falling = &falling * &Polynomial::vanishing_at(&(k as i64).into());
    }
    Ok(sum.split_rational()?.0.integer_roots())
}

/// Whether the solution with these coordinates is proved to be a polynomial.
///
/// It is if its terms vanish for as long as the recurrence looks back, and all later marks do too.
pub(super) fn is_polynomial(chart: &Chart, coordinates: &[Element], ctx: &Context) -> Result<bool> {
    let (degree, order, longest) = match &chart.operator.form {
        Form::Scalar { coefficients, .. } => {
            let candidates = degrees(coefficients)?;
            let mut candidates = candidates.iter().rev().filter_map(Integer::to_usize);
            let Some(degree) = candidates.find(|&degree| degree <= DEGREE_LIMIT) else {
                return Ok(false);
            };
            let longest = coefficients.iter().map(Polynomial::len).max();
            (degree, coefficients.len() - 1, longest)
        }
        Form::System(rows) => {
            let polynomials = rows.iter().flat_map(|row| {
                let numerators = row.numerators.iter().map(|(_, numerator)| numerator);
                numerators.chain([&row.denominator])
            });
            let longest = polynomials.map(Polynomial::len).max();
            (SYSTEM_COEFFICIENTS / rows.len(), 1, longest)
        }
    };
    let is_allowed = |slot| {
        chart
            .exponent(slot)
            .as_integer()
            .is_some_and(|n| *n >= 0 && *n <= degree)
            && slot.power == 0
    };
    let is_present: Vec<bool> = coordinates
        .iter()
        .map(|c| !c.vanishes().is_proved())
        .collect();
    if (0..coordinates.len()).any(|place| is_present[place] && !is_allowed(chart.slot(place))) {
        return Ok(false);
    }
    let end = degree + order + 1 + longest.unwrap_or(0);
    let count = |class: usize| {
        let first = chart
            .basis
            .firsts()
            .nth(class)
            .and_then(|first| first.as_integer());
        first
            .and_then(|first| (end - first.clone()).to_u64())
            .unwrap_or(0)
    };
    let mut sums = Vector::new();
    for (terms, c) in chart
        .exact_terms(
            chart.operator,
            &Wanted {
                places: &|place| is_present[place],
                count: &count,
            },
            ctx,
        )?
        .iter()
        .zip(coordinates)
    {
        add_multiple(
            &mut sums,
            c,
            terms
                .iter()
                .filter(|(slot, _)| !is_allowed(*slot))
                .map(|(slot, value)| (slot, value)),
        );
    }
    Ok(sums.values().all(|sum| sum.vanishes().is_proved()))
}
