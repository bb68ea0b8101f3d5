//! A recurrence, indexed by its highest term.

use std::cmp::Ordering;

use rug::Integer;

use super::{MAX_INDEX, Recurrence};
use crate::Result;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::field::{Element, Polynomial};
use crate::number::Verdict;

/// Σ c_k(m) · a(m − r + k) = right_side(m). With [`Poly`] it is over Z\[i\], and c_r is real.
///
/// Order 0 is stored as order 1 with c_0 = 0, so that r ≥ 1.
#[derive(Clone)]
pub(super) struct Rule<P = Poly> {
    pub coefficients: Vec<P>,
    pub right_side: P,
}

impl Recurrence {
    /// The highest index of the rule at n is n plus this.
    pub(super) fn top_shift(&self) -> i64 {
        self.parts.lowest_shift + self.order() as i64
    }
}

impl<P> Rule<P> {
    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    pub fn lead(&self) -> &P {
        &self.coefficients[self.order()]
    }
}

impl Rule {
    /// The rule with these coefficients, of which the last is not zero.
    pub fn new(mut polys: Vec<Poly>, right_side: Poly) -> Self {
        let lead = &polys[polys.len() - 1].clone();
        if polys.len() == 1 {
            polys.insert(0, Poly::zero());
        }
        polys.push(right_side);
        if !lead.is_real() {
            // This adds no integer root, since a real root of a polynomial is one of its conjugate.
            let conjugate = lead.conj();
            let factor = conjugate.exact_div(&conjugate.gcd(lead));
            let unit = (lead * &factor).leading().conj();
            let factor = factor.scale(&unit);
            polys = polys.iter().map(|c| c * &factor).collect();
        }
        let common = polys
            .iter()
            .fold(Integer::from(1), |lcm, c| lcm.lcm(c.denominator()))
            .into();
        let mut coefficients: Vec<_> = polys.iter().map(|c| c.scale(&common)).collect();
        let right_side = coefficients.pop().unwrap_or_default();
        Self {
            coefficients,
            right_side,
        }
    }

    /// a(m) = ratio(m) · a(m − 1).
    pub fn of_ratio(ratio: &Poly) -> Self {
        Self::new(vec![-ratio, Poly::one()], Poly::zero())
    }

    /// The same rule, as one with any coefficients.
    pub fn general(&self) -> Rule<Polynomial> {
        Rule {
            coefficients: self
                .coefficients
                .iter()
                .cloned()
                .map(Polynomial::from)
                .collect(),
            right_side: self.right_side.clone().into(),
        }
    }

    pub fn is_real(&self) -> bool {
        self.coefficients.iter().all(Poly::is_real) && self.right_side.is_real()
    }

    /// The rule of b(m) = a(m + offset).
    pub fn shifted(&self, offset: i64) -> Self {
        let offset = Scalar::from(offset);
        Self {
            coefficients: self.coefficients.iter().map(|c| c.shift(&offset)).collect(),
            right_side: self.right_side.shift(&offset),
        }
    }

    /// The rule of b(m) = a(−m − r). The oldest coefficient must not be zero.
    pub fn reversed(&self) -> Self {
        let mirrored = |c: &Poly| {
            let terms = (0..c.numerators().len()).map(|k| (k, c.coefficient(k)));
            let terms: Vec<_> = terms
                .map(|(k, c)| if k % 2 == 0 { c } else { -&c })
                .collect();
            Poly::from_scalars(terms)
        };
        Self::new(
            self.coefficients.iter().rev().map(mirrored).collect(),
            mirrored(&self.right_side),
        )
    }
}

impl Rule<Polynomial> {
    /// The same rule over Z\[i\], if its coefficients are in Q(i).
    pub fn integral(&self) -> Option<Rule> {
        let coefficients = self.coefficients.iter().map(|c| c.as_rational().cloned());
        Some(Rule::new(
            coefficients.collect::<Option<_>>()?,
            self.right_side.as_rational()?.clone(),
        ))
    }

    pub fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.coefficients.iter().chain([&self.right_side])
    }

    /// The rule of b(m) = a(m + offset).
    pub fn shifted(&self, offset: i64) -> Self {
        let offset = Element::from(offset);
        Self {
            coefficients: self.coefficients.iter().map(|c| c.shift(&offset)).collect(),
            right_side: self.right_side.shift(&offset),
        }
    }

    /// A homogeneous rule with the same leading coefficient, whose order is higher by
    /// deg(right side) + 1: that many differences of this one.
    pub fn homogeneous(&self) -> Self {
        let mut rule = self.clone();
        while !rule.right_side.is_zero() {
            rule = rule.combined(&Polynomial::one(), &Polynomial::one());
        }
        rule
    }

    /// `now` times this at m, less `earlier` times this at m − 1.
    pub fn combined(&self, now: &Polynomial, earlier: &Polynomial) -> Self {
        let combine = |c: &Polynomial, next: &Polynomial| &(now * c) - &(earlier * &before(next));
        let zero = Polynomial::zero();
        let own = [&zero].into_iter().chain(&self.coefficients);
        let pairs = own.zip(self.coefficients.iter().chain([&zero]));
        Self {
            coefficients: pairs.map(|(c, next)| combine(c, next)).collect(),
            right_side: combine(&self.right_side, &self.right_side),
        }
    }
}

/// p(m − 1).
pub(super) fn before(poly: &Polynomial) -> Polynomial {
    poly.shift(&Element::from(-1))
}

/// The integer roots from `first` on, rising. Those past the limit on indices count as the limit.
pub(super) fn roots_from(poly: &Poly, first: i64) -> impl Iterator<Item = i64> {
    let roots = poly
        .integer_roots()
        .into_iter()
        .filter(move |root| *root >= first);
    roots.map(|root| index(&root))
}

fn index(root: &Integer) -> i64 {
    root.to_i64().map_or(MAX_INDEX, |root| root.min(MAX_INDEX))
}

/// [`roots_from`] for any coefficients. With a parameter, these are roots for all its values.
pub(super) fn general_roots_from(poly: &Polynomial, first: i64, ctx: &Context) -> Result<Vec<i64>> {
    if let Some(poly) = poly.as_rational() {
        return Ok(roots_from(poly, first).collect());
    }
    let question = || "whether a coefficient of the recurrence vanishes at some index".to_owned();
    let mut found = Vec::new();
    // Each is a root of the first term in ε, and may be hidden, as that of n − log(4)/log(2) is.
    let monic = poly.monic()?;
    let first_term = monic
        .by_parameter(monic.lowest_power()?.unwrap_or(0), 1)?
        .pop()
        .unwrap_or_default()
        .trimmed()?;
    if first_term.is_zero() {
        Verdict::Undecided.decide(question)?;
    }
    for root in first_term.roots(ctx)? {
        let is_early = root
            .value
            .ball(64, ctx)?
            .re()
            .sub(&first.into(), 128)
            .sign()
            == Some(Ordering::Less);
        if !is_early
            && let Some(root) = root
                .value
                .integer(ctx, question)?
                .filter(|root| *root >= first)
            && poly
                .eval(&root.clone().into())
                .vanishes()
                .decide(question)?
        {
            found.push(index(&root));
        }
    }
    found.sort_unstable();
    Ok(found)
}
