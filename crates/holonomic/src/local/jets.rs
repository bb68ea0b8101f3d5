//! The Taylor coefficients of a site's solutions, a step away.

use midrad::rings::Balls;
use midrad::{Complex, Mag};
use ring_traits::{Ring, Series};

use super::assembly::Assembly;
use super::branch::Branch;
use super::frobenius::Frobenius;
use super::lowering::{Use, remove_later_marks};
use super::operator::Operator;
use super::points::accurate;
use super::reduction::gauge_at;
use super::site::Site;
use super::source::ClassSeries;
use super::split::Split;
use super::terms::exp_series;
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, Vector};
use crate::matrices::{MatrixSeries, SparseSeries, apply, apply_right, lowest_power, transposed};
use crate::series::{self, Drift, Layout, Problem, Rows};
use crate::{Number, Result};

/// Which Taylor coefficients of which basis solutions are wanted, and where.
pub(crate) struct Request<'a> {
    /// A point inside the disk of convergence, other than the centre.
    pub target: &'a Scalar,
    pub branch: Branch,
    /// Places in the frame in which paths run.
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
    ) -> Result<Vec<MatrixSeries>> {
        if let Some(frobenius) = &self.frobenius {
            return Ok(vec![self.given_jets(operator, frobenius, request, ctx)?]);
        }
        let shape = [
            operator.orders(),
            request.rows * operator.dim(),
            request.columns.len(),
        ];
        let mut sides = vec![MatrixSeries::zero(shape); 1 + usize::from(request.mirrored)];
        self.each_series(operator, request, ctx, |problem, source, uses| {
            sum_into(&mut sides, problem, source, uses, request, ctx)?;
            let (matrix, prec) = (&mut sides[0].terms[0], request.prec + 32);
            remove_later_marks(matrix, source, &problem.layout, uses, prec, ctx)
        })?;
        Ok(sides)
    }

    /// The guessed nanoseconds of [`jets`](Self::jets), and of the same at a target as long as the
    /// precision. `None` unless rectangular splitting can sum all the series.
    pub fn times_by_point(
        &self,
        operator: &Operator,
        request: &Request,
        ctx: &Context,
    ) -> Result<Option<[f64; 2]>> {
        if !self.is_first_order(operator) {
            return Ok(None);
        }
        let mut total = Some([0.0; 2]);
        self.each_series(operator, request, ctx, |problem, _, _| {
            let own = total.zip(series::times_by_point(problem, ctx)?);
            total = own.map(|(total, own)| [0, 1].map(|at| total[at] + own[at]));
            Ok(())
        })?;
        Ok(total)
    }

    /// Visits the series of each class that has a wanted solution.
    fn each_series(
        &self,
        operator: &Operator,
        request: &Request,
        ctx: &Context,
        mut visit: impl FnMut(&Problem, &ClassSeries, &[Use]) -> Result<()>,
    ) -> Result<()> {
        let (target, prec) = (request.target, request.prec);
        let offset = Number::from(target.clone()).sub(&self.point);
        for class in 0..self.basis.classes.len() {
            let Some((class, layout, uses)) = self.layout_for(class, request.columns, prec) else {
                continue;
            };
            let exponent = &self.basis.exponents[class.members[0]];
            let source = ClassSeries::new((operator, self), exponent, &offset, Some(target), prec);
            let poles = vec![class.poles; operator.leading.len()];
            let problem = self.problem(&source, poles, layout, request.weights(), prec, ctx)?;
            visit(&problem, &source, &uses)?;
        }
        Ok(())
    }

    /// The jets of solutions whose first terms are exact. Each basis solution is divided by its
    /// lowest power of ε, summed, and multiplied by the part of t^λ that depends on ε.
    fn given_jets(
        &self,
        operator: &Operator,
        frobenius: &Frobenius,
        request: &Request,
        ctx: &Context,
    ) -> Result<MatrixSeries> {
        let (prec, size, dim) = (request.prec + 32, operator.size(), operator.dim());
        let frame = frobenius
            .frame
            .as_ref()
            .map(|[to_user, _]| transposed(to_user, size));
        let column = |&at: &usize| {
            frame.as_ref().map_or_else(
                || Vector::from([(at, Element::one())]),
                |frame| frame[at].clone(),
            )
        };
        let mut combinations: Vec<Vector<usize>> = request.columns.iter().map(column).collect();
        let mut scales = vec![None; size];
        for (&place, factor) in combinations.iter_mut().flatten() {
            let marked = self.basis.marked[place];
            let lowest = scales[place].map_or_else(
                || frobenius.families[marked.class].lowest_power(marked.column),
                Ok,
            )?;
            (scales[place], *factor) = (Some(lowest), &*factor * &Element::parameter_power(lowest));
        }
        let orders = operator.orders() + (-lowest_power(&combinations)?).max(0) as usize;
        let (offset, exact_offset) = (
            Number::from(request.target.clone()).sub(&self.point),
            &Element::from(request.target.clone()) - &self.centre,
        );
        let mut all = MatrixSeries::zero([orders, request.rows * dim, size]);
        for (class, family) in frobenius.families.iter().enumerate() {
            let is_needed =
                |&place: &usize| scales[place].is_some() && self.basis.marked[place].class == class;
            let places: Vec<usize> = (0..size).filter(is_needed).collect();
            if places.is_empty() {
                continue;
            }
            let column = |place: usize| self.basis.marked[place].column;
            let logs = places
                .iter()
                .map(|&place| self.basis.classes[class].columns[column(place)].logs);
            let layout = Layout::given(family.given as u64, logs);
            let first_terms = |n: usize, bits: u64| {
                let (power, lanes) = (
                    accurate(&offset, bits, ctx)?.pow(n as u64, bits),
                    layout.lanes.len(),
                );
                let mut term = vec![Complex::zero(); orders * dim * lanes];
                for (at, lane) in (0..dim * lanes).zip(layout.lanes.iter().cycle()) {
                    let place = places[lane.column];
                    if let Some(c) = family.solutions[column(place)][n][at / lanes].get(lane.power)
                    {
                        for (order, c) in c
                            .balls(scales[place].unwrap_or(0), orders, bits, ctx)?
                            .iter()
                            .enumerate()
                        {
                            term[order * dim * lanes + at] = c.mul(&power, bits);
                        }
                    }
                }
                Ok(term)
            };
            let at_bits = |bits: u64| {
                (0..family.given)
                    .map(|n| first_terms(n, bits))
                    .collect::<Result<Vec<_>>>()
            };
            // Each column is brought to size 1, since the sums have an absolute accuracy.
            let mut sizes = vec![Mag::ZERO; places.len()];
            for (c, lane) in at_bits(64)?
                .iter()
                .flatten()
                .zip(layout.lanes.iter().cycle())
            {
                sizes[lane.column] = sizes[lane.column].max(c.abs_upper());
            }
            let shift = |column: usize| {
                if sizes[column].is_finite() && !sizes[column].is_zero() {
                    sizes[column].exponent()
                } else {
                    0
                }
            };
            let given = |bits: u64| {
                let scaled = |term: Vec<Complex>| {
                    term.iter()
                        .zip(layout.lanes.iter().cycle())
                        .map(|(c, lane)| c.mul_2exp(-shift(lane.column)))
                        .collect()
                };
                Ok(at_bits(bits + 16)?.into_iter().map(scaled).collect())
            };
            let split = Split::new(frobenius.relation(class), orders, &self.centre, 1)?;
            let source = ClassSeries::new(
                (operator, self),
                &family.exponent,
                &offset,
                Some(request.target),
                request.prec,
            )
            .with(split);
            let mut problem = self.problem(
                &source,
                family.poles.clone(),
                layout.clone(),
                request.weights(),
                request.prec,
                ctx,
            )?;
            problem.given = Some(&given);
            let mut own = [MatrixSeries::zero([
                orders,
                request.rows * dim,
                places.len(),
            ])];
            sum_into(
                &mut own,
                &problem,
                &source,
                &Use::each(places.len()),
                request,
                ctx,
            )?;
            let [mut own] = own;
            if family.exponent.exact.has_parameter() {
                own = moving_power(&family.exponent.exact, &offset, [orders, dim], request, ctx)?
                    .mul(&own, prec);
            }
            for (all, own) in all.terms.iter_mut().zip(&own.terms) {
                for (row, col) in
                    (0..own.rows() * own.cols()).map(|at| (at / own.cols(), at % own.cols()))
                {
                    all[(row, places[col])] = own[(row, col)].mul_2exp(shift(col));
                }
            }
        }
        let mut jets = apply_right(&all, &combinations, prec, ctx)?.window(0, operator.orders());
        if operator.is_system() {
            let gauge = gauge_at(&frobenius.gauge, dim, &exact_offset.inv()?);
            jets = apply(&gauge, &jets, prec, ctx)?.window(0, operator.orders());
        }
        Ok(jets)
    }

    /// The values at the target of the solutions of a system that have these values at this ordinary
    /// point. The midpoints are summed, and the radii follow by Grönwall's inequality.
    pub fn carry(
        &self,
        operator: &Operator,
        start: &MatrixSeries,
        target: &Scalar,
        prec: u64,
        ctx: &Context,
    ) -> Result<MatrixSeries> {
        let [_, dim, cols] = start.shape();
        let largest = |col: usize| {
            start
                .entries()
                .skip(col)
                .step_by(cols)
                .map(Complex::abs_upper)
                .fold(Mag::ZERO, Mag::max)
        };
        let sizes: Vec<Mag> = (0..cols).map(largest).collect();
        if !sizes.iter().all(|size| size.is_finite()) {
            return Ok(start.map(|matrix| matrix.map(|_| Complex::indeterminate())));
        }
        let shift = |col: usize| {
            if sizes[col].is_zero() {
                0
            } else {
                sizes[col].exponent()
            }
        };
        let given = |_| {
            Ok(vec![
                start
                    .entries()
                    .zip(0..)
                    .map(|(c, at)| c.midpoint().mul_2exp(-shift(at % cols)))
                    .collect(),
            ])
        };
        let offset = Number::from(target.clone()).sub(&self.point);
        let source = ClassSeries::new(
            (operator, self),
            &self.basis.exponents[0],
            &offset,
            Some(target),
            prec,
        );
        let mut problem = self.values_problem(&source, cols, prec, ctx)?;
        problem.given = Some(&given);
        let (mut sums, drift) = series::sum_with_drift(&problem, ctx)?;
        let mut end = MatrixSeries::from_fn(start.shape(), |order, row, col| {
            sums.take(false, 0, order * dim + row, col)
                .mul_2exp(shift(col))
        });
        let real = operator.real && offset.rough().is_real() && self.point.rough().is_real();
        // With a stride the series is in a power of t, which runs from 0 to 1 all the same.
        widen(
            &mut end,
            start,
            real,
            |radii| {
                drift
                    .change(radii)
                    .into_iter()
                    .zip(radii)
                    .map(|(change, &own)| change + own)
                    .collect()
            },
            Complex::rad,
        );
        Ok(end)
    }

    /// The problem of the values alone, for so many solutions of a system at an ordinary point.
    fn values_problem<'a>(
        &self,
        source: &'a ClassSeries,
        cols: usize,
        prec: u64,
        ctx: &Context,
    ) -> Result<Problem<'a>> {
        let poles = vec![self.basis.classes[0].poles.clone(); source.operator.leading.len()];
        let rows = Rows {
            count: 1,
            mirrored: false,
        };
        self.problem(
            source,
            poles,
            Layout::given(1, vec![1; cols]),
            rows,
            prec,
            ctx,
        )
    }

    pub(super) fn problem<'a>(
        &self,
        source: &'a ClassSeries,
        poles: Vec<Vec<i64>>,
        layout: Layout,
        rows: Rows,
        prec: u64,
        ctx: &Context,
    ) -> Result<Problem<'a>> {
        let length = accurate(source.offset, 20, ctx)?.abs_upper().log2();
        self.warn_of_gap(&poles, ctx);
        let shortness = (self.radius.min(Mag::ONE).log2() - length - 2.0).max(0.0);
        Ok(Problem {
            source,
            layout,
            given: None,
            poles,
            ratio: (length - self.radius.log2()).max(-1e15) * self.stride as f64,
            rows,
            prec,
            slack: if self.is_singular() { 0.0 } else { shortness },
        })
    }

    /// Contains the values within `radius` of this ordinary point of the solutions of a system that
    /// have these values at the point, and the other way round. With `real`, only real points count.
    pub fn blur(
        &self,
        operator: &Operator,
        values: &MatrixSeries,
        radius: &Number,
        real: bool,
        ctx: &Context,
    ) -> Result<MatrixSeries> {
        let source = ClassSeries::new((operator, self), &self.basis.exponents[0], radius, None, 0);
        let (relation, majorant, _) = self.values_problem(&source, 1, 64, ctx)?.majorant(ctx)?;
        let (drift, mut blurred) = (Drift::new(&relation, &majorant), values.clone());
        widen(
            &mut blurred,
            values,
            real && operator.real,
            |sizes| drift.change(sizes),
            Complex::abs_upper,
        );
        Ok(blurred)
    }
}

