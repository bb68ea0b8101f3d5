//! Newton's method for one isolated root.

use super::{Pair, RootError, widened};
use crate::complex::Complex;
use crate::mag::Mag;

/// Narrows a ball from [`isolate_roots`](super::isolate_roots), or from this function, to a radius
/// of at most 2^-`prec` of the root. The cost is that of a few evaluations at that precision.
///
/// A real ball stands for a real root, and gives a real ball.
pub fn refine_root(
    coefficients: &dyn Fn(u64) -> Vec<Complex>,
    root: &Complex,
    prec: u64,
) -> Result<Complex, RootError> {
    let size = root.abs_lower();
    let goal = size.mul_down(Mag::pow2(-crate::real::signed(prec)));
    if root.rad() <= goal {
        return Ok(root.clone());
    }
    if size.is_zero() {
        return Err(RootError::NotRefined);
    }
    let known = (size.exponent() - root.rad().exponent()).max(0) as u64;
    let newton = Newton {
        root,
        region: root
            .midpoint()
            .with_error(root.re().rad().max(root.im().rad())),
    };
    let mut loss = 32;
    for _ in 0..12 {
        let pair = Pair::new(coefficients(prec.max(known) + 4 * loss + 128));
        let needed = newton.loss(&pair, known.min(prec) + loss + 64);
        if needed <= Some(loss) && needed.is_some() {
            let ball = newton.run(&pair, known, prec, loss);
            if let Some(ball) = ball.filter(|ball| ball.rad() <= goal) {
                return Ok(ball);
            }
        }
        loss = needed.filter(|&needed| needed > loss).unwrap_or(2 * loss);
    }
    Err(RootError::NotRefined)
}

struct Newton<'a> {
    root: &'a Complex,
    /// A square that holds no other root.
    region: Complex,
}

impl Newton<'_> {
    /// The bits lost in a step, to cancellation in the value or to the curvature.
    fn loss(&self, pair: &Pair, prec: u64) -> Option<u64> {
        let size = self.root.abs_upper();
        let slope = pair
            .slope
            .eval(&self.root.round(prec).into_midpoint(), prec)
            .abs_lower();
        let ratio = (pair.value.majorant(size) / size + pair.slope.slope(size) * size) / slope;
        let degree_bits = u64::from(pair.value.coefficients.len().max(1).ilog2());
        ratio
            .is_finite()
            .then(|| ratio.exponent().max(0) as u64 + 2 * degree_bits + 16)
    }

    fn run(&self, pair: &Pair, known: u64, prec: u64, loss: u64) -> Option<Complex> {
        let mut targets = vec![prec];
        while let Some(&target) = targets
            .last()
            .filter(|&&target| target > known.max(2 * loss + 32))
        {
            targets.push((target + loss) / 2 + 4);
        }
        let base = targets.pop()?.max(2 * loss + 32);
        let mut ball = self.root.clone();
        let enough = self.root.abs_lower().mul_2exp(-(base as i64));
        for _ in 0..64 {
            if ball.rad() <= enough {
                break;
            }
            ball = self.step(pair, ball.into_midpoint(), base + loss, base + loss);
        }
        let mut reached = base;
        for &target in targets.iter().rev() {
            let point = ball.into_rounded(reached + 8).into_midpoint();
            ball = self.step(
                pair,
                point,
                target + loss,
                target.saturating_sub(reached) + 2 * loss,
            );
            reached = target;
        }
        // A ball from a step that proved nothing is wider than the region.
        self.region.contains(&ball).then_some(ball)
    }

    /// A ball around Newton's next point: it holds the root, or is not inside the region.
    fn step(&self, pair: &Pair, point: Complex, prec: u64, slope_prec: u64) -> Complex {
        let (value, slope) = (
            pair.value.eval(&point, prec),
            pair.slope.eval(&point, slope_prec),
        );
        let radius = pair.inclusion_radius(&value, &slope);
        // p(z) = (z - root)·s, where s, the mean of p' on the segment, is within max|p''|·radius of p'(z).
        let bend = pair.slope.slope(point.abs_upper() + radius) * radius;
        let quotient = value.div(&slope, slope_prec);
        let bend_error = quotient.abs_upper() * bend / slope.abs_lower().sub_down(bend);
        let next = point.sub(&quotient, prec);
        let proved = bend_error.is_finite() && self.region.contains(&point.with_error(radius));
        let error = if proved {
            (next.rad() + bend_error).mul_2exp(1)
        } else {
            self.region.rad().mul_2exp(1)
        };
        widened(next.into_midpoint(), error, self.root.is_real())
    }
}
