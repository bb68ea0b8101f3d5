//! The rounding errors of the direct sum.

use std::collections::VecDeque;

use bigmul::lanes::{Fused, Lanes, Plain, Wide};
use midrad::rings::Balls;
use midrad::{Complex, Mag, Real};
use prodtree::Monitor;
use ring_traits::{Gaussian, Gaussians, Ring, Series, Units};

use super::Overshoot;
use super::sample::{PREC, ROWS, Sample, weighted};
use crate::context::Context;
use crate::series::direct::{Stop, local_error, run};
use crate::series::fixed::FixedSum;
use crate::series::folded::Folded;
use crate::series::relation::expand_at;
use crate::series::rounding::Rounding;
use crate::series::values::{EntryValues, expansions, parts};
use crate::series::{Job, Rows, next_term};

const ONE_ROW: Rows = Rows {
    count: 1,
    mirrored: false,
};

pub(super) fn rounding(job: &Job, folded: &Folded, lengths: [u64; 2]) -> Rounding {
    let (layout, monitor) = (&job.problem.layout, Monitor::default());
    let rounding = match Wide::new() {
        Some(lanes) => Rounding::new(
            lanes,
            folded,
            &job.majorant,
            layout,
            ROWS,
            lengths,
            &monitor,
        ),
        None => Rounding::new(
            Plain,
            folded,
            &job.majorant,
            layout,
            ROWS,
            lengths,
            &monitor,
        ),
    };
    rounding.unwrap()
}

/// The recurrence with its entries, or its leading polynomial, known only to a few bits.
fn blurred(sample: &Sample, leading: bool, bits: i64) -> Folded {
    let exact = sample.exact_balls();
    let error = exact.top(0).abs_upper().mul_2exp(-bits);
    let shift = Complex::from(Real::from(error));
    let blur = |c: &Complex| {
        let mut ball = c.add(&shift, PREC);
        ball.add_real_error(error);
        ball
    };
    let balls = exact.map_polys(|_, lag, poly| match lag.is_none() == leading {
        true => poly.iter().map(blur).collect(),
        false => poly.to_vec(),
    });
    Folded::rounded(&balls, 60)
}

fn forms(sample: &Sample) -> [Folded; 3] {
    let exact = Folded::exact(sample.relation.clone());
    [exact, blurred(sample, false, 9), blurred(sample, true, 14)]
}

/// The coefficients of the leading polynomial at n + η over its pivot, from the pivot on.
fn over_pivot(sample: &Sample, n: u64) -> Vec<Complex> {
    let (logs, free) = (sample.layout.logs(), sample.layout.multiplicity(n));
    let leading = expand_at(
        &Balls::complex(PREC),
        &sample.exact_balls().leading[0],
        n,
        logs + free,
    );
    leading[free..]
        .iter()
        .map(|c| c.div(&leading[free], PREC))
        .collect()
}

/// Gives each computed coefficient the local error of size 1 that enlarges it.
fn worsen(sample: &Sample, n: u64, term: &mut [Complex]) {
    let leading = over_pivot(sample, n);
    for powers in term.chunks_mut(sample.layout.logs()) {
        let mut added = vec![Complex::zero(); powers.len()];
        for k in (sample.layout.multiplicity(n)..powers.len()).rev() {
            let higher = leading[1..].iter().zip(&added[k + 1..]);
            let carried = higher.fold(Complex::zero(), |sum, (c, e)| {
                sum.sub(&c.mul(e, PREC), PREC)
            });
            let sign = powers[k].add(&carried, PREC).re().to_f64().signum() as i64;
            added[k] = carried.add(&sign.into(), PREC);
            powers[k] = powers[k].add(&added[k], PREC);
        }
    }
}

