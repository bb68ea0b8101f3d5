//! The local basis of a system, or of an equation with a parameter, from exact first terms.
//!
//! The series are summed from those terms on. With a parameter the user's basis degenerates at
//! ε = 0, where t^0 and t^ε become equal. So paths run in the *regular frame*: exact combinations of
//! the basis that have no pole in ε and are still a basis at ε = 0.

use std::collections::{BTreeMap, HashMap};
use std::sync::OnceLock;

use rug::Integer;

use super::basis::{Basis, Class, sorted_by_gaps};
use super::exponents::{Exponent, exponents, pole};
use super::reduction::LaurentMatrix;
use super::triangular::{Term, Triangular, nonzero};
use crate::context::Context;
use crate::field::{Echelon, Element, Vector, add_multiple};
use crate::matrices::{lowest_power, transposed};
use crate::series::{Column, Mark, Relation};
use crate::{Error, ErrorKind, Result};

/// Exact terms are quadratic in their number.
const GAP_LIMIT: u64 = 10_000;
/// The powers of ε below which algebraic functions of it are known, in the attempts at a frame.
const FRAME_POWERS: [i64; 8] = [2, 4, 6, 10, 16, 32, 64, 256];

/// Which monomials a basis marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marking {
    /// The first ones, with the powers of the logarithm falling.
    Echelon,
    /// The lowest powers of the logarithm, in so many first components. These are the coordinates of
    /// a ring's elements, and later components are their derivatives.
    Lowest(usize),
}

pub(super) struct Frobenius {
    pub recurrence: Triangular,
    /// From the unknowns of the recurrence to the scaled components, and to the user's.
    pub gauge: LaurentMatrix,
    user_gauge: Vec<Vec<(usize, usize, Element)>>,
    /// One for each class of the basis.
    pub families: Vec<Family>,
    /// From coordinates in the regular frame to the user's, and back. `None` without a parameter.
    pub frame: Option<[Vec<Vector<usize>>; 2]>,
}

/// The solutions t^exponent·Σ u_n·t^n of the recurrence.
pub(super) struct Family {
    pub exponent: Exponent,
    /// The multiplicity of exponent + n in a block, by n and block.
    resonances: BTreeMap<(usize, usize), usize>,
    /// From this index on, no leading polynomial vanishes at ε = 0.
    pub given: usize,
    /// For each block, bounds on the real parts of its roots less the exponent.
    pub poles: Vec<Vec<i64>>,
    /// The first terms, in the order of the class's columns.
    pub solutions: Vec<Vec<Term>>,
    relation: OnceLock<Relation<Element>>,
}

/// A coefficient of a solution: in the user's components, or in the unknowns of the recurrence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum CoefficientKey {
    /// The index, the rank of the power of the logarithm, and the component.
    Monomial(usize, i64, usize),
    Unknown(usize, usize, usize),
}

impl Frobenius {
    pub fn new(
        recurrence: Triangular,
        gauge: LaurentMatrix,
        scaling: &[i64],
        marking: Marking,
        ctx: &Context,
    ) -> Result<(Self, Basis)> {
        let (mut known, mut roots) = (HashMap::new(), Vec::new());
        for (at, block) in recurrence.blocks.iter().enumerate() {
            if !known.contains_key(&block.indicial) {
                known.insert(&block.indicial, exponents(&block.indicial, ctx)?);
            }
            roots.extend(known[&block.indicial].iter().map(|root| (at, root.clone())));
        }
        let pole_order = gauge.keys().map(|key| -key.2).fold(0, i64::max);
        let mut user_gauge = vec![Vec::new(); recurrence.dim()];
        for (&(row, col, power), c) in &gauge {
            user_gauge[col].push((
                row,
                (power + pole_order) as usize,
                c * &Element::parameter_power(scaling[row]),
            ));
        }
        let mut families = Vec::new();
        for members in sorted_by_gaps(
            &roots
                .iter()
                .map(|(_, root)| &root.exact)
                .collect::<Vec<_>>(),
            1,
            ctx,
        )? {
            let exponent = roots[members[0].1].1.clone();
            let mut poles = vec![Vec::new(); recurrence.blocks.len()];
            for (block, root) in &roots {
                let pole = pole(&root.value, &exponent.value, 1, ctx)?;
                poles[*block].extend(std::iter::repeat_n(pole, root.multiplicity));
            }
            let resonance =
                |&(n, at): &(u64, usize)| ((n as usize, roots[at].0), roots[at].1.multiplicity);
            let resonances = members.iter().map(resonance).collect();
            families.push(Family {
                exponent,
                resonances,
                given: 0,
                poles,
                solutions: Vec::new(),
                relation: OnceLock::new(),
            });
        }
        let at_zero = families
            .iter()
            .map(|family| family.exponent.exact.at_zero())
            .collect::<Result<Vec<_>>>()?;
        let clans = sorted_by_gaps(&at_zero.iter().collect::<Vec<_>>(), 1, ctx)?;
        for clan in &clans {
            let end = clan
                .iter()
                .map(|&(offset, at)| offset + families[at].past_resonances() as u64)
                .max()
                .unwrap_or(0);
            if end > GAP_LIMIT {
                return Err(Error::limit(format!(
                    "two exponents of a system are further apart than the limit of {GAP_LIMIT}"
                )));
            }
            clan.iter()
                .for_each(|&(offset, at)| families[at].given = (end - offset) as usize);
        }
        let mut frobenius = Self {
            recurrence,
            gauge,
            user_gauge,
            families: Vec::new(),
            frame: None,
        };
        let mut basis = Basis::default();
        for mut family in families {
            let class = frobenius.mark(
                &mut family,
                pole_order as usize,
                marking,
                &mut basis.exponents,
                ctx,
            )?;
            basis.add(class)?;
            frobenius.families.push(family);
        }
        if frobenius.has_parameter(scaling) {
            frobenius.frame = Some(frobenius.regular_frame(&clans, &basis, ctx)?);
        }
        Ok((frobenius, basis))
    }

