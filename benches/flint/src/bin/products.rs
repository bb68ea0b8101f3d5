//! Times one product by `bigmul` and by FLINT, on one thread, and checks that they agree.
//!
//! Run `cargo run --release --bin products` in this folder. An argument sets the largest size, as a
//! power of two; the default is 28. `BIGMUL_KERNEL=avx2` shows a processor without AVX-512.

use holonomic_benches::{Outcome, best_seconds, operand, use_threads};
use rug::Integer;
use std::hint::black_box;

// The crate builds and links FLINT, but has no binding for this function.
use flint3_sys as _;
unsafe extern "C" {
    fn flint_mpn_mul(
        product: *mut u64,
        a: *const u64,
        a_len: isize,
        b: *const u64,
        b_len: isize,
    ) -> u64;
}

const SMALLEST_LOG: u32 = 18;

fn flint_product(product: &mut [u64], a: &[u64], b: &[u64]) {
    assert!(a.len() >= b.len() && !b.is_empty() && product.len() == a.len() + b.len());
    // SAFETY: the lengths are as FLINT requires, and the product overlaps neither factor.
    unsafe {
        flint_mpn_mul(
            product.as_mut_ptr(),
            a.as_ptr(),
            a.len() as _,
            b.as_ptr(),
            b.len() as _,
        );
    }
}

fn main() -> Outcome {
    let largest_log: u32 = std::env::args()
        .nth(1)
        .map_or(Ok(28), |text| text.parse())?;
    if !(SMALLEST_LOG..=30).contains(&largest_log) {
        return Err(format!("the largest size must be from {SMALLEST_LOG} to 30").into());
    }
    bigmul::requested_kernel()?;
    use_threads(1)?;

    println!("kernel: {}", bigmul::kernel());
    println!(
        "{:>10} {:>12} {:>12} {:>8}",
        "bits", "bigmul (ms)", "FLINT (ms)", "ratio"
    );
    for thirds in 3 * SMALLEST_LOG..=3 * largest_log {
        let bits = (f64::from(thirds) / 3.0).exp2() as u32;
        let (a, b) = (operand(bits, 1), operand(bits, 3));
        let mut limbs = vec![0; 2 * a.as_limbs().len()];
        let [ours, theirs] =
            best_seconds([&mut || drop(black_box(bigmul::mul(&a, &b))), &mut || {
                flint_product(&mut limbs, a.as_limbs(), b.as_limbs())
            }]);
        if bigmul::mul(&a, &b) != Integer::from_digits(&limbs, rug::integer::Order::Lsf) {
            return Err(format!("the products differ at {bits} bits").into());
        }
        println!(
            "{bits:>10} {:>12.3} {:>12.3} {:>8.2}",
            1e3 * ours,
            1e3 * theirs,
            theirs / ours
        );
    }
    Ok(())
}
