//! Guesses at the time and memory of each way to sum. The constants are nanoseconds, fitted on
//! one machine; only their ratios matter.

use bigmul::lanes::{Fused, Wide};

use super::fixed::period;
use super::packing::packed;
use super::tree::CHUNK_RATIO;
use super::{Job, first_order};
use crate::Algorithm;

/// Longer rows of vectors do not stay in the cache.
const MOST_VECTOR_BITS: u64 = 1 << 17;

/// The cost of adding to a sum the product of two integers with these numbers of bits, in GMP.
fn product(a: f64, b: f64) -> f64 {
    15.0 + (a / 64.0).ceil() * (b / 64.0).ceil() * 0.6
}

impl Job<'_> {
    /// The fastest way whose memory is linear in the precision.
    pub(super) fn fastest(&self) -> Algorithm {
        if self.problem.source.shape().rank.is_none() {
            return Algorithm::Direct;
        }
        match first_order::applies(self) || self.tree_time() < self.direct_time(self.vector_lanes())
        {
            true => Algorithm::Truncated,
            false => Algorithm::Direct,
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
        if possible && self.direct_time(lanes) < self.direct_time(1) {
            lanes
        } else {
            1
        }
    }

    fn direct_time(&self, lanes: usize) -> f64 {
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
        let term = if lanes > 1 {
            let packed = packed(&self.balls) as f64;
            let blocks = (problem.layout.lanes.len() as f64 * packed * parts / lanes as f64).ceil()
                / packed
                * (lanes + 2) as f64
                / 10.0;
            // Only the leading digits of a long product are computed.
            let digits = |bits: f64| (bits / 48.0).ceil().min(length / 72.0 + 2.0);
            let products = entries * logs * parts * (digits(coefficient) + 0.3);
            let rest = 10.0 + 2.0 * rows + 2.0 * digits(divisor) + 2.0 * logs * parts;
            400.0 + 100.0 * logs + 0.4 * blocks * (length / 48.0 + 6.0) * (products + dim * rest)
        } else {
            let mixing: usize = problem.layout.lanes.iter().map(|lane| lane.room).sum();
            let division = 60.0 + length / 16.0 + 2.0 * product(divisor, length);
            let solving = (logs - 1.0) * (100.0 + mixing as f64 * parts * product(divisor, length));
            solving
                + entries * mixing as f64 * parts * parts * product(coefficient, length)
                + self.width() as f64 * parts * (division + rows * product(64.0, length))
                + self.balls.entries.len() as f64
                    * logs
                    * parts
                    * self.balls.degree() as f64
                    * product(coefficient, 64.0)
        };
        // With AVX2 the vectors and the trees take twice as long, but GMP does not.
        let is_favoured = lanes == 1 && Fused::new().is_some();
        self.forecast.terms as f64 * term * if is_favoured { 0.5 } else { 1.0 }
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

    fn tree_time(&self) -> f64 {
        let size = (self.balls.dim() * self.balls.depth()) as f64;
        let [logs, orders] =
            [self.problem.layout.logs(), self.balls.orders].map(|len| (len + 1) as f64 / 2.0);
        let (entries, pairs) = (self.tree_entries(), self.base_rank() * logs * orders);
        let term_bits = self.term_bits();
        let (prec, terms) = (self.problem.prec as f64, self.forecast.terms as f64);
        let leaves = terms * entries * pairs * 1.5 * product(term_bits.min(1500.0), 750.0);
        // For each bit of each entry: three transforms, and its share of the pointwise products.
        let levels = (prec.min(terms * term_bits) / 1500.0).log2().max(0.0) + 2.0;
        let nodes = terms * term_bits * entries * levels * (0.1 + 0.012 * size * pairs);
        let setup = 3e4 + entries * (300.0 + size * 30.0) + 40.0 * self.base_rank().powi(3);
        leaves + nodes + setup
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
