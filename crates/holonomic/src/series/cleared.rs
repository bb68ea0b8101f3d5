//! A recurrence with logarithms, multiplied through so that its leading coefficient is free of η.
//!
//! If S has each root of Q once, then Q(n)·S(n)^(k−1)/Q(n + η) is a polynomial modulo η^k. Past the
//! marks that is a unit, so the product has the same solutions, and saves a product at each term.

use ring_traits::{Gaussian, Gaussians};

use super::relation::{Relation, divided_derivative};
use super::values::Expansions;
use crate::exact::Poly;

/// With more entries, or a longer leading polynomial, the longer coefficients cost more than that.
const MOST_ENTRIES: usize = 10;
const MOST_BITS: u64 = 64;

/// The new leading polynomial and entries, if that saves time.
pub(super) fn cleared(
    relation: &Relation<Gaussian>,
    entries: &Expansions,
    logs: usize,
) -> Option<(Vec<Gaussian>, Expansions)> {
    if logs == 1 || relation.entries.len() > MOST_ENTRIES || !relation.is_uniform() {
        return None;
    }
    let leading = Poly::from_gaussians(relation.leading[0].clone());
    let q = Some(leading.primitive()).filter(|q| q.is_real() && q.height_bits() <= MOST_BITS)?;
    let factor = q
        .exact_div(&q.gcd(&q.derivative()))
        .primitive()
        .pow(logs as u64 - 1);
    let taylor = |order| divided_derivative(&Gaussians, q.numerators(), order);
    let higher: Vec<Poly> = (1..logs).map(taylor).map(Poly::from_gaussians).collect();
    let mut inverse = vec![factor.clone()];
    for _ in 1..logs {
        // By Gauss's lemma the quotient by a primitive polynomial is integral.
        inverse.push(-&convolution(&higher, &inverse).exact_div(&q));
    }
    let multiplied = |series: &Vec<Vec<Gaussian>>| {
        let series: Vec<Poly> = series.iter().cloned().map(Poly::from_gaussians).collect();
        let order = |len| convolution(&series, &inverse[..len]).numerators().to_vec();
        (1..=logs).map(order).collect()
    };
    Some((
        (&leading * &factor).numerators().to_vec(),
        entries.iter().map(multiplied).collect(),
    ))
}

/// Σ a_k·b_(last − k).
fn convolution(a: &[Poly], b: &[Poly]) -> Poly {
    let products = a.iter().zip(b.iter().rev());
    products.fold(Poly::zero(), |sum, (a, b)| &sum + &(a * b))
}
