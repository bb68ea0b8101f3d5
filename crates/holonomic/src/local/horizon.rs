//! A leading coefficient whose highest terms cannot be told from zero, such as `[0 +/- 0.01]*z + 1`.
//!
//! Let c·z^d be the highest term that is proved present. Where that outweighs all the others together,
//! there is no root. Their sum over |z|^d is convex in log |z|, so this holds on a ring ρ ≤ |z| ≤ R if
//! it holds on its two circles. The roots beyond the *horizon* R stay unknown, and paths stay inside it.

use midrad::{Complex, Mag, Real};

use super::operator::Operator;
use super::points::describe;
use crate::context::Context;
use crate::field::{Element, Polynomial};
use crate::number::Verdict;
use crate::{Error, ErrorKind, Number, Result};

/// The ring is sought among the radii whose binary logarithm is at most this in modulus.
const LOG_RANGE: f64 = 1e6;
/// The share of the term c·z^d that the others may have on the ring, and that of the lower ones at ρ.
const SHARE: f64 = 0.99;
const LOWER_SHARE: f64 = 0.5;
/// A vertex stays within this share of the horizon, which leaves room for the steps.
const VERTEX_SHARE: f64 = 0.9;

/// Whether the highest term that may be present cannot be proved to be.
pub(super) fn has_open_degree(leading: &Polynomial) -> bool {
    if leading.as_rational().is_some() || leading.has_parameter() {
        return false;
    }
    let coefficients = leading.coefficients();
    let mut verdicts = coefficients.iter().rev().map(Element::vanishes);
    matches!(
        verdicts.find(|verdict| !verdict.is_proved()),
        Some(Verdict::Undecided)
    )
}

fn open_degree() -> Error {
    Error::new(
        ErrorKind::Undecided,
        "could not decide the degree of the leading coefficient, so its farthest roots are not known",
    )
}

/// If the degree is open, the horizon, after a polynomial whose roots hold all the roots inside it.
pub(super) fn near_roots(leading: &Polynomial, ctx: &Context) -> Result<Option<(Polynomial, Mag)>> {
    if !has_open_degree(leading) {
        return Ok(None);
    }
    // Rational roots stay exact, so that a path may touch them.
    let (rational, rest) = leading.split_rational()?;
    let balls = rest.coefficients().into_owned().into_iter();
    let balls: Vec<Complex> = balls.map(|c| c.ball(256, ctx)).collect::<Result<_>>()?;
    let degree = (balls.iter().rposition(|c| !c.contains_zero())).ok_or_else(open_degree)?;
    let (lower, higher) = (&balls[..degree], &balls[degree + 1..]);
    let below = |r: Mag| weight(lower.iter().rev(), Mag::ONE / r);
    let above = |r: Mag| weight(higher.iter(), r);
    let part = |share| balls[degree].abs_lower().mul_down(Mag::from_f64(share));
    let is_free = |r: Mag| below(r) + above(r) <= part(SHARE);

    let inner = edge([LOG_RANGE, -LOG_RANGE], |r| below(r) <= part(LOWER_SHARE));
    if !is_free(radius(inner)) {
        return Err(open_degree());
    }
    let horizon = radius(edge([inner, LOG_RANGE], is_free));
    let mut near = rest.truncated(degree + 1);
    if degree > 0 {
        // At a root inside ρ, the higher terms are a number of at most this modulus.
        let error = above(radius(inner)) * radius(inner).pow(degree as u64);
        let error = Number::from_ball(Complex::zero().with_error(error));
        near = &near + &Element::from_number(&error).into();
    }
    Ok(Some((&near * &rational.into(), horizon)))
}

/// An upper bound on Σ |c_k|·r^k, with k from 1 on.
fn weight<'a>(coefficients: impl DoubleEndedIterator<Item = &'a Complex>, r: Mag) -> Mag {
    coefficients.rfold(Mag::ZERO, |sum, c| (sum + c.abs_upper()) * r)
}

fn radius(log: f64) -> Mag {
    Mag::from_f64((log - log.floor()).exp2()).mul_2exp(log.floor() as i64)
}

/// Bisects between the logarithms of two radii. The result is the first, or one at which the claim holds.
fn edge([mut good, mut bad]: [f64; 2], holds: impl Fn(Mag) -> bool) -> f64 {
    while (good - bad).abs() > 0.01 {
        let middle = (good + bad) / 2.0;
        match holds(radius(middle)) {
            true => good = middle,
            false => bad = middle,
        }
    }
    good
}

impl Operator {
    /// Refuses work that needs the singular points beyond the horizon.
    pub fn require_all_points(&self) -> Result<()> {
        match self.horizon.is_finite() {
            true => Err(open_degree()),
            false => Ok(()),
        }
    }

    /// Refuses a vertex near the horizon or beyond it. A disk is convex, so the segments stay inside too.
    pub fn require_within_horizon(&self, point: &Number, ctx: &Context) -> Result<()> {
        if !self.horizon.is_finite() {
            return Ok(());
        }
        let limit = self.horizon.mul_down(Mag::from_f64(VERTEX_SHARE));
        if point.direction_to_infinity().is_none() && point.ball(64, ctx)?.abs_upper() <= limit {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Undecided,
            format!(
                "could not decide the degree of the leading coefficient, which may have a root near the way to {}; keep the path within {:.2e} of 0",
                describe(point),
                limit.to_f64()
            ),
        ))
    }

    /// An offset towards the horizon whose modulus has a lower bound that does not pass it.
    pub(super) fn offset_to_horizon(&self, point: &Complex) -> Option<Complex> {
        self.horizon.is_finite().then(|| {
            let heading =
                Complex::from_c64(num_complex::Complex64::cis(super::direction(point).arg()));
            let length = self.horizon.sub_down(point.abs_upper());
            heading.mul_real(&Real::from(length.div_down(heading.abs_upper())), 60)
        })
    }
}
