//! A finite sum of a scalar series, which may diverge. The caller bounds what is left out.

use std::collections::VecDeque;
use std::ops::Range;

use midrad::rings::Balls;
use midrad::{Complex, Mag};
use prodtree::{Accumulator, truncated_product};
use ring_traits::{Plan, Series, Units};
use rug::Integer;

use super::Rows;
use super::exact::ExactRelation;
use super::plain::next_term;
use super::relation::{Layout, Relation, expand_at, powers};
use super::steps::{Product, Steps};
use crate::context::Context;
use crate::{Algorithm, Error, Result};

/// Shorter chunks cost more to apply than to make.
const SHORTEST_CHUNK: u64 = 4096;

pub(crate) struct Partial {
    /// Σ C(n, row)·u_n over n < end, by row and lane.
    pub sums: Vec<Complex>,
    /// By n − end and lane, bounds on the left side of the recurrence if the later terms are zero.
    pub residual: Vec<Vec<Mag>>,
}

/// The terms before `end`, which is past the marks. With an exact form, a tree takes those past them.
pub(crate) fn partial_sum(
    (relation, exact): (&Relation<Complex>, Option<&ExactRelation>),
    layout: &Layout,
    (rows, end): (usize, u64),
    prec: u64,
    ctx: &Context,
) -> Result<Partial> {
    let (ring, lanes, depth) = (Balls::complex(prec), layout.lanes.len(), relation.depth());
    let mut terms = VecDeque::from(vec![vec![Complex::zero(); lanes]; depth]);
    let mut sums = vec![Complex::zero(); rows * lanes];
    let start = exact.map_or(end, |_| layout.past_marks());
    ctx.monitor().expect(end - start);
    for n in 0..start {
        ctx.monitor().check()?;
        let term = next_term(&ring, relation, layout, n, &terms)
            .unwrap_or_else(|| vec![Complex::indeterminate(); lanes]);
        for (sums, row) in sums.chunks_mut(lanes).zip(0..) {
            let binomial = Integer::from(n).binomial(row);
            for (sum, value) in sums.iter_mut().zip(&term) {
                *sum = sum.add(&value.mul_integer(&binomial, prec), prec);
            }
        }
        terms.pop_back();
        terms.push_front(term);
    }
    let mut terms: Vec<Complex> = terms.into_iter().flatten().collect();
    let algorithm = match (exact, ctx.algorithm()) {
        (None, _) => Algorithm::Direct,
        (_, Algorithm::Exact) => Algorithm::Exact,
        _ => Algorithm::Truncated,
    };
    if let Some(exact) = exact {
        let count = Rows {
            count: rows,
            mirrored: false,
        };
        let steps = Steps::new(exact, layout.logs(), count);
        let scales = powers(&ring, &exact.ratio(prec, ctx)?, depth - 1);
        let scaled = |(at, term): (usize, &Complex)| term.mul(&scales[at / lanes], prec);
        let mut state = State {
            exact,
            steps: &steps,
            layout,
            terms: terms.iter().enumerate().map(scaled).collect(),
            sums,
            chunk_bits: match algorithm {
                Algorithm::Exact => (end - start).saturating_mul(steps.entry_bits(end)),
                _ => (prec + prec / 2).max(SHORTEST_CHUNK),
            },
            prec,
            ctx,
            failure: None,
        };
        let bytes = steps.len() as f64 * state.chunk_bits as f64 / 2.0;
        ctx.require_memory(bytes, "the product tree")?;
        truncated_product(&steps, start..end, &mut state, ctx.monitor())?;
        state.failure.map_or(Ok(()), Err)?;
        let unscaled = |(at, term): (usize, &Complex)| term.div(&scales[at / lanes], 64);
        terms = state.terms.iter().enumerate().map(unscaled).collect();
        sums = state.sums;
    }
    ctx.record_series(algorithm, end, prec);
    Ok(Partial {
        sums,
        residual: residual(relation, layout, &terms, end),
    })
}

