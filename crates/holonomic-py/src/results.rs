//! A job's result as dictionaries and lists, with the keys of the command's JSON.

use holonomic::{Complex, LocalSolution, Matrix, Monomial, SingularPoint};
use holonomic_cli::embedded::Finished;
use holonomic_cli::outcome::{Finding, Outcome};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::balls::ball;
use crate::errors::exception;
use crate::numbers::{exact, rational};
use crate::pool;

type Object<'py> = PyResult<Bound<'py, PyAny>>;
type Record<'py> = PyResult<Bound<'py, PyDict>>;

macro_rules! record {
    ($py:expr, $($key:ident: $value:expr),+ $(,)?) => {{
        let record = PyDict::new($py);
        $(record.set_item(stringify!($key), $value)?;)+
        Ok(record)
    }};
}

pub fn fields<'py>(py: Python<'py>, finished: &Finished) -> Record<'py> {
    let writer = Writer { py, finished };
    match &finished.report.outcome {
        Outcome::Value(value) => record!(py, value: writer.ball(value)?),
        Outcome::Series(name, terms) => {
            writer.series(name, terms, |value| record!(py, value: writer.ball(value)?))
        }
        Outcome::Term(term) if term.im().is_zero() => record!(py, exact: rational(py, term.re())?),
        Outcome::Term(term) => {
            let term = term.clone();
            record!(py, exact: pool::run(py, move || term.to_string())?)
        }
        Outcome::Recurrence(recurrence) => {
            let recurrence = recurrence.clone();
            record!(py, recurrence: pool::run(py, move || recurrence.to_string())?)
        }
        Outcome::InPlane(_, finding) => writer.finding(finding),
        _ => Err(unknown()),
    }
}

fn unknown() -> PyErr {
    exception("Error", "only the command gives this kind of result", None)
}

fn list<T, U>(items: &[T], convert: impl FnMut(&T) -> PyResult<U>) -> PyResult<Vec<U>> {
    items.iter().map(convert).collect()
}

struct Writer<'a, 'py> {
    py: Python<'py>,
    finished: &'a Finished,
}

impl<'py> Writer<'_, 'py> {
    fn finding(&self, finding: &Finding) -> Record<'py> {
        let py = self.py;
        match finding {
            Finding::Evaluation(evaluation) => record!(py,
                values: list(evaluation.components(), |value| self.ball(value))?,
                derivatives: list(evaluation.derivatives(), |value| self.ball(value))?,
            ),
            Finding::Samples(samples) => record!(py,
                samples: list(samples, |sample| record!(py,
                    point: exact(py, sample.point())?,
                    position: self.ball(sample.position())?,
                    value: sample.value().map(|value| self.ball(value)).transpose()?,
                ))?,
            ),
            Finding::Transition(matrix) => record!(py, matrix: self.matrix(matrix)?),
            Finding::Loops(loops) => record!(py,
                loops: list(loops, |own| record!(py,
                    singularity: self.placed(own.singularity(), None)?,
                    path: list(own.path(), |vertex| exact(py, vertex))?,
                    matrix: self.matrix(own.matrix())?,
                ))?,
            ),
            Finding::Stokes(matrices) => record!(py,
                stokes: list(matrices, |own| record!(py,
                    direction: self.ball(own.direction())?,
                    matrix: self.matrix(own.matrix())?,
                ))?,
            ),
            Finding::Points(points, infinity) => {
                let infinity: Record<'py> = record!(py,
                    kind: infinity.kind_name(),
                    monomials: list(&infinity.monomials, |monomial| self.monomial(monomial))?,
                );
                record!(py,
                    singular_points: list(points, |point| self.point(point))?,
                    infinity: infinity?,
                )
            }
            Finding::Basis(basis) => {
                record!(py, basis: list(basis, |solution| self.solution(solution))?)
            }
            Finding::Series(name, terms) => self.series(name, terms, |term| self.finding(term)),
            _ => Err(unknown()),
        }
    }

    fn series<T>(
        &self,
        name: &str,
        terms: &[(i64, T)],
        fields: impl Fn(&T) -> Record<'py>,
    ) -> Record<'py> {
        record!(self.py,
            parameter: name,
            series: list(terms, |(power, term)| Ok((*power, fields(term)?)))?,
        )
    }

    fn point(&self, point: &SingularPoint) -> Record<'py> {
        let py = self.py;
        record!(py,
            point: exact(py, point.point())?,
            position: self.ball(point.position())?,
            kind: point.kind().to_string(),
            exponents: list(point.exponents(), |exponent| record!(py,
                exact: exact(py, exponent.value())?,
                value: self.ball(exponent.ball())?,
                multiplicity: exponent.multiplicity(),
            ))?,
        )
    }

    fn solution(&self, solution: &LocalSolution) -> Record<'py> {
        let py = self.py;
        record!(py,
            monomial: self.monomial(solution.leading())?,
            terms: list(solution.terms(), |term| record!(py,
                monomial: self.monomial(term.monomial())?,
                coefficient: self.ball(term.coefficient())?,
                exact: term.exact().map(|number| exact(py, number)).transpose()?,
            ))?,
        )
    }

    fn monomial(&self, monomial: &Monomial) -> Record<'py> {
        record!(self.py,
            exponent: exact(self.py, monomial.exponent())?,
            log_power: monomial.log_power(),
            component: monomial.component(),
            exponential: list(monomial.exponential(), |(order, c)| {
                Ok((rational(self.py, &-order.clone())?, exact(self.py, c)?))
            })?,
        )
    }

    fn matrix(&self, matrix: &Matrix) -> PyResult<Vec<Vec<Bound<'py, PyAny>>>> {
        let places = Some(self.finished.places(matrix.entries()));
        let rows = matrix.entries().chunks(matrix.cols());
        rows.map(|row| list(row, |entry| self.placed(entry, places)))
            .collect()
    }

    fn ball(&self, value: &Complex) -> Object<'py> {
        self.placed(value, Some(self.finished.places([value])))
    }

    /// The two parts, and the decimal places to print.
    fn placed(&self, value: &Complex, places: Option<i64>) -> Object<'py> {
        let (re, im) = ball(self.py, value)?;
        Ok((re, im, places).into_pyobject(self.py)?.into_any())
    }
}
