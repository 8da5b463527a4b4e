"""Simulated instruments: dead time, sampling, drift, noise, resolution, range and outages."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from twin.engine.system import Floats
from twin.plant.sensors import Quality, Sensor, since

CHUNK = 64  # members that share a stream of random numbers, so that none depends on how a study is split
DRAWS = 32  # samples drawn at a time
EARLY = 1e-8  # days


class Noise:
    """One sensor's random numbers, which are the same for a member however a study is split."""

    def __init__(self, seed: Sequence[int], members: range, shape: str) -> None:
        chunks = range(members.start // CHUNK, -(-members.stop // CHUNK))
        self._generators = [np.random.default_rng([*seed, chunk]) for chunk in chunks]
        self._own = slice(members.start % CHUNK, members.start % CHUNK + len(members))
        self._shape = shape
        self._drawn: list[Floats] = []

    def draw(self) -> Floats:
        if not self._drawn:
            size = (DRAWS, CHUNK)
            normal = self._shape == "normal"
            blocks = [
                rng.standard_normal(size) if normal else rng.uniform(-1, 1, size) for rng in self._generators
            ]
            self._drawn = list(np.hstack(blocks)[:, self._own])
        return self._drawn.pop()


class Instrument:
    """One simulated instrument. Sees its probe's value on each tick, and interpolates between ticks."""

    def __init__(self, sensor: Sensor, noise: Noise) -> None:
        self._sensor = sensor
        self._noise = noise
        self._past: deque[tuple[float, Floats]] = deque()
        self._sampled = -math.inf
        self._reading = np.empty(0)

    def read(self, time: float, day: float, probe: Floats) -> tuple[Floats, float]:
        """The reading on show, and when it came out."""
        block = self._sensor.block
        self._past.append((time, probe.copy()))
        sampled = time - block.dead_time
        if block.interval:
            sampled = math.floor((sampled + EARLY) / block.interval) * block.interval
        if sampled > self._sampled and not (
            block.outages and self._reading.size and self._sensor.is_out(day)
        ):
            self._sampled = sampled
            self._reading = self._distort(self._recall(sampled), time, day)
        return self._reading, self._sampled + block.dead_time

    def _recall(self, time: float) -> Floats:
        past = self._past
        while len(past) > 1 and past[1][0] <= time + EARLY:
            past.popleft()
        if len(past) == 1 or time <= past[0][0] + EARLY:
            return past[0][1]
        (start, before) = past[0]
        (end, after) = past[1]
        return before + (after - before) * ((time - start) / (end - start))

    def _distort(self, value: Floats, time: float, day: float) -> Floats:
        sensor = self._sensor
        if sensor.drift:
            calibrations = [
                since(outage, day) for outage in sensor.block.outages if outage.kind == "calibration"
            ]
            value = value + sensor.drift * min([time, *calibrations])
        if sensor.noise or sensor.relative_noise:
            size = (
                np.hypot(sensor.noise, sensor.relative_noise * value)
                if sensor.relative_noise
                else sensor.noise
            )
            value = value + size * self._noise.draw()
        if sensor.resolution:
            value = np.rint(value / sensor.resolution) * sensor.resolution
        return np.minimum(np.maximum(value, sensor.low), sensor.high)


class Instruments:
    """All simulated instruments of a plant."""

    def __init__(self, sensors: Sequence[Sensor], seed: int, members: range) -> None:
        self._sensors = sensors
        self._all = [
            Instrument(sensor, Noise((seed, number), members, sensor.block.noise_shape))
            for number, sensor in enumerate(sensors)
        ]

    def read(self, time: float, day: float, probes: Floats) -> tuple[Floats, Floats, Floats]:
        """Readings, device states and times of issue."""
        readings = np.empty_like(probes)
        states = np.zeros_like(probes)
        issued = np.empty(len(probes))
        for row, (sensor, instrument) in enumerate(zip(self._sensors, self._all, strict=True)):
            readings[row], issued[row] = instrument.read(time, day, probes[row])
            if sensor.block.outages and sensor.is_out(day):
                states[row] = Quality.FUNCTION_CHECK
        return readings, states, issued
