//! Rectangular splitting: the sum at a long point x, from a few of its powers.
//!
//! A block of m terms is a combination of x, …, x^m with short integers, and Horner's rule in x^m
//! joins the blocks. So N terms take m + N/m long products. A constant bounds m, which keeps the
//! memory linear in the precision.

use std::ops::Range;

use bigmul::Plan;
use midrad::{Complex, Mag, Real};
use prodtree::{Factors, exact_product};
use rug::{Assign, Integer};

use super::polynomial::IndexPolynomial;
use super::{TermRatio, exact};
use crate::Result;
use crate::context::Context;

const MOST_POWERS: u64 = 64;
/// From this precision on, a block is worth a thread of its own.
const PARALLEL_BITS: u64 = 1 << 15;

/// The powers that a sum of so many terms keeps.
pub(crate) fn power_count(terms: u64) -> u64 {
    (terms * 3 / 4).isqrt().clamp(1, MOST_POWERS)
}

/// Some terms a ≤ n < b of one block, relative to the coefficient before them, times q.
struct Combination {
    /// The products of p(n) and of q(n).
    p: Integer,
    q: Integer,
    /// For each weight, the real and perhaps the imaginary part, in the fixed point of the block.
    sums: Vec<Integer>,
    /// For each weight, the sum of the moduli of the integers that multiplied the powers.
    norms: Vec<Mag>,
}

/// The terms from the last to the first: factor i is the term `range.end - 1 - i`.
struct Blocks {
    p: IndexPolynomial,
    q: IndexPolynomial,
    weights: Vec<IndexPolynomial>,
    range: Range<u64>,
    /// The parts of x, …, x^m, times 2^`point`. Each is within `error` of the truth.
    powers: Vec<Vec<Integer>>,
    point: u64,
    error: Mag,
    /// For each block, the low bits of the powers that it does without.
    cuts: Vec<u64>,
}

impl Blocks {
    /// The block of a term, and its place there.
    fn place(&self, n: u64) -> (usize, usize) {
        let at = (n - self.range.start) as usize;
        (at / self.powers.len(), at % self.powers.len())
    }

    fn parts(&self) -> usize {
        self.powers[0].len()
    }
}

impl Factors for Blocks {
    type Product = Combination;

    fn identity(&self) -> Combination {
        Combination {
            p: 1.into(),
            q: 1.into(),
            sums: vec![Integer::new(); self.weights.len() * self.parts()],
            norms: vec![Mag::ZERO; self.weights.len()],
        }
    }

    fn factor(&self, i: u64) -> Combination {
        self.leaf(i..i + 1)
    }

    fn combine(&self, mut first: Combination, second: Combination) -> Combination {
        for (sum, later) in first.sums.iter_mut().zip(&second.sums) {
            *sum *= &second.q;
            *sum += later * &first.p;
        }
        let [p, q] = [&first.p, &second.q].map(Mag::from_integer);
        for (norm, later) in first.norms.iter_mut().zip(second.norms) {
            *norm = *norm * q + later * p;
        }
        first.p *= second.p;
        first.q *= second.q;
        first
    }

    fn leaf(&self, range: Range<u64>) -> Combination {
        let terms = self.range.end - range.end..self.range.end - range.start;
        let mut own = self.identity();
        let [mut value, mut factor, mut cut_power] = [const { Integer::new() }; 3];
        let mut prefixes = Vec::new();
        for n in terms.clone() {
            self.p.assign(n, &mut value);
            own.p *= &value;
            prefixes.push(own.p.clone());
        }
        for (n, mut coefficient) in terms.rev().zip(prefixes.into_iter().rev()) {
            coefficient *= &own.q;
            let (block, place) = self.place(n);
            for (part, power) in self.powers[place].iter().enumerate() {
                cut_power.assign(power >> self.cuts[block] as usize);
                for (k, weight) in self.weights.iter().enumerate() {
                    weight.assign(n, &mut value);
                    factor.assign(&coefficient * &value);
                    own.sums[k * self.parts() + part] += &cut_power * &factor;
                    if part == 0 {
                        own.norms[k] += Mag::from_integer(&factor);
                    }
                }
            }
            self.q.assign(n, &mut value);
            own.q *= &value;
        }
        own
    }

    /// As many terms as keep each factor of a power within a word.
    fn leaf_len(&self) -> u64 {
        let (p, q) = (self.p.bits(), self.q.bits());
        (1 + 64_u64.saturating_sub(p) / p.max(q).max(1)).min(8)
    }

    fn factor_bits(&self, i: u64) -> u64 {
        // A product with a short integer is worth a small part of a product of this length.
        (self.point - self.cuts[self.place(self.range.end - 1 - i).0]) / 64
    }
}

/// The sums from the current block on, relative to the term before it.
struct Horner<'a> {
    blocks: &'a Blocks,
    /// x^m.
    stride: Complex,
    sums: Vec<Complex>,
    /// Multiplies each sum by one number.
    plan: Plan,
}

impl Horner<'_> {
    fn absorb(&mut self, index: usize, block: Combination) {
        let (blocks, cut) = (self.blocks, self.blocks.cuts[index]);
        let (prec, unit) = (blocks.point - cut, cut as i64 - blocks.point as i64);
        // The cut adds less than one of its units to the error of a power.
        let error = blocks.error.mul_2exp(-(blocks.point as i64)) + Mag::pow2(unit);
        let later = midrad::dots(&self.plan, &self.sums, &[&self.stride], prec);
        let (mut parts, q) = (block.sums.into_iter(), exact(block.q));
        for ((sum, later), norm) in self.sums.iter_mut().zip(later).zip(block.norms) {
            let mut own = (parts.by_ref().take(blocks.parts()))
                .map(|part| Real::from_dyadic(part, unit).with_error(norm * error));
            let [re, im] = [(); 2].map(|()| own.next().unwrap_or(Real::zero()));
            *sum = Complex::new(re, im).add(&later.mul_integer(&block.p, prec), prec);
        }
        Complex::div_all(&mut self.sums, &q, prec);
    }
}

