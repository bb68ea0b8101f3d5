use midrad::{Complex, Mag};
use prodtree::Monitor;
use rug::Rational;

use super::*;
use crate::Options;
use crate::exact::Poly;

pub(crate) const ALGORITHMS: [Algorithm; 4] = [
    Algorithm::Auto,
    Algorithm::Direct,
    Algorithm::Exact,
    Algorithm::Truncated,
];

pub(crate) struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: u64) -> u64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % limit
    }

    pub fn integer(&mut self, bits: u64) -> Integer {
        let size = (0..bits).fold(Integer::new(), |n, _| n * 2 + self.below(2));
        if self.below(2) == 0 { size } else { -size }
    }

    fn polynomial(&mut self, degrees: u64) -> Vec<Integer> {
        let bits = [1, 3, 3, 8, 20, 70][self.below(6) as usize];
        let content_bits = [0, 0, 5, 300][self.below(4) as usize];
        let content = (self.integer(content_bits).abs() + 1u32) << self.below(3) as u32;
        (0..=self.below(degrees))
            .map(|_| self.integer(bits) * &content)
            .collect()
    }

    fn series(&mut self, longest: u64) -> (TermRatio, Range<u64>) {
        loop {
            let terms = TermRatio {
                p: self.polynomial(3),
                q: self.polynomial(4),
                shift: [0, 0, 1, 7, 400][self.below(5) as usize],
                weights: (0..self.below(3)).map(|_| self.polynomial(3)).collect(),
            };
            let start = self.below(3) * self.below(50);
            let range = start..start + 1 + self.below(longest);
            if range.clone().all(|n| value(&terms.q, n) != 0) {
                return (terms, range);
            }
        }
    }
}

fn value(polynomial: &[Integer], n: u64) -> Integer {
    polynomial
        .iter()
        .rev()
        .fold(Integer::new(), |value, c| value * n + c)
}

/// The sums and the last term, and about the largest weighted term or 1.
fn plain(terms: &TermRatio, range: Range<u64>) -> (Vec<Rational>, Rational, Mag) {
    let (mut above, mut below, mut largest) = (Integer::from(1), Integer::from(1), Mag::ONE);
    let mut sums = vec![Integer::new(); terms.weights.len()];
    for n in range {
        let q = value(&terms.q, n) << terms.shift as usize;
        above *= value(&terms.p, n);
        below *= &q;
        for (sum, w) in sums.iter_mut().zip(&terms.weights) {
            let term = value(w, n) * &above;
            largest = largest.max(Mag::from_integer(&term) / Mag::from_integer(&below));
            *sum *= &q;
            *sum += term;
        }
    }
    let sums = sums
        .into_iter()
        .map(|sum| (sum, below.clone()).into())
        .collect();
    (sums, (above, below).into(), largest)
}

fn check(terms: &TermRatio, range: Range<u64>, prec: u64) {
    let (sums, last, largest) = plain(terms, range.clone());
    for algorithm in ALGORITHMS {
        let ctx = Context::new(&Options::default().algorithm(algorithm));
        let partial = partial_sums(terms, range.clone(), prec, &ctx).unwrap();
        let case = format!("{algorithm:?} at {prec} bits over {range:?} of {terms:?}");
        assert!(partial.last.contains_rational(&last), "{case}");
        assert!(
            partial.last.rad() <= partial.last.abs_upper().mul_2exp(-30),
            "{case}"
        );
        assert_eq!(partial.sums.len(), sums.len());
        for (ball, sum) in partial.sums.iter().zip(&sums) {
            assert!(ball.contains_rational(sum), "{case}");
            assert!(ball.rad() <= largest.mul_2exp(4 - prec as i64), "{case}");
        }
    }
}

fn terms(p: &[i64], q: &[i64]) -> TermRatio {
    let integers = |c: &[i64]| c.iter().map(|&c| c.into()).collect();
    TermRatio {
        p: integers(p),
        q: integers(q),
        shift: 0,
        weights: vec![integers(&[1]), integers(&[0, 1])],
    }
}

