"""An SBR's phase that ends on a reading, and the doses of a cycle that so has no fixed length."""

import math
from functools import cache

import numpy as np
import pytest

from tests.needs import ROOT
from twin import load_plant, simulate, steady
from twin.files.errors import InputError
from twin.plant.lint import lint
from twin.runs.closed_loop import ClosedLoop
from twin.world.compiled_plant import compile_plant

PLANT = ROOT / "tests" / "small_plants" / "two_sbrs.yaml"
ENDS = "units.a.phases.aerate.ends"
EARLIEST, FIXED, LATEST = 30, 150, 200  # minutes


def run(span="5h", every=None, **overrides):
    return simulate(load_plant(PLANT, overrides=overrides), span, every=every)


@cache
def compiled():
    return compile_plant(load_plant(PLANT).with_real_sensors())


def aerated_under(drills, hours=5, after=5):
    """The minutes of the last whole aeration, with a twin that is not told of the drills."""
    closed_loop = ClosedLoop(compiled(), one_model=False)
    closed_loop.run(after / 24)
    while closed_loop.state["a.phase"][0] != 0:
        closed_loop.run(5 / 1440)
    closed_loop.run(20 / 1440)
    closed_loop.state.restore(drills)
    closed_loop.run(hours / 24)
    return 1440 * closed_loop.state["a.phase.aerate.lasted"][0]


def test_a_phase_ends_on_the_first_reading_after_its_condition_has_held():
    table = run("3h").to_pandas()
    at_start = table["a.S_NH"].to_numpy()[2]
    crossing = 60 * math.log(at_start / 2)  # it decays at 1/h
    assert run("3h").kpis["a_aerated"] == pytest.approx(5 * math.ceil(crossing / 5) + 10)


def test_how_often_a_run_is_sampled_does_not_move_the_end():
    assert run(every="1min").kpis["a_aerated"] == pytest.approx(run().kpis["a_aerated"])


@pytest.mark.parametrize(("threshold", "minutes"), [("30 g/m3", EARLIEST), ("0.01 g/m3", LATEST)])
def test_a_phase_keeps_to_its_least_and_greatest_time(threshold, minutes):
    assert run(threshold=threshold).kpis["a_aerated"] == pytest.approx(minutes)


@pytest.mark.parametrize(
    "drills",
    [{"nh4.failed": 1}, {"nh4.scale": 0}, {"nh4.scale": 0.001}, {"nh4.frozen": 1}, {"nh4.offset": -20}],
)
def test_a_failed_or_lying_probe_leads_to_the_fixed_time(drills):
    assert aerated_under(drills) == pytest.approx(FIXED)


def test_without_the_permit_the_plc_goes_by_a_lying_probe_but_not_by_a_failed_one():
    assert aerated_under({"nh4.scale": 0, "permit": 0}) == pytest.approx(EARLIEST)
    assert aerated_under({"nh4.failed": 1, "permit": 0}) == pytest.approx(FIXED)


def test_a_model_that_follows_takes_the_plcs_word_for_the_phase():
    closed_loop = ClosedLoop(compiled(), one_model=False)
    plant, model = closed_loop.states
    model.restore({"k": 240})  # by its own ammonium, it would end each aeration at the earliest
    for _ in range(100):
        closed_loop.step(5 / 1440)
        assert model.values(["a.phase", "a.cycle", "b.phase"]) == plant.values(
            ["a.phase", "a.cycle", "b.phase"]
        )
    assert model["a.phase.aerate.lasted"][0] * 1440 > 2 * EARLIEST


def test_the_sludge_age_holds_whatever_the_cycles_length():
    for threshold in ("30 g/m3", "0.01 g/m3"):
        table = run("3d", threshold=threshold).to_pandas()
        last_start = np.flatnonzero(np.diff(table["a.cycle"]))[-1] + 1
        mass = (table["a.X_I"] * table["a.volume"]).to_numpy()
        assert mass[last_start] / mass[0] == pytest.approx(math.exp(-last_start / 288 / 10), rel=1e-3)


