//! From limbs to coefficients modulo a prime.

use super::convolve::TASK_WORDS;
use super::primes::PRIME_BITS;
use super::roots::Tables;
use super::simd::{Simd, WINDOW, bytes};
use rayon::prelude::*;

/// Eight coefficients of `bits` bits fill `bits` bytes, so each such group is laid out alike.
const GROUP: usize = 8;

/// Writes the coefficients of `bits` bits as wide residues, and returns how many vectors it wrote.
pub(super) fn split<S: Simd>(
    simd: S,
    tables: &Tables<S>,
    bits: u32,
    limbs: &[u64],
    row: &mut [S::Vector],
    parallel: bool,
) -> usize {
    let bytes = bytes(limbs);
    let filled = bytes.len().div_ceil(bits as usize) * GROUP / S::LANES;
    let part = |bytes: &[u8], row: &mut [S::Vector]| match bits.div_ceil(PRIME_BITS) {
        1 => split_digits::<S, 1>(simd, tables, bits as usize, bytes, row),
        2 => split_digits::<S, 2>(simd, tables, bits as usize, bytes, row),
        3 => split_digits::<S, 3>(simd, tables, bits as usize, bytes, row),
        _ => split_digits::<S, 4>(simd, tables, bits as usize, bytes, row),
    };
    if parallel && filled * S::LANES > TASK_WORDS {
        let tasks = row[..filled].par_chunks_mut(TASK_WORDS / S::LANES);
        tasks
            .zip(bytes.par_chunks(TASK_WORDS / GROUP * bits as usize))
            .for_each(|(row, bytes)| part(bytes, row));
    } else {
        part(bytes, &mut row[..filled]);
    }
    filled
}

/// A coefficient is read as `DIGITS` digits of 50 bits.
fn split_digits<S: Simd, const DIGITS: usize>(
    simd: S,
    tables: &Tables<S>,
    bits: usize,
    bytes: &[u8],
    row: &mut [S::Vector],
) {
    const WIDTH: usize = PRIME_BITS as usize;
    simd.enter(
        #[inline(always)]
        || {
            let m = simd.modulus(tables.prime);
            let (mut offsets, mut shifts) = ([0; GROUP], [0; GROUP]);
            for i in 0..GROUP {
                (offsets[i], shifts[i]) = (i * bits / 8, (i * bits % 8) as u64);
            }
            let mut weights = [simd.factor(m, simd.splat(0)); DIGITS];
            let mut masks = [simd.splat(0); DIGITS];
            for k in 0..DIGITS {
                weights[k] = simd.factor(m, simd.splat(tables.digit_weights[k]));
                masks[k] = simd.splat((1 << WIDTH.min(bits - k * WIDTH)) - 1);
            }

            // The last groups are read from a padded copy.
            let inside = (bytes.len() + bits).saturating_sub(WINDOW) / bits;
            let mut padded = [0; 2 * WINDOW];
            padded[..bytes.len() - inside * bits].copy_from_slice(&bytes[inside * bits..]);
            let (head, tail) = row.split_at_mut(inside * GROUP / S::LANES);
            for (source, row) in [(bytes, head), (&padded[..], tail)] {
                for (index, group) in row.chunks_exact_mut(GROUP / S::LANES).enumerate() {
                    let window = source[index * bits..]
                        .first_chunk()
                        .expect("a window follows each group");
                    for (part, residues) in group.iter_mut().enumerate() {
                        let words = simd.gather(window, &offsets[part * S::LANES..]);
                        let shifts = simd.load(&shifts[part * S::LANES..]);
                        let mut sum =
                            simd.to_residues(simd.and(simd.shr(words[0], shifts), masks[0]));
                        for k in 1..DIGITS {
                            let down = simd.add(shifts, simd.splat((k * WIDTH % 64) as u64));
                            let up = simd.sub(simd.splat(64), down);
                            let bits =
                                simd.or(simd.shr(words[k - 1], down), simd.shl(words[k], up));
                            let digit = simd.to_residues(simd.and(bits, masks[k]));
                            sum = match k {
                                2 => simd.forward::<false>(m, sum, digit, weights[k]).0,
                                _ => simd.forward::<true>(m, sum, digit, weights[k]).0,
                            };
                        }
                        *residues = sum;
                    }
                }
            }
        },
    );
}
