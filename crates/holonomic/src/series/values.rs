//! The coefficients of a recurrence at an index.

use bigmul::lanes::{Bound, Lanes};
use midrad::Mag;
use ring_traits::{Gaussian, Gaussians};
use rug::{Assign, Integer};

use super::relation::{Relation, divided_derivative};

pub(super) fn mag(bound: Bound) -> Mag {
    Mag::from_u64(bound.mantissa).mul_2exp(bound.shift as i64)
}

/// The shuffle that moves nothing.
pub(super) fn identity<L: Lanes>(lanes: L, width: usize) -> L::Shuffle {
    lanes.shuffle(&Vec::from_iter((0..width).map(|at| Some((at, false)))))
}

/// Stores the first coefficients of `poly(n + η)`, with no allocation once they have their size.
pub(super) fn expand_into(series: &mut [Gaussian], poly: &[Gaussian], n: u64) {
    let mut horner = |part: fn(&Gaussian) -> &Integer, place: fn(&mut Gaussian) -> &mut Integer| {
        series.iter_mut().for_each(|c| place(c).assign(0));
        let coefficients = poly.iter().rev().map(part).skip_while(|c| c.is_zero());
        for (done, c) in coefficients.enumerate() {
            for i in (0..series.len().min(done + 1)).rev() {
                let (lower, rest) = series.split_at_mut(i);
                let value = place(&mut rest[0]);
                *value *= n;
                *value += lower.last().map_or(c, part);
            }
        }
    };
    horner(|c| &c.re, |c| &mut c.re);
    horner(|c| &c.im, |c| &mut c.im);
}

/// For each entry and each power of η, its coefficient at n + η, as a polynomial in n.
pub(super) type Expansions = Vec<Vec<Vec<Gaussian>>>;

pub(super) fn expansions(relation: &Relation<Gaussian>, logs: usize) -> Expansions {
    let expand = |poly| {
        (0..logs)
            .map(|order| divided_derivative(&Gaussians, poly, order))
            .collect()
    };
    relation
        .entries
        .iter()
        .map(|entry| expand(&entry.poly))
        .collect()
}

/// 1 if the numbers are real, and else 2.
pub(super) fn parts<'a>(mut numbers: impl Iterator<Item = &'a Gaussian>) -> usize {
    1 + usize::from(numbers.any(|c| !c.im.is_zero()))
}

/// The opposites of all the entries at n + η, as factors. They are evaluated side by side.
pub(super) struct EntryValues<L: Lanes> {
    lanes: L,
    count: usize,
    pub parts: usize,
    /// For each power of n, its coefficient in each factor.
    coefficients: Vec<L::Row>,
    powers: Vec<Integer>,
    power_factors: L::Factors,
    identity: L::Shuffle,
    sum: L::Sum,
    pub values: L::Factors,
}

impl<L: Lanes> EntryValues<L> {
    pub fn new(lanes: L, entries: Expansions, parts: usize) -> Self {
        let (count, width) = (entries.len(), parts * entries.iter().flatten().count());
        let length = entries.iter().flatten().map(Vec::len).max().unwrap_or(0);
        let mut rows = vec![vec![Integer::new(); width]; length];
        for (at, series) in entries.into_iter().enumerate() {
            for (order, poly) in series.into_iter().enumerate() {
                for (row, c) in rows.iter_mut().zip(poly) {
                    for (part, value) in [c.re, c.im].into_iter().enumerate().take(parts) {
                        row[(order * parts + part) * count + at] = -value;
                    }
                }
            }
        }
        Self {
            lanes,
            count,
            parts,
            coefficients: rows.iter().map(|row| lanes.row(row)).collect(),
            powers: vec![1.into(); rows.len()],
            power_factors: Default::default(),
            identity: identity(lanes, width),
            sum: lanes.sum(width),
            values: Default::default(),
        }
    }

    pub fn evaluate(&mut self, n: u64) {
        for k in 1..self.powers.len() {
            let (lower, rest) = self.powers.split_at_mut(k);
            rest[0].assign(&lower[k - 1] * n);
        }
        let (lanes, terms) = (self.lanes, self.coefficients.iter().enumerate());
        lanes.set_factors(&mut self.power_factors, &self.powers);
        lanes.add(&mut self.sum, &self.identity, &self.power_factors, terms, 0);
        lanes.take_factors(&mut self.sum, &mut self.values);
    }

    /// Where an entry's factor is, for a `view` that is `parts` times the power of η, plus the part.
    pub fn place(&self, view: usize, entry: usize) -> usize {
        view * self.count + entry
    }

    /// At least the modulus of an entry's coefficient of η^order.
    pub fn modulus(&self, order: usize, entry: usize) -> Mag {
        let part = |part| {
            let place = self.place(order * self.parts + part, entry);
            mag(self.lanes.factor_bound(&self.values, place))
        };
        match self.parts {
            1 => part(0),
            _ => part(0).hypot(part(1)),
        }
    }
}
