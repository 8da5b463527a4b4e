"""The hour that comes twice in autumn, and the one that is missing in spring."""

import pytest

from connectors.recordings import RecordingError
from tests.connectors.recordings.exports import (
    stamped,
    times,
    values,
)

AUTUMN = ["01:00", "01:30", "02:00", "02:30", "02:00", "02:30", "03:00", "03:30"]


def night(day, *clocks):
    return stamped(*(f"{day} {clock}" for clock in clocks))


@pytest.mark.parametrize(
    ("clocks", "order"),
    [(AUTUMN, range(8)), (AUTUMN[::-1], range(7, -1, -1)), (sorted(AUTUMN), [0, 1, 2, 4, 3, 5, 6, 7])],
)
def test_repeated_hour_needs_the_zone_and_then_keeps_every_row(read, clocks, order):
    with pytest.raises(RecordingError, match=r"2024-10-27 02:00 is repeated.*--timezone"):
        read(night("2024-10-27", *clocks))
    recording = read(night("2024-10-27", *clocks), timezone="Europe/Stockholm")
    assert (recording.seconds - recording.seconds[0]).tolist() == list(range(0, 8 * 1800, 1800))
    assert (values(recording)["x"], recording.notes) == (list(order), [])


def test_each_tag_of_a_long_file_goes_through_the_repeated_hour(read):
    rows = "".join(f"{tag},2024-10-27 {clock},{n}\n" for tag in "ab" for n, clock in enumerate(AUTUMN))
    recording = read("tag,time,value\n" + rows, timezone="Europe/Berlin")
    assert values(recording) == {"a": list(range(8)), "b": list(range(8))}


def test_repeated_hour_that_comes_once_is_pointed_out(read):
    text, zone = night("2024-11-03", "01:30"), "America/Denver"
    assert "--repeated-hour" in read(text, timezone=zone).notes[0]
    second = read(text, timezone=zone, repeated_hour="second")
    assert (times(second), second.notes) == (["2024-11-03T01:30:00-07:00"], [])


def test_missing_hour_is_a_gap_until_the_zone_closes_it(read):
    text = night("2024-03-31", "01:00", "01:30", "03:00", "03:30")
    assert "--timezone" in read(text).notes[0]
    seconds = read(text, timezone="Europe/Stockholm").seconds
    assert (seconds - seconds[0]).tolist() == [0, 1800, 3600, 5400]


def test_clock_that_ignores_daylight_saving_needs_an_offset(read):
    text = night("2024-03-31", "01:30", "02:00")
    with pytest.raises(RecordingError, match=r":3: 2024-03-31 02:00 is missing.*--timezone \+01:00"):
        read(text, timezone="Europe/Stockholm")
    assert times(read(text, timezone="+01:00"))[1] == "2024-03-31T02:00:00+01:00"


def test_gap_that_no_clock_in_the_world_made_is_only_a_gap(read):
    assert read(night("2021-09-26", "00:30", "00:45", "01:00", "02:15", "02:30")).notes == []
    assert read(night("2024-03-17", "01:00", "01:30", "03:00", "03:30")).notes == []


def test_gap_is_blamed_on_daylight_saving_only_where_the_plant_may_be(read):
    text = night("2021-09-26", "01:00", "01:30", "03:00", "03:30")
    assert "Pacific/Auckland" in read(text).notes[0]
    assert read(text, plant_zone="America/Denver").notes == []


def test_american_change_points_to_american_zones_and_first_to_the_plants(read):
    text = night("2024-11-03", "00:30", "01:00", "01:30", "01:00", "01:30", "02:00")
    with pytest.raises(RecordingError, match="America/Denver") as refusal:
        read(text)
    assert "Europe" not in str(refusal.value)
    with pytest.raises(RecordingError, match=r"give --timezone America/Boise\.$"):
        read(text, plant_zone="America/Boise")
    with pytest.raises(RecordingError, match="--timezone -07:00"):
        read(night("2024-03-10", "01:30", "02:00"), timezone="America/Denver")
    with pytest.raises(RecordingError, match="like America/Denver"):
        read(text, timezone="Denver")
