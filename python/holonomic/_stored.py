"""What equations and results share: their stored form, their notes and their picture."""

from __future__ import annotations

import dataclasses
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._errors import InputError

FORMAT_VERSION = 1

_CLASSES: dict[str, type[Stored]] = {}


@dataclass(frozen=True, repr=False)
class Stored:
    """Pickled as the format's version, the name of the class, and the fields by name."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith("holonomic."):
            _CLASSES[cls.__name__] = cls

    def __reduce__(self) -> tuple[Any, ...]:
        name = next(own.__name__ for own in type(self).__mro__ if own in _CLASSES.values())
        fields = {own.name: getattr(self, own.name) for own in dataclasses.fields(self)}
        return restore, (FORMAT_VERSION, name, fields)


def restore(version: int, name: str, fields: dict[str, Any]) -> Stored:
    """Every pickle calls this, so its module and its name must never change."""
    if version > FORMAT_VERSION or name not in _CLASSES:
        raise InputError(
            f"this {name} was stored by a later release, in format {version}; upgrade holonomic"
        )
    stored = object.__new__(_CLASSES[name])
    vars(stored).update(fields)
    return stored


@dataclass(frozen=True, repr=False)
class Picture(Stored):
    """An SVG picture, which a notebook shows."""

    svg: str

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes the picture to a file."""
        Path(file).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Picture: {len(self.svg)} characters of SVG>"


@dataclass(frozen=True, repr=False)
class Result(Stored):
    """What a call returns: ``notes`` holds its remarks, and ``picture`` what ``plot=True`` drew."""

    notes: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    picture: Picture | None = field(default=None, kw_only=True, compare=False, repr=False)
