"""Every scenario of every bundled plant is sound."""

import pytest

from twin import load_plant
from twin.files.library import bundled


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled("plants"))
def test_every_scenario_of_a_bundled_plant_is_sound(name, run_twin):
    checks = {each: run_twin("check", name, "--scenario", each) for each in load_plant(name).scenarios}
    assert {each: ran.err for each, ran in checks.items() if ran.status} == {}
