//! Exact numbers between Rust and Python. Integers cross as their bytes, in linear time.

use holonomic::{Integer, Number, Rational};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt};
use rug::integer::Order;

use crate::pool;

pub fn integer_from(value: &Bound<'_, PyAny>) -> PyResult<Integer> {
    let size = value.abs()?;
    let bits: usize = size.call_method0("bit_length")?.extract()?;
    let bytes = size.call_method1("to_bytes", (bits.div_ceil(8), "little"))?;
    let size = Integer::from_digits(bytes.extract::<&[u8]>()?, Order::Lsf);
    Ok(if value.lt(0)? { -size } else { size })
}

pub fn integer<'py>(py: Python<'py>, value: &Integer) -> PyResult<Bound<'py, PyAny>> {
    if let Some(short) = value.to_i64() {
        return Ok(PyInt::new(py, short).into_any());
    }
    let bytes = PyBytes::new_with(py, value.significant_digits::<u8>(), |bytes| {
        value.write_digits(bytes, Order::Lsf);
        Ok(())
    })?;
    let size = (py.get_type::<PyInt>()).call_method1("from_bytes", (bytes, "little"))?;
    if value.is_negative() {
        size.neg()
    } else {
        Ok(size)
    }
}

/// The numerator and the denominator.
pub fn rational<'py>(py: Python<'py>, value: &Rational) -> PyResult<Bound<'py, PyAny>> {
    let parts = (integer(py, value.numer())?, integer(py, value.denom())?);
    Ok(parts.into_pyobject(py)?.into_any())
}

/// A [`rational`], or else the formula as text.
pub fn exact<'py>(py: Python<'py>, number: &Number) -> PyResult<Bound<'py, PyAny>> {
    match number.as_rationals() {
        Some((re, im)) if im.is_zero() => rational(py, re),
        _ => {
            let number = number.clone();
            let text = pool::run(py, move || number.to_string())?;
            Ok(text.into_pyobject(py)?.into_any())
        }
    }
}

/// The decimal digits, in softly linear time. Python's `str` is quadratic, and has a limit.
#[pyfunction]
pub fn integer_text(value: &Bound<'_, PyAny>) -> PyResult<String> {
    let integer = integer_from(value)?;
    pool::run(value.py(), move || bigmul::to_decimal(&integer))
}
