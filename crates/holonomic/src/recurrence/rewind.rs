//! Extends a slow series backwards, to where its generating function has small exponents at 0.

use std::ops::Range;

use super::rule::{Rule, roots_from};
use super::transfer::Transfer;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::{Error, Number, Result};

/// A series is extended backwards by so many terms at least, and at most.
const MIN_REWIND: f64 = 64.0;
const MAX_REWIND: f64 = 4e6;
/// The terms that are added may cancel so many bits.
const MAX_GROWTH: f64 = 4096.0;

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
        let mut surplus = window
            .iter()
            .fold(Number::from(0), |sum, term| sum.add(term));
        if first < next {
            let added;
            (window, added) = rewind(rule, first..next, &window, ctx)?;
            surplus = surplus.add(&added);
        }
        let rule = rule.shifted(first - rule.order() as i64);
        Ok(Self {
            rule,
            window,
            surplus,
        })
    }
}

/// Uses the rule at these indices to find its oldest term. From the r terms before their end, this
/// gives the r terms before their start, and the sum of all the new ones.
fn rewind(
    rule: &Rule,
    indices: Range<i64>,
    window: &[Number],
    ctx: &Context,
) -> Result<(Vec<Number>, Number)> {
    let (order, count) = (rule.order(), (indices.end - indices.start) as u64);
    let transfer = Transfer::new(&rule.reversed(), 1 - indices.end, count, true);
    let (zero, source) = (
        Number::from(0),
        Number::from(i64::from(!rule.right_side.is_zero())),
    );
    let mut totals = vec![zero.clone(); order + 1];
    for (slot, weight) in window.iter().rev().chain([&zero, &source]).enumerate() {
        if weight.as_scalar().is_some_and(Scalar::is_zero) {
            continue;
        }
        let mut unit = vec![Scalar::zero(); order + 2];
        unit[slot] = Scalar::one();
        let state = transfer.run(transfer.columns_of(&unit), count, ctx)?;
        for (k, total) in totals.iter_mut().enumerate() {
            *total = total.add(&weight.mul(&transfer.scalar(&state, k).into()));
        }
    }
    let sum = totals.remove(order);
    totals.reverse();
    Ok((totals, sum))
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

/// Where a series had better start. The exponents at 0 are the distances to the
/// roots of its leading coefficient, and large exponents make the continuation slow.
fn earlier_start(rule: &Rule, next: i64) -> Result<Option<i64>> {
    let (oldest, lead) = (&rule.coefficients[0], rule.lead());
    let Some(distance) = distance_to_roots(lead, next).filter(|&d| d >= MIN_REWIND) else {
        return Ok(None);
    };
    // No characteristic root is outside the unit circle, so none is smaller than their product.
    let product = (&oldest.leading() / &lead.leading()).to_c64().norm();
    if oldest.degree() != lead.degree() || -product.log2() * distance > MAX_GROWTH {
        return Ok(None);
    }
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
