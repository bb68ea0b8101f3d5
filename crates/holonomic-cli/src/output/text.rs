//! A result for a person to read.

use std::io::{IsTerminal, Result, Write, stdout};
use std::iter::once;

use holonomic::{Equation, Evaluation, Loop, Matrix, Monomial, Number, Sample, Stokes};

use super::compact::{centres, trimmed};
use super::local::{self, Offset};
use super::{Digits, series, table};
use crate::outcome::{Finding, Outcome, Setting};

pub fn write(out: &mut dyn Write, outcome: &Outcome, digits: Digits) -> Result<()> {
    match outcome {
        Outcome::Value(value) => writeln!(out, "{}", digits.one(value)),
        Outcome::Series(name, terms) => series::write(
            out,
            "",
            name,
            terms.iter().map(|(power, value)| (*power, value)),
            digits,
        ),
        Outcome::Term(term) => writeln!(out, "{term}"),
        Outcome::Recurrence(recurrence) => writeln!(out, "{recurrence}"),
        Outcome::InPlane(setting, finding) => write_finding(out, setting, finding, digits),
    }
}

fn write_finding(
    out: &mut dyn Write,
    setting: &Setting,
    finding: &Finding,
    digits: Digits,
) -> Result<()> {
    let Setting { equation, path } = setting;
    match finding {
        Finding::Evaluation(evaluation) => write_evaluation(out, equation, evaluation, digits),
        Finding::Samples(samples) => {
            writeln!(out, "{SAMPLE_COLUMNS}")?;
            write_samples(out, "", samples, digits)
        }
        Finding::Series(name, terms) => write_series(out, setting, name, terms, digits),
        Finding::Transition(matrix) => {
            let [start, end] = [0, path.len() - 1].map(|k| Frame::new(equation, &path[k]));
            writeln!(out, "columns: the basis at {}", start.place)?;
            writeln!(out, "rows: its coordinates at {}\n", end.place)?;
            write_matrix(out, matrix, &start, &end, digits)
        }
        Finding::Loops(loops) => write_loops(out, equation, &path[0], loops, digits),
        Finding::Stokes(all) => write_stokes(out, equation, &path[0], all, digits),
        Finding::Points(points, infinity) => {
            local::write_points(out, equation, points, digits)?;
            local::write_infinity(out, equation, infinity)
        }
        Finding::Basis(basis) => local::write_basis(
            out,
            equation,
            &Offset::new(equation, &path[0]),
            basis,
            digits,
        ),
    }
}

const SAMPLE_COLUMNS: &str = "point_re,point_im,re,im,rad";

/// Values read as series. Samples get a column for the power, and all else a heading.
fn write_series(
    out: &mut dyn Write,
    setting: &Setting,
    name: &str,
    terms: &[(i64, Finding)],
    digits: Digits,
) -> Result<()> {
    if let Some((_, Finding::Evaluation(first))) = terms.first() {
        for (at, label) in labels(&setting.equation, first).iter().enumerate() {
            let balls = terms.iter().filter_map(|(power, term)| match term {
                Finding::Evaluation(own) => Some((
                    *power,
                    own.components().iter().chain(own.derivatives()).nth(at)?,
                )),
                _ => None,
            });
            series::write(out, label, name, balls, digits)?;
        }
        return Ok(());
    }
    for (at, (power, term)) in terms.iter().enumerate() {
        if let Finding::Samples(samples) = term {
            if at == 0 {
                writeln!(out, "power,{SAMPLE_COLUMNS}")?;
            }
            write_samples(out, &format!("{power},"), samples, digits)?;
        } else {
            writeln!(
                out,
                "{}the coefficient of {}",
                if at > 0 { "\n" } else { "" },
                series::power_name(name, *power)
            )?;
            write_finding(out, setting, term, digits)?;
        }
    }
    Ok(())
}

/// A lone value has an empty label, so that it reads back as input.
fn labels(equation: &Equation, evaluation: &Evaluation) -> Vec<String> {
    let derivatives = evaluation.derivatives();
    if !equation.is_system() && derivatives.is_empty() {
        return vec![String::new()];
    }
    let mut labels = match equation.is_system() {
        true => component_names(equation),
        false => vec![equation.function().to_owned()],
    };
    let function = labels[0].clone();
    labels.extend((1..=derivatives.len()).map(|order| match order {
        ..=3 => format!("{function}{}", "'".repeat(order)),
        _ => format!("{function}^({order})"),
    }));
    labels
}

