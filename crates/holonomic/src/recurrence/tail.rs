//! A bound on the whole rest of a sum, from its last r terms.
//!
//! Write a(m) = Σ γ_k(m) a(m−k), take any constants g_k, and let K ≥ ‖1 / (1 − Σ g_k z^k)‖₁ and
//! ε ≥ Σ sup |γ_k(m) − g_k| over m ≥ N. If Kε < 1, then
//! Σ_{m ≥ N} |a(m)| ≤ K / (1 − Kε) · Σ_j |a(N−j)| · Σ_{k ≥ j} sup |γ_k(m)|.

use midrad::{Complex, Mag};

use super::rule::Rule;
use crate::exact::{Poly, Scalar};

/// An inverse that takes more terms than this belongs to a root too near the unit circle.
const MAX_INVERSE_TERMS: usize = 4096;
/// The precision of that inverse.
const INVERSE_BITS: u64 = 96;

/// Σ_{m ≥ N} |a(m)| ≤ Σ_j weights\[j\] · |a(N − r + j)| for every N ≥ `from`, and every solution.
#[derive(Hash)]
pub(super) struct TailBound {
    pub from: i64,
    pub weights: Vec<Mag>,
}

/// The limits γ_k of a(m) = Σ γ_k(m) · a(m − k), from k = 1, if they are finite.
pub(super) fn limits(rule: &Rule) -> Option<Vec<Scalar>> {
    let (degree, lead) = (rule.lead().degree()?, -&rule.lead().leading());
    let limit = |c: &Poly| (c.degree() <= Some(degree)).then(|| &c.coefficient(degree) / &lead);
    rule.coefficients.iter().rev().skip(1).map(limit).collect()
}

/// A bound on |above(x) / below(x)| over x ≥ 0, for a real `below`.
///
/// If the coefficients of `below` have one sign, the largest ratio of coefficients is one.
fn supremum(above: &Poly, below: &Poly) -> Mag {
    let sign = below.leading().re.cmp0();
    let below_parts = below.numerators();
    if above.degree() > below.degree() || below_parts.iter().any(|c| c.re.cmp0() == sign.reverse())
    {
        return Mag::INFINITY;
    }
    let sizes = above
        .numerators()
        .iter()
        .map(|c| Mag::from_integer(&c.re).hypot(Mag::from_integer(&c.im)));
    let ratios = sizes.zip(below_parts).filter(|(size, _)| !size.is_zero());
    let largest = ratios
        .map(|(size, c)| size / Mag::from_integer_down(&c.re))
        .max()
        .unwrap_or(Mag::ZERO);
    largest * Mag::from_integer(below.denominator()) / Mag::from_integer_down(above.denominator())
}

/// A bound on the 1-norm of the series 1/χ, where χ = 1 − Σ limits\[k−1\] · z^k.
///
/// For any polynomial h with χ·h = 1 − e and ‖e‖ < 1, it is ‖h‖ / (1 − ‖e‖).
pub(super) fn inverse_norm(limits: &[Scalar]) -> Option<Mag> {
    let limits: Vec<_> = limits
        .iter()
        .map(|x| Complex::from_rational(&x.re, &x.im, INVERSE_BITS))
        .collect();
    let size: Mag = limits.iter().map(Complex::abs_upper).sum();
    let (mut series, mut norm, mut rounding) = (vec![Complex::one()], Mag::ONE, Mag::ZERO);
    while series.len() < MAX_INVERSE_TERMS * limits.len().isqrt() {
        let recent = || series.iter().rev().zip(&limits);
        // e holds the rounding errors, and what the last terms of h would have passed on.
        let residual = rounding + size * recent().map(|(h, _)| h.abs_upper()).sum();
        if residual < Mag::pow2(-3) {
            return Some(norm / Mag::ONE.sub_down(residual));
        }
        let products = recent().map(|(h, limit)| h.mul(limit, INVERSE_BITS));
        let next = products.fold(Complex::zero(), |sum, product| {
            sum.add(&product, INVERSE_BITS)
        });
        rounding += next.rad();
        norm += next.abs_upper();
        series.push(next.into_midpoint());
    }
    None
}

impl TailBound {
    /// The bound from `from` on, by the better of g = 0 and g = `limits`.
    pub fn at(rule: &Rule, from: i64, limits: &[Scalar], inverse_norm: Mag) -> Option<Self> {
        let rule = rule.shifted(from);
        let (lead, earlier) = (rule.lead(), &rule.coefficients[..rule.order()]);
        let sizes: Vec<_> = earlier.iter().map(|c| supremum(c, lead)).collect();
        let drift = earlier
            .iter()
            .rev()
            .zip(limits)
            .map(|(c, limit)| supremum(&(c + &lead.scale(limit)), lead));
        let gain = |norm: Mag, drift: Mag| {
            let room = Mag::ONE.sub_down(norm * drift);
            (room > Mag::pow2(-16)).then(|| norm / room)
        };
        let gains = [
            gain(Mag::ONE, sizes.iter().copied().sum()),
            gain(inverse_norm, drift.sum()),
        ];
        let gain = gains.into_iter().flatten().min()?;
        let mut reach = Mag::ZERO;
        let weights = sizes.iter().map(|&size| {
            reach += size;
            gain * reach
        });
        Some(Self {
            from,
            weights: weights.collect(),
        })
    }

    /// A bound from soon after `next`, for a rule of geometric decay. There is none if a
    /// characteristic root is so near the unit circle that summing would take too many terms.
    pub fn new(rule: &Rule, next: i64) -> Option<Self> {
        let limits = limits(rule)?;
        let norm = inverse_norm(&limits)?;
        let doublings = if norm > Mag::from_u64(64) { 21 } else { 42 };
        (0..doublings).find_map(|k| Self::at(rule, next + (1 << k) - 1, &limits, norm))
    }
}
