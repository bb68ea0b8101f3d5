//! What users ask of an equation: values, transition matrices, monodromy and local data.

mod basis;
mod endpoint;
mod evaluate;
mod monodromy;
mod samples;
mod spanning_tree;

pub use basis::{Exponent, LocalSolution, LocalTerm, Monomial, PointKind, SingularPoint};
pub use evaluate::Evaluation;
pub use monodromy::Loop;
pub use samples::Sample;

use crate::context::Context;
use crate::equation::Form;
use crate::local::Operator;
use crate::{Equation, Error, Number, Options, Result};

impl Equation {
    /// A context that starts with the notes on the equation's text.
    fn context(&self, options: impl Into<Options>) -> Context {
        let ctx = Context::new(&options.into());
        self.notes.iter().for_each(|note| ctx.note(note.clone()));
        ctx
    }

    fn require_homogeneous(&self) -> Result<()> {
        match &self.form {
            Form::Scalar { right_side, .. } if !right_side.is_zero() => Err(Error::invalid(
                "a right side is for `eval` only: the solutions of such an equation have no basis",
            )),
            _ => Ok(()),
        }
    }
}

/// A first guess at the bits that a continuation loses.
///
/// The j-th coordinate near a singular point at distance ρ is about ρ^-j times the first.
fn guard_bits(operator: &Operator, path: &[Number], ctx: &Context) -> Result<u64> {
    let mut bits =
        2.0 * operator.size() as f64 + (ctx.options().accuracy.bits() / 200.0).min(400.0);
    for point in [path.first(), path.last()]
        .into_iter()
        .flatten()
        .filter(|point| point.is_exact())
    {
        let radius = operator.radius(point, operator.locate(point, ctx)?, ctx)?;
        if radius.is_finite() {
            bits += 0.9 * (operator.order() - 1) as f64 * radius.log2().abs();
        }
    }
    Ok(bits as u64)
}
