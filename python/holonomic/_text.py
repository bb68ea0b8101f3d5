"""Python's objects, and those of other packages, as text in the notation.

No package is imported here: an object of one can only be met once the caller has imported it.
"""

import decimal
import math
import numbers
import operator
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _from_sage, _literals, _native
from ._errors import InputError, InputTypeError

_MPMATH_CONSTANTS = {
    "pi": "pi",
    "e = exp(1)": "e",
    "Euler's constant": "euler_gamma",
    "Catalan's constant": "catalan",
}


def _package(value: object) -> str:
    # SymPy's functions, such as y(x), are of classes without a module of their own.
    modules = (str(own.__module__).partition(".")[0] for own in type(value).__mro__)
    return next((name for name in modules if name in ("sympy", "sage", "flint", "mpmath")), "")


def unicode(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError as error:
        raise InputError(f"the text is not Unicode: {error}") from None
    return text


def _plain(text: str) -> str:
    """Only a path names a file: the command's `@FILE` and `-` are kept as text."""
    return f" {text}" if unicode(text).startswith("@") or text == "-" else text


def _file(path: os.PathLike[str]) -> str:
    try:
        return _plain(_native.decode(Path(path).read_bytes()))
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from error


def number_text(value: Any) -> str:
    """A number or a formula. A float stands for its exact value."""
    if isinstance(value, str):
        return _plain(value)
    if isinstance(value, os.PathLike):
        return _file(value)
    if hasattr(value, "_holonomic_text_"):
        return str(value._holonomic_text_())
    match _package(value):
        case "sympy":
            from ._from_sympy import formula

            return formula(value)
        case "sage":
            return _from_sage.formula(value)
        case "flint":
            return _flint_number(value)
        case "mpmath":
            return _mpmath_number(value)
    return _python_number(value)


def _python_number(value: Any) -> str:
    if isinstance(value, numbers.Rational):
        return _literals.ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, decimal.Decimal) and value.is_finite():
        return str(value)
    if hasattr(value, "as_integer_ratio"):
        try:
            numerator, denominator = value.as_integer_ratio()
        except (OverflowError, ValueError):
            return _infinity(float(value))
        return _literals.ratio(int(numerator), int(denominator))
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return _literals.gaussian(_python_number(value.real), _python_number(value.imag))
    if getattr(value, "shape", None) == () and hasattr(value, "flat"):
        return number_text(value.item())
    raise InputTypeError(f"cannot read a {type(value).__name__} as a number")


def _infinity(value: float) -> str:
    if math.isnan(value):
        raise _literals.not_finite(value)
    return "inf" if value > 0 else "-inf"


def _flint_number(value: Any) -> str:
    def parts(ball: Any) -> _literals.Parts:
        if not ball.is_finite():
            raise _literals.not_finite(value)
        (mantissa, exponent), (radius, scale) = ball.mid().man_exp(), ball.rad().man_exp()
        return int(mantissa), int(exponent), int(radius), int(scale)

    match type(value).__name__:
        case "fmpz":
            return _literals.integer(operator.index(value))
        case "fmpq":
            return _literals.ratio(int(value.p), int(value.q))
        case "arf" if value.is_finite():
            return _literals.dyadic(*map(int, value.man_exp()))
        case "arb":
            return _literals.ball_formula(parts(value))
        case "acb":
            return _literals.ball_formula(parts(value.real), parts(value.imag))
    raise InputTypeError(f"cannot read this {type(value).__name__} as a number")


def _mpmath_number(value: Any) -> str:
    def real(raw: tuple[int, int, int, int]) -> str:
        negative, mantissa, exponent, _ = raw
        if not mantissa and exponent:
            return _infinity(float(abs(value)) * (-1 if negative else 1))
        return _literals.dyadic(int(-mantissa if negative else mantissa), int(exponent))

    def interval(ends: tuple[Any, Any]) -> str:
        low, high = map(real, ends)
        return low if low == high else f"{low} + ({high} - ({low}))*[0.5 +/- 0.5]"

    if getattr(value, "name", None) in _MPMATH_CONSTANTS:
        return _MPMATH_CONSTANTS[value.name]
    if hasattr(value, "_mpi_"):
        return interval(value._mpi_)
    if hasattr(value, "_mpci_"):
        return _literals.gaussian(*map(interval, value._mpci_))
    if hasattr(value, "_mpf_"):
        return real(value._mpf_)
    if hasattr(value, "_mpc_"):
        return _literals.gaussian(*map(real, value._mpc_))
    raise InputTypeError(f"cannot read a {type(value).__name__} as a number")


def _joined(texts: Iterable[str]) -> str:
    # A comment would hide the rest of its line.
    return ", ".join(text + "\n" * ("#" in text) for text in texts)


def _is_list(value: Any) -> bool:
    # Sage's numbers and symbolic expressions can be iterated too.
    if _package(value) == "sage":
        return hasattr(value, "is_dense")
    if isinstance(value, str | bytes) or getattr(value, "shape", None) == ():
        return False
    return isinstance(value, Iterable) or (_package(value) == "sympy" and hasattr(value, "shape"))


def list_text(values: Any) -> str:
    """A list of numbers or formulas, or a single one."""
    if isinstance(values, set | frozenset | Mapping):
        raise InputTypeError(f"a list is needed here, not a {type(values).__name__}")
    return _joined(map(number_text, values)) if _is_list(values) else number_text(values)


def definitions(names: Any) -> dict[str, str]:
    """The formula for each name of a `let` keyword."""
    if not isinstance(names, Mapping):
        raise InputTypeError('let= takes a dictionary, such as {"d": "4 - 2*eps"}')
    return {str(name): number_text(value) for name, value in names.items()}


def problem_text(problem: Any) -> str:
    """An equation, an operator or a matrix, or a list of one and its conditions."""
    if isinstance(problem, Mapping):
        return _joined(f"{number_text(at)} = {number_text(value)}" for at, value in problem.items())
    if _from_sage.is_operator(problem):
        return _from_sage.operator_text(problem, number_text)
    if hasattr(problem, "tolist") and len(getattr(problem, "shape", ())) == 2:
        problem = problem.tolist()
    elif _package(problem) == "sage" and hasattr(problem, "rows"):
        problem = [list(row) for row in problem.rows()]
    if not isinstance(problem, list | tuple):
        if isinstance(problem, str | os.PathLike) or _package(problem) in ("sympy", "sage"):
            return number_text(problem)
        raise InputTypeError(f"cannot read a {type(problem).__name__} as an equation")
    if problem and all(isinstance(row, list | tuple) for row in problem):
        return f"[{_joined(f'[{list_text(row)}]' for row in problem)}]"
    return _joined(map(problem_text, problem))
