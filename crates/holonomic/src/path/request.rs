//! The whole problem of one step as text. Its hash names the step, and a worker can read it back.

use std::fmt::Write;

use super::{Centre, Move};
use crate::checkpoint::{Key, KeyMaker};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Atlas, Branch, Marking};
use crate::{Algorithm, Equation, Error, Reader, Result};

/// A change in what the matrix of a step means needs a new number here.
const TITLE: &str = "holonomic step 1";
const PARAMETER: &str = "eps";
/// The lines that describe the equation, with the title.
const EQUATION_LINES: usize = 5;

const BRANCHES: [Branch; 3] = [Branch::Principal, Branch::Above, Branch::Below];
const ALGORITHMS: [Algorithm; 4] = [
    Algorithm::Auto,
    Algorithm::Direct,
    Algorithm::Exact,
    Algorithm::Truncated,
];

/// A move, and the part of its matrix that is wanted.
pub(super) struct StepProblem<'a> {
    pub step: &'a Move,
    pub columns: &'a [usize],
    pub rows: usize,
    pub prec: u64,
}

/// The key of a step is this, [`with`](KeyMaker::with) the step's lines.
pub(super) fn key_maker(equation_lines: &str) -> KeyMaker {
    KeyMaker::new("step").with(equation_lines)
}

pub(super) fn key(equation_lines: &str, step_lines: &str) -> Key {
    key_maker(equation_lines).with(step_lines).key()
}

fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(" ")
}

pub(super) fn equation_lines(atlas: &Atlas) -> String {
    let mut equation = Equation::new(atlas.form.clone());
    equation.parameter = Some(PARAMETER.into());
    let marked = match atlas.marking() {
        Marking::Echelon => "echelon".into(),
        Marking::Lowest(count) => count.to_string(),
    };
    let (orders, scaling) = (atlas.orders(), joined(&atlas.scaling));
    format!("{TITLE}\nequation {equation}\nmarking {marked}\norders {orders}\nscaling {scaling}\n")
}

/// Nothing for a move that sums no series, or whose steps are named one by one.
pub(super) fn step_lines(
    atlas: &Atlas,
    problem: &StepProblem,
    algorithm: Algorithm,
) -> Option<String> {
    let centre = |centre: &Centre| match centre {
        Centre::Ordinary(point) => format!("ordinary {point}"),
        // The position shows a worker that it counts the points in the same order.
        Centre::Singular(index, branch) => {
            format!(
                "singular {branch:?} {index} {}",
                atlas.singularities[*index].position
            )
        }
        Centre::Infinity(branch) => format!("infinity {branch:?}"),
    };
    let mut lines = match problem.step {
        Move::Out(from, to) => format!("out {}\npoint {to}\n", centre(from)),
        Move::In(to, from) => format!("in {}\npoint {from}\n", centre(to)),
        Move::Across(from, to) => format!("across ordinary {from}\npoint {to}\n"),
        Move::Settle { .. } | Move::Passage(_) => return None,
    };
    let (columns, rows, prec) = (joined(problem.columns), problem.rows, problem.prec);
    write!(
        lines,
        "columns {columns}\nrows {rows}\nbits {prec}\nalgorithm {algorithm:?}\n"
    )
    .ok()?;
    Some(lines)
}

fn unreadable() -> Error {
    Error::invalid("this is not the request of a step, as this release writes it")
}

/// The lines of the equation, and those of the step.
pub(super) fn split(request: &str) -> Result<(&str, &str)> {
    let end = request.match_indices('\n').nth(EQUATION_LINES - 1);
    let end = end.filter(|_| request.lines().next() == Some(TITLE));
    Ok(request.split_at(end.ok_or_else(unreadable)?.0 + 1))
}

fn field<'a>(lines: &'a str, name: &str) -> Result<&'a str> {
    let value = |line: &'a str| line.strip_prefix(name)?.strip_prefix(' ');
    lines.lines().find_map(value).ok_or_else(unreadable)
}

fn count<T: std::str::FromStr>(text: &str) -> Result<T> {
    text.parse().map_err(|_| unreadable())
}

fn named<T: Copy + std::fmt::Debug>(choices: &[T], name: &str) -> Result<T> {
    let found = choices.iter().find(|choice| format!("{choice:?}") == name);
    found.copied().ok_or_else(unreadable)
}

pub(super) fn read_atlas(lines: &str, ctx: &Context) -> Result<Atlas> {
    let reader = Reader::new(ctx.options().clone()).with_parameter(PARAMETER)?;
    let equation = reader.equation(field(lines, "equation")?)?;
    let marking = match field(lines, "marking")? {
        "echelon" => Marking::Echelon,
        marked => Marking::Lowest(count(marked)?),
    };
    let mut atlas = Atlas::new(&equation.form, marking, ctx)?;
    let orders: u16 = count(field(lines, "orders")?)?;
    if orders == 0 || joined(&atlas.scaling) != field(lines, "scaling")? {
        return Err(unreadable());
    }
    atlas.set_orders(orders.into())?;
    Ok(atlas)
}

/// What a [`StepProblem`] borrows, and its algorithm.
pub(super) struct ReadStep {
    step: Move,
    columns: Vec<usize>,
    rows: usize,
    prec: u64,
    pub algorithm: Algorithm,
}

impl ReadStep {
    pub fn new(lines: &str, atlas: &Atlas) -> Result<Self> {
        let scalar = |text: &str| -> Result<Scalar> {
            let number = Reader::default().number(text)?;
            number.as_scalar().cloned().ok_or_else(unreadable)
        };
        let first = lines.lines().next().unwrap_or_default();
        let [kind, place, rest] = first.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            return Err(unreadable());
        };
        let centre = match (place, &rest.splitn(3, ' ').collect::<Vec<_>>()[..]) {
            ("ordinary", _) => Centre::Ordinary(scalar(rest)?),
            ("singular", [branch, index, _])
                if count::<usize>(index)? < atlas.singularities.len() =>
            {
                Centre::Singular(count(index)?, named(&BRANCHES, branch)?)
            }
            ("infinity", [branch]) => Centre::Infinity(named(&BRANCHES, branch)?),
            _ => return Err(unreadable()),
        };
        let point = scalar(field(lines, "point")?)?;
        let read = Self {
            step: match (kind, centre) {
                ("out", centre) => Move::Out(centre, point),
                ("in", centre) => Move::In(centre, point),
                ("across", Centre::Ordinary(from)) => Move::Across(from, point),
                _ => return Err(unreadable()),
            },
            columns: field(lines, "columns")?
                .split(' ')
                .map(count)
                .collect::<Result<_>>()?,
            rows: count(field(lines, "rows")?)?,
            prec: count(field(lines, "bits")?)?,
            algorithm: named(&ALGORITHMS, field(lines, "algorithm")?)?,
        };
        let fits = (1..=atlas.size()).contains(&read.rows)
            && read.columns.iter().all(|&column| column < atlas.size())
            && read.prec < 1 << 40;
        let again = step_lines(atlas, &read.problem(), read.algorithm);
        (fits && again.as_deref() == Some(lines))
            .then_some(read)
            .ok_or_else(unreadable)
    }

    pub fn problem(&self) -> StepProblem<'_> {
        StepProblem {
            step: &self.step,
            columns: &self.columns,
            rows: self.rows,
            prec: self.prec,
        }
    }
}
