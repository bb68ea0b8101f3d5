//! Exponents, with their integer gaps and their order decided exactly.

use std::cmp::Ordering;

use rug::Integer;

use crate::context::Context;
use crate::field::{Element, Polynomial};
use crate::number::Verdict;
use crate::series::TERM_LIMIT;
use crate::{Error, Number, Result};

/// Two series in ε are compared through so many terms.
const COMPARED_TERMS: usize = 16;
/// So many terms are used to tell which series is the conjugate of another.
const PAIRED_TERMS: usize = 6;
/// A power needs its logarithm to as many more bits as the exponent has before the point.
const LONGEST_BITS: i64 = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Exponent {
    pub exact: Element,
    /// Its value at ε = 0.
    pub value: Number,
    pub multiplicity: usize,
    /// For a root that is a series in ε, its complex conjugate, if that is known to be a root too.
    conjugate: Option<Element>,
}

impl Exponent {
    pub(super) fn new(exact: Element, multiplicity: usize) -> Result<Self> {
        let value = exact.at_zero()?.to_number()?;
        if value.as_scalar().is_none() && value.rough().abs_lower().exponent() > LONGEST_BITS {
            return Err(Error::limit(format!(
                "an exponent at a singular point is past the limit of 2^{LONGEST_BITS}"
            )));
        }
        Ok(Self {
            value,
            exact,
            multiplicity,
            conjugate: None,
        })
    }

    /// This exponent plus an integer, with the multiplicity 0.
    pub(super) fn shifted(&self, shift: i64) -> Result<Self> {
        let shifted = |exact: &Element| exact + &shift.into();
        Ok(Self {
            conjugate: self.conjugate.as_ref().map(shifted),
            ..Self::new(shifted(&self.exact), 0)?
        })
    }

    /// The value, if it is written as an integer.
    pub fn as_integer(&self) -> Option<&Integer> {
        self.exact.as_integer()
    }

    /// Fails if the exponent may be an integer, though it is not written as one.
    pub fn require_decided(&self, ctx: &Context) -> Result<()> {
        let question = || "whether an exponent at a singular point is an integer".to_owned();
        if self.as_integer().is_none() && self.exact.integer(ctx, question)?.is_some() {
            Verdict::Undecided.decide(question)?;
        }
        Ok(())
    }
}

/// The distinct roots of an indicial polynomial.
pub(super) fn exponents(indicial: &Polynomial, ctx: &Context) -> Result<Vec<Exponent>> {
    let roots = indicial
        .roots(ctx)
        .map_err(|error| error.about("the exponents at a singular point"))?;
    let exponent = |value, multiplicity| {
        let exponent = Exponent::new(value, multiplicity)?;
        // An integer is written as one wherever that can be proved.
        match exponent.exact.integer(ctx, String::new) {
            Ok(Some(integer)) => Exponent::new(integer.into(), multiplicity),
            _ => Ok(exponent),
        }
    };
    let mut exponents: Vec<Exponent> = roots
        .into_iter()
        .map(|root| exponent(root.value, root.multiplicity))
        .collect::<Result<_>>()?;
    if exponents.iter().any(|own| own.exact.has_branch()) && indicial.is_real() {
        pair_conjugates(&mut exponents, ctx)?;
    }
    Ok(exponents)
}

/// These are all the roots of a real polynomial, so the conjugate of each is among them. If the first
/// terms rule out all but one, it is that one.
fn pair_conjugates(exponents: &mut [Exponent], ctx: &Context) -> Result<()> {
    let first_terms = |own: &Exponent| own.exact.balls(0, PAIRED_TERMS, 128, ctx);
    let series: Vec<_> = exponents.iter().map(first_terms).collect::<Result<_>>()?;
    for (at, own) in series.iter().enumerate() {
        let may_be = |&other: &usize| {
            own.iter()
                .zip(&series[other])
                .all(|(a, b)| a.conj().overlaps(b))
        };
        if let [other] = (0..series.len()).filter(may_be).collect::<Vec<_>>()[..] {
            exponents[at].conjugate = Some(exponents[other].exact.clone());
        }
    }
    Ok(())
}

