//! The sum of a sequence: which way to take, once convergence is proved.

use midrad::Complex;

use super::convergence::{Decay, decay};
use super::opening::{Goal, Opening};
use super::rewind::Rewound;
use super::rule::Rule;
use super::tail::TailBound;
use super::{Recurrence, generating, geometric};
use crate::accuracy::refine;
use crate::context::Context;
use crate::field::{Element, Polynomial};
use crate::initial::Value;
use crate::solve::{ConstantTerm, Powers};
use crate::{Answer, Expanded, Number, Options, Result};

/// A sequence that ends within so many terms is summed in exact arithmetic.
const FEW_TERMS: i64 = 1000;
/// The same, where a coefficient is outside Q(i).
const FEW_GENERAL_TERMS: i64 = 24;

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
        limit: Box<ConstantTerm>,
        surplus: Value,
        is_real: bool,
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
        self.require_no_parameter()?;
        Ok(self.expand_sum(0, options)?.constant())
    }

    /// The Laurent series of the [`sum`](Self::sum) in the parameter, up to and including this power.
    ///
    /// ```
    /// use holonomic::{Accuracy, Reader};
    ///
    /// // Σ 2^(−n)/(n + ε) is 1/ε + log 2 + ….
    /// let reader = Reader::default().with_parameter("eps")?;
    /// let series = reader.recurrence("a(n) = 2^(-n)/(n + eps)")?.expand_sum(1, Accuracy::Digits(20))?;
    /// assert!(series.value().coefficient(0).unwrap().to_string().starts_with("[0.69314718"));
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`sum`](Self::sum), which must converge for all small ε > 0, and as for an
    /// [`Expansion`](crate::Expansion) of the generating function's equation from 0 to 1.
    pub fn expand_sum(
        &self,
        through: i64,
        options: impl Into<Options>,
    ) -> Result<Answer<Expanded<Complex>>> {
        Powers::new(through, through)?;
        let ctx = Context::new(&options.into());
        let mut opening = Opening::new(self, Goal::Sum, &ctx)?;
        let rest = choose(&mut opening, self.parts.parameter.clone(), through, &ctx)?;
        let (mut head, window) = (
            opening.value(opening.shares.iter().map(|c| &c.goal))?,
            window(&opening)?,
        );
        let (mut lowest, mut inexact) = (0, false);
        if let Rest::Generating { limit, surplus, .. } = &rest {
            head =
                Value::combination([(Element::one(), head), (Element::from(-1), surplus.clone())])?;
            (lowest, inexact) = (limit.powers().lowest, limit.is_inexact());
        }
        let head = head.through(through)?;
        let powers = Powers::new(lowest.min(head.start), through)?;
        let numbers = || window.iter().filter_map(|term| term.number().ok());
        inexact |= !numbers().chain(&head.coefficients).all(Number::is_exact);

        let balls = refine(&ctx, 16, inexact, |prec| {
            let balls = || {
                numbers()
                    .map(|term| term.ball(prec + 48, &ctx))
                    .collect::<Result<Vec<_>>>()
            };
            let rest = match &rest {
                Rest::Nothing => Vec::new(),
                Rest::FirstOrder { vanishes, tail } => {
                    let sum = geometric::first_order(
                        opening.rational_rule(),
                        opening.next,
                        *vanishes,
                        tail.as_ref(),
                        prec,
                        &ctx,
                    )?;
                    vec![balls()?[0].mul_real(&sum, prec + 1024)]
                }
                Rest::AnyOrder(tail) => vec![geometric::any_order(
                    opening.rational_rule(),
                    opening.next,
                    &balls()?,
                    tail,
                    prec,
                    &ctx,
                )?],
                // The limit at 1 exists, so it is the constant term of the expansion there.
                Rest::Generating { limit, is_real, .. } => {
                    let real_part = |sum: Complex| {
                        if *is_real {
                            sum.into_parts().0.into()
                        } else {
                            sum
                        }
                    };
                    limit
                        .balls(prec, &ctx)?
                        .into_iter()
                        .map(real_part)
                        .collect()
                }
            };
            let mut sums = head.balls(powers.lowest, powers.count, prec, &ctx)?;
            for (sum, rest) in sums
                .iter_mut()
                .skip((lowest - powers.lowest) as usize)
                .zip(rest)
            {
                *sum = rest.add(sum, prec + 1024);
            }
            Ok(sums)
        })?;
        Ok(ctx.answer(Expanded::new(powers.lowest, balls)))
    }
}

