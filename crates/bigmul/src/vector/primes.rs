//! The primes of the transforms, and scalar arithmetic modulo them.

use crate::power::by_squaring;

/// Every prime is in `(2^50 - 2^40, 2^50)`.
pub(super) const PRIME_BITS: u32 = 50;
/// Every prime is 1 modulo `2^32`, which is therefore the longest transform.
pub(super) const MAX_LOG_LEN: u32 = 32;
pub(super) const MAX_PRIMES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Prime {
    pub value: u64,
    non_square: u64,
}

pub(super) const PRIMES: [Prime; MAX_PRIMES] = [
    Prime {
        value: 0x3_fff3_0000_0001,
        non_square: 5,
    },
    Prime {
        value: 0x3_ffed_0000_0001,
        non_square: 7,
    },
    Prime {
        value: 0x3_ffeb_0000_0001,
        non_square: 3,
    },
    Prime {
        value: 0x3_ffc1_0000_0001,
        non_square: 3,
    },
    Prime {
        value: 0x3_ffc0_0000_0001,
        non_square: 11,
    },
    Prime {
        value: 0x3_ffa0_0000_0001,
        non_square: 3,
    },
    Prime {
        value: 0x3_ff70_0000_0001,
        non_square: 3,
    },
    Prime {
        value: 0x3_ff58_0000_0001,
        non_square: 3,
    },
];

impl Prime {
    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.value)) as u64
    }

    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        by_squaring(&base, exponent, |&a, &b| self.mul(a, b)).map_or(1, |power| power % self.value)
    }

    pub fn inverse(self, a: u64) -> u64 {
        self.pow(a, self.value - 2)
    }

    /// `2^-exponent`, for an exponent up to [`MAX_LOG_LEN`].
    pub fn inverse_power_of_two(self, exponent: u32) -> u64 {
        self.value - ((self.value - 1) >> exponent)
    }

    /// A root of unity of order `2^MAX_LOG_LEN`.
    pub fn root_of_unity(self) -> u64 {
        self.pow(self.non_square, (self.value - 1) >> MAX_LOG_LEN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primes_have_the_stated_form() {
        for prime in PRIMES {
            let p = prime.value;
            assert!(p < 1 << PRIME_BITS && (1 << PRIME_BITS) - p < 1 << 40);
            assert_eq!(p % (1 << MAX_LOG_LEN), 1);
            // The root has full order, and by Proth's theorem that also proves p prime.
            assert_eq!(
                prime.pow(prime.root_of_unity(), 1 << (MAX_LOG_LEN - 1)),
                p - 1
            );
        }
    }
}
