//! A finite sum of a scalar series, which may diverge. The caller bounds what is left out.

use std::collections::VecDeque;
use std::ops::Range;

use super::Rows;
use super::chunk::{BallChunk, CHUNK_RATIO, add_term, chunk_len};
use super::exact::ExactRelation;
use super::plain::next_term;
use super::relation::{Layout, Relation, expand_at, powers};
use super::steps::{Product, Steps};
use crate::context::Context;
use crate::{Algorithm, Error, Result};
use midrad::rings::Balls;
use midrad::{Complex, Mag};
use prodtree::{Accumulator, truncated_product};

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
        add_term(&mut sums, &term, n, prec);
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
        let ratio = exact.ratio(prec, ctx)?;
        let scales = powers(&ring, &ratio, depth - 1);
        let scaled = |(at, term): (usize, &Complex)| term.mul(&scales[at / lanes], prec);
        let mut state = State {
            exact,
            steps: &steps,
            layout,
            terms: terms.iter().enumerate().map(scaled).collect(),
            sums,
            truncated: algorithm != Algorithm::Exact,
            imbalance: (ratio.abs_upper().log2().abs() * depth as f64) as u64,
            prec,
            ctx,
            failure: None,
        };
        let chunk_bits = match state.truncated {
            true => CHUNK_RATIO * prec as f64,
            false => (end - start) as f64 * steps.entry_bits(end) as f64,
        };
        ctx.require_memory(steps.len() as f64 * chunk_bits / 2.0, "the product tree")?;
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
    truncated: bool,
    /// The bits by which the scales of those rows differ.
    imbalance: u64,
    prec: u64,
    ctx: &'a Context,
    failure: Option<Error>,
}

impl State<'_> {
    fn apply(&mut self, chunk: Product) -> Result<()> {
        let (series, prec) = ((self.exact, self.layout), self.prec);
        let chunk = BallChunk::new(chunk, series, [prec, self.imbalance], self.ctx)?;
        let [terms, added] = chunk.apply(std::mem::take(&mut self.terms), prec);
        for (sum, added) in self.sums.iter_mut().zip(added) {
            *sum = sum.add(&added, prec);
        }
        self.terms = terms;
        Ok(())
    }
}

impl Accumulator<Product> for State<'_> {
    fn chunk_len(&self, start: u64) -> u64 {
        match self.truncated {
            true => chunk_len(self.steps, start, self.prec),
            false => u64::MAX,
        }
    }

    fn absorb(&mut self, _: Range<u64>, chunk: Product) {
        if self.failure.is_none() {
            self.failure = self.apply(chunk).err();
        }
    }
}
