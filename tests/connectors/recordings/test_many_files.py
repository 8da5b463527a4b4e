"""A folder, several files or a DataFrame as one recording."""

import pandas as pd
import pytest

from connectors.recordings import Hints, Mark, RecordingError
from connectors.recordings.frames import read_frame
from connectors.recordings.joining.many_files import read_recordings


@pytest.fixture
def read_folder(tmp_path):
    def read_folder(files, **hints):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return read_recordings([tmp_path], Hints(**hints))

    return read_folder


def hourly(name, first, *values):
    return f"time,{name}\n" + "".join(
        f"2024-01-20 {first + n}:00,{value}\n" for n, value in enumerate(values)
    )


def by_hour(recording, name):
    column = recording.columns[name]
    hours = recording.seconds_of(column) % 86400 / 3600
    return dict(zip(hours.tolist(), column.values.tolist(), strict=True))


def test_overlapping_files_of_each_tag_give_each_reading_once(read_folder):
    recording = read_folder(
        {
            "AT1_2024-01.csv": hourly("value", 1, 1, 2, 3),
            "AT1_2024-01 (2).csv": hourly("value", 3, 3, 4),
            "flow.csv": "time;Q\n20.01.2024 02:30;7,5\n",
            "README.md": "Exported on Monday",
        }
    )
    assert (by_hour(recording, "AT1"), by_hour(recording, "Q")) == ({1: 1, 2: 2, 3: 3, 4: 4}, {2.5: 7.5})
    assert (len(recording.seconds), recording.notes) == (5, ["README.md: no recording, so left out."])


def test_file_of_one_tag_honours_its_quality(read_folder):
    recording = read_folder({"AT1.csv": hourly("Value,Status", 1, "1,Good", "0,Bad")})
    assert recording.columns["AT1"].marks.tolist() == [Mark.GOOD, Mark.BAD]


def test_files_that_disagree_are_refused_until_one_is_preferred(read_folder):
    files = {"a.csv": hourly("x", 1, 1, 2, 3, 4), "b.csv": hourly("x", 2, 7, 8, 9)}
    with pytest.raises(RecordingError, match="disagree on x at 3 of the 3"):
        read_folder(files)
    assert by_hour(read_folder(files, repeats="first"), "x") == {1: 1, 2: 2, 3: 3, 4: 4}


def test_files_in_two_units_are_refused(read_folder):
    with pytest.raises(RecordingError, match="Export them in one unit"):
        read_folder({"a.csv": hourly("Q [l/s]", 1, 1), "b.csv": hourly("Q [m3/h]", 2, 1)})


def test_one_file_settles_the_date_order_of_the_others(read_folder):
    recording = read_folder({"a.csv": "time,x\n02/01/2024,1\n", "b.csv": "time,x\n13/01/2024,2\n"})
    assert recording.time_text(0) == "2024-01-02T00:00:00"


def test_frame_keeps_its_zone_its_digits_and_its_quality():
    index = pd.date_range("2024-01-20", periods=2, freq="h", tz="America/Denver")
    recording = read_frame(pd.DataFrame({"x": [1 / 3, 1.234], "x quality": [192.0, 0.0]}, index))
    assert recording.time_text(0) == "2024-01-20T00:00:00-07:00"
    assert (recording.columns["x"].values[0], recording.columns["x"].count(Mark.BAD)) == (1 / 3, 1)


def test_a_files_own_week_is_no_part_of_its_tag_and_any_other_number_is(read_folder):
    recording = read_folder({"AT1_KW03.csv": hourly("Wert", 1, 1), "KW7_AT1.csv": hourly("Wert", 1, 2)})
    assert set(recording.columns) == {"AT1", "KW7_AT1"}
