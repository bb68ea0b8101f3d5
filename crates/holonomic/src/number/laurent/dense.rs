//! Power series as the lists of their first coefficients. Each result is as long as its shortest
//! operand, and each of its coefficients is one sum of products.

use super::form::AtomPolynomial;
use crate::exact::Scalar;

fn over(n: usize) -> Scalar {
    Scalar::new((1, n as u64), 0)
}

/// Σ a_k·b_(n-k), over the k that both lists reach.
fn convolution(a: &[AtomPolynomial], b: &[AtomPolynomial], n: usize) -> AtomPolynomial {
    let range = (n + 1).saturating_sub(b.len())..a.len().min(n + 1);
    AtomPolynomial::dot(range.map(|k| (&a[k], &b[n - k])))
}

/// The list without its final zeros.
fn trimmed(a: &[AtomPolynomial]) -> &[AtomPolynomial] {
    &a[..a
        .iter()
        .rposition(|c| !c.is_empty())
        .map_or(0, |last| last + 1)]
}

pub(super) fn mul(a: &[AtomPolynomial], b: &[AtomPolynomial]) -> Vec<AtomPolynomial> {
    let (length, a, b) = (a.len().min(b.len()), trimmed(a), trimmed(b));
    (0..length).map(|n| convolution(a, b, n)).collect()
}

/// The quotient, for a `b` whose first coefficient is not zero.
pub(super) fn div(a: &[AtomPolynomial], b: &[AtomPolynomial]) -> Vec<AtomPolynomial> {
    let (mut quotient, inverse) = (Vec::new(), b[0].inv());
    for (n, c) in a.iter().enumerate().take(b.len()) {
        let rest = c.sub(&convolution(&quotient, b, n));
        quotient.push(
            rest.ratio(&b[0])
                .map_or_else(|| rest.mul(&inverse), AtomPolynomial::from),
        );
    }
    quotient
}

/// ε times the derivative.
pub(super) fn theta(a: &[AtomPolynomial]) -> Vec<AtomPolynomial> {
    (0..)
        .zip(a)
        .map(|(k, c): (i64, _)| c.scaled(&k.into()))
        .collect()
}

/// The series that starts with `first`, and of which `a` is the [`theta`].
pub(super) fn integral(first: AtomPolynomial, a: &[AtomPolynomial]) -> Vec<AtomPolynomial> {
    let rest = a
        .iter()
        .enumerate()
        .skip(1)
        .map(|(k, c)| c.scaled(&over(k)));
    [first].into_iter().chain(rest).collect()
}

/// exp(a - a₀), from θy = θa·y.
pub(super) fn exp(a: &[AtomPolynomial]) -> Vec<AtomPolynomial> {
    let (slope, mut value) = (theta(trimmed(a)), vec![AtomPolynomial::from(1)]);
    for n in 1..a.len() {
        value.push(convolution(&slope, &value, n).scaled(&over(n)));
    }
    value
}

/// log(a/a₀), for an a₀ that is not zero.
pub(super) fn log(a: &[AtomPolynomial]) -> Vec<AtomPolynomial> {
    integral(AtomPolynomial::default(), &div(&theta(a), a))
}

/// The sine and the cosine of `a`, from their values at a₀. `sign` is 1 if they are hyperbolic,
/// and else -1.
pub(super) fn sin_cos(
    a: &[AtomPolynomial],
    first: [AtomPolynomial; 2],
    sign: i64,
) -> [Vec<AtomPolynomial>; 2] {
    let (slope, [mut sin, mut cos]) = (theta(trimmed(a)), first.map(|value| vec![value]));
    for n in 1..a.len() {
        let change = convolution(&slope, &sin, n);
        sin.push(convolution(&slope, &cos, n).scaled(&over(n)));
        cos.push(change.scaled(&(&over(n) * &sign.into())));
    }
    [sin, cos]
}

/// Σ outer_k·(a - a₀)^k over k ≥ 1.
pub(super) fn compose(outer: &[AtomPolynomial], a: &[AtomPolynomial]) -> Vec<AtomPolynomial> {
    let mut step = a.to_vec();
    step[0] = AtomPolynomial::default();
    let mut pairs = vec![Vec::new(); a.len()];
    let mut power = step.clone();
    for c in &outer[1..] {
        for (pairs, own) in pairs
            .iter_mut()
            .zip(&power)
            .filter(|(_, own)| !own.is_empty())
        {
            pairs.push((c, own.clone()));
        }
        power = mul(&power, &step);
    }
    let sum = |pairs: &Vec<(&AtomPolynomial, AtomPolynomial)>| {
        AtomPolynomial::dot(pairs.iter().map(|(c, own)| (*c, own)))
    };
    pairs.iter().map(sum).collect()
}
