//! Sums of cyclic convolutions modulo one prime.
//!
//! All rows go down the tree of the transform together, depth first. At a leaf they are multiplied
//! and start back up, so the data stays in cache and a leaf's roots are made once for all rows.

use super::butterflies::{Butterflies, Pass, Quarters, quarters};
use super::roots::{LOG_LEAF_LEN, Tables};
use super::simd::Simd;
use crate::{Plan, Term};
use rayon::prelude::*;

/// The words of work below which a second thread does not pay.
pub(super) const TASK_WORDS: usize = 1 << 14;
/// The vectors of each row that are multiplied at once.
const STRIP: usize = 4;

/// An operand on the way down, and perhaps a sum on the way up.
pub(super) struct Spectrum<'a, V> {
    pub values: &'a mut [V],
    /// The operand's vectors from here on are zero, whatever `values` holds.
    pub filled: usize,
}

/// The buffers of one task.
struct Workspace<V> {
    forward_roots: Vec<V>,
    inverse_roots: Vec<V>,
    sums: Vec<[V; STRIP]>,
}

impl<V> Workspace<V> {
    fn new() -> Self {
        Workspace {
            forward_roots: Vec::new(),
            inverse_roots: Vec::new(),
            sums: Vec::new(),
        }
    }
}

pub(super) struct Convolution<'a, S: Simd> {
    pub simd: S,
    pub tables: &'a Tables<S>,
    /// Both indices of a term name one of the first `operands` rows.
    pub plan: &'a Plan,
    pub operands: usize,
    pub parallel: bool,
}

