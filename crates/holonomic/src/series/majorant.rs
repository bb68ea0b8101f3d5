//! The bound on a solution whose residual is known: the source of every tail and rounding bound.
//!
//! Write the recurrence as L = Σ θ^k p_k(t) with p_r(0) = 1, and L·p_r⁻¹ = Σ Q_j(θ) t^j. Suppose
//! that w = O(t^N) and L·w = Q_0(θ)·q. Then y = p_r·w obeys y_n = q_n − Σ Q_j(n)/Q_0(n)·y_(n−j).
//! Let â_j ≥ n·|Q_j(n)/Q_0(n)| for n ≥ N and A ≥ Σ â_j Z^j. In the norm of [`norms`](super::norms),
//!
//! ‖w‖ ≤ ‖1/p_r‖ · min(exp A, 1/(1 − A/N)) · ‖q‖.
//!
//! The proof is in `docs/error-bounds.md`.

use midrad::{Complex, Mag};

use super::norms::{Norms, norms};
use super::relation::Relation;

/// No series is summed past this many terms.
pub(crate) const TERM_LIMIT: u64 = 1 << 36;
/// An exponent A this small costs so little that no later index is waited for.
const MILD_EXPONENT: u64 = 8;

pub(crate) struct Majorant {
    /// Upper bounds on the real parts of the roots of Q_0, falling.
    poles: Vec<i64>,
    /// The norm of ε: 1 with logarithms, else 0.
    epsilon: i64,
    /// The norms are taken at Z ≥ 1 + widening.
    widening: Mag,
    norms: Norms,
    /// For each entry, its lag and upper bounds on its coefficients over p_r(0).
    sizes: Vec<(usize, Vec<Mag>)>,
    depth: usize,
}

/// Bounds what follows term n − 1 from the sizes of the last terms.
pub(crate) struct Tail {
    /// The weight of |u_(n−1−i)| in the bound on ‖w‖, before the widening.
    reach: Vec<Mag>,
    spreads: Vec<Mag>,
}

impl Tail {
    /// Bounds Σ C(m, row)·|w_m|, for the solution w that goes on from terms of these sizes,
    /// latest first.
    pub fn bound(&self, sizes: impl IntoIterator<Item = Mag>, row: usize) -> Mag {
        let weighted = sizes.into_iter().zip(&self.reach);
        weighted.map(|(size, &reach)| size * reach).sum::<Mag>() * self.spreads[row]
    }

    /// The bound on the last row when the last terms have size 1.
    pub fn worst(&self) -> Mag {
        self.bound(std::iter::repeat(Mag::ONE), self.spreads.len() - 1)
    }
}

impl Majorant {
    /// `ratio` guesses log2 of the ratio of convergence. `None` if `bits` are too few.
    pub fn new(
        relation: &Relation<Complex>,
        poles: &[i64],
        logs: usize,
        ratio: f64,
        bits: u64,
    ) -> Option<Self> {
        let top = relation.top().abs_lower();
        if top.is_zero() || !relation.coefficients().all(Complex::is_finite) {
            return None;
        }
        let depth = relation.depth();
        let narrowness = (depth as f64).max(32.0).max(8.0 / -ratio.min(-1e-4));
        let widening = Mag::pow2(-(narrowness.log2().ceil() as i64));
        let size = |c: &Complex| c.abs_upper() / top;
        let mut poles = poles.to_vec();
        poles.sort_unstable_by(|a, b| b.cmp(a));
        Some(Self {
            poles,
            epsilon: i64::from(logs > 1),
            widening,
            norms: norms(relation, Mag::ONE + widening, 0.8 * ratio, bits)?,
            sizes: (relation.entries.iter())
                .map(|entry| (entry.lag, entry.poly.iter().map(size).collect()))
                .collect(),
            depth,
        })
    }

    /// The least index from which the bounds hold. It is past every mark.
    pub fn first_index(&self) -> u64 {
        (self.poles[0] + self.epsilon + 1).max(1) as u64
    }

