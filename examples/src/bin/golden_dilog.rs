//! Over Q(φ): the dilogarithm Σ x^n/n² at x = 1/φ, by the truncated tree.
//!
//! The series diverges at the conjugate -φ, so its exact coordinates grow. Each chunk goes through
//! the chosen embedding, where that growth cancels.

use holonomic_examples::{BITS, DIGITS, Outcome, check_real, float};
use midrad::Mag;
use midrad::rings::{FieldEmbedding, IntoBalls};
use prodtree::{Fraction, Matrices, Monitor, fractions, mapped_quotient};
use ring_traits::{Integer, Integers, NumberField, Ring, RingMap};
use rug::float::Constant;

fn main() -> Outcome {
    // x² + x = 1
    let field = NumberField::new(Integers, vec![(-1).into(), 1.into(), 1.into()])?;
    let embedding = FieldEmbedding::new(field.clone(), IntoBalls::integers(BITS.into()), 0.6)?;

    // Factor n takes (x^n, sum) to (x^(n+1), sum + x^n/n²).
    let matrices = Matrices::structured(&field, 2, |i, j| (j <= i).then_some(i + j))?;
    let factors = fractions(&matrices, |n| {
        let square = Integer::from(n * n);
        let matrix = matrices.element(|i, j| match (i, j) {
            (0, 0) => field.mul_integer(&field.generator(), &square),
            (1, 0) => field.one(),
            _ => field.integer(&square),
        });
        Fraction::new(matrix, square)
    });
    let map = matrices.entrywise(&embedding);
    let product = mapped_quotient(
        &factors,
        1..5000,
        &map,
        4 * u64::from(BITS),
        &Monitor::default(),
    )?;

    let first = [
        embedding.apply(&field.generator()),
        embedding.target().zero(),
    ];
    let last = map.target().mul_column(&product, &first);
    // The terms from n on add up to less than x^n/(1 - x) < 3·x^n.
    let mut dilog = last[1].clone();
    dilog.add_real_error(last[0].abs_upper() * Mag::from_u64(3));

    // Landen: π²/10 - ln² φ
    let golden: rug::Float = (float(5).sqrt() + 1) / 2;
    let expected = float(Constant::Pi).square() / 10 - golden.ln().square();
    check_real("Li₂(1/φ)", &dilog, expected, DIGITS)
}
