//! Euler's constant, by algorithm B3 of Brent and McMillan.
//!
//! γ = S/I − K/I² − log n within 24·e^(−8n) (Brent and Johansson, 2015), where
//! I = Σ n^2k / k!² and S = Σ H_k n^2k / k!² over k < N for any N ≥ 4.970626 n + 1, and
//! K = Σ (2k)!³ / (k!⁴ (16n)^2k) / 4n over k < 2n.

use std::borrow::Cow;
use std::ops::Range;

use bigmul::Plan;
use midrad::{Complex, Mag, Real};
use prodtree::{Accumulator, Factors};
use rug::Integer;

use super::series::LOG2;
use crate::checkpoint::{KeyMaker, complexes, parts};
use crate::context::Context;
use crate::hypergeometric::{
    PowerCache, Schedule, TermRatio, exact, partial_fractions, partial_sums, scale, schedule_for,
    twos,
};
use crate::resume::{Keeper, Resumable};
use crate::{Algorithm, Result};

/// Terms a ≤ k < b with the ratio n² / (k·(k + ε)), modulo ε². The ε part of a term is −H_k times
/// the term. Their sum, relative to the term before, is t / (q · 2^shift), and the last of them
/// is n^(2·len) / (q · 2^shift).
struct BesselBlock {
    len: u64,
    q: [Integer; 2],
    shift: u64,
    t: [Integer; 2],
}

/// The terms below `end`, from the last to the first.
struct BesselFactors {
    end: u64,
    /// n² = odd · 2^twos.
    odd: u64,
    twos: u64,
    powers: PowerCache,
    plan: Plan,
}

/// With q, t and a number on the left, and q′ and t′ on the right: q·q′, then t·q′ + number·t′.
fn plan() -> Plan {
    let mut plan = Plan::new();
    for (left, with_number) in [(0, false), (2, true)] {
        for power in 0..2 {
            for k in 0..=power {
                plan.add(left + k, power - k);
            }
            if with_number {
                plan.add(4, 2 + power);
            }
            plan.finish_sum();
        }
    }
    plan
}

impl Factors for BesselFactors {
    type Product = BesselBlock;

    fn identity(&self) -> BesselBlock {
        self.leaf(0..0)
    }

    fn factor(&self, i: u64) -> BesselBlock {
        self.leaf(i..i + 1)
    }

    fn leaf(&self, range: Range<u64>) -> BesselBlock {
        let (mut q, mut t) = ([1, 0].map(Integer::from), [0, 0].map(Integer::from));
        for k in range.clone().map(|i| self.end - 1 - i) {
            for (t, q) in t.iter_mut().zip(&q) {
                *t += q;
                *t *= self.odd << self.twos;
            }
            let [constant, slope] = &mut q;
            *slope *= k;
            *slope += &*constant;
            *slope *= k;
            *constant *= u128::from(k) * u128::from(k);
        }
        let shift = twos(&q[0]).min(twos(&q[1]));
        BesselBlock {
            len: range.end - range.start,
            q: q.map(|q| q >> shift as usize),
            shift,
            t,
        }
    }

    fn combine(&self, first: BesselBlock, second: BesselBlock) -> BesselBlock {
        let power = self.powers.get(first.len);
        let first_t = first.t.map(|t| t << second.shift as usize);
        let second_t = second.t.map(|t| t << (self.twos * first.len) as usize);
        let left = [&first.q[0], &first.q[1], &first_t[0], &first_t[1], &power];
        let right = [&second.q[0], &second.q[1], &second_t[0], &second_t[1]];
        let mut products = bigmul::dots(&self.plan, &left, &right).into_iter();
        let mut pair = || [(); 2].map(|()| products.next().unwrap_or_default());
        BesselBlock {
            len: first.len + second.len,
            q: pair(),
            shift: first.shift + second.shift,
            t: pair(),
        }
    }

    fn leaf_len(&self) -> u64 {
        48
    }
}

/// The sum from the current chunk on, as (u₀ + u₁ε) / (v₀ + v₁ε) with an exact denominator.
struct BesselSum<'a> {
    factors: &'a BesselFactors,
    schedule: Schedule,
    /// v₀, v₁, u₀, u₁.
    state: Vec<Complex>,
}

