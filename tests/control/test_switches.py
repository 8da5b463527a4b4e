"""A switch in a plant file: in simulations and in replays, and the mistakes that it refuses."""

import math

import numpy as np
import pytest

from tests.needs import ROOT
from twin import InputError, load_plant, replay, simulate
from twin.runs.closed_loop import ClosedLoop
from twin.world.compiled_plant import compile_plant

PLANT = ROOT / "tests" / "small_plants" / "switched.yaml"


def run(changes=None, span="12h"):
    return simulate(load_plant(PLANT, overrides=changes or {}), span, every="1min").to_pandas()


def spans(column, after=0):
    """The minutes of each whole time on, and of each whole time off."""
    positions = column.to_numpy()[after:]
    moves = np.flatnonzero(np.diff(positions)) + 1
    lengths = np.diff(moves)
    return set(lengths[positions[moves[:-1]] > 0]), set(lengths[positions[moves[:-1]] == 0])


def test_the_pump_keeps_the_tank_between_the_two_levels():
    result = run()
    exact = 60 * math.log(14 / 6)  # minutes, both ways
    assert all(exact <= span <= exact + 2 for side in spans(result["pump"]) for span in side)
    assert (result["tank.A"].min(), result["tank.A"].max()) == pytest.approx((6, 14), abs=0.11)


def test_a_least_time_counts_from_the_tick_that_sees_the_move():
    assert spans(run({"actuators.pump.request": "not pump"})["pump"]) == ({16}, {11})


@pytest.mark.parametrize(
    ("levels", "on", "off"), [({"low": 0, "high": 0}, 15, 90), ({"low": 30, "high": 30}, 120, 10)]
)
def test_a_most_time_ends_what_the_controller_wants_for_good(levels, on, off, caplog):
    assert spans(run(levels)["pump"]) == ({on}, {off})
    assert "A most time moved Pump against its request" in caplog.text


@pytest.mark.parametrize("drill", [{"probe.failed": 1}, {"permit": 0}, {"pump.local": 1}])
def test_without_its_sensor_or_the_twin_a_switch_runs_on_the_timer(drill):
    result = run({"events": [{"at": "80 min", "set": drill}]})
    assert spans(result["pump"], after=100) == ({30}, {40})


def test_a_condition_that_one_sound_sensor_would_settle_still_has_no_value_without_the_other():
    other = {"sensors.other": {"measures": "tank.A", "unit": "g/m3"}}
    other["controllers.fill.hysteresis.on_when"] = "probe < low or other < low"
    result = run(other | {"events": [{"at": "0 min", "set": {"other.failed": 1}}]})
    assert spans(result["pump"], after=20) == ({30}, {40})


def test_the_block_keeps_its_own_times_where_it_drives_a_set_point():
    pump = {"type": "setpoint", "unit": "-", "request": "fill", "fallback": 0.5, "limits": [0, 1]}
    times = {
        "controllers.fill.hysteresis.least_off": "70 min",
        "controllers.fill.hysteresis.most_on": "25 min",
    }
    assert spans(run({"actuators.pump": pump} | times)["pump"]) == ({25}, {70})


def test_the_blocks_own_times_add_to_those_of_its_switch():
    assert spans(run({"controllers.fill.hysteresis.most_on": "25 min"})["pump"])[0] == {25}


@pytest.mark.parametrize("words", [("off", "on"), ("FALSE", "TRUE")])
def test_a_replay_follows_a_column_of_words(words, tmp_path):
    truth = run(span="6h")
    rows = [
        f"{minute},{level:.3f},{words[int(position)]}"
        for minute, (level, position) in enumerate(zip(truth["tank.A"], truth["pump"], strict=True))
    ]
    (path := tmp_path / "log.csv").write_text("\n".join(["time_min,probe,pump.Active", *rows]))
    modelled = replay(PLANT, path).to_pandas()["tank.A"]
    assert modelled.to_numpy() == pytest.approx(truth["tank.A"].to_numpy(), abs=0.01)


def test_the_twins_model_moves_when_the_plcs_timer_does_also_between_ticks():
    changes = {"tick": "10 min", "actuators.pump.mode": "advise", "actuators.pump.fallback.on_for": "33 min"}
    closed_loop = ClosedLoop(compile_plant(load_plant(PLANT, overrides=changes)), one_model=False)
    for _ in range(30):
        closed_loop.step(10 / 1440)
        plant, model = (state["tank.A"][0] for state in closed_loop.states)
        assert model == pytest.approx(plant, abs=0.01)


def test_the_twins_model_crosses_a_long_gap_on_the_timer():
    compiled = compile_plant(load_plant(PLANT, overrides={"actuators.pump.mode": "advise"}))
    closed_loop = ClosedLoop(compiled, one_model=False)
    closed_loop.step(400 / 1440)
    plant, model = (state["tank.A"][0] for state in closed_loop.states)
    assert model == pytest.approx(plant, abs=0.01)


def test_a_switch_that_the_twin_only_watches_starts_from_its_cycle():
    changes = {"actuators.pump.request": None, "controllers.fill": None, "start": "steady"}
    rise, fall = math.exp(-30 / 60), math.exp(-40 / 60)
    assert run(changes, "3h")["tank.A"].max() == pytest.approx(20 * (1 - rise) / (1 - rise * fall), rel=0.01)


def test_a_replay_that_does_not_show_the_switch_assumes_the_timer(tmp_path, caplog):
    rows = [f"{minute},{10 + minute % 3 / 100}" for minute in range(300)]
    (path := tmp_path / "log.csv").write_text("\n".join(["time_min,probe", *rows]))
    assert spans(replay(PLANT, path).to_pandas()["pump"]) == ({30}, {40})
    assert "the PLC's own timer is assumed" in caplog.text


@pytest.mark.parametrize(
    ("key", "value", "problem"),
    [
        ("actuators.pump.fallback", 0, "falls back to the PLC's timer"),
        ("actuators.pump.fallback.on_for", "5 min", "on_for: is shorter than least_on"),
        ("actuators.pump.fallback.off_for", "3 h", "off_for: is longer than most_off"),
        ("actuators.pump.most_on", "5 min", "most_on: is shorter than least_on"),
        ("actuators.pump.least_on", 0, "least_on: must be at least 1 s"),
        ("actuators.pump.least_on", 20, "a time needs its unit"),
        ("actuators.pump.least_on", "t", "may read only parameters"),
        ("actuators.pump.limits", [0, 1], "unknown key"),
        ("controllers.fill.unit", "kg/d", "gives 1 or 0"),
        ("controllers.fill.hysteresis.least_on", "-1 min", "must be at least 1 s"),
    ],
)
def test_a_mistake_is_named(key, value, problem):
    with pytest.raises(InputError, match=problem):
        run({key: value})
