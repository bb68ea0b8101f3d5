//! Dense matrices of complex balls.

use std::ops::{Index, IndexMut};

use bigmul::Plan;

use crate::complex::Complex;
use crate::dots::dots;
use crate::mag::Mag;

/// A matrix of complex balls, indexed by `(row, column)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Matrix {
    rows: usize,
    cols: usize,
    entries: Vec<Complex>,
}

impl Matrix {
    /// The matrix with the entries `entry(row, column)`, asked for row by row.
    pub fn from_fn(
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> Complex,
    ) -> Self {
        Self::from_entries(
            rows,
            cols,
            (0..rows * cols)
                .map(|k| entry(k / cols, k % cols))
                .collect(),
        )
    }

    /// The matrix with these entries, row by row.
    ///
    /// # Panics
    /// If there are not `rows * cols` of them.
    pub fn from_entries(rows: usize, cols: usize, entries: Vec<Complex>) -> Self {
        assert_eq!(
            entries.len(),
            rows * cols,
            "the entries must fill the matrix"
        );
        Self {
            rows,
            cols,
            entries,
        }
    }

    /// The identity matrix.
    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| i64::from(i == j).into())
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The entries, row by row.
    pub fn entries(&self) -> &[Complex] {
        &self.entries
    }

    /// The entries, row by row, without a copy.
    pub fn into_entries(self) -> Vec<Complex> {
        self.entries
    }

    /// The matrix of the images of the entries.
    #[must_use]
    pub fn map(&self, f: impl FnMut(&Complex) -> Complex) -> Self {
        Self::from_entries(self.rows, self.cols, self.entries.iter().map(f).collect())
    }

    /// The conjugate of each entry.
    #[must_use]
    pub fn conj(&self) -> Self {
        self.map(Complex::conj)
    }

    /// The product.
    ///
    /// # Panics
    /// If the shapes do not fit.
    #[must_use]
    pub fn mul(&self, other: &Self, prec: u64) -> Self {
        assert_eq!(self.cols, other.rows, "the shapes must fit");
        let mut plan = Plan::new();
        for i in 0..self.rows {
            for j in 0..other.cols {
                (0..self.cols).for_each(|k| plan.add(i * self.cols + k, k * other.cols + j));
                plan.finish_sum();
            }
        }
        Self::from_entries(
            self.rows,
            other.cols,
            dots(&plan, &self.entries, &other.entries, prec),
        )
    }

    /// The `X` with `self · X = rhs`, or `None` if `self` could not be proved invertible.
    ///
    /// # Panics
    /// If `self` is not square, or `rhs` has another number of rows.
    pub fn solve(&self, rhs: &Self, prec: u64) -> Option<Self> {
        assert!(
            self.rows == self.cols && self.rows == rhs.rows,
            "the shapes must fit"
        );
        let size = self.rows;
        // Elimination on balls loses a few bits a row, unless the matrix is near the identity.
        if (size <= 3 || prec >= 512 * size as u64)
            && let Some(solution) = self.eliminate(rhs, prec, |z| z)
        {
            return Some(solution);
        }
        let guess = self.map(Complex::midpoint).eliminate(
            &Self::identity(size),
            prec,
            Complex::into_midpoint,
        )?;
        guess
            .mul(self, prec)
            .eliminate(&guess.mul(rhs, prec), prec, |z| z)
    }

    /// The inverse, or `None` if the matrix could not be proved invertible.
    ///
    /// # Panics
    /// If the matrix is not square.
    pub fn inverse(&self, prec: u64) -> Option<Self> {
        self.solve(&Self::identity(self.rows), prec)
    }

    /// The determinant.
    ///
    /// # Panics
    /// If the matrix is not square.
    pub fn determinant(&self, prec: u64) -> Complex {
        assert_eq!(self.rows, self.cols, "the matrix must be square");
        let mut rows = self.augmented(&Self::from_entries(self.rows, 0, Vec::new()));
        let (pivots, odd) = triangulate(&mut rows, self.row_weights(), prec, |z| z);
        let done = pivots.len();
        let mut product = pivots
            .iter()
            .fold(Complex::from(if odd { -1 } else { 1 }), |p, z| {
                p.mul(z, prec)
            });
        if done < self.rows {
            // Hadamard's inequality bounds the block that has no pivot.
            let column = |j: usize| {
                rows[done..]
                    .iter()
                    .fold(Mag::ZERO, |norm, row| norm.hypot(row[j].abs_upper()))
            };
            let bound = (done..self.cols).fold(product.abs_upper(), |bound, j| bound * column(j));
            product = Complex::zero().with_error(bound);
        }
        if self.entries.iter().all(Complex::is_real) {
            product.into_parts().0.into()
        } else {
            product
        }
    }

    fn row(&self, i: usize) -> &[Complex] {
        &self.entries[i * self.cols..][..self.cols]
    }

    fn augmented(&self, rhs: &Self) -> Vec<Vec<Complex>> {
        (0..self.rows)
            .map(|i| [self.row(i), rhs.row(i)].concat())
            .collect()
    }

    /// Row factors that balance the matrix, so that pivots do not depend on its scaling.
    fn row_weights(&self) -> Vec<Mag> {
        let size = self.rows;
        let sizes: Vec<Mag> = self.entries.iter().map(Complex::abs_lower).collect();
        let mut rows = vec![Mag::ONE; size];
        // Geometric means undo any scaling of a dense matrix; sums then discount its tiny entries.
        for pass in 0..6 {
            let balance = |line: &mut dyn Iterator<Item = Mag>| {
                let (count, logs, total) = line
                    .filter(|x| !x.is_zero())
                    .fold((0, 0, Mag::ZERO), |(n, logs, total), x| {
                        (n + 1, logs + i128::from(x.exponent()), total + x)
                    });
                match count {
                    0 => Mag::ONE,
                    _ if pass < 2 => Mag::pow2((-logs / count) as i64),
                    _ => Mag::ONE / total,
                }
            };
            let cols: Vec<Mag> = (0..size)
                .map(|j| balance(&mut (0..size).map(|i| sizes[i * size + j] * rows[i])))
                .collect();
            rows = (0..size)
                .map(|i| balance(&mut (0..size).map(|j| sizes[i * size + j] * cols[j])))
                .collect();
        }
        rows
    }

    /// Gaussian elimination, with `keep` applied to each intermediate result.
    fn eliminate(&self, rhs: &Self, prec: u64, keep: fn(Complex) -> Complex) -> Option<Self> {
        let size = self.rows;
        let mut rows = self.augmented(rhs);
        if triangulate(&mut rows, self.row_weights(), prec, keep)
            .0
            .len()
            < size
        {
            return None;
        }
        for k in (1..size).rev() {
            let (above, rest) = rows.split_at_mut(k);
            clear_column(above, &rest[0], k, size, prec, keep);
        }
        let entries = rows
            .into_iter()
            .flat_map(|row| row.into_iter().skip(size))
            .collect();
        Some(Self::from_entries(size, rhs.cols, entries))
    }
}

