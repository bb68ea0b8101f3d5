//! The trees at a few dozen bits, in short chunks.

use super::*;
use crate::series::Source;
use crate::series::tests::Overshoot;
use crate::series::tests::sample::{PREC, Sample};

/// Sums `extra` terms past the settled index in chunks of three, and calls `disturb` at that index.
fn check(name: &str, tight: f64, cap: u64, extra: u64, disturb: fn(&mut State, u64)) {
    let (mut overshoot, ctx) = (Overshoot::default(), Context::default());
    for (seed, sample) in Sample::many(60) {
        let problem = sample.problem(cap - 4, seed % 2 == 0);
        let job = Job::new(&problem, &ctx).unwrap();
        let mut exact = sample.exact().unwrap();
        exact.shrink();
        let steps = Steps::new(&exact, problem.layout.logs(), problem.rows);
        let mut state = State::new(&job, &exact, Some(&steps), Algorithm::Truncated, &ctx).unwrap();
        state.cap = cap;
        let start = state.cross_marks().unwrap();
        state.advance(start..job.settled).unwrap();
        disturb(&mut state, job.settled);
        let end = job.settled + extra;
        for n in (job.settled..end).step_by(3) {
            state.advance(n..end.min(n + 3)).unwrap();
        }
        overshoot.check_sums(state.finish(end), &sample.truth(), seed);
    }
    overshoot.report(name, tight);
}

#[test]
fn trees_hold_when_cut_early() {
    check("tail of a tree", 0.1, 200, 4, |_, _| ());
}

#[test]
fn trees_hold_at_a_low_precision() {
    check("truncation", 4.0, 24, 70, |_, _| ());
}

#[test]
fn dropped_radii_cover_all_that_they_add_later() {
    check("dropped radii", 0.1, 200, 70, |state, n| {
        // The true terms end up on the edge of their balls.
        for value in state.terms.iter_mut().flatten() {
            let shift = value.re().midpoint().mul_2exp(-3);
            *value = value.sub(&shift.clone().into(), PREC);
            value.add_real_error(shift.abs_upper());
        }
        state.drop_radii(n);
    });
}
