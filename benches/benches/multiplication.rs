//! `bigmul` against GMP, on one thread. `BIGMUL_KERNEL` chooses the kernel.
//!
//! Run with `cargo bench --bench multiplication`. Sizes are the bits of each operand.

use bigmul::Plan;
use criterion::{BenchmarkId, Criterion};
use holonomic_benches::{Outcome, operand, use_threads};
use rug::{Complete, Integer};
use std::time::Duration;

fn compare<T>(
    criterion: &mut Criterion,
    name: &str,
    bits: u32,
    ours: impl Fn() -> T,
    gmp: impl Fn() -> T,
) {
    let mut group = criterion.benchmark_group(name);
    group.bench_function(BenchmarkId::new("bigmul", bits), |bencher| {
        bencher.iter(&ours)
    });
    group.bench_function(BenchmarkId::new("gmp", bits), |bencher| bencher.iter(&gmp));
}

fn products(criterion: &mut Criterion) {
    for bits in (10..=24)
        .step_by(2)
        .flat_map(|log| [1 << log, 3 << (log - 1)])
    {
        let (a, b) = (operand(bits, 0), operand(bits, 1));
        compare(
            criterion,
            "product",
            bits,
            || bigmul::mul(&a, &b),
            || (&a * &b).complete(),
        );
    }
}

fn matrix_products(criterion: &mut Criterion) {
    for size in [3, 8] {
        let mut plan = Plan::new();
        for entry in 0..size * size {
            (0..size).for_each(|k| plan.add(entry / size * size + k, k * size + entry % size));
            plan.finish_sum();
        }
        for bits in [500, 5000, 50_000] {
            let entries: Vec<_> = (0..2 * size * size)
                .map(|seed| operand(bits, seed))
                .collect();
            let (left, right) = entries.split_at(size * size);
            let sum = |terms: &[bigmul::Term]| {
                terms.iter().fold(Integer::new(), |sum, term| {
                    sum + &left[term.left()] * &right[term.right()]
                })
            };
            let name = format!("matrix {size}x{size}");
            compare(
                criterion,
                &name,
                bits,
                || bigmul::dots(&plan, left, right),
                || plan.sums().map(sum).collect(),
            );
        }
    }
}

fn quotients_roots_and_digits(criterion: &mut Criterion) {
    for bits in [1 << 16, 1 << 19, 1 << 22] {
        let (a, b) = (operand(2 * bits, 0), operand(bits, 1));
        compare(
            criterion,
            "quotient",
            bits,
            || bigmul::div_approx(&a, &b, 0),
            || (&a / &b).complete(),
        );
        compare(
            criterion,
            "square root",
            bits,
            || bigmul::sqrt(&a),
            || a.sqrt_ref().complete(),
        );
        compare(
            criterion,
            "decimal",
            bits,
            || bigmul::to_decimal(&b),
            || b.to_string(),
        );
    }
}

fn main() -> Outcome {
    use_threads(1)?;
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    products(&mut criterion);
    matrix_products(&mut criterion);
    quotients_roots_and_digits(&mut criterion);
    criterion.final_summary();
    Ok(())
}
