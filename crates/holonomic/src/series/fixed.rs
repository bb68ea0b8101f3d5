//! The recurrence in fixed point: all columns in one pass, with no allocation for a term.

use midrad::Mag;
use ring_traits::Gaussian;
use rug::integer::IntegerExt64;
use rug::{Assign, Integer};

use super::Rows;
use super::folded::{Folded, Values};
use super::relation::Layout;
use crate::exact::add_product;

/// Bounds the error of one coefficient, in units of the last place, with exact coefficients.
///
/// A shift and a division by a nonzero Gaussian integer each cut both parts: 2√2 < 3.
pub(super) const LOCAL_ERROR: u64 = 3;

/// Terms and sums, as integers over 2^bits.
pub(super) struct FixedSum<'a> {
    layout: &'a Layout,
    rows: Rows,
    bits: u64,
    /// The leading polynomial is divided by 2^shift, and the others are negated.
    values: Values,
    shift: usize,
    /// The index of the next term.
    pub n: u64,
    /// Term m is at m modulo the length.
    window: Vec<Vec<Gaussian>>,
    binomials: Vec<Integer>,
    sums: Vec<Gaussian>,
    scratch: Gaussian,
    norm: Integer,
}

impl<'a> FixedSum<'a> {
    pub fn new(folded: &Folded, layout: &'a Layout, rows: Rows, bits: u64) -> Self {
        let relation = &folded.relation;
        let parts = relation.leading.iter().flat_map(|c| [&c.re, &c.im]);
        let shift = parts.filter_map(|part| part.find_one(0)).min().unwrap_or(0) as usize;
        let prepared = relation.map(|lag, c| match lag {
            0 => Gaussian::new((&c.re >> shift).into(), (&c.im >> shift).into()),
            _ => Gaussian::new((-&c.re).into(), (-&c.im).into()),
        });
        let width = relation.dim * layout.lanes.len();
        let mut binomials = vec![Integer::new(); rows.count];
        binomials[0].assign(1);
        Self {
            layout,
            rows,
            bits,
            values: Values::new(&prepared, layout.logs()),
            shift,
            n: 0,
            window: vec![vec![Gaussian::default(); width]; relation.depth() + 1],
            binomials,
            sums: vec![Gaussian::default(); rows.total() * width],
            scratch: Gaussian::default(),
            norm: Integer::new(),
        }
    }

    /// Adds one term, and returns a length that none of its parts exceeds.
    pub fn advance(&mut self) -> u64 {
        let slot = (self.n % self.window.len() as u64) as usize;
        let mut term = std::mem::take(&mut self.window[slot]);
        self.right_side(slot, &mut term);
        self.solve(&mut term);

        let first = self.rows.first_of(self.n) * term.len();
        let rows = self.sums[first..].chunks_mut(term.len());
        for (sums, binomial) in rows.zip(&self.binomials) {
            for (sum, value) in sums.iter_mut().zip(&term) {
                sum.re += binomial * &value.re;
                if !value.im.is_zero() {
                    sum.im += binomial * &value.im;
                }
            }
        }
        for row in (1..self.binomials.len()).rev() {
            let (low, high) = self.binomials.split_at_mut(row);
            high[0] += &low[row - 1];
        }
        let length = term.iter().map(length).max().unwrap_or(0);
        self.window[slot] = term;
        self.values.advance();
        self.n += 1;
        length
    }

    fn right_side(&self, slot: usize, term: &mut [Gaussian]) {
        let (lanes, period) = (&self.layout.lanes, self.window.len());
        for value in term.iter_mut() {
            value.re.assign(0);
            value.im.assign(0);
        }
        for entry in &self.values.0.entries {
            let old = &self.window[(slot + period - entry.lag) % period][entry.col * lanes.len()..];
            let sums = term[entry.row * lanes.len()..].iter_mut();
            for (l, (sum, lane)) in sums.zip(lanes).enumerate() {
                for (c, old) in entry.poly.iter().zip(&old[l..l + lane.room]) {
                    add_product(sum, c.value(), old);
                }
            }
        }
    }

    /// Turns the right side into the term, as `plain::next_term` does.
    fn solve(&mut self, term: &mut [Gaussian]) {
        let (lanes, free) = (&self.layout.lanes, self.layout.multiplicity(self.n));
        let leading = &self.values.0.leading;
        if let Some(pivot) = leading
            .get(free)
            .map(|c| c.value())
            .filter(|c| !c.im.is_zero())
        {
            self.norm.assign(pivot.re.square_ref());
            self.norm += &pivot.im * &pivot.im;
        }
        for at in (0..term.len()).rev() {
            let lane = lanes[at % lanes.len()];
            if lane.power < free {
                let seed = self.layout.is_seed(self.n, at / lanes.len(), lane);
                term[at]
                    .re
                    .assign(Integer::from(seed) << self.bits as usize);
                term[at].im.assign(0);
                continue;
            }
            term.swap(at, at - free);
            let (low, higher) = term.split_at_mut(at + 1);
            let (value, scratch) = (&mut low[at], &mut self.scratch);
            if self.shift > 0 {
                value.re >>= self.shift;
                value.im >>= self.shift;
            }
            for (c, higher) in leading[free + 1..].iter().zip(&higher[..lane.room - 1]) {
                scratch.re.assign(-&higher.re);
                scratch.im.assign(-&higher.im);
                add_product(value, c.value(), scratch);
            }
            let pivot = leading[free].value();
            if pivot.im.is_zero() {
                value.re /= &pivot.re;
                value.im /= &pivot.re;
            } else {
                scratch.re.assign(&value.re * &pivot.re);
                scratch.re += &value.im * &pivot.im;
                scratch.im.assign(&value.im * &pivot.re);
                scratch.im -= &value.re * &pivot.im;
                value.re.assign(&scratch.re / &self.norm);
                value.im.assign(&scratch.im / &self.norm);
            }
        }
    }

    /// Upper bounds on the last terms, latest first, in units of the last place.
    pub fn last_sizes(&self) -> Vec<Mag> {
        let period = self.window.len() as u64;
        let size = |lag: u64| {
            let term = &self.window[((self.n + period - lag) % period) as usize];
            term.iter()
                .map(super::norms::modulus)
                .max()
                .unwrap_or(Mag::ZERO)
        };
        (1..period).map(size).collect()
    }

    pub fn into_sums(self) -> Vec<Gaussian> {
        self.sums
    }
}

fn length(value: &Gaussian) -> u64 {
    let (re, im) = (
        value.re.significant_bits_64(),
        value.im.significant_bits_64(),
    );
    re.max(im)
}
