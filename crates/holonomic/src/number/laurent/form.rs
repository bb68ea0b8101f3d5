//! Coefficients as short polynomials in atoms such as π and ζ(3), so that what cancels is seen to.
//!
//! A result with too many terms becomes an atom itself, which keeps the cost of an operation bounded.

use std::sync::{Arc, OnceLock};

use rug::{Integer, Rational};

use crate::exact::Scalar;
use crate::number::Number;
use crate::number::node::Kind;

const MAX_TERMS: usize = 24;
/// A sum of products is multiplied out if that takes this many more products than it has summands.
const MAX_PRODUCTS: usize = 1024;
/// A formula with more operations is an atom.
const MAX_SIZE: u64 = 256;

/// Atoms in the order of their hashes, each with a power other than 0. One with a negative power
/// is not zero.
type AtomPowers = Vec<(Number, i64)>;
type Multiple = (AtomPowers, Scalar);

#[derive(Clone, Default)]
pub(super) struct AtomPolynomial(Option<Arc<(Vec<Multiple>, OnceLock<Number>)>>);

fn same_monomial(a: &AtomPowers, b: &AtomPowers) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.1 == b.1 && a.0.same(&b.0))
}

fn signed_power(x: &Scalar, power: i64) -> Scalar {
    let value = x.pow(power.unsigned_abs());
    if power < 0 {
        &Scalar::one() / &value
    } else {
        value
    }
}

/// Multiplies a term by a power of an atom. Whole powers leave the root of a fraction or a constant.
fn multiply(term: &mut Multiple, atom: &Number, mut power: i64) {
    if let Some(place) = term.0.iter().position(|(own, _)| own.same(atom)) {
        power += term.0.remove(place).1;
    }
    if let (Kind::Radical(order), [radicand]) = (&atom.0.kind, &atom.0.operands[..])
        && let (Kind::Scalar(_) | Kind::Constant(_), order) = (&radicand.0.kind, *order as i64)
        && !(0..order).contains(&power)
    {
        match radicand.as_scalar() {
            Some(value) => term.1 = &term.1 * &signed_power(value, power.div_euclid(order)),
            None => multiply(term, radicand, power.div_euclid(order)),
        }
        power = power.rem_euclid(order);
    }
    if power != 0 {
        let place = term.0.partition_point(|(own, _)| own.0.hash < atom.0.hash);
        term.0.insert(place, (atom.clone(), power));
    }
}

impl From<Scalar> for AtomPolynomial {
    fn from(value: Scalar) -> Self {
        Self::new(vec![(Vec::new(), value)])
    }
}

impl From<i64> for AtomPolynomial {
    fn from(value: i64) -> Self {
        Scalar::from(value).into()
    }
}

impl Number {
    /// Whether everything cancels when the formula is multiplied out. If not, it may still be zero.
    pub(crate) fn cancels(&self) -> bool {
        AtomPolynomial::of(self, 16 * MAX_SIZE).is_empty()
    }
}

impl From<&Number> for AtomPolynomial {
    fn from(number: &Number) -> Self {
        Self::of(number, MAX_SIZE)
    }
}

impl AtomPolynomial {
    fn of(number: &Number, max_size: u64) -> Self {
        let operand = |k: usize| Self::of(&number.0.operands[k], max_size);
        match &number.0.kind {
            Kind::Scalar(value) => value.clone().into(),
            Kind::Affine(map) => operand(0).scaled(&map.0).add(&map.1.clone().into()),
            // Multiplying out would widen a ball.
            _ if number.0.size > max_size || !number.is_exact() => Self::atom(number, 1),
            Kind::Add => operand(0).add(&operand(1)),
            Kind::Mul => operand(0).mul(&operand(1)),
            Kind::Div => operand(0).div(&operand(1)),
            Kind::Power(n @ ..=8) => vec![operand(0); *n as usize]
                .iter()
                .fold(1.into(), |a, b| b.mul(&a)),
            Kind::Power(n @ ..=65_536) => Self::atom(&number.0.operands[0], *n as i64),
            Kind::Gamma(x) if *x == Rational::from((1, 2)) => {
                Self::atom(&Number::operation(Kind::Radical(2), vec![Number::pi()]), 1)
            }
            Kind::Log => number.0.operands[0]
                .as_scalar()
                .and_then(Self::log)
                .unwrap_or_else(|| Self::atom(number, 1)),
            _ => Self::atom(number, 1),
        }
    }

