"""A plant's history: in SQLite, or in InfluxDB behind an on-disk spool."""

from connectors.history.columns import SeriesColumns, Stretch
from connectors.history.database import copy_database
from connectors.history.envelope import Bucket
from connectors.history.faults import HistoryError
from connectors.history.points import MEASUREMENTS, Point, SeriesKey, SeriesPattern
from connectors.history.reading import HistoryWindow, history_window, read_history
from connectors.history.settings import GrowthLimits, InfluxSettings
from connectors.history.stores import History, HistoryStatus, check_influx, open_history

__all__ = [
    "MEASUREMENTS",
    "Bucket",
    "GrowthLimits",
    "History",
    "HistoryError",
    "HistoryStatus",
    "HistoryWindow",
    "InfluxSettings",
    "Point",
    "SeriesColumns",
    "SeriesKey",
    "SeriesPattern",
    "Stretch",
    "check_influx",
    "copy_database",
    "history_window",
    "open_history",
    "read_history",
]
