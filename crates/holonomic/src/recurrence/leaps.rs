//! Many steps modulo m, in a time near the square root of their number.
//!
//! Let F_B(x) be the product of the B steps from B·x on. It is a polynomial of degree d·B, so
//! d·B + 1 values fix it, and F_2B(x) = F_B(2x + 1) · F_B(2x). These baby steps double B. The giant
//! steps then apply F_B(0), F_B(1), … to the state.

use std::ops::Range;

use prodtree::Factors;
use rayon::prelude::*;
use rug::{Assign, Integer};

use super::samples::{Extrapolation, Samples};
use super::transfer::{Columns, Transfer};
use crate::Result;
use crate::context::Context;

/// A shorter giant step does not pay.
const MIN_LENGTH: u64 = 16;

/// Giant steps of one length.
pub(super) struct Leaps<'a> {
    pub transfer: &'a Transfer,
    pub modulus: &'a Integer,
    /// The B, a power of two.
    pub length: u64,
}

/// Values of F_B: those of each entry, and last those of the denominator.
type Sampled<'a> = Vec<Samples<'a>>;

impl<'a> Leaps<'a> {
    /// The fastest way to take nearly `count` steps that leaves most of the memory to others.
    pub fn fastest(
        transfer: &'a Transfer,
        modulus: &'a Integer,
        count: u64,
        ctx: &Context,
    ) -> Option<Self> {
        let best = (count / (2 * transfer.degree().max(1)))
            .isqrt()
            .checked_ilog2()?;
        let lengths = (MIN_LENGTH.ilog2()..=best).rev().map(|log| 1 << log);
        lengths
            .map(|length| Self {
                transfer,
                modulus,
                length,
            })
            .find(|leaps| {
                ctx.require_memory(3.0 * leaps.bytes(), "the residue")
                    .is_ok()
            })
    }

    fn entries(&self) -> usize {
        self.transfer.rows.pow(2) + 1
    }

    /// The number of values that fix the product of `length` steps.
    fn known(&self, length: u64) -> usize {
        (self.transfer.degree() * length) as usize + 1
    }

    fn words(&self) -> f64 {
        self.modulus.significant_digits::<u64>() as f64
    }

    fn bytes(&self) -> f64 {
        let threads = rayon::current_num_threads().min(self.entries()) as f64;
        let (residue, slot) = (8.0 * self.words(), 16.0 * self.words() + 5.0);
        let (table, products) = (
            5.0 * self.entries() as f64 * residue,
            (8.0 + 32.0 * threads) * slot,
        );
        self.known(self.length) as f64 * (table + products) + 64.0 * residue * self.entries() as f64
    }

    /// About the nanoseconds that `count` steps take.
    pub fn cost(&self, count: u64) -> f64 {
        let (baby, giant) = (
            4.0 * self.known(self.length) as f64,
            (count / self.length) as f64,
        );
        let values = (baby + giant) * (self.entries() + 1) as f64 * 200.0;
        (values + baby * (self.transfer.rows as f64).powi(3) * 10.0) * self.words()
    }

    /// Takes the whole giant steps in `range`, and returns the rest of it.
    pub fn run(&self, state: &mut Columns, range: Range<u64>, ctx: &Context) -> Result<Range<u64>> {
        let mut table = self.baby_steps(range.start, ctx)?;
        let (known, count) = (
            self.known(self.length),
            (range.end - range.start) / self.length,
        );
        let (mut matrix, mut next) = (self.transfer.identity(), state.clone());
        let (mut place, mut extrapolation) = (0, None);
        for done in 0..count {
            if place == table[0].len() {
                table.iter_mut().for_each(|values| values.keep_last(known));
                let more = (count - done).min(3 * known as u64) as usize;
                let extrapolation = extrapolation
                    .get_or_insert_with(|| Extrapolation::new(self.modulus, known, more));
                extend(&mut table, extrapolation, ctx)?;
                place = known;
            }
            load(&table, place, &mut matrix);
            self.multiply(&matrix, state, &mut next);
            next.numbers().for_each(|x| *x %= self.modulus);
            std::mem::swap(state, &mut next);
            ctx.monitor().advance(self.length);
            place += 1;
        }
        Ok(range.start + count * self.length..range.end)
    }

    /// The values that fix F_B, for the steps from `first` on.
    fn baby_steps(&self, first: u64, ctx: &Context) -> Result<Sampled<'a>> {
        let mut table = self.empty_table(1);
        for step in (first..).take(self.known(1)) {
            store(&mut table, &mut self.transfer.factor(step));
        }
        let [mut earlier, mut later, mut product] = [(); 3].map(|()| self.transfer.identity());
        for length in (0..self.length.ilog2()).map(|log| 1 << log) {
            let (known, wanted) = (self.known(length), self.known(2 * length));
            extend(
                &mut table,
                &Extrapolation::new(self.modulus, known, 2 * wanted - known),
                ctx,
            )?;
            let mut doubled = self.empty_table(2 * length);
            for x in 0..wanted {
                ctx.monitor().check()?;
                load(&table, 2 * x, &mut earlier);
                load(&table, 2 * x + 1, &mut later);
                self.multiply(&later, &earlier, &mut product);
                store(&mut doubled, &mut product);
            }
            table = doubled;
        }
        Ok(table)
    }

    fn empty_table(&self, length: u64) -> Sampled<'a> {
        let empty = |_| Samples::with_capacity(self.modulus, self.known(length));
        (0..self.entries()).map(empty).collect()
    }

    /// [`Transfer::apply`] for short numbers, without taking memory.
    fn multiply(&self, matrix: &Columns, state: &Columns, product: &mut Columns) {
        let rows = self.transfer.rows;
        for (sums, column) in product
            .entries
            .chunks_mut(rows)
            .zip(state.entries.chunks(rows))
        {
            sums.iter_mut().for_each(|sum| sum.assign(0));
            for (factors, x) in matrix.entries.chunks(rows).zip(column) {
                sums.iter_mut()
                    .zip(factors)
                    .for_each(|(sum, factor)| *sum += factor * x);
            }
        }
        product
            .denominator
            .assign(&matrix.denominator * &state.denominator);
    }
}

fn extend(table: &mut Sampled<'_>, extrapolation: &Extrapolation, ctx: &Context) -> Result<()> {
    table.par_iter_mut().try_for_each(|values| {
        ctx.monitor().check()?;
        extrapolation.extend(values);
        Ok(())
    })
}

fn load(table: &Sampled<'_>, place: usize, matrix: &mut Columns) {
    table
        .iter()
        .zip(matrix.numbers())
        .for_each(|(values, x)| values.load(place, x));
}

fn store(table: &mut Sampled<'_>, matrix: &mut Columns) {
    table
        .iter_mut()
        .zip(matrix.numbers())
        .for_each(|(values, x)| values.push(x));
}