/// From the last terms, latest first.
fn residual(
    relation: &Relation<Complex>,
    layout: &Layout,
    terms: &[Complex],
    end: u64,
) -> Vec<Vec<Mag>> {
    let (ring, lanes) = (Balls::complex(64), layout.lanes.len());
    let mut residual = vec![vec![Mag::ZERO; lanes]; relation.depth()];
    for entry in &relation.entries {
        for (ahead, sizes) in residual[..entry.lag].iter_mut().enumerate() {
            let series = expand_at(&ring, &entry.poly, end + ahead as u64, layout.logs());
            let old = &terms[(entry.lag - 1 - ahead) * lanes..];
            for (l, lane) in layout.lanes.iter().enumerate() {
                for (c, old) in series[..lane.room].iter().zip(&old[l..]) {
                    sizes[l] += c.abs_upper() * old.abs_upper();
                }
            }
        }
    }
    residual
}

struct State<'a> {
    exact: &'a ExactRelation,
    steps: &'a Steps,
    layout: &'a Layout,
    /// Row i is u_(n−1−i)·ratio^i.
    terms: Vec<Complex>,
    sums: Vec<Complex>,
    chunk_bits: u64,
    prec: u64,
    ctx: &'a Context,
    failure: Option<Error>,
}

impl State<'_> {
    /// The products of `rows` rows of series in η with the lanes of a vector. `entries` lists the
    /// places in a row, each with the row of the vector that it multiplies.
    fn product<I: Iterator<Item = [usize; 2]>>(
        &self,
        (matrix, vector): (&[Complex], &[Complex]),
        rows: usize,
        entries: impl Fn(usize) -> I,
    ) -> Vec<Complex> {
        let (lanes, logs, mut plan) = (&self.layout.lanes, self.layout.logs(), Plan::new());
        for row in 0..rows {
            for (l, lane) in lanes.iter().enumerate() {
                for [place, read] in entries(row) {
                    (0..lane.room)
                        .for_each(|i| plan.add(place * logs + i, read * lanes.len() + l + i));
                }
                plan.finish_sum();
            }
        }
        midrad::dots(&plan, matrix, vector, self.prec)
    }

    fn apply(&mut self, chunk: Product) -> Result<()> {
        let (exact, prec, size) = (self.exact, self.prec, self.steps.size);
        let (logs, rank) = (self.layout.logs(), exact.ring.rank());
        let unit = &chunk.coordinates[chunk.coordinates.len() - logs * rank..][..rank];
        let ratio = exact.ratio(64, self.ctx)?.abs_upper();
        let imbalance = (ratio.log2().abs() * size as f64) as u64;
        let raised =
            exact.embedding_precision(&chunk.coordinates, unit, prec + imbalance, self.ctx)?;
        let mut matrix = exact.embed(chunk.coordinates, raised, self.ctx)?;
        let denominator = matrix.split_off(matrix.len() - logs).into_iter();
        let denominator = denominator.map(|d| d.into_rounded(prec).mul_2exp(chunk.shift as i64));
        let inverse = Series::new(Balls::complex(prec), logs).inverse(&denominator.collect());
        let inverse = inverse.unwrap_or_else(|| vec![Complex::indeterminate(); logs]);
        let rows = matrix.len() / (size * logs);
        let whole_row = |row: usize| (0..size).map(move |col| [row * size + col, col]);
        let values = self.product((&matrix, &self.terms), rows, whole_row);
        let mut values = self.product((&inverse, &values), rows, |row| [[0, row]].into_iter());
        for (sum, added) in self.sums.iter_mut().zip(values.split_off(self.terms.len())) {
            *sum = sum.add(&added, prec);
        }
        self.terms = values;
        Ok(())
    }
}

impl Accumulator<Product> for State<'_> {
    fn chunk_len(&self, start: u64) -> u64 {
        let guess = self.chunk_bits / self.steps.entry_bits(start).max(1);
        self.chunk_bits / self.steps.entry_bits(start + guess / 2).max(1) + 1
    }

    fn absorb(&mut self, _: Range<u64>, chunk: Product) {
        if self.failure.is_none() {
            self.failure = self.apply(chunk).err();
        }
    }
}
