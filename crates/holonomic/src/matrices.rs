//! Matrices of balls that are truncated Laurent series in the parameter ε. Without a parameter
//! such a series has one term.

use midrad::{Complex, Matrix};
use ring_traits::Plan;

use crate::Result;
use crate::context::Context;
use crate::field::Vector;

#[derive(Clone, Debug)]
pub(crate) struct MatrixSeries {
    /// The power of ε in the first term. All lower ones are zero.
    pub lowest: i64,
    /// At least one.
    pub terms: Vec<Matrix>,
}

impl From<Matrix> for MatrixSeries {
    fn from(matrix: Matrix) -> Self {
        Self {
            lowest: 0,
            terms: vec![matrix],
        }
    }
}

fn zeros(rows: usize, cols: usize) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| Complex::zero())
}

impl MatrixSeries {
    /// The power series with the entries `entry(order, row, col)`.
    pub fn from_fn(
        [orders, rows, cols]: [usize; 3],
        mut entry: impl FnMut(usize, usize, usize) -> Complex,
    ) -> Self {
        let term = |order| Matrix::from_fn(rows, cols, |row, col| entry(order, row, col));
        Self {
            lowest: 0,
            terms: (0..orders).map(term).collect(),
        }
    }

    pub fn zero(shape: [usize; 3]) -> Self {
        Self::from_fn(shape, |_, _, _| Complex::zero())
    }

    pub fn identity(orders: usize, size: usize) -> Self {
        Self::from_fn([orders, size, size], |order, row, col| {
            i64::from(order == 0 && row == col).into()
        })
    }

    /// The power series with these entries, term by term and row by row.
    pub fn from_entries(shape: [usize; 3], entries: impl IntoIterator<Item = Complex>) -> Self {
        let mut entries = entries.into_iter();
        Self::from_fn(shape, |_, _, _| {
            entries.next().unwrap_or_else(Complex::indeterminate)
        })
    }

    /// The numbers of terms, rows and columns.
    pub fn shape(&self) -> [usize; 3] {
        [self.terms.len(), self.terms[0].rows(), self.terms[0].cols()]
    }

    pub fn entries(&self) -> impl Iterator<Item = &Complex> {
        self.terms.iter().flat_map(Matrix::entries)
    }

    pub fn into_entries(self) -> Vec<Complex> {
        self.terms
            .into_iter()
            .flat_map(Matrix::into_entries)
            .collect()
    }

    pub fn map(&self, f: impl Fn(&Matrix) -> Matrix) -> Self {
        Self {
            lowest: self.lowest,
            terms: self.terms.iter().map(f).collect(),
        }
    }

    pub fn transposed(&self) -> Self {
        self.map(|m| Matrix::from_fn(m.cols(), m.rows(), |row, col| m[(col, row)].clone()))
    }

    pub fn row_is_zero(&self, row: usize) -> bool {
        self.terms
            .iter()
            .all(|m| (0..m.cols()).all(|col| m[(row, col)].is_zero()))
    }

    pub fn with_rows(&self, rows: &[usize]) -> Self {
        self.map(|m| Matrix::from_fn(rows.len(), m.cols(), |row, col| m[(rows[row], col)].clone()))
    }

    /// The `len` terms from ε^lowest on, where all that is left out before them is proved zero.
    /// Terms that were never computed say nothing.
    pub fn window(mut self, lowest: i64, len: usize) -> Self {
        let [_, rows, cols] = self.shape();
        let skipped = ((lowest - self.lowest).max(0) as usize).min(self.terms.len());
        let added = ((self.lowest - lowest).max(0) as usize).min(len);
        self.terms
            .splice(..skipped, (0..added).map(|_| zeros(rows, cols)));
        self.terms.resize_with(len, || {
            Matrix::from_fn(rows, cols, |_, _| Complex::indeterminate())
        });
        Self { lowest, ..self }
    }

    pub fn mul(&self, other: &Self, prec: u64) -> Self {
        let len = self.terms.len().min(other.terms.len());
        let terms = match len {
            1 => vec![self.terms[0].mul(&other.terms[0], prec)],
            _ => (0..len)
                .map(|order| convolution(&self.terms[..=order], &other.terms[..=order], prec))
                .collect(),
        };
        Self {
            lowest: self.lowest + other.lowest,
            terms,
        }
    }

    /// The inverse of a power series, or a series that says nothing, which makes the caller raise
    /// the precision.
    pub fn inverse(&self, prec: u64) -> Self {
        match &self.terms[..] {
            [matrix] => inverse(matrix, prec).into(),
            _ => self.solve(
                &Self::identity(self.terms.len(), self.terms[0].rows()),
                prec,
            ),
        }
    }

