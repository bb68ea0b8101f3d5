//! From residues back to limbs, by the Chinese remainder theorem.
//!
//! With `P` the product of the primes and `y_i = x / (P/p_i) mod p_i`, a coefficient is
//! `x = Σ y_i P/p_i - kP`, where `k` is the integer nearest to `Σ y_i / p_i`. Each lane takes a
//! run of consecutive coefficients, so that carries and shifts never cross lanes.

use super::convolve::TASK_WORDS;
use super::primes::{MAX_PRIMES, PRIME_BITS, PRIMES};
use super::roots::constant;
use super::shape::Shape;
use super::simd::{MAX_LANES, Simd, prefetch};
use rayon::prelude::*;
use rug::Integer;
use std::mem::MaybeUninit;
use std::sync::OnceLock;

/// The coefficients that a lane takes in one go.
const RUN: usize = 64;
const TAIL_LIMBS: usize = 4;
/// A run of the widest coefficients, its tail, and the rest of a block.
const RUN_LIMBS: usize = 192 + TAIL_LIMBS + MAX_LANES;

/// What a part of the result carries into the next, in two's complement.
type Tail = [u64; TAIL_LIMBS];

/// The constants that depend only on the number of primes.
struct Basis {
    product: [u64; 9],
    cofactors: Vec<[u64; 9]>,
    inverses: Vec<u64>,
}

impl Basis {
    fn of(primes: usize) -> &'static Basis {
        static BASES: [OnceLock<Basis>; MAX_PRIMES] = [const { OnceLock::new() }; MAX_PRIMES];
        BASES[primes - 1].get_or_init(|| {
            let primes = &PRIMES[..primes];
            let product: Integer = primes
                .iter()
                .map(|prime| Integer::from(prime.value))
                .product();
            let cofactors: Vec<_> = primes
                .iter()
                .map(|prime| product.clone() / prime.value)
                .collect();
            let limbs =
                |n: &Integer| std::array::from_fn(|i| n.as_limbs().get(i).copied().unwrap_or(0));
            let inverses = primes.iter().zip(&cofactors).map(|(prime, cofactor)| {
                prime.inverse((cofactor.clone() % prime.value).to_u64_wrapping())
            });
            Basis {
                product: limbs(&product),
                inverses: inverses.collect(),
                cofactors: cofactors.iter().map(limbs).collect(),
            }
        })
    }
}

fn bits_from(limbs: &[u64], start: u32) -> u64 {
    let index = start as usize / 64;
    ((u128::from(limbs[index + 1]) << 64 | u128::from(limbs[index])) >> (start % 64)) as u64
}

/// The constants of one shape. Its digits have `width` bits, and a few make up a coefficient.
pub(super) struct Combiner<S> {
    simd: S,
    shape: Shape,
    width: u32,
    scales: [u64; MAX_PRIMES],
    /// By digit, then by prime.
    cofactors: [[u64; MAX_PRIMES]; MAX_PRIMES],
    /// The digits of `P`; the last takes all that is left.
    product: [u64; MAX_PRIMES + 1],
}

impl<S: Simd> Combiner<S> {
    pub fn new(simd: S, shape: Shape) -> Self {
        let (basis, digits) = (Basis::of(shape.primes), shape.primes.div_ceil(2));
        let width = shape.bits / digits as u32;
        let mut this = Combiner {
            simd,
            shape,
            width,
            scales: [0; _],
            cofactors: [[0; _]; _],
            product: [0; _],
        };
        let digit =
            |limbs: &[u64], k: usize| bits_from(limbs, k as u32 * width) & ((1 << width) - 1);
        for (i, &prime) in PRIMES[..shape.primes].iter().enumerate() {
            let scale = prime.mul(basis.inverses[i], prime.inverse_power_of_two(shape.log_len));
            this.scales[i] = constant::<S>(prime, prime.mul(scale, 1 << S::PRODUCT_SHIFT));
            for k in 0..2 * digits {
                this.cofactors[k][i] = S::wide_constant(digit(&basis.cofactors[i], k), width);
            }
        }
        (0..2 * digits).for_each(|k| this.product[k] = digit(&basis.product, k));
        this.product[2 * digits] = bits_from(&basis.product, 2 * shape.bits);
        this
    }

