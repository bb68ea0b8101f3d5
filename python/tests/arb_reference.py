"""Compares balls with the values that Arb gives, and draws exact points for both."""

import random
from collections.abc import Callable
from dataclasses import dataclass

import flint
from flint import acb, arb

from holonomic import Ball

PRECISIONS = (512, 2500, 16384)


@dataclass(frozen=True)
class Point:
    """A formula, and its value at Arb's current precision."""

    text: str
    value: Callable[[], acb]

    def __add__(self, other: "Point") -> "Point":
        return Point(f"({self.text} + {other.text})", lambda: self.value() + other.value())

    def __mul__(self, other: "Point") -> "Point":
        return Point(f"({self.text}*{other.text})", lambda: self.value() * other.value())


def dyadic(mantissa: int, exponent: int = 0) -> Point:
    return Point(f"(({mantissa})*2^({exponent}))", lambda: acb(arb((mantissa, exponent))))


def drawn(draw: random.Random, size: int) -> Point:
    """A real number of either sign, with a modulus between 2^(size - 1) and 2^size."""
    return dyadic(draw.choice([-1, 1]) * draw.randrange(1 << 19, 1 << 20), size - 20)


UNIT = Point("i", lambda: acb(0, 1))


def assert_contains(ball: Ball, reference: Callable[[], acb], what: str) -> None:
    """Arb's precision rises until its ball is inside ours.

    Ours may be the narrower at any precision, as for cos(exp(-10^9)). Then it must meet one of
    Arb's that has 2,000 good bits.
    """
    ours = ball.to_flint()
    for prec in PRECISIONS:
        with flint.ctx.workprec(prec):
            value = reference()
            assert ours.overlaps(value), f"{what}: {ball!r} misses {value.str(40)}"
            if ours.contains(value):
                return
        if value.is_finite() and value.rad() < (1 + abs(ours)) * arb((1, -2000)):
            return
    raise AssertionError(f"{what}: Arb cannot tell")
