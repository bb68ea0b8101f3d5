//! Guesses how far to go by the series at a singular point. Any choice gives the same answer.
//!
//! Logarithms and algebraic numbers make its terms dear, so it may pay to leave early and go on by
//! ordinary steps. A series of weight w and ratio x costs w/log2(1/x), and an ordinary one weighs 1.

use super::walk::{LAST_RATIO, RATIO};

/// The ratio at which to leave a point of the usual cost, and a much cheaper one.
const LEAVING: [f64; 2] = [0.5, 0.66];
/// The greatest ratio at which to meet another singular point's series, likewise.
const MEETING: [f64; 2] = [0.7, 0.8];
/// Setting up a step takes about as long as summing this many bits.
const SETUP_BITS: f64 = 400.0;
/// Fractions of a segment have this denominator.
pub(super) const PARTS: u32 = 32;
const SHORT_FRACTIONS: [u32; 9] = [1, 2, 4, 6, 8, 12, 16, 20, 24];

/// A singular end of a segment.
#[derive(Clone, Copy)]
pub(super) struct Departure {
    pub weight: f64,
    pub cheap: bool,
    /// The radius of convergence over the length of the segment.
    pub reach: f64,
    /// Past this ratio, large entries make the series far dearer than its weight says.
    pub longest: f64,
}

fn ordinary_step(ratio: f64, prec: u64) -> f64 {
    SETUP_BITS / prec as f64 - 1.0 / ratio.log2()
}

impl Departure {
    /// The ratio at which to leave for a walk of unknown length.
    pub fn ratio(self, prec: u64) -> f64 {
        let halving = ordinary_step(RATIO, prec) / ((1.0 + RATIO) / (1.0 - RATIO)).log2();
        // Going from 2^-k to 2^-(k+1) saves w/(k·(k + 1)).
        let pays = |k: &i32| self.weight > halving * f64::from(k * (k + 1));
        let halvings = (1..8).take_while(pays).count() as i32;
        (LEAVING[usize::from(self.cheap)] * 0.5_f64.powi(halvings)).min(self.longest)
    }

    fn cost(self, parts: u32) -> Option<f64> {
        let ratio = f64::from(parts) / f64::from(PARTS) / self.reach;
        // Shorter fractions make shorter coefficients.
        let shortness = 1.0 - 0.03 * f64::from(parts.trailing_zeros());
        (ratio <= MEETING[usize::from(self.cheap)].min(self.longest))
            .then(|| shortness * self.weight / -ratio.log2())
    }
}

/// How many parts of the segment between two singular points each one's series should cover, if
/// their disks overlap enough to meet.
pub(super) fn shares([a, b]: [Departure; 2], prec: u64) -> Option<[u32; 2]> {
    let total = |[j, k]: [u32; 2]| {
        let ends = [j, PARTS.checked_sub(k).filter(|&end| end >= j)?];
        let between = ends.map(|end| f64::from(end) / f64::from(PARTS));
        let walk = walk_cost(between, a.reach.min(b.reach), prec);
        Some((a.cost(j)? + b.cost(k)? + walk, [j, k]))
    };
    let by_cost = |x: &(f64, _), y: &(f64, _)| x.0.total_cmp(&y.0);
    let meetings = (4..=PARTS - 4).step_by(2).map(|j| [j, PARTS - j]);
    let meeting = meetings.filter_map(total).min_by(by_cost)?;
    let apart = SHORT_FRACTIONS.map(|j| SHORT_FRACTIONS.map(|k| [j, k]));
    let apart = apart.into_iter().flatten().filter_map(total);
    Some(apart.chain([meeting]).min_by(by_cost)?.1)
}

/// The steps between singular points at 0 and 1, where no radius passes `reach`.
fn walk_cost([mut from, to]: [f64; 2], reach: f64, prec: u64) -> f64 {
    let mut cost = 0.0;
    while from < to {
        let middle = from.midpoint(to);
        let ratio = (to - middle) / middle.min(1.0 - middle).min(reach);
        if ratio <= LAST_RATIO {
            return cost + ordinary_step(ratio, prec);
        }
        cost += ordinary_step(RATIO, prec);
        let radius = (from / (1.0 - RATIO)).min((1.0 - from) / (1.0 + RATIO));
        from += 2.0 * RATIO * radius.min(reach);
    }
    cost
}
