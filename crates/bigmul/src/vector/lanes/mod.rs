//! Rows of integers, one in each lane of a vector, in digits of 48 bits.
//!
//! The four spare bits of an IFMA operand let digits stay unnormalised, so that a quotient can be
//! multiplied as it comes. `docs/bounds/multiplication.md` proves the ranges.

mod digits;
mod products;
mod quotient;
mod sum;

use super::simd::{Ifma, Simd};
use crate::Kernel;
use crate::lanes::{Bound, Lanes, Sources};
use digits::{Factors, Row};
use products::Shuffle;
use rug::Integer;
use sum::Sum;

const BITS: u64 = 48;
const MASK: u64 = (1 << BITS) - 1;
/// A multiplier's digits are stored shifted up by this much, so that IFMA splits at a digit.
const SPARE: u64 = 52 - BITS;

/// Eight integers at a time, with AVX-512 IFMA.
#[derive(Clone, Copy)]
pub struct Vector(Ifma);

impl Vector {
    /// `None` unless that is the kernel of this process.
    pub fn new() -> Option<Self> {
        Self::on(crate::kernel())
    }

    pub(crate) fn on(kernel: Kernel) -> Option<Self> {
        Ifma::new()
            .filter(|_| kernel == Kernel::Avx512Ifma)
            .map(Self)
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

impl Lanes for Vector {
    type Row = Row;
    type Factors = Factors;
    type Shuffle = Shuffle;
    type Sum = Sum;

    fn row(self, values: &[Integer]) -> Row {
        Row::new(values)
    }

    fn integers(self, row: &Row) -> Vec<Integer> {
        row.integers()
    }

    fn row_bound(self, row: &Row) -> Bound {
        entered!(self.0, row.bound())
    }

    fn set_factors(self, factors: &mut Factors, values: &[Integer]) {
        factors.assign(values);
    }

    fn factor_bound(self, factors: &Factors, index: usize) -> Bound {
        factors.bound(index)
    }

    fn shuffle(self, sources: &Sources) -> Shuffle {
        Shuffle::new(sources)
    }

    fn sum(self, width: usize) -> Sum {
        Sum::new(width)
    }

    #[inline]
    fn add<'a>(
        self,
        sum: &mut Sum,
        shuffle: &Shuffle,
        factors: &Factors,
        terms: impl Iterator<Item = (usize, &'a Row)>,
        tolerance: u64,
    ) {
        sum.add(self.0, shuffle, factors, terms, tolerance);
    }

    fn divide(self, sum: &mut Sum, divisor: &Integer, quotient: &mut Row) {
        entered!(self.0, sum.divide(self.0, divisor, quotient));
    }

    fn shift(self, sum: &mut Sum, most: u64, quotient: &mut Row) -> u64 {
        entered!(self.0, sum.shift(self.0, (most / BITS) as usize, quotient));
        most / BITS * BITS
    }

    fn take_factors(self, sum: &mut Sum, factors: &mut Factors) {
        entered!(self.0, sum.take_factors(self.0, factors));
    }
}
