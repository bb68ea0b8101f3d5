//! From coordinates at the end of a path to the value and its derivatives there.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use midrad::Complex;
use rug::Integer;

use super::conditions::Bound;
use super::{Frame, Monomial};
use crate::context::Context;
use crate::exact::Poly;
use crate::local::{Atlas, Chart, Marking, Slot, Wanted, describe, lowest_power_of};
use crate::matrices::{MatrixSeries, SparseSeries};
use crate::path::Vertex;
use crate::{Equation, Error, ErrorKind, Number, Result};

/// No more leading terms than this are computed at a singular end.
const TERM_LIMIT: u64 = 1 << 20;

/// What is wanted at the end.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    /// The highest derivative.
    pub highest: usize,
    pub regularized: bool,
    /// The first components, whose values and derivatives are wanted. A system's others have values only.
    pub width: usize,
    /// The components from this one on only serve to write an equation as a system.
    pub shown: usize,
}

impl Ending {
    pub fn new(equation: &Equation, highest: usize, regularized: bool) -> Self {
        let shown = if let Marking::Lowest(shown) = equation.marking {
            shown
        } else {
            usize::MAX
        };
        Self {
            highest,
            regularized,
            width: equation.width,
            shown,
        }
    }
    /// The coordinates that are needed at this end.
    pub fn rows(self, atlas: &Atlas, end: &Vertex) -> usize {
        match end.is_special() {
            true => atlas.size(),
            false => ((self.highest + 1) * atlas.dim()).min(atlas.size()),
        }
    }

    /// The number of values: the components, and then the derivatives.
    pub fn count(self, atlas: &Atlas) -> usize {
        atlas.dim() + self.highest * self.width
    }

    /// No lower power of ε appears in the map from coordinates to values.
    pub fn lowest_power(self, atlas: &Atlas, end: &Vertex, ctx: &Context) -> Result<i64> {
        if !atlas.has_parameter {
            return Ok(0);
        }
        let lowest = Frame::at(atlas, &end.given, ctx)?.lowest_powers()?[0];
        if !end.is_special() && self.highest < atlas.order() {
            return Ok(lowest);
        }
        let end = Arrival::new(self, atlas.chart(&end.given, ctx)?, &end.given)?;
        let counts = end.counts(ctx)?;
        Ok(lowest
            + lowest_power_of(&end.chart.exact_terms(
                end.chart.operator,
                &Wanted::all(&|class| counts[class]),
                ctx,
            )?)?)
    }

    /// Whether a basis solution in one of these places has a term that leaves no limit at the point.
    pub fn may_diverge(
        self,
        (atlas, point): (&Atlas, &Number),
        places: &dyn Fn(usize) -> bool,
        ctx: &Context,
    ) -> Result<bool> {
        if self.regularized || !Vertex::new(atlas, point, 64, ctx)?.is_special() {
            return Ok(false);
        }
        if atlas.irregular_at(point, ctx)?.is_some() {
            return Ok(true);
        }
        let end = Arrival::new(self, atlas.chart(point, ctx)?, point)?;
        let any = |slots: &mut dyn Iterator<Item = Slot>| {
            for slot in slots {
                if !end.has_limit(slot)? {
                    return Ok(true);
                }
            }
            Ok::<_, Error>(false)
        };
        let marked = (0..atlas.size()).filter(|&place| places(place));
        if any(&mut marked.map(|place| end.chart.slot(place)))? {
            return Ok(true);
        }
        let counts = end.counts(ctx)?;
        let count = &|class| counts[class];
        let terms = (end.chart).exact_terms(end.chart.operator, &Wanted { places, count }, ctx)?;
        any(&mut terms.into_iter().flatten().map(|(slot, _)| slot))
    }

    /// The values at a point from the first terms of the basis there.
    pub fn in_chart(
        self,
        (chart, point): (Chart, &Number),
        columns: &MatrixSeries,
        prec: u64,
        ctx: &Context,
    ) -> Result<MatrixSeries> {
        Arrival::new(self, chart, point)?.values(columns, prec, ctx)
    }

