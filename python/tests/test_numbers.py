"""Numbers of other packages go in exactly, and balls come out whole."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy
import pytest
import sympy
from sympy.holonomic import expr_to_holonomic

import holonomic
from holonomic import Ball, Equation, Recurrence

CONSTANT = Recurrence("a(n+1) = a(n)")
LONG = Fraction(3**20_000, 2**31_000 + 1)


def through(value):
    return CONSTANT.term(1, init=[value])


@pytest.mark.parametrize(
    ("value", "exact"),
    [
        (-7, -7),
        pytest.param(-LONG, -LONG, id="long"),
        (0.1, Fraction(0.1)),
        (5e-324, Fraction(5e-324)),
        ("0.1", Fraction(1, 10)),
        (Decimal("-1.5e-30"), Fraction(-15, 10**31)),
        (0.5 - 2j, "1/2 - 2*i"),
        (numpy.int8(-3), -3),
        (numpy.array(0.5), Fraction(1, 2)),
        (numpy.float32(0.1), Fraction(13421773, 2**27)),
        (numpy.complex64(2j), "2*i"),
        pytest.param(sympy.Rational(LONG.numerator, LONG.denominator), LONG, id="long sympy"),
        (sympy.Float(-0.1), Fraction(-0.1)),
        (1 + sympy.I / 3, "1 + 1/3*i"),
        (mpmath.mpf(-0.1), Fraction(-0.1)),
        (mpmath.ldexp(3, -5000), Fraction(3, 2**5000)),
        (mpmath.mpc(0, -0.5), "-1/2*i"),
        (flint.fmpz(10) ** 30, 10**30),
        (flint.fmpq(-2, 3), Fraction(-2, 3)),
        (flint.arb(0.1), Fraction(0.1)),
        (flint.acb(1, 2), "1 + 2*i"),
        (Ball("-3/8"), Fraction(-3, 8)),
    ],
)
def test_exact_numbers_arrive_unchanged(value, exact):
    assert through(value) == exact
    assert type(through(value)) is type(exact)


@pytest.mark.parametrize(
    ("value", "formula"),
    [
        (mpmath.pi, "pi"),
        (mpmath.e, "e"),
        (mpmath.euler, "euler_gamma"),
        (mpmath.catalan, "catalan"),
        (sympy.GoldenRatio * sympy.Catalan, "(1+sqrt(5))/2*catalan"),
        (sympy.gamma(sympy.S(1) / 3) / sympy.E**sympy.pi, "gamma(1/3)*exp(-pi)"),
        (sympy.CRootOf(sympy.Symbol("x") ** 3 - 2, 1), "2^(1/3)*exp(-2*pi*i/3)"),
    ],
)
def test_formulas_keep_every_digit(value, formula):
    ball = Ball(value, 200)
    assert ball.overlaps(Ball(formula, 200))
    assert float(ball.rad) < 1e-199


@pytest.mark.parametrize(
    "wide", [flint.arb(1, 0.125), mpmath.iv.mpf([0.875, 1.125]), Ball("[1 +/- 0.125]")]
)
def test_a_ball_stands_for_all_its_points(wide):
    with pytest.warns(holonomic.Note):
        image = Equation("y' = y").eval(1, init=[wide])
    assert "7/8*e" in image
    assert "9/8*e" in image
    assert not image.overlaps("5/4*e")


@pytest.mark.parametrize("value", [flint.arb("nan"), mpmath.nan, sympy.nan, Decimal("nan")])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(holonomic.InputError, match="not a finite number"):
        Ball(value)


def test_conversions_ignore_the_other_packages_precision():
    ball = Ball("pi - exp(-40)*i", 500)
    acb, mpc = ball.to_flint(), ball.to_mpmath()
    assert Ball(mpc, 600) == ball.mid
    assert Ball(acb.mid(), 600) == ball.mid
    with flint.ctx.workprec(3000):
        assert acb.contains(flint.acb(flint.arb.pi(), -flint.arb(-40).exp()))
        assert acb.rad() < flint.arb(10) ** -499
    assert isinstance(ball.real.to_mpmath(), mpmath.mpf)
    assert Ball(sympy.sympify(ball), 600) == Ball(mpmath.mpmathify(ball), 600) == ball.mid
    assert not (1 / Ball("[0 +/- 1]")).to_flint().is_finite()


def test_floats_are_the_nearest():
    draw = random.Random(1)
    for _ in range(100):
        exact = Fraction(draw.getrandbits(200) - 2**199, 2 ** draw.randrange(1300))
        assert float(Ball(exact, 100)) == float(exact)
    assert complex(Ball("exp(-10^6) + pi*i")) == math.pi * 1j
    with pytest.raises(OverflowError):
        float(Ball("exp(10^6)"))
    with pytest.raises(TypeError, match="not proved real"):
        float(Ball("i"))


def test_arithmetic_encloses_and_keeps_the_digits():
    third = Ball(Fraction(1, 3), 100)
    result = (2 - third) * third / (third + 0.25) + 1 / -third
    assert Fraction(20, 21) - 3 in result
    assert float(result.rad) < 1e-98


def test_matrices_convert():
    matrix = Equation("Dx^2").transition(numpy.array([0, 0.5]))
    assert numpy.array_equal(matrix, [[1, 0.5], [0, 1]])
    assert matrix.to_flint()[0, 1].contains(0.5)
    assert matrix.to_mpmath()[0, 1] == 0.5


def test_sympy_equations_conditions_and_systems():
    x, n = sympy.symbols("x n")
    y, a = sympy.Function("y"), sympy.Function("a")
    conditions = {y(0): 1, y(x).diff(x).subs(x, 0): sympy.Rational(1, 3)}
    airy = Equation(sympy.Eq(y(x).diff(x, 2), x * y(x)), conditions)
    expected = Equation("y'' = x*y, y(0) = 1, y'(0) = 1/3").eval(1)
    assert airy.eval(1) == expected
    assert "sin(1)" in Equation(expr_to_holonomic(sympy.sin(x))).eval(1)
    system = Equation(sympy.Matrix([[0, 1], [x, 0]]))
    assert system.eval(1, init=sympy.Matrix([1, sympy.S(1) / 3])).overlaps(expected)
    assert Recurrence(a(n + 1) - 0.1 * a(n), sympy.Eq(a(0), 1)).term(1) == Fraction(0.1)
