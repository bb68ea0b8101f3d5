//! One series: the sums Σ C(n, j)·u_n of the solutions of a recurrence, with proved errors.
//!
//! The point of evaluation is folded into the recurrence, so each series is summed at 1. The
//! direct sum and the two trees share the recurrence and the majorant.

mod blocks;
mod chunk;
mod cleared;
mod cost;
mod direct;
mod drift;
mod exact;
mod first_order;
mod fixed;
mod folded;
mod growth;
mod majorant;
mod norms;
mod packing;
mod partial;
mod pivot;
mod plain;
mod relation;
mod rounding;
mod solver;
mod steps;
#[cfg(test)]
mod tests;
mod tree;
mod uniform;
mod values;

use std::time::Instant;

use midrad::{Complex, Mag};
use num_complex::Complex64;
use ring_traits::Gaussian;

pub(crate) use blocks::components;
pub(crate) use cost::{Cost, tree_step_time};
pub(crate) use drift::Drift;
pub(crate) use exact::ExactRelation;
use first_order::PowerSeries;
pub(crate) use first_order::times_by_point;
use growth::{Forecast, Growth};
pub(crate) use majorant::{Majorant, TERM_LIMIT};
pub(crate) use partial::{Partial, partial_sum};
pub(crate) use plain::{first_terms, next_term};
pub(crate) use relation::{Column, Entry, Layout, Mark, Relation, powers};

use crate::context::Context;
use crate::{Algorithm, Error, ErrorKind, Number, Result, Summation};

/// The forms in which a recurrence can be had. They describe the same terms.
pub(crate) trait Source: Sync {
    /// As balls with about `prec` good bits.
    fn balls(&self, prec: u64, ctx: &Context) -> Result<Relation<Complex>>;

    /// Over Z\[i\], if it is rational and its coefficients have no more than about `bits` bits.
    fn gaussian(&self, bits: u64) -> Option<Relation<Gaussian>>;

    /// Over a ring of algebraic integers.
    fn exact(&self) -> Result<ExactRelation>;

    /// Over Z\[i\] and without the point, if it is rational.
    fn unfolded(&self) -> Option<Unfolded> {
        None
    }

    fn shape(&self) -> Shape;

    /// Where the series is centred, for statistics.
    fn centre(&self) -> Complex64 {
        Complex64::ZERO
    }
}

/// The terms are y_n·(offset^stride)^n, where the y_n obey the relation.
pub(crate) struct Unfolded {
    pub relation: Relation<Gaussian>,
    pub offset: Number,
    pub stride: u64,
}

/// What the cost of a series depends on, known before its exact forms are made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// The rank over Z of the exact form's ring. Coefficients such as π have no exact form.
    pub rank: Option<usize>,

    /// About the bits of a coefficient over Z\[i\], if there is such a form.
    pub folded_bits: Option<f64>,
    /// About the bits that a term adds to an exact product, apart from the powers of n.
    pub exact_bits: f64,
}

/// The sums that are wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rows {
    /// The weights are C(n, j) for j below this.
    pub count: usize,
    /// Whether the sums with signs (−1)^n are wanted too.
    pub mirrored: bool,
}

impl Rows {
    /// The rows that are accumulated: for even n, and then for odd n if they are kept apart.
    fn total(self) -> usize {
        self.count << usize::from(self.mirrored)
    }

    /// The first of the rows that take term `n`.
    fn first_of(self, n: u64) -> usize {
        if self.mirrored && n % 2 == 1 {
            self.count
        } else {
            0
        }
    }
}

/// The first terms of some solutions, as balls with about so many bits after the point.
pub(crate) type Given<'a> = &'a (dyn Fn(u64) -> Result<Vec<Vec<Complex>>> + Sync);

pub(crate) struct Problem<'a> {
    pub source: &'a dyn Source,
    pub layout: Layout,
    /// The terms at the marks, if the layout says that they are given.
    pub given: Option<Given<'a>>,
    /// For each group, upper bounds on the real parts of all the roots of its leading polynomial.
    pub poles: Vec<Vec<i64>>,
    /// A guess at log2 of the ratio of convergence.
    pub ratio: f64,
    pub rows: Rows,
    pub prec: u64,
    /// In a short step each row needs this many more bits than the one before, and a column this
    /// many fewer for each index by which it starts later.
    pub slack: f64,
}

