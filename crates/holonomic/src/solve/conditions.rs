//! From conditions on derivatives, or from first terms, to coordinates: exact linear algebra.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;

use rug::Integer;

use crate::context::Context;
use crate::equation::derivative_name;
use crate::exact::Scalar;
use crate::field::{Echelon, Element, Polynomial, Vector, add_multiple};
use crate::initial::{Behaviour, Datum, Leading};
use crate::local::{Chart, Form, Slot, Wanted, describe, gap};
use crate::number::Verdict;
use crate::{Error, Number, Result};

/// Exact terms are quadratic in their number.
const TERM_LIMIT: u64 = 20_000;

/// Coordinates as exact combinations of given values.
pub(super) struct Coordinates {
    pub rows: Vec<Vector<usize>>,
    pub data: Vec<Datum>,
}

impl Coordinates {
    /// Which of them are written as zero, for all values of the parameter.
    pub fn absent(&self) -> Vec<bool> {
        let is_zero = |at: &usize| {
            let datum = &self.data[*at];
            datum.is_number
                && datum
                    .coefficient(0)
                    .as_scalar()
                    .is_some_and(Scalar::is_zero)
        };
        let rows = self.rows.iter();
        rows.map(|row| row.keys().all(is_zero)).collect()
    }
}

impl From<Vec<Datum>> for Coordinates {
    fn from(data: Vec<Datum>) -> Self {
        Self {
            rows: (0..data.len())
                .map(|at| Vector::from([(at, Element::one())]))
                .collect(),
            data,
        }
    }
}

/// Later coordinates are eliminated first, so that the earliest open one is the one to report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Quantity {
    Unknown(Reverse<usize>),
    Datum(usize),
}

enum Failure {
    /// The coordinate in this place is not determined.
    Open(usize),
    Contradiction,
}

/// Linear conditions on the solutions at one point.
pub(super) struct Conditions<'a> {
    chart: &'a Chart<'a>,
    /// The coefficients of the basis solutions that may take part, by monomial.
    series: BTreeMap<Slot, Vector<Quantity>>,
    unknowns: Vec<usize>,
    /// Each sums to zero.
    rows: Vec<Vector<Quantity>>,
    data: Vec<Datum>,
    /// The power of the parameter through which the data are known.
    last: i64,
    ctx: &'a Context,
}

impl<'a> Conditions<'a> {
    /// With `count(class)` terms of the solutions in these places.
    fn new(
        chart: &'a Chart,
        unknowns: Vec<usize>,
        count: impl Fn(usize) -> u64,
        last: i64,
        ctx: &'a Context,
    ) -> Result<Self> {
        if unknowns
            .iter()
            .map(|&place| chart.slot(place))
            .any(|slot| count(slot.class).saturating_sub(slot.shift) > TERM_LIMIT)
        {
            return Err(Error::limit(format!(
                "the conditions need more than the limit of {TERM_LIMIT} exact terms; give coordinates with --init"
            )));
        }
        let wanted = Wanted {
            places: &|place| unknowns.binary_search(&place).is_ok(),
            count: &count,
        };
        let mut series: BTreeMap<Slot, Vector<Quantity>> = BTreeMap::new();
        for (place, terms) in chart
            .exact_terms(chart.operator, &wanted, ctx)?
            .into_iter()
            .enumerate()
        {
            for (slot, c) in terms {
                series
                    .entry(slot)
                    .or_default()
                    .insert(Quantity::Unknown(Reverse(place)), c);
            }
        }
        Ok(Self {
            chart,
            series,
            unknowns,
            rows: Vec::new(),
            data: Vec::new(),
            last,
            ctx,
        })
    }

    /// Asks that the form be `factor` times the datum.
    fn require(&mut self, mut row: Vector<Quantity>, factor: Element, datum: Datum) {
        row.insert(Quantity::Datum(self.data.len()), -&factor);
        self.data.push(datum);
        self.rows.push(row);
    }

