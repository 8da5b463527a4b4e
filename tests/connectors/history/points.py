"""Points to record, and ways to see what became of them."""

import logging
import sqlite3
from contextlib import closing

from connectors.history import Point
from tests.processes import eventually

T0 = 1_700_000_000_000
MINUTE = 60_000
DAY = 1440 * MINUTE


def ticks(count, signals=("nh4", "no3"), first=0):
    return [
        Point("reading", signal, T0 + tick * MINUTE, tick + 0.25, {"quality": "good"})
        for tick in range(first, first + count)
        for signal in sorted(signals)
    ]


def store(history, points):
    history.record(points)
    eventually(lambda: history.status().spooled == 0)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]
