//! The value of a series solution in the normed algebra of an embedding.

use midrad::Real;
use midrad::rings::{BallRing, Embedding};
use prodtree::Fraction;
use ring_traits::{Coordinates, Elem, Ring};

use super::algebra::Algebra;
use super::operator::check_point;
use super::support::Support;
use super::{Domain, Operator};
use crate::accuracy::refine;
use crate::context::Context;
use crate::{Answer, Error, ErrorKind, Options, Result};

const GUARD_BITS: u64 = 32;
impl<R: Coordinates + Clone> Operator<R> {
    /// Encloses `y(point)` for the solution `y = Σ y(n)·z^n` at the ordinary point 0, continued along
    /// the segment to the point.
    ///
    /// `initial` is `y(0), …, y(r - 1)`: each derivative at 0, over its factorial. The `embedding`
    /// says in which normed algebra the value is wanted ([`midrad::rings`] lists them); its own
    /// precision plays no part. The accuracy refers to the norm of that algebra.
    ///
    /// A [`Domain`] gives derivatives, other paths and singular points, and needs no norm.
    ///
    /// # Errors
    /// If 0 is singular, or the segment meets a singular point; if the point does not commute with the
    /// ring; if the number of initial values is not the order.
    pub fn sum<E: Embedding<Source = R>>(
        &self,
        initial: &[Fraction<R::Elem>],
        point: &Fraction<R::Elem>,
        embedding: &E,
        options: impl Into<Options>,
    ) -> Result<Answer<Elem<E::Target>>> {
        let options = options.into();
        let ctx = &Context::new(&Options {
            derivatives: 0,
            detour: None,
            ..options.clone()
        });
        if options.derivatives > 0 {
            ctx.note("`sum` gives no derivatives; a `Domain` does".into());
        }
        let (ring, (domain, support)) = (&self.ring, self.domain(initial, embedding, ctx)?);
        check_point(ring, point)?;
        // With x = c/q, Y(t) = y(x·t) obeys Σ a_k(x·t)·x^(r − k)·Y^(k) = 0. That is multiplied by a
        // power of q, and x need not be a unit.
        let (order, (c, q)) = (self.order(), (&point.numerator, &point.denominator));
        let highest = order + self.coefficients.iter().map(Vec::len).max().unwrap_or(0);
        let times_power = |a: &R::Elem, power: usize| ring.mul(a, &ring.pow(c, power as u64));
        let scaled = |(k, a): (usize, &Vec<R::Elem>)| {
            let term = |(j, a)| {
                ring.mul_integer(
                    &times_power(a, j + order - k),
                    &bigmul::pow(q, (highest + k - j - order) as u64),
                )
            };
            a.iter().enumerate().map(term).collect()
        };
        let system = domain.equation(&Self::new(
            ring.clone(),
            self.coefficients.iter().enumerate().map(scaled).collect(),
        )?)?;
        let start = |(k, y): (usize, &Fraction<R::Elem>)| {
            domain.coordinates(&Fraction::new(
                times_power(&y.numerator, k),
                bigmul::pow(q, k as u64) * &y.denominator,
            ))
        };
        let equation = system.with_values(
            &initial
                .iter()
                .enumerate()
                .map(start)
                .collect::<Result<Vec<_>>>()?,
        )?;
        let values = equation.values_at(1.into(), ctx).map_err(on_the_segment)?;
        let mut value = embedding.target().zero();
        refine(ctx, GUARD_BITS, false, |prec| {
            let coordinates = values(prec).map_err(on_the_segment)?;
            value = support.image(embedding, &coordinates, prec, ctx)?;
            // One real ball with the size and the radius of the value stands for it.
            let balls = embedding.target();
            Ok(vec![
                Real::from(balls.abs_upper(&balls.midpoint(&value)))
                    .with_error(balls.rad(&value))
                    .into(),
            ])
        })?;
        Ok(ctx.answer(value))
    }

    /// The part of the ring that the embedding sees.
    fn domain<E: Embedding<Source = R>>(
        &self,
        initial: &[Fraction<R::Elem>],
        embedding: &E,
        ctx: &Context,
    ) -> Result<(Domain<R>, Support)> {
        let (order, given) = (self.order(), initial.len());
        if order > 0 && given != order {
            return Err(Error::invalid(format!(
                "the operator has order {order}, but {given} initial values are given"
            )));
        }
        let (whole, balls) = (Algebra::new(&self.ring)?, embedding.target());
        if whole.table != embedding.source().table() {
            return Err(Error::invalid(
                "the embedding is of another ring than the operator's",
            ));
        }
        if balls.abs_upper(&balls.one()).is_zero() {
            return Err(Error::invalid(
                "the embedding's norm is zero at 1, so it is no norm",
            ));
        }
        let support = Support::new(whole, embedding, ctx)?;
        let domain = Domain {
            ring: self.ring.clone(),
            algebra: support.algebra.clone(),
        };
        if domain
            .algebra
            .inverse(&domain.image(&self.coefficients[order][0]))?
            .is_none()
        {
            return Err(Error::invalid(
                "0 is not an ordinary point: the leading coefficient has no inverse there",
            ));
        }
        Ok((domain, support))
    }
}

fn on_the_segment(error: Error) -> Error {
    match error.kind() {
        ErrorKind::SingularPath | ErrorKind::IrregularPoint => Error::new(
            ErrorKind::Divergent,
            "the segment from 0 to the point meets a singular point; a `Domain` takes paths around it",
        ),
        _ => error,
    }
}
