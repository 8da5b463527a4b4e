"""Forecasts and doubt against Boulder's ferric trial, and against made-up trials with other metals."""

import numpy as np
import pandas as pd
import pytest

from tests.needs import shared_data
from twin import replay

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

PLANT = "boulder-phosphate"
FAULTS = [("2019-08-31", "2019-09-02"), ("2019-09-23", "2019-10-01"), ("2019-10-05", "2019-10-07")]
REAL_DIP = slice("2019-09-12", "2019-09-14")
ZERO = 0.15  # mg P/L; the failed analyser seldom gives an exact 0


def on_the_wall_clock(times):
    return pd.to_datetime([time[:19] for time in times])


@pytest.fixture(scope="module")
def trial():
    return replay(PLANT, shared_data(PLANT), known=["metal"])


@pytest.fixture(scope="module")
def readings():
    return pd.read_csv(shared_data(PLANT) / "analyser.csv", index_col=0, parse_dates=True).iloc[:, 0]


@pytest.fixture(scope="module")
def sound_days(readings):
    lowest = readings.resample("D").min()
    return lowest.index[lowest > ZERO]


@pytest.fixture(scope="module")
def doubted(trial):
    times = on_the_wall_clock(trial.to_pandas().index)
    is_doubted = pd.Series(False, pd.date_range(times[0], times[-1], freq="5min"))
    for span in trial.doubted["po4"]:
        first, last = on_the_wall_clock([span["from"], span["to"]])
        is_doubted[first:last] = True
    return is_doubted


@pytest.mark.parametrize("hours", [72, 168])
def test_with_the_dose_known_phosphate_is_forecast_better_than_by_persistence(trial, sound_days, hours):
    score = trial.scores["po4"][f"{hours}h"]
    assert max(score["rmse"], score["model_rmse"]) < score["persistence_rmse"]

    table = trial.to_pandas()
    table.index = on_the_wall_clock(table.index)
    sound = table["po4"][table.index.normalize().isin(sound_days)]
    forecasts = {"twin": table[f"po4.forecast_{hours}h"], "persistence": sound.shift(hours, "h")}
    errors = pd.DataFrame(forecasts).sub(sound, axis=0).dropna()
    rmse = (errors**2).mean() ** 0.5
    print(hours, len(errors), rmse.round(3).to_dict())
    assert len(errors) > 1000
    assert rmse["twin"] < rmse["persistence"]


@pytest.mark.parametrize(("first", "last"), FAULTS)
def test_the_analyser_is_doubted_in_each_of_its_faults(doubted, first, last):
    assert doubted[first:last].mean() >= 0.8


def test_the_analyser_is_believed_on_days_with_no_zeros_and_in_a_real_dip(doubted, sound_days):
    assert doubted[doubted.index.normalize().isin(sound_days)].mean() < 0.05
    assert not doubted[REAL_DIP].any()


@pytest.mark.parametrize("strength", [0.07, 0.2])
def test_a_weaker_or_stronger_metal_needs_no_new_plant_file(strength):
    """Phosphate falls by `strength` of itself for each kmol/d, by a law that is not the model's."""
    random = np.random.default_rng(0)
    doses = np.repeat([0.0, 0, 3, 3, 6, 6, 9, 9, 12, 12, 5, 5, 0, 0, 8], 3)
    days = np.arange(72 * len(doses)) / 72
    metal = doses[days.astype(int)]
    undosed = 3.2 * np.exp(np.cumsum(random.normal(0, 0.03, len(doses))))
    acting = pd.Series(metal).ewm(halflife=24).mean().to_numpy()
    level = np.interp(days, np.arange(len(doses)), undosed) * np.exp(-strength * acting)
    wave = np.sin(2 * np.pi * days)
    columns = {
        "po4": level * (1 + 0.05 * wave) + random.normal(0, 0.02, len(days)),
        "metal": metal,
        "flow": 12 + 2 * wave + random.normal(0, 0.2, len(days)),
    }
    rows = pd.DataFrame(columns, pd.date_range("2019-11-10", periods=len(days), freq="20min"))
    result = replay(PLANT, rows, known=["metal"])
    for horizon in "72h", "168h":
        score = result.scores["po4"][horizon]
        assert max(score["rmse"], score["model_rmse"]) < score["persistence_rmse"]
    assert result.doubted["po4"] == []
