"""Stand-ins for the numerical calls of ore_algebra, with their arguments and Sage's balls.

Where a program calls ``dop.numerical_transition_matrix(path, eps)``, write
``numerical_transition_matrix(dop, path, eps)``. The conventions are the same, so the results agree
entry by entry. Here `eps` is a guarantee: with exact inputs, no radius is greater.

``assume_analytic`` has its effect, and so do ``threads``, ``max_memory``, ``progress``, ``stats``,
``checkpoint`` and ``executor``, which `holonomic.Equation` describes.
Keywords that tune ore_algebra, such as ``bounds_prec``, are accepted and ignored.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from . import _literals
from ._balls import Ball, Matrix
from ._errors import Error, InputError, InputTypeError
from ._from_sage import ball_field, is_operator
from ._problems import Equation
from ._text import number_text

__all__ = ["monodromy_matrices", "numerical_solution", "numerical_transition_matrix"]

_OWN_KEYWORDS = {"checkpoint", "executor", "max_memory", "progress", "stats", "threads"}
_TUNING_KEYWORDS = {
    "algorithm",
    "apply_dop",
    "binsplit_thr",
    "bit_burst_thr",
    "bounds_prec",
    "deform",
    "force_algorithm",
    "recorder",
    "simple_approx_thr",
    "squash_intervals",
    "two_point_mode",
}
# Rounding into Sage's field, and sums of a few balls, stay within eps.
_SPARE_BITS = 4


def numerical_solution(
    dop: Any, ini: Any, path: Any, eps: Any = 1e-16, post_transform: Any = None, **keywords: Any
) -> Any:
    """The value at the end of `path` of the solution with the coordinates `ini` at its start.

    `post_transform` is an operator that is applied to the solution first. If some vertices are
    written in lists, as ``[z]``, the result is a list of pairs of those points and their values.
    """
    equation, bits, options = _equation(dop), _bits(eps), _options(keywords)
    ini = list(ini.list() if hasattr(ini, "nrows") else ini)
    if len(ini) != (equation.order if equation else 0):
        raise InputError(f"incorrect initial values: {ini}")
    weights = _weights(dop, post_transform)

    def value(vertices: list[Any]) -> Any:
        if equation is None:
            return ball_field(bits, is_real=True).zero()
        factors = _values(weights, vertices[-1], bits)
        # What the factors magnify is computed more finely.
        finer = bits + _size_bits(factors) + len(factors).bit_length()
        init = [_initial_value(given, finer) for given in ini]
        end = equation.eval(
            path=vertices, init=init, derivatives=len(weights) - 1, bits=finer, **options
        )
        jets = [end.values[0], *end.derivatives]
        factors = _values(weights, vertices[-1], finer + _size_bits(jets))
        field = _field([*jets, *factors], finer + _size_bits(factors), _is_real(dop, vertices, ini))
        terms = zip(jets, factors, strict=True)
        return sum((jet.to_sage(field) * factor.to_sage(field) for jet, factor in terms), field(0))

    return _along(path, value)


def numerical_transition_matrix(dop: Any, path: Any, eps: Any = 1e-16, **keywords: Any) -> Any:
    """The matrix from coordinates at the start of `path` to coordinates at its end.

    If some vertices are written in lists, as ``[z]``, the result is a list of pairs of those points
    and the matrices up to them.
    """
    equation, bits, options = _equation(dop), _bits(eps), _options(keywords)

    def value(vertices: list[Any]) -> Any:
        if equation is None:
            return Matrix(()).to_sage(ball_field(bits, is_real=True))
        found = equation.transition(vertices, bits=bits, **options)
        return found.to_sage(_field(found._entries(), bits, _is_real(dop, vertices)))

    return _along(path, value)


def monodromy_matrices(
    dop: Any, base: Any, eps: Any = 1e-16, sing: Iterable[Any] | None = None, **keywords: Any
) -> list[Any]:
    """The matrices of positive loops from `base` around the singular points, or those in `sing`.

    They come in the order of travel. An apparent singular point has its loop too.
    """
    equation, bits, options = _equation(dop), _bits(eps), _options(keywords)
    options.pop("detour", None)
    if equation is None:
        return []
    loops = list(equation.monodromy(base, bits=bits, **options))
    if sing is not None:
        # The loops' balls are disjoint, and each holds one singular point.
        wanted = list(sing)
        loops = [loop for loop in loops if any(map(loop.singularity.overlaps, wanted))]
    prec = bits + _size_bits([ball for loop in loops for ball in loop.matrix._entries()])
    return [loop.matrix.to_sage(ball_field(prec)) for loop in loops]


def _equation(dop: Any) -> Equation | None:
    """None for an operator of order 0, whose only solution is 0."""
    if is_operator(dop):
        if not any(dop.list()):
            raise InputError("operator must be nonzero")
        if dop.order() == 0:
            return None
    return Equation(dop)


def _bits(eps: Any) -> int:
    ball = Ball(eps, 3)
    mantissa, exponent = ball._re[:2]
    if not ball.is_real or mantissa <= 0:
        raise InputError(f"eps must be a positive number, not {eps}")
    # The midpoint is at least 2^(length - 1 + exponent).
    return max(1 - mantissa.bit_length() - exponent, 1) + _SPARE_BITS


def _options(keywords: dict[str, Any]) -> dict[str, Any]:
    context = keywords.pop("ctx", None)
    is_analytic = keywords.pop("assume_analytic", getattr(context, "assume_analytic", False))
    for name in keywords.keys() - _OWN_KEYWORDS - _TUNING_KEYWORDS:
        if not name.startswith("_"):
            raise InputTypeError(f"unexpected keyword argument '{name}'")
    options = {name: value for name, value in keywords.items() if name in _OWN_KEYWORDS}
    # For a solution that is analytic there, either side will do.
    return {**options, "detour": "left"} if is_analytic else options


def _along(path: Any, value: Callable[[list[Any]], Any]) -> Any:
    """The value at the end, or at each marked vertex."""
    path = list(path)
    if not path:
        raise InputError("empty path")
    marked = [k for k, vertex in enumerate(path) if isinstance(vertex, list)]
    if any(len(path[k]) != 1 for k in marked):
        raise InputError("a list in a path must hold one point")
    vertices = [vertex[0] if isinstance(vertex, list) else vertex for vertex in path]
    if not marked:
        return value(vertices)
    return [(vertices[k], value(vertices[: k + 1])) for k in marked]


def _weights(dop: Any, post_transform: Any) -> list[Any]:
    """The rational functions that multiply y, y', y'' and so on."""
    if post_transform is None:
        return [1]
    if hasattr(dop, "quo_rem"):
        # The remainder acts on solutions in the same way, and needs fewer derivatives.
        post_transform = (dop * 0 + post_transform) % dop
    return (post_transform.list() if is_operator(post_transform) else [post_transform]) or [0]


