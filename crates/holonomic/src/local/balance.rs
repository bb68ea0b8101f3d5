//! Rescales the components of a system, so that its norm is near its true rate of growth.
//!
//! Y′ = [[0, 1], [−ω², 0]]·Y has the norm ω², but needs only about ω terms for a unit of length.

use crate::exact::{Poly, Scalar};

/// A component is left alone if its row and its column differ by fewer bits.
const TOLERANCE: i64 = 6;
const SWEEPS: usize = 64;

/// Exponents s with s_0 = 0, for the unknowns Y_k/2^(s_k). Any choice is right.
pub(super) fn exponents(numerators: &[Vec<Poly>], denominator: &Poly) -> Vec<i64> {
    let bits = |poly: &Poly| {
        let below = i64::from(poly.denominator().significant_bits());
        (!poly.is_zero()).then(|| poly.height_bits() as i64 - below)
    };
    let sizes: Vec<Vec<_>> = numerators
        .iter()
        .map(|row| row.iter().map(bits).collect())
        .collect();
    // Entries smaller than the denominator cost nothing.
    let floor = bits(denominator).unwrap_or(0);
    let mut exponents = vec![0; sizes.len()];
    for _ in 0..SWEEPS {
        let before = exponents.clone();
        for k in 0..sizes.len() {
            let size =
                |row: usize, col: usize| Some(sizes[row][col]? + exponents[col] - exponents[row]);
            let others = (0..sizes.len()).filter(|&other| other != k);
            let row = others
                .clone()
                .filter_map(|col| size(k, col))
                .fold(floor, i64::max);
            let col = others.filter_map(|row| size(row, k)).fold(floor, i64::max);
            if (row - col).abs() >= TOLERANCE {
                exponents[k] += (row - col) / 2;
            }
        }
        if exponents == before {
            break;
        }
    }
    exponents.iter().map(|s| s - exponents[0]).collect()
}

/// `poly`·2^exponent.
pub(super) fn scaled(poly: &Poly, exponent: i64) -> Poly {
    poly.scale(&Scalar::new(rug::Rational::from(1) << exponent as isize, 0))
}
