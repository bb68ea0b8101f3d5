//! Terms and sums of a recurrence over a ring.

use std::sync::atomic::{AtomicU64, Ordering};

use midrad::{Complex, Mag};
use prodtree::{Fraction, Matrices, exact_product, fractions};
use ring_traits::{Coordinates, Integer, Polynomials, Ring};

use super::algebra::Algebra;
use super::{Domain, Recurrence, shifted, times_linear};
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::{Answer, Error, ErrorKind, Number, Options, Result};

impl<R: Coordinates + Clone> Recurrence<R> {
    /// The exact term of the sequence that starts with `y(0), y(1), …`, as many as the order, and obeys
    /// the relation wherever all its terms are defined.
    ///
    /// # Errors
    /// If the leading coefficient is no unit at an index on the way, or the work is past a limit.
    pub fn term(
        &self,
        initial: &[Fraction<R::Elem>],
        index: u64,
        options: impl Into<Options>,
    ) -> Result<Answer<Fraction<R::Elem>>> {
        let (ctx, ring, order) = (
            Context::new(&options.into()),
            self.ring(),
            self.check_initial(initial)?,
        );
        if let Some(given) = usize::try_from(index)
            .ok()
            .and_then(|index| initial.get(index))
        {
            return Ok(ctx.answer(given.clone()));
        }
        let (algebra, coefficients, polynomials) = (
            Algebra::new(ring)?,
            self.by_top_index(),
            Polynomials::new(ring),
        );
        let longest = coefficients
            .iter()
            .flatten()
            .flat_map(|c| ring.coordinates(c))
            .map(|c| c.significant_digits::<bool>());
        let degree = coefficients.iter().map(Vec::len).max().unwrap_or(1);
        let bits = (longest.max().unwrap_or(0) + degree * (index.ilog2() as usize + 1)) as u64;
        ctx.require_memory(
            (order * order * ring.rank()) as f64 * index as f64 * bits as f64,
            "this term",
        )?;
        let (matrices, stuck) = (Matrices::dense(ring, order), AtomicU64::new(u64::MAX));
        let factors = fractions(&matrices, |m| {
            let value = |k: usize| polynomials.evaluate(&coefficients[k], &ring.integer(&m.into()));
            let Some(inverse) = inverse(ring, &algebra, &value(order)) else {
                stuck.fetch_min(m, Ordering::Relaxed);
                return Fraction::new(matrices.zero(), 1);
            };
            let entry = |row: usize, col: usize| match row + 1 {
                next if next == order => ring.neg(&ring.mul(&inverse.numerator, &value(col))),
                next if next == col => ring.integer(&inverse.denominator),
                _ => ring.zero(),
            };
            Fraction::new(matrices.element(entry), inverse.denominator.clone())
        });
        let product = exact_product(
            &factors.with_factor_bits(|_| bits),
            order as u64..index.saturating_add(1),
            ctx.monitor(),
        )?;
        let stuck = stuck.into_inner();
        if stuck < u64::MAX {
            let message = format!(
                "the leading coefficient is no unit at the index {stuck}, so the recurrence leaves that term open"
            );
            return Err(Error::new(ErrorKind::Undetermined, message));
        }
        let common = initial
            .iter()
            .fold(Integer::from(1), |lcm, y| lcm.lcm(&y.denominator));
        let column: Vec<_> = initial
            .iter()
            .map(|y| ring.mul_integer(&y.numerator, &(common.clone() / &y.denominator)))
            .collect();
        let last = matrices
            .mul_column(&product.numerator, &column)
            .swap_remove(order - 1);
        Ok(ctx.answer(Fraction::new(last, product.denominator * common)))
    }

    /// The order, which must be the number of initial values.
    fn check_initial(&self, initial: &[Fraction<R::Elem>]) -> Result<usize> {
        let (order, given) = (self.coefficients().len() - 1, initial.len());
        if order == 0 || given != order {
            return Err(Error::invalid(format!(
                "the recurrence has order {order}, but {given} initial values are given; it needs at least one"
            )));
        }
        if initial.iter().any(|y| y.denominator.is_zero()) {
            return Err(Error::invalid("an initial value has denominator 0"));
        }
        Ok(order)
    }

