"""Runs with many members: their statistics, failures and limits."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from twin import InputError, load_plant, simulate, steady
from twin.runs.results.drivers import rank_drivers
from twin.runs.sampling import draw
from twin.studies.members import RunSettings, run_members
from twin.world.compiled_plant import compile_plant

DECAY = Path(__file__).parents[1] / "small_plants" / "decay.yaml"
UNSURE = {"k": {"uniform": [1, 3]}}


def assert_same(one, other):
    for group in ("final", "mean", "kpis"):
        assert_array_equal(*(list(getattr(outcome, group).values()) for outcome in (one, other)))
    assert_array_equal(one.series(), other.series())
    assert_array_equal(one.traces, other.traces)
    assert one.failed.keys() == other.failed.keys()


def test_mean_and_quantiles_are_those_of_the_exact_solution(run_twin):
    options = ["--for", "20d", "--members", 1000, "--set", "parameters.k={uniform: [1, 3]}", "--json"]
    printed = run_twin("simulate", DECAY, *options).json
    exact = {"p05": 10 / 3.9, "p50": 10 / 3, "p95": 10 / 2.1}
    assert printed["quantiles"]["tank.A"] == pytest.approx(exact, rel=2e-3)
    assert printed["kpi_quantiles"]["left"] == pytest.approx(exact, rel=2e-3)
    assert printed["final"]["tank.A"] == printed["kpis"]["left"] == pytest.approx(5 * np.log(2), rel=1e-3)
    assert (printed["members"], printed["failed"]) == (1000, [])


def test_a_single_run_takes_the_median_and_has_no_quantiles():
    result = simulate(load_plant(DECAY, overrides=UNSURE), "20d")
    assert result.final["tank.A"] == pytest.approx(10 / 3, rel=1e-4)
    assert list(result.to_dict()) == ["final", "mean", "kpis"]


def test_each_member_reaches_its_own_steady_state():
    table = steady(load_plant(DECAY, overrides=UNSURE), members=20).members_to_pandas()
    assert_allclose(table["final", "tank.A"], 10 / (1 + table["parameters", "k"]), rtol=1e-4)


def test_each_member_has_its_own_sensor_noise_which_the_seed_sets():
    plant = load_plant(DECAY, ["real-sensors"])
    first, again, other = (
        simulate(plant, "2d", members=500, seed=seed).by_member["final"] for seed in (1, 1, 2)
    )
    assert np.std(first["probe"] - first["tank.A"]) == pytest.approx(0.1, rel=0.1)
    assert_array_equal(first["shown"], again["shown"])
    assert (first["shown"] != other["shown"]).all()


def test_the_ranking_puts_the_strongest_parameter_first_with_its_sign():
    overrides = UNSURE | {"inlet": {"normal": [10, 0.5]}, "idle": {"values": [1, 2]}}
    drivers = simulate(load_plant(DECAY, overrides=overrides), "10d", members=256).drivers["left"]
    assert list(drivers.effects) == ["k", "inlet", "idle"]
    assert list(drivers.effects.values()) == pytest.approx([-0.97, 0.24, 0], abs=0.03)
    assert drivers.explained > 0.95


def test_the_ranking_owns_up_to_an_effect_that_rises_and_falls():
    cause = np.linspace(-1, 1, 101)
    ranked = rank_drivers({"cause": cause}, {"bowl": cause**2, "flat": cause * 0 + 3})
    assert list(ranked) == ["bowl"]
    assert ranked["bowl"].explained < 0.01


@pytest.mark.parametrize(
    ("name", "sound", "fatal", "reason"),
    [
        ("runaway", 0, 0.2, "could not be solved"),  # part-way, at a pole that a step could jump
        ("size", 100, -5, "size must be more than 0"),  # at the start
        ("bleed", 0, 150, "would turn negative"),
    ],
)
def test_a_failed_member_is_reported_and_in_no_mean_or_quantile(name, sound, fatal, reason, caplog):
    plant = load_plant(DECAY, overrides={name: {"values": [sound, sound, sound, fatal]}})
    result = simulate(plant, "8d", members=4)
    alone = simulate(DECAY, "8d")
    failed = json.loads(json.dumps(result.to_dict(), allow_nan=False))["failed"]
    assert [(reason in own["reason"], own["parameters"]) for own in failed] == [(True, {name: fatal})]
    assert "1 of 4 members failed" in caplog.text
    assert_allclose(result.series, alone.series, rtol=1e-12)
    assert (result.final, result.mean) == (pytest.approx(alone.final), pytest.approx(alone.mean))
    assert list(result.quantiles["shown"].values()) == pytest.approx([alone.final["shown"]] * 3)
    assert_allclose(result.bands["probe"][1:], [alone.to_pandas()["probe"]] * 3, rtol=1e-6)


def test_a_member_that_never_settles_fails_alone():
    plant = load_plant(DECAY, overrides={"tick": "1 d"})
    outcome = run_members(
        compile_plant(plant), RunSettings(None), {"k": np.array([1.0, -1.0, 3.0])}
    )  # -1 only fills up
    assert [(member, "no steady state" in str(error)) for member, error in outcome.failed.items()] == [
        (1, True)
    ]
    assert_allclose(outcome.kpis["left"], [5, np.nan, 2.5], rtol=1e-4)


def test_when_every_member_fails_so_does_the_run(run_twin):
    ran = run_twin("simulate", DECAY, "--for", "1d", "--members", 4, "--set", "size={uniform: [-2, -1]}")
    assert (ran.status, "size must be more than 0" in ran.err) == (2, True)


def test_a_whole_chunk_of_failures_leaves_the_others_their_samples():
    size = np.where(np.arange(130) < 64, -1.0, 100.0)
    outcome = run_members(compile_plant(load_plant(DECAY)), RunSettings(1, 1 / 24), {"size": size}, chunk=64)
    assert list(outcome.failed) == list(range(64))
    assert_allclose(outcome.series(), simulate(DECAY, "1d").series, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "overrides", "span"),
    [
        ("sludge-liquor-sbr", {"pace": {"uniform": [0.8, 1.2]}, "srt": {"uniform": [-1, 20]}}, 0.4),
        ("bsm1", {"mu_A": {"lognormal": [0.5, 1.2]}, "waste_flow": {"uniform": [300, 450]}}, 0.1),
    ],
)
def test_results_are_the_same_to_the_bit_for_any_threads_and_chunks(name, overrides, span, monkeypatch):
    plant = load_plant(name, ["real-sensors"], overrides)
    compiled = compile_plant(plant)
    run = RunSettings(span, plant.file.tick, seed=5)
    values = draw(plant, 70)
    together = run_members(compiled, run, values)
    monkeypatch.setenv("TWIN_THREADS", "1")
    assert_same(together, run_members(compiled, run, values, chunk=64))
    fewer = run_members(compiled, run, {name: row[:3] for name, row in values.items()})
    assert_array_equal(list(fewer.final.values()), np.array(list(together.final.values()))[:, :3])


def test_memory_does_not_grow_with_the_horizon():
    plant = load_plant(DECAY, ["real-sensors"], UNSURE)
    peaks = []
    for span in ("1d", "5d", "50d"):
        tracemalloc.start()
        simulate(plant, span, every="0", members=512)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        (["--for", "1d", "--members", 0], "from 1 to 100,000"),
        (["--for", "1d", "--members", 10**12], "from 1 to 100,000"),
        (["--for", "3000d", "--every", "1s", "--members", 9], "more than 50,000,000 cells"),
    ],
)
def test_too_large_a_study_is_refused(run_twin, options, problem):
    ran = run_twin("simulate", DECAY, *options)
    assert (ran.status, problem in ran.err) == (2, True)


def test_values_must_name_a_parameter_and_fit_the_members():
    compiled = compile_plant(load_plant(DECAY))
    with pytest.raises(InputError, match='Did you mean "size"'):
        run_members(compiled, RunSettings(1), {"sise": 1.0})
    with pytest.raises(InputError, match="2 values for 3 members"):
        run_members(compiled, RunSettings(1), {"k": np.ones(2), "size": np.ones(3)})
