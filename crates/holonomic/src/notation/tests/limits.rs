use rug::Integer;

use crate::local::Form;
use crate::{Equation, ErrorKind, Number, Options, Reader, Recurrence, Result};

#[track_caller]
fn assert_past_limit<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    let error = result.unwrap_err();
    assert!(
        error.kind() == ErrorKind::Limit && error.to_string().contains(cause),
        "{error}"
    );
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

fn coefficients(text: &str) -> Vec<crate::exact::Poly> {
    match text.parse::<Equation>().unwrap().form {
        Form::Scalar { coefficients, .. } => coefficients
            .iter()
            .map(|c| c.as_rational().unwrap().clone())
            .collect(),
        Form::System { .. } => panic!("a system"),
    }
}

#[test]
fn order_and_degree_stop_exactly_at_their_limits() {
    assert_eq!(coefficients("Dz^500 - z^100000")[0].degree(), Some(100_000));
    for text in [
        "Dz^501",
        "Dz^1000000000 - 1",
        "Dz^250*Dz^251",
        "(theta+1)^501",
        "y^(501) = y",
        "diff(y(x),x$99999999999)",
        "y'=y, y^(501)(0)=1",
    ] {
        assert_past_limit(text.parse::<Equation>(), "order");
    }
    for text in [
        "Dz - z^100001",
        "Dz - 2*z^100001",
        "Dz - (1+z)^1000000000",
        "Dz - z^50000*z^50001",
        "z^60000*Dz - z^-60000",
    ] {
        assert_past_limit(text.parse::<Equation>(), "degree");
    }
    assert_eq!(
        "a(n+1000) = a(n+500)"
            .parse::<Recurrence>()
            .unwrap()
            .order(),
        500
    );
    assert_past_limit("a(n+1) = a(n-500)".parse::<Recurrence>(), "order");
    assert_past_limit("a(n+10^30) = 1".parse::<Recurrence>(), "limit");
    assert_past_limit(
        format!("[{}]", "[0],".repeat(2001)).parse::<Equation>(),
        "order",
    );
}

#[test]
fn nesting_needs_no_large_stack() {
    let check = || {
        assert_eq!(coefficients(&nested("(", "Dz - 1", ")", 1000)).len(), 2);
        assert_eq!(
            coefficients(&format!("Dz + {}", nested("(1+z*", "1", ")", 1000)))[0].degree(),
            Some(1000)
        );
        assert_eq!(
            nested("1^(", "1", ")", 1000)
                .parse::<Number>()
                .unwrap()
                .to_string(),
            "1"
        );
        assert_past_limit(nested("(", "Dz", ")", 1001).parse::<Equation>(), "nesting");
        for chain in ["1^", "sqrt ", "1^-", r"\frac1"] {
            assert_past_limit(nested(chain, "x", "", 50_000).parse::<Number>(), "nesting");
        }
        assert_past_limit(
            nested("", "y(x)", ".diff(x,0)", 50_000).parse::<Equation>(),
            "nesting",
        );
        assert_eq!(
            nested("-", "1", "", 100_001)
                .parse::<Number>()
                .unwrap()
                .to_string(),
            "-1"
        );
    };
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(check)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn long_sums_and_products() {
    let terms: Vec<String> = (1..=100_000)
        .map(|k| format!("{k}*z^{k}*Dz^{}", k % 3))
        .collect();
    let sum = coefficients(&terms.join(" + "));
    assert!((1..=100_000).all(|k| sum[k % 3].numerators()[k].re == k));
    let product = coefficients(&format!("{}Dz", "2*z*".repeat(50_000)));
    assert_eq!(
        product[1].numerators()[50_000].re,
        Integer::from(1) << 50_000u32
    );
    assert_eq!(
        vec!["1/8"; 100_000]
            .join("+")
            .parse::<Number>()
            .unwrap()
            .to_string(),
        "12500"
    );
}

#[test]
fn sizes_are_predicted() {
    for text in [
        "9^9^9^9",
        "1e99999999999",
        "1e-99999999999999999999999",
        "2^(2^70)",
    ] {
        assert_past_limit(text.parse::<Number>(), "limit");
        assert_past_limit(format!("Dz - {text}").parse::<Equation>(), "limit");
    }
    let reader = Reader::new(Options::default().max_memory(1 << 20));
    assert_eq!(reader.equation("Dz - 3^100000").unwrap().order(), 1);
    let many: String = (0..200).map(|k| format!("+ 3^100000*z^{k}")).collect();
    for text in [
        "Dz - 3^10000000",
        "Dz - (1+z)^10000",
        "Dz - z^100000",
        "(Dz + z + 1)^400",
        &format!("Dz {many}"),
        &"Dz+".repeat(10_000),
    ] {
        assert_past_limit(reader.equation(text), "memory");
    }
    assert_past_limit(reader.recurrence("Sn*n^20000 - 1"), "memory");
    assert_past_limit(reader.numbers(&"3^100000,".repeat(200)), "memory");
}
