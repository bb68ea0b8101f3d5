//! Each bound alone, at a few dozen bits and few terms, against a much longer sum.

mod drift;
mod given;
mod majorant;
mod rounding;
pub(super) mod sample;

use std::fmt::Debug;

use midrad::{Complex, Mag};

use super::Sums;

/// Compares bounds with true errors, and keeps by how many bits they overshoot.
#[derive(Default)]
pub(super) struct Overshoot(Vec<f64>);

impl Overshoot {
    #[track_caller]
    pub fn check(&mut self, bound: Mag, error: Mag, what: impl Debug) {
        assert!(error <= bound, "{what:?}: {error:?} > {bound:?}");
        if bound.is_finite() && !error.is_zero() {
            self.0.push(bound.log2() - error.log2());
        }
    }

    #[track_caller]
    pub fn check_ball(&mut self, ball: &Complex, truth: &Complex, what: impl Debug) {
        assert!(ball.overlaps(truth), "{what:?}: {ball} misses {truth}");
        let error = ball.midpoint().sub(truth, sample::PREC).abs_lower();
        self.check(ball.rad(), error, what);
    }

    /// The truth is by sign, row and place, as the sums are.
    #[track_caller]
    pub fn check_sums(&mut self, sums: Sums, truth: &[Vec<Vec<Complex>>], what: impl Debug) {
        for (ball, truth) in sums.values.iter().zip(truth.iter().flatten().flatten()) {
            self.check_ball(ball, truth, &what);
        }
    }

    /// Fails unless some bound came within `bits` of its error, since slack would hide a fault.
    #[track_caller]
    pub fn report(mut self, name: &str, bits: f64) {
        self.0.sort_by(f64::total_cmp);
        let (count, at) = (self.0.len(), |share: usize| {
            self.0[(self.0.len() - 1) * share / 10]
        });
        println!(
            "{name}: {count} bounds; bits of overshoot: least {:.2}, median {:.1}, ninth decile {:.1}",
            at(0),
            at(5),
            at(9)
        );
        assert!(at(0) <= bits, "{name} is never tight");
    }
}
