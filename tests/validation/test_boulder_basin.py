"""Forecasts of ammonium against what was measured in the City of Boulder's basin 3."""

import pytest

from tests.needs import shared_data

PLANT = "boulder-basin"
# Horizon: the most that the RMSE may be, and that of persistence, in g N/m³.
TARGETS = {"1h": (0.46, 0.88), "6h": (1.55, 3.95), "24h": (1.65, 1.90)}


@pytest.mark.timeout(900)
def test_boulder_is_forecast_better_than_by_persistence(run_twin):
    ran = run_twin(
        "replay", PLANT, shared_data("boulder-ammonia.csv"), "--score-from", "2019-02-15", "--json"
    )
    for horizon, (most, persistence) in TARGETS.items():
        score = ran.json["scores"]["nh4"][horizon]
        assert score["rmse"] <= most
        assert score["persistence_rmse"] == pytest.approx(persistence, abs=0.005)
        assert 0.8 <= score["coverage90"] <= 0.97
