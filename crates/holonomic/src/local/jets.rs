//! The Taylor coefficients of a site's basis solutions, a step away.

use midrad::rings::Balls;
use midrad::{Complex, Mag, Matrix};
use ring_traits::{Ring, Series};
use rug::Integer;

use super::branch::Branch;
use super::lowering::{Use, remove_later_marks};
use super::operator::{Operator, accurate};
use super::site::Site;
use super::source::Expansion;
use super::terms::unstrided;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::series::{self, Layout, Problem, Rows, Sums};
use crate::{Number, Result};

/// Which Taylor coefficients of which basis solutions are wanted, and where.
pub(crate) struct Request<'a> {
    /// A point inside the disk of convergence, other than the centre.
    pub target: &'a Scalar,
    pub branch: Branch,
    /// Places in the basis.
    pub columns: &'a [usize],
    /// The coefficients of each component.
    pub rows: usize,
    /// Also at the opposite offset. This needs an ordinary site without a stride.
    pub mirrored: bool,
    pub prec: u64,
}

impl Site {
    /// The coefficients at the target, and at its mirror image if that was asked. Row
    /// `j·dim + component` holds y^(j)/j!.
    pub fn jets(
        &self,
        operator: &Operator,
        request: &Request,
        ctx: &Context,
    ) -> Result<Vec<Matrix>> {
        let offset = Number::from(request.target.clone()).sub(&self.point);
        let shape = (request.rows * operator.dim, request.columns.len());
        let mut matrices: Vec<Matrix> = (0..=usize::from(request.mirrored))
            .map(|_| Matrix::from_fn(shape.0, shape.1, |_, _| Complex::zero()))
            .collect();
        let mut log = None;
        for class in 0..self.classes.len() {
            let (layout, uses) = self.layout_for(class, request.columns, request.prec);
            if uses.is_empty() {
                continue;
            }
            let source = Expansion::new(
                (operator, self),
                class,
                &offset,
                Some(request.target),
                request.prec,
            );
            let rows = Rows {
                count: request.rows,
                mirrored: request.mirrored,
            };
            let problem = self.problem(&source, class, layout, rows, request.prec, ctx)?;
            let mut sums = series::sum(&problem, ctx)?;
            let prec = request.prec + 32;
            if problem.layout.logs() > 1 && log.is_none() {
                log = Some(request.branch.log(&offset, prec, ctx)?);
            }
            let assembly = Assembly::new(&source, request, &problem.layout, log.as_ref(), ctx)?;
            for (side, matrix) in matrices.iter_mut().enumerate() {
                for component in 0..operator.dim {
                    for column in 0..problem.layout.columns.len() {
                        let uses = uses.iter().filter(|u| u.column == column);
                        assembly.column(
                            &mut sums,
                            (side == 1, component, column),
                            uses,
                            |row, place, value| {
                                matrix[(row * operator.dim + component, place)] = value;
                            },
                        );
                    }
                }
            }
            remove_later_marks(&mut matrices[0], &source, &problem.layout, &uses, prec, ctx)?;
        }
        Ok(matrices)
    }

    pub(super) fn problem<'a>(
        &self,
        source: &'a Expansion,
        class: usize,
        layout: Layout,
        rows: Rows,
        prec: u64,
        ctx: &Context,
    ) -> Result<Problem<'a>> {
        let length = accurate(source.offset, 20, ctx)?.abs_upper().log2();
        let shortness = (self.radius.min(Mag::ONE).log2() - length - 2.0).max(0.0);
        Ok(Problem {
            source,
            layout,
            poles: self.classes[class].poles.clone(),
            ratio: (length - self.radius.log2()).max(-1e15) * self.stride as f64,
            rows,
            prec,
            slack: if self.is_singular() { 0.0 } else { shortness },
        })
    }
}

/// Turns sums into Taylor coefficients.
///
/// At t = x·(1 + δ), a solution is the power 0 of x^(λ+ε)·(1 + δ)^(λ+ε)·Σ_j S_j·((1 + δ)^g − 1)^j,
/// where S_j = Σ C(n, j)·u_n, g is the stride, and ε lowers the powers of the logarithm.
struct Assembly<'a> {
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
    /// The coefficients of (1 + δ)^(λ+ε), and x^ε, as series in ε.
    binomials: Vec<Vec<Complex>>,
    exponential: Vec<Complex>,
}

impl<'a> Assembly<'a> {
    fn new(
        source: &Expansion,
        request: &Request,
        layout: &'a Layout,
        log: Option<&Complex>,
        ctx: &Context,
    ) -> Result<Self> {
        let (prec, rows, logs) = (request.prec + 32, request.rows, layout.logs());
        let (ring, stride) = (Balls::complex(prec), source.site.stride);
        let offset = match source.offset.as_scalar().map(Scalar::to_fraction) {
            Some((numerator, denominator)) => [numerator.into(), denominator.into()],
            None => [accurate(source.offset, prec, ctx)?, Complex::one()],
        };
        let exponent = &source.exponent.value;
        let whole = source.exponent.as_integer().and_then(Integer::to_i32);
        let power = whole
            .is_none()
            .then(|| request.branch.pow(source.offset, exponent, prec, ctx));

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
    fn column<'u>(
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

    /// The lowest power of a series in ε applied to these powers of the logarithm.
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
