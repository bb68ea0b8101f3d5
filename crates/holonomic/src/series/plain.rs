//! The recurrence one term at a time, in any field. It crosses marks for the trees, gives leading
//! coefficients, and is the twin that the fast sums are tested against.

use std::collections::VecDeque;

use ring_traits::Units;

use super::relation::{Layout, Relation, expand_at};

/// Term `n` from the earlier terms, latest first; terms that are not there are zero.
/// `None` if the leading coefficient cannot be inverted at this precision.
pub(crate) fn next_term<R: Units>(
    ring: &R,
    relation: &Relation<R::Elem>,
    layout: &Layout,
    n: u64,
    earlier: &VecDeque<Vec<R::Elem>>,
) -> Option<Vec<R::Elem>> {
    let (lanes, logs, free) = (layout.lanes.len(), layout.logs(), layout.multiplicity(n));
    let mut term = seeds(ring, relation.components(), layout, n);
    if free >= logs {
        return Some(term);
    }
    let expand = |poly: &Vec<R::Elem>| expand_at(ring, poly, n, logs);
    let entries: Vec<_> = relation
        .entries
        .iter()
        .map(|entry| expand(&entry.poly))
        .collect();
    let leading: Vec<_> = relation.leading.iter().map(expand).collect();
    let inverses: Vec<_> = leading
        .iter()
        .map(|series| ring.inverse(&series[free]))
        .collect::<Option<_>>()?;
    for (component, links) in relation.links().into_iter().enumerate() {
        let mut right = vec![ring.zero(); lanes];
        for [entry, lag, read] in links {
            let old = lag
                .checked_sub(1)
                .map_or(Some(&term), |back| earlier.get(back));
            let Some(old) = old.map(|old| &old[read * lanes..]) else {
                continue;
            };
            for (l, lane) in layout.lanes.iter().enumerate() {
                for (c, old) in entries[entry][..lane.room].iter().zip(&old[l..]) {
                    if !ring.is_zero(old) {
                        ring.sub_assign(&mut right[l], &ring.mul(c, old));
                    }
                }
            }
        }
        // leading(n+η) = η^free·(pivot + …), so power k of the right side fixes power k + free.
        let (group, own) = (relation.group(component), &mut term[component * lanes..]);
        for (l, lane) in layout
            .lanes
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, lane)| lane.power >= free)
        {
            let mut sum = right[l - free].clone();
            for i in 1..lane.room {
                ring.sub_assign(&mut sum, &ring.mul(&leading[group][free + i], &own[l + i]));
            }
            own[l] = ring.mul(&sum, &inverses[group]);
        }
    }
    Some(term)
}

/// The free coefficients of term `n`, with zeros in the other places.
pub(crate) fn seeds<R: Units>(ring: &R, dim: usize, layout: &Layout, n: u64) -> Vec<R::Elem> {
    let places = (0..dim).flat_map(|component| layout.lanes.iter().map(move |l| (component, *l)));
    places
        .map(
            |(component, lane)| match layout.is_seed(n, component, lane) {
                true => ring.one(),
                false => ring.zero(),
            },
        )
        .collect()
}

/// The first `count` terms.
pub(crate) fn first_terms<R: Units>(
    ring: &R,
    relation: &Relation<R::Elem>,
    layout: &Layout,
    count: u64,
) -> Option<Vec<Vec<R::Elem>>> {
    let mut terms = VecDeque::new();
    for n in 0..count {
        terms.push_front(next_term(ring, relation, layout, n, &terms)?);
    }
    Some(terms.into_iter().rev().collect())
}
