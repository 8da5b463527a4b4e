"""A step that hides in the noise of single samples, and shows in their means."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter

import numpy as np

from twin.tracking.leaps import MOST_MISSED, SensorSample

BEFORE = 24  # samples
AFTER = 8
SURE = 5.5  # deviations of the difference between the two means
CALM = 2.0  # times the noise's variance that the samples may scatter about those means
FIRST = 3  # samples after the step, which the filter has not yet followed
SURPRISE = 0.6  # of the step, by which those must lie off the model
BETTER = 1.3  # times by which a step must fit better than a steady change does
_PLACES = np.arange(BEFORE + AFTER) - (BEFORE + AFTER - 1) / 2


@dataclass(frozen=True)
class Shift:
    """A step in the readings that the model did not make."""

    since: float
    size: float
    within: float  # days that it may have taken


class ShiftTest:
    """Finds a step between two calm stretches of readings, while the model is calm too."""

    def __init__(self) -> None:
        self._samples = deque[SensorSample](maxlen=BEFORE + AFTER)

    def forget(self) -> None:
        self._samples.clear()

    def see(self, sample: SensorSample, noise: float, *, is_followed: bool = True) -> Shift | None:
        """`noise` is the variance of one reading. A model that does not follow them may have strayed."""
        samples = self._samples
        if sample.missed > MOST_MISSED:
            samples.clear()
        samples.append(sample)
        if len(samples) < BEFORE + AFTER:
            return None
        readings = list(map(attrgetter("reading"), samples))
        size = sum(readings[BEFORE:]) / AFTER - sum(readings[:BEFORE]) / BEFORE
        weight = 1 / BEFORE + 1 / AFTER
        if abs(size) < SURE * math.sqrt(noise * weight):
            return None
        centred = np.array(readings) - np.mean(readings)
        scatter = float(centred @ centred) - size**2 / weight
        about_a_line = float(centred @ centred - (centred @ _PLACES) ** 2 / (_PLACES @ _PLACES))
        offs = [one.off for one in samples]
        strayed = 0.0 if is_followed else sum(offs[BEFORE - AFTER : BEFORE]) / AFTER
        is_expected = (sum(offs[BEFORE : BEFORE + FIRST]) / FIRST - strayed) / size < SURPRISE
        is_busy = sum(abs(one.moved) for one in islice(samples, BEFORE - AFTER, None)) > abs(size)
        if is_expected or is_busy or scatter > CALM * noise * len(samples) or about_a_line < BETTER * scatter:
            return None
        return Shift(samples[BEFORE].time, size, samples[BEFORE + 1].time - samples[BEFORE - 2].time)
