//! Over Q\[\[ε\]\]/ε^7: the ε-expansion of ₂F₁(ε, -ε; 1/2; z²) at z = 1/2.
//!
//! In the variable z, the hypergeometric equation is (1 - z²)·y'' - z·y' + 4ε²·y = 0.

use holonomic::{Accuracy, generic::Operator};
use holonomic_examples::{DIGITS, Outcome, check_real, float};
use midrad::rings::IntoBalls;
use prodtree::Fraction;
use ring_traits::{Coefficientwise, Integers, Ring, Series};
use rug::float::Constant;

const ORDER: usize = 7;

fn main() -> Outcome {
    let ring = Series::new(Integers, ORDER);
    let constant = |n: i32| ring.integer(&n.into());
    let coefficients = vec![
        vec![ring.element(vec![0.into(), 0.into(), 4.into()])],
        vec![constant(0), constant(-1)],
        vec![constant(1), constant(0), constant(-1)],
    ];
    let initial = [1, 0].map(|n| Fraction::new(constant(n), 1));
    let point = Fraction::new(constant(1), 2);
    let embedding = Coefficientwise::new(IntoBalls::integers(64), ORDER);
    let operator = Operator::new(ring, coefficients)?;
    let sum = operator.sum(&initial, &point, &embedding, Accuracy::Digits(DIGITS))?;

    // The function is cos(2ε·arcsin z), here cos(πε/3).
    let mut power = float(1);
    for (k, ball) in sum.value().iter().enumerate() {
        check_real(
            &format!("[ε^{k}]"),
            ball,
            power.clone() * [1, 0, -1, 0][k % 4],
            DIGITS,
        )?;
        power *= float(Constant::Pi) / (3 * (k + 1));
    }
    Ok(())
}
