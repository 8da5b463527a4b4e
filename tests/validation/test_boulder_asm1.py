"""Forecasts by ASM1, driven by measured air, against what was measured in the City of Boulder's basin 3."""

import pytest

from tests.needs import ROOT, shared_data
from twin import replay

# The RMSE of a regression that was worked out apart from the twin, in g N/m³.
REGRESSION = {
    "nh4": {"1h": 0.463, "6h": 1.45, "24h": 1.59},
    "no3": {"1h": 0.53, "6h": 1.38, "24h": 1.60},
}


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_ammonium_and_nitrate_are_forecast_within_5_percent_of_a_regression_or_better():
    recording = shared_data("boulder-ammonia.csv")
    scores = replay(ROOT / "examples/boulder-asm1.yaml", recording, score_from="2019-02-15").scores
    for sensor, references in REGRESSION.items():
        for horizon, reference in references.items():
            score = scores[sensor][horizon]
            assert score["rmse"] <= 1.05 * min(reference, score["regression_rmse"]), (sensor, horizon)
            assert 0.85 <= score["coverage90"] <= 0.95, (sensor, horizon)
    # The correction would hide a model whose air no longer answers the load.
    for horizon, reference in REGRESSION["nh4"].items():
        assert scores["nh4"][horizon]["model_rmse"] <= 1.05 * reference, horizon
