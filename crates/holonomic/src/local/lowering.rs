//! Sums fewer columns than are wanted, by lowering the powers of the logarithm in others.
//!
//! The lowering η maps solutions to solutions. Let B(m, p) be the basis solution marked at index m
//! and power p, with coefficients y_n\[k\]. Comparing the marked coefficients gives
//!
//! η^k·B(m, p + k) = B(m, p) + Σ y_n\[q + k\]·B(n, q), over the marked (n, q) with n > m.

use midrad::rings::Balls;
use midrad::{Complex, Matrix};

use super::basis::Class;
use super::points::accurate;
use super::site::Site;
use super::source::ClassSeries;
use crate::Result;
use crate::context::Context;
use crate::series::{Column, Layout, Source, first_terms};

/// Past these, the first terms cost more than a column does.
const LATEST_MARK: u64 = 16;
const MOST_BITS: u64 = 1 << 17;

/// A wanted solution, as a summed column with its powers of the logarithm lowered.
pub(super) struct Use {
    pub place: usize,
    pub column: usize,
    pub lowered: usize,
}

impl Use {
    /// So many columns, each as it is and in its own place.
    pub fn each(count: usize) -> Vec<Self> {
        (0..count)
            .map(|column| Self {
                place: column,
                column,
                lowered: 0,
            })
            .collect()
    }
}

impl Site {
    /// The part of a class and the columns to sum for these places of the basis, and how each place
    /// is had. `None` if the class has none of them.
    pub(super) fn layout_for(
        &self,
        class: usize,
        places: &[usize],
        prec: u64,
    ) -> Option<(Class, Layout, Vec<Use>)> {
        let wanted = places
            .iter()
            .map(|&marked| self.basis.marked[marked])
            .enumerate();
        let wanted: Vec<_> = wanted.filter(|(_, marked)| marked.class == class).collect();
        let start = wanted
            .iter()
            .map(|&(_, marked)| self.basis.index(marked))
            .min()?;
        let (all, skipped) = self.basis.classes[class].starting_at(start);
        let last = all.marks[all.marks.len() - 1].index;
        let later_are_known = wanted.len() == all.columns.len()
            && self.stride == 1
            && last <= LATEST_MARK
            && prec <= MOST_BITS;
        let (mut columns, mut uses): (Vec<Column>, _) = (Vec::new(), Vec::new());
        // The basis lists the higher powers first.
        for (place, marked) in wanted {
            let spec = all.columns[marked.column - skipped];
            let serves = |c: &Column| {
                c.index == spec.index
                    && c.power > spec.power
                    && (c.index == last || later_are_known)
            };
            let column = columns.iter().position(serves).unwrap_or_else(|| {
                columns.push(spec);
                columns.len() - 1
            });
            uses.push(Use {
                place,
                column,
                lowered: columns[column].power - spec.power,
            });
        }
        let layout = Layout::new(all.marks.clone(), columns);
        Some((all, layout, uses))
    }
}

/// Subtracts the sum over the later marks from each lowered column of the matrix.
pub(super) fn remove_later_marks(
    matrix: &mut Matrix,
    source: &ClassSeries,
    layout: &Layout,
    uses: &[Use],
    prec: u64,
    ctx: &Context,
) -> Result<()> {
    let index = |wanted: &Use| layout.columns[wanted.column].index;
    let is_mixed = |wanted: &&Use| wanted.lowered > 0 && index(wanted) + 1 < layout.past_marks();
    let mut mixed: Vec<&Use> = uses.iter().filter(is_mixed).collect();
    if mixed.is_empty() {
        return Ok(());
    }
    let (ring, relation) = (Balls::complex(prec), source.balls(prec, ctx)?);
    let terms = first_terms(&ring, &relation, layout, layout.past_marks());
    let offset = accurate(source.offset, prec, ctx)?;
    // The later solutions must be pure before they are subtracted.
    mixed.sort_by_key(|wanted| std::cmp::Reverse(index(wanted)));
    for wanted in mixed {
        for later in uses.iter().filter(|later| index(later) > index(wanted)) {
            let power = layout.columns[later.column].power - later.lowered + wanted.lowered;
            if power >= layout.columns[wanted.column].logs {
                continue;
            }
            // Term n of the column is y_n·x^(n − m).
            let (n, lane) = (index(later), layout.first_lane(wanted.column) + power);
            let coefficient = terms.as_ref().map_or(Complex::indeterminate(), |terms| {
                terms[n as usize][lane].div(&offset.pow(n - index(wanted), prec), prec)
            });
            for row in 0..matrix.rows() {
                let part = matrix[(row, later.place)].mul(&coefficient, prec);
                matrix[(row, wanted.place)] = matrix[(row, wanted.place)].sub(&part, prec);
            }
        }
    }
    Ok(())
}
