//! The recurrence in fixed point: all columns side by side, with no allocation for a term.

use bigmul::lanes::Lanes;
use midrad::Mag;
use ring_traits::Gaussian;
use rug::{Assign, Integer};

use super::Rows;
use super::cleared::cleared;
use super::pivot::{Pivot, straightened};
use super::relation::{Layout, Relation};
use super::solver::{Solver, count_bits};
use super::values::{Entries, Expansions, expansions, mag, parts};

/// Terms wait to be added to the sums until there are this many.
const BATCH: usize = 16;

/// The terms that are kept.
pub(super) fn period(depth: usize) -> usize {
    BATCH.max(depth + 1)
}

/// Terms and sums, as integers over 2^bits. A row holds the parts of each lane of one component.
pub(super) struct FixedSum<'a, L: Lanes> {
    lanes: L,
    layout: &'a Layout,
    rows: Rows,
    bits: u64,
    entries: Entries<L>,
    /// The leading polynomial and the entries that take over there.
    past_marks: Option<(Vec<Gaussian>, Expansions)>,
    /// The given terms, in fixed point.
    given: Vec<Vec<Gaussian>>,
    links: Vec<Vec<[usize; 3]>>,
    /// The group of each row, and the pivot of each group.
    groups: Vec<usize>,
    pivots: Vec<Pivot>,
    views: Vec<L::Shuffle>,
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

/// The shuffles that multiply by 1 and by i, for each power of η, and then raise the powers of the
/// logarithm by `raised`.
fn views<L: Lanes>(lanes: L, layout: &Layout, parts: usize, raised: usize) -> Vec<L::Shuffle> {
    let view = |view: usize| {
        let (order, turned) = (view / parts, view % parts);
        let source = |at: usize| {
            let (l, part) = (at / parts, at % parts);
            let is_read = layout.lanes[l].power >= raised && order < layout.lanes[l].room;
            is_read.then(|| {
                (
                    (l + order - raised) * parts + (part ^ turned),
                    turned > part,
                )
            })
        };
        lanes.shuffle(&Vec::from_iter((0..layout.lanes.len() * parts).map(source)))
    };
    (0..(layout.logs() - raised) * parts).map(view).collect()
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
        let entries = Entries::new(lanes, expansions, parts);
        let (width, period) = (entries.parts * layout.lanes.len(), period(relation.depth()));

        let mut binomials = vec![Integer::new(); rows.count];
        binomials[0].assign(1);
        Self {
            lanes,
            layout,
            rows,
            bits,
            given,
            links: relation.links(),
            groups: relation.groups.clone(),
            pivots: relation
                .leading
                .iter()
                .map(|poly| Pivot::new(poly, layout.logs()))
                .collect(),
            views: views(lanes, layout, entries.parts, 0),
            solver: Solver::new(lanes, entries.parts, width),
            entries,
            past_marks,
            n: 0,
            summed: 0,
            window: vec![vec![L::Row::default(); relation.components()]; period],
            sizes: vec![Mag::ZERO; period],
            binomials,
            weights: vec![Integer::new(); BATCH * rows.count],
            weight_factors: Default::default(),
            sums: (0..rows.total() * relation.components())
                .map(|_| lanes.sum(width))
                .collect(),
        }
    }

    /// Adds one term, and returns a bound on its coefficients, in units of the last place.
    pub fn advance(&mut self) -> Mag {
        let (free, parts) = (self.layout.multiplicity(self.n), self.entries.parts);
        let slot = (self.n % self.window.len() as u64) as usize;
        if let Some((leading, entries)) = self
            .past_marks
            .take_if(|_| self.n == self.layout.past_marks())
        {
            self.entries = Entries::new(self.lanes, entries, parts);
            self.pivots = vec![Pivot::new(&leading, 1)];
        }
        if free < self.layout.logs() {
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
        let raising = (free > 0).then(|| views(self.lanes, self.layout, self.entries.parts, free));
        for ((component, entries), &group) in self
            .links
            .iter()
            .enumerate()
            .zip(self.groups.iter().cycle())
        {
            let pivot = &self.pivots[group];
            let allowed = Solver::<L>::allowed_error(pivot);
            let tolerance = allowed.saturating_sub(count_bits(self.views.len()));
            for (view, shuffle) in self.views.iter().enumerate() {
                let terms = entries.iter().map(|&[entry, lag, col]| {
                    let wrapped = if slot < lag { self.window.len() } else { 0 };
                    (
                        self.entries.place(view, entry),
                        &self.window[slot + wrapped - lag][col],
                    )
                });
                (self.lanes).add(
                    &mut self.solver.sum,
                    shuffle,
                    &self.entries.values,
                    terms,
                    tolerance,
                );
            }
            let views = raising.as_ref().unwrap_or(&self.views);
            self.solver
                .divide(pivot, views, allowed, &mut self.window[slot][component]);
        }
    }

    /// Sets the free coefficients of the term.
    fn seed(&mut self, slot: usize, free: usize) {
        let (layout, parts) = (self.layout, self.entries.parts);
        for (component, row) in self.window[slot].iter_mut().enumerate() {
            if let Some(given) = self.given.get_mut(self.n as usize) {
                let own = given[component * layout.lanes.len()..]
                    .iter_mut()
                    .take(layout.lanes.len());
                let values = own
                    .map(std::mem::take)
                    .flat_map(|c| [c.re, c.im].into_iter().take(parts));
                *row = self.lanes.row(&values.collect::<Vec<_>>());
                continue;
            }
            let mut values = self.lanes.integers(row);
            values.resize(layout.lanes.len() * parts, Integer::new());
            for (lane, values) in layout.lanes.iter().zip(values.chunks_mut(parts)) {
                if lane.power < free {
                    values.fill(Integer::new());
                    values[0] = Integer::from(layout.is_seed(self.n, component, *lane))
                        << self.bits as usize;
                }
            }
            *row = self.lanes.row(&values);
        }
    }

    fn add_to_sums(&mut self) {
        let (period, dim) = (self.window.len() as u64, self.links.len());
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
                (self.lanes).add(sum, &self.views[0], &self.weight_factors, terms, 0);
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
        let (mut row, mut sums) = (L::Row::default(), Vec::new());
        for sum in &mut self.sums {
            self.lanes.shift(sum, 0, &mut row);
            let mut values = self.lanes.integers(&row).into_iter();
            while let Some(re) = values.next() {
                let im = (self.entries.parts == 2).then(|| values.next()).flatten();
                sums.push(Gaussian::new(re, im.unwrap_or_default()));
            }
        }
        sums
    }
}
