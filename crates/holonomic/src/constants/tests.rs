use midrad::Mag;
use rug::float::Constant as Mpfr;
use rug::{Float, Integer, Rational};

use super::*;
use crate::{Accuracy, Algorithm};

fn reference(constant: Constant, prec: u32) -> Rational {
    let value = match constant {
        Constant::Pi => Float::with_val(prec, Mpfr::Pi),
        Constant::E => Float::with_val(prec, 1).exp(),
        Constant::Log2 => Float::with_val(prec, Mpfr::Log2),
        Constant::Zeta3 => Float::with_val(prec, Float::zeta_u(3)),
        Constant::Catalan => Float::with_val(prec, Mpfr::Catalan),
        Constant::EulerGamma => Float::with_val(prec, Mpfr::Euler),
    };
    value.to_rational().unwrap()
}

#[test]
fn constants_agree_with_mpfr_under_every_algorithm() {
    for (constant, name) in NAMES {
        assert_eq!(name.parse(), Ok(constant));
        assert_eq!(constant.to_string(), name);
        let truth = reference(constant, 12_500);
        for algorithm in [
            Algorithm::Auto,
            Algorithm::Direct,
            Algorithm::Exact,
            Algorithm::Truncated,
        ] {
            for bits in [1, 20, 100, 777, 3000, 12_000] {
                let options = Options::from(Accuracy::Bits(bits)).algorithm(algorithm);
                let answer = constant.eval(options).unwrap();
                let ball = answer.value();
                assert!(
                    ball.is_real() && ball.re().contains_rational(&truth),
                    "{name} at {bits}"
                );
                assert!(ball.rad() <= Mag::pow2(-(bits as i64)));
                assert_eq!(answer.stats().attempts, 1, "{name} at {bits}");
            }
        }
    }
    assert!("tau".parse::<Constant>().unwrap_err().is_bad_input());
}

const SERIES: [(series::ConstantSeries, Constant); 5] = [
    (series::CHUDNOVSKY, Constant::Pi),
    (series::E, Constant::E),
    (series::LOG2, Constant::Log2),
    (series::ZETA3, Constant::Zeta3),
    (series::CATALAN, Constant::Catalan),
];

#[test]
fn the_tail_bound_alone_covers_a_short_series() {
    for (series, constant) in SERIES {
        let mut truth = reference(constant, 2000);
        if constant == Constant::Pi {
            truth = (truth * Float::with_val(2000, 10_005).sqrt().to_rational().unwrap()).recip();
        }
        for end in 2..12 {
            let (above, below) = series
                .fraction_from(end, 1500, &Context::default())
                .unwrap();
            assert!(
                above.div(&below, 1500).contains_rational(&truth),
                "{constant} from {end} terms"
            );
        }
    }
}

/// q(n)·w(n-1) − 2·|p(n)|·w(n) has no negative coefficient as a polynomial in n − 2.
#[test]
fn each_weighted_term_is_at_most_half_the_one_before() {
    use crate::exact::{Poly, Scalar};
    for (series, constant) in SERIES {
        let terms = series.terms();
        let from = |c: &[Integer], n: i64| Poly::from_integers(c.to_vec()).shift(&Scalar::from(n));
        let positive = |poly: &Poly| poly.numerators().iter().all(|c| c.re >= 0);
        let (p, w) = (from(&terms.p, 2), &terms.weights[0]);
        let p = if positive(&p) { p } else { -&p };
        let slack =
            &(&from(&terms.q, 2) * &from(w, 1)) - &(&p * &from(w, 2)).scale(&Scalar::from(2));
        assert!(positive(&p) && positive(&slack), "{constant}");
    }
}

#[test]
fn the_error_bound_of_brent_and_mcmillan_alone_covers_gamma() {
    let truth = reference(Constant::EulerGamma, 2000);
    for n in 1..40 {
        let ball = euler::gamma_at(n, 800, &Context::default()).unwrap();
        assert!(ball.contains_rational(&truth), "n = {n}");
        assert!(ball.rad().log2() < 5.0 - 11.54 * n as f64);
    }
}

#[test]
fn gamma_and_logarithms_are_enclosed_at_a_few_bits() {
    let truth = reference(Constant::EulerGamma, 500);
    for prec in 4..70 {
        assert!(
            euler::gamma_at(160, prec, &Context::default())
                .unwrap()
                .contains_rational(&truth)
        );
        for n in [3, 9, 11, 43, 85] {
            let truth = Float::with_val(500, n).ln().to_rational().unwrap();
            assert!(
                euler::logarithm(n, prec, prec, &Context::default())
                    .unwrap()
                    .contains_rational(&truth)
            );
        }
    }
}

#[test]
fn a_settled_dual_denominator_keeps_every_quotient() {
    let wide = |n: i64| Real::from(n).with_error(Mag::ONE);
    let [v0, v1, u0, u1] =
        euler::settle_denominator([wide(4), wide(9)], [Real::from(6), Real::from(-5)]);
    for (x0, x1) in [(3, 8), (3, 10), (5, 8), (5, 10)] {
        let constant = Rational::from((6, x0));
        let slope = (-5 - constant.clone() * x1) / x0;
        assert!(u0.contains_rational(&(v0.mid_rational() * &constant)));
        assert!(u1.contains_rational(&(v0.mid_rational() * slope + v1.mid_rational() * constant)));
    }
}

#[test]
fn the_inverse_root_holds_at_every_precision() {
    let truth = Float::with_val(999, 10_005)
        .recip_sqrt()
        .to_rational()
        .unwrap();
    assert!((1..200).all(|prec| series::inverse_root(10_005, prec).contains_rational(&truth)));
}

#[test]
fn the_logarithm_holds_when_cut_early() {
    for n in [3, 5, 11, 43] {
        let truth = Float::with_val(500, n).ln().to_rational().unwrap();
        let ball = euler::logarithm(n, 8, 200, &Context::default()).unwrap();
        assert!(ball.contains_rational(&truth), "{n}");
    }
}
