"""Excel workbooks, spelt out as text so that the same rules read them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any, BinaryIO
from zipfile import ZipFile

from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.sheets import JUDGED_LINES, Row, RowBlock, Sheet

MAX_ROWS = 1_048_576  # Excel's own limit
MAX_SHEET_BYTES = 2_000_000_000  # unpacked
MAX_OTHER_BYTES = 100_000_000  # unpacked; all but a sheet is read whole


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            yield
    except Exception as error:  # a damaged archive raises a dozen unrelated kinds
        raise RecordingError(f"this is no xlsx workbook, or a damaged one: {error}") from None


def workbook_sheets(file: BinaryIO, hints: Hints) -> Iterator[Sheet]:
    """Formulas give the value that was last saved with them."""
    from openpyxl import load_workbook

    _check_size(file)
    with _parsing():
        sheets = {s.title: s for s in load_workbook(file, read_only=True, data_only=True).worksheets}
    if hints.sheet is not None and hints.sheet not in sheets:
        raise RecordingError(f'--sheet: there is no "{hints.sheet}". Choose from: {", ".join(sheets)}.')
    for name in sheets if hints.sheet is None else [hints.sheet]:
        blocks = _blocks(sheets[name])
        note = f'of {len(sheets)} sheets, "{name}" is read; --sheet picks another.'
        is_choice = len(sheets) > 1 and hints.sheet is None
        rest = (RowBlock(rows.copy) for rows in blocks)
        yield Sheet({"sheet": name}, next(blocks, []), rest, note if is_choice else "")


def _check_size(file: BinaryIO) -> None:
    with _parsing(), ZipFile(file) as archive:
        parts = archive.infolist()
    for part in parts:
        limit = MAX_SHEET_BYTES if part.filename.startswith("xl/worksheets/") else MAX_OTHER_BYTES
        if part.file_size > limit:
            raise RecordingError(f"a part unpacks to over {limit // 10**6:,} MB. Save the table as CSV.")


def _blocks(sheet: Any) -> Iterator[list[Row]]:
    sheet.reset_dimensions()  # some programs write a size that is too small
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    while True:
        with _parsing():
            block = [(number, [_spell(value) for value in row]) for number, row in islice(rows, JUDGED_LINES)]
        if not block:
            return
        if block[-1][0] > MAX_ROWS:  # the rows before a far one are made up, one by one
            raise RecordingError(f"this workbook is damaged: a sheet has more than {MAX_ROWS:,} rows.")
        yield block


def _spell(value: Any) -> str:
    match value:
        case None:
            return ""
        case float():
            return f"{value:.16e}"  # no rule can take this point for a thousands mark
        case datetime():
            return value.isoformat(" ")
        case time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(value.total_seconds(), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)