/// x, …, x^`count`. Each doubling shares one factor among its products.
fn powers(x: Complex, count: usize, prec: u64) -> Vec<Complex> {
    const AT_ONCE: usize = 8;
    let mut powers = vec![x];
    while powers.len() < count {
        let (known, mut plan) = (powers.len(), Plan::new());
        let new = known.min(count - known).min(AT_ONCE);
        for k in 0..new {
            plan.add(k, 0);
            plan.finish_sum();
        }
        powers.extend(midrad::dots(
            &plan,
            &powers[..new],
            &powers[known - 1..],
            prec,
        ));
    }
    powers
}

/// Σ w_k(n)·t(n)·x^(n − start + 1) over a range that is not empty, with an error of about
/// 2^-`prec` of the largest term or of 1, and a bound on the last t(n)·x^(n − start + 1).
///
/// `x` gives the point, which is not zero, with so many good bits.
pub(crate) fn sums_at(
    terms: &TermRatio,
    x: impl Fn(u64) -> Result<Complex>,
    range: Range<u64>,
    prec: u64,
    ctx: &Context,
) -> Result<(Vec<Complex>, Mag)> {
    let x = |bits| Ok::<_, crate::Error>(x(bits)?.mul_2exp(-(terms.shift as i64)));
    let indexed = |poly: &Vec<Integer>| IndexPolynomial::new(poly.clone(), range.end);
    let (p, q) = (indexed(&terms.p), indexed(&terms.q));
    let weights: Vec<_> = terms.weights.iter().map(indexed).collect();
    let (len, rough) = (range.end - range.start, x(64)?);
    let (count, modulus) = (power_count(len), rough.abs_upper());

    let (mut last, mut tops, mut value) = (Mag::ONE, Vec::new(), Integer::new());
    for first in range.clone().step_by(count as usize) {
        ctx.monitor().check()?;
        let mut top = Mag::ZERO;
        for n in first..range.end.min(first + count) {
            p.assign(n, &mut value);
            last = last * modulus * Mag::from_integer(&value);
            q.assign(n, &mut value);
            last = last / Mag::from_integer_down(&value);
            top = top.max(last);
        }
        tops.push(top);
    }
    // A block needs fewer bits by as many as its terms and all later ones lie below the largest.
    let peak = tops.iter().copied().fold(Mag::ONE, Mag::max).log2();
    let weight_bits = weights.iter().map(IndexPolynomial::bits).max();
    let needed = prec + weight_bits.unwrap_or(0);
    let mut later = Mag::ZERO;
    let cut = |top: &Mag| {
        later = later.max(*top);
        ((peak - later.log2()) as u64).min(needed) / 64 * 64
    };
    let mut cuts: Vec<u64> = tops.iter().rev().map(cut).collect();
    cuts.reverse();
    // Small powers lose bits to the fixed point, and each complex product half a bit to its box.
    let smallness = (-modulus.log2() * count as f64).max(0.0) as u64;
    let boxes = u64::from(!rough.is_real()) * (count + len / count) / 2;
    let point = needed + smallness + boxes + 16 + 2 * u64::from(len.ilog2());

    let parts = if rough.is_real() { 1 } else { 2 };
    let numbers = parts * (count + 16 * (1 + weights.len() as u64));
    ctx.require_memory((numbers * point / 8) as f64, "the powers of the point")?;
    let balls = powers(x(point)?, count as usize, point);
    let (stride, mut error) = (balls[balls.len() - 1].clone(), Mag::ZERO);
    let parts = if balls[0].is_real() { 1 } else { 2 };
    let mut fixed = |part: &Real| {
        let (integer, own_error) = part.to_fixed(point as i64);
        error = error.max(own_error);
        integer
    };
    let powers = (balls.into_iter())
        .map(|ball| {
            [ball.re(), ball.im()]
                .into_iter()
                .take(parts)
                .map(&mut fixed)
                .collect()
        })
        .collect();
    let blocks = Blocks {
        p,
        q,
        weights,
        range,
        powers,
        point,
        error,
        cuts,
    };
    let mut plan = Plan::new();
    for k in 0..blocks.weights.len() {
        plan.add(k, 0);
        plan.finish_sum();
    }
    let mut horner = Horner {
        blocks: &blocks,
        stride,
        sums: vec![Complex::zero(); blocks.weights.len()],
        plan,
    };
    ctx.monitor().expect(len);
    let block = |index: usize| {
        let first = index as u64 * count;
        exact_product(
            &blocks,
            len.saturating_sub(first + count)..len - first,
            ctx.monitor(),
        )
    };
    let mut current = block(blocks.cuts.len() - 1)?;
    for index in (1..blocks.cuts.len()).rev() {
        let (absorb, next) = (|| horner.absorb(index, current), || block(index - 1));
        current = match point >= PARALLEL_BITS && rayon::current_num_threads() > 1 {
            true => rayon::join(absorb, next).1?,
            false => (absorb(), next()).1?,
        };
    }
    horner.absorb(0, current);
    Ok((horner.sums, last))
}
