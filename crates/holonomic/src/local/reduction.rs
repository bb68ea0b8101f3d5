//! A system at a regular singular point, brought to a simple pole by a gauge transformation.
//!
//! Each row is p(t)·θZ = N(t)·Z with p(0) = 1. A diagonal block with a pole in N gains a basis vector
//! c/t at a time, where c is a leading column. That stays inside the lattice that θ generates, which
//! is finite exactly if the point is regular. Then whole blocks are divided by powers of t, until no
//! pole is left between them. No step has a pole in ε, and none has an inverse with one.

use std::ops::Range;

use super::operator::Operator;
use crate::context::Context;
use crate::field::{Element, Polynomial, Vector, add_multiple};
use crate::series::components;
use crate::{Error, ErrorKind, Result};

/// A negative power, and its coefficient by row and column.
type PolarPart = (i64, Vector<(usize, usize)>);

/// A matrix of Laurent polynomials in t, by row, column and power.
pub(super) type LaurentMatrix = Vector<(usize, usize, i64)>;

pub(super) struct Reduction {
    /// The diagonal blocks, each after those that it reads, with their p.
    pub blocks: Vec<(Range<usize>, Polynomial)>,
    /// N, without negative powers.
    pub matrix: LaurentMatrix,
    /// The scaled components are gauge·Z. It has no positive power.
    pub gauge: LaurentMatrix,
}

/// The rows of a gauge where 1/t has this value.
pub(super) fn gauge_at(gauge: &LaurentMatrix, dim: usize, inverse: &Element) -> Vec<Vector<usize>> {
    let mut rows = vec![Vector::new(); dim];
    for (&(row, col, power), c) in gauge {
        add_multiple(
            &mut rows[row],
            &inverse.pow(power.unsigned_abs()),
            [(&col, c)],
        );
    }
    rows
}

/// The power of t that divides a leading coefficient, which must be the same at ε = 0.
pub(super) fn fixed_order(leading: &Polynomial) -> Result<usize> {
    let order = leading.order_at_zero()?.unwrap_or(0);
    match leading.coefficient(order).valuation()? {
        Some(0) => Ok(order),
        _ => Err(Error::new(
            ErrorKind::NoExpansion,
            "a singular point moves onto a vertex of the path as the parameter tends to 0; start or end a little away from it",
        )),
    }
}

impl Reduction {
    /// `None` if the point is irregular.
    pub fn new(operator: &Operator, centre: &Element, ctx: &Context) -> Result<Option<Self>> {
        let reads = operator
            .blocks
            .iter()
            .map(|block| (block.place.row, block.place.col));
        let mut reduction = Self {
            blocks: Vec::new(),
            matrix: Vector::new(),
            gauge: Vector::new(),
        };
        let (mut places, mut groups) = (vec![0; operator.dim()], Vec::new());
        for leading in &operator.leading {
            let leading = leading.shift(centre);
            let order = fixed_order(&leading)?;
            let inverse = leading.coefficient(order).inv()?;
            let unit =
                &leading.div_power(order + 1).scale(&inverse).mul_power(1) + &Polynomial::one();
            groups.push((order as i64, -&inverse, unit));
        }
        for rows in components(operator.dim(), reads) {
            let first = reduction.gauge.len();
            for (&row, place) in rows.iter().zip(first..) {
                places[row] = place;
                reduction.gauge.insert((row, place, 0), Element::one());
            }
            reduction.blocks.push((
                first..first + rows.len(),
                groups[operator.groups[rows[0]]].2.clone(),
            ));
        }
        for block in &operator.blocks {
            ctx.monitor().check()?;
            let (row, col) = (block.place.row, block.place.col);
            let (order, inverse, _) = &groups[operator.groups[row]];
            let factor =
                inverse * &Element::parameter_power(operator.scaling[col] - operator.scaling[row]);
            let shifted = block.coefficients[0].shift(centre);
            for (c, power) in shifted
                .coefficients()
                .iter()
                .zip(1 - order..)
                .filter(|(c, _)| !c.is_zero())
            {
                reduction
                    .matrix
                    .insert((places[row], places[col], power), c * &factor);
            }
        }
        for block in 0..reduction.blocks.len() {
            if !reduction.reduce_block(block, ctx)? {
                return Ok(None);
            }
        }
        reduction.shear_blocks();
        Ok(Some(reduction))
    }

    /// The lowest negative power in a diagonal block, and its coefficient.
    fn polar_part(&mut self, rows: &Range<usize>) -> Result<Option<PolarPart>> {
        let own = self
            .matrix
            .range((rows.start, 0, i64::MIN)..(rows.end, 0, i64::MIN));
        let mut polar: Vec<_> = own
            .map(|(key, _)| *key)
            .filter(|key| key.2 < 0 && rows.contains(&key.1))
            .collect();
        polar.sort_by_key(|key| key.2);
        for keys in polar.chunk_by(|a, b| a.2 == b.2) {
            let mut leading = Vector::new();
            for key in keys {
                match self.matrix[key]
                    .vanishes()
                    .decide(|| "the order of a pole of the system".into())?
                {
                    true => drop(self.matrix.remove(key)),
                    false => drop(leading.insert((key.0, key.1), self.matrix[key].clone())),
                }
            }
            if !leading.is_empty() {
                return Ok(Some((keys[0].2, leading)));
            }
        }
        Ok(None)
    }

