//! A recurrence rewritten with one leading polynomial, as the step matrices of a tree need it.

use std::collections::BTreeMap;

use ring_traits::{Polynomials, Ring, Series, TableRing};
use rug::Integer;

use super::relation::{Entry, Relation};

type RingPoly = Vec<Vec<Integer>>;

/// The same recurrence past its marks, over `base[ε]`, which is returned too. It has one group, and
/// no entry has a shift or the lag 0.
pub(super) fn uniform(
    base: &TableRing,
    relation: &Relation<Vec<Integer>>,
) -> (TableRing, Relation<Vec<Integer>>) {
    if relation.is_uniform() {
        return (base.clone(), relation.clone());
    }
    let ring = TableRing::of(&Series::new(base.clone(), relation.orders));
    let polys = Polynomials::new(&ring);
    let lifted = |poly: &RingPoly, shift: usize| {
        let lift = |c: &Vec<Integer>| {
            let mut element = ring.zero();
            element[shift * base.rank()..][..c.len()].clone_from_slice(c);
            element
        };
        polys.element(poly.iter().map(lift).collect())
    };
    let mut rows: Vec<BTreeMap<(usize, usize), RingPoly>> = vec![BTreeMap::new(); relation.dim()];
    for (row, &group) in relation.groups.iter().enumerate() {
        rows[row].insert((0, row), lifted(&relation.leading[group], 0));
    }
    for entry in &relation.entries {
        let cell = rows[entry.row].entry((entry.lag, entry.col)).or_default();
        polys.add_assign(cell, &lifted(&entry.poly, entry.shift));
    }
    // Row by row, the terms of the same index are substituted. A row's denominator is a list of
    // the distinct diagonal polynomials, each as often as it divides.
    let (mut factors, mut denominators): (Vec<RingPoly>, Vec<Vec<usize>>) = Default::default();
    let quotient = |factors: &[RingPoly], above: &[usize], below: &[usize]| {
        let power = |(at, count): (usize, &usize)| {
            polys.pow(&factors[at], (count - below.get(at).unwrap_or(&0)) as u64)
        };
        above
            .iter()
            .enumerate()
            .map(power)
            .fold(polys.one(), |product, power| polys.mul(&product, &power))
    };
    for row in 0..rows.len() {
        let mut lagged = rows[row].split_off(&(1, 0));
        let diagonal = rows[row].remove(&(0, row)).unwrap_or_default();
        let mut common = lcm(rows[row].keys().map(|&(_, col)| &denominators[col]));
        let scale = quotient(&factors, &common, &[]);
        lagged
            .values_mut()
            .for_each(|poly| *poly = polys.mul(poly, &scale));
        for (&(_, col), entry) in &rows[row] {
            let scale = polys.mul(entry, &quotient(&factors, &common, &denominators[col]));
            for (place, poly) in &rows[col] {
                polys.sub_assign(lagged.entry(*place).or_default(), &polys.mul(poly, &scale));
            }
        }
        let own = factors
            .iter()
            .position(|known| *known == diagonal)
            .unwrap_or(factors.len());
        factors.extend((own == factors.len()).then_some(diagonal));
        common.resize(factors.len(), 0);
        common[own] += 1;
        denominators.push(common);
        rows[row] = lagged;
    }
    let common = lcm(&denominators);
    let leading = quotient(&factors, &common, &[]);
    let mut entries = Vec::new();
    for (row, (cells, own)) in rows.iter().zip(&denominators).enumerate() {
        let scale = quotient(&factors, &common, own);
        for (&(lag, col), poly) in cells {
            let mut poly = polys.mul(poly, &scale);
            poly.resize(leading.len(), ring.zero());
            entries.push(Entry {
                lag,
                row,
                col,
                shift: 0,
                poly,
            });
        }
    }
    let relation = Relation {
        groups: vec![0; rows.len()],
        orders: 1,
        leading: vec![leading],
        entries,
    };
    (ring, relation)
}

fn lcm<'a>(denominators: impl IntoIterator<Item = &'a Vec<usize>>) -> Vec<usize> {
    let mut common = Vec::new();
    for counts in denominators {
        common.resize(common.len().max(counts.len()), 0);
        common
            .iter_mut()
            .zip(counts)
            .for_each(|(most, &count)| *most = count.max(*most));
    }
    common
}
