//! Sums, their convergence and their bounds.

use super::*;

#[test]
fn random_sums_enclose_a_much_longer_exact_sum() {
    let mut random = Random(2);
    for _ in 0..40 {
        let recurrence = recurrence(&mut random, 60, false);
        let expected = total(&plain(&recurrence, 200));
        for algorithm in ALGORITHMS {
            let answer = recurrence
                .sum(Options::from(Accuracy::Bits(60)).algorithm(algorithm))
                .unwrap();
            assert!(
                holds(answer.value(), &expected),
                "{recurrence} by {algorithm:?}"
            );
            assert!(answer.value().rad() <= Mag::pow2(-60));
        }
    }
}

#[test]
fn the_tail_bound_and_the_rounding_bound_hold_without_slack() {
    let mut random = Random(3);
    let positive = [
        "(n+1)*a(n+1) = (n+30)*a(n)/2, a(0)=1",
        "a(n+1) = 9/10*a(n), a(0)=1",
        "(2*n-21)*a(n+1) = 19*a(n), a(0)=1",
        "a(n+1) = 9/10*i*a(n), a(0)=1",
        "a(n+2) = a(n+1)/2 + a(n)/4, a(0)=i, a(1)=i",
        "(n+1)*a(n+1) = (n+3)*a(n)/2, a(0)=1",
        "a(n+2) = a(n+1)/2 + a(n)/4, a(0)=1, a(1)=1",
        "(n+9)*a(n+2) = (n+10)*a(n+1) - (n+9)*a(n)/4, a(0)=0, a(1)=1",
    ];
    let random_ones: Vec<_> = (0..30)
        .map(|_| recurrence(&mut random, 40, false))
        .collect();
    for recurrence in positive.map(read).into_iter().chain(random_ones) {
        let (rule, order, terms) = (
            rule(&recurrence),
            recurrence.order(),
            plain(&recurrence, 300),
        );
        assert_eq!(
            decay(&rule.general(), &[], &Context::default()),
            Ok(Decay::Geometric)
        );
        let tail = TailBound::new(&rule, order as i64).unwrap();
        let balls: Vec<_> = terms.iter().map(|term| term.to_ball(64)).collect();
        for from in [tail.from as usize, tail.from as usize + 7] {
            let bound: Mag = balls[from - order..]
                .iter()
                .zip(&tail.weights)
                .map(|(a, &w)| a.abs_upper() * w)
                .sum();
            assert!(
                bound
                    >= balls[from..]
                        .iter()
                        .map(Complex::abs_lower)
                        .fold(Mag::ZERO, Mag::add_down),
                "{recurrence}"
            );
        }

        // A window that is off by as much as its radii allow.
        let from = tail.from as usize;
        let off = |ball: &Complex| {
            ball.mul(&Complex::from(3), 64)
                .mul_2exp(-2)
                .with_error(ball.abs_upper().mul_2exp(-2))
        };
        let window: Vec<_> = balls[from - order..from].iter().map(off).collect();
        let sum = geometric::any_order(&rule, tail.from, &window, &tail, 30, &Context::default())
            .unwrap();
        assert!(holds(&sum, &total(&terms[from..])), "{recurrence}");
        let window = &balls[from - order..from];
        let sum =
            geometric::any_order(&rule, tail.from, window, &tail, 2, &Context::default()).unwrap();
        assert!(holds(&sum, &total(&terms[from..])), "{recurrence}");
        if Transfer::new(&rule, 0, 1, false).rows == 1 {
            let sum =
                geometric::first_order(&rule, tail.from, None, Some(&tail), 4, &Context::default())
                    .unwrap();
            assert!(
                holds(&window[0].mul_real(&sum, 64), &total(&terms[from..])),
                "{recurrence}"
            );
        }
    }
}

