//! The description of a batch of dot products.

/// One product `±left[i] * right[j]` in a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    left: usize,
    right: usize,
    negative: bool,
}

impl Term {
    /// The index of the left factor.
    #[inline]
    pub fn left(&self) -> usize {
        self.left
    }

    /// The index of the right factor.
    #[inline]
    pub fn right(&self) -> usize {
        self.right
    }

    /// Whether the product is subtracted.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.negative
    }
}

/// A batch of signed sums of products, by index into a left and a right list of operands.
///
/// A plan holds no operands, so it is built once and run many times.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plan {
    terms: Vec<Term>,
    ends: Vec<usize>,
}

impl Plan {
    /// A plan with no sums.
    pub fn new() -> Plan {
        Plan::default()
    }

    /// Adds `left * right` to the open sum.
    pub fn add(&mut self, left: usize, right: usize) {
        self.push(left, right, false);
    }

    /// Subtracts `left * right` from the open sum.
    pub fn sub(&mut self, left: usize, right: usize) {
        self.push(left, right, true);
    }

    /// Closes the open sum, which may be empty, and returns its index among the results.
    pub fn finish_sum(&mut self) -> usize {
        self.ends.push(self.terms.len());
        self.ends.len() - 1
    }

    /// The number of finished sums.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether no sum is finished.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The terms of each finished sum, in order.
    #[inline]
    pub fn sums(&self) -> impl ExactSizeIterator<Item = &[Term]> + Clone {
        (0..self.len()).map(|index| self.sum(index))
    }

    #[inline]
    pub(crate) fn sum(&self, index: usize) -> &[Term] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.terms[start..self.ends[index]]
    }

    /// The terms of all finished sums.
    #[inline]
    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms[..self.ends.last().map_or(0, |&end| end)]
    }

    pub(crate) fn push(&mut self, left: usize, right: usize, negative: bool) {
        self.terms.push(Term {
            left,
            right,
            negative,
        });
    }

    /// The same sums, with only the terms that `keep` accepts, given the index of their sum.
    pub(crate) fn filter(&self, keep: impl Fn(usize, Term) -> bool) -> Plan {
        let mut plan = Plan::new();
        for (index, terms) in self.sums().enumerate() {
            plan.terms
                .extend(terms.iter().filter(|&&term| keep(index, term)));
            plan.finish_sum();
        }
        plan
    }
}
