//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::error::ErrorKind;
use clap::{ArgGroup, Args, CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use holonomic::{Accuracy, Algorithm, Side};

use crate::{help, quantity};

static VERSION: LazyLock<String> = LazyLock::new(|| {
    let version = env!("CARGO_PKG_VERSION");
    format!("{version} (multiplication kernel: {})", bigmul::kernel())
});

/// Proven digits of solutions of linear differential equations and recurrences
#[derive(Parser)]
#[command(name = "holonomic", version = VERSION.as_str(), after_help = help::MAIN)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Common {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Report the algorithm, steps, terms, precision, time and peak memory on standard error
    #[arg(long, global = true)]
    pub stats: bool,
    /// The number of threads; the output does not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = quantity::threads, allow_hyphen_values = true)]
    pub threads: Option<usize>,
    /// The most memory that the process may take, as in 500M or 8GiB [default: what is free]
    #[arg(long, global = true, value_name = "SIZE", value_parser = quantity::bytes, allow_hyphen_values = true)]
    pub max_memory: Option<u64>,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Job(Box<Job>),
    /// Run one job for each line of JSON, in parallel, and print one line for each, in order
    #[command(after_help = help::BATCH)]
    Batch {
        /// Lines such as {"id": 1, "args": ["const", "pi"]} [default: standard input]
        file: Option<PathBuf>,
    },
    /// Print a completion script for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: Shell },
}

/// A command that computes one result.
#[derive(Subcommand)]
pub enum Job {
    /// The value of a solution at a point, or at the end of a path
    #[command(after_help = help::EVAL)]
    Eval(Eval),
    /// The matrix from coordinates at the start of a path to coordinates at its end
    #[command(after_help = help::TRANSITION)]
    Transition(Transition),
    /// A loop and its matrix for each root of the leading coefficient
    #[command(after_help = help::MONODROMY)]
    Monodromy(Monodromy),
    /// The Stokes matrices of an irregular singular point
    #[command(after_help = help::STOKES)]
    Stokes(Stokes),
    /// The singular points with their kinds and exponents, or the local basis at a point
    #[command(after_help = help::LOCAL)]
    Local(Local),
    /// The recurrence of the Taylor coefficients at 0, as text that `term` reads
    #[command(after_help = help::RECURRENCE)]
    Recurrence(EquationText),
    /// The exact term of a sequence, or its residue
    #[command(after_help = help::TERM)]
    Term(Term),
    /// The sum of a sequence from its first given index
    #[command(after_help = help::SUM)]
    Sum(Sum),
    /// A classical constant
    #[command(after_help = help::CONST)]
    Const(Const),
}

#[derive(Args)]
#[command(group = ArgGroup::new("end").required(true).args(["at", "path"]))]
pub struct Eval {
    #[command(flatten)]
    pub equation: EquationText,
    /// The coordinates at the start: at an ordinary point, the Taylor coefficients y^(k)/k!
    #[arg(long, value_name = "V,...", allow_hyphen_values = true)]
    pub init: Option<String>,
    /// The first terms of the solution at the start, as in "-log(z/2) - euler_gamma"; for a system, one formula or ? for each component
    #[arg(
        long,
        value_name = "F,...",
        allow_hyphen_values = true,
        conflicts_with = "init"
    )]
    pub like: Option<String>,
    /// Go straight to this point, from the point of the conditions or else from 0
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// Go along this polygon
    #[arg(long, value_name = "Z0,Z1,...", allow_hyphen_values = true)]
    pub path: Option<String>,
    /// Also give the derivatives up to this order
    #[arg(long, value_name = "K", value_parser = quantity::length, allow_hyphen_values = true)]
    pub derivatives: Option<usize>,
    /// Give this many evenly spaced values along the path, as CSV or JSON
    #[arg(long, value_name = "N", value_parser = quantity::positive_length, allow_hyphen_values = true, conflicts_with = "derivatives")]
    pub samples: Option<usize>,
    /// At a singular end, give the constant term of the expansion instead of the limit
    #[arg(long)]
    pub regularized: bool,
    #[command(flatten)]
    pub series: Series,
    #[command(flatten)]
    pub detour: Detour,
    #[command(flatten)]
    pub picture: Picture,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Transition {
    #[command(flatten)]
    pub equation: EquationText,
    /// The vertices of the path
    #[arg(long, value_name = "Z0,Z1,...", allow_hyphen_values = true)]
    pub path: String,
    #[command(flatten)]
    pub series: Series,
    #[command(flatten)]
    pub detour: Detour,
    #[command(flatten)]
    pub picture: Picture,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Monodromy {
    #[command(flatten)]
    pub equation: EquationText,
    /// Where the loops start and end: an ordinary or a regular singular point
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    pub base: String,
    #[command(flatten)]
    pub series: Series,
    #[command(flatten)]
    pub picture: Picture,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Stokes {
    #[command(flatten)]
    pub equation: EquationText,
    /// The irregular singular point, which may be inf
    #[arg(
        long,
        value_name = "Z",
        default_value = "0",
        allow_hyphen_values = true
    )]
    pub at: String,
    #[command(flatten)]
    pub picture: Picture,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Local {
    #[command(flatten)]
    pub equation: EquationText,
    /// Give the local basis at this point
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// How many powers of each basis solution to give [default: 4]
    #[arg(long, value_name = "N", value_parser = quantity::positive_length, allow_hyphen_values = true, requires = "at")]
    pub terms: Option<usize>,
    #[command(flatten)]
    pub picture: Picture,
    #[command(flatten)]
    pub target: Target,
}

#[derive(Args)]
pub struct Term {
    #[command(flatten)]
    pub sequence: Sequence,
    /// The index of the term
    #[arg(long, value_name = "N", value_parser = quantity::index, allow_hyphen_values = true)]
    pub index: i64,
    /// Give the residue in 0..M
    #[arg(
        long,
        value_name = "M",
        allow_hyphen_values = true,
        conflicts_with = "checkpoint"
    )]
    pub modulus: Option<String>,
    #[command(flatten)]
    pub method: Method,
}

