//! From coordinates at the end of a path to the value and its derivatives there.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use midrad::{Complex, Mag, Matrix};
use rug::Integer;

use super::Monomial;
use crate::context::Context;
use crate::local::{Operator, Site, describe};
use crate::path::Vertex;
use crate::{Error, ErrorKind, Number, Result};

/// No more leading terms than this are computed at a singular end.
const TERM_LIMIT: u64 = 1 << 20;

/// What is wanted at the end.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    /// The highest derivative.
    pub highest: usize,
    pub regularized: bool,
}

/// The components, and then the derivatives of the first.
pub(super) fn values_at_end(
    operator: &Operator,
    end: &Vertex,
    ending: Ending,
    mut coordinates: Vec<Complex>,
    prec: u64,
    ctx: &Context,
) -> Result<Vec<Complex>> {
    let (highest, dim, prec) = (ending.highest, operator.dim, prec + 16);
    let mut taylor = if end.singular.is_some() {
        limits(
            operator,
            &Site::at(operator, &end.point, ctx)?,
            ending,
            &coordinates,
            prec,
            ctx,
        )?
    } else if highest < operator.order() {
        coordinates.truncate((highest + 1) * dim);
        coordinates
    } else {
        let site = Site::ordinary(operator, end.given.clone(), Mag::INFINITY, false, ctx)?;
        let solutions = site.ball_terms(operator, |_| highest as u64 + 1, prec, ctx)?;
        let mut jets =
            Matrix::from_fn((highest + 1) * dim, solutions.len(), |_, _| Complex::zero());
        for (col, solution) in solutions.into_iter().enumerate() {
            for term in solution {
                jets[(term.shift as usize * dim + term.component, col)] = term.value;
            }
        }
        let jets = operator.unbalanced(jets, &Vec::from_iter(0..coordinates.len()));
        let vector = Matrix::from_entries(coordinates.len(), 1, coordinates);
        jets.mul(&vector, prec).into_entries()
    };
    let higher = taylor.split_off(dim).into_iter().step_by(dim);
    let factorial = |order: u32| Integer::from(Integer::factorial(order));
    taylor.extend(
        higher
            .zip(1..)
            .map(|(c, order)| c.mul_integer(&factorial(order), prec)),
    );
    Ok(taylor)
}

/// The coefficients of t^0 … t^K in the expansion at a singular point.
///
/// The j-th derivative of any other monomial t^ν·log(t)^k tends to 0 if Re ν > j, and has no limit
/// otherwise. So unless it is regularised, all with Re ν ≤ K must be proved absent.
fn limits(
    operator: &Operator,
    site: &Site,
    ending: Ending,
    coordinates: &[Complex],
    prec: u64,
    ctx: &Context,
) -> Result<Vec<Complex>> {
    let Ending {
        highest,
        regularized,
    } = ending;
    // Outside the integer exponents, a solution that passes has only higher terms, which pass too.
    for (marked, coordinate) in site.basis.iter().zip(coordinates).filter(|_| !regularized) {
        let exponent = &site.exponents[marked.exponent].value;
        check(site, exponent, marked.power, coordinate, highest)?;
    }
    let integral = |first: usize| match site.exponents[first].as_integer() {
        Some(first) if *first <= highest => (Integer::from(highest + 1) - first)
            .to_u64()
            .unwrap_or(u64::MAX),
        _ => 0,
    };
    if (0..site.exponents.len()).any(|first| integral(first) > TERM_LIMIT) {
        return Err(Error::limit(
            "an exponent at the end is past the limit of -2^20",
        ));
    }
    let mut sums: BTreeMap<(Integer, usize), Complex> = BTreeMap::new();
    for (solution, coordinate) in site
        .ball_terms(operator, integral, prec, ctx)?
        .iter()
        .zip(coordinates)
    {
        for term in solution {
            let first = site.exponents[term.exponent]
                .as_integer()
                .cloned()
                .unwrap_or_default();
            let sum = sums
                .entry((first + term.shift, term.power))
                .or_insert_with(Complex::zero);
            *sum = sum.add(&term.value.mul(coordinate, prec), prec);
        }
    }
    let mut taylor = vec![Complex::zero(); highest + 1];
    for ((exponent, power), sum) in sums {
        match exponent.to_usize().filter(|&n| power == 0 && n <= highest) {
            Some(n) => taylor[n] = sum,
            None if regularized => {}
            None => check(site, &exponent.into(), power, &sum, highest)?,
        }
    }
    Ok(taylor)
}

/// Refuses a monomial whose derivative of order `highest` has no limit, unless it is absent.
fn check(
    site: &Site,
    exponent: &Number,
    power: usize,
    coefficient: &Complex,
    highest: usize,
) -> Result<()> {
    let whole = exponent.as_scalar().and_then(|scalar| scalar.as_integer());
    let polynomial = power == 0 && whole.is_some_and(|n| *n >= 0);
    let vanishes =
        || exponent.re().sub(&(highest as i64).into()).real_sign() == Some(Ordering::Greater);
    if polynomial || coefficient.is_zero() || vanishes() {
        return Ok(());
    }
    let what = if highest == 0 {
        "the solution"
    } else {
        "the solution, or a derivative that was asked for,"
    };
    let verb = if coefficient.contains_zero() {
        "could not be proved not to diverge"
    } else {
        "diverges"
    };
    let monomial = Monomial::new(exponent.clone(), power);
    Err(Error::new(
        ErrorKind::Divergent,
        format!(
            "{what} {verb} at the singular point {}, by its term in {}, where t is the offset from there; --regularized gives the constant term instead",
            describe(&site.point),
            monomial.display("t")
        ),
    ))
}
