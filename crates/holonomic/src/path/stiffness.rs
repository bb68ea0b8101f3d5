//! Shortens the steps of a system whose entries are large. Any choice gives the same answer.
//!
//! A series needs about as many terms and guard bits as the length of its step times the entries,
//! even if those cancel. Its cost grows with the square or the cube of that, so short steps are cheaper.

use num_complex::Complex64;

use super::walk::middle;
use super::{Centre, Move};
use crate::Result;
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::Polynomial;
use crate::local::{Operator, Site};

/// A step may have this load, or as much as the precision.
const MILD_LOAD: f64 = 64.0;
/// A step is halved at most this often.
const HALVINGS: u32 = 6;
/// Larger systems are sparse, and are not looked at.
const MOST_ROWS: usize = 32;

/// The diagonal entries in floats. No scaling of the components changes them.
pub(super) struct Stiffness {
    entries: Vec<[Vec<Complex64>; 2]>,
    most: f64,
}

impl Stiffness {
    pub fn new(operator: &Operator, prec: u64, ctx: &Context) -> Result<Self> {
        let floats = |poly: &Polynomial| -> Result<Vec<Complex64>> {
            let coefficients = poly.coefficients();
            let floats = coefficients.iter().map(|c| match c.as_scalar() {
                Some(c) => Ok(c.to_c64()),
                None => Ok(c.ball(64, ctx)?.to_c64()),
            });
            floats.collect()
        };
        let mut entries = Vec::new();
        if (2..=MOST_ROWS).contains(&operator.dim()) && !operator.has_parameter {
            for block in &operator.blocks {
                let [above, below] = [0, 1].map(|k| &block.coefficients[k]);
                if block.place.row == block.place.col && !above.is_zero() {
                    entries.push([floats(above)?, floats(below)?]);
                }
            }
        }
        let most = MILD_LOAD.max(prec as f64);
        Ok(Self { entries, most })
    }

    /// Whether the offset times an entry varies too much on a circle. A simple pole at its centre
    /// does not count, and neither does what floats cannot hold.
    fn is_heavy(&self, centre: Complex64, radius: f64) -> bool {
        let value =
            |poly: &[Complex64], z| poly.iter().rfold(Complex64::ZERO, |sum, c| sum * z + c);
        self.entries.iter().any(|[above, below]| {
            let at = |t: Complex64| t * value(above, centre + t) / value(below, centre + t);
            let offsets = [Complex64::from(radius), Complex64::I * radius];
            let loads = offsets.map(|t| (at(t) - at(-t)).norm() / 2.0);
            loads
                .iter()
                .any(|load| load.is_finite() && *load > self.most)
        })
    }

    /// The greatest ratio of convergence at which a singular point's series is not heavy.
    pub fn longest_ratio(&self, operator: &Operator, site: &Site) -> f64 {
        let (centre, radius) = (site.point.rough().to_c64(), site.radius.to_f64());
        let is_heavy = |k: &i32| self.is_heavy(centre, radius * 0.5_f64.powi(*k));
        // A high pole is heaviest nearby, and its own series does not feel that.
        if site.has_gauge(operator) || !is_heavy(&1) {
            return 1.0;
        }
        0.5_f64.powi(
            (2..=HALVINGS as i32)
                .find(|k| !is_heavy(k))
                .unwrap_or(HALVINGS as i32),
        )
    }

    /// The same way, with each heavy ordinary step cut at points of its own segment.
    pub fn shortened(&self, moves: Vec<Move>) -> Vec<Move> {
        let mut shorter = Vec::with_capacity(moves.len());
        for step in moves {
            self.push(step, HALVINGS, &mut shorter);
        }
        shorter
    }

    fn push(&self, step: Move, halvings: u32, moves: &mut Vec<Move>) {
        let out = |from, to| Move::Out(Centre::Ordinary(from), to);
        let (from, to, share, make): (_, _, _, fn(Scalar, Scalar) -> Move) = match &step {
            _ if halvings == 0 || self.entries.is_empty() => return moves.push(step),
            Move::Out(Centre::Ordinary(from), to) => (from, to, 0.0, out),
            Move::Across(from, to) => (from, to, 0.5, Move::Across),
            _ => return moves.push(step),
        };
        let span = (to - from).to_c64();
        if !self.is_heavy(from.to_c64() + span * share, span.norm() * (1.0 - share)) {
            return moves.push(step);
        }
        let middle = middle(from, to);
        self.push(make(from.clone(), middle.clone()), halvings - 1, moves);
        self.push(make(middle, to.clone()), halvings - 1, moves);
    }
}
