//! Recurrences of order one over Z, which go to the hypergeometric engine.

use midrad::{Complex, Real};
use rug::Integer;
use rug::integer::IntegerExt64;

use super::exact::ExactRelation;
use super::majorant::TERM_LIMIT;
use super::{Job, Sums, too_many_terms};
use crate::Result;
use crate::context::Context;
use crate::exact::Poly;
use crate::hypergeometric::{TermRatio, partial_sums};

/// Whether the series is u_0 = 1 and then a ratio over Z.
pub(super) fn applies(job: &Job) -> bool {
    let (problem, balls) = (job.problem, &job.balls);
    let single = matches!(&balls.entries[..], [entry] if entry.lag == 1 && balls.components() == 1);
    single
        && problem.layout.marks.len() == 1
        && problem.layout.logs() == 1
        && !problem.rows.mirrored
        && !problem.layout.is_given
        && problem.source.shape().rank == Some(1)
}

pub(super) fn sum(job: &Job, exact: &ExactRelation, ctx: &Context) -> Result<Sums> {
    let rows = job.problem.rows.count;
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
        weights: falling_factorials(rows),
    };

    let prec = job.absolute_bits() + 8;
    let mut end = job.forecast.terms.max(2);
    loop {
        let partial = partial_sums(&terms, 1..end, prec, ctx)?;
        let tail = job.majorant.tail(end, rows);
        let bound = |row| tail.bound([partial.last.abs_upper()], row);
        let allowed = partial.sums[0]
            .rad()
            .log2()
            .max(-(job.absolute_bits() as f64));
        let missing = bound(rows - 1).log2() - allowed;
        if missing <= 8.0 || !missing.is_finite() {
            let length = partial.sums.iter().map(|sum| sum.abs_upper().exponent());
            let prec = prec + length.max().unwrap_or(0).max(0) as u64;
            let sums = partial.sums.iter().enumerate().map(|(row, sum)| match row {
                0 => sum.add(&Real::one(), prec).into(),
                _ => sum
                    .div_integer(&Integer::factorial(row as u32).into(), prec)
                    .into(),
            });
            let sums: Vec<Complex> = sums.collect();
            let summation = crate::Summation::new(end, Vec::new(), [bound(0), sums[0].rad()]);
            return Ok(Sums::new(job, sums, true, prec, summation, |row, _| {
                bound(row)
            }));
        }
        end = job
            .growth
            .forecast(end, end + 1, 1.1 * missing + 16.0)
            .terms;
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
