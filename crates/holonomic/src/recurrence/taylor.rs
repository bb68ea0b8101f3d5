//! The recurrence of the Taylor coefficients of an equation's solutions.

use ring_traits::Gaussians;
use rug::Integer;

use super::opening::scalar;
use super::{Recurrence, RecurrenceParts, check_index};
use crate::context::Context;
use crate::equation::Equation;
use crate::exact::{Poly, Scalar};
use crate::field::Polynomial;
use crate::generic::Operator;
use crate::initial::{Initial, Value};
use crate::local::Form;
use crate::{Error, Number, Result};

impl Equation {
    /// The recurrence of the Taylor coefficients a(n) at 0.
    ///
    /// If the equation picks a power series at 0, the result has its first coefficients. If not, it
    /// has the zeros at negative indices that it refers to, and the coefficients can be added with
    /// [`Recurrence::with_initial_values`]. With a right side of degree d, it holds for n > d.
    ///
    /// # Errors
    ///
    /// If the equation is a system, or its conditions at 0 fit no power series.
    pub fn recurrence(&self) -> Result<Recurrence> {
        let Form::Scalar {
            coefficients,
            right_side,
        } = &self.form
        else {
            return Err(Error::invalid(
                "a system has no scalar recurrence; give one equation",
            ));
        };
        let rational = |dense: &Polynomial| {
            let message = "the recurrence is given only for equations with rational or complex rational coefficients";
            dense
                .as_rational()
                .cloned()
                .ok_or_else(|| Error::invalid(message))
        };
        let coefficients = coefficients
            .iter()
            .map(rational)
            .collect::<Result<Vec<_>>>()?;
        let right_side = rational(right_side)?;
        let common = coefficients
            .iter()
            .fold(Integer::from(1), |lcm, c| lcm.lcm(c.denominator()))
            .into();
        let numerators = coefficients
            .iter()
            .map(|c| c.scale(&common).numerators().to_vec());
        let generic = Operator::new(Gaussians, numerators.collect())?.to_recurrence();
        let mut recurrence = Recurrence::from_parts(RecurrenceParts {
            name: "a".into(),
            variable: "n".into(),
            parameter: None,
            coefficients: generic
                .coefficients()
                .iter()
                .cloned()
                .map(|c| Poly::from_gaussians(c).into())
                .collect(),
            lowest_shift: generic.lowest_shift(),
            right_side: Polynomial::zero(),
            forcing: Vec::new(),
            cleared: Polynomial::one(),
            holds_from: right_side.degree().map(|degree| degree as i64 + 1),
            values: Vec::new(),
        })?;
        let ctx = Context::default();
        let values = match self.known_coefficients(&ctx)? {
            Some(known) => {
                recurrence.first_coefficients(&right_side.scale(&common), known, &ctx)?
            }
            None => recurrence.leading_zeros(),
        };
        recurrence.parts.values = values
            .into_iter()
            .map(|(index, value)| (index, value.into()))
            .collect();
        recurrence.notes = ctx.answer(()).notes().to_vec();
        Ok(recurrence)
    }

    /// The Taylor coefficients at 0 that the initial values state, if they are given there.
    fn known_coefficients(&self, ctx: &Context) -> Result<Option<Vec<(i64, Number)>>> {
        Ok(match &self.initial {
            Initial::Conditions {
                point, derivatives, ..
            } if point.vanishes().is_proved() => {
                let coefficient = |(order, value): &(usize, Value)| {
                    let factorial = Integer::from(Integer::factorial(*order as u32));
                    Ok((*order as i64, value.number()?.div(&factorial.into())?))
                };
                Some(derivatives.iter().map(coefficient).collect::<Result<_>>()?)
            }
            Initial::Coordinates(values) => {
                let coordinates = values.iter().map(|value| value.number().cloned());
                Some(self.coefficients_of(&coordinates.collect::<Result<Vec<_>>>()?, ctx)?)
            }
            _ => None,
        })
    }

    /// For each coordinate at 0, the index of the Taylor coefficient that it is, if it is one.
    pub(super) fn marked_indices(&self, ctx: &Context) -> Result<Vec<Option<i64>>> {
        let atlas = self.atlas(ctx)?;
        let basis = &atlas.chart(&Number::from(0), ctx)?.basis;
        let question = || "whether an exponent at 0 is an integer".to_owned();
        let indices = basis.marked.iter().map(|marked| {
            let exponent = basis.exponents[marked.exponent]
                .exact
                .integer(ctx, question)?;
            Ok(exponent
                .and_then(|n| n.to_i64())
                .filter(|&n| n >= 0 && marked.power == 0))
        });
        indices.collect()
    }

