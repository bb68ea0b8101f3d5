//! The start of a sequence: given values, and the indices where the recurrence does not fix a term.
//!
//! Terms are linear forms in the given numbers and in the terms left open so far. Wherever the
//! relation holds it either fixes one open term, or is checked.

use std::collections::{BTreeSet, VecDeque};

use super::forcing::Unforced;
use super::rule::{Rule, general_roots_from};
use super::transfer::{Transfer, limit_steps};
use super::{Hyperterm, MAX_INDEX, Recurrence};
use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, IntegralOrder, Polynomial};
use crate::initial::Value;
use crate::{Error, ErrorKind, Number, Result};

/// So many steps are spent on finding out whether an open term matters.
pub(super) const PATIENCE: i64 = 1 << 17;

/// So many are spent on finding out whether a sequence ends.
const MANY_TERMS: i64 = 1 << 20;
/// The most steps in a row with coefficients outside Q(i), and the most bits of a term then.
const GENERAL_STEPS: i64 = 10_000;
const GENERAL_BITS: u64 = 1 << 21;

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
    Given(i64, Value),
    /// A factor outside Q(i) on the right side of a rational recurrence.
    Scale(Element),
    /// The term at this index, which nothing has fixed yet.
    Open(i64),
}

/// The coefficients of one symbol.
pub(super) struct Share {
    pub symbol: Symbol,
    /// In the last r terms, oldest first.
    pub window: VecDeque<Element>,
    /// In the goal, as far as it has been reached.
    pub goal: Element,
}

/// A number that belongs to a rational recurrence.
pub(super) fn scalar(element: &Element) -> Scalar {
    element
        .as_scalar()
        .expect("a rational recurrence has rational shares")
        .clone()
}

/// The same value, written as zero if it is proved to be, and kept short.
fn settled(element: Element) -> Result<Element> {
    if element.as_scalar().is_some() {
        return Ok(element);
    }
    if element.bits() > GENERAL_BITS {
        return Err(Error::limit(
            "the exact first terms of this sequence are past the limit of 2^21 bits",
        ));
    }
    match element.vanishes().is_proved() {
        true => Ok(Element::zero()),
        false if IntegralOrder::rank([&element]).is_none() => element.sealed(),
        false => Ok(element),
    }
}

impl Share {
    pub fn is_spent(&self) -> bool {
        self.window.iter().all(Element::is_zero)
    }

    /// The window, in a rational recurrence.
    pub fn scalars(&self) -> impl Iterator<Item = Scalar> {
        self.window.iter().map(scalar)
    }

    /// The multiple of the right side that enters this share.
    pub fn source(&self) -> Scalar {
        Scalar::from(i64::from(matches!(self.symbol, Symbol::One)))
    }
}

pub(super) struct Opening<'a> {
    recurrence: &'a Recurrence,
    /// What holds between the stops. At a stop the recurrence itself is used.
    pub rule: Rule<Polynomial>,
    /// The same for the product trees, if the recurrence is rational.
    pub integral: Option<Rule>,
    goal: Goal,
    start: i64,
    /// The relation is asserted from here on, except at the `poles`.
    asserted_from: i64,
    poles: Vec<i64>,
    /// The first index not yet reached.
    pub next: i64,
    /// That of [`Symbol::One`] comes first.
    pub shares: Vec<Share>,
}

