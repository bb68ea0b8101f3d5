//! The exact product of some steps, applied to the last terms as balls.

use midrad::Complex;
use midrad::rings::Balls;
use ring_traits::{Plan, Series, Units};
use rug::Integer;

use super::exact::ExactRelation;
use super::relation::Layout;
use super::steps::{Product, Steps};
use crate::Result;
use crate::context::Context;

/// The bits of a chunk's entries, for each bit of the precision at which it is applied.
pub(super) const CHUNK_RATIO: f64 = 0.9;
/// Shorter chunks cost more to apply than to make.
const SHORTEST_CHUNK: u64 = 4096;

/// The terms of the chunk that starts at an index, and is applied at this precision.
pub(super) fn chunk_len(steps: &Steps, start: u64, prec: u64) -> u64 {
    let bits = ((prec as f64 * CHUNK_RATIO) as u64).max(SHORTEST_CHUNK);
    let first_guess = bits / steps.entry_bits(start).max(1);
    (bits / steps.entry_bits(start + first_guess / 2).max(1)).max(1)
}

/// Adds C(n, row) times term `n` to each row of the sums.
pub(super) fn add_term(sums: &mut [Complex], term: &[Complex], n: u64, prec: u64) {
    for (sums, row) in sums.chunks_mut(term.len()).zip(0..) {
        let binomial = Integer::from(n).binomial(row);
        for (sum, value) in sums.iter_mut().zip(term) {
            *sum = sum.add(&value.mul_integer(&binomial, prec), prec);
        }
    }
}

/// The C, T and d of [`Steps`]. Each entry is a series in η and in ε.
pub(super) struct BallChunk<'a> {
    shape: Shape<'a>,
    state: Vec<Complex>,
    sums: Vec<Complex>,
    denominator: Vec<Complex>,
    prec: u64,
}

#[derive(Clone, Copy)]
struct Shape<'a> {
    layout: &'a Layout,
    dim: usize,
    orders: usize,
    /// The side of C.
    size: usize,
}

impl<'a> BallChunk<'a> {
    /// For sums of `prec` bits, where the rows of the terms differ in scale by `imbalance` bits.
    pub fn new(
        chunk: Product,
        (exact, layout): (&ExactRelation, &'a Layout),
        [prec, imbalance]: [u64; 2],
        ctx: &Context,
    ) -> Result<Self> {
        let (relation, rank) = (&exact.relation, exact.ring.rank());
        let (len, size) = (
            layout.logs() * relation.orders,
            relation.dim() * relation.depth(),
        );
        let unit = &chunk.coordinates[chunk.coordinates.len() - len * rank..][..rank];
        let raised = exact.embedding_precision(&chunk.coordinates, unit, prec + imbalance, ctx)?;
        let mut state = exact.embed(chunk.coordinates, raised, ctx)?;
        let denominator = (state.split_off(state.len() - len).into_iter())
            .map(|d| d.into_rounded(prec + 16).mul_2exp(chunk.shift as i64))
            .collect();
        Ok(Self {
            shape: Shape {
                layout,
                dim: relation.dim(),
                orders: relation.orders,
                size,
            },
            sums: state.split_off(size * size * len),
            state,
            denominator,
            prec,
        })
    }

    /// About the bits by which the new terms are smaller than the old.
    pub fn fall(&self) -> u64 {
        let largest = self.state.iter().map(Complex::abs_upper).max();
        let largest = largest.map_or(f64::NEG_INFINITY, midrad::Mag::log2);
        (self.denominator[0].abs_lower().log2() - largest).max(0.0) as u64
    }

    /// The new terms, to `bits` bits, and what the sums gain.
    pub fn apply(self, old: Vec<Complex>, bits: u64) -> [Vec<Complex>; 2] {
        let (shape, prec) = (self.shape, self.prec);
        let terms = shape.multiply(self.state, &old, bits);
        let terms = shape.divided(terms, &self.denominator, bits);
        let sums = shape.multiply(self.sums, &old, prec);
        drop(old);
        [terms, shape.divided(sums, &self.denominator, prec)]
    }
}

impl Shape<'_> {
    /// The sums of a product with a matrix of series in η and ε, where a row has `cols` entries.
    /// `entry` gives the place of one, and the row of the vector that it multiplies.
    fn plan(&self, rows: usize, cols: usize, entry: impl Fn(usize, usize) -> [usize; 2]) -> Plan {
        let Self {
            layout,
            dim,
            orders,
            ..
        } = *self;
        let lanes = layout.lanes.len();
        let mut plan = Plan::new();
        for at in 0..rows * orders {
            let (order, row) = (at / dim % orders, at / (dim * orders) * dim + at % dim);
            for (l, lane) in layout.lanes.iter().enumerate() {
                for [place, read] in (0..cols).map(|col| entry(row, col)) {
                    for (i, shift) in
                        (0..lane.room).flat_map(|i| (0..=order).map(move |shift| (i, shift)))
                    {
                        let component = (read / dim * orders + order - shift) * dim + read % dim;
                        plan.add(
                            (place * layout.logs() + i) * orders + shift,
                            component * lanes + l + i,
                        );
                    }
                }
                plan.finish_sum();
            }
        }
        plan
    }

    /// The product of a matrix with the old terms.
    fn multiply(&self, matrix: Vec<Complex>, old: &[Complex], prec: u64) -> Vec<Complex> {
        let size = self.size;
        let rows = matrix.len() / (size * self.layout.logs() * self.orders);
        midrad::dots(
            &self.plan(rows, size, |row, col| [row * size + col, col]),
            &matrix,
            old,
            prec,
        )
    }

    /// The values over a series.
    fn divided(
        &self,
        mut values: Vec<Complex>,
        denominator: &[Complex],
        prec: u64,
    ) -> Vec<Complex> {
        if let [denominator] = denominator {
            Complex::div_all(&mut values, denominator, prec);
            return values;
        }
        let (layout, orders) = (self.layout, self.orders);
        let series = Series::new(Series::new(Balls::complex(prec), orders), layout.logs());
        let Some(inverse) =
            series.inverse(&denominator.chunks(orders).map(<[_]>::to_vec).collect())
        else {
            return vec![Complex::indeterminate(); values.len()];
        };
        let plan = self.plan(values.len() / (orders * layout.lanes.len()), 1, |row, _| {
            [0, row]
        });
        midrad::dots(&plan, &inverse.concat(), &values, prec)
    }
}
