//! The leading terms of a site's basis solutions, and the formal monodromy that they give.

use midrad::Complex;
use midrad::rings::Balls;
use ring_traits::{Ring, Series, Units};

use super::basis::Class;
use super::operator::Operator;
use super::site::Site;
use super::source::ClassSeries;
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, Elements};
use crate::matrices::{MatrixSeries, SparseSeries, apply, apply_right, lowest_power, transposed};
use crate::series::{Layout, Source, first_terms};
use crate::{Error, ErrorKind, Number, Result};

/// The monomial t^ν·log(t)^power/power! in one component, where ν is `shift` above the first
/// exponent of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot {
    pub class: usize,
    pub shift: u64,
    pub power: usize,
    pub component: usize,
}

/// For each basis solution, some of its coefficients. Those proved zero are left out.
pub(crate) type Terms<T> = Vec<Vec<(Slot, T)>>;

/// The terms that are wanted: of which places in the basis, and how many of each class.
pub(crate) struct Wanted<'a> {
    pub places: &'a dyn Fn(usize) -> bool,
    pub count: &'a dyn Fn(usize) -> u64,
}

impl<'a> Wanted<'a> {
    pub fn all(count: &'a dyn Fn(usize) -> u64) -> Self {
        Self {
            places: &|_| true,
            count,
        }
    }
}

/// A series with a stride is one in t^stride, whose logarithm is stride·log t. This turns the
/// coefficient of its power `power`, in the solution marked at power `marked`, into that of log t.
pub(super) fn unstrided<R: Units>(
    ring: &R,
    value: &R::Elem,
    stride: usize,
    [power, marked]: [usize; 2],
) -> R::Elem {
    if stride == 1 || power == marked {
        return value.clone();
    }
    let factor = ring.pow(&ring.integer(&stride.into()), power.abs_diff(marked) as u64);
    let inverse = (power < marked).then(|| ring.inverse(&factor)).flatten();
    ring.mul(value, inverse.as_ref().unwrap_or(&factor))
}

/// The series exp(factor·x) in ε, for an x without a constant term: n·e_n = Σ k·factor·x_k·e_(n−k).
pub(super) fn exp_series(factor: &Complex, x: &[Complex], prec: u64) -> Vec<Complex> {
    let mut series = vec![Complex::one()];
    for n in 1..x.len() {
        let terms = (1..=n).filter(|&k| !x[k].is_zero());
        let terms = terms.map(|k| x[k].mul_integer(&k.into(), prec).mul(&series[n - k], prec));
        let sum = terms.fold(Complex::zero(), |sum, term| sum.add(&term, prec));
        series.push(sum.mul(factor, prec).div(&(n as i64).into(), prec));
    }
    series
}

impl Site {
    /// Where a marked monomial stands.
    pub fn slot(&self, place: usize) -> Slot {
        let marked = self.basis.marked[place];
        let shift = self.basis.index(marked) * self.stride as u64;
        Slot {
            class: marked.class,
            shift,
            power: marked.power,
            component: marked.component,
        }
    }

    /// The exponent of a monomial.
    pub fn exponent(&self, slot: Slot) -> Element {
        &self.basis.exponents[self.basis.classes[slot.class].members[0]].exact
            + &(slot.shift as i64).into()
    }