impl<'a> Opening<'a> {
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
            rule,
            reach,
            exceptions,
        } = recurrence.unforced(start, goal == Goal::Sum, ctx)?;
        let integral = rule.integral().filter(|_| recurrence.is_rational());
        let rule = integral.as_ref().map_or(rule, Rule::general);
        let order = rule.order() as i64;
        let asserted_from = holds_from
            .unwrap_or(start + recurrence.order() as i64)
            .max(start);
        let poles: Vec<_> = general_roots_from(&parts.cleared, start - top, ctx)?
            .into_iter()
            .map(|n| n + top)
            .collect();

        let mut stops: BTreeSet<_> = parts.values.iter().map(|(index, _)| *index).collect();
        let last_given = stops.last().copied().unwrap_or(start);
        stops.extend(
            poles
                .iter()
                .copied()
                .chain(general_roots_from(rule.lead(), start, ctx)?),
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

        let mut opening = Self {
            recurrence,
            rule,
            integral,
            goal,
            start,
            asserted_from,
            poles,
            next: start,
            shares: Vec::new(),
        };
        opening.shares.push(opening.empty_share(Symbol::One));
        for index in (asserted_from - recurrence.order() as i64).max(start - order)..start {
            let mut share = opening.empty_share(Symbol::Open(index));
            share.window[(index + order - start) as usize] = Element::one();
            opening.shares.push(share);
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
                && opening.next > last_given.max(asserted_from - 1)
                && opening.is_gap(stop)
            {
                if opening.may_end_at(stop) && opening.ends_before(stop, ctx)? {
                    ctx.note(format!(
                        "the terms have ended before {}({stop}), which the recurrence leaves open; the sum stops there",
                        parts.name
                    ));
                    return Ok(opening);
                }
                if stop > opening.next + PATIENCE {
                    limit_steps((stop - start) as u64)?;
                    return Err(opening.undetermined(stop));
                }
            }
            opening.skip_to(stop, ctx)?;
            opening.step(ctx)?;
        }
        if goal == Goal::Sum && !opening.is_defined(opening.next) {
            return Err(opening.undetermined(opening.next));
        }
        Ok(opening)
    }

    /// The rule of a recurrence that is known to be rational.
    pub fn rational_rule(&self) -> &Rule {
        self.integral
            .as_ref()
            .expect("only a sum takes other coefficients")
    }

    /// Whether the right side has no pole of a factorial in the relation for this index.
    pub fn is_defined(&self, index: i64) -> bool {
        let n = index - self.recurrence.top_shift();
        let forcing = &self.recurrence.parts.forcing;
        forcing.iter().all(|(_, hyperterm)| hyperterm.is_defined(n))
    }

    /// Whether zeros before this gap mean that the sequence has ended. They do not if it has yet to
    /// begin, or if the right side has more to add.
    fn may_end_at(&self, gap: i64) -> bool {
        let (parts, last) = (
            &self.recurrence.parts,
            gap - 1 - self.recurrence.top_shift(),
        );
        let has_begun = parts.values.iter().any(|(_, value)| !value.is_zero());
        let is_over = |hyperterm: &Hyperterm| {
            let mut later = hyperterm.breaks().filter(|&n| n > last);
            hyperterm.vanishes(last)
                && later.all(|n| hyperterm.vanishes(n) || !hyperterm.is_defined(n))
        };
        (has_begun || !parts.forcing.is_empty())
            && parts
                .forcing
                .iter()
                .all(|(_, hyperterm)| is_over(hyperterm))
    }

    /// Whether the recurrence does not fix the term at this index.
    fn is_gap(&self, index: i64) -> bool {
        let n = Element::from(index - self.recurrence.top_shift());
        let lead = &self.recurrence.parts.coefficients[self.recurrence.order()];
        index >= MAX_INDEX
            || self.poles.contains(&index)
            || !self.is_defined(index)
            || lead.eval(&n).vanishes().is_proved()
    }

    /// Whether the relation gives only zeros from here on.
    pub fn has_ended(&self) -> bool {
        self.rule.right_side.is_zero() && self.shares.iter().all(Share::is_spent)
    }

    /// Whether the terms end before `limit`, and soon. No stop may lie on the way.
    pub fn ends_before(&mut self, limit: i64, ctx: &Context) -> Result<bool> {
        if !self.rule.right_side.is_zero() {
            return Ok(false);
        }
        if !self.rule.coefficients[0].is_zero() {
            let limit = limit.min(
                self.next
                    + if self.integral.is_some() {
                        MANY_TERMS
                    } else {
                        GENERAL_STEPS
                    },
            );
            for end in self
                .possible_ends(ctx)?
                .into_iter()
                .take_while(|&end| end < limit)
            {
                if self.has_ended() {
                    break;
                }
                self.skip_to(end + 1, ctx)?;
            }
        }
        Ok(self.has_ended())
    }

    /// A sequence can end only where the coefficient of its oldest term vanishes. An end that cannot
    /// be proved is none to stop at.
    pub fn possible_ends(&self, ctx: &Context) -> Result<Vec<i64>> {
        match general_roots_from(&self.rule.coefficients[0], self.next, ctx) {
            Err(error) if error.kind() == ErrorKind::Undecided => Ok(Vec::new()),
            ends => ends,
        }
    }

    fn empty_share(&self, symbol: Symbol) -> Share {
        let window = vec![Element::zero(); self.rule.order()].into();
        Share {
            symbol,
            window,
            goal: Element::zero(),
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
            self.next = first.max(end - self.rule.order() as i64);
            return (self.next..end).try_for_each(|_| self.step(ctx));
        }
        let Some(rule) = &self.integral else {
            if end - first > GENERAL_STEPS {
                return Err(Error::limit(format!(
                    "this sum needs more than the limit of {GENERAL_STEPS} exact terms with irrational coefficients"
                )));
            }
            self.next = first;
            return (first..end).try_for_each(|_| self.step(ctx));
        };
        let keeps_sum = self.goal == Goal::Sum;
        let transfer = Transfer::new(rule, first, count, keeps_sum);
        for share in &mut self.shares {
            let source = share.source();
            if share.is_spent() && (source.is_zero() || self.rule.right_side.is_zero()) {
                continue;
            }
            let sum = keeps_sum.then(|| scalar(&share.goal));
            let state: Vec<_> = share.scalars().chain(sum).chain([source]).collect();
            let state = transfer.run(transfer.columns_of(&state), count, ctx)?;
            share.window = (0..transfer.order)
                .map(|slot| transfer.scalar(&state, slot).into())
                .collect();
            if keeps_sum {
                share.goal = transfer.scalar(&state, transfer.order).into();
            }
        }
        Ok(())
    }

    /// Takes the next term as given or open, then imposes the relation on it.
    fn step(&mut self, ctx: &Context) -> Result<()> {
        ctx.monitor().check()?;
        let index = self.next;
        let values = &self.recurrence.parts.values;
        let given = &values
            [values.partition_point(|v| v.0 < index)..values.partition_point(|v| v.0 <= index)];
        for (_, other) in given.iter().skip(1) {
            let name = &self.recurrence.parts.name;
            let condition = || format!("the equality of the values given for {name}({index})");
            let difference = [
                (Element::one(), other.clone()),
                (Element::from(-1), given[0].1.clone()),
            ];
            if !Value::combination(difference)?.admits(ctx, condition)? {
                return Err(Error::invalid(format!(
                    "{name}({index}) is given two different values"
                )));
            }
        }
        let (symbol, value) = match given.first() {
            None => (Symbol::Open(index), Element::one()),
            Some((_, value)) => match value.number().ok().and_then(Number::as_scalar) {
                Some(scalar) => (Symbol::One, scalar.clone().into()),
                None => (Symbol::Given(index, value.clone()), Element::one()),
            },
        };
        let place = if matches!(symbol, Symbol::One) {
            0
        } else {
            self.shares.push(self.empty_share(symbol));
            self.shares.len() - 1
        };
        for (k, share) in self.shares.iter_mut().enumerate() {
            let term = if k == place {
                value.clone()
            } else {
                Element::zero()
            };
            if self.goal == Goal::Sum || self.goal == Goal::Term(index) {
                share.goal = &share.goal + &term;
            }
            share.window.push_back(term);
        }
        if index >= self.asserted_from && !self.poles.contains(&index) && self.is_defined(index) {
            self.impose(index, !given.is_empty(), ctx)?;
        }
        for share in &mut self.shares {
            share.window.pop_front();
        }
        self.shares
            .retain(|c| matches!(c.symbol, Symbol::One) || !c.is_spent() || !c.goal.is_zero());
        self.next += 1;
        Ok(())
    }

    /// The windows hold r + 1 terms here, up to `index`.
    fn impose(&mut self, index: i64, is_given: bool, ctx: &Context) -> Result<()> {
        let (parts, n) = (&self.recurrence.parts, index - self.recurrence.top_shift());
        let point = Element::from(n);
        let coefficients = parts
            .coefficients
            .iter()
            .map(|c| settled(c.eval(&point)))
            .collect::<Result<Vec<_>>>()?;
        let mut right = parts.right_side.eval(&point);
        for (factor, hyperterm) in &parts.forcing {
            right = &right + &(&factor.eval(&point) * &hyperterm.value(n, ctx)?);
        }
        let mut residuals = vec![Element::zero(); self.shares.len()];
        if self.integral.is_none() {
            residuals[0] = -&right;
        } else {
            for (scale, part) in right.parts() {
                let place = if scale.is_one() {
                    0
                } else {
                    self.share_of_scale(scale)
                };
                residuals.resize(self.shares.len(), Element::zero());
                residuals[place] = &residuals[place] - &part.into();
            }
        }
        for (residual, share) in residuals.iter_mut().zip(&self.shares) {
            let pairs = coefficients.iter().rev().zip(share.window.iter().rev());
            *residual = settled(
                pairs
                    .filter(|(_, term)| !term.is_zero())
                    .fold(residual.clone(), |sum, (c, term)| &sum + &(c * term)),
            )?;
        }
        // Terms before the start go first, then the newest, so that an error names the earliest.
        let open = self
            .shares
            .iter()
            .enumerate()
            .filter_map(|(k, share)| match share.symbol {
                Symbol::Open(at) if !residuals[k].is_zero() => Some((at < self.start, k)),
                _ => None,
            });
        if let Some((_, k)) = open.max() {
            let (fixed, pivot) = (self.shares.remove(k), residuals.remove(k));
            for (share, residual) in self
                .shares
                .iter_mut()
                .zip(&residuals)
                .filter(|(_, r)| !r.is_zero())
            {
                let factor = residual.div(&pivot)?;
                let entries = share
                    .window
                    .iter_mut()
                    .zip(&fixed.window)
                    .chain([(&mut share.goal, &fixed.goal)]);
                for (term, part) in entries.filter(|(_, part)| !part.is_zero()) {
                    *term = settled(&*term - &(&factor * part))?;
                }
            }
            return Ok(());
        }
        let residual = self.value(residuals.iter())?;
        let (term, variable) = (format!("{}({index})", parts.name), &parts.variable);
        let advice = format!("if it holds only later, add `for {variable} > {n}`");
        let condition = || format!("the recurrence at {variable} = {n}");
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

    /// The place of the share for this factor of the right side, during a step.
    fn share_of_scale(&mut self, scale: Element) -> usize {
        let is_own = |share: &Share| matches!(&share.symbol, Symbol::Scale(own) if *own == scale);
        self.shares.iter().position(is_own).unwrap_or_else(|| {
            let mut share = self.empty_share(Symbol::Scale(scale));
            share.window.push_back(Element::zero());
            self.shares.push(share);
            self.shares.len() - 1
        })
    }

    /// The value with these coefficients on the shares' symbols.
    pub fn value<'s>(&self, coefficients: impl Iterator<Item = &'s Element>) -> Result<Value> {
        let one = || Value::from(Number::from(1));
        let term = |(share, c): (&Share, &Element)| match &share.symbol {
            Symbol::One => Ok((c.clone(), one())),
            Symbol::Given(_, value) => Ok((c.clone(), value.clone())),
            Symbol::Scale(scale) => Ok((c * scale, one())),
            Symbol::Open(index) => Err(self.undetermined(*index)),
        };
        let terms = self
            .shares
            .iter()
            .zip(coefficients)
            .filter(|(_, c)| !c.is_zero());
        Value::combination(terms.map(term).collect::<Result<Vec<_>>>()?)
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
