"""The lines that were set aside in the spool: sending them again, or giving them up.

Both are safe beside a running service, which only ever adds to them.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from connectors.history.database import faults_of, holds, open_for_writing
from connectors.history.delivery import BATCH, LineDelivery, SpooledLine
from connectors.history.influx import Influx
from connectors.history.settings import InfluxSettings
from connectors.history.spool import FILE, FORMAT


@dataclass(frozen=True)
class Resent:
    """What became of the lines that had been set aside."""

    stored: int
    left: int
    reason: str | None  # one of those for which lines are left


def has_spool(folder: Path) -> bool:
    return holds(folder / FILE, FORMAT)


def resend(folder: Path, settings: InfluxSettings) -> Resent:
    """A line goes only once InfluxDB has confirmed it."""
    stored = 0
    reason = None
    with _editing(folder) as db, closing(Influx(settings)) as server:
        delivery = LineDelivery(server)
        lines = [SpooledLine(*row) for row in db.execute("SELECT id, line FROM refused ORDER BY id")]
        for start in range(0, len(lines), BATCH):
            for verdict in delivery.send(lines[start : start + BATCH]):
                if verdict.refusal:
                    reason = verdict.refusal
                    continue
                with db:
                    # By its text too, since another command may have numbered the lines anew.
                    gone = [(line.id, line.text) for line in verdict.lines]
                    db.executemany("DELETE FROM refused WHERE id = ? AND line = ?", gone)
                stored += len(gone)
    reason = next((str(series.refusal) for series in delivery.held.values()), reason)
    return Resent(stored, len(lines) - stored, reason)


def discard(folder: Path) -> int:
    """How many lines were given up."""
    with _editing(folder) as db, db:
        return db.execute("DELETE FROM refused").rowcount


@contextmanager
def _editing(folder: Path) -> Iterator[sqlite3.Connection]:
    """The highest number is the count that the service shows, so what is left is numbered from 1."""
    path = folder / FILE
    with closing(open_for_writing(path, FORMAT)) as db, faults_of(path):
        try:
            yield db
        finally:
            with db:
                db.execute("BEGIN IMMEDIATE")
                numbers = [number for (number,) in db.execute("SELECT id FROM refused ORDER BY id")]
                db.executemany("UPDATE refused SET id = ?1 WHERE id = ?2 AND ?1 != ?2", enumerate(numbers, 1))
