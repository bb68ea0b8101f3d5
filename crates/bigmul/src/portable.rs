//! Stands in for the vector kernels on processors that have none.

use crate::operands::Operands;
use crate::{Kernel, Plan, gmp_dots};
use rug::Integer;

pub(crate) fn dots(_: Kernel, plan: &Plan, operands: Operands<'_>) -> Vec<Integer> {
    gmp_dots::sums(plan, operands)
}

pub(crate) fn wrapped_products(
    _: Kernel,
    _: &[Integer],
    _: &Integer,
    _: usize,
) -> Option<(usize, Vec<Integer>)> {
    None
}

pub(crate) mod digits {
    use crate::Kernel;
    use rug::Integer;

    #[derive(Clone, Debug, Default)]
    pub(crate) struct Digits;

    impl Digits {
        pub fn is_zero(&self) -> bool {
            true
        }
    }

    #[derive(Debug)]
    pub(crate) enum Columns {}

    impl Columns {
        pub fn new(_: Kernel) -> Option<Self> {
            None
        }

        pub fn convert(&self, _: &Integer, _: &mut Digits) {
            match *self {}
        }

        pub fn add(&mut self, _: &Digits, _: &Digits, _: bool) {
            match *self {}
        }

        pub fn take(&mut self, _: &mut Integer) {
            match *self {}
        }

        pub fn take_digits(&mut self, _: &mut Digits) {
            match *self {}
        }
    }
}
