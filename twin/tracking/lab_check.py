"""What a lab result says of a sensor that measures the same thing."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from twin.tracking.doubt import Doubt

AGREES = 4.0  # deviations
COVERED = 0.75  # of a composite's span, which the readings must reach across


@dataclass(frozen=True)
class Shown:
    """What a sensor read while a sample was taken: one reading, or the mean of a composite's span."""

    since: float
    reading: float
    is_mean: bool


def shown_for(
    recent: Sequence[tuple[float, float]], collected: float, composite: float, period: float
) -> Shown | None:
    """From times and readings that come once in a `period`. None if too many are missing."""
    if composite > period:
        within = [(time, reading) for time, reading in recent if collected - composite <= time <= collected]
        if not within or within[-1][0] - within[0][0] + period < COVERED * composite:
            return None
        return Shown(within[0][0], fmean(reading for _, reading in within), is_mean=True)
    nearest = min(recent, key=lambda pair: abs(pair[0] - collected), default=None)
    return Shown(*nearest, is_mean=False) if nearest and abs(nearest[0] - collected) <= period else None


def accuses(result: float, shown: Shown, deviation: float, mended_at: float) -> bool:
    """A result comes late, and is no evidence against a sensor that has been mended since its sample."""
    return abs(shown.reading - result) > AGREES * deviation and shown.since >= mended_at


def clears(result: float, shown: Shown, deviation: float, doubt: Doubt) -> bool:
    """A rough analysis agrees with a wrong reading too, so it must also rule out most of what is in doubt."""
    if shown.since < doubt.since or (shown.is_mean and doubt.cause == "noise"):
        return False
    return abs(shown.reading - result) <= min(AGREES * deviation, max(abs(doubt.size) / 2, deviation))
