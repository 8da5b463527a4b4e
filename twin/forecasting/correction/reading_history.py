"""The last fortnight of sound readings, and what a regression may know of them at a forecast's start."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from twin.engine.system import Floats
from twin.world.model_state import Mask

HOUR = 1 / 24
KEPT = 14.0  # days
FINEST = 5 / 1440  # days between two columns
HELD = 1.0  # days for which a reading stands in for those that have not come
HALF_LIVES = np.array([72, 1, 3, 12, 336]) * HOUR  # of the running means; the first is the slow one
MOST_OTHERS = 8  # sensors that every regression reads besides its own
RESUM_EVERY = 12  # steps, so that columns which have dropped out leave the running means too
OWN_FEATURES = 11


@dataclass(frozen=True)
class ReadingHistory:
    """A row for each sensor, and a column for each step back in time. NaN stands where nothing is known.

    It is never changed in place, so a forecast on another thread may keep one.
    """

    step: float
    slot: int  # of the first column, in steps since time zero
    values: Floats
    last: Floats  # each sensor's latest sound reading, however old
    last_at: Floats  # minus infinity once the sensor is known to be out
    older: Floats  # what all columns but the first add to the running means

    @classmethod
    def of(cls, step: float, slot: int, values: Floats, last: Floats, last_at: Floats) -> "ReadingHistory":
        return cls(step, slot, values, last, last_at, _summed(values[:, 1:], step, 1))

    @classmethod
    def empty(cls, sensors: int, tick: float) -> "ReadingHistory":
        step = max(tick, FINEST)
        values = np.full((sensors, math.ceil(KEPT / step) + 1), math.nan)
        return cls.of(step, 0, values, np.full(sensors, math.nan), np.full(sensors, -math.inf))

    @property
    def feature_count(self) -> int:
        return OWN_FEATURES + 2 * min(len(self.last), MOST_OTHERS)

    def extended(self, time: float, readings: Floats, is_out: Mask) -> "ReadingHistory":
        """`readings` has NaN for a sensor with no new sound one."""
        slot = max(math.floor(time / self.step + 1e-6), self.slot)
        length = self.values.shape[1]
        count = min(slot - self.slot, length)
        values = np.empty_like(self.values)
        values[:, count:] = self.values[:, : length - count]
        if count > 1:
            times = (slot - np.arange(count)) * self.step
            values[:, :count] = np.where(times <= self.last_at[:, None] + HELD, self.last[:, None], math.nan)
        is_new = np.isfinite(readings)
        last = np.where(is_new, readings, self.last)
        last_at = np.where(is_new, time, np.where(is_out, -math.inf, self.last_at))
        values[:, 0] = np.where(time <= last_at + HELD, last, math.nan)
        if count > 1 or slot % RESUM_EVERY == 0:
            return ReadingHistory.of(self.step, slot, values, last, last_at)
        older = self.older
        if count:
            older = older * _mean_weights(self.step, 1, 1)[0] + _summed(values[:, 1:2], self.step, 1)
        return ReadingHistory(self.step, slot, values, last, last_at, older)

    def without(self, row: int, since: float) -> "ReadingHistory":
        """As if one sensor had been out from then on."""
        values = self.values.copy()
        values[row, : max(self.slot - math.floor(since / self.step + 1e-6) + 1, 1)] = math.nan
        last = self.last.copy()
        last[row] = next(iter(values[row, np.isfinite(values[row])]), math.nan)
        last_at = self.last_at.copy()
        last_at[row] = -math.inf
        return ReadingHistory.of(self.step, self.slot, values, last, last_at)

    def features(self, leads: tuple[float, ...]) -> tuple[Floats, Floats]:
        """By sensor, lead time and feature; and each sensor's slow mean.

        Features are departures from that mean, so that a drifting level needs no new weights. The first is
        the latest reading's. One that is not known is zero.
        """
        values = self.values
        totals, weights = self.older + _summed(values[:, :1], self.step, 0)
        means = totals / np.where(weights > 0, weights, math.nan)
        slow = np.where(np.isfinite(means[:, 0]), means[:, 0], self.last)
        recent, weeks = _places(self.step, leads)
        present = np.column_stack([self.last, values[:, recent], means[:, 1:]]) - slow[:, None]
        days = values[:, weeks] - slow[:, None, None]  # by sensor, lead time and day; the last lead is now
        usual = np.where(np.isnan(days), 0, days).sum(axis=2) / np.maximum(np.isfinite(days).sum(axis=2), 1)
        features = np.empty((len(values), len(leads), self.feature_count))
        features[:, :, :7] = present[:, None]
        features[:, :, 7:9] = days[:, :-1, ::6]
        features[:, :, 9] = usual[:, :-1]
        features[:, :, 10] = usual[:, -1:]
        features[:, :, OWN_FEATURES:] = present[:MOST_OTHERS, (0, 4)].ravel()  # latest, and mean of 3 h
        features[np.isnan(features)] = 0
        return features, slow


def _summed(values: Floats, step: float, first: int) -> Floats:
    """Of columns from `first` on: the weighted sum of the known ones, and the sum of their weights."""
    is_known = np.isfinite(values)
    sums: Floats = np.array([np.where(is_known, values, 0), is_known]) @ _mean_weights(
        step, first, values.shape[1]
    )
    return sums


@cache
def _mean_weights(step: float, first: int, count: int) -> Floats:
    weights: Floats = 0.5 ** (np.arange(first, first + count)[:, None] * step / HALF_LIVES)
    return weights


@cache
def _places(step: float, leads: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The columns of a quarter and a whole hour ago, and of each lead's hour on the last seven days."""
    recent = np.maximum(np.rint(np.array([HOUR / 4, HOUR]) / step), 1)
    ahead = np.array([*leads, 0])
    latest = np.maximum(np.ceil(ahead - 1e-9), 1) - ahead
    return recent.astype(int), np.rint((latest[:, None] + np.arange(7)) / step).astype(int)
