//! Sums of about the same size, which share a shape, and their division into batches.

use super::batch::Batch;
use super::cost::{self, Work};
use super::scratch::KEPT_BYTES;
use super::shape::Shape;
use crate::operands::Operands;
use crate::pieces::{add_to, join_pieces};
use crate::threads::worth_threads;
use crate::{Kernel, Plan, Term};
use rug::Integer;

/// The long terms of one sum of a plan.
pub(super) struct LongSum<'a> {
    pub index: usize,
    pub terms: &'a [Term],
    /// The limbs of the longest product.
    pub limbs: usize,
}

/// How to transform a class.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    shape: Shape,
    /// Which side is cut into pieces: 0 is the left, and 1 the right.
    cut_side: usize,
    piece_limbs: usize,
    pieces: usize,
    cost: f64,
}

pub(super) struct Class<'a> {
    pub kernel: Kernel,
    pub sums: &'a [LongSum<'a>],
    pub operands: Operands<'a>,
    /// The scratch that a batch may take, unless it has a single term.
    pub budget_words: usize,
}

/// Scratch may be a few times the largest result, or twice all of them, which are kept anyway.
pub(super) fn budget_words(largest_limbs: usize, total_limbs: usize) -> usize {
    (4 * largest_limbs).max(2 * total_limbs).max(KEPT_BYTES / 8)
}

impl Class<'_> {
    /// The cheapest layout, if it beats the methods without transforms.
    pub fn layout(&self) -> Option<Layout> {
        let mut seen = vec![false; self.operands.len()];
        let (mut counts, mut longest) = ([0; 2], [0; 2]);
        let (mut terms, mut most_terms, mut limbs, mut plain_cost) = (0, 0, 0, 0.0);
        for sum in self.sums {
            terms += sum.terms.len();
            most_terms = most_terms.max(sum.terms.len());
            limbs = limbs.max(sum.limbs);
            for &term in sum.terms {
                for (side, index) in self.operands.indices(term).into_iter().enumerate() {
                    counts[side] += usize::from(!std::mem::replace(&mut seen[index], true));
                    longest[side] = longest[side].max(self.operands.limbs(index).len());
                }
                let (short, long) = self.operands.lengths(term);
                plain_cost += cost::untransformed(self.kernel, short, long);
            }
        }
        let cut_side = usize::from(longest[1] > longest[0]);
        let (short, long) = (longest[1 - cut_side], longest[cut_side]);
        let layout = |shape: Shape, piece_limbs: usize| {
            let (pieces, sums) = (long.div_ceil(piece_limbs), self.sums.len());
            // Each batch transforms the uncut side anew.
            let batches = (pieces * shape.scratch_words(counts[cut_side], sums))
                .div_ceil(self.budget_words)
                .min(pieces);
            let operands = batches * counts[1 - cut_side] + pieces * counts[cut_side];
            let work = Work {
                operands,
                terms: pieces * terms,
                sums: pieces * sums,
            };
            let joining = if pieces > 1 {
                sums * (300 * pieces + 3 * limbs)
            } else {
                0
            };
            Layout {
                shape,
                cut_side,
                piece_limbs,
                pieces,
                cost: cost::transforms(self.kernel, shape, work) + joining as f64,
            }
        };
        let whole = Shape::holding(limbs, most_terms).map(|shape| layout(shape, long));
        let sizes = [3 * short, 6 * short, 12 * short]
            .into_iter()
            .filter(|&size| size < limbs);
        let cut = sizes
            .flat_map(|size| Shape::holding(size, most_terms))
            .map(|shape| layout(shape, shape.limbs() - short));
        whole
            .chain(cut)
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
            .filter(|best| best.cost < plain_cost)
    }

    /// Adds each sum to its entry of `results`.
    pub fn run(&self, layout: Layout, results: &mut [Integer]) {
        let mut builder = Builder {
            class: self,
            layout,
            batch: Batch {
                shape: layout.shape,
                operands: Vec::new(),
                plan: Plan::new(),
            },
            slots: vec![None; self.operands.len()],
            targets: Vec::new(),
            parts: vec![Integer::new(); self.sums.len() * layout.pieces],
        };
        for piece in 0..layout.pieces {
            for (index, sum) in self.sums.iter().enumerate() {
                builder.push_sum(sum.terms, piece, index * layout.pieces + piece);
            }
        }
        builder.flush();
        for (sum, parts) in self
            .sums
            .iter()
            .zip(builder.parts.chunks_mut(layout.pieces))
        {
            add_to(
                &mut results[sum.index],
                join_pieces(parts, layout.piece_limbs),
            );
        }
    }
}

