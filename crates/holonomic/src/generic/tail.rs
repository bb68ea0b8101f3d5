//! The tail of a series over a normed algebra, bounded from its residual and with no roots.
//!
//! With `z = x·t` the operator is `Σ θ^k·p_k(t)`, and `‖f‖` is the sum of the norms of the
//! coefficients of `f`. The proof is in `docs/bounds/generic.md`.

use midrad::Mag;
use midrad::rings::{BallRing, Embedding};
use ring_traits::{Elem, Ring};

use super::steps::{Steps, enclose};
use crate::context::Context;
use crate::{Error, ErrorKind, Result};

/// The lengths of approximate inverse to try. The last reaches about 1 - 2^-15 of a simple root.
const INVERSE_LENGTHS: [usize; 7] = [1 << 4, 1 << 6, 1 << 8, 1 << 10, 1 << 12, 1 << 14, 1 << 16];
/// The precision of the bound's own arithmetic.
const PRECISION: u64 = 192;

/// What bounds the tail after any number of terms.
pub(super) struct Tail<E> {
    embedding: E,
    /// At least `‖1/p_r‖`.
    inverse: Mag,
    /// At least `‖p_k/p_r‖`, for `k < r`.
    quotients: Vec<Mag>,
}

impl<E: Embedding> Tail<E> {
    /// Fails unless `1/p_r` is proved to converge at the point.
    pub fn new(steps: &Steps<E::Source>, embedding: &E, ctx: &Context) -> Result<Self> {
        let embedding = embedding.with_precision(PRECISION);
        let balls = embedding.target();
        let p = |k: usize| -> Vec<_> {
            let coefficient = |(j, b): (usize, &Vec<_>)| match b.get(k) {
                Some(c) => enclose(&embedding, &steps.times_point(c, &steps.leading, j)),
                None => balls.zero(),
            };
            steps
                .coefficients
                .iter()
                .enumerate()
                .map(coefficient)
                .collect()
        };
        let leading = p(steps.order);
        let mut v = vec![balls.midpoint(&balls.one())];
        for len in INVERSE_LENGTHS {
            ctx.monitor().check()?;
            if !extend_inverse(balls, &leading, &mut v, len) {
                break;
            }
            // p_r·v = 1 - e, where p_r(0)·v(0) = 1 up to the rounding of 1 itself.
            let constant = balls.sub(&balls.mul(&leading[0], &v[0]), &balls.one());
            let eta = balls.abs_upper(&constant) + product_norm(balls, &leading, &v, 1);
            if eta > Mag::pow2(-1) {
                continue;
            }
            // ‖f/p_r‖ = ‖f·v·(1 + e + e² + …)‖ ≤ ‖f·v‖/(1 - η)
            let over_leading = |norm: Mag| norm / Mag::ONE.sub_down(eta);
            let quotient = |k| over_leading(product_norm(balls, &p(k), &v, 0));
            return Ok(Self {
                inverse: over_leading(v.iter().map(|c| balls.abs_upper(c)).sum()),
                quotients: (0..steps.order).map(quotient).collect(),
                embedding,
            });
        }
        Err(Error::new(
            ErrorKind::Divergent,
            "the point is outside the disk that is free of singular points, or too near its rim",
        ))
    }

    /// At least `κ = Σ_{k<r} ‖p_k/p_r‖ / terms^(r-k)`. The bound needs `κ < 1`.
    pub fn kappa(&self, terms: u64) -> Mag {
        let terms = Mag::from_u64_down(terms);
        self.quotients
            .iter()
            .fold(Mag::ZERO, |sum, &norm| (sum + norm) / terms)
    }

    /// At least `‖Σ_{n ≥ terms} y(n)·x^n‖`, from the state at `n = terms ≥ r`; maybe infinite.
    pub fn bound(&self, steps: &Steps<E::Source>, terms: u64, state: &[Elem<E::Target>]) -> Mag {
        let (balls, depth) = (self.embedding.target(), steps.depth());
        // The residual has ρ(terms + m) = x^(m+1)/d·Σ_{j>m} b_j(terms + m)·state[j - m - 1].
        let residual = (0..depth).map(|m| {
            let n = terms + m as u64;
            let mut sum = balls.zero();
            for (j, earlier) in (m + 1..=depth).zip(state) {
                let b = steps.times_point(&steps.coefficient(j, n), &steps.leading, m + 1);
                balls.add_assign(&mut sum, &balls.mul(&enclose(&self.embedding, &b), earlier));
            }
            balls.abs_upper(&sum) / Mag::from_u64_down(n).pow_down(steps.order as u64)
        });
        let residual: Mag = residual.sum();
        if residual.is_zero() {
            // The partial sum solves the equation, and has the right first terms.
            return Mag::ZERO;
        }
        let margin = Mag::ONE.sub_down(self.kappa(terms));
        if margin.is_zero() {
            return Mag::INFINITY;
        }
        // ‖tail‖ ≤ ‖1/p_r‖·Σ ‖ρ(n)‖/n^r / (1 - κ)
        self.inverse * residual / margin
    }
}

/// Coefficient `n` of the product of two polynomials.
fn product_coefficient<B: Ring>(balls: &B, a: &[B::Elem], b: &[B::Elem], n: usize) -> B::Elem {
    let mut sum = balls.zero();
    for j in (n + 1).saturating_sub(b.len())..a.len().min(n + 1) {
        if !balls.is_zero(&a[j]) {
            balls.add_assign(&mut sum, &balls.mul(&a[j], &b[n - j]));
        }
    }
    sum
}

/// At least the norm of the terms of `a·b` from the power `from` on.
fn product_norm<B: BallRing>(balls: &B, a: &[B::Elem], b: &[B::Elem], from: usize) -> Mag {
    let norm = |n| balls.abs_upper(&product_coefficient(balls, a, b, n));
    (from..a.len() + b.len() - 1).map(norm).sum()
}

/// Extends the guess `v` at `1/p`, where `p(0) = 1`. Gives up once its terms are so large that
/// their rounding alone would spoil the proof.
fn extend_inverse<B: BallRing>(balls: &B, p: &[B::Elem], v: &mut Vec<B::Elem>, len: usize) -> bool {
    while v.len() < len {
        let next = balls.midpoint(&balls.neg(&product_coefficient(balls, p, v, v.len())));
        if balls.abs_upper(&next) > Mag::pow2(PRECISION as i64) {
            return false;
        }
        v.push(next);
    }
    true
}