impl Accumulator<BesselBlock> for BesselSum<'_> {
    fn chunk_len(&self, done: u64) -> u64 {
        self.schedule.chunk_len(done)
    }

    fn absorb(&mut self, range: Range<u64>, block: BesselBlock) {
        let factors = self.factors;
        let power = Integer::clone(&factors.powers.get(block.len));
        let power = Real::from_dyadic(power, (factors.twos * block.len) as i64).into();
        let chunk: Vec<_> = block
            .q
            .into_iter()
            .chain(block.t)
            .map(exact)
            .chain([power])
            .collect();
        let prec = self.schedule.prec(range.start);
        let mut state = midrad::dots(&factors.plan, &chunk, &self.state, prec).into_iter();
        let mut pair =
            |shift| [(); 2].map(|()| scale(state.next().unwrap_or_else(Complex::zero), shift));
        let (v, u) = (pair(block.shift as i64), pair(0));
        self.state = settle_denominator(v, u).map(Complex::from).into();
    }
}

impl Resumable for BesselSum<'_> {
    fn state(&self) -> Option<Vec<Cow<'_, Real>>> {
        Some(parts(&self.state).collect())
    }

    fn restore(&mut self, state: Vec<Real>) -> bool {
        let fits = state.len() == 2 * self.state.len();
        if fits {
            self.state = complexes(state).collect();
        }
        fits
    }
}

/// The same quotient U/V, with the error of the denominator moved into the numerator.
pub(super) fn settle_denominator([v0, v1]: [Real; 2], [u0, u1]: [Real; 2]) -> [Real; 4] {
    // U/V = U·(1 − δ/V)/v for V = v + δ, and δ/V = δ₀/V₀ + (δ₁ − δ₀·V₁/V₀)/V₀ · ε.
    let constant = v0.rad() / v0.abs_lower();
    let slope = (v1.rad() + constant * v1.abs_upper()) / v0.abs_lower();
    let errors = (
        u0.abs_upper() * constant,
        u1.abs_upper() * constant + u0.abs_upper() * slope,
    );
    [
        v0.into_midpoint(),
        v1.into_midpoint(),
        u0.with_error(errors.0),
        u1.with_error(errors.1),
    ]
}

fn integers<const N: usize>(coefficients: [i128; N]) -> Vec<Integer> {
    coefficients.map(Integer::from).into()
}

/// v₀, v₁, u₀, u₁ with I − S·ε = (u₀ + u₁ε) / (v₀ + v₁ε), over the terms before `end`.
fn bessel_sums(n: u64, end: u64, prec: u64, ctx: &Context) -> Result<[Real; 4]> {
    let mut state = [1, 0, 0, 0].map(Real::from);
    let square = n * n;
    if ctx.algorithm() == Algorithm::Direct {
        ctx.record_series(Algorithm::Direct, end, prec);
        let [_, _, u0, u1] = &mut state;
        for k in (1..end).rev() {
            ctx.monitor().check()?;
            let k = Real::from(k as i64);
            let divisor = k.mul(&k, 128);
            let step = |x: &Real| x.mul_integer(&square.into(), prec).div(&divisor, prec);
            *u0 = step(&u0.add(&Real::one(), prec));
            *u1 = step(u1).sub(&u0.div(&k, prec), prec);
        }
    } else {
        let exact = ctx.algorithm() == Algorithm::Exact;
        ctx.record_series(
            if exact {
                Algorithm::Exact
            } else {
                Algorithm::Truncated
            },
            end,
            prec,
        );
        let weights = vec![integers([1]); 3];
        let sizes = TermRatio {
            p: integers([square.into()]),
            q: integers([0, 0, 1]),
            shift: 0,
            weights,
        };
        let twos = square.trailing_zeros().into();
        let odd = square >> twos;
        let factors = BesselFactors {
            end,
            odd,
            twos,
            powers: PowerCache::new(odd.into()),
            plan: plan(),
        };
        let schedule = schedule_for(&sizes, 1..end, prec, ctx)?;
        let mut horner = BesselSum {
            factors: &factors,
            schedule,
            state: state.map(Complex::from).into(),
        };
        ctx.monitor().expect(end - 1);
        let describe = || KeyMaker::new("Bessel sums 1").with((n, end, &horner.schedule));
        let keeper = Keeper::new(&horner, end.saturating_mul(prec), ctx, describe);
        keeper.whole_product(&factors, 0..end - 1, &mut horner)?;
        let mut parts = horner.state.into_iter().map(|ball| ball.into_parts().0);
        state = [(); 4].map(|()| parts.next().unwrap_or_else(Real::zero));
    }
    let [v0, v1, u0, u1] = state;
    let (u0, u1) = (u0.add(&v0, prec), u1.add(&v1, prec));
    Ok([v0, v1, u0, u1])
}

