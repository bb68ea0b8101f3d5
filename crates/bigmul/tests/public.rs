//! The public functions at their real thresholds, and the choice of kernel by the environment.

use rug::ops::Pow;
use rug::{Complete, Integer};
use std::process::Command;

const VARIABLE: &str = "BIGMUL_KERNEL";

#[test]
fn results_match_gmp() {
    let around = |bits: u32| [bits - 70, bits - 1, bits, bits + 70];
    for bits in [3000, 6000, 12_000, 48_000, 200_000]
        .into_iter()
        .flat_map(around)
    {
        let a = Integer::from(3).pow(2 * bits).keep_bits(2 * bits);
        let b = Integer::from(7).pow(bits).keep_bits(bits);
        assert!(bigmul::mul(&a, &b) == (&a * &b).complete());
        let (quotient, remainder) = a.div_rem_ref(&b).complete();
        assert!((bigmul::div_approx(&a, &b, 0) - &quotient).abs() <= 1);
        assert!(bigmul::div_rem(&a, &b) == (quotient, remainder));
        assert!(bigmul::sqrt(&a) == a.sqrt_ref().complete());
        let inverse_root = ((Integer::from(1) << (2 * bits)) / 10_005u32).sqrt();
        assert!((bigmul::rsqrt_approx(&10_005.into(), bits.into()) - inverse_root).abs() <= 1);

        let text = b.to_string();
        assert!(bigmul::to_decimal(&b) == text);
        assert!(bigmul::from_decimal(&text).as_ref() == Some(&b));
        let places = bits / 4;
        let digits = bigmul::fraction_digits(&b, bits.into(), places.into());
        assert!(digits.parse::<Integer>().unwrap() == (b * Integer::from(10).pow(places)) >> bits);
    }
}

/// Holds in any environment; the next test runs it in several.
#[test]
fn the_request_is_followed_or_reported() {
    let name = std::env::var(VARIABLE).unwrap_or_default();
    match bigmul::requested_kernel() {
        Ok(None) => assert_eq!(name, ""),
        Ok(Some(kernel)) => assert_eq!((kernel, kernel.to_string()), (bigmul::kernel(), name)),
        Err(error) => {
            assert!(error.to_string().contains(&name));
            assert_ne!(bigmul::kernel().to_string(), name);
        }
    }
    let ten = Integer::from(10);
    assert!(bigmul::pow(&ten, 100_000) == ten.pow(100_000));
}

#[test]
fn any_kernel_name_is_safe() {
    for name in ["avx512-ifma", "avx2", "gmp", "", "neon"] {
        let output = Command::new(std::env::current_exe().unwrap())
            .arg("the_request_is_followed_or_reported")
            .env(VARIABLE, name)
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && report.contains("1 passed"),
            "{name}: {report}"
        );
    }
}
