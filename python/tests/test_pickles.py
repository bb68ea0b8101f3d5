"""Equations, results and errors can be pickled, and old pickles stay readable."""

import pickle
from pathlib import Path

import pytest

import holonomic
from holonomic import Ball, Equation, Recurrence, _stored


def one_of_each():
    equation = Equation("z*Dz^2 + Dz + z")
    return [
        equation,
        Recurrence("a(n) = n*a(n-1), a(0) = 1"),
        Ball("pi + i"),
        equation.eval(1, init=[0, 1], derivatives=1),
        equation.eval(1, init=[0, 1], samples=2),
        equation.transition([0, 1]),
        equation.monodromy(1),
        equation.local(),
        equation.local(0),
        holonomic.Picture("<svg/>"),
    ]


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_everything_comes_back_equal(protocol):
    series = Equation("y' = eps*y").transition([0, 1], expand="eps", through=1)
    for original in [*one_of_each(), series]:
        copy = pickle.loads(pickle.dumps(original, protocol))
        assert (type(copy), copy, repr(copy)) == (type(original), original, repr(original))
        assert hash(copy) == hash(original)


def test_notes_pictures_and_errors_come_back():
    with pytest.warns(holonomic.Note):
        ball = Equation("y' = y").eval(1, init="[1 +/- 0.1]", plot=True)
    copy = pickle.loads(pickle.dumps(ball))
    assert (copy.notes, copy.picture) == (ball.notes, ball.picture)
    error = pickle.loads(pickle.dumps(holonomic.LimitError("too much")))
    assert (type(error), str(error)) == (holonomic.LimitError, "too much")


def test_the_stored_sample_of_format_1_opens():
    """The sample is `one_of_each()` as the first release pickled it. Never write it again."""
    stored = pickle.loads((Path(__file__).parent / "format-1.pickle").read_bytes())
    equation, factorial, ball, end, samples, matrix, loops, points, basis, picture = stored
    assert equation.eval(1, init=[0, 1]).overlaps(end)
    assert factorial.term(5) == 120
    assert "pi + i" in ball
    assert str(end).startswith("[0.765197686557966551449717526102")
    assert end.derivatives[0].overlaps(matrix[1, 1])
    assert samples[1].value.overlaps(end)
    assert equation.transition(loops[0].path)[0, 1].overlaps(loops[0].matrix[0, 1])
    assert points[0].exponents[0].multiplicity == 2
    assert basis[0].terms[0].monomial == holonomic.Monomial(0, 1)
    assert picture.svg == "<svg/>"
    assert all(map(repr, stored))


def test_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(_stored, "FORMAT_VERSION", _stored.FORMAT_VERSION + 1)
        data = pickle.dumps(Ball(1))
    with pytest.raises(holonomic.InputError, match="upgrade"):
        pickle.loads(data)
