//! The sum of a sequence: which way to take, once convergence is proved.

use midrad::Complex;

use super::convergence::{Decay, decay};
use super::opening::{Goal, Opening};
use super::rewind::Rewound;
use super::rule::roots_from;
use super::tail::TailBound;
use super::{Recurrence, generating, geometric};
use crate::accuracy::refine;
use crate::context::Context;
use crate::{Answer, Equation, Number, Options, Result};

/// A sequence that ends within so many terms is summed in exact arithmetic.
const FEW_TERMS: i64 = 1000;

/// How to sum the terms that come after the opening.
enum Rest {
    Nothing,
    FirstOrder {
        vanishes: Option<i64>,
        tail: Option<TailBound>,
    },
    AnyOrder(TailBound),
    /// The limit at 1 of the solution, less the surplus.
    Generating {
        equation: Equation,
        surplus: Number,
    },
}

impl Recurrence {
    /// The sum of the sequence from its first given index, as a ball as narrow as asked.
    ///
    /// Convergence is proved first. It is decided exactly for order 1 without a right side.
    /// Otherwise the sequence must end, or the sum of every solution must converge, with terms that
    /// fall geometrically or like a power of the index.
    ///
    /// # Errors
    ///
    /// [`Divergent`](crate::ErrorKind::Divergent) if the sum diverges or cannot be proved not to.
    /// Also if the given values contradict the recurrence or leave a term open, or a limit is passed.
    pub fn sum(&self, options: impl Into<Options>) -> Result<Answer<Complex>> {
        let ctx = Context::new(&options.into());
        let mut opening = Opening::new(self, Goal::Sum, &ctx)?;
        let rest = choose(&mut opening, &ctx)?;
        let (mut head, window) = (
            opening.number(opening.shares.iter().map(|c| &c.goal))?,
            window(&opening)?,
        );
        if let Rest::Generating { surplus, .. } = &rest {
            head = head.sub(surplus);
        }
        let inexact = self.parts.values.iter().any(|(_, value)| !value.is_exact())
            || self
                .parts
                .forcing
                .iter()
                .any(|(_, hyperterm)| !hyperterm.is_exact());
        let (rule, next) = (&opening.rule, opening.next);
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
                    let sum =
                        geometric::first_order(rule, next, *vanishes, tail.as_ref(), prec, &ctx)?;
                    balls()?[0].mul_real(&sum, prec + 1024)
                }
                Rest::AnyOrder(tail) => {
                    geometric::any_order(rule, next, &balls()?, tail, prec, &ctx)?
                }
                // The limit at 1 exists, so it is the constant term of the expansion there.
                Rest::Generating { equation, .. } => {
                    let limit = equation.constant_term(1.into(), prec, &ctx)?;
                    let is_real = rule.is_real() && balls()?.iter().all(Complex::is_real);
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

/// The last r terms of an opening.
fn window(opening: &Opening) -> Result<Vec<Number>> {
    (0..opening.rule.order())
        .map(|j| opening.number(opening.shares.iter().map(|c| &c.window[j])))
        .collect()
}

fn choose(opening: &mut Opening, ctx: &Context) -> Result<Rest> {
    opening.number(opening.shares.iter().map(|c| &c.goal))?;
    if opening.has_ended()
        || (opening.rule.right_side.is_zero() && opening.rule.coefficients[0].is_zero())
    {
        return Ok(Rest::Nothing);
    }
    let rule = opening.rule.clone();
    let is_homogeneous = rule.right_side.is_zero();
    let is_hypergeometric = is_homogeneous && rule.order() == 1 && rule.is_real();
    let terms = window(opening)?;
    let decay = decay(&rule, &terms);
    if decay.is_err() && is_homogeneous && terms.iter().all(|term| term.vanishes().is_proved()) {
        return Ok(Rest::Nothing);
    }

    let is_cheap = is_hypergeometric || decay == Ok(Decay::Geometric);
    let limit = if is_cheap {
        opening.next + FEW_TERMS
    } else {
        i64::MAX
    };
    if opening.ends_before(limit, ctx)? {
        return Ok(Rest::Nothing);
    }
    let tail = (decay == Ok(Decay::Geometric))
        .then(|| TailBound::new(&rule, opening.next))
        .flatten();
    let vanishes = roots_from(&rule.coefficients[0], opening.next)
        .next()
        .filter(|_| is_homogeneous);
    if is_hypergeometric && (vanishes.is_some() || tail.is_some()) {
        return Ok(Rest::FirstOrder { vanishes, tail });
    }
    if rule.order() == 1
        && decay.is_err()
        && let Some(end) = vanishes
    {
        opening.skip_to(end + 1, ctx)?;
        return Ok(Rest::Nothing);
    }
    decay?;
    Ok(match tail {
        Some(tail) => Rest::AnyOrder(tail),
        None => {
            let Rewound {
                rule,
                window,
                surplus,
            } = Rewound::new(&rule, opening.next, window(opening)?, ctx)?;
            Rest::Generating {
                equation: generating::equation(&rule, window, ctx)?,
                surplus,
            }
        }
    })
}
