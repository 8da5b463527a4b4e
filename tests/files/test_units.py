"""Units: how they are read, converted to g, m³ and d, and refused."""

import pytest

from twin.files.expressions import Evaluator
from twin.files.fields import to_expression
from twin.files.units import parse_unit


@pytest.mark.parametrize(
    ("text", "like", "scale"),
    [("mg N/L", "g/m3", 1), ("kg/(m3 h)", "g/m3/d", 24e3), ("m3/h d", "m3", 24), ("hours", "d", 1 / 24)],
)
def test_units_multiply_out_exactly_and_from_left_to_right(text, like, scale):
    assert (parse_unit(text).dimension, parse_unit(text).scale) == (parse_unit(like).dimension, scale)


@pytest.mark.parametrize("text", ["g/", "(g", "g)", "()", "g//m", "N/N", "((((t^4)^4)^4)^4)^4"])
def test_a_broken_unit_is_refused(text):
    with pytest.raises(ValueError, match="unknown unit"):
        parse_unit(text)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.5 h", 0.0625),
        ("2 mg N/L", 2),
        ("1 L/s", 86.4),
        ("1 MGD", 3785.411784),
        ("0.5 1/h", 12),
        ("3 kg COD/m³", 3000),
        ("68 °F", 20),
        ("2.5 %", 0.025),
    ],
)
def test_value_is_worked_out_in_grams_cubic_metres_and_days(text, number):
    assert float(Evaluator({}.__getitem__)(to_expression(text))) == pytest.approx(number)


@pytest.mark.parametrize(
    ("text", "expects", "message"),
    [("5 kg", "m3", "wrong kind of unit"), (5, "d", "a time needs its unit"), (True, "m3", "not true")],
)
def test_value_of_the_wrong_kind_is_refused(text, expects, message):
    with pytest.raises(ValueError, match=message):
        to_expression(text, expects)
