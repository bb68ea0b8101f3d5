//! From conditions on derivatives to coordinates, by exact linear algebra on power series.

use ring_traits::Ring;
use rug::Integer;

use super::fields::Numbers;
use super::operator::{Operator, describe, without_common_factor};
use super::site::Site;
use super::theta::taylor_coefficients;
use crate::context::Context;
use crate::equation::{Form, derivative_name};
use crate::exact::Poly;
use crate::{Error, Number, Result};

/// Exact terms are quadratic in their number.
const TERM_LIMIT: u64 = 5000;

/// Coefficients on the unknown coordinates, and then the value that they must give.
type Row = Vec<Number>;

/// The coordinates at `point` of the power-series solution with these Taylor coefficients.
pub(crate) fn coordinates_from_conditions(
    (operator, form): (&Operator, &Form),
    point: &Number,
    given: &[(usize, Number)],
    function: &str,
    ctx: &Context,
) -> Result<Vec<Number>> {
    let site = Site::at(operator, point, ctx)?;
    let exponent = |place: usize| site.exponents[site.basis[place].exponent].as_integer();
    let candidates: Vec<usize> = (0..site.basis.len())
        .filter(|&place| site.basis[place].power == 0 && exponent(place).is_some_and(|n| *n >= 0))
        .collect();
    let marked = candidates.iter().filter_map(|&place| exponent(place));
    let orders = given.iter().map(|(order, _)| Integer::from(*order));
    let highest = marked.cloned().chain(orders).max().unwrap_or_default();
    let highest = highest.max((operator.order() - 1).into());
    let count = |first: usize| match site.exponents[first].as_integer() {
        Some(first) => (Integer::from(&highest - first) + 1_u8)
            .to_u64()
            .unwrap_or(u64::MAX),
        None => 0,
    };
    if (0..site.exponents.len()).any(|first| count(first) > TERM_LIMIT) {
        return Err(Error::limit(format!(
            "the conditions need more than the limit of {TERM_LIMIT} exact terms; give coordinates with --init"
        )));
    }

    // The coefficient of t^n·log(t)^k in the solution, as a form in the unknowns.
    let blank: Row = vec![0.into(); candidates.len() + 1];
    let mut series = vec![blank.clone(); highest.to_usize().unwrap_or(0) + 1];
    let mut logarithms = std::collections::BTreeMap::new();
    let solutions = site.exact_terms(operator, count, ctx)?;
    for (unknown, &place) in candidates.iter().enumerate() {
        for term in &solutions[place] {
            let first = site.exponents[term.exponent].as_integer();
            let Some(n) = first.and_then(|first| Integer::from(first + term.shift).to_usize())
            else {
                continue;
            };
            let row = match term.power {
                0 => &mut series[n],
                power => logarithms
                    .entry((n, power))
                    .or_insert_with(|| blank.clone()),
            };
            row[unknown] = term.value.clone();
        }
    }
    let mut rows: Vec<Row> = logarithms.into_values().collect();
    for (order, value) in given {
        let mut row = series[*order].clone();
        row[candidates.len()] = value.clone();
        rows.push(row);
    }
    rows.extend(right_side_rows(form, point, &series));

    let name = |order: usize| format!("{}({})", derivative_name(function, order), describe(point));
    let values = solve(rows, candidates.len()).map_err(|failure| match failure {
        Failure::Open(unknown) => {
            let order = exponent(candidates[unknown]).and_then(Integer::to_usize);
            let name = name(order.unwrap_or(0));
            Error::invalid(format!("the initial conditions leave {name} open; add {name} = …"))
        }
        Failure::Contradiction => Error::invalid(format!(
            "the initial conditions contradict the equation: no solution that is a power series at {} meets them{}",
            describe(point),
            if site.is_singular() { "; --init reaches the other solutions" } else { "" }
        )),
    })?;
    let mut coordinates = vec![Number::from(0); site.basis.len()];
    for (place, value) in candidates.into_iter().zip(values) {
        coordinates[place] = value;
    }
    Ok(coordinates)
}

/// The operator only knows that L·y is a polynomial. These rows make it the right one:
/// \[t^i\] L·y = Σ_k Σ_j a_(k, i−j)·(j + k)!/j!·y_(j+k).
fn right_side_rows(form: &Form, point: &Number, series: &[Row]) -> Vec<Row> {
    if !matches!(form, Form::Scalar { right_side, .. } if !right_side.is_zero()) {
        return Vec::new();
    }
    let Form::Scalar {
        coefficients,
        right_side,
    } = without_common_factor(form)
    else {
        return Vec::new();
    };
    let count = right_side.numerators().len();
    let expand = |poly: &Poly| taylor_coefficients(poly, count, |poly| point.eval_poly(poly));
    let coefficients: Vec<Vec<Number>> = coefficients.iter().map(expand).collect();
    let row = |(i, value): (usize, Number)| {
        let mut row = vec![Number::from(0); series[0].len() - 1];
        for (k, coefficient) in coefficients.iter().enumerate() {
            for (c, j) in coefficient.iter().zip((0..=i).rev()) {
                let falling: Integer = (j + 1..=j + k).map(Integer::from).product();
                add_multiple(&mut row, &c.mul(&falling.into()), &series[j + k]);
            }
        }
        row.push(value);
        row
    };
    expand(&right_side)
        .into_iter()
        .enumerate()
        .map(row)
        .collect()
}

fn add_multiple(sum: &mut [Number], factor: &Number, row: &[Number]) {
    for (sum, c) in sum.iter_mut().zip(row).filter(|(_, c)| !Numbers.is_zero(c)) {
        *sum = sum.add(&factor.mul(c));
    }
}

enum Failure {
    /// This unknown is not determined.
    Open(usize),
    Contradiction,
}

/// Gaussian elimination, from the last unknown down so that the lowest open one is reported last.
fn solve(mut rows: Vec<Row>, unknowns: usize) -> std::result::Result<Vec<Number>, Failure> {
    let (mut pivots, mut open) = (Vec::new(), None);
    for unknown in (0..unknowns).rev() {
        let Some(at) = rows
            .iter()
            .position(|row| row[unknown].is_zero() == Some(false))
        else {
            open = Some(unknown);
            continue;
        };
        let pivot = rows.remove(at);
        let scale = Number::from(-1)
            .div(&pivot[unknown])
            .map_err(|_| Failure::Open(unknown))?;
        for row in rows
            .iter_mut()
            .filter(|row| !Numbers.is_zero(&row[unknown]))
        {
            let factor = row[unknown].mul(&scale);
            add_multiple(row, &factor, &pivot);
            row[unknown] = 0.into();
        }
        pivots.push((pivot, scale));
    }
    if rows
        .iter()
        .any(|row| row[unknowns].is_zero() == Some(false))
    {
        return Err(Failure::Contradiction);
    }
    if let Some(unknown) = open {
        return Err(Failure::Open(unknown));
    }
    let mut values: Vec<Number> = Vec::new();
    for (row, scale) in pivots.into_iter().rev() {
        let known = values.iter().zip(&row).filter(|(_, c)| !Numbers.is_zero(c));
        let sum = known.fold(row[unknowns].neg(), |sum, (value, c)| {
            sum.add(&value.mul(c))
        });
        values.push(sum.mul(&scale));
    }
    Ok(values)
}
