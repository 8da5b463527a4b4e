"""Scenarios and overrides, and the order in which they apply."""

import pytest

from tests.plant.ramp import run_ramp
from twin import InputError


@pytest.mark.parametrize(
    ("scenarios", "total"),
    [
        (["double"], 5),
        (["spike"], 3 + 9 / 12),
        (["double", "spike"], 5 + 8 / 12),  # the later event wins
        (["spike", "double"], 5 + 18 / 12),  # and builds on the earlier
        (["high", "double"], 15),
        (["double", "high"], 15),
        (["higher"], 12),
        (["higher", "high"], 9),
    ],
)
def test_scenarios_apply_in_order_and_their_events_add_up(tmp_path, scenarios, total):
    assert run_ramp(tmp_path, scenarios).kpis["sum"] == pytest.approx(total)


def test_set_comes_after_the_scenarios_and_takes_the_declared_unit(tmp_path):
    assert run_ramp(tmp_path, ["high", "spike"], {"level": 2, "length": 12}).kpis["sum"] == pytest.approx(
        6 + 4
    )


@pytest.mark.parametrize(
    ("name", "cause"), [("doubel", 'Did you mean "double"'), ("round", "includes itself")]
)
def test_a_mistake_in_a_scenario_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        run_ramp(tmp_path, [name])
