//! Whether every solution of a rule has a convergent sum, decided exactly.
//!
//! With a parameter, every sign is that for small ε > 0, so the answer holds for all those.

use rug::Integer;

use super::rule::{Rule, before};
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, Polynomial};
use crate::initial::Value;
use crate::{Error, ErrorKind, Result};

/// How a convergent sum converges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decay {
    /// At least as fast as a geometric series.
    Geometric,
    /// Perhaps only like a power of the index.
    Power,
}

/// Whether a polynomial has all its roots inside the unit circle, by the test of Schur and Cohn.
/// A leading coefficient that vanishes counts as a root outside.
fn is_stable(mut poly: Vec<Element>) -> Result<bool> {
    let question = || "whether the sum converges".to_owned();
    loop {
        poly = poly
            .into_iter()
            .map(Element::sealed)
            .collect::<Result<_>>()?;
        let [low, .., high] = &poly[..] else {
            return Ok(true);
        };
        let room = (&(high * &high.conj()?) - &(low * &low.conj()?)).sealed()?;
        if room.sign(question)?.is_le() {
            return Ok(false);
        }
        if low.is_zero() || poly.len() == 2 {
            poly.remove(0);
            continue;
        }
        let (high, low) = (
            high.conj()?.div(&room)?.sealed()?,
            low.div(&room)?.sealed()?,
        );
        let pairs = poly.iter().zip(poly.iter().rev()).skip(1);
        poly = pairs
            .map(|(c, mirror)| Ok(&(&high * c) - &(&low * &mirror.conj()?)))
            .collect::<Result<_>>()?;
    }
}

fn has_roots_inside(poly: &Polynomial) -> Result<bool> {
    is_stable(poly.coefficients().into_owned())
}

fn linear(constant: i64, slope: i64) -> Polynomial {
    Polynomial::new(vec![constant.into(), slope.into()])
}

fn power(poly: &Polynomial, exponent: usize) -> Polynomial {
    (0..exponent).fold(Polynomial::one(), |power, _| &power * poly)
}

/// P_i(λ) = Σ_k λ^k · (the coefficient of m^(d − i) in c_k), where d is the degree of c_r.
///
/// P_0 is the characteristic polynomial.
fn layer(rule: &Rule<Polynomial>, i: usize) -> Polynomial {
    let Some(power) = rule.lead().len().checked_sub(i + 1) else {
        return Polynomial::zero();
    };
    Polynomial::new(
        rule.coefficients
            .iter()
            .map(|c| c.coefficient(power))
            .collect(),
    )
}

/// The square-free factors that hold the roots on the unit circle, with their multiplicities.
/// There is no answer if a root lies outside.
fn factors_on_circle(poly: &Polynomial) -> Result<Option<Vec<(Polynomial, usize)>>> {
    let mut factors = Vec::new();
    // Roots move continuously with ε. Common factors are dear outside Q(i), so this comes first.
    if poly.as_rational().is_none() {
        let monic = poly.monic()?;
        if monic.lowest_power()? >= Some(0) && has_roots_inside(&monic.at_zero()?) == Ok(true) {
            return Ok(Some(factors));
        }
    }
    for (factor, multiplicity) in poly.square_free()? {
        let symmetric = factor.gcd(&factor.conj()?.reversed(factor.len() - 1))?;
        // By Cohn's theorem, the roots of `symmetric` are on the circle just if those of its
        // derivative are inside.
        if !has_roots_inside(&factor.exact_div(&symmetric)?)?
            || !has_roots_inside(&symmetric.derivative())?
        {
            return Ok(None);
        }
        let at_one = symmetric.gcd(&linear(-1, 1))?;
        let parts = [symmetric.exact_div(&at_one)?, at_one].into_iter();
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
fn indicial_equation(
    rule: &Rule<Polynomial>,
    factor: &Polynomial,
    multiplicity: usize,
) -> Result<Option<Vec<Polynomial>>> {
    let term = |j: usize| {
        let mut poly = layer(rule, multiplicity - j);
        if !poly.div_rem(&power(factor, j))?.1.trimmed()?.is_zero() {
            return Ok(None);
        }
        (0..j).for_each(|_| poly = poly.derivative());
        let factorial = Integer::from(Integer::factorial(j as u32));
        let poly = poly
            .mul_power(j)
            .scale(&Scalar::new((1, factorial), 0).into());
        Ok(Some(poly.div_rem(factor)?.1))
    };
    (0..=multiplicity).map(term).collect()
}

/// Whether every root s of such an equation has Re s < `limit`, at every root of `factor`.
fn has_exponents_below(
    equation: &[Polynomial],
    factor: &Polynomial,
    limit: i64,
    ctx: &Context,
) -> Result<bool> {
    // s = limit + (w − 1)/(w + 1) maps the unit disk onto that half-plane.
    let (order, below) = (equation.len() - 1, linear(1, 1));
    let (mut in_w, mut falling) = (vec![Polynomial::zero(); order + 1], power(&below, order));
    for (e, j) in equation.iter().zip(0..) {
        if j > 0 {
            falling = &falling.exact_div(&below)? * &linear(limit - j, limit - j + 2);
        }
        for (sum, c) in in_w.iter_mut().zip(falling.coefficients().iter()) {
            *sum = &*sum + &e.scale(c);
        }
    }
    for root in factor.simple_roots(ctx)? {
        if !is_stable(in_w.iter().map(|c| c.eval(&root)).collect())? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The decay of all solutions with no right side, or what some of them do instead.
fn homogeneous_decay(
    rule: &Rule<Polynomial>,
    ctx: &Context,
) -> Result<std::result::Result<Decay, &'static str>> {
    for c in &rule.coefficients {
        if !c.div_power(rule.lead().len()).trimmed()?.is_zero() {
            return Ok(Err("grow like a power of n!"));
        }
    }
    let Some(factors) = factors_on_circle(&layer(rule, 0))? else {
        return Ok(Err("grow geometrically"));
    };
    for (factor, multiplicity) in &factors {
        let Some(equation) = indicial_equation(rule, factor, *multiplicity)? else {
            return Ok(Err("behave neither like a power of n nor geometrically"));
        };
        // The terms are about λ^m · m^s. Unless λ = 1 they turn, and it is enough that they fall.
        let (limit, fault) = if factor
            .eval(&Element::one())
            .vanishes()
            .decide(|| "whether the sum converges".into())?
        {
            (-1, "fall no faster than 1/n")
        } else {
            (0, "do not tend to zero")
        };
        if !has_exponents_below(&equation, factor, limit, ctx)? {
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
pub(super) fn decay(rule: &Rule<Polynomial>, window: &[Value], ctx: &Context) -> Result<Decay> {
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
    match homogeneous_decay(rule, ctx)? {
        Err(fault) => refuse(
            source.is_zero()
                && matches!(window, [Value::Number(term)] if term.vanishes().is_refuted()),
            &format!("the recurrence has solutions that {fault}"),
        ),
        Ok(decay) if source.is_zero() => Ok(decay),
        Ok(decay) => match homogeneous_decay(&rule.combined(&before(source), source), ctx)? {
            Ok(_) => Ok(Decay::Power),
            Err(_) if decay == Decay::Geometric => refuse(
                true,
                "the right side keeps the terms from falling faster than 1/n",
            ),
            Err(_) => refuse(false, "the right side falls too slowly"),
        },
    }
}
