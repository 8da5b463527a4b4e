"""Points as columns, for readers of years: an object for each point would take most of their time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from connectors.history.points import Point, SeriesKey

Fields = Mapping[str, str | float]


@dataclass(frozen=True)
class SeriesColumns:
    """One or more points of one series, in time order. `fields` are empty unless they were asked for."""

    times_ms: NDArray[np.int64]
    values: NDArray[np.float64]
    fields: Sequence[Fields]

    def field(self, name: str, absent: object = None) -> list[Any]:
        return [own.get(name, absent) for own in self.fields]

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A field that is a number; NaN where a point has none."""
        return np.array(self.field(name, math.nan), float)


Stretch = dict[SeriesKey, SeriesColumns]  # all points of a span of time; those of one instant stay together


def stretches_of(points: Iterable[Point], size: int) -> Iterator[Stretch]:
    """From points in time order, about `size` to a stretch."""
    gathered: dict[SeriesKey, list[Point]] = defaultdict(list)
    count = 0
    latest_ms = None
    for point in points:
        if count >= size and point.time_ms != latest_ms:
            yield _stretch(gathered)
            gathered.clear()
            count = 0
        gathered[point.measurement, point.signal].append(point)
        count += 1
        latest_ms = point.time_ms
    if count:
        yield _stretch(gathered)


def _stretch(gathered: dict[SeriesKey, list[Point]]) -> Stretch:
    return {
        key: SeriesColumns(
            np.array([point.time_ms for point in points], np.int64),
            np.array([point.value for point in points], float),
            [point.fields for point in points],
        )
        for key, points in gathered.items()
    }
