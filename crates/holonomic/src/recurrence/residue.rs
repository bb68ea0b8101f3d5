//! One term of a sequence modulo m.
//!
//! The term is u/d, where d = g·d′, g is made of the primes of m, and d′ is prime to m. It has a
//! residue exactly when g divides u, and u modulo g·m then gives it. A first pass modulo m finds g,
//! and is all that is needed if g = 1.

use std::ops::Range;

use prodtree::{Accumulator, truncated_product};
use rug::Integer;
use rug::ops::RemRounding;

use super::opening::Opening;
use super::transfer::{Columns, Transfer, in_strides, limit_steps};
use super::{powering, term};
use crate::context::Context;
use crate::exact::Scalar;
use crate::hypergeometric::bit_length;
use crate::{Algorithm, Result};

/// The residue of `x`, if its denominator is invertible.
pub(super) fn reduce(x: &Scalar, modulus: &Integer) -> Option<Scalar> {
    let (numerator, denominator) = x.to_fraction();
    let inverse = denominator.invert(modulus).ok()?;
    let residue = |part: Integer| (part * &inverse).rem_euc(modulus);
    Some(Scalar::new(residue(numerator.re), residue(numerator.im)))
}

/// The largest divisor of `n` ≠ 0 that is made of primes of `modulus`.
fn shared_part(n: &Integer, modulus: &Integer) -> Integer {
    let (mut part, mut rest) = (Integer::from(1), n.clone());
    let mut common = Integer::from(n.gcd_ref(modulus));
    while common != 1 {
        rest.div_exact_mut(&common);
        part *= &common;
        common = common.square().gcd(&rest);
    }
    part
}

/// A state modulo a number.
struct Reduced<'a> {
    transfer: &'a Transfer,
    modulus: &'a Integer,
    state: Columns,
    /// In the first pass, the factors of g so far, each shorter than the one before.
    shared: Option<Vec<Integer>>,
}

impl Reduced<'_> {
    fn note_denominator(&mut self, denominator: &Integer) {
        let Some(shared) = &mut self.shared else {
            return;
        };
        let mut part = shared_part(denominator, self.modulus);
        while let Some(earlier) =
            shared.pop_if(|earlier| bit_length(earlier) <= 2 * bit_length(&part))
        {
            part = bigmul::mul(&part, &earlier);
        }
        shared.push(part);
    }

    fn reduce(&mut self) {
        for x in self
            .state
            .entries
            .iter_mut()
            .chain([&mut self.state.denominator])
        {
            *x = bigmul::div_rem(x, self.modulus).1;
        }
    }

    fn run(&mut self, count: u64, ctx: &Context) -> Result<()> {
        let (transfer, bits) = (self.transfer, bit_length(self.modulus));
        transfer.require_memory(2.0 * bits as f64, "the residue", ctx)?;
        ctx.monitor().expect(count);
        if !transfer.is_direct(bits, ctx) {
            ctx.record_series(Algorithm::Truncated, count, bits);
            return Ok(truncated_product(transfer, 0..count, self, ctx.monitor())?);
        }
        ctx.record_series(Algorithm::Direct, count, bits);
        in_strides(0..count, self.chunk_len(0).min(64), ctx, |range| {
            let before = std::mem::replace(&mut self.state.denominator, Integer::from(1));
            transfer.advance(&mut self.state, range);
            self.note_denominator(&self.state.denominator.clone());
            self.state.denominator *= before;
            self.reduce();
        })
    }
}

impl Accumulator<Columns> for Reduced<'_> {
    fn chunk_len(&self, _: u64) -> u64 {
        bit_length(self.modulus)
            .max(1024)
            .div_ceil(self.transfer.bits)
    }

    fn absorb(&mut self, _: Range<u64>, chunk: Columns) {
        self.note_denominator(&chunk.denominator);
        self.state = self.transfer.apply(&chunk, &self.state);
        self.reduce();
    }
}

/// The residue of the first share's term at `index`, if it has one. The modulus is at least 2.
pub(super) fn of_term(
    opening: &Opening,
    index: i64,
    modulus: &Integer,
    ctx: &Context,
) -> Result<Option<Scalar>> {
    let share = &opening.shares[0];
    if let Some(term) = term::at_hand(opening, share, index) {
        return Ok(reduce(&term, modulus));
    }
    if let Some(term) = powering::term(opening, share, index, Some(modulus), ctx)? {
        return Ok(reduce(&term, modulus));
    }
    let count = (index + 1 - opening.next) as u64;
    limit_steps(count)?;
    let transfer = Transfer::new(&opening.rule, opening.next, count, false);
    let start: Vec<_> = share
        .window
        .iter()
        .cloned()
        .chain([share.source()])
        .collect();
    let start = transfer.columns_of(&start);

    let mut first = Reduced {
        transfer: &transfer,
        modulus,
        state: start.clone(),
        shared: Some(Vec::new()),
    };
    first.note_denominator(&start.denominator);
    first.run(count, ctx)?;
    let shared = first
        .shared
        .iter()
        .flatten()
        .rev()
        .fold(Integer::from(1), |g, part| bigmul::mul(&g, part));
    let mut state = first.state;
    if shared != 1 {
        let modulus = &bigmul::mul(&shared, modulus);
        let mut second = Reduced {
            transfer: &transfer,
            modulus,
            state: start,
            shared: None,
        };
        second.run(count, ctx)?;
        state = second.state;
    }
    // What is left of the denominator is not zero, since it is invertible modulo m ≥ 2.
    let (re, im) = transfer.parts_of(&state.entries, transfer.order - 1);
    let [(re, re_rest), (im, im_rest), (denominator, _)] =
        [re, im.unwrap_or(&Integer::ZERO), &state.denominator].map(|x| bigmul::div_rem(x, &shared));
    if !re_rest.is_zero() || !im_rest.is_zero() {
        return Ok(None);
    }
    Ok(reduce(
        &(&Scalar::new(re, im) / &Scalar::from(denominator)),
        modulus,
    ))
}