/// Adds to each column of `balls` the errors that `bound` makes of a measure of that column in `start`.
fn widen(
    balls: &mut MatrixSeries,
    start: &MatrixSeries,
    real: bool,
    bound: impl Fn(&[Mag]) -> Vec<Mag>,
    measure: fn(&Complex) -> Mag,
) {
    let [_, dim, cols] = start.shape();
    for col in 0..cols {
        let column = || start.entries().skip(col).step_by(cols);
        let real = real && column().all(Complex::is_real);
        for (at, error) in bound(&column().map(measure).collect::<Vec<_>>())
            .into_iter()
            .enumerate()
        {
            let ball = &mut balls.terms[at / dim][(at % dim, col)];
            if real {
                ball.add_real_error(error)
            } else {
                ball.add_error(error)
            }
        }
    }
}

impl Request<'_> {
    fn weights(&self) -> Rows {
        Rows {
            count: self.rows,
            mirrored: self.mirrored,
        }
    }
}

/// Sums a problem, and stores its uses in the matrices of both sides.
fn sum_into(
    sides: &mut [MatrixSeries],
    problem: &Problem,
    source: &ClassSeries,
    uses: &[Use],
    request: &Request,
    ctx: &Context,
) -> Result<()> {
    let (mut sums, prec, dim) = (
        series::sum(problem, ctx)?,
        request.prec + 32,
        source.operator.dim(),
    );
    let log = (problem.layout.logs() > 1)
        .then(|| request.branch.log(source.offset, prec, ctx))
        .transpose()?;
    let assembly = Assembly::new(
        source,
        (request.branch, request.rows, prec),
        &problem.layout,
        log.as_ref(),
        ctx,
    )?;
    for column in 0..problem.layout.columns.len() {
        let uses: Vec<&Use> = uses
            .iter()
            .filter(|wanted| wanted.column == column)
            .collect();
        for (side, series) in sides.iter_mut().enumerate() {
            for component in 0..series.terms.len() * dim {
                let matrix = &mut series.terms[component / dim];
                assembly.column(
                    &mut sums,
                    (side == 1, component, column),
                    uses.iter().copied(),
                    |row, place, value| {
                        matrix[(row * dim + component % dim, place)] = value;
                    },
                );
            }
        }
    }
    Ok(())
}

