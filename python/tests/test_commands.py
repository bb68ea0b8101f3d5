"""Each method gives what its command gives."""

import json
import math
import subprocess
import sys
from fractions import Fraction

import flint
import pytest
import sympy

import holonomic
from holonomic import Ball, Equation, Recurrence

AIRY = "y'' = x*y, y(0)=1, y'(0)=0"
LOG = "x*y'' + y' = 0, y(1)=0, y'(1)=1"
ARCTAN = "(1+x^2)*Dx^2 + 2*x*Dx"


def command(*words, **more):
    line = [sys.executable, "-m", "holonomic", *words]
    return subprocess.run(line, capture_output=True, text=True, timeout=120, check=False, **more)


def test_a_value_has_its_digits_and_agrees_with_flint():
    ball = Equation(AIRY).eval("1/3", digits=1000)
    with flint.ctx.workprec(3500):
        ai, _, bi, _ = (flint.acb(1) / 3).airy()
        _, slope_ai, _, slope_bi = flint.acb(0).airy()
        assert ball.to_flint().contains(flint.arb.pi() * (slope_bi * ai - slope_ai * bi))
    assert ball.rad in Ball("[0 +/- 1e-1000]")
    assert str(ball) == command("eval", AIRY, "--at", "1/3", "--digits", "1000").stdout.strip()


def test_the_three_accuracies():
    growth = Equation("y' = y, y(0) = 1")
    assert 1e-13 < float(growth.eval(100, significant=30).rad) < 1e14
    assert float(growth.eval(100, digits=1e1).rad) < 1e-10
    assert float(growth.eval(100, bits=200).rad) < 2.0**-200
    with pytest.raises(holonomic.InputError, match=r"digits=.*bits="):
        growth.eval(1, digits=5, bits=5)


def test_paths_detours_and_derivatives():
    end = Equation(LOG).eval(path=[1, -1], detour="right", derivatives=2)
    assert "pi*i" in end
    assert [-1 in ball for ball in end.derivatives] == [True, True]
    assert "-pi*i" in Equation(LOG).eval(path="1, -i, -1")
    assert 0 in Equation(LOG).eval(0, regularized=True, digits=20)


def test_a_system_gives_every_component():
    end = Equation([[0, 1], [-1, 0]]).eval("pi/3", init=[1, 0])
    assert Fraction(1, 2) in end
    assert "-sqrt(3)/2" in end.values[1]
    assert "values[1] = [-0.866" in repr(end)


def test_samples():
    samples = Equation("y' = y, y(0) = 1").eval(1, samples=3)
    assert [sample.point for sample in samples] == [0, Fraction(1, 2), 1]
    assert "exp(1/2)" in samples[1].value


def test_loops_read_back_as_paths():
    equation = Equation(ARCTAN)
    loops = equation.monodromy(0, digits=40)
    assert sorted(complex(loop.singularity).imag for loop in loops) == [-1, 1]
    for loop in loops:
        assert equation.transition(loop.path, digits=40)[0, 1].overlaps(loop.matrix[0, 1])
        assert loop.matrix[0][1].overlaps(f"pi*{complex(loop.singularity).imag}")
    assert 0 in (loops[1].matrix @ loops[0].matrix)[0, 1]


def test_local():
    bessel = Equation("z^2*Dz^2 + z*Dz + z^2 - 1/9")
    (point,) = bessel.local()
    assert (point.point, point.kind) == (0, "regular")
    assert [e.exact for e in point.exponents] == [Fraction(-1, 3), Fraction(1, 3)]
    first = bessel.local(0, terms=3)[0]
    assert first.monomial == holonomic.Monomial(Fraction(-1, 3), 0)
    assert [term.exact for term in first.terms] == [1, Fraction(-3, 8)]


def test_terms_are_exact():
    factorial = Recurrence("a(n) = n*a(n-1), a(0)=1")
    assert factorial.term(30_000) == math.factorial(30_000)
    assert factorial.term(100, modulus=101) == 100
    assert Equation("y' = -y, y(0) = 1").recurrence().term(5) == Fraction(-1, 120)
    assert Recurrence("a(n+1) = i*a(n)").term(3, init=[2]) == "-2*i"


