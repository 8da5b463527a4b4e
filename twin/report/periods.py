"""The report's rows: days on the plant's calendar, or an SBR's cycles."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from twin.report.ticks import Ticks

NOT_RUNNING = "not running"


@dataclass(frozen=True)
class Period:
    """One row of a report: a day, a cycle or the whole span."""

    label: str
    start: float
    end: float
    whole: bool = False  # a cycle that was seen from its start to its end, or a day that is not cut

    @property
    def spans(self) -> list[tuple[float, float]]:
        return [(self.start, self.end)]


def days(start: float, end: float, zone: str) -> Iterator[Period]:
    while start < end:
        day = datetime.fromtimestamp(start, ZoneInfo(zone)).date()
        midnight = datetime.combine(day + timedelta(1), time(), ZoneInfo(zone)).timestamp()
        began = datetime.combine(day, time(), ZoneInfo(zone)).timestamp()
        yield Period(day.isoformat(), start, min(midnight, end), start <= began and midnight <= end)
        start = midnight


def cycles(ticks: Ticks, start: float, end: float) -> Iterator[Period]:
    """Time between two cycles in which the service did not run has a row of its own."""
    times = ticks.times
    ran = np.append(ticks.ran, False)
    for rows in np.split(np.arange(len(times)), np.flatnonzero(np.diff(ticks.cycle)) + 1):
        began = float(times[rows[0]])
        ended = float(times[rows[-1] + ran[rows[-1]]])
        first, last = max(began, start), min(ended, end)
        if first >= last:
            continue
        if first > start:
            yield Period(NOT_RUNNING, start, first)
        whole = ran[rows[0] - 1] and ran[rows].all() and (first, last) == (began, ended)
        yield Period(f"{ticks.cycle[rows[0]]:.0f}", first, last, bool(whole))
        start = last
    if start < end:
        yield Period(NOT_RUNNING, start, end)
