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
    let mut term = seeds(ring, relation.dim, layout, n);
    if free >= logs {
        return Some(term);
    }
    let mut right = vec![ring.zero(); term.len()];
    for entry in &relation.entries {
        let Some(old) = earlier.get(entry.lag - 1) else {
            continue;
        };
        let series = expand_at(ring, &entry.poly, n, logs);
        for (l, lane) in layout.lanes.iter().enumerate() {
            for (i, c) in series[..lane.room].iter().enumerate() {
                let product = ring.mul(c, &old[entry.col * lanes + l + i]);
                ring.sub_assign(&mut right[entry.row * lanes + l], &product);
            }
        }
    }
    // leading(n+ε) = ε^free·(pivot + …), so power k of the right side fixes power k + free.
    let leading = expand_at(ring, &relation.leading, n, logs);
    let inverse = ring.inverse(&leading[free])?;
    for at in (0..term.len()).rev() {
        let lane = layout.lanes[at % lanes];
        if lane.power >= free {
            let mut sum = right[at - free].clone();
            for i in 1..lane.room {
                ring.sub_assign(&mut sum, &ring.mul(&leading[free + i], &term[at + i]));
            }
            term[at] = ring.mul(&sum, &inverse);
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