def test_sums_and_constants():
    total = Recurrence("(n+1)^3*a(n+1) = n^3*a(n), a(1)=1").sum(digits=50)
    assert total.overlaps(holonomic.const("zeta3", digits=60))
    assert not total.overlaps(holonomic.const("zeta3", digits=60) + Fraction(1, 10**49))


def test_names_are_defined_by_the_equation_or_by_the_call():
    growth = Equation("y' = k*x*y, y(0) = c", let={"c": "2*k"})
    assert growth.order == 1
    assert "6*exp(3/2)" in growth.eval(1, let={"k": 3})
    assert "exp(1/4)" in growth.eval("c", let={"k": 0.5, "c": 1})
    assert Recurrence("a(n+1) = q*a(n)").term(3, init="q", let={"q": Fraction(1, 2)}) == 1 / 16
    with pytest.raises(holonomic.InputError, match="`k`"):
        growth.eval(1)
    for wrong in ["hello world", "y' = k*x*y^2"]:
        with pytest.raises(holonomic.InputError):
            Equation(wrong)


def test_a_solution_by_its_behaviour():
    k0 = Equation("z*Dz^2 + Dz - z").eval(1, like="-log(z/2) - euler_gamma")
    assert k0.to_flint().overlaps(flint.acb(1).bessel_k(0))
    z = sympy.Symbol("z")
    assert (
        Equation("z*Dz^2 + Dz - z").eval(1, like=-sympy.log(z / 2) - sympy.EulerGamma + sympy.O(z))
        == k0
    )
    system = Equation("[[0, 1/z], [0, 0]]")
    assert "log(2) + 3" in system.eval(2, like=["log(z) + 3", None])
    assert [solution.monomial.log_power for solution in system.local(0)] == [1, 0]


def test_infinity_and_any_coefficients():
    arctan = Equation(ARCTAN)
    assert "pi/2" in arctan.eval(math.inf, init=[0, 1])
    assert "-pi/2" in arctan.eval(-sympy.oo, init=[0, 1])
    assert arctan.monodromy("inf")[0].path[0] == "inf"
    assert -1 in Equation("y'' + pi^2*y = 0").eval(1, init=[1, 0])


def test_expansions():
    power = Equation("z*y' = eps*y")
    series = power.eval(path=[1, 2], init="1/eps", expand="eps", through=1, digits=5)
    assert list(series) == [-1, 0, 1]
    assert "log(2)^2/2" in series[1]
    assert repr(series).startswith("eps^-1: ")
    assert "eps<sup>-1</sup>" in series._repr_html_()
    more = {"expand": sympy.Symbol("eps"), "through": 2}
    assert "log(2)" in power.transition([0, 2], **more)[1][0, 0]
    assert "-2*pi^2" in power.monodromy(1, **more)[2][0].matrix[0, 0]
    assert "log(3)" in power.eval(path=[1, 3], init=1, samples=2, **more)[1][1].value
    assert 4 in Recurrence("a(n+1) = (1/2 + eps)*a(n), a(0) = 1").sum(**more)[1]
    assert Equation("y' = y, y(0) = gamma(1 - eps)").order == 1
    with pytest.raises(holonomic.NoExpansionError):
        Equation("eps*y' = y").eval(1, init=1, **more)


def test_a_file_is_named_by_a_path_and_never_by_text(tmp_path):
    file = tmp_path / "airy.txt"
    file.write_text(AIRY, encoding="utf-16")
    assert Equation(file).eval(1) == Equation(AIRY).eval(1)
    for text in [f"@{file}", "-", tmp_path / "absent"]:
        with pytest.raises(holonomic.InputError):
            Equation(text)


def test_a_comment_hides_no_later_item():
    assert "e" in Equation("y' = y # growth", "y(0) = 1").eval(path=["0 # start", 1])


def test_pictures(tmp_path):
    loops = Equation(ARCTAN).monodromy(0, plot=True)
    assert Equation(ARCTAN).monodromy(0, plot=tmp_path / "a.svg").picture is None
    assert loops.picture._repr_svg_() == (tmp_path / "a.svg").read_text()
    assert loops.picture.svg.startswith("<svg")


