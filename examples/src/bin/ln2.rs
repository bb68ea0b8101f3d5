//! Over Z: ln 2 = Σ 1/(n·2^n) by the exact tree, then more digits without starting again.

use holonomic_examples::{Outcome, check_real};
use midrad::{Mag, Real};
use prodtree::{Extendable, Monitor, pqbt};
use ring_traits::Integers;
use rug::{Float, float::Constant};

fn main() -> Outcome {
    let terms = pqbt(&Integers, |n| [1.into(), 2.into(), 1.into(), n.into()]);
    let mut product = Extendable::new(&terms, 1);
    let monitor = Monitor::default();

    for digits in [1000, 10_000, 11_000] {
        let (bits, before) = (digits * 10 / 3, monitor.done());
        let sum = product.extend_to(bits + 1, &monitor)?;
        // The terms past n = bits add up to less than 2^-bits.
        let tail = Mag::pow2(-(bits as i64));
        let ln2 = Real::from_ratio(&sum.t, &(sum.b.clone() * &sum.q), bits + 8).with_error(tail);

        println!("{} new terms", monitor.done() - before);
        let expected = Float::with_val(bits as u32 + 64, Constant::Log2);
        check_real("ln 2", &ln2.into(), expected, digits)?;
    }
    Ok(())
}
