//! The bound on a solution whose residual is known, on which the tail and rounding bounds of an
//! equation's series rest.
//!
//! Write a diagonal block of the recurrence as L = Σ θ^k p_k(t) with p_r(0) = 1, and
//! L·p_r⁻¹ = Σ Q_j(θ) t^j. Suppose that w = O(t^N) and L·w = Q_0(θ)·q. Then y = p_r·w obeys
//! y_n = q_n − Σ Q_j(n)/Q_0(n)·y_(n−j). Let â_j ≥ n·|Q_j(n)/Q_0(n)| for n ≥ N and A ≥ Σ â_j Z^j. In
//! the norm of [`norms`](super::norms),
//!
//! ‖w‖ ≤ ‖1/p_r‖ · min(exp A, 1/(1 − A/N)) · ‖q‖.
//!
//! What a block reads from earlier blocks, and from lower powers of ε, is part of its residual.
//! The proof is in `docs/error-bounds.md`.

use std::collections::BTreeMap;

use midrad::{Complex, Mag};

use super::blocks::{balance, components};
use super::norms::Divisor;
use super::relation::{Entry, Relation};

/// No series is summed past this many terms.
pub(crate) const TERM_LIMIT: u64 = 1 << 36;

/// An exponent A this small costs so little that no later index is waited for.
const MILD_EXPONENT: u64 = 8;
/// Up to this index, it is worth waiting while a doubling saves so many bits between the blocks.
const PATIENT_INDEX: u64 = 256;
const PATIENT_BITS: i64 = 16;
/// Blocks are balanced for an index near 2 to this power.
const TYPICAL_INDEX_BITS: i64 = 5;

pub(crate) struct Majorant {
    groups: Vec<RowGroup>,
    /// Each after those that it reads.
    blocks: Vec<Cycle>,
    /// For each row, what it reads outside its block.
    couplings: Vec<Vec<Coupling>>,
    orders: usize,
    /// The norm of η: 1 with logarithms, else 0.
    eta: i64,
    /// The norms are taken at Z ≥ 1 + widening.
    widening: Mag,
    depth: usize,
}

/// Rows with the same Q_0 and p_r.
struct RowGroup {
    /// Upper bounds on the real parts of the roots of Q_0, falling.
    poles: Vec<i64>,
    divisor: Divisor,
    /// By lag from 1 on and by power of n, the largest row sum of the coefficients over p_r(0).
    sizes: BTreeMap<usize, Vec<Mag>>,
}

/// Rows that all depend on each other at ε = 0.
struct Cycle {
    group: usize,
    /// Each with its weight v: the norm of a vector is the largest ‖w_row‖/v.
    rows: Vec<(usize, Mag)>,
    /// ‖p_k/p_r‖ without its constant term, for k < r, as the largest weighted row sum.
    quotients: Vec<Mag>,
}

