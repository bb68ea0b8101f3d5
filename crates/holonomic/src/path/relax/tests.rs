//! The grid knows positions only to a few cells.

use super::{Grid, MARGIN, Point, cell, float};
use crate::path::tests::{self, Draw};

#[test]
fn no_corner_is_moved_across_a_singular_point() {
    let grid = Grid {
        singular: vec![Point::new(0, 0)],
    };
    let turn = |polygon: &[Point]| -> f64 {
        let angle = |side: &[Point]| (float(side[1]) / float(side[0])).arg();
        polygon.windows(2).map(angle).sum()
    };
    let (mut draw, here) = (Draw::default(), Point::new(1 << 20, 0));
    let random = (0..4000).map(|round| {
        let mut near = || here + cell(tests::float(&draw.point(20 + round % 2, 20 - round % 3)));
        [near(), here, near()]
    });
    // With both neighbours close to the singular point, the proposal overshoots it.
    let sharp = [
        Point::new(1 << 18, 1 << 18),
        here,
        Point::new(1 << 18, -1 << 18),
    ];
    for old in random.chain([sharp]) {
        let new = [old[0], grid.improved(old).unwrap_or(old[0]), old[2]];
        assert!((turn(&old) - turn(&new)).abs() < 1.0, "{old:?}");
    }
}

#[test]
fn rounded_positions_never_decide() {
    let grid = Grid {
        singular: vec![Point::new(0, 0)],
    };
    // The true singular point may be 2 cells nearer in each part.
    let (near, far) = (Point::new(MARGIN / 2, 0), Point::new(3000, 4000));
    assert!(grid.clearance(far).pow(2) <= (far - Point::new(2, 2)).norm_sqr());
    assert!(grid.holds(far, &[far], 5) && !grid.holds(near, &[near], 5));
}
