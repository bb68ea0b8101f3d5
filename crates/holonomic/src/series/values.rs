//! Gaussian integers as prepared factors, and the coefficients of a recurrence at an index.

use bigmul::{Multiplier, Prepared, ProductSum};
use midrad::Mag;
use ring_traits::{Gaussian, Gaussians};
use rug::{Assign, Integer};

use super::relation::{Relation, divided_derivative};

/// A Gaussian integer that is ready to be multiplied.
#[derive(Clone, Default)]
pub(super) struct Factor {
    pub re: Prepared,
    pub im: Prepared,
}

/// A multiplier for each part of a Gaussian integer.
#[derive(Default)]
pub(super) struct Multipliers {
    pub re: Multiplier,
    im: Multiplier,
}

impl Multipliers {
    pub fn factor(&self, value: &Gaussian) -> Factor {
        let mut factor = Factor::default();
        self.prepare(value, &mut factor);
        factor
    }

    pub fn prepare(&self, value: &Gaussian, target: &mut Factor) {
        self.re.prepare(&value.re, &mut target.re);
        self.re.prepare(&value.im, &mut target.im);
    }

    #[inline(always)]
    pub fn sum<'a>(&mut self) -> FactorSum<'_, 'a> {
        FactorSum {
            re: self.re.sum(),
            im: self.im.sum(),
        }
    }
}

/// A sum of products of Gaussian integers. Parts that are zero cost nothing.
pub(super) struct FactorSum<'m, 'a> {
    re: ProductSum<'m, 'a>,
    im: ProductSum<'m, 'a>,
}

impl<'a> FactorSum<'_, 'a> {
    #[inline(always)]
    pub fn add(&mut self, a: &'a Factor, b: &'a Factor) {
        self.add_real(&a.re, b);
        if !a.im.is_zero() {
            self.re.sub(&a.im, &b.im);
            self.im.add(&a.im, &b.re);
        }
    }

    #[inline(always)]
    pub fn add_real(&mut self, a: &'a Prepared, b: &'a Factor) {
        self.re.add(a, &b.re);
        self.im.add(a, &b.im);
    }

    #[inline(always)]
    pub fn finish(self, target: &mut Gaussian) {
        self.re.finish(&mut target.re);
        self.im.finish(&mut target.im);
    }

    #[inline(always)]
    pub fn finish_factor(self, target: &mut Factor) {
        self.re.finish_prepared(&mut target.re);
        self.im.finish_prepared(&mut target.im);
    }
}

/// A polynomial in n.
pub(super) struct Polynomial {
    coefficients: Vec<Factor>,
    /// The parts of the coefficients from high to low, if they are short, for the indices below `short_until`.
    short: [Vec<i128>; 2],
    short_until: u64,
}

impl Polynomial {
    pub fn new(coefficients: &[Gaussian], multipliers: &Multipliers) -> Self {
        // With every |c_k|·n^k < 2^(126 − spare), no step of Horner's rule passes 2^126.
        let room = 126 - i64::from(coefficients.len().next_power_of_two().ilog2());
        let index_bits = coefficients.iter().enumerate().map(|(k, c)| {
            let spare = room
                - Mag::from_integer(&c.re)
                    .max(Mag::from_integer(&c.im))
                    .exponent()
                    .max(0);
            spare
                .checked_div(k as i64)
                .filter(|_| spare >= 0)
                .unwrap_or(if spare >= 0 { 62 } else { -1 })
        });
        let index_bits = index_bits.min().unwrap_or(62).min(62);
        let short = |part: fn(&Gaussian) -> &Integer| {
            let parts = coefficients
                .iter()
                .rev()
                .map(part)
                .skip_while(|c| c.is_zero());
            parts
                .filter(|_| index_bits >= 0)
                .map(Integer::to_i128_wrapping)
                .collect()
        };
        Self {
            coefficients: coefficients.iter().map(|c| multipliers.factor(c)).collect(),
            short: [short(|c| &c.re), short(|c| &c.im)],
            short_until: if index_bits >= 0 { 1 << index_bits } else { 0 },
        }
    }

    #[inline(always)]
    fn short_value(&self, n: u64) -> Option<[i128; 2]> {
        let horner = |part: &[i128]| part.iter().fold(0, |sum, c| sum * i128::from(n) + c);
        (n < self.short_until).then(|| [horner(&self.short[0]), horner(&self.short[1])])
    }
}

/// For each polynomial of a relation, its first `logs` coefficients in ε at n + ε.
pub(super) fn expansions(relation: &Relation<Gaussian>, logs: usize) -> Relation<Polynomial> {
    let multipliers = Multipliers::default();
    relation.map_polys(|_, poly| {
        let order =
            |order| Polynomial::new(&divided_derivative(&Gaussians, poly, order), &multipliers);
        (0..logs).map(order).collect()
    })
}

/// Evaluates polynomials at one index.
#[derive(Default)]
pub(super) struct Index {
    n: u64,
    /// The first `known` are its powers.
    powers: Vec<Prepared>,
    known: usize,
    next_power: Integer,
    multipliers: Multipliers,
}

impl Index {
    pub fn set(&mut self, n: u64) {
        (self.n, self.known) = (n, 0);
    }

    #[inline(always)]
    pub fn factor(&mut self, poly: &Polynomial, target: &mut Factor) {
        let Some([re, im]) = poly.short_value(self.n) else {
            return self.sum(poly).finish_factor(target);
        };
        self.multipliers.re.prepare_i128(re, &mut target.re);
        self.multipliers.re.prepare_i128(im, &mut target.im);
    }

    #[inline(always)]
    pub fn value(&mut self, poly: &Polynomial, target: &mut Gaussian) {
        let Some([re, im]) = poly.short_value(self.n) else {
            return self.sum(poly).finish(target);
        };
        target.re.assign(re);
        target.im.assign(im);
    }

    fn sum<'a>(&'a mut self, poly: &'a Polynomial) -> FactorSum<'a, 'a> {
        while self.known < poly.coefficients.len() {
            match self.known {
                0 => self.next_power.assign(1),
                _ => self.next_power *= self.n,
            }
            self.powers
                .resize_with(self.powers.len().max(self.known + 1), Prepared::default);
            self.multipliers
                .re
                .prepare(&self.next_power, &mut self.powers[self.known]);
            self.known += 1;
        }
        let mut sum = self.multipliers.sum();
        for (power, c) in self.powers.iter().zip(&poly.coefficients) {
            sum.add_real(power, c);
        }
        sum
    }
}
