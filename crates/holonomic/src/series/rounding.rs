//! How far the direct sum can carry its rounding errors.
//!
//! Each computed coefficient is within δ of what the true recurrence gives from the computed
//! earlier ones. The total error is linear in those local errors, so it splits in two. The errors
//! made before an index n0 are followed as radii up to n0, and by the tail bound from there. The
//! later ones are a residual, to which the majorant at n0 applies. All bounds here are for δ = 1.

use std::collections::VecDeque;

use bigmul::lanes::Lanes;
use midrad::Mag;
use prodtree::Monitor;
use ring_traits::Gaussian;

use super::folded::{Folded, modulus_lower};
use super::majorant::Majorant;
use super::norms::modulus;
use super::relation::Layout;
use super::values::{EntryValues, expand_into, expansions, parts};
use crate::Result;

#[derive(Clone)]
pub(super) struct Rounding {
    /// The index n0.
    pub switch: u64,
    /// For each row, the effect of the errors made before n0.
    early: Vec<Mag>,
    /// Bounds (n + 1)^r·|top coefficient/pivot at n| over all n at which something is computed.
    pub pivot_ratio: Mag,
}

impl Rounding {
    /// Picks the n0 up to `settled` that gives the least bound for about `terms` terms.
    pub fn new(
        lanes: impl Lanes,
        folded: &Folded,
        majorant: &Majorant,
        layout: &Layout,
        rows: usize,
        [settled, terms]: [u64; 2],
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut radii = Radii::new(lanes, folded, layout, rows);
        let mut candidate = |n: u64| -> Result<Self> {
            while radii.n < n {
                radii.advance();
                monitor.check()?;
            }
            Ok(radii.switch_here(majorant))
        };
        let cost = |rounding: &Self| rounding.bound(majorant, terms.max(rounding.switch), 0);
        let mut n = majorant.first_index();
        let mut best = candidate(n)?;
        while n < settled {
            n = settled.min(n + 2 + n / 6);
            let next = candidate(n)?;
            if cost(&next) <= cost(&best) {
                best = next;
            } else if next.early[0] > cost(&best).mul_2exp(16) && next.switch > 2 * best.switch {
                break;
            }
        }
        Ok(best)
    }

    /// Bounds Σ C(n, row)·|error_n| when the terms before `terms` ≥ n0 are rounded.
    ///
    /// From n0 on the residual is Q_0(n) times a local error, so ‖q_n‖ ≤ the log factor.
    pub fn bound(&self, majorant: &Majorant, terms: u64, row: usize) -> Mag {
        let residual = Mag::from_u64(terms - self.switch) * majorant.log_factor(self.switch);
        self.early[row] + residual * majorant.gain(self.switch) * majorant.spread(terms, row)
    }

    /// The same for local errors that are at most the largest of the terms that they come from, where
    /// each term is at most `largest` and Σ |u_n|·Z^n ≤ `norm`.
    pub fn in_proportion(&self, majorant: &Majorant, largest: Mag, norm: Mag, row: usize) -> Mag {
        let later = majorant.log_factor(self.switch)
            * majorant.gain(self.switch)
            * majorant.reach_of(norm, row);
        self.early[row] * largest + later
    }
}

/// The recurrence on absolute values, with one radius for each component and power of the logarithm.
struct Radii<'a, L: Lanes> {
    folded: &'a Folded,
    layout: &'a Layout,
    entries: EntryValues<L>,
    links: Vec<Vec<[usize; 3]>>,
    /// By group, as series in η.
    leading: Vec<Vec<Gaussian>>,
    n: u64,
    /// Latest first.
    window: VecDeque<Vec<Mag>>,
    depth: usize,
    /// Upper bounds on C(n, row), and on Σ C(m, row)·radius_m over m < n.
    binomials: Vec<Mag>,
    sums: Vec<Mag>,
    pivot_ratio: Mag,
}

impl<'a, L: Lanes> Radii<'a, L> {
    fn new(lanes: L, folded: &'a Folded, layout: &'a Layout, rows: usize) -> Self {
        let mut binomials = vec![Mag::ZERO; rows];
        binomials[0] = Mag::ONE;
        Self {
            folded,
            layout,
            entries: EntryValues::new(
                lanes,
                expansions(&folded.relation, layout.logs()),
                parts(folded.relation.coefficients()),
            ),
            links: folded.relation.links(),
            leading: vec![vec![Gaussian::default(); layout.logs()]; folded.relation.leading.len()],
            n: 0,
            window: VecDeque::new(),
            depth: folded.relation.depth(),
            binomials,
            sums: vec![Mag::ZERO; rows],
            pivot_ratio: Mag::ZERO,
        }
    }

