//! A rule as integer matrices, the factors of a product tree.

use std::borrow::Cow;
use std::ops::Range;

use bigmul::Plan;
use midrad::Real;
use prodtree::{Accumulator, Factors};
use rug::{Assign, Integer, Rational};

use super::rule::Rule;
use crate::checkpoint::KeyMaker;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::hypergeometric::{IndexPolynomial, bit_length};
use crate::resume::{Keeper, Resumable};
use crate::{Algorithm, Error, Result};

/// Leaves of about this many bits are multiplied out step by step.
const LEAF_BITS: u64 = 1024;
/// More steps than this would take days.
const MAX_STEPS: u64 = 1 << 40;

/// Columns of integers, one after another, over one denominator.
#[derive(Clone)]
pub(super) struct Columns {
    pub entries: Vec<Integer>,
    pub denominator: Integer,
}

impl Columns {
    /// The entries, then the denominator.
    pub fn numbers(&mut self) -> impl Iterator<Item = &mut Integer> {
        self.entries.iter_mut().chain([&mut self.denominator])
    }

    pub fn reduce(&mut self, modulus: &Integer) {
        self.numbers()
            .for_each(|x| *x = bigmul::div_rem(x, modulus).1);
    }
}

/// The transfer matrices of a rule, over Z. Step i finds a(first + i).
///
/// A state lists the last r terms, then the running sum if it is kept, then the multiple of the
/// right side if there is one. It is one column of real and imaginary parts in turn, or, for a real
/// rule, a column of real parts and perhaps one of imaginary parts.
#[derive(Hash)]
pub(super) struct Transfer {
    /// Rows to a complex number: 1 or 2.
    pub parts: usize,
    pub order: usize,
    keeps_sum: bool,
    /// The length of a column.
    pub rows: usize,
    /// For each part of the new term, its numerator as multiples of rows.
    new_term: Vec<Vec<(usize, IndexPolynomial)>>,
    lead: IndexPolynomial,
    /// About the bits that a step adds.
    pub bits: u64,
}

/// Refuses a count of steps that could not be finished.
pub(super) fn limit_steps(count: u64) -> Result<()> {
    if count > MAX_STEPS {
        return Err(Error::limit(
            "this needs more than the limit of 2^40 terms of the sequence",
        ));
    }
    Ok(())
}

/// Refuses exact numbers of this length, if they are past the limit or do not fit.
pub(super) fn require_length(
    bits: f64,
    bytes_per_bit: f64,
    what: &str,
    ctx: &Context,
) -> Result<()> {
    ctx.require_memory(bits * bytes_per_bit, what)?;
    if bits > 2f64.powi(36) {
        return Err(Error::limit(format!(
            "{what} is past the limit of 2^36 bits"
        )));
    }
    Ok(())
}

/// Products of a square matrix with columns, both stored by columns.
pub(super) fn matrix_plan(rows: usize, columns: usize, is_zero: impl Fn(usize) -> bool) -> Plan {
    let mut plan = Plan::new();
    for column in 0..columns {
        for row in 0..rows {
            for k in (0..rows).filter(|k| !is_zero(k * rows + row)) {
                plan.add(k * rows + row, column * rows + k);
            }
            plan.finish_sum();
        }
    }
    plan
}

impl Transfer {
    /// Prepares `count` steps.
    pub fn new(rule: &Rule, first: i64, count: u64, keeps_sum: bool) -> Self {
        let rule = rule.shifted(first);
        let (order, parts) = (rule.order(), if rule.is_real() { 1 } else { 2 });
        let source = order + usize::from(keeps_sum);
        let part = |c: &Poly, imaginary: bool| {
            let parts = c
                .numerators()
                .iter()
                .map(|c| if imaginary { &c.im } else { &c.re });
            IndexPolynomial::new(parts.cloned().collect(), count)
        };
        let mut new_term = vec![Vec::new(); parts];
        let inputs = rule.coefficients[..order].iter().map(|c| -c).enumerate();
        for (slot, c) in inputs.chain([(source, rule.right_side.clone())]) {
            new_term[0].push((slot * parts, part(&c, false)));
            if parts == 2 {
                new_term[0].push((2 * slot + 1, part(&-&c, true)));
                new_term[1].extend([(2 * slot, part(&c, true)), (2 * slot + 1, part(&c, false))]);
            }
        }
        for row in &mut new_term {
            row.retain(|(_, c)| !c.coefficients().is_empty());
        }
        let lead = part(rule.lead(), false);
        let widest = new_term
            .iter()
            .flatten()
            .map(|(_, c)| c.bits())
            .fold(lead.bits(), u64::max);
        Self {
            parts,
            order,
            keeps_sum,
            rows: parts * (source + usize::from(!rule.right_side.is_zero())),
            bits: widest + u64::from(new_term[0].len().max(2).next_power_of_two().ilog2()),
            new_term,
            lead,
        }
    }

