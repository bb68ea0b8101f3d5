//! Recurrences with polynomial coefficients, and the layout of their terms.

use ring_traits::Ring;
use rug::Integer;

/// `leading(n+ε)·u_n[row] + Σ poly(n+ε)·u_(n-lag)[col] = 0`, summed over the entries of each row.
///
/// A term is a polynomial in the logarithm, and ε lowers its powers by one.
#[derive(Clone, Debug)]
pub(crate) struct Relation<T> {
    /// The components of a term: 1, or the size of a system.
    pub dim: usize,
    /// All polynomials run from low to high, and have the length of this one.
    pub leading: Vec<T>,
    pub entries: Vec<Entry<T>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry<T> {
    pub lag: usize,
    pub row: usize,
    pub col: usize,
    pub poly: Vec<T>,
}

impl<T> Relation<T> {
    /// The degree in n, which is the order of the differential equation.
    pub fn degree(&self) -> usize {
        self.leading.len() - 1
    }

    /// How many earlier terms a term depends on; at least 1.
    pub fn depth(&self) -> usize {
        self.entries.iter().map(|e| e.lag).max().unwrap_or(1)
    }

    /// The coefficient of the highest power of n in the leading polynomial.
    pub fn top(&self) -> &T {
        &self.leading[self.degree()]
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &T> {
        let entries = self.entries.iter().flat_map(|entry| &entry.poly);
        self.leading.iter().chain(entries)
    }

    /// Maps each coefficient with its lag, which is 0 in the leading polynomial.
    pub fn map<U>(&self, mut f: impl FnMut(usize, &T) -> U) -> Relation<U> {
        self.map_polys(|lag, poly| poly.iter().map(|c| f(lag, c)).collect())
    }

    pub fn map_polys<U>(&self, mut f: impl FnMut(usize, &[T]) -> Vec<U>) -> Relation<U> {
        Relation {
            dim: self.dim,
            leading: f(0, &self.leading),
            entries: (self.entries.iter())
                .map(|entry| Entry {
                    lag: entry.lag,
                    row: entry.row,
                    col: entry.col,
                    poly: f(entry.lag, &entry.poly),
                })
                .collect(),
        }
    }
}

/// The powers `base^0 … base^last`.
pub(crate) fn powers<R: Ring>(ring: &R, base: &R::Elem, last: usize) -> Vec<R::Elem> {
    let mut powers = vec![ring.one()];
    for k in 0..last {
        powers.push(ring.mul(&powers[k], base));
    }
    powers
}

/// The polynomial in n that is the coefficient of ε^order in `poly(n + ε)`.
pub(crate) fn divided_derivative<R: Ring>(
    ring: &R,
    poly: &[R::Elem],
    order: usize,
) -> Vec<R::Elem> {
    let scaled = |(k, c): (usize, &R::Elem)| match order {
        0 => c.clone(),
        _ => ring.mul_integer(c, &Integer::from(k).binomial(order as u32)),
    };
    poly.iter().enumerate().skip(order).map(scaled).collect()
}

/// The first `len` coefficients of `poly(n + ε)`.
pub(crate) fn expand_at<R: Ring>(ring: &R, poly: &[R::Elem], n: u64, len: usize) -> Vec<R::Elem> {
    let n = Integer::from(n);
    let mut series = vec![ring.zero(); len];
    for c in poly.iter().rev() {
        for i in (0..len).rev() {
            let below = if i == 0 { c } else { &series[i - 1] };
            series[i] = ring.add(&ring.mul_integer(&series[i], &n), below);
        }
    }
    series
}

/// An index at which the leading polynomial vanishes, so that coefficients are free.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub index: u64,
    pub multiplicity: usize,
}

/// The solution with coefficient 1 on one marked monomial and 0 on the others.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub index: u64,
    /// The power of the logarithm in the marked monomial.
    pub power: usize,
    pub component: usize,
    /// All powers of the logarithm in the solution are proved to be below this.
    pub logs: usize,
}

/// One power of the logarithm in one column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lane {
    pub column: usize,
    pub power: usize,
    /// The lanes left in the column, this one included.
    pub room: usize,
}

/// The solutions that are summed together. A term holds lane `l` of component `c` at
/// `c * lanes.len() + l`.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// All the marks of the recurrence, rising.
    pub marks: Vec<Mark>,
    pub columns: Vec<Column>,
    pub lanes: Vec<Lane>,
}

impl Layout {
    pub fn new(marks: Vec<Mark>, columns: Vec<Column>) -> Self {
        let lanes_of = |(column, spec): (usize, &Column)| {
            let logs = spec.logs;
            (0..logs).map(move |power| Lane {
                column,
                power,
                room: logs - power,
            })
        };
        let lanes = columns.iter().enumerate().flat_map(lanes_of).collect();
        Self {
            marks,
            columns,
            lanes,
        }
    }

    /// The most lanes in any column.
    pub fn logs(&self) -> usize {
        self.columns.iter().map(|c| c.logs).max().unwrap_or(1)
    }

    /// The first index past every mark.
    pub fn past_marks(&self) -> u64 {
        self.marks.last().map_or(0, |mark| mark.index + 1)
    }

    /// The multiplicity of `n` as a root of the leading polynomial.
    pub fn multiplicity(&self, n: u64) -> usize {
        let found = self.marks.binary_search_by_key(&n, |mark| mark.index);
        found.map_or(0, |at| self.marks[at].multiplicity)
    }

    /// Whether this free coefficient of term `n` is 1 rather than 0.
    pub fn is_seed(&self, n: u64, component: usize, lane: Lane) -> bool {
        let column = self.columns[lane.column];
        (column.index, column.component, column.power) == (n, component, lane.power)
    }

    pub fn first_lane(&self, column: usize) -> usize {
        self.columns[..column].iter().map(|c| c.logs).sum()
    }
}
