//! A move by the Borel sums at an irregular point: from it, to it, or between two places near it.

use midrad::{Complex, Matrix};

use super::ports::{Ports, factor, multiplied};
use crate::Result;
use crate::context::Context;

use crate::local::{Atlas, Place, Sector, Sums};
use crate::matrices::MatrixSeries;

/// A place is *far* if the factors there are this many times as large as at a port, and by this
/// much more. Then ordinary steps to it cost more than those to the ports.
const FAR_RATIO: f64 = 5.0;
const FAR_HEIGHT: f64 = 300.0;

#[derive(Clone, Debug)]
pub(crate) struct Passage {
    /// The index of the singular point, or none for infinity.
    pub point: Option<usize>,
    pub sector: Sector,
    /// An end without a place is the point itself.
    pub from: Option<Place>,
    pub to: Option<Place>,
}

/// The Taylor coefficients of some sums, as a product of those that are there. For the way back,
/// the matrix is inverted already.
struct Product {
    sums: Option<Sums>,
    matrix: Option<Matrix>,
}

fn inverse(matrix: Matrix, prec: u64) -> Matrix {
    let mut inverse = MatrixSeries::from(matrix).inverse(prec);
    inverse.terms.swap_remove(0)
}

fn product(left: Option<Matrix>, right: Option<Matrix>, prec: u64) -> Option<Matrix> {
    match (left, right) {
        (Some(left), Some(right)) => Some(left.mul(&right, prec)),
        (left, right) => left.or(right),
    }
}

impl Product {
    fn forward(self, prec: u64, ctx: &Context) -> Result<Option<Matrix>> {
        let sums = self.sums.map(|sums| multiplied(&sums, prec, ctx));
        Ok(product(sums.transpose()?, self.matrix, prec))
    }

    /// Each factor is inverted on its own, since their sizes may differ by exp(10^12).
    fn backward(self, prec: u64, ctx: &Context) -> Result<Option<Matrix>> {
        let sums = self.sums.map(|sums| {
            let factors = sums.exponents.iter().map(|q| factor(&q.neg(), prec, ctx));
            let (factors, series) = (
                factors.collect::<Result<Vec<_>>>()?,
                inverse(sums.series, prec),
            );
            let entry = |row: usize, col| series[(row, col)].mul(&factors[row], prec);
            Ok::<_, crate::Error>(Matrix::from_fn(series.rows(), series.cols(), entry))
        });
        Ok(product(self.matrix, sums.transpose()?, prec))
    }
}

impl Ports<'_> {
    /// The height of the factors from which ordinary steps cost more than the ports.
    pub(super) fn far_height(&self) -> f64 {
        let packets = Vec::from_iter(0..self.point.packets.len());
        let depth = self.point.first_depth(&packets, self.prec as f64);
        FAR_RATIO * self.point.height(depth) + FAR_HEIGHT
    }

    /// A sector whose series serve a place, if that is far.
    pub(super) fn far_sector(&self, place: &Place) -> Result<Option<Sector>> {
        let point = self.point;
        if place.depth > point.ring as f64 - 2.0 || point.height(place.depth) < self.far_height() {
            return Ok(None);
        }
        let sector = point.sector_near(place.angle, self.ctx)?;
        // Large coefficients may put the ports much deeper than the gaps alone would.
        let halfway = (place.depth + 1.5 / point.level.to_f64(), place.angle);
        let packets = Vec::from_iter(0..point.packets.len());
        let plan = point.plan(&packets, Some(&sector), halfway, self.prec as f64);
        Ok(plan.map(|_| sector))
    }

    fn by_series(&self, sector: &Sector, place: &Place, columns: &[usize]) -> Result<Option<Sums>> {
        let (packets, at) = (self.packets(columns), (place.depth, place.angle));
        let plan = self
            .point
            .plan(&packets, Some(sector), at, self.prec as f64);
        let sums = |plan| self.point.sums(place, &plan, columns, self.prec, self.ctx);
        plan.map(sums).transpose()
    }

    fn product(
        &self,
        sector: &Sector,
        place: &Place,
        columns: &[usize],
        inverted: bool,
    ) -> Result<Product> {
        if let Some(sums) = self.by_series(sector, place, columns)? {
            return Ok(Product {
                sums: Some(sums),
                matrix: None,
            });
        }
        let all = Vec::from_iter(0..self.point.size());
        if let Some(own) = self.far_sector(place)?
            && let Some(sums) = self.by_series(&own, place, &all)?
        {
            // The change between the two sectors is the same at any place.
            let (base, prec) = (self.on_ring(place.angle)?, self.prec + 32);
            let [from, to] = if inverted {
                [&own, sector]
            } else {
                [sector, &own]
            };
            let change = self.sums(to, &base, &all, true)?;
            return Ok(Product {
                sums: Some(sums),
                matrix: Some(change.mul(&self.sums(from, &base, columns, false)?, prec)),
            });
        }
        Ok(Product {
            sums: None,
            matrix: Some(self.sums(sector, place, columns, inverted)?),
        })
    }
}

impl Passage {
    pub(super) fn reversed(self) -> Self {
        Self {
            from: self.to,
            to: self.from,
            ..self
        }
    }

    /// Its matrix. One that leaves the point has only these columns.
    pub(super) fn matrix(
        &self,
        atlas: &Atlas,
        columns: &[usize],
        prec: u64,
        ctx: &Context,
    ) -> Result<Matrix> {
        let all = Vec::from_iter(0..atlas.size());
        let Some(point) = atlas.irregular(self.point, ctx)? else {
            return Ok(Matrix::identity(all.len()).map(|_| Complex::indeterminate()));
        };
        let ports = Ports {
            atlas,
            point,
            prec,
            ctx,
        };
        let (columns, work) = (if self.from.is_some() { &all } else { columns }, prec + 32);
        let end = |place: &Option<Place>, inverted| match place {
            Some(place) => ports.product(&self.sector, place, columns, inverted),
            None => Ok(Product {
                sums: None,
                matrix: None,
            }),
        };
        let forward = end(&self.to, false)?.forward(work, ctx)?;
        let matrix = product(forward, end(&self.from, true)?.backward(work, ctx)?, work);
        let matrix = matrix.unwrap_or_else(|| Matrix::identity(all.len()));

        // The mirror image fixes a real segment, and a real series that needs no side on it.
        let is_real = |number: &crate::Number| number.ball(64, ctx).is_ok_and(|z| z.is_real());
        let places: Vec<&Place> = self.from.iter().chain(&self.to).collect();
        let angle = if places.len() > 1 {
            places[0].angle
        } else {
            0.0
        };
        let is_on_axis =
            |place: &&Place| is_real(&place.point) && (place.angle - angle).abs() < 1.0;
        if !(atlas.real && point.centre.iter().all(is_real) && places.iter().all(is_on_axis)) {
            return Ok(matrix);
        }
        let has_real_sum = |place: usize, role: usize| {
            let (packet, pairs) = (point.packet_of(place), &self.sector.singular);
            self.sector.is_real
                && point.packets[packet].is_real(place, ctx)
                && pairs.iter().all(|pair| pair[role] != packet)
        };
        Ok(Matrix::from_fn(matrix.rows(), matrix.cols(), |row, col| {
            let is_real = match (&self.from, &self.to) {
                (None, _) => has_real_sum(columns[col], 1),
                (_, None) => has_real_sum(row, 0),
                _ => true,
            };
            match is_real {
                true => matrix[(row, col)].re().clone().into(),
                false => matrix[(row, col)].clone(),
            }
        }))
    }
}
