//! From an operator to its recurrence at a point, over any ring.

use midrad::Complex;
use ring_traits::{Gaussian, Gaussians, Plan, Ring};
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

/// The operator at a ball.
pub(super) fn shift(parts: &Parts, point: &Complex, prec: u64) -> Shifted<Complex> {
    let powers = ball_powers(point, parts.degree(), prec);
    map_polys(&parts.blocks, |_, _, poly| {
        taylor_balls(poly.numerators(), &powers, prec)
    })
}

/// The powers up to `last`. Each product of rectangles may widen them, so the chains are kept short.
fn ball_powers(point: &Complex, last: usize, prec: u64) -> Vec<Complex> {
    let mut powers = vec![Complex::one(), point.clone()];
    for k in 2..=last {
        powers.push(powers[k / 2].mul(&powers[k - k / 2], prec));
    }
    powers
}

/// Coefficient j is Σ_k C(k, j)·a_k·point^(k − j). Each product has a short factor, and a sparse
/// polynomial has few.
fn taylor_balls(poly: &[Gaussian], powers: &[Complex], prec: u64) -> Vec<Complex> {
    let mut terms: Vec<(usize, Gaussian)> = poly.iter().cloned().enumerate().collect();
    terms.retain(|(_, a)| !Gaussians.is_zero(a));
    let coefficient = |j: usize| {
        let (mut plan, mut left, mut right) = (Plan::new(), Vec::new(), Vec::new());
        terms.retain(|(k, _)| *k >= j);
        for (k, a) in &mut terms {
            plan.add(left.len(), left.len());
            left.push(Complex::from(a.clone()));
            right.push(&powers[*k - j]);
            for part in [&mut a.re, &mut a.im] {
                *part *= *k - j;
                part.div_exact_u_mut(j as u32 + 1);
            }
        }
        plan.finish_sum();
        midrad::dots(&plan, &left, &right, prec).swap_remove(0)
    };
    (0..poly.len()).map(coefficient).collect()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hypergeometric::tests::Random;

    #[test]
    fn a_shift_by_a_ball_contains_the_exact_shift() {
        let mut random = Random(5);
        for len in (0..40).chain([150]) {
            let mut part =
                |size: u64| (random.below(2 * size) as i64 - size as i64) * random.below(2) as i64;
            let poly = Poly::from_gaussians(
                (0..len)
                    .map(|_| Gaussian::new(part(99).into(), part(9).into()))
                    .collect(),
            );
            let above = Scalar::from(Gaussian::new(part(30).into(), part(30).into()));
            let point = &above * &Scalar::from(21).inv().unwrap();
            let powers = ball_powers(&point.to_ball(100), len, 100);
            let (balls, exact) = (
                taylor_balls(poly.numerators(), &powers, 100),
                poly.shift(&point),
            );
            assert_eq!(balls.len(), exact.numerators().len());
            for (j, ball) in balls.iter().enumerate() {
                assert!(
                    ball.contains(&exact.coefficient(j).to_ball(900)),
                    "{len} {j}"
                );
                assert!(ball.rad().log2() < 1.7 * len as f64 - 85.0, "{len} {j}");
            }
        }
    }
}
