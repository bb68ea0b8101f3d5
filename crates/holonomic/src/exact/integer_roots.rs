//! Integer roots, by lifting the roots modulo a small prime.

use rug::Integer;
use rug::ops::RemRounding;

use super::{Gaussian, Poly, Scalar};

impl Poly {
    /// The distinct roots in Z, rising. The zero polynomial gives none.
    pub fn integer_roots(&self) -> Vec<Integer> {
        let Some(valuation) = self.valuation() else {
            return Vec::new();
        };
        let values = &self.numerators()[valuation..];
        // A real root is a root of the real and of the imaginary part; take one that is not 0 at 0.
        let imaginary = values[0].re.is_zero();
        let part =
            Self::from_integers(values.iter().map(|c| if imaginary { &c.im } else { &c.re }));
        let mut roots = candidates(part.primitive());
        roots.retain(|root| {
            values[0].re.is_divisible(root) && self.eval(&Scalar::from(root.clone())).is_zero()
        });
        if valuation > 0 {
            roots.push(Integer::new());
        }
        roots.sort();
        roots
    }
}

/// Distinct integers among which are all the integer roots of a primitive real polynomial.
fn candidates(mut poly: Poly) -> Vec<Integer> {
    if poly.is_constant() {
        return Vec::new();
    }
    let mut square_free = false;
    let mut prime = 31;
    loop {
        let slope = poly.derivative();
        if let Some(residues) = simple_roots(poly.numerators(), slope.numerators(), prime) {
            let bits = root_bits(poly.numerators());
            return residues
                .into_iter()
                .map(|root| lift(poly.numerators(), slope.numerators(), root, prime, bits))
                .filter(|root| root.significant_digits::<bool>() <= bits)
                .collect();
        }
        if !square_free {
            poly = poly.exact_div(&poly.gcd(&slope));
            square_free = true;
        }
        // Only the primes that divide the discriminant fail from here on.
        prime = Integer::from(prime + prime / 4)
            .next_prime()
            .to_u32_wrapping();
    }
}

/// The roots modulo the prime, if all are simple.
fn simple_roots(poly: &[Gaussian], slope: &[Gaussian], prime: u32) -> Option<Vec<u32>> {
    let modulus = u64::from(prime);
    let [poly, slope] = [poly, slope].map(|p| {
        p.iter()
            .map(|c| u64::from(c.re.mod_u(prime)))
            .collect::<Vec<_>>()
    });
    let vanishes = |p: &[u64], x: u32| {
        p.iter()
            .rev()
            .fold(0, |sum, c| (sum * u64::from(x) + c) % modulus)
            == 0
    };
    (0..prime)
        .filter(|&x| vanishes(&poly, x))
        .map(|x| (!vanishes(&slope, x)).then_some(x))
        .collect()
}

/// Every root is below 2^bits, by Fujiwara's bound 2 max |a_(n-k) / a_n|^(1/k).
fn root_bits(poly: &[Gaussian]) -> usize {
    let mut lengths = poly.iter().rev().map(|c| c.re.significant_digits::<bool>());
    let leading = lengths.next().unwrap_or(0);
    let ratios = lengths
        .zip(1..)
        .map(|(length, k)| (length + 1).saturating_sub(leading).div_ceil(k));
    1 + ratios.max().unwrap_or(0)
}

/// Newton's iteration from a simple root, to the balanced residue modulo at least 2^(bits+1).
fn lift(poly: &[Gaussian], slope: &[Gaussian], root: u32, prime: u32, bits: usize) -> Integer {
    let mut root = Integer::from(root);
    let mut modulus = Integer::from(prime);
    while modulus.significant_digits::<bool>() <= bits + 1 {
        modulus.square_mut();
        let [value, slope] = [poly, slope].map(|p| {
            p.iter()
                .rev()
                .fold(Integer::new(), |sum, c| (sum * &root + &c.re) % &modulus)
        });
        let inverse = slope.invert(&modulus).expect("the root is simple");
        root = (root - value * inverse).rem_euc(&modulus);
    }
    if Integer::from(&root << 1u32) > modulus {
        root -= modulus;
    }
    root
}