    /// The coefficients as polynomials in the highest index of the relation.
    fn by_top_index(&self) -> Vec<Vec<R::Elem>> {
        let top = self.lowest_shift() + self.coefficients().len() as i64 - 1;
        self.coefficients()
            .iter()
            .map(|c| shifted(self.ring(), c, -top))
            .collect()
    }
}

/// The inverse with rational coordinates, in an algebra over Q.
fn inverse<R: Coordinates>(ring: &R, algebra: &Algebra, a: &R::Elem) -> Option<Fraction<R::Elem>> {
    let (coordinates, one) = (ring.coordinates(a), algebra.table.one());
    let place = one.iter().position(|c| *c == 1);
    if let Some(n) = place
        .map(|place| &coordinates[place])
        .filter(|n| algebra.table.integer(n) == coordinates)
    {
        return (!n.is_zero()).then(|| Fraction::new(ring.one(), n.clone()));
    }
    let inverse = algebra
        .inverse(&algebra.image(&coordinates, &1.into()))
        .ok()??;
    let scalars: Vec<Scalar> = (0..ring.rank())
        .map(|at| {
            inverse
                .get(&at)
                .and_then(|c| c.as_scalar().cloned())
                .unwrap_or_default()
        })
        .collect();
    let denominator = Poly::from_scalars(&scalars).denominator().clone();
    Some(Fraction::new(
        ring.combination(
            scalars
                .iter()
                .map(|c| c.numerator_over(&denominator).re)
                .collect(),
        ),
        denominator,
    ))
}

impl<R: Coordinates + Clone> Domain<R> {
    /// The sum of the sequence of [`Recurrence::term`], as the value at 1 of its generating function.
    ///
    /// # Errors
    /// Unless the terms of every solution fall at least geometrically, and as for that.
    pub fn sum(
        &self,
        recurrence: &Recurrence<R>,
        initial: &[Fraction<R::Elem>],
        options: impl Into<Options>,
    ) -> Result<Answer<Vec<Complex>>> {
        let (options, order) = (
            options.into().derivatives(0),
            recurrence.check_initial(initial)?,
        );
        // The factors m − j make the relation hold at the indices m = j of the initial values too.
        let factor =
            |c: Vec<R::Elem>| (0..order as i64).fold(c, |c, j| times_linear(&self.ring, &c, -j));
        let everywhere = recurrence.by_top_index().into_iter().map(factor).collect();
        let system = self.equation(
            &Recurrence::new(recurrence.ring().clone(), -(order as i64), everywhere)?.to_operator(),
        )?;
        let ctx = &Context::new(&options);
        let atlas = system.equation.atlas(ctx)?;
        let diverges = || {
            Error::new(
                ErrorKind::Divergent,
                "the terms could not be proved to fall geometrically, which a sum over a ring needs",
            )
        };
        if atlas.radius(&0.into(), atlas.locate(&0.into(), ctx)?, ctx)? <= Mag::ONE {
            return Err(diverges());
        }
        let chart = atlas.chart(&0.into(), ctx).map_err(|error| {
            if error.kind() == ErrorKind::IrregularPoint {
                diverges()
            } else {
                error
            }
        })?;
        let mut coordinates = Vec::new();
        for slot in (0..chart.basis.marked.len()).map(|place| chart.slot(place)) {
            let index = chart
                .exponent(slot)
                .as_integer()
                .and_then(Integer::to_u64)
                .filter(|_| slot.power == 0);
            let term = index
                .map(|index| {
                    self.coordinates(recurrence.term(initial, index, options.clone())?.value())
                })
                .transpose()?;
            coordinates
                .push(term.map_or(Number::from(0), |mut term| term.swap_remove(slot.component)));
        }
        let answer = system
            .equation
            .with_coordinates(coordinates)?
            .eval(1.into(), options)?;
        Ok(answer.map(|values| values.components()[..self.algebra.rank()].to_vec()))
    }
}