    fn has_parameter(&self, scaling: &[i64]) -> bool {
        let terms = self
            .families
            .iter()
            .flat_map(|family| family.solutions.iter().flatten().flatten().flatten());
        let exponents = self.families.iter().map(|family| &family.exponent.exact);
        scaling.iter().any(|&power| power != 0)
            || terms.chain(exponents).any(Element::has_parameter)
    }

    /// Computes a family's solutions, in the reduced echelon form that the marking asks for.
    fn mark(
        &self,
        family: &mut Family,
        pole_order: usize,
        marking: Marking,
        exponents: &mut Vec<Exponent>,
        ctx: &Context,
    ) -> Result<Class> {
        let dim = self.recurrence.dim();
        let (observed, sign) = match marking {
            Marking::Echelon => (dim, -1),
            Marking::Lowest(observed) => (observed, 1),
        };
        // The inverse of the gauge has no pole, so a solution shows by its last resonance. A
        // derivative shows one power earlier than the function.
        let shown = family.past_resonances() + pole_order + dim / observed - 1;
        let (count, mut solutions) = (shown.max(family.given), Vec::new());
        self.extend(family, &mut solutions, count, ctx)?;
        let mut echelon = Echelon::new();
        for terms in solutions {
            let visible = self
                .user_terms(&terms[..shown])
                .into_iter()
                .filter(|(key, _)| key.2 < observed);
            let mut vector: Vector<CoefficientKey> = visible
                .map(|((n, k, row), c)| (CoefficientKey::Monomial(n, sign * k as i64, row), c))
                .collect();
            for (n, term) in terms.iter().enumerate() {
                vector.extend(
                    nonzero(term)
                        .map(|((row, k), c)| (CoefficientKey::Unknown(n, row, k), c.clone())),
                );
            }
            let is_monomial = |key: &CoefficientKey| matches!(key, CoefficientKey::Monomial(..));
            if echelon.insert(vector, is_monomial)?.is_some() {
                return Err(undecided_basis());
            }
        }
        let first = family.exponent.shifted(-(pole_order as i64))?;
        let mut class = Class {
            members: vec![exponents.len()],
            marks: vec![Mark {
                index: 0,
                multiplicity: 0,
            }],
            columns: Vec::new(),
            poles: Vec::new(),
        };
        exponents.push(first.clone());
        for (leading, vector) in echelon.into_basis() {
            let (CoefficientKey::Monomial(index, rank, component), mut terms) =
                (leading, vec![vec![Vec::new(); dim]; count])
            else {
                continue;
            };
            for (key, c) in vector {
                if let CoefficientKey::Unknown(n, row, k) = key
                    && (k == 0 || !c.vanishes().is_proved())
                {
                    terms[n][row].resize(k, Element::zero());
                    terms[n][row].push(c);
                }
            }
            if class
                .marks
                .last()
                .is_some_and(|mark| mark.index < index as u64)
            {
                class.marks.push(Mark {
                    index: index as u64,
                    multiplicity: 0,
                });
                class.members.push(exponents.len());
                exponents.push(first.shifted(index as i64)?);
            }
            exponents
                .last_mut()
                .into_iter()
                .for_each(|exponent| exponent.multiplicity += 1);
            let logs = terms.iter().flatten().map(Vec::len).max().unwrap_or(1);
            class.columns.push(Column {
                index: index as u64,
                power: rank.unsigned_abs() as usize,
                component,
                logs,
            });
            family.solutions.push(terms);
        }
        Ok(class)
    }

