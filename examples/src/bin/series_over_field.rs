//! Over Q(φ)\[\[ε\]\]/ε^4: (1 + z)^(φ + ε) at z = φ, from (1 + z)·y' = (φ + ε)·y.

use holonomic::{Accuracy, generic::Operator};
use holonomic_examples::{DIGITS, Outcome, check_real, float};
use midrad::rings::{FieldEmbedding, IntoBalls};
use prodtree::Fraction;
use ring_traits::{Coefficientwise, Integers, NumberField, Ring, Series};

const ORDER: usize = 4;

fn main() -> Outcome {
    // φ² = φ + 1
    let field = NumberField::new(Integers, vec![(-1).into(), (-1).into(), 1.into()])?;
    let ring = Series::new(field.clone(), ORDER);
    let exponent = ring.element(vec![field.generator(), field.one()]);
    let operator = Operator::new(
        ring.clone(),
        vec![vec![ring.neg(&exponent)], vec![ring.one(); 2]],
    )?;

    let initial = [Fraction::new(ring.one(), 1)];
    let point = Fraction::new(ring.element(vec![field.generator()]), 1);
    let real = FieldEmbedding::new(field, IntoBalls::integers(64), 1.6)?;
    let embedding = Coefficientwise::new(real, ORDER);
    let sum = operator.sum(&initial, &point, &embedding, Accuracy::Digits(DIGITS))?;

    // With l = ln(1 + φ) = 2·ln φ, the coefficient of ε^k is exp(φ·l)·l^k/k!.
    let golden: rug::Float = (float(5).sqrt() + 1) / 2;
    let log = golden.clone().ln() * 2u32;
    let mut expected = (golden * &log).exp();
    for (k, ball) in sum.value().iter().enumerate() {
        check_real(&format!("[ε^{k}]"), ball, expected.clone(), DIGITS)?;
        expected = expected * &log / (k + 1);
    }
    Ok(())
}