@pytest.mark.parametrize("threshold", ["30 g/m3", "2 g/m3", "0.01 g/m3"])
def test_a_dose_counts_its_start_from_its_phase(threshold, caplog):
    table = run(threshold=threshold).to_pandas()
    anoxic = np.flatnonzero(table["a.phase"] == 2)[0]
    assert table["a_pump"].to_numpy()[anoxic:][:8] == pytest.approx(
        [0, 0, 0, 0.75, 1.5, 2.25, 3, 3], abs=1e-6
    )
    assert not caplog.text


def test_a_start_that_a_short_cycle_would_miss_is_brought_forward_and_check_says_so(caplog):
    overrides = {"actuators.a_pump.start_from": None, "a_start": "170 min"}
    assert run(**overrides).kpis["a_carbon"] == pytest.approx(3)
    assert "not given" not in caplog.text
    told = [str(warning) for warning in lint(load_plant(PLANT, overrides=overrides))]
    assert any("request.start" in text and '"start_from: anoxic"' in text for text in told)


@pytest.mark.slow
def test_a_duration_that_is_a_formula_of_a_reading_does_not_cost_the_dose(caplog):
    phase = {"duration": "150 min if nh4 > 2 g/m3 else 5 min", "air": True}
    overrides = {"units.a.phases.aerate": phase, "actuators.a_pump.start_from": None, "a_start": "170 min"}
    overrides["actuators.a_pump.recipe.start"] = "170 min"
    assert run(**overrides).kpis["a_carbon"] == pytest.approx(3)
    assert "not given" not in caplog.text
    assert any("recipe.start" in str(one) for one in lint(load_plant(PLANT, overrides=overrides)))


@pytest.mark.parametrize(
    ("overrides", "told"),
    [
        ({"b_start": "70 min"}, "In 2 cycles, Carbon to B was not given as requested."),
        ({"b_start": "50 min"}, "In 2 cycles, Carbon to B was not given as requested."),
        ({"b_start": "70 min", "actuators.b_pump.meter_tolerance": "5 L"}, "In 2 cycles, Carbon to B"),
        ({"events": [{"at": "0 h", "set": {"a_pump.fault": 1}}]}, "In 1 cycle, Carbon to A was not given"),
    ],
)
def test_a_requested_dose_that_is_not_given_is_reported(overrides, told, caplog):
    run("4h", **overrides)
    assert told in caplog.text


def test_a_sound_file_has_no_warnings_and_a_hasty_condition_or_recipe_has():
    def warnings(overrides):
        return " ".join(map(str, lint(load_plant(PLANT, overrides=overrides))))

    assert not warnings({})
    assert '"held_for: 10 min"' in warnings({f"{ENDS}.held_for": "1 min"})
    assert "recipe may start first" in warnings({"actuators.a_pump.recipe.start": "0 min"})


def test_the_steady_state_is_that_of_a_long_run():
    found = steady(PLANT).kpis
    plain = simulate(PLANT, "3d", mean_from="1d", every="0").kpis
    assert [found[name] for name in ("a_aerated", "a_left", "b_aerated")] == pytest.approx(
        [plain[name] for name in ("a_aerated", "a_left", "b_aerated")], rel=0.005
    )


@pytest.mark.parametrize(
    ("overrides", "told"),
    [
        ({f"{ENDS}.earliest": "3 h"}, "ends.earliest: lies after"),
        ({f"{ENDS}.latest": "1 h"}, "ends.latest: lies before"),
        ({f"{ENDS}.when": "a_dose > 1 L"}, "cannot read the controller"),
        ({f"{ENDS}.when": "nh5 < 1"}, 'Did you mean "nh4"'),
        ({"units.a.phases.fill.ends": {"when": "nh4 > 5", "earliest": "5 min"}}, "fills or draws"),
        ({"actuators.a_pump.start_from": "draw"}, "comes after the first phase"),
    ],
)
def test_a_slip_is_refused_with_its_cause(overrides, told):
    with pytest.raises(InputError, match=told):
        ClosedLoop(compile_plant(load_plant(PLANT, overrides=overrides)), solver="cvodes")
