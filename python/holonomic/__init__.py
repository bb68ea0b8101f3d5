"""Proven digits of solutions of linear differential equations and recurrences.

Every result is a ball that contains the true value. Methods are named after the commands of
``holonomic``, and keywords after their options.

>>> import holonomic
>>> airy = holonomic.Equation("y'' = x*y, y(0)=1, y'(0)=0")
>>> airy.eval("1/3", digits=10)
[1.006180464217 +/- ...]
"""

from . import _native
from ._balls import Ball, Evaluation, Matrix
from ._batch import batch
from ._errors import (
    DivergenceError,
    Error,
    InputError,
    InputTypeError,
    IrregularPointError,
    LimitError,
    NoAnswerError,
    NoExpansionError,
    Note,
    SingularPathError,
    UndecidedError,
    UndeterminedError,
)
from ._problems import Equation, Recurrence, const
from ._results import (
    Exponent,
    LocalSolution,
    LocalTerm,
    Loop,
    Monomial,
    PointAtInfinity,
    Results,
    Sample,
    Series,
    SingularPoint,
    SingularPoints,
    Stokes,
)
from ._stored import Picture

__version__: str = _native.VERSION

__all__ = [
    "Ball",
    "DivergenceError",
    "Equation",
    "Error",
    "Evaluation",
    "Exponent",
    "InputError",
    "InputTypeError",
    "IrregularPointError",
    "LimitError",
    "LocalSolution",
    "LocalTerm",
    "Loop",
    "Matrix",
    "Monomial",
    "NoAnswerError",
    "NoExpansionError",
    "Note",
    "Picture",
    "PointAtInfinity",
    "Recurrence",
    "Results",
    "Sample",
    "Series",
    "SingularPathError",
    "SingularPoint",
    "SingularPoints",
    "Stokes",
    "UndecidedError",
    "UndeterminedError",
    "batch",
    "const",
]
