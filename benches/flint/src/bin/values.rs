//! Times constants and functions against FLINT's own routines, and checks that the digits agree.
//!
//! Run `cargo run --release --bin values` in this folder.

use std::f64::consts::LOG2_10;
use std::ffi::CStr;

use flint3_sys as flint;
use holonomic_benches::{Outcome, measure, serve};

const SIZES: [(&str, u64); 14] = [
    ("pi", 10_000_000),
    ("e", 10_000_000),
    ("log2", 10_000_000),
    ("zeta3", 10_000_000),
    ("catalan", 1_000_000),
    ("euler_gamma", 1_000_000),
    ("exp", 1_000_000),
    ("exp burst", 1_000_000),
    ("atan", 1_000_000),
    ("atan burst", 1_000_000),
    ("erf", 1_000_000),
    ("erf burst", 100_000),
    ("j0", 100_000),
    ("j0 burst", 100_000),
];

/// The process ends after one job, so nothing is freed.
fn by_flint(job: &str, digits: u64) -> Outcome<String> {
    let prec = (digits as f64 * LOG2_10) as i64 + 32;
    let (function, is_burst) = job.split_once(' ').map_or((job, false), |(f, _)| (f, true));
    // SAFETY: zero bytes are a valid ball, each pointer is to a live ball, and the string that
    // FLINT returns ends in a zero byte.
    unsafe {
        let [value, point, zero] = &mut std::mem::zeroed::<[flint::arb_struct; 3]>();
        if is_burst {
            flint::arb_const_pi(point, prec);
            flint::arb_div_ui(point, point, 5, prec);
        } else {
            flint::arb_set_ui(point, 5);
            flint::arb_mul_2exp_si(point, point, -4);
        }
        match function {
            "pi" => flint::arb_const_pi(value, prec),
            "e" => flint::arb_const_e(value, prec),
            "log2" => flint::arb_const_log2(value, prec),
            "zeta3" => flint::arb_const_apery(value, prec),
            "catalan" => flint::arb_const_catalan(value, prec),
            "euler_gamma" => flint::arb_const_euler(value, prec),
            "exp" => flint::arb_exp(value, point, prec),
            "atan" => flint::arb_atan(value, point, prec),
            "erf" => flint::arb_hypgeom_erf(value, point, prec),
            "j0" => flint::arb_hypgeom_bessel_j(value, zero, point, prec),
            _ => return Err(format!("FLINT has no routine for {job}").into()),
        }
        let text = CStr::from_ptr(flint::arb_get_str(value, digits as i64, 0));
        Ok(text.to_str()?.to_owned())
    }
}

fn main() -> Outcome {
    serve(by_flint)?;
    println!("| Job | Digits | Seconds | FLINT: seconds | Ratio | Peak MB | FLINT: peak MB |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (job, digits) in SIZES {
        let runs = measure(job, digits, &["Auto", "FLINT"])?;
        let (ours, theirs) = (&runs[0], &runs[1]);
        println!(
            "| `{job}` | {:.0e} | {:.3} | {:.3} | {:.1} | {:.0} | {:.0} |",
            digits as f64,
            ours.seconds,
            theirs.seconds,
            theirs.seconds / ours.seconds,
            ours.bytes / 1e6,
            theirs.bytes / 1e6
        );
    }
    Ok(())
}
