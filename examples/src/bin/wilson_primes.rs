//! Over Z/p², for all p at once: the primes with (p - 1)! = -1 modulo p².

use holonomic_examples::Outcome;
use prodtree::{Monitor, elements, partial_products};
use ring_traits::{Integer, Integers};
use rug::integer::IsPrime;

const LIMIT: u64 = 1_000_000;

fn main() -> Outcome {
    let factors = elements(&Integers, Integer::from).with_factor_bits(|n| n.ilog2().into());
    let is_prime = |n: &u64| Integer::from(*n).is_probably_prime(20) != IsPrime::No;
    let targets: Vec<_> = (2..LIMIT)
        .filter(is_prime)
        .map(|p| (p, Integer::from(p * p)))
        .collect();
    let reduce = |product: &Integer, modulus: &Integer| bigmul::div_rem(product, modulus).1;
    let factorials = partial_products(
        &factors,
        1,
        &Integers,
        &targets,
        reduce,
        &Monitor::default(),
    )?;

    let mut found = Vec::new();
    for ((p, square), factorial) in targets.iter().zip(factorials) {
        // Wilson's theorem: every prime p divides (p - 1)! + 1.
        let successor = factorial + 1u32;
        if !successor.is_divisible(&Integer::from(*p)) {
            return Err(format!("Wilson's theorem fails at {p}").into());
        }
        if successor == *square {
            found.push(*p);
        }
    }
    println!("Wilson primes below {LIMIT}: {found:?}");
    if found != [5, 13, 563] {
        return Err("the known Wilson primes are 5, 13 and 563".into());
    }
    Ok(())
}