#[test]
fn radii_are_kept_while_the_terms_may_rise_again() {
    let recurrence = read("(2*n-201)*a(n+1) = 100*a(n), a(0)=33/32");
    let (rule, truth) = (rule(&recurrence), total(&plain(&recurrence, 700)[1..]));
    let tail = TailBound::new(&rule, 1).unwrap();
    for algorithm in ALGORITHMS {
        let ctx = Context::new(&Options::default().algorithm(algorithm));
        let window = [Complex::one().with_error(Mag::pow2(-4))];
        let sum = geometric::any_order(&rule, 1, &window, &tail, 2, &ctx).unwrap();
        assert!(holds(&sum, &truth), "{algorithm:?}");
    }
}

#[test]
fn the_norm_of_the_inverse_is_bounded_closely() {
    // 1/χ has no negative coefficient, so its norm is 1/χ(1).
    for (text, norm) in [
        ("a(n+1) = 99/100*a(n)", 100.0),
        ("a(n+2) = 99/100*a(n)", 100.0),
        ("a(n+2) = 18/10*a(n+1) - 81/100*a(n)", 100.0),
    ] {
        let bound = inverse_norm(&limits(&rule(&read(text))).unwrap())
            .unwrap()
            .to_f64();
        assert!((norm..1.2 * norm).contains(&bound), "{bound}");
    }
}

#[test]
fn geometric_and_finite_sums_match_closed_forms() {
    check_sum("(n+1)*a(n+1) = -300*a(n), a(0)=1", float(-300).exp());
    check_sum(
        "(n+1)*a(n+1) = 100*a(n), a(0)=sqrt(2)",
        float(100).exp() * float(2).sqrt(),
    );
    check_sum(
        "(n+1)*a(n+1) = 2*(40-n)*a(n), a(0)=1",
        float(0) + Integer::from(Integer::u_pow_u(3, 40)),
    );
    check_sum("(n+1)*a(n+1) = -(3000-n)*a(n), a(0)=1", float(0));
    check_sum(
        "(n+1)*a(n+1) = (10^12-n)*a(n)/10^12, a(0)=1",
        ((float(1) / 1e12f64).ln_1p() * 1e12f64).exp(),
    );
    check_sum("a(n+1) = (3-n)*(n+1)*a(n), a(0)=1", float(52));
    check_sum(
        "a(n+2) = 18/10*a(n+1) - 81/100*a(n), a(0)=0, a(1)=1",
        float(100),
    );
    check_sum(
        "(n+1)*(n+2)*a(n+2) = -400*a(n), a(0)=1, a(1)=20",
        float(20).cos() + float(20).sin(),
    );
    check_sum("a(n+2) = (2-n)*(3-n)*a(n), a(0)=1, a(1)=1", float(10));
    check_sum("a(n) = 3*a(n-1), a(0)=0", float(0));
}

#[test]
fn slow_sums_go_through_the_generating_function() {
    let pi = Float::with_val(2000, Constant::Pi);
    check_sum("(n+1)^2*a(n+1) = n^2*a(n), a(1)=1", pi.clone().square() / 6);
    check_sum("(2*n+3)*a(n+1) = -(2*n+1)*a(n), a(0)=1", pi.clone() / 4);
    check_sum("a(n) = 1/n^3 for n > 0", float(3).zeta());
    check_sum("a(n) = 1/(n*(n+1)) for n > 99999", float(1) / 100_000);
    check_sum(
        "a(n) = (2*n+1)/(n*(n+1))^2 for n > 999",
        float(1) / 1_000_000,
    );
    let far = read("(n+2)*a(n+1) = n*a(n), a(10^9)=1").sum(Options::default());
    refused(far, ErrorKind::Limit, "past the roots");
    check_sum("(n+2)*a(n+1) = n*a(n), a(20000)=1", float(20_001));
    check_sum("(2*n+2005)*a(n+1) = (2*n+2001)*a(n), a(0)=2", float(2003));
    check_sum("a(n) = a(n-1)/2 + 1/n^2, a(0)=0", pi.square() / 3);
    check_sum(
        "(n+1)*a(n+1) = 999999/1000000*n*a(n), a(1)=999999/1000000",
        float(1_000_000).ln(),
    );
    check_sum("a(n+1) = 999999/1000000*a(n), a(0)=1", float(1_000_000));

    let answer = read("(n+1)*a(n+1) = i*n*a(n), a(1)=i")
        .sum(Accuracy::Digits(40))
        .unwrap();
    let parts = [-float(2).ln() / 2, float(1).atan()].map(|x: Float| x.to_rational().unwrap());
    assert!(holds(answer.value(), &Scalar::new(&parts[0], &parts[1])));
}

