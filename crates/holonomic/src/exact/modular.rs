//! Arithmetic modulo primes of 62 bits in which −1 is a square.

use std::sync::{Mutex, PoisonError};

use bigmul::power::by_squaring;
use rug::Integer;
use rug::integer::IsPrime;

use super::Gaussian;

/// The field of a prime p ≡ 1 (mod 4), below 2^62.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub prime: u64,
    /// A square root of −1.
    pub unit: u64,
}

impl Field {
    /// The field of the `index`-th such prime, counting down.
    pub fn nth(index: usize) -> Self {
        static FOUND: Mutex<Vec<Field>> = Mutex::new(Vec::new());
        let mut found = FOUND.lock().unwrap_or_else(PoisonError::into_inner);
        while found.len() <= index {
            let above = found.last().map_or((1 << 62) + 1, |field| field.prime);
            found.push(Self::below(above));
        }
        found[index]
    }

    fn below(above: u64) -> Self {
        let mut prime = above - 4;
        // GMP's Baillie–PSW test has no exception below 2^64.
        while Integer::from(prime).is_probably_prime(24) == IsPrime::No {
            prime -= 4;
        }
        let mut field = Self { prime, unit: 0 };
        let mut base = 2;
        while field.mul(field.unit, field.unit) != prime - 1 {
            field.unit = field.pow(base, prime / 4);
            base += 1;
        }
        field
    }

    pub fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.add(a, self.prime - b)
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.prime)) as u64
    }

    fn pow(self, base: u64, exponent: u64) -> u64 {
        by_squaring(&base, exponent, |&a, &b| self.mul(a, b)).map_or(1, |power| power % self.prime)
    }

    /// The inverse of a residue other than zero.
    pub fn inv(self, a: u64) -> u64 {
        let (mut r, mut s) = ((self.prime as i64, a as i64), (0, 1));
        while r.1 != 0 {
            let quotient = r.0 / r.1;
            r = (r.1, r.0 - quotient * r.1);
            s = (s.1, s.0 - quotient * s.1);
        }
        s.0.rem_euclid(self.prime as i64) as u64
    }

    pub fn reduce(self, value: &Integer) -> u64 {
        let limbs = value.as_limbs();
        let residue = limbs.iter().rev().fold(0, |high: u64, limb| {
            let wide = u128::from(high) << (8 * size_of_val(limb)) | u128::from(*limb);
            (wide % u128::from(self.prime)) as u64
        });
        if value.is_negative() {
            self.sub(0, residue)
        } else {
            residue
        }
    }

    /// The image under the map that sends i to `self.unit`.
    pub fn image(self, value: &Gaussian) -> u64 {
        self.add(
            self.reduce(&value.re),
            self.mul(self.unit, self.reduce(&value.im)),
        )
    }

    /// The same field with the other square root of −1.
    pub fn conj(self) -> Self {
        Self {
            unit: self.prime - self.unit,
            ..self
        }
    }

    /// `sums += factor * values`, by Shoup's precomputed quotient.
    fn add_multiple(self, sums: &mut [u64], factor: u64, values: &[u64]) {
        let scaled = ((u128::from(factor) << 64) / u128::from(self.prime)) as u64;
        for (sum, &value) in sums.iter_mut().zip(values) {
            let quotient = ((u128::from(scaled) * u128::from(value)) >> 64) as u64;
            let product = factor
                .wrapping_mul(value)
                .wrapping_sub(quotient.wrapping_mul(self.prime));
            *sum = self.add(*sum, product.min(product.wrapping_sub(self.prime)));
        }
    }

    /// The greatest common divisor with this leading coefficient. Neither list ends in zero.
    pub fn gcd(self, mut a: Vec<u64>, mut b: Vec<u64>, leading: u64) -> Vec<u64> {
        while let Some((&top, lower)) = b.split_last() {
            let minus_inverse = self.prime - self.inv(top);
            while a.len() > lower.len() {
                let factor = self.mul(a.pop().unwrap_or(0), minus_inverse);
                if factor != 0 {
                    let start = a.len() - lower.len();
                    self.add_multiple(&mut a[start..], factor, lower);
                }
            }
            while a.last() == Some(&0) {
                a.pop();
            }
            std::mem::swap(&mut a, &mut b);
        }
        let factor = self.mul(leading, self.inv(a[a.len() - 1]));
        a.iter().map(|&c| self.mul(c, factor)).collect()
    }
}
