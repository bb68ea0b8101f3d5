"""From keywords to the arguments of a job, and from its run to a result."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from . import _native, _progress
from ._errors import Error, InputTypeError, Note, in_python, with_keywords
from ._exchange import Exchange
from ._results import read_result
from ._stored import Picture, Result
from ._text import list_text, number_text, unicode

if TYPE_CHECKING:
    from concurrent.futures import Executor

_FLAGS = {"regularized", "stats"}
_FOLLOWING_PATHS = {"eval", "transition", "monodromy"}
_PLACES = {"checkpoint", "plot"}


class RunOptions(TypedDict, total=False):
    """The keywords of every call."""

    threads: int | None
    max_memory: int | float | str | None
    stats: bool
    progress: bool | Callable[[float], object] | None


class TextOptions(RunOptions, total=False):
    """The keywords of every call on an equation or a recurrence."""

    let: Mapping[Any, object] | None


class AccuracyOptions(TextOptions, total=False):
    """The keywords of every call that gives balls."""

    digits: int | float | str | None
    bits: int | float | str | None
    significant: int | float | str | None


class SeriesOptions(AccuracyOptions, total=False):
    """The keywords of every call that sums series."""

    algorithm: Literal["auto", "direct", "exact", "truncated"]
    checkpoint: str | os.PathLike[str] | None


class PlaneOptions(SeriesOptions, total=False):
    """The keywords of every call that follows paths."""

    plot: bool | str | os.PathLike[str] | None
    executor: Executor | None


class PathOptions(PlaneOptions, total=False):
    """The keywords of a call that follows the caller's path."""

    detour: Literal["left", "right"] | None


class EvalOptions(PathOptions, total=False):
    """The keywords of `Equation.eval`."""

    path: Any
    init: Any
    like: Any
    derivatives: int | None
    regularized: bool


def _option(name: str, value: Any) -> list[str]:
    option = "--" + name.replace("_", "-")
    if value is None:
        return []
    if name in _FLAGS:
        return [option] if value else []
    if name == "let":
        return [f"{option}={definition}" for definition in value]
    if name == "plot" and isinstance(value, bool):
        return []
    if name in _PLACES:
        if not isinstance(value, str | os.PathLike):
            raise InputTypeError(f"{name}= takes a path, not a {type(value).__name__}")
        return [f"{option}={unicode(os.fsdecode(value))}"]
    if name == "executor":
        raise InputTypeError("only eval, transition, monodromy and batch take executor=")
    if isinstance(value, bool):
        raise InputTypeError(f"{name}= does not take True or False")
    if name == "max_memory" and isinstance(value, float):
        value = repr(float(value))
    if name == "like" and isinstance(value, list | tuple):
        value = ["?" if formula is None else formula for formula in value]
    text = list_text(value) if name in ("path", "init", "like") else number_text(value)
    return [f"{option}={text}"]


def call(command: str, subject: str, options: Mapping[str, Any]) -> Any:
    """Runs a command on its subject, with a keyword for each option."""
    options = dict(options)
    progress = options.pop("progress", None)
    executor = options.pop("executor", None) if command in _FOLLOWING_PATHS else None
    words = [word for name, value in options.items() for word in _option(name, value)]
    try:
        result, notes = run(
            [command, *words, "--", subject], options.get("plot") is True, progress, executor
        )
    except Error as error:
        raise in_python(error) from None
    for note in notes:
        warnings.warn(with_keywords(note), Note, stacklevel=3)
    return result


def run(
    arguments: Sequence[str],
    wants_picture: bool = False,
    progress: bool | Callable[[float], object] | None = None,
    executor: Executor | None = None,
) -> tuple[Any, list[str]]:
    """The result of the job with these arguments, and its notes."""
    bar = _progress.Bar()
    if progress is None:
        progress = _progress.has_audience()
    watch = progress if callable(progress) else bar if progress else lambda _: None
    exchange = None if executor is None else Exchange(executor)
    try:
        data = _native.run(arguments, wants_picture, watch, exchange)
    finally:
        if exchange:
            exchange.cancel()
        bar.wipe()
    notes, stats, svg = map(data.pop, ("notes", "stats", "picture"))
    if stats:
        print(stats, file=sys.stderr)
    result = read_result(data)
    if isinstance(result, Result):
        vars(result).update(notes=tuple(notes), picture=svg and Picture(svg))
    return result, notes
