//! Singular points and local bases in mathematical form.

use std::io::{Result, Write};
use std::iter::repeat_n;

use holonomic::{Complex, Equation, LocalSolution, LocalTerm, Number, SingularPoint};

use super::{Digits, table};
use crate::outcome::Infinity;

/// An exact number with a longer formula is shown as a ball.
const LONGEST_FORMULA: usize = 40;

/// The offset from a point, which the monomials at that point are written in.
pub struct Offset {
    /// As in `z`, `z - 1/3`, or a new letter.
    pub name: String,
    /// As in `z = 1/3`, and what the new letter stands for.
    pub place: String,
}

impl Offset {
    pub fn new(equation: &Equation, point: &Number) -> Self {
        let (z, mut text) = (equation.variable(), point.to_string());
        if text.len() > 2 * LONGEST_FORMULA
            && let Ok(ball) = point.eval(holonomic::Accuracy::Significant(10))
        {
            text = Digits::new(holonomic::Accuracy::Significant(10))
                .one(ball.value())
                .to_string();
        }
        if point.direction_to_infinity().is_some() {
            let letter = if z == "t" { "u" } else { "t" };
            return Self {
                name: letter.into(),
                place: format!("{z} = {text}, with {letter} = 1/{z}"),
            };
        }
        let size = text.trim_start_matches('-');
        let plain = size.len() <= 10 && size.chars().all(|c| c.is_alphanumeric() || c == '/');
        let mut place = format!("{z} = {text}");
        let name = match (size, plain) {
            ("0", _) => z.into(),
            (_, true) if text.starts_with('-') => format!("{z} + {size}"),
            (_, true) => format!("{z} - {size}"),
            (_, false) => {
                let letter = if z == "t" { "u" } else { "t" };
                place += &format!(", with {letter} the offset from it");
                letter.into()
            }
        };
        Self { name, place }
    }
}

pub fn write_points(
    out: &mut dyn Write,
    equation: &Equation,
    points: &[SingularPoint],
    digits: Digits,
) -> Result<()> {
    if points.is_empty() {
        return writeln!(out, "no finite singular point");
    }
    let mut rows = vec![
        [equation.variable(), "kind", "exponents"]
            .map(String::from)
            .to_vec(),
    ];
    rows.extend(points.iter().map(|point| {
        let exponents = point.exponents().iter().flat_map(|exponent| {
            repeat_n(
                shown(exponent.value(), exponent.ball(), digits),
                exponent.multiplicity(),
            )
        });
        vec![
            shown(point.point(), point.position(), digits),
            point.kind().to_string(),
            exponents.collect::<Vec<_>>().join(", "),
        ]
    }));
    table::write(out, &rows, usize::MAX)
}

pub fn write_infinity(out: &mut dyn Write, equation: &Equation, infinity: &Infinity) -> Result<()> {
    write!(out, "infinity is {}", infinity.kind_name())?;
    if !infinity.monomials.is_empty() && !equation.is_system() {
        let z = equation.variable();
        let t = if z == "t" { "u" } else { "t" };
        let monomials: Vec<_> = infinity
            .monomials
            .iter()
            .map(|monomial| monomial.display(t).to_string())
            .collect();
        write!(
            out,
            "; with {t} = 1/{z}, the solutions start like {}",
            monomials.join(", ")
        )?;
    }
    writeln!(out)
}

fn shown(exact: &Number, ball: &Complex, digits: Digits) -> String {
    let formula = exact.to_string();
    if formula.len() <= LONGEST_FORMULA && !formula.contains("root(") {
        formula
    } else {
        digits.one(ball).to_string()
    }
}

pub fn write_basis(
    out: &mut dyn Write,
    equation: &Equation,
    offset: &Offset,
    basis: &[LocalSolution],
    digits: Digits,
) -> Result<()> {
    writeln!(out, "the local basis at {}", offset.place)?;
    for (number, solution) in (1..).zip(basis) {
        if !equation.is_system() {
            write!(out, "y{number} =")?;
            let factor = solution.leading().factor(&offset.name);
            if let Some(factor) = &factor {
                write!(out, " {factor}*(")?;
            }
            write_terms(out, solution.terms().iter(), offset, digits)?;
            writeln!(out, "{}", if factor.is_some() { " )" } else { "" })?;
            continue;
        }
        writeln!(out, "solution {number}")?;
        for component in 0..equation.order() {
            let mut terms = solution
                .terms()
                .iter()
                .filter(|term| term.monomial().component() == component)
                .peekable();
            if terms.peek().is_some() {
                write!(out, "  Y{} =", component + 1)?;
                write_terms(out, terms, offset, digits)?;
                writeln!(out)?;
            }
        }
    }
    Ok(())
}

fn write_terms<'a>(
    out: &mut dyn Write,
    terms: impl Iterator<Item = &'a LocalTerm>,
    offset: &Offset,
    digits: Digits,
) -> Result<()> {
    for (position, term) in terms.enumerate() {
        let (negative, text) = signed_term(term, &offset.name, digits);
        let sign = match (position, negative) {
            (0, false) => "",
            (0, true) => "-",
            (_, false) => "+ ",
            (_, true) => "- ",
        };
        write!(out, " {sign}{text}")?;
    }
    write!(out, " + ...")
}

/// Whether the term is subtracted, and the rest of it.
fn signed_term(term: &LocalTerm, variable: &str, digits: Digits) -> (bool, String) {
    let coefficient = match term.exact() {
        Some(exact) => exact.to_string(),
        None => digits.one(term.coefficient()).to_string(),
    };
    let ball = term.coefficient();
    let is_sum = !ball.re().is_zero() && !ball.im().is_zero();
    let (negative, size) = match coefficient.strip_prefix('-') {
        _ if is_sum => (false, format!("({coefficient})")),
        Some(size) => (true, size.into()),
        None => (false, coefficient),
    };
    let monomial = term.monomial().display(variable).to_string();
    let text = match (size.as_str(), monomial.as_str()) {
        (_, "1") => size,
        ("1", _) => monomial,
        _ => format!("{size}*{monomial}"),
    };
    (negative, text)
}