def _values(functions: list[Any], point: Any, bits: int) -> list[Ball]:
    """Their values at the point, to within about 2^-bits."""

    def text(function: Any) -> str:
        if not hasattr(function, "parent") or not callable(function):
            return number_text(function)
        numerator, denominator = function.numerator(), function.denominator()
        return f"({at_point(numerator)})/({at_point(denominator)})"

    def at_point(polynomial: Any) -> str:
        if not callable(polynomial):
            return number_text(polynomial)
        return _literals.polynomial(list(map(number_text, polynomial)), f"({number_text(point)})")

    texts = list(map(text, functions))
    size = _size_bits([Ball(own, 1) for own in texts])
    return [Ball(own, math.ceil((bits + size) * math.log10(2)) + 1) for own in texts]


def _initial_value(given: Any, bits: int) -> Any:
    """An expression with functions that the notation lacks is enclosed by Sage."""
    if hasattr(given, "is_numeric"):
        try:
            Ball(given, 1)
        except InputError:
            return ball_field(2 * bits + 64)(given)
    return given


def _size_bits(balls: list[Ball]) -> int:
    """The bits before the point in the largest midpoint."""
    parts = (part for ball in balls for part in ball._pair() if part[0])
    return max([0, *(mantissa.bit_length() + exponent for mantissa, exponent, _, _ in parts)])


def _is_real(dop: Any, vertices: list[Any], ini: Sequence[Any] = ()) -> bool:
    """Like ore_algebra's, a result is complex unless its path is real and its vertices ordinary."""
    if any(type(given).__name__ == "ComplexBall" for given in [*vertices, *ini]):
        return False
    leading = dop.list()[-1] if is_operator(dop) else 1
    return all(Ball(z, 1).is_real and not _vanishes(leading, z) for z in vertices)


def _vanishes(function: Any, point: Any) -> bool:
    try:
        return _values([function], point, 1)[0].overlaps(0)
    except Error:
        return True


def _field(balls: list[Ball], bits: int, may_be_real: bool) -> Any:
    is_real = may_be_real and all(ball.is_real for ball in balls)
    return ball_field(bits + _size_bits(balls), is_real)
