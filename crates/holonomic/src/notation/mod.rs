//! One grammar for equations, recurrences and numbers, as people write them.
//!
//! Text is respelled in plain notation ([`source`]) and cut into tokens ([`lexer`]); its names get
//! their [`roles`]; the [`parser`] builds a [`tree`]; and an [`Evaluator`] gives that its value.

mod bracketed;
mod decode;
mod definitions;
mod derivatives;
mod differential;
mod forcing;
mod fraction;
mod latex;
mod lexer;
mod like;
mod limits;
mod linear;
mod number;
mod operator;
mod parser;
mod prose;
mod roles;
mod sequence;
mod series;
mod source;
mod sparse;
mod statements;
#[cfg(test)]
mod tests;
mod tree;
mod typography;
mod unknown;
mod values;
mod vocabulary;

use std::str::FromStr;
use std::sync::Arc;

pub use decode::decode;
use definitions::{Definition, Scope};
use limits::{Budget, MAX_NESTING};
use linear::Evaluator;
use parser::Parser;
use roles::Roles;
use source::SourceText;
use tree::{Expr, Id};
pub(crate) use vocabulary::other_spelling;

use crate::context::Context;
use crate::exact::Scalar;
use crate::{Equation, Error, Number, Options, Recurrence, Result};

/// Text that recurses at most this deep is read on the caller's stack.
const SHALLOW: usize = 24;
/// A level of nesting may hold a bracket, an exponent and a suffix.
const DEEP: usize = 3 * MAX_NESTING;
/// The stack of the thread that reads deeper text: enough for an unoptimised build.
const DEEP_STACK: usize = 64 << 20;
/// What a token costs, in its lists and in the tree.
const TOKEN_BYTES: f64 = 64.0;

/// What a text is expected to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Differential,
    Sequence,
    Numbers,
}

/// Reads text within the memory limit of some [`Options`]; [`str::parse`] allows what is free.
///
/// ```
/// use holonomic::{ErrorKind, Options, Reader};
///
/// let reader = Reader::new(Options::default().max_memory(1 << 20));
/// assert_eq!(reader.equation("y'' = x*y")?.order(), 2);
/// assert_eq!(reader.number("9^9^8").unwrap_err().kind(), ErrorKind::Limit);
/// # Ok::<(), holonomic::Error>(())
/// ```
///
/// Each method fails on text that is wrong, ambiguous or past a limit. The [`Error`] names the
/// cause, and its [`span`](Error::span) is the place.
#[derive(Clone, Debug, Default)]
pub struct Reader {
    options: Options,
    definitions: Vec<Arc<Definition>>,
    parameter: Option<String>,
}

/// A parsed text, ready for evaluation.
struct Parsed<'a> {
    evaluator: Evaluator<'a>,
    items: &'a [Id],
    roles: Roles<'a>,
    notes: Vec<String>,
}

impl<'a> Parsed<'a> {
    /// The entries of a list of at least one formula.
    fn list(&self) -> Result<&'a [Id]> {
        let (tree, mut items) = (self.evaluator.tree, self.items);
        if let [item] = items
            && let Expr::List(inside) = &tree[tree.ungrouped(*item)].expr
        {
            items = inside;
        }
        let (Some(first), Some(last)) = (items.first(), items.last()) else {
            return Err(Error::invalid("the list of numbers is empty"));
        };
        // Where semicolons separate, as in `0,5; 1,5`, a comma is a decimal comma.
        if tree.text[tree[*first].span().start..tree[*last].span().end].contains(';') {
            self.evaluator.check_decimal_commas(items)?;
        }
        Ok(items)
    }
}

impl Reader {
    /// A reader under the memory limit of these options.
    pub fn new(options: impl Into<Options>) -> Self {
        Self {
            options: options.into(),
            ..Self::default()
        }
    }

    /// Reads a differential equation, an operator or a system, with any conditions.
    pub fn equation(&self, text: &str) -> Result<Equation> {
        self.read(text, Mode::Differential, |parsed| {
            parsed
                .evaluator
                .equation(parsed.items, parsed.roles, parsed.notes)
        })
    }

    /// Reads a recurrence, with any given values.
    pub fn recurrence(&self, text: &str) -> Result<Recurrence> {
        self.read(text, Mode::Sequence, |parsed| {
            parsed.evaluator.recurrence(parsed.items, parsed.roles)
        })
    }

    /// Reads one number.
    pub fn number(&self, text: &str) -> Result<Number> {
        self.read(text, Mode::Numbers, |Parsed { evaluator, items, .. }| match *items {
            [item] => evaluator.point(item),
            [] => Err(Error::invalid("the number is empty")),
            [_, second, ..] => {
                evaluator.check_decimal_commas(items)?;
                evaluator.refuse(second, "one number is needed here, not a list; if this comma is a decimal comma, write a point")
            }
        })
    }