    /// Removes the pole of a diagonal block, and says whether that was possible.
    fn reduce_block(&mut self, block: usize, ctx: &Context) -> Result<bool> {
        let (rows, unit) = self.blocks[block].clone();
        let mut steps_left = None;
        while let Some((power, leading)) = self.polar_part(&rows)? {
            ctx.monitor().check()?;
            // A regular lattice is saturated by n − 1 applications of θ (Gérard and Levelt).
            let steps = steps_left.get_or_insert(rows.len() * (rows.len() - 1) * -power as usize);
            let first = leading.keys().next().map_or(0, |key| key.1);
            let column: Vector<usize> = (leading.iter().filter(|(key, _)| key.1 == first))
                .map(|(key, c)| (key.0, c.clone()))
                .collect();
            if *steps == 0 || survives(&leading, &column, rows.len()) {
                return Ok(false);
            }
            *steps -= 1;
            let mut pivot = (i64::MAX, 0, 0);
            for (&row, c) in &column {
                pivot = pivot.min((c.valuation()?.unwrap_or(0), c.bits(), row));
            }
            let (pivot, inverse) = (pivot.2, column[&pivot.2].inv()?);
            for (&row, c) in column.iter().filter(|(row, _)| **row != pivot) {
                let c = c * &inverse;
                for matrix in [&mut self.matrix, &mut self.gauge] {
                    add_moved(matrix, &c, |&(i, j, power)| {
                        (j == row).then_some((i, pivot, power))
                    });
                }
                add_moved(&mut self.matrix, &-&c, |&(i, j, power)| {
                    (i == pivot).then_some((row, j, power))
                });
            }
            self.shear(
                |row| i64::from(row == pivot),
                [(pivot..pivot + 1, unit.clone())],
            );
        }
        Ok(true)
    }

    fn shear_blocks(&mut self) {
        let mut shifts = vec![0; self.blocks.last().map_or(0, |block| block.0.end)];
        self.matrix
            .retain(|key, c| key.2 >= 0 || !c.vanishes().is_proved());
        for (rows, _) in &self.blocks {
            let own = self
                .matrix
                .range((rows.start, 0, i64::MIN)..(rows.end, 0, i64::MIN));
            let needed = own
                .map(|(&(_, col, power), _)| shifts[col] - power)
                .fold(0, i64::max);
            shifts[rows.clone()].fill(needed);
        }
        self.shear(|row| shifts[row], self.blocks.clone());
    }

    /// Replaces each Z_k by Z_k/t^shift(k). `blocks` holds the rows that move, with their p.
    fn shear(
        &mut self,
        shift: impl Fn(usize) -> i64,
        blocks: impl IntoIterator<Item = (Range<usize>, Polynomial)>,
    ) {
        let (matrix, gauge) = (
            std::mem::take(&mut self.matrix),
            std::mem::take(&mut self.gauge),
        );
        self.matrix = matrix
            .into_iter()
            .map(|((i, j, power), c)| ((i, j, power + shift(i) - shift(j)), c))
            .collect();
        self.gauge = gauge
            .into_iter()
            .map(|((i, j, power), c)| ((i, j, power - shift(j)), c))
            .collect();
        for (rows, unit) in blocks {
            for row in rows {
                let keys: Vec<_> = (0..unit.len() as i64)
                    .map(|power| (row, row, power))
                    .collect();
                add_multiple(
                    &mut self.matrix,
                    &shift(row).into(),
                    keys.iter().zip(unit.coefficients().iter()),
                );
            }
        }
    }
}

/// Adds to the matrix `factor` times those of its entries that `place` sends somewhere.
fn add_moved(
    matrix: &mut LaurentMatrix,
    factor: &Element,
    place: impl Fn(&(usize, usize, i64)) -> Option<(usize, usize, i64)>,
) {
    let moved: Vec<_> = matrix
        .iter()
        .filter_map(|(key, c)| Some((place(key)?, c.clone())))
        .collect();
    add_multiple(matrix, factor, moved.iter().map(|(key, c)| (key, c)));
}

/// Whether `count` products with the matrix provably leave something of the vector. A leading matrix
/// that is not nilpotent makes the point irregular.
fn survives(matrix: &Vector<(usize, usize)>, vector: &Vector<usize>, count: usize) -> bool {
    let image = (0..count).fold(vector.clone(), |vector, _| {
        let mut image = Vector::new();
        for ((row, col), c) in matrix {
            add_multiple(&mut image, c, vector.get(col).map(|value| (row, value)));
        }
        image
    });
    image.values().any(|c| c.vanishes().is_refuted())
}
