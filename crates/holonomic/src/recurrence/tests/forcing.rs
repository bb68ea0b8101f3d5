//! Right sides that are sums of hypergeometric terms.

use rug::ops::Pow;

use super::*;

fn factorial(n: i64) -> Rational {
    Integer::from(Integer::factorial(n as u32)).into()
}

fn binomial(top: i64, count: i64) -> Rational {
    Integer::from(top).binomial(count as u32).into()
}

fn power(base: i64, exponent: i64) -> Rational {
    Rational::from(base).pow(exponent as i32)
}

/// A term as text, and its value from n = 1 on.
type Summand = (&'static str, fn(i64) -> Rational);

const SUMMANDS: [Summand; 16] = [
    ("(-1)^n", |n| power(-1, n)),
    ("3^n/n", |n| power(3, n) / n),
    ("(n-1)!", |n| factorial(n - 1)),
    ("n!*(n-7)", |n| factorial(n) * (n - 7)),
    ("(n-4)*(n-9)*2^(1-n)", |n| {
        power(2, 1 - n) * (n - 4) * (n - 9)
    }),
    ("n^6*4^(n/2)", |n| power(n, 6) * power(2, n)),
    ("binomial(2*n,n)/(n+1)", |n| binomial(2 * n, n) / (n + 1)),
    ("binomial(12,n)", |n| binomial(12, n)),
    ("\\binom{n}{3}", |n| binomial(n, 3)),
    ("binomial(20-n,n)", |n| binomial(20 - n, n)),
    ("binomial(-3,n)", |n| binomial(-3, n)),
    ("factorial(3*n)/n!^3", |n| {
        factorial(3 * n) / factorial(n).pow(3)
    }),
    ("gamma(n+1/2)/gamma(1/2)", |n| {
        factorial(2 * n) / factorial(n) / power(4, n)
    }),
    ("1/(n-6)!", |n| {
        if n < 6 {
            0.into()
        } else {
            factorial(n - 6).recip()
        }
    }),
    ("(2^n - 1)^2", |n| (power(2, n) - 1u8).square()),
    ("1/n^2", |n| power(n, -2)),
];

#[test]
fn terms_and_residues_agree_with_plain_iteration() {
    let mut random = Random(4);
    for case in 0..64 {
        let mut summands = vec![SUMMANDS[case % 16]];
        summands.extend((0..case / 16).map(|_| SUMMANDS[random.below(16) as usize]));
        let [p, q, r] = [0; 3].map(|_| random.below(3) as i64);
        let right: Vec<_> = summands.iter().map(|(text, _)| *text).collect();
        let text = format!(
            "a(n) = ({p}*n + {q})*a(n-1) - {r}*a(n-2) + {} for n > 0, a(-1)=2, a(0)=1",
            right.join(" + ")
        );
        let mut terms = vec![Rational::from(2), Rational::from(1)];
        for n in 1..=90 {
            let [before, last] = terms.last_chunk().unwrap().clone();
            let right: Rational = summands.iter().map(|(_, value)| value(n)).sum();
            terms.push(last * (p * n + q) - before * r + right);
        }
        let reread = read(&text).to_string();
        for index in [
            1 + random.below(12) as i64,
            10 + random.below(15) as i64,
            90,
        ] {
            let expected = &terms[index as usize + 1];
            assert_eq!(term(&text, index), Ok(expected.to_string()), "{text}");
            assert_eq!(term(&reread, index), Ok(expected.to_string()), "{reread}");
            for modulus in [12, 1009] {
                let wanted = residue::reduce(&expected.clone().into(), &modulus.into());
                let found = residue(&text, index, modulus).ok();
                assert_eq!(found, wanted.map(|x| x.to_string()), "{text}");
            }
        }
    }
}

#[test]
fn each_notation_has_right_sides() {
    for (text, index, value) in [
        ("a(n) = n*a(n-1) + (-1)^n, a(0)=1", 10, "1334961"),
        (
            "RecurrenceTable[{a[0]==1, a[n]==n*a[n-1] + 3^n}, a, {n, 200}]",
            4,
            "393",
        ),
        ("a(n) = n*a(n-1) + (n-1)!, a(0)=0", 5, "274"),
        ("(Sn - 2)*a(n) = 2^n, a(0)=0", 10, "5120"),
        ("Sn - 2 = 2^n, a(0)=0", 10, "5120"),
        ("2^n = a(n+1) - 2*a(n), a(0)=0", 10, "5120"),
        ("a[n] == a[n-1] + Binomial[2 n, n], a[0] == 1", 3, "29"),
        ("a(n) = 2*a(n-1) + 0^(n-1), a(0)=0", 9, "256"),
        (
            "a(n) = a(n-1) + n^60*2^n - (n-1)^60*2^(n-1), a(0)=0",
            1,
            "2",
        ),
        ("a(n) = a(n-1) + i^n, a(0)=1", 5, "1 + i"),
        ("a(n) = binomial(n+1,2)*a(n-1) + 2^n - 2^n, a(0)=1", 3, "18"),
        ("a(n) = a(n-1) + (n-3)!, a(0)=1, a(2)=5", 5, "9"),
    ] {
        assert_eq!(term(text, index).as_deref(), Ok(value), "{text}");
    }
    let far = residue("a(n) = 2*a(n-1) + (-1)^n, a(0)=0", 1 << 60, 3 * 1024);
    assert_eq!(far.as_deref(), Ok("2731"));
}

#[test]
fn terms_that_the_right_side_leaves_open_are_refused() {
    for (text, kind, mention) in [
        (
            "a(n) = a(n-1) + (n-3)!, a(0)=1",
            ErrorKind::Undetermined,
            "undefined",
        ),
        (
            "a(n) = a(n-1) + (9-n)!, a(0)=1",
            ErrorKind::Undetermined,
            "undefined",
        ),
        (
            "a(n) = a(n-1) + 2^n/(n-5), a(0)=1",
            ErrorKind::Undetermined,
            "a(5)",
        ),
        (
            "a(n) = a(n-1) + 2^n, a(0)=1, a(3)=1",
            ErrorKind::Invalid,
            "contradict",
        ),
        ("a(n) = a(n-1) + pi*2^n, a(0)=1", ErrorKind::Invalid, "pi"),
        (
            "a(n) = a(n-1) + (n+10^12)!, a(0)=1",
            ErrorKind::Limit,
            "limit",
        ),
    ] {
        refused(term(text, 20), kind, mention);
    }
}

#[test]
fn sums_match_closed_forms() {
    let (e, pi) = (float(1).exp(), Float::with_val(2000, Constant::Pi));
    check_sum("a(n) = a(n-1)/2 + 1/n!, a(0)=1", e.clone() * 2);
    check_sum("a(n) = pi/n! + 3^(-n)", e * &pi + 1.5);
    check_sum("a(n) = (-1)^n/(2*n+1)", pi / 4);
    check_sum("a(n) = 1/(n*2^n) for n > 0", float(2).ln());
    check_sum("a(n) = binomial(2*n,n)/8^n", float(2).sqrt());
    check_sum("a(n) = binomial(10,n)*5^n", float(60_466_176));
    check_sum("a(n) = pochhammer(-2,n)/pochhammer(-5,n)", float(3) / 2);
    let sum = |text| read(text).sum(Options::default());
    refused(
        sum("a(n) = a(n-1)/2 + 2^n, a(0)=1"),
        ErrorKind::Divergent,
        "diverge",
    );
    refused(
        sum("a(n) = 1/(n-9)!/(n-4)"),
        ErrorKind::Undetermined,
        "a(4)",
    );
}
