//! The recurrence in fixed point: all columns side by side, with no allocation for a term.

use bigmul::lanes::Lanes;
use midrad::Mag;
use ring_traits::Gaussian;
use rug::{Assign, Integer};

use super::Rows;
use super::cleared::cleared;
use super::packing::{Batch, RowShape, batches, packed};
use super::pivot::{Pivot, straightened};
use super::relation::{Layout, Relation};
use super::solver::{Solver, count_bits};
use super::values::{EntryValues, Expansions, expansions, mag, parts};

/// Terms wait to be added to the sums until there are this many.
const BATCH: usize = 16;

/// The terms that are kept.
pub(super) fn period(depth: usize) -> usize {
    BATCH.max(depth + 1)
}

/// Terms and sums, as integers over 2^bits.
pub(super) struct FixedSum<'a, L: Lanes> {
    lanes: L,
    shape: RowShape<'a>,
    rows: Rows,
    bits: u64,
    entries: EntryValues<L>,
    /// Entries that do not vary with the index.
    steady: Option<EntryValues<L>>,
    /// The leading polynomial and the entries that take over there.
    past_marks: Option<(Vec<Gaussian>, Expansions)>,
    /// The given terms, in fixed point.
    given: Vec<Vec<Gaussian>>,
    batches: Vec<Vec<Batch>>,
    /// The group of each row, and the pivot of each group.
    groups: Vec<usize>,
    pivots: Vec<Pivot>,
    /// For each shift that a batch has.
    views: Vec<Vec<L::Shuffle>>,
    solver: Solver<L>,
    /// The index of the next term, and of the first that is not in the sums.
    pub n: u64,
    summed: u64,
    /// Term m is at m modulo the length, with a bound on its size.
    window: Vec<Vec<L::Row>>,
    sizes: Vec<Mag>,
    /// C(n, row), and those of the waiting terms.
    binomials: Vec<Integer>,
    weights: Vec<Integer>,
    weight_factors: L::Factors,
    sums: Vec<L::Sum>,
}

impl<'a, L: Lanes> FixedSum<'a, L> {
    pub fn new(
        lanes: L,
        relation: &Relation<Gaussian>,
        layout: &'a Layout,
        rows: Rows,
        given: Vec<Vec<Gaussian>>,
        bits: u64,
    ) -> Self {
        let relation = straightened(relation);
        let expansions = expansions(&relation, layout.logs());
        let past_marks = cleared(&relation, &expansions, layout.logs());
        let parts = parts(relation.coefficients().chain(given.iter().flatten()));
        let (batches, [varying, steady]) = batches(&relation, expansions, past_marks.is_none());
        let steady = (!steady.is_empty()).then(|| {
            let mut entries = EntryValues::new(lanes, steady, parts);
            entries.evaluate(0);
            entries
        });
        let shape = RowShape {
            layout,
            parts,
            packed: packed(&relation),
        };
        let mut views: Vec<Vec<_>> = (0..shape.packed).map(|_| Vec::new()).collect();
        for shift in batches.iter().flatten().map(|batch| batch.shift).chain([0]) {
            if views[shift].is_empty() {
                views[shift] = shape.views(lanes, shift, 0);
            }
        }
        let (width, period, count) = (shape.width(), period(relation.depth()), batches.len());

        let mut binomials = vec![Integer::new(); rows.count];
        binomials[0].assign(1);
        Self {
            lanes,
            shape,
            rows,
            bits,
            given,
            batches,
            groups: relation.groups.clone(),
            pivots: relation
                .leading
                .iter()
                .map(|poly| Pivot::new(poly, layout.logs()))
                .collect(),
            views,
            solver: Solver::new(lanes, parts, width),
            entries: EntryValues::new(lanes, varying, parts),
            steady,
            past_marks,
            n: 0,
            summed: 0,
            window: vec![vec![L::Row::default(); count]; period],
            sizes: vec![Mag::ZERO; period],
            binomials,
            weights: vec![Integer::new(); BATCH * rows.count],
            weight_factors: Default::default(),
            sums: (0..rows.total() * count)
                .map(|_| lanes.sum(width))
                .collect(),
        }
    }

    /// Adds one term, and returns a bound on its coefficients, in units of the last place.
    pub fn advance(&mut self) -> Mag {
        let RowShape { layout, parts, .. } = self.shape;
        let free = layout.multiplicity(self.n);
        let slot = (self.n % self.window.len() as u64) as usize;
        if let Some((leading, entries)) = self.past_marks.take_if(|_| self.n == layout.past_marks())
        {
            self.entries = EntryValues::new(self.lanes, entries, parts);
            self.pivots = vec![Pivot::new(&leading, 1)];
        }
        if free < layout.logs() {
            self.solve(slot, free);
        }
        if free > 0 {
            self.seed(slot, free);
        }
        let bounds = self.window[slot]
            .iter()
            .map(|row| mag(self.lanes.row_bound(row)));
        let largest = bounds.max().unwrap_or(Mag::ZERO);
        // The modulus is at most √2 times the larger part.
        self.sizes[slot] = if parts == 1 {
            largest
        } else {
            largest + largest.mul_2exp(-1)
        };

        let waiting = (self.n - self.summed) as usize * self.rows.count;
        self.weights[waiting..][..self.rows.count].clone_from_slice(&self.binomials);
        for row in (1..self.binomials.len()).rev() {
            let (lower, rest) = self.binomials.split_at_mut(row);
            rest[0] += &lower[row - 1];
        }
        self.n += 1;
        if self.n - self.summed == BATCH as u64 {
            self.add_to_sums();
        }
        self.sizes[slot]
    }