/// `a − b`, if that is an integer.
pub(crate) fn gap(a: &Element, b: &Element, ctx: &Context) -> Result<Option<Integer>> {
    (a - b).integer(ctx, || {
        "whether two exponents at a singular point differ by an integer".into()
    })
}

/// An integer that is at least Re (a − b)/stride.
pub(super) fn pole(a: &Number, b: &Number, stride: usize, ctx: &Context) -> Result<i64> {
    let (fixed, error) = a.sub(b).ball(64, ctx)?.re().to_fixed(8);
    let error = error.to_rational().ok_or_else(too_far_apart)?;
    let bound = ((error + fixed) / (stride << 8))
        .ceil()
        .into_numer_denom()
        .0;
    let bound = bound.max((-(TERM_LIMIT as i64)).into()).to_i64();
    bound
        .filter(|&n| n < TERM_LIMIT as i64)
        .ok_or_else(too_far_apart)
}

pub(super) fn too_far_apart() -> Error {
    Error::limit("the exponents at a singular point are further apart than the limit of 2^36")
}

/// The sign of a part of `a + factor·b`, where the factor is ±1, for small real ε > 0.
fn sign(exponents: [&Exponent; 2], factor: i64, part: fn(&Number) -> Number) -> Result<Ordering> {
    let question = || "the order of two exponents at a singular point".into();
    // Numbers know of conjugate roots, and elements cancel constants.
    let sign_of = |a: &Element, b: &Element| {
        let (x, y) = (part(&a.to_number()?), part(&b.to_number()?));
        let sum = if factor < 0 { x.sub(&y) } else { x.add(&y) };
        sum.sign_of_real_part(question).or_else(|_| {
            part(&(a + &(b * &factor.into())).to_number()?).sign_of_real_part(question)
        })
    };
    let sign = sign_of(
        &exponents[0].exact.at_zero()?,
        &exponents[1].exact.at_zero()?,
    )?;
    if sign.is_ne()
        || !exponents
            .iter()
            .any(|exponent| exponent.exact.has_parameter())
    {
        return Ok(sign);
    }
    let [a, b] = exponents.map(|exponent| exponent.exact.taylor(0, COMPARED_TERMS + 1));
    let (a, b) = (a?, b?);
    for power in 1..a.len().max(b.len()) {
        match sign_of(&a.coefficient(power), &b.coefficient(power))? {
            Ordering::Equal => {}
            sign => return Ok(sign),
        }
    }
    // Every term has been seen if both are polynomials.
    let is_whole = |exponent: &Exponent, series: &Polynomial| {
        (&exponent.exact - &series.eval(&Element::parameter()))
            .vanishes()
            .is_proved()
    };
    let is_settled = is_whole(exponents[0], &a) && is_whole(exponents[1], &b);
    Verdict::from(is_settled.then_some(true))
        .decide(question)
        .map(|_| Ordering::Equal)
}

/// The order of the monomials of two distinct exponents: Re λ rising, k falling, |Im λ| falling,
/// negative Im λ first.
pub(super) fn compare(
    (a, a_power): (&Exponent, usize),
    (b, b_power): (&Exponent, usize),
) -> Result<Ordering> {
    // No number of terms shows that two series have the same real part.
    let are_conjugate = (a.conjugate.as_ref()).is_some_and(|c| (c - &b.exact).is_zero());
    let real_order = match are_conjugate {
        true => Ordering::Equal,
        false => sign([a, b], -1, Number::re)?,
    };
    let order = real_order.then(b_power.cmp(&a_power));
    if order.is_ne() {
        return Ok(order);
    }
    // |Im b|² − |Im a|² = (Im b − Im a)·(Im b + Im a).
    let rising = sign([a, b], -1, Number::im)?;
    if are_conjugate {
        return Ok(rising);
    }
    Ok(match sign([a, b], 1, Number::im)? {
        Ordering::Greater => rising.reverse(),
        _ => rising,
    })
}
