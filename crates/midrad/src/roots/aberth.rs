//! Aberth's iteration at any precision, and a shortcut into clusters of roots.

use num_complex::Complex64;

use super::grid::Grid;
use super::{Disk, Pair, guess};
use crate::complex::Complex;
use crate::mag::Mag;

/// Moves the `active` disks until the values at their centres are lost in the rounding errors.
pub(super) fn iterate(pair: &Pair, disks: &mut [Disk], active: &[usize], prec: u64) {
    let mut active = active.to_vec();
    for sweeps_left in (0..100 + disks.len()).rev() {
        if active.is_empty() {
            return;
        }
        let mut grid = Grid::new(disks);
        active.retain(|&i| {
            let z = &disks[i].centre;
            let (value, slope) = (pair.value.eval(z, prec), pair.slope.eval(z, prec));
            if value.contains_zero() || sweeps_left == 0 {
                disks[i].radius = pair.inclusion_radius(&value, &slope);
                return false;
            }
            let (value, slope) = (value.into_midpoint(), slope.into_midpoint());
            let divisor = slope.sub(&value.mul(&repulsion(&grid, disks, i), prec), prec);
            let next = z
                .sub(&value.div(&divisor.into_midpoint(), prec), prec + 8)
                .into_midpoint();
            grid.place(i, &next);
            disks[i].centre = next;
            true
        });
    }
}

/// About Σ 1/(z_i - z_j) over the other centres.
fn repulsion(grid: &Grid, disks: &[Disk], i: usize) -> Complex {
    let (mut far, mut near) = (Complex64::ZERO, Complex::zero());
    for j in (0..disks.len()).filter(|&j| j != i) {
        if let Some((difference, _)) = grid.difference(i, j) {
            far += difference.inv();
            continue;
        }
        let difference = disks[i].centre.sub(&disks[j].centre, 53).into_midpoint();
        if !difference.is_zero() {
            let scale = -difference.abs_upper().exponent();
            let scaled = Complex64::new(
                difference.re().to_scaled_f64(scale),
                difference.im().to_scaled_f64(scale),
            );
            near = near.add(&Complex::from_c64(scaled.inv()).mul_2exp(scale), 64);
        }
    }
    Complex::from_c64(far)
        .mul_2exp(-grid.unit)
        .add(&near, 64)
        .into_midpoint()
}

/// Replaces the points of each tight cluster, which Aberth's iteration would approach only linearly.
pub(super) fn restart_clusters(pair: &Pair, disks: &mut [Disk], active: &[usize], prec: u64) {
    for cluster in clusters(disks, active) {
        if let Some(points) = restart(pair, disks, &cluster, prec) {
            cluster
                .iter()
                .zip(points)
                .for_each(|(&k, point)| disks[k].centre = point);
        }
    }
    // Real points of a real polynomial would stay real for ever.
    for &k in active {
        let nudge = Complex::from_c64(Complex64::cis(k as f64 + 1.0)).mul_2exp(-(prec as i64) / 2);
        let z = &mut disks[k].centre;
        if z.is_real() {
            *z = z.add(&z.mul(&nudge, 53), prec).into_midpoint();
        }
    }
}

/// The connected groups of overlapping disks.
fn clusters(disks: &[Disk], active: &[usize]) -> Vec<Vec<usize>> {
    let grid = Grid::new(disks);
    let (mut left, mut groups) = (active.to_vec(), Vec::new());
    while let Some(seed) = left.pop() {
        let (mut group, mut visited) = (vec![seed], 0);
        while let Some(&i) = group.get(visited) {
            // The smaller radius decides, lest one stray disk swallow several clusters.
            let touches = |j: &mut usize| {
                grid.distance(disks, i, *j) <= disks[i].radius.min(disks[*j].radius).mul_2exp(2)
            };
            group.extend(left.extract_if(.., touches));
            visited += 1;
        }
        if group.len() > 1 {
            groups.push(group);
        }
    }
    groups
}

/// New points for a cluster of `m` roots, if they are closer together than the old ones: the Newton
/// polygon of the expansion at the cluster's simple root of the derivative of order `m - 1`.
fn restart(pair: &Pair, disks: &[Disk], cluster: &[usize], prec: u64) -> Option<Vec<Complex>> {
    let points = || cluster.iter().map(|&k| &disks[k].centre);
    let total = points().fold(Complex::zero(), |sum, z| sum.add(z, prec));
    let mean = total
        .div(&Complex::from(cluster.len() as i64), prec)
        .into_midpoint();
    let spread = points().map(|z| z.sub(&mean, 32).abs_upper()).max()?;
    let spread = spread.max(
        mean.abs_upper()
            .mul_2exp(-(prec as i64) / 4 / cluster.len() as i64 * 2),
    );

    let mut higher = vec![pair.slope.derivative()];
    (2..cluster.len()).for_each(|k| higher.push(higher[k - 2].derivative()));
    let derivatives: Vec<_> = [&pair.value, &pair.slope]
        .into_iter()
        .chain(&higher)
        .collect();
    let mut centre = mean.clone();
    for _ in 0..prec.ilog2() + 4 {
        let value = derivatives[cluster.len() - 1].eval(&centre, prec);
        if value.contains_zero() {
            break;
        }
        let step = value.div(&derivatives[cluster.len()].eval(&centre, prec), prec);
        centre = centre.sub(&step, prec).into_midpoint();
        if !step.is_finite() || centre.sub(&mean, 32).abs_lower() > spread {
            return None;
        }
    }
    let mut factorial = Complex::one();
    let expansion: Vec<_> = derivatives
        .iter()
        .enumerate()
        .map(|(k, derivative)| {
            factorial = factorial.mul_integer(&k.max(1).into(), 64);
            derivative.eval(&centre, prec).div(&factorial, 64)
        })
        .collect();
    let offsets: Vec<_> = guess::starts(&expansion)
        .into_iter()
        .map(guess::to_point)
        .collect();
    let reach = offsets
        .iter()
        .map(Complex::abs_upper)
        .max()
        .unwrap_or(Mag::INFINITY);
    let tighter = offsets.len() == cluster.len() && reach.mul_2exp(2) < spread;
    tighter.then(|| {
        offsets
            .iter()
            .map(|offset| centre.add(offset, prec + 8).into_midpoint())
            .collect()
    })
}
