//! Quick distances between many points.

use num_complex::Complex64;

use super::Disk;
use crate::complex::Complex;
use crate::mag::Mag;
use crate::real::Real;

/// Points cut to machine integers in a common unit.
pub(super) struct Grid {
    pub unit: i64,
    cells: Vec<[i64; 2]>,
}

const EDGE: i64 = 1 << 61;

impl Grid {
    pub fn new(disks: &[Disk]) -> Self {
        let reach = disks
            .iter()
            .map(|disk| disk.centre.abs_upper())
            .max()
            .filter(|size| !size.is_zero());
        let mut grid = Self {
            unit: reach.map_or(0, Mag::exponent) - 58,
            cells: vec![[0; 2]; disks.len()],
        };
        disks
            .iter()
            .enumerate()
            .for_each(|(k, disk)| grid.place(k, &disk.centre));
        grid
    }

    /// Moves a point. Clamping to the edge can only shorten distances.
    pub fn place(&mut self, k: usize, point: &Complex) {
        let cell = |x: &Real| {
            if x.mid_upper() < Mag::pow2(self.unit + 61) {
                x.to_fixed(-self.unit).0.to_i64_wrapping()
            } else if x.mantissa().is_negative() {
                -EDGE
            } else {
                EDGE
            }
        };
        self.cells[k] = [cell(point.re()), cell(point.im())];
    }

    /// The difference of two points in units, with its larger part, unless few bits of it are known.
    #[inline]
    pub fn difference(&self, i: usize, j: usize) -> Option<(Complex64, u64)> {
        let [x, y] = [0, 1].map(|part| self.cells[i][part] - self.cells[j][part]);
        let size = x.unsigned_abs().max(y.unsigned_abs());
        (size >= 1 << 20).then(|| (Complex64::new(x as f64, y as f64), size))
    }

    /// At most the distance between two centres.
    #[inline]
    pub fn distance(&self, disks: &[Disk], i: usize, j: usize) -> Mag {
        match self.difference(i, j) {
            // Each coordinate was cut by under a unit.
            Some((_, size)) => Mag::from_u64_down(size - 2).mul_down(Mag::pow2(self.unit)),
            None => disks[i].centre.sub(&disks[j].centre, 32).abs_lower(),
        }
    }

    /// For each centre, at most the distance to the nearest other one.
    pub fn gaps(&self, disks: &[Disk]) -> Vec<Mag> {
        let mut gaps = vec![Mag::INFINITY; disks.len()];
        for i in 0..disks.len() {
            for j in 0..i {
                let distance = self.distance(disks, i, j);
                gaps[i] = gaps[i].min(distance);
                gaps[j] = gaps[j].min(distance);
            }
        }
        gaps
    }
}
