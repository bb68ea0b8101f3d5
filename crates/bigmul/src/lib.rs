//! Big-integer products and batched dot products by vectorised number-theoretic transforms.
//!
//! The integers are [`rug::Integer`]. Short products go to GMP. Longer ones use AVX-512 IFMA or
//! AVX2, whichever the processor has, and so do division, square roots and decimal conversion.
//! Long work is shared over rayon's current pool. No result depends on the [`Kernel`] or on the
//! number of threads.
//!
//! A [`Plan`] describes sums of products that share operands, such as a matrix product. Then
//! [`dots`] transforms each operand once, and each sum back once.
//!
//! ```
//! use bigmul::Plan;
//! use rug::Integer;
//!
//! // The complex product (a + bi)(c + di).
//! let mut plan = Plan::new();
//! plan.add(0, 0);
//! plan.sub(1, 1);
//! plan.finish_sum();
//! plan.add(0, 1);
//! plan.add(1, 0);
//! plan.finish_sum();
//!
//! let big = bigmul::pow(&Integer::from(3), 100_000);
//! let z = [big.clone(), Integer::from(1)];
//! let square = bigmul::dots(&plan, &z, &z);
//! assert_eq!(square, [bigmul::mul(&big, &big) - 1, big * 2]);
//! ```

#![cfg_attr(
    not(all(target_arch = "x86_64", target_pointer_width = "64")),
    allow(dead_code, reason = "some helpers serve only the vector kernels")
)]

mod decimal;
mod division;
mod gmp_dots;
#[doc(hidden)]
pub mod heap;
mod kernel;
#[doc(hidden)]
pub mod lanes;
mod operands;
mod pieces;
mod plan;
#[doc(hidden)]
pub mod power;
mod product;
mod square_root;
#[cfg(test)]
mod testing;
mod threads;
mod wrapped;

// The kernels take limbs as `u64`, which GMP's are on 64-bit x86.
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
mod vector;
#[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64")))]
#[path = "portable.rs"]
mod vector;

pub use decimal::{fraction_digits, from_decimal, to_decimal};
pub use division::{div_approx, div_rem};
pub use kernel::{Kernel, KernelError, kernel, requested_kernel};
pub use plan::{Plan, Term};
pub use product::{dots, mul, pow};
pub use rug;
pub use square_root::{rsqrt_approx, sqrt};
