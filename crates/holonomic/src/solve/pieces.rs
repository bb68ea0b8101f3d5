//! The matrices from which loops are made, each kept at a precision of its own.
//!
//! Often one edge or turn loses far more bits than the rest. When the precision rises, only the
//! pieces that fall short are computed again. That is a guess, and the balls say if it was enough.

use midrad::{Complex, Mag};
use rayon::prelude::*;

use crate::Result;
use crate::matrices::MatrixSeries;

struct Piece {
    matrices: Vec<MatrixSeries>,
    prec: u64,
    /// The bits by which the worst matrix exceeds its radii, unless one is not finite.
    good: Option<i64>,
}

fn good_bits(matrix: &MatrixSeries, prec: u64) -> Option<i64> {
    let largest =
        |measure: fn(&Complex) -> Mag| matrix.entries().map(measure).fold(Mag::ZERO, Mag::max);
    let (size, radius) = (largest(Complex::abs_upper), largest(Complex::rad));
    size.is_finite()
        .then(|| (size.log2() - radius.log2()).min(prec as f64) as i64)
}

pub(super) struct Pieces {
    pieces: Vec<Option<Piece>>,
    /// The precision of the last attempt.
    asked: u64,
    /// Whether to guess. After one guess all pieces rise together, which is sure to narrow the loops.
    may_guess: bool,
}

impl Pieces {
    pub fn new(count: usize, may_guess: bool) -> Self {
        Self {
            pieces: (0..count).map(|_| None).collect(),
            asked: 0,
            may_guess,
        }
    }

    /// Improves the `wanted` pieces by as many bits as the precision has risen since the last call.
    pub fn refine(
        &mut self,
        wanted: &[usize],
        (prec, parallel): (u64, bool),
        compute: impl Fn(usize, u64) -> Result<Vec<MatrixSeries>> + Sync,
    ) -> Result<()> {
        let rise = prec - std::mem::replace(&mut self.asked, prec);
        let known = || wanted.iter().filter_map(|&at| self.pieces[at].as_ref());
        let worst = known().map(|piece| piece.good).min();
        let needed = |&at: &usize| match (&self.pieces[at], worst) {
            (Some(piece), Some(worst)) => {
                let ahead = match (piece.good, worst) {
                    (Some(_), None) => rise,
                    (Some(own), Some(worst)) if self.may_guess => own.abs_diff(worst),
                    _ => 0,
                };
                (ahead < rise).then(|| (at, piece.prec + rise - ahead))
            }
            _ => Some((at, prec)),
        };
        let work: Vec<(usize, u64)> = wanted.iter().filter_map(needed).collect();
        self.may_guess &= worst.flatten().is_none();
        let piece = |&(at, prec): &(usize, u64)| {
            let matrices = compute(at, prec)?;
            let good = matrices
                .iter()
                .map(|matrix| good_bits(matrix, prec))
                .min()
                .flatten();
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
