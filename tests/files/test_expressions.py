"""The expression language: what it works out, and what it refuses."""

import math

import casadi as ca
import pytest

from twin.files.expressions import Evaluator
from twin.files.fields import to_expression


def value(text):
    return float(Evaluator(lambda name: ca.SX({"x": 3, "tank.S_O": 2}[name]))(to_expression(text)))


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("-x^2 + 1", -8),
        ("2 * x^2", 18),
        ("10^-x", 0.001),
        ("monod(x, 1) + inhibition(x, 1)", 1),
        ("1 if 1 < tank.S_O < x and not x == 2 else 0", 1),
        ("clip(x, 0, 2) + min(x, 5, 1) + mod(-1, x)", 5),
        ("sin(pi / 2) + log(x)", 1 + math.log(3)),
    ],
)
def test_expression_is_worked_out(text, number):
    assert value(text) == pytest.approx(number)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("open('x')", 'there is no function "open"'),
        ("monot(x, 1)", 'Did you mean "monod"'),
        ("monod(x)", "cannot take 1 argument"),
        ("x[0]", "only numbers, names"),
        ("x % 2", "only numbers, names"),
        ("(lambda: 1)()", "only numbers, names"),
        ("'x'", "only numbers, names"),
        ("1,5", "The decimal mark is a point"),
        ("x = 1", "is not an expression"),
        ("", "is not an expression"),
        ("x * 2 hourz", '"hourz" follows a number, and is no unit'),
        ("2 gal", 'unknown unit "gal"'),
        ("1 / 0", "no finite value"),
        ("log(-1)", "no finite value"),
        ("9^9^9", "no finite value"),
        (math.inf, "expected a number"),
        ([1], "not a list"),
        pytest.param("-" * 500 + "x", "nested too deeply", id="deep"),
        pytest.param("x + " * 2000 + "x", "at most 4000 characters", id="long"),
    ],
)
def test_odd_expression_is_refused_with_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        to_expression(text)
