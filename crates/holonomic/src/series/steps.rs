//! The step matrices of a recurrence over a ring of finite rank, as factors of a product tree.
//!
//! With ratio a/b, the state v_n = (y_n, …, y_(n−s+1))·(a/b)^n and the weighted sums S obey
//!
//! ```text
//! ( v_n )   1 ( C  0 ) ( v_(n−1) )
//! ( S_n ) = - ( T  d ) ( S_(n−1) )
//!           d
//! ```
//!
//! where d = b·R_0(n + η). This is the paper's B̂(n), with a row for each derivative. Products keep
//! the shape, so only C, T and d are stored, and the power of two in d is kept apart.

use std::collections::HashMap;
use std::ops::Range;

use prodtree::Factors;
use ring_traits::{Coordinates, Lowered, Plan, Ring, Series, TableRing};
use rug::integer::IntegerExt64;
use rug::{Assign, Integer};

use super::Rows;
use super::exact::ExactRelation;
use super::relation::divided_derivative;
use super::uniform::uniform;

/// Leaves grow to about this many bits, below which short multipliers beat matrix products.
const LEAF_BITS: u64 = 1200;

/// The entries of C, then of T, by rows, and then d; each as `rank` coordinates.
pub(super) struct Product {
    pub coordinates: Vec<Integer>,
    /// The true denominator is d·2^shift.
    pub shift: u64,
}

/// Multiplication by a polynomial in n with values in the ring: coordinate `to` gets
/// `polys[poly](n)` times coordinate `from`.
struct Multiplier(Vec<(usize, usize, usize)>);

impl Multiplier {
    fn add(&self, values: &[Integer], sum: &mut [Integer], operand: &[Integer]) {
        for &(to, from, poly) in &self.0 {
            if !operand[from].is_zero() {
                sum[to] += &operand[from] * &values[poly];
            }
        }
    }

    /// Multiplies each element of `target` in place.
    fn scale(&self, values: &[Integer], target: &mut [Integer], scratch: &mut [Integer]) {
        let rank = scratch.len();
        if self.0.len() == rank && self.0.iter().all(|&(to, from, _)| to == from) {
            for element in target.chunks_exact_mut(rank) {
                for &(at, _, poly) in &self.0 {
                    element[at] *= &values[poly];
                }
            }
            return;
        }
        for element in target.chunks_exact_mut(rank) {
            element.swap_with_slice(scratch);
            element.iter_mut().for_each(|c| c.assign(0));
            self.add(values, element, scratch);
        }
    }
}

pub(super) struct Steps {
    rank: usize,
    dim: usize,
    /// The side of C.
    pub size: usize,
    rows: Rows,
    polys: Vec<Vec<Integer>>,
    /// −a·R_j, with the row that it makes and the row that it reads.
    entries: Vec<(usize, usize, Multiplier)>,
    /// a·R_0 and b·R_0.
    carry: Multiplier,
    denominator: Multiplier,
    shift: u64,
    /// The bits of the coefficients that drive growth, and their degree.
    height: u64,
    degree: u64,
    product: Lowered,
}

impl Steps {
    pub fn new(exact: &ExactRelation, logs: usize, rows: Rows) -> Self {
        let (base, relation) = &uniform(&exact.ring, &exact.relation);
        let numerator = &base.combination(exact.numerator.clone());
        let ring = TableRing::of(&Series::new(base.clone(), logs));
        let (dim, size) = (relation.dim(), relation.dim() * exact.relation.depth());
        let degree = relation.degree() as u64;

        // A short power of two is cheaper inside d than as a shift of its own.
        let twos = exact.denominator.find_one_64(0).unwrap_or(0);
        // Clearing the terms of the same index multiplies the lengths as it does the degree.
        let height = exact.height()
            * degree
                .max(1)
                .div_ceil(exact.relation.degree().max(1) as u64);
        let shift = if twos > 4 * degree + height / 4 {
            twos
        } else {
            0
        };
        let odd = base.integer(&Integer::from(&exact.denominator >> shift as usize));

        let mut known = HashMap::new();
        let mut multiplier = |poly: &[Vec<Integer>], factor: &Vec<Integer>| {
            let poly: Vec<_> = poly.iter().map(|c| base.mul(c, factor)).collect();
            multiplier(&ring, base, &poly, &mut known)
        };
        let opposite = base.neg(numerator);
        let entries = (relation.entries.iter())
            .map(|e| {
                (
                    e.row,
                    (e.lag - 1) * dim + e.col,
                    multiplier(&e.poly, &opposite),
                )
            })
            .collect();
        let carried = if size > dim {
            &relation.leading[0][..]
        } else {
            &[]
        };
        let carry = multiplier(carried, numerator);
        let denominator = multiplier(&relation.leading[0], &odd);
        let mut polys = vec![Vec::new(); known.len()];
        for (poly, at) in known {
            polys[at] = poly;
        }
        Self {
            rank: ring.rank(),
            dim,
            size,
            rows,
            polys,
            entries,
            carry,
            denominator,
            shift,
            height,
            degree,
            product: ring.lower(&product_plan(size, rows.total() * dim, shift > 0)),
        }
    }

    /// The number of entries of C and T.
    fn numerators(&self) -> usize {
        (self.size + self.rows.total() * self.dim) * self.size
    }

    /// The integers in a product.
    pub fn len(&self) -> usize {
        (self.numerators() + 1) * self.rank
    }
}

