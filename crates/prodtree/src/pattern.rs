//! Where a structured matrix has zeros and repeated entries.

use std::collections::HashMap;

use ring_traits::{Plan, Ring};

use crate::Error;

/// A shape of square matrices that products keep. Only its distinct entries, the slots, are stored.
#[derive(Debug)]
pub(crate) struct Pattern {
    size: usize,
    /// The slot of each entry, row by row; `None` for a zero.
    slots: Vec<Option<usize>>,
    /// The first entry of each slot.
    entries: Vec<(usize, usize)>,
    /// One product, slot by slot.
    product: Plan,
}

impl Pattern {
    /// The pattern with these labels, which may not be closed.
    pub(crate) fn labelled(size: usize, label: impl Fn(usize, usize) -> Option<usize>) -> Self {
        let (mut entries, mut known) = (Vec::new(), HashMap::new());
        let slots = (0..size * size)
            .map(|index| {
                let (row, column) = (index / size, index % size);
                Some(*known.entry(label(row, column)?).or_insert_with(|| {
                    entries.push((row, column));
                    entries.len() - 1
                }))
            })
            .collect();
        let mut pattern = Self {
            size,
            slots,
            entries,
            product: Plan::new(),
        };
        for &(row, column) in &pattern.entries {
            for (left, right) in pattern.terms(row, column) {
                pattern.product.add(left, right);
            }
            pattern.product.finish_sum();
        }
        pattern
    }

    pub(crate) fn dense(size: usize) -> Self {
        Self::labelled(size, |row, column| Some(row * size + column))
    }

    /// Checks that the identity and all products have the pattern.
    pub(crate) fn check_closed(&self) -> Result<(), Error> {
        for (index, slot) in self.slots.iter().enumerate() {
            let (row, column) = (index / self.size, index % self.size);
            let expected = slot.map_or((false, Vec::new()), |slot| {
                let (row, column) = self.entries[slot];
                (row == column, self.terms(row, column))
            });
            if (row == column, self.terms(row, column)) != expected {
                return Err(Error::Pattern { row, column });
            }
        }
        Ok(())
    }

    /// The pairs of slots whose products add up to this entry of a product, sorted.
    fn terms(&self, row: usize, column: usize) -> Vec<(usize, usize)> {
        let pairs = (0..self.size).filter_map(|k| self.slot(row, k).zip(self.slot(k, column)));
        let mut terms: Vec<_> = pairs.collect();
        terms.sort_unstable();
        terms
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn entries(&self) -> &[(usize, usize)] {
        &self.entries
    }

    pub(crate) fn slot(&self, row: usize, column: usize) -> Option<usize> {
        assert!(row.max(column) < self.size, "no such entry");
        self.slots[row * self.size + column]
    }

    /// The slots of one product, from the slots of its operands.
    pub(crate) fn mul<R: Ring>(&self, base: &R, a: &[&R::Elem], b: &[&R::Elem]) -> Vec<R::Elem> {
        base.dots(&self.product, a, b)
    }

    /// A plan over matrices as a plan over their slots, one matrix after the other.
    pub(crate) fn lower(&self, plan: &Plan) -> Plan {
        let (len, mut lowered) = (self.entries.len(), Plan::new());
        for terms in plan.sums() {
            for pairs in self.product.sums() {
                for term in terms {
                    let push = if term.is_negative() {
                        Plan::sub
                    } else {
                        Plan::add
                    };
                    for pair in pairs {
                        let left = term.left() * len + pair.left();
                        push(&mut lowered, left, term.right() * len + pair.right());
                    }
                }
                lowered.finish_sum();
            }
        }
        lowered
    }
}