    fn advance(&mut self) {
        let (logs, free) = (self.layout.logs(), self.layout.multiplicity(self.n));
        let (folded, relation) = (self.folded, &self.folded.relation);
        self.entries.evaluate(self.n);
        // For each group, the errors of an entry and of the leading polynomial, and the least pivot.
        let mut groups = Vec::with_capacity(self.leading.len());
        for (group, (series, poly)) in self.leading.iter_mut().zip(&relation.leading).enumerate() {
            expand_into(series, poly, self.n);
            let power = Mag::from_u64(self.n + 1).pow(poly.len() as u64 - 1);
            let spread = power * Mag::from_u64(poly.len() as u64);
            let (error, leading_error) = (folded.error * spread, folded.leading_error * spread);
            let pivot = series
                .get(free)
                .map_or(Mag::INFINITY, |c| modulus_lower(c).sub_down(leading_error));
            let top = modulus(relation.top(group)) + folded.leading_error;
            self.pivot_ratio = self.pivot_ratio.max(power * top / pivot);
            groups.push((error, leading_error, pivot));
        }
        let sizes: Vec<Mag> = (0..relation.entries.len() * logs * usize::from(free < logs))
            .map(|at| self.entries.modulus(at % logs, at / logs))
            .collect();
        // A given term is rounded, and a marked coefficient is exact.
        let seed = if self.layout.is_given {
            Mag::ONE
        } else {
            Mag::ZERO
        };
        let (mut radii, mut right) = (vec![seed; self.links.len() * logs], vec![Mag::ZERO; logs]);
        for (component, links) in self.links.iter().enumerate().filter(|_| free < logs) {
            let group = relation.group(component);
            let (error, leading_error, pivot) = groups[group];
            right.fill(Mag::ZERO);
            for &[entry, lag, read] in links {
                let Some(old) = lag
                    .checked_sub(1)
                    .map_or(Some(&radii), |back| self.window.get(back))
                else {
                    continue;
                };
                for i in 0..logs {
                    let size = sizes[entry * logs + i] + error;
                    for k in i..logs {
                        right[k - i] += size * old[read * logs + k];
                    }
                }
            }
            let radii = &mut radii[component * logs..];
            for k in (free..logs).rev() {
                let mut sum = right[k - free];
                for i in 1..logs - k {
                    sum += (modulus(&self.leading[group][free + i]) + leading_error) * radii[k + i];
                }
                radii[k] = sum / pivot + Mag::ONE;
            }
        }
        let largest = largest(&radii);
        for row in (0..self.sums.len()).rev() {
            self.sums[row] += self.binomials[row] * largest;
            if row > 0 {
                let below = self.binomials[row - 1];
                self.binomials[row] += below;
            }
        }
        self.window.truncate(self.depth - 1);
        self.window.push_front(radii);
        self.n += 1;
    }

    fn switch_here(&self, majorant: &Majorant) -> Rounding {
        let (n, relation) = (self.n, &self.folded.relation);
        let tail = majorant.tail(n, self.sums.len());
        let sizes = || self.window.iter().map(|radii| largest(radii));
        let early = self.sums.iter().enumerate();
        // (m + 1)^r/|Q_0(m)| ≤ (1 + 1/n)^r·m^r/|Q_0(m)| for m ≥ n.
        let widening = (Mag::from_u64(n + 1) / Mag::from_u64_down(n)).pow(relation.degree() as u64);
        let later =
            |(group, poly): (usize, &Vec<_>)| widening * majorant.weights(group, n)[poly.len() - 1];
        Rounding {
            switch: n,
            early: early
                .map(|(row, &sum)| sum + tail.bound(sizes(), row))
                .collect(),
            pivot_ratio: relation
                .leading
                .iter()
                .enumerate()
                .map(later)
                .fold(self.pivot_ratio, Mag::max),
        }
    }
}

fn largest(radii: &[Mag]) -> Mag {
    radii.iter().copied().max().unwrap_or(Mag::ZERO)
}
