//! The state of a tree between two chunks, as a checkpoint keeps it.

use std::borrow::Cow;

use midrad::Real;

use super::State;
use crate::checkpoint::{KeyMaker, complexes, parts};
use crate::resume::{Keeper, Resumable};

impl<'a> State<'a> {
    /// The keeper of the sum from term `n` on, which is past the marks.
    pub(super) fn keeper(&self, n: u64) -> Keeper<'a> {
        let (job, problem, exact) = (self.job, self.job.problem, self.exact);
        let work = job.forecast.terms.saturating_mul(self.cap);
        Keeper::new(self, work, self.ctx, || {
            let generator = |(root, degree): &(crate::Number, usize)| (root.to_string(), *degree);
            let generators: Vec<_> = exact.generators.iter().map(generator).collect();
            KeyMaker::new("series by chunks 1")
                .with((exact.gaussian, generators, &exact.relation, &job.balls))
                .with((&exact.numerator, &exact.denominator))
                .with((&problem.layout, problem.rows.count, problem.rows.mirrored))
                .with((problem.prec, problem.slack.to_bits(), self.cap))
                .with((self.truncated, job.settled, n))
        })
    }
}

impl Resumable for State<'_> {
    fn state(&self) -> Option<Vec<Cow<'_, Real>>> {
        let sizes = self.dropped.iter().flatten().chain([&self.scale]);
        let sizes = sizes.map(|&size| Cow::Owned(Real::around_zero(size)));
        let values = parts(self.terms.iter().flatten().chain(&self.sums));
        self.failure
            .is_none()
            .then(|| sizes.chain(values).collect())
    }

    fn restore(&mut self, state: Vec<Real>) -> bool {
        let fits = self.state().is_some_and(|own| own.len() == state.len());
        if fits {
            let mut state = state.into_iter();
            let sizes = self.dropped.iter_mut().flatten().chain([&mut self.scale]);
            (sizes.zip(&mut state)).for_each(|(size, ball)| *size = ball.rad());
            let values = self.terms.iter_mut().flatten().chain(&mut self.sums);
            (values.zip(complexes(state))).for_each(|(value, ball)| *value = ball);
        }
        fits
    }
}
