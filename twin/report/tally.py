"""Totals over spans of time, from an amount for each interval between two ticks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from twin.engine.system import Floats
from twin.report.ticks import Flags, Ticks

Spans = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Sum:
    """A total over any spans that begin and end where those of its `Tally` do. NaN if it is unknown."""

    places: Mapping[float, int]  # of each moment, in the running sums below
    amounts: Floats
    known: Floats  # intervals
    missed: Floats

    def over(self, spans: Spans) -> float:
        total = 0.0
        is_known = False
        for start, end in spans:
            first = self.places[start]
            last = self.places[end]
            if self.missed.item(last) != self.missed.item(first):
                return math.nan
            is_known |= self.known.item(last) != self.known.item(first)
            total += self.amounts.item(last) - self.amounts.item(first)
        return total if is_known else math.nan


class Tally:
    """Makes the sums of one report. They are kept at the ends of its spans alone, and not at every tick."""

    def __init__(self, ticks: Ticks, spans: Iterable[tuple[float, float]]) -> None:
        self.ticks = ticks
        moments = sorted(set(chain.from_iterable(spans)))
        self._moments = np.array(moments, float)
        self._places = {moment: place for place, moment in enumerate(moments)}
        self.time = self.sum(ticks.days)  # days in which the service ran

    def sum(self, amounts: Floats, *, complete: bool = False) -> Sum:
        """Of the intervals in which the service ran. NaN is passed over, unless it must be `complete`."""
        ran = self.ticks.ran
        known = ran & np.isfinite(amounts)
        parts: list[Floats | Flags] = [np.where(known, amounts, 0), known, ran & ~known & complete]
        return Sum(
            self._places, *(np.interp(self._moments, self.ticks.times, _running(own)) for own in parts)
        )

    def mean(self, values: Floats) -> tuple[Sum, Sum]:
        """The two sums whose ratio is the mean over time of a value in each interval."""
        days = self.ticks.days
        return self.sum(values * days), self.sum(values * 0 + days)

    def mean_of_events(self, values: Floats) -> tuple[Sum, Sum]:
        """The same for values that came about at one moment, such as a day's KPI; NaN where none did.

        Each counts whole where its interval begins. Shared out by time, it would leak into the next day.
        """
        known = self.ticks.ran & np.isfinite(values)
        begun = np.minimum(self.ticks.times.searchsorted(self._moments), len(values))
        total, count = (_running(part)[begun] for part in (np.where(known, values, 0), known))
        missed = np.zeros(len(begun))
        return Sum(self._places, total, count, missed), Sum(self._places, count, count, missed)


def _running(amounts: Floats | Flags) -> Floats:
    """The sum up to each tick."""
    running = np.zeros(len(amounts) + 1)
    running[1:] = amounts
    return running.cumsum(out=running)