    /// The degree of a step as a polynomial in its number.
    pub fn degree(&self) -> u64 {
        let polys = self
            .new_term
            .iter()
            .flatten()
            .map(|(_, c)| c)
            .chain([&self.lead]);
        polys
            .map(|c| c.coefficients().len() as u64 - 1)
            .max()
            .unwrap_or(0)
    }

    /// A state as columns, from the real and imaginary part of each of its numbers. Numbers that
    /// the state has no place for are dropped.
    pub fn flatten<T>(
        &self,
        state: impl Iterator<Item = (T, T)>,
        is_zero: impl Fn(&T) -> bool,
    ) -> Vec<T> {
        let state = state.take(self.rows / self.parts);
        if self.parts == 2 {
            return state.flat_map(|(re, im)| [re, im]).collect();
        }
        let (mut re, im): (Vec<T>, Vec<T>) = state.unzip();
        if !im.iter().all(is_zero) {
            re.extend(im);
        }
        re
    }

    /// The real part of number `slot` of a flattened state, and the imaginary part if it has one.
    pub fn parts_of<'a, T>(&self, entries: &'a [T], slot: usize) -> (&'a T, Option<&'a T>) {
        let distance = if self.parts == 2 { 1 } else { self.rows };
        (
            &entries[slot * self.parts],
            entries.get(slot * self.parts + distance),
        )
    }

    pub fn columns_of(&self, state: &[Scalar]) -> Columns {
        let denominator = state
            .iter()
            .fold(Integer::from(1), |lcm, x| lcm.lcm(&x.denominator()));
        let numerators = state
            .iter()
            .map(|x| x.numerator_over(&denominator))
            .map(|x| (x.re, x.im));
        Columns {
            entries: self.flatten(numerators, Integer::is_zero),
            denominator,
        }
    }

    /// Number `slot` of a state, in lowest terms.
    pub fn scalar(&self, state: &Columns, slot: usize) -> Scalar {
        let reduced = |numerator: &Integer| match bigmul::div_rem(numerator, &state.denominator) {
            (quotient, remainder) if remainder.is_zero() => Rational::from(quotient),
            _ => Rational::from((numerator, &state.denominator)),
        };
        let (re, im) = self.parts_of(&state.entries, slot);
        Scalar::new(reduced(re), im.map(reduced).unwrap_or_default())
    }

    /// Takes the steps one at a time.
    pub fn advance(&self, state: &mut Columns, range: Range<u64>) {
        let (parts, window) = (self.parts, self.order * self.parts);
        let mut values: Vec<_> = self
            .new_term
            .iter()
            .map(|row| vec![Integer::new(); row.len()])
            .collect();
        let (mut lead, mut new) = (Integer::new(), [Integer::new(), Integer::new()]);
        for i in range {
            self.lead.assign(i, &mut lead);
            for ((_, c), value) in self
                .new_term
                .iter()
                .flatten()
                .zip(values.iter_mut().flatten())
            {
                c.assign(i, value);
            }
            for column in state.entries.chunks_mut(self.rows) {
                for ((new, row), values) in new.iter_mut().zip(&self.new_term).zip(&values) {
                    new.assign(0);
                    for ((k, _), value) in row.iter().zip(values) {
                        *new += value * &column[*k];
                    }
                }
                if lead != 1 {
                    column[parts..].iter_mut().for_each(|x| *x *= &lead);
                }
                column[..window].rotate_left(parts);
                for (part, new) in new[..parts].iter_mut().enumerate() {
                    if self.keeps_sum {
                        column[window + part] += &*new;
                    }
                    std::mem::swap(&mut column[window - parts + part], new);
                }
            }
            state.denominator *= &lead;
        }
    }

    /// The product of a matrix and columns.
    pub fn apply(&self, matrix: &Columns, state: &Columns) -> Columns {
        let columns = state.entries.len() / self.rows;
        let mut plan = matrix_plan(self.rows, columns, |k| matrix.entries[k].is_zero());
        plan.add(matrix.entries.len(), state.entries.len());
        plan.finish_sum();
        let [left, right] =
            [matrix, state].map(|x| x.entries.iter().chain([&x.denominator]).collect::<Vec<_>>());
        let mut entries = bigmul::dots(&plan, &left, &right);
        let denominator = entries.pop().unwrap_or_default();
        Columns {
            entries,
            denominator,
        }
    }

    /// Whether steps should be taken one at a time on numbers of this length. A tree multiplies
    /// whole matrices, which does not pay for a high order and short numbers.
    pub fn is_direct(&self, bits: u64, ctx: &Context) -> bool {
        let rows = self.rows as u64;
        match ctx.algorithm() {
            Algorithm::Auto => rows > 8 && bits < 500 * rows * rows,
            forced => forced == Algorithm::Direct,
        }
    }

    /// Refuses a tree whose entries would be this long, if they do not fit.
    pub fn require_memory(&self, bits: f64, what: &str, ctx: &Context) -> Result<()> {
        let matrices = !self.is_direct(bits as u64, ctx);
        let entries = self.rows * if matrices { self.rows } else { 1 } + 1;
        require_length(bits, entries as f64 / 4.0 + 0.5, what, ctx)
    }

    /// The exact state after `count` steps.
    pub fn run(&self, mut state: Columns, count: u64, ctx: &Context) -> Result<Columns> {
        self.require_memory(count as f64 * self.bits as f64, "the exact term", ctx)?;
        ctx.monitor().expect(count);
        if self.is_direct(count * self.bits, ctx) {
            ctx.record_series(Algorithm::Direct, count, 0);
            in_strides(0..count, 64, ctx, |range| self.advance(&mut state, range))?;
            return Ok(state);
        }
        ctx.record_series(Algorithm::Exact, count, 0);
        let mut growing = Growing {
            transfer: self,
            state,
            cancels: true,
        };
        let describe = || KeyMaker::new("exact terms 1").with((self, count));
        let work = count.saturating_mul(count).saturating_mul(self.bits);
        Keeper::new(&growing, work, ctx, describe).whole_product(self, 0..count, &mut growing)?;
        Ok(growing.state)
    }
}

