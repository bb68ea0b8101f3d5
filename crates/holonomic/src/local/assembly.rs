//! From the sums of a series to the Taylor coefficients of its solutions.

use midrad::Complex;
use midrad::rings::Balls;
use ring_traits::{Ring, Series};
use rug::Integer;

use super::branch::Branch;
use super::lowering::Use;
use super::points::accurate;
use super::source::ClassSeries;
use super::terms::unstrided;
use crate::Result;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::series::{Layout, Sums};

/// Turns sums into Taylor coefficients.
///
/// At t = x·(1 + δ), a solution is the power 0 of x^(λ+η)·(1 + δ)^(λ+η)·Σ_j S_j·((1 + δ)^g − 1)^j,
/// where S_j = Σ C(n, j)·u_n, g is the stride, and η lowers the powers of the logarithm.
pub(super) struct Assembly<'a> {
    layout: &'a Layout,
    ring: Balls,
    prec: u64,
    stride: i64,
    /// The offset x as a fraction, so that a short one stays short.
    offset: [Complex; 2],
    /// The integer λ, or else 0 and x^λ.
    whole: i64,
    power: Option<Complex>,
    /// The powers of (1 + δ)^g − 1, if g > 1.
    substitution: Vec<Poly>,
    /// The coefficients of (1 + δ)^(λ+η), and x^η, as series in η.
    binomials: Vec<Vec<Complex>>,
    exponential: Vec<Complex>,
}

impl<'a> Assembly<'a> {
    pub fn new(
        source: &ClassSeries,
        (branch, rows, prec): (Branch, usize, u64),
        layout: &'a Layout,
        log: Option<&Complex>,
        ctx: &Context,
    ) -> Result<Self> {
        let logs = layout.logs();
        let (ring, stride) = (Balls::complex(prec), source.site.stride);
        let offset = match source.offset.as_scalar().map(Scalar::to_fraction) {
            Some((numerator, denominator)) => [numerator.into(), denominator.into()],
            None => [accurate(source.offset, prec, ctx)?, Complex::one()],
        };
        let exponent = &source.exponent.value;
        let whole = exponent
            .as_scalar()
            .and_then(Scalar::as_integer)
            .and_then(Integer::to_i32);
        let power = whole
            .is_none()
            .then(|| branch.pow(source.offset, exponent, prec, ctx));

        let mut substitution = vec![Poly::one()];
        let inner = (0..rows as u32).map(|k| Integer::from(stride).binomial(k) * u8::from(k > 0));
        let inner = Poly::from_integers(inner);
        for j in (1..rows).filter(|_| stride > 1) {
            let product = &substitution[j - 1] * &inner;
            let kept = product.numerators().iter().take(rows).cloned();
            substitution.push(Poly::from_gaussians(kept.collect()));
        }

        let series = Series::new(ring, logs);
        let mut binomials = vec![series.one()];
        if rows > 1 && (logs > 1 || whole != Some(0)) {
            let exponent = exponent.ball(prec, ctx)?;
            for m in 1..rows as i64 {
                let factor =
                    series.element(vec![exponent.sub(&(m - 1).into(), prec), Complex::one()]);
                let product = series.mul(&binomials[m as usize - 1], &factor);
                binomials.push(product.iter().map(|c| c.div(&m.into(), prec)).collect());
            }
        }
        let mut exponential = vec![Complex::one()];
        for (k, log) in (1..logs).zip(log.into_iter().cycle()) {
            exponential.push(
                exponential[k - 1]
                    .mul(log, prec)
                    .div(&(k as i64).into(), prec),
            );
        }
        Ok(Self {
            layout,
            ring,
            prec,
            stride: stride as i64,
            offset,
            whole: whole.unwrap_or(0).into(),
            power: power.transpose()?,
            substitution,
            binomials,
            exponential,
        })
    }

    /// Calls `store(row, place, value)` for each use of one component of one column.
    pub fn column<'u>(
        &self,
        sums: &mut Sums,
        (mirrored, component, column): (bool, usize, usize),
        uses: impl Iterator<Item = &'u Use> + Clone,
        mut store: impl FnMut(usize, usize, Complex),
    ) {
        let (ring, spec, first) = (
            &self.ring,
            self.layout.columns[column],
            self.layout.first_lane(column),
        );
        let mut jets: Vec<Vec<Complex>> = (0..sums.rows())
            .map(|row| {
                (0..spec.logs)
                    .map(|k| sums.take(mirrored, row, component, first + k))
                    .collect()
            })
            .collect();
        for jet in jets.iter_mut().filter(|_| self.stride > 1 && spec.logs > 1) {
            for (k, value) in jet.iter_mut().enumerate() {
                *value = unstrided(ring, value, self.stride as usize, [k, spec.power]);
            }
        }
        // Each row depends on those below it, so going down works in place.
        for m in (1..jets.len()).rev().filter(|_| self.stride > 1) {
            for k in 0..spec.logs {
                let mut sum = Complex::zero();
                for (jet, power) in jets[..=m].iter().zip(&self.substitution) {
                    if let Some(c) = power.numerators().get(m) {
                        ring.add_assign(&mut sum, &ring.mul_integer(&jet[k], &c.re));
                    }
                }
                jets[m][k] = sum;
            }
        }
        for m in (1..self.binomials.len()).rev() {
            for k in 0..spec.logs {
                for j in 0..m {
                    let product = self.lowering(&self.binomials[m - j], &jets[j][k..]);
                    ring.add_assign(&mut jets[m][k], &product);
                }
            }
        }
        for (row, mut jet) in jets.into_iter().enumerate() {
            for wanted in uses.clone() {
                let value = match spec.logs {
                    1 => std::mem::replace(&mut jet[0], Complex::zero()),
                    _ => self.lowering(&self.exponential, &jet[wanted.lowered..]),
                };
                let exponent = self.whole + self.stride * spec.index as i64 - row as i64;
                let value = self.times_power(value, exponent);
                store(
                    row,
                    wanted.place,
                    if mirrored && row % 2 == 1 {
                        value.neg()
                    } else {
                        value
                    },
                );
            }
        }
    }

    /// The lowest power of a series in η applied to these powers of the logarithm.
    fn lowering(&self, series: &[Complex], powers: &[Complex]) -> Complex {
        let products = series
            .iter()
            .zip(powers)
            .map(|(c, value)| c.mul(value, self.prec));
        products.fold(Complex::zero(), |sum, product| sum.add(&product, self.prec))
    }

    /// `value`·x^exponent, times x^λ if λ is not an integer.
    fn times_power(&self, mut value: Complex, exponent: i64) -> Complex {
        let prec = self.prec;
        if exponent != 0 {
            let [above, below] = self
                .offset
                .each_ref()
                .map(|x| x.pow(exponent.unsigned_abs(), prec));
            let (above, below) = if exponent > 0 {
                (above, below)
            } else {
                (below, above)
            };
            value = value.mul(&above, prec).div(&below, prec);
        }
        match &self.power {
            Some(power) => value.mul(power, prec),
            None => value,
        }
    }
}
