//! Eases the steps of a system whose entries are large. Any choice gives the same answer.
//!
//! A series needs about as many terms and guard bits as the length of its step times the entries,
//! even if those cancel. Its cost grows with the square or the cube of that, so such a step is
//! taken in a system without the pole that is to blame, or else cut into shorter ones.

use midrad::Mag;
use num_complex::Complex64;

use super::walk::middle;
use super::{Centre, Move};
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::Polynomial;
use crate::local::{Atlas, Operator, Relief, Site};
use crate::{Number, Result};

/// A step may have this load, or as much as the precision.
const MILD_LOAD: f64 = 64.0;
/// A step is halved at most this often.
const HALVINGS: u32 = 6;
/// Larger systems are sparse, and are not looked at.
const MOST_ROWS: usize = 32;

/// The greatest ratio of convergence of a step in a relief.
const RELIEF_RATIO: f64 = 0.72;

/// The centre and the two ends of an ordinary step.
fn ordinary(step: &Move) -> Option<(Scalar, [&Scalar; 2])> {
    match step {
        Move::Out(Centre::Ordinary(from), to) => Some((from.clone(), [from, to])),
        Move::Across(from, to) => Some((middle(from, to), [from, to])),
        _ => None,
    }
}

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
    pub fn longest_ratio(&self, atlas: &Atlas, index: usize, ctx: &Context) -> Result<f64> {
        let site = atlas.vertex_site(index, ctx)?;
        if self.entries.is_empty() || !site.has_gauge(atlas) {
            return Ok(self.light_ratio(site));
        }
        // The series at a high pole is that of its relief.
        match atlas
            .reliefs(ctx)?
            .iter()
            .find(|own| own.index == Some(index))
        {
            Some(relief) => Ok(Self::new(&relief.atlas, self.most as u64, ctx)?.light_ratio(site)),
            None => Ok(1.0),
        }
    }

    fn light_ratio(&self, site: &Site) -> f64 {
        let (centre, radius) = (site.point.rough().to_c64(), site.radius.to_f64());
        let is_heavy = |k: &i32| self.is_heavy(centre, radius * 0.5_f64.powi(*k));
        if !is_heavy(&1) {
            return 1.0;
        }
        0.5_f64.powi(
            (2..=HALVINGS as i32)
                .find(|k| !is_heavy(k))
                .unwrap_or(HALVINGS as i32),
        )
    }

    fn is_heavy_step(&self, step: &Move) -> bool {
        !self.entries.is_empty()
            && ordinary(step).is_some_and(|(centre, [_, to])| {
                self.is_heavy(centre.to_c64(), (to - &centre).to_c64().norm())
            })
    }

    /// For a heavy step, a relief in which it is light and whose disk holds it, and its two ends.
    pub fn relief<'a>(
        &self,
        atlas: &'a Atlas,
        step: &'a Move,
        ctx: &Context,
    ) -> Result<Option<(&'a Relief, [&'a Scalar; 2])>> {
        let is_wanted = atlas.orders() == 1 && self.is_heavy_step(step);
        let Some((centre, ends)) = is_wanted.then(|| ordinary(step)).flatten() else {
            return Ok(None);
        };
        let (length, centre) = (
            (ends[1] - &centre).to_ball(64).abs_upper(),
            Number::from(centre),
        );
        for relief in atlas.reliefs(ctx)? {
            let other = &relief.atlas;
            if other.locate(&centre, ctx)?.is_none()
                && length
                    < other
                        .radius(&centre, None, ctx)?
                        .mul_down(Mag::from_f64(RELIEF_RATIO))
                && !Self::new(other, self.most as u64, ctx)?.is_heavy_step(step)
            {
                return Ok(Some((relief, ends)));
            }
        }
        Ok(None)
    }

    /// The same way, with each heavy ordinary step cut at points of its own segment, unless
    /// `is_relieved` says that it need not be.
    pub fn shortened(
        &self,
        moves: Vec<Move>,
        is_relieved: impl Fn(&Move) -> Result<bool>,
    ) -> Result<Vec<Move>> {
        let mut waiting: Vec<_> = moves
            .into_iter()
            .rev()
            .map(|step| (step, HALVINGS))
            .collect();
        let mut shorter = Vec::with_capacity(waiting.len());
        while let Some((step, halvings)) = waiting.pop() {
            let is_cut = halvings > 0 && self.is_heavy_step(&step) && !is_relieved(&step)?;
            let Some((_, [from, to])) = is_cut.then(|| ordinary(&step)).flatten() else {
                shorter.push(step);
                continue;
            };
            let middle = middle(from, to);
            for (from, to) in [(middle.clone(), to.clone()), (from.clone(), middle)] {
                let half = match step {
                    Move::Across(..) => Move::Across(from, to),
                    _ => Move::Out(Centre::Ordinary(from), to),
                };
                waiting.push((half, halvings - 1));
            }
        }
        Ok(shorter)
    }
}