    /// The operator only knows that L·y is a polynomial. These rows make it the right one. The
    /// coefficient of t^i in L·t^ν·log(t)^k/k! is \[η^k\] Σ_m a_(m, i − ν + m)·(ν + η)(ν + η − 1)⋯(ν + η − m + 1).
    fn require_right_side(&mut self, form: &Form, point: &Number) {
        let Form::Scalar {
            coefficients,
            right_side,
        } = form
        else {
            return;
        };
        let point = Element::from_number(point);
        let coefficients: Vec<Polynomial> = coefficients
            .iter()
            .filter(|_| !right_side.is_zero())
            .map(|c| c.shift(&point))
            .collect();
        for (i, value) in right_side
            .taylor(&point, usize::MAX)
            .into_iter()
            .enumerate()
        {
            let mut row = Vector::new();
            for (slot, form) in &self.series {
                let Some(exponent) = self
                    .chart
                    .exponent(*slot)
                    .as_integer()
                    .and_then(Integer::to_i64)
                else {
                    continue;
                };
                let mut falling = Polynomial::one();
                for (coefficient, m) in coefficients.iter().zip(0..) {
                    if let Ok(power) = usize::try_from(i as i64 - exponent + m) {
                        add_multiple(
                            &mut row,
                            &(&coefficient.coefficient(power) * &falling.coefficient(slot.power)),
                            form,
                        );
                    }
                    falling = (&falling * &Polynomial::vanishing_at(&(m - exponent).into()))
                        .truncated(slot.power + 1);
                }
            }
            self.require(row, value, Number::from(1).into());
        }
    }

    fn solve(mut self, what: &str) -> Result<std::result::Result<Coordinates, Failure>> {
        let mut echelon = Echelon::new();
        for row in std::mem::take(&mut self.rows) {
            if let Some(residual) =
                echelon.insert(row, |key| matches!(key, Quantity::Unknown(_)))?
                && !self.admits(&residual, what)?
            {
                return Ok(Err(Failure::Contradiction));
            }
        }
        let (mut basis, mut rows) = (
            echelon.into_basis(),
            vec![Vector::new(); self.chart.basis.marked.len()],
        );
        for &place in &self.unknowns {
            let Some(row) = basis.remove(&Quantity::Unknown(Reverse(place))) else {
                return Ok(Err(Failure::Open(place)));
            };
            let datum = |(key, c): (Quantity, Element)| {
                if let Quantity::Datum(at) = key {
                    Some((at, -&c))
                } else {
                    None
                }
            };
            rows[place] = row.into_iter().filter_map(datum).collect();
        }
        Ok(Ok(Coordinates {
            rows,
            data: self.data,
        }))
    }

    /// Whether a combination of the data vanishes. If higher powers of the parameter might still
    /// refute that, a note says so.
    fn admits(&self, residual: &Vector<Quantity>, what: &str) -> Result<bool> {
        let mut terms = Vec::new();
        for (key, c) in residual {
            if let (Quantity::Datum(at), Some(lowest)) = (key, c.lowest_power()?) {
                terms.push((c, lowest, &self.data[*at]));
            }
        }
        let are_numbers = terms.iter().all(|(.., datum)| datum.is_number);
        let is_whole = are_numbers && terms.iter().all(|(c, ..)| !c.has_parameter());
        if are_numbers && !is_whole {
            let sum = terms.iter().fold(Element::zero(), |sum, (c, _, datum)| {
                &sum + &(*c * &Element::from_number(&datum.coefficient(0)))
            });
            match sum.vanishes() {
                Verdict::Proved => return Ok(true),
                Verdict::Refuted => return Ok(false),
                Verdict::Undecided => {}
            }
        }
        let last = if is_whole { 0 } else { self.last };
        let Some(end) = terms.iter().map(|(_, lowest, _)| lowest + last + 1).min() else {
            return Ok(true);
        };
        let mut sums: BTreeMap<i64, Number> = BTreeMap::new();
        for (c, lowest, datum) in terms {
            let series = c.taylor(lowest, (end - lowest - datum.start).max(0) as usize)?;
            for (c, power) in series.coefficients().iter().zip(lowest + datum.start..) {
                for (value, power) in datum.coefficients.iter().zip(power..end) {
                    let sum = sums.entry(power).or_insert_with(|| 0.into());
                    *sum = sum.add(&value.mul(&c.to_number()?));
                }
            }
        }
        for sum in sums.values() {
            if !sum.admits(self.ctx, || what.to_owned())? {
                return Ok(false);
            }
        }
        if !is_whole {
            self.ctx.note(format!(
                "{what} was tested only for the powers of the parameter that are computed; the result holds if a solution fits"
            ));
        }
        Ok(true)
    }
}

/// The first exponent of a class, if it is an integer.
fn integer_start(chart: &Chart, class: usize) -> Option<Integer> {
    chart.basis.firsts().nth(class)?.as_integer().cloned()
}

/// The terms of a class through an integer exponent.
fn count_through(chart: &Chart, class: usize, highest: &Integer) -> u64 {
    integer_start(chart, class).map_or(0, |first| {
        (highest - first + 1_u8)
            .max(0.into())
            .to_u64()
            .unwrap_or(u64::MAX)
    })
}

