"""A recording's lab columns, as results that reach the filter once each, and only when they were known."""

import logging
import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from connectors.recordings import Mark
from twin.files.units import DAY
from twin.following.live_model import LiveModel
from twin.plant.loading import Plant
from twin.records.series import RecordedSeries, lab_key

HELD_WITHIN = 12 * 3600.0  # seconds; the same number again so soon is a historian's repeat
CLOSEST = 3600.0  # seconds that a lab usually leaves between its samples, at the least

log = logging.getLogger(__name__)


@dataclass(frozen=True, order=True)
class RecordedLabResult:
    """One cell of a lab column, in g, m³ and d, with its moments in epoch seconds."""

    known: float
    began: float
    collected: float
    signal: str
    value: float


class LabQueue:
    """The results of a recording that are yet to be known, the earliest first."""

    def __init__(self, plant: Plant, series: Mapping[str, RecordedSeries]) -> None:
        found = [
            result
            for signal in plant.file.tracking.lab
            if lab_key(signal) in series
            for result in _results(plant, signal, series[lab_key(signal)])
        ]
        self._waiting = deque(sorted(found))

    def stops(self, first: float, last: float) -> list[float]:
        """The moments between these two at which the model must be seen, for the results to be used."""
        moments = (moment for one in self._waiting for moment in (one.began, one.collected, one.known))
        return [moment for moment in moments if first <= moment <= last]

    def enter_known(self, live_model: LiveModel, now: float) -> None:
        """Call before the tick at `now`."""
        tracker = live_model.loop.tracker
        origin = now if math.isnan(live_model.origin) else live_model.origin
        while tracker and self._waiting and self._waiting[0].known <= now + 1e-3:
            result = self._waiting.popleft()
            tracker.enter_lab_result(result.signal, result.value, (result.collected - origin) / DAY)


def _results(plant: Plant, signal: str, cells: RecordedSeries) -> list[RecordedLabResult]:
    analysis = plant.file.tracking.lab[signal]
    is_number = np.isin(cells.marks, (Mark.GOOD, Mark.BELOW)) & (cells.values >= 0)
    times = cells.times[is_number]
    values = np.where(cells.marks == Mark.BELOW, cells.values / 2, cells.values)[is_number]
    is_new = (np.diff(values, prepend=np.nan) != 0) | (np.diff(times, prepend=-np.inf) >= HELD_WITHIN)
    times = times[is_new]
    # A simulation's results have a column under the signal's name too, and it holds the answer.
    if not analysis.column and len(times) > 24 and np.median(np.diff(times)) < CLOSEST:
        log.warning(
            "The column %s changes too often for lab results, and is not used. To use it, name it as the "
            '"column" of this signal under tracking.lab.',
            signal,
        )
        return []
    if len(times) and not plant.file.tracking.members:
        log.warning("The lab results for %s are not used, since tracking.members is 0.", signal)
        return []
    collected = (times + analysis.collected_after * DAY).tolist()
    return [
        RecordedLabResult(
            moment + analysis.known_after * DAY, moment - analysis.composite * DAY, moment, signal, value
        )
        for moment, value in zip(collected, values[is_new].tolist(), strict=True)
    ]
