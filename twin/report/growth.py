"""What a KPI that is a total gained from tick to tick."""

import numpy as np

from twin.engine.system import Floats
from twin.files.times import local_day
from twin.plant.schema.file import Kpi
from twin.report.ticks import Flags, Ticks


def growth(ticks: Ticks, kpi: str) -> Floats:
    """In each interval, as the model integrated it."""
    so_far = ticks.so_far[kpi]
    ends = np.diff(_periods(ticks, ticks.plant.file.kpis[kpi])) != 0
    gains = np.diff(so_far)
    rest = np.nan_to_num(ticks.series("kpi", kpi)[0][1:][ends] - so_far[:-1][ends])
    gains[ends] = rest + so_far[1:][ends]
    # A total that falls by half was begun anew, by a start without a checkpoint.
    gains[~ends & (so_far[1:] < so_far[:-1] / 2)] = 0
    return taken_back(gains, ends | ~ticks.ran)


def _periods(ticks: Ticks, kpi: Kpi) -> Floats:
    if kpi.over == "day":
        days = (local_day(time, ticks.plant.file.timezone) for time in map(float, ticks.times))
        return np.asarray(np.floor(np.fromiter(days, float) + 1e-7))
    reactor = ticks.plant.sbr_of(kpi)
    return ticks.cycles[reactor.name] if reactor else np.zeros(len(ticks.times))


def taken_back(gains: Floats, lasts: Flags) -> Floats:
    """Where the filter lowered a total, take that from the gains before, back to the last of another period.

    Merely dropping such a fall would keep the filter's upward corrections alone, and overstate the sum.
    """
    kept = gains.copy()
    owed = 0.0
    for row in map(int, np.flatnonzero(np.isfinite(gains))[::-1]):
        if owed or gains.item(row) < 0:
            balance = gains.item(row) + (0 if lasts.item(row) else owed)
            kept[row] = max(balance, 0)
            owed = min(balance, 0)
    return kept
