//! The start of a sequence: given values, and the indices where the recurrence does not fix a term.
//!
//! Terms are linear forms in the given numbers and in the terms left open so far. Wherever the
//! relation holds it either fixes one open term, or is checked.

use std::collections::{BTreeSet, VecDeque};

use super::forcing::Unforced;
use super::relation::{Relation, roots_from};
use super::steps::{Steps, limit_steps};
use super::{Kernel, MAX_INDEX, Recurrence};
use crate::context::Context;
use crate::exact::Scalar;
use crate::{Error, ErrorKind, Number, Result};

/// So many steps are spent on finding out whether an open term matters.
pub(super) const PATIENCE: i64 = 1 << 17;

/// So many are spent on finding out whether a sequence ends.
const MANY_TERMS: i64 = 1 << 20;

/// What a walk keeps track of, beside the last terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Term(i64),
    Sum,
}

#[derive(Clone)]
pub(super) enum Symbol {
    One,
    /// A given value outside Q(i).
    Given(i64, Number),
    /// The constant outside Q(i) in this term of the right side.
    Scale(usize, Number),
    /// The term at this index, which nothing has fixed yet.
    Open(i64),
}

/// The coefficients of one symbol.
pub(super) struct Column {
    pub symbol: Symbol,
    /// In the last r terms, oldest first.
    pub window: VecDeque<Scalar>,
    /// In the goal, as far as it has been reached.
    pub goal: Scalar,
}

impl Column {
    pub fn is_spent(&self) -> bool {
        self.window.iter().all(Scalar::is_zero)
    }

    /// The multiple of the right side that enters this column.
    pub fn source(&self) -> Scalar {
        Scalar::from(i64::from(matches!(self.symbol, Symbol::One)))
    }
}

pub(super) struct Walk<'a> {
    recurrence: &'a Recurrence,
    /// What holds between the stops. At a stop the recurrence itself is used.
    pub relation: Relation,
    goal: Goal,
    start: i64,
    /// The relation is asserted from here on, except at the `poles`.
    asserted_from: i64,
    poles: Vec<i64>,
    /// The first index not yet reached.
    pub next: i64,
    /// That of [`Symbol::One`] comes first.
    pub columns: Vec<Column>,
}

impl<'a> Walk<'a> {
    /// Walks past every given value, and past every index where the relation fixes no term, as far
    /// as the goal needs.
    pub fn new(recurrence: &'a Recurrence, goal: Goal, ctx: &Context) -> Result<Self> {
        let (parts, top) = (&recurrence.parts, recurrence.top_shift());
        let holds_from = parts.holds_from.map(|n| n + top);
        let start = match parts.values.first() {
            Some((index, _)) => *index,
            None if recurrence.order() == 0 => holds_from.unwrap_or(0),
            None => {
                return Err(Error::invalid(format!(
                    "the sequence has no initial values; add them, as in {}(0)=1, or use --init",
                    parts.name
                )));
            }
        };
        let Unforced {
            relation,
            reach,
            exceptions,
        } = recurrence.unforced(start, goal == Goal::Sum, ctx)?;
        let order = relation.order() as i64;
        let asserted_from = holds_from
            .unwrap_or(start + recurrence.order() as i64)
            .max(start);
        let poles: Vec<_> = roots_from(&parts.cleared, start - top)
            .map(|n| n + top)
            .collect();

        let mut stops: BTreeSet<_> = parts.values.iter().map(|(index, _)| *index).collect();
        let last_given = stops.last().copied().unwrap_or(start);
        stops.extend(
            poles
                .iter()
                .copied()
                .chain(roots_from(relation.lead(), start)),
        );
        stops.extend(asserted_from..asserted_from + reach);
        stops.extend(poles.iter().flat_map(|&pole| pole..=pole + reach));
        stops.extend(exceptions);
        stops.extend((asserted_from - order).max(start)..asserted_from);
        if let Goal::Term(index) = goal {
            if index < start {
                return Err(Error::invalid(format!(
                    "the index is before the start: {0}({index}) was asked for, but the sequence starts at {0}({start})",
                    parts.name
                )));
            }
            if index < asserted_from {
                stops.insert(index);
            }
            stops.retain(|&stop| stop <= index.max(last_given));
        }

        let mut walk = Self {
            recurrence,
            relation,
            goal,
            start,
            asserted_from,
            poles,
            next: start,
            columns: Vec::new(),
        };
        walk.columns.push(walk.empty_column(Symbol::One));
        for index in (asserted_from - recurrence.order() as i64).max(start - order)..start {
            let mut column = walk.empty_column(Symbol::Open(index));
            column.window[(index + order - start) as usize] = Scalar::one();
            walk.columns.push(column);
            stops.insert(index + order);
        }
        if let Goal::Term(index) = goal
            && stops.last().is_some_and(|&last| index < last)
        {
            stops.insert(index);
        }
        for stop in stops {
            // No given value comes later to fix the term in a gap.
            if goal == Goal::Sum
                && walk.next > last_given.max(asserted_from - 1)
                && walk.is_gap(stop)
            {
                if walk.may_end_at(stop) && walk.ends_before(stop, ctx)? {
                    ctx.note(format!(
                        "the terms have ended before {}({stop}), which the recurrence leaves open; the sum stops there",
                        parts.name
                    ));
                    return Ok(walk);
                }
                if stop > walk.next + PATIENCE {
                    limit_steps((stop - start) as u64)?;
                    return Err(walk.undetermined(stop));
                }
            }
            walk.skip_to(stop, ctx)?;
            walk.step(ctx)?;
        }
        if goal == Goal::Sum && !walk.is_defined(walk.next) {
            return Err(walk.undetermined(walk.next));
        }
        Ok(walk)
    }

