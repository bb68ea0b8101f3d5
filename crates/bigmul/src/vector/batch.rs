//! Sums of products that share one shape of transform, with each operand transformed once.

use super::combine::Combiner;
use super::convolve::{Convolution, Spectrum};
use super::limbs::from_twos_complement;
use super::scratch::{KEPT_BYTES, with_scratch};
use super::shape::Shape;
use super::simd::Simd;
use super::split::split;
use crate::Plan;
use rayon::prelude::*;
use rug::Integer;

pub(super) struct Batch<'a> {
    /// Made for at least as many terms as any sum has.
    pub shape: Shape,
    /// Magnitudes, none longer than the shape.
    pub operands: Vec<&'a [u64]>,
    /// Both indices of a term name operands. There is at least one sum.
    pub plan: Plan,
}

impl Batch<'_> {
    /// The sums: exact if their products fit the shape, or else right modulo `2^(64 limbs) - 1`.
    pub fn run<S: Simd>(&self, simd: S, parallel: bool) -> Vec<Integer> {
        if parallel {
            // Enter the pool once, and not at every fork.
            rayon::scope(|_| self.run_here(simd, true))
        } else {
            self.run_here(simd, false)
        }
    }

    fn run_here<S: Simd>(&self, simd: S, parallel: bool) -> Vec<Integer> {
        let (shape, sums) = (self.shape, self.plan.len());
        let (len, stride) = (shape.len() / S::LANES, shape.stride() / S::LANES);
        let rows = sums.max(self.operands.len());
        // Primes are the coarsest tasks, but side by side each needs room for all operands.
        let words_apart = shape.primes * rows * shape.stride();
        let apart = parallel && 8 * words_apart <= KEPT_BYTES;
        let words = if apart {
            words_apart
        } else {
            shape.scratch_words(rows, sums)
        };
        // Otherwise a prime's spare rows lie where the next primes' sums will go.
        let step = stride * if apart { rows } else { sums };
        with_scratch(words, |scratch| {
            let scratch = S::vectors(&mut scratch[..words]);
            if apart {
                let primes = scratch.par_chunks_mut(step).enumerate();
                primes.for_each(|(prime, space)| self.convolve(simd, prime, space, parallel));
            } else {
                for prime in 0..shape.primes {
                    self.convolve(
                        simd,
                        prime,
                        &mut scratch[prime * step..][..rows * stride],
                        parallel,
                    );
                }
            }
            let combiner = Combiner::new(simd, shape);
            let combine = |sum: usize| {
                let row = |prime: usize| {
                    &scratch[prime.min(shape.primes - 1) * step + sum * stride..][..len]
                };
                let rows: [_; super::primes::MAX_PRIMES] = std::array::from_fn(row);
                from_twos_complement(self.sum_limbs(sum), 0, |limbs| {
                    combiner.combine(&rows, limbs, parallel)
                })
            };
            if parallel {
                (0..sums).into_par_iter().map(combine).collect()
            } else {
                (0..sums).map(combine).collect()
            }
        })
    }

    /// The limbs that hold a sum with its sign.
    fn sum_limbs(&self, sum: usize) -> usize {
        let lens = self
            .plan
            .sum(sum)
            .iter()
            .map(|term| self.operands[term.left()].len() + self.operands[term.right()].len());
        let longest = lens.max().unwrap_or(0);
        if longest <= self.shape.limbs() {
            longest + 1
        } else {
            self.shape.limbs() + 4
        }
    }

    fn convolve<S: Simd>(&self, simd: S, prime: usize, space: &mut [S::Vector], parallel: bool) {
        let (shape, tables) = (self.shape, simd.tables(prime));
        let rows = space.chunks_exact_mut(shape.stride() / S::LANES);
        let mut rows: Vec<_> = rows
            .map(|row| Spectrum {
                values: &mut row[..shape.len() / S::LANES],
                filled: 0,
            })
            .collect();
        let fill = |(row, limbs): (&mut Spectrum<'_, S::Vector>, &&[u64])| {
            row.filled = split(simd, tables, shape.bits, limbs, row.values, parallel)
        };
        if parallel {
            rows.par_iter_mut().zip(&self.operands).for_each(fill);
        } else {
            rows.iter_mut().zip(&self.operands).for_each(fill);
        }
        Convolution {
            simd,
            tables,
            plan: &self.plan,
            operands: self.operands.len(),
            parallel,
        }
        .run(&mut rows);
    }
}
