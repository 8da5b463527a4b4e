"""The service's journal: its way into history, and its events, which are logged too."""

import logging
import time
from collections import deque
from dataclasses import replace

from connectors.history import History, Point, SeriesKey
from twin.files.times import iso
from twin.following.checkpoint import Rewinds
from twin.live.state import LoggedEvent

RECENT_EVENTS = 50
DISK_PATIENCE = 5.0  # seconds

log = logging.getLogger(__name__)


class Stamps:
    """Points of one series and millisecond would replace each other, so a second comes 1 ms later."""

    def __init__(self) -> None:
        self._last: dict[SeriesKey, int] = {}

    def take(self, series: SeriesKey, time_ms: int) -> int:
        last = self._last.get(series, 0)
        self._last[series] = last + 1 if last - 1000 < time_ms <= last else time_ms
        return self._last[series]


class Journal:
    """Stores points and events at the plant's time, so that none replaces another."""

    def __init__(self, history: History, zone: str) -> None:
        self._history = history
        self.zone = zone
        self.now: float | None = None  # the plant's clock, as last read or as carried on since
        self.rewinds = Rewinds()
        self._events: deque[LoggedEvent] = deque(maxlen=RECENT_EVENTS)
        self._stamps = Stamps()

    @property
    def moment(self) -> float:
        """The plant's time, or this machine's until that is known."""
        return self.now or time.time()

    def recent_events(self) -> tuple[LoggedEvent, ...]:
        return tuple(self._events.copy())  # a worker's thread may add one meanwhile

    def record(self, points: list[Point]) -> None:
        if shift := self.rewinds.passes:
            points = [replace(point, time_ms=point.time_ms + shift) for point in points]
        self._history.record(points)

    def record_now(self, measurement: str, signal: str, value: float, fields: dict[str, str | float]) -> None:
        stamp = self._stamps.take((measurement, signal), round(self.moment * 1000))
        self.record([Point(measurement, signal, stamp, value, fields)])

    def event(
        self, signal: str, message: str, level: int = logging.INFO, *, brief: str = "", **more: str
    ) -> None:
        """The log gets the `brief` form of a message that is too long for a line."""
        # A note must not be able to forge a line of the log.
        log.log(level, "%s", "".join(char if char.isprintable() else " " for char in brief or message))
        self._events.append(LoggedEvent(iso(self.moment, self.zone), signal, message))
        level_name = logging.getLevelName(level).lower()
        self.record_now("event", signal, 1.0, {"message": message, "level": level_name, **more})

    def is_on_disk(self) -> bool:
        """Waits until all that was recorded is, unless the disk fails."""
        return self._history.flush(DISK_PATIENCE)

    def fault_changed(self, signal: str, message: str | None, recovery: str) -> None:
        """A fault that begins or changes is a warning, and its end is news."""
        self.event(signal, message or recovery, logging.WARNING if message else logging.INFO)
