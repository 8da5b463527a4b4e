"""Files that are read in several blocks. The rows far down mean what those at the top do."""

import math

import pytest

from connectors.recordings import Mark, RecordingError
from connectors.recordings.sheets import JUDGED_LINES
from tests.connectors.recordings.exports import (
    column,
    values,
)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("connectors.recordings.text.BLOCK_CHARACTERS", 2000)


def test_what_first_appears_far_down_a_file_is_read_rightly(read):
    recording = read(column(*["Bad"] * (JUDGED_LINES + 50), "1,5", "ogiltigt värde").encode("cp1252"))
    assert recording.columns["x"].values[-2] == 1.5
    assert recording.notes[0].startswith(f'line {JUDGED_LINES + 53}: x: "ogiltigt värde"')


def test_odd_rows_far_down_a_file_keep_their_line_numbers(read):
    text = column(*["1"] * (JUDGED_LINES + 50))
    assert read(text + "Total;5\n").notes == [f"line {JUDGED_LINES + 52}: no time, so left out."]
    with pytest.raises(RecordingError, match=f":{JUDGED_LINES + 52}: 3 cells for 2 columns"):
        read(text + "2024-01-21;1;2\n")


@pytest.mark.parametrize("usual", ["1.5", "1,5", "7", "Bad", ""])
@pytest.mark.parametrize(
    ("cell", "value", "mark"),
    [
        ("", math.nan, Mark.EMPTY),
        ("  ", math.nan, Mark.EMPTY),
        ('""', math.nan, Mark.EMPTY),
        ("Bad", math.nan, Mark.BAD),
        ("NaN", math.nan, Mark.BAD),
        ("inf", math.nan, Mark.BAD),
        ("1e999", math.nan, Mark.BAD),
        ("1e 1", math.nan, Mark.BAD),
        ("<2", 2.0, Mark.BELOW),
        ("True", 1.0, Mark.GOOD),
        ("-0", -0.0, Mark.GOOD),
        ("1 200", 1200.0, Mark.GOOD),
        ("9" * 25, 1e25, Mark.GOOD),
    ],
)
def test_odd_cell_means_the_same_in_any_column_and_on_any_line(read, usual, cell, value, mark):
    cells = [usual] * 1300
    rows = [3, 1100, 1299]
    for row in rows:
        cells[row] = cell
    cells[0] = "5"
    cells[1] = "Bad"
    found = read(column(*cells)).columns["x"]
    assert [repr(own) for own in found.values[rows].tolist()] == [repr(value)] * 3
    assert found.marks[rows].tolist() == [mark] * 3
    assert found.marks[1101] == found.marks[2]


def test_empty_cells_and_stand_ins_stay_apart(read):
    marks = read(column(*["1.5", "Bad", "", "#N/A"] * 350)).columns["x"].marks
    assert marks.tolist() == [Mark.GOOD, Mark.BAD, Mark.EMPTY, Mark.BAD] * 350


def test_each_column_keeps_its_own_decimal_mark(read):
    text = column(*["0,5;0,5;0.5"] * 1200, "1.200;1,200;1.200").replace("x", "a;b;c")
    assert [own[-1] for own in values(read(text)).values()] == [1200, 1.2, 1.2]


def test_short_row_is_pointed_out_by_its_line(read):
    recording = read(column(*["1.5;2.5"] * 1200, "3.5", "4.5;5.5").replace("x", "a;b"))
    assert recording.notes == ["line 1202: fewer cells than columns. The last columns count as empty."]
    assert recording.columns["b"].marks[-2:].tolist() == [Mark.EMPTY, Mark.GOOD]


def test_stray_quote_swallows_no_rows(read):
    recording = read(column(*["1.5"] * 1100, '"2.5', *["3.5"] * 100, '4.5"', "5.5"))
    assert recording.lines.tolist() == list(range(2, 1205))
    assert values(recording)["x"][1101:1201] == [3.5] * 100


def test_hour_that_no_day_has_is_refused_on_its_line(read):
    with pytest.raises(RecordingError, match=':1202: "2024-01-20 25:00" is not a time'):
        read(column(*["1.5"] * 1200) + "2024-01-20 25:00;1.5\n")