    /// Whether the right side has no pole of a factorial in the relation for this index.
    pub fn is_defined(&self, index: i64) -> bool {
        let n = index - self.recurrence.top_shift();
        let forcing = &self.recurrence.parts.forcing;
        forcing.iter().all(|(_, kernel)| kernel.is_defined(n))
    }

    /// Whether zeros before this gap mean that the sequence has ended. They do not if it has yet to
    /// begin, or if the right side has more to add.
    fn may_end_at(&self, gap: i64) -> bool {
        let (parts, last) = (
            &self.recurrence.parts,
            gap - 1 - self.recurrence.top_shift(),
        );
        let has_begun = parts
            .values
            .iter()
            .any(|(_, value)| !value.vanishes().is_proved());
        let is_over = |kernel: &Kernel| {
            let mut later = kernel.breaks().filter(|&n| n > last);
            kernel.vanishes(last) && later.all(|n| kernel.vanishes(n) || !kernel.is_defined(n))
        };
        (has_begun || !parts.forcing.is_empty())
            && parts.forcing.iter().all(|(_, kernel)| is_over(kernel))
    }

    /// Whether the recurrence does not fix the term at this index.
    fn is_gap(&self, index: i64) -> bool {
        let n = Scalar::from(index - self.recurrence.top_shift());
        let lead = &self.recurrence.parts.coefficients[self.recurrence.order()];
        index >= MAX_INDEX
            || self.poles.contains(&index)
            || !self.is_defined(index)
            || lead.eval(&n).is_zero()
    }

    /// Whether the relation gives only zeros from here on.
    pub fn has_ended(&self) -> bool {
        self.relation.right_side.is_zero() && self.columns.iter().all(Column::is_spent)
    }

    /// Whether the terms end before `limit`, and soon. No stop may lie on the way.
    pub fn ends_before(&mut self, limit: i64, ctx: &Context) -> Result<bool> {
        let oldest = self.relation.coefficients[0].clone();
        if !self.relation.right_side.is_zero() {
            return Ok(false);
        }
        if !oldest.is_zero() {
            // A sequence can end only where the coefficient of its oldest term vanishes.
            let limit = limit.min(self.next + MANY_TERMS);
            for end in roots_from(&oldest, self.next).take_while(|&end| end < limit) {
                if self.has_ended() {
                    break;
                }
                self.skip_to(end + 1, ctx)?;
            }
        }
        Ok(self.has_ended())
    }