    /// Writes the low limbs of `Σ x_j 2^(j bits)` in two's complement, given a row for each prime.
    pub fn combine(&self, rows: &[&[S::Vector]], limbs: &mut [u64], parallel: bool) {
        let (body, top) = limbs.split_at_mut(limbs.len().min(self.shape.limbs()));
        let task_limbs = TASK_WORDS / 4 / 64 * self.shape.bits as usize;
        let tail = if parallel && body.len() > task_limbs {
            let tasks = body.par_chunks_mut(task_limbs).enumerate();
            let tails: Vec<_> = tasks
                .map(|(i, limbs)| self.part(rows, i * TASK_WORDS / 4, limbs))
                .collect();
            body.chunks_mut(task_limbs)
                .zip(tails)
                .fold([0; _], |carried, (limbs, tail)| {
                    absorb(carried, limbs, tail)
                })
        } else {
            self.part(rows, 0, body)
        };
        top.copy_from_slice(&tail[..top.len()]);
    }

    /// Fills `limbs` from the coefficients from `first` on. The tail is valid if they end a run.
    fn part(&self, rows: &[&[S::Vector]], first: usize, limbs: &mut [u64]) -> Tail {
        match self.shape.primes {
            2 => self.part_with::<2>(rows, first, limbs),
            3 => self.part_with::<3>(rows, first, limbs),
            4 => self.part_with::<4>(rows, first, limbs),
            5 => self.part_with::<5>(rows, first, limbs),
            6 => self.part_with::<6>(rows, first, limbs),
            7 => self.part_with::<7>(rows, first, limbs),
            _ => self.part_with::<8>(rows, first, limbs),
        }
    }

    fn part_with<const N: usize>(
        &self,
        rows: &[&[S::Vector]],
        first: usize,
        limbs: &mut [u64],
    ) -> Tail {
        let simd = self.simd;
        simd.enter(
            #[inline(always)]
            || {
                let run = RUN.min(self.shape.len() / S::LANES);
                let run_limbs = run * self.shape.bits as usize / 64;
                let mut storage = [const { MaybeUninit::uninit() }; RUN_LIMBS];
                let words = filled(
                    &mut storage[..run_limbs + TAIL_LIMBS + S::LANES],
                    simd.splat(0),
                );
                let tile_limbs = S::LANES * run_limbs;
                let mut carried = [0; TAIL_LIMBS];
                for (index, start) in (0..limbs.len()).step_by(tile_limbs).enumerate() {
                    self.runs::<N>(rows, first / S::LANES + index * run, run, words);
                    let rest = &mut limbs[start..];
                    let len = tile_limbs.min(rest.len());
                    if rest.len() >= tile_limbs + S::LANES {
                        transpose_into(simd, words, run_limbs, rest);
                    } else {
                        let mut storage = [const { MaybeUninit::uninit() }; MAX_LANES * RUN_LIMBS];
                        let last = filled(&mut storage[..tile_limbs + S::LANES], 0);
                        transpose_into(simd, words, run_limbs, last);
                        rest[..len].copy_from_slice(&last[..len]);
                    }
                    let tile = &mut rest[..len];
                    let tails = S::words(&words[run_limbs..]);
                    for (lane, limbs) in tile.chunks_mut(run_limbs).enumerate() {
                        carried = absorb(
                            carried,
                            limbs,
                            std::array::from_fn(|k| tails[k * S::LANES + lane]),
                        );
                    }
                }
                carried
            },
        )
    }

    /// Sums a run of coefficients in each lane, from vector `start` on, to its limbs and its tail.
    #[inline(always)]
    fn runs<const N: usize>(
        &self,
        rows: &[&[S::Vector]],
        start: usize,
        run: usize,
        words: &mut [S::Vector],
    ) {
        let (simd, digits, zero) = (self.simd, N.div_ceil(2), self.simd.splat(0));
        let mut packer = Packer::new(simd, self.width, words);
        let mut columns = [zero; MAX_PRIMES + 1];
        let mut residues = [[zero; N]; MAX_LANES];
        let lane_stride = run / S::LANES;
        for step in start..start + lane_stride {
            for i in 0..N {
                let m = simd.modulus(PRIMES[i]);
                let scale = simd.factor(m, simd.splat(self.scales[i]));
                let mut block = [zero; MAX_LANES];
                for (lane, y) in block[..S::LANES].iter_mut().enumerate() {
                    let residue = &rows[i][step + lane * lane_stride];
                    // The processor does not foresee these strides.
                    prefetch(std::ptr::from_ref(residue).wrapping_add(run));
                    *y = simd.mul_positive(m, *residue, scale);
                }
                simd.transpose(&mut block);
                for j in 0..S::LANES {
                    residues[j][i] = block[j];
                }
            }
            for y in &residues[..S::LANES] {
                let mut sum = simd.splat(1 << (PRIME_BITS - 1));
                for &y in y {
                    sum = simd.add(sum, simd.to_integers(y));
                }
                let multiple = simd.shr(sum, simd.splat(PRIME_BITS.into()));
                for k in 0..2 * digits {
                    let [low, high] = simd.wide_dot(y, &self.cofactors[k], self.width);
                    columns[k] = simd.add(columns[k], low);
                    columns[k + 1] = simd.add(columns[k + 1], high);
                }
                for (column, &digit) in columns[..=2 * digits].iter_mut().zip(&self.product) {
                    *column = simd.sub(*column, simd.mul_small(multiple, simd.splat(digit)));
                }
                for k in 0..digits {
                    columns[k + 1] = simd.add(columns[k + 1], packer.push(columns[k]));
                }
                for k in 0..=2 * digits {
                    columns[k] = if k <= digits {
                        columns[k + digits]
                    } else {
                        zero
                    };
                }
            }
        }
        let (end, mut carry) = (packer.len + TAIL_LIMBS, zero);
        for &column in &columns[..=digits] {
            carry = packer.push(simd.add(column, carry));
        }
        while packer.len < end {
            carry = packer.push(carry);
        }
    }
}