/// log n = k·log 2 + 2 atanh(a/b), for the nearest power 2^k and a/b = (n − 2^k) / (n + 2^k).
/// The series is cut where its terms fall below 2^-`bits`.
pub(super) fn logarithm(n: u64, bits: u64, prec: u64, ctx: &Context) -> Result<Real> {
    let k = (3 * n / 2).ilog2();
    let multiple = LOG2.value(prec, ctx)?.mul_integer(&k.into(), prec);
    let (a, b) = rug::Rational::from((i128::from(n) - (1 << k), n + (1 << k))).into_numer_denom();
    if a.is_zero() {
        return Ok(multiple);
    }
    // Each term is less than (a/b)² ≤ 1/25 of the one before, so the tail is under 1/24 of the last.
    let (x, y) = (a.to_i128_wrapping().pow(2), b.to_i128_wrapping().pow(2));
    let terms = TermRatio {
        p: integers([-x, 2 * x]),
        q: integers([y, 2 * y]),
        shift: 0,
        weights: vec![integers([1])],
    };
    let end = (bits as f64 / (y as f64 / x as f64).log2()) as u64 + 2;
    let partial = partial_sums(&terms, 1..end, prec, ctx)?;
    let sum = partial.sums[0]
        .add(&Real::one(), prec)
        .with_error(partial.last.abs_upper() / Mag::from_u64(24));
    Ok(multiple.add(&sum.mul_integer(&(a * 2), prec).div(&b.into(), prec), prec))
}

/// γ by the formula at `n`, which is below 2^32.
pub(super) fn gamma_at(n: u64, prec: u64, ctx: &Context) -> Result<Real> {
    let end = (n * 4_970_626).div_ceil(1_000_000) + 1;
    let [v0, v1, u0, u1] = bessel_sums(n, end, prec, ctx)?;
    // K/I² is about e^(−4n), so it needs that many bits fewer.
    let low = prec.saturating_sub(n * 577 / 100).max(prec.min(64));
    let inverse_i = v0.round(low).div(&u0.round(low), low);
    let quotient = v1.div(&v0, prec).sub(&u1.div(&u0, prec), prec);
    drop((v0, v1, u0, u1));

    let (p, q) = (
        integers([-1, 6, -12, 8]),
        integers([0, 32 * i128::from(n * n)]),
    );
    let terms = TermRatio {
        p,
        q,
        shift: 0,
        weights: vec![integers([1])],
    };
    let k = partial_fractions(&terms, 1..2 * n, low, ctx)?;
    let k = k.numerators[0]
        .add(&k.denominator, low)
        .div(&k.denominator.mul_integer(&(4 * n).into(), low), low);
    let correction = k.mul(&inverse_i.mul(&inverse_i, low), low);

    // e^−8 < 1/2980.
    let error = Mag::from_u64(24) * (Mag::ONE / Mag::from_u64(2980)).pow(n);
    Ok(quotient
        .sub(&correction, prec)
        .sub(&logarithm(n, prec, prec, ctx)?, prec)
        .with_error(error))
}

pub(super) fn gamma(prec: u64, ctx: &Context) -> Result<Real> {
    // Four leading bits keep the powers of n short, and its logarithm a quick series.
    let least = ((prec + 8) as f64 / 11.54) as u64 + 1;
    let n = least.next_multiple_of(1 << least.ilog2().saturating_sub(3));
    if n >= 1 << 32 {
        return Err(crate::Error::limit(
            "Euler's constant is limited to 10^10 digits",
        ));
    }
    gamma_at(n, prec + 16 + u64::from(n.ilog2()), ctx)
}
