//! Recurrences with polynomial coefficients, and the layout of their terms.

use std::collections::BTreeMap;

use ring_traits::Ring;
use rug::Integer;

/// `leading(n+η)·u_n[row] + Σ ε^shift·poly(n+η)·u_(n-lag)[col] = 0`, summed over the entries of each
/// row.
///
/// A term is a polynomial in the logarithm, and η lowers its powers by one. It is also a truncated
/// series in the parameter ε, whose power j of row i is *component* `j·dim + i`.
///
/// An entry of lag 0 has a shift, or reads an earlier row that does not depend on its own. Rows that
/// depend on each other at ε = 0 are in one group, and among them the highest power of n appears only
/// on the diagonal.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Relation<T> {
    /// The group of each row. Its rows have the same leading polynomial, and at each lag the same
    /// highest coefficient in their diagonal entries of shift 0.
    pub groups: Vec<usize>,
    /// The powers of ε that are kept.
    pub orders: usize,
    /// By group. The polynomials of a row run from low to high, and have the length of this one.
    pub leading: Vec<Vec<T>>,
    /// No two are in the same place.
    pub entries: Vec<Entry<T>>,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Entry<T> {
    pub lag: usize,
    pub row: usize,
    pub col: usize,
    pub shift: usize,
    pub poly: Vec<T>,
}

/// The entries by row, column and shift.
pub(super) type Cells<'a, T> = BTreeMap<(usize, usize, usize), Vec<&'a Entry<T>>>;

impl<T> Entry<T> {
    /// Another polynomial in the same place.
    pub fn with<U>(&self, poly: Vec<U>) -> Entry<U> {
        Entry {
            lag: self.lag,
            row: self.row,
            col: self.col,
            shift: self.shift,
            poly,
        }
    }
}

impl<T> Relation<T> {
    /// From all the entries, among which are the leading polynomials. Those in one place are added.
    pub fn new<R: Ring<Elem = T>>(
        ring: &R,
        groups: &[usize],
        orders: usize,
        all: impl IntoIterator<Item = Entry<T>>,
    ) -> Self {
        let mut entries: Vec<Entry<T>> = all.into_iter().collect();
        let place = |entry: &Entry<T>| (entry.row, entry.col, entry.shift, entry.lag);
        entries.sort_by_key(place);
        entries.dedup_by(|later, sum| {
            let is_same = place(later) == place(sum);
            for (sum, c) in sum.poly.iter_mut().zip(&later.poly).filter(|_| is_same) {
                ring.add_assign(sum, c);
            }
            is_same
        });
        let mut leading: Vec<Vec<T>> = groups.iter().map(|_| Vec::new()).collect();
        leading.truncate(groups.iter().max().map_or(0, |last| last + 1));
        entries.retain_mut(|entry| {
            if (entry.lag, entry.shift, entry.col) == (0, 0, entry.row) {
                leading[groups[entry.row]] = std::mem::take(&mut entry.poly);
            }
            entry.poly.iter().any(|c| !ring.is_zero(c))
        });
        Self {
            groups: groups.to_vec(),
            orders,
            leading,
            entries,
        }
    }

    /// The number of rows: 1, or the size of a system.
    pub fn dim(&self) -> usize {
        self.groups.len()
    }

    /// The number of components of a term.
    pub fn components(&self) -> usize {
        self.dim() * self.orders
    }

    /// The group of a component.
    pub fn group(&self, component: usize) -> usize {
        self.groups[component % self.dim()]
    }

    /// The highest degree in n, which for an equation is its order.
    pub fn degree(&self) -> usize {
        self.leading.iter().map(Vec::len).max().unwrap_or(1) - 1
    }

    /// How many earlier terms a term depends on; at least 1.
    pub fn depth(&self) -> usize {
        self.entries.iter().map(|e| e.lag).fold(1, usize::max)
    }

    /// The coefficient of the highest power of n in a group's leading polynomial.
    pub fn top(&self, group: usize) -> &T {
        &self.leading[group][self.leading[group].len() - 1]
    }

    /// Whether one leading polynomial, free of ε, is all that stands at the lag 0.
    pub fn is_uniform(&self) -> bool {
        self.leading.len() == 1 && self.orders == 1 && self.entries.iter().all(|e| e.lag > 0)
    }

