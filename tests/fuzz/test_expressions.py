"""Random expressions against arithmetic done apart, and random text against the parser."""

import operator
from contextlib import suppress

import casadi as ca
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from twin.files.expressions import Evaluator
from twin.files.fields import to_expression

VALUES = {"a": 1.5, "b": -2.0, "tank.S_O": 0.25}
FORMS = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "{} * ({})": operator.mul,
    "({} / (1 + ({})^2))": lambda x, y: x / (1 + y * y),
    "min({}, {})": min,
    "max({},\n {})": max,
    "({} < {})": lambda x, y: float(x < y),
    "({} and not {})": lambda x, y: float(x != 0 and y == 0),
    "({} if a > b else {})": lambda x, _: x,
    "clip({}, -1, abs({}))": lambda x, y: min(max(x, -1), abs(y)),
}
WORDS = [
    "a",
    "1",
    "1e308",
    "0",
    ".",
    ",",
    "(",
    ")",
    "[",
    "]",
    "^",
    "*",
    "/",
    "-",
    "<",
    " ",
    "if",
    "else",
    "not",
]
WORDS += [
    "min",
    "total",
    "lambda",
    ":",
    "'",
    "__class__",
    "h",
    "m3",
    "%",
    "1j",
    "0x",
    "=",
    "\\",
    "\0",
    "é",
    "²",
]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


def joined(form, left, right):
    return form.format(left[0], right[0]), FORMS[form](left[1], right[1])


leaves = st.sampled_from([*VALUES.items(), ("0", 0.0), ("3", 3.0), ("1.25e2", 125.0), (".5", 0.5)])
trees = st.recursive(
    leaves, lambda tree: st.builds(joined, st.sampled_from(list(FORMS)), tree, tree), max_leaves=12
)


def value_of(expression):
    return float(Evaluator(lambda name: ca.SX(VALUES.get(name, 1.0)))(expression))


@seeded
@given(trees)
def test_an_expression_has_the_value_that_arithmetic_gives(tree):
    assert value_of(to_expression(tree[0])) == pytest.approx(tree[1], rel=1e-9, abs=1e-12)


@seeded
@given(st.lists(st.sampled_from(WORDS), max_size=8).map("".join) | st.text(max_size=20))
def test_any_text_is_an_expression_or_is_refused_in_a_sentence(text):
    try:
        expression = to_expression(text)
    except ValueError as error:
        assert str(error).endswith((".", "?"))
    else:
        with suppress(ValueError):  # total() and its like need a period
            assert isinstance(value_of(expression), float)
