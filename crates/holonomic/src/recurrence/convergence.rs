//! Whether every solution of a relation has a convergent sum, decided exactly.

use std::cmp::Ordering;

use super::relation::Relation;
use crate::exact::{Poly, Scalar};
use crate::{Error, ErrorKind, Result};

/// How a convergent sum converges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decay {
    /// At least as fast as a geometric series.
    Geometric,
    /// Perhaps only like a power of the index.
    Power,
}

/// The limits γ_k of a(m) = Σ γ_k(m) · a(m − k), from k = 1, if they are finite.
pub(super) fn limits(relation: &Relation) -> Option<Vec<Scalar>> {
    let (degree, lead) = (relation.lead().degree()?, -&relation.lead().leading());
    let limit = |c: &Poly| (c.degree() <= Some(degree)).then(|| &c.coefficient(degree) / &lead);
    relation
        .coefficients
        .iter()
        .rev()
        .skip(1)
        .map(limit)
        .collect()
}

/// Whether 1 − Σ γ_k z^k has no zero in the closed unit disk, by the test of Schur and Cohn.
fn is_stable(limits: &[Scalar]) -> bool {
    let mut rest: Vec<_> = limits.iter().map(|limit| -limit).collect();
    while let Some(top) = rest.pop() {
        let room = 1u32 - top.norm();
        if room <= 0 {
            return false;
        }
        if !top.is_zero() {
            let scale = Scalar::from(room.recip());
            let pairs = rest.iter().zip(rest.iter().rev());
            rest = pairs
                .map(|(c, mirror)| &(c - &(&top * &mirror.conj())) * &scale)
                .collect();
        }
    }
    true
}

/// The s of a(m) / a(m−1) = ρ·(1 + s/m + …), for first order and ρ ≠ 0.
fn exponent(relation: &Relation) -> Scalar {
    let second = |c: &Poly| match c.degree() {
        Some(degree @ 1..) => &c.coefficient(degree - 1) / &c.leading(),
        _ => Scalar::zero(),
    };
    &second(&relation.coefficients[0]) - &second(relation.lead())
}

/// The decay of all solutions, or the reason why a solution that does not end may diverge.
pub(super) fn decay(relation: &Relation) -> Result<Decay> {
    let is_homogeneous = relation.right_side.is_zero();
    let is_simple = is_homogeneous && relation.order() == 1;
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
    // Whether the right side over the leading coefficient is O(m^-power).
    let source_falls = |power: usize| {
        relation
            .right_side
            .degree()
            .is_none_or(|d| Some(d + power) <= relation.lead().degree())
    };

    let Some(limits) = limits(relation) else {
        return refuse(
            is_simple,
            "the recurrence has solutions that grow like a power of n!",
        );
    };
    if is_stable(&limits) {
        return match (is_homogeneous, source_falls(2)) {
            (true, _) => Ok(Decay::Geometric),
            (false, true) => Ok(Decay::Power),
            (false, false) => refuse(
                true,
                "the right side keeps the terms from falling faster than 1/n",
            ),
        };
    }
    let [ratio] = &limits[..] else {
        return refuse(
            false,
            "the recurrence has a characteristic root of modulus 1 or more",
        );
    };
    if ratio.norm().partial_cmp(&1) == Some(Ordering::Greater) {
        return refuse(
            is_simple,
            "the recurrence has solutions that grow geometrically",
        );
    }
    // The terms are about ρ^m · m^s. Unless ρ = 1 they turn, and then it is enough that they fall.
    let (limit, power, cause) = if ratio.is_one() {
        (
            -1,
            3,
            "the recurrence has solutions that fall no faster than 1/n",
        )
    } else {
        (
            0,
            2,
            "the recurrence has solutions that do not tend to zero",
        )
    };
    if exponent(relation).re >= limit {
        return refuse(is_simple, cause);
    }
    if !source_falls(power) {
        return refuse(false, "the right side falls too slowly");
    }
    Ok(Decay::Power)
}
