use quickcheck::Gen;

use super::*;
use crate::context::Context;
use crate::{ErrorKind, Number};

fn element(text: &str) -> Element {
    match text {
        "eps" => Element::parameter(),
        _ => Element::from_number(&text.parse::<Number>().unwrap()),
    }
}

fn polynomial(roots: &[Element]) -> Polynomial {
    roots.iter().fold(Polynomial::one(), |p, root| {
        &p * &Polynomial::vanishing_at(root)
    })
}

#[test]
fn hidden_relations_between_generators_are_found() {
    for zero in [
        "sqrt(8) - 2*sqrt(2)",
        "sqrt(2)*sqrt(3) - sqrt(6)",
        "sqrt(3+2*sqrt(2)) - 1 - sqrt(2)",
        "(pi+1)^2 - pi^2 - 2*pi - 1",
        "sqrt(pi^2) - pi",
    ] {
        assert!(element(zero).vanishes().is_proved(), "{zero}");
    }
    for other in [
        "sqrt(8) + 2*sqrt(2)",
        "sqrt(2)*sqrt(3) - sqrt(6) + 1e-300",
        "pi - 355/113",
    ] {
        assert!(element(other).vanishes().is_refuted(), "{other}");
    }
    let open = element("log(4) - 2*log(2)").vanishes();
    assert!(!open.is_refuted());
}

#[test]
fn arithmetic_agrees_with_that_of_numbers() {
    let atoms = [
        "sqrt(2)",
        "sqrt(8)",
        "i",
        "pi",
        "2/3",
        "root(x^3-x-1, 1.3)",
        "sqrt(1+sqrt(2))",
    ];
    let (mut source, ctx) = (Gen::from_size_and_seed(10, 1), Context::default());
    for _ in 0..60 {
        let (mut exact, mut number) = (Element::one(), Number::from(1));
        for _ in 0..4 {
            let atom = *source.choose(&atoms).unwrap();
            let (a, b) = (element(atom), atom.parse::<Number>().unwrap());
            (exact, number) = match source.choose(&[0, 1, 2]).unwrap() {
                0 => (&exact + &a, number.add(&b)),
                1 => (&exact * &a, number.mul(&b)),
                _ => (a.div(&exact).unwrap(), b.div(&number).unwrap()),
            };
        }
        assert!(
            exact
                .ball(100, &ctx)
                .unwrap()
                .overlaps(&number.ball(100, &ctx).unwrap()),
            "{number}"
        );
    }
}

#[test]
fn roots_that_are_series_in_the_parameter_are_separated() {
    let (eps, ctx) = (element("eps"), Context::default());
    let slow = Element::one().div(&(&Element::one() - &eps)).unwrap();
    let roots = [
        Element::zero(),
        &eps * &element("-2"),
        &eps * &eps,
        &element("sqrt(2)") + &eps,
        slow,
    ];
    let found = polynomial(&[&roots[..], &roots[1..2]].concat())
        .roots(&ctx)
        .unwrap();
    assert_eq!(found.len(), roots.len());
    for (at, root) in roots.iter().enumerate() {
        let same = found
            .iter()
            .find(|other| (root - &other.value).vanishes().is_proved());
        assert_eq!(same.unwrap().multiplicity, if at == 1 { 2 } else { 1 });
    }
}

#[test]
fn an_algebraic_function_has_its_taylor_series() {
    let (eps, ctx) = (element("eps"), Context::default());
    let square_root =
        |of: &Element| Polynomial::new(vec![-of, Element::zero(), Element::one()]).roots(&ctx);
    let roots = square_root(&(&eps + &Element::one())).unwrap();
    let series = roots.iter().map(|root| root.value.taylor(0, 6).unwrap());
    let series = series
        .into_iter()
        .find(|series| series.coefficient(0).is_one())
        .unwrap();
    assert_eq!(series.coefficient(5), element("7/256"));
    assert_eq!(
        square_root(&eps).unwrap_err().kind(),
        ErrorKind::NoExpansion
    );
}
