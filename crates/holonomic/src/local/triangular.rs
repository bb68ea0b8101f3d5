//! The exact recurrence at a regular singular point, in block triangular form, and its first terms.
//!
//! At the exponent ν, the rows of a block read (ν + η − A)·u = right side, where A is the residue.
//! With μ the minimal polynomial of A and C(θ) = μ(θ)/(θ − A), that is u = C(ν + η)·w for any w with
//! μ(ν + η)·w = right side. So no eigenvector is needed, and only one exponent at a time is adjoined.
//! A scalar equation is one block, with its indicial polynomial for μ and with C = 1.

use std::collections::BTreeMap;
use std::ops::Range;

use ring_traits::Ring;

use super::reduction::Reduction;
use crate::Result;
use crate::context::Context;
use crate::field::{Echelon, Element, Elements, Polynomial, Vector, add_multiple};
use crate::series::{Entry, Relation};

/// For each component, its coefficients on log(t)^k/k!. Final zeros are left out.
pub(super) type Term = Vec<Vec<Element>>;

pub(super) struct Diagonal {
    pub rows: Range<usize>,
    /// μ, which is monic.
    pub indicial: Polynomial,
    /// The entries of C.
    cofactor: Vec<(usize, usize, Polynomial)>,
}

pub(super) struct Triangular {
    pub blocks: Vec<Diagonal>,
    /// For each row, the lag, the column and the polynomial in θ of all that stands beside θ − A.
    rows: Vec<Vec<(usize, usize, Polynomial)>>,
}

impl Triangular {
    /// For an equation whose recurrence is in θ.
    pub fn scalar(relation: &Relation<Element>) -> Result<Self> {
        let inverse = relation.top(0).inv()?;
        let entry = |entry: &Entry<Element>| {
            (
                entry.lag,
                0,
                Polynomial::new(entry.poly.clone()).scale(&inverse),
            )
        };
        let indicial = Polynomial::new(relation.leading[0].clone()).monic()?;
        Ok(Self {
            blocks: vec![Diagonal {
                rows: 0..1,
                indicial,
                cofactor: vec![(0, 0, Polynomial::one())],
            }],
            rows: vec![relation.entries.iter().map(entry).collect()],
        })
    }

    /// The coefficient of t^ν in p·θZ − N·Z is Σ_j (p_j·(ν − j) − N_j)·Z_(ν−j).
    pub fn system(reduction: &Reduction, ctx: &Context) -> Result<Self> {
        let mut triangular = Self {
            blocks: Vec::new(),
            rows: Vec::new(),
        };
        for (rows, unit) in &reduction.blocks {
            let mut residue = Vector::new();
            for row in rows.clone() {
                let mut cells = BTreeMap::new();
                for (lag, c) in unit.coefficients().iter().enumerate().skip(1) {
                    cells.insert(
                        (lag, row),
                        Polynomial::vanishing_at(&(lag as i64).into()).scale(c),
                    );
                }
                for (&(_, col, lag), c) in reduction.matrix.range((row, 0, 0)..(row + 1, 0, 0)) {
                    if lag == 0 && rows.contains(&col) {
                        residue.insert((row, col), c.clone());
                    } else {
                        let cell: &mut Polynomial = cells.entry((lag as usize, col)).or_default();
                        *cell = &*cell - &c.clone().into();
                    }
                }
                let cells = cells.into_iter().filter(|(_, poly)| !poly.is_zero());
                triangular
                    .rows
                    .push(cells.map(|((lag, col), poly)| (lag, col, poly)).collect());
            }
            triangular
                .blocks
                .push(Diagonal::new(rows.clone(), &residue, ctx)?);
        }
        Ok(triangular)
    }

    pub fn dim(&self) -> usize {
        self.rows.len()
    }

    /// The recurrence of the series with this exponent, where each block is multiplied by its C. Past
    /// the roots of the μ it has the same solutions.
    pub fn relation(&self, exponent: &Element) -> Relation<Element> {
        let (mut groups, mut entries) = (Vec::new(), Vec::new());
        for (group, block) in self.blocks.iter().enumerate() {
            let mut cells = BTreeMap::new();
            for row in block.rows.clone() {
                groups.push(group);
                cells.insert((0, row, row), block.indicial.clone());
            }
            for (row, inner, factor) in &block.cofactor {
                for (lag, col, poly) in &self.rows[*inner] {
                    let cell: &mut Polynomial = cells.entry((*lag, *row, *col)).or_default();
                    *cell = &*cell + &(factor * poly);
                }
            }
            entries.extend(cells.into_iter().map(|((lag, row, col), poly)| {
                let mut poly = poly.shift(exponent).coefficients().into_owned();
                poly.resize(block.indicial.len(), Element::zero());
                Entry {
                    lag,
                    row,
                    col,
                    shift: 0,
                    poly,
                }
            }));
        }
        Relation::new(&Elements, &groups, 1, entries)
    }