    /// The components, and then the derivatives of the first, for each column of coordinates in the
    /// frame in which paths run.
    pub fn values(
        self,
        atlas: &Atlas,
        end: &Vertex,
        columns: MatrixSeries,
        prec: u64,
        ctx: &Context,
    ) -> Result<MatrixSeries> {
        let (prec, dim) = (prec + 16, atlas.dim());
        let columns = Frame::at(atlas, &end.given, ctx)?.arriving(columns, prec, ctx)?;
        if end.is_special() || self.highest >= atlas.order() {
            return self.in_chart(
                (atlas.chart(&end.given, ctx)?, &end.given),
                &columns,
                prec,
                ctx,
            );
        }
        let mut values = columns.with_rows(&Vec::from_iter(0..dim + self.highest));
        for matrix in &mut values.terms {
            for (row, col) in (2..=self.highest)
                .flat_map(|row| (0..columns.shape()[2]).map(move |col| (row, col)))
            {
                matrix[(row, col)] =
                    matrix[(row, col)].mul_integer(&Integer::factorial(row as u32).into(), prec);
            }
        }
        Ok(values)
    }
}

/// An end whose values come from the first terms of its basis.
///
/// The j-th derivative of t^ν·log(t)^k, other than a power series' own terms, tends to 0 if Re ν > j
/// and has no limit otherwise. At infinity every derivative falls faster than the function. So unless
/// the values are regularised, all such terms must be proved absent.
struct Arrival<'a> {
    ending: Ending,
    chart: Chart<'a>,
    given: &'a Number,
    is_infinite: bool,
}

impl<'a> Arrival<'a> {
    fn new(ending: Ending, chart: Chart<'a>, given: &'a Number) -> Result<Self> {
        if !ending.regularized
            && chart
                .basis
                .exponents
                .iter()
                .any(|exponent| exponent.exact.has_parameter())
        {
            return Err(Error::new(
                ErrorKind::Divergent,
                format!(
                    "an exponent at the singular point {} depends on the parameter, so the limit there has no expansion; --regularized drops the powers that depend on it",
                    describe(given)
                ),
            ));
        }
        Ok(Self {
            ending,
            chart,
            given,
            is_infinite: given.direction_to_infinity().is_some(),
        })
    }

    /// The order of the highest derivative whose limit a component's terms must allow.
    fn order(&self, component: usize) -> i64 {
        if self.is_infinite || component >= self.ending.width {
            0
        } else {
            self.ending.highest as i64
        }
    }

    /// The terms of each class that can matter.
    fn counts(&self, ctx: &Context) -> Result<Vec<u64>> {
        let (bound, mut counts) = (Bound::through(self.order(0)), Vec::new());
        for first in self.chart.basis.firsts() {
            let count = || bound.count(&first.exact, ctx);
            counts.push(
                if first.as_integer().is_some() || !self.ending.regularized {
                    count()?
                } else {
                    // Only whole powers make a constant term.
                    first
                        .require_decided(ctx)
                        .or_else(|error| if count() == Ok(0) { Ok(()) } else { Err(error) })?;
                    0
                },
            );
        }
        Ok(counts)
    }

