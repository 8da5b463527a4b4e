"""Which bare lab results are questioned."""

import pytest

from twin import InputError
from twin.files.descriptions import Description, Range
from twin.files.units import parse_unit
from twin.live.orders.lab_results import question_if_wild

UNIT = parse_unit("g N/m3")
NITRITE = Description("Nitrite", UNIT, Range(0, 100))


@pytest.mark.parametrize(("value", "estimate"), [(3, 0.01), (0, 1.4), (40, 5)])
def test_an_upset_or_a_result_near_zero_passes(value, estimate):
    assert question_if_wild(NITRITE, value, UNIT, estimate, noise=0.2) is None


@pytest.mark.parametrize(
    ("value", "estimate", "words"),
    [
        (1400, 1.4, r"Did you mean 1400 µg/L\?"),
        (20, 0.001, r'as in "20 g N/m3"'),
        (120, 90, "outside its range, 0 to 100 g N/m3"),
    ],
)
def test_a_wild_result_is_questioned_with_a_way_to_insist(value, estimate, words):
    with pytest.raises(InputError, match=words):
        question_if_wild(NITRITE, value, UNIT, estimate, noise=0.2)
