"""Reading the embedded store, point by point or as columns."""

import heapq
import sqlite3
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import from_json

from connectors.history.archive import FILE, FORMAT
from connectors.history.columns import SeriesColumns, Stretch
from connectors.history.database import damaged_point, faults_of, holds, reading, rows
from connectors.history.points import Point, Selection, SeriesKey, from_columns, order

PAGE = 500
MOST_ROWS = 2000  # of one series in a stretch; a point with its fields may take 2 kB of memory
_WITHIN = "FROM points WHERE series = ? AND time_ms >= ? AND time_ms < ?"


def series_numbers(path: Path, wanted: Selection) -> dict[SeriesKey, int]:
    """Of the series that are wanted, whether or not they have a point in that time."""
    if not holds(path, FORMAT):
        return {}
    known = rows(path, "SELECT id, measurement, signal FROM series WHERE plant = ?", [wanted.plant])
    return {(kind, signal): number for number, kind, signal in known if wanted.wants(kind, signal)}


def read_archive(folder: Path, wanted: Selection) -> Iterator[Point]:
    path = folder / FILE
    streams = [_points(path, number, key, wanted) for key, number in series_numbers(path, wanted).items()]
    with faults_of(path):
        yield from heapq.merge(*streams, key=order)


def _points(path: Path, number: int, key: SeriesKey, wanted: Selection) -> Iterator[Point]:
    query = f"SELECT time_ms, value, fields {_WITHIN} ORDER BY time_ms LIMIT ?"
    start_ms = wanted.start_ms
    while True:
        page = rows(path, query, [number, start_ms, wanted.end_ms, PAGE])
        yield from (from_columns(*key, *row) for row in page)
        if len(page) < PAGE:
            return
        start_ms = page[-1][0] + 1


def archive_series(folder: Path, wanted: Selection) -> set[SeriesKey]:
    """Those that have a point in the selection."""
    path = folder / FILE
    query = f"SELECT 1 {_WITHIN} LIMIT 1"
    return {
        key
        for key, number in series_numbers(path, wanted).items()
        if rows(path, query, [number, wanted.start_ms, wanted.end_ms])
    }


def archive_stretches(
    folder: Path, wanted: Selection, with_fields: Selection, having: str | None, size: int
) -> Iterator[Stretch]:
    """Each has at most `size` points. No connection stays open while the caller works on one."""
    path = folder / FILE
    numbers = series_numbers(path, wanted)
    start_ms = wanted.start_ms
    while numbers and start_ms < wanted.end_ms:
        most = min(max(size // len(numbers), 1), MOST_ROWS)
        stretch = {}
        with reading(path) as db:
            end_ms = wanted.end_ms
            for number in numbers.values():
                end_ms = _time_after(db, (number, start_ms, end_ms), most)
            for key, number in numbers.items():
                if found := _rows(db, (number, start_ms, end_ms), having, has_fields=with_fields.wants(*key)):
                    stretch[key] = _columns(path, found)
        yield stretch
        start_ms = end_ms


def _time_after(db: sqlite3.Connection, within: tuple[int, int, int], count: int) -> int:
    """Of the point that follows the first `count` of a series' span, or else the span's end."""
    query = f"SELECT time_ms {_WITHIN} ORDER BY time_ms LIMIT 1 OFFSET ?"
    found = db.execute(query, [*within, count]).fetchone()
    return int(found[0]) if found else within[2]


def _rows(
    db: sqlite3.Connection, within: tuple[int, int, int], having: str | None, *, has_fields: bool
) -> list[Any]:
    columns = "time_ms, value, coalesce(fields, '{}')" if has_fields else "time_ms, value"
    only, names = ("AND instr(fields, ?)", [f'"{having}":']) if having else ("", [])
    return db.execute(f"SELECT {columns} {_WITHIN} {only} ORDER BY time_ms", [*within, *names]).fetchall()


def _columns(path: Path, found: list[Any]) -> SeriesColumns:
    times, values, *texts = (list(map(itemgetter(place), found)) for place in range(len(found[0])))
    try:
        # One call for all, and several times as quick with numbers as the standard library.
        fields = from_json(f"[{','.join(texts[0])}]") if texts else [{}] * len(times)
        columns = SeriesColumns(np.array(times, np.int64), np.array(values, float), fields)
    except (ValueError, TypeError) as error:
        raise damaged_point(path) from error
    if len(fields) != len(times):
        raise damaged_point(path)
    return columns
