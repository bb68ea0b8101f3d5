//! Many more random problems than the other tests take. `docs/testing.md` says how to run it.

use std::panic::catch_unwind;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use rayon::ThreadPoolBuilder;

use crate::draw::{Draw, Trial};
use crate::{identities, irregular, rewritten, sequences, small_parameter, special};

/// A problem that takes longer counts as a hang.
const PATIENCE: Duration = Duration::from_secs(120);

/// Each trial, how many of 100 problems are its, and its highest precision.
const TRIALS: [(&str, Trial, u64, u64); 21] = [
    ("algorithms", identities::algorithms_and_precisions, 5, 2000),
    ("there and back", identities::there_and_back, 7, 4000),
    ("homotopy", identities::homotopic_paths, 6, 4000),
    ("singular ends", identities::singular_ends, 4, 500),
    ("Abel", identities::abel, 3, 1000),
    ("monodromy", identities::monodromy, 3, 1000),
    ("threads", identities::threads, 1, 1000),
    ("samples", identities::values_and_samples, 4, 1000),
    ("rational series", identities::rational_series, 9, 20_000),
    ("local basis", identities::local_expansion, 6, 250),
    ("expansions", small_parameter::expansion, 5, 1000),
    ("gauge", rewritten::gauge, 5, 1000),
    ("number fields", rewritten::number_field, 2, 2000),
    ("rescaled", rewritten::rescaled, 3, 1000),
    ("infinity", rewritten::inverted, 3, 1000),
    ("Stokes", irregular::stokes_and_monodromy, 2, 500),
    ("functions", special::function, 14, 60_000),
    ("Gauss", special::gauss, 7, 3000),
    ("constants", special::constant, 5, 200_000),
    ("terms and sums", sequences::terms_and_sum, 4, 50_000),
    ("zeta", sequences::zeta, 2, 5000),
];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[test]
#[ignore = "takes minutes"]
fn soak() {
    let (first, count) = (setting("SOAK_SEED", 1000), setting("SOAK_COUNT", 10_000));
    let pools = [1, 2, 3].map(|threads| {
        ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    });
    let kinds = std::env::var("SOAK_KINDS").ok();
    let is_wanted = |name| {
        let kinds = kinds.as_ref();
        kinds.is_none_or(|kinds| kinds.split(',').any(|kind| kind == name))
    };
    let shares = TRIALS.iter().enumerate();
    let shares: Vec<usize> = shares
        .filter(|(_, trial)| is_wanted(trial.0))
        .flat_map(|(at, trial)| vec![at; trial.2 as usize])
        .collect();
    assert!(!shares.is_empty(), "SOAK_KINDS names no kind of problem");
    let (mut spent, mut failures) = ([(0, Duration::ZERO); TRIALS.len()], Vec::new());
    for seed in first..first + count {
        let at = shares[seed as usize % shares.len()];
        let (name, trial, _, highest) = TRIALS[at];
        let (start, (done, outcome)) = (Instant::now(), channel());
        pools[seed as usize % pools.len()].spawn(move || {
            let passed = catch_unwind(|| {
                let mut draw = Draw::new(seed);
                if draw.one_in(150) {
                    draw.bits = highest;
                }
                trial(&mut draw);
            });
            done.send(passed.is_ok()).unwrap();
        });
        match outcome.recv_timeout(PATIENCE) {
            Ok(true) => {}
            Ok(false) => {
                println!("seed {seed} ({name}) fails");
                failures.push(seed);
            }
            Err(_) => panic!("seed {seed} ({name}) hangs; earlier failures: {failures:?}"),
        }
        if start.elapsed() > PATIENCE / 24 {
            println!("seed {seed} ({name}) takes {:.1?}", start.elapsed());
        }
        spent[at] = (spent[at].0 + 1, spent[at].1 + start.elapsed());
    }
    for ((name, ..), (count, time)) in TRIALS.iter().zip(spent) {
        println!("{name:16} {count:6} {time:8.1?}");
    }
    assert!(failures.is_empty(), "failing seeds: {failures:?}");
}