    fn new(mut terms: Vec<Multiple>) -> Self {
        terms.retain(|(_, c)| !c.is_zero());
        terms.sort_by_cached_key(|(monomial, _)| {
            let keys = monomial.iter().map(|(atom, power)| (atom.0.hash, *power));
            keys.collect::<Vec<_>>()
        });
        Self((!terms.is_empty()).then(|| Arc::new((terms, OnceLock::new()))))
    }

    fn atom(number: &Number, power: i64) -> Self {
        if let Some(value) = number.as_scalar() {
            return signed_power(value, power).into();
        }
        let mut term = (Vec::new(), Scalar::one());
        multiply(&mut term, number, power);
        Self::new(vec![term])
    }

    /// The logarithm of a point on an axis, in the logarithms of its small prime factors.
    fn log(z: &Scalar) -> Option<Self> {
        let (size, quarters) = match (z.re.cmp0(), z.im.cmp0()) {
            (side, _) if z.is_real() => (&z.re, if side.is_lt() { 2 } else { 0 }),
            (_, side) if z.re.is_zero() => (&z.im, side as i64),
            _ => return None,
        };
        let log = |n: Integer| Self::atom(&Number::operation(Kind::Log, vec![n.into()]), 1);
        let mut sum = Self::atom(&Number::pi(), 1).scaled(&Scalar::new(0, (quarters, 2)));
        for (part, sign) in [(size.numer(), 1), (size.denom(), -1)] {
            let mut rest = part.clone().abs();
            for factor in (2..100).map(Integer::from) {
                let count = i64::from(rest.remove_factor_mut(&factor));
                if count > 0 {
                    sum = sum.add(&log(factor).scaled(&(sign * count).into()));
                }
            }
            sum = sum.add(&log(rest).scaled(&sign.into()));
        }
        Some(sum)
    }

    fn terms(&self) -> &[Multiple] {
        self.0.as_ref().map_or(&[], |inner| &inner.0)
    }

    /// Whether it has no terms. One that has some may be zero too.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether both have the same terms, and so the same value.
    pub fn same(&self, other: &Self) -> bool {
        self.ratio(other)
            .map_or(self.is_empty() && other.is_empty(), |ratio| ratio.is_one())
    }

    /// The c for which `self` has the terms of c·`other`, if both have terms.
    pub fn ratio(&self, other: &Self) -> Option<Scalar> {
        let (ours, theirs) = (self.terms(), other.terms());
        let ratio = &ours.first()?.1 / &theirs.first()?.1;
        let alike =
            |(a, b): (&Multiple, &Multiple)| same_monomial(&a.0, &b.0) && a.1 == &ratio * &b.1;
        (ours.len() == theirs.len() && ours.iter().zip(theirs).all(alike)).then_some(ratio)
    }

    /// The real part of the term without atoms.
    pub fn rational_part(&self) -> Rational {
        let constant = self
            .terms()
            .iter()
            .find(|(monomial, _)| monomial.is_empty());
        constant.map(|(_, c)| c.re.clone()).unwrap_or_default()
    }

    pub fn number(&self) -> Number {
        let Some((terms, number)) = self.0.as_deref() else {
            return 0.into();
        };
        let value = |(monomial, c): &Multiple| {
            let side = |sign: i64| {
                let atoms = monomial.iter().filter(|(_, power)| power.signum() == sign);
                let powers = atoms.map(|(atom, power)| atom.power(power.unsigned_abs()));
                powers.reduce(|a, b| a.mul(&b))
            };
            let top = side(1).unwrap_or_else(|| 1.into());
            match side(-1) {
                Some(bottom) => Number::operation(Kind::Div, vec![top, bottom]).scaled(c),
                None => top.scaled(c),
            }
        };
        let sum = || {
            terms[1..]
                .iter()
                .fold(value(&terms[0]), |sum, term| sum.add(&value(term)))
        };
        number.get_or_init(sum).clone()
    }

