//! How many powers of the logarithm each basis solution of a scalar equation has.
//!
//! A mark of multiplicity m raises the highest power by at most m. Exact leading terms often prove
//! that it raises it by less, which saves most of the work at conifold and apparent points.

use super::apparent::power_series;
use super::basis::Class;
use super::exponents::Exponent;
use super::operator::Operator;
use super::theta::{Ansatz, exact_relation};
use crate::field::{Element, Elements, Polynomial};
use crate::series::{Column, Layout, first_terms, powers};

/// The exact terms are not worth it when the last would have more bits than about this.
const EFFORT: u64 = 200_000;

/// A centre, the multiplicity of the leading coefficient there, and the stride of its series.
pub(super) struct Centre<'a> {
    pub operator: &'a Operator,
    pub point: &'a Element,
    pub valuation: usize,
    pub stride: usize,
}

impl Centre<'_> {
    /// For each marked monomial of the class, a proved bound on its number of powers.
    pub fn columns(&self, exponents: &[Exponent], class: &Class) -> Vec<Column> {
        // The operator in θ form has the factor t^(r − valuation). So at the exponents below that power,
        // all its polynomials that meet a term of exponent ≥ 0 vanish, and share a factor η.
        let empty = self.operator.order().saturating_sub(self.valuation);
        let exponent = |mark: usize| {
            exponents[class.members[mark]]
                .as_integer()
                .filter(|n| **n >= 0)
        };
        let mut columns = Vec::new();
        for (at, mark) in class.marks.iter().enumerate() {
            let spared = |later: usize| {
                exponent(at).is_some() && exponent(later).is_some_and(|n| *n < empty)
            };
            let raised =
                |later: usize| class.marks[later].multiplicity - usize::from(spared(later));
            let later: usize = (at + 1..class.marks.len()).map(raised).sum();
            for component in 0..self.operator.dim() {
                columns.extend((0..mark.multiplicity).map(|power| Column {
                    index: mark.index,
                    power,
                    component,
                    logs: power + 1 + later,
                }));
            }
        }
        if columns.iter().any(|column| column.logs > column.power + 1)
            && let first = &exponents[class.members[0]].exact
            && let Some(exact) = (self.at_simple_root(first, class))
                .or_else(|| self.by_exact_terms(first, class, &columns))
        {
            columns
                .iter_mut()
                .zip(exact)
                .for_each(|(column, logs)| column.logs = logs);
        }
        columns
    }

    /// The same as by exact terms, if the exponents are 0, …, r − 2 and a greater integer.
    fn at_simple_root(&self, exponent: &Element, class: &Class) -> Option<Vec<usize>> {
        let (operator, order) = (self.operator, self.operator.order());
        let is_plain = self.valuation == 1 && self.stride == 1 && !operator.is_system();
        if !is_plain || !exponent.is_zero() || class.marks.len() != order {
            return None;
        }
        let gap = (class.marks[order - 1].index as usize).checked_sub(order - 1)?;
        let coefficients = operator.blocks[0].coefficients.iter();
        let polys: Option<Vec<_>> = coefficients.map(|a| a.as_rational().cloned()).collect();
        let are_series = power_series(&polys?, self.point.modulus()?, gap)?;
        let logs = are_series
            .into_iter()
            .map(|is_series| if is_series { 1 } else { 2 });
        Some(logs.chain([1]).collect())
    }

    /// Only what is written as zero counts, so the result holds at every root of the point's modulus.
    fn by_exact_terms(
        &self,
        exponent: &Element,
        class: &Class,
        columns: &[Column],
    ) -> Option<Vec<usize>> {
        let (operator, layout) = (
            self.operator,
            Layout::new(class.marks.clone(), columns.to_vec()),
        );
        let (count, modulus) = (layout.past_marks(), self.point.modulus());
        let point_bits = modulus.map_or(self.point.bits(), |modulus| modulus.height_bits());
        let residue_bits =
            operator.parts.height_bits() + operator.parts.degree() as u64 * point_bits;
        let degree = modulus.and_then(|modulus| modulus.degree()).unwrap_or(1) as u64;
        let length = count
            .saturating_mul(self.stride as u64)
            .saturating_mul(degree);
        let constants = operator.parts.constants.len() as u64;
        if length.saturating_mul(constants * constants) > 1024
            || count > 256
            || length * residue_bits > 4 * EFFORT
        {
            return None;
        }
        let length = self.valuation + (count as usize - 1) * self.stride + 1;
        let ansatz = Ansatz {
            valuation: self.valuation,
            stride: self.stride,
            exponent: [exponent, &Element::one()],
        };
        let mut relation = exact_relation(
            (&operator.blocks, &operator.groups),
            self.point,
            length,
            &ansatz,
        );
        relation.entries.retain(|entry| (entry.lag as u64) < count);
        // If the leading polynomial is c·Q(n) with Q over Q(i), then the terms c^n·u_n have the same
        // zeros, and obey a recurrence that only divides by values of Q.
        let (leading, cofactor) = Polynomial::new(relation.leading[0].clone())
            .split_rational()
            .ok()?;
        let scales = powers(
            &Elements,
            &cofactor.is_constant().then(|| cofactor.leading())?,
            relation.depth() - 1,
        );
        let relation = relation.map_polys(|_, lag, poly| match lag {
            None => Polynomial::from(leading.clone())
                .coefficients()
                .into_owned(),
            Some(lag) => poly.iter().map(|c| c * &scales[lag - 1]).collect(),
        });
        let mut logs = vec![1; columns.len()];
        for term in first_terms(&Elements, &relation, &layout, count)? {
            for (lane, _) in layout.lanes.iter().zip(term).filter(|(_, c)| !c.is_zero()) {
                logs[lane.column] = logs[lane.column].max(lane.power + 1);
            }
        }
        Some(logs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Context;
    use crate::exact::Poly;
    use crate::hypergeometric::tests::Random;
    use crate::local::Atlas;
    use crate::{Equation, Options};

    /// The roots of m are apparent for m·D^r − g·m′·D^(r−1). A lower term may bring logarithms, unless it
    /// has the factor m^(g+1).
    #[test]
    fn a_simple_root_has_the_logarithms_of_its_exact_terms() {
        let (mut random, ctx) = (Random(3), &Context::new(&Options::default()));
        let mut seen = [0; 2];
        for (order, gap) in (0..60).map(|k| (2 + k % 3, 1 + k % 4)) {
            let m = Poly::from_integers([3, 1 + random.below(2), 0, 2 + random.below(3)]);
            let top = format!("({})*Dz^{order}", m.display("z"));
            let next = format!("{gap}*({})*Dz^{}", m.derivative().display("z"), order - 1);
            let lower = (0..order - 1).map(|k| {
                let factor = m.pow(random.below(2) * (gap + 1));
                format!("+{}*({})*Dz^{k}", random.below(4), factor.display("z"))
            });
            let text = format!("{top} - {next}{}", lower.collect::<String>());
            let equation: Equation = text.parse().unwrap();
            let atlas = Atlas::new(&equation.form, equation.marking, ctx).unwrap();
            let Some(at) = (0..3).find(|&at| atlas.singularities[at].exact.modulus().is_some())
            else {
                continue;
            };
            let site = atlas.regular_site(at, ctx).unwrap().unwrap();
            let centre = Centre {
                operator: &atlas,
                point: &site.centre,
                valuation: 1,
                stride: 1,
            };
            let (class, zero) = (&site.basis.classes[0], &Element::zero());
            let roomy = |&column| Column { logs: 2, ..column };
            let columns: Vec<Column> = class.columns.iter().map(roomy).collect();
            let plain = centre.by_exact_terms(zero, class, &columns).unwrap();
            assert_eq!(centre.at_simple_root(zero, class).unwrap(), plain, "{text}");
            plain[..order as usize - 1]
                .iter()
                .for_each(|logs| seen[logs - 1] += 1);
        }
        assert!(seen.iter().all(|&count| count >= 10), "{seen:?}");
    }
}
