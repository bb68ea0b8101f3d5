"""The adapter, on a plain object with an operator's methods, and on ore_algebra if it is there."""

import pytest

pytest.importorskip("sage.all__sagemath_modules")
pytest.importorskip("sage.all__sagemath_flint")

from sage.matrix.constructor import matrix
from sage.rings.complex_arb import CBF, ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF, RealBallField
from sage.rings.real_double import RDF
from sage.rings.real_mpfi import RIF
from sage.rings.real_mpfr import RR

import holonomic
from holonomic import Ball, Equation
from holonomic.sage import monodromy_matrices, numerical_solution, numerical_transition_matrix

x = QQ["x"].gen()
i = QuadraticField(-1, "i").gen()
FINE = ComplexBallField(1000)
PI = FINE.pi()


class Operator:
    """The sum of c_k*Dx^k."""

    def __init__(self, *coefficients):
        self.ring = sum(coefficients, x).parent()
        self.coefficients = list(map(self.ring, coefficients))

    def list(self):
        return self.coefficients

    def order(self):
        return len(self.coefficients) - 1

    def base_ring(self):
        return self.ring


GROWTH = Operator(-1, 1)
ARCTAN = Operator(0, 2 * x, 1 + x**2)


def is_within(ball, value, eps):
    return FINE(ball).overlaps(FINE(value)) and ball.rad() <= eps


def test_a_transition_matrix_is_of_sage_and_within_eps():
    found = numerical_transition_matrix(ARCTAN, [0, 1], 1e-100, algorithm="naive", bounds_prec=256)
    assert isinstance(found.base_ring(), RealBallField)
    assert is_within(found[0, 1], PI / 4, 1e-100)
    around = numerical_transition_matrix(ARCTAN, [0, 1 + i, 2 * i, i - 1, 0], RR(2) ** -2000)
    assert isinstance(around.base_ring(), ComplexBallField)
    assert is_within(around[0, 1], PI, RR(2) ** -2000)


def test_a_singular_vertex_or_a_complex_ball_makes_the_field_complex():
    assert isinstance(numerical_solution(Operator(-1, x), [1], [0, 2]).parent(), ComplexBallField)
    assert isinstance(numerical_solution(GROWTH, [CBF(1)], [0, 2]).parent(), ComplexBallField)


def test_eps_is_absolute_for_a_large_value():
    assert is_within(numerical_solution(GROWTH, [1], [0, 200]), FINE(200).exp(), 1e-16)


def test_a_singular_algebraic_vertex_and_a_limit():
    # The solution is 2 - x^2.
    dop = Operator(-2 * x, x**2 - 2)
    for root in [AA(2).sqrt(), QuadraticField(2, "a").gen(), -QQbar(2).sqrt()]:
        assert numerical_solution(dop, [2], [0, root]).contains_zero()


def test_operators_over_number_fields():
    cubic = NumberField(x**3 - 2, "a", embedding=CBF(-0.63, 1.09).mid()).gen()
    for a in [QuadraticField(5, "a").gen(), cubic**2 + 1]:
        assert is_within(
            numerical_solution(Operator(-a, 1), [1], [0, 1], 1e-50), FINE(a).exp(), 1e-50
        )
        (turn,) = monodromy_matrices(Operator(-a / 7, x - a), 0, 1e-50)
        assert is_within(turn[0, 0], (FINE(0, 2) * PI * FINE(a) / 7).exp(), 1e-50)


def test_marked_vertices():
    pairs = numerical_solution(GROWTH, matrix([[1]]), [0, [QQ(1) / 2], 1, [2]])
    assert [point for point, _ in pairs] == [QQ(1) / 2, 2]
    assert all(is_within(value, FINE(point).exp(), 1e-16) for point, value in pairs)


def test_post_transform():
    found = numerical_solution(GROWTH, [1], [0, 2], 1e-30, Operator(10**40 / x, 0, x))
    assert is_within(found, (QQ(10**40) / 2 + 2) * FINE(2).exp(), 1e-30)


