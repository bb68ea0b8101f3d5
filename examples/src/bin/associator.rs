//! Drinfeld's associator, over the free algebra on A and B without its words of over five letters.
//!
//! It connects the solutions of G' = (A/z + B/(z - 1))·G at the singular points 0 and 1. The
//! coefficient of a word from A to B is a multiple zeta value, with a sign for each B.

use holonomic::{Accuracy, generic::Domain};
use holonomic_examples::{DIGITS, Outcome, check_real, float};
use ring_traits::{Coordinates, Integer, Ring};

const WEIGHT: u32 = 5;
const WORDS: usize = (2 << WEIGHT) - 1;

/// The place of a word is one less than the binary number made of a 1 and its letters.
fn place(word: &str) -> usize {
    word.chars()
        .fold(1, |code, letter| 2 * code + usize::from(letter == 'B'))
        - 1
}

#[derive(Clone, Copy)]
struct Free;

fn sum_of(words: &[&str], factor: i32) -> Vec<Integer> {
    let mut sum = Free.zero();
    words.iter().for_each(|word| sum[place(word)] += factor);
    sum
}

impl Ring for Free {
    type Elem = Vec<Integer>;

    fn zero(&self) -> Self::Elem {
        vec![Integer::ZERO; WORDS]
    }
    fn one(&self) -> Self::Elem {
        sum_of(&[""], 1)
    }
    fn is_zero(&self, a: &Self::Elem) -> bool {
        a.iter().all(Integer::is_zero)
    }
    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        a.iter_mut().zip(b).for_each(|(x, y)| *x += y);
    }
    fn neg_assign(&self, a: &mut Self::Elem) {
        a.iter_mut().for_each(|x| *x *= -1);
    }
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let mut product = self.zero();
        for (code, sum) in (1_usize..).zip(&mut product) {
            // Cut the word before its last `tail` letters.
            for tail in 0..=code.ilog2() {
                *sum += &a[(code >> tail) - 1] * &b[code % (1 << tail) + (1 << tail) - 1];
            }
        }
        product
    }
}

impl Coordinates for Free {
    fn rank(&self) -> usize {
        WORDS
    }
    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        a.clone()
    }
    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem {
        coordinates
    }
}

fn main() -> Outcome {
    // (z² - z)·G' = (-A + (A + B)·z)·G
    let numerator = vec![sum_of(&["A"], -1), sum_of(&["A", "B"], 1)];
    let denominator = [0, -1, 1].map(|c| sum_of(&[""], c));
    let system = Domain::new(Free)?.system(&[vec![numerator]], &denominator)?;
    let matrix = system.transition(&[0.into(), 1.into()], Accuracy::Digits(DIGITS))?;
    // The solution at 1 is (z - 1)^B and not (1 - z)^B. That changes only words that start with B.
    let word = |word: &str| &matrix.value()[0][0][place(word)];

    let zeta = |n: u32| float(n).zeta();
    check_real("-ζ(2)", word("AB"), -zeta(2), DIGITS)?;
    check_real("-ζ(3)", word("AAB"), -zeta(3), DIGITS)?;
    check_real("ζ(3, 1)", word("AABB"), zeta(4) / 4, DIGITS)?;
    let euler = zeta(2) * zeta(3) * 3 - zeta(5) * 5.5;
    check_real("ζ(3, 2)", word("AABAB"), euler, DIGITS)
}