/// The product of jets with t^δ, where δ is the exponent less its value at ε = 0. At the offset x, the
/// j-th Taylor coefficient of t^δ is x^δ·C(δ, j)/x^j.
fn moving_power(
    exponent: &Element,
    offset: &Number,
    [orders, dim]: [usize; 2],
    request: &Request,
    ctx: &Context,
) -> Result<SparseSeries> {
    let prec = request.prec + 32;
    let (ring, x) = (
        Series::new(Balls::complex(prec), orders),
        accurate(offset, prec, ctx)?,
    );
    let mut delta = exponent.balls(0, orders, prec, ctx)?;
    let mut jets = vec![exp_series(
        &request.branch.log(offset, prec, ctx)?,
        &delta,
        prec,
    )];
    for j in 1..request.rows as i64 {
        delta[0] = (1 - j).into();
        let (product, below) = (
            ring.mul(&jets[j as usize - 1], &delta),
            x.mul_integer(&j.into(), prec).inv(prec),
        );
        jets.push(product.iter().map(|c| c.mul(&below, prec)).collect());
    }
    let row = |at: usize| {
        (0..=at / dim)
            .map(|j| (at - j * dim, jets[j].clone()))
            .collect()
    };
    Ok(SparseSeries {
        lowest: 0,
        rows: (0..request.rows * dim).map(row).collect(),
    })
}