struct Coupling {
    col: usize,
    shift: usize,
    /// ‖p_k‖ for k ≤ r.
    norms: Vec<Mag>,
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

fn dot(sizes: &[Mag], weights: &[Mag]) -> Mag {
    sizes
        .iter()
        .zip(weights)
        .map(|(&size, &weight)| size * weight)
        .sum()
}

impl Majorant {
    /// `poles` are by group. `ratio` guesses log2 of the ratio of convergence. `None` if `bits` are
    /// too few.
    pub fn new(
        relation: &Relation<Complex>,
        poles: &[Vec<i64>],
        logs: usize,
        ratio: f64,
        bits: u64,
    ) -> Option<Self> {
        if !relation.coefficients().all(Complex::is_finite) {
            return None;
        }
        let depth = relation.depth();
        let narrowness = (depth as f64).max(32.0).max(8.0 / -ratio.min(-1e-4));
        let widening = Mag::pow2(-(narrowness.log2().ceil() as i64));
        let (z, cells) = (Mag::ONE + widening, relation.cells());
        let group = |(group, poles): (usize, &Vec<i64>)| {
            let mut poles = poles.clone();
            poles.sort_unstable_by(|a, b| b.cmp(a));
            let divisor = Divisor::new(relation, &cells, group, z, 0.8 * ratio, bits)?;
            Some(RowGroup {
                poles,
                divisor,
                sizes: BTreeMap::new(),
            })
        };
        let mut majorant = Self {
            groups: poles.iter().enumerate().map(group).collect::<Option<_>>()?,
            blocks: Vec::new(),
            couplings: Vec::new(),
            orders: relation.orders,
            eta: i64::from(logs > 1),
            widening,
            depth,
        };
        let reads = cells
            .keys()
            .filter(|cell| cell.2 == 0)
            .map(|cell| (cell.0, cell.1));
        let blocks = components(relation.dim(), reads);
        let mut places = vec![(0, 0); relation.dim()];
        for (block, rows) in blocks.iter().enumerate() {
            rows.iter()
                .enumerate()
                .for_each(|(at, &row)| places[row] = (block, at));
        }
        let mut inner = vec![Vec::new(); blocks.len()];
        for row in 0..relation.dim() {
            let group = &mut majorant.groups[relation.groups[row]];
            let top = relation.top(relation.groups[row]).abs_lower();
            let (mut couplings, mut row_sums) = (Vec::new(), BTreeMap::new());
            for (&(_, col, shift), entries) in cells.range((row, 0, 0)..(row + 1, 0, 0)) {
                let mut norms = vec![Mag::ZERO; group.poles.len() + 1];
                for Entry { lag, poly, .. } in entries {
                    let power = z.pow(*lag as u64);
                    let sums = row_sums
                        .entry(*lag)
                        .or_insert_with(|| vec![Mag::ZERO; poly.len()]);
                    for (k, c) in poly.iter().enumerate() {
                        let size = c.abs_upper() / top;
                        sums[k] += size;
                        norms[k] += size * power;
                    }
                }
                if shift > 0 || places[col].0 != places[row].0 {
                    couplings.push(Coupling { col, shift, norms });
                    continue;
                }
                let quotients = (0..group.poles.len()).map(|k| {
                    let constant =
                        (row == col).then(|| (0, &relation.leading[relation.groups[row]][k]));
                    let others = entries.iter().map(|entry| (entry.lag, &entry.poly[k]));
                    group.divisor.quotient(constant.into_iter().chain(others))[1]
                });
                inner[places[row].0].push((places[row].1, places[col].1, quotients.collect()));
            }
            for (lag, sums) in row_sums.into_iter().filter(|(lag, _)| *lag > 0) {
                let largest = group.sizes.entry(lag).or_insert_with(|| sums.clone());
                largest
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(largest, sum)| *largest = sum.max(*largest));
            }
            majorant.couplings.push(couplings);
        }
        let block = |(rows, cells): (Vec<usize>, Vec<_>)| {
            Cycle::new(relation.groups[rows[0]], rows, &cells)
        };
        majorant.blocks = blocks.into_iter().zip(inner).map(block).collect();
        Some(majorant)
    }

    /// The least index from which the bounds hold. It is past every mark.
    pub fn first_index(&self) -> u64 {
        let highest = self.groups.iter().map(|group| group.poles[0]).max();
        (highest.unwrap_or(0) + self.eta + 1).max(1) as u64
    }

    /// For k ≤ r, bounds (m + η)^k/Q_0(m + η) over all m ≥ n.
    ///
    /// Each root with real part at most c gives ‖1/(m − root + η)‖ ≤ 1/(m − c − ‖η‖), which falls,
    /// and (m + ‖η‖)/(m − c − ‖η‖) is monotonic with limit 1.
    pub fn weights(&self, group: usize, n: u64) -> Vec<Mag> {
        let poles = &self.groups[group].poles;
        if n as i64 <= poles[0] + self.eta || n == 0 {
            return vec![Mag::INFINITY; poles.len() + 1];
        }
        let gap = |pole: &i64| Mag::from_u64_down((n as i64 - pole - self.eta) as u64);
        let mut weights = vec![Mag::ONE; poles.len() + 1];
        for (k, pole) in poles.iter().enumerate().rev() {
            weights[k] = weights[k + 1] / gap(pole);
        }
        let (numerator, mut paired) = (Mag::from_u64(n + self.eta as u64), Mag::ONE);
        for (k, pole) in poles.iter().enumerate() {
            paired *= (numerator / gap(pole)).max(Mag::ONE);
            weights[k + 1] *= paired;
        }
        weights
    }

