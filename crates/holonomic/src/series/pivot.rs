//! The inverse of the leading coefficient of a recurrence, as an exact fraction.

use std::borrow::Cow;

use ring_traits::{Gaussian, Gaussians, Ring};
use rug::integer::IntegerExt64;
use rug::ops::{NegAssign, PowAssign};
use rug::{Assign, Integer};

use super::relation::Relation;
use super::values::expand_into;
use crate::exact::add_product;

/// A twist goes into the recurrence if it lengthens a row by no more than this many bits in all.
const CHEAP_TWIST: u64 = 400;

/// The constant that makes a polynomial real with a positive top, as there is with rational
/// exponents, or else 1.
fn twist(leading: &[Gaussian]) -> Gaussian {
    let top = &leading[leading.len() - 1];
    let common = top.re.clone().gcd(&top.im).max(1.into());
    let twist = Gaussian::new(top.re.clone() / &common, -top.im.clone() / &common);
    match leading
        .iter()
        .all(|c| Gaussians.mul(c, &twist).im.is_zero())
    {
        true => twist,
        false => Gaussians.one(),
    }
}

/// A multiple of the relation whose pivots are positive, if that saves time.
pub(super) fn straightened(relation: &Relation<Gaussian>) -> Cow<'_, Relation<Gaussian>> {
    let per_row = (relation.entries.len() / relation.dim()) as u64;
    let is_cheap = |twist: &Gaussian| {
        let bits = twist
            .re
            .significant_bits_64()
            .max(twist.im.significant_bits_64());
        *twist != Gaussians.one() && bits.saturating_sub(1) * per_row <= CHEAP_TWIST
    };
    let twists: Vec<_> = relation
        .leading
        .iter()
        .map(|poly| Some(twist(poly)).filter(is_cheap))
        .collect();
    if twists.iter().all(Option::is_none) {
        return Cow::Borrowed(relation);
    }
    Cow::Owned(relation.map_polys(|group, _, poly| match &twists[group] {
        Some(twist) => poly.iter().map(|c| Gaussians.mul(c, twist)).collect(),
        None => poly.to_vec(),
    }))
}

/// At an index where leading(n + η) = η^m·unit, 1/unit = numerators/denominator.
pub(super) struct Pivot {
    /// The leading polynomial is content·primitive/twist.
    primitive: Vec<Gaussian>,
    content: Integer,
    twist: Gaussian,
    series: Vec<Gaussian>,
    /// A series in η, which is empty if it is 1 and m = 0.
    pub numerators: Vec<Gaussian>,
    /// Positive.
    pub denominator: Integer,
    spare: Vec<Gaussian>,
}

impl Pivot {
    pub fn new(leading: &[Gaussian], logs: usize) -> Self {
        let twist = twist(leading);
        let twisted: Vec<Gaussian> = leading.iter().map(|c| Gaussians.mul(c, &twist)).collect();
        let content = (twisted.iter()).fold(Integer::new(), |gcd, c| gcd.gcd(&c.re).gcd(&c.im));
        let exactly =
            |c: Gaussian| Gaussian::new(c.re.div_exact(&content), c.im.div_exact(&content));
        Self {
            primitive: twisted.into_iter().map(exactly).collect(),
            content,
            twist,
            series: vec![Gaussian::default(); logs],
            numerators: Vec::new(),
            denominator: Integer::new(),
            spare: Vec::new(),
        }
    }

    /// Moves to an index of multiplicity m, below the number of logarithms.
    pub fn set(&mut self, n: u64, multiplicity: usize) {
        expand_into(&mut self.series, &self.primitive, n);
        let is_one = self.twist.re == 1 && self.twist.im.is_zero();
        if let [pivot] = &self.series[..]
            && is_one
            && pivot.im.is_zero()
            && pivot.re.is_positive()
        {
            self.spare.append(&mut self.numerators);
            return self.denominator.assign(&pivot.re * &self.content);
        }
        let (unit, mut twist) = (&mut self.series[multiplicity..], Cow::Borrowed(&self.twist));
        if !unit[0].im.is_zero() {
            let conjugate = Gaussian::new(unit[0].re.clone(), -unit[0].im.clone());
            unit.iter_mut()
                .for_each(|c| *c = Gaussians.mul(c, &conjugate));
            twist = Cow::Owned(Gaussians.mul(&twist, &conjugate));
        }
        // For the real pivot p and k coefficients, twist·p^k/unit is integral.
        let (pivot, numerators) = (&unit[0].re, &mut self.numerators);
        numerators.resize_with(unit.len(), || self.spare.pop().unwrap_or_default());
        self.denominator.assign(pivot);
        self.denominator.pow_assign(unit.len() as u32 - 1);
        if pivot.is_negative() && unit.len() % 2 == 1 {
            self.denominator.neg_assign();
        }
        numerators[0].re.assign(&twist.re * &self.denominator);
        numerators[0].im.assign(&twist.im * &self.denominator);
        for i in 1..unit.len() {
            let (lower, rest) = numerators.split_at_mut(i);
            let next = &mut rest[0];
            next.re.assign(0);
            next.im.assign(0);
            for (c, lower) in unit[1..].iter().zip(lower.iter().rev()) {
                add_product(next, c, lower);
            }
            for part in [&mut next.re, &mut next.im] {
                part.div_exact_mut(pivot);
                part.neg_assign();
            }
        }
        self.denominator *= pivot;
        self.denominator *= &self.content;
    }
}
