"""`twin calibrate --tracking`, on a tank whose load is not the one in its plant file."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import twin

TANK = """\
format: 2
name: tank
model: nitrification
tick: 1 h
parameters:
  r: 3 g N/m3/h  # from a batch test
  load: 20 g N/m3
influents:
  feed: {to: tank, flow: 250 m3/h, concentrations: {S_NH: load}}
units:
  tank: {type: tank, volume: 1000 m3, fixed: {S_O: 2 g/m3}, initial: {S_NH: 10, S_NO: 10}}
sensors:
  nh4: {measures: tank.S_NH, unit: g/m3, noise: 0.1}
  no3: {measures: tank.S_NO, unit: g/m3, noise: 0.1}
tracking:
  members: 16
  horizons: [3 h]
  estimate:  # a first guess
    S_NH: {spread: 1 g/m3, walk: 0.1 g/m3}
scenarios:
  stiff: {tracking.estimate: {S_NH: {spread: 1 g/m3, walk: 0.01 g/m3}}}
"""
TRUE_RATE = 5.0  # g N/m³/h
HOURS = np.arange(4 * 24)


def recording(later_shift=0.0):
    """The load is about 40 g/m³, twice that of the plant file."""

    def change(hour, state):
        ammonium, nitrate = state
        rate = TRUE_RATE * ammonium / (0.28 + ammonium) * 2 / 2.4
        load = 40 + 5 * np.sin(hour / 15)
        return (load - ammonium) / 4 - rate, rate - nitrate / 4

    true = solve_ivp(change, (0, HOURS[-1]), (23, 16), t_eval=HOURS, rtol=1e-8).y.T
    readings = true + 0.1 * np.random.default_rng(0).standard_normal(true.shape)
    readings[int(0.8 * HOURS[-1]) + 1 :] += later_shift
    times = pd.Timestamp("2026-03-02", tz="UTC") + pd.to_timedelta(HOURS, "h")
    return pd.DataFrame(readings, pd.Index(times, name="time"), ["nh4", "no3"])


@pytest.fixture
def tank(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tank.yaml").write_text(TANK)
    recording().to_csv("days.csv")
    return "calibrate", "tank.yaml", "days.csv"


def test_an_unknown_load_stays_out_of_the_rate_and_the_written_file_forecasts_as_scored(
    run_twin, tank, tmp_path
):
    alone = run_twin(*tank, "--fit", "r", "--use", "nh4", "--json").json
    assert alone["parameters"]["r"]["value"] < TRUE_RATE / 2

    ran = run_twin(*tank, "--fit", "r", "--tracking", "--workers", 1, "--out", "new.yaml", "--json")
    found = ran.json
    assert found["parameters"]["r"]["value"] == pytest.approx(TRUE_RATE, rel=0.03)
    assert "load" in found["tracking"]["estimate"]
    before, after = (found["forecasts"][when]["nh4"]["3h"] for when in ("before", "after"))
    assert after["model_rmse"] < before["model_rmse"] / 3

    text = (tmp_path / "new.yaml").read_text()
    assert "# from a batch test" in text
    assert "\n    load: {spread: " in text
    replayed = twin.replay("new.yaml", "days.csv", score_from=found["forecasts"]["from"])
    assert replayed.scores["nh4"]["3h"] == pytest.approx(after, rel=1e-3)


@pytest.mark.slow
def test_the_choice_sees_nothing_of_the_later_part_nor_the_number_of_workers(tank):
    chosen = twin.calibrate("tank.yaml", recording(), tracking=True).tracking
    assert chosen["estimate"]
    assert twin.calibrate("tank.yaml", recording(later_shift=0.2), tracking=True).tracking == chosen
    assert twin.calibrate("tank.yaml", recording(), tracking=True, workers=2).tracking == chosen


@pytest.mark.slow
def test_a_scenario_with_settings_of_its_own_takes_the_chosen_ones(run_twin, tank, tmp_path):
    ran = run_twin(*tank, "--tracking", "--scenario", "stiff", "--out", "new.yaml", "--plot", "fit.png")
    assert "The filter estimates" in ran.out
    assert "load" in twin.load_plant("new.yaml", ["stiff"]).file.tracking.estimate
    assert "load" not in twin.load_plant("new.yaml").file.tracking.estimate
    assert (tmp_path / "fit.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ([], "Say what to fit"),
        (["--tracking", "--hold-out", 0], "must be above 0"),
        (["--tracking", "--use", "nh44"], 'Did you mean "nh4"'),
        (["--tracking", "--skip", "70h", "--workers", 1], "fewer than 20 forecasts"),
    ],
)
def test_a_choice_that_cannot_be_made_is_refused(run_twin, tank, flags, reason):
    ran = run_twin(*tank, *flags)
    assert (ran.status, reason in ran.err) == (2, True), ran.err