/// Brings the rows to unit upper triangular form as far as there are pivots. Returns those, and
/// whether the number of row swaps is odd.
fn triangulate(
    rows: &mut [Vec<Complex>],
    mut weights: Vec<Mag>,
    prec: u64,
    keep: fn(Complex) -> Complex,
) -> (Vec<Complex>, bool) {
    let (mut pivots, mut odd) = (Vec::new(), false);
    for k in 0..rows.len() {
        let candidates = (k..rows.len()).map(|i| (rows[i][k].abs_lower() * weights[i], i));
        let Some((_, best)) = candidates.filter(|(size, _)| !size.is_zero()).max() else {
            break;
        };
        rows.swap(k, best);
        weights.swap(k, best);
        odd ^= best != k;
        let (done, below) = rows.split_at_mut(k + 1);
        let row = &mut done[k];
        let pivot = std::mem::take(&mut row[k]);
        Complex::div_all(&mut row[k + 1..], &pivot, prec);
        row.iter_mut().for_each(|z| *z = keep(std::mem::take(z)));
        clear_column(below, row, k, k + 1, prec, keep);
        pivots.push(pivot);
    }
    (pivots, odd)
}

/// Subtracts from each row its entry in `column` times `pivot_row`, in the columns from `start` on.
fn clear_column(
    rows: &mut [Vec<Complex>],
    pivot_row: &[Complex],
    column: usize,
    start: usize,
    prec: u64,
    keep: fn(Complex) -> Complex,
) {
    for row in rows {
        let factor = std::mem::take(&mut row[column]);
        for (entry, term) in row.iter_mut().zip(pivot_row).skip(start) {
            if !factor.is_zero() && !term.is_zero() {
                *entry = keep(entry.sub(&factor.mul(term, prec), prec));
            }
        }
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = Complex;
    fn index(&self, (i, j): (usize, usize)) -> &Complex {
        &self.row(i)[j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Complex {
        &mut self.entries[i * self.cols..][..self.cols][j]
    }
}
