//! What there is to draw in the plane.

use holonomic::{Accuracy, Complex, Loop, Number, Step};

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
            Finding::Loops(loops) => (
                loops.iter().map(Loop::singularity).cloned().collect(),
                &loops[..],
            ),
            _ => (setting.equation.singular_positions()?, &[][..]),
        };
        Ok(Self {
            variable: setting.equation.variable(),
            singular,
            path: placed(&setting.path)?,
            loops: loops
                .iter()
                .map(|own| placed(own.path()))
                .collect::<Result<_>>()?,
            steps,
        })
    }

    /// The points that a reader must be able to tell apart.
    pub fn landmarks(&self) -> impl Iterator<Item = &Complex> {
        self.singular.iter().chain(&self.path)
    }
}

fn placed(vertices: &[Number]) -> Result<Vec<Complex>> {
    let place = |vertex: &Number| {
        Ok(vertex
            .eval(Accuracy::Significant(VERTEX_DIGITS))?
            .into_value())
    };
    vertices.iter().map(place).collect()
}
