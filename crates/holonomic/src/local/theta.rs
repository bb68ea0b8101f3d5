//! From an operator to its recurrence at a point, over any ring.

use ring_traits::{Gaussian, Gaussians, Ring};
use rug::Integer;

use super::operator::Operator;
use crate::exact::{Poly, Scalar};
use crate::series::{Entry, Relation};

/// The Taylor coefficients of an operator's polynomials, by block, derivative and power.
pub(super) type Shifted<T> = Vec<Vec<Vec<T>>>;

fn map_polys<T>(operator: &Operator, f: impl Fn(usize, &Poly) -> Vec<T>) -> Shifted<T> {
    let block = |polys: &[Poly]| polys.iter().enumerate().map(|(k, p)| f(k, p)).collect();
    operator
        .blocks
        .iter()
        .map(|b| block(&b.coefficients))
        .collect()
}

/// The operator in the variable w = `scale`·z, times a power of `scale` that keeps it integral.
fn rescaled(operator: &Operator, scale: &Integer) -> Shifted<Gaussian> {
    let excess = operator
        .blocks
        .iter()
        .flat_map(|b| b.coefficients.iter().enumerate());
    let excess = excess.filter_map(|(k, poly)| Some(poly.degree()? as i64 - k as i64));
    let excess = excess.max().unwrap_or(0);
    map_polys(operator, |k, poly| {
        let mut coefficients = poly.numerators().to_vec();
        if *scale != 1 && !poly.is_zero() {
            let lowest = excess + k as i64 + 1 - coefficients.len() as i64;
            let mut power = bigmul::pow(scale, lowest as u64);
            for (i, c) in coefficients.iter_mut().enumerate().rev() {
                *c = Gaussians.mul_integer(c, &power);
                if i > 0 {
                    power = bigmul::mul(&power, scale);
                }
            }
        }
        coefficients
    })
}

/// The operator at the point `numerator/scale`, in the variable `scale`·(z − point).
pub(super) fn shift<R: Ring>(
    ring: &R,
    operator: &Operator,
    numerator: &R::Elem,
    scale: &Integer,
    embed: impl Fn(&Gaussian) -> R::Elem,
) -> Shifted<R::Elem> {
    let shift = |poly: &Vec<Gaussian>| {
        let mut poly: Vec<R::Elem> = poly.iter().map(&embed).collect();
        for start in (0..poly.len()).take_while(|_| !ring.is_zero(numerator)) {
            for i in (start..poly.len() - 1).rev() {
                let product = ring.mul(&poly[i + 1], numerator);
                ring.add_assign(&mut poly[i], &product);
            }
        }
        poly
    };
    let blocks = rescaled(operator, scale);
    blocks
        .iter()
        .map(|block| block.iter().map(shift).collect())
        .collect()
}

/// [`shift`] over Z\[i\], in place.
pub(super) fn shift_rational(operator: &Operator, point: &Scalar) -> Shifted<Gaussian> {
    let (numerator, scale) = point.to_fraction();
    let numerator = Scalar::from(numerator);
    let mut blocks = rescaled(operator, &scale);
    for poly in blocks.iter_mut().flatten().filter(|_| !point.is_zero()) {
        let shifted = Poly::from_gaussians(std::mem::take(poly)).shift(&numerator);
        *poly = shifted.numerators().to_vec();
    }
    blocks
}

/// The first `count` Taylor coefficients, each as the value of a polynomial at the point.
pub(super) fn leading_part<T>(
    operator: &Operator,
    count: usize,
    value: impl Fn(&Poly) -> T,
) -> Shifted<T> {
    map_polys(operator, |_, poly| taylor_coefficients(poly, count, &value))
}

pub(super) fn taylor_coefficients<T>(
    poly: &Poly,
    count: usize,
    value: impl Fn(&Poly) -> T,
) -> Vec<T> {
    let mut poly = poly.clone();
    (1..=count.min(poly.numerators().len()))
        .map(|order| {
            let coefficient = value(&poly);
            poly = poly.derivative().scale(&Scalar::new((1, order), 0));
            coefficient
        })
        .collect()
}

/// Which series a recurrence is for: Σ u_n·t^(exponent + stride·n), near a root of the leading
/// coefficient whose multiplicity is `valuation`.
pub(super) struct Ansatz<'a, T> {
    pub valuation: usize,
    pub stride: usize,
    /// A numerator and a denominator.
    pub exponent: [&'a T; 2],
}

/// The powers of t that the operator shifts by, where its coefficient is not zero.
pub(super) fn lags<R: Ring>(
    ring: &R,
    block: &[Vec<R::Elem>],
    valuation: usize,
) -> impl Iterator<Item = usize> {
    let order = block.len() - 1;
    block.iter().enumerate().flat_map(move |(k, poly)| {
        let nonzero = poly.iter().enumerate().filter(|(_, c)| !ring.is_zero(c));
        nonzero.filter_map(move |(i, _)| (i + order).checked_sub(k + valuation))
    })
}

/// With t^k·D^k = θ(θ − 1)⋯(θ − k + 1), the operator times t^(r − valuation) is Σ_j R_j(θ)·t^j for
/// R_j(θ) = Σ_k a_(k, j + valuation − r + k)·(θ − j)(θ − j − 1)⋯(θ − j − k + 1).
///
/// Coefficients at j < 0 are not read: they vanish at a regular point.
pub(super) fn relation<R: Ring>(
    ring: &R,
    operator: &Operator,
    shifted: &Shifted<R::Elem>,
    ansatz: &Ansatz<R::Elem>,
) -> Relation<R::Elem> {
    let (order, [numerator, denominator]) = (operator.order(), ansatz.exponent);
    let scales = crate::series::powers(ring, denominator, order);
    let slope = ring.mul_integer(denominator, &ansatz.stride.into());
    let polynomial = |block: &[Vec<R::Elem>], lag: usize| {
        let mut poly: Vec<R::Elem> = Vec::with_capacity(order + 1);
        for k in (0..=order).rev() {
            // Horner's rule, with the factor denominator·(θ − lag − k) = offset + slope·n.
            let offset = ring.sub(numerator, &ring.mul_integer(denominator, &(lag + k).into()));
            poly.push(ring.zero());
            for i in (0..poly.len() - 1).rev() {
                if !ring.is_zero(&poly[i]) {
                    let raised = ring.mul(&poly[i], &slope);
                    ring.add_assign(&mut poly[i + 1], &raised);
                    poly[i] = ring.mul(&poly[i], &offset);
                }
            }
            let power = (lag + ansatz.valuation + k).checked_sub(order);
            if let Some(c) = power.and_then(|power| block[k].get(power)) {
                ring.add_assign(&mut poly[0], &ring.mul(c, &scales[order - k]));
            }
        }
        poly
    };
    let mut entries = Vec::new();
    for (place, block) in operator.blocks.iter().zip(shifted) {
        let mut lags: Vec<usize> = lags(ring, block, ansatz.valuation).collect();
        lags.sort_unstable();
        lags.dedup();
        entries.extend(lags.into_iter().filter(|&lag| lag > 0).map(|lag| Entry {
            lag: lag / ansatz.stride,
            row: place.row,
            col: place.col,
            poly: polynomial(block, lag),
        }));
    }
    Relation {
        dim: operator.dim,
        leading: polynomial(&shifted[0], 0),
        entries,
    }
}
