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

    pub(crate) enum Columns {}

    pub(crate) struct Pending<'s, 'a>(&'s Columns, std::marker::PhantomData<&'a Digits>);

    impl Columns {
        pub fn new(_: Kernel) -> Option<Self> {
            None
        }

        pub fn convert(&self, _: &Integer, _: &mut Digits) {
            match *self {}
        }

        pub fn convert_short(&self, _: i128, _: &mut Digits) {
            match *self {}
        }

        pub fn start<'a>(&mut self) -> Pending<'_, 'a> {
            match *self {}
        }
    }

    impl<'a> Pending<'_, 'a> {
        pub fn add(&mut self, _: &'a Digits, _: &'a Digits, _: bool) {
            match *self.0 {}
        }

        pub fn finish(self, _: &mut Integer) {
            match *self.0 {}
        }

        pub fn finish_digits(self, _: &mut Digits) {
            match *self.0 {}
        }
    }
}
