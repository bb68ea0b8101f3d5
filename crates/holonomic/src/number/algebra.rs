//! Ring operations and parts, with the simplifications that keep formulas small.

use std::borrow::Cow;

use super::Number;
use super::node::Kind;
use crate::exact::{Poly, Scalar};

/// Parts and conjugates are taken operand by operand in formulas up to this depth.
const SHALLOW: u64 = 5;

impl Number {
    /// a·`self` + b.
    pub(super) fn affine(&self, a: &Scalar, b: &Scalar) -> Self {
        if let Some(x) = self.as_scalar() {
            return (&(a * x) + b).into();
        }
        let (map, x) = self.peeled();
        let (a, b) = (a * &map.0, &(a * &map.1) + b);
        if a.is_zero() {
            b.into()
        } else if a.is_one() && b.is_zero() {
            x.clone()
        } else {
            Self::operation(Kind::Affine(Box::new((a, b))), vec![x.clone()])
        }
    }

    /// The (a, b) and x with `self` = a·x + b.
    pub(super) fn peeled(&self) -> (Cow<'_, (Scalar, Scalar)>, &Self) {
        match &self.0.kind {
            // The identity stays, since it marks a number that is proved real.
            Kind::Affine(map) if !(map.0.is_one() && map.1.is_zero()) => {
                (Cow::Borrowed(&**map), &self.0.operands[0])
            }
            _ => (Cow::Owned((Scalar::one(), Scalar::zero())), self),
        }
    }

    /// The a and x with `self` = a·x.
    pub(super) fn factored(&self) -> (Scalar, &Self) {
        match self.peeled() {
            (map, x) if map.1.is_zero() => (map.0.clone(), x),
            _ => (Scalar::one(), self),
        }
    }

    pub(super) fn scaled(&self, factor: &Scalar) -> Self {
        if factor.is_one() {
            self.clone()
        } else {
            self.affine(factor, &Scalar::zero())
        }
    }

    /// The same number, for one that is proved real, with enclosures that are exactly real.
    pub(super) fn as_real(&self) -> Self {
        if self.rough().is_real() {
            return self.clone();
        }
        let identity = Kind::Affine(Box::new((Scalar::one(), Scalar::zero())));
        Self::new(
            identity,
            vec![self.clone()],
            self.rough().re().clone().into(),
        )
    }

    /// The sum.
    #[must_use]
    pub fn add(&self, other: &Self) -> Self {
        match (self.as_scalar(), other.as_scalar()) {
            (Some(a), Some(b)) => return (a + b).into(),
            (Some(b), _) => return other.affine(&Scalar::one(), b),
            (_, Some(b)) => return self.affine(&Scalar::one(), b),
            _ => {}
        }
        let ((left, x), (right, y)) = (self.peeled(), other.peeled());
        if x.same(y) {
            return x.affine(&(&left.0 + &right.0), &(&left.1 + &right.1));
        }
        Self::operation(Kind::Add, vec![self.clone(), other.clone()])
    }

    /// The difference.
    #[must_use]
    pub fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    /// The negative.
    #[must_use]
    pub fn neg(&self) -> Self {
        match self.as_scalar() {
            Some(value) => (-value).into(),
            None => self.scaled(&Scalar::from(-1)),
        }
    }

    /// The product.
    #[must_use]
    pub fn mul(&self, other: &Self) -> Self {
        match (self.as_scalar(), other.as_scalar()) {
            (Some(a), _) => return other.scaled(a),
            (_, Some(a)) => return self.scaled(a),
            _ => {}
        }
        let ((a, x), (b, y)) = (self.factored(), other.factored());
        let product = if x.same(y) {
            x.power(2)
        } else {
            Self::operation(Kind::Mul, vec![x.clone(), y.clone()])
        };
        product.scaled(&(&a * &b))
    }

    /// x₀·x₁ + x₂·x₃ + …, as one operation unless all are algebraic.
    pub(super) fn dot(factors: Vec<Self>) -> Self {
        if factors.iter().any(|x| !x.0.algebraic) {
            return Self::operation(Kind::Dot, factors);
        }
        factors.chunks(2).map(|pair| pair[0].mul(&pair[1])).sum()
    }

    /// A power of a number that is not a scalar, whose size the caller has checked.
    pub(super) fn power(&self, n: u64) -> Self {
        match self.0.kind {
            _ if n == 0 => 1.into(),
            _ if n == 1 => self.clone(),
            Kind::Radical(order) if order == n => self.0.operands[0].clone(),
            _ => Self::operation(Kind::Power(n), vec![self.clone()]),
        }
    }

    /// The value of a polynomial at this number.
    pub(crate) fn eval_poly(&self, poly: &Poly) -> Self {
        if let Some(x) = self.as_scalar() {
            return poly.eval(x).into();
        }
        match self.defining_polynomial() {
            _ if poly.degree() <= Some(1) => {
                self.affine(&poly.coefficient(1), &poly.coefficient(0))
            }
            Some(modulus) if modulus.degree() == Some(2) => {
                self.eval_poly(&poly.div_rem(modulus).1)
            }
            _ => Self::operation(Kind::Polynomial(poly.clone()), vec![self.clone()]),
        }
    }

    /// The conjugate.
    pub(crate) fn conj(&self) -> Self {
        let operand = |k: usize| &self.0.operands[k];
        match &self.0.kind {
            _ if self.rough().is_real() => self.clone(),
            Kind::Scalar(value) => value.conj().into(),
            Kind::Conj => operand(0).clone(),
            Kind::Affine(map) => operand(0).conj().affine(&map.0.conj(), &map.1.conj()),
            Kind::Root(family, index) if family.is_real() => {
                Self::root(family, family.mirror(*index))
            }
            Kind::Add if self.0.depth <= SHALLOW => operand(0).conj().add(&operand(1).conj()),
            _ => Self::operation(Kind::Conj, vec![self.clone()]),
        }
    }

    /// The real part.
    pub(crate) fn re(&self) -> Self {
        self.part(false)
    }

    /// The imaginary part.
    pub(crate) fn im(&self) -> Self {
        self.part(true)
    }

    fn part(&self, imaginary: bool) -> Self {
        let operand = |k: usize| &self.0.operands[k];
        let of = |z: &Scalar| Scalar::from(if imaginary { &z.im } else { &z.re }.clone());
        let plain = |x: &Self| {
            Self::operation(if imaginary { Kind::Im } else { Kind::Re }, vec![x.clone()])
        };
        match &self.0.kind {
            _ if self.rough().is_real() => {
                if imaginary {
                    0.into()
                } else {
                    self.clone()
                }
            }
            Kind::Scalar(value) => of(value).into(),
            Kind::Affine(map) if map.0.is_real() => {
                operand(0).part(imaginary).affine(&map.0, &of(&map.1))
            }
            Kind::Affine(map) if operand(0).rough().is_real() => {
                operand(0).affine(&of(&map.0), &of(&map.1))
            }
            Kind::Add if self.0.depth <= SHALLOW => {
                operand(0).part(imaginary).add(&operand(1).part(imaginary))
            }
            // Conjugate roots share the formulas of their parts.
            Kind::Root(family, index) if family.is_real() => match family.polynomial() {
                Some(poly) if !imaginary && poly.degree() == Some(2) => {
                    (&poly.coefficient(1) / &(&poly.coefficient(2) * &Scalar::from(-2))).into()
                }
                _ if family.mirror(*index) < *index => plain(self),
                _ if imaginary => plain(&self.conj()).neg(),
                _ => plain(&self.conj()),
            },
            _ => plain(self),
        }
    }
}
