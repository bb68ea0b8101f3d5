//! Whole evaluations, from text to decimal digits, on one thread.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion};
use holonomic::Algorithm;
use holonomic_benches::{JOBS, Outcome, use_threads};

fn main() -> Outcome {
    use_threads(1)?;
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for job in JOBS {
        let mut group = criterion.benchmark_group(job.name);
        for digits in [30, 1000, 10_000] {
            group.bench_function(BenchmarkId::from_parameter(digits), |bencher| {
                bencher.iter(|| job.run(digits, Algorithm::Auto).unwrap());
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
