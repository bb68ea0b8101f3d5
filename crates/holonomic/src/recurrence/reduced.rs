//! Steps modulo a number: by whole periods, by leaps, or by walking.

use std::ops::Range;

use prodtree::{Accumulator, Factors, truncated_product};
use rug::Integer;

use super::leaps::Leaps;
use super::transfer::{Columns, Transfer, in_strides, limit_steps};
use crate::context::Context;
use crate::hypergeometric::bit_length;
use crate::{Algorithm, Error, Result};

/// More leaps than this would take hours, even with all the memory that they can use.
const MAX_LEAPED: u64 = 1 << 52;

/// A state modulo a number.
pub(super) struct Reduced<'a> {
    pub transfer: &'a Transfer,
    pub modulus: &'a Integer,
    pub state: Columns,
}

impl<'a> Reduced<'a> {
    /// The state after the first `count` steps.
    pub fn after(mut self, count: u64, ctx: &Context) -> Result<Columns> {
        let bits = 2.0 * bit_length(self.modulus) as f64;
        self.transfer.require_memory(bits, "the residue", ctx)?;
        let mut rest = 0..self.pass_periods(count, ctx)?;
        if rest.end > MAX_LEAPED {
            return Err(Error::limit(
                "this residue needs more than the limit of 2^52 terms of the sequence",
            ));
        }
        ctx.monitor().expect(rest.end);
        while let Some(leaps) = self.leaps(rest.end - rest.start, ctx) {
            // With little memory, leaps are so short that they may be as hopeless as a walk.
            limit_steps((rest.end - rest.start) / leaps.length)?;
            let start = rest.start;
            rest = leaps.run(&mut self.state, rest, ctx)?;
            ctx.record_series(
                Algorithm::Truncated,
                rest.start - start,
                bit_length(self.modulus),
            );
        }
        self.walk(rest, ctx)?;
        Ok(self.state)
    }

    /// The leaps for `count` steps, if they are faster than walking.
    pub fn leaps(&self, count: u64, ctx: &Context) -> Option<Leaps<'a>> {
        let transfer = self.transfer;
        let is_direct = transfer.is_direct(bit_length(self.modulus), ctx);
        let products = transfer.rows.pow(if is_direct { 1 } else { 2 }) + 1;
        let walking = count as f64 * products as f64 * (30.0 + transfer.bits as f64 / 4.0);
        Leaps::fastest(transfer, self.modulus, count, ctx)
            .filter(|leaps| ctx.algorithm() == Algorithm::Auto && leaps.cost(count) < walking)
    }

    /// The steps repeat with the modulus for a period. This takes the whole periods by powering, if
    /// there are many, and returns the number of steps that are left, counted from the first again.
    fn pass_periods(&mut self, count: u64, ctx: &Context) -> Result<u64> {
        let (transfer, modulus) = (self.transfer, self.modulus);
        let rows = transfer.rows as u64;
        let pays = |period: &u64| count / period > 4 * rows && count > 128 * rows * rows;
        let period = modulus.to_u64().filter(pays);
        let Some(period) = period.filter(|_| ctx.algorithm() == Algorithm::Auto) else {
            return Ok(count);
        };
        ctx.require_memory(
            400.0 * (rows * rows) as f64 + 16.0 * rows.pow(3) as f64,
            "the residue",
        )?;
        let state = transfer.identity();
        let mut power = Self { state, ..*self }.after(period, ctx)?;
        for bit in 0..=(count / period).ilog2() {
            ctx.monitor().check()?;
            if (count / period) >> bit & 1 == 1 {
                self.state = self.apply(&power, &self.state);
            }
            power = self.apply(&power, &power);
        }
        Ok(count % period)
    }

    pub fn walk(&mut self, range: Range<u64>, ctx: &Context) -> Result<()> {
        let (transfer, bits) = (self.transfer, bit_length(self.modulus));
        let count = range.end - range.start;
        limit_steps(count)?;
        if !transfer.is_direct(bits, ctx) {
            ctx.record_series(Algorithm::Truncated, count, bits);
            return Ok(truncated_product(transfer, range, self, ctx.monitor())?);
        }
        ctx.record_series(Algorithm::Direct, count, bits);
        in_strides(range, self.chunk_len(0).min(64), ctx, |range| {
            transfer.advance(&mut self.state, range);
            self.state.reduce(self.modulus);
        })
    }

    fn apply(&self, matrix: &Columns, state: &Columns) -> Columns {
        let mut product = self.transfer.apply(matrix, state);
        product.reduce(self.modulus);
        product
    }
}

impl Accumulator<Columns> for Reduced<'_> {
    fn chunk_len(&self, _: u64) -> u64 {
        bit_length(self.modulus)
            .max(1024)
            .div_ceil(self.transfer.bits)
    }

    fn absorb(&mut self, _: Range<u64>, chunk: Columns) {
        self.state = self.apply(&chunk, &self.state);
    }
}
