//! The two lists of operands of a plan, seen as one.

use crate::Term;
use rug::Integer;
use std::borrow::Borrow;

pub(crate) trait Operands: Sync {
    fn len(&self) -> usize;
    fn get(&self, index: usize) -> &Integer;
    /// Where a term's factors are in the joint list.
    fn indices(&self, term: Term) -> (usize, usize);

    #[inline(always)]
    fn factors(&self, term: Term) -> (&Integer, &Integer) {
        let (left, right) = self.indices(term);
        (self.get(left), self.get(right))
    }

    #[inline(always)]
    fn limbs(&self, index: usize) -> &[gmp_mpfr_sys::gmp::limb_t] {
        self.get(index).as_limbs()
    }

    /// The limbs of a term's shorter and longer factor.
    #[inline(always)]
    fn lengths(&self, term: Term) -> (usize, usize) {
        let (a, b) = self.factors(term);
        let (a, b) = (a.as_limbs().len(), b.as_limbs().len());
        (a.min(b), a.max(b))
    }

    /// Whether the product of the magnitudes is subtracted.
    #[inline(always)]
    fn is_negative(&self, term: Term) -> bool {
        let (a, b) = self.factors(term);
        term.is_negative() ^ a.is_negative() ^ b.is_negative()
    }
}

pub(crate) struct Sides<'a, A, B> {
    pub left: &'a [A],
    pub right: &'a [B],
}

impl<A: Borrow<Integer> + Sync, B: Borrow<Integer> + Sync> Operands for Sides<'_, A, B> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.left.len() + self.right.len()
    }

    #[inline(always)]
    fn get(&self, index: usize) -> &Integer {
        match self.left.get(index) {
            Some(operand) => operand.borrow(),
            None => self.right[index - self.left.len()].borrow(),
        }
    }

    #[inline(always)]
    fn indices(&self, term: Term) -> (usize, usize) {
        assert!(
            term.left() < self.left.len(),
            "the plan names a missing left operand"
        );
        (term.left(), self.left.len() + term.right())
    }

    #[inline(always)]
    fn factors(&self, term: Term) -> (&Integer, &Integer) {
        (
            self.left[term.left()].borrow(),
            self.right[term.right()].borrow(),
        )
    }
}
