//! Extends a slow series backwards, to where its generating function has small exponents at 0.

use super::rule::{Rule, roots_from};
use super::transfer::Transfer;
use crate::context::Context;

use crate::exact::{Poly, Scalar};
use crate::{Error, Number, Result};

/// A series is extended backwards by so many terms at least, and at most.
const MIN_REWIND: f64 = 64.0;
const MAX_REWIND: f64 = 4e6;

/// The terms from some index on, and a few before, counted from 0.
pub(super) struct Rewound {
    /// It holds from index r on.
    pub rule: Rule,
    /// The first r terms.
    pub window: Vec<Number>,
    /// The sum of those before.
    pub surplus: Number,
}

impl Rewound {
    /// For the terms from `next` on, where `window` holds the r terms before.
    pub fn new(rule: &Rule, next: i64, mut window: Vec<Number>, ctx: &Context) -> Result<Self> {
        let ratio = as_ratio(rule, next);
        if ratio.is_some() {
            // It is subtracted again, so it need only be what the formula gives.
            let point = Scalar::from(next - 1);
            let term = &rule.right_side.eval(&point) / &rule.lead().eval(&point);
            window = vec![term.into()];
        }
        let rule = ratio.as_ref().unwrap_or(rule);
        let first = earlier_start(rule, next)?.unwrap_or(next);
        let mut surplus = Number::from(0);
        if first < next {
            let count = (next - first) as u64;
            let transfer = Transfer::new(rule, first, count, true);
            let state = transfer.run(
                transfer.columns_of(&[Scalar::one(), Scalar::zero()]),
                count,
                ctx,
            )?;
            window[0] = window[0].div(&transfer.scalar(&state, 0).into())?;
            surplus = window[0].mul(&transfer.scalar(&state, 1).into());
        }
        let surplus = window.iter().fold(surplus, |sum, term| sum.add(term));
        let rule = rule.shifted(first - rule.order() as i64);
        Ok(Self {
            rule,
            window,
            surplus,
        })
    }
}

/// For terms f(m)/c(m) that are far from the roots of f and c, the rule between neighbours.
fn as_ratio(rule: &Rule, next: i64) -> Option<Rule> {
    let (f, c) = (&rule.right_side, rule.lead());
    let is_formula = rule.order() == 1 && rule.coefficients[0].is_zero() && f.is_real();
    let is_far = distance_to_roots(c, next)? >= MIN_REWIND;
    let mut roots = roots_from(f, next - 1).chain(roots_from(c, next - 1));
    let before = rule.shifted(-1);
    (is_formula && is_far && roots.next().is_none()).then(|| Rule {
        coefficients: vec![-&(f * before.lead()), &before.right_side * c],
        right_side: Poly::zero(),
    })
}

/// About how far `index` is past the mean of the roots.
fn distance_to_roots(poly: &Poly, index: i64) -> Option<f64> {
    let degree = poly.degree().filter(|&degree| degree > 0)?;
    let opposite_sum = (&poly.coefficient(degree - 1) / &poly.leading()).re;
    Some(index as f64 + opposite_sum.to_f64() / degree as f64)
}

/// Where a homogeneous rule of order 1 had better start. The exponents at 0 are the distances
/// to the roots of its leading coefficient, and large exponents make the continuation slow.
fn earlier_start(rule: &Rule, next: i64) -> Result<Option<i64>> {
    let ([oldest, lead], true) = (&rule.coefficients[..], rule.right_side.is_zero()) else {
        return Ok(None);
    };
    let Some(distance) = distance_to_roots(lead, next).filter(|&d| d >= MIN_REWIND) else {
        return Ok(None);
    };
    if distance >= MAX_REWIND {
        return Err(Error::limit(format!(
            "this sum converges slowly, and starts more than the limit of {MAX_REWIND} terms past the roots of its coefficients"
        )));
    }
    let wanted = next - distance as i64;
    let roots = roots_from(oldest, wanted).chain(roots_from(lead, wanted));
    let last_root = roots.filter(|&root| root < next).max();
    Ok(Some(last_root.map_or(wanted, |root| root + 1)))
}
