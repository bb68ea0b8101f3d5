//! Primes that every block of terms has in common, when p and q both have linear factors.
//!
//! Each integer of a block of L terms is a sum of multiples of products p(a)⋯p(a+ℓ−1)·q(a+ℓ)⋯q(a+L−1).
//! A factor αn + β puts at least as many primes r ∤ α into ℓ values in a row as ℓ! has. So one
//! divisor, near a power of L!/lcm(1, …, L), serves every block of that length wherever it starts.
//! Nothing is sieved, and the divisor is inverted once.

use std::sync::OnceLock;

use bigmul::Plan;
use prodtree::Monitor;
use rug::{Complete, Integer};

use super::polynomial::{IndexPolynomial, bit_length, log2};
use crate::exact::Poly;

/// Lengths are rounded down to this many steps between two powers of two.
const LENGTHS: u64 = 8;
/// Shorter chunks have too few levels above the blocks to repay the division.
const LEAST_CHUNK: u64 = 1 << 12;
/// Polynomials with longer values are not searched for linear factors.
const MAX_VALUE_BITS: u64 = 1024;

/// What is known of the primes in a polynomial's values.
struct KnownPrimes {
    content: Integer,
    /// The α of each factor αn + β, as often as it divides.
    slopes: Vec<Integer>,
}

impl KnownPrimes {
    fn of(polynomial: &IndexPolynomial) -> Self {
        let coefficients = polynomial.coefficients();
        let mut slopes = Vec::new();
        for (factor, multiplicity) in Poly::from_integers(coefficients.to_vec()).square_free() {
            // With leading coefficient c, the rational roots are the integer roots of f(x/c), over c.
            let lead = &factor.numerators()[factor.numerators().len() - 1].re;
            let powers =
                std::iter::successors(Some(Integer::from(1)), |power| Some((power * lead).into()));
            let mut scaled: Vec<_> = factor
                .numerators()
                .iter()
                .rev()
                .zip(powers)
                .map(|(c, power)| power * &c.re)
                .collect();
            scaled.reverse();
            for root in Poly::from_integers(scaled).integer_roots() {
                slopes.extend(std::iter::repeat_n(lead / root.gcd(lead), multiplicity));
            }
        }
        Self {
            content: coefficients
                .iter()
                .fold(Integer::new(), |gcd, c| gcd.gcd(c)),
            slopes,
        }
    }

    /// The exponent of a prime in the content, and the number of factors that it does not spare.
    fn counts(&self, prime: u32) -> (u64, u64) {
        let in_content = self.content.clone().remove_factor(&prime.into()).1;
        let factors = self
            .slopes
            .iter()
            .filter(|slope| !slope.is_divisible_u(prime));
        (in_content.into(), factors.count() as u64)
    }
}

/// A divisor of all blocks of some length or more.
struct BlockDivisor {
    bits: u64,
    /// Modulo a power of two beyond any quotient.
    inverse: Integer,
}

/// Divides blocks by their common primes, at one level of the tree.
pub(super) struct Cancellation {
    p: KnownPrimes,
    q: KnownPrimes,
    /// The least length of the blocks that are divided. They are less than twice as long.
    pub len: u64,
    /// No integer of such a block is longer.
    longest: u64,
    divisors: [OnceLock<BlockDivisor>; LENGTHS as usize],
    /// About the bits that this takes off each term.
    pub saving: f64,
}

fn odd_primes(limit: u32) -> impl Iterator<Item = u32> {
    let mut is_composite = vec![false; limit as usize + 1];
    (3..=limit).step_by(2).filter(move |&n| {
        let is_prime = !is_composite[n as usize];
        if is_prime {
            is_composite
                .iter_mut()
                .step_by(n as usize)
                .for_each(|mark| *mark = true);
        }
        is_prime
    })
}

fn product(factors: &[Integer]) -> Integer {
    let tree = prodtree::from_fn(
        Integer::from(1),
        |k| factors[k as usize].clone(),
        |later, earlier| bigmul::mul(&later, &earlier),
    );
    prodtree::exact_product(&tree, 0..factors.len() as u64, &Monitor::default())
        .expect("nobody else holds the monitor")
}

/// The inverse of an odd number modulo 2^`bits`, by Newton's iteration.
fn inverse(odd: &Integer, bits: u32) -> Integer {
    if bits <= 1 {
        return Integer::from(1);
    }
    let half = inverse(odd, bits.div_ceil(2));
    let near_one = bigmul::mul(&odd.keep_bits_ref(bits).complete(), &half).keep_bits(bits);
    bigmul::mul(&half, &(2u32 - near_one)).keep_bits(bits)
}

