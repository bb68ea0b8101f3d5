"""Results that are made of balls: loops, samples, singular points and local bases."""

from __future__ import annotations

import dataclasses
import html
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar, overload

from ._balls import Ball, Evaluation, Matrix
from ._display import html_table, shortened
from ._stored import Result, Stored
from ._text import number_text

#: An exact number. One that is not rational is a formula, which any call takes back.
Exact: TypeAlias = int | Fraction | str

T_co = TypeVar("T_co", bound=Stored, covariant=True)

_MOST_ROWS_SHOWN = 40


@dataclass(frozen=True)
class Loop(Stored):
    """A counterclockwise loop around `singularity`, and the transition matrix along its `path`."""

    singularity: Ball
    path: tuple[Exact, ...]
    matrix: Matrix

    def __repr__(self) -> str:
        return f"loop around {shortened(str(self.singularity), 15)}:\n{self.matrix!r}"


@dataclass(frozen=True)
class Stokes(Stored):
    """A singular `direction` of an irregular point, and its Stokes matrix."""

    direction: Ball
    matrix: Matrix


@dataclass(frozen=True)
class Sample(Stored):
    """The solution at one point of a path. At a singular point, `value` may be None."""

    point: Exact
    position: Ball
    value: Ball | None


@dataclass(frozen=True)
class Exponent(Stored):
    """A root of the indicial polynomial."""

    exact: Exact
    value: Ball
    multiplicity: int


@dataclass(frozen=True)
class SingularPoint(Stored):
    """A root of the leading coefficient, with its kind and its distinct exponents."""

    point: Exact
    position: Ball
    kind: str
    exponents: tuple[Exponent, ...]


@dataclass(frozen=True)
class Monomial(Stored):
    """t^exponent * log(t)^log_power / log_power!, where t is the offset from the point.

    At infinity t is 1/z. At an irregular point, a marked monomial may carry a factor exp(Q).
    """

    exponent: Exact
    log_power: int
    #: For a system, the component that it stands in, counted from 0.
    component: int = 0
    #: The terms of Q, each as its power of t and its coefficient.
    exponential: tuple[tuple[Exact, Exact], ...] = ()


@dataclass(frozen=True)
class PointAtInfinity(Stored):
    """The kind of infinity, which may be "ordinary", and its marked monomials if it is singular."""

    kind: str
    monomials: tuple[Monomial, ...]


@dataclass(frozen=True)
class LocalTerm(Stored):
    """A term of a basis solution. `exact` is its coefficient, where that is known exactly."""

    monomial: Monomial
    coefficient: Ball
    exact: Exact | None


@dataclass(frozen=True)
class LocalSolution(Stored):
    """The first terms of the basis solution whose coefficient on `monomial` is 1.

    If that monomial has an exponential factor, it multiplies all the terms.
    """

    monomial: Monomial
    terms: tuple[LocalTerm, ...]


@dataclass(frozen=True, repr=False)
class Results(Result, Sequence[T_co]):
    """A sequence of loops, samples, points or solutions, which a notebook shows as a table."""

    items: tuple[T_co, ...]

    def __len__(self) -> int:
        return len(self.items)

    @overload
    def __getitem__(self, at: int) -> T_co: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[T_co]: ...
    def __getitem__(self, at: int | slice) -> T_co | Sequence[T_co]:
        return self.items[at]

    def __repr__(self) -> str:
        lines = [repr(item) for item in self.items[:_MOST_ROWS_SHOWN]]
        return "\n".join(lines + self._rest()) or "no results"

    def _repr_html_(self) -> str:
        rest = "".join(f"<p>{line}</p>" for line in self._rest())
        return _html(self.items[:_MOST_ROWS_SHOWN]) + rest

    def _rest(self) -> list[str]:
        hidden = len(self) - _MOST_ROWS_SHOWN
        return [f"and {hidden} more"] if hidden > 0 else []


@dataclass(frozen=True, repr=False)
class SingularPoints(Results[SingularPoint]):
    """The finite singular points, and beside them what is known of `infinity`."""

    infinity: PointAtInfinity

    def _rest(self) -> list[str]:
        return [*super()._rest(), f"infinity is {self.infinity.kind}"]