    /// Continues some solutions of a family to `count` terms. From no terms, it finds them all.
    fn extend(
        &self,
        family: &Family,
        solutions: &mut Vec<Vec<Term>>,
        count: usize,
        ctx: &Context,
    ) -> Result<()> {
        for n in solutions.first().map_or(0, Vec::len)..count {
            let last = solutions.iter().filter_map(|terms| terms.last()).flatten();
            let bytes: f64 = last
                .map(|logs| {
                    24.0 + logs
                        .iter()
                        .map(|c| 128.0 + c.bits() as f64 / 4.0)
                        .sum::<f64>()
                })
                .sum();
            ctx.require_memory(3.0 * bytes * n as f64, "the leading terms")?;
            let power = &family.exponent.exact + &(n as i64).into();
            let multiplicity = |block| family.resonances.get(&(n, block)).copied().unwrap_or(0);
            self.recurrence
                .advance(solutions, (n, &power), multiplicity, ctx)?;
        }
        Ok(())
    }

    /// As many terms of the user's components, by index in the class, power of the logarithm and row.
    fn user_terms(&self, terms: &[Term]) -> Vector<(usize, usize, usize)> {
        let mut user = Vector::new();
        for (n, term) in terms.iter().enumerate() {
            for ((col, k), c) in nonzero(term) {
                for (row, shift, factor) in self.user_gauge[col]
                    .iter()
                    .filter(|entry| n + entry.1 < terms.len())
                {
                    add_multiple(&mut user, c, [(&(n + shift, k, *row), factor)]);
                }
            }
        }
        user
    }

    /// The first `count` terms of some columns of a class, as [`user_terms`](Self::user_terms) has them.
    pub fn terms(
        &self,
        class: usize,
        columns: &[usize],
        count: usize,
        ctx: &Context,
    ) -> Result<Vec<Vector<(usize, usize, usize)>>> {
        let family = &self.families[class];
        let mut solutions: Vec<_> = columns
            .iter()
            .map(|&column| family.solutions[column].clone())
            .collect();
        self.extend(family, &mut solutions, count, ctx)?;
        Ok(solutions
            .iter()
            .map(|terms| self.user_terms(&terms[..count]))
            .collect())
    }

    /// The recurrence of a family, with its exponent folded in.
    pub fn relation(&self, class: usize) -> &Relation<Element> {
        let family = &self.families[class];
        if let Some(known) = family.relation.get() {
            return known;
        }
        let relation = self.recurrence.relation(&family.exponent.exact);
        family.relation.get_or_init(|| relation)
    }

    /// Expanded in ε, the solutions of a clan are series in t and log t with one exponent. Their
    /// coefficients at the resonances of ε = 0 are free, and fix all others without a pole in ε. So it
    /// suffices to make those coefficients triangular, with units on the diagonal.
    fn regular_frame(
        &self,
        clans: &[Vec<(u64, usize)>],
        basis: &Basis,
        ctx: &Context,
    ) -> Result<[Vec<Vector<usize>>; 2]> {
        let size = basis.marked.len();
        // The columns of the frame in the basis, and of the basis in the frame.
        let (mut frame, mut inverse) = (vec![Vector::new(); size], vec![Vector::new(); size]);
        for clan in clans {
            let mut free: BTreeMap<(usize, usize), usize> = BTreeMap::new();
            for &(offset, at) in clan {
                for (&(n, block), multiplicity) in &self.families[at].resonances {
                    *free.entry((n + offset as usize, block)).or_default() += multiplicity;
                }
            }
            let mut vectors = Vec::new();
            for (place, marked) in basis.marked.iter().enumerate() {
                if let Some(&(offset, _)) = clan.iter().find(|member| member.1 == marked.class) {
                    let vector = self.free_coefficients(
                        marked.class,
                        marked.column,
                        offset as usize,
                        &free,
                    )?;
                    vectors.push((place, vector));
                }
            }
            for (place, columns) in clan_frame(&vectors, ctx)? {
                [frame[place], inverse[place]] = columns;
            }
        }
        Ok([transposed(&frame, size), transposed(&inverse, size)])
    }

