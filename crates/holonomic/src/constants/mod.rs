//! Classical constants, each from the fastest known series.

mod euler;
mod series;
#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;

use midrad::{Complex, Real};

use crate::accuracy::refine;
use crate::context::Context;
use crate::{Answer, Error, Options, Result};

/// A constant that this crate computes to any accuracy.
///
/// ```
/// use holonomic::{Accuracy, Constant};
///
/// let apery = "zeta3".parse::<Constant>()?.eval(Accuracy::Digits(1000))?;
/// assert!(apery.value().to_string().starts_with("[1.2020569031"));
/// # Ok::<(), holonomic::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// π, named `pi`.
    Pi,
    /// The base of the natural logarithm, named `e`.
    E,
    /// The natural logarithm of 2, named `log2`.
    Log2,
    /// Apéry's constant ζ(3), named `zeta3`.
    Zeta3,
    /// Catalan's constant, named `catalan`.
    Catalan,
    /// Euler's constant γ, named `euler_gamma`.
    EulerGamma,
}

const NAMES: [(Constant, &str); 6] = [
    (Constant::Pi, "pi"),
    (Constant::E, "e"),
    (Constant::Log2, "log2"),
    (Constant::Zeta3, "zeta3"),
    (Constant::Catalan, "catalan"),
    (Constant::EulerGamma, "euler_gamma"),
];

impl Constant {
    /// A real ball that contains the constant, as narrow as asked.
    ///
    /// # Errors
    ///
    /// If the accuracy would need more memory than allowed, or the work is cancelled.
    pub fn eval(self, options: impl Into<Options>) -> Result<Answer<Complex>> {
        let ctx = Context::new(&options.into());
        let mut balls = refine(&ctx, 0, false, |prec| {
            Ok(vec![self.ball(prec, &ctx)?.into()])
        })?;
        Ok(ctx.answer(balls.remove(0)))
    }

    /// The constant to about `prec` bits.
    pub(crate) fn ball(self, prec: u64, ctx: &Context) -> Result<Real> {
        match self {
            Self::Pi => series::pi(prec, ctx),
            Self::E => series::E.value(prec, ctx),
            Self::Log2 => series::LOG2.value(prec, ctx),
            Self::Zeta3 => series::ZETA3.value(prec, ctx),
            Self::Catalan => series::CATALAN.value(prec, ctx),
            Self::EulerGamma => euler::gamma(prec, ctx),
        }
    }
}

impl FromStr for Constant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = NAMES
            .iter()
            .find(|(_, name)| name.eq_ignore_ascii_case(text.trim()));
        named.map(|&(constant, _)| constant).ok_or_else(|| {
            let names = NAMES.map(|(_, name)| name).join(", ");
            Error::invalid(format!("unknown constant; the names are {names}")).at(0..text.len())
        })
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}
