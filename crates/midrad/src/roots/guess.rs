//! First guesses of roots, in machine floats.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::complex::Complex;

/// A guess, as the binary logarithm of its modulus and its direction.
pub(super) type Start = (f64, Complex64);

pub(super) fn to_point((log, direction): Start) -> Complex {
    Complex::from_c64(direction * (log - log.floor()).exp2()).mul_2exp(log.floor() as i64)
}

/// Points on the circles of the Newton polygon: an edge of width `m` and slope `-s` stands for `m`
/// roots of modulus about 2^s.
pub(super) fn starts(coefficients: &[Complex]) -> Vec<Start> {
    let mut hull: Vec<(f64, f64)> = Vec::new();
    for (k, a) in coefficients
        .iter()
        .enumerate()
        .filter(|(_, a)| !a.is_zero())
    {
        let (x, y) = (k as f64, a.abs_upper().log2());
        while let [.., (x0, y0), (x1, y1)] = hull[..]
            && (y1 - y0) * (x - x0) <= (y - y0) * (x1 - x0) + 1e-6
        {
            hull.pop();
        }
        hull.push((x, y));
    }
    let circles = hull.windows(2).flat_map(|edge| {
        let (width, drop) = (edge[1].0 - edge[0].0, edge[0].1 - edge[1].1);
        // The offsets break the symmetries that would trap the iteration.
        let angle = move |k: usize| TAU * k as f64 / width + 0.7 + 2.4 * edge[0].0;
        (0..width as usize).map(move |k| (drop / width, Complex64::cis(angle(k))))
    });
    circles.collect()
}

/// A guess of each root, for a polynomial whose first and last coefficients are not zero, and
/// whether floats had the range to improve on the Newton polygon.
pub(super) fn roots(coefficients: &[Complex]) -> (Vec<Complex>, bool) {
    let starts = starts(coefficients);
    let scale = (starts.iter().map(|start| start.0).sum::<f64>() / starts.len() as f64).round();
    let log = |k: usize| coefficients[k].abs_upper().log2() + scale * k as f64;
    let highest = (0..coefficients.len()).map(log).fold(f64::MIN, f64::max);
    let lowest = log(0).min(log(starts.len()));
    let in_range = highest - lowest < 1700.0
        && highest.abs() < 1e15
        && starts.iter().all(|start| (start.0 - scale).abs() < 400.0);
    if !in_range {
        return (starts.into_iter().map(to_point).collect(), false);
    }
    let floats = coefficients.iter().enumerate().map(|(k, a)| {
        let shift = scale as i64 * k as i64 - ((highest + lowest) / 2.0) as i64;
        let a = Complex64::new(a.re().to_scaled_f64(shift), a.im().to_scaled_f64(shift));
        (a, a.norm())
    });
    let mut points: Vec<_> = starts
        .iter()
        .map(|&(log, direction)| direction * (log - scale).exp2())
        .collect();
    aberth(&floats.collect::<Vec<_>>(), &mut points);
    (
        points
            .into_iter()
            .map(|z| Complex::from_c64(z).mul_2exp(scale as i64))
            .collect(),
        true,
    )
}

fn aberth(coefficients: &[(Complex64, f64)], points: &mut [Complex64]) {
    let mut active: Vec<_> = (0..points.len()).collect();
    for _ in 0..100 + points.len() / 2 {
        active.retain(|&i| {
            let z = points[i];
            let (newton, in_noise) = newton_step(coefficients, z);
            // At a high degree, the float nearest to a root still leaves a value above the noise.
            let converged = in_noise || newton.l1_norm() <= 4.0 * f64::EPSILON * z.l1_norm();
            let repulsion: Complex64 = points
                .iter()
                .filter(|&&other| other != z)
                .map(|other| (z - other).inv())
                .sum();
            let next = z - newton / (1.0 - newton * repulsion);
            // In the noise, a long step leads anywhere.
            if next.is_finite() && (!converged || (newton * repulsion).l1_norm() < 0.1) {
                points[i] = next;
            }
            next.is_finite() && !converged
        });
    }
}

/// `p(z)/p'(z)`, and whether `p(z)` is lost in its rounding error.
fn newton_step(coefficients: &[(Complex64, f64)], z: Complex64) -> (Complex64, bool) {
    fn horner<'a>(
        terms: impl Iterator<Item = &'a (Complex64, f64)>,
        z: Complex64,
    ) -> (Complex64, bool) {
        let (mut value, mut slope, mut size) = (Complex64::ZERO, Complex64::ZERO, 0.0);
        let modulus = z.norm();
        for (a, a_size) in terms {
            slope = slope * z + value;
            value = value * z + a;
            size = size * modulus + a_size;
        }
        let scale = slope.l1_norm();
        (
            value.unscale(scale) / slope.unscale(scale),
            value.l1_norm() <= 16.0 * f64::EPSILON * size,
        )
    }
    if z.norm_sqr() <= 1.0 {
        return horner(coefficients.iter().rev(), z);
    }
    // Outside the unit disk, the reversed polynomial at 1/z cannot overflow.
    let (ratio, converged) = horner(coefficients.iter(), z.inv());
    let relative = z * ratio;
    (
        z * relative / (relative * (coefficients.len() - 1) as f64 - 1.0),
        converged,
    )
}