/// `poly(n + η)` as a multiplier in `ring`, which is `base[η]`. Equal polynomials share a place.
fn multiplier(
    ring: &TableRing,
    base: &TableRing,
    poly: &[Vec<Integer>],
    known: &mut HashMap<Vec<Integer>, usize>,
) -> Multiplier {
    let rank = ring.rank();
    let mut matrix = vec![vec![Integer::new(); poly.len()]; rank * rank];
    for order in 0..rank / base.rank() {
        for (k, c) in divided_derivative(base, poly, order).iter().enumerate() {
            for (i, c) in c.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
                for from in 0..rank {
                    for (to, weight) in ring.basis_product(order * base.rank() + i, from) {
                        matrix[to * rank + from][k] += c * weight;
                    }
                }
            }
        }
    }
    let cells = matrix.into_iter().enumerate().filter_map(|(at, mut poly)| {
        poly.truncate(poly.iter().rposition(|c| !c.is_zero())? + 1);
        let next = known.len();
        Some((at / rank, at % rank, *known.entry(poly).or_insert(next)))
    });
    Multiplier(cells.collect())
}

/// C = C₂·C₁, T = T₂·C₁ + d₂·T₁ and d = d₂·d₁. With `apart`, the d₂·T₁ follow as sums of their own.
fn product_plan(size: usize, sums: usize, apart: bool) -> Plan {
    let mut plan = Plan::new();
    let denominator = (size + sums) * size;
    for row in 0..size + sums {
        for col in 0..size {
            for k in 0..size {
                plan.add(row * size + k, k * size + col);
            }
            if row >= size && !apart {
                plan.add(denominator, row * size + col);
            }
            plan.finish_sum();
        }
    }
    let scaled = if apart {
        size * size..denominator
    } else {
        0..0
    };
    for at in std::iter::once(denominator).chain(scaled) {
        plan.add(denominator, at);
        plan.finish_sum();
    }
    plan
}

impl Factors for Steps {
    type Product = Product;

    fn identity(&self) -> Product {
        let mut coordinates = vec![Integer::new(); self.len()];
        let diagonal = (0..self.size).map(|i| i * self.size + i);
        for at in diagonal.chain([self.numerators()]) {
            coordinates[at * self.rank].assign(1);
        }
        Product {
            coordinates,
            shift: 0,
        }
    }

    fn factor(&self, n: u64) -> Product {
        self.leaf(n..n + 1)
    }

    fn combine(&self, later: Product, earlier: Product) -> Product {
        let mut coordinates = self.product.run(&later.coordinates, &earlier.coordinates);
        let scaled = coordinates.split_off(self.len());
        let sums = &mut coordinates[self.size * self.size * self.rank..];
        for (sum, scaled) in sums.iter_mut().zip(scaled) {
            *sum += scaled << later.shift as usize;
        }
        Product {
            coordinates,
            shift: later.shift + earlier.shift,
        }
    }

    /// Applies one sparse factor after another, in place.
    fn leaf(&self, range: Range<u64>) -> Product {
        let mut product = self.identity();
        let bits = (range.end - range.start).saturating_mul(self.entry_bits(range.end));
        let room = bits.min(2 * LEAF_BITS) as usize + 192;
        product.coordinates.iter_mut().for_each(|c| c.reserve(room));
        let (rank, row_len) = (self.rank, self.size * self.rank);
        let block = self.dim * row_len;
        let (state, sums) = product.coordinates.split_at_mut(self.size * row_len);
        let mut values = vec![Integer::new(); self.polys.len()];
        let mut new: Vec<Integer> = (0..block).map(|_| Integer::with_capacity(room)).collect();
        let mut scratch = vec![Integer::new(); rank];
        let mut binomial = Integer::new();
        for n in range {
            for (value, poly) in values.iter_mut().zip(&self.polys) {
                evaluate(value, poly, n);
            }
            new.iter_mut().for_each(|c| c.assign(0));
            for (row, read, multiplier) in &self.entries {
                let sums = new[row * row_len..][..row_len].chunks_exact_mut(rank);
                for (sum, old) in sums.zip(state[read * row_len..].chunks_exact(rank)) {
                    multiplier.add(&values, sum, old);
                }
            }
            self.denominator.scale(&values, sums, &mut scratch);
            if self.shift > 0 {
                let weighted = sums.len() - rank;
                sums[..weighted]
                    .iter_mut()
                    .for_each(|c| *c <<= self.shift as usize);
            }
            binomial.assign(1);
            let rows = sums[self.rows.first_of(n) * block..].chunks_exact_mut(block);
            for (row, sums) in (0..self.rows.count as u64)
                .take_while(|&j| j <= n)
                .zip(rows)
            {
                if row > 0 {
                    binomial *= n + 1 - row;
                    binomial.div_exact_u_mut(row as u32);
                }
                for (sum, new) in sums.iter_mut().zip(&new) {
                    *sum += new * &binomial;
                }
            }
            state.rotate_right(block);
            state[..block].swap_with_slice(&mut new);
            self.carry.scale(&values, &mut state[block..], &mut scratch);
            product.shift += self.shift;
        }
        product
    }

    fn leaf_len(&self) -> u64 {
        match self.height < LEAF_BITS {
            true => (LEAF_BITS / (self.height + 10 * self.degree)).max(self.size as u64),
            false => 1,
        }
    }

    fn factor_bits(&self, n: u64) -> u64 {
        self.entry_bits(n) * self.len() as u64
    }
}

impl Steps {
    /// About the bits that factor `n` adds to each entry.
    pub fn entry_bits(&self, n: u64) -> u64 {
        self.height + self.degree * u64::from(n.max(2).ilog2())
    }
}

fn evaluate(value: &mut Integer, poly: &[Integer], n: u64) {
    let short = poly.iter().rev().try_fold(0_i128, |sum, c| {
        sum.checked_mul(n.into())?.checked_add(c.to_i64()?.into())
    });
    if let Some(short) = short {
        return value.assign(short);
    }
    value.assign(0);
    for c in poly.iter().rev() {
        *value *= n;
        *value += c;
    }
}
