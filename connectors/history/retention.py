"""Removes old points from the embedded store, a little at a time."""

import sqlite3
from collections.abc import Mapping

DAY_MS = 86_400_000
ROWS_AT_ONCE = 20_000  # so that a first sweep of years neither holds up recording nor swells the log


class Retention:
    """Removes the points that have passed their age.

    Only days with a record count towards a point's age, so a clock that jumps by years costs one day.
    """

    def __init__(self, plant: str, keep_days: Mapping[str, int]) -> None:
        self._plant = plant
        self._keep_days = keep_days
        self._today: int | None = None
        self._expired: list[tuple[int, int]] = []  # a series, and the time before which its points go

    def sweep(self, db: sqlite3.Connection, now_ms: int) -> None:
        today = now_ms // DAY_MS
        # A sample that arrives late must not look like a new day.
        if self._keep_days and (self._today is None or not self._today - 7 <= today <= self._today):
            self._expired = self._find_expired(db, today)
            self._today = today
        budget = ROWS_AT_ONCE
        while self._expired and budget:
            series, before_ms = self._expired[-1]
            budget -= db.execute(
                "DELETE FROM points WHERE series = :series AND time_ms IN (SELECT time_ms FROM points"
                " WHERE series = :series AND time_ms < :before ORDER BY time_ms LIMIT :budget)",
                {"series": series, "before": before_ms, "budget": budget},
            ).rowcount
            if budget:
                self._expired.pop()

    def _find_expired(self, db: sqlite3.Connection, today: int) -> list[tuple[int, int]]:
        starts = self._recorded_days(db, today, max(self._keep_days.values()))
        known = db.execute("SELECT id, measurement FROM series WHERE plant = ?", [self._plant])
        return [
            (series, starts[days])
            for series, measurement in known
            if (days := self._keep_days.get(measurement, len(starts))) < len(starts)
        ]

    def _recorded_days(self, db: sqlite3.Connection, today: int, count: int) -> list[int]:
        """The start of today, and of up to `count` earlier days that have a point, newest first."""
        starts = [today * DAY_MS]
        while len(starts) <= count:
            (newest,) = db.execute(
                "SELECT max((SELECT max(time_ms) FROM points WHERE series = id AND time_ms < ?))"
                " FROM series WHERE plant = ?",
                [starts[-1], self._plant],
            ).fetchone()
            if newest is None:
                break
            starts.append(newest // DAY_MS * DAY_MS)
        return starts
