"""Sage's numbers, polynomials and expressions, and ore_algebra's operators, as text."""

import contextlib
import importlib
import operator
from collections.abc import Callable
from typing import Any

from . import _literals
from ._errors import Error, InputTypeError

_CONSTANTS = {"golden_ratio": "(1 + sqrt(5))/2", "log2": "log(2)", "I": "i"}


def ball_field(prec: int, is_real: bool = False) -> Any:
    # The parts of passagemath work only once one of these modules has set them up.
    with contextlib.suppress(ImportError):
        importlib.import_module("sage.all__sagemath_modules")
    try:
        from sage.rings.complex_arb import ComplexBallField
        from sage.rings.real_arb import RealBallField
    except ImportError as error:
        raise Error(
            "this needs Sage; with pip, install passagemath-flint and passagemath-modules"
        ) from error
    return (RealBallField if is_real else ComplexBallField)(prec)


def is_operator(value: Any) -> bool:
    """Operators are told by their methods, since ore_algebra cannot be assumed."""
    return all(hasattr(value, name) for name in ("list", "order")) and not _is_sage_element(value)


def _is_sage_element(value: Any) -> bool:
    return str(type(value).__module__).startswith("sage.")


def operator_text(dop: Any, coefficient_text: Callable[[Any], str]) -> str:
    coefficients = dop.list()
    variable = _variable(dop, coefficients)
    terms = [coefficient_text(c) for c in coefficients]
    return _literals.polynomial(terms, _generator(dop, variable))


def _variable(dop: Any, coefficients: list[Any]) -> str:
    if hasattr(dop, "base_ring"):
        return str(dop.base_ring().gen())
    rings = (c.parent() for c in coefficients if hasattr(c, "denominator") and hasattr(c, "parent"))
    return next((str(ring.gen()) for ring in rings if ring.gen() != 1), "x")


def _generator(dop: Any, variable: str) -> str:
    algebra = dop.parent() if hasattr(dop, "parent") else None
    if not hasattr(algebra, "is_D"):
        return f"D{variable}"
    for kind in "DTS":
        if getattr(algebra, f"is_{kind}")() is not False:
            return f"{kind}{variable}"
    raise InputTypeError("the operator must be in d/dx, in x*d/dx or in the shift")


def formula(value: Any) -> str:
    """The types are told by name, since any part of Sage may be missing."""
    for own in type(value).__mro__:
        if own.__name__ in _WRITERS:
            return _WRITERS[own.__name__](value)
    raise InputTypeError(f"cannot read a {type(value).__name__} of Sage as a number")


def _float(value: Any) -> str:
    if value.is_NaN():
        raise _literals.not_finite(value)
    if value.is_infinity():
        return "inf" if value > 0 else "-inf"
    return _literals.dyadic(*_dyadic(value))


def _dyadic(value: Any) -> tuple[int, int]:
    if not value:
        return 0, 0
    sign, mantissa, exponent = map(int, value.sign_mantissa_exponent())
    return sign * mantissa, exponent


def _ball(value: Any) -> str:
    if not value.is_finite():
        raise _literals.not_finite(value)
    return _literals.ball_formula((*_dyadic(value.mid()), *_dyadic(value.rad())))


def _interval(value: Any) -> str:
    return _ball(ball_field(value.prec() + 2, is_real=True)(value))


def _complex(value: Any) -> str:
    return _literals.gaussian(formula(value.real()), formula(value.imag()))