/// The last r terms of an opening.
fn window(opening: &Opening) -> Result<Vec<Value>> {
    (0..opening.rule.order())
        .map(|j| opening.value(opening.shares.iter().map(|c| &c.window[j])))
        .collect()
}

fn choose(
    opening: &mut Opening,
    parameter: Option<String>,
    last: i64,
    ctx: &Context,
) -> Result<Rest> {
    opening.value(opening.shares.iter().map(|c| &c.goal))?;
    let is_homogeneous = opening.rule.right_side.is_zero();
    if opening.has_ended() || (is_homogeneous && opening.rule.coefficients[0].is_zero()) {
        return Ok(Rest::Nothing);
    }
    let terms = window(opening)?;
    let decay = decay(&opening.rule, &terms, ctx);
    if decay.is_err() && is_homogeneous && terms.iter().all(Value::is_zero) {
        return Ok(Rest::Nothing);
    }
    // The product trees take a rational rule, and terms that are numbers.
    let integral = opening
        .integral
        .clone()
        .filter(|_| terms.iter().all(|term| term.number().is_ok()));
    let is_hypergeometric = is_homogeneous
        && integral
            .as_ref()
            .is_some_and(|rule| rule.order() == 1 && rule.is_real());
    let limit = match &opening.integral {
        None if decay.is_ok() => opening.next + FEW_GENERAL_TERMS,
        Some(_) if is_hypergeometric || decay == Ok(Decay::Geometric) => opening.next + FEW_TERMS,
        _ => i64::MAX,
    };
    if opening.ends_before(limit, ctx)? {
        return Ok(Rest::Nothing);
    }
    let tail = integral
        .as_ref()
        .filter(|_| decay == Ok(Decay::Geometric))
        .and_then(|rule| TailBound::new(rule, opening.next));
    let vanishes = match is_homogeneous && opening.rule.order() == 1 {
        true => opening.possible_ends(ctx)?.first().copied(),
        false => None,
    };
    if is_hypergeometric && (vanishes.is_some() || tail.is_some()) {
        return Ok(Rest::FirstOrder { vanishes, tail });
    }
    if decay.is_err()
        && let Some(end) = vanishes
    {
        opening.skip_to(end + 1, ctx)?;
        return Ok(Rest::Nothing);
    }
    decay?;
    if let Some(tail) = tail {
        return Ok(Rest::AnyOrder(tail));
    }
    let (rule, window, surplus) = restarted(opening, integral.as_ref(), ctx)?;
    let limit = generating::equation(&rule, &window, parameter, ctx)
        .and_then(|equation| ConstantTerm::new(&equation, 1.into(), last, ctx))
        .map_err(|error| error.within("the generating function, whose value at 1 is the sum"))?;
    // The conjugate sequence then has the same rule, and the same coordinates as far as they matter.
    let is_real = limit.has_real_coordinates() && rule.polynomials().all(Polynomial::is_real);
    Ok(Rest::Generating {
        limit: Box::new(limit),
        surplus,
        is_real,
    })
}

/// The rule and the first r terms of a series that is counted from 0, and by how much its sum
/// exceeds that of the terms after the opening.
fn restarted(
    opening: &Opening,
    integral: Option<&Rule>,
    ctx: &Context,
) -> Result<(Rule<Polynomial>, Vec<Value>, Value)> {
    let window = window(opening)?;
    let Some(rule) = integral else {
        let surplus = Value::combination(window.iter().map(|term| (Element::one(), term.clone())))?;
        return Ok((
            opening.rule.shifted(opening.next - window.len() as i64),
            window,
            surplus,
        ));
    };
    let window = window
        .iter()
        .map(|term| term.number().cloned())
        .collect::<Result<_>>()?;
    let Rewound {
        rule,
        window,
        surplus,
    } = Rewound::new(rule, opening.next, window, ctx)?;
    Ok((
        rule.general(),
        window.into_iter().map(Value::from).collect(),
        surplus.into(),
    ))
}
