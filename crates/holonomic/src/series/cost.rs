//! Guesses at the time and memory of each way to sum.
//!
//! A time is a sum of amounts of work, each with a weight in nanoseconds. Only the ratios of the
//! weights matter. `curves fit`, in `benches/`, measures them.

use bigmul::lanes::{Fused, Wide};

use super::chunk::CHUNK_RATIO;
use super::fixed::period;
use super::packing::packed;
use super::{Job, PowerSeries, first_order};
use crate::Algorithm;
use crate::hypergeometric::power_count;

/// Longer rows of vectors do not stay in the cache.
const MOST_VECTOR_BITS: u64 = 1 << 17;

/// The weights of each [`Way`], in its order. Processors without vectors use the first table.
const IFMA_WEIGHTS: [[f64; 5]; 5] = [
    [400.0, 100.0, 0.4, 0.4, 0.0],
    [1.0, 1.0, 1.0, 1.0, 0.0],
    [1.5, 0.1, 0.012, 1.0, 0.0],
    [0.1, 0.35, 0.0, 0.0, 0.0],
    [0.5, 500.0, 150.0, 0.7, 0.03],
];
const AVX2_WEIGHTS: [[f64; 5]; 5] = [
    [800.0, 200.0, 0.8, 0.8, 0.0],
    [1.0, 1.0, 1.0, 1.0, 0.0],
    [3.0, 0.2, 0.024, 2.0, 0.0],
    [0.2, 0.7, 0.0, 0.0, 0.0],
    [1.0, 500.0, 150.0, 0.7, 0.03],
];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Way {
    /// The direct sum on vectors: terms, their logarithms, products, divisions and sums, coefficients.
    Vectors,
    /// The direct sum on GMP's integers: logarithms, products, divisions and sums, coefficients, terms.
    Integers,
    /// Leaves, transforms, pointwise products, set-up, and applying the chunks.
    Tree,
    /// The levels of the trees, the chunks, the terms, and set-up.
    FirstOrder,
    /// Long products, their number, terms, their limbs, and those times the bits of the ratio.
    Rectangular,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub way: Way,
    pub amounts: [f64; 5],
}

impl Cost {
    pub fn time(self) -> f64 {
        let weights = Fused::new().map_or(&IFMA_WEIGHTS, |_| &AVX2_WEIGHTS);
        let parts = self.amounts.iter().zip(weights[self.way as usize]);
        parts.map(|(amount, weight)| amount * weight).sum()
    }
}

/// The cost of adding to a sum the product of two integers with these numbers of bits, in GMP.
fn product(a: f64, b: f64) -> f64 {
    15.0 + (a / 64.0).ceil() * (b / 64.0).ceil() * 0.6
}

/// The cost of a product of two integers of this many bits.
fn long_product(bits: f64) -> f64 {
    let limbs = bits / 64.0 + 1.0;
    30.0 + limbs * (0.6 * limbs).min(8.5 * limbs.log2() + 10.0)
}

fn first_order_cost(integers: f64, [terms, term_bits, prec]: [f64; 3]) -> Cost {
    let levels = (prec / term_bits).min(terms).log2().max(0.0);
    let chunks = integers * terms * term_bits / prec * long_product(prec);
    Cost {
        way: Way::FirstOrder,
        amounts: [levels * chunks, chunks, integers * terms, 1.0, 0.0],
    }
}

/// The rough time of a truncated tree with so many integers in a product, from its terms, the bits
/// that a term adds to each integer, and the precision.
pub(crate) fn tree_step_time(integers: f64, sizes: [f64; 3]) -> f64 {
    first_order_cost(integers, sizes).time()
}

