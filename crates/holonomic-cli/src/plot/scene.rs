//! What there is to draw in the plane.

use holonomic::{Accuracy, Complex, Loop, Mag, Number, Real, Step};

use crate::failure::Result;
use crate::outcome::{Finding, Setting};

/// Vertices are placed to this many digits, which is how far a picture can be magnified.
const VERTEX_DIGITS: u64 = 150;

pub struct Scene<'a> {
    pub variable: &'a str,
    /// With loops, in their order.
    pub singular: Vec<Complex>,
    /// The vertices that the user gave.
    pub path: Vec<Complex>,
    pub loops: Vec<Vec<Complex>>,
    pub steps: &'a [Step],
}

impl<'a> Scene<'a> {
    pub fn new(setting: &'a Setting, finding: &Finding, steps: &'a [Step]) -> Result<Self> {
        let (singular, loops) = match finding {
            Finding::Series(_, terms) => return Self::new(setting, &terms[0].1, steps),
            Finding::Loops(loops) => (
                loops.iter().map(Loop::singularity).cloned().collect(),
                &loops[..],
            ),
            _ => (setting.equation.singular_positions()?, &[][..]),
        };
        let (path, loops) = (
            placed(&setting.path, &singular)?,
            loops.iter().map(|own| placed(own.path(), &singular)),
        );
        Ok(Self {
            variable: setting.equation.variable(),
            loops: loops.collect::<Result<_>>()?,
            singular,
            path,
            steps,
        })
    }

    /// The points that a reader must be able to tell apart.
    pub fn landmarks(&self) -> impl Iterator<Item = &Complex> {
        self.singular.iter().chain(&self.path)
    }
}

/// A ray to infinity is drawn until it is well outside all the other points.
fn placed(vertices: &[Number], singular: &[Complex]) -> Result<Vec<Complex>> {
    let place = |vertex: &Number| {
        Ok(vertex
            .eval(Accuracy::Significant(VERTEX_DIGITS))?
            .into_value())
    };
    let finite = vertices
        .iter()
        .filter(|vertex| vertex.direction_to_infinity().is_none());
    let mut placed: Vec<Complex> = finite.map(place).collect::<Result<_>>()?;
    let reach = placed
        .iter()
        .chain(singular)
        .map(Complex::abs_upper)
        .fold(Mag::ONE, Mag::max);
    for (at, vertex) in vertices.iter().enumerate() {
        if let Some(direction) = vertex.direction_to_infinity() {
            let direction = place(direction)?;
            let length = Real::from(reach * Mag::from_u64(3) / direction.abs_lower());
            let start = if at == 0 {
                placed.first()
            } else {
                placed.last()
            }
            .cloned()
            .unwrap_or_default();
            placed.insert(at, start.add(&direction.mul_real(&length, 64), 64));
        }
    }
    Ok(placed)
}
