"""Forecasts of ammonium against what was measured in the City of Boulder's basin 3."""

import numpy as np
import pandas as pd
import pytest

from tests.needs import shared_data

PLANT = "boulder-basin"
# Horizon: the RMSE of release 0.1.0, and that of persistence, in g N/m³.
TARGETS = {"1h": (0.4414, 0.88), "6h": (1.405, 3.95), "24h": (1.539, 1.90)}


@pytest.mark.timeout(900)
def test_boulder_is_forecast_as_well_as_by_the_release_with_bands_that_follow_the_level(run_twin, tmp_path):
    recording = shared_data("boulder-ammonia.csv")
    out = tmp_path / "ticks.csv"
    scores = run_twin("replay", PLANT, recording, "--score-from", "2019-02-15", "--out", out, "--json").json
    ticks = pd.read_csv(out)
    for horizon, (most, persistence) in TARGETS.items():
        score = scores["scores"]["nh4"][horizon]
        names = ["nh4", *(f"nh4.{kind}_{horizon}" for kind in ("forecast", "low", "high"))]
        reading, forecast, low, high = ticks[names].dropna().to_numpy().T
        is_within = (low <= reading) & (reading <= high)
        thirds = [is_within[third].mean() for third in np.array_split(np.argsort(forecast), 3)]
        print(horizon, score, thirds)
        assert score["rmse"] <= most
        assert score["persistence_rmse"] == pytest.approx(persistence, abs=0.005)
        assert low.min() >= 0
        assert [thirds[0], thirds[-1]] == pytest.approx([0.9, 0.9], abs=0.05)