impl Problem<'_> {
    fn given(&self, bits: u64) -> Result<Vec<Vec<Complex>>> {
        self.given.map_or(Ok(Vec::new()), |given| given(bits))
    }

    /// The recurrence as balls, its majorant, and the bits that it took.
    pub fn majorant(&self, ctx: &Context) -> Result<(Relation<Complex>, Majorant, u64)> {
        let mut bits = 62;
        while bits < 1 << 20 {
            let balls = self.source.balls(bits + 64, ctx)?;
            let logs = self.layout.logs();
            if let Some(majorant) = Majorant::new(&balls, &self.poles, logs, self.ratio, bits) {
                return Ok((balls, majorant, bits + 32));
            }
            bits = 2 * bits + 2;
            // Past what the worst cancellation explains, more bits will not help.
            if bits > 1024 + 16 * balls.depth() as u64 {
                break;
            }
            ctx.monitor().check()?;
        }
        Err(Error::new(
            ErrorKind::SingularPath,
            "a series could not be proved to converge: a singular point is too close, or a ball in the leading coefficient is too wide",
        ))
    }
}

/// A problem, with what all the ways to sum it share.
struct Job<'a> {
    problem: &'a Problem<'a>,
    balls: Relation<Complex>,
    /// The good bits of `balls`.
    ball_bits: u64,
    /// Whether the recurrence and the given terms are real.
    real: bool,
    majorant: Majorant,
    /// The index from which the tail bound is useful.
    settled: u64,
    growth: Growth,
    forecast: Forecast,
}

impl<'a> Job<'a> {
    fn new(problem: &'a Problem<'a>, ctx: &Context) -> Result<Self> {
        let (balls, majorant, ball_bits) = problem.majorant(ctx)?;
        let settled = majorant.settled();
        if settled >= TERM_LIMIT {
            return Err(too_many_terms());
        }
        let growth = Growth::new(&balls, &majorant.places(), problem.ratio);
        let real = balls
            .coefficients()
            .chain(problem.given(64)?.iter().flatten())
            .all(Complex::is_real);
        let start = problem.layout.past_marks();
        let slack = (problem.rows.count as f64 - start as f64) * problem.slack;
        let bits = problem.prec as f64 + slack;
        let mut forecast = growth.forecast(start, settled, bits);
        if forecast.terms >= TERM_LIMIT {
            return Err(too_many_terms());
        }
        let overshoot = majorant.tail(forecast.terms, problem.rows.count).worst();
        if overshoot > Mag::ONE {
            let end = forecast.terms;
            forecast.terms = growth.forecast(end, end, overshoot.log2().min(1e6)).terms;
        }
        Ok(Self {
            problem,
            balls,
            ball_bits,
            real,
            majorant,
            settled,
            growth,
            forecast,
        })
    }

    /// The numbers in a term.
    fn width(&self) -> usize {
        self.balls.components() * self.problem.layout.lanes.len()
    }

    /// The bits after the point that the first column's last row needs.
    fn absolute_bits(&self) -> u64 {
        let problem = self.problem;
        problem.prec + ((problem.rows.count - 1) as f64 * problem.slack) as u64
    }
}

fn too_many_terms() -> Error {
    Error::limit("a series would need more than the limit of 2^36 terms")
}

/// Enclosures of the infinite sums.
pub(crate) struct Sums {
    values: Vec<Complex>,
    rows: usize,
    lanes: usize,
    width: usize,
    summation: Summation,
}