    /// The Taylor coefficients that coordinates at 0 stand for.
    fn coefficients_of(&self, coordinates: &[Number], ctx: &Context) -> Result<Vec<(i64, Number)>> {
        if !self.form.is_homogeneous() {
            return Ok((0..).zip(coordinates.iter().cloned()).collect());
        }
        let mut known = Vec::new();
        for (index, value) in self.marked_indices(ctx)?.into_iter().zip(coordinates) {
            match index {
                Some(index) => known.push((index, value.clone())),
                None if value.admits(ctx, || {
                    "the vanishing of a coordinate outside the power series".into()
                })? => {}
                None => {
                    return Err(Error::invalid(
                        "the coordinates pick a solution that is not a power series at 0",
                    ));
                }
            }
        }
        Ok(known)
    }
}

impl Recurrence {
    /// The zeros at negative indices that the first asserted relation to fix a term refers to.
    fn leading_zeros(&self) -> Vec<(i64, Number)> {
        let (lead, top) = (&self.parts.coefficients[self.order()], self.top_shift());
        let mut asserted = self.parts.holds_from.unwrap_or(-top).max(-top)..;
        let first = asserted
            .find(|&n| !lead.eval(&n.into()).is_zero())
            .unwrap_or(0);
        (first + self.parts.lowest_shift..0)
            .map(|index| (index, Number::from(0)))
            .collect()
    }

    /// The `known` coefficients, and all before the recurrence takes over. Up to there, the
    /// relation at n has the coefficient of z^n in `source` on its right.
    fn first_coefficients(
        &self,
        source: &Poly,
        mut known: Vec<(i64, Number)>,
        ctx: &Context,
    ) -> Result<Vec<(i64, Number)>> {
        let (order, top) = (self.order(), self.top_shift());
        let count = self
            .parts
            .holds_from
            .map_or(0, |n| n + top)
            .max(order.max(1) as i64);
        let misfit = |cause: String| {
            Error::invalid(format!(
                "the conditions do not pick one power series at 0: {cause}"
            ))
        };
        known
            .iter()
            .try_for_each(|(index, _)| check_index(*index))?;
        if source
            .valuation()
            .is_some_and(|lowest| (lowest as i64) < -top)
        {
            return Err(misfit("none has this right side".into()));
        }
        let mut terms = vec![Number::from(0); order];
        for m in 0..count {
            let n = m - top;
            let value = |c: &Polynomial| Number::from(scalar(&c.eval(&n.into())));
            let earlier = self.parts.coefficients.iter().zip(&terms[m as usize..]);
            let right = usize::try_from(n).map_or(Scalar::zero(), |n| source.coefficient(n));
            let rest = earlier.fold(Number::from(right), |rest, (c, term)| {
                rest.sub(&value(c).mul(term))
            });
            let lead = value(&self.parts.coefficients[order]);
            let is_free = self.parts.coefficients[order].eval(&n.into()).is_zero();
            let given = known.iter().filter(|(index, _)| *index == m);
            let term = match given.clone().next() {
                Some((_, given)) => given.clone(),
                // A later condition may still fix it, which a walk along the sequence finds out.
                None if is_free && source.is_zero() => {
                    let zeros = (-(order as i64)..0).map(|index| (index, Number::from(0)));
                    return Ok(zeros.chain(known).collect());
                }
                None if is_free => {
                    return Err(misfit(format!("they leave the coefficient a({m}) open")));
                }
                None => rest.div(&lead)?,
            };
            for (k, (_, value)) in given.enumerate() {
                let residual = if k == 0 {
                    rest.sub(&lead.mul(value))
                } else {
                    value.sub(&term)
                };
                if !residual.admits(ctx, || format!("the condition on the coefficient a({m})"))? {
                    return Err(misfit(format!(
                        "they contradict the equation at the coefficient a({m})"
                    )));
                }
            }
            terms.push(term);
        }
        known.retain(|(index, _)| *index >= count);
        Ok((0..).zip(terms.drain(order..)).chain(known).collect())
    }
}
