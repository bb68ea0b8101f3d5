//! Cutting integers into ranges of bits, and putting them together. Positions are 64-bit.

use gmp_mpfr_sys::gmp::{self, NUMB_BITS, limb_t};
use rug::integer::BorrowInteger;
use rug::{Complete, Integer};
use std::mem::MaybeUninit;

pub(crate) const LIMB_BITS: i64 = NUMB_BITS as i64;

/// The bits in the magnitude.
pub(crate) fn bit_len(a: &Integer) -> i64 {
    a.significant_digits::<bool>() as i64
}

/// `floor(a * 2^shift)`.
pub(crate) fn scaled(a: &Integer, shift: i64) -> Integer {
    (a << shift as isize).complete()
}

pub(crate) fn power_of_two(exponent: i64) -> Integer {
    Integer::from(1) << exponent as usize
}

/// Reduces `a` modulo `2^bits`. Unlike rug's `keep_bits`, it is not limited to `2^32` bits.
#[expect(unsafe_code, reason = "a call to GMP")]
pub(crate) fn keep_low(a: &mut Integer, bits: i64) {
    let (raw, bits) = (
        a.as_raw_mut(),
        bits.try_into().expect("a bit count that GMP can hold"),
    );
    // SAFETY: the integer is valid, and GMP lets a result overwrite its operand.
    unsafe { gmp::mpz_fdiv_r_2exp(raw, raw, bits) }
}

/// `floor(|a| / 2^start)` modulo `2^len`, in time that depends on `len` alone.
pub(crate) fn bit_range(a: &Integer, start: i64, len: i64) -> Integer {
    let (limbs, end) = (a.as_limbs(), start + len);
    if end <= 0 || start >= bit_len(a) {
        return Integer::new();
    }
    let (first, last) = (start.max(0) / LIMB_BITS, end / LIMB_BITS);
    let limbs = &limbs[first as usize..limbs.len().min(last as usize + 1)];
    let mut range = scaled(&view(limbs), first * LIMB_BITS - start);
    keep_low(&mut range, len);
    range
}

/// The number with these limbs, without a copy.
#[expect(unsafe_code, reason = "a call to GMP")]
fn view(limbs: &[limb_t]) -> BorrowInteger<'_> {
    let limbs = if limbs.is_empty() { &[0] } else { limbs };
    let mut raw = MaybeUninit::uninit();
    // SAFETY: GMP initialises `raw` as a read-only view of at least one readable limb, and the
    // borrow keeps the limbs alive.
    unsafe {
        gmp::mpz_roinit_n(raw.as_mut_ptr(), limbs.as_ptr(), limbs.len() as gmp::size_t);
        BorrowInteger::from_raw(raw.assume_init())
    }
}

/// `sum += addend`, without a copy if `sum` is zero.
pub(crate) fn add_to(sum: &mut Integer, addend: Integer) {
    if sum.is_zero() {
        *sum = addend;
    } else {
        *sum += addend;
    }
}

/// `Σ pieces[k] * 2^(k * step * LIMB_BITS)` in linear time. The pieces are used up.
pub(crate) fn join_pieces(pieces: &mut [Integer], step: usize) -> Integer {
    let Some((top, lower)) = pieces.split_last_mut() else {
        return Integer::new();
    };
    if lower.is_empty() {
        return std::mem::take(top);
    }
    let mut limbs: Vec<limb_t> = Vec::with_capacity(lower.len() * step);
    let mut carry = Integer::new();
    for piece in lower {
        carry += std::mem::take(piece);
        let start = limbs.len();
        limbs.extend_from_slice(&carry.as_limbs()[..step.min(carry.as_limbs().len())]);
        limbs.resize(start + step, 0);
        if carry.is_negative() {
            negate(&mut limbs[start..]);
        }
        carry >>= step * LIMB_BITS as usize;
    }
    carry += std::mem::take(top);
    (carry << (limbs.len() * LIMB_BITS as usize)) + &*view(&limbs)
}

/// Negates in two's complement.
fn negate(limbs: &mut [limb_t]) {
    if let Some(lowest) = limbs.iter().position(|&limb| limb != 0) {
        limbs[lowest] -= 1;
        limbs[lowest..].iter_mut().for_each(|limb| *limb = !*limb);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Source;

    #[test]
    fn ranges_match_shifts_and_masks() {
        let mut source = Source::new(1);
        for _ in 0..2000 {
            let a = source.signed(300);
            let (start, len) = (source.below(600) as i64 - 200, source.below(300) as u32);
            let expected = scaled(&a.as_abs(), -start).keep_bits(len);
            assert_eq!(bit_range(&a, start, len.into()), expected);
        }
    }

    #[test]
    fn joined_pieces_match_horner() {
        let mut source = Source::new(2);
        for count in (0..6).cycle().take(600) {
            let mut pieces: Vec<_> = (0..count).map(|_| source.signed_up_to(400)).collect();
            let horner = pieces.iter().rfold(Integer::new(), |sum, piece| {
                scaled(&sum, 2 * LIMB_BITS) + piece
            });
            assert_eq!(join_pieces(&mut pieces, 2), horner);
        }
    }
}
