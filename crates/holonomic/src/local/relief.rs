//! A system without one of its high poles, for the steps where that pole makes the entries large.
//!
//! Those entries cancel, which no bound sees. With Y = G·Z, a step from a to b has the matrix
//! G(b)·M·G(a)⁻¹, where M belongs to Z. This holds in any disk without a singular point of either system.

use std::collections::BTreeMap;

use super::atlas::Atlas;
use super::form::Form;
use super::reduction::{LaurentMatrix, Reduction, gauge_at};
use crate::Result;
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, Polynomial};
use crate::matrices::{MatrixSeries, apply};

pub(crate) struct Relief {
    /// The system of Z.
    pub atlas: Atlas,
    gauge: LaurentMatrix,
    /// The index of the singular point, unless the pole is at infinity, and that point.
    pub index: Option<usize>,
    pole: Option<Element>,
}

impl Relief {
    /// `None` if the point is irregular, or if scaling the components removes its pole.
    pub(super) fn new(atlas: &Atlas, index: Option<usize>, ctx: &Context) -> Result<Option<Self>> {
        let pole = index.map(|at| atlas.singularities[at].exact.clone());
        let reduction = match &pole {
            Some(pole) => Reduction::new(atlas, pole, ctx)?,
            None => Reduction::new(atlas.at_infinity(ctx)?, &Element::zero(), ctx)?,
        };
        let Some(reduction) = reduction.filter(|own| own.gauge.len() > atlas.dim()) else {
            return Ok(None);
        };
        let mut cells: BTreeMap<_, Polynomial> = BTreeMap::new();
        for (&(row, col, power), c) in &reduction.matrix {
            let cell = cells.entry((row, col)).or_insert_with(Polynomial::zero);
            *cell = &*cell + &Polynomial::from(c.clone()).mul_power(power as usize);
        }
        // From p(t)·t·dZ/dt = N(t)·Z, with t = z − pole or t = 1/z.
        let entry = |((row, col), above): ((usize, usize), Polynomial)| {
            let block = reduction.blocks.partition_point(|own| own.0.end <= row);
            let below = reduction.blocks[block].1.mul_power(1);
            let degree = above.len().max(below.len()) - 1;
            let [above, below] = match &pole {
                Some(pole) => [above, below].map(|poly| poly.shift(&-pole)),
                None => [
                    -&above.reversed(degree),
                    below.reversed(degree).mul_power(2),
                ],
            };
            (row, col, above, below)
        };
        let form = Form::system(atlas.dim(), cells.into_iter().map(entry).collect())?;
        Ok(Some(Self {
            atlas: Atlas::new(&form, atlas.marking(), ctx)?,
            gauge: reduction.gauge,
            index,
            pole,
        }))
    }

    /// G at a point other than the pole.
    pub fn gauge(&self, point: &Scalar, prec: u64, ctx: &Context) -> Result<MatrixSeries> {
        let (point, dim) = (Element::from(point.clone()), self.atlas.dim());
        let inverse = match &self.pole {
            Some(pole) => (&point - pole).inv()?,
            None => point,
        };
        let rows = gauge_at(&self.gauge, dim, &inverse);
        apply(&rows, &MatrixSeries::identity(1, dim), prec, ctx)
    }
}
