//! The proven sum of a series solution at an ordinary point.

use std::ops::Range;

use midrad::rings::{BallRing, Embedding};
use midrad::{Complex, Mag, Real};
use prodtree::{Accumulator, Extendable, Factors, Fraction, Matrix, chunk_len, truncated_product};
use ring_traits::{Coordinates, Elem, Ring};

use super::Operator;
use super::steps::Steps;
use super::tail::Tail;
use crate::accuracy::refine;
use crate::context::Context;
use crate::{Algorithm, Answer, Error, Options, Result};

const MAX_TERMS: u64 = 1 << 32;
/// The fewest terms between two looks at the tail.
const SHORTEST_STAGE: u64 = 8;
/// Chunks are no shorter, so that few of them widen the balls at low precision.
const SHORTEST_CHUNK_BITS: u64 = 1 << 12;
const GUARD_BITS: u64 = 32;

impl<R: Coordinates + Clone> Operator<R> {
    /// Encloses `y(point)` for the solution `y = Σ y(n)·z^n` at the ordinary point 0.
    ///
    /// `initial` is `y(0), …, y(r - 1)`: each derivative at 0, over its factorial. The `embedding`
    /// says in which normed algebra the series is summed ([`midrad::rings`] lists them); its own
    /// precision plays no part. The accuracy refers to the norm of that algebra.
    ///
    /// For a ring of your own, the proof rests on the laws of its [`Norm`](ring_traits::Norm). The
    /// law suite of `ring-traits` tests them.
    ///
    /// # Errors
    /// If 0 is singular; if the point is not proved to be nearer than every singular point, or
    /// does not commute with the ring; if the number of initial values is not the order.
    pub fn sum<E: Embedding<Source = R>>(
        &self,
        initial: &[Fraction<R::Elem>],
        point: &Fraction<R::Elem>,
        embedding: &E,
        options: impl Into<Options>,
    ) -> Result<Answer<Elem<E::Target>>> {
        self.check_problem(initial, embedding.source())?;
        let ctx = Context::new(&options.into());
        let steps = Steps::new(self, point, &ctx)?;
        let tail = Tail::new(&steps, embedding, &ctx)?;
        if tail.kappa(MAX_TERMS) >= Mag::ONE {
            return Err(too_many_terms());
        }
        let mut value = embedding.target().zero();
        let measure = |value: &Elem<E::Target>| {
            let balls = embedding.target();
            Real::from(balls.abs_upper(&balls.midpoint(value))).with_error(balls.rad(value))
        };
        refine(&ctx, GUARD_BITS, false, |goal| {
            let sum = |prec| {
                let embedding = embedding.with_precision(prec);
                Summation::new(&steps, &embedding, initial, prec).run(goal, &tail, &ctx)
            };
            value = sum(goal)?;
            // Balls can lose more bits with each term than the term gains. More precision for the
            // same terms makes up for that; a higher goal would not.
            let size = measure(&value);
            let relative = size.rad() / size.abs_lower().max(Mag::ONE);
            let lost = relative.exponent() + goal as i64;
            if relative.is_finite() && lost > GUARD_BITS as i64 {
                value = sum(goal + lost as u64)?;
            }
            // One real ball with the size and the radius of the value stands for it.
            Ok(vec![Complex::from(measure(&value))])
        })?;
        Ok(ctx.answer(value))
    }

    fn check_problem(&self, initial: &[Fraction<R::Elem>], embedded: &R) -> Result<()> {
        let (order, given) = (self.order(), initial.len());
        if order == 0 {
            return Err(Error::invalid("the operator has no derivative"));
        }
        if given != order {
            let message =
                format!("the operator has order {order}, but {given} initial values are given");
            return Err(Error::invalid(message));
        }
        if initial.iter().any(|y| y.denominator.is_zero()) {
            return Err(Error::invalid("an initial value has denominator 0"));
        }
        if self.ring.table() != embedded.table() {
            return Err(Error::invalid(
                "the embedding is of another ring than the operator's",
            ));
        }
        Ok(())
    }
}

fn too_many_terms() -> Error {
    Error::limit("the series would need more than the limit of 2^32 terms")
}

/// One sum at one precision.
struct Summation<'a, E: Embedding> {
    steps: &'a Steps<'a, E::Source>,
    embedding: &'a E,
    prec: u64,
    chunk_bits: u64,
    state: Vec<Elem<E::Target>>,
}

impl<'a, E: Embedding<Source: Coordinates>> Summation<'a, E> {
    fn new(
        steps: &'a Steps<'a, E::Source>,
        embedding: &'a E,
        initial: &[Fraction<Elem<E::Source>>],
        prec: u64,
    ) -> Self {
        Self {
            steps,
            embedding,
            prec,
            chunk_bits: prec.max(SHORTEST_CHUNK_BITS),
            state: steps.first_state(initial, embedding),
        }
    }

