//! The norms, the weights and the tail.

use std::collections::VecDeque;

use midrad::rings::Balls;
use midrad::{Complex, Mag, Real};
use ring_traits::{Ring, Series, Units};

use super::Overshoot;
use super::sample::{LONG, PREC, ROWS, Sample, weighted};
use crate::context::Context;
use crate::series::norms::Divisor;
use crate::series::relation::expand_at;
use crate::series::{Job, Majorant, first_order};
use crate::series::{Relation, Source};

fn majorant(sample: &Sample) -> Majorant {
    sample
        .problem(64, false)
        .majorant(&Context::default())
        .unwrap()
        .1
}

fn norm(series: &[Complex], z: Mag) -> Mag {
    let horner = |sum: Mag, c: &Complex| sum.mul_down(z).add_down(c.abs_lower());
    series.iter().rev().fold(Mag::ZERO, horner)
}

/// Block (row, col) of p_k, as a series.
fn coefficient(relation: &Relation<Complex>, k: usize, (row, col): (usize, usize)) -> Vec<Complex> {
    let mut series = vec![Complex::zero(); LONG as usize / 2];
    if row == col {
        series[0] = relation.leading[relation.groups[row]][k].clone();
    }
    for entry in relation
        .entries
        .iter()
        .filter(|e| (e.row, e.col, e.shift) == (row, col, 0))
    {
        series[entry.lag] = entry.poly[k].clone();
    }
    series
}

#[test]
fn norms_hold_at_few_bits_and_for_wide_coefficients() {
    let (mut overshoot, z) = (Overshoot::default(), Mag::from_f64(33.0 / 32.0));
    let ring = Series::new(Balls::complex(PREC), LONG as usize / 2);
    for (seed, sample) in Sample::many(60) {
        let exact = sample.exact_balls();
        let (order, dim) = (exact.degree(), exact.dim());
        let inverse = ring.inverse(&coefficient(&exact, order, (0, 0))).unwrap();
        let quotient = |k, col| ring.mul(&coefficient(&exact, k, (0, col)), &inverse);
        // The true coefficients are on the edge of these balls, away from zero.
        let widened = |bits: i64, tops: bool| {
            let widen = |(k, c): (usize, &Complex)| match (k == order) == tops {
                true => {
                    let (shift, error) =
                        (c.re().mul_2exp(-bits), c.re().abs_upper().mul_2exp(-bits));
                    Complex::new(c.re().sub(&shift, PREC).with_error(error), c.im().clone())
                }
                false => c.clone(),
            };
            exact.map_polys(|_, lag, poly| match lag {
                None => poly.to_vec(),
                _ => poly.iter().enumerate().map(widen).collect(),
            })
        };
        for (relation, bits) in [
            (&exact, 14),
            (&exact, 62),
            (&widened(7, true), 30),
            (&widened(2, false), 30),
        ] {
            let Some(divisor) = Divisor::new(relation, &relation.cells(), 0, z, -0.1, bits) else {
                continue;
            };
            let truth = norm(&inverse, z).mul_down(exact.top(0).abs_lower());
            overshoot.check(divisor.inverse_norm(), truth, seed);
            for (k, col) in (0..order * dim).map(|at| (at / dim, at % dim)) {
                let [constant, varying] =
                    divisor.quotient(coefficient(relation, k, (0, col)).iter().enumerate());
                let truth = quotient(k, col);
                overshoot.check(varying, norm(&truth[1..], z).mul_down(z), seed);
                overshoot.check(constant + varying, norm(&truth, z), seed);
            }
        }
    }
    overshoot.report("norms", 0.01);
}

#[test]
fn weights_hold_at_every_later_index() {
    let mut overshoot = Overshoot::default();
    for (seed, sample) in Sample::many(80) {
        let (majorant, relation) = (majorant(&sample), sample.exact_balls());
        let (balls, logs) = (Balls::complex(PREC), sample.layout.logs());
        let ring = Series::new(balls, logs);
        let first = majorant.first_index();
        assert!(first >= sample.layout.past_marks() && !majorant.gain(first - 1).is_finite());
        for (n, m) in
            [(0, 0), (0, 1), (1, 1), (5, 5), (5, 1000)].map(|(n, m)| (first + n, first + m))
        {
            let leading = expand_at(&balls, &relation.leading[0], m, logs);
            let inverse = ring.inverse(&leading).unwrap();
            let factor = norm(&inverse, Mag::ONE).mul_down(leading[0].abs_lower());
            overshoot.check(majorant.log_factor(n), factor, seed);
            let mut quotient = ring.mul(&inverse, &ring.element(vec![relation.top(0).clone()]));
            // The proof bounds the product of the norms, which is at least the norm of the product.
            let mut by_factors = norm(&quotient, Mag::ONE);
            for weight in majorant.weights(0, n) {
                assert!(by_factors <= weight, "seed {seed}");
                overshoot.check(weight, norm(&quotient, Mag::ONE), seed);
                let index = ring.element(vec![(m as i64).into(), Complex::one()]);
                quotient = ring.mul(&quotient, &index);
                by_factors = by_factors.mul_down(norm(&index, Mag::ONE));
            }
        }
    }
    overshoot.report("weights", 0.01);
}

#[test]
fn tails_hold_after_any_last_terms() {
    let mut overshoot = Overshoot::default();
    for (seed, sample) in Sample::many(120) {
        let (majorant, depth) = (majorant(&sample), sample.relation.depth());
        let width = sample.relation.components() * sample.layout.logs();
        for n in [majorant.first_index(), majorant.settled() + 2, 200] {
            // All the last terms, and then only the oldest: the others vanish, and it goes on.
            for zeros in 0..depth.min(2) {
                let value = |i: usize| i64::from(i >= zeros * (depth - 1));
                let window: VecDeque<_> =
                    (0..depth).map(|i| vec![value(i).into(); width]).collect();
                let sizes = sample.continued(window, n, |_, _| ());
                let tail = majorant.tail(n, ROWS);
                for row in 0..ROWS {
                    let last = (0..depth).map(|i| Mag::from_u64(value(i) as u64));
                    overshoot.check(
                        tail.bound(last, row),
                        weighted(&sizes, n, row),
                        (seed, n, row),
                    );
                }
            }
        }
    }
    overshoot.report("tail", 0.05);
}

#[test]
fn first_order_sums_hold_at_a_few_bits() {
    let (mut overshoot, ctx) = (Overshoot::default(), Context::default());
    for (seed, sample) in Sample::many(200) {
        let problem = sample.problem(6, false);
        let job = Job::new(&problem, &ctx).unwrap();
        if first_order::applies(&job) {
            let mut sums = first_order::sum(&job, &sample.exact().unwrap(), &ctx).unwrap();
            for (row, truth) in sample.truth()[0].iter().enumerate() {
                let sum = sums.take(false, row, 0, 0);
                assert_eq!(*sum.im(), Real::zero());
                overshoot.check_ball(&sum, &truth[0], seed);
            }
        }
    }
    overshoot.report("first-order sum", 0.5);
}
