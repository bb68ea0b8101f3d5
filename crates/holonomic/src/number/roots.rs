//! Roots of polynomials as numbers.

use std::cmp::Ordering;
use std::sync::Arc;

use midrad::{Complex, Mag};

use super::Number;
use super::family::{Coefficients, RootFamily};
use super::functions::gaussian_inside;
use super::node::Kind;
use crate::exact::{Poly, Scalar};
use crate::{Error, ErrorKind, Result};

/// Bits after the point to which a coefficient of a small factor must look like an integer.
const SPOTTING_BITS: i64 = 24;

impl Number {
    pub(super) fn root(family: &Arc<RootFamily>, index: usize) -> Self {
        Self::new(
            Kind::Root(family.clone(), index),
            Vec::new(),
            family.balls[index].clone(),
        )
    }

    fn all_roots(family: &Arc<RootFamily>) -> impl Iterator<Item = Self> {
        (0..family.degree()).map(|index| Self::root(family, index))
    }

    /// The roots of a square-free polynomial, roughly by rising real part.
    ///
    /// Roots in Q(i) are scalars. Roots of a quadratic factor have it as their defining polynomial,
    /// and the others have what is left.
    pub(crate) fn roots_of(poly: &Poly) -> Result<Vec<Self>> {
        let mut rest = poly.primitive();
        let (mut factors, mut roots) = (Vec::new(), Vec::new());
        if rest.degree() > Some(1) && rest.valuation() == Some(1) {
            rest = rest.div_power(1);
            roots.push(0.into());
        }
        if rest.degree() > Some(1) {
            let family = RootFamily::new(Coefficients::Exact(rest.clone()))?;
            factors = split_small_factors(&family, &mut rest)?;
            if factors.is_empty() {
                roots.extend(Self::all_roots(&family));
                rest = Poly::one();
            }
        }
        for factor in factors.iter().chain([&rest]) {
            match factor.degree() {
                None | Some(0) => {}
                Some(1) => roots.push((-&(&factor.coefficient(0) / &factor.coefficient(1))).into()),
                _ => roots.extend(Self::all_roots(&RootFamily::new(Coefficients::Exact(
                    factor.primitive(),
                ))?)),
            }
        }
        roots.sort_by(|a, b| {
            let (a, b) = (a.rough(), b.rough());
            a.re()
                .cmp_midpoints(b.re())
                .then_with(|| a.im().cmp_midpoints(b.im()))
        });
        Ok(roots)
    }

    /// The roots of a square-free polynomial with exact coefficients, from the constant one up.
    pub(crate) fn roots_of_numbers(coefficients: &[Self]) -> Result<Vec<Self>> {
        let settle = |c: &Self| match c.is_zero() {
            Some(true) => Ok(0.into()),
            Some(false) if c.is_proved_real() => Ok(c.as_real()),
            Some(false) => Ok(c.clone()),
            None => Err(Error::new(
                ErrorKind::Undecided,
                "a coefficient of a polynomial cannot be told from zero",
            )),
        };
        let mut numbers = coefficients
            .iter()
            .map(settle)
            .collect::<Result<Vec<_>>>()?;
        if let Some(scalars) = numbers
            .iter()
            .map(|c| c.as_scalar().cloned())
            .collect::<Option<Vec<_>>>()
        {
            return Self::roots_of(&Poly::from_scalars(scalars));
        }
        let is_zero = |c: &Self| c.as_scalar().is_some_and(Scalar::is_zero);
        while numbers.pop_if(|c| is_zero(c)).is_some() {}
        let mut roots = Vec::new();
        if is_zero(&numbers[0]) {
            roots.push(numbers.remove(0));
        }
        match &numbers[..] {
            [_] => {}
            [constant, slope] => roots.push(constant.div(slope)?.neg()),
            _ => roots.extend(Self::all_roots(&RootFamily::new(Coefficients::Numbers(
                numbers,
            ))?)),
        }
        Ok(roots)
    }

    /// The root of `poly` that is nearest to `near`.
    pub(crate) fn root_near(poly: &Poly, near: &Self) -> Result<Self> {
        if poly.is_constant() {
            return Err(Error::invalid(
                "root needs a polynomial that is not constant",
            ));
        }
        let mut roots = Self::roots_of(&poly.exact_div(&poly.gcd(&poly.derivative())))?;
        let offset = |root: &Self| root.rough().sub(near.rough(), 64);
        let reach = roots
            .iter()
            .map(|root| offset(root).abs_upper())
            .min()
            .unwrap_or(Mag::INFINITY);
        roots.retain(|root| offset(root).abs_lower() <= reach);
        let square_distance = |root: &Self| {
            let (re, im) = (root.re().sub(&near.re()), root.im().sub(&near.im()));
            re.mul(&re).add(&im.mul(&im))
        };
        let compare = |a: &Self, b: &Self| square_distance(a).sub(&square_distance(b)).real_sign();
        let ambiguous = || {
            Error::invalid(
                "two roots are equally near this point; give a point closer to the root you mean",
            )
        };
        let mut best = 0;
        for k in 1..roots.len() {
            if compare(&roots[k], &roots[best]).ok_or_else(ambiguous)? == Ordering::Less {
                best = k;
            }
        }
        // Every earlier root is strictly farther.
        if roots[best + 1..]
            .iter()
            .any(|root| compare(root, &roots[best]) != Some(Ordering::Greater))
        {
            return Err(ambiguous());
        }
        Ok(roots.swap_remove(best))
    }