    fn empty_column(&self, symbol: Symbol) -> Column {
        let window = vec![Scalar::zero(); self.relation.order()].into();
        Column {
            symbol,
            window,
            goal: Scalar::zero(),
        }
    }

    /// Walks up to `end`, over indices that are no stops.
    pub fn skip_to(&mut self, end: i64, ctx: &Context) -> Result<()> {
        let (first, count) = (self.next, (end - self.next) as u64);
        if count == 0 {
            return Ok(());
        }
        self.next = end;
        if first < self.asserted_from {
            // These terms are open, and too early to enter any relation.
            return if self.goal == Goal::Sum {
                Err(self.undetermined(first))
            } else {
                Ok(())
            };
        }
        if !self.is_defined(first) {
            if self.goal == Goal::Sum {
                return Err(self.undetermined(first));
            }
            // These terms are open too, and only the last can enter a relation.
            self.next = first.max(end - self.relation.order() as i64);
            return (self.next..end).try_for_each(|_| self.step(ctx));
        }
        let keeps_sum = self.goal == Goal::Sum;
        let steps = Steps::new(&self.relation, first, count, keeps_sum);
        for column in &mut self.columns {
            let source = column.source();
            if column.is_spent() && (source.is_zero() || self.relation.right_side.is_zero()) {
                continue;
            }
            let sum = keeps_sum.then(|| column.goal.clone());
            let state: Vec<_> = column.window.drain(..).chain(sum).chain([source]).collect();
            let state = steps.run(steps.columns_of(&state), count, ctx)?;
            column
                .window
                .extend((0..steps.order).map(|slot| steps.scalar(&state, slot)));
            if keeps_sum {
                column.goal = steps.scalar(&state, steps.order);
            }
        }
        Ok(())
    }

    /// Takes the next term as given or open, then imposes the relation on it.
    fn step(&mut self, ctx: &Context) -> Result<()> {
        let index = self.next;
        let values = &self.recurrence.parts.values;
        let given = &values
            [values.partition_point(|v| v.0 < index)..values.partition_point(|v| v.0 <= index)];
        for (_, other) in given.iter().skip(1) {
            let name = &self.recurrence.parts.name;
            let condition = || format!("that the values given for {name}({index}) are equal");
            if !other.sub(&given[0].1).admits(ctx, condition)? {
                return Err(Error::invalid(format!(
                    "{name}({index}) is given two different values"
                )));
            }
        }
        let (symbol, value) = match given.first() {
            None => (Symbol::Open(index), Scalar::one()),
            Some((_, number)) => match number.as_scalar() {
                Some(scalar) => (Symbol::One, scalar.clone()),
                None => (Symbol::Given(index, number.clone()), Scalar::one()),
            },
        };
        let place = if matches!(symbol, Symbol::One) {
            0
        } else {
            self.columns.push(self.empty_column(symbol));
            self.columns.len() - 1
        };
        for (k, column) in self.columns.iter_mut().enumerate() {
            let term = if k == place {
                value.clone()
            } else {
                Scalar::zero()
            };
            if self.goal == Goal::Sum || self.goal == Goal::Term(index) {
                column.goal += &term;
            }
            column.window.push_back(term);
        }
        if index >= self.asserted_from && !self.poles.contains(&index) && self.is_defined(index) {
            self.impose(index, !given.is_empty(), ctx)?;
        }
        for column in &mut self.columns {
            column.window.pop_front();
        }
        self.columns
            .retain(|c| matches!(c.symbol, Symbol::One) || !c.is_spent() || !c.goal.is_zero());
        self.next += 1;
        Ok(())
    }

