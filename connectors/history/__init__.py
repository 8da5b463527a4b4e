"""A plant's history: in SQLite, or in InfluxDB behind an on-disk spool."""

from .faults import HistoryError
from .points import MEASUREMENTS, Point
from .settings import InfluxSettings
from .stores import History, HistoryStatus, check_influx, open_history, read_history

__all__ = [
    "MEASUREMENTS",
    "History",
    "HistoryError",
    "HistoryStatus",
    "InfluxSettings",
    "Point",
    "check_influx",
    "open_history",
    "read_history",
]