/// Fills a batch up to the budget, runs it, and starts again.
struct Builder<'a> {
    class: &'a Class<'a>,
    layout: Layout,
    batch: Batch<'a>,
    /// For each operand, its latest piece in the batch and that piece's row.
    slots: Vec<Option<(usize, usize)>>,
    /// For each sum of the batch, its entry of `parts`.
    targets: Vec<usize>,
    parts: Vec<Integer>,
}

impl Builder<'_> {
    fn push_sum(&mut self, terms: &[Term], piece: usize, target: usize) {
        if !self.has_room(terms, piece) {
            self.flush();
        }
        let (whole, mut open) = (self.has_room(terms, piece), false);
        for &term in terms {
            if open && !whole && !self.has_room(&[term], piece) {
                self.finish_sum(target);
                self.flush();
            }
            let (left, right) = (self.row(term, 0, piece), self.row(term, 1, piece));
            self.batch
                .plan
                .push(left, right, self.class.operands.is_negative(term));
            open = true;
        }
        self.finish_sum(target);
    }

    fn finish_sum(&mut self, target: usize) {
        self.batch.plan.finish_sum();
        self.targets.push(target);
    }

    /// A term's operand on one side, and its piece: the uncut side has only piece 0.
    fn source(&self, term: Term, side: usize, piece: usize) -> (usize, usize) {
        (
            self.class.operands.indices(term)[side],
            if side == self.layout.cut_side {
                piece
            } else {
                0
            },
        )
    }

    fn known_row(&self, (index, piece): (usize, usize)) -> Option<usize> {
        self.slots[index]
            .filter(|slot| slot.0 == piece)
            .map(|slot| slot.1)
    }

    fn has_room(&self, terms: &[Term], piece: usize) -> bool {
        let fits = |new_rows| {
            self.layout
                .shape
                .scratch_words(self.batch.operands.len() + new_rows, self.targets.len() + 1)
                <= self.class.budget_words
        };
        let sources = terms
            .iter()
            .flat_map(|&term| [0, 1].map(|side| self.source(term, side, piece)));
        fits(2 * terms.len())
            || fits(
                sources
                    .filter(|&source| self.known_row(source).is_none())
                    .count(),
            )
    }

    fn row(&mut self, term: Term, side: usize, piece: usize) -> usize {
        let (index, piece) = self.source(term, side, piece);
        self.known_row((index, piece)).unwrap_or_else(|| {
            let mut limbs = self.class.operands.limbs(index);
            if side == self.layout.cut_side {
                limbs = limbs
                    .chunks(self.layout.piece_limbs)
                    .nth(piece)
                    .unwrap_or_default();
            }
            // The same number on both sides, as in a square, is transformed once.
            let rows = &mut self.batch.operands;
            if !rows.last().is_some_and(|&last| std::ptr::eq(last, limbs)) {
                rows.push(limbs);
            }
            self.slots[index] = Some((piece, rows.len() - 1));
            rows.len() - 1
        })
    }

    fn flush(&mut self) {
        if self.targets.is_empty() {
            return;
        }
        let sums = super::run(
            self.class.kernel,
            &self.batch,
            worth_threads(self.layout.cost),
        );
        for (target, sum) in self.targets.drain(..).zip(sums) {
            add_to(&mut self.parts[target], sum);
        }
        self.batch.operands.clear();
        self.batch.plan = Plan::new();
        self.slots.fill(None);
    }
}