    /// Adds terms in stages until the tail is under `2^-goal`.
    fn run(mut self, goal: u64, tail: &Tail<E>, ctx: &Context) -> Result<Elem<E::Target>> {
        let (steps, balls, monitor) = (self.steps, self.embedding.target(), ctx.monitor());
        let algorithm = match ctx.algorithm() {
            Algorithm::Auto => Algorithm::Truncated,
            chosen => chosen,
        };
        if algorithm == Algorithm::Direct {
            self.chunk_bits = 0;
        }
        let mut terms = steps.order as u64;
        let mut exact = (algorithm == Algorithm::Exact)
            .then(|| (Extendable::new(steps, terms), self.state.clone()));
        let mut last_look = None;
        loop {
            // The radii may not decay with the terms; it is more precision that narrows them.
            let midpoints: Vec<_> = self.state.iter().map(|a| balls.midpoint(a)).collect();
            let excess = tail.bound(steps, terms, &midpoints).mul_2exp(goal as i64);
            if excess <= Mag::ONE {
                break;
            }
            let end = terms + stage_len(last_look, terms, excess);
            if end > MAX_TERMS {
                return Err(too_many_terms());
            }
            monitor.expect(end - terms);
            if let Some((product, first_state)) = &mut exact {
                self.require_memory(end as f64 * steps.factor_bits(end) as f64, ctx)?;
                self.state = steps.advance(
                    first_state,
                    product.extend_to(end, monitor)?,
                    self.embedding,
                );
            } else {
                self.require_memory(self.chunk_bits as f64, ctx)?;
                truncated_product(steps, terms..end, &mut self, monitor)?;
            }
            (last_look, terms) = (Some((terms, excess)), end);
        }
        ctx.record_series(algorithm, terms, self.prec);
        let mut sum = balls.add(&self.state[0], &self.state[steps.depth()]);
        balls.add_error(&mut sum, tail.bound(steps, terms, &self.state));
        Ok(sum)
    }

    fn require_memory(&self, exact_bits: f64, ctx: &Context) -> Result<()> {
        let coordinates = self.state.len().pow(2) * self.steps.ring.rank();
        // Half a byte for each bit: the operands, their product and their transforms.
        let bytes = coordinates as f64 * (exact_bits + self.prec as f64) / 2.0;
        ctx.require_memory(bytes, "this sum")
    }
}

impl<E: Embedding> Accumulator<Fraction<Matrix<Elem<E::Source>>>> for Summation<'_, E> {
    fn chunk_len(&self, start: u64) -> u64 {
        chunk_len(self.steps, start..MAX_TERMS, self.chunk_bits)
    }

    fn absorb(&mut self, _: Range<u64>, chunk: Fraction<Matrix<Elem<E::Source>>>) {
        self.state = self.steps.advance(&self.state, &chunk, self.embedding);
    }
}

/// A guess at the terms that divide the tail by `excess`, from its fall since the last look.
/// It at most doubles their number.
fn stage_len(last_look: Option<(u64, Mag)>, terms: u64, excess: Mag) -> u64 {
    let guess = match last_look {
        Some((earlier, larger)) if larger.is_finite() && excess < larger => {
            let bits_per_term = (larger.log2() - excess.log2()) / (terms - earlier) as f64;
            (1.01 * excess.log2() / bits_per_term) as u64
        }
        _ => terms,
    };
    guess.min(terms) + SHORTEST_STAGE
}

#[cfg(test)]
mod tests {
    use midrad::rings::IntoBalls;
    use ring_traits::Integers;

    use super::*;

    #[test]
    fn the_tail_is_added_when_rounding_cannot_hide_it() {
        // 1/(1 - z) at 3/4, to 5 bits with arithmetic of 200.
        let coefficients = vec![vec![(-1).into()], vec![1.into(), (-1).into()]];
        let operator = Operator::new(Integers, coefficients).unwrap();
        let (initial, point) = ([Fraction::new(1.into(), 1)], Fraction::new(3.into(), 4));
        let (ctx, embedding) = (Context::default(), IntoBalls::integers(200));
        let steps = Steps::new(&operator, &point, &ctx).unwrap();
        let tail = Tail::new(&steps, &embedding, &ctx).unwrap();
        let summation = Summation::new(&steps, &embedding, &initial, 200);
        let sum = summation.run(5, &tail, &ctx).unwrap();
        assert!(sum.contains(&4.into()) && sum.rad() <= Mag::pow2(-5));
        assert!(sum.rad() > Mag::pow2(-20));
    }
}