#[test]
fn the_worst_local_errors_stay_within_the_bound() {
    let mut overshoot = Overshoot::default();
    for (seed, sample) in Sample::many(100) {
        let problem = sample.problem(20, false);
        let job = Job::new(&problem, &Context::default()).unwrap();
        let first = job.majorant.first_index();
        for terms in [first, first + 3, 40] {
            let sizes = sample.continued(VecDeque::new(), 0, |n, term| {
                if n < terms {
                    worsen(&sample, n, term);
                }
            });
            let coarse = [blurred(&sample, false, 2), blurred(&sample, true, 5)];
            for folded in forms(&sample).iter().take(1).chain(&coarse) {
                for latest in [first, terms] {
                    let rounding = rounding(&job, folded, [latest, terms]);
                    for row in 0..ROWS {
                        let bound = rounding.bound(&job.majorant, terms, row);
                        overshoot.check(bound, weighted(&sizes, 0, row), (seed, terms, row));
                    }
                }
            }
        }
    }
    overshoot.report("spread of rounding errors", 0.05);
}

#[test]
fn local_errors_in_proportion_to_the_terms_stay_within_the_bound() {
    let mut overshoot = Overshoot::default();
    for (seed, sample) in Sample::many(100) {
        let problem = sample.problem(20, false);
        let job = Job::new(&problem, &Context::default()).unwrap();
        let (majorant, depth) = (&job.majorant, sample.relation.depth() as u64);
        let rounding = rounding(
            &job,
            &Folded::exact(sample.relation.clone()),
            [job.settled, 40],
        );
        // One term of size 1 allows an error in itself, and in those that read it.
        let single = |m: u64| (m..m + depth + 1, Mag::ZERO, majorant.radius().pow(m));
        let early = (0..rounding.switch, Mag::ONE, Mag::ZERO);
        for (spoilt, largest, norm) in
            [early, single(rounding.switch), single(rounding.switch + 40)]
        {
            let sizes = sample.continued(VecDeque::new(), 0, |n, term| {
                if spoilt.contains(&n) {
                    worsen(&sample, n, term);
                }
            });
            for row in 0..ROWS {
                let bound = rounding.in_proportion(majorant, largest, norm, row);
                overshoot.check(bound, weighted(&sizes, 0, row), (seed, &spoilt, row));
            }
        }
    }
    overshoot.report("errors in proportion", 0.15);
}

/// The terms that the fixed-point recurrence computes, in units of the last place.
fn computed_terms(
    lanes: impl Lanes,
    sample: &Sample,
    folded: &Folded,
    bits: u64,
    count: u64,
) -> Vec<Vec<Complex>> {
    let partial = |count| {
        let mut fixed = FixedSum::new(
            lanes,
            &folded.relation,
            &sample.layout,
            ONE_ROW,
            Vec::new(),
            bits,
        );
        (0..count).for_each(|_| _ = fixed.advance());
        fixed.into_sums()
    };
    let sums: Vec<Vec<Gaussian>> = (0..=count).map(partial).collect();
    let difference = |(a, b): (&Gaussian, &Gaussian)| Gaussians.sub(b, a).into();
    let term = |pair: &[Vec<Gaussian>]| pair[0].iter().zip(&pair[1]).map(difference).collect();
    sums.windows(2).map(term).collect()
}

fn check_moduli(lanes: impl Lanes, overshoot: &mut Overshoot) {
    for (seed, sample) in Sample::many(40) {
        let (relation, logs) = (&sample.relation, sample.layout.logs());
        let mut entries = EntryValues::new(
            lanes,
            expansions(relation, logs),
            parts(relation.coefficients()),
        );
        let mut fixed = FixedSum::new(lanes, relation, &sample.layout, ONE_ROW, Vec::new(), 100);
        let terms = computed_terms(lanes, &sample, &Folded::exact(relation.clone()), 100, 8);
        for (n, term) in (0..).zip(terms) {
            let largest = term.iter().map(Complex::abs_lower).max().unwrap();
            overshoot.check(fixed.advance(), largest, (seed, n));
            entries.evaluate(n);
            for (at, entry) in relation.entries.iter().enumerate() {
                for (order, c) in expand_at(&Gaussians, &entry.poly, n, logs)
                    .into_iter()
                    .enumerate()
                {
                    let modulus = Complex::from(c).abs_lower();
                    overshoot.check(entries.modulus(order, at), modulus, (seed, n));
                }
            }
        }
    }
}

