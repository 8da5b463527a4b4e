"""A plant's history: in SQLite, or in InfluxDB behind an on-disk spool."""

from .database import copy_database
from .envelope import Bucket
from .faults import HistoryError
from .points import MEASUREMENTS, Point
from .settings import Growth, InfluxSettings
from .stores import History, HistoryStatus, check_influx, open_history, read_history

__all__ = [
    "MEASUREMENTS",
    "Bucket",
    "Growth",
    "History",
    "HistoryError",
    "HistoryStatus",
    "InfluxSettings",
    "Point",
    "check_influx",
    "copy_database",
    "open_history",
    "read_history",
]
