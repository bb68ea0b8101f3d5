//! Differential operators and recurrences over any ring.

mod operator;
mod recurrence;

pub use operator::Operator;
pub use recurrence::Recurrence;

use ring_traits::{Integer, Polynomials, Ring};

/// The polynomial `a(x)·(x + constant)`.
fn times_linear<R: Ring>(ring: &R, a: &[R::Elem], constant: i64) -> Vec<R::Elem> {
    let constant = Integer::from(constant);
    let mut product = vec![ring.zero()];
    product.extend_from_slice(a);
    for (sum, c) in product.iter_mut().zip(a) {
        ring.add_assign(sum, &ring.mul_integer(c, &constant));
    }
    product
}

/// The polynomials without their trailing zeros, and the list without its own.
fn trimmed<R: Ring>(ring: &R, polynomials: Vec<Vec<R::Elem>>) -> Vec<Vec<R::Elem>> {
    let inner = Polynomials::new(ring);
    let each = polynomials.into_iter().map(|a| inner.element(a)).collect();
    Polynomials::new(inner).element(each)
}
