//! Exponents, with their integer gaps and their order decided exactly.

use std::cmp::Ordering;

use rug::Integer;

use crate::context::Context;
use crate::field::{Element, Polynomial};
use crate::series::TERM_LIMIT;
use crate::{Error, Number, Result};

/// Two series in ε are compared through so many terms.
const COMPARED_TERMS: usize = 16;
/// A power needs its logarithm to as many more bits as the exponent has before the point.
const LONGEST_BITS: i64 = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Exponent {
    pub exact: Element,
    /// Its value at ε = 0.
    pub value: Number,
    pub multiplicity: usize,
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
        })
    }

    pub fn as_integer(&self) -> Option<&Integer> {
        self.exact.as_integer()
    }
}

/// The distinct roots of an indicial polynomial.
pub(super) fn exponents(indicial: &Polynomial, ctx: &Context) -> Result<Vec<Exponent>> {
    let roots = indicial
        .roots(ctx)
        .map_err(|error| error.about("the exponents at a singular point"))?;
    roots
        .into_iter()
        .map(|root| Exponent::new(root.value, root.multiplicity))
        .collect()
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

/// The sign of a part of `a ± b`, for small real ε > 0.
fn sign(exponents: [&Exponent; 2], of: impl Fn(&Number, &Number) -> Number) -> Result<Ordering> {
    let question = || "the order of two exponents at a singular point".into();
    let sign = of(&exponents[0].value, &exponents[1].value).sign_of_real_part(question)?;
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
        let [a, b] = [&a, &b].map(|series| series.coefficient(power).to_number());
        match of(&a?, &b?).sign_of_real_part(question)? {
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
    crate::number::Verdict::from(is_settled.then_some(true))
        .decide(question)
        .map(|_| Ordering::Equal)
}

/// The order of the monomials of two distinct exponents: Re λ rising, k falling, |Im λ| falling,
/// negative Im λ first.
pub(super) fn compare(
    (a, a_power): (&Exponent, usize),
    (b, b_power): (&Exponent, usize),
) -> Result<Ordering> {
    let order = sign([a, b], |a, b| a.re().sub(&b.re()))?.then(b_power.cmp(&a_power));
    if order.is_ne() {
        return Ok(order);
    }
    // |Im b|² − |Im a|² = (Im b − Im a)·(Im b + Im a).
    let rising = sign([a, b], |a, b| a.im().sub(&b.im()))?;
    Ok(match sign([a, b], |a, b| a.im().add(&b.im()))? {
        Ordering::Greater => rising.reverse(),
        _ => rising,
    })
}
