//! The sum term by term, in fixed point.

use std::ops::Range;

use midrad::{Mag, Real};
use prodtree::{Cancelled, Monitor};
use rug::{Assign, Integer};

use super::polynomial::bit_length;
use super::ratio::Ratio;
use super::{Fractions, LAST_BITS};

/// Terms between two looks at the monitor.
const STRIDE: u64 = 256;

/// The sums with an error of about 2^-`prec` of the largest term, or of 1.
pub(super) fn sum(
    ratio: &Ratio,
    range: Range<u64>,
    prec: u64,
    monitor: &Monitor,
) -> Result<Fractions, Cancelled> {
    let guard = 16 + 2 * u64::from((range.end - range.start).ilog2()) + ratio.weight_growth(&range);
    let (sums, largest) = fixed_point(ratio, range.clone(), prec + guard, monitor)?;
    // Large weights, and terms that fall and rise again, magnify the errors made on the way.
    let widest = sums
        .numerators
        .iter()
        .map(Real::rad)
        .max()
        .unwrap_or(Mag::ZERO);
    let missing = (widest / largest).log2() + prec as f64;
    if missing <= 0.0 {
        return Ok(sums);
    }
    let fraction_bits = prec + guard + missing as u64 + 8;
    Ok(fixed_point(ratio, range, fraction_bits, monitor)?.0)
}

/// The sums in units of 2^-`fraction_bits`, and about the largest weighted term or 1.
pub(super) fn fixed_point(
    ratio: &Ratio,
    range: Range<u64>,
    fraction_bits: u64,
    monitor: &Monitor,
) -> Result<(Fractions, Mag), Cancelled> {
    // t(n) is within `error` of `term`, in units of 2^-(fraction_bits + finer). Small terms get
    // finer units, so that each keeps LAST_BITS bits.
    let (mut term, mut error, mut finer) =
        (Integer::from(1) << fraction_bits as usize, Mag::ZERO, 0u64);
    let mut sums = vec![(Integer::new(), Mag::ZERO); ratio.weights.len()];
    let (mut p, mut q, mut coarse) = (Integer::new(), Integer::new(), Integer::new());
    let mut largest = fraction_bits;
    monitor.expect(range.end - range.start);
    for n in range.clone() {
        if (n - range.start).is_multiple_of(STRIDE) {
            monitor.check()?;
            monitor.advance(STRIDE.min(range.end - n));
        }
        ratio.p.assign(n, &mut p);
        ratio.q.assign(n, &mut q);
        if p.is_zero() {
            (term, error) = (Integer::new(), Mag::ZERO);
            break;
        }
        if ratio.content == 1 {
            term *= &p;
        } else {
            p *= &ratio.content;
            term = bigmul::mul(&term, &p);
        }
        let lacking = (LAST_BITS + bit_length(&q) + ratio.shift).saturating_sub(bit_length(&term));
        let shift = lacking as i64 - ratio.shift as i64;
        if shift != 0 {
            term <<= shift as isize;
        }
        term /= &q;
        finer += lacking;
        // The shift and the division each lose less than a unit.
        error = (error * Mag::from_integer(&p) / Mag::from_integer_down(&q)).mul_2exp(shift)
            + Mag::pow2(1);

        let length = bit_length(&term);
        let (term, error) = if finer == 0 {
            (&term, error)
        } else {
            coarse.assign(&term >> finer.min(length) as usize);
            (&coarse, error.mul_2exp(-(finer as i64)) + Mag::ONE)
        };
        for ((sum, sum_error), w) in sums.iter_mut().zip(&ratio.weights) {
            w.assign(n, &mut p);
            *sum += term * &p;
            *sum_error += error * Mag::from_integer(&p);
            if !p.is_zero() {
                largest = largest.max((length + bit_length(&p)).saturating_sub(finer + 1));
            }
        }
    }
    let ball = |mantissa, error: Mag, bits: u64| {
        Real::from_dyadic(mantissa, -(bits as i64)).with_error(error.mul_2exp(-(bits as i64)))
    };
    let fractions = Fractions {
        numerators: sums
            .into_iter()
            .map(|(sum, error)| ball(sum, error, fraction_bits))
            .collect(),
        denominator: Real::one(),
        last: ball(term, error, fraction_bits + finer).into_rounded(LAST_BITS),
    };
    Ok((fractions, Mag::pow2((largest - fraction_bits) as i64)))
}
