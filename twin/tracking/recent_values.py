"""What each member would have measured of late, so that a delayed reading meets the model of its own time."""

import math
from collections.abc import Sequence

import numpy as np

from twin.engine.system import Floats

SPARE = 6  # places beyond a channel's window, for ticks off the grid


class RecentValues:
    """The members' recent values of each channel.

    `values` holds a ring of rows for each channel, with a column for each member.
    """

    def __init__(self, windows: Sequence[float], tick: float, members: int) -> None:
        self._sizes = np.array([math.ceil(window / tick) + SPARE for window in windows], int)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self.values = np.zeros((int(self._sizes.sum()), members))
        self._times: list[float] = []  # the newest last
        self._count = 0

    def clear(self) -> None:
        self._times.clear()

    def add(self, time: float, values: Floats) -> None:
        if self._times and time <= self._times[-1] + 1e-9:
            self._times.pop()
        else:
            self._count += 1
        self._times.append(time)
        del self._times[: -int(self._sizes.max(initial=1))]
        self.values[self._starts + self._count % self._sizes] = values

    def fits(self, other: "RecentValues") -> bool:
        return self.values.shape == other.values.shape and np.array_equal(self._sizes, other._sizes)

    def earliest(self, channel: int) -> float:
        """The oldest time that is still kept after one more is added. Infinite if there is none."""
        kept = self._times[1 - int(self._sizes[channel]) :]
        return kept[0] if kept else math.inf

    def shift(self, channel: int, by: float) -> None:
        self.values[self._starts[channel] : self._starts[channel] + self._sizes[channel]] += by

    def at(self, channel: int, time: float) -> Floats | None:
        """Interpolated between ticks; None for a time that is no longer kept."""
        times = self._times
        size = int(self._sizes[channel])

        def row(age: int) -> Floats:
            found: Floats = self.values[self._starts[channel] + (self._count - age) % size]
            return found

        for age in range(min(size, len(times))):
            before = times[-1 - age]
            if before <= time + 1e-8:
                if age == 0:
                    return row(0).copy()
                share = (time - before) / (times[-age] - before)
                return row(age) + share * (row(age - 1) - row(age))
        return None

    def mean(self, channel: int, start: float, end: float) -> Floats | None:
        """Over a span; None unless all of it is still kept."""
        first = self.at(channel, start)
        if first is None or end <= start:
            return first
        ages = [age for age, time in enumerate(reversed(self._times)) if start < time < end][::-1]
        inside = self.values[
            self._starts[channel] + (self._count - np.array(ages, int)) % self._sizes[channel]
        ]
        last = self.at(channel, end)
        assert last is not None
        times = [start, *(self._times[-1 - age] for age in ages), end]
        return np.asarray(np.trapezoid(np.vstack([first, inside, last]), times, axis=0) / (end - start))
