//! Whether every solution of a rule has a convergent sum, decided exactly.

use rug::Integer;

use super::rule::{Rule, before};
use crate::exact::{Poly, Scalar};
use crate::{Error, ErrorKind, Number, Result};

/// How a convergent sum converges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decay {
    /// At least as fast as a geometric series.
    Geometric,
    /// Perhaps only like a power of the index.
    Power,
}

/// The limits γ_k of a(m) = Σ γ_k(m) · a(m − k), from k = 1, if they are finite.
pub(super) fn limits(rule: &Rule) -> Option<Vec<Scalar>> {
    let (degree, lead) = (rule.lead().degree()?, -&rule.lead().leading());
    let limit = |c: &Poly| (c.degree() <= Some(degree)).then(|| &c.coefficient(degree) / &lead);
    rule.coefficients.iter().rev().skip(1).map(limit).collect()
}

/// Whether a polynomial has all its roots inside the unit circle, by the test of Schur and Cohn.
/// A leading coefficient that vanishes counts as a root outside.
fn is_stable(mut poly: Vec<Number>) -> Result<bool> {
    let question = || "whether the sum converges".to_owned();
    while let [low, .., high] = &poly[..] {
        let room = high.mul(&high.conj()).sub(&low.mul(&low.conj()));
        if room.sign_of_real_part(question)?.is_le() {
            return Ok(false);
        }
        if low.as_scalar().is_some_and(Scalar::is_zero) {
            poly.remove(0);
            continue;
        }
        let (high, low) = (high.conj().div(&room)?, low.div(&room)?);
        let pairs = poly.iter().zip(poly.iter().rev()).skip(1);
        poly = pairs
            .map(|(c, mirror)| high.mul(c).sub(&low.mul(&mirror.conj())))
            .collect();
    }
    Ok(true)
}

fn coefficients(poly: &Poly) -> impl DoubleEndedIterator<Item = Scalar> {
    (0..poly.numerators().len()).map(|k| poly.coefficient(k))
}

fn has_roots_inside(poly: &Poly) -> Result<bool> {
    is_stable(coefficients(poly).map(Number::from).collect())
}

/// P_i(λ) = Σ_k λ^k · (the coefficient of m^(d − i) in c_k), where d is the degree of c_r.
///
/// P_0 is the characteristic polynomial.
fn layer(rule: &Rule, i: usize) -> Poly {
    let Some(power) = rule.lead().degree().and_then(|d| d.checked_sub(i)) else {
        return Poly::zero();
    };
    let column: Vec<_> = rule
        .coefficients
        .iter()
        .map(|c| c.coefficient(power))
        .collect();
    Poly::from_scalars(column)
}

/// The square-free factors that hold the roots on the unit circle, with their multiplicities.
/// There is no answer if a root lies outside.
fn factors_on_circle(poly: &Poly) -> Result<Option<Vec<(Poly, usize)>>> {
    let mut factors = Vec::new();
    for (factor, multiplicity) in poly.square_free() {
        let mirror: Vec<_> = coefficients(&factor.conj()).rev().collect();
        let symmetric = factor.gcd(&Poly::from_scalars(mirror));
        // By Cohn's theorem, the roots of `symmetric` are on the circle just if those of its
        // derivative are inside.
        if !has_roots_inside(&factor.exact_div(&symmetric))?
            || !has_roots_inside(&symmetric.derivative())?
        {
            return Ok(None);
        }
        let at_one = symmetric.gcd(&Poly::from_integers([-1, 1]));
        let parts = [symmetric.exact_div(&at_one), at_one].into_iter();
        factors.extend(
            parts
                .filter(|part| !part.is_constant())
                .map(|part| (part, multiplicity)),
        );
    }
    Ok(Some(factors))
}

