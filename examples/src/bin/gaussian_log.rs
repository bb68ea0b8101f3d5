//! Over Z\[i\]: log(1 + i·z) on its second sheet, from its equation (1 + i·z)·y'' + i·y' = 0.

use holonomic::generic::{Domain, Operator};
use holonomic::{Accuracy, parse_numbers};
use holonomic_examples::{DIGITS, Outcome, check, float};
use num_complex::Complex64;
use ring_traits::{Gaussian, Gaussians, Ring};
use rug::float::Constant;

fn main() -> Outcome {
    let (one, i) = (Gaussians.one(), Gaussian::new(0.into(), 1.into()));
    let operator = Operator::new(
        Gaussians,
        vec![vec![], vec![i.clone()], vec![one, i.clone()]],
    )?;
    let domain = Domain::new(Gaussians)?.embedded(&i, Complex64::I)?;

    // The path turns once around the singular point i before it goes to 1.
    let path = parse_numbers("0, 1 + i, 2*i, -1 + i, 0, 1")?;
    let initial = [parse_numbers("0")?, parse_numbers("i")?];
    let log = domain
        .equation(&operator)?
        .eval_along(&initial, &path, Accuracy::Digits(DIGITS))?;

    // 1 + i has modulus √2 and argument π/4.
    let expected = [float(Constant::Log2) / 2, float(Constant::Pi) * 9 / 4];
    check(
        "log(1 + i) + 2πi",
        &log.value().value()[0],
        expected,
        DIGITS,
    )
}
