//! Balls between Rust and Python, and the operations that Python's `Ball` offers.
//!
//! A real ball m·2^e ± r·2^f is the tuple `(m, e, r, f)`, where r = −1 stands for no bound.
//! A complex one is a pair of those.

use holonomic::{Accuracy, Complex, Mag, Matrix, Monitor, Options, Reader, Real};
use holonomic_cli::embedded;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::errors::raise;
use crate::numbers::{integer, integer_from};
use crate::pool;

type Parts<'py> = (Bound<'py, PyAny>, i64, Bound<'py, PyAny>, i64);
type Pair<'py> = (Parts<'py>, Parts<'py>);

fn real_from((mantissa, exponent, radius, scale): Parts<'_>) -> PyResult<Real> {
    let error = match integer_from(&radius)? {
        radius if radius.is_negative() => Mag::INFINITY,
        radius => Real::from_dyadic(radius, scale).abs_upper(),
    };
    Ok(Real::from_dyadic(integer_from(&mantissa)?, exponent).with_error(error))
}

fn ball_from((re, im): Pair<'_>) -> PyResult<Complex> {
    Ok(Complex::new(real_from(re)?, real_from(im)?))
}

fn real<'py>(py: Python<'py>, ball: &Real) -> PyResult<Parts<'py>> {
    let radius = match ball.is_finite() {
        true => Real::from(ball.rad()),
        false => Real::from(-1),
    };
    Ok((
        integer(py, ball.mantissa())?,
        ball.unit_exponent(),
        integer(py, radius.mantissa())?,
        radius.unit_exponent(),
    ))
}

pub fn ball<'py>(py: Python<'py>, ball: &Complex) -> PyResult<Pair<'py>> {
    Ok((real(py, ball.re())?, real(py, ball.im())?))
}

/// With at most so many decimal places, or else all that are meaningful.
#[pyfunction]
pub fn ball_text(py: Python<'_>, ball: Pair<'_>, places: Option<i64>) -> PyResult<String> {
    let (ball, places) = (ball_from(ball)?, places.unwrap_or(i64::MAX));
    pool::run(py, move || ball.to_decimal(places).to_string())
}

#[pyfunction]
pub fn balls_overlap(left: Pair<'_>, right: Pair<'_>) -> PyResult<bool> {
    Ok(ball_from(left)?.overlaps(&ball_from(right)?))
}

#[pyfunction]
pub fn ball_contains(outer: Pair<'_>, inner: Pair<'_>) -> PyResult<bool> {
    Ok(ball_from(outer)?.contains(&ball_from(inner)?))
}

#[pyfunction]
pub fn ball_operation<'py>(
    py: Python<'py>,
    sign: char,
    left: Pair<'_>,
    right: Pair<'_>,
    prec: u64,
) -> PyResult<Pair<'py>> {
    let operation = match sign {
        '+' => Complex::add,
        '-' => Complex::sub,
        '*' => Complex::mul,
        '/' => Complex::div,
        _ => return Err(PyValueError::new_err("no such operation")),
    };
    let (left, right) = (ball_from(left)?, ball_from(right)?);
    ball(py, &pool::run(py, move || operation(&left, &right, prec))?)
}

/// The entries of the product. All three matrices are square, and go row by row.
#[pyfunction]
pub fn matrix_product<'py>(
    py: Python<'py>,
    left: Vec<Pair<'_>>,
    right: Vec<Pair<'_>>,
    prec: u64,
) -> PyResult<Bound<'py, PyTuple>> {
    let size = left.len().isqrt();
    let square = |entries: Vec<Pair<'_>>| {
        if entries.len() != size * size {
            return Err(PyValueError::new_err("the matrices differ in size"));
        }
        let entries: PyResult<_> = entries.into_iter().map(ball_from).collect();
        Ok(Matrix::from_entries(size, size, entries?))
    };
    let (left, right) = (square(left)?, square(right)?);
    let product = pool::run(py, move || left.mul(&right, prec))?;
    let entries = product.entries().iter().map(|entry| ball(py, entry));
    PyTuple::new(py, entries.collect::<PyResult<Vec<_>>>()?)
}

/// A ball around the number that a formula stands for, with so many significant digits.
#[pyfunction]
pub fn enclose(py: Python<'_>, text: String, digits: u64) -> PyResult<Pair<'_>> {
    let monitor = Monitor::default();
    let options = Options::from(Accuracy::Significant(digits));
    let options = options.monitor(monitor.clone());
    let work = move || {
        let number = embedded::parse("number", &text, &[], Reader::number)?;
        Ok(number.eval(options)?.into_value())
    };
    let done = pool::run(py, work).inspect_err(|_| monitor.cancel())?;
    ball(py, &done.map_err(raise)?)
}
