//! Over Z\[i\]: log(1 + z) at z = (i - 1)/2, from its equation (1 + z)·y'' + y' = 0.

use holonomic::{Accuracy, generic::Operator};
use holonomic_examples::{DIGITS, Outcome, check, float};
use midrad::rings::IntoBalls;
use prodtree::Fraction;
use ring_traits::{Gaussian, Gaussians, Ring};
use rug::float::Constant;

fn main() -> Outcome {
    let (zero, one) = (Gaussians.zero(), Gaussians.one());
    let operator = Operator::new(
        Gaussians,
        vec![vec![], vec![one.clone()], vec![one.clone(); 2]],
    )?;
    let initial = [Fraction::new(zero, 1), Fraction::new(one, 1)];
    let point = Fraction::new(Gaussian::new((-1).into(), 1.into()), 2);
    let log = operator.sum(
        &initial,
        &point,
        &IntoBalls::gaussians(64),
        Accuracy::Digits(DIGITS),
    )?;

    // (1 + i)/2 has modulus 1/√2 and argument π/4.
    let expected = [float(Constant::Log2) / -2, float(Constant::Pi) / 4];
    check("log((1 + i)/2)", log.value(), expected, DIGITS)
}
