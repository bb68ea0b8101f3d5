//! One term of a sequence modulo m.
//!
//! The term is u/d, where d = g·d′, g is made of the primes of m, and d′ is prime to m. It has a
//! residue exactly when g divides u, and u modulo g·m then gives it. A first pass modulo m shows
//! whether g = 1, and is all that is needed if so.

use std::ops::Range;

use prodtree::{Factors, exact_product};
use rug::Integer;
use rug::ops::RemRounding;

use super::opening::Opening;
use super::reduced::Reduced;
use super::rule::Rule;
use super::transfer::{Columns, Transfer, limit_steps};
use super::{powering, term};
use crate::Result;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::hypergeometric::log2;

/// So many steps show how often the primes up to this number divide a denominator.
const TRIAL: u32 = 4096;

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

/// For each step, the part of its denominator that is made of the primes of a modulus.
struct SharedParts<'a> {
    denominators: &'a Transfer,
    modulus: &'a Integer,
}

impl Factors for SharedParts<'_> {
    type Product = Integer;

    fn identity(&self) -> Integer {
        Integer::from(1)
    }

    fn factor(&self, i: u64) -> Integer {
        self.leaf(i..i + 1)
    }

    fn combine(&self, later: Integer, earlier: Integer) -> Integer {
        bigmul::mul(&later, &earlier)
    }

    fn leaf(&self, range: Range<u64>) -> Integer {
        shared_part(&self.denominators.leaf(range).denominator, self.modulus)
    }

    fn leaf_len(&self) -> u64 {
        self.denominators.leaf_len()
    }
}

/// The part of g that comes from `count` steps.
fn shared_part_of_steps(
    opening: &Opening,
    count: u64,
    modulus: &Integer,
    ctx: &Context,
) -> Result<Integer> {
    let rule = Rule::new(vec![opening.rational_rule().lead().clone()], Poly::zero());
    let denominators = &Transfer::new(&rule, opening.next, count, false);
    let exactly = |count: u64, modulus: &Integer| -> Result<Integer> {
        limit_steps(count)?;
        ctx.monitor().expect(count);
        Ok(exact_product(
            &SharedParts {
                denominators,
                modulus,
            },
            0..count,
            ctx.monitor(),
        )?)
    };
    let trial = count.min(TRIAL.into());
    let small = exactly(
        trial,
        &Integer::from(Integer::primorial(TRIAL)).gcd(modulus),
    )?;
    let bits = log2(&small) * count as f64 / trial as f64;
    denominators.require_memory(
        2.0 * bits,
        "the residue, whose modulus divides many denominators,",
        ctx,
    )?;

    // If gcd(d, M) · m divides M, no prime has a higher power in d than in M, so that gcd is g.
    let mut power = bigmul::mul(modulus, modulus);
    loop {
        let state = denominators.identity();
        let reduced = Reduced {
            transfer: denominators,
            modulus: &power,
            state,
        };
        if small != 1 || reduced.leaps(count, ctx).is_none() {
            return exactly(count, modulus);
        }
        let common = reduced.after(count, ctx)?.denominator.gcd(&power);
        let needed = bigmul::mul(&common, modulus);
        if power.is_divisible(&needed) {
            return Ok(common);
        }
        power = bigmul::mul(&common, &needed);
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
    let transfer = Transfer::new(opening.rational_rule(), opening.next, count, false);
    let start: Vec<_> = share.scalars().chain([share.source()]).collect();
    let start = transfer.columns_of(&start);

    let pass = |modulus: &Integer| -> Result<Columns> {
        let (transfer, state) = (&transfer, start.clone());
        Reduced {
            transfer,
            modulus,
            state,
        }
        .after(count, ctx)
    };
    let (mut state, mut shared) = (pass(modulus)?, Integer::from(1));
    if Integer::from(state.denominator.gcd_ref(modulus)) != 1 {
        shared = shared_part(&start.denominator, modulus)
            * shared_part_of_steps(opening, count, modulus, ctx)?;
        state = pass(&bigmul::mul(&shared, modulus))?;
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
