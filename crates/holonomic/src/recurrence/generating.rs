//! A convergent sum as the limit at 1 of its generating function, by Abel's theorem.

use super::relation::{Relation, roots_from};
use super::steps::Steps;
use crate::context::Context;
use crate::equation::{Equation, Form, Initial};
use crate::exact::{Poly, Scalar};
use crate::{Number, Result};

/// A series is extended backwards by no more terms than this.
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
        let first = earlier_start(relation, next).unwrap_or(next);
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

/// Where a homogeneous relation of order 1 had better start. The exponents at 0 are the distances
/// to the roots of its leading coefficient, and large exponents make the continuation slow.
fn earlier_start(relation: &Relation, next: i64) -> Option<i64> {
    let [oldest, lead] = &relation.coefficients[..] else {
        return None;
    };
    let degree = lead
        .degree()
        .filter(|&degree| degree > 0 && relation.right_side.is_zero())?;
    let mean_root = -(&lead.coefficient(degree - 1) / &lead.leading())
        .re
        .to_f64()
        / degree as f64;
    let distance = next as f64 - mean_root;
    let wanted = next
        - (64.0..MAX_REWIND)
            .contains(&distance)
            .then_some(distance as i64)?;
    let roots = roots_from(oldest, wanted).chain(roots_from(lead, wanted));
    Some(
        roots
            .filter(|&root| root < next)
            .max()
            .map_or(wanted, |root| root + 1),
    )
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
