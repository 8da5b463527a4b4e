"""The stored readings that passed as good, and that a later doubt reaches back to."""

from collections.abc import Collection
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from connectors.history import HistoryWindow, SeriesColumns, SeriesPattern
from twin.engine.system import Floats

SUSPECT_SINCE = "suspect_since"  # a field of each reading of a sensor that is left out in doubt


class SuspectSpans:
    """The time from each doubt's first suspect reading to the moment in which it was found."""

    def __init__(self) -> None:
        self._found: dict[str, dict[float, float]] = {}  # by sensor: from when → to when, in epoch seconds
        self._sorted: dict[str, tuple[Floats, Floats]] = {}  # the starts, and the latest end up to each

    def see(self, sensor: str, readings: SeriesColumns) -> None:
        """Call for all of a sensor's readings that name a doubt, the oldest first."""
        for row, since in enumerate(readings.field(SUSPECT_SINCE)):
            if since:
                start = datetime.fromisoformat(str(since)).timestamp()
                self._found.setdefault(sensor, {}).setdefault(start, readings.times_ms.item(row) / 1000)
                self._sorted.pop(sensor, None)

    def covers(self, sensor: str, moments: Floats | float) -> NDArray[np.bool_]:
        if sensor not in self._sorted:
            starts, ends = np.array(
                [(-np.inf, -np.inf), *sorted(self._found.get(sensor, {}).items())]
            ).T.copy()
            self._sorted[sensor] = starts, np.maximum.accumulate(ends)
        starts, ends = self._sorted[sensor]
        return np.asarray(moments <= ends[starts.searchsorted(moments, "right") - 1])


def find_suspect(window: HistoryWindow, series: Collection[SeriesPattern]) -> SuspectSpans:
    """Of the readings among these series."""
    readings = [pattern for pattern in series if pattern[0] == "reading"]
    suspect = SuspectSpans()
    for stretch in window.stretches(readings, with_fields=readings, having=SUSPECT_SINCE):
        for (_, sensor), columns in stretch.items():
            suspect.see(sensor, columns)
    return suspect
