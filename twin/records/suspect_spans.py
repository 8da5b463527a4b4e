"""The stored readings that passed as good, and that a later doubt reaches back to."""

from datetime import datetime

from connectors.history import Point

SUSPECT_SINCE = "suspect_since"  # a field of each reading of a sensor that is left out in doubt


class SuspectSpans:
    """The time from each doubt's first suspect reading to the moment in which it was found."""

    def __init__(self) -> None:
        self._found: dict[str, dict[float, float]] = {}  # by sensor: from when → to when, in epoch seconds

    def see(self, point: Point) -> None:
        """Call for each point, the oldest first."""
        if since := point.fields.get(SUSPECT_SINCE):
            start = datetime.fromisoformat(str(since)).timestamp()
            self._found.setdefault(point.signal, {}).setdefault(start, point.time_ms / 1000)

    def covers(self, sensor: str, moment: float) -> bool:
        return any(start <= moment <= end for start, end in self._found.get(sensor, {}).items())
