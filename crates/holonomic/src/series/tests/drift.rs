//! Grönwall's bound at an ordinary point of a system.

use std::collections::VecDeque;

use midrad::rings::Balls;
use midrad::{Complex, Mag, Real};

use super::Overshoot;
use super::sample::PREC;
use crate::series::{Drift, Entry, Layout, Majorant, Relation, next_term};

/// A lag, a row, a column and a shift, with the a and b of (a + b·n)/16.
type Cell = ([usize; 4], [i64; 2]);

/// n·u_n = Σ (a + b·n)/16·u_(n − lag), over the cells.
fn system([dim, orders]: [usize; 2], cells: &[Cell]) -> (Relation<Complex>, Majorant) {
    let entry = |&([lag, row, col, shift], poly): &Cell| Entry {
        lag,
        row,
        col,
        shift,
        poly: poly.map(|c| Complex::from(-c)).into(),
    };
    let relation = Relation {
        groups: vec![0; dim],
        orders,
        leading: vec![vec![0.into(), 16.into()]],
        entries: cells.iter().map(entry).collect(),
    };
    let majorant = Majorant::new(&relation, &[vec![0]], 1, -1.0, 62).unwrap();
    (relation, majorant)
}

#[test]
fn solutions_move_no_further_than_the_bound() {
    let mut overshoot = Overshoot::default();
    let systems: [([usize; 2], &[Cell]); 6] = [
        ([1, 1], &[([1, 0, 0, 0], [40, 0])]),
        // 1/(1 − t/2), all of whose growth comes from the leading coefficient.
        ([1, 1], &[([1, 0, 0, 0], [0, 8])]),
        // The leading coefficient is 1 − 4ε.
        ([1, 3], &[([1, 0, 0, 0], [16, 0]), ([0, 0, 0, 1], [0, 64])]),
        (
            [2, 1],
            &[([1, 0, 1, 0], [16_000, 0]), ([1, 1, 0, 0], [1, 0])],
        ),
        (
            [3, 1],
            &[([1, 1, 0, 0], [800, 0]), ([2, 2, 1, 0], [800, 0])],
        ),
        (
            [2, 3],
            &[
                ([1, 0, 1, 1], [48, 0]),
                ([1, 1, 0, 0], [16, 0]),
                ([2, 1, 1, 1], [0, 4]),
            ],
        ),
    ];
    for (at, (shape, cells)) in systems.into_iter().enumerate() {
        let (relation, majorant) = system(shape, cells);
        let (drift, size) = (Drift::new(&relation, &majorant), relation.components());
        for start in 0..size {
            let unit: Vec<Complex> = (0..size).map(|k| i64::from(k == start).into()).collect();
            let bounds = drift.change(&Vec::from_iter(unit.iter().map(Complex::abs_upper)));
            // No term is negative, so the change is greatest at t = 1.
            let (mut window, mut changes) = (VecDeque::from([unit]), vec![Mag::ZERO; size]);
            for n in 1..200 {
                let term = next_term(
                    &Balls::complex(PREC),
                    &relation,
                    &Layout::given(1, [1]),
                    n,
                    &window,
                )
                .unwrap();
                for (change, value) in changes.iter_mut().zip(&term) {
                    *change = change.add_down(value.abs_lower());
                }
                window.push_front(term);
            }
            for (bound, change) in bounds.into_iter().zip(changes) {
                assert!(bound.is_finite(), "system {at}");
                overshoot.check(bound, change, (at, start));
            }
        }
    }
    overshoot.report("drift", 0.15);
}

#[test]
fn the_exponential_is_bounded_with_all_its_terms() {
    let mut overshoot = Overshoot::default();
    for rate in [1, 8, 16, 100] {
        let (relation, majorant) = system([1, 1], &[([1, 0, 0, 0], [rate, 0])]);
        let norm = Real::from(majorant.radius()).to_f64() * rate as f64 / 16.0;
        let bound = Drift::new(&relation, &majorant).change(&[Mag::ONE])[0];
        overshoot.check(bound, Mag::from_f64(norm.exp_m1()), rate);
    }
    overshoot.report("exponential", 0.09);
}
