//! The sum of a sequence: which way to take, once convergence is proved.

use midrad::Complex;

use super::convergence::{Decay, decay};
use super::generating::Generating;
use super::relation::roots_from;
use super::tail::TailBound;
use super::walk::{Goal, Walk};
use super::{Recurrence, geometric};
use crate::accuracy::refine;
use crate::context::Context;
use crate::{Answer, Number, Options, Result};

/// A sequence that ends within so many terms is summed in exact arithmetic.
const FEW_TERMS: i64 = 1000;

/// How to sum the terms that a walk has not reached.
enum Rest {
    Nothing,
    FirstOrder {
        vanishes: Option<i64>,
        tail: Option<TailBound>,
    },
    AnyOrder(TailBound),
    Generating(Generating),
}

impl Recurrence {
    /// The sum of the sequence from its first given index, as a ball as narrow as asked.
    ///
    /// Convergence is proved first. It is decided exactly for order 1 without a right side. For a
    /// higher order the sequence must end, or all characteristic roots lie inside the unit circle.
    ///
    /// # Errors
    ///
    /// [`Divergent`](crate::ErrorKind::Divergent) if the sum diverges or cannot be proved not to.
    /// Also if the given values contradict the recurrence or leave a term open, or a limit is passed.
    pub fn sum(&self, options: impl Into<Options>) -> Result<Answer<Complex>> {
        let ctx = Context::new(&options.into());
        let mut walk = Walk::new(self, Goal::Sum, &ctx)?;
        let rest = choose(&mut walk, &ctx)?;
        let (mut head, window) = (
            walk.number(walk.columns.iter().map(|c| &c.goal))?,
            window(&walk)?,
        );
        if let Rest::Generating(generating) = &rest {
            head = head.sub(&generating.surplus);
        }
        let inexact = self.parts.values.iter().any(|(_, value)| !value.is_exact())
            || self
                .parts
                .forcing
                .iter()
                .any(|(_, kernel)| !kernel.is_exact());
        let (relation, next) = (&walk.relation, walk.next);
        let mut balls = refine(&ctx, 16, inexact, |prec| {
            let balls = || {
                window
                    .iter()
                    .map(|term| term.ball(prec + 48, &ctx))
                    .collect::<Result<Vec<_>>>()
            };
            let rest = match &rest {
                Rest::Nothing => Complex::zero(),
                Rest::FirstOrder { vanishes, tail } => {
                    let sum = geometric::first_order(
                        relation,
                        next,
                        *vanishes,
                        tail.as_ref(),
                        prec,
                        &ctx,
                    )?;
                    balls()?[0].mul_real(&sum, prec + 1024)
                }
                Rest::AnyOrder(tail) => {
                    geometric::any_order(relation, next, &balls()?, tail, prec, &ctx)?
                }
                // The limit at 1 exists, so it is the constant term of the expansion there.
                Rest::Generating(Generating { equation, .. }) => {
                    let limit = equation.constant_term(1.into(), prec, &ctx)?;
                    let is_real = relation.is_real() && balls()?.iter().all(Complex::is_real);
                    if is_real {
                        limit.into_parts().0.into()
                    } else {
                        limit
                    }
                }
            };
            Ok(vec![rest.add(&head.ball(prec, &ctx)?, prec + 1024)])
        })?;
        Ok(ctx.answer(balls.remove(0)))
    }
}

/// The last r terms of a walk.
fn window(walk: &Walk) -> Result<Vec<Number>> {
    (0..walk.relation.order())
        .map(|j| walk.number(walk.columns.iter().map(|c| &c.window[j])))
        .collect()
}

fn choose(walk: &mut Walk, ctx: &Context) -> Result<Rest> {
    walk.number(walk.columns.iter().map(|c| &c.goal))?;
    if walk.has_ended()
        || (walk.relation.right_side.is_zero() && walk.relation.coefficients[0].is_zero())
    {
        return Ok(Rest::Nothing);
    }
    let relation = walk.relation.clone();
    let is_homogeneous = relation.right_side.is_zero();
    let is_hypergeometric = is_homogeneous && relation.order() == 1 && relation.is_real();
    let decay = decay(&relation);

    let is_cheap = is_hypergeometric || decay == Ok(Decay::Geometric);
    let limit = if is_cheap {
        walk.next + FEW_TERMS
    } else {
        i64::MAX
    };
    if walk.ends_before(limit, ctx)? {
        return Ok(Rest::Nothing);
    }
    let tail = (decay == Ok(Decay::Geometric))
        .then(|| TailBound::new(&relation, walk.next))
        .flatten();
    let vanishes = roots_from(&relation.coefficients[0], walk.next)
        .next()
        .filter(|_| is_homogeneous);
    if is_hypergeometric && (vanishes.is_some() || tail.is_some()) {
        return Ok(Rest::FirstOrder { vanishes, tail });
    }
    if relation.order() == 1
        && decay.is_err()
        && let Some(end) = vanishes
    {
        walk.skip_to(end + 1, ctx)?;
        return Ok(Rest::Nothing);
    }
    decay?;
    Ok(match tail {
        Some(tail) => Rest::AnyOrder(tail),
        None => Rest::Generating(Generating::new(&relation, walk.next, window(walk)?, ctx)?),
    })
}
