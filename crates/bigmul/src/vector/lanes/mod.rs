//! Rows of integers, one in each lane of a vector, in digits of 48 bits.
//!
//! The four spare bits of an IFMA operand or a double let digits stay unnormalised, so that a quotient can be
//! multiplied as it comes. `docs/bounds/multiplication.md` proves the ranges.

mod avx2;
mod digits;
mod ifma;
mod products;
mod quotient;
mod sum;
mod words;

use crate::Kernel;
use crate::lanes::{Bound, Lanes, Sources};
use avx2::FourDoubles;
use digits::{Factors, Row};
use ifma::{Eight, Four};
use products::Shuffle;
use rug::Integer;
use sum::Sum;
use words::Words;

const BITS: u64 = 48;
const MASK: u64 = (1 << BITS) - 1;

/// Several integers at a time.
#[derive(Clone, Copy)]
pub struct Vector<S>(S);
/// Four at a time, with AVX-512 IFMA.
pub type Narrow = Vector<Four>;
/// Eight at a time, with AVX-512 IFMA.
pub type Wide = Vector<Eight>;
/// Four at a time, with AVX2.
pub type Fused = Vector<FourDoubles>;

impl<S: Words> Vector<S> {
    /// `None` unless that is the kernel of this process.
    pub fn new() -> Option<Self> {
        Self::on(crate::kernel())
    }

    pub(crate) fn on(kernel: Kernel) -> Option<Self> {
        S::detect().filter(|_| kernel == S::KERNEL).map(Self)
    }
}

/// Evaluates an expression with the instructions enabled.
macro_rules! entered {
    ($simd:expr, $work:expr) => {
        $simd.enter(
            #[inline(always)]
            || $work,
        )
    };
}
use entered;

impl<S: Words> Lanes for Vector<S> {
    type Row = Row<S>;
    type Factors = Factors<S>;
    type Shuffle = Shuffle<S>;
    type Sum = Sum<S>;

    fn row(self, values: &[Integer]) -> Row<S> {
        Row::new(self.0, values)
    }

    fn integers(self, row: &Row<S>) -> Vec<Integer> {
        row.integers(self.0)
    }

    fn row_bound(self, row: &Row<S>) -> Bound {
        entered!(self.0, row.bound(self.0))
    }

    fn set_factors(self, factors: &mut Factors<S>, values: &[Integer]) {
        factors.assign(self.0, values);
    }

    fn factor_bound(self, factors: &Factors<S>, index: usize) -> Bound {
        factors.bound(self.0, index)
    }

    fn shuffle(self, sources: &Sources) -> Shuffle<S> {
        Shuffle::new(sources)
    }

    fn sum(self, width: usize) -> Sum<S> {
        Sum::new(width)
    }

    #[inline]
    fn add<'a>(
        self,
        sum: &mut Sum<S>,
        shuffle: &Shuffle<S>,
        factors: &Factors<S>,
        terms: impl Iterator<Item = (usize, &'a Row<S>)>,
        tolerance: u64,
    ) {
        sum.add(self.0, shuffle, factors, terms, tolerance);
    }

    fn divide(self, sum: &mut Sum<S>, divisor: &Integer, quotient: &mut Row<S>) {
        entered!(self.0, sum.divide(self.0, divisor, quotient));
    }

    fn shift(self, sum: &mut Sum<S>, most: u64, quotient: &mut Row<S>) -> u64 {
        entered!(self.0, sum.shift(self.0, (most / BITS) as usize, quotient));
        most / BITS * BITS
    }

    fn take_factors(self, sum: &mut Sum<S>, factors: &mut Factors<S>) {
        entered!(self.0, sum.take_factors(self.0, factors));
    }
}