#[test]
fn every_algorithm_encloses_random_sums_tightly() {
    let mut random = Random(1);
    for _ in 0..400 {
        let (terms, range) = random.series(120);
        let prec = [8, 60, 300, 9000][random.below(4) as usize];
        check(&terms, range, prec);
    }
}

#[test]
fn long_sums_keep_their_accuracy_while_the_precision_falls() {
    check(&terms(&[1, -2], &[9, 18]), 1..6000, 19_000);
    check(&terms(&[-3000], &[0, 1]), 1..9000, 5000);
    check(
        &terms(&[5, -46, 108, -72], &[0, 0, 0, 10_939_058_860_032_000]),
        1..2000,
        90_000,
    );
    // These terms fall, then rise again around n = 1500.
    check(&terms(&[0, 1], &[-3001, 2]), 1..6000, 3000);
    check(&terms(&[4001, -2], &[2, 2]), 0..3000, 200);
    check(&terms(&[-1500, 1], &[0, 3]), 1..4000, 2000);
}

#[test]
fn a_long_constant_numerator_is_summed_at_any_length() {
    let mut random = Random(2);
    for (bits, len) in [(20_000, 1), (10_000, 2), (4000, 5), (500, 41), (70, 300)] {
        let mut terms = terms(&[], &[0, 1]);
        (terms.p, terms.shift) = (vec![random.integer(bits)], 2 * bits);
        check(&terms, 1..1 + len, bits * len);
    }
}

#[test]
fn the_rounding_bounds_hold_without_guard_bits() {
    let mut random = Random(3);
    for _ in 0..600 {
        let (terms, range) = random.series(60);
        let (sums, last, _) = plain(&terms, range.clone());
        let ratio = Ratio::new(&terms, range.end);
        let (monitor, prec) = (Monitor::default(), 2 + random.below(130));
        let direct = direct::fixed_point(&ratio, range.clone(), prec, &monitor)
            .unwrap()
            .0;
        let schedule = Schedule::uniform(range.clone(), 1 + random.below(5), prec);
        let horner = horner::sum(&ratio, range.start, &schedule, &Context::default()).unwrap();
        for fractions in [direct, horner] {
            assert!(fractions.last.contains_rational(&last));
            assert!(fractions.denominator.is_exact());
            for (ball, sum) in fractions.numerators.iter().zip(&sums) {
                assert!(ball.contains_rational(&(fractions.denominator.mid_rational() * sum)));
            }
        }
    }
}

#[test]
fn a_settled_denominator_keeps_every_quotient() {
    let mut numerators = [Complex::from(6)];
    let denominator =
        horner::settle_denominator(Real::from(4).with_error(Mag::ONE), &mut numerators);
    assert_eq!(denominator.mid_rational(), 4);
    assert!(numerators[0].re().contains_rational(&8.into()));
}

#[test]
fn polynomials_are_evaluated_at_every_width() {
    let mut random = Random(4);
    for bits in 0..600 {
        let limit = 1 + random.below(1000);
        for sign in [1, -1] {
            let extreme = vec![Integer::from(sign) << bits as u32];
            for coefficients in [extreme, (0..4).map(|_| random.integer(bits)).collect()] {
                let evaluator = IndexPolynomial::new(coefficients.clone(), limit);
                for n in [0, limit / 2, limit] {
                    assert_eq!(evaluator.value(n), value(&coefficients, n));
                }
            }
        }
    }
}

#[test]
fn the_guessed_length_is_close() {
    let (end, peak) = terms_needed(&terms(&[1000], &[0, 1]), 1..1 << 40, 1, 50_000.0);
    let (_, last, _) = plain(&terms(&[1000], &[0, 1]), 1..end);
    let height = log2(last.numer()) - log2(last.denom());
    assert!((-50_010.0..-49_999.0).contains(&height), "{height}");
    assert!((peak - 1436.0).abs() < 10.0, "{peak}");
}

