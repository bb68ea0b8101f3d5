//! The constants that are one hypergeometric series.

use midrad::{Mag, Real};
use rug::Integer;

use crate::Result;
use crate::context::Context;
use crate::hypergeometric::{TermRatio, log2, partial_fractions, terms_needed};

/// A constant times linear factors a·n + b, listed as (a, b).
type LinearFactors = (i64, &'static [(i64, i64)]);

/// Σ_{n ≥ 0} w(n) t(n) / divisor, where t(0) = 1 and t(n) = t(n-1) · p(n) / q(n).
///
/// From n = 2 on, each weighted term is at most half the one before.
pub(super) struct ConstantSeries {
    p: LinearFactors,
    q: LinearFactors,
    /// From low to high, none negative.
    weight: &'static [u64],
    divisor: u64,
}

/// 1 / (π √10005), by D. and G. Chudnovsky (1988).
pub(super) const CHUDNOVSKY: ConstantSeries = ConstantSeries {
    p: (-1, &[(2, -1), (6, -1), (6, -5)]),
    q: (640_320 * 640_320 * 640_320 / 24, &[(1, 0); 3]),
    weight: &[13_591_409, 545_140_134],
    divisor: 426_880 * 10_005,
};

pub(super) const E: ConstantSeries = ConstantSeries {
    p: (1, &[]),
    q: (1, &[(1, 0)]),
    weight: &[1],
    divisor: 1,
};

/// By J. Zuniga (2023).
pub(super) const LOG2: ConstantSeries = ConstantSeries {
    p: (1, &[(1, 0), (2, -1)]),
    q: (216, &[(6, 1), (6, 5)]),
    weight: &[1497, 1794],
    divisor: 2160,
};

/// By J. Zuniga (2023).
#[rustfmt::skip]
pub(super) const ZETA3: ConstantSeries = ConstantSeries {
    p: (-1, &[
        (1, 0), (1, 0), (1, 0), (1, 0), (1, 0), (2, -1), (2, -1), (2, -1),
        (3, -1), (3, -2), (4, -1), (4, -3), (6, -1), (6, -5),
    ]),
    q: (270, &[
        (9, 1), (9, 2), (9, 4), (9, 5), (9, 7), (9, 8),
        (10, 1), (10, 3), (10, 7), (10, 9), (12, 1), (12, 5), (12, 7), (12, 11),
    ]),
    weight: &[
        2_539_221_463_380, 55_800_350_430_619, 543_035_311_757_517, 3_094_818_610_007_883,
        11_495_362_203_169_095, 29_262_452_925_092_202, 52_160_137_207_884_216,
        65_180_430_489_299_744, 56_019_281_176_488_240, 31_567_339_140_195_744,
        10_506_477_648_460_032, 1_565_994_397_644_288,
    ],
    divisor: 1_031_443_875 << 11,
};

/// By J. Zuniga (2023).
#[rustfmt::skip]
pub(super) const CATALAN: ConstantSeries = ConstantSeries {
    p: (-128, &[(1, 0), (1, 0), (1, 0), (2, -1), (3, -1), (3, -2), (6, -1), (6, -5)]),
    q: (5, &[(10, 1), (10, 3), (10, 7), (10, 9), (12, 1), (12, 5), (12, 7), (12, 11)]),
    weight: &[1_999_553, 21_620_948, 94_165_776, 211_938_912, 260_619_984, 166_411_584, 43_203_456],
    divisor: 2_182_950,
};

fn expand((constant, factors): LinearFactors) -> Vec<Integer> {
    let mut coefficients = vec![Integer::from(constant)];
    for &(a, b) in factors {
        let mut lower = Integer::new();
        for c in &mut coefficients {
            let next = Integer::from(&*c * b) + &lower * a;
            lower = std::mem::replace(c, next);
        }
        coefficients.push(lower * a);
    }
    coefficients
}

impl ConstantSeries {
    pub(super) fn terms(&self) -> TermRatio {
        let weight = self.weight.iter().map(|&c| Integer::from(c)).collect();
        TermRatio {
            p: expand(self.p),
            q: expand(self.q),
            shift: 0,
            weights: vec![weight],
        }
    }

    fn weight_at(&self, n: u64) -> Integer {
        self.weight
            .iter()
            .rev()
            .fold(Integer::new(), |value, &c| value * n + c)
    }

    /// A numerator and a denominator of the whole sum, from the terms before `end` ≥ 2.
    pub(super) fn fraction_from(&self, end: u64, prec: u64, ctx: &Context) -> Result<(Real, Real)> {
        let mut sum = partial_fractions(&self.terms(), 1..end, prec, ctx)?;
        let first = sum.denominator.mul_integer(&self.weight_at(0), prec);
        let numerator = sum.numerators.remove(0).add(&first, prec);
        // The terms left out add up to at most (1/2 + 1/4 + …) of the last one.
        let tail = sum
            .last
            .mul_integer(&self.weight_at(end - 1), 64)
            .abs_upper();
        let numerator = numerator.with_error(tail * sum.denominator.abs_upper());
        Ok((
            numerator,
            sum.denominator.mul_integer(&self.divisor.into(), prec),
        ))
    }

    fn fraction(&self, prec: u64, ctx: &Context) -> Result<(Real, Real)> {
        let weight_growth = log2(&self.weight_at(prec)) - log2(&self.weight_at(0));
        let (end, _) = terms_needed(
            &self.terms(),
            1..prec + 64,
            2,
            prec as f64 + weight_growth + 8.0,
        );
        self.fraction_from(end, prec + 8, ctx)
    }

    pub(super) fn value(&self, prec: u64, ctx: &Context) -> Result<Real> {
        let (numerator, denominator) = self.fraction(prec, ctx)?;
        Ok(numerator.div(&denominator, prec + 4))
    }
}

pub(super) fn pi(prec: u64, ctx: &Context) -> Result<Real> {
    let (numerator, denominator) = CHUDNOVSKY.fraction(prec, ctx)?;
    let prec = prec + 8;
    let quotient = denominator.div(&numerator, prec);
    drop((numerator, denominator));
    Ok(quotient.mul(&inverse_root(10_005, prec), prec))
}

/// 1/√n to `prec` bits, for n < 2^16.
pub(super) fn inverse_root(n: u32, prec: u64) -> Real {
    let bits = prec + 10;
    let mantissa = bigmul::rsqrt_approx(&Integer::from(n), bits);
    Real::from_dyadic(mantissa, -(bits as i64)).with_error(Mag::pow2(1 - bits as i64))
}
