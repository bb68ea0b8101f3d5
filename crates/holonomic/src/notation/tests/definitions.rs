use crate::{Equation, ErrorKind, Reader, Recurrence, Result};

fn reader(definitions: &[&str]) -> Result<Reader> {
    definitions
        .iter()
        .try_fold(Reader::default(), |reader, text| {
            let (name, formula) = text.split_once('=').unwrap();
            reader.define(name, formula)
        })
}

#[test]
fn a_name_is_its_formula_in_brackets() -> Result<()> {
    let cases: [(&[&str], &str, &str); 11] = [
        (
            &["a=1+2", "b=a^2"],
            "y' = b/a y, y(a) = -a",
            "y' = 3y, y(3) = -3",
        ),
        (&["p=1+t"], "y' = y p", "y' = (1+t)*y"),
        (&["p=1+x", "q=t"], "y' = 2q*y", "y' = 2t*y"),
        (&["k=1-3"], "y'' + ky = 0", "y'' - 2y = 0"),
        (&["d=4"], "d^2y/dx^2 = d*y", "y'' = 4y"),
        (&["gamma=2", "e=gamma(3)+gamma"], "Dz - e", "Dz - 4"),
        (&["a_1=2", "m_W=3", "ε=5"], "Dz - a_1*m_W*ε", "Dz - 30"),
        (&["L=Dz + z", "k=2"], "L^k", "(Dz + z)^2"),
        (&["k=2"], "diff(y(x), x, k) = y(x)", "y'' = y"),
        (&["z=1/3", "A=[[z,x],[0,1]]"], "A", "[[1/3,x],[0,1]]"),
        (&["a=root(z^2-4, 1)", "z=5"], "Dx - a*z", "Dx - 10"),
    ];
    for (definitions, text, plain) in cases {
        let expected = plain.parse::<Equation>()?.to_string();
        assert_eq!(
            reader(definitions)?.equation(text)?.to_string(),
            expected,
            "{text}"
        );
    }
    for (definitions, text, plain) in [
        (["k=2"], "a(n+k) = k*a(n)", "a(n+2) = 2*a(n)"),
        (["m=j+1"], "a(j+1) = m*a(j)", "a(j+1) = (j+1)*a(j)"),
    ] {
        let expected = plain.parse::<Recurrence>()?.to_string();
        assert_eq!(
            reader(&definitions)?.recurrence(text)?.to_string(),
            expected
        );
    }
    let reader = reader(&["b=[1 +/- 0.5]", "v=[0, b-b]"])?;
    assert_eq!(format!("{:?}", reader.numbers("v")?), "[0, 0]");
    Ok(())
}

#[test]
fn errors_mark_the_text_that_was_given() -> Result<()> {
    let text = "y′ = 2·q·y + x";
    let error = reader(&["d=4-2*eps", "q=d/2"])?.equation(text).unwrap_err();
    assert_eq!(&text[error.span().unwrap()], "q");
    assert!(
        error
            .to_string()
            .starts_with("in the formula for `d`: `eps`")
    );
    assert_eq!(reader(&["a=2 + 1/0"]).unwrap_err().span(), Some(4..7));
    for (definitions, cause) in [
        (&["a=1", "a=2"][..], "twice"),
        (&["a=b", "b=2"], "first"),
        (&["a=a+1"], "itself"),
        (&["2a=1"], "cannot be a name"),
        (&["a="], "empty"),
        (&["a=b=1"], "one formula"),
        (&["a=0,5"], "decimal"),
    ] {
        assert!(
            reader(definitions).unwrap_err().to_string().contains(cause),
            "{cause}"
        );
    }
    let error = reader(&["z=2"])?.equation("Dz - z").unwrap_err();
    assert!(error.to_string().contains("is the variable"));
    Ok(())
}

#[test]
fn nested_definitions_do_not_blow_up() -> Result<()> {
    let chain = |first: &str, next: &str, length: usize| {
        (1..=length).try_fold(Reader::default().define("a0", first)?, |reader, k| {
            reader.define(&format!("a{k}"), &next.replace('?', &format!("a{}", k - 1)))
        })
    };
    let value = chain("1/3", "sqrt(?*(1-?))", 200)?.number("a200")?;
    assert!(
        (value
            .eval(crate::Accuracy::Digits(20))?
            .value()
            .re()
            .to_f64()
            - 0.5)
            .abs()
            < 1e-15
    );
    assert!(value.to_string().len() < 100);
    assert_eq!(
        chain("x", "?+1", 200)?.equation("Dx - a200")?.to_string(),
        "Dx - x - 200".parse::<Equation>()?.to_string()
    );
    for (first, next) in [("x", "?+?"), ("2", "?*?"), ("2*pi", "?*?")] {
        assert_eq!(chain(first, next, 60).unwrap_err().kind(), ErrorKind::Limit);
    }
    Ok(())
}
