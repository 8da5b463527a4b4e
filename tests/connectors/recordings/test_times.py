"""Dates, times of day and elapsed times, in their many spellings."""

import pytest

from connectors.recordings import RecordingError
from tests.connectors.recordings.exports import (
    stamped,
    times,
    values,
)

SPELLINGS = [
    "2024-03-13T23:30:00", "2024-03-13 23:30:00.000", "2024/3/13 23:30", "2024.03.13  23:30:00",
    "13/03/2024 23:30", "3/13/2024 11:30:00 PM", "3/13/24 11:30 p.m.", "13.03.24 23:30", "13.3.2024 23.30.00",
    "13-Mar-24 23:30:00", "13 March 2024, 23:30", "Mar 13, 2024 11:30 PM", "13. März 2024 23:30",
    "Wed Mar 13 23:30:00 2024", "13MAR2024:23:30:00", "23:30 13/03/2024", "20240313T233000", "202403132330",
    "2024年3月13日 23:30", "13/03/2024 23h30", "45364.979166667",
]  # fmt: skip


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_moment_is_the_same_in_every_spelling(read, spelling):
    assert times(read(stamped(spelling))) == ["2024-03-13T23:30:00"]


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        (["1/2/24 23:50", "1/2/24 23:55", "2/2/24 0:00"], "2024-02-01T23:50:00"),
        (["1/2/24 23:50", "1/2/24 23:55", "1/3/24 0:00"], "2024-01-02T23:50:00"),
        (["24-01-02 23:50", "24-01-02 23:55", "24-01-03 0:00"], "2024-01-02T23:50:00"),
        (["01/02/2024", "13/02/2024"], "2024-02-01T00:00:00"),
        (["01.02.2024 10:00"], "2024-02-01T10:00:00"),
        (["1/13/2024 12:10 AM"], "2024-01-13T00:10:00"),
        (["2024-01-31 24:00"], "2024-02-01T00:00:00"),
        (["2024-01-31T10:00:00.25+01:00"], "2024-01-31T10:00:00.250000+01:00"),
        (["2024-01-31 10:00 CET"], "2024-01-31T10:00:00+01:00"),
        (["1710372600"], "2024-03-13T23:30:00+00:00"),
        (["1710372600000"], "2024-03-13T23:30:00+00:00"),
    ],
)
def test_file_settles_its_own_times(read, stamps, expected):
    assert times(read(stamped(*stamps)))[0] == expected


@pytest.mark.parametrize("stamps", [["01/02/2024 10:00", "01/02/2024 11:00"], ["01/02/2024", "01/03/2024"]])
def test_ambiguous_date_order_is_asked_for(read, stamps):
    with pytest.raises(RecordingError, match=r":2: .*01 February 2024 \(--date-order dmy\) or 02 January"):
        read(stamped(*stamps))
    assert times(read(stamped(*stamps), date_order="mdy"))[0].startswith("2024-01-02")


def test_date_that_is_written_once_a_day_holds_for_the_rows_below(read):
    text = "Date;Time;x\n2024-01-20;23:00;1\n;23:30;2\n;23:45;3\n2024-01-21;00:00;4\n"
    assert times(read(text))[2:] == ["2024-01-20T23:45:00", "2024-01-21T00:00:00"]


@pytest.mark.parametrize(
    ("text", "hints", "seconds"),
    [
        ("time_d,x\n0,1\n0.5,2\n", {}, [0, 43200]),
        ("time_s,x\n-40,1\n20,2\n", {}, [-40, 20]),
        ("Time (min);x\n0;1\n1,5;2\n", {}, [0, 90]),
        ("Run on,2024-01-20\nTime,x\nh,mg/L\n1,1\n2,2\n", {}, [3600, 7200]),
        ("T [°C],hours\n12,1\n13,2\n", {}, [3600, 7200]),
        ("time,x\n00:30,1\n25:00:00,2\n", {}, [1800, 90000]),
        ("time,x\n1,1\n2,2\n", {"time_unit": "min"}, [60, 120]),
        ("x,age\n5,1\n6,2\n", {"time_unit": "s", "time_column": "age"}, [1, 2]),
        ("1,5\n2,6\n", {"time_unit": "s"}, [1, 2]),
    ],
)
def test_elapsed_time_is_read_in_its_unit(read, text, hints, seconds):
    recording = read(text, **hints)
    assert (recording.dated, recording.seconds.tolist(), len(recording.columns)) == (False, seconds, 1)


def test_repeated_time_keeps_the_last_number_and_says_so(read):
    text = "time,a,b\n2024-01-20 10:00,1,5\n2024-01-20 10:00,2,Bad\n"
    assert values(recording := read(text)) == {"a": [2], "b": [5]}
    assert recording.notes[0].startswith("line 2: the time is repeated")
    assert values(read(text, repeats="first")) == {"a": [1], "b": [5]}
