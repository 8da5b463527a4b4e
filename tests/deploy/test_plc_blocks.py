"""The Structured Text blocks keep the protocol, and dose as the emulator's PLC does."""

import math
from random import Random

import numpy as np
import pytest

from tests.deploy.structured_text import Block
from tests.needs import ROOT
from twin import load_plant
from twin.world.compiled_plant import compile_plant
from twin.world.simulated_plant import SimulatedPlant

# The pump of sbr-1.yaml, in litres and minutes. It may run for the first 60 minutes.
PUMP = {"RecipeAmount": 2.0, "RecipeStart": 10.0, "RecipeDuration": 30.0, "High": 10.0, "MaxFlow": 20 / 60}


def run_dose(block, minutes, cycle=1, **inputs):
    for minute in minutes:
        now = {"CycleNumber": cycle, "CycleMinutes": minute, "MayRun": minute < 60, "ScanSeconds": 60.0}
        block.scan(**PUMP, **now, **inputs, MeasuredFlow=block["Flow"])
    return block["Delivered"]


def test_the_twin_is_alive_only_while_its_heartbeat_moves():
    link = Block("TwinLink").scan(TwinHeartbeat=77, WatchdogSeconds=3.0, ScanSeconds=1.0)
    assert (link["TwinAlive"], link["Heartbeat"]) == (False, 1)
    assert [link.scan(TwinHeartbeat=78)["TwinAlive"] for _ in range(6)] == [True] * 4 + [False] * 2
    assert link.scan(TwinHeartbeat=79, Heartbeat=29_999)["TwinAlive"]
    assert link["Heartbeat"] == 0
    link.restart()
    assert not link.scan()["TwinAlive"]


@pytest.mark.parametrize(
    ("request_", "active"), [(1.5, 1.5), (9.0, 3.0), (-9.0, 0.5), (math.nan, 2), (math.inf, 2)]
)
def test_a_setpoint_written_before_the_first_heartbeat_is_taken_within_its_limits(request_, active):
    block = Block("TwinSetpoint").scan(Permitted=True, Fallback=2.0, Low=0.5, High=3.0)
    assert block.scan(Request=request_)["Active"] == 2
    assert block.scan(TwinAlive=True)["Active"] == active


@pytest.mark.parametrize("lost", ["TwinAlive", "Permitted"])
def test_a_setpoint_falls_back_and_its_old_request_does_not_return(lost):
    block = Block("TwinSetpoint").scan(TwinAlive=True, Permitted=True, Fallback=2.0, High=3.0, Request=1.0)
    assert [block.scan(**{lost: on})["Active"] for on in (True, False, True)] == [1, 2, 2]


def test_a_plc_that_restarts_in_mid_dose_does_not_dose_twice():
    block = Block("TwinDose")
    remote = {"TwinAlive": True, "Permitted": True}
    assert run_dose(block, range(16), **remote, Amount=6.0, Duration=30.0, Cycle=1) == pytest.approx(3)
    block.restart()
    assert run_dose(block, range(16, 70), **remote, Cycle=1) == pytest.approx(3)
    assert run_dose(block, range(70), cycle=2) == pytest.approx(2)


@pytest.fixture(scope="module")
def compiled():
    return compile_plant(load_plant(ROOT / "tests" / "files" / "stored" / "sbr-1.yaml"))


@pytest.mark.parametrize("seed", range(32))
def test_the_dose_block_gives_what_the_emulator_gives(compiled, seed):
    """No plan starts just as the twin falls silent: either could come first."""
    random = Random(seed)
    simulated = SimulatedPlant(compiled, solver="cvodes")
    block = Block("TwinDose")
    alive = permit = True
    for start in range(0, 70, 5):
        alive = alive != (random.random() < 0.12)
        permit = permit != (random.random() < 0.06)
        simulated.state["role.twin_alive"] = alive
        simulated.state["permit"] = permit
        plan = {"Amount": random.choice([0, 1, 3, 3, 25, math.nan]), "Start": random.choice([0, 17, 42, 57])}
        plan |= {"Duration": random.choice([0, 20, 30]), "Cycle": random.choice([1, 1, 1, 2])}
        if alive and permit and random.random() < 0.6:
            block.values |= plan
            simulated.write(np.array([[*plan.values()]]).T / [[1000], [1440], [1440], [1]])
        else:
            block.values["Cycle"] = -1
            simulated.write(np.full((4, 1), math.nan))
        run_dose(block, range(start, start + 5), TwinAlive=alive, Permitted=permit)
        simulated.advance(4 / 1440)
        assert block["Ack"] == simulated.state["pump.ack"][0], start
        assert block["Delivered"] == pytest.approx(1000 * simulated.state["pump.delivered"][0], abs=1e-3), (
            start
        )
        simulated.advance(1 / 1440)
