//! Truncation as a ring map: chunks are multiplied exactly, and accumulated in a bounded ring.

use std::ops::Range;

use ring_traits::{Elem, Reciprocals, Ring, RingMap};

use crate::{Cancelled, Error, Factors, Fraction, Monitor, exact_product};

/// The number of factors from `start` on, within `start..end`, that make about `bits` bits.
/// It is at least 1.
pub fn chunk_len<F: Factors + ?Sized>(
    factors: &F,
    Range { start, end }: Range<u64>,
    bits: u64,
) -> u64 {
    let fitting = |n| {
        (bits / factors.factor_bits(n).max(1))
            .min(end.saturating_sub(start))
            .max(1)
    };
    // Factors tend to grow, so the last one of a first guess sets the length.
    let guess = fitting(start);
    guess.min(fitting(start + (guess - 1)))
}

/// Consecutive chunks of about `bits` bits that cover the range.
fn chunks<F: Factors + ?Sized>(
    factors: &F,
    mut rest: Range<u64>,
    bits: u64,
) -> impl Iterator<Item = Range<u64>> {
    std::iter::from_fn(move || {
        (!rest.is_empty()).then(|| {
            let start = rest.start;
            rest.start += chunk_len(factors, rest.clone(), bits);
            start..rest.start
        })
    })
}

/// The image of the product of the factors in `range`, without ever forming that product.
///
/// No exact value is much longer than `chunk_bits`, as far as [`Factors::factor_bits`] is right.
/// A few times the size of an element of the target is a good choice.
///
/// ```
/// use prodtree::{Monitor, elements, mapped_product};
/// use ring_traits::{Canonical, Integers, Modular};
///
/// // Wilson's theorem: (p - 1)! = -1 modulo a prime p.
/// let reduce = Canonical::new(Modular::new(10007.into())?);
/// let factors = elements(&Integers, |n| n.into());
/// assert_eq!(mapped_product(&factors, 1..10007, &reduce, 1024, &Monitor::default())?, 10006);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the monitor is cancelled.
pub fn mapped_product<F, M>(
    factors: &F,
    range: Range<u64>,
    map: &M,
    chunk_bits: u64,
    monitor: &Monitor,
) -> Result<Elem<M::Target>, Cancelled>
where
    F: Factors<Product = Elem<M::Source>> + ?Sized,
    M: RingMap,
{
    let mut product = map.target().one();
    for range in chunks(factors, range, chunk_bits) {
        let image = map.apply(&exact_product(factors, range, monitor)?);
        product = map.target().mul(&image, &product);
    }
    Ok(product)
}

/// [`mapped_product`] for [`fractions`](crate::fractions): each chunk is divided by its
/// denominator in the target. Into balls, this is Algorithm 2 of the paper.
///
/// # Errors
/// If a denominator is not a unit in the target, or the monitor is cancelled.
pub fn mapped_quotient<F, M>(
    factors: &F,
    range: Range<u64>,
    map: &M,
    chunk_bits: u64,
    monitor: &Monitor,
) -> Result<Elem<M::Target>, Error>
where
    F: Factors<Product = Fraction<Elem<M::Source>>> + ?Sized,
    M: RingMap<Target: Reciprocals>,
{
    let target = map.target();
    let mut product = target.one();
    for range in chunks(factors, range, chunk_bits) {
        let chunk = exact_product(factors, range.clone(), monitor)?;
        let reciprocal = target.reciprocal(&chunk.denominator);
        let reciprocal = reciprocal.ok_or(Error::Denominator { factors: range })?;
        product = target.mul(&map.apply(&chunk.numerator), &product);
        product = target.mul(&reciprocal, &product);
    }
    Ok(product)
}
