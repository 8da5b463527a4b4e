"""The kidney's strategies when an analyser fails, a tank runs empty or a stop is announced."""

import re

import numpy as np
import pytest

from controllers.laws import OutputSource
from twin import InputError, load_plant
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import compile_plant

PLANT = "whitewater-kidney"
STRATEGIES = ("ff-fb2", "fb1", "fb2", "ff", "ff-fb1", "p-only", "step-feed", "best")
LOADS = ("load-step", "varying-load", "stop", "stop-1", "stop-2")
SENSORS = ("cod", "nh4", "po4", "nh4_1", "po4_1")
DAY = 144  # ticks


def start(*scenarios, members=1, **changes):
    closed_loop = ClosedLoop(
        compile_plant(load_plant(PLANT, [*scenarios, "real-sensors"], changes)), range(members)
    )
    start_run(closed_loop)
    closed_loop.run(1)
    return closed_loop


def watch(closed_loop, ticks):
    """Signals, and controllers' sources: a row for each tick and a column for each member."""
    signals = []
    sources = []
    for _ in range(ticks):
        closed_loop.run(1 / DAY)
        signals.append(closed_loop.signals())
        sources.append(closed_loop.loop.decided["sources"].copy())
    seen = dict(zip(closed_loop.names, np.swapaxes(signals, 0, 1), strict=True))
    return seen, dict(zip(closed_loop.compiled.names["sources"], np.swapaxes(sources, 0, 1), strict=True))


def test_without_its_analyser_the_nitrogen_dose_holds_then_follows_feed_forward_then_returns():
    closed_loop = start(events=[{"at": "25 h", "lasts": "1 d", "set": {"nh4.failed": 1}}])
    seen, sources = watch(closed_loop, 2 * DAY)
    source = sources["nitrogen"][:, 0]
    dose = seen["n_dose"][:, 0]
    assert np.flatnonzero(source == OutputSource.FEED_FORWARD).tolist() == list(range(12, 6 + DAY))
    assert set(source) == {OutputSource.LAW, OutputSource.FEED_FORWARD}
    assert [dose[12], dose[6 + DAY]] == pytest.approx([dose[11], dose[5 + DAY]])
    trim = (seen["nitrogen"] - 0.22 / 100 * seen["flow"] * seen["cod"])[12 : 6 + DAY]
    assert (
        np.ptp(trim[DAY // 2 :]) < 0.1 < np.ptp(dose[12 : 6 + DAY])
    )  # g/d, once the last sample's part has faded
    assert set(sources["phosphorus"][:, 0]) == {OutputSource.LAW}


def test_without_cod_flow_and_doses_ramp_to_the_plcs_own_values_and_return_from_there():
    closed_loop = start(events=[{"at": "1 d", "lasts": "1 d", "set": {"cod.failed": 1}}])
    seen, _ = watch(closed_loop, DAY + 1)
    for name, fallback, most in (
        ("kidney_flow", 7900, 1500),
        ("n_dose", 69_500, 20e3),
        ("p_dose", 7900, 3e3),
    ):
        assert seen[name][-20:, 0] == pytest.approx(fallback)
        assert np.abs(np.diff(seen[name][:, 0])).max() <= most + 1e-6


@pytest.mark.parametrize(
    "strategy",
    [name if name == "best" else pytest.param(name, marks=pytest.mark.slow) for name in STRATEGIES],
)
def test_the_biology_lives_through_ten_days_without_any_one_analyser(strategy):
    closed_loop = start(strategy, members=len(SENSORS), warm_up="30 d")
    for sensor, failed in zip(SENSORS, np.eye(len(SENSORS)), strict=True):
        closed_loop.set(f"{sensor}.failed", failed)
    seen, _ = watch(closed_loop, 10 * DAY)
    assert seen["reactor1.X_BH"].min() > 2000
    assert seen["machine.S_S"].min() > 3000 and seen["machine.S_S"].max() < 5000


def test_an_empty_nitrogen_tank_leaves_no_overdose_behind():
    closed_loop = start("fb1", events=[{"at": "1 d", "lasts": "1 d", "set": {"n_dose.empty": 1}}])
    before = closed_loop.loop.control["nitrogen.integral"][0]
    seen, _ = watch(closed_loop, DAY - 1)
    assert seen["n_dose"].max() == 0
    assert closed_loop.loop.control["nitrogen.integral"][0] == before


@pytest.mark.parametrize(
    "strategy",
    [name if name == "ff-fb2" else pytest.param(name, marks=pytest.mark.slow) for name in STRATEGIES],
)
def test_a_stop_that_is_announced_to_a_running_plant_pauses_the_doses(strategy):
    closed_loop = start(strategy)
    closed_loop.set("stop_at", 3.5)
    closed_loop.set("stop_days", 1)
    seen, _ = watch(closed_loop, 7 * DAY)
    for dose in (seen["n_dose"][:, 0], seen["p_dose"][:, 0]):
        assert dose[: DAY // 2 - 1].min() > 0
        assert dose[DAY // 2 + 10 : 13 * DAY // 2 - 1].max() == 0
        assert dose[-DAY // 4 :].mean() > 0
    assert (seen["production"] == 0).sum() == pytest.approx(DAY, abs=1)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_strategies_and_loads_combine_in_either_order(strategy):
    def described(*scenarios):
        plant = load_plant(PLANT, scenarios)
        values = {name: parameter.value for name, parameter in plant.parameters.items()}
        file = plant.file
        return values, file.warm_up, repr((file.controllers, file.signals, file.events))

    for load in LOADS:
        one = described(strategy, load)
        other = described(load, strategy)
        assert one[:2] == other[:2]
        assert without_addresses(one[2]) == without_addresses(other[2])


def without_addresses(text):
    return re.sub(r"0x[0-9a-f]+", "", text)


@pytest.mark.parametrize(("strategy", "name"), [("ff", "N_ref"), ("fb1", "k_N"), ("ff-fb2", "load_phase")])
def test_a_knob_that_the_strategy_does_not_read_is_refused(strategy, name):
    with pytest.raises(InputError, match="read by --scenario"):
        load_plant(PLANT, [strategy], {name: 1})
