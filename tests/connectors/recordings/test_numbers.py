"""Numbers, their decimal marks, and the cells that are none."""

import math
import random

import pytest

from connectors.recordings import Mark, RecordingError
from tests.connectors.recordings.exports import (
    column,
    values,
)

NAN = math.nan


def test_cells_that_are_no_numbers_are_marked(read):
    cells = "1,5", "<0,05", ">= 20", "<LOD", "Bad", "#-1", "NaN", "inf", "1_0", "", "-9999", "TRUE"
    recording = read(column(*cells), bad=("-9999",))
    assert values(recording)["x"] == pytest.approx([1.5, 0.05, 20, *[NAN] * 8, 1], nan_ok=True)
    marks = [Mark.GOOD, Mark.BELOW, Mark.ABOVE, Mark.BELOW, *[Mark.BAD] * 5, Mark.EMPTY, Mark.BAD, Mark.GOOD]
    assert recording.columns["x"].marks.tolist() == marks
    assert recording.notes == ['line 10: x: "1_0" is not a number. Such cells count as bad.']


def test_usual_stand_in_number_is_kept_and_pointed_out(read):
    recording = read(column("1", "-9999"))
    assert values(recording)["x"] == [1, -9999]
    assert "--bad=-9999" in recording.notes[0]


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1,234", "0,500"], "\t", [1.234, 0.5]),
        (["1,234", "1,234,567"], "\t", [1234, 1234567]),
        (["1.234", "2,5"], ";", [1234, 2.5]),
        (["1.234", "990"], ",", [1.234, 990]),
        (["1.234", "2.000"], "\t", [1.234, 2]),
        (["1,234", "2,000"], ";", [1.234, 2]),
    ],
)
def test_other_cells_or_custom_settle_three_digits_after_a_mark(read, cells, separator, expected):
    assert values(read(column(*cells, separator=separator)))["x"] == expected


@pytest.mark.parametrize(("cell", "separator", "decimal"), [("1,200", "\t", "."), ("1.200", ";", ",")])
def test_ambiguous_decimal_mark_is_asked_for(read, cell, separator, decimal):
    text = column("990", cell, separator=separator)
    with pytest.raises(RecordingError, match=r":3: the decimal mark is ambiguous.*--decimal"):
        read(text)
    assert values(read(text, decimal=decimal))["x"] == [990, 1200]


@pytest.mark.parametrize("cell", ["{}", " {}", '"{}"', "{};"])
def test_numbers_of_any_length_are_read_as_python_reads_them(read, cell):
    rng, spellings = random.Random(2), ["{!r}", "{:.3f}", "{:.0f}", "{:e}", "{:+.2f}", "{:.22f}"]
    numbers = (rng.uniform(-1, 1) * 10.0 ** rng.randint(-9, 22) for _ in range(1400))
    texts = [rng.choice(spellings).format(number) for number in numbers]
    recording = read(column(*map(cell.format, texts)))
    assert values(recording)["x"] == list(map(float, texts))