    fn all_weights(&self, n: u64) -> Vec<Vec<Mag>> {
        (0..self.groups.len())
            .map(|group| self.weights(group, n))
            .collect()
    }

    /// Bounds |Q_0(m)|·‖1/Q_0(m + η)‖ ≤ Π (m − c)/(m − c − ‖η‖) over all m ≥ n.
    pub fn log_factor(&self, n: u64) -> Mag {
        let factor = |pole: &i64| {
            let gap = (n as i64 - pole) as u64;
            Mag::from_u64(gap) / Mag::from_u64_down(gap - self.eta as u64)
        };
        let product =
            |group: &RowGroup| group.poles.iter().map(factor).fold(Mag::ONE, |a, b| a * b);
        self.groups.iter().map(product).fold(Mag::ONE, Mag::max)
    }

    /// Bounds ‖w‖/‖q‖ for residuals that start at `n`, in the norm of the largest component.
    pub fn gain(&self, n: u64) -> Mag {
        if n < self.first_index() {
            return Mag::INFINITY;
        }
        let (weights, dim) = (self.all_weights(n), self.couplings.len());
        let own_gain = |block: &Cycle| {
            let exponent = block.exponent(&weights);
            let slack = Mag::ONE.sub_down(exponent / Mag::from_u64_down(n));
            self.groups[block.group].divisor.inverse_norm() * exponent.exp().min(Mag::ONE / slack)
        };
        let gains: Vec<Mag> = self.blocks.iter().map(own_gain).collect();
        // Bounds on the components of w, for ‖q‖ = 1.
        let mut bounds = vec![Mag::ZERO; dim * self.orders];
        for order in 0..self.orders {
            for (block, &gain) in self.blocks.iter().zip(&gains) {
                let residual = |&(row, weight): &(usize, Mag)| {
                    let couplings = self.couplings[row].iter().filter(|c| c.shift <= order);
                    let read = couplings.map(|c| {
                        dot(&c.norms, &weights[block.group])
                            * bounds[(order - c.shift) * dim + c.col]
                    });
                    (Mag::ONE + read.sum::<Mag>()) / weight
                };
                let norm = gain * block.rows.iter().map(residual).fold(Mag::ZERO, Mag::max);
                block
                    .rows
                    .iter()
                    .for_each(|&(row, weight)| bounds[order * dim + row] = norm * weight);
            }
        }
        bounds.into_iter().fold(Mag::ZERO, Mag::max)
    }

    /// About the least index from which the gain is moderate, or `TERM_LIMIT`.
    pub fn settled(&self) -> u64 {
        let is_early = |n: u64| {
            let (weights, mild) = (
                self.all_weights(n),
                Mag::from_u64(MILD_EXPONENT.max(n - n / 4)),
            );
            self.blocks
                .iter()
                .any(|block| block.exponent(&weights) > mild)
        };
        let mut n = self.first_index();
        while n < TERM_LIMIT && is_early(n) {
            n += 1 + n / 8;
        }
        let is_coupled = self.couplings.iter().any(|couplings| !couplings.is_empty());
        while is_coupled
            && n < PATIENT_INDEX
            && self.gain(n) > self.gain(2 * n).mul_2exp(PATIENT_BITS)
        {
            n *= 2;
        }
        n
    }

    /// Turns Σ |q_m| over m ≤ `last` into a bound on Σ C(m, row)·|w_m|/gain.
    ///
    /// For 0 < s ≤ Z − 1, C(m, row) ≤ (1 + s)^m/s^row and (1 + s)^last ≤ exp(s·last).
    pub fn spread(&self, last: u64, row: usize) -> Mag {
        let last = Mag::from_u64(last);
        let step = (Mag::from_u64(row as u64) / last).min(self.widening);
        (step * last).exp() / step.pow_down(row as u64)
    }

    /// At least Z.
    pub fn radius(&self) -> Mag {
        Mag::ONE + self.widening
    }

