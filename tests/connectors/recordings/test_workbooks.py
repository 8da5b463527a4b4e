"""Excel workbooks."""

from datetime import datetime, time

import pytest
from openpyxl import Workbook

from connectors.recordings import Hints, Mark, RecordingError, read_recording
from tests.connectors.recordings.exports import (
    TIMES,
    times,
    values,
)


def test_workbook_is_read_by_the_same_rules(tmp_path):
    book = Workbook()
    book.active.append(["About this export"])
    sheet, day = book.create_sheet("Data"), datetime.fromisoformat
    for row in (
        ["Report"],
        [],
        ["Date", "Time", "NH4", "flow"],
        [day("2024-03-13"), time(23, 30), 1.234, "1200,5"],
    ):
        sheet.append(row)
    sheet.append([day("2024-03-14"), time(0), "2,5"])
    book.save(path := tmp_path / "export.xlsx")
    recording = read_recording(path)
    assert (times(recording), values(recording)["NH4"]) == (TIMES, [1.234, 2.5])
    assert recording.columns["flow"].marks.tolist() == [Mark.GOOD, Mark.EMPTY]
    with pytest.raises(RecordingError, match="Choose from: Sheet, Data"):
        read_recording(path, Hints(sheet="data"))
