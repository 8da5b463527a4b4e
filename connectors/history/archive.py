"""The embedded store, history.sqlite: its format, and writing to it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from connectors.history.database import Format, faults_of, insert, open_for_writing
from connectors.history.points import Point, to_columns
from connectors.history.retention import Retention

FILE = "history.sqlite"

# Names are stored once, and a signal's points lie side by side in time order with no second index.
FORMAT = Format(
    "history",
    application_id=int.from_bytes(b"WWTH"),
    version=1,
    schema="""
CREATE TABLE series (
    id INTEGER PRIMARY KEY, plant TEXT NOT NULL, measurement TEXT NOT NULL, signal TEXT NOT NULL,
    UNIQUE (plant, measurement, signal)
);
CREATE TABLE points (
    series INTEGER NOT NULL REFERENCES series, time_ms INTEGER NOT NULL, value REAL, fields TEXT,
    PRIMARY KEY (series, time_ms)
) WITHOUT ROWID;
""",
)
_NEW_SERIES = "INSERT OR IGNORE INTO series (plant, measurement, signal) VALUES {}"
# CROSS keeps the points in their order, so that of two at one time the later stays.
_NEW_POINTS = """
REPLACE INTO points SELECT id, column4, column5, column6 FROM (VALUES {}) CROSS JOIN series
WHERE plant = column1 AND measurement = column2 AND signal = column3
"""


class Archive:
    """The writing side of the embedded store, for one thread."""

    def __init__(self, folder: Path, plant: str, keep_days: Mapping[str, int]) -> None:
        self._path = folder / FILE
        self._plant = plant
        self._retention = Retention(plant, keep_days)
        self._connection = open_for_writing(self._path, FORMAT)

    def append(self, points: Sequence[Point]) -> None:
        records = [to_columns(self._plant, point) for point in points]
        with faults_of(self._path), self._connection as db:
            insert(db, _NEW_SERIES, list(dict.fromkeys(record[:3] for record in records)))
            insert(db, _NEW_POINTS, records)
            self._retention.sweep(db, points[-1].time_ms)

    def close(self) -> None:
        with faults_of(self._path):
            self._connection.close()