#[derive(Args)]
pub struct Sum {
    #[command(flatten)]
    pub sequence: Sequence,
    #[command(flatten)]
    pub series: Series,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Const {
    /// pi, e, log2, zeta3, catalan or euler_gamma
    pub name: String,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct EquationText {
    /// The equation, as text, @FILE, or - for standard input
    #[arg(value_name = "EQ", allow_hyphen_values = true)]
    pub text: String,
    #[command(flatten)]
    pub names: Names,
}

#[derive(Args)]
pub struct Names {
    /// The name stands for the formula in every text of the job; this may be repeated
    #[arg(long = "let", value_name = "NAME=FORMULA", allow_hyphen_values = true)]
    pub definitions: Vec<String>,
}

#[derive(Args)]
pub struct Sequence {
    /// The recurrence, as text, @FILE, or - for standard input
    #[arg(value_name = "REC", allow_hyphen_values = true)]
    pub text: String,
    /// The values a(0), a(1), and so on
    #[arg(long, value_name = "V,...", allow_hyphen_values = true)]
    pub init: Option<String>,
    #[command(flatten)]
    pub names: Names,
}

#[derive(Args)]
pub struct Series {
    /// Give the result as a Laurent series in this parameter
    #[arg(long, value_name = "NAME", requires = "through")]
    expand: Option<String>,
    /// The last power of the parameter
    #[arg(long, value_name = "K", value_parser = quantity::index, allow_hyphen_values = true, requires = "expand")]
    through: Option<i64>,
}

#[derive(Args)]
pub struct Detour {
    /// Swerve to this side of a singular point that a segment meets, or of a singular direction at an irregular end
    #[arg(long, value_name = "SIDE")]
    detour: Option<SideName>,
}

#[derive(Args)]
pub struct Picture {
    /// Draw the singular points, paths and steps in the plane, and the graph of any samples
    #[arg(long, value_name = "FILE.svg", allow_hyphen_values = true)]
    pub plot: Option<PathBuf>,
}

#[derive(Args)]
pub struct Work {
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub method: Method,
}

#[derive(Args)]
#[group(multiple = false)]
pub struct Target {
    /// A radius of at most 10^-D; counts may be written as 1e6
    #[arg(long, value_name = "D", value_parser = quantity::count, allow_hyphen_values = true)]
    digits: Option<u64>,
    /// A radius of at most 2^-P
    #[arg(long, value_name = "P", value_parser = quantity::count, allow_hyphen_values = true)]
    bits: Option<u64>,
    /// A radius of at most 10^-D of the value, or of a matrix's largest entry [default: 30]
    #[arg(long, value_name = "D", value_parser = quantity::count, allow_hyphen_values = true)]
    significant: Option<u64>,
}

#[derive(Args)]
pub struct Method {
    /// How each series is summed
    #[arg(long, value_name = "NAME", default_value = "auto")]
    algorithm: AlgorithmName,
    /// Keep finished work in this folder; the same job, run again, goes on from it
    #[arg(long, value_name = "DIR", allow_hyphen_values = true)]
    pub checkpoint: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SideName {
    Left,
    Right,
}

#[derive(Clone, Copy, ValueEnum)]
enum AlgorithmName {
    Auto,
    Direct,
    Exact,
    Truncated,
}

impl Cli {
    /// Reads the words of a command line, the program's name first.
    pub fn read(words: &[OsString]) -> Result<Self, clap::Error> {
        Self::try_parse_from(words).map_err(|error| match error.kind() {
            ErrorKind::UnknownArgument => Self::misplaced_option(words).unwrap_or(error),
            _ => error,
        })
    }

    /// Values may start with hyphens, so a misspelt option passes for one and the blame falls on a
    /// later word. Reading again, with `--` reserved for options, finds the real fault.
    fn misplaced_option(words: &[OsString]) -> Option<clap::Error> {
        let strict = |job: clap::Command| job.mut_args(|arg| arg.allow_hyphen_values(false));
        let words = words.iter().map(|word| match word.to_str() {
            Some(text) if text.starts_with('-') && !text.starts_with("--") => {
                format!(" {text}").into()
            }
            _ => word.clone(),
        });
        Self::command()
            .mut_subcommands(strict)
            .try_get_matches_from(words)
            .err()
    }
}

impl Series {
    /// The parameter and its last power.
    pub fn wanted(&self) -> Option<(&str, i64)> {
        self.expand.as_deref().zip(self.through)
    }
}

impl Detour {
    pub fn side(&self) -> Option<Side> {
        self.detour.map(|name| match name {
            SideName::Left => Side::Left,
            SideName::Right => Side::Right,
        })
    }
}

impl Target {
    pub fn accuracy(&self) -> Accuracy {
        (self.digits.map(Accuracy::Digits))
            .or(self.bits.map(Accuracy::Bits))
            .or(self.significant.map(Accuracy::Significant))
            .unwrap_or_default()
    }
}

impl Method {
    pub fn algorithm(&self) -> Algorithm {
        match self.algorithm {
            AlgorithmName::Auto => Algorithm::Auto,
            AlgorithmName::Direct => Algorithm::Direct,
            AlgorithmName::Exact => Algorithm::Exact,
            AlgorithmName::Truncated => Algorithm::Truncated,
        }
    }
}