    /// The change of coordinates by one counterclockwise turn, in the frame in which paths run.
    ///
    /// The turn adds 2πi to log t, so the new coefficient on (ν, k) is
    /// e^(2πiν)·Σ_j (2πi)^j/j! times the old one on (ν, k + j).
    pub fn formal_monodromy(
        &self,
        operator: &Operator,
        prec: u64,
        ctx: &Context,
    ) -> Result<MatrixSeries> {
        let (size, frame) = (self.basis.marked.len(), self.frame(operator));
        let turn = Number::pi()
            .mul(&Scalar::new(0, 2).into())
            .ball(prec, ctx)?;
        let mut factors = vec![Complex::one()];
        for j in 1..self.basis.logs() {
            factors.push(
                factors[j - 1]
                    .mul(&turn, prec)
                    .div(&(j as i64).into(), prec),
            );
        }
        // Without logarithms the matrix is diagonal, however far apart the marks are.
        let count = |class: usize| {
            if self.basis.logs_of(class) > 1 {
                self.basis.past_marks(class)
            } else {
                0
            }
        };
        let poles = frame
            .iter()
            .flatten()
            .map(|map| lowest_power(map).map(|lowest| -lowest))
            .sum::<Result<i64>>()?;
        let len = operator.orders() + poles.max(0) as usize;
        let (lowest, solutions) =
            self.series_terms(operator, &Wanted::all(&count), len, prec, ctx)?;
        let ring = Series::new(Balls::complex(prec), len + -lowest as usize);
        let mut rows = Vec::new();
        for (row, marked) in self.basis.marked.iter().enumerate() {
            let (new, exponent) = (self.slot(row), &self.basis.exponents[marked.exponent]);
            let phase = Number::from(-1)
                .pow(&exponent.value.mul(&2.into()))?
                .ball(prec, ctx)?;
            let drift = exp_series(
                &turn,
                &exponent.exact.balls(0, ring.length(), prec, ctx)?,
                prec,
            );
            let phase: Vec<Complex> = drift.iter().map(|c| c.mul(&phase, prec)).collect();
            let entry = |(col, solution): (usize, &Vec<(Slot, Vec<Complex>)>)| {
                let mut sum = ring.zero();
                sum[-lowest as usize] = i64::from(row == col).into();
                for (slot, value) in solution.iter().filter(|(slot, _)| {
                    slot.power > new.power
                        && Slot {
                            power: new.power,
                            ..*slot
                        } == new
                }) {
                    let factor = &factors[slot.power - new.power];
                    ring.add_assign(
                        &mut sum,
                        &value.iter().map(|c| c.mul(factor, prec)).collect(),
                    );
                }
                (!ring.is_zero(&sum)).then(|| (col, ring.mul(&sum, &phase)))
            };
            rows.push(solutions.iter().enumerate().filter_map(entry).collect());
        }
        let mut matrix =
            SparseSeries { lowest, rows }.mul(&MatrixSeries::identity(ring.length(), size), prec);
        if let Some([to_user, from_user]) = &frame {
            matrix = apply(
                from_user,
                &apply_right(&matrix, &transposed(to_user, size), prec, ctx)?,
                prec,
                ctx,
            )?;
        }
        Ok(matrix.window(0, operator.orders()))
    }

    /// The coefficients as series from a power of ε that is returned too, and is not positive, up to
    /// but not including ε^end.
    pub fn series_terms(
        &self,
        operator: &Operator,
        wanted: &Wanted,
        end: usize,
        prec: u64,
        ctx: &Context,
    ) -> Result<(i64, Terms<Vec<Complex>>)> {
        let is_whole = self.basis.marked.len() == operator.size();
        if !operator.has_parameter && self.frobenius.is_none() && is_whole {
            let lift = |solution: Vec<_>| {
                solution
                    .into_iter()
                    .map(|(slot, c)| (slot, vec![c]))
                    .collect()
            };
            return Ok((
                0,
                self.ball_terms(operator, wanted, prec, ctx)?
                    .into_iter()
                    .map(lift)
                    .collect(),
            ));
        }
        let solutions = self.exact_terms(operator, wanted, ctx)?;
        let lowest = lowest_power_of(&solutions)?;
        let expand = |(slot, c): &(Slot, Element)| {
            Ok((*slot, c.balls(lowest, end + -lowest as usize, prec, ctx)?))
        };
        let solutions = solutions
            .iter()
            .map(|solution| solution.iter().map(expand).collect());
        Ok((lowest, solutions.collect::<Result<_>>()?))
    }

    fn ball_terms(
        &self,
        operator: &Operator,
        wanted: &Wanted,
        prec: u64,
        ctx: &Context,
    ) -> Result<Terms<Complex>> {
        let (ring, one) = (Balls::complex(prec), Number::from(1));
        self.marked_terms(&ring, operator, wanted, ctx, |class, layout, count| {
            let exponent = &self.basis.exponents[class.members[0]];
            let relation =
                ClassSeries::new((operator, self), exponent, &one, None, 0).balls(prec, ctx)?;
            let unknown =
                vec![Complex::indeterminate(); relation.components() * layout.lanes.len()];
            let terms = first_terms(&ring, &relation, layout, count)
                .unwrap_or_else(|| vec![unknown; count as usize]);
            Ok(terms
                .into_iter()
                .map(|mut term| term.drain(..operator.dim() * layout.lanes.len()).collect())
                .collect())
        })
    }

