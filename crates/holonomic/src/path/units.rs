//! Where the matrix of a step comes from: the checkpoint, the executor, or this process.

use std::sync::Arc;
use std::time::Instant;

use super::request::{self, StepProblem};
use crate::Result;
use crate::checkpoint::{Key, KeyMaker, Unit, complexes, parts};
use crate::context::Context;
use crate::executor::{Pending, Task};
use crate::local::Atlas;
use crate::matrices::MatrixSeries;

/// What a step gives: two matrices, of which either may be missing.
pub(super) type Matrices = [Option<MatrixSeries>; 2];

/// The steps of one equation as units of work.
pub(super) struct Units<'a> {
    atlas: &'a Atlas,
    ctx: &'a Context,
    /// The equation's lines and their hash, unless every step is simply computed.
    equation: Option<(Arc<str>, KeyMaker)>,
}

impl<'a> Units<'a> {
    pub fn new(atlas: &'a Atlas, ctx: &'a Context) -> Self {
        let options = ctx.options();
        let is_wanted = options.checkpoint.is_some() || options.executor.is_some();
        // The text of a ball is rounded, so it would not tell one problem from another.
        if is_wanted && !atlas.is_exact() {
            ctx.note("a coefficient is a ball, so no step was kept or sent to an executor".into());
        }
        let equation = (is_wanted && atlas.is_exact()).then(|| {
            let lines = request::equation_lines(atlas);
            (lines.as_str().into(), request::key_maker(&lines))
        });
        Self {
            atlas,
            ctx,
            equation,
        }
    }

    fn describe(&self, problem: &StepProblem) -> Option<(String, KeyMaker)> {
        let (_, maker) = self.equation.as_ref()?;
        let lines = request::step_lines(self.atlas, problem, self.ctx.algorithm())?;
        let maker = maker.clone().with(lines.as_str());
        Some((lines, maker))
    }

    /// Hands the step to the executor, unless the checkpoint has it.
    pub fn hand_out(&self, problem: &StepProblem) -> Option<Pending> {
        let options = self.ctx.options();
        let (executor, (equation, _)) = options.executor.as_ref().zip(self.equation.as_ref())?;
        let (lines, maker) = self.describe(problem)?;
        let (key, checkpoint) = (maker.key(), options.checkpoint.clone());
        if checkpoint.as_ref().is_some_and(|folder| folder.has(&key)) {
            return None;
        }
        // Sums in this process count their terms, of which a step has about one for each bit.
        let monitor = (self.ctx.monitor().clone(), problem.prec);
        let (task, pending) = Task::new((equation.clone(), lines), key, checkpoint, monitor);
        // If nobody listens, the task is dropped, and waiting for it says so.
        let _ = executor.send(task);
        Some(pending)
    }

    /// The reply to a step that was handed out, if it is of use.
    pub fn receive(&self, pending: &Pending) -> Result<Option<Matrices>> {
        let (unit, mishap) = pending.wait(self.ctx.monitor())?;
        mishap.into_iter().for_each(|mishap| self.ctx.note(mishap));
        Ok(unit.and_then(from_unit))
    }

    /// What the checkpoint has, or else what `compute` gives. `carried` is what a step is applied
    /// to, if its result is that product.
    pub fn kept(
        &self,
        problem: &StepProblem,
        carried: Option<&MatrixSeries>,
        compute: impl FnOnce() -> Result<Matrices>,
    ) -> Result<Matrices> {
        let described = self
            .ctx
            .options()
            .checkpoint
            .as_ref()
            .and_then(|_| self.describe(problem));
        let Some((_, maker)) = described else {
            return compute();
        };
        let key: Key = match carried {
            Some(values) => maker.with((
                values.lowest,
                values.shape(),
                parts(values.entries()).collect::<Vec<_>>(),
            )),
            None => maker,
        }
        .key();
        if let Some(matrices) = self.ctx.load(&key).and_then(from_unit) {
            self.ctx.monitor().expect(0);
            return Ok(matrices);
        }
        let start = Instant::now();
        let matrices = compute()?;
        self.ctx
            .keep(&key, &to_unit(&matrices), start.elapsed(), true);
        Ok(matrices)
    }
}

/// Each matrix has four words: its lowest power of ε, and its terms, rows and columns.
pub(super) fn to_unit(matrices: &Matrices) -> Unit<'_> {
    let words = |matrix: &Option<MatrixSeries>| {
        let (lowest, shape) = matrix
            .as_ref()
            .map_or((0, [0; 3]), |m| (m.lowest, m.shape()));
        [lowest]
            .into_iter()
            .chain(shape.map(|length| length as i64))
    };
    Unit {
        words: matrices.iter().flat_map(words).collect(),
        balls: parts(matrices.iter().flatten().flat_map(MatrixSeries::entries)).collect(),
    }
}

fn from_unit(unit: Unit) -> Option<Matrices> {
    let ([first, second], []) = unit.words.as_chunks::<4>() else {
        return None;
    };
    let heads =
        [first, second].map(|&[lowest, shape @ ..]| (lowest, shape.map(|length| length as usize)));
    let count = |shape: [usize; 3]| shape.into_iter().fold(2, usize::saturating_mul);
    if count(heads[0].1).saturating_add(count(heads[1].1)) != unit.balls.len() {
        return None;
    }
    let mut entries = complexes(unit.into_balls());
    Some(heads.map(|(lowest, shape)| {
        (count(shape) > 0).then(|| MatrixSeries {
            lowest,
            ..MatrixSeries::from_entries(shape, entries.by_ref())
        })
    }))
}
