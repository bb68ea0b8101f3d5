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
    /// The places in the path of the points that only stand for infinity.
    pub infinite: Vec<usize>,
    pub loops: Vec<Vec<Complex>>,
    /// The singular directions, each as a segment.
    pub directions: Vec<[Complex; 2]>,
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
        let vertices = if matches!(finding, Finding::Stokes(_)) {
            &[]
        } else {
            &setting.path[..]
        };
        let (path, loops) = (
            placed(vertices, &singular)?,
            loops.iter().map(|own| placed(own.path(), &singular)),
        );
        let (mut ends, mut directions) = (Vec::from_iter(setting.path.first()), Vec::new());
        ends.extend(setting.path.iter().skip(1).next_back());
        ends.dedup_by(|a, b| is_infinite(a) && is_infinite(b));
        for end in ends {
            // The picture is worth having without them.
            let own = setting.equation.singular_directions(end);
            directions.extend(rays(end, &own.unwrap_or_default(), &singular)?);
        }
        Ok(Self {
            directions,
            infinite: (0..vertices.len())
                .filter(|&at| is_infinite(&vertices[at]))
                .collect(),
            variable: setting.equation.variable(),
            loops: loops.collect::<Result<_>>()?,
            singular,
            path,
            steps,
        })
    }

    /// The points that a reader must be able to tell apart.
    pub fn landmarks(&self) -> impl Iterator<Item = &Complex> {
        self.singular
            .iter()
            .chain(&self.path)
            .chain(self.directions.iter().map(|ray| &ray[1]))
    }
}

fn is_infinite(point: &Number) -> bool {
    point.direction_to_infinity().is_some()
}

/// Each singular direction, from a finite point halfway to the next singular one, or far outside them
/// all towards infinity.
fn rays(point: &Number, all: &[Complex], singular: &[Complex]) -> Result<Vec<[Complex; 2]>> {
    let is_infinite = is_infinite(point);
    let centre = match is_infinite {
        true => Complex::zero(),
        false => point
            .eval(Accuracy::Significant(VERTEX_DIGITS))?
            .into_value(),
    };
    let distances = singular
        .iter()
        .map(|other| other.sub(&centre, 64).abs_lower());
    let lengths = match is_infinite {
        true => {
            let reach = distances.fold(Mag::ONE, Mag::max);
            [reach, reach.mul_2exp(1)]
        }
        false => [
            Mag::ZERO,
            distances
                .filter(|distance| !distance.is_zero())
                .min()
                .unwrap_or(Mag::ONE)
                .mul_2exp(-1),
        ],
    };
    let ray = |own: &Complex| {
        let heading = if is_infinite { own.conj() } else { own.clone() };
        lengths.map(|length| centre.add(&heading.mul_real(&length.into(), 64), 512))
    };
    Ok(all.iter().map(ray).collect())
}

/// A ray to infinity is drawn until it is well outside all the other points.
fn placed(vertices: &[Number], singular: &[Complex]) -> Result<Vec<Complex>> {
    let place = |vertex: &Number| {
        Ok(vertex
            .eval(Accuracy::Significant(VERTEX_DIGITS))?
            .into_value())
    };
    let finite = vertices.iter().filter(|vertex| !is_infinite(vertex));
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
