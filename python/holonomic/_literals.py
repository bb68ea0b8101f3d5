"""Exact numbers and balls, written in the notation without any rounding to floats."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from . import _native
from ._errors import InputError

#: (m, e, r, f) is the real ball m*2^e +/- r*2^f.
Parts: TypeAlias = tuple[int, int, int, int]
Pair: TypeAlias = tuple[Parts, Parts]

ZERO: Parts = (0, 0, 0, 0)
#: The r of a ball that holds every number.
UNBOUNDED = -1


def integer(value: int) -> str:
    return str(value) if value.bit_length() < 2000 else _native.integer_text(value)


def ratio(numerator: int, denominator: int) -> str:
    return integer(numerator) + ("" if denominator == 1 else f"/{integer(denominator)}")


def dyadic(mantissa: int, exponent: int) -> str:
    if abs(exponent) > 64:
        return f"{integer(mantissa)}*2^({integer(exponent)})"
    return ratio(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def gaussian(re: str, im: str) -> str:
    return re if im == "0" else f"{re} + ({im})*i"


def ball_formula(re: Parts, im: Parts = ZERO) -> str:
    def part(parts: Parts) -> str:
        if parts[2] == UNBOUNDED:
            raise not_finite("this ball")
        return _native.ball_text((parts, ZERO), None) if parts[2] else dyadic(*parts[:2])

    return gaussian(part(re), part(im))


def not_finite(what: object) -> InputError:
    return InputError(f"{what} is not a finite number")


def polynomial(coefficients: Sequence[str], variable: str) -> str:
    """From the texts of its coefficients, the constant one first."""
    powers = ["", f"*{variable}", *(f"*{variable}^{k}" for k in range(2, len(coefficients)))]
    terms = [f"({c}){power}" for c, power in zip(coefficients, powers, strict=False) if c != "0"]
    return " + ".join(reversed(terms)) or "0"


def root(coefficients: Sequence[int], approximate: Callable[[int], str]) -> str:
    """A root of a square-free polynomial over Z, which `approximate(b)` gives to within 2^-b."""
    # By Mahler's bound, two roots are more than n^(-(n+2)/2) * |f|^(1-n) apart, in the 2-norm.
    degree = len(coefficients) - 1
    norm_bits = sum(c * c for c in coefficients).bit_length() / 2
    gap_bits = (degree + 2) / 2 * math.log2(degree) + (degree - 1) * norm_bits
    near = approximate(math.ceil(gap_bits) + 8)
    return f"root({polynomial(list(map(integer, coefficients)), 'w')}, {near})"
