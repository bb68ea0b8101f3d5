//! How many powers of the logarithm each basis solution has.
//!
//! A mark of multiplicity m raises the highest power by at most m. Exact leading terms often prove
//! that it raises it by less, which saves most of the work at conifold and apparent points.

use ring_traits::Ring;

use super::exponents::split;
use super::fields::Residues;
use super::operator::Operator;
use super::site::{Class, Site};
use super::theta::{Ansatz, leading_part, relation};
use crate::exact::Poly;
use crate::series::{Column, Layout, first_terms, powers};

/// The exact terms are not worth it when their count, times the degree of the point, is larger.
const EFFORT: u64 = 256;

/// For each marked monomial of the class, a proved bound on its number of powers.
pub(super) fn columns(operator: &Operator, site: &Site, class: &Class) -> Vec<Column> {
    let mut later: usize = class.marks.iter().map(|mark| mark.multiplicity).sum();
    let mut columns = Vec::new();
    for mark in &class.marks {
        later -= mark.multiplicity;
        for component in 0..operator.dim {
            columns.extend((0..mark.multiplicity).map(|power| Column {
                index: mark.index,
                power,
                component,
                logs: power + 1 + later,
            }));
        }
    }
    if class.marks.len() > 1 {
        if is_holomorphic(operator, site, class) {
            columns.iter_mut().for_each(|column| column.logs = 1);
        } else if let Some(exact) = by_exact_terms(operator, site, class, &columns) {
            columns
                .iter_mut()
                .zip(exact)
                .for_each(|(column, logs)| column.logs = logs);
        }
    }
    columns
}

/// The operator in θ form has the factor t^(r − valuation), so its equations at the exponents
/// 0 … r − valuation − 1 are empty, and no logarithm can arise at simple marks there.
fn is_holomorphic(operator: &Operator, site: &Site, class: &Class) -> bool {
    let free = operator.order().saturating_sub(site.valuation);
    class
        .members
        .iter()
        .map(|&member| &site.exponents[member])
        .all(|exponent| {
            exponent.multiplicity == 1
                && exponent.as_integer().is_some_and(|n| *n >= 0 && *n < free)
        })
}

fn by_exact_terms(
    operator: &Operator,
    site: &Site,
    class: &Class,
    columns: &[Column],
) -> Option<Vec<usize>> {
    let layout = Layout::new(class.marks.clone(), columns.to_vec());
    let (count, modulus) = (layout.past_marks(), site.modulus.as_ref()?);
    if count * site.stride as u64 * modulus.degree()? as u64 > EFFORT {
        return None;
    }
    let ring = Residues(modulus);
    let exponent = Poly::constant(site.exponents[class.members[0]].value.as_scalar()?.clone());
    let length = site.valuation + (count as usize - 1) * site.stride + 1;
    let shifted = leading_part(operator, length, |poly| ring.reduce(poly));
    let ansatz = Ansatz {
        valuation: site.valuation,
        stride: site.stride,
        exponent: [&exponent, &Poly::one()],
    };
    let mut relation = relation(&ring, operator, &shifted, &ansatz);
    relation.entries.retain(|entry| (entry.lag as u64) < count);

    // If the leading polynomial is c·Q(n) with Q over Q(i), then the terms c^n·u_n have the same
    // zeros, and obey a recurrence that only divides by values of Q.
    let (leading, cofactor) = split(&relation.leading);
    let [c] = &cofactor[..] else { return None };
    let scales = powers(&ring, c, relation.depth() - 1);
    let mut degree = 0..;
    let relation = relation.map(|lag, coefficient| match lag {
        0 => Poly::constant(leading.coefficient(degree.next().unwrap_or(0))),
        _ => ring.mul(coefficient, &scales[lag - 1]),
    });

    let mut logs = vec![1; columns.len()];
    for term in first_terms(&ring, &relation, &layout, count)? {
        for (lane, _) in layout.lanes.iter().zip(term).filter(|(_, c)| !c.is_zero()) {
            logs[lane.column] = logs[lane.column].max(lane.power + 1);
        }
    }
    Some(logs)
}
