"""A ball in each place where one may stand, against Arb's values at its corners and its middle."""

import itertools
import random
from collections.abc import Callable

import flint
import mpmath
import pytest
from arb_reference import UNIT, Point, assert_contains, drawn, dyadic
from flint import acb, arb

import holonomic
from holonomic import Ball, Equation, Recurrence

pytestmark = pytest.mark.filterwarnings("ignore::holonomic.Note")

AIRY = Equation("y'' = x*y, y(0) = 3^(-2/3)/gamma(2/3), y'(0) = -3^(-1/3)/gamma(1/3)")
ARCTAN = Equation("(1+x^2)*y'' + 2*x*y' = 0")
LOG = Equation("z*Dz^2 + Dz")
K0 = Equation("z*Dz^2 + Dz - z")

# Each place has our result for a ball, and the true result for one number in it.
PLACES: dict[str, tuple[Callable[[str], Ball], Callable[[acb], acb]]] = {
    "end": (AIRY.eval, acb.airy_ai),
    "derivative at the end": (
        lambda b: AIRY.eval(b, derivatives=1).derivatives[0],
        lambda z: z.airy_ai(derivative=1),
    ),
    "end among singular points": (lambda b: ARCTAN.eval(b, init=[0, 1]), acb.atan),
    "end after a singular start": (
        lambda b: K0.eval(b, like="-log(z/2) - euler_gamma"),
        lambda z: z.bessel_k(0),
    ),
    "end after an irregular start": (
        lambda b: K0.eval(path=["inf", b], like="sqrt(pi/2)*exp(-z)*z^(-1/2)"),
        lambda z: z.bessel_k(0),
    ),
    "start": (lambda b: LOG.transition([b, 1])[0, 1], lambda z: -z * z.log()),
    "start of a ray": (
        lambda b: Equation("z^2*Dz - 1").eval(path=[b, "inf"], init=[1]),
        lambda z: (1 / z).exp(),
    ),
    "inner vertex": (lambda b: LOG.eval(path=[1, b, 2], init=[0, 1]), lambda _: acb(2).log()),
    "sample": (lambda b: AIRY.eval(b, samples=3)[1].value, lambda z: (z / 2).airy_ai()),
    "condition": (
        lambda b: Equation(f"y'' = -y, y(0) = 0, y'(0) = {b}").eval(2),
        lambda z: z * acb(2).sin(),
    ),
    "point of a condition": (
        lambda b: Equation(f"y' = y, y({b}) = 1").eval(1),
        lambda z: (1 - z).exp(),
    ),
    "coordinate": (lambda b: LOG.eval(path=[0, -2], init=[b, 1]), lambda z: z * acb(-2).log() + 1),
    "first term": (lambda b: K0.eval("3*i", like=b), lambda z: z * acb(3j).bessel_i(0)),
    "coefficient": (lambda b: Equation(f"y' = {b}*x*y, y(0) = 1").eval(1), lambda z: (z / 2).exp()),
    "leading coefficient": (
        lambda b: Equation("(x + c)*y' = 1, y(0) = 0").eval("1/4", let={"c": b}),
        lambda z: (1 + 1 / (4 * z)).log(),
    ),
    "exponent": (
        lambda b: Equation(f"z*Dz - {b}").eval(path=[0, -2], init=[1]),
        lambda z: acb(-2) ** z,
    ),
    "named coefficient": (
        lambda b: Equation("z*(1-z)*Dz^2 + (1/2 - (a+2)*z)*Dz - a").eval(
            "-1/2", like="1 + O(z)", let={"a": b}
        ),
        lambda z: acb(-0.5).hypgeom_2f1(z, 1, 0.5),
    ),
    "right side": (
        lambda b: Equation(f"y' + y = {b}, y(0) = 0").eval(1),
        lambda z: z - z / arb(1).exp(),
    ),
    "entry of a system": (
        lambda b: Equation(f"[[0, {b}], [-1, 0]]").eval(1, init=[1, 0]),
        lambda z: z.sqrt().cos(),
    ),
    "series in a parameter": (
        lambda b: Equation("z*y' = eps*y").eval(
            b, like=f"z^eps*gamma({b} + eps)", expand="eps", through=1
        )[1],
        lambda z: z.gamma() * (z.digamma() + z.log()),
    ),
    "first term of a sum": (
        lambda b: Recurrence("(n+1)*a(n+1) = a(n)").sum(init=[b]),
        lambda z: z * arb(1).exp(),
    ),
    "right side of a sum": (
        lambda b: Recurrence(f"2*a(n+1) = a(n) + {b}/3^n, a(0) = 0").sum(),
        lambda z: 3 * z / 2,
    ),
    "ratio of a right side": (
        lambda b: Recurrence(f"2*a(n+1) = a(n) + ({b}/9)^n, a(0) = 0").sum(),
        lambda z: 9 / (9 - z),
    ),
    "coefficient of a sum": (
        lambda b: Recurrence(f"(n+1)*a(n+1) = {b}*a(n), a(0) = 1").sum(),
        acb.exp,
    ),
}


