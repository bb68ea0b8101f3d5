"""Every function of the number grammar against Arb: over the plane, on its cuts, and far out."""

import itertools
import random
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import flint
import pytest
from arb_reference import PRECISIONS, UNIT, Point, assert_contains, drawn, dyadic
from flint import acb, arb

import holonomic
from holonomic import Ball

Function = Callable[[acb], acb]


def cbrt(z: acb) -> acb:
    return -(-z).root(3) if z.imag == 0 and z.real < 0 else z.root(3)


def asin(z: acb) -> acb:
    """Far out, Arb's formula cancels in one half of the plane."""
    return min(z.asin(), -(-z).asin(), key=lambda value: value.rad())


def atan(z: acb) -> acb:
    is_far = abs(z) > 2**10_000 and z.real != 0
    return acb.pi() * z.real.sgn() / 2 - (1 / z).atan() if is_far else z.atan()


def polygamma(k: int, z: acb) -> acb:
    """Far to the left, Arb is slow without the reflection formula."""
    if not z.real < -100:
        return z.polygamma(k)
    cot = flint.acb_series([z, 1], prec=k + 1).cot_pi()
    return (-1) ** k * (1 - z).polygamma(k) - acb.pi() * arb.fac_ui(k) * cot[k]


def at_inverse(function: Function, at_zero: complex | None) -> Function:
    return lambda z: acb.pi() * at_zero if at_zero and z == 0 else function(1 / z)


FUNCTIONS: dict[str, Function] = {
    "sqrt(Z)": acb.sqrt,
    "cbrt(Z)": cbrt,
    "exp(Z)": acb.exp,
    "log(Z)": acb.log,
    "conj(Z)": acb.conjugate,
    "re(Z)": lambda z: acb(z.real),
    "im(Z)": lambda z: acb(z.imag),
    "gamma(Z)": acb.gamma,
    "Z!": lambda z: (z + 1).gamma(),
    "digamma(Z)": acb.digamma,
    "polygamma(1, Z)": lambda z: polygamma(1, z),
    "polygamma(6, Z)": lambda z: polygamma(6, z),
    "1/Z": lambda z: 1 / z,
    "Z^(-7)": lambda z: z**-7,
    "Z^(3/5)": lambda z: z.root(5) ** 3,
    "Z^pi": lambda z: z ** acb.pi() if z != 0 else z,
    "Z^(1/2 - 3*i)": lambda z: z ** acb(0.5, -3) if z != 0 else z,
    "(-3)^Z": lambda z: acb(-3) ** z,
}
INVERSES: dict[str, Function] = {
    "asin": asin,
    "acos": lambda z: z.acos() if abs(z) < 4 else acb.pi() / 2 - asin(z),
    "atan": atan,
    "atanh": lambda z: atan(z * 1j) * -1j,
    "asinh": lambda z: asin(z * -1j) * 1j,
}
for h in "", "h":
    for name in "sin", "cos", "tan", "cot", "sec", "csc":
        FUNCTIONS[f"{name}{h}(Z)"] = getattr(acb, name + h)
    for name, other in ("sin", "csc"), ("cos", "sec"), ("tan", "cot"):
        inverse = INVERSES.get(f"a{name}{h}", getattr(acb, f"a{name}{h}"))
        FUNCTIONS[f"a{name}{h}(Z)"] = inverse
        at_zero = (0.5j if h else 0.5) if other == "cot" else None
        FUNCTIONS[f"a{other}{h}(Z)"] = at_inverse(inverse, at_zero)

PI = Point("pi", acb.pi)
# Fractions, algebraic numbers and others each take their own way through the code.
FACTORS = [
    dyadic(1),
    dyadic(1),
    Point("(1/3)", lambda: acb(1) / 3),
    Point("sqrt(2)", lambda: acb(2).sqrt()),
    PI,
]
HUGE = Point("exp(10^9)", lambda: acb(10**9).exp())
TINY = Point("exp(-10^9)", lambda: acb(-(10**9)).exp())
AXES = [dyadic(1), dyadic(-1), UNIT, dyadic(-1) * UNIT]


def moderate_points(draw: random.Random) -> Iterator[Point]:
    yield dyadic(0)
    for axis in AXES:
        # All cuts, branch points and poles lie on the axes.
        for along in dyadic(1, -1), dyadic(1), dyadic(3), drawn(draw, 2) * draw.choice(FACTORS):
            yield axis * along
            for side in -1, 1:
                yield axis * (along + dyadic(side, -draw.choice([8, 70, 400])) * UNIT)
        for side in -1, 1:
            yield axis * (dyadic(1) + dyadic(side, -draw.choice([8, 70, 400])))
        yield axis * Point("(355/226)", lambda: acb(355) / 226)
    for _ in range(16):
        parts = [drawn(draw, draw.randrange(-6, 8)) * draw.choice(FACTORS) for _ in range(2)]
        yield parts[0] + parts[1] * UNIT


def extreme_points(draw: random.Random) -> Iterator[Point]:
    sizes = [-3000, -200, -40, 0, 13, 36, 200, 3000]
    for size in sizes:
        yield draw.choice(AXES) * drawn(draw, size) * draw.choice(FACTORS)
        for _ in range(2):
            other = drawn(draw, draw.choice(sizes)) * draw.choice(FACTORS)
            yield draw.choice(AXES) * (drawn(draw, size) + other * UNIT)
    for size in HUGE, TINY:
        yield draw.choice(AXES) * size
        yield size * (drawn(draw, 0) + drawn(draw, 0) * UNIT)