    fn values(&self, columns: &MatrixSeries, prec: u64, ctx: &Context) -> Result<MatrixSeries> {
        let (
            chart,
            Ending {
                highest,
                regularized,
                width,
                ..
            },
        ) = (&self.chart, self.ending);
        let ([len, size, _], dim, counts) =
            (columns.shape(), chart.operator.dim(), self.counts(ctx)?);
        for place in (0..size).filter(|_| !regularized) {
            self.check(chart.slot(place), &columns.with_rows(&[place]))?;
        }
        let is_present = |place: usize| !columns.row_is_zero(place);
        if (0..size)
            .filter(|&place| is_present(place))
            .map(|place| chart.slot(place))
            .any(|slot| counts[slot.class].saturating_sub(slot.shift) > TERM_LIMIT)
        {
            return Err(Error::limit(
                "an exponent at the end is past the limit of -2^20",
            ));
        }
        let wanted = Wanted {
            places: &is_present,
            count: &|class| counts[class],
        };
        let (lowest, solutions) = chart.series_terms(chart.operator, &wanted, len, prec, ctx)?;
        let mut rows: BTreeMap<Slot, Vec<_>> = BTreeMap::new();
        for (place, terms) in solutions.into_iter().enumerate() {
            terms
                .into_iter()
                .for_each(|(slot, c)| rows.entry(slot).or_default().push((place, c)));
        }
        let (slots, rows): (Vec<Slot>, _) = rows.into_iter().unzip();
        let sums = SparseSeries { lowest, rows }.mul(columns, prec);
        let mut rows = vec![Vec::new(); dim + highest * width];
        for (at, &slot) in slots.iter().enumerate() {
            if !regularized {
                self.check(slot, &sums.with_rows(&[at]))?;
            }
            // The j-th derivative has the constant term [η^k] (j ± η)⋯(1 ± η) from t^(±j)·log(t)^k/k!.
            let sign: i64 = if self.is_infinite { -1 } else { 1 };
            let order = chart
                .exponent(slot)
                .as_integer()
                .and_then(|n| (n.clone() * sign).to_usize());
            if let Some(order) = order.filter(|&j| j == 0 || j <= highest && slot.component < width)
            {
                let factor = match slot.power {
                    0 => Integer::factorial(order as u32).into(),
                    power => {
                        (1..=order as i64)
                            .fold(Poly::one(), |p, j| &p * &Poly::from_integers([j, sign]))
                            .coefficient(power)
                            .re
                            .into_numer_denom()
                            .0
                    }
                };
                let row = if order == 0 {
                    slot.component
                } else {
                    dim + (order - 1) * width + slot.component
                };
                rows[row].push((at, vec![Complex::from(factor)]));
            }
        }
        Ok(SparseSeries { lowest: 0, rows }.mul(&sums, prec))
    }

    /// Whether a monomial is proved to leave a limit to every value that is wanted.
    fn has_limit(&self, slot: Slot) -> Result<bool> {
        let exponent = self.chart.exponent(slot);
        if slot.component >= self.ending.shown
            || slot.power == 0 && exponent.as_integer().is_some_and(|n| *n >= 0)
        {
            return Ok(true);
        }
        Ok(self.excess(slot)? == Some(Ordering::Greater))
    }

    /// The real part of an exponent against the order of the wanted derivative, if that can be decided.
    fn excess(&self, slot: Slot) -> Result<Option<Ordering>> {
        let real = self.chart.exponent(slot).to_number()?.re();
        Ok(real.sub(&self.order(slot.component).into()).real_sign())
    }

    /// Refuses a monomial that leaves a wanted value without a limit, unless it is absent.
    fn check(&self, slot: Slot, coefficient: &MatrixSeries) -> Result<()> {
        if coefficient.entries().all(Complex::is_zero) || self.has_limit(slot)? {
            return Ok(());
        }
        let exponent = self.chart.exponent(slot).to_number()?;
        let what = if self.order(slot.component) == 0 {
            "the solution"
        } else {
            "the solution, or a derivative that was asked for,"
        };
        let verb =
            if self.excess(slot)?.is_none() || coefficient.entries().all(Complex::contains_zero) {
                "could not be proved not to diverge"
            } else {
                "diverges"
            };
        let (place, offset) = match self.is_infinite {
            true => ("infinity".into(), "the inverse of the variable"),
            false => (
                format!("the singular point {}", describe(self.given)),
                "the offset from there",
            ),
        };
        Err(Error::new(
            ErrorKind::Divergent,
            format!(
                "{what} {verb} at {place}, by its term in {}, where t is {offset}; --regularized gives the constant term instead",
                Monomial::text(&describe(&exponent), slot.power, "t")
            ),
        ))
    }
}