fn write_evaluation(
    out: &mut dyn Write,
    equation: &Equation,
    evaluation: &Evaluation,
    digits: Digits,
) -> Result<()> {
    let (components, derivatives) = (evaluation.components(), evaluation.derivatives());
    let labels = labels(equation, evaluation);
    if labels[0].is_empty() {
        return writeln!(out, "{}", digits.one(evaluation.value()));
    }
    let width = labels
        .iter()
        .map(|label| label.chars().count())
        .max()
        .unwrap_or(0)
        .min(20);
    let balls = [components, derivatives]
        .into_iter()
        .flat_map(|balls| digits.each(balls));
    labels
        .iter()
        .zip(balls)
        .try_for_each(|(label, ball)| writeln!(out, "{label:width$} = {ball}"))
}

fn write_samples(
    out: &mut dyn Write,
    start: &str,
    samples: &[Sample],
    digits: Digits,
) -> Result<()> {
    for (position, value) in digits.samples(samples) {
        write!(
            out,
            "{start}{},{},",
            trimmed(position.re()),
            trimmed(position.im())
        )?;
        match value {
            Some(value) => writeln!(out, "{},{},{}", value.re(), value.im(), value.rad())?,
            None => writeln!(out, ",,")?,
        }
    }
    Ok(())
}

fn write_loops(
    out: &mut dyn Write,
    equation: &Equation,
    base: &Number,
    loops: &[Loop],
    digits: Digits,
) -> Result<()> {
    if loops.is_empty() {
        return writeln!(out, "no finite singular point, so no loop");
    }
    let frame = Frame::new(equation, base);
    writeln!(out, "in the basis at {}", frame.place)?;
    for (number, own) in (1..).zip(loops) {
        let (z, point) = (equation.variable(), digits.singularity(own, loops));
        let path: Vec<_> = own.path().iter().map(Number::to_string).collect();
        writeln!(out, "\nloop {number}, around {z} = {point}")?;
        writeln!(out, "path: {}", path.join(", "))?;
        write_matrix(out, own.matrix(), &frame, &frame, digits)?;
    }
    Ok(())
}

fn write_stokes(
    out: &mut dyn Write,
    equation: &Equation,
    point: &Number,
    all: &[Stokes],
    digits: Digits,
) -> Result<()> {
    if all.is_empty() {
        return writeln!(out, "no singular direction");
    }
    let frame = Frame::new(equation, point);
    writeln!(out, "in the basis at {}", frame.place)?;
    for own in all {
        writeln!(out, "\ndirection {}", digits.one(own.direction()))?;
        write_matrix(out, own.matrix(), &frame, &frame, digits)?;
    }
    Ok(())
}

/// The names of the coordinates at a point.
struct Frame {
    names: Vec<String>,
    place: String,
}

impl Frame {
    fn new(equation: &Equation, point: &Number) -> Self {
        let Offset { name, place } = Offset::new(equation, point);
        let named =
            |monomial: &Monomial| match (monomial.display(&name).to_string(), equation.is_system())
            {
                (text, false) => text,
                (text, true) if text == "1" => format!("Y{}", monomial.component() + 1),
                (text, true) => format!("Y{}: {text}", monomial.component() + 1),
            };
        let names = match equation.monomials(point) {
            Ok(monomials) => monomials.iter().map(named).collect(),
            // The monomials depend on a parameter.
            Err(_) => (1..=equation.order()).map(|k| k.to_string()).collect(),
        };
        Self { names, place }
    }
}

fn component_names(equation: &Equation) -> Vec<String> {
    (1..=equation.order()).map(|k| format!("Y{k}")).collect()
}

fn write_matrix(
    out: &mut dyn Write,
    matrix: &Matrix,
    columns: &Frame,
    rows: &Frame,
    digits: Digits,
) -> Result<()> {
    let balls = digits.together(matrix.entries());
    let (entries, legend) = match stdout().is_terminal() {
        true => centres(&balls),
        false => (
            balls.into_iter().map(|ball| ball.to_string()).collect(),
            None,
        ),
    };
    let mut entries = entries.into_iter();
    let heading = once(String::new())
        .chain(columns.names.iter().cloned())
        .collect();
    let body = rows.names.iter().map(|name| {
        once(name.clone())
            .chain(entries.by_ref().take(matrix.cols()))
            .collect()
    });
    table::write(
        out,
        &once(heading).chain(body).collect::<Vec<_>>(),
        table::page_width(),
    )?;
    legend.map_or(Ok(()), |legend| writeln!(out, "{legend}"))
}
