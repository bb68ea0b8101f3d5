//! Over Q(φ): the dilogarithm Σ x^n/n² at x = 1/φ by the truncated tree, and at -φ from its equation.
//!
//! The series diverges at the conjugate -φ, so its exact coordinates grow. Each chunk goes through
//! the chosen embedding, where that growth cancels.

use holonomic::Accuracy;
use holonomic::generic::{Domain, Operator};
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
    let (tenth, log) = (float(Constant::Pi).square() / 10u32, golden.ln().square());
    check_real("Li₂(1/φ)", &dilog, tenth.clone() - &log, DIGITS)?;

    // y = Li₂(x·z) obeys z·(1 - x·z)·y''' + (2 - 3x·z)·y'' - x·y' = 0. In the other embedding x is -φ,
    // so z = 1 is outside the disk of the series.
    let whole = |n: i32| field.integer(&n.into());
    let x = |n: i32| field.mul_integer(&field.generator(), &n.into());
    let coefficients = vec![
        vec![],
        vec![x(-1)],
        vec![whole(2), x(-3)],
        vec![whole(0), whole(1), x(-1)],
    ];
    let domain = Domain::new(field.clone())?.embedded(&x(1), -1.6)?;
    let system = domain.equation(&Operator::new(field.clone(), coefficients)?)?;
    // At the singular point 0, coordinates are the coefficients of log z, 1 and z.
    let initial = [
        vec![0.into()],
        vec![0.into()],
        domain.coordinates(&Fraction::new(x(1), 1))?,
    ];
    let y = system.eval_along(&initial, &[0.into(), 1.into()], Accuracy::Digits(DIGITS))?;
    check_real("Li₂(-φ)", &y.value().value()[0], -tenth - log, DIGITS)
}
