//! A convergent sum as the limit at 1 of its generating function, by Abel's theorem.

use super::relation::{Relation, roots_from};
use super::steps::Steps;
use crate::context::Context;
use crate::equation::{Equation, Form, Initial};
use crate::exact::{Poly, Scalar};
use crate::{Error, Number, Result};

/// A series is extended backwards by so many terms at least, and at most.
const MIN_REWIND: f64 = 64.0;
const MAX_REWIND: f64 = 4e6;

/// A generating function whose coefficients are the terms from some index on, and a few before.
pub(super) struct Generating {
    pub equation: Equation,
    /// The sum of those before.
    pub surplus: Number,
}

impl Generating {
    /// For the terms from `next` on, where `window` holds the r terms before.
    pub fn new(
        relation: &Relation,
        next: i64,
        mut window: Vec<Number>,
        ctx: &Context,
    ) -> Result<Self> {
        let ratio = as_ratio(relation, next);
        if ratio.is_some() {
            // It is subtracted again, so it need only be what the formula gives.
            let point = Scalar::from(next - 1);
            let term = &relation.right_side.eval(&point) / &relation.lead().eval(&point);
            window = vec![term.into()];
        }
        let relation = ratio.as_ref().unwrap_or(relation);
        let first = earlier_start(relation, next)?.unwrap_or(next);
        let mut surplus = Number::from(0);
        if first < next {
            let count = (next - first) as u64;
            let steps = Steps::new(relation, first, count, true);
            let state = steps.run(
                steps.columns_of(&[Scalar::one(), Scalar::zero()]),
                count,
                ctx,
            )?;
            window[0] = window[0].div(&steps.scalar(&state, 0).into())?;
            surplus = window[0].mul(&steps.scalar(&state, 1).into());
        }
        let surplus = window.iter().fold(surplus, |sum, term| sum.add(term));
        let relation = relation.shifted(first - relation.order() as i64);
        Ok(Self {
            equation: equation(&relation, window, ctx)?,
            surplus,
        })
    }
}

/// For terms f(m)/c(m) that are far from the roots of f and c, the relation between neighbours.
fn as_ratio(relation: &Relation, next: i64) -> Option<Relation> {
    let (f, c) = (&relation.right_side, relation.lead());
    let is_formula = relation.order() == 1 && relation.coefficients[0].is_zero() && f.is_real();
    let is_far = distance_to_roots(c, next)? >= MIN_REWIND;
    let mut roots = roots_from(f, next - 1).chain(roots_from(c, next - 1));
    let before = relation.shifted(-1);
    (is_formula && is_far && roots.next().is_none()).then(|| Relation {
        coefficients: vec![-&(f * before.lead()), &before.right_side * c],
        right_side: Poly::zero(),
    })
}

/// About how far `index` is past the mean of the roots.
fn distance_to_roots(poly: &Poly, index: i64) -> Option<f64> {
    let degree = poly.degree().filter(|&degree| degree > 0)?;
    let opposite_sum = (&poly.coefficient(degree - 1) / &poly.leading()).re;
    Some(index as f64 + opposite_sum.to_f64() / degree as f64)
}

/// Where a homogeneous relation of order 1 had better start. The exponents at 0 are the distances
/// to the roots of its leading coefficient, and large exponents make the continuation slow.
fn earlier_start(relation: &Relation, next: i64) -> Result<Option<i64>> {
    let ([oldest, lead], true) = (&relation.coefficients[..], relation.right_side.is_zero()) else {
        return Ok(None);
    };
    let Some(distance) = distance_to_roots(lead, next).filter(|&d| d >= MIN_REWIND) else {
        return Ok(None);
    };
    if distance >= MAX_REWIND {
        return Err(Error::limit(format!(
            "this sum converges slowly, and starts more than the limit of {MAX_REWIND} terms past the roots of its coefficients"
        )));
    }
    let wanted = next - distance as i64;
    let roots = roots_from(oldest, wanted).chain(roots_from(lead, wanted));
    let last_root = roots.filter(|&root| root < next).max();
    Ok(Some(last_root.map_or(wanted, |root| root + 1)))
}

/// The equation of Σ u(m) z^m, where u starts with `window` and then obeys `relation` from m = r.
/// The leading coefficient of the relation has no integer root from there on.
fn equation(relation: &Relation, mut window: Vec<Number>, ctx: &Context) -> Result<Equation> {
    let homogeneous = relation.homogeneous();
    let order = homogeneous.order();
    for m in window.len()..order {
        let point = Scalar::from(m as i64);
        let value = |c: &Poly| Number::from(&c.eval(&point) / &relation.lead().eval(&point));
        let earlier = relation
            .coefficients
            .iter()
            .zip(&window[m - relation.order()..]);
        window.push(earlier.fold(value(&relation.right_side), |rest, (c, u)| {
            rest.sub(&value(c).mul(u))
        }));
    }

    // A factor m − j makes the relation hold at m = j < r too, with u = 0 at negative indices.
    let mut factor = Poly::one();
    for j in 0..order {
        let point = Scalar::from(j as i64);
        if homogeneous.coefficients[order - j..]
            .iter()
            .any(|c| !c.eval(&point).is_zero())
        {
            factor = &factor * &Poly::from_integers([-(j as i64), 1]);
        }
    }
    // The term in u(m − k) is z^k · c(θ + k), and c(θ) = Σ Δ^j c(0) / j! · z^j D^j.
    let mut coefficients = Vec::new();
    for (k, c) in homogeneous.coefficients.iter().rev().enumerate() {
        let mut difference = (c * &factor).shift(&Scalar::from(k as i64));
        for j in 0..difference.numerators().len() {
            coefficients.resize(coefficients.len().max(j + 1), Poly::zero());
            coefficients[j] = &coefficients[j] + &Poly::monomial(difference.coefficient(0), k + j);
            let next = &difference.shift(&Scalar::one()) - &difference;
            difference = next.scale(&Scalar::new((1, j + 1), 0));
        }
    }
    let common = coefficients.iter().fold(Poly::zero(), |gcd, c| gcd.gcd(c));
    let coefficients = coefficients.iter().map(|c| c.exact_div(&common)).collect();

    let equation = Equation {
        form: Form::Scalar {
            coefficients,
            right_side: Poly::zero(),
        },
        variable: "z".into(),
        initial: Initial::None,
        notes: Vec::new(),
    };
    // The exponents in N are the integer roots of the leading coefficient, so they are below r.
    let coordinate =
        |index: Option<i64>| index.map_or(Number::from(0), |j| window[j as usize].clone());
    let coordinates = equation
        .marked_indices(ctx)?
        .into_iter()
        .map(coordinate)
        .collect();
    equation.with_coordinates(coordinates)
}