def test_a_notebook_gets_tables_whose_cells_are_text():
    equation = Equation(ARCTAN)
    table = equation.transition([0, 1], digits=500)._repr_html_()
    assert table.count("<td>") == 4
    assert "0.785398163397448&lt;482 digits&gt;" in table
    assert "<th>singularity</th>" in equation.monodromy(0)._repr_html_()
    assert "<th>multiplicity</th>" in equation.local()._repr_html_()
    assert "<th>coefficient</th>" in equation.local(0)._repr_html_()
    assert "and 60 more" in equation.eval(1, init=[0, 1], samples=100)._repr_html_()


def test_notes_are_warnings_and_stay_with_the_result():
    with pytest.warns(holonomic.Note, match="wider than asked") as caught:
        ball = Equation(AIRY).eval("[1 +/- 1e-5]")
    assert caught[0].filename == __file__
    assert ball.notes == (str(caught[0].message),)


def test_stats(capsys):
    holonomic.const("pi", stats=True)
    assert "working precision" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: Equation("y'' = = x"), holonomic.InputError, r"\| y'' = = x\n.*\^"),
        (lambda: Equation(3.5), holonomic.InputTypeError, "float"),
        (lambda: Equation("y' = \ud800"), holonomic.InputError, "Unicode"),
        (lambda: Equation(AIRY).eval(), holonomic.InputError, "at="),
        (lambda: Equation(AIRY).eval(object()), holonomic.InputTypeError, "object"),
        (lambda: Equation(AIRY).eval(math.nan), holonomic.InputError, "nan"),
        (lambda: Equation(AIRY).eval(1, digit=5), holonomic.InputError, "digit="),
        (lambda: Equation(AIRY).eval(1, digits=-5), holonomic.InputError, "digits="),
        (lambda: Equation(AIRY).eval(1, threads=0), holonomic.InputError, "thread"),
        (lambda: Equation(AIRY).eval(1, plot=3), holonomic.InputTypeError, "path"),
        (lambda: Equation(AIRY).transition({0, 1}), holonomic.InputTypeError, "set"),
        (lambda: Equation(LOG).eval(-1), holonomic.SingularPathError, 'detour="left"'),
        (lambda: Equation(LOG).eval(0), holonomic.DivergenceError, "regularized="),
        (lambda: holonomic.const("pi", digits=1e8, max_memory=1e6), holonomic.LimitError, "max_m"),
        (lambda: holonomic.const("--help"), holonomic.InputError, "constant"),
        (
            lambda: Recurrence("(n-3)*a(n) = (n-3)*a(n-1), a(0)=1").term(5),
            holonomic.UndeterminedError,
            r"a\(3\)",
        ),
    ],
)
def test_errors_name_their_cause(call, kind, words):
    with pytest.raises(kind, match=words) as caught:
        call()
    assert isinstance(caught.value, holonomic.Error)


def test_the_command_has_its_statuses_and_its_input():
    assert command("eval", LOG, "--at", "-1").returncode == 1
    assert command("eval", "y' =").returncode == 2
    done = command("batch", input='{"id": 7, "args": ["const", "e"]}')
    assert json.loads(done.stdout)["value"]["re"].startswith("2.71828")


def test_without_sage_the_adapter_says_what_to_install():
    code = "import holonomic.sage as s; s.numerical_transition_matrix('Dx - 1', [0, 1])"
    done = subprocess.run(
        [sys.executable, "-S", "-c", code], capture_output=True, text=True, check=False
    )
    assert "Error: this needs Sage" in done.stderr


def test_no_other_package_is_imported():
    code = f"import sys, holonomic; holonomic.Equation({AIRY!r}).eval(0.5); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-S", "-c", code], text=True).split()
    packages = {name.partition(".")[0] for name in modules}
    assert packages - sys.stdlib_module_names == {"__main__", "holonomic"}


def test_airy_has_three_stokes_matrices_with_multipliers_of_modulus_one():
    found = Equation("Dz^2 - z").stokes("inf", digits=20)
    assert len(found) == 3
    for own in found:
        sizes = sorted(abs(complex(own.matrix[i, 1 - i])) for i in range(2))
        assert sizes == pytest.approx([0, 1])