    /// The root with this number, from 1 and with multiplicity, in Mathematica's order: the real
    /// ones rising, then the others by real part, by distance from the axis, and the lower first.
    pub(crate) fn indexed_root(poly: &Poly, index: usize) -> Result<Self> {
        let degree = poly.degree().unwrap_or(0);
        if !(1..=degree).contains(&index) {
            return Err(Error::invalid(format!(
                "the roots of this polynomial have the numbers 1 to {degree}"
            )));
        }
        let question = || "the order of the roots".to_owned();
        // Each round takes one more copy of the roots that are left.
        let (mut rest, mut roots) = (poly.clone(), Vec::new());
        while !rest.is_constant() {
            let repeated = rest.gcd(&rest.derivative());
            for root in Self::roots_of(&rest.exact_div(&repeated))? {
                let side = root.im().sign_of_real_part(question)?;
                let height = if side.is_lt() {
                    root.im().neg()
                } else {
                    root.im()
                };
                let keys = [i64::from(side.is_ne()).into(), root.re(), height, root.im()];
                roots.push((keys, root));
            }
            rest = repeated;
        }
        let precedes = |a: &[Self; 4], b: &[Self; 4]| -> Result<bool> {
            for (a, b) in a.iter().zip(b) {
                match a.sub(b).sign_of_real_part(question)? {
                    Ordering::Equal => {}
                    order => return Ok(order.is_lt()),
                }
            }
            Ok(false)
        };
        // Quickselect, since a comparison may fail.
        let mut wanted = index - 1;
        loop {
            let (pivot, root) = roots.swap_remove(roots.len() / 2);
            let (mut earlier, mut later) = (Vec::new(), Vec::new());
            for other in roots {
                match precedes(&other.0, &pivot)? {
                    true => earlier.push(other),
                    false => later.push(other),
                }
            }
            (wanted, roots) = match wanted.cmp(&earlier.len()) {
                Ordering::Less => (wanted, earlier),
                Ordering::Equal => return Ok(root),
                Ordering::Greater => (wanted - earlier.len() - 1, later),
            };
        }
    }
}

/// Divides the linear and quadratic factors out of `rest`, the family's polynomial.
///
/// With leading coefficient `a`, such a factor times `a` has coefficients in Z\[i\]. The balls only
/// suggest factors: exact division decides.
fn split_small_factors(family: &RootFamily, rest: &mut Poly) -> Result<Vec<Poly>> {
    let degree = family.degree();
    let leading = rest.numerators()[degree].clone();
    let reach = family
        .balls
        .iter()
        .map(|ball| ball.abs_upper().exponent())
        .fold(0, i64::max);
    let prec = (Mag::from_integer(&leading.re).exponent() + 2 * reach + SPOTTING_BITS + 4) as u64;
    let mut roots: Vec<Complex> = Vec::with_capacity(degree);
    for index in 0..degree {
        let mirrored = roots.get(family.mirror(index)).map(Complex::conj);
        roots.push(mirrored.map_or_else(|| family.refine(index, prec), Ok)?);
    }
    let work = prec + 16;
    let scaled: Vec<_> = roots
        .iter()
        .map(|root| root.mul_integer(&leading.re, work))
        .collect();
    let mut factors = Vec::new();
    let mut divide = |lower: &[Complex]| {
        let Some(mut numerators) = lower
            .iter()
            .map(gaussian_inside)
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        numerators.push(leading.clone());
        let factor = Poly::from_gaussians(numerators).primitive();
        let quotient = (rest.degree() > factor.degree())
            .then(|| rest.checked_div(&factor))
            .flatten();
        quotient
            .map(|quotient| {
                *rest = quotient;
                factors.push(factor);
            })
            .is_some()
    };
    let mut left: Vec<_> = (0..degree)
        .filter(|&k| !divide(&[scaled[k].neg()]))
        .collect();
    let fractions: Vec<_> = scaled
        .iter()
        .map(|z| [z.re(), z.im()].map(|x| x.to_fixed(32).0.to_i32_wrapping()))
        .collect();
    while let Some(i) = left.pop() {
        let near_integer = |j: usize| {
            (0..2).all(|part| {
                fractions[i][part]
                    .wrapping_add(fractions[j][part])
                    .unsigned_abs()
                    < 1 << (34 - SPOTTING_BITS)
            })
        };
        let partner = left.iter().position(|&j| {
            near_integer(j)
                && divide(&[
                    scaled[i].mul(&roots[j], work),
                    scaled[i].add(&scaled[j], work).neg(),
                ])
        });
        if let Some(position) = partner {
            left.remove(position);
        }
    }
    Ok(factors)
}