impl<S: Simd> Convolution<'_, S> {
    /// Replaces row `k` by sum `k`, times the length and over `2^PRODUCT_SHIFT`.
    pub fn run(&self, rows: &mut [Spectrum<'_, S::Vector>]) {
        self.subtree(rows, 0, &mut Workspace::new());
    }

    #[inline(always)]
    fn butterflies(&self) -> Butterflies<S> {
        Butterflies {
            simd: self.simd,
            m: self.simd.modulus(self.tables.prime),
        }
    }

    fn subtree(
        &self,
        rows: &mut [Spectrum<'_, S::Vector>],
        node: usize,
        work: &mut Workspace<S::Vector>,
    ) {
        let len = rows[0].values.len();
        if len * S::LANES <= 1 << LOG_LEAF_LEN {
            return self.simd.enter(
                #[inline(always)]
                || self.leaf(rows, node, work),
            );
        }
        let count = rows.len();
        let parallel = self.parallel && len * S::LANES * count >= 2 * TASK_WORDS;
        for_each(parallel, &mut rows[..self.operands], |row| {
            self.descend(row, node)
        });

        let mut parts: Vec<_> = rows
            .iter_mut()
            .map(|row| (row.values.chunks_mut(len / 4), row.filled))
            .collect();
        let mut children = Vec::with_capacity(4 * count);
        for _ in 0..4 {
            children.extend(parts.iter_mut().filter_map(|(parts, filled)| {
                Some(Spectrum {
                    values: parts.next()?,
                    filled: (*filled).min(len / 4),
                })
            }));
        }
        if parallel {
            let children = children.par_chunks_mut(count).enumerate();
            children.for_each(|(i, rows)| self.subtree(rows, 4 * node + i, &mut Workspace::new()));
        } else {
            for (i, rows) in children.chunks_mut(count).enumerate() {
                self.subtree(rows, 4 * node + i, work);
            }
        }
        for_each(parallel, &mut rows[..self.plan.len()], |row| {
            self.pass(Pass::Inverse, quarters(row.values), node)
        });
    }

    fn descend(&self, row: &mut Spectrum<'_, S::Vector>, node: usize) {
        let quarter = row.values.len() / 4;
        if row.filled <= quarter {
            // A short polynomial is its own residue in all four children.
            (1..4).for_each(|child| row.values.copy_within(..row.filled, child * quarter));
        } else {
            let pass = self.simd.enter(
                #[inline(always)]
                || self.butterflies().pad(row.values, row.filled),
            );
            self.pass(pass, quarters(row.values), node);
        }
    }

    fn pass(&self, pass: Pass, parts: Quarters<'_, S::Vector>, node: usize) {
        let len = parts[0].len();
        if self.parallel && len * S::LANES > TASK_WORDS {
            let [a, b, c, d] = parts.map(|part| part.split_at_mut(len / 2));
            rayon::join(
                || self.pass(pass, [a.0, b.0, c.0, d.0], node),
                || self.pass(pass, [a.1, b.1, c.1, d.1], node),
            );
            return;
        }
        self.simd.enter(
            #[inline(always)]
            || {
                let butterflies = self.butterflies();
                let table = if pass == Pass::Inverse {
                    &self.tables.inverse
                } else {
                    &self.tables.forward
                };
                let roots = table.family(self.simd, butterflies.m, node);
                // Each arm is compiled to a loop of its own.
                match pass {
                    Pass::Forward => butterflies.node(Pass::Forward, parts, roots),
                    Pass::ForwardFromHalf => butterflies.node(Pass::ForwardFromHalf, parts, roots),
                    Pass::Inverse => butterflies.node(Pass::Inverse, parts, roots),
                }
            },
        );
    }

    #[inline(always)]
    fn leaf(
        &self,
        rows: &mut [Spectrum<'_, S::Vector>],
        node: usize,
        work: &mut Workspace<S::Vector>,
    ) {
        let butterflies = self.butterflies();
        let Butterflies { simd, m } = butterflies;
        let len = rows[0].values.len();
        let roots = self
            .tables
            .forward
            .leaf(simd, m, node, len, &mut work.forward_roots);
        for row in &mut rows[..self.operands] {
            butterflies.forward_leaf(row.values, row.filled, roots);
        }

        // Sums overwrite operands, so a strip of them waits until all are known.
        let last = self.plan.len() - 1;
        work.sums.resize(last, [simd.splat(0); STRIP]);
        for strip in 0..len / STRIP {
            for (sum, terms) in work.sums.iter_mut().zip(self.plan.sums()) {
                *sum = self.sum(m, terms, rows, strip);
            }
            rows[last].values.as_chunks_mut().0[strip] =
                self.sum(m, self.plan.sum(last), rows, strip);
            for (row, sum) in rows.iter_mut().zip(&work.sums) {
                row.values.as_chunks_mut().0[strip] = *sum;
            }
        }

        let roots = self
            .tables
            .inverse
            .leaf(simd, m, node, len, &mut work.inverse_roots);
        for row in &mut rows[..=last] {
            butterflies.inverse_leaf(row.values, roots);
        }
    }

    #[inline(always)]
    fn sum(
        &self,
        m: S::Modulus,
        terms: &[Term],
        rows: &[Spectrum<'_, S::Vector>],
        strip: usize,
    ) -> [S::Vector; STRIP] {
        let (simd, zero) = (self.simd, self.simd.splat(0));
        let mut totals = [zero; STRIP];
        for run in terms.chunks(S::SUM_RUN) {
            let mut sums = [[zero; 2]; STRIP];
            for i in 0..STRIP {
                sums[i][1] = totals[i];
            }
            for term in run {
                let a = &rows[term.left()].values.as_chunks::<STRIP>().0[strip];
                let b = &rows[term.right()].values.as_chunks::<STRIP>().0[strip];
                if term.is_negative() {
                    for i in 0..STRIP {
                        sums[i] = simd.accumulate::<true>(m, sums[i], a[i], b[i]);
                    }
                } else {
                    for i in 0..STRIP {
                        sums[i] = simd.accumulate::<false>(m, sums[i], a[i], b[i]);
                    }
                }
            }
            for i in 0..STRIP {
                totals[i] = simd.total(m, sums[i]);
            }
        }
        totals
    }
}

fn for_each<T: Send>(parallel: bool, items: &mut [T], work: impl Fn(&mut T) + Sync + Send) {
    if parallel {
        items.par_iter_mut().for_each(work)
    } else {
        items.iter_mut().for_each(work)
    }
}
