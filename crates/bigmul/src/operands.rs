//! The two lists of operands of a plan, seen as one.

use crate::Term;
use gmp_mpfr_sys::gmp::limb_t;
use rug::Integer;
use std::borrow::Borrow;

/// An integer, with its limbs at hand.
pub(crate) type Operand<'a> = (&'a Integer, &'a [limb_t]);

#[derive(Clone, Copy)]
pub(crate) struct Operands<'a> {
    all: &'a [Operand<'a>],
    left_len: usize,
}

impl<'a> Operands<'a> {
    /// Lends the joint list, which stays off the heap if it is short.
    #[inline]
    pub fn with<A: Borrow<Integer>, B: Borrow<Integer>, R>(
        left: &[A],
        right: &[B],
        work: impl FnOnce(Operands<'_>) -> R,
    ) -> R {
        static ZERO: Integer = Integer::ZERO;
        let integers = left
            .iter()
            .map(A::borrow)
            .chain(right.iter().map(B::borrow));
        let operands = integers.map(|integer| (integer, integer.as_limbs()));
        let (mut short, long): ([Operand<'_>; 8], Vec<_>);
        let len = left.len() + right.len();
        let all = if len <= 8 {
            short = [(&ZERO, &[]); 8];
            operands
                .enumerate()
                .for_each(|(index, operand)| short[index] = operand);
            &short[..len]
        } else {
            long = operands.collect();
            &long[..]
        };
        work(Operands {
            all,
            left_len: left.len(),
        })
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.all.len()
    }

    /// Where a term's factors are in the joint list.
    #[inline(always)]
    pub fn indices(self, term: Term) -> [usize; 2] {
        assert!(
            term.left() < self.left_len && term.right() < self.len() - self.left_len,
            "the plan names a missing operand"
        );
        [term.left(), self.left_len + term.right()]
    }

    #[inline(always)]
    pub fn factors(self, term: Term) -> [&'a Integer; 2] {
        let [left, right] = self.indices(term);
        [self.all[left].0, self.all[right].0]
    }

    #[inline(always)]
    pub fn limbs(self, index: usize) -> &'a [limb_t] {
        self.all[index].1
    }

    /// The limbs of a term's shorter and longer factor.
    #[inline(always)]
    pub fn lengths(self, term: Term) -> (usize, usize) {
        let [left, right] = self.indices(term);
        let (a, b) = (self.limbs(left).len(), self.limbs(right).len());
        (a.min(b), a.max(b))
    }

    /// Whether the product of the magnitudes is subtracted.
    #[inline(always)]
    pub fn is_negative(self, term: Term) -> bool {
        let [a, b] = self.factors(term);
        term.is_negative() ^ a.is_negative() ^ b.is_negative()
    }
}