#[test]
fn the_border_of_convergence_counts_as_divergence() {
    for (text, expected) in [
        ("a(n+1) = -a(n)", None),
        ("(n+1)*a(n+1) = -n*a(n)", Some(Decay::Power)),
        ("(n+1)*a(n+1) = n*a(n)", None),
        ("(n+2)*a(n+1) = n*a(n)", Some(Decay::Power)),
    ] {
        let found = decay(&rule(&read(text)).general(), &[], &Context::default());
        assert_eq!(found.ok(), expected, "{text}");
    }
}

#[test]
fn sums_that_may_diverge_are_refused() {
    for text in [
        "a(n) = 2*a(n-1), a(0)=1",
        "a(n) = n*a(n-1)/1000, a(0)=1",
        "a(n+1) = -a(n), a(0)=1",
        "(n+1)*a(n+1) = n*a(n), a(1)=1",
        "(n+1)*a(n+1) = (n+i)*a(n), a(1)=1",
        "a(n) = a(n-1)/2 + 1/n, a(0)=1",
        "a(n) = a(n-1) + 1/n^5, a(0)=1",
        "a(n+2) = a(n+1)/2 + a(n)/2, a(0)=1, a(1)=1",
        "a(n+2) = 5/2*a(n+1) - 9/10*a(n), a(0)=1, a(1)=1",
    ] {
        refused(
            read(text).sum(Options::default()),
            ErrorKind::Divergent,
            "diverge",
        );
    }
    refused(
        read("(n-3)*a(n) = a(n-1), a(0)=0").sum(Options::default()),
        ErrorKind::Undetermined,
        "a(3)",
    );
}

#[test]
fn slow_sums_of_higher_order_match_closed_forms() {
    let (pi, zeta3) = (Float::with_val(2000, Constant::Pi), float(3).zeta());
    let zeta2 = pi.clone().square() / 6u8;
    check_sum("(n+2)^2*a(n+2) = n^2*a(n), a(1)=1, a(2)=1/4", zeta2.clone());
    // H(n)/n², and the same with alternating signs.
    check_sum(
        "(n+2)^3*a(n+2) = (2*n+3)*(n+1)^2*a(n+1) - (n+1)*n^2*a(n), a(1)=1, a(2)=3/8",
        zeta3.clone() * 2,
    );
    check_sum(
        "n^2*a(n) = -(n-1)^2*a(n-1) - (-1)^n/n, a(1)=1",
        zeta3 * 5 / 8,
    );
    // cos(nθ)/n for θ = 2π/3, and P_n(0)/(n+1), with Legendre's polynomials.
    check_sum(
        "(n+2)*a(n+2) + (n+1)*a(n+1) + n*a(n) = 0, a(1)=-1/2, a(2)=-1/4",
        -float(3).ln() / 2,
    );
    check_sum(
        "(n+2)*(n+3)*a(n+2) = -(n+1)^2*a(n), a(0)=1, a(1)=0",
        float(1).asinh(),
    );
    // P_n(1/3), whose characteristic roots are no roots of unity.
    check_sum(
        "(n+1)*a(n+1) = (2*n+1)/3*a(n) - n*a(n-1), a(0)=1, a(1)=1/3",
        float(3).sqrt() / 2,
    );
    check_sum("a(n) = a(n-1)/2 - (-1)^n/n, a(0)=0", float(4).ln());
    check_sum(
        "a(n) = 1/n^2 + 1/2^n - (-1)^n/n for n > 0",
        zeta2 + 1 + float(2).ln(),
    );
}

#[test]
fn slow_sums_that_start_far_out_are_extended_backwards() {
    // Multiples of 1/(n·(n + 2)) at even and at odd n, which telescope.
    check_sum(
        "(n+4)*a(n+2) = n*a(n), a(100000)=2, a(100001)=4*pi",
        Float::with_val(2000, Constant::Pi) * 200_006 + 100_002,
    );
    // 1/(n·(n + 1)) again, from a recurrence with a right side.
    check_sum(
        "n*(n+1)*a(n) + n*(n-1)*a(n-1) = 2, a(9999)=1/(9999*10000)",
        float(1) / 9999,
    );
}

