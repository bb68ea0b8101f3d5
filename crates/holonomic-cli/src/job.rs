//! From a command's arguments to its call into the library.

use std::path::Path;

use holonomic::{
    Accuracy, Answer, Checkpoint, Constant, Equation, Expanded, Monitor, Number, Options,
    PointKind, Reader, Recurrence, Stats,
};
use rug::Integer;

use crate::args::{self, Detour, EquationText, Job, Method, Picture, Sequence, Series, Work};
use crate::failure::{Failure, Result};
use crate::input::Inputs;
use crate::outcome::{Finding, Infinity, Outcome, Report, Setting};
use crate::plot;

const DEFAULT_TERMS: usize = 4;

/// A job whose input has been read.
pub struct Task<'a> {
    /// Remarks on how the input was read, which should not wait for the result.
    pub notes: Vec<String>,
    pub accuracy: Accuracy,
    pub picture: Option<&'a Path>,
    pub compute: Box<dyn FnOnce() -> Result<Report> + 'a>,
}

impl<'a> Task<'a> {
    fn new(accuracy: Accuracy, compute: impl FnOnce() -> Result<Report> + 'a) -> Self {
        Self {
            notes: Vec::new(),
            accuracy,
            picture: None,
            compute: Box::new(compute),
        }
    }

    fn in_plane<T: 'a>(
        setting: Setting,
        accuracy: Accuracy,
        picture: &'a Picture,
        finding: impl FnOnce(T) -> Finding + 'a,
        compute: impl FnOnce(&Equation, &[Number]) -> holonomic::Result<Answer<T>> + 'a,
    ) -> Result<Self> {
        let picture = picture.plot.as_deref();
        picture.map(plot::check_destination).transpose()?;
        Ok(Self {
            notes: setting.equation.notes().to_vec(),
            picture,
            ..Self::new(accuracy, move || {
                let answer = compute(&setting.equation, &setting.path)?;
                let outcome = |value| Outcome::InPlane(Box::new(setting), finding(value));
                Ok(Report::new(answer, outcome))
            })
        })
    }
}

/// The last power that is wanted, and what makes a finding of the terms. Without `--expand` the
/// library gives one term.
fn by_powers<T>(
    series: &Series,
    finding: fn(T) -> Finding,
) -> (i64, impl FnOnce(Expanded<T>) -> Finding) {
    let wanted = series.wanted();
    let findings = move |expanded: Expanded<T>| {
        let mut terms: Vec<_> = expanded
            .into_terms()
            .map(|(power, term)| (power, finding(term)))
            .collect();
        match wanted {
            Some((name, _)) => Finding::Series(name.to_owned(), terms),
            None => terms.swap_remove(0).1,
        }
    };
    (wanted.map_or(0, |(_, through)| through), findings)
}

pub fn prepare<'a>(job: &'a Job, inputs: &Inputs, monitor: &Monitor) -> Result<Task<'a>> {
    let maker = Maker { inputs, monitor };
    match job {
        Job::Eval(job) => maker.eval(job),
        Job::Transition(job) => maker.transition(job),
        Job::Monodromy(job) => maker.monodromy(job),
        Job::Stokes(job) => maker.stokes(job),
        Job::Local(job) => maker.local(job),
        Job::Recurrence(text) => maker.recurrence(text),
        Job::Term(job) => maker.term(job),
        Job::Sum(job) => maker.sum(job),
        Job::Const(job) => maker.constant(job),
    }
}

struct Maker<'a> {
    inputs: &'a Inputs,
    monitor: &'a Monitor,
}

