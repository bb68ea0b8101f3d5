//! Terms and sums of random recurrences.

use holonomic::{Complex, Real, Recurrence};
use rug::{Float, Integer, Rational};

use crate::draw::{Draw, repeat};
use crate::special::{EXTRA, reference};
use crate::{assert_meets, assert_narrow, formula};

/// Each term is at most 1/4 of the largest of the three before it.
pub fn terms_and_sum(draw: &mut Draw) {
    const TERMS: usize = 500;
    let order = draw.int(1, 3) as usize;
    let lower: Vec<[i64; 2]> = (0..order)
        .map(|_| [draw.int(-3, 3), draw.nonzero(3)])
        .collect();
    let leading = [draw.int(36, 50), draw.int(36, 50)];
    let mut terms: Vec<Rational> = (0..order).map(|_| draw.nonzero(9).into()).collect();
    let mut text = format!("({}*n+{})*a(n) = 0", leading[0], leading[1]);
    for (k, [c, d]) in lower.iter().enumerate() {
        text += &format!("+(({c})*n+({d}))*a(n-{})", k + 1);
    }
    for (n, term) in terms.iter().enumerate() {
        text += &format!(", a({n})={term}");
    }
    for n in order..TERMS {
        let at = |[c, d]: [i64; 2]| c * n as i64 + d;
        let sum: Rational = (0..order)
            .map(|k| terms[n - 1 - k].clone() * at(lower[k]))
            .sum();
        terms.push(sum / at(leading));
    }
    let sequence: Recurrence = text.parse().unwrap();
    let index = draw.int(0, TERMS as i64 - 1);
    let term = &terms[index as usize];
    let found = sequence.term(index, draw.options()).unwrap();
    assert_eq!(found.value().re(), term, "{text} at {index}");

    let prime = Integer::from(1_000_000_007);
    let residue = sequence.term_mod(index, &prime, draw.options()).unwrap();
    let difference = residue.value().re().clone() - term;
    assert!(difference.numer().is_divisible(&prime), "{text} at {index}");

    let partial = Complex::from(Real::from_rational(&terms.into_iter().sum(), 600));
    let sum = sequence.sum(draw.options()).unwrap().into_value();
    assert_meets(
        &sum,
        &partial.add(&formula("[0 +/- 1e-95]", 400), 600),
        &text,
    );
    assert_narrow(&sum, draw.bits, &text);
}

/// Series that converge only like a power.
pub fn zeta(draw: &mut Draw) {
    let (s, sign) = (draw.int(2, 5) as u32, draw.nonzero(1));
    let text = format!("(n+1)^{s}*a(n+1) = ({sign})*n^{s}*a(n), a(1)=1");
    let zeta = Float::with_val((draw.bits + EXTRA) as u32, Float::zeta_u(s));
    let expected = if sign > 0 {
        zeta
    } else {
        zeta.clone() - (zeta >> (s - 1))
    };
    let sum = text.parse::<Recurrence>().unwrap().sum(draw.options());
    assert_meets(sum.unwrap().value(), &reference(&expected), &text);
}

#[test]
fn terms_and_sums_match_plain_rationals() {
    repeat(terms_and_sum, 12);
}

#[test]
fn slow_sums_match_mpfr() {
    repeat(zeta, 8);
}