impl Job<'_> {
    /// The fastest way whose memory is linear in the precision.
    pub(super) fn fastest(&self) -> Algorithm {
        let time = |algorithm| self.cost(algorithm).time();
        let is_tree_faster = || time(Algorithm::Truncated) < time(Algorithm::Direct);
        let is_exact = self.problem.source.shape().rank.is_some();
        match is_exact && (first_order::applies(self) || is_tree_faster()) {
            true => Algorithm::Truncated,
            false => Algorithm::Direct,
        }
    }

    pub(super) fn cost(&self, algorithm: Algorithm) -> Cost {
        if algorithm == Algorithm::Direct {
            return self.direct_cost(self.vector_lanes());
        }
        if !first_order::applies(self) {
            return self.tree_cost();
        }
        let sizes = [
            self.forecast.terms as f64,
            self.term_bits(),
            self.problem.prec as f64,
        ];
        first_order_cost(0.75 * (1 + self.problem.rows.count) as f64, sizes)
    }

    /// Whether the point is long enough for rectangular splitting to be worth a thought.
    pub(super) fn has_long_point(&self) -> bool {
        self.problem.source.shape().exact_bits > 96.0
    }

    pub(super) fn rectangular_cost(&self, series: &PowerSeries) -> Cost {
        let (terms, rows) = (self.forecast.terms, self.problem.rows.count as f64);
        let (count, bits) = (
            power_count(terms) as f64,
            self.absolute_bits() as f64 + self.forecast.peak,
        );
        let (parts, products) = if self.real { (1.0, 1.0) } else { (2.0, 2.2) };
        let long = products * (0.7 * count + 0.5 * rows * terms as f64 / count + 6.0);
        let short = parts * rows * terms as f64;
        let limbs = short * bits / 128.0;
        Cost {
            way: Way::Rectangular,
            amounts: [
                long * long_product(bits),
                long,
                short,
                limbs,
                limbs * series.bits(terms),
            ],
        }
    }

    /// The bits that the powers of n add to a coefficient.
    fn index_bits(&self) -> f64 {
        self.balls.degree() as f64 * (self.forecast.terms as f64).log2()
    }

    /// How many integers the direct sum should take at a time: 1, 4 or 8.
    pub(super) fn vector_lanes(&self) -> usize {
        let parts = if self.real { 1 } else { 2 };
        let lanes = match self.problem.layout.lanes.len() * packed(&self.balls) * parts {
            ..=4 | 9..=12 => 4,
            _ if Wide::new().is_some() => 8,
            _ => 4,
        };
        let has_vectors = Wide::new().is_some() || Fused::new().is_some();
        let possible = has_vectors && self.absolute_bits() < MOST_VECTOR_BITS;
        if possible && self.direct_cost(lanes).time() < self.direct_cost(1).time() {
            lanes
        } else {
            1
        }
    }

    fn direct_cost(&self, lanes: usize) -> Cost {
        let (problem, shape) = (self.problem, self.problem.source.shape());
        let bits = self.absolute_bits() as f64 + 2.0 * self.forecast.peak + 64.0;
        let coefficient = (shape.folded_bits).map_or(bits, |h| (h + self.index_bits()).min(bits));
        let (parts, length) = (if self.real { 1.0 } else { 2.0 }, bits / 2.0);
        let links = self
            .balls
            .entries
            .iter()
            .map(|entry| self.balls.orders - entry.shift);
        let (entries, logs) = (links.sum::<usize>() as f64, problem.layout.logs() as f64);
        let divisor =
            shape.folded_bits.map_or(0.0, |_| coefficient * parts / 2.0) + logs * self.index_bits();
        let (dim, rows) = (self.balls.components() as f64, problem.rows.count as f64);
        let values = (self.balls.entries.len() * self.balls.degree()) as f64 * logs * parts;
        let (way, amounts) = if lanes > 1 {
            let packed = packed(&self.balls) as f64;
            let blocks = (problem.layout.lanes.len() as f64 * packed * parts / lanes as f64).ceil()
                / packed
                * (lanes + 2) as f64
                / 10.0;
            // Only the leading digits of a long product are computed.
            let digits = |bits: f64| (bits / 48.0).ceil().min(length / 72.0 + 2.0);
            let products = entries * logs * parts * (digits(coefficient) + 0.3);
            let rest = 10.0 + 2.0 * rows + 2.0 * digits(divisor) + 2.0 * logs * parts;
            let row = blocks * (length / 48.0 + 6.0);
            let values = values * (coefficient / 48.0 + 2.0);
            (
                Way::Vectors,
                [1.0, logs, row * products, row * dim * rest, values],
            )
        } else {
            let mixing: usize = problem.layout.lanes.iter().map(|lane| lane.room).sum();
            let division = 60.0 + length / 16.0 + 2.0 * product(divisor, length);
            let solving = (logs - 1.0) * (100.0 + mixing as f64 * parts * product(divisor, length));
            let products = entries * mixing as f64 * parts * parts * product(coefficient, length);
            let rest = self.width() as f64 * parts * (division + rows * product(64.0, length));
            (
                Way::Integers,
                [
                    solving,
                    products,
                    rest,
                    values * product(coefficient, 64.0),
                    1.0,
                ],
            )
        };
        Cost {
            way,
            amounts: amounts.map(|amount| amount * self.forecast.terms as f64),
        }
    }

    /// The rank over Z of the exact form's ring.
    fn base_rank(&self) -> f64 {
        self.problem
            .source
            .shape()
            .rank
            .map_or(f64::INFINITY, |rank| rank as f64)
    }

    /// The integers in an entry of a step matrix.
    fn rank(&self) -> f64 {
        self.base_rank() * (self.problem.layout.logs() * self.balls.orders) as f64
    }

    /// The bits that a term adds to an entry. Rows that read terms of the same index have the product
    /// of several leading polynomials for their denominator.
    fn term_bits(&self) -> f64 {
        let is_chained = self
            .balls
            .entries
            .iter()
            .any(|e| e.lag == 0 && e.row != e.col);
        let factors = if is_chained || self.balls.degree() > 1 {
            self.balls.leading.len()
        } else {
            1
        };
        (self.problem.source.shape().exact_bits + self.index_bits()) * factors as f64
    }

    /// The integers in a product of step matrices.
    fn tree_entries(&self) -> f64 {
        let (dim, rows) = (self.balls.dim() as f64, self.problem.rows.total() as f64);
        let size = dim * self.balls.depth() as f64;
        ((size + rows * dim) * size + 1.0) * self.rank()
    }

    fn tree_cost(&self) -> Cost {
        let size = (self.balls.dim() * self.balls.depth()) as f64;
        let [logs, orders] =
            [self.problem.layout.logs(), self.balls.orders].map(|len| (len + 1) as f64 / 2.0);
        let (entries, pairs) = (self.tree_entries(), self.base_rank() * logs * orders);
        let term_bits = self.term_bits();
        let (prec, terms) = (self.problem.prec as f64, self.forecast.terms as f64);
        let leaves = terms * entries * pairs * product(term_bits.min(1500.0), 750.0);
        // For each bit of each entry: three transforms, and its share of the pointwise products.
        let levels = (prec.min(terms * term_bits) / 1500.0).log2().max(0.0) + 2.0;
        let nodes = terms * term_bits * entries * levels;
        let setup = 3e4 + entries * (300.0 + size * 30.0) + 40.0 * self.base_rank().powi(3);
        let vectors = (size + self.problem.rows.total() as f64) * self.width() as f64;
        let chunks = (terms * term_bits / prec + 1.0) * vectors * long_product(prec);
        Cost {
            way: Way::Tree,
            amounts: [leaves, nodes, nodes * size * pairs, setup, chunks],
        }
    }

    pub(super) fn direct_bytes(&self, bits: u64) -> f64 {
        let numbers = (period(self.balls.depth()) + 2 * self.problem.rows.total()) * self.width();
        let padding = 1.0 + (self.vector_lanes() - 1) as f64 / self.width() as f64;
        2.0 * padding * numbers as f64 * (32.0 + (bits as f64 + self.forecast.peak) / 8.0)
    }

    pub(super) fn tree_bytes(&self, algorithm: Algorithm) -> f64 {
        let (prec, whole) = (
            self.problem.prec as f64,
            self.forecast.terms as f64 * self.term_bits(),
        );
        let chunk = match algorithm {
            Algorithm::Exact => whole,
            _ => whole.min(CHUNK_RATIO * prec),
        };
        let (size, rank) = ((self.balls.dim() * self.balls.depth()) as f64, self.rank());
        let plans = self.tree_entries() * size * rank * 16.0 + 32.0 * rank.powi(3);
        let vectors = (size + self.problem.rows.total() as f64) * self.width() as f64 * prec / 4.0;
        3.0 * self.tree_entries() * (32.0 + chunk / 8.0) + plans + vectors
    }
}
