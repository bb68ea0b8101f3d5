//! Equations over rings that the evaluator knows only by their coordinates.

use holonomic::generic::{Domain, Operator};
use holonomic::{Accuracy, Number};
use holonomic_benches::{Outcome, measure};
use prodtree::{Fraction, Matrices};
use ring_traits::{Coordinates, Integer, Integers, Series, TableRing};

/// The last coordinate of y(point), where (1 + z)·y′ = a·y and y(0) = 1.
fn power<R: Coordinates + Clone>(ring: R, a: R::Elem, point: &str, digits: u64) -> Outcome<String> {
    let operator = Operator::new(ring.clone(), vec![vec![ring.neg(&a)], vec![ring.one(); 2]])?;
    let one = Fraction::new(ring.one(), 1);
    let domain = Domain::new(ring)?;
    let path: [Number; 2] = [0.into(), point.parse()?];
    let system = domain.equation(&operator)?;
    let y = system.eval_along(
        &[domain.coordinates(&one)?],
        &path,
        Accuracy::Digits(digits),
    )?;
    let last = y.value().value().last().ok_or("the ring is zero")?;
    Ok(last.to_decimal(digits as i64).re().to_string())
}

/// Runs the job of this name.
pub fn run(name: &str, digits: u64) -> Outcome<String> {
    match name {
        "dense 10×10 matrices" => {
            let ring = Matrices::dense(Integers, 10);
            let a = ring.element(|i, j| Integer::from((3 * i + 5 * j + i * j) % 7) - 3);
            power(ring, a, "2", digits)
        }
        "series of 20 terms" => {
            let ring = Series::new(Integers, 20);
            let a = ring.element((1..=20).map(Integer::from).collect());
            power(ring, a, "2", digits)
        }
        _ => {
            let upper = Matrices::structured(Integers, 2, |i, j| (i <= j).then_some(i + j))?;
            let a = [-1, 1, -2].map(Integer::from).into();
            power(TableRing::of(&upper), a, "1/8", digits)
        }
    }
}

/// Prints the time of each job, and the memory beyond that of a run at 10 digits.
pub fn table() -> Outcome {
    println!("| Ring | Digits | Seconds | Bytes a digit |\n|---|--:|--:|--:|");
    for name in ["dense 10×10 matrices", "series of 20 terms"] {
        for digits in [30, 1000] {
            let seconds = measure(name, digits, &["ring"])?[0].seconds;
            println!("| {name} | {digits} | {seconds:.3} | |");
        }
    }
    let name = "a table of rank 3";
    let idle = measure(name, 10, &["ring"])?[0].bytes;
    for digits in [100_000, 300_000, 1_000_000] {
        let run = &measure(name, digits, &["ring"])?[0];
        let bytes = (run.bytes - idle) / digits as f64;
        println!("| {name} | {digits} | {:.2} | {bytes:.0} |", run.seconds);
    }
    Ok(())
}