impl Maker<'_> {
    fn eval<'a>(&self, job: &'a args::Eval) -> Result<Task<'a>> {
        self.name_parameter(&job.series)?;
        let mut equation = self.equation(&job.equation)?;
        if let Some(init) = &job.init {
            equation = self.inputs.parse("--init", init, |reader, text| {
                reader.coordinates(equation, text)
            })?;
        }
        if let Some(like) = &job.like {
            equation = self
                .inputs
                .parse("--like", like, |reader, text| reader.like(equation, text))?;
        }
        let path = match &job.at {
            Some(at) => vec![equation.start(), self.number("--at", at)?],
            None => self.numbers("--path", job.path.as_deref().unwrap_or_default())?,
        };
        let (accuracy, options) = self.work(&job.work)?;
        let options = with_detour(options, &job.detour)
            .regularized(job.regularized)
            .derivatives(job.derivatives.unwrap_or(0));
        let (setting, picture) = (Setting { equation, path }, &job.picture);
        match job.samples {
            Some(count) => {
                let (last, finding) = by_powers(&job.series, Finding::Samples);
                Task::in_plane(setting, accuracy, picture, finding, move |eq, path| {
                    eq.expand(last).samples(path, count, options)
                })
            }
            None => {
                let (last, finding) = by_powers(&job.series, Finding::Evaluation);
                Task::in_plane(setting, accuracy, picture, finding, move |eq, path| {
                    eq.expand(last).eval_along(path, options)
                })
            }
        }
    }

    fn transition<'a>(&self, job: &'a args::Transition) -> Result<Task<'a>> {
        self.name_parameter(&job.series)?;
        let setting = Setting {
            equation: self.equation(&job.equation)?,
            path: self.numbers("--path", &job.path)?,
        };
        let (accuracy, options) = self.work(&job.work)?;
        let options = with_detour(options, &job.detour);
        let (last, finding) = by_powers(&job.series, Finding::Transition);
        let compute = move |equation: &Equation, path: &[Number]| {
            equation.expand(last).transition(path, options)
        };
        Task::in_plane(setting, accuracy, &job.picture, finding, compute)
    }

    fn monodromy<'a>(&self, job: &'a args::Monodromy) -> Result<Task<'a>> {
        self.name_parameter(&job.series)?;
        let setting = Setting {
            equation: self.equation(&job.equation)?,
            path: vec![self.number("--base", &job.base)?],
        };
        let (accuracy, options) = self.work(&job.work)?;
        let (last, finding) = by_powers(&job.series, Finding::Loops);
        let compute = move |equation: &Equation, base: &[Number]| {
            equation.expand(last).monodromy(base[0].clone(), options)
        };
        Task::in_plane(setting, accuracy, &job.picture, finding, compute)
    }

    fn stokes<'a>(&self, job: &'a args::Stokes) -> Result<Task<'a>> {
        let setting = Setting {
            equation: self.equation(&job.equation)?,
            path: vec![self.number("--at", &job.at)?],
        };
        let (accuracy, options) = self.work(&job.work)?;
        let compute = move |equation: &Equation, at: &[Number]| equation.stokes(&at[0], options);
        Task::in_plane(setting, accuracy, &job.picture, Finding::Stokes, compute)
    }

    fn local<'a>(&self, job: &'a args::Local) -> Result<Task<'a>> {
        let equation = self.equation(&job.equation)?;
        let points = job.at.iter().map(|at| self.number("--at", at));
        let path = points.collect::<Result<_>>()?;
        let (accuracy, terms) = (job.target.accuracy(), job.terms.unwrap_or(DEFAULT_TERMS));
        let options = self.options(accuracy);
        let (setting, picture) = (Setting { equation, path }, &job.picture);
        match job.at {
            Some(_) => Task::in_plane(setting, accuracy, picture, Finding::Basis, move |eq, at| {
                eq.local_basis(&at[0], terms, options)
            }),
            None => {
                let (equation, own) = (setting.equation.clone(), options.clone());
                let finding = move |points| Finding::Points(points, at_infinity(&equation, own));
                Task::in_plane(setting, accuracy, picture, finding, |eq, _| {
                    eq.singular_points(options)
                })
            }
        }
    }

    fn recurrence(&self, text: &EquationText) -> Result<Task<'static>> {
        let equation = self.equation(text)?;
        Ok(Task {
            notes: equation.notes().to_vec(),
            ..Task::new(Accuracy::default(), move || {
                let recurrence = equation.recurrence()?;
                Ok(Report {
                    notes: recurrence.notes().to_vec(),
                    outcome: Outcome::Recurrence(Box::new(recurrence)),
                    stats: Stats::default(),
                })
            })
        })
    }

    fn term<'a>(&self, job: &'a args::Term) -> Result<Task<'a>> {
        let recurrence = self.sequence(&job.sequence)?;
        let modulus = job
            .modulus
            .as_ref()
            .map(|text| self.modulus(text))
            .transpose()?;
        let options = self.method(Accuracy::default(), &job.method)?;
        Ok(Task::new(Accuracy::default(), move || {
            let term = match modulus {
                Some(modulus) => recurrence.term_mod(job.index, &modulus, options),
                None => recurrence.term(job.index, options),
            };
            Ok(Report::new(term?, Outcome::Term))
        }))
    }

    fn sum<'a>(&self, job: &'a args::Sum) -> Result<Task<'a>> {
        self.name_parameter(&job.series)?;
        let recurrence = self.sequence(&job.sequence)?;
        let (accuracy, options) = self.work(&job.work)?;
        Ok(Task::new(accuracy, move || {
            Ok(match job.series.wanted() {
                None => Report::new(recurrence.sum(options)?, Outcome::Value),
                Some((name, through)) => {
                    Report::new(recurrence.expand_sum(through, options)?, |series| {
                        Outcome::Series(name.to_owned(), series.into_terms().collect())
                    })
                }
            })
        }))
    }

    fn constant(&self, job: &args::Const) -> Result<Task<'static>> {
        let constant: Constant = self
            .inputs
            .parse("constant", &job.name, |_, text| text.parse())?;
        let (accuracy, options) = self.work(&job.work)?;
        let compute = move || Ok(Report::new(constant.eval(options)?, Outcome::Value));
        Ok(Task::new(accuracy, compute))
    }

    fn options(&self, accuracy: Accuracy) -> Options {
        self.inputs
            .limited(Options::from(accuracy).monitor(self.monitor.clone()))
    }

    fn method(&self, accuracy: Accuracy, method: &Method) -> Result<Options> {
        let mut options = self.options(accuracy).algorithm(method.algorithm());
        if let Some(tasks) = &self.inputs.executor {
            options = options.executor(tasks.clone());
        }
        if let Some(tell) = self.inputs.warnings {
            options = options.warnings(tell);
        }
        Ok(match &method.checkpoint {
            Some(folder) => options.checkpoint(Checkpoint::open(folder)?),
            None => options,
        })
    }

    fn work(&self, work: &Work) -> Result<(Accuracy, Options)> {
        let accuracy = work.target.accuracy();
        Ok((accuracy, self.method(accuracy, &work.method)?))
    }

    fn name_parameter(&self, series: &Series) -> Result<()> {
        series
            .wanted()
            .map_or(Ok(()), |(name, _)| self.inputs.name_parameter(name))
    }

    fn equation(&self, equation: &EquationText) -> Result<Equation> {
        self.inputs.define(&equation.names.definitions)?;
        self.inputs
            .parse("equation", &equation.text, Reader::equation)
    }

    fn sequence(&self, sequence: &Sequence) -> Result<Recurrence> {
        self.inputs.define(&sequence.names.definitions)?;
        let recurrence = self
            .inputs
            .parse("recurrence", &sequence.text, Reader::recurrence)?;
        Ok(match &sequence.init {
            Some(init) => self.inputs.parse("--init", init, |reader, text| {
                reader.initial_values(recurrence, text)
            })?,
            None => recurrence,
        })
    }

    fn number(&self, name: &str, text: &str) -> Result<Number> {
        self.inputs.parse(name, text, Reader::number)
    }

    fn numbers(&self, name: &str, text: &str) -> Result<Vec<Number>> {
        self.inputs.parse(name, text, Reader::numbers)
    }

    fn modulus(&self, text: &str) -> Result<Integer> {
        let digits = self.number("--modulus", text)?.to_string();
        bigmul::from_decimal(&digits)
            .ok_or_else(|| Failure::wrong_input("--modulus must be a positive whole number"))
    }
}

/// The finite points are worth listing even if infinity cannot be analysed.
fn at_infinity(equation: &Equation, options: Options) -> Infinity {
    let kind = equation
        .kind_at_infinity(options)
        .map_or(Some(PointKind::Unclassified), Answer::into_value);
    let monomials = || equation.monomials(&Number::infinity(1.into())?);
    Infinity {
        kind,
        monomials: match kind {
            None | Some(PointKind::Unclassified) => Vec::new(),
            _ => monomials().unwrap_or_default(),
        },
    }
}

fn with_detour(options: Options, detour: &Detour) -> Options {
    match detour.side() {
        Some(side) => options.detour(side),
        None => options,
    }
}
