//! The constant term of a solution's expansion at a point, for callers that raise the precision
//! themselves.

use midrad::Complex;

use super::endpoint::Ending;
use super::journey::Journey;
use super::{Powers, guard_bits};
use crate::context::Context;
use crate::{Equation, Number, Result};

pub(crate) struct ConstantTerm {
    journey: Journey,
    guard: u64,
}

impl ConstantTerm {
    /// At the end of the segment from the equation's start, through a power of the parameter.
    pub fn new(equation: &Equation, point: Number, last: i64, ctx: &Context) -> Result<Self> {
        let ending = Ending::new(equation, 0, true);
        let journey = Journey::with_ending(
            equation,
            &[equation.start(), point],
            ending,
            (last, false),
            ctx,
        )?;
        let guard = guard_bits(&journey.atlas, &journey.path, ctx)?;
        Ok(Self { journey, guard })
    }

    pub fn powers(&self) -> Powers {
        self.journey.powers
    }

    pub fn is_inexact(&self) -> bool {
        self.journey.is_inexact()
    }

    pub fn has_real_coordinates(&self) -> bool {
        self.journey.data().all(|number| number.rough().is_real())
    }

    /// The coefficients of the [`powers`](Self::powers), at a working precision.
    pub fn balls(&self, prec: u64, ctx: &Context) -> Result<Vec<Complex>> {
        self.journey.values(prec + self.guard, ctx)
    }
}
