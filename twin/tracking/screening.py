"""What a reading is worth: its quality, the time to which it refers, and the number that control may use."""

from collections.abc import Sequence

import numpy as np

from twin.plant.sensors import Quality, Sensor
from twin.world.observation import Observation

# As plain numbers, since numpy is slow to take an enum.
_BELOW = float(Quality.BELOW_DETECTION)
_OVER = float(Quality.OVER_RANGE)
_CHECK = float(Quality.FUNCTION_CHECK)
_FAILURE = float(Quality.FAILURE)


class Screen:
    """Judges each reading by its sensor's range, limits and outages.

    After `update`, the arrays hold a row for each sensor and a column for each member.

    `used` is half the detection limit below it, and the top of the range above it. For a bad reading it is
    the last good one while `held`, and then NaN.
    """

    def __init__(self, sensors: Sequence[Sensor], members: int) -> None:
        def column(values: list[float]) -> np.ndarray:
            return np.array(values, float).reshape(-1, 1)

        self._windows = [(row, sensor) for row, sensor in enumerate(sensors) if sensor.block.outages]
        self._low, self._high = column([s.low for s in sensors]), column([s.high for s in sensors])
        self._limit = column([s.detection_limit for s in sensors])
        # Ends of the range are widened a little, since a PLC's 32-bit number may just miss them.
        self._bottom, self._top = self._limit * (1 + 1e-6), self._high * (1 - 1e-6 * np.sign(self._high))
        self._least = column([sensor.fault_limits[0] for sensor in sensors])
        self._most = column([sensor.fault_limits[1] for sensor in sensors])
        self._hold = column([s.block.hold for s in sensors]) + 1e-8
        self._dead_time = np.array([s.block.dead_time for s in sensors])
        shape = len(sensors), members
        self.quality = np.full(shape, float(Quality.STALE))
        self.held = np.zeros(shape)
        self.used = np.full(shape, np.nan)
        self.refers_to = np.full(len(sensors), np.nan)
        self._age = np.zeros(shape)  # of the last good reading
        self.memory = self.used, self.held, self._age  # all that one tick leaves to the next

    def update(self, seen: Observation, day: float, elapsed: float) -> None:
        if seen.ideal:
            quality = seen.states
            value = seen.readings
            self.refers_to = seen.issued
        else:
            quality, value = self._judge(seen, day)
            self.refers_to = seen.issued - self._dead_time
        bad = quality >= _CHECK
        self.quality = quality
        if not np.count_nonzero(bad):
            self.used[...] = value
            self._age.fill(0)
            self.held.fill(0)
            return
        self._age[:] = np.where(bad, self._age + elapsed, 0)
        self.held[:] = bad & (self._age <= self._hold)
        self.used[:] = np.where(bad, np.where(self.held, self.used, np.nan), value)

    def _judge(self, seen: Observation, day: float) -> tuple[np.ndarray, np.ndarray]:
        raw = seen.readings
        below = raw <= self._bottom
        quality = below * _BELOW + (raw >= self._top) * _OVER
        quality[~((raw > self._least) & (raw < self._most))] = _FAILURE
        for row, sensor in self._windows:
            if sensor.is_out(day):
                quality[row] = _CHECK
        value = np.where(below, self._limit / 2, np.minimum(np.maximum(raw, self._low), self._high))
        return np.where(seen.states > 0, seen.states, quality), value
