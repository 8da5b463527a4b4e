"""The PLC's fast loops, which are states in the equations."""

import pytest

from tests.plant.flowsheets import TANK, final, write_plant


def test_a_loop_moves_its_valve_by_90_percent_in_its_response_time(tmp_path):
    loop = {"error": 0, "gain": 1, "Ti": "1 d", "Tt": "1 d", "limits": [0, 100], "bias": "100 * started"}
    loops = {"valve": loop | {"response_time": "4 min", "response_order": 2}}
    assert final(write_plant(tmp_path, {"tank": TANK}, loops=loops), "4min")["valve"] == pytest.approx(
        90, abs=0.1
    )