#[test]
fn cancelling_primes_keeps_the_sums() {
    let mut random = Random(5);
    let mut saving = 0.0;
    for _ in 0..150 {
        let mut split = |least: i64| {
            let mut poly = Poly::from_integers([[1, -3, 45, 14][random.below(4) as usize]]);
            for _ in 0..=random.below(3) {
                let square = random.below(8) / 7;
                poly = &poly
                    * &Poly::from_integers([
                        least + random.below(20) as i64,
                        1 + random.below(9) as i64,
                        square as i64,
                    ]);
            }
            poly.numerators().iter().map(|c| c.re.clone()).collect()
        };
        let terms = TermRatio {
            p: split(-12),
            q: split(1),
            shift: random.below(3),
            weights: vec![random.polynomial(3)],
        };
        let start = random.below(1000) * random.below(2);
        let range = start..start + 1 + random.below(700);
        let mut ratio = Ratio::new(&terms, range.end);
        let len = 8 << random.below(6);
        let cancellation =
            cancel::Cancellation::new(&ratio.p, &ratio.q, len, ratio.bits(), ratio.weight_bits());
        saving += cancellation.saving;
        ratio.cancellation = Some(cancellation);
        let factors = tree::Backwards::new(&ratio, range.end);
        let block =
            prodtree::exact_product(&factors, 0..range.end - start, &Monitor::default()).unwrap();
        let (sums, last, _) = plain(&terms, range);
        let below = block.q << block.shift as usize;
        assert_eq!(
            Rational::from((&block.sums[0], &below)),
            sums[0],
            "{terms:?}"
        );
        assert_eq!(Rational::from((block.p, below)), last, "{terms:?}");
    }
    assert!(saving > 100.0, "{saving}");
}

#[test]
fn early_rounding_errors_grow_with_terms_that_fall_and_then_rise() {
    let (terms, range) = (terms(&[0, 0, 1], &[90_001]), 1..1200);
    let ratio = Ratio::new(&terms, range.end);
    let (found, _) = direct::fixed_point(&ratio, range.clone(), 20, &Monitor::default()).unwrap();
    assert!(found.numerators[0].contains_rational(&plain(&terms, range).0[0]));
}

/// Term by term, at the point x/2^shift.
fn plain_at(
    terms: &TermRatio,
    x: &Complex,
    range: Range<u64>,
    prec: u64,
) -> (Vec<Complex>, Mag, Mag) {
    let (mut term, mut largest) = (Complex::one(), Mag::ONE);
    let mut sums = vec![Complex::zero(); terms.weights.len()];
    for n in range {
        term = term.mul(x, prec).mul_integer(&value(&terms.p, n), prec);
        term = term.div(&exact(value(&terms.q, n) << terms.shift as usize), prec);
        largest = largest.max(term.abs_upper());
        for (sum, w) in sums.iter_mut().zip(&terms.weights) {
            *sum = sum.add(&term.mul_integer(&value(w, n), prec), prec);
        }
    }
    (sums, term.abs_lower(), largest)
}

#[test]
fn rectangular_splitting_encloses_random_sums_tightly() {
    let (mut random, ctx) = (Random(5), Context::default());
    for case in 0..240 {
        let (terms, range) = random.series(150);
        let prec = [8, 60, 300, 2000][random.below(4) as usize];
        let scale = [-700, -700, -697, -740][random.below(4) as usize];
        let [re, im] =
            [700, 700 * (case % 2)].map(|bits| Real::from_dyadic(random.integer(bits), scale));
        let x = Complex::new(re, im);
        let (sums, last, largest) = plain_at(&terms, &x, range.clone(), 30_000);
        // In some cases the true point is at the edge of a wide ball.
        let (is_wide, offset) = (case % 3 == 0, x.mul_2exp(-20));
        let mut wide = x.add(&offset.re().clone().into(), 2000);
        wide.add_real_error(offset.re().abs_upper());
        let point = |bits| Ok(if is_wide { &wide } else { &x }.round(bits));
        let (balls, bound) = sums_at(&terms, point, range, prec, &ctx).unwrap();
        assert!(last <= bound && balls.len() == sums.len(), "{case}");
        for (ball, sum) in balls.iter().zip(&sums) {
            assert!(ball.overlaps(sum), "{case}");
            assert!(
                is_wide || ball.rad() <= largest.mul_2exp(-(prec as i64)),
                "{case}"
            );
        }
    }
}
