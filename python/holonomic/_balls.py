"""Balls, and matrices of them."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, overload

from . import _native
from ._display import html_table, shortened, text_table
from ._errors import InputError, InputTypeError
from ._from_sage import ball_field
from ._literals import UNBOUNDED, ZERO, Pair, Parts, ball_formula
from ._stored import Result
from ._text import number_text

_LEAST_BITS = 64


@dataclass(frozen=True, repr=False, init=False)
class Ball(Result):
    """A complex number that is proved to lie within a radius of a midpoint, in each part.

    ``str`` gives all its digits, as text that reads back. ``+``, ``-``, ``*`` and ``/`` give balls
    at the precision of the longer operand. ``==`` says that two balls are the same ball; to
    compare the numbers in them, use `overlaps` or ``in``.
    """

    _re: Parts
    _im: Parts
    # The decimal places that were asked for.
    _places: int | None = field(compare=False)

    def __init__(self, number: object, significant: int = 30) -> None:
        """A ball around a number or a formula, with so many significant digits."""
        if not 0 <= significant < 2**63 or significant != int(significant):
            raise InputError("the count of significant digits must be whole, from 0 to 2^63")
        re, im = _native.enclose(number_text(number), int(significant))
        vars(self).update(_re=re, _im=im, _places=None)

    @staticmethod
    def _of(re: Parts, im: Parts, places: int | None = None) -> Ball:
        ball = object.__new__(Ball)
        vars(ball).update(_re=re, _im=im, _places=places)
        return ball

    @property
    def real(self) -> Ball:
        """The real part."""
        return Ball._of(self._re, ZERO, self._places)

    @property
    def imag(self) -> Ball:
        """The imaginary part."""
        return Ball._of(self._im, ZERO, self._places)

    @property
    def mid(self) -> Ball:
        """The midpoint, as a ball of radius 0."""
        return Ball._of((*self._re[:2], 0, 0), (*self._im[:2], 0, 0))

    @property
    def rad(self) -> Ball:
        """The greater of the two parts' radii, as a ball of radius 0."""
        radii = [self._re[2:], self._im[2:]]
        if any(size == UNBOUNDED for size, _ in radii):
            return Ball._of((0, 0, UNBOUNDED, 0), ZERO)

        def order(radius: tuple[int, int]) -> tuple[bool, int, int]:
            size, exponent = radius
            return size > 0, exponent + size.bit_length(), size << (64 - size.bit_length())

        return Ball._of((*max(radii, key=order), 0, 0), ZERO)

    @property
    def is_real(self) -> bool:
        """Whether the imaginary part is proved to be 0."""
        return self._im[0] == 0 and self._im[2] == 0

    def overlaps(self, other: object) -> bool:
        """False only if this ball and a ball or number are proved to be apart."""
        return _native.balls_overlap(self._pair(), self._operand(other)._pair())

    def __contains__(self, other: object) -> bool:
        """True only if a ball or number is proved to lie in this ball."""
        return _native.ball_contains(self._pair(), self._operand(other)._pair())

    def to_flint(self) -> Any:
        """An ``acb`` of python-flint that contains the ball."""
        import flint

        def part(mantissa: int, exponent: int, radius: int, scale: int) -> Any:
            error = math.inf if radius == UNBOUNDED else (radius, scale)
            return flint.arb((mantissa, exponent), error)

        return flint.acb(part(*self._re), part(*self._im))

    def to_mpmath(self) -> Any:
        """The midpoint, with all its digits: an ``mpf`` if the ball is real, else an ``mpc``."""
        import mpmath

        re, im = (mpmath.libmp.from_man_exp(*part[:2]) for part in self._pair())
        return mpmath.mp.make_mpf(re) if self.is_real else mpmath.mp.make_mpc((re, im))

    def to_sage(self, ring: Any = None) -> Any:
        """A ball of Sage that contains this one, in `ring` or else in a field that fits it."""
        ring = _sage_field([self]) if ring is None else ring
        reals = ball_field(ring.precision(), is_real=True)

        def part(mantissa: int, exponent: int, radius: int, scale: int) -> Any:
            error = reals(math.inf) if radius == UNBOUNDED else reals(radius) << scale
            return (reals(mantissa) << exponent).add_error(error)

        if self.is_real:
            return ring(part(*self._re))
        return ring(ball_field(ring.precision())(part(*self._re), part(*self._im)))

    # The hooks by which mpmath, SymPy and Sage convert, and keep more digits than a float has.
    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.to_mpmath()

    def _sympy_(self) -> Any:
        import sympy

        re, im = (
            sympy.Float(part.to_mpmath(), precision=_bits([self]))
            for part in (self.real, self.imag)
        )
        return re if self.is_real else re + im * sympy.I

    def _acb_(self, ring: Any) -> Any:
        return self.to_sage(ring)

    def __complex__(self) -> complex:
        return complex(_nearest_float(*self._re[:2]), _nearest_float(*self._im[:2]))

    def __float__(self) -> float:
        if not self.is_real:
            raise InputTypeError("this ball is not proved real; use complex(), or take its .real")
        return _nearest_float(*self._re[:2])

    def __str__(self) -> str:
        return _native.ball_text(self._pair(), self._places)

    def __repr__(self) -> str:
        return shortened(str(self), 100)

    def __neg__(self) -> Ball:
        re, im = ((-part[0], *part[1:]) for part in self._pair())
        return Ball._of(re, im, self._places)

    def __add__(self, other: object) -> Ball:
        return _combined("+", self, self._operand(other))

    def __sub__(self, other: object) -> Ball:
        return _combined("-", self, self._operand(other))

    def __mul__(self, other: object) -> Ball:
        return _combined("*", self, self._operand(other))

    def __truediv__(self, other: object) -> Ball:
        return _combined("/", self, self._operand(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: object) -> Ball:
        return _combined("-", self._operand(other), self)

    def __rtruediv__(self, other: object) -> Ball:
        return _combined("/", self._operand(other), self)

    def _operand(self, other: object) -> Ball:
        if isinstance(other, Ball):
            return other
        if isinstance(other, int):
            return Ball._of((other, 0, 0, 0), ZERO)
        return Ball(other, _bits([self]) // 3 + 10)

    def _pair(self) -> Pair:
        return self._re, self._im

    def _holonomic_text_(self) -> str:
        return ball_formula(self._re, self._im)


def _bits(balls: Iterable[Ball]) -> int:
    """A precision at which rounding is small beside the radii."""

    def needed(mantissa: int, exponent: int, radius: int, scale: int) -> int:
        # A midpoint may be short by chance, as 1 is.
        to_radius = exponent - scale - radius.bit_length() if mantissa and radius > 0 else 0
        return mantissa.bit_length() + min(max(to_radius, 0), 1 << 32) + 8

    return max([_LEAST_BITS, *(needed(*part) for ball in balls for part in ball._pair())])


def _combined(sign: str, left: Ball, right: Ball) -> Ball:
    prec = _bits([left, right])
    return Ball._of(*_native.ball_operation(sign, left._pair(), right._pair(), prec))


def _nearest_float(mantissa: int, exponent: int) -> float:
    top = mantissa.bit_length() + exponent
    if mantissa == 0 or top < -1100:
        return 0.0
    if top > 1100:
        raise OverflowError("the ball is too large for a float")
    return float(mantissa << exponent) if exponent >= 0 else mantissa / (1 << -exponent)


def _sage_field(balls: list[Ball]) -> Any:
    return ball_field(_bits(balls), all(ball.is_real for ball in balls))


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation(Ball):
    """The value of a solution, with the other `values` of a system and any `derivatives`."""

    #: Every component of a system, or the value alone.
    values: tuple[Ball, ...]
    #: y', y'' and so on, as many as were asked for.
    derivatives: tuple[Ball, ...]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Evaluation):
            return (self.values, self.derivatives) == (other.values, other.derivatives)
        return self.values[0] == other

    def __hash__(self) -> int:
        return hash(self.values[0])

    def __repr__(self) -> str:
        if len(self.values) == 1 and not self.derivatives:
            return super().__repr__()
        lines = [f"values[{k}] = {ball!r}" for k, ball in enumerate(self.values)]
        lines += [f"derivatives[{k}] = {ball!r}" for k, ball in enumerate(self.derivatives)]
        return "\n".join(lines)


@dataclass(frozen=True, repr=False)
class Matrix(Result):
    """A square matrix of balls. ``m[i, j]`` is an entry, ``m[i]`` a row, and ``@`` the product."""

    rows: tuple[tuple[Ball, ...], ...]

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return len(self), len(self)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[tuple[Ball, ...]]:
        return iter(self.rows)

    @overload
    def __getitem__(self, at: int) -> tuple[Ball, ...]: ...
    @overload
    def __getitem__(self, at: tuple[int, int]) -> Ball: ...
    def __getitem__(self, at: int | tuple[int, int]) -> tuple[Ball, ...] | Ball:
        return self.rows[at[0]][at[1]] if isinstance(at, tuple) else self.rows[at]

    def __matmul__(self, other: Matrix) -> Matrix:
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.shape != other.shape:
            raise InputError(f"cannot multiply matrices of sizes {len(self)} and {len(other)}")
        left, right = ([ball._pair() for ball in own._entries()] for own in (self, other))
        product = iter(
            _native.matrix_product(left, right, _bits(self._entries() + other._entries()))
        )
        return Matrix(tuple(tuple(Ball._of(*next(product)) for _ in row) for row in self))

    def to_flint(self) -> Any:
        """An ``acb_mat`` of python-flint that contains the matrix."""
        import flint

        return flint.acb_mat([[ball.to_flint() for ball in row] for row in self])

    def to_mpmath(self) -> Any:
        """The midpoints, as a matrix of mpmath."""
        import mpmath

        return mpmath.matrix([[ball.to_mpmath() for ball in row] for row in self])

    def to_numpy(self) -> Any:
        """The midpoints, rounded to an array of complex floats."""
        import numpy

        return numpy.array([[complex(ball) for ball in row] for row in self])

    def to_sage(self, ring: Any = None) -> Any:
        """A matrix of Sage's balls, over `ring` or else over a field that fits the entries."""
        ring = _sage_field(self._entries()) if ring is None else ring
        from sage.matrix.constructor import matrix

        return matrix(ring, *self.shape, [ball.to_sage(ring) for ball in self._entries()])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.to_numpy().astype(complex if dtype is None else dtype)

    def __str__(self) -> str:
        return "\n".join(f"[{line}]" for line in text_table([list(map(str, row)) for row in self]))

    def __repr__(self) -> str:
        return "\n".join(f"[{line}]" for line in text_table(self._cells()))

    def _repr_html_(self) -> str:
        return html_table([list(map(html.escape, row)) for row in self._cells()])

    def _cells(self) -> list[list[str]]:
        return [[shortened(str(ball), 15) for ball in row] for row in self]

    def _entries(self) -> list[Ball]:
        return [ball for row in self for ball in row]
