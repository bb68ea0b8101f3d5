"""Equations, recurrences and constants: a method for each command."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._display import shortened
from ._errors import Error, in_python
from ._jobs import call
from ._stored import Stored
from ._text import definitions, problem_text

if TYPE_CHECKING:
    from collections.abc import Mapping

    from typing_extensions import Unpack

    from ._balls import Ball, Evaluation, Matrix
    from ._jobs import (
        AccuracyOptions,
        EvalOptions,
        PathOptions,
        PlaneOptions,
        SeriesOptions,
        TextOptions,
    )
    from ._results import (
        Exact,
        LocalSolution,
        Loop,
        Results,
        Sample,
        Series,
        SingularPoints,
        Stokes,
    )

_TRIAL_VALUE = 101
_MOST_UNKNOWN_NAMES = 100


@dataclass(frozen=True, repr=False, init=False)
class _Problem(Stored):
    text: str
    #: Each name with the formula that it stands for.
    let: tuple[tuple[str, str], ...]

    def __init__(
        self, problem: object, *conditions: object, let: Mapping[Any, object] | None = None
    ) -> None:
        names = {} if let is None else definitions(let)
        if isinstance(problem, _Problem):
            names, problem = problem._names(names), problem.text
        vars(self).update(text=problem_text([problem_text(problem), *conditions]))
        vars(self).update(let=tuple(names.items()))
        self._read()

    @staticmethod
    def _order(text: str, definitions: list[str]) -> int:
        raise NotImplementedError

    @property
    def order(self) -> int:
        """The order, or the size of a system."""
        return self._read()

    def _read(self) -> int:
        """A call may yet define a name that is unknown now, so a number is tried in its place."""
        errors: list[Error] = []
        # A whole number serves as an exponent, and a fraction avoids the poles of gamma.
        for denominator in (1, 997):
            trials: dict[str, str] = {}
            while len(trials) < _MOST_UNKNOWN_NAMES:
                try:
                    return self._order(self.text, _assignments(self._names(trials)))
                except Error as error:
                    errors.append(error)
                name = self.text.encode()[slice(*errors[-1]._span or (0, 0))].decode(
                    errors="ignore"
                )
                if not name.isidentifier() or name in trials:
                    break
                trials[name] = f"{_TRIAL_VALUE + len(trials)}/{denominator}"
            if not trials:
                break
        raise in_python(errors[0])

    def _names(self, first: dict[str, str]) -> dict[str, str]:
        return first | {name: formula for name, formula in self.let if name not in first}

    def _prepared(self, options: Mapping[str, Any]) -> dict[str, Any]:
        own = {} if options.get("let") is None else definitions(options["let"])
        return {**options, "let": _assignments(self._names(own))}

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        text = self.text if len(self.text) < 500 else self.text[:400] + " ..."
        names = f", let={dict(self.let)}" if self.let else ""
        return shortened(f"{type(self).__name__}({text!r}{names})", 30)


def _assignments(names: dict[str, str]) -> list[str]:
    return [f"{name}={formula}" for name, formula in names.items()]


class Equation(_Problem):
    """A linear differential equation or system, and perhaps the conditions that pick a solution.

    It is given as text, a ``pathlib.Path``, a SymPy or Sage equation, an operator of ore_algebra,
    or the matrix A of a system Y' = A*Y. Conditions may follow, as equations or in a dictionary.

    Points and values are formulas in text, or numbers of Python, NumPy, SymPy, mpmath,
    python-flint or Sage. A float stands for its exact value, and a ball for all of its points.
    A path may start or end at infinity, as "inf", "i*inf" or ``math.inf``.

    The methods share these keywords.

    digits, bits, significant
        A radius of at most 10^-D, 2^-P, or 10^-D of the value. The default is ``significant=30``.
    algorithm
        How each series is summed: "auto", "direct", "exact" or "truncated".
    let
        A dictionary of names and the formulas or numbers that they stand for. The constructor
        takes one too. A call's names come first, and replace the constructor's.
    expand, through
        The result is a `Series` in the parameter of that name, up to and including that power.
    threads, max_memory
        By default, all cores and what is free. A size is in bytes, or text such as "8GiB".
    checkpoint
        A folder that keeps finished work. The same call, made again, goes on from it.
    executor
        A ``concurrent.futures.Executor`` that computes the steps of the path or the loops.
    plot
        True puts a picture of the plane into the result's ``picture``. A file name saves it.
    stats
        True reports the work on standard error.
    progress
        True or False shows or hides the bar. A function is called with the share that is done.
    """

    _order = staticmethod(_native.equation_order)

    @overload
    def eval(
        self,
        at: object = None,
        *,
        samples: int,
        expand: Any,
        through: int,
        **options: Unpack[EvalOptions],
    ) -> Series[Results[Sample]]: ...
    @overload
    def eval(
        self, at: object = None, *, samples: int, **options: Unpack[EvalOptions]
    ) -> Results[Sample]: ...
    @overload
    def eval(
        self, at: object = None, *, expand: Any, through: int, **options: Unpack[EvalOptions]
    ) -> Series[Evaluation]: ...
    @overload
    def eval(self, at: object = None, **options: Unpack[EvalOptions]) -> Evaluation: ...
    def eval(self, at: object = None, **options: Any) -> Any:
        """The value of the solution at a point, or at the end of a path.

        at, path
            The point, reached straight from that of the conditions, or else a list of vertices.
        init
            The coordinates at the start. At an ordinary point they are y^(k)/k!.
        like
            The first terms of the solution at the start, as a formula. For a system it is a list,
            in which None leaves a component free.
        derivatives
            How many derivatives the result's ``derivatives`` holds.
        samples
            The result is this many evenly spaced values along the path.
        regularized
            At a singular end, True gives the constant term of the expansion instead of the limit.
        detour
            The side, "left" or "right", to which a segment swerves around a singular point.
        """
        return call("eval", self.text, self._prepared({"at": at, **options}))

    @overload
    def transition(
        self, path: object, *, expand: Any, through: int, **options: Unpack[PathOptions]
    ) -> Series[Matrix]: ...
    @overload
    def transition(self, path: object, **options: Unpack[PathOptions]) -> Matrix: ...
    def transition(self, path: object, **options: Any) -> Any:
        """The matrix from coordinates at the start of a path to coordinates at its end."""
        return call("transition", self.text, self._prepared({"path": path, **options}))

    @overload
    def monodromy(
        self, base: object, *, expand: Any, through: int, **options: Unpack[PlaneOptions]
    ) -> Series[Results[Loop]]: ...
    @overload
    def monodromy(self, base: object, **options: Unpack[PlaneOptions]) -> Results[Loop]: ...
    def monodromy(self, base: object, **options: Any) -> Any:
        """A loop from `base` and its matrix for each singular point, in the order of travel."""
        return call("monodromy", self.text, self._prepared({"base": base, **options}))

    def stokes(
        self, at: object = 0, *, plot: Any = None, **options: Unpack[SeriesOptions]
    ) -> Results[Stokes]:
        """The Stokes matrices of an irregular singular point, which may be "inf"."""
        own = {"at": at, "plot": plot, **options}
        found: Results[Stokes] = call("stokes", self.text, self._prepared(own))
        return found

    @overload
    def local(
        self, at: None = None, *, plot: Any = None, **options: Unpack[AccuracyOptions]
    ) -> SingularPoints: ...
    @overload
    def local(
        self,
        at: Any,
        *,
        terms: int | None = None,
        plot: Any = None,
        **options: Unpack[AccuracyOptions],
    ) -> Results[LocalSolution]: ...
    def local(self, at: object = None, **options: Any) -> Any:
        """The singular points, or the first `terms` powers of the basis at a point or "inf"."""
        return call("local", self.text, self._prepared({"at": at, **options}))

    def recurrence(self, **options: Unpack[TextOptions]) -> Recurrence:
        """The recurrence of the Taylor coefficients at 0."""
        return Recurrence(call("recurrence", self.text, self._prepared(options)))


class Recurrence(_Problem):
    """A linear recurrence, and perhaps the values that pick a sequence.

    It is given as an `Equation` is, and its methods share the same keywords.
    """

    _order = staticmethod(_native.recurrence_order)

    def term(
        self,
        index: object,
        *,
        modulus: object = None,
        init: object = None,
        algorithm: str = "auto",
        checkpoint: object = None,
        **options: Unpack[TextOptions],
    ) -> Exact:
        """The exact term at an index, or its residue. `init` lists a(0), a(1) and so on.

        The term is an ``int`` or a ``Fraction``. One that is not real is a formula in text.
        """
        own = {"index": index, "modulus": modulus, "init": init, "algorithm": algorithm}
        term: Exact = call(
            "term", self.text, self._prepared({**own, "checkpoint": checkpoint, **options})
        )
        return term

    @overload
    def sum(
        self, *, init: object = None, expand: Any, through: int, **options: Unpack[SeriesOptions]
    ) -> Series[Ball]: ...
    @overload
    def sum(self, *, init: object = None, **options: Unpack[SeriesOptions]) -> Ball: ...
    def sum(self, **options: Any) -> Any:
        """The sum of the sequence from its first given index."""
        return call("sum", self.text, self._prepared(options))


def const(name: str, **options: Unpack[SeriesOptions]) -> Ball:
    """One of "pi", "e", "log2", "zeta3", "catalan" and "euler_gamma"."""
    value: Ball = call("const", problem_text(name), options)
    return value
