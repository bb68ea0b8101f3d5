//! Arithmetic on lists of coefficients, shared by series, polynomials and number fields.
//!
//! A list runs from the constant term up, and missing coefficients are zero.

use bigmul::Plan;
use rug::Integer;

use crate::integers::push_term;
use crate::{Coordinates, Ring};

/// `coefficients`, cut or padded with zeros to `len`.
pub(crate) fn resized<R: Ring>(
    base: &R,
    mut coefficients: Vec<R::Elem>,
    len: usize,
) -> Vec<R::Elem> {
    coefficients.resize_with(len, || base.zero());
    coefficients
}

pub(crate) fn is_zero<R: Ring>(base: &R, a: &[R::Elem]) -> bool {
    a.iter().all(|c| base.is_zero(c))
}

pub(crate) fn add_assign<R: Ring>(base: &R, a: &mut Vec<R::Elem>, b: &[R::Elem]) {
    for (x, y) in a.iter_mut().zip(b) {
        base.add_assign(x, y);
    }
    a.extend(b.iter().skip(a.len()).cloned());
}

pub(crate) fn neg_assign<R: Ring>(base: &R, a: &mut [R::Elem]) {
    a.iter_mut().for_each(|c| base.neg_assign(c));
}

pub(crate) fn mul_integer<R: Ring>(base: &R, a: &[R::Elem], n: &Integer) -> Vec<R::Elem> {
    a.iter().map(|c| base.mul_integer(c, n)).collect()
}

/// The coordinates of the first `len` coefficients, one coefficient after the other.
pub(crate) fn coordinates<R: Coordinates>(base: &R, a: &[R::Elem], len: usize) -> Vec<Integer> {
    let mut all: Vec<_> = a.iter().flat_map(|c| base.coordinates(c)).collect();
    all.resize(len * base.rank(), Integer::new());
    all
}

/// The inverse of [`coordinates`].
pub(crate) fn combination<R: Coordinates>(
    base: &R,
    coordinates: Vec<Integer>,
    len: usize,
) -> Vec<R::Elem> {
    let mut rest = coordinates.into_iter();
    (0..len)
        .map(|_| base.combination(rest.by_ref().take(base.rank()).collect()))
        .collect()
}

/// The nonzero coefficients of some lists, as the operands of one batch.
struct Operands<'a, E> {
    values: Vec<&'a E>,
    /// For each list and power, the place in `values`.
    places: Vec<Vec<Option<usize>>>,
}

impl<'a, E> Operands<'a, E> {
    fn new<R: Ring<Elem = E>, L: AsRef<[E]>>(base: &R, lists: &[&'a L], limit: usize) -> Self {
        let mut values = Vec::new();
        let mut place = |c: &'a E| {
            (!base.is_zero(c)).then(|| {
                values.push(c);
                values.len() - 1
            })
        };
        let places = (lists.iter())
            .map(|&list| list.as_ref().iter().take(limit).map(&mut place).collect())
            .collect();
        Self { values, places }
    }
}

/// The sums of a plan over polynomials, cut to `limit` coefficients, by one batch over the base.
pub(crate) fn convolve<R: Ring, L: AsRef<[R::Elem]>>(
    base: &R,
    plan: &Plan,
    left: &[&L],
    right: &[&L],
    limit: usize,
) -> Vec<Vec<R::Elem>> {
    let left = Operands::new(base, left, limit);
    let right = Operands::new(base, right, limit);
    let mut lowered = Plan::new();
    let mut lengths = Vec::with_capacity(plan.len());
    for terms in plan.sums() {
        let longest = (terms.iter())
            .map(|term| left.places[term.left()].len() + right.places[term.right()].len())
            .max();
        let len = longest.unwrap_or(0).saturating_sub(1).min(limit);
        for power in 0..len {
            for term in terms {
                let (a, b) = (&left.places[term.left()], &right.places[term.right()]);
                for i in (power + 1).saturating_sub(b.len())..a.len().min(power + 1) {
                    if let (Some(x), Some(y)) = (a[i], b[power - i]) {
                        push_term(&mut lowered, x, y, term.is_negative());
                    }
                }
            }
            lowered.finish_sum();
        }
        lengths.push(len);
    }
    let mut sums = base.dots(&lowered, &left.values, &right.values).into_iter();
    (lengths.into_iter())
        .map(|len| sums.by_ref().take(len).collect())
        .collect()
}
