"""A plant's history: in SQLite, or in InfluxDB behind an on-disk spool."""

from connectors.history.database import copy_database
from connectors.history.envelope import Bucket
from connectors.history.faults import HistoryError
from connectors.history.points import MEASUREMENTS, Point
from connectors.history.settings import GrowthLimits, InfluxSettings
from connectors.history.stores import History, HistoryStatus, check_influx, open_history, read_history

__all__ = [
    "MEASUREMENTS",
    "Bucket",
    "GrowthLimits",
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
