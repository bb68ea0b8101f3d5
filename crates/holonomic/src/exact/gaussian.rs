//! In-place arithmetic on Gaussian integers, in which a real operand costs no imaginary product.

use rug::Integer;

/// An element of Z\[i\].
pub(crate) type Gaussian = num_complex::Complex<Integer>;

pub(super) const ZERO: Gaussian = Gaussian::new(Integer::new(), Integer::new());

pub(super) fn real(re: Integer) -> Gaussian {
    Gaussian::new(re, Integer::new())
}

pub(super) fn is_zero(a: &Gaussian) -> bool {
    a.re.is_zero() && a.im.is_zero()
}

pub(super) fn bits(a: &Gaussian) -> u64 {
    a.re.significant_digits::<bool>()
        .max(a.im.significant_digits::<bool>()) as u64
}

pub(super) fn conj(a: &Gaussian) -> Gaussian {
    Gaussian::new(a.re.clone(), Integer::from(-&a.im))
}

/// `sum += a * b`.
pub(crate) fn add_product(sum: &mut Gaussian, a: &Gaussian, b: &Gaussian) {
    sum.re += &a.re * &b.re;
    if !a.im.is_zero() {
        sum.re -= &a.im * &b.im;
        sum.im += &a.im * &b.re;
    }
    if !b.im.is_zero() {
        sum.im += &a.re * &b.im;
    }
}

pub(super) fn product(a: &Gaussian, b: &Gaussian) -> Gaussian {
    let mut result = ZERO;
    add_product(&mut result, a, b);
    result
}

pub(super) fn scale(a: &mut Gaussian, factor: &Integer) {
    for part in [&mut a.re, &mut a.im] {
        if !part.is_zero() {
            *part *= factor;
        }
    }
}

/// The greatest common divisor of `start` and every real and imaginary part.
pub(super) fn content(start: Integer, values: &[Gaussian]) -> Integer {
    let mut divisor = start;
    for part in values.iter().rev().flat_map(|a| [&a.re, &a.im]) {
        if divisor == 1 {
            break;
        }
        if !part.is_divisible(&divisor) {
            divisor.gcd_mut(part);
        }
    }
    divisor
}

pub(super) fn divide_all(values: &mut [Gaussian], divisor: &Integer) {
    if *divisor == 1 {
        return;
    }
    for part in values.iter_mut().flat_map(|a| [&mut a.re, &mut a.im]) {
        if !part.is_zero() {
            part.div_exact_mut(divisor);
        }
    }
}
