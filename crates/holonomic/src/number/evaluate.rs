//! Balls around a number.

use std::sync::{Mutex, OnceLock, PoisonError};

use midrad::{Complex, Mag, Real};

use super::Number;
use super::node::Kind;
use crate::context::Context;
use crate::elementary::{self, on_grid};
use crate::exact::Scalar;
use crate::{Algorithm, Error, Result};

/// The precision of the enclosure that every node keeps.
pub(super) const ROUGH_BITS: u64 = 64;
/// Cancellation may raise the working precision by this much beyond a multiple of what was asked.
const MAX_EXTRA_BITS: u64 = 1 << 22;
const BYTES_PER_BIT: f64 = 2.0;

type CachedBall = ((u64, Algorithm), Complex);

/// What a node remembers. A value is reused only at the very precision it was computed for.
#[derive(Default)]
pub(super) struct Memo {
    values: Mutex<Vec<CachedBall>>,
    proved_real: OnceLock<bool>,
}

impl Memo {
    fn get(&self, prec: u64, ctx: &Context) -> Option<Complex> {
        let values = self.values.lock().unwrap_or_else(PoisonError::into_inner);
        values
            .iter()
            .find(|entry| entry.0 == (prec, ctx.algorithm()))
            .map(|entry| entry.1.clone())
    }

    fn put(&self, prec: u64, ctx: &Context, value: &Complex) {
        let mut values = self.values.lock().unwrap_or_else(PoisonError::into_inner);
        // Keep one long value, and a few much shorter ones.
        values.retain(|((other, _), _)| 2 * prec.min(*other) <= prec.max(*other));
        values.push(((prec, ctx.algorithm()), value.clone()));
    }
}

impl Kind {
    /// The operation on `values`, which enclose the `operands`.
    pub(super) fn apply(
        &self,
        operands: &[Number],
        values: &[&Complex],
        prec: u64,
        ctx: &Context,
    ) -> Result<Complex> {
        let scalar = operands.first().and_then(Number::as_scalar);
        Ok(match self {
            Self::Scalar(value) => value.to_ball(prec),
            Self::Ball => Complex::indeterminate(),
            Self::Constant(constant) => elementary::constant(*constant, prec, ctx)?.into(),
            Self::Gamma(x) => elementary::gamma(x, prec, ctx)?.into(),
            Self::Root(family, index) => family.refine(*index, prec)?,
            Self::Affine(map) => {
                let (numerator, denominator) = map.0.to_fraction();
                let product = values[0]
                    .mul(&numerator.into(), prec)
                    .div_real(&denominator.into(), prec);
                product.add(&map.1.to_ball(prec), prec)
            }
            Self::Polynomial(poly) => poly.eval_ball(values[0], prec),
            Self::Add => values[0].add(values[1], prec),
            Self::Mul => values[0].mul(values[1], prec),
            Self::Div => values[0].div(values[1], prec),
            Self::Dot => values.chunks(2).fold(Complex::zero(), |sum, pair| {
                sum.add(&pair[0].mul(pair[1], prec), prec)
            }),
            Self::Conj => values[0].conj(),
            Self::Re => values[0].re().clone().into(),
            Self::Im => values[0].im().clone().into(),
            Self::Power(n) => values[0].pow(*n, prec),
            Self::Radical(order) => elementary::root(values[0], *order, prec, ctx)?,
            Self::Exp => scalar.map_or_else(
                || elementary::exp(values[0], prec, ctx),
                |x| elementary::exp_scalar(x, prec, ctx),
            )?,
            Self::Log => scalar.map_or_else(
                || elementary::log(values[0], prec, ctx),
                |x| elementary::log_scalar(x, prec, ctx),
            )?,
            Self::Trigonometric(function) => function.ball(values[0], prec, ctx)?,
            Self::ComplexGamma => elementary::complex_gamma(values[0], prec, ctx)?,
            Self::Polygamma(k) => match scalar.filter(|x| x.bits() < prec).map(Scalar::to_fraction)
            {
                Some((top, bottom)) => elementary::polygamma(*k, &top.into(), &bottom, prec, ctx)?,
                None => elementary::polygamma(*k, values[0], &1.into(), prec, ctx)?,
            },
            Self::Zeta(n) => elementary::zeta(*n, prec, ctx)?.into(),
        })
    }

    /// Whether the node's values are worth keeping. The context keeps those of constants.
    fn is_costly(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Gamma(_) => false,
            Self::Root(..) | Self::Radical(_) => true,
            _ => self.is_transcendental(),
        }
    }
}

impl Number {
    /// A ball with about `prec` good bits, or of radius 2^-`prec` if it holds 0. It is exactly real
    /// if the number is proved real, and does not depend on earlier calls.
    pub(crate) fn ball(&self, prec: u64, ctx: &Context) -> Result<Complex> {
        match &self.0.kind {
            Kind::Scalar(value) => Ok(value.to_ball(prec + 2)),
            _ => Ok(Self::balls(std::slice::from_ref(self), prec, ctx)?.swap_remove(0)),
        }
    }