    /// Adds a term to each solution, which has the exponent `power`. `multiplicity` gives that of the
    /// exponent in each block's μ; where it is positive, new solutions start.
    pub fn advance(
        &self,
        solutions: &mut Vec<Vec<Term>>,
        (n, power): (usize, &Element),
        multiplicity: impl Fn(usize) -> usize,
        ctx: &Context,
    ) -> Result<()> {
        let blank = vec![Vec::new(); self.dim()];
        solutions
            .iter_mut()
            .for_each(|terms| terms.push(blank.clone()));
        for (at, block) in self.blocks.iter().enumerate() {
            ctx.monitor().check()?;
            let (free, around) = (multiplicity(at), |poly: &Polynomial| {
                poly.taylor(power, usize::MAX)
            });
            let mut rights = vec![vec![Vec::new(); block.rows.len()]; solutions.len()];
            for (place, row) in block.rows.clone().enumerate() {
                for (lag, col, poly) in self.rows[row].iter().filter(|entry| entry.0 <= n) {
                    let mut series = None;
                    for (terms, right) in solutions
                        .iter()
                        .zip(&mut rights)
                        .filter(|(terms, _)| !terms[n - lag][*col].is_empty())
                    {
                        let series = series.get_or_insert_with(|| around(&-poly));
                        add_product(&mut right[place], series, &terms[n - lag][*col]);
                    }
                }
            }
            if free == 0 && rights.iter().flatten().all(Vec::is_empty) {
                continue;
            }
            let cofactor: Vec<_> = block
                .cofactor
                .iter()
                .map(|(row, col, poly)| (*row, col - block.rows.start, around(poly)))
                .collect();
            let finish = |term: &mut Term, w: &[Vec<Element>]| {
                cofactor
                    .iter()
                    .for_each(|(row, col, series)| add_product(&mut term[*row], series, &w[*col]));
                for logs in &mut term[block.rows.clone()] {
                    while logs
                        .pop_if(|c| c.is_zero() || free > 0 && c.vanishes().is_proved())
                        .is_some()
                    {}
                }
            };
            let longest = rights.iter().flatten().map(Vec::len).max().unwrap_or(0);
            let unit = Polynomial::new(around(&block.indicial).split_off(free));
            let inverse = unit.inverse_series(longest)?.coefficients().into_owned();
            for (terms, rights) in solutions.iter_mut().zip(rights) {
                // Dividing by η^free integrates in the logarithm.
                let solve = |right: Vec<Element>| {
                    let mut w = Vec::new();
                    add_product(&mut w, &inverse, &right);
                    w.splice(
                        ..0,
                        vec![Element::zero(); if right.is_empty() { 0 } else { free }],
                    );
                    w
                };
                finish(
                    &mut terms[n],
                    &rights.into_iter().map(solve).collect::<Vec<_>>(),
                );
            }
            let mut span = Echelon::new();
            for (k, place) in (0..free * block.rows.len())
                .map(|at| (at / block.rows.len(), at % block.rows.len()))
            {
                let (mut w, mut terms) = (
                    vec![Vec::new(); block.rows.len()],
                    vec![blank.clone(); n + 1],
                );
                w[place] = Polynomial::one().mul_power(k).coefficients().into_owned();
                finish(&mut terms[n], &w);
                if span
                    .insert(
                        nonzero(&terms[n])
                            .map(|(key, c)| (key, c.clone()))
                            .collect(),
                        |_| true,
                    )?
                    .is_none()
                {
                    solutions.push(terms);
                }
            }
        }
        Ok(())
    }
}

/// The coefficients that are not written as zero, by component and power of the logarithm.
pub(super) fn nonzero(term: &Term) -> impl Iterator<Item = ((usize, usize), &Element)> {
    let all = term
        .iter()
        .enumerate()
        .flat_map(|(row, logs)| logs.iter().enumerate().map(move |(k, c)| ((row, k), c)));
    all.filter(|(_, c)| !c.is_zero())
}

/// Adds a series in η applied to a polynomial in the logarithm.
fn add_product(sum: &mut Vec<Element>, series: &[Element], logs: &[Element]) {
    sum.resize(sum.len().max(logs.len()), Element::zero());
    for (k, sum) in sum.iter_mut().enumerate().take(logs.len()) {
        for (c, value) in series
            .iter()
            .zip(&logs[k..])
            .filter(|(c, value)| !c.is_zero() && !value.is_zero())
        {
            Elements.add_assign(sum, &(c * value));
        }
    }
}

impl Diagonal {
    fn new(rows: Range<usize>, residue: &Vector<(usize, usize)>, ctx: &Context) -> Result<Self> {
        // The first power that depends on the earlier ones gives μ. `Err(k)` follows the k-th power.
        let mut powers: Vec<Vector<(usize, usize)>> = vec![
            rows.clone()
                .map(|row| ((row, row), Element::one()))
                .collect(),
        ];
        let mut span = Echelon::new();
        let relation = loop {
            ctx.monitor().check()?;
            let (degree, last) = (powers.len() - 1, &powers[powers.len() - 1]);
            let entries = last.iter().map(|(key, c)| (Ok(*key), c.clone()));
            if let Some(relation) = span.insert(
                entries.chain([(Err(degree), Element::one())]).collect(),
                std::result::Result::is_ok,
            )? {
                break relation;
            }
            let mut next = Vector::new();
            for (&(row, inner), c) in residue {
                let read: Vec<_> = last
                    .range((inner, 0)..(inner + 1, 0))
                    .map(|(key, c)| ((row, key.1), c))
                    .collect();
                add_multiple(&mut next, c, read.iter().map(|(key, c)| (key, *c)));
            }
            powers.push(next);
        };
        let coefficient = |k: usize| relation.get(&Err(k)).cloned().unwrap_or_default();
        let indicial = Polynomial::new((0..powers.len()).map(coefficient).collect());
        // C(θ) = Σ_k A^k·(μ(θ) over θ^(k+1), without remainder).
        let mut cofactor = BTreeMap::new();
        for (k, power) in powers.iter().enumerate().take(powers.len() - 1) {
            let quotient = indicial.div_power(k + 1);
            for (key, c) in power {
                let cell: &mut Polynomial = cofactor.entry(*key).or_default();
                *cell = &*cell + &quotient.scale(c);
            }
        }
        let cofactor = cofactor
            .into_iter()
            .map(|((row, col), poly)| (row, col, poly))
            .collect();
        Ok(Self {
            rows,
            indicial,
            cofactor,
        })
    }
}