    pub fn scaled(&self, factor: &Scalar) -> Self {
        if factor.is_one() || self.is_empty() {
            return self.clone();
        }
        let terms = self.terms().iter();
        Self::new(
            terms
                .map(|(monomial, c)| (monomial.clone(), c * factor))
                .collect(),
        )
    }

    pub fn add(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self }.clone();
        }
        let one = Self::from(1);
        Self::dot([(self, &one), (other, &one)])
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.add(&other.scaled(&Scalar::from(-1)))
    }

    pub fn mul(&self, other: &Self) -> Self {
        Self::dot([(self, other)])
    }

    /// The quotient by a form that is not zero.
    pub fn div(&self, divisor: &Self) -> Self {
        self.ratio(divisor)
            .map_or_else(|| self.mul(&divisor.inv()), Self::from)
    }

    /// The inverse of a form that is not zero.
    pub fn inv(&self) -> Self {
        if let [(monomial, c)] = self.terms() {
            let mut term = (Vec::new(), &Scalar::one() / c);
            monomial
                .iter()
                .for_each(|(atom, power)| multiply(&mut term, atom, -power));
            return Self::new(vec![term]);
        }
        // (a + b√d)·(a - b√d) is free of √d.
        let is_root = |atom: &&Number| {
            atom.0.kind == Kind::Radical(2) && atom.0.operands[0].as_scalar().is_some()
        };
        let atoms = self.terms().iter().flat_map(|(monomial, _)| monomial);
        if let Some(root) = atoms.map(|(atom, _)| atom).find(is_root) {
            let terms = self.terms().iter().map(|(monomial, c)| {
                let odd = monomial.iter().any(|(atom, _)| atom.same(root));
                (monomial.clone(), if odd { -c } else { c.clone() })
            });
            let conjugate = Self::new(terms.collect());
            if !conjugate.number().rough().contains_zero() {
                return conjugate.mul(&self.mul(&conjugate).inv());
            }
        }
        Self::atom(&self.number(), -1)
    }

    /// The sum of the products.
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Self, &'a Self)>) -> Self {
        let pairs = pairs
            .into_iter()
            .filter(|(a, b)| !a.is_empty() && !b.is_empty());
        let pairs: Vec<_> = pairs.collect();
        Self::multiplied_out(&pairs).unwrap_or_else(|| {
            let numbers = pairs.iter().flat_map(|(a, b)| [a.number(), b.number()]);
            Self::atom(&Number::dot(numbers.collect()), 1)
        })
    }

    fn multiplied_out(pairs: &[(&Self, &Self)]) -> Option<Self> {
        let products: usize = pairs
            .iter()
            .map(|(a, b)| a.terms().len() * b.terms().len())
            .sum();
        if products > MAX_PRODUCTS + pairs.len() {
            return None;
        }
        let mut sum: Vec<Multiple> = Vec::new();
        for (a, b) in pairs {
            for (x, y) in a
                .terms()
                .iter()
                .flat_map(|x| b.terms().iter().map(move |y| (x, y)))
            {
                let mut term = (x.0.clone(), &x.1 * &y.1);
                y.0.iter()
                    .for_each(|(atom, power)| multiply(&mut term, atom, *power));
                if term.0.iter().any(|(_, power)| power.abs() > 1 << 20) {
                    return None;
                }
                match sum.iter_mut().find(|own| same_monomial(&own.0, &term.0)) {
                    Some(own) => own.1 += &term.1,
                    None => sum.push(term),
                }
            }
            if sum.len() > 3 * MAX_TERMS {
                return None;
            }
        }
        Some(Self::new(sum)).filter(|sum| sum.terms().len() <= MAX_TERMS)
    }
}