/// The highest exponent that the rows of a right side read.
fn right_side_reach(form: &Form) -> Integer {
    match form {
        Form::Scalar {
            coefficients,
            right_side,
        } if !right_side.is_zero() => (coefficients.len() + right_side.len() - 2).into(),
        _ => (-1).into(),
    }
}

/// The coordinates of the power-series solution with these Taylor coefficients, each a factor times a
/// datum. `form` is the equation without its common factor.
pub(super) fn from_taylor_coefficients(
    (chart, form): (&Chart, &Form),
    given: Vec<(usize, Element, Datum)>,
    function: &str,
    last: i64,
    ctx: &Context,
) -> Result<Coordinates> {
    chart
        .basis
        .firsts()
        .try_for_each(|first| first.require_decided(ctx))?;
    let exponent = |place: usize| {
        chart
            .exponent(chart.slot(place))
            .as_integer()
            .filter(|n| **n >= 0)
            .cloned()
    };
    let unknowns: Vec<usize> = (0..chart.basis.marked.len())
        .filter(|&place| chart.slot(place).power == 0 && exponent(place).is_some())
        .collect();
    // A later mark matters only if it may force a logarithm.
    let marks = unknowns
        .iter()
        .filter(|&&place| chart.basis.logs_of(chart.slot(place).class) > 1);
    let orders = given.iter().map(|(order, ..)| Integer::from(*order));
    let highest = marks
        .filter_map(|&place| exponent(place))
        .chain(orders)
        .fold(right_side_reach(form), Integer::max);
    let mut conditions = Conditions::new(
        chart,
        unknowns,
        |class| count_through(chart, class, &highest),
        last,
        ctx,
    )?;
    let logarithms = conditions.series.iter().filter(|(slot, _)| slot.power > 0);
    conditions.rows = logarithms.map(|(_, row)| row.clone()).collect();
    let by_order: BTreeMap<Integer, Vector<Quantity>> = (conditions
        .series
        .iter()
        .filter(|(slot, _)| slot.power == 0))
    .filter_map(|(slot, row)| Some((chart.exponent(*slot).as_integer()?.clone(), row.clone())))
    .collect();
    for (order, factor, datum) in given {
        conditions.require(
            by_order.get(&order.into()).cloned().unwrap_or_default(),
            factor,
            datum,
        );
    }
    conditions.require_right_side(form, &chart.point);
    let point = describe(&chart.point);
    conditions.solve("a redundant initial condition")?.map_err(|failure| match failure {
        Failure::Open(place) => {
            let name = format!("{}({point})", derivative_name(function, exponent(place).and_then(|n| n.to_usize()).unwrap_or(0)));
            Error::invalid(format!("the initial conditions leave {name} open; add {name} = …"))
        }
        Failure::Contradiction => Error::invalid(format!(
            "the initial conditions contradict the equation: no solution that is a power series at {point} meets them{}",
            if chart.is_singular() { "; --init reaches the other solutions" } else { "" }
        )),
    })
}

/// The monomials of one component whose coefficients are fixed: those with Re ν below a number, or
/// also at it.
pub(super) struct Bound {
    /// Its real part at ε = 0 is that number.
    exponent: Element,
    inclusive: bool,
}

fn real_part(exponent: &Element) -> Result<Number> {
    Ok(exponent.at_zero()?.to_number()?.re())
}

fn compare(a: &Element, b: &Element) -> Result<Ordering> {
    let difference = (a - b).at_zero()?;
    if difference.vanishes().is_proved() {
        return Ok(Ordering::Equal);
    }
    real_part(&difference)?
        .sign_of_real_part(|| "which of two exponents has the greater real part".into())
}

impl Bound {
    pub fn new<'a>(
        terms: impl Iterator<Item = &'a Leading>,
        remainders: impl Iterator<Item = &'a Leading>,
    ) -> Result<Self> {
        let extreme = |all: &mut dyn Iterator<Item = &Leading>, wanted: Ordering| {
            all.map(|term| term.exponent.clone())
                .try_fold(None::<Element>, |best, next| {
                    let is_better = best.as_ref().map_or(Ok(true), |best| {
                        compare(&next, best).map(|order| order == wanted)
                    })?;
                    Ok::<_, Error>(if is_better { Some(next) } else { best })
                })
        };
        Ok(match extreme(&mut { remainders }, Ordering::Less)? {
            Some(exponent) => Self {
                exponent,
                inclusive: false,
            },
            None => Self {
                exponent: extreme(&mut { terms }, Ordering::Greater)?.unwrap_or_else(|| 0.into()),
                inclusive: true,
            },
        })
    }

    /// All that does not tend to zero faster than t^order.
    pub fn through(order: i64) -> Self {
        Self {
            exponent: order.into(),
            inclusive: true,
        }
    }

    /// How many of the exponents `first`, `first` + 1, … it fixes.
    pub fn count(&self, first: &Element, ctx: &Context) -> Result<u64> {
        let room = &self.exponent - first;
        let ball = real_part(&room)?.ball(64, ctx)?;
        if ball.re().sign() == Some(Ordering::Less) {
            return Ok(0);
        }
        if ball.abs_upper().exponent() > 40 {
            return Ok(if compare(&room, &0.into())?.is_gt() {
                u64::MAX
            } else {
                0
            });
        }
        let nearest = ball.re().nearest_integer();
        let fixes_nearest = match compare(&room, &nearest.clone().into())? {
            Ordering::Equal => self.inclusive,
            order => order.is_gt(),
        };
        Ok((nearest + u8::from(fixes_nearest)).to_u64().unwrap_or(0))
    }
}