def _algebraic(value: Any) -> str:
    from sage.rings.complex_interval_field import ComplexIntervalField

    minimal = value.minpoly()
    coefficients = [int(c) for c in (minimal * minimal.denominator()).list()]
    if len(coefficients) == 2:
        return _literals.ratio(-coefficients[0], coefficients[1])
    if len(coefficients) == 3:
        # The roots are (-b +- sqrt(d))/2a with a > 0. The greater has the plus sign.
        c, b, a = coefficients
        offset = 2 * a * value + b
        side = offset.real() if b * b > 4 * a * c else offset.imag()
        half = 1 if b % 2 else 2
        parts = -b // half, (b * b - 4 * a * c) // half**2, 2 * a // half
        b_text, d_text, a_text = map(_literals.integer, parts)
        return f"({b_text} {'+' if side > 0 else '-'} sqrt({d_text}))/{a_text}"

    def approximate(bits: int) -> str:
        # By Cauchy's bound, a root is less than twice the largest coefficient.
        prec = bits + max(map(abs, coefficients)).bit_length() + 8
        return _complex(value.interval(ComplexIntervalField(prec)).center())

    return _literals.root(coefficients, approximate)


def _field_element(value: Any) -> str:
    from sage.rings.qqbar import QQbar

    field = value.parent()
    coordinates = value.list()
    if not any(coordinates[1:]):
        return formula(coordinates[0])
    if not QQbar.has_coerce_map_from(field) and field.coerce_embedding() is None:
        raise InputTypeError(f"{field} has no embedding into the complex numbers")
    return _literals.polynomial(list(map(formula, coordinates)), f"({_generator_text(field)})")


_GENERATORS: dict[int, tuple[Any, str]] = {}


def _generator_text(field: Any) -> str:
    from sage.rings.qqbar import QQbar

    # An operator's coefficients share their field, so the last one is remembered.
    known = _GENERATORS.get(id(field))
    if known is None:
        known = field, _algebraic(QQbar(field.gen()))
        _GENERATORS.clear()
        _GENERATORS[id(field)] = known
    return known[1]


def _polynomial(value: Any) -> str:
    return _literals.polynomial(list(map(formula, value.list())), str(value.parent().gen()))


def _multivariate(value: Any) -> str:
    return " + ".join(f"({formula(c)})*{monomial}" for c, monomial in value) or "0"


def _fraction(value: Any) -> str:
    return f"({formula(value.numerator())})/({formula(value.denominator())})"


def _expression(value: Any) -> str:
    from sage.symbolic.operators import add_vararg, mul_vararg

    head = value.operator()
    if head is None:
        if value.is_numeric():
            inner = value.pyobject()
            return formula(inner) if _is_sage_element(inner) else _python_number(inner)
        return _CONSTANTS.get(str(value), str(value))
    operands = [_expression(operand) for operand in value.operands()]
    signs = {add_vararg: " + ", mul_vararg: "*", operator.pow: "^", operator.eq: " = "}
    if hasattr(head, "parameter_set"):
        return f"{head.function()}{chr(39) * len(head.parameter_set())}({', '.join(operands)})"
    if head in signs:
        return signs[head].join(f"({operand})" for operand in operands)
    return f"{head}({', '.join(operands)})"


def _python_number(value: complex) -> str:
    parts = (_literals.ratio(*part.as_integer_ratio()) for part in (value.real, value.imag))
    return _literals.gaussian(*parts)


_WRITERS: dict[str, Callable[[Any], str]] = {
    "Integer": lambda value: _literals.integer(int(value)),
    "Rational": lambda value: _literals.ratio(int(value.numerator()), int(value.denominator())),
    "RealNumber": _float,
    "RealDoubleElement": _float,
    "RealBall": _ball,
    "RealIntervalFieldElement": _interval,
    "ComplexNumber": _complex,
    "ComplexDoubleElement": _complex,
    "ComplexBall": _complex,
    "ComplexIntervalFieldElement": _complex,
    "AlgebraicNumber_base": _algebraic,
    "NumberFieldElement": _field_element,
    "Polynomial": _polynomial,
    "MPolynomial": _multivariate,
    "FractionFieldElement": _fraction,
    "Expression": _expression,
    "PlusInfinity": lambda _: "inf",
    "MinusInfinity": lambda _: "-inf",
}