/// Does `work` on consecutive parts of the range, and reports each to the monitor.
pub(super) fn in_strides(
    range: Range<u64>,
    stride: u64,
    ctx: &Context,
    mut work: impl FnMut(Range<u64>),
) -> Result<()> {
    for start in range.clone().step_by(stride as usize) {
        ctx.monitor().check()?;
        let end = range.end.min(start + stride);
        work(start..end);
        ctx.monitor().advance(end - start);
    }
    Ok(())
}

impl Factors for Transfer {
    type Product = Columns;

    fn identity(&self) -> Columns {
        let diagonal = (0..self.rows * self.rows).map(|k| Integer::from(k % (self.rows + 1) == 0));
        Columns {
            entries: diagonal.collect(),
            denominator: Integer::from(1),
        }
    }

    fn factor(&self, i: u64) -> Columns {
        self.leaf(i..i + 1)
    }

    fn combine(&self, later: Columns, earlier: Columns) -> Columns {
        self.apply(&later, &earlier)
    }

    fn leaf(&self, range: Range<u64>) -> Columns {
        let mut matrix = self.identity();
        self.advance(&mut matrix, range);
        matrix
    }

    fn leaf_len(&self) -> u64 {
        (LEAF_BITS / self.bits).max(self.order as u64)
    }

    fn factor_bits(&self, _: u64) -> u64 {
        self.bits * self.rows as u64
    }
}

/// An exact state that absorbs chunks as long as itself. While its terms are integers the
/// denominator is divided out, so that they stay as short as they really are.
struct Growing<'a> {
    transfer: &'a Transfer,
    state: Columns,
    cancels: bool,
}

impl Resumable for Growing<'_> {
    fn state(&self) -> Option<Vec<Cow<'_, Real>>> {
        let cancels = Integer::from(self.cancels);
        let integers = self
            .state
            .entries
            .iter()
            .chain([&self.state.denominator, &cancels]);
        Some(integers.map(|x| Cow::Owned(x.clone().into())).collect())
    }

    fn restore(&mut self, state: Vec<Real>) -> bool {
        let fits = state.len() == self.state.entries.len() + 2;
        if fits {
            self.cancels = state.last().is_some_and(|cancels| !cancels.is_zero());
            (self.state.numbers().zip(state)).for_each(|(x, ball)| *x = ball.nearest_integer());
        }
        fits
    }
}

impl Accumulator<Columns> for Growing<'_> {
    fn chunk_len(&self, _: u64) -> u64 {
        let state = self.state.entries.iter().chain([&self.state.denominator]);
        state.map(bit_length).fold(1 << 14, u64::max) / self.transfer.bits
    }

    fn absorb(&mut self, _: Range<u64>, chunk: Columns) {
        self.state = self.transfer.apply(&chunk, &self.state);
        if !self.cancels || chunk.denominator == 1 {
            return;
        }
        let divide =
            |x| Some(bigmul::div_rem(x, &chunk.denominator)).filter(|(_, rest)| rest.is_zero());
        match self
            .state
            .entries
            .iter()
            .map(|x| Some(divide(x)?.0))
            .collect()
        {
            Some(entries) => {
                self.state.entries = entries;
                self.state.denominator.div_exact_mut(&chunk.denominator);
            }
            None => self.cancels = false,
        }
    }
}