impl Cancellation {
    /// For blocks of `len` terms or more, a power of two from 8 on. Terms add at most `term_bits`
    /// each to an integer of a block, and weights `weight_bits` once.
    pub fn new(
        p: &IndexPolynomial,
        q: &IndexPolynomial,
        len: u64,
        term_bits: u64,
        weight_bits: u64,
    ) -> Self {
        let mut this = Self {
            p: KnownPrimes::of(p),
            q: KnownPrimes::of(q),
            len,
            longest: 2 * len * term_bits + weight_bits + 64,
            divisors: Default::default(),
            saving: 0.0,
        };
        let bits = this
            .exponents(len)
            .map(|(prime, exponent)| log2(&prime.into()) * exponent as f64);
        this.saving = bits.sum::<f64>() / len as f64;
        this
    }

    /// The same, if it would save time in trees of about `chunk` terms.
    pub fn if_worthwhile(
        p: &IndexPolynomial,
        q: &IndexPolynomial,
        chunk: u64,
        term_bits: u64,
        weight_bits: u64,
    ) -> Option<Self> {
        let has_factors = p.coefficients().len() > 1 && q.coefficients().len() > 1;
        if chunk < LEAST_CHUNK
            || !has_factors
            || term_bits > MAX_VALUE_BITS
            || weight_bits > 1 << 20
        {
            return None;
        }
        // The saving grows like log(len) − 4, and the levels that gain like log(chunk / len) + 2.
        let level = (chunk.ilog2() / 2 + 3).min(16);
        let this = Self::new(p, q, 1 << level, term_bits, weight_bits);
        let (share, levels) = (
            this.saving / term_bits as f64,
            f64::from(chunk.ilog2() - level + 2),
        );
        // The division costs about one and a half levels.
        (share * levels > 1.5).then_some(this)
    }

    /// Odd primes, each with a lower bound on its exponent in the integers of a block.
    fn exponents(&self, len: u64) -> impl Iterator<Item = (u32, u64)> {
        odd_primes(len as u32).map(move |prime| {
            let (r, (p, q)) = (
                u64::from(prime),
                (self.p.counts(prime), self.q.counts(prime)),
            );
            let places = u64::from(len.ilog(r));
            // A binomial coefficient of len has the prime at most `places` times.
            let in_factorial: u64 = (1..=places).map(|k| len / r.pow(k as u32)).sum();
            let paired = p.1.min(q.1) * (in_factorial - places);
            // ℓ! has it at least ℓ/(r − 1) − places − 1 times.
            let average = |(content, factors): (u64, u64)| len * content + len * factors / (r - 1);
            let spread = average(p)
                .min(average(q))
                .saturating_sub((p.1 + q.1) * (places + 1));
            (prime, paired.max(spread))
        })
    }

    fn divisor(&self, len: u64) -> &BlockDivisor {
        let unit = self.len / LENGTHS;
        let known = &self.divisors[(len / unit - LENGTHS) as usize];
        if let Some(divisor) = known.get() {
            return divisor;
        }
        // Made outside the cell, since a thread that waits inside a product may be handed this same job.
        let powers = self
            .exponents(len / unit * unit)
            .map(|(prime, exponent)| bigmul::pow(&prime.into(), exponent));
        let value = product(&powers.collect::<Vec<_>>());
        let bits = bit_length(&value);
        let divisor = BlockDivisor {
            bits,
            inverse: inverse(&value, (self.longest - bits) as u32),
        };
        known.get_or_init(|| divisor)
    }

    /// Divides the integers of an unreduced block of `len` terms.
    pub fn divide(&self, len: u64, mut integers: Vec<&mut Integer>) {
        let divisor = self.divisor(len);
        // A quotient and its sign fit in this many bits, and are fixed by as many of the dividend.
        let width = |x: &Integer| (bit_length(x).saturating_sub(divisor.bits) + 2) as u32;
        let widths: Vec<_> = integers.iter().map(|x| width(x)).collect();
        let mut plan = Plan::new();
        for (k, (x, &width)) in integers.iter_mut().zip(&widths).enumerate() {
            x.keep_signed_bits_mut(width);
            plan.add(k, 0);
            plan.finish_sum();
        }
        let inverse = divisor
            .inverse
            .keep_bits_ref(widths.iter().copied().max().unwrap_or(0))
            .complete();
        let products = bigmul::dots(&plan, &integers, &[inverse]);
        for ((x, product), width) in integers.into_iter().zip(products).zip(widths) {
            *x = product.keep_signed_bits(width);
        }
    }
}
