//! Recurrences of order one over Z, which go to the hypergeometric engine.

use midrad::{Complex, Mag};
use rug::Integer;
use rug::integer::IntegerExt64;

use super::exact::ExactRelation;
use super::majorant::TERM_LIMIT;
use super::{Job, Problem, Sums, Unfolded, too_many_terms};
use crate::context::Context;
use crate::exact::Poly;
use crate::hypergeometric::{TermRatio, partial_sums, sums_at};
use crate::local::accurate;
use crate::{Algorithm, Result};

/// Whether the series is u_0 = 1 and then a ratio.
fn has_ratio(job: &Job) -> bool {
    let (problem, balls) = (job.problem, &job.balls);
    let single = matches!(&balls.entries[..], [entry] if entry.lag == 1 && balls.components() == 1);
    single
        && problem.layout.marks.len() == 1
        && problem.layout.logs() == 1
        && !problem.rows.mirrored
        && !problem.layout.is_given
}

/// Whether that ratio is over Z.
pub(super) fn applies(job: &Job) -> bool {
    has_ratio(job) && job.problem.source.shape().rank == Some(1)
}

pub(super) fn sum(job: &Job, exact: &ExactRelation, ctx: &Context) -> Result<Sums> {
    let reduced = exact.without_common_factor();
    let relation = reduced.as_ref().unwrap_or(&exact.relation);
    let shift = exact.denominator.find_one_64(0).unwrap_or(0);
    let times = |poly: &[Vec<Integer>], factor: Integer| {
        let mut poly: Vec<Integer> = poly.iter().map(|c| bigmul::mul(&c[0], &factor)).collect();
        poly.truncate(poly.iter().rposition(|c| !c.is_zero()).unwrap_or(0) + 1);
        poly
    };
    let terms = TermRatio {
        p: times(&relation.entries[0].poly, -exact.numerator[0].clone()),
        q: times(
            &relation.leading[0],
            (&exact.denominator >> shift as usize).into(),
        ),
        shift,
        weights: falling_factorials(job.problem.rows.count),
    };
    with_tail(job, |end, prec| {
        let partial = partial_sums(&terms, 1..end, prec, ctx)?;
        let sums = partial.sums.into_iter().map(Complex::from);
        Ok((sums.collect(), partial.last.abs_upper()))
    })
}

/// A ratio of terms that is a number times a ratio of short polynomials over Z.
pub(super) struct PowerSeries {
    terms: TermRatio,
    unfolded: Unfolded,
}

impl PowerSeries {
    pub fn of(job: &Job) -> Option<Self> {
        let unfolded = has_ratio(job).then(|| job.problem.source.unfolded())??;
        let [p, q] = Self::polynomials(&unfolded).map(|poly| poly.primitive());
        // The common factor divides the leading polynomial, which has no zero past the mark.
        let common = p.gcd(&q);
        let integers = |poly: Poly| {
            let poly = poly.exact_div(&common).primitive();
            let real = poly.numerators().iter().map(|c| c.re.clone());
            (poly.is_real() && !poly.is_zero()).then(|| real.collect())
        };
        let terms = TermRatio {
            p: integers(p)?,
            q: integers(q)?,
            shift: 0,
            weights: falling_factorials(job.problem.rows.count),
        };
        Some(Self { terms, unfolded })
    }

    fn polynomials(Unfolded { relation, .. }: &Unfolded) -> [Poly; 2] {
        let entry = relation.entries.first().map(|entry| entry.poly.clone());
        [entry.unwrap_or_default(), relation.leading[0].clone()].map(Poly::from_gaussians)
    }

    /// About the bits of the two polynomials together, at an index.
    pub fn bits(&self, n: u64) -> f64 {
        let bits = |poly: &Vec<Integer>| {
            let longest = poly.iter().map(Integer::significant_bits_64).max();
            longest.unwrap_or(0) as f64 + (poly.len() - 1) as f64 * (n as f64).log2()
        };
        bits(&self.terms.p) + bits(&self.terms.q)
    }

    /// The number: the point, times what the polynomials lack of the true leading coefficients.
    fn point(&self, bits: u64, ctx: &Context) -> Result<Complex> {
        let (bits, TermRatio { p, q, .. }) = (bits + 16, &self.terms);
        let [above, below] = Self::polynomials(&self.unfolded).map(|poly| poly.leading());
        let above = above.to_ball(bits).mul_integer(&q[q.len() - 1], bits);
        let below = below.to_ball(bits).mul_integer(&p[p.len() - 1], bits);
        let Unfolded { offset, stride, .. } = &self.unfolded;
        let ratio = accurate(offset, bits, ctx)?.pow(*stride, bits + 16);
        Ok(ratio.mul(&above, bits).div(&below, bits).neg())
    }

    /// By rectangular splitting.
    pub fn sum(&self, job: &Job, ctx: &Context) -> Result<Sums> {
        with_tail(job, |end, prec| {
            ctx.record_series(Algorithm::Truncated, end, prec);
            sums_at(&self.terms, |bits| self.point(bits, ctx), 1..end, prec, ctx)
        })
    }
}

/// The guessed nanoseconds of a series as it is, and at a point as long as the precision. `None`
/// unless rectangular splitting can sum it.
pub(crate) fn times_by_point(problem: &Problem, ctx: &Context) -> Result<Option<[f64; 2]>> {
    let job = Job::new(problem, ctx)?;
    Ok(PowerSeries::of(&job).map(|series| {
        let long = job.rectangular_cost(&series).time();
        [job.cost(job.fastest()).time().min(long), long]
    }))
}

/// The infinite sums. `partial` takes an end and a precision, and gives the sums from the index 1
/// to that end, with falling factorials for weights, and a bound on the last term.
fn with_tail(job: &Job, partial: impl Fn(u64, u64) -> Result<(Vec<Complex>, Mag)>) -> Result<Sums> {
    let (rows, prec) = (job.problem.rows.count, job.absolute_bits() + 8);
    let mut end = job.forecast.terms.max(2);
    loop {
        let (sums, last) = partial(end, prec)?;
        let tail = job.majorant.tail(end, rows);
        let bound = |row| tail.bound([last], row);
        let allowed = sums[0].rad().log2().max(-(job.absolute_bits() as f64));
        let missing = bound(rows - 1).log2() - allowed;
        if missing <= 8.0 || !missing.is_finite() {
            let length = sums.iter().map(|sum| sum.abs_upper().exponent());
            let prec = prec + length.max().unwrap_or(0).max(0) as u64;
            let sums = sums.into_iter().enumerate().map(|(row, sum)| match row {
                0 => sum.add(&Complex::one(), prec),
                1 => sum,
                _ => sum.div_real(&Integer::from(Integer::factorial(row as u32)).into(), prec),
            });
            let sums: Vec<Complex> = sums.collect();
            let summation = crate::Summation::new(end, Vec::new(), [bound(0), sums[0].rad()]);
            return Ok(Sums::new(job, sums, job.real, prec, summation, |row, _| {
                bound(row)
            }));
        }
        end = job.growth.forecast(end, end, 1.1 * missing + 16.0).terms;
        if end >= TERM_LIMIT {
            return Err(too_many_terms());
        }
    }
}

/// The polynomials n·(n − 1)⋯(n − j + 1) for j < `count`.
fn falling_factorials(count: usize) -> Vec<Vec<Integer>> {
    let mut poly = Poly::one();
    (0..count as i64)
        .map(|j| {
            let coefficients = poly.numerators().iter().map(|c| c.re.clone()).collect();
            poly = &poly * &Poly::from_integers([-j, 1]);
            coefficients
        })
        .collect()
}
