//! The Stokes matrices of an irregular singular point.

use midrad::{Complex, Matrix};

use super::basis::narrow;
use crate::accuracy::refine_groups;
use crate::local::describe;
use crate::path::Ports;
use crate::{Answer, Equation, Number, Options, Result};

/// A singular direction at an irregular point, and the change of the Borel sums across it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Stokes {
    direction: Complex,
    matrix: Matrix,
}

impl Stokes {
    /// exp(i·arg t), where t is the offset from the point, or at infinity 1/z.
    pub fn direction(&self) -> &Complex {
        &self.direction
    }

    /// The matrix S with Y₋ = Y₊·S, where Y₊ and Y₋ are the rows of sums at a slightly greater and a
    /// slightly smaller arg t. Entries that dominance fixes are exactly 0 or 1.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }
}

impl Equation {
    /// For pictures: the [`direction`](Stokes::direction)s at a point, to a few digits.
    #[doc(hidden)]
    pub fn singular_directions(&self, point: &Number) -> Result<Vec<Complex>> {
        let ctx = &self.context(Options::default());
        let atlas = &self.local_atlas(ctx)?;
        let Some(irregular) = atlas.irregular_at(point, ctx)? else {
            return Ok(Vec::new());
        };
        let directions = irregular.singular_directions(ctx)?;
        directions.iter().map(|own| own.0.ball(64, ctx)).collect()
    }

    /// The singular directions at a point by rising arg t in (−π, π], each with its Stokes matrix.
    /// A point that is not irregular has none.
    ///
    /// ```
    /// use holonomic::{Accuracy, Equation};
    ///
    /// let airy: Equation = "Dz^2 - z".parse()?;
    /// let stokes = airy.stokes(&"inf".parse()?, Accuracy::Digits(20))?.into_value();
    /// assert_eq!(stokes.len(), 3);
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the equation has a right side or a parameter, the point has several levels or is an
    /// irregular point of a system, or the work is past a limit.
    pub fn stokes(
        &self,
        point: &Number,
        options: impl Into<Options>,
    ) -> Result<Answer<Vec<Stokes>>> {
        let ctx = &self.context(options);
        let atlas = &self.local_atlas(ctx)?;
        let Some(irregular) = atlas.irregular_at(point, ctx)? else {
            atlas.chart(point, ctx)?;
            ctx.note(format!(
                "{} is not an irregular singular point, so it has no singular direction",
                describe(point)
            ));
            return Ok(ctx.answer(Vec::new()));
        };
        let (directions, size) = (irregular.singular_directions(ctx)?, atlas.size());
        let guard = 16 + 4 * size as u64;
        let entries = refine_groups(ctx, guard, !atlas.is_exact(), size * size, |prec| {
            let ports = Ports {
                atlas,
                point: irregular,
                prec,
                ctx,
            };
            let mut entries = Vec::new();
            for (_, [before, after]) in &directions {
                let change = ports.change([before, after])?.into_entries();
                entries.extend(change.into_iter().enumerate().map(|(at, entry)| {
                    let places = [at / size, at % size];
                    match before
                        .singular
                        .contains(&places.map(|at| irregular.packet_of(at)))
                    {
                        true => entry,
                        false => i64::from(places[0] == places[1]).into(),
                    }
                }));
            }
            Ok(entries)
        })?;
        let mut all = Vec::new();
        for ((direction, _), entries) in directions.iter().zip(entries.chunks(size * size)) {
            all.push(Stokes {
                direction: narrow(direction, ctx)?,
                matrix: Matrix::from_entries(size, size, entries.to_vec()),
            });
        }
        Ok(ctx.answer(all))
    }
}
