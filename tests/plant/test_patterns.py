"""Daily and weekly patterns, and how the twin learns them from a meter."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import twin
from twin.runs.closed_loop import ClosedLoop
from twin.world.compiled_plant import compile_plant

LEARNS = {"patterns.inflow.learns_from": "meter"}
SURPRISED = LEARNS | {"truth": {"usual": 30, "swing": -8}}


def learned(closed_loop, row):
    return closed_loop.loop.control[f"inflow.{row}"][0] / 24


def test_the_weekend_s_terms_act_from_saturday_to_monday_morning(station):
    plant = station({"patterns.inflow.coefficients": [0, 0, 0, 0, 0, 0, 0, 0, 5]})
    flow = twin.simulate(plant, "8d", every="1h").to_pandas()["inflow"].to_numpy() / 24
    weekend = np.isin(np.arange(len(flow)) % 168, [*range(4), *range(124, 168)])
    assert flow == pytest.approx(20 + 5 * weekend)


def test_a_pattern_is_never_negative_and_its_disturbance_dies_away(station):
    assert twin.simulate(station({"swing": 30}), "1d").to_pandas()["inflow"].min() == 0
    closed_loop = ClosedLoop(compile_plant(station()))
    closed_loop.set("inflow.disturbance", 100)
    closed_loop.run(3 / 24)
    assert closed_loop.state["inflow.disturbance"][0] == pytest.approx(100 / math.e, rel=1e-3)


@pytest.mark.parametrize(("swing", "volume"), [(10, 40), (10, 900), (30, 5), (30, 40)])
def test_the_forecast_finds_when_the_flow_sums_to_the_volume(station, swing, volume):
    hours = np.linspace(0, 120, 120_001)
    arrived = np.cumsum(np.maximum(20 + swing * np.sin(2 * np.pi * hours / 24), 0)) / 1000

    def exact(start):
        goal = np.interp(start, hours, arrived) + volume
        return brentq(lambda end: np.interp(end, hours, arrived) - goal, start, 120) - start

    waits = twin.simulate(station({"swing": swing, "filled": volume}), "23h", every="1h").to_pandas()["wait"]
    assert 24 * waits.to_numpy() == pytest.approx([exact(hour) for hour in range(24)], rel=0.03)


def test_the_twin_learns_the_daily_pattern_and_its_model_takes_it_on(station):
    closed_loop = ClosedLoop(compile_plant(station(SURPRISED)))
    closed_loop.run(7)
    assert [learned(closed_loop, row) for row in ("c.0", "c.1", "c.2")] == pytest.approx([30, 0, -8], abs=0.6)
    assert closed_loop.loop.model["inflow.c.0"][0] / 24 == learned(closed_loop, "c.0")
    assert closed_loop.state["inflow.c.0"][0] / 24 == pytest.approx(30)


def test_the_members_of_the_filter_take_on_what_was_learned(station):
    closed_loop = ClosedLoop(
        compile_plant(station(SURPRISED | {"tracking": {"members": 8, "estimate": {"S_NO": {}}}}))
    )
    closed_loop.run(0.25)
    assert closed_loop.loop.tracker.ensemble.state["inflow.c.0"] / 24 == pytest.approx(
        learned(closed_loop, "c.0"), rel=0.02
    )


def test_learning_from_a_drifting_meter_leaves_the_simulated_inflow_alone(station):
    plant = station(LEARNS | {"real_sensors": True, "sensors.meter.drift_per_day": 5})
    final = twin.simulate(plant, "2d").final
    assert final["sewage.flow"] / 24 == pytest.approx(20)
    assert final["expected"] / 24 == pytest.approx(30, abs=1.5)


def test_a_shower_goes_into_the_disturbance_and_hardly_into_the_pattern(station):
    closed_loop = ClosedLoop(compile_plant(station(SURPRISED)))
    closed_loop.run(4)
    before = learned(closed_loop, "c.0")
    closed_loop.state["inflow.disturbance"] = 40 * 24
    closed_loop.run(0.5 / 24)
    assert learned(closed_loop, "disturbance") > 28
    closed_loop.run(0.5)
    assert learned(closed_loop, "c.0") - before < 1.5


def test_a_failed_meter_teaches_nothing(station):
    closed_loop = ClosedLoop(compile_plant(station(SURPRISED)))
    closed_loop.run(1)
    before = learned(closed_loop, "c.0")
    closed_loop.state["inflow.c.0"] = 1000
    closed_loop.set("meter.failed", 1)
    closed_loop.run(1)
    assert learned(closed_loop, "c.0") == before
    assert np.isfinite(closed_loop.loop.decided["controllers"]).all()


def test_the_controllers_memory_holds_all_that_was_learned(station):
    compiled = compile_plant(station(SURPRISED))
    closed_loop = ClosedLoop(compiled)
    resumed = ClosedLoop(compiled)
    for each in (closed_loop, resumed):
        each.run(1)
    kept = closed_loop.loop.control.values(compiled.names["memory"])
    resumed.loop.control.restore(ClosedLoop(compiled).loop.control.values(compiled.control.kinds))
    resumed.loop.control.restore(kept)
    for each in (closed_loop, resumed):
        each.run(0.5)
    assert learned(resumed, "c.2") == learned(closed_loop, "c.2")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"patterns.inflow.learns_from": "metre"}, 'Did you mean "meter"'),
        (LEARNS | {"sensors.meter": {"measures": "sump.volume", "unit": "m3"}}, "must measure the pattern"),
        ({"patterns.inflow.coefficients": [0] * 14}, "take 13 besides the mean"),
        ({"patterns.inflow.weekend": ["Sat", "Monday 04:00"]}, "expected a day and a time"),
        ({"patterns.inflow.decay": 0}, "more than 0"),
        ({"patterns.load": {"mean": 1, "volume": "1 m3"}}, "only a flow sums to a volume"),
    ],
)
def test_what_makes_no_pattern_is_refused(station, changes, words):
    with pytest.raises(twin.InputError, match=words):
        ClosedLoop(compile_plant(station(changes)), solver="cvodes")