/// Clears only the part of a buffer that a shape needs.
#[inline(always)]
fn filled<T: Copy>(storage: &mut [MaybeUninit<T>], value: T) -> &mut [T] {
    storage.fill(MaybeUninit::new(value));
    // SAFETY: every element has just been written.
    unsafe { std::slice::from_raw_parts_mut(storage.as_mut_ptr().cast(), storage.len()) }
}

/// Writes the first `run_limbs` words of each lane one after the other, then some garbage.
#[inline(always)]
fn transpose_into<S: Simd>(simd: S, words: &[S::Vector], run_limbs: usize, tile: &mut [u64]) {
    // Backwards, so that what the last block writes past a run is overwritten.
    for index in (0..run_limbs.div_ceil(S::LANES)).rev() {
        let mut block = [words[0]; MAX_LANES];
        block[..S::LANES].copy_from_slice(&words[index * S::LANES..][..S::LANES]);
        simd.transpose(&mut block);
        for (lane, &row) in block[..S::LANES].iter().enumerate() {
            simd.store(&mut tile[lane * run_limbs + index * S::LANES..], row);
        }
    }
}

/// Packs digits into 64-bit words, in every lane at once.
struct Packer<'a, S: Simd> {
    simd: S,
    width: u64,
    words: &'a mut [S::Vector],
    len: usize,
    pending: S::Vector,
    pending_bits: u64,
}

impl<'a, S: Simd> Packer<'a, S> {
    #[inline(always)]
    fn new(simd: S, width: u32, words: &'a mut [S::Vector]) -> Self {
        Packer {
            simd,
            width: width.into(),
            words,
            len: 0,
            pending: simd.splat(0),
            pending_bits: 0,
        }
    }

    /// Appends the low digit of a signed column, and returns its carry.
    #[inline(always)]
    fn push(&mut self, column: S::Vector) -> S::Vector {
        let simd = self.simd;
        let digit = simd.and(column, simd.splat((1 << self.width) - 1));
        let room = 64 - self.pending_bits;
        self.pending = simd.or(self.pending, simd.shl(digit, simd.splat(self.pending_bits)));
        self.pending_bits += self.width;
        if self.pending_bits >= 64 {
            self.words[self.len] = self.pending;
            self.len += 1;
            self.pending = simd.shr(digit, simd.splat(room));
            self.pending_bits -= 64;
        }
        simd.shr_signed(column, simd.splat(self.width))
    }
}

/// Adds the tail `carried` to `limbs` followed by `tail`, and returns the new tail.
#[inline(always)]
fn absorb(carried: Tail, limbs: &mut [u64], mut tail: Tail) -> Tail {
    let (low, high) = limbs.split_at_mut(limbs.len().min(TAIL_LIMBS));
    let mut overflow = 0;
    for (limb, addend) in low.iter_mut().zip(carried) {
        let sum = u128::from(*limb) + u128::from(addend) + overflow;
        (*limb, overflow) = (sum as u64, sum >> 64);
    }
    let mut carry = overflow as i64 + (carried[TAIL_LIMBS - 1] as i64 >> 63);
    for limb in high.iter_mut().chain(&mut tail) {
        let sum = i128::from(*limb) + i128::from(carry);
        (*limb, carry) = (sum as u64, (sum >> 64) as i64);
        if carry == 0 {
            break;
        }
    }
    tail
}