    /// Bounds Σ C(m, row)·|w_m|/gain if each |q_m| is at most the largest of u_m and the terms that it
    /// reads, and Σ |u_m|·Z^m ≤ `norm`. Then ‖q‖ ≤ (s + 1)·Z^s·norm, and C(m, row) ≤ Z^m/(Z − 1)^row.
    pub fn reach_of(&self, norm: Mag, row: usize) -> Mag {
        let depth = self.depth as u64;
        Mag::from_u64(depth + 1) * self.radius().pow(depth) * norm
            / self.widening.pow_down(row as u64)
    }

    /// The bound on a series cut before term `n`. Its residual has only the terms
    /// q_m = Σ R_j(m + η)/Q_0(m + η)·u_(m−j) with m − j < n ≤ m.
    pub fn tail(&self, n: u64, rows: usize) -> Tail {
        let gain = self.gain(n);
        let mut reach = vec![Mag::ZERO; self.depth];
        for (group, weights) in self.groups.iter().zip(self.all_weights(n)) {
            for (lag, sizes) in &group.sizes {
                reach[lag - 1] = reach[lag - 1].max(dot(sizes, &weights) * gain);
            }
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

    /// About how large the noise of rounding gets by term `n`.
    pub fn noise(&self, n: u64) -> Mag {
        match (&self.groups[..], self.couplings.len() * self.orders) {
            ([group], 1) => group.divisor.inverse_norm(),
            _ => self.gain(n),
        }
    }

    pub(super) fn divisor(&self, group: usize) -> &Divisor {
        &self.groups[group].divisor
    }

    /// For each row, its block and log2 of its weight there.
    pub(super) fn places(&self) -> Vec<(usize, f64)> {
        let mut places = vec![(0, 0.0); self.couplings.len()];
        for (at, block) in self.blocks.iter().enumerate() {
            block
                .rows
                .iter()
                .for_each(|&(row, weight)| places[row] = (at, weight.log2()));
        }
        places
    }
}

impl Cycle {
    /// From the quotients of its cells, whose rows and columns count within the block.
    fn new(group: usize, rows: Vec<usize>, cells: &[(usize, usize, Vec<Mag>)]) -> Self {
        let typical = |(row, col, quotients): &(usize, usize, Vec<Mag>)| {
            let horner = |sum: Mag, &norm: &Mag| sum.mul_2exp(-TYPICAL_INDEX_BITS) + norm;
            (*row, *col, quotients.iter().fold(Mag::ZERO, horner))
        };
        let weights = balance(rows.len(), &cells.iter().map(typical).collect::<Vec<_>>());
        let largest_sum = |k: usize| {
            let mut sums = vec![Mag::ZERO; rows.len()];
            for (row, col, quotients) in cells {
                sums[*row] += quotients[k] * weights[*col] / weights[*row];
            }
            sums.into_iter().fold(Mag::ZERO, Mag::max)
        };
        Self {
            group,
            quotients: (0..cells.first().map_or(0, |cell| cell.2.len()))
                .map(largest_sum)
                .collect(),
            rows: rows.into_iter().zip(weights).collect(),
        }
    }

    /// A = Σ_k ‖p_k/p_r − its constant term‖ · sup m·(m + η)^k/Q_0(m + η).
    fn exponent(&self, weights: &[Vec<Mag>]) -> Mag {
        dot(&self.quotients, &weights[self.group][1..])
    }
}

#[cfg(test)]
mod tests {
    use super::{Cycle, Mag};

    #[test]
    fn the_quotients_of_a_cycle_bound_its_cells_in_the_weighted_norm() {
        let cells = [
            (0, 1, vec![Mag::pow2(60), Mag::ZERO]),
            (1, 0, vec![Mag::ZERO, Mag::ONE]),
        ];
        let cycle = Cycle::new(0, vec![0, 1], &cells);
        let weight = |row: usize| cycle.rows[row].1;
        assert!(weight(0) > weight(1).mul_2exp(1));
        for (row, col, quotients) in cells {
            for (own, &bound) in quotients.iter().zip(&cycle.quotients) {
                assert!(own.mul_down(weight(col)) <= bound * weight(row));
            }
        }
    }
}
