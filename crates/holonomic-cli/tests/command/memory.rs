//! The process stays within its memory, or ends with status 2.

use super::*;

/// Jobs that take a few megabytes.
const JOBS: [&[&str]; 3] = [
    &["const", "pi", "--digits", "5e5"],
    &["eval", ATAN, "--at", "1/3", "--digits", "1e5"],
    &["term", "a(n) = n*a(n-1), a(0)=1", "--index", "2e5"],
];

fn under_ulimit(flag: &str, kibibytes: u64, args: &[&str], input: &[u8]) -> Run {
    let script = format!(r#"ulimit {flag} {kibibytes} && exec "$0" "$@""#);
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_holonomic")]);
    let shell = shell.args(args).stdin(Stdio::piped());
    feed(shell.stdout(Stdio::piped()).stderr(Stdio::piped()), input)
}

/// Whether the job has printed `expected`. If not, it must have been refused for its memory.
#[track_caller]
fn finished(done: &Run, expected: &str) -> bool {
    if done.status == Some(0) {
        assert!(done.out == expected, "the output depends on the limit");
    } else {
        assert_eq!((done.status, done.out.len()), (Some(2), 0), "{}", done.err);
        assert!(done.err.contains("memory"), "{}", done.err);
    }
    done.status == Some(0)
}

#[test]
fn the_peak_stays_under_the_limit() {
    for job in JOBS {
        let expected = text(job);
        let outcomes = [5, 10, 14, 18, 60].map(|megabytes| {
            let limit = format!("{megabytes}MB");
            let done = run(&[job, &["--stats", "--threads", "2", "--max-memory", &limit]].concat());
            if let Some((_, rest)) = done.err.split_once("peak memory:") {
                let peak: f64 = rest.split_whitespace().next().unwrap().parse().unwrap();
                assert!(
                    peak <= f64::from(megabytes),
                    "{job:?} took {peak} of {limit}"
                );
            }
            finished(&done, &expected)
        });
        assert!(!outcomes[0] && outcomes[4], "{job:?}: {outcomes:?}");
    }
}

#[test]
fn a_job_under_ulimit_finishes_or_is_refused() {
    for job in JOBS {
        let expected = text(job);
        for (flag, limits) in [
            ("-d", [1500, 4000, 40_000]),
            ("-v", [18_000, 22_000, 60_000]),
        ] {
            let job = [job, &["--threads", "64"]].concat();
            let outcomes = limits.map(|k| finished(&under_ulimit(flag, k, &job, b""), &expected));
            assert!(
                outcomes[2] && (flag == "-v" || !outcomes[0]),
                "{job:?} {flag}: {outcomes:?}"
            );
        }
    }
}

#[test]
fn a_batch_in_little_memory_takes_fewer_workers() {
    let jobs = r#"[{"args": ["const", "e"]}, {"args": ["const", "e", "--digits", "1e7"]}]"#;
    let done = under_ulimit("-v", 60_000, &["batch", "--threads", "16"], jobs.as_bytes());
    let refused = done.out.lines().map(|line| line.contains(r#""status":2"#));
    assert_eq!(refused.collect::<Vec<_>>(), [false, true], "{}", done.err);
}