@dataclass(frozen=True, repr=False)
class Series(Result, Mapping[int, T_co]):
    """A Laurent series: a mapping from each power of `parameter`, in rising order, to its term.

    A term is what the call gives without ``expand``. All lower powers are proved to be absent.
    """

    parameter: str
    terms: tuple[tuple[int, T_co], ...]

    def __len__(self) -> int:
        return len(self.terms)

    def __iter__(self) -> Iterator[int]:
        return (power for power, _ in self.terms)

    def __getitem__(self, power: int) -> T_co:
        return dict(self.terms)[power]

    def __repr__(self) -> str:
        lines = []
        for power, term in self.terms:
            text = repr(term)
            lines.append(f"{self.parameter}^{power}:" + ("\n" if "\n" in text else " ") + text)
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        name = html.escape(self.parameter)
        return html_table([[f"{name}<sup>{k}</sup>", _html(term)] for k, term in self.terms])


def _html(value: Any) -> str:
    if isinstance(value, Matrix | Results):
        return value._repr_html_()
    if isinstance(value, Evaluation):
        return _html(value.values + value.derivatives)
    if isinstance(value, Monomial):
        power, logs = _html(value.exponent), value.log_power
        text = f"t<sup>{power}</sup>" + (f" log(t)<sup>{logs}</sup>/{logs}!" if logs else "")
        if value.exponential:
            terms = (f"({_html(c)}) t<sup>{_html(k)}</sup>" for k, c in value.exponential)
            text = f"exp({' + '.join(terms)}) {text}"
        return text + (f" in component {value.component}" if value.component else "")
    if not isinstance(value, tuple):
        plain = value is None or isinstance(value, Ball)
        return html.escape(shortened(str(value) if plain else number_text(value), 15))
    if not value or not isinstance(value[0], Stored) or isinstance(value[0], Ball):
        return ", ".join(map(_html, value))
    names = [own.name for own in dataclasses.fields(value[0])]
    return html_table([[_html(getattr(item, name)) for name in names] for item in value], names)


@dataclass
class _LowestTerms:
    """`Fraction` copies a rational, where for two integers it would take their gcd, slowly."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def _exact(data: tuple[int, int] | str) -> Exact:
    if isinstance(data, str):
        return data
    rational: Any = _LowestTerms(*data)
    return data[0] if data[1] == 1 else Fraction(rational)


def _ball(data: Any) -> Ball:
    return Ball._of(*data)


def _each(read: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    return lambda items: tuple(map(read, items))


def _record(kind: Callable[..., Stored]) -> Callable[[dict[str, Any]], Stored]:
    return lambda fields: kind(**{key: _field(key, data) for key, data in fields.items()})


# How the data under each key of the native module's output is read. Other keys hold plain values.
_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(["value", "position", "singularity", "coefficient", "direction"], _ball),
    **dict.fromkeys(["exact", "point", "exponent"], _exact),
    **dict.fromkeys(["values", "derivatives"], _each(_ball)),
    "path": _each(_exact),
    "matrix": lambda rows: Matrix(_each(_each(_ball))(rows)),
    "monomial": _record(Monomial),
    "monomials": _each(_record(Monomial)),
    "exponential": _each(_each(_exact)),
    "infinity": _record(PointAtInfinity),
    "exponents": _each(_record(Exponent)),
    "terms": _each(_record(LocalTerm)),
    "loops": _each(_record(Loop)),
    "stokes": _each(_record(Stokes)),
    "samples": _each(_record(Sample)),
    "singular_points": _each(_record(SingularPoint)),
    "basis": _each(_record(LocalSolution)),
}


def _field(key: str, data: Any) -> Any:
    return data if data is None or key not in _READERS else _READERS[key](data)


def read_result(data: dict[str, Any]) -> Any:
    """The object for what the native module found."""
    if "series" in data:
        return Series(data["parameter"], tuple((k, read_result(own)) for k, own in data["series"]))
    fields = {key: _field(key, value) for key, value in data.items()}
    if "values" in fields:
        first: Ball = fields["values"][0]
        return Evaluation(first._re, first._im, first._places, **fields)
    if "infinity" in fields:
        return SingularPoints(fields["singular_points"], fields["infinity"])
    (value,) = fields.values()
    return Results(value) if isinstance(value, tuple) else value
