//! Far residues, by leaps and periods, against the walk.

use super::super::leaps::Leaps;
use super::super::reduced::Reduced;
use super::super::samples::{Extrapolation, Samples};
use super::*;
use crate::Algorithm;

/// Tiny, even, smooth and prime ones, and ones that fill their last word or barely start it.
fn moduli() -> Vec<Integer> {
    let power = |bits: u32| Integer::from(1) << bits;
    let mut moduli = [2, 7, 720_720, 1_000_000_007].map(Integer::from).to_vec();
    moduli.extend([
        power(64) - 1,
        power(64),
        power(127) - 1,
        Integer::factorial(60).into(),
    ]);
    moduli
}

#[test]
fn extrapolation_gives_the_values_of_the_polynomial() {
    let mut random = Random(5);
    for modulus in &moduli() {
        for (known, more) in [(1, 3), (2, 1), (7, 5), (32, 97), (63, 40)] {
            let poly = Poly::from_integers((0..known).map(|_| random.integer(200)));
            let at = |x: usize| poly.eval(&Scalar::from(x as i64)).re.numer().clone();
            let mut values = Samples::with_capacity(modulus, known);
            (0..known).for_each(|x| values.push(&mut at(x)));
            Extrapolation::new(modulus, known, more).extend(&mut values);
            assert_eq!(values.len(), known + more);
            let mut value = Integer::new();
            for x in 0..known + more {
                values.load(x, &mut value);
                assert!(
                    value.is_congruent(&at(x), modulus),
                    "{x} of {known} modulo {modulus}"
                );
            }
        }
    }
}

#[test]
fn leaps_agree_with_the_walk() {
    let (mut random, ctx) = (Random(6), Context::default());
    for (case, modulus) in moduli().iter().cycle().take(48).enumerate() {
        let rule = rule(&recurrence(&mut random, 3, case % 3 == 0));
        let (length, first) = (1 << random.below(5), random.below(9));
        let range = first..first + 40 + random.below(3000);
        let transfer = &Transfer::new(&rule, -20, range.end, false);
        let start: Vec<_> = (0..4).map(|_| scalar(&mut random, true)).collect();
        let state = transfer.columns_of(&start);
        let mut walked = Reduced {
            transfer,
            modulus,
            state: state.clone(),
        };
        walked.walk(range.clone(), &ctx).unwrap();

        let mut leaped = Reduced {
            transfer,
            modulus,
            state,
        };
        let leaps = Leaps {
            transfer,
            modulus,
            length,
        };
        let rest = leaps.run(&mut leaped.state, range, &ctx).unwrap();
        assert!(rest.end - rest.start < length);
        leaped.walk(rest, &ctx).unwrap();
        for (x, y) in walked.state.numbers().zip(leaped.state.numbers()) {
            assert!(x.is_congruent(y, modulus), "case {case}");
        }
    }
}

#[test]
fn answers_and_refusals_are_those_of_the_walk() {
    let harmonic = "a(n) = a(n-1) + 1/n, a(1)=1";
    let derangements = "a(n) = n*a(n-1) + (-1)^n, a(0)=1/3";
    for (text, index, modulus, exists) in [
        (MOTZKIN, 200_000, 1_000_003_u64 << 3, true),
        (MOTZKIN, 250_000, 100_003, true),
        (MOTZKIN, 250_000, 100_003 * 100_003 * 70_001, true),
        (harmonic, 100_002, 100_003 * 100_003, true),
        (harmonic, 100_003, 100_003, false),
        (derangements, 123_456, 1000, true),
        (derangements, 123_456, 999, true),
        (
            "a(n) = (n^2+i)*a(n-1) + a(n-2), a(0)=1, a(1)=i",
            99_999,
            91,
            true,
        ),
    ] {
        let [leaped, walked] = [Algorithm::Auto, Algorithm::Truncated].map(|algorithm| {
            let options = Options::default().algorithm(algorithm);
            read(text)
                .term_mod(index, &modulus.into(), options)
                .map(|term| term.into_value())
        });
        assert_eq!(leaped, walked, "{text} modulo {modulus}");
        assert_eq!(leaped.is_ok(), exists, "{text} modulo {modulus}");
    }
}

#[test]
fn far_residues_obey_known_congruences() {
    let (factorial, p) = ("a(n) = n*a(n-1), a(0)=1", 1_000_000_007);
    assert_eq!(residue(factorial, p - 1, p as u64), Ok((p - 1).to_string()));
    // Lucas's theorem, past two denominators that are not invertible.
    let central = "n*a(n) = (4*n-2)*a(n-1), a(0)=1";
    assert_eq!(residue(central, 2 * p + 3, p as u64).as_deref(), Ok("120"));
    // The derangement numbers have the period m modulo an even m.
    let derangements = "a(n) = n*a(n-1) + (-1)^n, a(0)=1";
    assert_eq!(
        residue(derangements, 10_i64.pow(18) + 10, 1_000_000).as_deref(),
        Ok("334961")
    );
    refused(
        residue(central, 1 << 50, 1000),
        ErrorKind::Limit,
        "many denominators",
    );
}

#[test]
fn leaps_shorten_to_fit_in_memory() {
    let (rule, modulus) = (rule(&read(MOTZKIN)), Integer::from(1_000_000_007));
    let transfer = Transfer::new(&rule, 2, 1 << 30, false);
    let length = |bytes: u64| {
        let ctx = Context::new(&Options::default().max_memory(bytes));
        Leaps::fastest(&transfer, &modulus, 1 << 30, &ctx).map(|leaps| leaps.length)
    };
    assert_eq!(length(1 << 40), Some(1 << 14));
    assert_eq!(length(1000), None);
}
