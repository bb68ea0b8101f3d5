//! From an operator to its recurrence at a point, over any ring.

use ring_traits::{Gaussian, Gaussians, Ring};
use rug::Integer;

use super::parts::{Block, Parts};
use crate::exact::{Poly, Scalar};
use crate::field::{Element, Elements, Polynomial};
use crate::series::{Entry, Relation, powers};

/// The Taylor coefficients of an operator's polynomials, by block, derivative and power.
pub(super) type Shifted<T> = Vec<Block<Vec<T>>>;

pub(super) fn map_polys<P, Q>(
    blocks: &[Block<P>],
    f: impl Fn(&Block<P>, usize, &P) -> Q,
) -> Vec<Block<Q>> {
    let block = |block: &Block<P>| Block {
        place: block.place,
        coefficients: block
            .coefficients
            .iter()
            .enumerate()
            .map(|(k, p)| f(block, k, p))
            .collect(),
    };
    blocks.iter().map(block).collect()
}

/// The operator in the variable w = `scale`·z. Each group is multiplied by the power of `scale` that
/// keeps it integral.
fn rescaled(parts: &Parts, groups: &[usize], scale: &Integer) -> Shifted<Gaussian> {
    let mut excess = vec![i64::MIN; groups.len()];
    for block in &parts.blocks {
        let own = block
            .coefficients
            .iter()
            .zip(0..)
            .filter_map(|(poly, k)| Some(poly.degree()? as i64 - k));
        let excess = &mut excess[groups[block.place.row]];
        *excess = own.fold(*excess, i64::max);
    }
    map_polys(&parts.blocks, |block, k, poly| {
        let mut coefficients = poly.numerators().to_vec();
        if *scale != 1 && !poly.is_zero() {
            let lowest = excess[groups[block.place.row]] + k as i64 + 1 - coefficients.len() as i64;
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

/// The operator at a point of a ring.
pub(super) fn shift<R: Ring>(
    ring: &R,
    parts: &Parts,
    point: &R::Elem,
    embed: impl Fn(&Gaussian) -> R::Elem,
) -> Shifted<R::Elem> {
    map_polys(&parts.blocks, |_, _, poly| {
        let mut poly: Vec<R::Elem> = poly.numerators().iter().map(&embed).collect();
        for start in (0..poly.len()).take_while(|_| !ring.is_zero(point)) {
            for i in (start..poly.len() - 1).rev() {
                let product = ring.mul(&poly[i + 1], point);
                ring.add_assign(&mut poly[i], &product);
            }
        }
        poly
    })
}

/// The operator at a point of Q(i), over Z\[i\], in the variable denominator·(z − point).
pub(super) fn shift_rational(parts: &Parts, groups: &[usize], point: &Scalar) -> Shifted<Gaussian> {
    let (numerator, scale) = point.to_fraction();
    let numerator = Scalar::from(numerator);
    let mut blocks = rescaled(parts, groups, &scale);
    for poly in blocks
        .iter_mut()
        .flat_map(|block| &mut block.coefficients)
        .filter(|_| !point.is_zero())
    {
        let shifted = Poly::from_gaussians(std::mem::take(poly)).shift(&numerator);
        *poly = shifted.numerators().to_vec();
    }
    blocks
}

/// The first `count` Taylor coefficients of exact blocks.
pub(super) fn leading_part(
    blocks: &[Block<Polynomial>],
    point: &Element,
    count: usize,
) -> Shifted<Element> {
    map_polys(blocks, |_, _, poly| poly.taylor(point, count))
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
/// Coefficients at j < 0 are not read: at a regular point they sum to zero. Each entry comes with the
/// place of its constant.
pub(super) fn entries<R: Ring>(
    ring: &R,
    shifted: &Shifted<R::Elem>,
    ansatz: &Ansatz<R::Elem>,
) -> Vec<(usize, Entry<R::Elem>)> {
    let (order, [numerator, denominator]) = (shifted[0].coefficients.len() - 1, ansatz.exponent);
    let scales = powers(ring, denominator, order);
    let slope = ring.mul_integer(denominator, &ansatz.stride.into());
    let polynomial = |block: &[Vec<R::Elem>], lag: usize| {
        let mut poly: Vec<R::Elem> = Vec::with_capacity(order + 1);
        for k in (0..=order).rev() {
            // Horner's rule, with the factor denominator·(θ − lag − k) = offset + slope·n.
            if poly.iter().any(|c| !ring.is_zero(c)) {
                let offset = ring.sub(numerator, &ring.mul_integer(denominator, &(lag + k).into()));
                poly.push(ring.zero());
                for i in (0..poly.len() - 1).rev() {
                    if !ring.is_zero(&poly[i]) {
                        let raised = ring.mul(&poly[i], &slope);
                        ring.add_assign(&mut poly[i + 1], &raised);
                        poly[i] = ring.mul(&poly[i], &offset);
                    }
                }
            } else {
                poly.push(ring.zero());
            }
            let power = (lag + ansatz.valuation + k).checked_sub(order);
            if let Some(c) = power.and_then(|power| block[k].get(power)) {
                ring.add_assign(&mut poly[0], &ring.mul(c, &scales[order - k]));
            }
        }
        poly
    };
    let mut entries = Vec::new();
    for Block {
        place,
        coefficients,
    } in shifted
    {
        let mut lags: Vec<usize> = lags(ring, coefficients, ansatz.valuation).collect();
        lags.sort_unstable();
        lags.dedup();
        entries.extend(lags.into_iter().map(|lag| {
            let poly = polynomial(coefficients, lag);
            let entry = Entry {
                lag: lag / ansatz.stride,
                row: place.row,
                col: place.col,
                shift: place.shift,
                poly,
            };
            (place.constant, entry)
        }));
    }
    entries
}

/// The exact recurrence, from the first `count` Taylor coefficients of exact blocks.
pub(super) fn exact_relation(
    (blocks, groups): (&[Block<Polynomial>], &[usize]),
    point: &Element,
    count: usize,
    ansatz: &Ansatz<Element>,
) -> Relation<Element> {
    let entries = entries(&Elements, &leading_part(blocks, point, count), ansatz);
    Relation::new(
        &Elements,
        groups,
        1,
        entries.into_iter().map(|(_, entry)| entry),
    )
}
