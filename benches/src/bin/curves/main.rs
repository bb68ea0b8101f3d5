//! Time and memory against digits. See `benches/README.md`.

mod fit;
mod plot;
mod rings;

use std::f64::consts::LOG2_10;

use holonomic_benches::{Measurement, Outcome, best_seconds, measure, operand, serve, use_threads};

/// The rows of the paper's Table 1, each with a job and its most digits as a power of ten.
const ROWS: [(&str, &str, u32); 4] = [
    ("finite radius, one sum", "atan", 7),
    ("finite radius, bit burst", "atan burst", 6),
    ("infinite radius, one sum", "j0", 7),
    ("infinite radius, bit burst", "j0 burst", 6),
];
const TREES: [&str; 2] = ["Exact", "Truncated"];

/// Both trees on one job.
struct Point {
    digits: u64,
    /// Their memory leaves out that of a run at 10 digits.
    trees: Vec<Measurement>,
}

fn points(job: &str, ways: &[&str], sizes: impl Iterator<Item = u64>) -> Outcome<Vec<Point>> {
    let idle = measure(job, 10, &["Truncated"])?[0].bytes;
    let point = |digits| {
        let mut trees = measure(job, digits, ways)?;
        trees.iter_mut().for_each(|tree| tree.bytes -= idle);
        Ok(Point { digits, trees })
    };
    sizes.map(point).collect()
}

/// 1, 3, 10, 30, … from one power of ten to another.
fn sizes(first: u32, last: u32) -> impl Iterator<Item = u64> {
    (2 * first..=2 * last).map(|half| 10_u64.pow(half / 2) * [1, 3][half as usize % 2])
}

fn table1(picture: &str) -> Outcome {
    println!(
        "| Case | Digits | Exact: seconds | Truncated: seconds | Exact: bytes a digit | Truncated: bytes a digit | Guard bits |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let mut panels = Vec::new();
    for (case, job, last) in ROWS {
        let points = points(job, &TREES, sizes(last - 2, last))?;
        for Point { digits, trees } in points.iter().step_by(2) {
            let ([exact, truncated], size) = ([&trees[0], &trees[1]], *digits as f64);
            println!(
                "| {case} (`{job}`) | {size:.0e} | {:.3} | {:.3} | {:.1} | {:.1} | {} |",
                exact.seconds,
                truncated.seconds,
                exact.bytes / size,
                truncated.bytes / size,
                truncated.precision - (size * LOG2_10) as u64
            );
        }
        panels.push((case, points));
    }
    plot::save(picture, &panels)
}

fn burst() -> Outcome {
    println!("| Job | Digits | Seconds | Over M(p)·log²p | Bytes a digit |");
    println!("|---|--:|--:|--:|--:|");
    for job in ["atan burst", "j0 burst"] {
        for Point { digits, trees } in points(job, &["Truncated"], sizes(4, 6))? {
            let (size, run) = (digits as f64, &trees[0]);
            let bits = size * LOG2_10;
            let (a, b) = (operand(bits as u32, 0), operand(bits as u32, 1));
            let unit = best_seconds([&mut || drop(bigmul::mul(&a, &b))])[0] * bits.log2().powi(2);
            let (ratio, bytes) = (run.seconds / unit, run.bytes / size);
            println!(
                "| `{job}` | {size:.0e} | {:.3} | {ratio:.2} | {bytes:.1} |",
                run.seconds
            );
        }
    }
    Ok(())
}

fn auto() -> Outcome {
    const DIGITS: [u64; 7] = [30, 300, 1000, 3000, 10_000, 100_000, 1_000_000];
    println!(
        "| Job | {} |",
        DIGITS.map(|digits| digits.to_string()).join(" | ")
    );
    println!("|---{}|", "|--:".repeat(DIGITS.len()));
    for job in [
        "pi",
        "atan",
        "j0 burst",
        "airy matrix",
        "heun value",
        "heun path",
        "quintic",
        "apery",
    ] {
        let (mut ways, mut cells) = (vec!["Auto", "Truncated", "Direct"], Vec::new());
        for digits in DIGITS {
            let best = |runs: &[Measurement]| {
                let forced = runs[1..].iter().map(|run| run.seconds);
                forced.fold(f64::MAX, f64::min)
            };
            let ratio = |runs: &[Measurement]| runs[0].seconds / best(runs);
            let runs = measure(job, digits, &ways)?;
            let mut ratios = vec![ratio(&runs)];
            // A ratio far from 1, on either side, may be noise: take the median of three.
            while ratios.len() < 3 && ratios[0].ln().abs() > 0.08 {
                ratios.push(ratio(&measure(job, digits, &ways)?));
            }
            ratios.sort_by(f64::total_cmp);
            cells.push(format!("{:.2}", ratios[ratios.len() / 2]));
            let best = best(&runs);
            // The direct sum is quadratic, so once it is far behind it stays there.
            if runs
                .get(2)
                .is_some_and(|direct| direct.seconds > 0.005 + 2.0 * best)
            {
                ways.pop();
            }
            if best > 0.5 {
                cells.resize(DIGITS.len(), String::new());
                break;
            }
        }
        println!("| `{job}` | {} |", cells.join(" | "));
    }
    Ok(())
}

fn main() -> Outcome {
    serve(rings::run)?;
    use_threads(1)?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["table1", picture] => table1(picture),
        ["burst"] => burst(),
        ["auto"] => auto(),
        ["rings"] => rings::table(),
        ["fit"] => fit::table(),
        _ => Err("usage: curves table1 FILE.svg | burst | auto | rings | fit".into()),
    }
}
