"""The points that InfluxDB has not confirmed, and the lines that it refused: spool.sqlite."""

import heapq
import json
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from connectors.history.database import Format, faults_of, holds, insert, open_for_writing, rows
from connectors.history.faults import Damaged, HistoryError, log
from connectors.history.points import Point, Selection, from_columns, order, to_columns

FILE = "spool.sqlite"
PAGE = 5000
REFUSED_KEPT = 100_000  # lines; a field of the wrong type is refused anew on every tick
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
class SpoolEntry:
    """One point that waits in the spool."""

    id: int
    plant: str
    point: Point


def _open(path: Path) -> sqlite3.Connection:
    """A torn spool must not keep an unattended service down. It is kept, and what can be read is sent."""
    with suppress(Damaged):
        return open_for_writing(path, FORMAT)
    kept = path.with_name(f"spool-{time.time_ns()}.damaged")
    saved = []
    with faults_of(path):
        for suffix in ("-wal", "-shm", ""):
            with suppress(FileNotFoundError):
                Path(f"{path}{suffix}").rename(f"{kept}{suffix}")
        with suppress(sqlite3.Error), closing(sqlite3.connect(f"{kept.as_uri()}?mode=ro", uri=True)) as old:
            old.execute("PRAGMA writable_schema = ON")  # reads a file that is shorter than it says
            for row in old.execute(f"SELECT plant, {COLUMNS} FROM waiting ORDER BY id"):
                with suppress(ValueError, TypeError):
                    from_columns(*row[1:])
                    saved.append(row)
        with (connection := open_for_writing(path, FORMAT)):
            insert(connection, f"INSERT OR IGNORE INTO waiting (plant, {COLUMNS}) VALUES {{}}", saved)
    log.warning("%s is damaged. It is kept as %s; %d points were rescued.", path, kept.name, len(saved))
    return connection


class Spool:
    """A queue on disk, shared by the thread that fills it and the thread that empties it."""

    def __init__(self, folder: Path, plant: str, limit: int) -> None:
        self._path = folder / FILE
        self._plant = plant
        self.limit = limit
        self._lock = threading.Lock()
        self._connection = _open(self._path)
        with faults_of(self._path):
            self.depth: int = self._connection.execute("SELECT count(*) FROM waiting").fetchone()[0]
            self.refused = self._count_refused()

    def append(self, points: Sequence[Point]) -> None:
        """A full spool takes no more, and gives up nothing that it has."""
        if self.depth >= self.limit:
            raise HistoryError(
                f"{self._path}: full at its limit of {self.limit:,} points. "
                "Bring InfluxDB back, or raise history.spool_limit."
            )
        records = [to_columns(self._plant, point) for point in points]
        with self._transaction() as db:
            insert(db, f"INSERT INTO waiting (plant, {COLUMNS}) VALUES {{}}", records)
            self.depth += len(records)

    def oldest(self, count: int, after: int = 0) -> list[SpoolEntry]:
        query = f"SELECT id, plant, {COLUMNS} FROM waiting WHERE id > ? ORDER BY id LIMIT ?"
        with self._transaction() as db:
            found = db.execute(query, [after, count])
            return [SpoolEntry(number, plant, from_columns(*columns)) for number, plant, *columns in found]

    def confirm(self, entry_ids: Sequence[int]) -> None:
        statement = "DELETE FROM waiting WHERE id IN (SELECT value FROM json_each(?))"
        with self._transaction() as db:
            self.depth -= db.execute(statement, [json.dumps(entry_ids)]).rowcount

    def set_aside(self, entry_id: int, line: str, reason: str) -> None:
        with self._transaction() as db:
            db.execute("INSERT INTO refused VALUES (NULL, ?, ?, ?)", [int(time.time() * 1000), line, reason])
            db.execute("DELETE FROM refused WHERE id <= last_insert_rowid() - ?", [REFUSED_KEPT])
            self.refused = self._count_refused()
            self.depth -= db.execute("DELETE FROM waiting WHERE id = ?", [entry_id]).rowcount

    def close(self) -> None:
        with self._lock, faults_of(self._path):
            self._connection.close()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, faults_of(self._path):
            depth = self.depth
            try:
                with self._connection as db:
                    yield db
            except BaseException:
                self.depth = depth  # it was rolled back
                raise
            self.refused = self._count_refused()  # another process may have sent them again

    def _count_refused(self) -> int:
        return self._connection.execute("SELECT max(id) FROM refused").fetchone()[0] or 0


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
        if waiting:
            for _, same in groupby(heapq.merge(read_server(span), waiting, key=order), key=order):
                yield list(same)[-1]
        else:
            yield from read_server(span)
        wanted = replace(wanted, start_ms=span.end_ms)


def waiting_points(folder: Path, wanted: Selection) -> Iterator[Point]:
    return read_with_spool(folder, wanted, lambda _: iter(()))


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
