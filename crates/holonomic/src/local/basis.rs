//! The local basis at a point: which monomials it marks, and which series hold its solutions.

use rug::Integer;

use super::exponents::{Exponent, compare, gap, pole, too_far_apart};
use crate::Result;
use crate::context::Context;
use crate::field::Element;
use crate::series::{Column, Mark, TERM_LIMIT};

#[derive(Clone, Default)]
pub(crate) struct Basis {
    /// The distinct exponents. One of multiplicity 0 only starts a class.
    pub exponents: Vec<Exponent>,
    pub(super) classes: Vec<Class>,
    /// In the order of the coordinates.
    pub marked: Vec<Marked>,
}

/// The exponents that differ by multiples of the stride, and so share a recurrence.
#[derive(Clone)]
pub(super) struct Class {
    /// Indices of exponents, rising, and where each stands in the series.
    pub members: Vec<usize>,
    pub marks: Vec<Mark>,
    pub columns: Vec<Column>,
    /// Upper bounds on the real parts of the roots of the recurrence's leading polynomial.
    pub poles: Vec<i64>,
}

/// The monomial t^exponent·log(t)^power/power! in one component, and where its solution is computed.
#[derive(Clone, Copy)]
pub(crate) struct Marked {
    pub exponent: usize,
    pub power: usize,
    pub component: usize,
    pub(crate) class: usize,
    pub(super) column: usize,
}

impl Class {
    /// The class without its marks before `index`, where all wanted solutions are still zero.
    /// Its indices count from there. The number of columns that went is returned too.
    pub fn starting_at(&self, index: u64) -> (Self, usize) {
        let first = self.marks.partition_point(|mark| mark.index < index);
        let skipped = self.columns.partition_point(|column| column.index < index);
        let class = Self {
            members: self.members[first..].to_vec(),
            marks: self.marks[first..]
                .iter()
                .map(|&mark| Mark {
                    index: mark.index - index,
                    ..mark
                })
                .collect(),
            columns: (self.columns[skipped..].iter())
                .map(|&column| Column {
                    index: column.index - index,
                    ..column
                })
                .collect(),
            poles: self.poles.iter().map(|pole| pole - index as i64).collect(),
        };
        (class, skipped)
    }
}

impl Basis {
    /// The basis that these exponents mark. `columns` lists those of a class, by rising index.
    pub(super) fn new(
        exponents: Vec<Exponent>,
        stride: usize,
        columns: impl Fn(&[Exponent], &Class) -> Vec<Column>,
        ctx: &Context,
    ) -> Result<Self> {
        let mut basis = Self {
            exponents,
            ..Self::default()
        };
        let exact: Vec<_> = basis
            .exponents
            .iter()
            .map(|exponent| &exponent.exact)
            .collect();
        for members in sorted_by_gaps(&exact, stride, ctx)? {
            let (exponents, mut poles) = (&basis.exponents, Vec::new());
            for (at, exponent) in exponents.iter().enumerate() {
                let pole = match members.iter().find(|&&(_, member)| member == at) {
                    Some(&(index, _)) => index as i64,
                    None => pole(&exponent.value, &exponents[members[0].1].value, stride, ctx)?,
                };
                poles.extend(std::iter::repeat_n(pole, exponent.multiplicity));
            }
            let mark = |&(index, member): &(u64, usize)| Mark {
                index,
                multiplicity: exponents[member].multiplicity,
            };
            let mut class = Class {
                marks: members.iter().map(mark).collect(),
                members: members.iter().map(|&(_, member)| member).collect(),
                columns: Vec::new(),
                poles,
            };
            class.columns = columns(exponents, &class);
            basis.add(class)?;
        }
        Ok(basis)
    }

    /// Adds a class, and the monomials that its columns mark.
    pub(super) fn add(&mut self, class: Class) -> Result<()> {
        for (column, spec) in class.columns.iter().enumerate() {
            let exponent =
                class.members[class.marks.partition_point(|mark| mark.index < spec.index)];
            let new = Marked {
                exponent,
                power: spec.power,
                component: spec.component,
                class: self.classes.len(),
                column,
            };
            let key = |marked: Marked| (&self.exponents[marked.exponent], marked.power);
            let mut at = self.marked.len();
            while let Some(&old) = self.marked[..at].last() {
                let is_before = match old.exponent == new.exponent {
                    true => (new.power, old.component) < (old.power, new.component),
                    false => compare(key(old), key(new))?.is_lt(),
                };
                if is_before {
                    break;
                }
                at -= 1;
            }
            self.marked.insert(at, new);
        }
        self.classes.push(class);
        Ok(())
    }

    /// The exponent with which the series of each class starts.
    pub fn firsts(&self) -> impl Iterator<Item = &Exponent> {
        self.classes
            .iter()
            .map(|class| &self.exponents[class.members[0]])
    }

    /// The index in its class's series of a marked monomial.
    pub fn index(&self, marked: Marked) -> u64 {
        self.classes[marked.class].columns[marked.column].index
    }

    /// The terms of a class up to its last mark.
    pub fn past_marks(&self, class: usize) -> u64 {
        self.classes[class]
            .marks
            .last()
            .map_or(1, |mark| mark.index + 1)
    }

    /// All powers of the logarithm in a class are proved to be below this.
    pub fn logs_of(&self, class: usize) -> usize {
        self.classes[class]
            .columns
            .iter()
            .map(|column| column.logs)
            .max()
            .unwrap_or(1)
    }

    pub fn logs(&self) -> usize {
        (0..self.classes.len())
            .map(|class| self.logs_of(class))
            .max()
            .unwrap_or(1)
    }

    /// Whether every solution is proved holomorphic here, or meromorphic if `poles` are allowed.
    pub fn is_single_valued(&self, poles: bool) -> bool {
        let whole = |marked: &Marked| {
            self.exponents[marked.exponent]
                .as_integer()
                .is_some_and(|n| poles || *n >= 0)
        };
        self.marked.iter().all(whole) && self.logs() == 1
    }
}

/// Sorts values into classes that differ by multiples of the stride. Each lists rising pairs of such a
/// multiple, from 0 on, and the place of a value.
pub(super) fn sorted_by_gaps(
    values: &[&Element],
    stride: usize,
    ctx: &Context,
) -> Result<Vec<Vec<(u64, usize)>>> {
    let mut classes: Vec<Vec<(Integer, usize)>> = Vec::new();
    'values: for (member, value) in values.iter().enumerate() {
        for class in &mut classes {
            let gap = gap(value, values[class[0].1], ctx)?;
            if let Some(gap) = gap.filter(|gap| gap.is_divisible_u(stride as u32)) {
                class.push((gap / stride as u64, member));
                continue 'values;
            }
        }
        classes.push(vec![(Integer::new(), member)]);
    }
    let from_zero = |mut class: Vec<(Integer, usize)>| {
        class.sort();
        let first = class[0].0.clone();
        let index = |gap: Integer| (gap - &first).to_u64().filter(|&n| n < TERM_LIMIT);
        let members = class
            .into_iter()
            .map(|(gap, member)| Some((index(gap)?, member)));
        members
            .collect::<Option<Vec<_>>>()
            .ok_or_else(too_far_apart)
    };
    classes.into_iter().map(from_zero).collect()
}