impl Sums {
    /// From the accumulated rows, and a bound on what each row of each column lacks.
    fn new(
        job: &Job,
        mut values: Vec<Complex>,
        real: bool,
        prec: u64,
        summation: Summation,
        error: impl Fn(usize, usize) -> Mag,
    ) -> Self {
        let (rows, lanes, width) = (job.problem.rows, &job.problem.layout.lanes, job.width());
        if rows.mirrored {
            let (even, odd) = values.split_at_mut(rows.count * width);
            for (even, odd) in even.iter_mut().zip(odd) {
                (*even, *odd) = (even.add(odd, prec), even.sub(odd, prec));
            }
        }
        for (at, value) in values.iter_mut().enumerate() {
            let error = error(at / width % rows.count, lanes[at % lanes.len()].column);
            match real {
                true => value.add_real_error(error),
                false => value.add_error(error),
            }
        }
        Self {
            values,
            rows: rows.count,
            lanes: lanes.len(),
            width,
            summation,
        }
    }

    fn indeterminate(job: &Job) -> Self {
        let values = vec![Complex::zero(); job.problem.rows.total() * job.width()];
        Self::new(
            job,
            values,
            false,
            64,
            Summation::new(0, Vec::new(), [Mag::INFINITY; 2]),
            |_, _| Mag::INFINITY,
        )
    }

    /// The number of weights.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Σ (±1)^n C(n, row)·u_n, which can be taken once.
    pub fn take(&mut self, mirrored: bool, row: usize, component: usize, lane: usize) -> Complex {
        let row = row + if mirrored { self.rows } else { 0 };
        let value = &mut self.values[row * self.width + component * self.lanes + lane];
        std::mem::replace(value, Complex::indeterminate())
    }
}

/// Sums the series in the way that the options ask.
pub(crate) fn sum(problem: &Problem, ctx: &Context) -> Result<Sums> {
    sum_job(Job::new(problem, ctx)?, ctx)
}

/// [`sum`] for a system at an ordinary point, with what bounds the effect of other given terms.
pub(crate) fn sum_with_drift(problem: &Problem, ctx: &Context) -> Result<(Sums, Drift)> {
    let job = Job::new(problem, ctx)?;
    let drift = Drift::new(&job.balls, &job.majorant);
    Ok((sum_job(job, ctx)?, drift))
}

fn sum_job(job: Job, ctx: &Context) -> Result<Sums> {
    let problem = job.problem;
    let mut algorithm = match ctx.algorithm() {
        Algorithm::Auto => job.fastest(),
        Algorithm::Exact | Algorithm::Truncated if problem.source.shape().rank.is_none() => {
            ctx.note("coefficients that are not algebraic have no exact product, so their series are summed term by term".into());
            Algorithm::Direct
        }
        forced => forced,
    };
    let (mut cost, start) = (job.cost(algorithm), Instant::now());
    let power_series = (ctx.algorithm() == Algorithm::Auto && job.has_long_point())
        .then(|| PowerSeries::of(&job))
        .flatten();
    let mut sums = match power_series.map(|series| (job.rectangular_cost(&series), series)) {
        Some((own, series)) if own.time() < cost.time() => {
            (algorithm, cost) = (Algorithm::Truncated, own);
            series.sum(&job, ctx)?
        }
        _ => sum_by(algorithm, &job, ctx)?,
    };
    ctx.record_summation(Summation {
        centre: problem.source.centre(),
        algorithm,
        timing: Some((cost, start.elapsed())),
        ..std::mem::take(&mut sums.summation)
    });
    Ok(sums)
}

fn sum_by(algorithm: Algorithm, job: &Job, ctx: &Context) -> Result<Sums> {
    let problem = job.problem;
    let first_order = algorithm != Algorithm::Direct && first_order::applies(job);
    if !first_order {
        ctx.monitor().expect(job.forecast.terms);
    }
    if algorithm == Algorithm::Direct {
        ctx.require_memory(job.direct_bytes(problem.prec), "the direct sum")?;
        return direct::sum(job, ctx);
    }
    if !first_order {
        ctx.require_memory(job.tree_bytes(algorithm), "the product tree")?;
    }
    let mut exact = problem.source.exact()?;
    exact.shrink();
    match first_order {
        true => first_order::sum(job, &exact, ctx),
        false => tree::sum(job, exact, algorithm, ctx),
    }
}