/// The coordinates of the solution with these first terms. `None` leaves a component free.
pub(super) fn from_behaviour(
    (chart, form): (&Chart, &Form),
    components: Vec<Option<Behaviour>>,
    (variable, text): (&str, &dyn Fn(Slot) -> Result<String>),
    last: i64,
    ctx: &Context,
) -> Result<Coordinates> {
    let firsts: Vec<&Element> = chart
        .basis
        .firsts()
        .map(|exponent| &exponent.exact)
        .collect();
    let mut counts = vec![vec![0; firsts.len()]; components.len()];
    let (mut named, mut foreign) = (BTreeMap::new(), Vec::new());
    for (component, behaviour) in components.into_iter().enumerate() {
        let Some(Behaviour { terms, remainders }) = behaviour else {
            continue;
        };
        let bound = Bound::new(terms.iter().map(|(term, _)| term), remainders.iter())?;
        counts[component] = firsts
            .iter()
            .map(|first| bound.count(first, ctx))
            .collect::<Result<_>>()?;
        'terms: for (term, datum) in terms {
            if !term.exponential.is_empty() {
                return Err(Error::invalid(
                    "no solution has such an exponential factor, since the start is not an irregular point",
                ));
            }
            if bound.count(&term.exponent, ctx)? == 0 {
                continue;
            }
            for (class, first) in firsts.iter().enumerate() {
                if let Some(shift) =
                    gap(&term.exponent, first, ctx)?.and_then(|shift| shift.to_u64())
                {
                    named.insert(
                        Slot {
                            class,
                            shift,
                            power: term.power,
                            component,
                        },
                        datum,
                    );
                    continue 'terms;
                }
            }
            foreign.push(datum);
        }
    }
    // A solution whose marked monomial is fixed at zero takes no part.
    let is_fixed = |slot: &Slot| slot.shift < counts[slot.component][slot.class];
    let is_unknown =
        |&place: &usize| !is_fixed(&chart.slot(place)) || named.contains_key(&chart.slot(place));
    let unknowns = (0..chart.basis.marked.len()).filter(is_unknown).collect();
    let count = |class: usize| {
        counts.iter().map(|counts| counts[class]).fold(
            count_through(chart, class, &right_side_reach(form)),
            u64::max,
        )
    };
    let mut conditions = Conditions::new(chart, unknowns, count, last, ctx)?;
    let mut rows: Vec<_> = conditions
        .series
        .iter()
        .filter(|(slot, _)| is_fixed(slot))
        .map(|(slot, row)| (*slot, row.clone()))
        .collect();
    rows.sort_by_key(|(slot, row)| (row.len(), slot.shift));
    for (slot, row) in rows {
        match named.remove(&slot) {
            Some(datum) => conditions.require(row, Element::one(), datum),
            None => conditions.rows.push(row),
        }
    }
    for datum in named.into_values().chain(foreign) {
        conditions.require(Vector::new(), Element::one(), datum);
    }
    conditions.require_right_side(form, &chart.point);
    conditions.solve("a redundant term of the solution")?.map_err(|failure| match failure {
        Failure::Open(place) => {
            let slot = chart.slot(place);
            let monomial = match text(slot) { Ok(monomial) => monomial, Err(error) => return error };
            let component = if chart.operator.is_system() { format!(" of component {}", slot.component + 1) } else { String::new() };
            Error::invalid(format!(
                "more than one solution starts like this: the coefficient{component} on {monomial} is missing, where t = {variable}; add that term, or an O(…) beyond it"
            ))
        }
        Failure::Contradiction => Error::invalid("no solution starts like this: the terms that were given, and those that are zero by being left out, contradict the equation"),
    })
}
