//! How the direct sum lays a term out in rows, and which products make each row.
//!
//! Where no power of ε reads a lower one of the same index, all the powers of a component share one
//! row. Each coefficient then multiplies them all at once, which fills the vectors.

use std::collections::BTreeMap;

use bigmul::lanes::Lanes;
use ring_traits::Gaussian;

use super::relation::{Layout, Relation};
use super::values::Expansions;

/// So many entries that do not vary with the index are worth keeping apart from the others.
const MANY_STEADY: usize = 64;

/// The powers of ε in one row.
pub(super) fn packed<T>(relation: &Relation<T>) -> usize {
    match relation.entries.iter().any(|e| e.lag == 0 && e.shift > 0) {
        true => 1,
        false => relation.orders,
    }
}

/// Products that one row sums through the same shuffles.
pub(super) struct Batch {
    /// The powers of ε by which they move up within the row.
    pub shift: usize,
    pub is_steady: bool,
    /// The place of each entry among those of its kind, its lag, and the row that it reads.
    pub links: Vec<[usize; 3]>,
}

/// The batches of each row, with the entries that vary with the index, and those that do not.
pub(super) fn batches(
    relation: &Relation<Gaussian>,
    expansions: Expansions,
    may_split: bool,
) -> (Vec<Vec<Batch>>, [Expansions; 2]) {
    let is_steady = |series: &Vec<Vec<Gaussian>>| {
        let mut higher = series.iter().flat_map(|poly| poly.iter().skip(1));
        higher.all(|c| c.re.is_zero() && c.im.is_zero())
    };
    let splits = may_split && expansions.iter().filter(|e| is_steady(e)).count() >= MANY_STEADY;
    let (mut kinds, mut places) = ([Vec::new(), Vec::new()], Vec::new());
    for series in expansions {
        let is_steady = splits && is_steady(&series);
        let kind = &mut kinds[usize::from(is_steady)];
        places.push((is_steady, kind.len()));
        kind.push(series);
    }
    let packed = packed(relation);
    let of_row = |links: Vec<[usize; 3]>| {
        let mut row = BTreeMap::<_, Vec<_>>::new();
        for [at, lag, read] in links {
            let (is_steady, place) = places[at];
            let shift = if packed > 1 {
                relation.entries[at].shift
            } else {
                0
            };
            row.entry((shift, is_steady))
                .or_default()
                .push([place, lag, read]);
        }
        let batch = |((shift, is_steady), links)| Batch {
            shift,
            is_steady,
            links,
        };
        row.into_iter().map(batch).collect()
    };
    let rows = relation.packed_links(packed).into_iter().map(of_row);
    (rows.collect(), kinds)
}

/// What a row holds: for each of its powers of ε, the parts of each lane.
#[derive(Clone, Copy)]
pub(super) struct RowShape<'a> {
    pub layout: &'a Layout,
    pub parts: usize,
    pub packed: usize,
}

impl RowShape<'_> {
    pub fn width(self) -> usize {
        self.packed * self.layout.lanes.len() * self.parts
    }

    /// The shuffles that multiply by ε^shift, and by 1 and by i for each power of η. They then raise
    /// the powers of the logarithm by `raised`.
    pub fn views<L: Lanes>(self, lanes: L, shift: usize, raised: usize) -> Vec<L::Shuffle> {
        let Self { layout, parts, .. } = self;
        let view = |view: usize| {
            let (order, turned) = (view / parts, view % parts);
            let source = |at: usize| {
                let (l, part) = (
                    (at / parts).checked_sub(shift * layout.lanes.len())?,
                    at % parts,
                );
                let lane = layout.lanes[l % layout.lanes.len()];
                let is_read = lane.power >= raised && order < lane.room;
                is_read.then(|| {
                    (
                        (l + order - raised) * parts + (part ^ turned),
                        turned > part,
                    )
                })
            };
            lanes.shuffle(&Vec::from_iter((0..self.width()).map(source)))
        };
        (0..(layout.logs() - raised) * parts).map(view).collect()
    }
}
