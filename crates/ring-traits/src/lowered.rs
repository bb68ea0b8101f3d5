//! A batch over a table ring, as one batch over the integers.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::sync::Arc;

use bigmul::Plan;
use rug::Integer;

use crate::integers::push_term;
use crate::table::Sparse;

/// The basis pairs of a table, grouped by their product up to sign.
///
/// Group `k < rank` has the product `e_k`, so its sum is a coordinate as it stands. Each further
/// group is summed once and then spread over the coordinates.
#[derive(Debug)]
pub(crate) struct Folding {
    rank: usize,
    /// The pairs `(i, j, negative)` of each group.
    groups: Vec<Vec<(usize, usize, bool)>>,
    /// The products of the further groups.
    spread: Arc<[Sparse]>,
}

impl Folding {
    pub(crate) fn new(rank: usize, products: &[Sparse], places: &[usize]) -> Self {
        let mut spread = Vec::new();
        let mut known: HashMap<Sparse, usize> =
            (0..rank).map(|k| (vec![(k, 1.into())], k)).collect();
        let signed_groups: Vec<Option<(usize, bool)>> = (products.iter())
            .map(|product| {
                let negative = product.first()?.1.is_negative();
                let sign = if negative { -1 } else { 1 };
                let positive = product.iter().map(|(k, c)| (*k, c.clone() * sign));
                let group = known.entry(positive.collect()).or_insert_with_key(|key| {
                    spread.push(key.clone());
                    rank + spread.len() - 1
                });
                Some((*group, negative))
            })
            .collect();
        let mut groups = vec![Vec::new(); rank + spread.len()];
        for (pair, &place) in places.iter().enumerate() {
            if let Some((group, negative)) = signed_groups[place] {
                groups[group].push((pair / rank, pair % rank, negative));
            }
        }
        Self {
            rank,
            groups,
            spread: spread.into(),
        }
    }

    pub(crate) fn lower(&self, plan: &Plan) -> Lowered {
        let (rank, mut lowered) = (self.rank, Plan::new());
        // All coordinates come first, so that `run` drops the further sums without moving any.
        for groups in [&self.groups[..rank], &self.groups[rank..]] {
            for terms in plan.sums() {
                for group in groups {
                    for term in terms {
                        for &(i, j, negative) in group {
                            let (i, j) = (term.left() * rank + i, term.right() * rank + j);
                            push_term(&mut lowered, i, j, negative != term.is_negative());
                        }
                    }
                    lowered.finish_sum();
                }
            }
        }
        Lowered {
            plan: lowered,
            rank,
            sums: plan.len(),
            spread: Arc::clone(&self.spread),
        }
    }
}

/// A plan over a [`TableRing`](crate::TableRing), ready to run on integer coordinates.
#[derive(Clone, Debug)]
pub struct Lowered {
    plan: Plan,
    rank: usize,
    sums: usize,
    spread: Arc<[Sparse]>,
}

impl Lowered {
    /// The sums of the plan. In the operands and the result, element `k` has the coordinates
    /// `k·rank..(k + 1)·rank`.
    ///
    /// # Panics
    /// If the plan names an operand that is not there.
    pub fn run<A, B>(&self, left: &[A], right: &[B]) -> Vec<Integer>
    where
        A: Borrow<Integer> + Sync,
        B: Borrow<Integer> + Sync,
    {
        let mut sums = bigmul::dots(&self.plan, left, right);
        if self.spread.is_empty() {
            return sums;
        }
        let (coordinates, further) = sums.split_at_mut(self.sums * self.rank);
        let further = further.chunks_mut(self.spread.len());
        for (element, further) in coordinates.chunks_mut(self.rank).zip(further) {
            for (sum, product) in further.iter_mut().zip(self.spread.iter()) {
                let sum = std::mem::take(sum);
                if !sum.is_zero() {
                    for (k, c) in product {
                        element[*k] += &sum * c;
                    }
                }
            }
        }
        sums.truncate(self.sums * self.rank);
        sums
    }
}
