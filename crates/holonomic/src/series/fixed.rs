//! The recurrence in fixed point: all columns side by side, with no allocation for a term.

use bigmul::lanes::{Lanes, length};
use midrad::Mag;
use ring_traits::Gaussian;
use rug::{Assign, Integer};

use super::Rows;
use super::pivot::{Pivot, straightened};
use super::relation::{Layout, Relation};
use super::values::{Entries, mag};

/// Bounds the error of a computed coefficient, in units of the last place.
///
/// In each part the division errs by under 1.8, and the two sums before it by under 1/16 each.
/// And √2·(1.8 + 1/8) < 3.
pub(super) const LOCAL_ERROR: u64 = 3;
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
    /// For each component, the entries that make it, each with its lag and the component it reads.
    entries_of: Vec<Vec<[usize; 3]>>,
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

/// The shuffles that multiply by 1 and by i, for each power of ε, and then raise the powers of the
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

/// The bits of a count, so that it is below 2 to that power.
fn count_bits(count: usize) -> u64 {
    u64::from(count.ilog2()) + 1
}

impl<'a, L: Lanes> FixedSum<'a, L> {
    pub fn new(
        lanes: L,
        relation: &Relation<Gaussian>,
        layout: &'a Layout,
        rows: Rows,
        bits: u64,
    ) -> Self {
        let relation = straightened(relation);
        let entries = Entries::new(lanes, &relation, layout.logs());
        let (width, period) = (entries.parts * layout.lanes.len(), period(relation.depth()));
        let mut entries_of = vec![Vec::new(); relation.dim];
        for (at, entry) in relation.entries.iter().enumerate() {
            entries_of[entry.row].push([at, entry.lag, entry.col]);
        }
        let mut binomials = vec![Integer::new(); rows.count];
        binomials[0].assign(1);
        Self {
            lanes,
            layout,
            rows,
            bits,
            entries_of,
            views: views(lanes, layout, entries.parts, 0),
            solver: Solver {
                lanes,
                parts: entries.parts,
                pivot: Pivot::new(&relation.leading, layout.logs()),
                sum: lanes.sum(width),
                numerators: Vec::new(),
                factors: Default::default(),
                right_side: Default::default(),
            },
            entries,
            n: 0,
            summed: 0,
            window: vec![vec![L::Row::default(); relation.dim]; period],
            sizes: vec![Mag::ZERO; period],
            binomials,
            weights: vec![Integer::new(); BATCH * rows.count],
            weight_factors: Default::default(),
            sums: (0..rows.total() * relation.dim)
                .map(|_| lanes.sum(width))
                .collect(),
        }
    }

    /// Adds one term, and returns a bound on its coefficients, in units of the last place.
    pub fn advance(&mut self) -> Mag {
        let (free, parts) = (self.layout.multiplicity(self.n), self.entries.parts);
        let slot = (self.n % self.window.len() as u64) as usize;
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
        self.solver.pivot.set(self.n, free);
        let raising = (free > 0).then(|| views(self.lanes, self.layout, self.entries.parts, free));
        let allowed = self.solver.allowed_error();
        let tolerance = allowed.saturating_sub(count_bits(self.views.len()));
        for (component, entries) in self.entries_of.iter().enumerate() {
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
                .divide(views, allowed, &mut self.window[slot][component]);
        }
    }

    /// Sets the free coefficients of the term.
    fn seed(&mut self, slot: usize, free: usize) {
        let (layout, parts) = (self.layout, self.entries.parts);
        for (component, row) in self.window[slot].iter_mut().enumerate() {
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
        let (period, dim) = (self.window.len() as u64, self.entries_of.len());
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

/// Multiplies the right side of the recurrence by the inverse of its leading coefficient.
struct Solver<L: Lanes> {
    lanes: L,
    parts: usize,
    pivot: Pivot,
    /// The right side, and then its product with the numerators.
    sum: L::Sum,
    right_side: L::Row,
    numerators: Vec<Integer>,
    factors: L::Factors,
}

impl<L: Lanes> Solver<L> {
    /// The greatest e ≥ 0 for which an error of 2^(e+1) in the right side moves the term by under
    /// 1/16. At 0 the right side must be exact.
    fn allowed_error(&self) -> u64 {
        let Pivot {
            numerators,
            denominator,
            ..
        } = &self.pivot;
        let parts = numerators.iter().flat_map(|c| [&c.re, &c.im]);
        let longest = parts.map(length).max();
        let norm_bits = longest.map_or(0, |bits| bits + count_bits(2 * numerators.len()));
        length(denominator).saturating_sub(norm_bits + 6)
    }

    fn divide(&mut self, views: &[L::Shuffle], allowed: u64, term: &mut L::Row) {
        let (lanes, pivot) = (self.lanes, &self.pivot);
        if !pivot.numerators.is_empty() {
            let shift = lanes.shift(&mut self.sum, allowed, &mut self.right_side);
            self.numerators.resize_with(views.len(), Integer::new);
            for (c, parts) in pivot
                .numerators
                .iter()
                .zip(self.numerators.chunks_mut(self.parts))
            {
                for (target, part) in parts.iter_mut().zip([&c.re, &c.im]) {
                    target.assign(part << shift as usize);
                }
            }
            lanes.set_factors(&mut self.factors, &self.numerators);
            let tolerance = length(&pivot.denominator).saturating_sub(5 + count_bits(views.len()));
            for (view, shuffle) in views.iter().enumerate() {
                let term = std::iter::once((view, &self.right_side));
                lanes.add(&mut self.sum, shuffle, &self.factors, term, tolerance);
            }
        }
        lanes.divide(&mut self.sum, &pivot.denominator, term);
    }
}
