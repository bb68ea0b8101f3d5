//! Over Q\[\[ε\]\]/ε^7: the ε-expansion of ₂F₁(ε, -ε; 1/2; z²) at the singular point z = 1.
//!
//! In the variable z, the hypergeometric equation is (1 - z²)·y'' - z·y' + 4ε²·y = 0.

use holonomic::Accuracy;
use holonomic::generic::{Domain, Operator};
use holonomic_examples::{DIGITS, Outcome, check_real, float};

use prodtree::Fraction;
use ring_traits::{Integers, Ring, Series};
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
    let domain = Domain::new(ring)?;
    let value = |n: i32| domain.coordinates(&Fraction::new(constant(n), 1));
    let system = domain.equation(&Operator::new(ring, coefficients)?)?;
    let path = [0.into(), 1.into()];
    let limit = system.eval_along(&[value(1)?, value(0)?], &path, Accuracy::Digits(DIGITS))?;

    // The function is cos(2ε·arcsin z), here cos(πε).
    let mut power = float(1);
    for (k, ball) in limit.value().value().iter().enumerate() {
        check_real(
            &format!("[ε^{k}]"),
            ball,
            power.clone() * [1, 0, -1, 0][k % 4],
            DIGITS,
        )?;
        power *= float(Constant::Pi) / (k + 1);
    }
    Ok(())
}
