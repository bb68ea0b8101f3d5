//! The matrices from which loops are made, each kept at a precision of its own.
//!
//! Often one edge or turn loses far more bits than the rest. When the precision rises, only the
//! pieces that fall short are computed again. That is a guess, and the balls say if it was enough.

use std::collections::BTreeMap;

use midrad::{Complex, Mag};
use rayon::prelude::*;

use crate::matrices::MatrixSeries;
use crate::{Monitor, Result};

struct Piece {
    matrices: Vec<MatrixSeries>,
    prec: u64,
    /// The bits after the point that the product of the matrices has, unless one is not finite.
    good: Option<i64>,
}

fn good_bits(matrices: &[MatrixSeries], prec: u64) -> Option<i64> {
    let (mut size, mut radius) = (Mag::ONE, Mag::ZERO);
    for matrix in matrices {
        let [own_size, own_radius] = [Complex::abs_upper, Complex::rad]
            .map(|measure| matrix.entries().map(measure).fold(Mag::ZERO, Mag::max));
        (size, radius) = (size * own_size, size * own_radius + radius * own_size);
    }
    size.is_finite()
        .then(|| (-radius.log2()).min(prec as f64) as i64)
}

/// What a loop needs.
pub(super) struct Demand {
    /// Its own turn first, and then the pieces on the way there.
    pub pieces: Vec<usize>,
    /// The bits by which it was too wide at the last attempt, if that is known.
    pub missing: Option<u64>,
}

#[derive(Clone)]
enum Guess {
    Open,
    /// These pieces seemed good enough, and the others rose by all that was missing. So if the loop
    /// is still too wide, these are to blame.
    Spared(Vec<usize>),
    /// All pieces rise together, which is sure to narrow the loop.
    Spent,
}

pub(super) struct Pieces {
    pieces: Vec<Option<Piece>>,
    /// The precision of the last attempt.
    asked: u64,
    /// For each loop, by its own turn.
    guesses: Vec<Guess>,
}

impl Pieces {
    pub fn new(count: usize, may_guess: bool) -> Self {
        Self {
            pieces: (0..count).map(|_| None).collect(),
            asked: 0,
            guesses: vec![if may_guess { Guess::Open } else { Guess::Spent }; count],
        }
    }

    /// The pieces to compute at this attempt, each with its precision, which is at most `prec`.
    fn plan(&mut self, demands: &[Demand], prec: u64) -> Vec<(usize, u64)> {
        let (most, mut work) = (
            prec - std::mem::replace(&mut self.asked, prec),
            BTreeMap::new(),
        );
        for Demand { pieces, missing } in demands.iter().filter(|demand| demand.missing != Some(0))
        {
            let rise = missing.map_or(most, |missing| most.min(missing + missing / 32 + 24));
            let worst = pieces
                .iter()
                .map(|&at| self.pieces[at].as_ref()?.good)
                .min()
                .flatten();
            let is_spared = |&at: &usize| {
                let good = self.pieces[at].as_ref().and_then(|piece| piece.good);
                match (good, worst) {
                    (Some(own), Some(worst)) => at != pieces[0] && own.abs_diff(worst) >= rise,
                    (own, _) => own.is_some(),
                }
            };
            let (spared, others) = pieces.iter().partition::<Vec<usize>, _>(|at| is_spared(at));
            let guess = &mut self.guesses[pieces[0]];
            let rising = match std::mem::replace(guess, Guess::Spent) {
                // A piece that is not finite says nothing of the others.
                old if worst.is_none() => {
                    *guess = old;
                    others
                }
                Guess::Open => {
                    *guess = Guess::Spared(spared);
                    others
                }
                Guess::Spared(spared) if !spared.is_empty() => spared,
                _ => pieces.clone(),
            };
            for at in rising {
                let wanted = self.pieces[at]
                    .as_ref()
                    .map_or(prec, |piece| piece.prec + rise);
                let planned = work.entry(at).or_insert(wanted);
                *planned = wanted.max(*planned);
            }
        }
        work.into_iter().collect()
    }

    /// Improves the pieces of the loops that are too wide, for an attempt at a higher precision.
    pub fn refine(
        &mut self,
        demands: &[Demand],
        (prec, parallel): (u64, bool),
        monitor: &Monitor,
        compute: impl Fn(usize, u64) -> Result<Vec<MatrixSeries>> + Sync,
    ) -> Result<()> {
        let work = self.plan(demands, prec);
        monitor.foresee_stages(work.len() as u64);
        let piece = |&(at, prec): &(usize, u64)| {
            monitor.begin_stage();
            let matrices = compute(at, prec)?;
            let good = good_bits(&matrices, prec);
            Ok(Piece {
                matrices,
                prec,
                good,
            })
        };
        let done: Vec<Result<Piece>> = match parallel {
            true => work.par_iter().with_max_len(1).map(piece).collect(),
            false => work.iter().map(piece).collect(),
        };
        for ((at, _), piece) in work.into_iter().zip(done) {
            self.pieces[at] = Some(piece?);
        }
        Ok(())
    }

    /// The matrices of a piece, or none if it was never wanted.
    pub fn get(&self, at: usize) -> &[MatrixSeries] {
        self.pieces[at]
            .as_ref()
            .map_or(&[], |piece| &piece.matrices)
    }
}
