//! Series whose first terms are given as balls.

use std::collections::VecDeque;

use midrad::rings::Balls;
use midrad::{Complex, Mag, Real};

use super::Overshoot;
use super::rounding::rounding;
use super::sample::{PREC, ROWS, Sample, weighted};
use crate::context::Context;
use crate::series::folded::Folded;
use crate::series::{Job, Layout, first_terms, sum};
use crate::{Algorithm, Options};

#[test]
fn the_rounding_of_given_terms_stays_within_the_bound() {
    let mut overshoot = Overshoot::default();
    for (seed, sample) in Sample::many(100) {
        let (count, logs) = (sample.layout.past_marks(), sample.layout.logs());
        let mut problem = sample.problem(20, false);
        problem.layout = Layout::given(count, [logs]);
        let job = Job::new(&problem, &Context::default()).unwrap();
        let first = job.majorant.first_index();
        let rounding = rounding(
            &job,
            &Folded::exact(sample.relation.clone()),
            [first, first],
        );
        let errors =
            vec![vec![Complex::one(); sample.relation.components() * logs]; count as usize];
        let sizes = [
            vec![Mag::ONE; count as usize],
            sample.continued(VecDeque::from(errors), count, |_, _| ()),
        ]
        .concat();
        for row in 0..ROWS {
            overshoot.check(
                rounding.bound(&job.majorant, first, row),
                weighted(&sizes, 0, row),
                (seed, row),
            );
        }
    }
    overshoot.report("given terms", 0.05);
}

#[test]
fn sums_hold_for_given_terms_on_the_edge_of_their_balls() {
    let (mut overshoot, radius) = (Overshoot::default(), Mag::pow2(-12));
    let off = |c: &Complex| {
        let mut ball = c.add(&Real::from(radius).into(), PREC);
        ball.add_real_error(radius);
        ball
    };
    for (seed, sample) in Sample::many(40) {
        let (count, truth) = (sample.layout.past_marks(), sample.truth());
        let terms = first_terms(
            &Balls::complex(PREC),
            &sample.exact_balls(),
            &sample.layout,
            count,
        )
        .unwrap();
        let given = |_| {
            Ok(terms
                .iter()
                .map(|term| term.iter().map(off).collect())
                .collect())
        };
        let mut problem = sample.problem(40, false);
        problem.layout = Layout::given(
            count,
            sample.layout.columns.iter().map(|column| column.logs),
        );
        problem.given = Some(&given);
        for algorithm in [Algorithm::Direct, Algorithm::Truncated] {
            let ctx = Context::new(&Options::default().algorithm(algorithm));
            overshoot.check_sums(sum(&problem, &ctx).unwrap(), &truth, (seed, algorithm));
        }
    }
    overshoot.report("sums from given terms", 0.05);
}