    /// As in `plain::next_term`, power k of the right side fixes power k + free.
    fn solve(&mut self, slot: usize, free: usize) {
        self.entries.evaluate(self.n);
        self.pivots
            .iter_mut()
            .for_each(|pivot| pivot.set(self.n, free));
        let raising = (free > 0).then(|| self.shape.views(self.lanes, 0, free));
        let groups = self.groups.iter().cycle();
        for ((row, batches), &group) in self.batches.iter().enumerate().zip(groups) {
            let pivot = &self.pivots[group];
            let allowed = Solver::<L>::allowed_error(pivot);
            // The sums share the error that is allowed.
            let sums = self.views[0].len() * batches.len().max(1);
            let tolerance = allowed.saturating_sub(count_bits(sums));
            for batch in batches {
                let steady = self.steady.as_ref().filter(|_| batch.is_steady);
                let entries = steady.unwrap_or(&self.entries);
                for (view, shuffle) in self.views[batch.shift].iter().enumerate() {
                    let terms = batch.links.iter().map(|&[entry, lag, col]| {
                        let wrapped = if slot < lag { self.window.len() } else { 0 };
                        (
                            entries.place(view, entry),
                            &self.window[slot + wrapped - lag][col],
                        )
                    });
                    (self.lanes).add(
                        &mut self.solver.sum,
                        shuffle,
                        &entries.values,
                        terms,
                        tolerance,
                    );
                }
            }
            let views = raising.as_ref().unwrap_or(&self.views[0]);
            self.solver
                .divide(pivot, views, allowed, &mut self.window[slot][row]);
        }
    }

    /// Sets the free coefficients of the term.
    fn seed(&mut self, slot: usize, free: usize) {
        let RowShape { layout, parts, .. } = self.shape;
        let (count, lanes) = (self.batches.len(), layout.lanes.len());
        for (first, row) in self.window[slot].iter_mut().enumerate() {
            let mut values = self.lanes.integers(row);
            values.resize(self.shape.width(), Integer::new());
            for (at, values) in values.chunks_mut(parts).enumerate() {
                let (component, lane) = (at / lanes * count + first, layout.lanes[at % lanes]);
                if let Some(given) = self.given.get_mut(self.n as usize) {
                    let c = std::mem::take(&mut given[component * lanes + at % lanes]);
                    values.swap_with_slice(&mut [c.re, c.im][..parts]);
                } else if lane.power < free {
                    values.fill(Integer::new());
                    values[0] = Integer::from(layout.is_seed(self.n, component, lane))
                        << self.bits as usize;
                }
            }
            *row = self.lanes.row(&values);
        }
    }

    fn add_to_sums(&mut self) {
        let (period, dim) = (self.window.len() as u64, self.batches.len());
        let (stride, count) = (1 + usize::from(self.rows.mirrored), self.rows.count);
        self.lanes
            .set_factors(&mut self.weight_factors, &self.weights);
        for first in (self.summed..self.n).take(stride) {
            let sums = self.sums[self.rows.first_of(first) * dim..]
                .iter_mut()
                .take(count * dim);
            for (at, sum) in sums.enumerate() {
                let (row, component) = (at / dim, at % dim);
                let terms = (first..self.n).step_by(stride).map(|m| {
                    let place = (m - self.summed) as usize * count + row;
                    (place, &self.window[(m % period) as usize][component])
                });
                (self.lanes).add(sum, &self.views[0][0], &self.weight_factors, terms, 0);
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
        let RowShape {
            layout,
            parts,
            packed,
        } = self.shape;
        let (count, lanes) = (self.batches.len(), layout.lanes.len());
        let mut sums = vec![Gaussian::default(); self.sums.len() * packed * lanes];
        let mut row = L::Row::default();
        for (place, sum) in self.sums.iter_mut().enumerate() {
            self.lanes.shift(sum, 0, &mut row);
            for (at, value) in self.lanes.integers(&row).into_iter().enumerate() {
                let (order, lane) = (at / parts / lanes, at / parts % lanes);
                let component = (place / count * packed + order) * count + place % count;
                let sum = &mut sums[component * lanes + lane];
                *(if at % parts == 0 {
                    &mut sum.re
                } else {
                    &mut sum.im
                }) = value;
            }
        }
        sums
    }
}
