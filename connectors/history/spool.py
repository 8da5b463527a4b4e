"""The points that InfluxDB has not confirmed, and the lines that it refused: spool.sqlite."""

import heapq
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from .database import Format, faults_of, holds, open_for_writing, rows
from .points import Point, Selection, from_columns, order, to_columns

FILE = "spool.sqlite"
PAGE = 5000
COLUMNS = "measurement, signal, time_ms, value, fields"

FORMAT = Format(
    "spool",
    application_id=int.from_bytes(b"WWTS"),
    version=1,
    schema="""
CREATE TABLE waiting (
    id INTEGER PRIMARY KEY AUTOINCREMENT, plant TEXT NOT NULL, measurement TEXT NOT NULL,
    signal TEXT NOT NULL, time_ms INTEGER NOT NULL, value REAL, fields TEXT
);
CREATE INDEX waiting_by_time ON waiting (time_ms);
CREATE TABLE refused (
    id INTEGER PRIMARY KEY, refused_ms INTEGER NOT NULL, line TEXT NOT NULL, reason TEXT NOT NULL
);
""",
)


@dataclass(frozen=True, slots=True)
class Entry:
    id: int
    plant: str
    point: Point


class Spool:
    """A queue on disk, shared by the thread that fills it and the thread that empties it."""

    def __init__(self, folder: Path, plant: str) -> None:
        self._path = folder / FILE
        self._plant = plant
        self._lock = threading.Lock()
        self._connection = open_for_writing(self._path, FORMAT)
        with faults_of(self._path):
            self.depth = self._count_waiting()
            self.refused: int = self._connection.execute("SELECT count(*) FROM refused").fetchone()[0]

    def append(self, points: Sequence[Point]) -> None:
        with self._transaction() as db:
            db.executemany(
                f"INSERT INTO waiting (plant, {COLUMNS}) VALUES (?, ?, ?, ?, ?, ?)",
                ((self._plant, point.measurement, point.signal, *to_columns(point)) for point in points),
            )

    def oldest(self, count: int) -> list[Entry]:
        with self._transaction() as db:
            found = db.execute(f"SELECT id, plant, {COLUMNS} FROM waiting ORDER BY id LIMIT ?", [count])
            return [Entry(number, plant, from_columns(*columns)) for number, plant, *columns in found]

    def confirm_through(self, entry: Entry) -> None:
        with self._transaction() as db:
            db.execute("DELETE FROM waiting WHERE id <= ?", [entry.id])

    def set_aside(self, entry: Entry, line: str, reason: str) -> None:
        with self._transaction() as db:
            db.execute("INSERT INTO refused VALUES (NULL, ?, ?, ?)", [int(time.time() * 1000), line, reason])
            db.execute("DELETE FROM waiting WHERE id = ?", [entry.id])
        self.refused += 1

    def close(self) -> None:
        with self._lock, faults_of(self._path):
            self._connection.close()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, faults_of(self._path):
            with self._connection as db:
                yield db
            self.depth = self._count_waiting()

    def _count_waiting(self) -> int:
        # Entries leave from the front only, so two look-ups replace a count of millions of rows.
        span = "SELECT (SELECT max(id) FROM waiting) - (SELECT min(id) FROM waiting) + 1"
        return self._connection.execute(span).fetchone()[0] or 0


def read_with_spool(
    folder: Path, wanted: Selection, read_server: Callable[[Selection], Iterator[Point]]
) -> Iterator[Point]:
    """The server's points and the waiting ones. Where both have a point, the waiting one is newer."""
    path = folder / FILE
    if not holds(path, FORMAT):
        yield from read_server(wanted)
        return
    while wanted.start_ms < wanted.end_ms:
        # Points move from spool to server, so only reading in that order cannot miss one on its way.
        span = replace(wanted, end_ms=_end_of_page(path, wanted))
        waiting = _read_waiting(path, span)
        for _, same in groupby(heapq.merge(read_server(span), waiting, key=order), key=order):
            yield list(same)[-1]
        wanted = replace(wanted, start_ms=span.end_ms)


def _end_of_page(path: Path, wanted: Selection) -> int:
    last = rows(
        path,
        "SELECT time_ms FROM waiting WHERE time_ms >= ? AND time_ms < ? ORDER BY time_ms LIMIT 1 OFFSET ?",
        [wanted.start_ms, wanted.end_ms, PAGE],
    )
    return int(last[0][0]) + 1 if last else wanted.end_ms


def _read_waiting(path: Path, wanted: Selection) -> list[Point]:
    found = rows(
        path,
        f"SELECT {COLUMNS} FROM waiting WHERE time_ms >= ? AND time_ms < ? AND plant = ?"
        " ORDER BY time_ms, id",
        [wanted.start_ms, wanted.end_ms, wanted.plant],
    )
    with faults_of(path):
        return sorted((from_columns(*row) for row in found if wanted.wants(*row[:2])), key=order)
