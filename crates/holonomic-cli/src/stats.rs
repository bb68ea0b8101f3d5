//! The report of `--stats`.

use std::time::Duration;

use holonomic::{Algorithm, Stats};

use crate::guard::Usage;

/// The lines about one computation.
pub fn of_work(stats: &Stats) -> Vec<(&'static str, String)> {
    let names: Vec<_> = stats.algorithms().iter().map(|&used| name(used)).collect();
    let algorithms = match names.as_slice() {
        [] => "none".into(),
        names => names.join(", "),
    };
    let precision = match (stats.working_precision(), stats.attempts()) {
        (0, _) => "exact".into(),
        (bits, 0 | 1) => format!("{bits} bits"),
        (bits, attempts) => format!("{bits} bits, after {attempts} attempts"),
    };
    vec![
        ("algorithm", algorithms),
        ("steps", stats.steps().len().to_string()),
        ("terms", stats.terms().to_string()),
        ("working precision", precision),
    ]
}

/// The given lines, then those about the whole process.
pub fn report(mut lines: Vec<(&str, String)>, elapsed: Duration) -> String {
    lines.push(("time", format!("{:.3} s", elapsed.as_secs_f64())));
    let peak = Usage::now().map(|usage| format!("{:.1} MB", usage.peak as f64 / 1e6));
    lines.push(("peak memory", peak.unwrap_or_else(|| "unknown".into())));
    lines.push(("kernel", bigmul::kernel().to_string()));
    let lines = lines
        .iter()
        .map(|(label, value)| format!("{:19}{value}", format!("{label}:")));
    lines.collect::<Vec<_>>().join("\n")
}

fn name(algorithm: Algorithm) -> &'static str {
    match algorithm {
        Algorithm::Direct => "direct",
        Algorithm::Exact => "exact tree",
        Algorithm::Truncated => "truncated tree",
        _ => "automatic",
    }
}
