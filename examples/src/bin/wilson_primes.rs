//! Over Z/p²: the primes with (p - 1)! = -1 modulo p².

use holonomic_examples::Outcome;
use prodtree::{Monitor, elements, mapped_product};
use ring_traits::{Canonical, Integer, Integers, Modular};
use rug::integer::IsPrime;

const LIMIT: u64 = 1500;

fn main() -> Outcome {
    let factors = elements(&Integers, Integer::from).with_factor_bits(|n| n.ilog2().into());
    let mut found = Vec::new();
    for n in 2..LIMIT {
        let reduce = Canonical::new(Modular::new(Integer::from(n * n))?);
        let successor = mapped_product(&factors, 1..n, &reduce, 512, &Monitor::default())? + 1u32;

        // Wilson's theorem: n divides (n - 1)! + 1 just when n is prime.
        let is_prime = Integer::from(n).is_probably_prime(20) != IsPrime::No;
        if successor.is_divisible(&n.into()) != is_prime {
            return Err(format!("Wilson's theorem fails at {n}").into());
        }
        if successor == n * n {
            found.push(n);
        }
    }
    println!("Wilson primes below {LIMIT}: {found:?}");
    if found != [5, 13, 563] {
        return Err("the known Wilson primes are 5, 13 and 563".into());
    }
    Ok(())
}