    /// For each component, the entries that make it, each with its lag and the component it reads.
    pub fn links(&self) -> Vec<Vec<[usize; 3]>> {
        self.packed_links(1)
    }

    /// The same for rows of `packed` powers of ε, which is one or all of them. With all in one row, a
    /// shift stays within that row.
    pub(super) fn packed_links(&self, packed: usize) -> Vec<Vec<[usize; 3]>> {
        let (dim, mut links) = (self.dim(), vec![Vec::new(); self.components() / packed]);
        for (at, entry) in self.entries.iter().enumerate() {
            let across = if packed > 1 { 0 } else { entry.shift };
            for order in across..self.orders / packed {
                let read = (order - across) * dim + entry.col;
                links[order * dim + entry.row].push([at, entry.lag, read]);
            }
        }
        links
    }

    /// Each diagonal cell of shift 0 is there, even if it is empty.
    pub(super) fn cells(&self) -> Cells<'_, T> {
        let mut cells: Cells<T> = (0..self.dim())
            .map(|row| ((row, row, 0), Vec::new()))
            .collect();
        for entry in &self.entries {
            cells
                .entry((entry.row, entry.col, entry.shift))
                .or_default()
                .push(entry);
        }
        cells
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &T> {
        let entries = self.entries.iter().map(|entry| &entry.poly);
        self.leading.iter().chain(entries).flatten()
    }

    /// Maps each coefficient with its lag.
    pub fn map<U>(&self, mut f: impl FnMut(usize, &T) -> U) -> Relation<U> {
        self.map_polys(|_, lag, poly| poly.iter().map(|c| f(lag.unwrap_or(0), c)).collect())
    }

    /// Maps each polynomial with its group and its lag, which a leading polynomial lacks.
    pub fn map_polys<U>(
        &self,
        mut f: impl FnMut(usize, Option<usize>, &[T]) -> Vec<U>,
    ) -> Relation<U> {
        Relation {
            groups: self.groups.clone(),
            orders: self.orders,
            leading: self
                .leading
                .iter()
                .enumerate()
                .map(|(group, poly)| f(group, None, poly))
                .collect(),
            entries: (self.entries.iter())
                .map(|entry| entry.with(f(self.groups[entry.row], Some(entry.lag), &entry.poly)))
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

/// The polynomial in n that is the coefficient of η^order in `poly(n + η)`.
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

/// The first `len` coefficients of `poly(n + η)`.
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
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Mark {
    pub index: u64,
    pub multiplicity: usize,
}

/// The solution with coefficient 1 on one marked monomial and 0 on the others, unless the first
/// terms are given.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Column {
    pub index: u64,
    /// The power of the logarithm in the marked monomial.
    pub power: usize,
    pub component: usize,
    /// All powers of the logarithm in the solution are proved to be below this.
    pub logs: usize,
}

/// One power of the logarithm in one column.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Lane {
    pub column: usize,
    pub power: usize,
    /// The lanes left in the column, this one included.
    pub room: usize,
}

/// The solutions that are summed together. A term holds lane `l` of component `c` at
/// `c * lanes.len() + l`.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Layout {
    /// All the marks of the recurrence, rising.
    pub marks: Vec<Mark>,
    pub columns: Vec<Column>,
    pub lanes: Vec<Lane>,
    /// Whether the terms at the marks are given as balls.
    pub is_given: bool,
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
            is_given: false,
        }
    }

    /// Solutions whose first `count` terms are given, with these numbers of logarithms. The last of
    /// those terms is at most the highest root of a leading polynomial.
    pub fn given(count: u64, logs: impl IntoIterator<Item = usize>) -> Self {
        let column = |logs| Column {
            index: 0,
            power: 0,
            component: usize::MAX,
            logs,
        };
        let mut layout = Self::new(Vec::new(), logs.into_iter().map(column).collect());
        let multiplicity = layout.logs();
        layout.marks = (0..count)
            .map(|index| Mark {
                index,
                multiplicity,
            })
            .collect();
        layout.is_given = true;
        layout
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