#[test]
fn slow_sums_of_higher_order_are_refused_from_the_very_border() {
    for (text, mention) in [
        ("(n+2)*a(n+2) = n*a(n)", "1/n"),
        (
            "(n+2)^2*a(n+2) = (2*n+3)*(n+1)*a(n+1) - (n+1)*n*a(n)",
            "1/n",
        ),
        ("a(n+2) + a(n+1) + a(n) = 0", "tend to zero"),
        // The solutions at the two roots fall like n^(1/√3) and n^(−1/√3).
        ("n*a(n+2) + (n+i)*a(n+1) + n*a(n) = 0", "tend to zero"),
        ("a(n+2) + 2*a(n+1) + a(n) = 0", "tend to zero"),
        ("(n+9)*a(n+2) = (2*n+8)*a(n+1) - n*a(n)", "neither"),
        ("(n+9)*a(n+2) = 5/2*n*a(n+1) - n*a(n)", "geometrically"),
        ("(n+2)^2*a(n+2) = n^2*a(n) + 1", "too slowly"),
    ] {
        let sum = read(&format!("{text}, a(1)=1, a(2)=2")).sum(Options::default());
        refused(sum, ErrorKind::Divergent, mention);
    }
    let unknown = read("a(n) = 2*a(n-1), a(0)=log(4)-2*log(2)").sum(Options::default());
    refused(unknown, ErrorKind::Divergent, "may diverge");
    check_sum("a(n) = 2*a(n-1), a(0)=sqrt(2)*sqrt(3)-sqrt(6)", float(0));
}

#[test]
fn a_sum_that_has_ended_stops_before_a_later_pole() {
    for (text, value) in [
        (
            "a(k+1) = 2*a(k)*(k-10)*(k-4)/((k-20)*(k+1)), a(0)=1",
            float(3) / 323,
        ),
        ("(n-9)*a(n+1) = (n-2)*a(n), a(0)=1", float(5) / 4),
        ("(n-10^12)*a(n+1) = (n-1)*10^12*a(n), a(0)=1", float(2)),
        ("(n-9)*a(n+2) = (n-2)*(n-3)*a(n), a(0)=3, a(1)=4", float(4)),
        ("a(n) = binomial(2,n)/(5-n)", float(31) / 30),
    ] {
        check_sum(text, value);
        let answer = read(text).sum(Options::default()).unwrap();
        assert!(answer.notes()[0].contains("ended"), "{text}");
    }
    check_sum(
        "(n-9)*a(n+1) = (n-2)*(n-10)*a(n), a(0)=0, a(10)=5",
        float(5),
    );
    let open = read("(n-2)*a(n+1) = (n-2)*a(n)/2, a(0)=1").sum(Options::default());
    refused(open, ErrorKind::Undetermined, "a(3)");
}

#[test]
fn small_sums_have_their_significant_digits() {
    let expected = Scalar::new((2, Integer::from(Integer::u_pow_u(10, 2000))), 0);
    for text in [
        "a(n) = a(n-1)/2 + a(n-2)/4, a(0)=1e-2000, a(1)=0",
        "a(n) = a(n-1)/2 + a(n-2)/4 for n > 3, a(0)=1, a(1)=-1, a(2)=1e-2000, a(3)=0",
        "a(n) = a(n-1)/2, a(0)=1e-2000",
        "a(n) = i*a(n-1)/2, a(0)=(2-i)*1e-2000",
        "a(n) = 2e-2000/(n*(n+1)) for n > 0",
    ] {
        for algorithm in ALGORITHMS {
            let options = Options::from(Accuracy::Significant(5)).algorithm(algorithm);
            let ball = read(text).sum(options).unwrap().into_value();
            assert!(holds(&ball, &expected), "{text}");
            assert!(ball.rad() < ball.abs_lower().mul_2exp(-16), "{text}");
        }
    }
}
