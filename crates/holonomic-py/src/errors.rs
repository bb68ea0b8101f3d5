//! Failures as the exceptions of `holonomic._errors`.

use holonomic::ErrorKind;
use holonomic_cli::failure::{Cause, Failure};
use pyo3::prelude::*;

pub fn raise(failure: Failure) -> PyErr {
    let source = failure.source.as_ref();
    let class = match (failure.cause, source.map(holonomic::Error::kind)) {
        (Cause::WrongInput, _) => "InputError",
        (Cause::Limit, _) => "LimitError",
        (_, Some(ErrorKind::SingularPath)) => "SingularPathError",
        (_, Some(ErrorKind::IrregularPoint)) => "IrregularPointError",
        (_, Some(ErrorKind::Divergent)) => "DivergenceError",
        (_, Some(ErrorKind::Undetermined)) => "UndeterminedError",
        (_, Some(ErrorKind::Undecided)) => "UndecidedError",
        (_, Some(ErrorKind::NoExpansion)) => "NoExpansionError",
        _ => "NoAnswerError",
    };
    let span = source.and_then(holonomic::Error::span);
    exception(class, &failure.message, span.map(|at| (at.start, at.end)))
}

pub fn exception(class: &str, message: &str, span: Option<(usize, usize)>) -> PyErr {
    Python::attach(|py| {
        let error = py
            .import("holonomic._errors")?
            .call_method1(class, (message,))?;
        error.setattr("_span", span)?;
        Ok(PyErr::from_value(error))
    })
    .unwrap_or_else(|fault: PyErr| fault)
}