    /// With δ the exponent less its value at ε = 0, t^δ·log^i/i! = Σ_k C(k, i)·δ^(k−i)·log^k/k!.
    fn free_coefficients(
        &self,
        class: usize,
        column: usize,
        offset: usize,
        free: &BTreeMap<(usize, usize), usize>,
    ) -> Result<Vector<(usize, usize, usize)>> {
        let family = &self.families[class];
        let delta = &family.exponent.exact - &family.exponent.exact.at_zero()?;
        let mut vector = Vector::new();
        for (&(n, block), &multiplicity) in free.range((offset, 0)..) {
            for row in self.recurrence.blocks[block].rows.clone() {
                for (i, c) in family.solutions[column][n - offset][row].iter().enumerate() {
                    for k in i..multiplicity {
                        let factor = &delta.pow((k - i) as u64)
                            * &Integer::from(k).binomial(i as u32).into();
                        add_multiple(&mut vector, &factor, [(&(n, row, k), c)]);
                    }
                }
            }
        }
        Ok(vector)
    }
}

fn undecided_basis() -> Error {
    Error::new(
        ErrorKind::Undecided,
        "could not decide the local basis at a singular point",
    )
}

/// A place in the basis, with the free coefficients of its solution.
type Free = (usize, Vector<(usize, usize, usize)>);
/// By place, the column of the frame in the basis, and that of the basis in the frame.
type Columns = BTreeMap<usize, [Vector<usize>; 2]>;

/// Exact sums of different algebraic functions of ε are very dear, so they are cut to their terms below
/// ε^end. A frame with no power below ε^(1 − end) turns what was cut into O(ε), so it is regular too.
fn clan_frame(vectors: &[Free], ctx: &Context) -> Result<Columns> {
    let mut entries = vectors.iter().flat_map(|(_, vector)| vector.values());
    if !entries.any(Element::has_branch) {
        return triangulated(vectors.to_vec(), ctx)?.ok_or_else(undecided_basis);
    }
    for end in FRAME_POWERS {
        let mut cut = vectors.to_vec();
        for c in cut.iter_mut().flat_map(|(_, vector)| vector.values_mut()) {
            *c = c.terms_below(end)?;
        }
        if let Some(columns) = triangulated(cut, ctx)? {
            let frame: Vec<_> = columns.values().map(|[own, _]| own.clone()).collect();
            if end + lowest_power(&frame)? >= 1 {
                return Ok(columns);
            }
        }
    }
    Err(undecided_basis())
}

/// The combinations that have no pole and are triangular, or `None` if the vectors are dependent.
fn triangulated(vectors: Vec<Free>, ctx: &Context) -> Result<Option<Columns>> {
    let mut columns = Columns::new();
    let mut done: Vec<(usize, _, Element, Vector<_>)> = Vec::new();
    for (place, mut vector) in vectors {
        ctx.monitor().check()?;
        let (mut column, mut inverse) = (Vector::from([(place, Element::one())]), Vector::new());
        for (earlier, key, pivot_inverse, other) in &done {
            if let Some(factor) = vector.remove(key).map(|c| &c * pivot_inverse) {
                add_multiple(
                    &mut vector,
                    &-&factor,
                    other.iter().filter(|(own, _)| *own != key),
                );
                add_multiple(&mut column, &-&factor, &columns[earlier][0]);
                inverse.insert(*earlier, factor);
            }
        }
        let mut pivots = Vec::new();
        for (key, c) in &vector {
            pivots.extend(c.valuation()?.map(|valuation| (valuation, c.bits(), *key)));
        }
        let Some((valuation, _, key)) = pivots.into_iter().min() else {
            return Ok(None);
        };
        let scale = Element::parameter_power(-valuation);
        vector
            .values_mut()
            .chain(column.values_mut())
            .for_each(|c| *c = &*c * &scale);
        inverse.insert(place, Element::parameter_power(valuation));
        columns.insert(place, [column, inverse]);
        done.push((place, key, vector[&key].inv()?, vector));
    }
    Ok(Some(columns))
}

impl Family {
    fn past_resonances(&self) -> usize {
        self.resonances
            .keys()
            .next_back()
            .map_or(0, |key| key.0 + 1)
    }

    /// No lower power of ε appears in a solution.
    pub fn lowest_power(&self, column: usize) -> Result<i64> {
        let given = self.solutions[column][..self.given]
            .iter()
            .flatten()
            .flatten();
        let powers = given
            .map(Element::lowest_power)
            .collect::<Result<Vec<_>>>()?;
        Ok(powers.into_iter().flatten().min().unwrap_or(0))
    }
}
