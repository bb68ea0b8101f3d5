//! Runs each job in a fresh copy of this program, so that no cache or freed memory is shared.

use std::process::Command;
use std::time::Instant;

use holonomic::Algorithm;

use crate::{Job, Outcome, use_threads};

/// Holds `job;digits;way` in a copy that is to run one job.
const REQUEST: &str = "HOLONOMIC_BENCH_JOB";
/// The places at the end of a result that rounding may change, and those before that are compared.
const UNSURE: usize = 6;
const COMPARED: usize = 30;

/// One job on one thread.
#[derive(Clone, Debug)]
pub struct Measurement {
    /// The best time, decimal output included.
    pub seconds: f64,
    /// The peak of resident memory, on Linux.
    pub bytes: f64,
    /// The highest working precision.
    pub precision: u64,
    /// Some of the last digits of the first number.
    pub digits: String,
}

/// In a copy that was started for one job, runs it and exits. Ways that are not the name of an
/// [`Algorithm`] go to `other`, which returns the digits.
pub fn serve(other: impl FnOnce(&str, u64) -> Outcome<String>) -> Outcome {
    let Ok(request) = std::env::var(REQUEST) else {
        return Ok(());
    };
    let [name, digits, way] = request.split(';').collect::<Vec<_>>()[..] else {
        return Err(format!("{REQUEST} needs three parts").into());
    };
    use_threads(1)?;
    let (digits, start) = (digits.parse()?, Instant::now());
    let all = [
        Algorithm::Auto,
        Algorithm::Direct,
        Algorithm::Exact,
        Algorithm::Truncated,
    ];
    let (text, precision) = match all.into_iter().find(|a| format!("{a:?}") == way) {
        Some(algorithm) => {
            let (mut texts, stats) = Job::named(name)?.run(digits, algorithm)?;
            (texts.swap_remove(0), stats.working_precision())
        }
        None => (other(name, digits)?, 0),
    };
    let seconds = start.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes = peak.and_then(|rest| rest.split_whitespace().next());
    let decimals = text.split_once('.').map_or("", |(_, decimals)| decimals);
    let end = (digits as usize).saturating_sub(UNSURE);
    let compared = decimals
        .get(end.saturating_sub(COMPARED)..end)
        .unwrap_or("");
    println!(
        "{seconds};{};{precision};{compared}",
        kibibytes.unwrap_or("NaN")
    );
    std::process::exit(0)
}

fn once(request: &str) -> Outcome<Measurement> {
    let output = Command::new(std::env::current_exe()?)
        .env(REQUEST, request)
        .output()?;
    let text = String::from_utf8(output.stdout)?;
    let [seconds, kibibytes, precision, digits] = text.trim().split(';').collect::<Vec<_>>()[..]
    else {
        return Err(format!("{request}: {}", String::from_utf8_lossy(&output.stderr)).into());
    };
    Ok(Measurement {
        seconds: seconds.parse()?,
        bytes: 1024.0 * kibibytes.parse::<f64>()?,
        precision: precision.parse()?,
        digits: digits.into(),
    })
}

/// The best run of a job in each of these ways. They take turns, up to 25 times within about three
/// seconds, and must agree on the digits.
pub fn measure(name: &str, digits: u64, ways: &[&str]) -> Outcome<Vec<Measurement>> {
    let round = || -> Outcome<Vec<Measurement>> {
        ways.iter()
            .map(|way| once(&format!("{name};{digits};{way}")))
            .collect()
    };
    let (start, mut best) = (Instant::now(), round()?);
    if best.iter().any(|run| run.digits != best[0].digits) {
        return Err(format!("the digits of {name} differ: {best:?}").into());
    }
    for _ in (1..25).take_while(|_| start.elapsed().as_secs() < 3) {
        for (best, run) in best.iter_mut().zip(round()?) {
            best.seconds = best.seconds.min(run.seconds);
        }
    }
    Ok(best)
}