/// The E_j of the equation Σ_j E_j(λ) · s (s − 1) ⋯ (s − j + 1) = 0 for the solutions λ^m · m^s,
/// where λ is a root of `factor`. There is none if some solution has another form.
fn indicial_equation(rule: &Rule, factor: &Poly, multiplicity: usize) -> Option<Vec<Poly>> {
    let term = |j: usize| {
        let mut poly = layer(rule, multiplicity - j);
        poly.checked_div(&factor.pow(j as u64))?;
        (0..j).for_each(|_| poly = poly.derivative());
        let factorial = Integer::from(Integer::factorial(j as u32));
        Some(
            poly.mul_power(j)
                .scale(&Scalar::new((1, factorial), 0))
                .div_rem(factor)
                .1,
        )
    };
    (0..=multiplicity).map(term).collect()
}

/// Whether every root s of such an equation has Re s < `limit`, at every root of `factor`.
fn has_exponents_below(equation: &[Poly], factor: &Poly, limit: i64) -> Result<bool> {
    // s = limit + (w − 1)/(w + 1) maps the unit disk onto that half-plane.
    let (order, below) = (equation.len() - 1, Poly::from_integers([1, 1]));
    let (mut in_w, mut falling) = (vec![Poly::zero(); order + 1], below.pow(order as u64));
    for (e, j) in equation.iter().zip(0..) {
        if j > 0 {
            falling = &falling.exact_div(&below) * &Poly::from_integers([limit - j, limit - j + 2]);
        }
        for (sum, c) in in_w.iter_mut().zip(coefficients(&falling)) {
            *sum = &*sum + &e.scale(&c);
        }
    }
    for root in Number::roots_of(factor)? {
        if !is_stable(in_w.iter().map(|c| root.eval_poly(c)).collect())? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The decay of all solutions with no right side, or what some of them do instead.
fn homogeneous_decay(rule: &Rule) -> Result<std::result::Result<Decay, &'static str>> {
    if limits(rule).is_none() {
        return Ok(Err("grow like a power of n!"));
    }
    let Some(factors) = factors_on_circle(&layer(rule, 0))? else {
        return Ok(Err("grow geometrically"));
    };
    for (factor, multiplicity) in &factors {
        let Some(equation) = indicial_equation(rule, factor, *multiplicity) else {
            return Ok(Err("behave neither like a power of n nor geometrically"));
        };
        // The terms are about λ^m · m^s. Unless λ = 1 they turn, and it is enough that they fall.
        let (limit, fault) = if factor.eval(&Scalar::one()).is_zero() {
            (-1, "fall no faster than 1/n")
        } else {
            (0, "do not tend to zero")
        };
        if !has_exponents_below(&equation, factor, limit)? {
            return Ok(Err(fault));
        }
    }
    Ok(Ok(if factors.is_empty() {
        Decay::Geometric
    } else {
        Decay::Power
    }))
}

/// The decay of all solutions, or the reason why the one that passes through `window` may diverge,
/// unless it ends.
pub(super) fn decay(rule: &Rule, window: &[Number]) -> Result<Decay> {
    let refuse = |certain: bool, cause: &str| {
        let verdict = if certain {
            "diverges"
        } else {
            "could not be proved to converge, and may diverge"
        };
        Err(Error::new(
            ErrorKind::Divergent,
            format!("the sum {verdict}: {cause}"),
        ))
    };
    let source = &rule.right_side;
    match homogeneous_decay(rule)? {
        Err(fault) => refuse(
            source.is_zero() && matches!(window, [term] if term.vanishes().is_refuted()),
            &format!("the recurrence has solutions that {fault}"),
        ),
        Ok(decay) if source.is_zero() => Ok(decay),
        Ok(decay) => match homogeneous_decay(&rule.combined(&before(source), source))? {
            Ok(_) => Ok(Decay::Power),
            Err(_) if decay == Decay::Geometric => refuse(
                true,
                "the right side keeps the terms from falling faster than 1/n",
            ),
            Err(_) => refuse(false, "the right side falls too slowly"),
        },
    }
}
