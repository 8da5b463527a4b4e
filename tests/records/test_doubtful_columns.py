"""A column that may not be the one meant, or in the unit meant, is never taken in silence."""

import pandas as pd
import pytest

import twin

BASIN = "boulder-basin"
METER = {
    "signals.q_in": {"value": "250 m3/h", "unit": "m3/h"},
    "influents.feed.flow": "q_in",
    "sensors.q": {"label": "Inflow meter", "measures": "feed.flow", "unit": "m3/h", "drives": "q_in"},
    "tracking.members": 0,
}


def table(names, *numbers):
    times = pd.date_range("2024-03-01", periods=4, freq="5min")
    return pd.DataFrame([[number * (1 + row / 100) for number in numbers] for row in range(4)], times, names)


@pytest.mark.parametrize(("other", "called"), [("nh4", "nh4 #2"), ("nh4 (mg/L)", "nh4 (mg/L)")])
def test_of_two_columns_for_a_sensor_the_unread_one_is_named(caplog, other, called):
    replayed = twin.replay(BASIN, table(["nh4", other], 2.7, 5.4))
    assert replayed.to_pandas()["nh4"].iloc[0] == 2.7
    assert f'"nh4" is read, and "{called}" is not.' in caplog.text


def test_a_recording_of_other_names_is_told_its_own_and_the_plants():
    with pytest.raises(twin.InputError, match=r"sensors: nh4 .* Its columns are: Ammonium\. Give a column"):
        twin.replay(BASIN, table(["Ammonium"], 2.7))


@pytest.mark.parametrize(
    ("names", "numbers", "doubts"),
    [
        (
            ["nh4", "q"],
            (2.7, 6000),
            ["Inflow meter (q) is typically 6090 m3/h, but the plant file has 250 m3/h"],
        ),
        (["nh4", "q"], (2700, 250), ["Ammonium (nh4) is typically 2740 mg N/L, but its range is"]),
        (["nh4 (ug/L)", "q (m3/d)"], (2700, 6000), []),
        (["nh4", "q"], (0.01, 900), []),
        (["nh4", "q"], (2.7, 0), []),
    ],
)
def test_readings_of_quite_another_size_raise_the_question_of_their_unit(caplog, names, numbers, doubts):
    twin.replay(twin.load_plant(BASIN, overrides=METER), table(names, *numbers))
    asked = [message for message in caplog.messages if "another unit" in message]
    assert len(asked) == len(doubts)
    assert all(doubt in message for doubt, message in zip(doubts, asked, strict=True))
