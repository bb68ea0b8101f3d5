//! Every way against plain integer arithmetic.

use super::*;
use crate::Kernel;
use crate::testing::{Source, ones};

fn value_of(bound: Bound) -> Integer {
    Integer::from(bound.mantissa) << bound.shift as usize
}

struct Case {
    sources: Vec<Option<(usize, bool)>>,
    factors: Vec<Integer>,
    rows: Vec<Vec<Integer>>,
    divisor: Integer,
    tolerance: u64,
}

impl Case {
    fn random(source: &mut Source, bits: u64) -> Self {
        let (width, count) = (1 + source.below(19) as usize, source.below(9) as usize);
        let number = |source: &mut Source| {
            let value = match source.below(4) {
                0 => ones(source.below(bits) as _) * (source.below(3) as i32 - 1),
                _ => source.signed_up_to(bits as _),
            };
            value << (source.below(4) / 3 * source.below(bits)) as usize
        };
        let place = |source: &mut Source| (source.below(width as _) as usize, source.below(2) == 0);
        Self {
            sources: (0..width)
                .map(|at| (at % 7 != 6).then(|| place(source)))
                .collect(),
            factors: (0..count).map(|_| number(source)).collect(),
            rows: (0..count)
                .map(|_| (0..width).map(|_| number(source)).collect())
                .collect(),
            divisor: number(source).abs().max(1.into()),
            tolerance: source.below(2 * bits),
        }
    }

    fn expected(&self, rows: &[Vec<Integer>]) -> Vec<Integer> {
        let place = |(from, negative): (usize, bool)| {
            let products = self
                .factors
                .iter()
                .zip(rows)
                .map(|(factor, row)| factor * &row[from]);
            products.sum::<Integer>() * if negative { -1 } else { 1 }
        };
        self.sources
            .iter()
            .map(|source| source.map(place).unwrap_or_default())
            .collect()
    }

    fn check_on<L: Lanes>(&self, lanes: L) {
        let (shuffle, mut sum) = (lanes.shuffle(&self.sources), lanes.sum(self.sources.len()));
        let (mut factors, mut result) = (L::Factors::default(), L::Row::default());
        // Longer values first, whose digits must not show through.
        lanes.set_factors(&mut factors, &vec![ones(900); self.factors.len()]);
        lanes.set_factors(&mut factors, &self.factors);
        let mut rows: Vec<L::Row> = self.rows.iter().map(|row| lanes.row(row)).collect();
        // The second round multiplies a quotient, whose digits are not normalised.
        for _ in 0..2 {
            let values: Vec<_> = rows.iter().map(|row| lanes.integers(row)).collect();
            let expected = self.expected(&values);
            let add = |sum: &mut L::Sum, tolerance| {
                lanes.add(sum, &shuffle, &factors, rows.iter().enumerate(), tolerance);
            };
            add(&mut sum, 0);
            add(&mut sum, 0);
            let shift = lanes.shift(&mut sum, self.tolerance, &mut result) as usize;
            let doubled = expected
                .iter()
                .map(|value| Integer::from(value << 1) >> shift);
            assert!(shift as u64 <= self.tolerance && doubled.eq(lanes.integers(&result)));

            add(&mut sum, self.tolerance);
            lanes.shift(&mut sum, 0, &mut result);
            for (found, expected) in lanes.integers(&result).into_iter().zip(&expected) {
                assert!((found - expected).abs() < Integer::from(1) << self.tolerance as usize);
            }

            add(&mut sum, 0);
            check_as_factors(lanes, &mut sum, &expected);

            add(&mut sum, 0);
            lanes.divide(&mut sum, &self.divisor, &mut result);
            let quotients = lanes.integers(&result);
            let largest = quotients.iter().map(|q| q.clone().abs()).max().unwrap();
            let bound = value_of(lanes.row_bound(&result));
            assert!(largest <= bound && bound <= largest * 2);
            for (quotient, expected) in quotients.into_iter().zip(&expected) {
                let error = (quotient * &self.divisor - expected).abs();
                assert!(error * 10 < self.divisor.clone() * 18);
            }
            rows.iter_mut()
                .step_by(2)
                .for_each(|row| row.clone_from(&result));
        }
    }

    fn check(&self) {
        self.check_on(Plain);
        for kernel in Kernel::supported() {
            Fused::on(kernel).inspect(|&lanes| self.check_on(lanes));
            Narrow::on(kernel).inspect(|&lanes| self.check_on(lanes));
            Wide::on(kernel).inspect(|&lanes| self.check_on(lanes));
        }
    }
}

fn check_as_factors<L: Lanes>(lanes: L, sum: &mut L::Sum, expected: &[Integer]) {
    let (mut factors, mut product) = (L::Factors::default(), L::Row::default());
    lanes.take_factors(sum, &mut factors);
    let (shuffle, one) = (lanes.shuffle(&[Some((0, false))]), lanes.row(&[1.into()]));
    for (index, expected) in expected.iter().enumerate() {
        let mut single = lanes.sum(1);
        lanes.add(
            &mut single,
            &shuffle,
            &factors,
            [(index, &one)].into_iter(),
            0,
        );
        lanes.shift(&mut single, 0, &mut product);
        assert_eq!(lanes.integers(&product)[0], *expected);
        let (bound, size) = (
            value_of(lanes.factor_bound(&factors, index)),
            expected.clone().abs(),
        );
        assert!(size <= bound && bound <= size * 2);
    }
}

#[test]
fn random_rows_match_plain_integers() {
    let mut source = Source::new(11);
    for round in 0..1500 {
        Case::random(&mut source, [5, 50, 100, 200, 500, 2500][round % 6]).check();
    }
}

#[test]
fn short_factors_and_rows_of_like_length_match_plain_integers() {
    let mut source = Source::new(12);
    for round in 0..600 {
        let mut case = Case::random(&mut source, [40, 130, 200][round % 3]);
        let bits = source.below(2000);
        case.rows
            .iter_mut()
            .flatten()
            .for_each(|value| *value += source.signed(bits));
        case.tolerance += source.below(2) * source.below(bits + 200);
        case.check();
    }
}

#[test]
fn all_ones_fill_the_columns_without_overflow() {
    for (bits, count) in [(48, 409), (48, 5000), (960, 85), (96_000, 1), (150_000, 2)] {
        for sign in [1, -1] {
            let case = Case {
                sources: vec![Some((0, false)), Some((1, true))],
                factors: vec![ones(bits) * sign; count],
                rows: vec![vec![ones(bits), -ones(bits)]; count],
                divisor: ones(bits),
                tolerance: bits,
            };
            case.check();
        }
    }
}

#[test]
fn the_noise_of_a_division_does_not_grow_in_unused_lanes() {
    for kernel in Kernel::supported() {
        Fused::on(kernel).inspect(|&lanes| check_unused_lanes(lanes));
        Wide::on(kernel).inspect(|&lanes| check_unused_lanes(lanes));
    }
}

fn check_unused_lanes(lanes: impl Lanes) {
    let (mut sum, mut factors, mut row) = (lanes.sum(1), Default::default(), Default::default());
    lanes.set_factors(&mut factors, &[ones(200)]);
    for divisor in 1..100 {
        lanes.divide(&mut sum, &divisor.into(), &mut row);
        for negative in [false, true] {
            let shuffle = lanes.shuffle(&[Some((0, negative))]);
            lanes.add(&mut sum, &shuffle, &factors, [(0, &row)].into_iter(), 0);
        }
        lanes.shift(&mut sum, 0, &mut row);
        assert_eq!(lanes.row_bound(&row).mantissa, 0);
    }
}
