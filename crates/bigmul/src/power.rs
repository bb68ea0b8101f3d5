//! Powers by repeated squaring, for the crates of this workspace. This is not a stable interface.

use std::convert::Infallible;

/// `base` to a power, or `None` if that is 0.
#[inline]
pub fn by_squaring<T: Clone>(base: &T, exponent: u64, mul: impl Fn(&T, &T) -> T) -> Option<T> {
    let Ok(power) = try_by_squaring(base, exponent, |a, b| Ok::<_, Infallible>(mul(a, b)));
    power
}

/// The same with products that may fail.
///
/// # Errors
/// If a product does.
#[inline]
pub fn try_by_squaring<T: Clone, E>(
    base: &T,
    exponent: u64,
    mul: impl Fn(&T, &T) -> Result<T, E>,
) -> Result<Option<T>, E> {
    let Some(length) = exponent.checked_ilog2() else {
        return Ok(None);
    };
    let mut power = base.clone();
    for bit in (0..length).rev() {
        power = mul(&power, &power)?;
        if exponent >> bit & 1 == 1 {
            power = mul(&power, base)?;
        }
    }
    Ok(Some(power))
}
