"""A step that hides in the noise of single samples, and shows in their means."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

BEFORE = 16  # samples
AFTER = 8
SURE = 6.0  # deviations of the difference between the two means
BETTER = 1.5  # times by which a step must fit better than a steady change does
_PLACES = np.arange(BEFORE + AFTER) - (BEFORE + AFTER - 1) / 2


@dataclass(frozen=True)
class Shift:
    """A step in the readings that the model did not make."""

    since: float
    size: float
    seen_over: float  # days


class ShiftTest:
    """Looks at how far off the readings would be if the filter had not followed them."""

    def __init__(self) -> None:
        self._times = deque[float](maxlen=BEFORE + AFTER)
        self._offs = deque[float](maxlen=BEFORE + AFTER)

    def forget(self) -> None:
        self._times.clear()
        self._offs.clear()

    def see(self, time: float, off: float, noise: float) -> Shift | None:
        """`noise` is the variance of one reading."""
        self._times.append(time)
        self._offs.append(off)
        if len(self._offs) < BEFORE + AFTER:
            return None
        offs = list(self._offs)
        before = sum(offs[:BEFORE]) / BEFORE
        size = sum(offs[BEFORE:]) / AFTER - before
        weight = 1 / BEFORE + 1 / AFTER
        if abs(size) < SURE * math.sqrt(noise * weight):
            return None
        centred = np.array(offs) - np.mean(offs)
        scatter = float(centred @ centred) - size**2 / weight
        about_a_line = float(centred @ centred - (centred @ _PLACES) ** 2 / (_PLACES @ _PLACES))
        is_clear = abs(size) >= SURE * math.sqrt(scatter / (len(offs) - 2) * weight)
        is_abrupt = (offs[BEFORE] + offs[BEFORE + 1] - offs[BEFORE - 1] - offs[BEFORE - 2]) / (2 * size) > 0.7
        if not (is_clear and is_abrupt and about_a_line > BETTER * scatter):
            return None
        return Shift(self._times[BEFORE], size, time - self._times[BEFORE - 1])
