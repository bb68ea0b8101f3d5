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

pub(crate) mod lanes {
    pub use crate::lanes::{Plain as Fused, Plain as Narrow, Plain as Wide};

    impl Wide {
        /// There is no vector kernel.
        pub fn new() -> Option<Self> {
            None
        }

        pub(crate) fn on(_: crate::Kernel) -> Option<Self> {
            None
        }
    }
}
