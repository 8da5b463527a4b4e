"""Sparse and irregular rows are the normal case: a reading counts once, and a missing row is no failure."""

import numpy as np
import pandas as pd
import pytest

from tests.needs import ROOT
from twin import load_plant, replay

BASIN = ROOT / "tests/small_plants/still-basin.yaml"
TRACKED = {"tick": "5 min", "tracking": {"members": 8}}


def recording(folder, hours, **columns):
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.asarray(hours) * 3600, "s").round("s")
    pd.DataFrame(columns, times.rename("time")).to_csv(folder / "rows.csv")
    return folder / "rows.csv"


def replayed(path, horizons, overrides=TRACKED):
    return replay(load_plant(BASIN, overrides=overrides), path, horizons=horizons)


@pytest.mark.parametrize(
    ("step", "horizon", "count"), [(1, "1h", 23), (2, "6h", 21), (2, "1h", 23), (1, "90min", 22)]
)
def test_each_reading_is_scored_once(tmp_path, step, horizon, count):
    result = replayed(recording(tmp_path, step * np.arange(24), nh4=[1, 3] * 12), [horizon])
    assert result.scores["nh4"][horizon]["count"] == count
    assert not [event for event in result.events if "left out" in event["message"]]


def test_irregular_rows_and_a_long_gap_lose_no_score_and_blame_no_sensor(tmp_path):
    random = np.random.default_rng(1)
    hours = np.cumsum(random.exponential(0.5, 60) + 0.1) + 24 * 40 * (np.arange(60) >= 40)
    result = replayed(recording(tmp_path, hours, nh4=2 + 0.1 * random.standard_normal(60)), ["3h"])
    assert result.scores["nh4"]["3h"]["count"] == (np.ceil(12 * hours) >= np.ceil(12 * hours[0]) + 36).sum()
    assert not [event for event in result.events if "the sensor" in event["message"]]
    assert len(result.times) < 600


def test_a_rounded_value_that_comes_twice_is_no_frozen_sensor(tmp_path):
    result = replayed(recording(tmp_path, np.arange(12), nh4=[2, 2, 2, 2.1] * 3), ["1h"])
    assert result.doubted == {"nh4": []}


def test_an_input_holds_until_its_next_value(tmp_path):
    overrides = TRACKED | {"sensors.feed_nh4": {"measures": "load", "unit": "mg N/L", "drives": "load"}}
    loads = np.full(12, np.nan)
    loads[[0, 8]] = 20, 30
    table = replayed(
        recording(tmp_path, np.arange(12), nh4=2 + np.arange(12) / 10, feed_nh4=loads), ["1h"], overrides
    )
    assert table.to_pandas()["feed_nh4"].tolist() == [20] * 96 + [30] * 37


def test_the_figure_of_a_long_replay_is_drawn_and_no_band_is_negative(tmp_path, run_twin):
    hours = np.arange(0, 24 * 12, 2)
    path = recording(tmp_path, hours, nh4=np.random.default_rng(0).exponential(1, len(hours)))
    ran = run_twin(
        "replay", BASIN, path, "--horizons=6h", "--plot", tmp_path / "p.png", "--out", tmp_path / "o.csv"
    )
    assert ran.status == 0
    assert (tmp_path / "p.png").stat().st_size > 20_000
    table = pd.read_csv(tmp_path / "o.csv")
    assert (table["nh4.band_6h"] > table["nh4.forecast_6h"]).any()
    assert table["nh4.low_6h"].min() == 0


def test_an_input_that_ends_early_is_named_with_the_column_that_may_go_on_from_it(tmp_path, caplog):
    overrides = TRACKED | {"sensors.feed_nh4": {"measures": "load", "unit": "mg N/L", "drives": "load"}}
    first, second = np.where([np.arange(24) < 12, np.arange(24) >= 12], 20, np.nan)
    path = recording(tmp_path, np.arange(24), nh4=[2, 2.1] * 12, feed_nh4=first, feed_nh=second)
    replayed(path, ["1h"], overrides)
    assert "end 12 h before the others. Its last value drives the model" in caplog.text
    assert 'Is "feed_nh" the same tag?' in caplog.text
