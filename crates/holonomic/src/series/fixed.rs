//! The recurrence in fixed point: all columns in one pass, with no allocation for a term.

use bigmul::Prepared;
use midrad::Mag;
use ring_traits::{Gaussian, Gaussians, Ring};
use rug::{Assign, Integer};

use super::Rows;
use super::pivot::{Pivot, straightened};
use super::relation::{Layout, Relation};
use super::values::{Factor, Index, Multipliers, Polynomial, expansions};

/// Terms wait to be added to the sums until there are this many.
const BATCH: usize = 32;

/// Terms and sums, as integers over 2^bits.
pub(super) struct FixedSum<'a> {
    layout: &'a Layout,
    rows: Rows,
    bits: u64,
    /// The opposite of the recurrence, and its values at the present index.
    polys: Relation<Polynomial>,
    values: Relation<Factor>,
    /// For each component, the entries that make it.
    entries_of: Vec<Vec<usize>>,
    index: Index,
    pivot: Pivot,
    /// The index of the next term, and of the first that is not in the sums.
    pub n: u64,
    summed: u64,
    /// Term m is at m modulo the length, with its binomials and a bound on its size.
    window: Vec<Vec<Factor>>,
    weights: Vec<Vec<Prepared>>,
    sizes: Vec<Mag>,
    binomials: Vec<Integer>,
    sums: Vec<Gaussian>,
    multipliers: Multipliers,
    scratch: Gaussian,
}

impl<'a> FixedSum<'a> {
    pub fn new(relation: &Relation<Gaussian>, layout: &'a Layout, rows: Rows, bits: u64) -> Self {
        let relation = straightened(relation);
        let polys = expansions(&relation.map(|_, c| Gaussians.neg(c)), layout.logs());
        let (width, period) = (
            relation.dim * layout.lanes.len(),
            Self::period(relation.depth()),
        );
        let mut entries_of = vec![Vec::new(); relation.dim];
        for (at, entry) in relation.entries.iter().enumerate() {
            entries_of[entry.row].push(at);
        }
        let mut binomials = vec![Integer::new(); rows.count];
        binomials[0].assign(1);
        Self {
            layout,
            rows,
            bits,
            values: polys.map(|_, _| Factor::default()),
            polys,
            entries_of,
            index: Index::default(),
            pivot: Pivot::new(&relation.leading, layout.logs()),
            n: 0,
            summed: 0,
            window: vec![vec![Factor::default(); width]; period],
            weights: vec![vec![Prepared::default(); rows.count]; BATCH],
            sizes: vec![Mag::ZERO; period],
            binomials,
            sums: vec![Gaussian::default(); rows.total() * width],
            multipliers: Multipliers::default(),
            scratch: Default::default(),
        }
    }

    /// The terms that are kept.
    pub fn period(depth: usize) -> usize {
        BATCH.max(depth + 1)
    }

    /// Adds one term, and returns a bound on its coefficients, in units of the last place.
    pub fn advance(&mut self) -> Mag {
        let (lanes, free) = (&self.layout.lanes, self.layout.multiplicity(self.n));
        let (period, slot) = (
            self.window.len(),
            (self.n % self.window.len() as u64) as usize,
        );
        self.evaluate(free);

        // As in `plain::next_term`, power k of the right side fixes power k + free.
        let (multipliers, value) = (&mut self.multipliers, &mut self.scratch);
        let mut size = Mag::ZERO;
        for (component, entries) in self.entries_of.iter().enumerate() {
            for (l, lane) in lanes.iter().enumerate().rev() {
                let at = component * lanes.len() + l;
                if lane.power < free {
                    let seed = self.layout.is_seed(self.n, component, *lane);
                    value.re.assign(Integer::from(seed) << self.bits as usize);
                    value.im.assign(0);
                } else {
                    let mut sum = multipliers.sum();
                    for entry in entries.iter().map(|&entry| &self.values.entries[entry]) {
                        let old = if slot >= entry.lag {
                            slot
                        } else {
                            slot + period
                        } - entry.lag;
                        let old = &self.window[old][entry.col * lanes.len() + l - free..];
                        for (c, old) in entry.poly.iter().zip(&old[..lane.room + free]) {
                            sum.add(c, old);
                        }
                    }
                    let higher = &self.window[slot][at + 1..at + lane.room];
                    for (c, higher) in self.values.leading[free + 1..].iter().zip(higher) {
                        sum.add(c, higher);
                    }
                    self.pivot.divide(sum, value);
                }
                size = size.max(Mag::from_integer(&value.re) + Mag::from_integer(&value.im));
                multipliers.prepare(value, &mut self.window[slot][at]);
            }
        }
        self.sizes[slot] = size;

        let weights = &mut self.weights[self.n as usize % BATCH];
        for row in (0..self.binomials.len()).rev() {
            multipliers
                .re
                .prepare(&self.binomials[row], &mut weights[row]);
            if let ([.., below], [binomial, ..]) = self.binomials.split_at_mut(row) {
                *binomial += &*below;
            }
        }
        self.n += 1;
        if self.n - self.summed == BATCH as u64 {
            self.add_to_sums();
        }
        size
    }

    fn evaluate(&mut self, free: usize) {
        self.index.set(self.n);
        self.pivot.set(&mut self.index, free);
        let entries = self.polys.entries.iter().zip(&mut self.values.entries);
        let entries = entries.flat_map(|(polys, values)| polys.poly.iter().zip(&mut values.poly));
        let leading = self
            .polys
            .leading
            .iter()
            .zip(&mut self.values.leading)
            .skip(1);
        for (poly, value) in entries.chain(leading) {
            self.index.factor(poly, value);
        }
    }

    fn add_to_sums(&mut self) {
        let (period, width) = (self.window.len() as u64, self.window[0].len());
        let stride = 1 + usize::from(self.rows.mirrored);
        let value = &mut self.scratch;
        for first in (self.summed..self.n).take(stride) {
            let waiting = (first..self.n).step_by(stride);
            let waiting: Vec<_> = waiting
                .map(|m| {
                    (
                        &self.weights[m as usize % BATCH],
                        &self.window[(m % period) as usize],
                    )
                })
                .collect();
            let rows = self.sums[self.rows.first_of(first) * width..].chunks_mut(width);
            for (row, totals) in rows.take(self.rows.count).enumerate() {
                for (at, total) in totals.iter_mut().enumerate() {
                    let mut sum = self.multipliers.sum();
                    for (weights, term) in &waiting {
                        sum.add_real(&weights[row], &term[at]);
                    }
                    sum.finish(value);
                    Gaussians.add_assign(total, value);
                }
            }
        }
        self.summed = self.n;
    }

    /// Upper bounds on the last terms, latest first, in units of the last place.
    pub fn last_sizes(&self) -> Vec<Mag> {
        let period = self.window.len() as u64;
        (1..period)
            .map(|lag| self.sizes[((self.n + period - lag) % period) as usize])
            .collect()
    }

    pub fn into_sums(mut self) -> Vec<Gaussian> {
        self.add_to_sums();
        self.sums
    }
}