    /// The product of the [`inverse`](Self::inverse) with `right`.
    pub fn solve(&self, right: &Self, prec: u64) -> Self {
        let (first, mut terms) = (inverse(&self.terms[0], prec), Vec::new());
        for (order, term) in right.terms.iter().enumerate().take(self.terms.len()) {
            let mut rest = term.clone();
            if order > 0 {
                let known = convolution(&self.terms[1..=order], &terms, prec);
                rest = Matrix::from_fn(term.rows(), term.cols(), |row, col| {
                    term[(row, col)].sub(&known[(row, col)], prec)
                });
            }
            terms.push(first.mul(&rest, prec));
        }
        Self {
            lowest: right.lowest,
            terms,
        }
    }
}

fn inverse(matrix: &Matrix, prec: u64) -> Matrix {
    matrix
        .inverse(prec)
        .unwrap_or_else(|| matrix.map(|_| Complex::indeterminate()))
}

/// Σ left_k·right_(last − k).
fn convolution(left: &[Matrix], right: &[Matrix], prec: u64) -> Matrix {
    let (rows, inner, cols) = (left[0].rows(), left[0].cols(), right[0].cols());
    let a: Vec<&Complex> = left.iter().flat_map(Matrix::entries).collect();
    let b: Vec<&Complex> = right.iter().rev().flat_map(Matrix::entries).collect();
    let mut plan = Plan::new();
    for (row, col) in (0..rows * cols).map(|at| (at / cols, at % cols)) {
        for (k, j) in (0..left.len() * inner).map(|at| (at / inner, at % inner)) {
            let (i, j) = ((k * rows + row) * inner + j, (k * inner + j) * cols + col);
            if !a[i].is_zero() && !b[j].is_zero() {
                plan.add(i, j);
            }
        }
        plan.finish_sum();
    }
    Matrix::from_entries(rows, cols, midrad::dots(&plan, &a, &b, prec))
}

/// A sparse matrix of series.
pub(crate) struct SparseSeries {
    pub lowest: i64,
    /// For each row, its columns and their terms. Final zeros may be left out.
    pub rows: Vec<Vec<(usize, Vec<Complex>)>>,
}

/// No lower power of ε appears in an exact matrix.
pub(crate) fn lowest_power(rows: &[Vector<usize>]) -> Result<i64> {
    let powers: Result<Vec<_>> = rows
        .iter()
        .flat_map(|row| row.values())
        .map(|c| c.lowest_power())
        .collect();
    Ok(powers?.into_iter().flatten().min().unwrap_or(0))
}

/// The transpose of an exact matrix with so many columns.
pub(crate) fn transposed(rows: &[Vector<usize>], cols: usize) -> Vec<Vector<usize>> {
    let mut columns = vec![Vector::new(); cols];
    for (row, entries) in rows.iter().enumerate() {
        entries
            .iter()
            .for_each(|(&col, value)| drop(columns[col].insert(row, value.clone())));
    }
    columns
}

impl SparseSeries {
    /// The first `len` terms of an exact matrix.
    pub fn new(rows: &[Vector<usize>], len: usize, prec: u64, ctx: &Context) -> Result<Self> {
        let lowest = lowest_power(rows)?;
        let row = |row: &Vector<usize>| {
            row.iter()
                .map(|(&col, c)| Ok((col, c.balls(lowest, len, prec, ctx)?)))
                .collect()
        };
        Ok(Self {
            lowest,
            rows: rows.iter().map(row).collect::<Result<_>>()?,
        })
    }

    /// The product, with as many terms as `right`.
    pub fn mul(&self, right: &MatrixSeries, prec: u64) -> MatrixSeries {
        let [len, inner, cols] = right.shape();
        let left: Vec<&Complex> = self
            .rows
            .iter()
            .flatten()
            .flat_map(|(_, terms)| terms)
            .collect();
        let values: Vec<&Complex> = right.entries().collect();
        let mut plan = Plan::new();
        for order in 0..len {
            let mut first = 0;
            for row in &self.rows {
                for col in 0..cols {
                    let mut at = first;
                    for (read, terms) in row {
                        for shift in
                            (0..terms.len().min(order + 1)).filter(|&shift| !terms[shift].is_zero())
                        {
                            plan.add(at + shift, ((order - shift) * inner + read) * cols + col);
                        }
                        at += terms.len();
                    }
                    plan.finish_sum();
                }
                first += row.iter().map(|(_, terms)| terms.len()).sum::<usize>();
            }
        }
        let product = MatrixSeries::from_entries(
            [len, self.rows.len(), cols],
            midrad::dots(&plan, &left, &values, prec),
        );
        MatrixSeries {
            lowest: self.lowest + right.lowest,
            ..product
        }
    }
}

/// The product of an exact matrix with a series.
pub(crate) fn apply(
    rows: &[Vector<usize>],
    right: &MatrixSeries,
    prec: u64,
    ctx: &Context,
) -> Result<MatrixSeries> {
    Ok(SparseSeries::new(rows, right.terms.len(), prec, ctx)?.mul(right, prec))
}

/// The product of a series with the exact matrix that has these columns.
pub(crate) fn apply_right(
    left: &MatrixSeries,
    columns: &[Vector<usize>],
    prec: u64,
    ctx: &Context,
) -> Result<MatrixSeries> {
    Ok(apply(columns, &left.transposed(), prec, ctx)?.transposed())
}