    /// The coefficients in the user's components, exactly.
    pub fn exact_terms(
        &self,
        operator: &Operator,
        wanted: &Wanted,
        ctx: &Context,
    ) -> Result<Terms<Element>> {
        let Some(frobenius) = &self.frobenius else {
            return self.marked_terms(&Elements, operator, wanted, ctx, |class, layout, count| {
                // Where every term is marked, the operator is hardly read.
                let read = if self.is_singular() || count > layout.past_marks() {
                    count as usize
                } else {
                    1
                };
                let exponent = &self.basis.exponents[class.members[0]].exact;
                let relation =
                    self.relation(operator, exponent, self.valuation + read * self.stride);
                first_terms(&Elements, &relation, layout, count).ok_or_else(|| {
                    let message =
                        "could not decide whether the leading coefficient is zero at the point";
                    Error::new(ErrorKind::Undecided, message)
                })
            });
        };
        let mut solutions = vec![Vec::new(); self.basis.marked.len()];
        for class in 0..self.basis.classes.len() {
            let places = self.wanted_places(class, wanted);
            let columns: Vec<usize> = places
                .iter()
                .map(|&place| self.basis.marked[place].column)
                .collect();
            let count = (wanted.count)(class) as usize;
            let terms = if places.is_empty() {
                Vec::new()
            } else {
                frobenius.terms(class, &columns, count, ctx)?
            };
            for (place, terms) in places.into_iter().zip(terms) {
                let term = |((n, power, component), c)| {
                    (
                        Slot {
                            class,
                            shift: n as u64,
                            power,
                            component,
                        },
                        c,
                    )
                };
                solutions[place] = terms.into_iter().map(term).collect();
            }
        }
        Ok(solutions)
    }

    /// The wanted places of a class whose solutions start among the wanted terms.
    fn wanted_places(&self, class: usize, wanted: &Wanted) -> Vec<usize> {
        let is_early =
            |marked| self.frobenius.is_some() || self.basis.index(marked) < (wanted.count)(class);
        let places = self.basis.marked.iter().enumerate();
        let places = places.filter(|&(place, &marked)| {
            marked.class == class && (wanted.places)(place) && is_early(marked)
        });
        places.map(|(place, _)| place).collect()
    }

    fn marked_terms<R: Units>(
        &self,
        ring: &R,
        operator: &Operator,
        wanted: &Wanted,
        ctx: &Context,
        compute: impl Fn(&Class, &Layout, u64) -> Result<Vec<Vec<R::Elem>>>,
    ) -> Result<Terms<R::Elem>> {
        let mut solutions = vec![Vec::new(); self.basis.marked.len()];
        for at in 0..self.basis.classes.len() {
            let places = self.wanted_places(at, wanted);
            let Some(start) = places
                .iter()
                .map(|&place| self.basis.index(self.basis.marked[place]))
                .min()
            else {
                continue;
            };
            let (class, skipped) = self.basis.classes[at].starting_at(start);
            let columns = places
                .iter()
                .map(|&place| class.columns[self.basis.marked[place].column - skipped]);
            let (layout, count) = (
                Layout::new(class.marks.clone(), columns.collect()),
                (wanted.count)(at) - start,
            );
            let numbers = count as f64 * (layout.lanes.len() * operator.dim()) as f64;
            ctx.require_memory(numbers * (200.0 + 4.0 * count as f64), "the leading terms")?;
            for (term, n) in compute(&class, &layout, count)?.into_iter().zip(start..) {
                for (i, value) in term
                    .into_iter()
                    .enumerate()
                    .filter(|(_, c)| !ring.is_zero(c))
                {
                    let (lane, component) =
                        (layout.lanes[i % layout.lanes.len()], i / layout.lanes.len());
                    let slot = Slot {
                        class: at,
                        shift: n * self.stride as u64,
                        power: lane.power,
                        component,
                    };
                    let powers = [lane.power, layout.columns[lane.column].power];
                    solutions[places[lane.column]]
                        .push((slot, unstrided(ring, &value, self.stride, powers)));
                }
            }
        }
        Ok(solutions)
    }
}

/// A power of ε that is not positive, and not above any in the terms.
pub(crate) fn lowest_power_of(solutions: &Terms<Element>) -> Result<i64> {
    let mut powers = solutions.iter().flatten().map(|(_, c)| c.lowest_power());
    powers.try_fold(0, |lowest, power| {
        Ok(power?.map_or(lowest, |power| power.min(lowest)))
    })
}