def check(text: str, reference: Callable[[], acb], digits: int) -> None:
    """The ball is right and narrow, or else the value is refused and Arb has none either."""
    try:
        ball = Ball(text, digits)
    except holonomic.LimitError:
        raise
    except holonomic.Error:
        with flint.ctx.workprec(PRECISIONS[1]):
            if reference().is_finite():
                raise
        return
    assert_contains(ball, reference, text)
    size = abs(ball.mid.to_flint()) if not ball.overlaps(0) else arb(1)
    assert ball.rad.to_flint().real <= 2 * size / arb(10) ** digits, f"{text}: {ball!r} is wide"


def check_at(formula: str, z: Point, digits: int) -> None:
    check(formula.replace("Z", z.text), lambda: FUNCTIONS[formula](z.value()), digits)


def test_every_function_of_the_manual_is_here() -> None:
    manual = (Path(__file__).parents[2] / "docs/notation.md").read_text()
    rows = re.findall(r"^\| (?:\w+ )?functions \|.*", manual, re.MULTILINE)
    names = set(re.findall(r"`([a-z]{2,})[`(]", " ".join(rows)))
    assert names - {formula.partition("(")[0] for formula in FUNCTIONS} == {"ln", "zeta"}


@pytest.mark.parametrize("formula", FUNCTIONS)
def test_the_plane_and_its_cuts(formula: str) -> None:
    draw = random.Random(formula)
    for z in moderate_points(draw):
        check_at(formula, z, draw.choice([1, 10, 30, 100]))


@pytest.mark.parametrize("formula", FUNCTIONS)
def test_extreme_sizes(formula: str) -> None:
    draw = random.Random(formula)
    for z in extreme_points(draw):
        try:
            check_at(formula, z, draw.choice([1, 10, 30]))
        except holonomic.LimitError:
            # No limit of the manual is nearer than this.
            assert not arb((1, -(10**5))) < abs(z.value()) < 10**6, z.text


@pytest.mark.parametrize("formula", FUNCTIONS)
def test_a_ball_as_the_argument(formula: str) -> None:
    draw, answers = random.Random(formula), 0
    shapes = [[dyadic(1)], [UNIT], [dyadic(1), UNIT]]
    centres = draw.sample(list(moderate_points(draw)), 24)
    for centre, shape in zip(centres, itertools.cycle(shapes)):
        sides = [side * dyadic(1, draw.choice([-100, -30, -8, -2, 1])) for side in shape]
        ball = " + ".join([centre.text, *(f"[0 +/- 1]*{side.text}" for side in sides)])
        text = formula.replace("Z", f"({ball})")
        try:
            image = Ball(text, 40)
        except holonomic.Error:
            continue
        answers += image.to_flint().is_finite()
        for steps in itertools.product([-1, 0, 1], repeat=len(sides)):
            z = sum((side * dyadic(k) for side, k in zip(sides, steps, strict=True)), centre)
            assert_contains(image, lambda z=z: FUNCTIONS[formula](z.value()), f"{text} at {steps}")
    assert answers >= 8


@pytest.mark.parametrize("name", ["sin", "cos", "tan", "cot", "sec", "csc"])
def test_fractions_of_pi(name: str) -> None:
    for q in 1, 2, 3, 4, 5, 6, 12, 97:
        for p in -7, -1, 0, 1, 2, 5, 11, 10**30 + 1:

            def circular(p: int = p, q: int = q) -> acb:
                sin, cos = map(acb, arb.sin_cos_pi_fmpq(flint.fmpq(p, q)))
                values = {"sin": sin, "cos": cos, "tan": sin / cos, "cot": cos / sin}
                return {**values, "sec": 1 / cos, "csc": 1 / sin}[name]

            turn = {"sin": 1j, "tan": 1j, "cot": -1j, "csc": -1j}.get(name, 1)
            check(f"{name}({p}*pi/{q})", circular, 20)
            check(f"{name}h({p}*pi*i/{q})", lambda f=circular, turn=turn: f() * turn, 20)


@pytest.mark.parametrize("digits", [1, 40, 1000])
def test_constants_zeta_and_high_orders(digits: int) -> None:
    constants = {
        "pi": arb.pi,
        "e": arb.const_e,
        "euler_gamma": arb.const_euler,
        "catalan": arb.const_catalan,
        "log2": arb.const_log2,
        "zeta3": lambda: arb(3).zeta(),
    }
    for text, constant in constants.items():
        check(text, lambda constant=constant: acb(constant()), digits)
    for n in *range(-6, 10), -301, 51, 300, 4097, 4098:
        check(f"zeta({n})", lambda n=n: acb(n).zeta(), digits)
    for p, q in (1, 2), (1, 3), (-7, 4), (5, 6), (1001, 7), (-999, 8):
        check(f"gamma({p}/{q})", lambda p=p, q=q: acb(arb.gamma_fmpq(flint.fmpq(p, q))), digits)
    for k, z in itertools.product([0, 1, 2, 41], [0.5, 1, -2.25]):
        check(f"polygamma({k}, {z})", lambda k=k, z=z: acb(z).polygamma(k), min(digits, 100))


def test_roots_by_a_near_point_and_by_their_number() -> None:
    draw = random.Random(1)
    for _ in range(20):
        scale = draw.choice([1, 10**40])
        polynomial = flint.fmpz_poly(
            [draw.randrange(1, 99) * draw.choice([-1, scale]) for _ in range(6)]
        )
        with flint.ctx.workprec(PRECISIONS[0]):
            roots = [root for root, _ in polynomial.complex_roots()]
            roots.sort(key=lambda z: (z.imag != 0, float(z.real), abs(float(z.imag)), z.imag > 0))
        for index, root in enumerate(roots, 1):
            near = f"{float(root.real):.9e} + ({float(root.imag):.9e})*i"
            for text in f"root({polynomial}, {near})", f"Root[{polynomial}, {index}]":
                check(text, lambda root=root: root, 30)