def check(place: str, centre: Point, sides: list[Point]) -> Ball:
    ours, true = PLACES[place]
    ball = " + ".join([centre.text, *(f"[0 +/- 1]*{side.text}" for side in sides)])
    image = ours(f"({ball})")
    for steps in itertools.product([-1, 0, 1], repeat=len(sides)):
        z = sum((side * dyadic(k) for side, k in zip(sides, steps, strict=True)), centre)
        assert_contains(image, lambda z=z: true(z.value()), f"{ball} at {steps}")
    return image


@pytest.mark.parametrize("place", PLACES)
def test_a_ball_in_each_quadrant_and_on_the_real_axis(place: str) -> None:
    draw = random.Random(place)
    for quadrant, size in zip(
        [1, 1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j],
        [-36, *draw.sample([-400, -60, -45, -36], 4)],
        strict=True,
    ):
        re, im = (
            dyadic(int(sign) * draw.randrange(40, 120), -6)
            for sign in (quadrant.real, quadrant.imag)
        )
        sides = [dyadic(1, size), dyadic(1, size) * UNIT][: 1 + bool(quadrant.imag)]
        image = check(place, re + im * UNIT, sides)
        assert float(image.rad) < 2.0 ** (max(size, -90) + 29)


@pytest.mark.parametrize("place", PLACES)
def test_a_ball_that_is_wide_or_tiny_or_on_a_cut_is_covered_or_refused(place: str) -> None:
    draw, answers = random.Random(place), 0
    # These lose twenty bits, and take a second to refuse a wider ball.
    wide = -22 if place in ("named coefficient", "ratio of a right side") else -3
    for centre, sides in [
        (dyadic(3, -1), [dyadic(1, wide)]),
        (dyadic(3, -1), [dyadic(1, -30) * UNIT]),
        (dyadic(-3, -1), [dyadic(1, -30)]),
        (dyadic(-3, -1), [dyadic(1, -30) * UNIT]),
        (dyadic(3, -1) * UNIT, [dyadic(1, -30)]),
        (dyadic(1) + drawn(draw, 1) * UNIT, [dyadic(1, wide), dyadic(1, wide) * UNIT]),
        (dyadic(5), [dyadic(1, -30)]),
        (dyadic(5) + UNIT, [dyadic(1, -3000)]),
    ]:
        try:
            check(place, centre, sides)
            answers += 1
        except holonomic.Error:
            pass
    assert answers >= 3


@pytest.mark.parametrize("size", [-(10**5), -1100, -3, 0, 70, 1100, 10**5])
def test_balls_of_other_packages_keep_their_ends(size: int) -> None:
    draw = random.Random(size)
    for gap in -40, 0, 25, 200:
        middle, radius = draw.randrange(-(2**250), 2**250), draw.randrange(1, 2**29)
        parts = (middle, size - 250), (radius, size - gap - 29)
        with flint.ctx.workprec(1000), mpmath.workprec(1000):
            ends = [arb(parts[0]) + sign * arb(parts[1]) for sign in (-1, 1)]
            interval = mpmath.iv.mpf([mpmath.mpf(tuple(map(int, x.man_exp()))) for x in ends])
        given = arb(*parts)
        for real in given, interval, Ball(given, 100), str(Ball(given, 100)):
            assert all(Ball(real, 100).to_flint().contains(end) for end in ends)
        for square in acb(given, given), mpmath.iv.mpc(interval, interval):
            corners = itertools.product(ends, repeat=2)
            assert all(Ball(square, 100).to_flint().contains(acb(*z)) for z in corners)
