//! Fits the weights of the cost model in `holonomic/src/series/cost.rs` to this machine.

use std::collections::BTreeMap;

use holonomic::Algorithm;
use holonomic_benches::{JOBS, Job, LARGE_JOBS, Outcome};

const DIGITS: [u64; 8] = [100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000];
/// A job goes on to more digits until a run takes this long.
const PATIENCE_NANOSECONDS: f64 = 2e8;
/// A shorter series is mostly set-up, which all the ways share.
const LEAST_NANOSECONDS: f64 = 2e5;
const RUNS: usize = 2;

/// One series.
struct Sample {
    way: String,
    amounts: Vec<f64>,
    guess: f64,
    nanoseconds: f64,
}

/// The series of a job, each with its best time.
fn samples(job: Job, digits: u64, algorithm: Algorithm) -> Outcome<Vec<Sample>> {
    let mut best: Vec<Sample> = Vec::new();
    for _ in 0..RUNS {
        let (_, stats) = job.run(digits, algorithm)?;
        let timings = stats.summations().iter().filter_map(|sum| sum.timing());
        for (at, (way, amounts, guess, time)) in timings.enumerate() {
            let nanoseconds = time.as_secs_f64() * 1e9;
            match best.get_mut(at) {
                Some(sample) => sample.nanoseconds = sample.nanoseconds.min(nanoseconds),
                None => best.push(Sample {
                    way,
                    amounts,
                    guess,
                    nanoseconds,
                }),
            }
        }
    }
    Ok(best)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The weights, none negative, with the least squares of relative errors, by coordinate descent.
fn fitted(samples: &[Sample]) -> Vec<f64> {
    let mut weights = vec![0.0; samples[0].amounts.len()];
    for k in (0..weights.len()).cycle().take(5000) {
        let (mut slope, mut curvature) = (0.0, f64::MIN_POSITIVE);
        for sample in samples {
            let share = sample.amounts[k] / sample.nanoseconds;
            slope += share * (1.0 - dot(&weights, &sample.amounts) / sample.nanoseconds);
            curvature += share * share;
        }
        weights[k] = (weights[k] + slope / curvature).max(0.0);
    }
    weights
}

/// The first, fifth and ninth decile of the guess over the time.
fn deciles(samples: &[Sample], guess: impl Fn(&Sample) -> f64) -> String {
    let mut ratios: Vec<f64> = samples.iter().map(|s| guess(s) / s.nanoseconds).collect();
    ratios.sort_by(f64::total_cmp);
    let decile = |k: usize| format!("{:.2}", ratios[ratios.len() * k / 10]);
    [1, 5, 9].map(decile).join(", ")
}

pub fn table() -> Outcome {
    let mut ways: BTreeMap<String, Vec<Sample>> = BTreeMap::new();
    for &job in JOBS.iter().chain(LARGE_JOBS) {
        for algorithm in [Algorithm::Direct, Algorithm::Truncated, Algorithm::Auto] {
            for digits in DIGITS {
                let samples = samples(job, digits, algorithm)?;
                let total: f64 = samples.iter().map(|sample| sample.nanoseconds).sum();
                for sample in samples
                    .into_iter()
                    .filter(|s| s.nanoseconds > LEAST_NANOSECONDS)
                {
                    ways.entry(sample.way.clone()).or_default().push(sample);
                }
                if total == 0.0 || total > PATIENCE_NANOSECONDS {
                    break;
                }
            }
        }
    }
    println!("| Way | Series | Fitted weights | Deciles of guess over time: fitted | As built |");
    println!("|---|--:|---|---|---|");
    for (way, samples) in ways {
        let weights = fitted(&samples);
        let listed: Vec<String> = weights.iter().map(|w| format!("{w:.2e}")).collect();
        println!(
            "| {way} | {} | {} | {} | {} |",
            samples.len(),
            listed.join(", "),
            deciles(&samples, |sample| dot(&weights, &sample.amounts)),
            deciles(&samples, |sample| sample.guess),
        );
    }
    Ok(())
}
