"""The reader's steps, from a file to a recording."""

import io
import re
from collections.abc import Collection, Iterator
from os import PathLike
from pathlib import Path
from typing import BinaryIO

import numpy as np

from connectors.recordings.decimals import NAMES
from connectors.recordings.header import find_header
from connectors.recordings.hints import Hints, NoTableError, RecordingError
from connectors.recordings.records import Column, Integers, Mark, Recording
from connectors.recordings.sheets import Sheet
from connectors.recordings.table_body import TableBody
from connectors.recordings.table_layout import TableLayout, find_layout
from connectors.recordings.text import text_sheets
from connectors.recordings.time_column import find_time_column
from connectors.recordings.time_grid import TimeGrid
from connectors.recordings.words import names_quality, split_unit
from connectors.recordings.workbook import workbook_sheets

MAX_CELLS = 200_000_000  # times × signals, at 9 bytes each
SENTINELS = (-999.0, -9999.0, -99999.0, -32768.0)
_UNREAD = {b"\xd0\xcf\x11\xe0": "an xls file, or a workbook with a password", b"\x1f\x8b": "a gzip archive"}


def read_recording(path: str | PathLike[str], hints: Hints | None = None) -> Recording:
    """Read CSV, TSV or xlsx, whatever the file is called. Raises RecordingError, as `file:line: cause`."""
    try:
        with Path(path).open("rb") as file:
            return read_stream(
                file if file.seekable() else io.BytesIO(file.read()), str(path), hints or Hints()
            )
    except OSError as error:
        raise RecordingError(f"{path}: cannot be read: {error.strerror}.") from None


def read_stream(file: BinaryIO, name: str, hints: Hints) -> Recording:
    try:
        hints.check()
        return _read(file, hints)
    except UnicodeError as error:
        raise RecordingError(f"{name}: cannot be decoded: {error}. Give its --encoding.") from None
    except RecordingError as error:
        raise type(error)(f"{name}{f':{error.line}' if error.line else ''}: {error}", error.line) from None


def _read(file: BinaryIO, hints: Hints) -> Recording:
    for sheet in _sheets(file, hints):
        if time := find_time_column(sheet.head, hints):
            header = find_header(sheet.head, time, hints, by_spaces=sheet.read_as.get("separator") == "space")
            return _read_table(sheet, find_layout(sheet.head, time, header, hints), hints)
    if hints.time_column:
        raise RecordingError(f'--time-column: no column "{hints.time_column}" has times beside numbers.')
    raise NoTableError(
        "found no rows with a time and a number. If there are some, give --time-column and --time-unit, "
        "or --separator."
    )


def _sheets(file: BinaryIO, hints: Hints) -> Iterator[Sheet]:
    start = file.read(4)
    file.seek(0)
    for sign, kind in _UNREAD.items():
        if start.startswith(sign):
            raise RecordingError(f"this is {kind}. Save its table as CSV or xlsx.")
    return workbook_sheets(file, hints) if start == b"PK\3\4" else text_sheets(file, hints)


def _read_table(sheet: Sheet, layout: TableLayout, hints: Hints) -> Recording:
    notes = [sheet.note] if sheet.note else []
    body = TableBody(layout, hints, sheet.read_as.get("separator"), notes)
    body.add_rows([(line, cells) for line, cells in sheet.head if line > (layout.header.line or 0)])
    for block in sheet.rest:
        body.add(block)
    if not body.lines:
        raise NoTableError("found no rows with a time and a number.")
    lines = np.array(body.lines)
    series = body.series()
    times = body.times.settle(lines, list(series.values()))
    grid = TimeGrid(times.seconds, lines, hints.repeats)
    if len(grid.seconds) * len(series) * len(layout.values) > MAX_CELLS:
        raise RecordingError(f"{len(grid.seconds):,} times of all its signals are too much. Split the file.")
    columns, text_columns = _columns(body, layout, series, grid, notes)
    if not columns:
        raise NoTableError("no column beside the times holds numbers.")
    if 2 * len(grid.clashes) > len(lines) and not hints.repeats:
        raise RecordingError(
            "most rows repeat the time of another, with other values. If a column tells them apart, give it "
            "as --tag-column or --time-column; to keep one of each, give --repeats first or last.",
            min(grid.clashes),
        )
    notes += _remarks(body, layout, grid, hints)
    read_as = sheet.read_as | _form(layout, body.decimals.mark, times.spelling)
    notes = list(dict.fromkeys(notes))
    return Recording(
        grid.seconds,
        times.dated,
        times.zone,
        columns,
        grid.lines,
        text_columns,
        read_as,
        notes,
        times.date_order,
    )


def _columns(
    body: TableBody, layout: TableLayout, series: dict[str, Integers], grid: TimeGrid, notes: list[str]
) -> tuple[dict[str, Column], list[str]]:
    numeric = {}
    text_columns = []
    for place, reader in body.readers.items():
        values, marks = body.pop_column(place)
        name = layout.header.names[place] or f"column {place + 1}"
        if marks.min() == Mark.BAD and (reader.strange or names_quality(name)):
            text_columns.append(name)
            if reader.strange and re.match(r"[-+]?\d+([.,]\d+)? ?[^\d\s:./,-]", reader.strange[0]):
                notes.append(f'{name} is left out: cells such as "{reader.strange[0][:40]}" are not numbers.')
        elif layout.header.names[place] or marks.min() < Mark.EMPTY:
            numeric[name] = layout.header.units[place], values, marks
            if reader.strange:
                word, line = reader.strange
                notes.append(f'line {line}: {name}: "{word[:40]}" is not a number. Such cells count as bad.')
            if (found := np.isin(SENTINELS, values[values <= max(SENTINELS)])).any():
                number = SENTINELS[found.argmax()]
                notes.append(f"{number:g} is read as a number. If it means no value, give --bad={number:g}.")
    columns = {}
    for own, is_only in [(own, len(numeric) == 1) for own in numeric]:
        unit, values, marks = numeric.pop(own)
        for tag, rows in series.items():
            name = f"{tag}.{own}" if tag and not is_only else tag or own
            label, named_unit = split_unit(name)
            unit_text = body.units.get(tag) or unit or named_unit or split_unit(own)[1]
            columns[name] = Column(name, label, unit_text, *grid.place(rows, values, marks))
    return columns, text_columns


def _remarks(body: TableBody, layout: TableLayout, grid: TimeGrid, hints: Hints) -> Iterator[str]:
    if layout.header.line is None:
        yield "found no header, so columns go by number. If there is one, give --header-line."
    if body.untimed_lines:
        yield f"{_lines(body.untimed_lines)}: no time, so left out."
    if body.short_lines:
        yield f"{_lines(body.short_lines)}: fewer cells than columns. The last columns count as empty."
    if grid.clashes and not hints.repeats:
        yield (
            f"{_lines(grid.clashes)}: the time is repeated further down with other values, which are kept. "
            "See --repeats, or --timezone if the clock changed."
        )


def _lines(lines: Collection[int]) -> str:
    return f"line {min(lines)}" + (f" and {len(lines) - 1} more" if len(lines) > 1 else "")


def _form(layout: TableLayout, decimal: str | None, spelling: str) -> dict[str, str]:
    names = [*layout.header.names, *[""] * max(layout.time.places)]
    time = " and ".join(names[place] or f"column {place + 1}" for place in layout.time.places)
    form = {
        "header": f"line {layout.header.line}" if layout.header.line else "none",
        "layout": "wide" if layout.tag is None else f"long, by {names[layout.tag]}",
        "time": f"{time} ({spelling})",
    }
    return form | ({"decimal": NAMES[decimal]} if decimal else {})
