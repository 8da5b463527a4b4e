"""Boulder's forecasts from a plant file that is spoiled on purpose, and from a recording full of holes."""

import numpy as np
import pandas as pd
import pytest

import twin
from tests.needs import shared_data

PLANT = "boulder-basin"
SCORED_FROM = "2019-02-15"
HORIZONS = ("1h", "6h", "24h")

pytestmark = [pytest.mark.slow, pytest.mark.timeout(3600)]


def spoiled(factor):
    """The rates are so many times too high and the load too low; the walks are off both ways."""
    estimate = {
        "S_NH": {"spread": 1, "walk": 0.04 / factor, "per": "1 h"},
        "r": {"spread": "10 %", "walk": f"{2.2 * factor} %"},
        "inflow_nh4": {"spread": 2, "walk": 0.14 * factor},
        "inflow_nh4.shape": {"spread": 1, "walk": 0.09 / factor},
        "inflow_nh4.disturbance": {"spread": 1, "walk": 0.51 / factor, "per": "1 h"},
    }
    changes = {"r": f"{13 * factor} g/m3/h", "D": f"{5 * factor} 1/h", "load": f"{9.4 / factor} g/m3"}
    return twin.load_plant(PLANT, overrides=changes | {"tracking.estimate": estimate})


def scores_of(plant, recording=None):
    recording = shared_data("boulder-ammonia.csv") if recording is None else recording
    scores = twin.replay(plant, recording, score_from=SCORED_FROM).scores["nh4"]
    print(pd.DataFrame(scores).round(3))
    return scores


@pytest.mark.parametrize("factor", [3, 1 / 3])
def test_a_spoiled_file_forecasts_within_a_twentieth_of_the_regression(factor):
    scores = scores_of(spoiled(factor))
    for horizon in HORIZONS:
        assert scores[horizon]["rmse"] <= 1.05 * scores[horizon]["regression_rmse"]


@pytest.mark.parametrize("factor", [3, 1 / 3])
def test_chosen_settings_bring_a_spoiled_file_within_a_twentieth_of_the_fitted_one(factor, tmp_path):
    """The first three quarters of the readings end on 14 February."""
    out = tmp_path / "tuned.yaml"
    twin.calibrate(spoiled(factor), shared_data("boulder-ammonia.csv"), tracking=True, out=out, workers=2)
    tuned = scores_of(out)
    fitted = scores_of(PLANT)
    for horizon in HORIZONS:
        assert tuned[horizon]["rmse"] <= 1.05 * fitted[horizon]["rmse"]


def test_with_four_fifths_of_the_rows_dropped_every_reading_is_scored(tmp_path):
    rows = pd.read_csv(shared_data("boulder-ammonia.csv"))
    rows = rows[np.random.default_rng(0).random(len(rows)) < 0.2]
    rows.to_csv(tmp_path / "sparse.csv", index=False)
    scores = scores_of(PLANT, tmp_path / "sparse.csv")
    for horizon in HORIZONS:
        due = pd.to_datetime(rows["Date.Time"]) >= pd.Timestamp(SCORED_FROM) + pd.Timedelta(horizon)
        assert scores[horizon]["count"] == due.sum()
