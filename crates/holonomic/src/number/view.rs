//! The outermost operation of a formula, for those who compute with its algebraic structure.

use std::cmp::Ordering;
use std::sync::Arc;

use super::Number;
use super::node::Kind;
use crate::exact::{Poly, Scalar};

pub(crate) enum View<'a> {
    Scalar(&'a Scalar),
    /// a·x + b.
    Affine(&'a (Scalar, Scalar), &'a Number),
    Polynomial(&'a Poly, &'a Number),
    Sum(&'a Number, &'a Number),
    Product(&'a Number, &'a Number),
    Quotient(&'a Number, &'a Number),
    Power(&'a Number, u64),
    Radical(&'a Number, u64),
    /// A simple root of a polynomial over Q(i).
    Root(&'a Poly),
    /// A simple root of the polynomial with these coefficients.
    RootOver(&'a [Number]),
    /// No algebraic relation is known.
    Atom,
}

impl Number {
    pub(crate) fn view(&self) -> View<'_> {
        match (&self.0.kind, &self.0.operands[..]) {
            (Kind::Scalar(value), _) => View::Scalar(value),
            (Kind::Affine(map), [x]) => View::Affine(map, x),
            (Kind::Polynomial(poly), [x]) => View::Polynomial(poly, x),
            (Kind::Add, [x, y]) => View::Sum(x, y),
            (Kind::Mul, [x, y]) => View::Product(x, y),
            (Kind::Div, [x, y]) => View::Quotient(x, y),
            (Kind::Power(n), [x]) => View::Power(x, *n),
            (Kind::Radical(n), [x]) => View::Radical(x, *n),
            (Kind::Root(family, _), _) => match family.polynomial() {
                Some(poly) => View::Root(poly),
                None => View::RootOver(family.numbers()),
            },
            _ => View::Atom,
        }
    }

    /// The longest chain of operations in the formula.
    pub(crate) fn depth(&self) -> u64 {
        self.0.depth
    }

    /// A hash that equal formulas share.
    pub(crate) fn fingerprint(&self) -> u64 {
        self.0.hash
    }

    /// An arbitrary order of formulas, in which only equal ones tie.
    pub(crate) fn cmp_formulas(&self, other: &Self) -> Ordering {
        self.0
            .hash
            .cmp(&other.0.hash)
            .then_with(|| match self.same(other) {
                true => Ordering::Equal,
                false => Arc::as_ptr(&self.0).cmp(&Arc::as_ptr(&other.0)),
            })
    }
}
