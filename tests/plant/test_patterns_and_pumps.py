import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq

import twin
from tests.plant.pump_station import STATION
from twin.runs.closed_loop import ClosedLoop
from twin.world.compiled_plant import compile_plant

LEARNS = {"patterns.inflow.learns_from": "meter"}
SURPRISED = LEARNS | {"truth": {"usual": 30, "swing": -8}}


@pytest.fixture
def station(tmp_path):
    path = tmp_path / "station.yaml"
    path.write_text(json.dumps(STATION))
    return lambda changes=None: twin.load_plant(path, (), changes)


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


def test_the_pump_runs_between_its_levels_with_no_flow_in_between(station):
    result = twin.simulate(station(), "1d", every="1min")
    assert set(result.to_pandas()["outlet.flow"].round(6)) == {0, 90 * 24}
    assert (result.kpis["lowest"], result.kpis["highest"]) == pytest.approx((1, 4), abs=0.01)


def test_the_pump_starts_and_stops_on_time_between_ticks(station):
    closed_loop = ClosedLoop(compile_plant(station({"swing": 0})))
    for minutes, running, since in ((10, 1, 9), (5, 0, 9 + 180 / 70)):
        closed_loop.run(minutes / 1440)
        assert closed_loop.state["sump.running"][0] == running
        assert closed_loop.state["sump.since"][0] * 1440 == pytest.approx(since)


def test_a_sump_conserves_water_and_what_it_carries(station):
    result = twin.simulate(station(), "1d")
    held = (result.final["sump.volume"] + 0.03) * result.final["sump.S_NO"]
    assert result.kpis["surplus"] == pytest.approx(0, abs=1e-6)
    assert result.kpis["tracer"] == pytest.approx(held, rel=0.01)


def test_a_pump_that_cannot_keep_up_brings_the_plant_s_warning_once(station, caplog):
    twin.simulate(station(), "1d")
    assert not caplog.text.count("cannot keep up")
    twin.simulate(station({"capacity": 28}), "1d")
    assert caplog.text.count("cannot keep up") == 1


def test_at_steady_state_the_pump_gives_its_mean_flow(station):
    assert twin.steady(station()).final["outlet.flow"] == pytest.approx(20 * 24, rel=1e-4)


def test_the_reported_pump_state_overrides_the_model_s_own_levels(station):
    closed_loop = ClosedLoop(compile_plant(station({"truth": {"usual": 30}})))
    plant, model = closed_loop.states
    for _ in range(100):
        closed_loop.run(1 / 1440)
        closed_loop.step()
        assert model["sump.running"][0] == plant["sump.running"][0]
        assert model["sump.since"][0] == pytest.approx(plant["sump.since"][0], abs=1e-7)
    assert plant["sump.since"][0] > 80 / 1440


def test_through_an_interruption_the_model_s_own_levels_run_the_pump(station):
    closed_loop = ClosedLoop(compile_plant(station({"truth": {"usual": "usual"}})))
    closed_loop.step()
    closed_loop.step(0.5)
    plant, model = (state.values(state.layout.kinds) for state in closed_loop.states)
    for row in ("sump.volume", "period.run.max(sump.volume)"):
        assert model[row] == pytest.approx(plant[row], abs=0.02)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"patterns.inflow.learns_from": "metre"}, 'Did you mean "meter"'),
        (LEARNS | {"sensors.meter": {"measures": "sump.volume", "unit": "m3"}}, "must measure the pattern"),
        ({"patterns.inflow.coefficients": [0] * 14}, "take 13 besides the mean"),
        ({"patterns.inflow.weekend": ["Sat", "Monday 04:00"]}, "expected a day and a time"),
        ({"patterns.inflow.decay": 0}, "more than 0"),
        ({"patterns.load": {"mean": 1, "volume": "1 m3"}}, "only a flow sums to a volume"),
        ({"units.sump.stop": "5 m3"}, 'larger volume than "stop"'),
        ({"units.sump.branches": {"spill": {"fraction": 0.1}}}, "a sump has one pump"),
        ({"warnings.full.when": "sump.level > 1"}, 'sump has no "level"'),
    ],
)
def test_what_makes_no_station_is_refused(station, changes, words):
    with pytest.raises(twin.InputError, match=words):
        ClosedLoop(compile_plant(station(changes)), solver="cvodes")
