"""The readings that forecasts are scored against: each real sample once, and none that is disbelieved."""

import math

import numpy as np

from twin.loop import Loop
from twin.plant.sensors import Quality
from twin.tracking.channels import make_channels
from twin.world.observation import Observation

_SILENT = (Quality.STALE, Quality.SPIKE)  # no sign that the last sound reading is outdated


class RealReadings:
    """After `see`, each array has a value for each sensor.

    `values` is its present sample, and NaN if it has none. `numbers` counts its samples. One that `is_held`
    is suspect, and the next will tell. `sound` is one that may be learned from, on the tick that brings it.
    """

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._channels = make_channels(loop.compiled)
        count = len(self._channels)
        self.values = [math.nan] * count
        self.numbers = [0] * count
        self.is_held = [False] * count
        self.may_teach = [False] * count
        self.sound = np.full(count, math.nan)
        self.is_out = np.zeros(count, bool)

    def see(self, seen: Observation) -> None:
        screen = self._loop.screen
        vetting = self._loop.vetting
        rows = zip(self._channels, screen.quality[:, 0].tolist(), seen.readings[:, 0].tolist(), strict=True)
        for row, (channel, quality, raw) in enumerate(rows):
            sensor = channel.sensor
            is_good = quality < Quality.FUNCTION_CHECK
            self.is_held[row] = quality == Quality.SPIKE
            self.may_teach[row] = is_good and not (vetting and vetting.judges[channel.name].doubt)
            self.is_out[row] = not self.may_teach[row] and quality not in _SILENT
            self.values[row] = screen.used.item(row, 0) if is_good else math.nan
            if self.is_held[row]:
                self.values[row] = min(max(raw, sensor.low), sensor.high)
            is_new = math.isfinite(self.values[row]) and channel.is_new(raw, screen.refers_to[row])
            self.numbers[row] += is_new
            is_sound = self.may_teach[row] and (
                is_new or channel.drives
            )  # an input holds until its next value
            self.sound[row] = self.values[row] if is_sound else math.nan

    def was_spike(self, row: int) -> bool:
        """Whether the last sample has shown those that were held back before it to be far off."""
        vetting = self._loop.vetting
        return bool(vetting and vetting.judges[self._channels[row].name].was_spike)
