"""A plant file's own warnings."""

import pytest


@pytest.mark.parametrize(("flow", "warns"), [(90, False), (21, True)])
def test_a_slow_pump_brings_the_warning_of_low_wall_shear(run_twin, flow, warns):
    ran = run_twin("check", "pressure-sewer", "--scenario", "design", "--set", f"pump_flow={flow}")
    assert (ran.status, "wall shear is below 1 Pa" in ran.err) == (0, warns)
