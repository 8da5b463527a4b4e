"""Lab columns are lab results: each counts once, at its own time, and only when it was known."""

import numpy as np
import pandas as pd
import pytest

from tests.needs import ROOT
from twin import load_plant, replay

BASIN = ROOT / "tests/small_plants/still-basin.yaml"
HOURS = 72
COMPOSITE = {"composite": "24 h", "known_after": "24 h"}


def replayed(cells, analysis=None, nh4=None, column="basin.S_NH"):
    """`cells` gives the lab's column by the hour. Unless `nh4` is given, only the lab teaches the filter."""
    tracking = {
        "members": 16,
        "doubt": True,
        "estimate": {"S_NH": {"spread": 0.5, "walk": 0.5, "per": "1 h"}, "load": {"spread": "20 %"}},
        "sensors": {"nh4": {"assimilate": nh4 is not None}},
        "lab": {"basin.S_NH": {"noise": 0.1, **(analysis or {})}},
    }
    rows = pd.DataFrame({"nh4": 2 + np.arange(HOURS) % 2 / 10 if nh4 is None else nh4})
    rows[column] = pd.Series(cells, dtype=float)
    rows.index = pd.date_range("2024-01-01", periods=HOURS, freq="h")
    return replay(load_plant(BASIN, overrides={"tracking": tracking}), rows, horizons=["1h"])


def estimates(result):
    return result.to_pandas()["basin.S_NH"].to_numpy()


def entered(result):
    return [event["time"][:16] for event in result.events if "the lab result" in event["message"]]


@pytest.fixture(scope="module")
def unaided():
    return estimates(replayed({}))


def test_a_result_counts_once_at_its_own_time(unaided):
    result = replayed({30: 0.5})
    assert entered(result) == ["2024-01-02T06:00"]
    assert (estimates(result)[:30] == unaided[:30]).all()
    assert estimates(result)[30] > unaided[30] + 0.1


def test_a_result_that_a_historian_repeats_counts_once():
    held = dict.fromkeys(range(10, 40), 3) | dict.fromkeys(range(40, HOURS), 4)
    assert entered(replayed(held)) == ["2024-01-01T10:00", "2024-01-02T16:00"]


def test_the_same_number_on_another_day_is_a_new_result():
    assert len(entered(replayed({10: 3, 34: 3}))) == 2


def test_a_composite_changes_nothing_until_the_day_after(unaided):
    result = replayed({24: 4}, COMPOSITE | {"column": "Lab", "collected_after": "8 h"}, column="Lab")
    assert entered(result) == ["2024-01-03T08:00"]
    assert (estimates(result)[:56] == unaided[:56]).all()
    assert estimates(result)[56] > unaided[56]


@pytest.mark.parametrize(("result", "is_doubted"), [(3, False), (4, True)])
def test_a_composite_is_held_against_the_mean_of_its_day_and_not_the_last_reading(result, is_doubted):
    nh4 = 3 + np.cos(2 * np.pi * (np.arange(HOURS) - 36) / 24)
    events = replayed({36: result}, COMPOSITE, nh4).events
    assert any("in doubt" in event["message"] and "lab" in event["message"] for event in events) == is_doubted


def test_a_named_column_that_is_missing_is_told(caplog):
    assert entered(replayed({30: 4}, {"column": "Lab"}, column="Laboratory")) == []
    assert 'no column "Lab"' in caplog.text


def test_the_rivals_still_see_a_high_reading_that_the_lab_has_put_in_doubt():
    rising = 6 + np.arange(HOURS) / 10
    result = replayed({30: 0.1}, nh4=rising)
    assert any("still believed" in event["message"] and "lab" in event["message"] for event in result.events)
    assert result.scores["nh4"]["1h"]["persistence_rmse"] == pytest.approx(0.1)