#[test]
fn the_sizes_of_terms_and_coefficients_bound_their_moduli() {
    let mut overshoot = Overshoot::default();
    check_moduli(Plain, &mut overshoot);
    if let Some(vector) = Wide::new() {
        check_moduli(vector, &mut overshoot);
    }
    if let Some(vector) = Fused::new() {
        check_moduli(vector, &mut overshoot);
    }
    overshoot.report("moduli", 0.01);
}

fn check_local_errors(lanes: impl Lanes, overshoot: &mut Overshoot) {
    let ring = Balls::complex(PREC);
    // At the lag 0 a local error is measured from computed components, which the plain term ignores.
    let is_explicit =
        |(_, sample): &(u64, Sample)| sample.relation.entries.iter().all(|e| e.lag > 0);
    for (seed, sample) in Sample::many(90).filter(is_explicit) {
        let problem = sample.problem(20, false);
        let job = Job::new(&problem, &Context::default()).unwrap();
        let (relation, series) = (
            sample.exact_balls(),
            Series::new(ring, sample.layout.logs()),
        );
        // A long multiple of the recurrence has products that are cut.
        let long = Gaussians.pow(&Gaussian::new(3.into(), (seed % 2).into()), 150);
        let long = Folded::exact(sample.relation.map(|_, c| Gaussians.mul(c, &long)));
        for folded in forms(&sample).into_iter().chain([long]) {
            let terms = computed_terms(lanes, &sample, &folded, 200, 12);
            let largest = terms
                .iter()
                .flatten()
                .map(Complex::abs_upper)
                .max()
                .unwrap();
            let delta = local_error(&folded, &rounding(&job, &folded, [0, 12]), largest);
            for (n, term) in terms.iter().enumerate() {
                let (window, n) = (terms[..n].iter().rev().cloned().collect(), n as u64);
                let exact = next_term(&ring, &relation, &sample.layout, n, &window).unwrap();
                // The errors of the coefficients pass from each power of the logarithm to the lower.
                let passed = series.inverse(&over_pivot(&sample, n)).unwrap();
                let passed: Mag = passed.iter().map(Complex::abs_upper).sum();
                let bound = if folded.error.is_zero() && folded.leading_error.is_zero() {
                    delta
                } else {
                    delta * passed
                };
                let lanes = sample.layout.lanes.iter().cycle();
                for ((found, exact), lane) in term.iter().zip(&exact).zip(lanes) {
                    if lane.power >= sample.layout.multiplicity(n) {
                        overshoot.check(bound, found.sub(exact, PREC).abs_lower(), (seed, n));
                    }
                }
            }
        }
    }
}

#[test]
fn each_term_is_within_its_local_error() {
    let mut overshoot = Overshoot::default();
    check_local_errors(Plain, &mut overshoot);
    if let Some(vector) = Wide::new() {
        check_local_errors(vector, &mut overshoot);
    }
    if let Some(vector) = Fused::new() {
        check_local_errors(vector, &mut overshoot);
    }
    overshoot.report("local rounding error", 1.5);
}

#[test]
fn direct_sums_hold_when_cut_early_or_rounded_coarsely() {
    let (mut overshoot, ctx) = (Overshoot::default(), Context::default());
    for (seed, sample) in Sample::many(60) {
        let (problem, truth) = (sample.problem(20, seed % 2 == 0), sample.truth());
        let job = Job::new(&problem, &ctx).unwrap();
        for folded in forms(&sample) {
            for (bits, terms) in [(60, job.settled + 3), (12, job.settled + 70)] {
                let stop = Stop {
                    least: terms,
                    negligible: u64::MAX,
                    noise: u64::MAX,
                };
                let rounding = rounding(&job, &folded, [job.settled, terms]);
                let found = match (seed % 3, Wide::new(), Fused::new()) {
                    (1.., Some(wide), _) => run(wide, &job, &folded, &rounding, bits, stop, &ctx),
                    (1.., _, Some(fused)) => run(fused, &job, &folded, &rounding, bits, stop, &ctx),
                    _ => run(Plain, &job, &folded, &rounding, bits, stop, &ctx),
                };
                let sums = found.unwrap().0;
                overshoot.check_sums(sums, &truth, (seed, bits));
            }
        }
    }
    overshoot.report("direct sum", 0.1);
}