    /// The [`ball`](Self::ball) of each number. What their formulas share is evaluated once.
    pub(crate) fn balls(numbers: &[Self], prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        let lacking = |ball: &Complex| {
            let size = if ball.contains_zero() {
                Mag::ONE
            } else {
                ball.abs_lower()
            };
            (ball.rad() / size)
                .exponent()
                .saturating_add(prec as i64)
                .max(0) as u64
        };
        let mut balls: Vec<_> = numbers.iter().map(|x| x.rough().clone()).collect();
        // The positions of the balls that are still too wide, each with its last radius.
        let mut open = Vec::new();
        for (k, (number, ball)) in numbers.iter().zip(&mut balls).enumerate() {
            match &number.0.kind {
                Kind::Scalar(value) => *ball = value.to_ball(prec + 2),
                Kind::Ball => *ball = ball.round(prec + 2),
                _ if lacking(ball) > 0 || ball.contains_zero() => open.push((k, Mag::INFINITY)),
                _ => {}
            }
        }
        let mut work = prec + 32;
        while !open.is_empty() {
            if work > 4 * prec + MAX_EXTRA_BITS {
                return Err(Error::limit(
                    "the number is too large, or loses too many digits to cancellation",
                ));
            }
            ctx.require_memory(
                (work * open.len() as u64) as f64 * BYTES_PER_BIT,
                "this number",
            )?;
            work = on_grid(work);
            let values = Self::enclosures(open.iter().map(|&(k, _)| &numbers[k]), work, ctx)?;
            let mut raise = 0;
            for ((k, previous), ball) in std::mem::take(&mut open).into_iter().zip(values) {
                let stalled = ball.rad().mul_2exp(1) >= previous
                    && (ball.is_finite() || work > 2 * prec + 4096);
                if lacking(&ball) > 0 && (numbers[k].is_exact() || !stalled) {
                    let known = ball.is_finite() && !ball.abs_lower().is_zero();
                    raise = raise.max(if known { lacking(&ball) + 32 } else { work });
                    open.push((k, ball.rad()));
                }
                balls[k] = ball;
            }
            work += raise;
        }
        let finished = numbers.iter().zip(balls).map(|(number, ball)| {
            let ball = ball.into_rounded(prec + 8);
            let unsure = number.0.algebraic && ball.im().sign().is_none();
            if unsure && number.is_proved_real() {
                ball.into_parts().0.into()
            } else {
                ball
            }
        });
        Ok(finished.collect())
    }

    /// The formula evaluated at the working precision `prec`.
    pub(crate) fn enclosure(&self, prec: u64, ctx: &Context) -> Result<Complex> {
        Ok(Self::enclosures([self], prec, ctx)?.swap_remove(0))
    }

    fn enclosures<'a>(
        numbers: impl IntoIterator<Item = &'a Self>,
        prec: u64,
        ctx: &Context,
    ) -> Result<Vec<Complex>> {
        let (steps, places) = Self::shared_steps(numbers, |number| &number.0.operands);
        let mut uses = vec![0_usize; steps.len()];
        let inputs = steps.iter().flat_map(|step| &step.inputs);
        inputs.chain(&places).for_each(|&k| uses[k] += 1);
        // A value is given up at its last use.
        let mut release = |values: &mut [Complex], k: usize| {
            uses[k] -= 1;
            (uses[k] == 0).then(|| std::mem::take(&mut values[k]))
        };
        let mut values: Vec<Complex> = Vec::with_capacity(steps.len());
        for step in &steps {
            ctx.monitor().check()?;
            let inputs: Vec<_> = step.inputs.iter().map(|&k| &values[k]).collect();
            let value = step.number.node_value(&inputs, prec, ctx)?;
            step.inputs
                .iter()
                .for_each(|&k| drop(release(&mut values, k)));
            values.push(value);
        }
        let result = |&k: &usize| release(&mut values, k).unwrap_or_else(|| values[k].clone());
        Ok(places.iter().map(result).collect())
    }

    fn node_value(&self, inputs: &[&Complex], prec: u64, ctx: &Context) -> Result<Complex> {
        let node = &self.0;
        if node.kind == Kind::Ball {
            return Ok(node.rough.clone());
        }
        if let Some(value) = node.memo.get(prec, ctx) {
            return Ok(value);
        }
        let (re, im) = node
            .kind
            .apply(&node.operands, inputs, prec, ctx)?
            .into_parts();
        let value = Complex::new(
            re,
            if node.rough.is_real() {
                Real::zero()
            } else {
                im
            },
        );
        if node.kind.is_costly() {
            node.memo.put(prec, ctx, &value);
        }
        Ok(value)
    }

    /// Whether the number is proved real. The proof is tried once, without a lock.
    pub(super) fn is_proved_real(&self) -> bool {
        let known = &self.0.memo.proved_real;
        known.get().copied().unwrap_or_else(|| {
            let real = self.im().is_zero() == Some(true);
            *known.get_or_init(|| real)
        })
    }
}
