//! What users ask of an equation: values, transition matrices, monodromy and local data.

mod basis;
mod conditions;
mod constant_term;
mod endpoint;
mod evaluate;
mod expansion;
mod formal;
mod journey;
mod monodromy;
mod pieces;
mod polynomial;
mod samples;
mod spanning_tree;
mod stokes;

pub use basis::{Exponent, LocalSolution, LocalTerm, Monomial, PointKind, SingularPoint};
pub(crate) use constant_term::ConstantTerm;
pub use evaluate::Evaluation;
pub use expansion::{Expanded, Expansion};
pub use monodromy::Loop;
pub use samples::Sample;
pub use stokes::Stokes;

use crate::context::Context;
use crate::field::Vector;
use crate::initial::{Initial, Value};
use crate::local::Atlas;
use crate::matrices::{MatrixSeries, apply, apply_right, lowest_power, transposed};
use crate::{Equation, Error, Number, Options, Result};

/// The most powers of the parameter in a result, and in the work for it.
const EXPANSION_LIMIT: i64 = 1000;

impl Equation {
    /// A context that starts with the notes on the equation's text.
    fn context(&self, options: impl Into<Options>) -> Context {
        let ctx = Context::new(&options.into());
        self.notes.iter().for_each(|note| ctx.note(note.clone()));
        ctx
    }

    /// A factor common to all the coefficients is divided out, since no solution is singular there.
    pub(crate) fn atlas(&self, ctx: &Context) -> Result<Atlas> {
        Atlas::new(&self.form.without_common_factor(), self.marking, ctx)
    }

    fn require_homogeneous(&self) -> Result<()> {
        match self.form.is_homogeneous() {
            true => Ok(()),
            false => Err(Error::invalid(
                "a right side is for `eval` only: the solutions of such an equation have no basis",
            )),
        }
    }

    /// The name of the parameter, if the coefficients or the initial values may depend on it.
    fn used_parameter(&self) -> Option<&str> {
        let is_series = |value: &Value| matches!(value, Value::Series(_));
        let is_used = match &self.initial {
            Initial::Coordinates(values) => values.iter().any(is_series),
            Initial::Conditions { derivatives, .. } => {
                derivatives.iter().any(|(_, value)| is_series(value))
            }
            Initial::Like(_) => true,
            Initial::None => false,
        };
        self.parameter()
            .filter(|_| is_used || self.form.has_parameter())
    }

    pub(crate) fn require_no_parameter(&self) -> Result<()> {
        match self.used_parameter() {
            Some(name) => Err(Error::invalid(format!(
                "the problem depends on the parameter {name}; expand it in {name}, or give that a value"
            ))),
            None => Ok(()),
        }
    }
}

/// The exact change between the frame in which paths run and the user's coordinates at a point.
struct Frame(Option<[Vec<Vector<usize>>; 2]>);

impl Frame {
    fn at(atlas: &Atlas, point: &Number, ctx: &Context) -> Result<Self> {
        if !atlas.has_parameter {
            return Ok(Self(None));
        }
        let chart = atlas.chart(point, ctx)?;
        Ok(Self(chart.frame(chart.operator)))
    }

    /// The lowest power of ε in the change to the user's coordinates, and in that from them.
    fn lowest_powers(&self) -> Result<[i64; 2]> {
        self.0.as_ref().map_or(Ok([0, 0]), |[to, from]| {
            Ok([lowest_power(to)?, lowest_power(from)?])
        })
    }

    /// Columns in the frame of the paths, in the user's coordinates.
    fn arriving(&self, columns: MatrixSeries, prec: u64, ctx: &Context) -> Result<MatrixSeries> {
        match &self.0 {
            Some([to_user, _]) => apply(to_user, &columns, prec + 32, ctx),
            None => Ok(columns),
        }
    }

    /// A matrix that acts on the frame of the paths, as one that acts on the user's coordinates.
    fn leaving(&self, matrix: MatrixSeries, prec: u64, ctx: &Context) -> Result<MatrixSeries> {
        match &self.0 {
            Some([_, from_user]) => apply_right(
                &matrix,
                &transposed(from_user, from_user.len()),
                prec + 32,
                ctx,
            ),
            None => Ok(matrix),
        }
    }
}

/// The powers of ε in a result.
#[derive(Clone, Copy)]
pub(crate) struct Powers {
    pub lowest: i64,
    pub count: usize,
}

impl Powers {
    /// For a result that has no power below `lowest`, through the power `last`.
    pub fn new(lowest: i64, last: i64) -> Result<Self> {
        let lowest = lowest.min(last);
        if last.abs() > EXPANSION_LIMIT || last - lowest > EXPANSION_LIMIT {
            return Err(Error::limit(format!(
                "the expansion is past the limit of {EXPANSION_LIMIT} powers of the parameter"
            )));
        }
        Ok(Self {
            lowest,
            count: (last - lowest + 1) as usize,
        })
    }

    fn entries(self, series: MatrixSeries) -> Vec<midrad::Complex> {
        series.window(self.lowest, self.count).into_entries()
    }
}

/// Refuses an end of a path that is irregular and in a singular direction, if no side is chosen and
/// a solution in one of these places depends on it. The vertices are listed from that end.
fn require_side<'a>(
    atlas: &Atlas,
    mut vertices: impl Iterator<Item = &'a Number>,
    is_present: impl Fn(usize) -> bool,
    ctx: &Context,
) -> Result<()> {
    if let Some(end) = vertices.next()
        && let Some(point) = atlas.irregular_at(end, ctx)?
        && let Some((heading, _)) = point.heading(end, vertices)
    {
        let matters =
            |[_, larger]: [usize; 2]| point.packets[larger].places.clone().any(&is_present);
        point
            .sector_along(&heading, true, ctx)?
            .require_side(point, matters, ctx)?;
    }
    Ok(())
}

/// A first guess at the bits that a continuation loses.
///
/// The j-th coordinate near a singular point at distance ρ is about ρ^-j times the first.
fn guard_bits(atlas: &Atlas, path: &[Number], ctx: &Context) -> Result<u64> {
    let size = if atlas.is_system() {
        atlas.size().min(16)
    } else {
        atlas.size()
    };
    let mut bits = 2.0 * (size + atlas.orders() - 1) as f64
        + (ctx.options().accuracy.bits() / 200.0).min(400.0);
    for point in [path.first(), path.last()]
        .into_iter()
        .flatten()
        .filter(|point| point.is_exact())
    {
        let radius = atlas.radius(point, atlas.locate(point, ctx)?, ctx)?;
        if radius.is_finite() {
            bits += 0.9 * (atlas.order() - 1) as f64 * radius.log2().abs();
        }
    }
    Ok(bits as u64)
}

fn empty_path() -> Error {
    Error::invalid("the path is empty; it needs a start")
}
