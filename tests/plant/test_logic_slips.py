"""Slips in switches, phase ends and measured sludge, which `twin check` warns of."""

import pytest

from twin import load_plant, simulate
from twin.files.library import bundled
from twin.plant.lint import lint

DITCH = "alternating-ditch"
PAIR = "twin-sbrs"


def warnings_of(plant, overrides=None):
    return " ".join(map(str, lint(load_plant(plant, overrides=overrides))))


@pytest.mark.parametrize(
    ("plant", "overrides", "words"),
    [
        (DITCH, {"controllers.aerate.hysteresis.on_when": "nh4"}, "a reading is no condition"),
        (DITCH, {"controllers.aerate.hysteresis": {"on_when": "nh4 > 1", "off_when": "nh4 < 3"}}, "swapped"),
        (DITCH, {"controllers.aerate.hysteresis": {"on_when": "nox < 3", "off_when": "nox > 1"}}, "swapped"),
        (DITCH, {"units.ditch.kla": 150}, "does nothing in the model"),
        (DITCH, {"units.ditch.measured": {"TSS": 2.5}}, '"2.5 g/L"'),
        ("a2o", {"actuators.iron.daily_limit": 2000}, "a daily mean of 2000 kg/d"),
        (PAIR, {"units.test.phases.aerate.ends.held_for": "10 h"}, "no reading ends it"),
        (PAIR, {"units.test.phases.aerate.ends.when": "test_nh4"}, "a reading is no condition"),
        (PAIR, {"units.test.phases.aerate.air": False}, "never aerated"),
    ],
)
def test_a_slip_is_named(plant, overrides, words):
    assert words in warnings_of(plant, overrides)


def test_thresholds_with_a_dead_band_are_no_slip():
    assert not warnings_of(
        DITCH, {"controllers.aerate.hysteresis": {"on_when": "nh4 > 3", "off_when": "nh4 < 1"}}
    )


@pytest.mark.parametrize("plant", bundled("plants"))
def test_no_bundled_plant_has_one(plant):
    assert not warnings_of(plant)


@pytest.mark.slow
def test_what_the_guard_did_before_time_zero_is_not_counted(caplog):
    simulate(load_plant(DITCH, overrides={"controllers.aerate.hysteresis.on_when": "nh4 > -1"}), "5min")
    assert not any(record.args[-1] > 3 for record in caplog.records if "A most time" in record.msg)
