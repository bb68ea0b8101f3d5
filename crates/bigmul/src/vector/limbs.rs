//! Writing results straight into GMP's integers.

use gmp_mpfr_sys::gmp;
use rug::Integer;

/// The integer whose `len` limbs `write` gives in two's complement. It may use `spare` more.
#[inline(always)]
pub(super) fn from_twos_complement(
    len: usize,
    spare: usize,
    write: impl FnOnce(&mut [u64]),
) -> Integer {
    let mut integer = Integer::new();
    let size = |len: usize| gmp::size_t::try_from(len).expect("an integer too long for GMP");
    // SAFETY: GMP lends `len + spare` limbs, which are cleared before they are borrowed, and it is
    // told of no more than `len`.
    unsafe {
        let start = gmp::mpz_limbs_write(integer.as_raw_mut(), size(len + spare));
        start.write_bytes(0, len + spare);
        let limbs = std::slice::from_raw_parts_mut(start, len + spare);
        write(limbs);
        let negative = (limbs[len - 1] as i64) < 0;
        if negative {
            gmp::mpn_neg(start, start, size(len));
        }
        gmp::mpz_limbs_finish(
            integer.as_raw_mut(),
            if negative { -size(len) } else { size(len) },
        );
    }
    integer
}