def test_assume_analytic():
    dop = Operator(-1, x - 1)
    assert is_within(numerical_solution(dop, [1], [0, 3], assume_analytic=True), -2, 1e-16)
    with pytest.raises(ValueError, match="singular"):
        numerical_solution(dop, [1], [0, 3])


def test_monodromy():
    assert len(monodromy_matrices(ARCTAN, 0)) == 2
    (upper,) = monodromy_matrices(ARCTAN, 0, 1e-50, sing=[QQbar(i), 5])
    assert is_within(upper[0, 1], PI, 1e-50)


def test_corner_cases_and_refusals():
    assert numerical_solution(Operator(x), [], [0, 1]) == 0
    assert numerical_transition_matrix(Operator(x), [0, 1]).nrows() == 0
    assert numerical_solution(GROWTH, [42], [1]) == 42
    for call, words in [
        (lambda: numerical_solution(Operator(), [], [0, 1]), "nonzero"),
        (lambda: numerical_solution(GROWTH, [], [0, 1]), "initial values"),
        (lambda: numerical_solution(GROWTH, [1], []), "empty path"),
        (lambda: numerical_solution(GROWTH, [1], [0, 1], 0), "positive"),
        (lambda: numerical_solution(GROWTH, [1], [0, 1], asume_analytic=True), "unexpected"),
    ]:
        with pytest.raises(holonomic.InputError, match=words):
            call()


def test_numbers_of_sage_arrive_exactly():
    cubic = NumberField(x**3 - 2, "a", embedding=CBF(-0.63, 1.09).mid()).gen()
    for value, formula in [
        (ZZ(-3) ** 9001, "-3^9001"),
        (RR(-0.1), -0.1),
        (RDF(0.1), 0.1),
        (CBF(1, -2), "1 - 2*i"),
        (NumberField(x**2 + x + 1, "j", embedding=CBF(-0.5, -1).mid()).gen(), "exp(4*pi*i/3)"),
        (QQ(1) / 3 - i, "1/3 - i"),
        (QuadraticField(5, "a", embedding=RR(-2.2)).gen() + 1, "1 - sqrt(5)"),
        (cubic**2 + 1, "1 + 4^(1/3)*exp(4*pi*i/3)"),
        (QQbar(-2) ** (QQ(1) / 5), "(-2)^(1/5)"),
    ]:
        assert Ball(value, 100).overlaps(Ball(formula, 100))
        assert Ball(value, 100).rad / formula in Ball("[0 +/- 1e-99] + [0 +/- 1e-99]*i")
    with pytest.raises(holonomic.InputTypeError, match="embedding"):
        Ball(NumberField(x**3 - 2, "b").gen())


def test_balls_of_sage_go_in_and_out_whole():
    for wide in [RBF(1, 0.125), RIF(0.875, 1.125)]:
        with pytest.warns(holonomic.Note):
            image = numerical_solution(GROWTH, [wide], [0, 1])
        assert FINE(1).exp().real() * QQ((9, 8)) in RealBallField(1000)(image)
    assert Ball("1/3").to_sage().overlaps(RBF(1) / 3)
    ball = Ball("pi*2^-3000 + i/3", 80)
    assert is_within(FINE(ball), PI / 2**3000 + FINE(0, 1) / 3, 1e-79)


def test_a_matrix_of_sage_is_a_system():
    assert "exp(1/2)" in Equation(matrix([[x]])).eval(1, init=[1])


def test_operators_of_ore_algebra():
    ore_algebra = pytest.importorskip("ore_algebra")
    _, z, dz = ore_algebra.DifferentialOperators(QQ, "z")
    dop = z * dz**2 + dz + z
    ours, theirs = numerical_transition_matrix(dop, [0, 2]), dop.numerical_transition_matrix([0, 2])
    assert all(a.overlaps(b) for a, b in zip(ours.list(), theirs.list(), strict=True))
    theta = ore_algebra.OreAlgebra(z.parent(), "Tz").gen()
    assert Equation(theta**2 + z**2).transition([0, 2])[0, 0].overlaps(theirs[0, 0])
    shift = ore_algebra.OreAlgebra(QQ["n"], "Sn").gen()
    assert holonomic.Recurrence(shift - shift.base_ring().gen() - 1).term(5, init=[1]) == 120
