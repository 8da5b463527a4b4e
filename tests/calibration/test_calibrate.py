"""`twin calibrate`, on measured and on simulated recordings."""

import numpy as np
import pandas as pd
import pytest

import twin
from tests.needs import shared_data
from tests.printed import printed
from twin.files.library import bundled

# A stirred tank whose inlet steps at time zero: S = feed * (1 - exp(-Q t / V)).
TANK = """\
format: 1
name: tank
model: own-model.yaml  # beside this file
tick: 10 min
parameters:
  # The knobs
  V: 100 m3  # from the drawing
  Q: {value: 50 m3/h, note: the pump}
  feed: 0 g/m3
influents:
  inlet: {to: tank, flow: pump, concentrations: {S_NO: feed}}
units:
  tank: {type: tank, volume: V, fixed: {S_O: 0}}
sensors:
  no3: {measures: tank.S_NO, unit: g/m3, dead_time: 7 min}
actuators:
  pump: {type: setpoint, unit: m3/h, fallback: Q, limits: [0, 500]}
scenarios:
  small: {parameters: {V: 60, feed: 10}}
  step:
    include: small
    parameters.feed: 0
    events: [{at: 0 s, set: {feed: 10}}]
"""


@pytest.fixture
def tank(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own-model.yaml").write_bytes(bundled("models")["nitrification"].read_bytes())
    (tmp_path / "tank.yaml").write_text(TANK)
    minutes = np.arange(-5, 300, 13)
    readings = 10 * (1 - np.exp(-50 / 80 * np.maximum(minutes - 7, 0) / 60))
    pd.DataFrame({"time_min": minutes, "no3": readings}).to_csv("step.csv", index=False)
    return "calibrate", "tank.yaml", "step.csv", "--scenario", "step"


@pytest.mark.parametrize(
    "start", [[], pytest.param(["--set", "V=0.4", "--set", "L=0.003"], marks=pytest.mark.slow)]
)
def test_the_lithium_pulse_gives_the_filters_volume_and_film(run_twin, tmp_path, start):
    out = tmp_path / "fitted.yaml"
    file = shared_data("wik-lithium-pulse.csv")
    ran = run_twin(
        "calibrate",
        "trickling-filter",
        file,
        "--scenario",
        "lithium-pulse",
        "--fit",
        "V,L",
        "--out",
        out,
        *start,
    )
    assert ran.status == 0, ran.err
    fitted = twin.load_plant(out).parameters
    assert fitted["V"].value == printed("1.68")
    assert 1000 * fitted["L"].value == printed("0.94")


@pytest.mark.parametrize("columns", [["outlet.NO3", "outlet.NO2", "outlet.SS"], slice(None)])
def test_a_noisy_bottle_test_gives_growth_rate_and_yield(tmp_path, columns):
    true = twin.load_plant("pressure-sewer", ["bottle"], {"mu": 5.4, "Y": 0.42})
    table = twin.simulate(true, "2h", every="5min").to_pandas().loc[:, columns]
    (table + 0.2 * np.random.default_rng(0).standard_normal(table.shape)).to_csv(tmp_path / "bottle.csv")
    plant = twin.load_plant("pressure-sewer", ["bottle"], {"mu": 2, "Y": 0.7})
    result = twin.calibrate(plant, tmp_path / "bottle.csv", ["mu", "Y"], out=tmp_path / "fitted.yaml")
    found = result.to_pandas()
    assert found["value"].to_dict() == pytest.approx({"mu": 5.4, "Y": 0.42}, rel=0.02)
    assert ((found["low"] < [5.4, 0.42]) & (found["high"] > [5.4, 0.42])).all()
    assert result.scores["outlet.NO3"]["held_out_rmse"] < 0.4
    assert not result.doubts
    # Some of the table's columns are constant, and so are nothing but noise here.
    assert all("noise about one level" in text for text in result.warnings)
    assert not result.warnings or columns == slice(None)
    assert twin.load_plant(tmp_path / "fitted.yaml", ["bottle"]).parameters["mu"].block.mark == "fitted"


def test_readings_between_ticks_count_at_their_own_time_less_the_dead_time(run_twin, tank, tmp_path):
    found = run_twin(*tank, "--fit", "V", "--json", "--plot", "fit.png").json
    assert found["parameters"]["V"]["value"] == pytest.approx(80, rel=1e-3)
    assert found["scores"]["no3"]["held_out_rmse"] < 0.002
    assert (tmp_path / "fit.png").stat().st_size > 10_000


def test_the_copy_loads_from_its_own_folder_with_comments_and_overrides(run_twin, tank, tmp_path):
    (tmp_path / "fits").mkdir()
    ran = run_twin(*tank, "--fit", "V", "--set", "Q=100", "--set", "tick=5 min", "--out", "fits/new.yaml")
    assert ran.status == 0, ran.err
    plain = twin.load_plant("fits/new.yaml")
    step = twin.load_plant("fits/new.yaml", ["step"])
    for plant in (plain, step):
        assert plant.parameters["V"].value == pytest.approx(160, rel=1e-3)
        assert plant.parameters["V"].block.mark == "fitted"
    assert (step.parameters["Q"].value, step.file.tick) == pytest.approx((2400, 5 / 1440))
    text = (tmp_path / "fits/new.yaml").read_text()
    assert all(comment in text for comment in ("# beside this file", "# The knobs", "# from the drawing"))
    assert (tmp_path / "tank.yaml").read_text() == TANK


def test_volume_and_flow_cannot_be_told_apart_by_a_step(run_twin, tank):
    found = run_twin(*tank, "--fit", "V,Q,K_NH", "--json").json
    assert "cannot tell V and Q apart" in found["warnings"][0]
    assert "K_NH has no effect" in found["warnings"][1]
    assert found["parameters"]["V"]["low"] is None


def test_a_bound_holds_and_is_reported(run_twin, tank):
    found = run_twin(*tank, "--fit", "V", "--bounds", "V=:70000 L", "--json").json
    assert 69.9 < found["parameters"]["V"]["value"] <= 70
    assert "at a bound" in found["warnings"][0]


def test_a_simulations_ideal_sensor_is_not_taken_for_a_delayed_one(run_twin, tank):
    run_twin(
        "simulate", "tank.yaml", "--scenario", "step", "--set", "V=80", "--for", "5h", "--out", "step.csv"
    )
    found = run_twin(*tank, "--fit", "V", "--json").json
    assert found["parameters"]["V"]["value"] == pytest.approx(80, rel=1e-3)
    assert "no3" not in found["scores"]


def test_beside_a_sensor_a_signal_counts_only_if_it_is_named(run_twin, tank):
    pd.read_csv("step.csv").assign(**{"tank.S_NO": 3.0}).to_csv("step.csv", index=False)
    assert list(run_twin(*tank, "--fit", "V", "--json").json["scores"]) == ["no3"]
    assert list(run_twin(*tank, "--fit", "V", "--use", "tank.S_NO", "--json").json["scores"]) == ["tank.S_NO"]


def test_a_dated_recording_is_followed_with_the_flow_that_was_pumped(run_twin, tank):
    hours = np.arange(0, 8, 1 / 6)
    pumped = np.interp(hours - 7 / 60, [0, 3, 8], [0, 30, 330])
    columns = {"pump": np.where(hours < 3.01, 10, 60), "no3": 10 * (1 - np.exp(-pumped / 80))}
    table = pd.DataFrame(columns, pd.date_range("2026-03-02", periods=len(hours), freq="10min", name="time"))
    table.assign(pump=table["pump"] * 24).to_csv("plant.csv")
    found = run_twin(
        "calibrate", "tank.yaml", "plant.csv", "--scenario", "small", "--fit", "V", "--json"
    ).json
    assert found["parameters"]["V"]["value"] == pytest.approx(80, rel=0.005)
    assert found["scores"]["no3"]["held_out_count"] == 12


def test_the_score_on_data_left_out_does_not_see_them(tank):
    table = pd.read_csv("step.csv")
    plant = twin.load_plant("tank.yaml", ["step"])
    table.loc[twin.calibrate(plant, "step.csv", "V").comparisons["no3"].held_out, "no3"] += 1
    table.to_csv("step.csv", index=False)
    assert twin.calibrate(plant, "step.csv", "V").scores["no3"]["held_out_rmse"] == pytest.approx(
        1, abs=0.005
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--fit", "feeed"], 'Did you mean "feed"'),
        (["--fit", "K_NH"], "has no effect"),
        (["--fit", "V", "--out", "tank.yaml"], "is an input"),
        (["--fit", "V", "--out", "step.csv"], "is an input"),
        (["--fit", "V", "--out", "own-model.yaml"], "is an input"),
        (["--fit", "V", "--bounds", "V=3:1"], "must lie below"),
        (["--fit", "V", "--bounds", "V=1 h:"], "wrong kind of unit"),
        (["--fit", "V", "--bounds", "Q=1:2"], "not among"),
        (["--fit", "V", "--use", "nh4"], 'no readings of "nh4"'),
        (["--fit", "V", "--skip", "1d"], "too few"),
        (["--fit", "V", "--set", "sensors={}"], "no column holds readings"),
    ],
)
def test_bad_input_is_refused_with_its_cause(run_twin, tank, flags, message):
    ran = run_twin(*tank, *flags)
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("offset", "is_doubt", "words"), [(0.03, False, "but only by 4 %"), (0.07, True, "22 % larger")]
)
def test_a_fit_that_is_worse_than_a_constant_says_by_how_much(tank, offset, is_doubt, words):
    """The model rests at 10 g/m³ after the first hours, and the readings lie 0.1 to each side of a level."""
    hours = np.arange(1, 41)
    readings = 10 + offset + 0.1 * (-1) ** hours
    readings[:8] = np.nan
    pd.DataFrame({"time_h": hours, "no3": readings}).to_csv("level.csv", index=False)
    plant = twin.load_plant("tank.yaml", ["step"])
    result = twin.calibrate(plant, "level.csv", "V", bounds={"V": (50, 70)})
    (warning,) = (text for text in result.warnings if "worse than a constant" in text)
    assert (warning in result.doubts, words in warning) == (is_doubt, True), warning
