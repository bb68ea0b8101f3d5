//! First terms and limits at an irregular point.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use midrad::Complex;
use rug::Rational;

use super::Monomial;
use super::conditions::{Coordinates, from_behaviour};
use super::endpoint::Ending;
use crate::context::Context;
use crate::field::{Element, Vector};
use crate::initial::{Behaviour, Leading};
use crate::local::{Chart, Irregular, Packet, Slot, describe};
use crate::matrices::MatrixSeries;
use crate::{Error, ErrorKind, Number, Result};

/// A monomial of a packet's chart, with its factor.
pub(super) fn monomial(packet: &Packet, slot: Slot) -> Result<Monomial> {
    let exponent = packet.exponent(slot).to_number()?;
    Monomial::formal(&packet.exponential, exponent, slot.power)
}

/// The packet that has the factor of a term.
fn packet_with(point: &Irregular, term: &Leading) -> Result<Option<usize>> {
    for (at, packet) in point.packets.iter().enumerate() {
        let own = Leading {
            exponential: packet.exponential.clone(),
            ..term.clone()
        };
        if own.equals(term)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

fn no_such_factor(point: &Irregular, term: &Leading, variable: &str) -> Result<Error> {
    let text = |exponential| {
        Ok(Monomial::formal(exponential, 0.into(), 0)?
            .display("t")
            .to_string())
    };
    let factors = point.packets.iter().map(|packet| text(&packet.exponential));
    Ok(Error::invalid(format!(
        "no solution has the exponential factor {}; the factors are {}, where t = {variable}",
        text(&term.exponential)?,
        factors.collect::<Result<Vec<_>>>()?.join(", ")
    )))
}

/// The coordinates of the solution with these first terms.
pub(super) fn from_first_terms(
    point: &Irregular,
    behaviour: Option<Behaviour>,
    (variable, last): (&str, i64),
    ctx: &Context,
) -> Result<Coordinates> {
    let empty = || Behaviour {
        terms: Vec::new(),
        remainders: Vec::new(),
    };
    // The series of a packet are in ξ = t^step.
    let in_chart = |at: usize, term: Leading| Leading {
        exponential: Vec::new(),
        exponent: &term.exponent * &point.packets[at].step_power(-1),
        power: term.power,
    };
    let mut named: BTreeMap<usize, Option<Behaviour>> = BTreeMap::new();
    let mut name = |at: usize, fill: &dyn Fn(&mut Behaviour)| {
        fill(named.entry(at).or_default().get_or_insert_with(empty));
    };
    match behaviour {
        None => drop(named.insert(0, None)),
        Some(Behaviour { terms, remainders }) => {
            let plain = (point.packets.iter()).position(|packet| packet.exponential.is_empty());
            if let Some(at) = plain.filter(|_| terms.is_empty() && remainders.is_empty()) {
                name(at, &|_| {});
            }
            for (term, mut datum) in terms {
                let Some(at) = packet_with(point, &term)? else {
                    return Err(no_such_factor(point, &term, variable)?);
                };
                let scale = point.packets[at]
                    .step_power(-(term.power as i64))
                    .to_number()?;
                (datum.coefficients.iter_mut()).for_each(|c| *c = c.mul(&scale));
                name(at, &|own| {
                    own.terms.push((in_chart(at, term.clone()), datum.clone()))
                });
            }
            for term in remainders {
                if let Some(at) = packet_with(point, &term)? {
                    name(at, &|own| own.remainders.push(in_chart(at, term.clone())));
                }
            }
        }
    }
    let mut all = Coordinates {
        rows: vec![Vector::new(); point.size()],
        data: Vec::new(),
    };
    for (at, behaviour) in named {
        let (packet, chart) = (&point.packets[at], point.packets[at].chart());
        let text = |slot| Ok(monomial(packet, slot)?.display("t").to_string());
        let equation = (&chart, &chart.operator.form);
        let own = from_behaviour(equation, vec![behaviour], (variable, &text), last, ctx)?;
        for (place, row) in own.rows.into_iter().enumerate() {
            let scale = packet.step_power(chart.slot(place).power as i64);
            let entry = |(at, c): (usize, Element)| (at + all.data.len(), &c * &scale);
            all.rows[packet.places.start + place] = row.into_iter().map(entry).collect();
        }
        all.data.extend(own.data);
    }
    Ok(all)
}

/// Whether Re Q tends to −∞, stays bounded, or tends to +∞ on the way to the point.
///
/// At a finite point t = heading/r, where r tends to +∞. At infinity 1/t = V + r·C, and then
/// t^−s = (1/C)^−s·Σ_j C(s, j)·(V/C)^j·r^(s − j).
fn growth(
    packet: &Packet,
    end: &Number,
    (heading, vertex): (&Number, &Number),
    ctx: &Context,
) -> Result<Option<Ordering>> {
    let (heading, slant) = match end.direction_to_infinity() {
        Some(ray) => (Number::from(1).div(ray)?, vertex.div(ray)?),
        None => (heading.clone(), 0.into()),
    };
    let mut powers: BTreeMap<Rational, Number> = BTreeMap::new();
    for (order, c) in &packet.exponential {
        let mut term = c.to_number()?.mul(&heading.pow(&(-order.clone()).into())?);
        let (mut power, mut j) = (order.clone(), 0_u64);
        while power.is_positive() {
            let sum = powers.entry(power.clone()).or_insert_with(|| 0.into());
            *sum = sum.add(&term);
            j += 1;
            term = term.mul(&slant).mul(&Number::from(power.clone() / j));
            power -= 1;
        }
    }
    for c in powers.values().rev() {
        match c.ball(64, ctx)?.re().sign().or_else(|| c.real_sign()) {
            Some(Ordering::Equal) => {}
            sign => return Ok(sign),
        }
    }
    Ok(Some(Ordering::Equal))
}

impl Ending {
    /// Refuses the solutions with a factor other than 1 that are present and do not tend to zero.
    fn require_decay(
        self,
        (point, packet): (&Irregular, &Packet),
        growth: Option<Ordering>,
        columns: &MatrixSeries,
    ) -> Result<()> {
        // Each derivative multiplies by Q′, whose size is a power of 1/t.
        let top = packet.exponential.last().map(|term| term.0.clone());
        let loss = (top.unwrap_or_default() + point.sign()).max(Rational::new()) * self.highest;
        for place in packet.places.clone().filter(|&at| !columns.row_is_zero(at)) {
            let slot = packet.chart().slot(place - packet.places.start);
            let exponent = packet.exponent(slot).to_number()?;
            let room = exponent.sub(&loss.clone().into()).real_sign();
            match growth {
                Some(Ordering::Less) => continue,
                Some(Ordering::Equal) if room == Some(Ordering::Greater) => continue,
                _ => {}
            }
            let is_absent = (columns.with_rows(&[place]).entries()).all(Complex::contains_zero);
            let is_open = growth.is_none() || growth == Some(Ordering::Equal) && room.is_none();
            let message = format!(
                "the solution{} {} at {}, by its term in {}, where t is {}; --regularized gives the constant term instead",
                match self.highest {
                    0 => "",
                    _ => ", or a derivative that was asked for,",
                },
                match is_absent || is_open {
                    true => "could not be proved not to diverge",
                    false => "has no limit",
                },
                point.name(),
                monomial(packet, slot)?.display("t"),
                point.centre.as_ref().map_or_else(
                    || "the inverse of the variable".into(),
                    |centre| format!("the offset from {}", describe(centre))
                ),
            );
            return Err(Error::new(ErrorKind::Divergent, message));
        }
        Ok(())
    }

    /// The value and the derivatives at an irregular end, which has these other vertices, nearest
    /// first. Unless it is the start, the path has arrived there.
    pub(super) fn formal_values(
        self,
        (point, end): (&Irregular, &Number),
        (others, is_start): (&[&Number], bool),
        columns: &MatrixSeries,
        prec: u64,
        ctx: &Context,
    ) -> Result<MatrixSeries> {
        let beside = (point.centre.as_ref()).map_or(0.into(), |centre| centre.add(&1.into()));
        let segment = point.heading(end, others.iter().copied());
        let has_arrived = segment.is_some() && !is_start;
        let segment = segment.or_else(|| point.heading(end, [&beside]));
        let (heading, vertex) = segment.unwrap_or((1.into(), &beside));
        let plain = (point.packets.iter()).position(|packet| packet.exponential.is_empty());
        for packet in point.packets.iter().filter(|_| !self.regularized) {
            if !packet.exponential.is_empty() {
                let growth = growth(packet, end, (&heading, vertex), ctx)?;
                self.require_decay((point, packet), growth, columns)?;
            }
        }
        let Some(plain) = plain else {
            let shape = [1, 1 + self.highest, columns.shape()[2]];
            return Ok(MatrixSeries {
                lowest: columns.lowest,
                ..MatrixSeries::zero(shape)
            });
        };
        if has_arrived {
            let sector = point.sector_along(&heading, false, ctx)?;
            sector.require_side(point, |[smaller, _]| smaller == plain, ctx)?;
        }
        let packet = &point.packets[plain];
        let (operator, site) = packet.in_local_variable(ctx)?;
        let own = columns.with_rows(&Vec::from_iter(packet.places.clone()));
        self.in_chart((Chart::of(&operator, &site), end), &own, prec, ctx)
    }
}
