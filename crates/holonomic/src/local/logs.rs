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

/// The exact terms are not worth it when the last would have more bits than about this.
const EFFORT: u64 = 200_000;

/// For each marked monomial of the class, a proved bound on its number of powers.
pub(super) fn columns(operator: &Operator, site: &Site, class: &Class) -> Vec<Column> {
    // The operator in θ form has the factor t^(r − valuation). So at the exponents below that power,
    // all its polynomials that meet a term of exponent ≥ 0 vanish, and share a factor ε.
    let empty = operator.order().saturating_sub(site.valuation);
    let exponent = |mark: usize| {
        site.exponents[class.members[mark]]
            .as_integer()
            .filter(|n| **n >= 0)
    };
    let mut columns = Vec::new();
    for (at, mark) in class.marks.iter().enumerate() {
        let spared =
            |later: usize| exponent(at).is_some() && exponent(later).is_some_and(|n| *n < empty);
        let raised = |later: usize| class.marks[later].multiplicity - usize::from(spared(later));
        let later: usize = (at + 1..class.marks.len()).map(raised).sum();
        for component in 0..operator.dim {
            columns.extend((0..mark.multiplicity).map(|power| Column {
                index: mark.index,
                power,
                component,
                logs: power + 1 + later,
            }));
        }
    }
    if columns.iter().any(|column| column.logs > column.power + 1)
        && let Some(exact) = by_exact_terms(operator, site, class, &columns)
    {
        columns
            .iter_mut()
            .zip(exact)
            .for_each(|(column, logs)| column.logs = logs);
    }
    columns
}

fn by_exact_terms(
    operator: &Operator,
    site: &Site,
    class: &Class,
    columns: &[Column],
) -> Option<Vec<usize>> {
    let layout = Layout::new(class.marks.clone(), columns.to_vec());
    let (count, modulus) = (layout.past_marks(), site.modulus.as_ref()?);
    let residue_bits = operator.height_bits() + operator.degree() as u64 * modulus.height_bits();
    let length = count
        .saturating_mul(site.stride as u64)
        .saturating_mul(modulus.degree()? as u64);
    if length > 256 || length * residue_bits > EFFORT {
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