    /// For k ≤ r, bounds (m + ε)^k/Q_0(m + ε) over all m ≥ n.
    ///
    /// Each root with real part at most c gives ‖1/(m − root + ε)‖ ≤ 1/(m − c − ‖ε‖), which falls,
    /// and (m + ‖ε‖)/(m − c − ‖ε‖) is monotonic with limit 1.
    pub fn weights(&self, n: u64) -> Vec<Mag> {
        if n < self.first_index() {
            return vec![Mag::INFINITY; self.poles.len() + 1];
        }
        let gap = |pole: &i64| Mag::from_u64_down((n as i64 - pole - self.epsilon) as u64);
        let mut weights = vec![Mag::ONE; self.poles.len() + 1];
        for (k, pole) in self.poles.iter().enumerate().rev() {
            weights[k] = weights[k + 1] / gap(pole);
        }
        let (numerator, mut paired) = (Mag::from_u64(n + self.epsilon as u64), Mag::ONE);
        for (k, pole) in self.poles.iter().enumerate() {
            paired *= (numerator / gap(pole)).max(Mag::ONE);
            weights[k + 1] *= paired;
        }
        weights
    }

    /// Bounds |Q_0(m)|·‖1/Q_0(m + ε)‖ ≤ Π (m − c)/(m − c − ‖ε‖) over all m ≥ n.
    pub fn log_factor(&self, n: u64) -> Mag {
        let factor = |pole: &i64| {
            let gap = (n as i64 - pole) as u64;
            Mag::from_u64(gap) / Mag::from_u64_down(gap - self.epsilon as u64)
        };
        self.poles.iter().map(factor).fold(Mag::ONE, |a, b| a * b)
    }

    /// A = Σ_k ‖p_k/p_r − its constant term‖ · sup m·(m + ε)^k/Q_0(m + ε).
    fn exponent(&self, weights: &[Mag]) -> Mag {
        let terms = self.norms.quotients.iter().zip(&weights[1..]);
        terms.map(|(&norm, &weight)| norm * weight).sum()
    }

    /// Bounds ‖w‖/‖q‖ for residuals that start at `n`.
    pub fn gain(&self, n: u64) -> Mag {
        if n < self.first_index() {
            return Mag::INFINITY;
        }
        let exponent = self.exponent(&self.weights(n));
        let slack = Mag::ONE.sub_down(exponent / Mag::from_u64_down(n));
        self.norms.inverse * exponent.exp().min(Mag::ONE / slack)
    }

    /// About the least index from which the gain is moderate, or `TERM_LIMIT`.
    pub fn settled(&self) -> u64 {
        let mut n = self.first_index();
        while n < TERM_LIMIT
            && self.exponent(&self.weights(n)) > Mag::from_u64(MILD_EXPONENT.max(n - n / 4))
        {
            n += 1 + n / 8;
        }
        n
    }

    /// Turns Σ |q_m| over m ≤ `last` into a bound on Σ C(m, row)·|w_m|/gain.
    ///
    /// For 0 < η ≤ Z − 1, C(m, row) ≤ (1 + η)^m/η^row and (1 + η)^last ≤ exp(η·last).
    pub fn spread(&self, last: u64, row: usize) -> Mag {
        let last = Mag::from_u64(last);
        let eta = (Mag::from_u64(row as u64) / last).min(self.widening);
        (eta * last).exp() / eta.pow_down(row as u64)
    }

    /// The bound on a series cut before term `n`. Its residual has only the terms
    /// q_m = Σ R_j(m + ε)/Q_0(m + ε)·u_(m−j) with m − j < n ≤ m.
    pub fn tail(&self, n: u64, rows: usize) -> Tail {
        let (weights, gain) = (self.weights(n), self.gain(n));
        let mut reach = vec![Mag::ZERO; self.depth];
        for (lag, sizes) in &self.sizes {
            let terms = sizes.iter().zip(&weights);
            reach[lag - 1] += terms.map(|(&size, &weight)| size * weight).sum::<Mag>() * gain;
        }
        for i in (1..self.depth).rev() {
            let further = reach[i];
            reach[i - 1] += further;
        }
        let last = n + self.depth as u64;
        Tail {
            reach,
            spreads: (0..rows).map(|row| self.spread(last, row)).collect(),
        }
    }

    /// Bounds ‖1/p_r‖, which is about how large rounding noise gets.
    pub fn inverse_norm(&self) -> Mag {
        self.norms.inverse
    }
}