    /// Reads at least one number. Commas separate them, and brackets may surround them all.
    pub fn numbers(&self, text: &str) -> Result<Vec<Number>> {
        self.read(text, Mode::Numbers, |parsed| {
            let items = parsed.list()?.iter();
            items.map(|item| parsed.evaluator.point(*item)).collect()
        })
    }

    fn read<T: Send>(
        &self,
        text: &str,
        mode: Mode,
        evaluate: impl Fn(Parsed<'_>) -> Result<T> + Sync,
    ) -> Result<T> {
        limits::check_length(text.len())?;
        let context = Context::new(&self.options);
        let bytes = predicted_bytes(text);
        context.require_memory(bytes, "reading this text")?;
        let mut source = SourceText::new(text, &|name| self.knows(name))?;
        let tokens = lexer::tokenize(&source.text, mode);
        let scope = Scope::new(self, &mut source.text)?;
        let plain = source.text.as_str();
        let locate = |error: Error| error.map_span(|span| source.locate(span, text));
        let (used, tokens, roles) = tokens
            .and_then(|tokens| scope.assign_roles(plain, tokens, mode))
            .map_err(locate)?;
        // Fails outright if the stack has too little room.
        let attempt = |room: usize| {
            let mut parser = Parser::new(plain, &tokens, mode, roles, room);
            let formulas = used.iter().try_for_each(|&index| {
                parser.definition(index, scope.definitions[index as usize].value.as_ref())
            });
            match formulas.and_then(|()| parser.items(lexer::TokenKind::End)) {
                Err(error) if parser.out_of_room => Err(error),
                items => Ok(items.and_then(|items| {
                    let budget = Budget::new(&context, bytes);
                    let evaluator =
                        Evaluator::new(&parser.tree, &budget, self, mode, roles.variable);
                    evaluate(Parsed {
                        evaluator,
                        items: &items,
                        roles,
                        notes: parser.notes,
                    })
                })),
            }
        };
        let result = attempt(SHALLOW).or_else(|_| on_deep_stack(|| attempt(DEEP)));
        result
            .and_then(|value| value)
            .map_err(|error| locate(scope.blame(error, &tokens)))
    }
}

/// The memory that the text, its tokens and its tree take. Digits rarely start a token.
fn predicted_bytes(text: &str) -> f64 {
    let count = |chunk: &[u8]| {
        chunk
            .iter()
            .map(|byte| u8::from(*byte > b' ' && !byte.is_ascii_digit()))
            .sum::<u8>()
    };
    let marks: usize = text
        .as_bytes()
        .chunks(128)
        .map(|chunk| usize::from(count(chunk)))
        .sum();
    text.len() as f64 + 2.0 * TOKEN_BYTES * marks as f64
}

fn on_deep_stack<T: Send>(run: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(DEEP_STACK)
            .spawn_scoped(scope, run);
        let thread = thread.map_err(|cause| {
            Error::limit(format!(
                "the memory for nesting this deep is not available: {cause}"
            ))
        })?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// A piece of the user's text for a message: on one line, and cut short if it is long.
fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let mut chars = text
        .trim()
        .chars()
        .map(|c| if c.is_control() { ' ' } else { c });
    let start: String = chars.by_ref().take(SHOWN).collect();
    format!("`{start}{}`", if chars.next().is_some() { "…" } else { "" })
}

/// Reads numbers that commas separate, such as a path: see [`Reader::numbers`].
pub fn parse_numbers(text: &str) -> Result<Vec<Number>> {
    Reader::default().numbers(text)
}

/// Reads a count, such as `1000`, `1_000`, `1e6` or `10^6`.
///
/// # Errors
///
/// If the text is not a whole number from 0 to 2^64 − 1.
pub fn parse_count(text: &str) -> Result<u64> {
    if let Ok(count) = text.parse() {
        return Ok(count);
    }
    // No count needs long numbers on the way.
    let number = Reader::new(Options::default().max_memory(1 << 20)).number(text);
    let too_large = || {
        Error::limit(format!(
            "{} is past the limit of 2^64 - 1 for a count",
            quoted(text)
        ))
    };
    let number = number.map_err(|error| {
        if error.kind() == crate::ErrorKind::Limit {
            too_large()
        } else {
            error
        }
    });
    match number?
        .as_scalar()
        .and_then(Scalar::as_integer)
        .filter(|count| !count.is_negative())
    {
        Some(count) => count.to_u64().ok_or_else(too_large),
        None => Err(Error::invalid(format!(
            "{} is not a count; write a whole number that is not negative, like 1000 or 1e6",
            quoted(text)
        ))),
    }
    .map_err(|error| error.at(0..text.len()))
}

impl FromStr for Equation {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        Reader::default().equation(text)
    }
}

impl FromStr for Recurrence {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        Reader::default().recurrence(text)
    }
}

impl FromStr for Number {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        Reader::default().number(text)
    }
}
