//! Which solutions are free of logarithms at a simple root of the leading coefficient, where the
//! exponents are 0, …, r − 2 and r − 1 + g. Most apparent points of large operators are such roots.
//!
//! Exact terms there are long numbers of a large field. Here the work is on the operator's own
//! polynomials, and the field enters only in a last test of divisibility.

use crate::exact::{Poly, Scalar};

/// The degrees grow with the gap, and past this the exact terms are no dearer.
const WIDEST_GAP: usize = 8;

/// For each k ≤ r − 2, whether the solution that starts with t^k is proved to be a power series at
/// every root of `modulus` that is a simple root of the last coefficient.
///
/// At such a root, row j is the equation D^j·L·y = 0. Its highest derivative is y^(r−1+j), with the
/// factor j·a_r′ + a_(r−1) = (j − g)·a_r′. So the rows before g give the derivatives up to r − 2 + g,
/// row g is a condition on the first r − 1, and the later rows can always be solved.
pub(super) fn power_series(operator: &[Poly], modulus: &Poly, gap: usize) -> Option<Vec<bool>> {
    let order = operator.len() - 1;
    let vanishes = |poly: &Poly| poly.checked_div(modulus).is_some();
    if gap > WIDEST_GAP || !vanishes(&operator[order]) {
        return None;
    }
    let mut rows = vec![operator.to_vec()];
    for j in 0..gap {
        rows.push(differentiated(&rows[j]));
    }
    let mut condition = rows.pop()?;
    if !vanishes(&condition[order - 1 + gap]) {
        return None;
    }
    condition.truncate(order - 1 + gap);
    let slope = operator[order].derivative();
    for (j, row) in rows.iter().enumerate().rev() {
        let pivot = slope.scale(&Scalar::from(j as i64 - gap as i64));
        let factor = condition.pop()?;
        for (own, other) in condition.iter_mut().zip(row) {
            *own = &(&*own * &pivot) - &(&factor * other);
        }
    }
    Some(condition.iter().map(vanishes).collect())
}

/// The coefficients of D·L.
fn differentiated(operator: &[Poly]) -> Vec<Poly> {
    let mut product: Vec<Poly> = operator.iter().map(Poly::derivative).collect();
    product.push(Poly::zero());
    for (higher, a) in product[1..].iter_mut().zip(operator) {
        *higher = &*higher + a;
    }
    product
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The operator that has two polynomials for solutions, and their Wronskian for its leading coefficient.
    fn operator(p: &Poly, q: &Poly) -> Vec<Poly> {
        let wronskian = |p: &Poly, q: &Poly| &(p * &q.derivative()) - &(q * &p.derivative());
        let leading = wronskian(p, q);
        let lowest = wronskian(&p.derivative(), &q.derivative());
        vec![lowest, -&leading.derivative(), leading]
    }

    #[test]
    fn the_roots_of_a_wronskian_are_apparent_until_the_operator_is_changed() {
        let p = Poly::from_integers([3, -1, 0, 2]);
        let mut operator = operator(&p, &Poly::from_integers([1, 5, 7, 0, 1]));
        assert_eq!(power_series(&operator, &operator[2], 1), Some(vec![true]));
        assert_eq!(power_series(&operator, &operator[2], 2), None);
        operator[0] = &operator[0] + &Poly::one();
        assert_eq!(power_series(&operator, &operator[2], 1), Some(vec![false]));
    }
}