    /// The windows hold r + 1 terms here, up to `index`.
    fn impose(&mut self, index: i64, is_given: bool, ctx: &Context) -> Result<()> {
        let (parts, n) = (&self.recurrence.parts, index - self.recurrence.top_shift());
        let point = Scalar::from(n);
        let coefficients: Vec<_> = parts.coefficients.iter().map(|c| c.eval(&point)).collect();
        let mut residuals = vec![Scalar::zero(); self.columns.len()];
        residuals[0] -= &parts.right_side.eval(&point);
        for (j, (factor, kernel)) in parts.forcing.iter().enumerate() {
            let place = match kernel.scale()? {
                None => 0,
                Some(scale) => self.column_of_scale(j, scale),
            };
            residuals.resize(self.columns.len(), Scalar::zero());
            residuals[place] -= &(&factor.eval(&point) * &kernel.value(n, ctx)?);
        }
        for (residual, column) in residuals.iter_mut().zip(&self.columns) {
            for (c, term) in coefficients
                .iter()
                .rev()
                .zip(column.window.iter().rev())
                .filter(|(_, term)| !term.is_zero())
            {
                *residual += &(c * term);
            }
        }
        // Terms before the start go first, then the newest, so that an error names the earliest.
        let open = self
            .columns
            .iter()
            .enumerate()
            .filter_map(|(k, column)| match column.symbol {
                Symbol::Open(at) if !residuals[k].is_zero() => Some((at < self.start, k)),
                _ => None,
            });
        if let Some((_, k)) = open.max() {
            let (fixed, pivot) = (self.columns.remove(k), residuals.remove(k));
            for (column, residual) in self
                .columns
                .iter_mut()
                .zip(&residuals)
                .filter(|(_, r)| !r.is_zero())
            {
                let factor = residual / &pivot;
                for (term, part) in column.window.iter_mut().zip(&fixed.window) {
                    *term -= &(&factor * part);
                }
                column.goal -= &(&factor * &fixed.goal);
            }
            return Ok(());
        }
        let residual = self.number(residuals.iter())?;
        let (term, variable) = (format!("{}({index})", parts.name), &parts.variable);
        let advice = format!("if it holds only later, add `for {variable} > {n}`");
        let condition = || format!("that the values up to {term} fit the recurrence");
        match residual.admits(ctx, condition)? {
            true => Ok(()),
            false if is_given => Err(Error::invalid(format!(
                "the given values up to {term} contradict the recurrence at {variable} = {n}; {advice}"
            ))),
            false => Err(Error::new(
                ErrorKind::Undetermined,
                format!(
                    "no value of {term} fits: at {variable} = {n} its coefficient vanishes, and the rest of the recurrence does not; {advice} and give {term}"
                ),
            )),
        }
    }

    /// The place of the column for the constant in term `j` of the right side, during a step.
    fn column_of_scale(&mut self, j: usize, scale: Number) -> usize {
        let is_own = |column: &Column| matches!(column.symbol, Symbol::Scale(k, _) if k == j);
        self.columns.iter().position(is_own).unwrap_or_else(|| {
            let mut column = self.empty_column(Symbol::Scale(j, scale));
            column.window.push_back(Scalar::zero());
            self.columns.push(column);
            self.columns.len() - 1
        })
    }

    /// The number with these coefficients on the columns' symbols.
    pub fn number<'s>(&self, coefficients: impl Iterator<Item = &'s Scalar>) -> Result<Number> {
        let mut total = Number::from(0);
        for (column, c) in self
            .columns
            .iter()
            .zip(coefficients)
            .filter(|(_, c)| !c.is_zero())
        {
            let c = Number::from(c.clone());
            total = total.add(&match &column.symbol {
                Symbol::One => c,
                Symbol::Given(_, number) | Symbol::Scale(_, number) => c.mul(number),
                Symbol::Open(index) => return Err(self.undetermined(*index)),
            });
        }
        Ok(total)
    }

    /// The error for a goal that depends on the open term at `index`.
    pub fn undetermined(&self, index: i64) -> Error {
        let (parts, n) = (&self.recurrence.parts, index - self.recurrence.top_shift());
        let cause = if index < self.asserted_from {
            "the recurrence does not reach that far back".into()
        } else if self.poles.contains(&index) {
            format!("a denominator vanishes at {} = {n}", parts.variable)
        } else if !self.is_defined(index) {
            format!("the right side is undefined at {} = {n}", parts.variable)
        } else {
            format!("its coefficient vanishes at {} = {n}", parts.variable)
        };
        let term = format!("{}({index})", parts.name);
        Error::new(
            ErrorKind::Undetermined,
            format!("{term} is undetermined, because {cause}; give a value for {term}"),
        )
    }
}
